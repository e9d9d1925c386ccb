//! How far each zone would have to grow to take in a point.

use rayon::prelude::*;

use super::territory::Territory;
use crate::{CenterId, CostSource, Shortlists};

/// No zone is followed further than this many sites out.
const FAR: u8 = 40;

pub(super) struct Reach<'a> {
    options: &'a Shortlists,
    /// The steps for each option of point `i` start at `starts[i]`.
    starts: Vec<usize>,
    steps: Vec<u8>,
}

impl<'a> Reach<'a> {
    /// Searches outward from each zone, over empty sites and points that may go to its center.
    pub fn new(territory: &Territory, options: &'a Shortlists) -> Self {
        let mut starts = vec![0];
        options.iter().for_each(|offers| starts.push(starts[starts.len() - 1] + offers.len()));
        let mut reach = Self { options, steps: vec![FAR; starts[starts.len() - 1]], starts };
        let mut zones = vec![Vec::new(); options.center_count()];
        for (site, label) in territory.labels.iter().enumerate() {
            label.iter().for_each(|center| zones[center.index()].push((site, 0)));
        }
        let grow = |seen: &mut Vec<bool>, (center, mut sites): (usize, Vec<(usize, u8)>)| {
            let (center, most, mut scanned) = (CenterId::new(center), 3 * sites.len() + 2000, 0);
            sites.iter().for_each(|&(site, _)| seen[site] = true);
            while let Some(&(site, steps)) =
                sites.get(scanned).filter(|it| it.1 < FAR && scanned < most)
            {
                for next in territory.graph.neighbours(site) {
                    if !seen[next]
                        && (next >= options.demand_count() || reach.slot(next, center).is_some())
                    {
                        seen[next] = true;
                        sites.push((next, steps + 1));
                    }
                }
                scanned += 1;
            }
            sites.iter().for_each(|&(site, _)| seen[site] = false);
            let points = sites.into_iter().filter(|it| it.0 < options.demand_count());
            points.filter_map(|(point, steps)| Some((reach.slot(point, center)?, steps))).collect()
        };
        let unseen = || vec![false; territory.labels.len()];
        let found: Vec<Vec<_>> = zones.into_par_iter().enumerate().map_init(unseen, grow).collect();
        found.into_iter().flatten().for_each(|(slot, steps)| reach.steps[slot] = steps);
        reach
    }

    fn slot(&self, point: usize, center: CenterId) -> Option<usize> {
        let place = self.options.get(point).iter().position(|offer| offer.center() == center)?;
        Some(self.starts[point] + place)
    }

    /// Zero inside the zone of `center`, one on the far side of its border, and so on.
    pub fn steps(&self, point: usize, center: CenterId) -> u8 {
        self.slot(point, center).map_or(FAR, |slot| self.steps[slot])
    }
}
