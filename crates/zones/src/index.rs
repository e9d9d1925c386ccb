//! Vertices, sites, blocks and labels as plain numbers.

use catchment_units::CenterId;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

/// For each member, the lowest in its set.
pub fn lowest_members(sets: UnionFind<u32>) -> Vec<u32> {
    let mut members = sets.into_labeling();
    let mut lowest = vec![NONE; members.len()];
    for (root, member) in members.iter_mut().zip(0..) {
        let lowest = &mut lowest[*root as usize];
        *lowest = member.min(*lowest);
        *root = *lowest;
    }
    members
}

/// No vertex, site, block or label.
pub const NONE: u32 = u32::MAX;

pub fn label_index(label: Option<CenterId>) -> u32 {
    label.map_or(NONE, |center| center.index() as u32)
}

/// Each pair of two different things once, the smaller first, in order.
pub fn distinct_pairs(pairs: impl Iterator<Item = (u32, u32)>) -> Vec<(u32, u32)> {
    let real = pairs.filter(|&(a, b)| a != b && a != NONE && b != NONE);
    let mut pairs: Vec<_> = real.map(|(a, b)| (a.min(b), a.max(b))).collect();
    pairs.par_sort_unstable();
    pairs.dedup();
    pairs
}
