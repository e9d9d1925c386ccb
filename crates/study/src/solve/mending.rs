//! Further short searches, for a plan of blocks or areas that has necks or a wide gap.

use catchment_districts::{Layout, Lobes, Search, Zoning};
use catchment_lbdd::{Allotment, Error, Problem};
use catchment_units::Watch;

use crate::adjacency::{Adjacency, Labels};
use crate::instance::Instance;

/// A town of so many blocks gets [`MOST_ROUNDS`], and a larger one fewer in proportion.
const SMALL_TOWN: usize = 1200;
const MOST_ROUNDS: usize = 50;
const FEWEST_ROUNDS: usize = 6;
/// Above the optimum of the blocks. A plan this near, and without necks, ends the search.
const NEAR_ENOUGH: f64 = 0.04;
/// After the first rounds, a neck in one of so many zones is not worth the time.
const ZONES_PER_NECK: usize = 20;

pub(super) struct Mending<'a> {
    pub instance: &'a Instance,
    pub adjacency: &'a dyn Adjacency,
    pub search: Search<'a>,
    pub problem: &'a Problem,
    pub optimum: &'a Allotment,
    /// The zones that people are moved from. One that is just as it was stays, neck or not.
    pub kept: Option<Labels>,
}

impl Mending<'_> {
    /// Of the plans found, the one with the fewest necks and then the least cost.
    pub fn mended(&self, first: Zoning, mut layout: Layout, watch: Watch) -> Result<Zoning, Error> {
        let rounds = (MOST_ROUNDS * SMALL_TOWN / layout.labels.len().max(1))
            .clamp(FEWEST_ROUNDS, MOST_ROUNDS);
        let cost = |plan: &Allotment| plan.objective(self.problem).unwrap_or_default().to_f64();
        // Nobody is moved only to narrow the gap.
        let near_enough =
            if self.kept.is_some() { f64::MAX } else { cost(self.optimum) * (1.0 + NEAR_ENOUGH) };
        let (most_detached, most_unserved) = (first.detached.len(), first.allotment.unserved());

        let mut necks = self.necks(&first);
        let mut rank = (necks.len(), cost(&first.allotment));
        layout.labels.clone_from(&first.labels);
        let unmended = layout.clone();
        let mut best = first;
        for round in 0..rounds {
            let bearable = if round < 2 { 0 } else { self.instance.centers.len() / ZONES_PER_NECK };
            if rank.0 <= bearable && rank.1 <= near_enough {
                break;
            }
            necks.iter().for_each(|lobes| layout.rule_out(lobes));
            let part = watch.part(round as f64 / rounds as f64, (round + 1) as f64 / rounds as f64);
            let found = match self.search.mending(round as u64).contiguous(&layout, part) {
                Err(Error::Shortfall(_)) => break,
                found => found?,
            };
            necks = self.necks(&found);
            layout.labels.clone_from(&found.labels);
            let new_rank = (necks.len(), cost(&found.allotment));
            let is_sound = found.detached.len() <= most_detached
                && found.allotment.unserved() <= most_unserved;
            if is_sound && new_rank < rank {
                rank = new_rank;
                best = found;
            } else if necks.is_empty() {
                // What was ruled out for earlier plans may now be in the way of a better one.
                layout.clone_from(&unmended);
                layout.labels = found.labels;
            }
        }
        Ok(best)
    }

    fn necks(&self, zoning: &Zoning) -> Vec<Lobes> {
        let mut suspect = vec![self.kept.is_none(); self.instance.centers.len()];
        let changed = self.kept.iter().flatten().zip(&zoning.labels).filter(|it| it.0 != it.1);
        for center in changed.flat_map(|(then, now)| [then, now]).flatten() {
            suspect[center.index()] = true;
        }
        self.adjacency.necks(self.instance, &zoning.labels, &suspect)
    }
}
