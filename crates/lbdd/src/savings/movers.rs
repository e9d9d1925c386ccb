//! The points that filling a place may move, arranged for a search backwards from a center.

use std::collections::VecDeque;
use std::ops::Range;

use smallvec::SmallVec;

use crate::{Amount, Cost};

/// A point that could join a center.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Joiner {
    /// How much dearer that center is for each person, counting prices.
    pub extra: Cost,
    /// The point's place among the [`Movers`].
    pub mover: u32,
}

/// The points that some transfer would move. Those with the same seat and transfers are one mover.
#[derive(Default)]
pub(super) struct Movers {
    /// The centers of each, with its people there.
    pub seats: Vec<SmallVec<[(usize, Amount); 1]>>,
    /// For each center, the split points that could join it and the cheapest whole point of each other
    /// center, cheapest first. Each comes with the range of its `understudies`.
    pub into: Vec<Vec<(Joiner, Range<u32>)>>,
    /// The next cheapest points of the same two centers. One matters only once those before it have moved.
    pub understudies: Vec<Joiner>,
}

impl Movers {
    /// For each center, the fewest transfers of no extra cost that lead to it from one that `is_first`.
    pub fn depths(&self, is_first: impl Fn(usize) -> bool) -> Vec<u32> {
        let mut onward = vec![Vec::new(); self.into.len()];
        for (to, joiners) in self.into.iter().enumerate() {
            let free =
                joiners.iter().map(|it| it.0).take_while(|joiner| joiner.extra == Cost::ZERO);
            let seats = free.flat_map(|joiner| &self.seats[joiner.mover as usize]);
            seats.for_each(|seat| onward[seat.0].push(to));
        }
        let mut depths = vec![u32::MAX; onward.len()];
        let firsts = (0..onward.len()).filter(|&center| is_first(center));
        let mut due: VecDeque<(usize, u32)> = firsts.map(|center| (center, 0)).collect();
        while let Some((center, depth)) = due.pop_front() {
            if depth < depths[center] {
                depths[center] = depth;
                due.extend(onward[center].iter().map(|&next| (next, depth + 1)));
            }
        }
        depths
    }
}
