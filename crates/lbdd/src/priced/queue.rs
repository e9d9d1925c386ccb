//! The points that could be transferred between two centers, cheapest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Cost;

/// A transfer cost above a point's index, so that entries sort by cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(i64);

impl Entry {
    const POINT_BITS: u32 = 30;

    pub fn new(cost: Cost, point: usize) -> Self {
        Self(cost.milli() << Self::POINT_BITS | point as i64)
    }

    pub fn cost(self) -> Cost {
        Cost::from_milli(self.0 >> Self::POINT_BITS)
    }

    pub fn point(self) -> usize {
        (self.0 & ((1 << Self::POINT_BITS) - 1)) as usize
    }
}

/// Most queues are only ever asked for their first entry, so none is put in order until it loses that.
pub(super) enum Queue {
    Loose { first: Entry, all: Vec<Reverse<Entry>> },
    Ordered(BinaryHeap<Reverse<Entry>>),
}

impl Default for Queue {
    fn default() -> Self {
        Self::Ordered(BinaryHeap::new())
    }
}

impl Queue {
    pub fn new(entries: &[Entry]) -> Self {
        let loose =
            |first| Self::Loose { first, all: entries.iter().copied().map(Reverse).collect() };
        entries.iter().copied().min().map(loose).unwrap_or_default()
    }

    #[inline]
    pub fn first(&self) -> Option<Entry> {
        match self {
            Self::Loose { first, .. } => Some(*first),
            Self::Ordered(heap) => heap.peek().map(|first| first.0),
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        match self {
            Self::Loose { first, all } => {
                *first = entry.min(*first);
                all.push(Reverse(entry));
            }
            Self::Ordered(heap) => heap.push(Reverse(entry)),
        }
    }

    /// Drops entries from the front for as long as they are `stale`.
    #[inline]
    pub fn skip_while(&mut self, stale: impl Fn(Entry) -> bool) {
        if let Self::Loose { all, .. } = self {
            *self = Self::Ordered(std::mem::take(all).into());
        }
        if let Self::Ordered(heap) = self {
            while heap.peek().is_some_and(|first| stale(first.0)) {
                heap.pop();
            }
        }
    }
}
