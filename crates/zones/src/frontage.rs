//! Joins the strips of a face, each of which fronts one stretch of street, into compact blocks.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use crate::faces::Size;

/// The homes of one street stay together sooner than others, by this factor.
const SAME_STREET: f64 = 2.0;
/// Empty ground joins a neighbour up to so many times the usual limit of area.
const EMPTY_GROUND: f64 = 4.0;
/// In square meters. A strip that is smaller joins a neighbour whatever the limit.
const SCRAP: f64 = 1500.0;
/// Each round joins every strip to at most one other.
const ROUNDS: usize = 6;

pub struct Strip<'a> {
    pub size: Size,
    pub street: &'a str,
}

/// The block of each strip. `shared` has the meters of border between two strips of one face.
pub fn join(
    mut strips: Vec<Strip<'_>>,
    mut shared: BTreeMap<(u32, u32), f64>,
    limit: Size,
) -> Vec<u32> {
    let mut blocks = UnionFind::<u32>::new(strips.len());
    for _ in 0..ROUNDS {
        let affinity = |(&(one, other), meters): (&(u32, u32), &f64)| {
            let [a, b] = [one, other].map(|strip| &strips[strip as usize]);
            let bonus = if a.street == b.street { SAME_STREET } else { 1.0 };
            (bonus * meters / a.size.square_meters.min(b.size.square_meters).sqrt(), one, other)
        };
        let mut pairs: Vec<_> = shared.iter().map(affinity).collect();
        pairs.sort_by(|one, other| other.0.total_cmp(&one.0));
        let mut is_joined = vec![false; strips.len()];
        for (_, one, other) in pairs {
            let [a, b] = [one, other].map(|strip| strips[strip as usize].size);
            let mut both = a;
            both.add(b);
            let fits = both.is_within(limit)
                || a.square_meters.min(b.square_meters) < SCRAP
                    && a.weight.min(b.weight) <= limit.weight / 8.0
                || a.weight.min(b.weight) == 0.0
                    && both.square_meters <= EMPTY_GROUND * limit.square_meters;
            if fits && !is_joined[one as usize] && !is_joined[other as usize] {
                is_joined[one as usize] = true;
                is_joined[other as usize] = true;
                blocks.union(one, other);
                let street = strips[if a.weight >= b.weight { one } else { other } as usize].street;
                strips[blocks.find(one) as usize] = Strip { size: both, street };
            }
        }
        for ((one, other), meters) in std::mem::take(&mut shared) {
            let (one, other) = (blocks.find(one), blocks.find(other));
            if one != other {
                *shared.entry((one.min(other), one.max(other))).or_default() += meters;
            }
        }
    }
    blocks.into_labeling()
}
