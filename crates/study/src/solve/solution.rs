//! Solves an instance under all its rules.

use std::sync::Arc;
use std::time::{Duration, Instant};

use catchment_lbdd::{Allotment, Saving, lower_bound, savings};
use catchment_model::{Earlier, Notice, Share, TradeOff};
use catchment_units::{Amount, CenterId, Cost, Total, Watch};

use super::earlier::{self, Before};
use super::optimum::Start;
use super::search::Past;
use crate::Error;
use crate::draw::Canvas;
use crate::instance::Instance;
use crate::stored::StoredPlan;

pub(crate) struct Solution {
    pub shares: Vec<Share>,
    pub move_cost: Total,
    /// Those of the exact optimum, one per center.
    pub prices: Vec<Cost>,
    pub savings: Vec<Saving>,
    pub might_serve_more: Amount,
    pub optimal: bool,
    /// Only after a search.
    pub lower_bound: Option<Total>,
    pub earlier: Option<Earlier>,
    pub trade_off: Vec<TradeOff>,
    /// The zone of every site of the canvas, if the search has decided that.
    pub site_labels: Option<Vec<Option<CenterId>>>,
    pub warnings: Vec<Notice>,
    /// How long the proven optimum took, and any further searches.
    pub solving: Duration,
    pub searching: Duration,
}

impl Instance {
    /// `before` is the plan that a what-if changes. `canvas` is asked only if zones are to be
    /// contiguous, and must then give one.
    pub fn solve(
        &self,
        before: Option<StoredPlan>,
        canvas: impl FnOnce() -> Option<Arc<Canvas>>,
        watch: Watch,
    ) -> Result<(Solution, Option<Arc<Canvas>>), Error> {
        let study = self.study();
        let before = before.map(|stored| Before::new(stored, self));
        let seats_today;
        let start = match &before {
            Some(before) => Start { seats: &before.seats, prices: before.prices.as_deref() },
            None => {
                seats_today = earlier::seats_today(self);
                Start { seats: &seats_today, prices: None }
            }
        };
        let is_searched = study.whole || study.contiguous;
        // The shares of the progress: one for each optimum, and several for a search.
        let parts = (1 + 4 * usize::from(is_searched) + self.trade_off_charges().len()) as f64;
        let (solved, searched) = (1.0 / parts, if is_searched { 5.0 } else { 1.0 } / parts);

        let (begun, rules) = (Instant::now(), self.rules());
        let ruled = rules.apply(&*self.travel.costs)?;
        let optimum = self.optimum(&ruled, start, watch.part(0.0, solved))?;
        let solving = begun.elapsed();
        let (savings, _) =
            rayon::join(|| savings(&self.problem, &ruled, &optimum), || self.travel.nearest());

        let (begun, canvas) = (Instant::now(), study.contiguous.then(canvas).flatten());
        let mut found = None;
        if is_searched {
            let zones = before.as_ref().and_then(|before| before.zones.as_ref());
            let zones = zones.or(self.kept_zones());
            let past = Past {
                seats: start.seats,
                zones,
                earlier: before
                    .as_ref()
                    .filter(|_| self.inputs.pool.is_none())
                    .map(Before::for_a_search),
            };
            let canvas = canvas.as_deref();
            found =
                Some(self.search(&ruled, &optimum, canvas, past, watch.part(solved, searched))?);
        }
        let trade_off = self.trade_off(watch.part(searched, 1.0))?;
        let searching =
            if is_searched || !trade_off.is_empty() { begun.elapsed() } else { Duration::ZERO };

        let plan = found.as_ref().map_or(&optimum, |found| &found.plan);
        let (shares, move_cost) = self.shares(plan, &rules)?;
        let value = |plan: &Allotment| (plan.unserved(), plan.objective(&self.problem));
        let solution = Solution {
            prices: optimum.prices().to_vec(),
            savings,
            might_serve_more: plan.unserved() - optimum.unserved(),
            optimal: found.as_ref().is_none_or(|found| {
                found.detached.is_empty() && value(&found.plan) == value(&optimum)
            }),
            lower_bound: found.as_ref().and_then(|found| {
                let served = self.problem.total() - found.plan.unserved();
                lower_bound(&self.problem, &ruled, optimum.prices(), served)
            }),
            earlier: before.map(|before| before.earlier).or_else(|| earlier::today(self, &shares)),
            trade_off,
            solving,
            searching,
            warnings: found.iter().flat_map(|found| found.warnings(&optimum, self)).collect(),
            site_labels: found.and_then(|found| found.labels),
            shares,
            move_cost,
        };
        Ok((solution, canvas))
    }
}
