//! Further short searches, for a plan of blocks or areas that has necks or a wide gap.

use catchment_districts::{Layout, Lobes, Search, Zoning};
use catchment_lbdd::Error;
use catchment_units::{Total, Watch};

use crate::adjacency::{Adjacency, Labels};
use crate::instance::Instance;

/// A town of so many blocks gets [`MOST_ROUNDS`], and a larger one fewer in proportion.
const SMALL_TOWN: usize = 1200;
const MOST_ROUNDS: usize = 50;
const FEWEST_ROUNDS: usize = 6;
/// Above the least cost of the blocks. A plan this near, with few enough necks, ends the search.
const NEAR_ENOUGH: f64 = 0.04;
/// After the first rounds, a neck in one of so many zones is not worth the time.
const ZONES_PER_NECK: usize = 20;

pub(super) struct Mending<'a> {
    pub instance: &'a Instance,
    pub adjacency: &'a dyn Adjacency,
    pub search: Search<'a>,
    /// No plan of the blocks costs less.
    pub least: Total,
    /// The zones that people are moved from. One that is just as it was stays, neck or not.
    pub kept: Option<Labels>,
}

impl Mending<'_> {
    /// Of the plans found, the one that keeps the bands best, then has the fewest necks, then costs least.
    pub fn mended(&self, first: Zoning, mut layout: Layout, watch: Watch) -> Result<Zoning, Error> {
        let rounds = (MOST_ROUNDS * SMALL_TOWN / layout.labels.len().max(1))
            .clamp(FEWEST_ROUNDS, MOST_ROUNDS);
        // Nobody is moved only to narrow the gap.
        let near_enough =
            if self.kept.is_some() { f64::MAX } else { self.least.to_f64() * (1.0 + NEAR_ENOUGH) };
        let (most_detached, most_unserved) = (first.detached.len(), first.allotment.unserved());

        let mut necks = self.necks(&first);
        let mut rank = (first.imbalance, necks.len(), first.cost.to_f64());
        layout.labels.clone_from(&first.labels);
        let unmended = layout.clone();
        let mut best = first;
        for round in 0..rounds {
            let bearable = if round < 2 { 0 } else { self.instance.centers.len() / ZONES_PER_NECK };
            if rank.0 == 0.0 && rank.1 <= bearable && rank.2 <= near_enough {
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
            let new_rank = (found.imbalance, necks.len(), found.cost.to_f64());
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
