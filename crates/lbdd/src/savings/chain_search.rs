//! Scratch space of Dijkstra's search for a chain of transfers, backwards from its last center.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::iter::successors;

use super::transfers::Joiner;
use crate::Cost;

pub(super) const FAR: Cost = Cost::from_milli(i64::MAX);

/// One step of a chain. Without a joiner it changes a load, and one of its ends is the outside.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub joiner: Option<Joiner>,
    pub from: usize,
    pub to: usize,
}

pub(super) struct ChainSearch {
    /// By center: how far it is, and the first step on its way.
    distances: Vec<Cost>,
    steps: Vec<Option<Step>>,
    reached: Vec<usize>,
    /// Centers whose distance is final, in order.
    settled: Vec<usize>,
    /// The distance of the last of those.
    pub now: Cost,
    /// Most steps cost nothing extra, and skip the queue.
    at_once: VecDeque<usize>,
    /// A distance, a center to go on with, and how many of its joiners have been followed.
    queue: BinaryHeap<Reverse<(Cost, u32, u32)>>,
    /// By mover, the least cost at which it has joined a center.
    joins: Vec<Cost>,
    joined: Vec<usize>,
}

impl ChainSearch {
    pub fn new(centers: usize, movers: usize) -> Self {
        Self {
            distances: vec![FAR; centers],
            steps: vec![None; centers],
            reached: Vec::new(),
            settled: Vec::new(),
            now: Cost::ZERO,
            at_once: VecDeque::new(),
            queue: BinaryHeap::new(),
            joins: vec![FAR; movers],
            joined: Vec::new(),
        }
    }

    pub fn start(&mut self, target: usize) {
        self.reached.drain(..).for_each(|center| self.distances[center] = FAR);
        self.joined.drain(..).for_each(|mover| self.joins[mover] = FAR);
        self.settled.clear();
        self.at_once.clear();
        self.queue.clear();
        self.now = Cost::ZERO;
        self.distances[target] = Cost::ZERO;
        self.steps[target] = None;
        self.reached.push(target);
        self.at_once.push_back(target);
    }

    #[inline]
    pub fn distance(&self, center: usize) -> Cost {
        self.distances[center]
    }

    /// The next center to scan and how many of its joiners are done, if it is nearer than `limit`.
    #[inline]
    pub fn next(&mut self, limit: Cost) -> Option<(usize, usize)> {
        if let Some(center) = self.at_once.pop_front().filter(|_| self.now < limit) {
            self.settled.push(center);
            return Some((center, 0));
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

    /// Takes note of a way that starts with `step`, unless it costs `limit` or there is a better one.
    #[inline]
    pub fn offer(&mut self, step: Step, distance: Cost, limit: Cost) {
        if distance < self.distances[step.from].min(limit) {
            self.distances[step.from] = distance;
            self.steps[step.from] = Some(step);
            self.reached.push(step.from);
            match distance == self.now {
                true => self.at_once.push_back(step.from),
                false => self.queue.push(Reverse((distance, step.from as u32, 0))),
            }
        }
    }

    /// Each settled center that is nearer than `source`, and by how much.
    pub fn leads_over(&self, source: usize) -> impl Iterator<Item = (usize, Cost)> {
        let lead = move |&center: &usize| (center, self.distances[source] - self.distances[center]);
        self.settled.iter().map(lead).take_while(|it| it.1 > Cost::ZERO)
    }

    pub fn chain_from(&self, source: usize) -> Vec<Step> {
        successors(self.steps[source], |step| self.steps[step.to]).collect()
    }
}
