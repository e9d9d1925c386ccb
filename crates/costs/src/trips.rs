//! Origins on the roads, as a source of costs.

use std::sync::Arc;

use catchment_lbdd::{CenterId, Cost, CostSource, DemandId, Question, Shortlists};

use crate::roads::NO_WAY;
use crate::{Link, Roads, labels, pairs};

/// The costs from a list of origins to the centers of [`Roads`]. A trip longer than
/// [`Cost::MAX_TRIP`] is forbidden.
#[derive(Debug)]
pub struct Trips {
    pub(crate) roads: Arc<Roads>,
    /// Two links to different nodes, or fewer and then [`Link::NONE`].
    pub(crate) origins: Vec<[Link; 2]>,
}

pub(crate) const LONGEST: u32 = Cost::MAX_TRIP.milli() as u32;

impl Trips {
    #[inline]
    pub(crate) fn departures(&self, point: DemandId) -> impl Iterator<Item = Link> {
        self.origins[point.index()].into_iter().filter(|link| link.cost < NO_WAY)
    }

    /// For each node, whether the trips from `points` can depend on it.
    pub(crate) fn needed(&self, points: impl Iterator<Item = DemandId>) -> Vec<bool> {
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

impl CostSource for Trips {
    fn demand_count(&self) -> usize {
        self.origins.len()
    }

    fn center_count(&self) -> usize {
        self.roads.arrivals.len()
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        pairs::costs(self, pairs)
    }

    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        labels::cheapest(self, question, points)
    }
}
