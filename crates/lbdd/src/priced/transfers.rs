//! Γmin over the candidates: for each pair of centers that occurs, the cheapest point to transfer.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::candidates::Candidates;
use super::queue::{Entry, Queue};
use super::seats::Seats;
use crate::curve::Direction;
use crate::{Amount, CenterId, Cost, Offer};

/// An edge as one of its ends sees it.
#[derive(Clone, Copy)]
pub(super) struct TransferEdge {
    /// The cheapest transfer, or [`TransferEdge::NONE`].
    pub cost: Cost,
    pub other: u32,
    pub pair: u32,
}

impl TransferEdge {
    /// Longer than any search goes.
    pub const NONE: Cost = Cost::from_milli(1 << 61);
}

struct CenterPair {
    from: usize,
    to: usize,
    /// The places of its edge in the lists of `from` and `to`.
    places: (usize, usize),
    /// Entries of points that have left are dropped when they come first.
    queue: Queue,
}

pub(super) struct Transfers {
    pairs: Vec<CenterPair>,
    /// By the center left, above the center joined.
    index: FxHashMap<u64, u32>,
    outgoing: Vec<Vec<TransferEdge>>,
    incoming: Vec<Vec<TransferEdge>>,
}

impl Transfers {
    /// No point of `seats` is split.
    pub fn new(centers: usize, candidates: &Candidates, seats: &Seats) -> Self {
        let mut seated = vec![Vec::new(); centers];
        seats.first.iter().zip(0u32..).for_each(|(seat, point)| seated[seat.center()].push(point));
        let queues: Vec<_> = (seated.par_iter().with_min_len(1 + centers / 8))
            .map_init(
                || vec![Vec::new(); centers],
                |lists, points| queues_of(points, candidates, seats, lists),
            )
            .collect();

        let edges = vec![Vec::new(); centers];
        let mut all = Self {
            pairs: Vec::new(),
            index: FxHashMap::default(),
            outgoing: edges.clone(),
            incoming: edges,
        };
        for (from, queues) in CenterId::all(centers).zip(queues) {
            for (to, queue) in queues {
                let pair = all.pair(from, to);
                all.pairs[pair].queue = queue;
                all.publish(pair);
            }
        }
        all
    }

    /// The edges that a search follows from `center`.
    #[inline]
    pub fn edges(&self, center: usize, way: Direction) -> &[TransferEdge] {
        if way == Direction::Shed { &self.outgoing[center] } else { &self.incoming[center] }
    }

    /// The centers that `pair` leads from and to.
    pub fn ends(&self, pair: usize) -> (usize, usize) {
        (self.pairs[pair].from, self.pairs[pair].to)
    }

    /// The cheapest point to transfer along `pair`, and the cost.
    pub fn cheapest(&self, pair: usize) -> Option<(usize, Cost)> {
        self.pairs[pair].queue.first().map(|entry| (entry.point(), entry.cost()))
    }

    /// Records that `point`, which sits at `from`, could go to `to`.
    pub fn enter(&mut self, point: usize, from: Offer, to: Offer) {
        let pair = self.pair(from.center(), to.center());
        let (queue, entry) =
            (&mut self.pairs[pair].queue, Entry::new(to.cost() - from.cost(), point));
        queue.push(entry);
        if queue.first() == Some(entry) {
            self.publish(pair);
        }
    }

    /// Records that `point` has left `from`, where it had `to` as a candidate.
    pub fn leave(&mut self, point: usize, from: CenterId, to: CenterId, seats: &Seats) {
        let pair = self.pair(from, to);
        let queue = &mut self.pairs[pair].queue;
        if queue.first().is_some_and(|first| first.point() == point) {
            queue.skip_while(|first| seats.held(first.point(), from.index()) == Amount::ZERO);
            self.publish(pair);
        }
    }

    #[inline]
    fn pair(&mut self, from: CenterId, to: CenterId) -> usize {
        let key = (from.index() as u64) << 32 | to.index() as u64;
        match self.index.get(&key) {
            Some(&pair) => pair as usize,
            None => self.add_pair(key, from.index(), to.index()),
        }
    }

    #[cold]
    fn add_pair(&mut self, key: u64, from: usize, to: usize) -> usize {
        let pair = self.pairs.len() as u32;
        let places = (self.outgoing[from].len(), self.incoming[to].len());
        self.outgoing[from].push(TransferEdge { cost: TransferEdge::NONE, other: to as u32, pair });
        self.incoming[to].push(TransferEdge { cost: TransferEdge::NONE, other: from as u32, pair });
        self.pairs.push(CenterPair { from, to, places, queue: Queue::new(&[]) });
        self.index.insert(key, pair);
        pair as usize
    }

    fn publish(&mut self, pair: usize) {
        let cost = self.cheapest(pair).map_or(TransferEdge::NONE, |(_, cost)| cost);
        let CenterPair { from, to, places, .. } = self.pairs[pair];
        self.outgoing[from][places.0].cost = cost;
        self.incoming[to][places.1].cost = cost;
    }
}

/// The transfers of `points`, which sit at one center, to each other. `lists` is scratch space, with
/// an empty list for each center.
fn queues_of(
    points: &[u32],
    candidates: &Candidates,
    seats: &Seats,
    lists: &mut [Vec<Entry>],
) -> Vec<(CenterId, Queue)> {
    let mut targets = Vec::new();
    for point in points.iter().map(|&point| point as usize) {
        let from = seats.first[point].offer;
        candidates.for_each(
            point,
            #[inline(always)]
            |to| {
                let list = &mut lists[to.center().index()];
                if list.is_empty() {
                    targets.push(to.center());
                }
                // The seat itself is listed too, since a branch on it would be hard to predict.
                list.push(Entry::new(to.cost() - from.cost(), point));
            },
        );
    }
    let own = points.first().map(|&point| seats.first[point as usize].offer.center());
    let queue = |to: CenterId| {
        let entries = lists[to.index()].drain(..);
        (Some(to) != own).then(|| (to, Queue::new(entries.as_slice())))
    };
    targets.into_iter().filter_map(queue).collect()
}
