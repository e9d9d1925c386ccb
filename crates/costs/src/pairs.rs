//! The costs of chosen pairs: each center searches only as far as its own origins.

use catchment_lbdd::{CenterId, Cost, CostSource, DemandId};
use rayon::prelude::*;

use crate::link::{LONGEST, NO_WAY};
use crate::stepwise::Stepwise;
use crate::trips::departures;
use crate::{Link, OriginCosts};

pub(crate) fn costs(trips: &OriginCosts, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
    let mut origins = vec![Vec::new(); trips.center_count()];
    pairs
        .iter()
        .for_each(|&(point, center)| origins[center.index()].push(trips.origins[point.index()]));
    // Scratch space is as large as the graph, so each job makes its own only once.
    let job = origins.len().div_ceil(4 * rayon::current_num_threads()).max(1);
    let by_center = origins.par_iter().enumerate().with_min_len(job).map_init(
        || Scratch::new(trips),
        |scratch, (center, origins)| scratch.costs(center, origins),
    );
    let mut by_center: Vec<_> = by_center.map(Vec::into_iter).collect();
    let next_cost = |&(_, center): &(DemandId, CenterId)| {
        by_center[center.index()].next().filter(|&cost| cost <= LONGEST)
    };
    pairs.iter().map(next_cost).map(|cost| cost.map(|cost| Cost::from_milli(cost.into()))).collect()
}

struct Scratch<'a> {
    trips: &'a OriginCosts,
    search: Stepwise<'a>,
    /// By node, for those that the present center's origins depend on.
    costs: Vec<u32>,
    listed: Vec<bool>,
}

impl<'a> Scratch<'a> {
    fn new(trips: &'a OriginCosts) -> Self {
        let nodes = trips.roads.exits.len();
        Self {
            trips,
            search: Stepwise::new(&trips.roads),
            costs: vec![0; nodes],
            listed: vec![false; nodes],
        }
    }

    fn costs(&mut self, center: usize, origins: &[[Link; 2]]) -> Vec<u32> {
        let roads = &self.trips.roads;
        let (mut nodes, mut done) = (Vec::new(), 0);
        let mut list = |nodes: &mut Vec<usize>, link: Link| {
            if !std::mem::replace(&mut self.listed[link.index()], true) {
                nodes.push(link.index());
            }
        };
        origins.iter().flat_map(departures).for_each(|link| list(&mut nodes, link));
        while let Some(&node) = nodes.get(done) {
            done += 1;
            roads.exits.get(node).iter().for_each(|&link| list(&mut nodes, link));
        }
        nodes.sort_unstable();
        nodes.iter().for_each(|&node| self.listed[node] = false);

        self.search.start(center);
        let mut stride = 2 * nodes.partition_point(|&node| node < roads.core_len()) + 1;
        loop {
            self.search.advance(stride);
            for &node in &nodes {
                let in_core = self.search.costs.get(node).copied();
                self.costs[node] =
                    in_core.unwrap_or_else(|| self.least(roads.exits.get(node).iter().copied()));
            }
            let costs: Vec<u32> =
                origins.iter().map(|origin| self.least(departures(origin))).collect();
            match costs.iter().copied().max() {
                Some(NO_WAY) if self.search.radius() < NO_WAY => stride *= 2,
                // No cost is too low, so none can change beyond the highest.
                Some(highest) if highest > self.search.radius() => {
                    while self.search.radius() < highest {
                        self.search.advance(1);
                    }
                    stride = 0;
                }
                _ => return costs,
            }
        }
    }

    fn least(&self, links: impl Iterator<Item = Link>) -> u32 {
        links.map(|link| self.costs[link.index()].saturating_add(link.cost)).min().unwrap_or(NO_WAY)
    }
}
