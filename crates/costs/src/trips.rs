//! Origins on the roads, as a source of costs.

use std::sync::Arc;

use catchment_lbdd::DemandId;
use rayon::prelude::*;

use crate::link::NO_WAY;
use crate::{Link, Roads};

/// The costs from a list of origins to the centers of [`Roads`]. A trip longer than
/// [`Cost::MAX_TRIP`](catchment_lbdd::Cost::MAX_TRIP) is forbidden.
#[derive(Debug)]
pub struct OriginCosts {
    pub(crate) roads: Arc<Roads>,
    /// Two links to different nodes, or fewer and then [`Link::NONE`].
    pub(crate) origins: Vec<[Link; 2]>,
}

impl Roads {
    /// The trips from `count` origins. `departures(i)` gives the ways, two at most, from origin `i`
    /// onto the graph; with none it reaches no center.
    ///
    /// # Panics
    /// If an origin has more than two departures, or one names a node that does not exist.
    pub fn trips<Links: IntoIterator<Item = Link>>(
        self: &Arc<Self>,
        count: usize,
        departures: impl Fn(usize) -> Links + Sync,
    ) -> OriginCosts {
        // As `enter` does, but in place, since a list for each origin takes three times as long.
        let origin = |index: usize| {
            let mut origin = [Link::NONE; 2];
            for entry in departures(index).into_iter().filter_map(|link| self.entry(link)) {
                let slot = origin.iter_mut().find(|it| it.cost == NO_WAY || it.node == entry.node);
                let slot = slot.expect("an origin has two departures at most");
                *slot = Link { cost: slot.cost.min(entry.cost), ..entry };
            }
            origin
        };
        OriginCosts {
            roads: Arc::clone(self),
            origins: (0..count).into_par_iter().with_min_len(4096).map(origin).collect(),
        }
    }
}

/// The links of one of [`OriginCosts::origins`] that lead somewhere.
#[inline]
pub(crate) fn departures(origin: &[Link; 2]) -> impl Iterator<Item = Link> {
    origin.iter().copied().filter(|link| link.cost < NO_WAY)
}

impl OriginCosts {
    #[inline]
    pub(crate) fn departures(&self, point: DemandId) -> impl Iterator<Item = Link> {
        departures(&self.origins[point.index()])
    }

    /// For each node, whether the trips from `points` can depend on it.
    pub(crate) fn needed(&self, points: impl ExactSizeIterator<Item = DemandId>) -> Vec<bool> {
        // So many points need most nodes, and it would take longer to find out which.
        if points.len() > 2 * self.roads.exits.len() {
            return vec![true; self.roads.exits.len()];
        }
        let mut needed = vec![false; self.roads.exits.len()];
        points
            .flat_map(|point| self.departures(point))
            .for_each(|link| needed[link.index()] = true);
        for node in (self.roads.core_len()..needed.len()).rev() {
            if needed[node] {
                self.roads.exits.get(node).iter().for_each(|exit| needed[exit.index()] = true);
            }
        }
        needed
    }
}
