//! Finds the plan, proves it, and says why anyone is unserved.

use catchment_export::{Run, Share, TradeOff, Unserved};
use catchment_lbdd::{
    self as lbdd, Allotment, CostSource, Preference, Question, Rules, Shortlists,
};
use catchment_units::{Amount, CenterId, Cost, DemandId, Total};

use crate::prepare::Instance;
use crate::words::{self, people, some_of};
use crate::{Algorithm, CostUnit, Error};

/// Puts a refusal of the solver into the user's terms.
pub(crate) fn explain(error: lbdd::Error, run: &Run) -> Error {
    let center = |id: CenterId| words::center(&run.centers[id.index()]);
    let fast = "use --algorithm priced, which finds the same optimum";
    Error::NoPlan(match error {
        lbdd::Error::Shortfall(short) => {
            let line = |&(id, lack): &(CenterId, Amount)| {
                format!(
                    "\n  {} is {lack:#} short of its min_load of {:#}",
                    center(id),
                    run.centers[id.index()].min_load
                )
            };
            let total = people(short.iter().map(|short| short.1).sum());
            let lines: String = short.iter().map(line).collect();
            format!(
                "the minimum loads cannot all be met; the closest plan lacks {total}:{lines}\nLower min_load, close a center, or loosen --max-cost, pins and bars"
            )
        }
        lbdd::Error::FractionalDemand(point) => {
            let (id, amount) = (&run.demand.ids[point.index()], run.demand.amounts[point.index()]);
            format!(
                "--algorithm paper takes whole people, but the demand {id} has {amount:#}; give --demand with whole numbers, or {fast}"
            )
        }
        lbdd::Error::FractionalCenter(id) => {
            format!(
                "--algorithm paper takes whole places, but {} has a fraction in its capacity, min_load or tiers; round it, or {fast}",
                center(id)
            )
        }
        lbdd::Error::BadCenter(id) => {
            format!(
                "the penalty of {} grows beyond {:#} per person; use a smaller penalty or step, or `hard`",
                center(id),
                Cost::MAX
            )
        }
        other => other.to_string(),
    })
}

impl Instance {
    /// The exact optimum under `costs`, proven. Among equals it keeps people in their `earlier`
    /// seats, and then has the least straight-line distance.
    pub fn optimum(
        &self,
        costs: &dyn CostSource,
        earlier: &[lbdd::Share],
    ) -> Result<Allotment, Error> {
        let solved = match self.study.algorithm {
            Algorithm::Priced => lbdd::solve(&self.problem, costs),
            Algorithm::Paper => lbdd::paper::solve(&self.problem, costs),
        };
        let plan = solved.map_err(|error| match error {
            lbdd::Error::TooLarge { .. } => Error::NoPlan(format!(
                "--algorithm paper would need hours or gigabytes: {error}; use --algorithm priced"
            )),
            other => explain(other, &self.run),
        })?;

        let straight_line = |point: DemandId, center: Option<CenterId>| {
            let there = center.and_then(|center| self.run.centers[center.index()].position);
            let apart = there
                .zip(self.run.demand.positions.get(point.index()))
                .map(|(there, here)| here.distance(there));
            Cost::from_milli(apart.map_or(0, |apart| (apart.0 * 100.0) as i64))
        };
        let located = !self.run.demand.positions.is_empty()
            && self.run.centers.iter().all(|center| center.position.is_some());
        let preferences: &[Preference] = if located { &[&straight_line] } else { &[] };
        let plan = lbdd::break_ties_after(earlier, &self.problem, costs, plan, preferences);

        let unproven = |flaw| {
            Error::NoPlan(format!(
                "the plan failed its own proof ({flaw}), so nothing was written; please report this fault"
            ))
        };
        lbdd::check(&self.problem, costs, &plan).map_err(unproven)?;
        Ok(plan)
    }

    fn stays_today(&self, point: DemandId, center: Option<CenterId>) -> bool {
        self.ties.current[point.index()].is_none_or(|current| Some(current) == center)
    }

    pub fn rules(&self) -> Rules {
        self.ties.rules(self.study.max_cost, self.study.move_cost)
    }

    fn no_center(&self, point: DemandId) -> Unserved {
        let off_road =
            self.geography.as_ref().is_some_and(|geography| geography.off_road[point.index()]);
        if off_road { Unserved::OffRoad } else { Unserved::NoRoute }
    }

