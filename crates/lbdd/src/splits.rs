//! Leaves fewer split points than there are centers.

use std::collections::VecDeque;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::allotment::SHARES_PER_JOB;
use crate::{Amount, Share};

/// Sorts `shares` by point, and makes one of those that have the same point and center.
pub(crate) fn join_alike(shares: &mut Vec<Share>) {
    shares.par_sort_by_key(|share| (share.demand, share.seat(usize::MAX)));
    shares.dedup_by(|next, kept| {
        let same = (next.demand, next.center) == (kept.demand, kept.center);
        kept.amount += if same { next.amount } else { Amount::ZERO };
        same
    });
}

/// Puts each of `more`, which are in order of point, after the `shares` of its point. No long list
/// is made anew for the sake of a few split points.
pub(crate) fn insert_in_order(shares: &mut Vec<Share>, more: &[Share]) {
    let mut end = shares.len();
    shares.reserve_exact(more.len());
    shares.extend_from_slice(more);
    for (earlier, &share) in more.iter().enumerate().rev() {
        let place = shares[..end].partition_point(|it| it.demand <= share.demand);
        shares.copy_within(place..end, place + earlier + 1);
        shares[place + earlier] = share;
        end = place;
    }
}

/// Cancels every cycle in the graph of split points and the centers that they use. In an optimal
/// plan such a cycle costs nothing, and turning it changes no load. `shares` are in order of point.
pub(crate) fn cancel_cycles(shares: &mut Vec<Share>, centers: usize) {
    let mut forest = Forest::default();
    let mut emptied = Vec::new();
    for index in of_split_points(shares) {
        let ends = |share: &Share| (centers + 1 + share.demand.index(), share.seat(centers));
        let (point, center) = ends(&shares[index]);
        // Around the cycle, shares alternately shrink and grow, and the new one shrinks.
        let path = forest.path(point, center).unwrap_or_default();
        let shrinking = || path.iter().copied().skip(1).step_by(2).chain([index]);
        if !path.is_empty() {
            let turn = shrinking().map(|share| shares[share].amount).min().unwrap_or_default();
            path.iter().step_by(2).for_each(|&share| shares[share].amount += turn);
            shrinking().for_each(|share| shares[share].amount -= turn);
        }
        forest.link(point, center, index);
        for share in shrinking().filter(|&share| shares[share].amount == Amount::ZERO) {
            forest.cut(ends(&shares[share]), share);
            emptied.push(share);
        }
    }
    if emptied.is_empty() {
        return;
    }
    emptied.sort_unstable();
    emptied.dedup();
    emptied.push(shares.len());
    for (gone, run) in emptied.windows(2).enumerate() {
        shares.copy_within(run[0] + 1..run[1], run[0] - gone);
    }
    shares.truncate(shares.len() + 1 - emptied.len());
}

/// The places of the shares whose point has several.
fn of_split_points(shares: &[Share]) -> Vec<usize> {
    let pairs = shares.par_windows(2).with_min_len(SHARES_PER_JOB);
    let firsts: Vec<usize> = pairs.positions(|pair| pair[0].demand == pair[1].demand).collect();
    let mut places: Vec<usize> = firsts.into_iter().flat_map(|first| [first, first + 1]).collect();
    places.dedup();
    places
}

/// Each node's neighbours, with the share that joins them.
#[derive(Default)]
struct Forest(FxHashMap<usize, Vec<(usize, usize)>>);

impl Forest {
    fn link(&mut self, one: usize, other: usize, share: usize) {
        self.0.entry(one).or_default().push((other, share));
        self.0.entry(other).or_default().push((one, share));
    }

    fn cut(&mut self, (one, other): (usize, usize), share: usize) {
        for node in [one, other] {
            self.0.entry(node).or_default().retain(|link| link.1 != share);
        }
    }

    /// The shares on the way between two nodes, listed from `to`.
    fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        // With many more centers than points, most centers are met only once.
        self.0.get(&to)?;
        let mut reached_by = FxHashMap::default();
        let mut queue = VecDeque::from([(from, usize::MAX)]);
        while let Some((node, came_by)) = queue.pop_front() {
            if node == to {
                let steps = std::iter::successors(reached_by.get(&to), |(previous, _)| {
                    reached_by.get(previous)
                });
                return Some(steps.map(|&(_, share)| share).collect());
            }
            for &(next, share) in
                self.0.get(&node).into_iter().flatten().filter(|link| link.1 != came_by)
            {
                reached_by.insert(next, (node, share));
                queue.push_back((next, share));
            }
        }
        None
    }
}
