//! Γmin over the candidates: for each pair of centers that occurs, the cheapest point to transfer.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::curve::Way;
use crate::{Amount, CenterId, Cost, Offer, Shortlists};

/// A candidate of a point, and how much of the point sits there.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub offer: Offer,
    pub held: Amount,
}

/// The candidates of every point.
pub(super) struct Slots {
    slots: Vec<Slot>,
    /// Where each point's slots start and end. A list that grows moves to the end.
    spans: Vec<(u32, u32)>,
}

impl Slots {
    /// `overflow` is added to every list if `always`, and else only to empty ones.
    pub fn new(lists: &Shortlists, overflow: CenterId, always: bool) -> Self {
        let mut slots = Vec::with_capacity(
            lists.iter().map(|list| list.len().max(1) + usize::from(always)).sum(),
        );
        let spans = lists.iter().map(|list| {
            let start = slots.len() as u32;
            slots.extend(list.iter().map(|&offer| Slot { offer, held: Amount::ZERO }));
            if always || list.is_empty() {
                slots.push(Slot { offer: Offer::new(overflow, Cost::ZERO), held: Amount::ZERO });
            }
            (start, slots.len() as u32)
        });
        Self { spans: spans.collect(), slots }
    }

    #[inline]
    pub fn of(&self, point: usize) -> &[Slot] {
        let (start, end) = self.spans[point];
        &self.slots[start as usize..end as usize]
    }

    #[inline]
    pub fn of_mut(&mut self, point: usize) -> &mut [Slot] {
        let (start, end) = self.spans[point];
        &mut self.slots[start as usize..end as usize]
    }

    #[inline]
    pub fn held(&self, point: usize, center: usize) -> Amount {
        self.of(point)
            .iter()
            .find(|slot| slot.offer.center().index() == center)
            .map_or(Amount::ZERO, |slot| slot.held)
    }

    /// Adds a candidate, and says whether it is new.
    pub fn add(&mut self, point: usize, offer: Offer) -> bool {
        if self.of(point).iter().any(|slot| slot.offer == offer) {
            return false;
        }
        let (mut start, end) = self.spans[point];
        if end as usize != self.slots.len() {
            let old = start as usize..end as usize;
            start = self.slots.len() as u32;
            self.slots.extend_from_within(old);
        }
        self.slots.push(Slot { offer, held: Amount::ZERO });
        self.spans[point] =
            (start, u32::try_from(self.slots.len()).expect("fewer than 2^32 candidates"));
        true
    }
}

/// A transfer cost above a point's index, so that entries sort by cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(i64);

impl Entry {
    const POINT_BITS: u32 = 30;

    fn new(cost: Cost, point: usize) -> Self {
        Self(cost.milli() << Self::POINT_BITS | point as i64)
    }

    fn cost(self) -> Cost {
        Cost::from_milli(self.0 >> Self::POINT_BITS)
    }

    fn point(self) -> usize {
        (self.0 & ((1 << Self::POINT_BITS) - 1)) as usize
    }
}

/// An edge as one of its ends sees it.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The cheapest transfer, or [`Edge::NONE`].
    pub cost: Cost,
    pub other: u32,
    pub pair: u32,
}

impl Edge {
    /// Longer than any search goes.
    pub const NONE: Cost = Cost::from_milli(1 << 61);
}

struct Pair {
    from: usize,
    to: usize,
    /// The places of its edge in the lists of `from` and `to`.
    places: (usize, usize),
    /// Entries of points that have left are dropped when they reach the top.
    heap: BinaryHeap<Reverse<Entry>>,
}

pub(super) struct Transfers {
    pairs: Vec<Pair>,
    index: FxHashMap<(u32, u32), u32>,
    outgoing: Vec<Vec<Edge>>,
    incoming: Vec<Vec<Edge>>,
}

impl Transfers {
    pub fn new(centers: usize, slots: &Slots) -> Self {
        let edges = vec![Vec::new(); centers];
        let mut all = Self {
            pairs: Vec::new(),
            index: FxHashMap::default(),
            outgoing: edges.clone(),
            incoming: edges,
        };
        let mut entries: Vec<Vec<Reverse<Entry>>> = Vec::new();
        for point in 0..slots.spans.len() {
            let slots = slots.of(point);
            for from in slots.iter().filter(|slot| slot.held > Amount::ZERO) {
                for to in slots.iter().filter(|slot| slot.offer != from.offer) {
                    let pair = all.pair(from.offer.center(), to.offer.center());
                    if pair == entries.len() {
                        entries.push(Vec::new());
                    }
                    entries[pair]
                        .push(Reverse(Entry::new(to.offer.cost() - from.offer.cost(), point)));
                }
            }
        }
        for (pair, entries) in entries.into_iter().enumerate() {
            all.pairs[pair].heap = entries.into();
            all.publish(pair);
        }
        all
    }

    /// The edges that a search follows from `center`.
    #[inline]
    pub fn edges(&self, center: usize, way: Way) -> &[Edge] {
        if way == Way::Shed { &self.outgoing[center] } else { &self.incoming[center] }
    }

    /// The centers that `pair` leads from and to.
    pub fn ends(&self, pair: usize) -> (usize, usize) {
        (self.pairs[pair].from, self.pairs[pair].to)
    }

    /// The cheapest point to transfer along `pair`, and the cost.
    pub fn cheapest(&self, pair: usize) -> Option<(usize, Cost)> {
        self.pairs[pair].heap.peek().map(|entry| (entry.0.point(), entry.0.cost()))
    }

    /// Records that `point`, which sits at `from`, could go to `to`.
    pub fn enter(&mut self, point: usize, from: Offer, to: Offer) {
        let pair = self.pair(from.center(), to.center());
        self.pairs[pair].heap.push(Reverse(Entry::new(to.cost() - from.cost(), point)));
        self.publish(pair);
    }

    /// Records that a point has left `from`, where it had `to` as a candidate.
    pub fn leave(&mut self, from: CenterId, to: CenterId, slots: &Slots) {
        let pair = self.pair(from, to);
        let heap = &mut self.pairs[pair].heap;
        while heap.peek().is_some_and(|top| slots.held(top.0.point(), from.index()) == Amount::ZERO)
        {
            heap.pop();
        }
        self.publish(pair);
    }

    #[inline]
    fn pair(&mut self, from: CenterId, to: CenterId) -> usize {
        let (from, to) = (from.index(), to.index());
        *self.index.entry((from as u32, to as u32)).or_insert_with(|| {
            let pair = self.pairs.len() as u32;
            let places = (self.outgoing[from].len(), self.incoming[to].len());
            self.outgoing[from].push(Edge { cost: Edge::NONE, other: to as u32, pair });
            self.incoming[to].push(Edge { cost: Edge::NONE, other: from as u32, pair });
            self.pairs.push(Pair { from, to, places, heap: BinaryHeap::new() });
            pair
        }) as usize
    }

    fn publish(&mut self, pair: usize) {
        let cost = self.cheapest(pair).map_or(Edge::NONE, |(_, cost)| cost);
        let Pair { from, to, places, .. } = self.pairs[pair];
        self.outgoing[from][places.0].cost = cost;
        self.incoming[to][places.1].cost = cost;
    }
}
