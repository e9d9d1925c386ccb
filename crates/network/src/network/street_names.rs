//! Which street a place on the roads belongs to.

use std::sync::Arc;

use super::edges::{Edge, Edges};
use super::shared::Shared;
use super::snap::Spot;
use crate::rules::WayKind;

/// In meters. A drive or a path belongs to a street up to this far along the roads.
const REACH: f32 = 400.0;
/// A name is passed on through at least this many unnamed edges.
const SWEEPS: usize = 4;

/// The name of the street that each road is, or leads to.
pub struct StreetNames {
    network: Arc<Shared>,
    /// For each vertex, how far the nearest named edge is, and which it is.
    nearest: Vec<(f32, u32)>,
}

/// A path's name with a digit is its number in a register, which nobody has for an address.
pub(super) fn own_name<'a>(edges: &'a Edges, edge: &Edge) -> Option<&'a str> {
    let is_number =
        |name: &str| edge.kind == WayKind::Path && name.bytes().any(|it| it.is_ascii_digit());
    edges.name(edge).map(|name| &**name).filter(|name| !is_number(name))
}

impl StreetNames {
    pub(super) fn new(network: Arc<Shared>) -> Self {
        let edges = &network.edges.list;
        let vertices =
            edges.iter().flat_map(|edge| edge.ends).max().map_or(0, |last| last as usize + 1);
        let mut nearest = vec![(f32::INFINITY, 0); vertices];
        let mut unnamed = Vec::new();
        for (edge, index) in edges.iter().zip(0..) {
            let ends = edge.ends.map(|end| end as usize);
            match own_name(&network.edges, edge) {
                // Where a path and a street meet, the street comes first.
                Some(_) => {
                    let named = (f32::from(edge.kind == WayKind::Path), index);
                    for end in ends {
                        if named.0 < nearest[end].0 {
                            nearest[end] = named;
                        }
                    }
                }
                None => unnamed.push((ends, edge.length)),
            }
        }
        for _ in 0..SWEEPS {
            for &([one, other], length) in &unnamed {
                for (from, to) in [(one, other), (other, one)] {
                    if nearest[from].0 + length < nearest[to].0 {
                        nearest[to] = (nearest[from].0 + length, nearest[from].1);
                    }
                }
            }
            unnamed.reverse();
        }
        Self { network, nearest }
    }

    /// The street of someone who joins the roads at `spot`.
    pub fn at(&self, spot: Spot) -> Option<&str> {
        let edges = &self.network.edges.list;
        let edge = edges.get(spot.edge as usize)?;
        own_name(&self.network.edges, edge).or_else(|| {
            let [start, end] = edge.ends.map(|end| self.nearest[end as usize]);
            let (back, on) = (start.0 + spot.along, end.0 + edge.length - spot.along);
            let named = if back <= on { start.1 } else { end.1 };
            own_name(&self.network.edges, &edges[named as usize]).filter(|_| back.min(on) <= REACH)
        })
    }
}
