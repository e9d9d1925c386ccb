//! Finds the exact optimum, and proves it.

use catchment_lbdd::{self as lbdd, Allotment, Preference};
use catchment_model::{Demand, Kind, Setting, notice};
use catchment_units::{CenterId, Cost, DemandId, Vantage, Watch};

use crate::instance::{Instance, RuledProblem};
use crate::rules::explain;
use crate::{Algorithm, Error};

/// What is known of a similar plan.
#[derive(Clone, Copy, Default)]
pub struct Start<'a> {
    /// Where people were. Among equally good plans, as many as possible stay there.
    pub seats: &'a [lbdd::Share],
    /// Prices that are likely to be near the optimum's, which only makes it quicker to find.
    pub prices: Option<&'a [Cost]>,
}

impl Instance {
    /// The exact optimum, proven. Among equals it keeps people in their seats, and
    /// then has the least straight-line distance.
    pub fn optimum(
        &self,
        RuledProblem { problem, costs, demand }: RuledProblem,
        start: Start,
        watch: Watch,
    ) -> Result<Allotment, Error> {
        let costs = &lbdd::Recall::new(costs);
        let solved = match self.study().algorithm {
            Algorithm::Priced => {
                lbdd::solve_from(start.prices, problem, costs, watch.part(0.0, 0.6))
            }
            Algorithm::Paper => lbdd::paper::solve(problem, costs),
        };
        let plan = solved.map_err(|error| match error {
            lbdd::Error::TooLarge { .. } => Error::Refused(notice!(
                Kind::TooLarge,
                "{paper} would need hours or gigabytes: {cause}; use {priced}",
                paper = Setting::new("algorithm").to("paper"),
                cause = error.to_string(),
                priced = Setting::new("algorithm").to("priced")
            )),
            other => explain(other, &self.centers, demand),
        })?;
        watch.reached(0.6)?;

        let straight_line = self.straight_line(demand);
        let located = !demand.positions.is_empty()
            && self.centers.iter().all(|center| center.position.is_some());
        let preferences: &[Preference] = if located { &[&straight_line] } else { &[] };
        let plan = lbdd::break_ties_moving_fewest(start.seats, problem, costs, plan, preferences);
        watch.reached(0.85)?;

        lbdd::check(problem, costs, &plan).map_err(|flaw| {
            notice!(
                Kind::Internal,
                "the plan failed its own proof ({flaw}), so nothing was written; please report this fault",
                flaw = flaw.to_string()
            )
        })?;
        Ok(plan)
    }

    /// The distance that decides between equally good centers, with a tenth for each meter.
    pub(super) fn straight_line(
        &self,
        demand: &Demand,
    ) -> impl Fn(DemandId, Option<CenterId>) -> Cost + Sync {
        let centers: Vec<_> = self.centers.iter().map(|it| it.position.map(Vantage::new)).collect();
        let positions = &demand.positions[..];
        move |point, center| {
            let there = center.and_then(|center| centers[center.index()].as_ref());
            let apart =
                there.zip(positions.get(point.index())).map(|(there, &here)| there.distance(here));
            Cost::from_milli(apart.map_or(0, |apart| (apart.0 * 100.0) as i64))
        }
    }
}
