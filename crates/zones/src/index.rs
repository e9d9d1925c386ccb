//! Vertices, sites, blocks and labels as plain numbers.

use catchment_model::sort_in_parallel;
use catchment_units::CenterId;

/// No vertex, site, block or label.
pub const NONE: u32 = u32::MAX;

pub fn label_index(label: Option<CenterId>) -> u32 {
    label.map_or(NONE, |center| center.index() as u32)
}

/// Each pair of two different things once, the smaller first, in order.
pub fn distinct_pairs(pairs: impl Iterator<Item = (u32, u32)>) -> Vec<(u32, u32)> {
    let real = pairs.filter(|&(a, b)| a != b && a != NONE && b != NONE);
    let mut pairs: Vec<_> = real.map(|(a, b)| (a.min(b), a.max(b))).collect();
    sort_in_parallel(&mut pairs, |&(a, b)| u64::from(a) << 32 | u64::from(b));
    pairs.dedup();
    pairs
}