    pub fn nearest_shares(&self, nearest: &Shortlists) -> Vec<Share> {
        let share = |(point, best): (DemandId, &[lbdd::Offer])| match (
            best.first(),
            self.problem.amounts()[point.index()],
        ) {
            (Some(best), amount) => Share::served(point, best.center(), amount, best.cost()),
            (None, amount) => Share::unserved(point, self.no_center(point), amount),
        };
        DemandId::all(self.problem.amounts().len()).zip(nearest.iter()).map(share).collect()
    }

    /// The shares of `plan` with travel alone as their cost, and what it is charged for moves.
    pub fn shares(
        &self,
        plan: &Allotment,
        rules: &Rules,
        nearest: &Shortlists,
    ) -> Result<(Vec<Share>, Total), Error> {
        let routed = |share: &&lbdd::Share| {
            share.center.is_none() && !nearest.get(share.demand.index()).is_empty()
        };
        let turned_away: Vec<DemandId> =
            plan.shares().iter().filter(routed).map(|share| share.demand).collect();
        let mut reasons = Vec::new();
        if !turned_away.is_empty() {
            let unlimited = self.ties.rules(None, None);
            let allowed = unlimited
                .apply(&*self.travel)?
                .cheapest(&Question::new(&vec![Cost::ZERO; plan.prices().len()], 1), &turned_away);
            reasons.extend(allowed.iter().map(|best| match best.first() {
                None => Unserved::Barred,
                Some(best) if self.study.max_cost.is_some_and(|most| best.cost() > most) => {
                    Unserved::TooFar
                }
                Some(_) => Unserved::AllFull,
            }));
        }
        let mut move_cost = Total::ZERO;
        let share = |&lbdd::Share { demand, center, amount, cost, .. }| {
            let Some(center) = center else {
                let reason = turned_away
                    .binary_search(&demand)
                    .map_or(self.no_center(demand), |place| reasons[place]);
                return Share::unserved(demand, reason, amount);
            };
            let charge = rules.move_charge(demand, center);
            move_cost += amount * charge;
            Share::served(demand, center, amount, cost - charge)
        };
        Ok((plan.shares().iter().map(share).collect(), move_cost))
    }

    /// The exact optimum at each of `charges` per move.
    pub fn trade_off(
        &self,
        charges: &[Cost],
        longest_nearest: Cost,
    ) -> Result<Vec<TradeOff>, Error> {
        let mut charges = charges.to_vec();
        if charges.is_empty() {
            let least = match self.run.unit {
                CostUnit::Minutes => 1000,
                CostUnit::Meters => 100_000,
                _ => 10i64.pow(longest_nearest.milli().max(100).ilog10() - 2),
            };
            charges = [0, 1, 2, 5, 10, 20, 50, 100, 200]
                .map(|times| Cost::from_milli(least * times).min(Cost::MAX_TRIP))
                .to_vec();
        }
        charges.sort_unstable();
        charges.dedup();
        let today = crate::earlier::seats_today(self);
        let point = |charge: Cost| {
            let rules = self.ties.rules(self.study.max_cost, Some(charge));
            let plan = self.optimum(&rules.apply(&*self.travel)?, &today)?;
            let movers = plan.shares().iter().filter(|share| {
                share.center.is_some() && !self.stays_today(share.demand, share.center)
            });
            let moved: Amount = movers.map(|share| share.amount).sum();
            let over = plan
                .loads()
                .into_iter()
                .zip(self.problem.centers())
                .map(|(load, center)| (load - center.capacity).max(Amount::ZERO));
            Ok(TradeOff::new(charge, moved, plan.travel() - moved * charge, over.sum()))
        };
        charges.into_iter().map(point).collect()
    }

    /// Rewords a heuristic's failure to meet minimum loads, which the exact optimum does meet.
    pub fn explain_heuristic(&self, error: lbdd::Error) -> Error {
        let lbdd::Error::Shortfall(short) = error else { return explain(error, &self.run) };
        let short = short.iter().map(|&(id, lack)| {
            format!("{} is {lack:#} short", words::center(&self.run.centers[id.index()]))
        });
        Error::NoPlan(format!(
            "the search found no plan with --whole or --contiguous that meets every min_load, though one exists without them: {}. Lower min_load",
            some_of(short)
        ))
    }
}
