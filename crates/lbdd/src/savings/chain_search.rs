//! Scratch space of Dijkstra's search for a chain of transfers, backwards from its last center.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use super::movers::Joiner;
use crate::Cost;

const FAR: Cost = Cost::from_milli(i64::MAX);

/// One transfer of a chain.
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub joiner: Joiner,
    pub from: usize,
    pub to: usize,
}

/// Which of the centers that are equally far is scanned next.
#[derive(Clone, Copy)]
pub(super) enum Order {
    /// It soonest comes to a center that lets people go.
    ShallowestFirst,
    /// By the number of transfers.
    NearestFirst,
}

pub(super) struct ChainSearch<'a> {
    /// By center, how many free transfers it is from one that lets people go, in the optimum.
    depths: &'a [u32],
    /// By center: how far it is, and the first transfer on its way.
    distances: Vec<Cost>,
    transfers: Vec<Option<Transfer>>,
    reached: Vec<usize>,
    /// Centers whose distance is final, in order.
    settled: Vec<usize>,
    /// The distance of the last of those.
    pub now: Cost,
    order: Order,
    /// The ranks in that order, and the numbers, of the centers that are just as far.
    at_once: BinaryHeap<Reverse<u64>>,
    /// A distance, a center to go on with, and how many of its joiners have been followed.
    queue: BinaryHeap<Reverse<(Cost, u32, u32)>>,
    /// By mover, the least cost at which it has joined a center.
    joins: Vec<Cost>,
    joined: Vec<usize>,
}

impl<'a> ChainSearch<'a> {
    pub fn new(depths: &'a [u32], movers: usize) -> Self {
        Self {
            depths,
            distances: vec![FAR; depths.len()],
            transfers: vec![None; depths.len()],
            reached: Vec::new(),
            settled: Vec::new(),
            now: Cost::ZERO,
            order: Order::ShallowestFirst,
            at_once: BinaryHeap::new(),
            queue: BinaryHeap::new(),
            joins: vec![FAR; movers],
            joined: Vec::new(),
        }
    }

    pub fn start(&mut self, target: usize, order: Order) {
        self.order = order;
        self.reached.drain(..).for_each(|center| self.distances[center] = FAR);
        self.joined.drain(..).for_each(|mover| self.joins[mover] = FAR);
        self.settled.clear();
        self.at_once.clear();
        self.queue.clear();
        self.now = Cost::ZERO;
        self.distances[target] = Cost::ZERO;
        self.transfers[target] = None;
        self.reached.push(target);
        self.at_once.push(Reverse(target as u64));
    }

    #[inline]
    pub fn distance(&self, center: usize) -> Cost {
        self.distances[center]
    }

    pub fn reached(&self) -> &[usize] {
        &self.reached
    }

    /// The next center to scan and how many of its joiners are done, if it is nearer than `limit`.
    #[inline]
    pub fn next(&mut self, limit: Cost) -> Option<(usize, usize)> {
        if let Some(Reverse(entry)) = self.at_once.pop().filter(|_| self.now < limit) {
            self.settled.push(entry as u32 as usize);
            return Some((entry as u32 as usize, 0));
        }
        loop {
            let Reverse((distance, center, followed)) =
                self.queue.pop().filter(|top| top.0.0 < limit)?;
            if followed > 0 || distance == self.distances[center as usize] {
                self.now = distance;
                self.settled.extend((followed == 0).then_some(center as usize));
                return Some((center as usize, followed as usize));
            }
        }
    }

    /// Leaves all but the `followed` joiners of `center` until the search has come to `distance`.
    #[inline]
    pub fn put_off(&mut self, center: usize, followed: usize, distance: Cost) {
        self.queue.push(Reverse((distance, center as u32, followed as u32)));
    }

    /// Whether `cost` is the least at which `mover` has joined a center.
    #[inline]
    pub fn joins(&mut self, mover: usize, cost: Cost) -> bool {
        let is_least = cost < self.joins[mover];
        if is_least {
            self.joins[mover] = cost;
            self.joined.push(mover);
        }
        is_least
    }

    /// Takes note of a way that starts with `transfer`, unless it costs `limit` or there is a better one.
    #[inline]
    pub fn offer(&mut self, transfer: Transfer, distance: Cost, limit: Cost) {
        let from = transfer.from;
        if distance < self.distances[from].min(limit) {
            self.distances[from] = distance;
            self.transfers[from] = Some(transfer);
            self.reached.push(from);
            let rank = match self.order {
                Order::ShallowestFirst => self.depths[from].into(),
                Order::NearestFirst => self.reached.len() as u64,
            };
            match distance == self.now {
                true => self.at_once.push(Reverse(rank << 32 | from as u64)),
                false => self.queue.push(Reverse((distance, from as u32, 0))),
            }
        }
    }

    /// Each settled center that is nearer than `distance`, and by how much.
    pub fn nearer_than(&self, distance: Cost) -> impl Iterator<Item = (usize, Cost)> {
        let lead = move |&center: &usize| (center, distance - self.distances[center]);
        self.settled.iter().map(lead).take_while(|it| it.1 > Cost::ZERO)
    }

    pub fn chain_from(&self, source: usize) -> Vec<Transfer> {
        successors(self.transfers[source], |transfer| self.transfers[transfer.to]).collect()
    }
}
