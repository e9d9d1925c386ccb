//! The points that could be transferred between two centers, cheapest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Cost;

/// A transfer cost above a point's index, so that entries sort by cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(i64);

impl Entry {
    const POINT_BITS: u32 = 30;
    const NONE: Self = Self(i64::MAX);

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

/// Most queues are only ever asked for their first few entries, so the rest are in no order.
pub(super) struct Queue {
    first: Entry,
    /// Those before `first_of_back`.
    front: BinaryHeap<Reverse<Entry>>,
    first_of_back: Entry,
    back: Vec<Entry>,
}

impl Queue {
    /// The fewest entries that are brought to the front at once.
    const BATCH: usize = 12;

    pub fn new(entries: &[Entry]) -> Self {
        let first = entries.iter().copied().min().unwrap_or(Entry::NONE);
        Self { first, front: BinaryHeap::new(), first_of_back: first, back: entries.to_vec() }
    }

    #[inline]
    pub fn first(&self) -> Option<Entry> {
        Some(self.first).filter(|&first| first != Entry::NONE)
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        self.first = self.first.min(entry);
        if entry < self.first_of_back {
            self.front.push(Reverse(entry));
        } else {
            self.back.push(entry);
        }
    }

    /// Drops entries from the front for as long as they are `stale`.
    #[inline]
    pub fn skip_while(&mut self, stale: impl Fn(Entry) -> bool) {
        loop {
            if self.front.is_empty() {
                self.bring_forward();
            }
            self.first = self.front.peek().map_or(Entry::NONE, |first| first.0);
            if self.first == Entry::NONE || !stale(self.first) {
                return;
            }
            self.front.pop();
        }
    }

    /// Moves the first eighth of the back to the front, which keeps the work per entry constant.
    fn bring_forward(&mut self) {
        let left = self.back.len().saturating_sub(Self::BATCH + self.back.len() / 8);
        self.first_of_back = match left.checked_sub(1) {
            Some(last) => *self.back.select_nth_unstable_by_key(last, |&it| Reverse(it)).1,
            None => Entry::NONE,
        };
        self.front.extend(self.back.drain(left..).map(Reverse));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_entry_is_the_least_of_those_left() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in [0, 1, 12, 13, 14, 500] {
            let entry =
                |it: &mut fastrand::Rng| Entry::new(Cost::whole(it.i64(-9..9)), it.usize(..9));
            let mut all: Vec<Entry> = (0..size).map(|_| entry(&mut random)).collect();
            let mut queue = Queue::new(&all);
            for _ in 0..300 {
                assert!(queue.first() == all.iter().copied().min());
                if random.bool() {
                    all.push(entry(&mut random));
                    queue.push(all[all.len() - 1]);
                } else if let Some(first) = queue.first() {
                    all.retain(|&entry| entry != first);
                    queue.skip_while(|entry| entry == first);
                }
            }
        }
    }
}
