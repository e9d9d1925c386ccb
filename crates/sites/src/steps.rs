//! Answers one count of a question, by as many searches as its kind needs.

use catchment_lbdd::{Amount, Cost, Total};
use catchment_units::Watch;

use crate::certificate::{Claim, bounds, recompute};
use crate::instance::{Instance, Solved};
use crate::menu::Plan;
use crate::pace::Pace;
use crate::request::Least;
use crate::scope::{Limits, Scope};
use crate::select::plan_by;
use crate::settled::Settled;
use crate::solver::{Brief, Solver};
use crate::task::Goal;
use crate::threshold::{Bisection, Threshold};
use crate::{Bounds, Certificate, Choice, Error, OptionId, RunnersUp};

/// The share of the effort with which each nearby count is tried after a refusal.
const EFFORT_PER_NEARBY_COUNT: f64 = 0.02;

pub(crate) struct Step {
    pub choice: Choice,
    pub solved: Solved,
    pub certificate: Certificate,
    pub certified: Bounds,
}

pub(crate) struct Asker<'a> {
    pub solver: &'a Solver<'a>,
    pub least: Option<Least>,
    /// About how many centers will be open.
    pub centers: usize,
    pub gap: f64,
    pub effort: f64,
}

impl Asker<'_> {
    pub fn answer(
        &self,
        limits: &Limits,
        like: Option<&Solved>,
        pace: Pace,
    ) -> Result<Step, Error> {
        let Some(least) = self.least else {
            let settled = self.solver.solve(limits, self.brief(Goal::Best, 1.0), like, pace)?;
            self.unless_short(&settled)?;
            let certified = bounds(settled.for_cost.1, settled.for_served.1, None, 0);
            let proven = bounds(settled.least_cost, settled.most_served, None, 0);
            return Ok(Step {
                choice: self.choice(&settled.solved, None, proven),
                solved: settled.solved,
                certificate: Certificate {
                    served: settled.for_served.0,
                    objective: settled.for_cost.0,
                    refutation: None,
                },
                certified,
            });
        };
        let (threshold, settled) = match least {
            Least::Count(people) | Least::Money(people) => {
                self.serve(limits, least, people, pace.part(0.0, 0.95))?
            }
            Least::LongestTrip => self.minimax(limits, like, pace.part(0.0, 0.95))?,
        };
        let instance = self.solver.instance;
        let longest_trip =
            (least == Least::LongestTrip).then_some(Cost::from_milli(threshold.value));
        let claim =
            Claim { plan: &settled.solved.plan, served: settled.served(instance), longest_trip };
        let certificate = Certificate {
            served: settled.for_served.0,
            objective: settled.for_cost.0,
            refutation: threshold.refutation,
        };
        let watch = pace.watch().part(0.95, 1.0);
        let certified = recompute(instance, (limits, self.least), &claim, &certificate, watch)?;
        let proven = bounds(
            settled.least_cost.max(certified.objective.micro()),
            settled.most_served.min(certified.served.milli()),
            self.least,
            threshold.bound,
        );
        let choice = self.choice(&settled.solved, longest_trip, proven);
        Ok(Step { choice, solved: settled.solved, certificate, certified })
    }

    /// The same step with the best of `lists` taken, if one is known to be better and may be taken.
    pub fn exchanged(
        &self,
        limits: &Limits,
        step: &Step,
        lists: &[RunnersUp],
        watch: Watch,
    ) -> Result<Option<Step>, Error> {
        let instance = self.solver.instance;
        let menu = &*instance.menu;
        let plan_with = |of: OptionId, other: OptionId| {
            let [of, other] = [of, other].map(|option| option.index());
            let site = menu.variants[other].site;
            let mut plan = step.solved.plan.clone();
            plan[menu.variants[of].site] = menu.today_at(of);
            plan[site] = if menu.is_opening(other) { other } else { menu.empty(site) };
            plan
        };
        let is_affordable = |plan: &Plan| {
            !matches!(self.least, Some(Least::Money(_)))
                || menu.spent(plan) <= step.choice.spent.milli()
        };
        let others = lists.iter().flat_map(|list| list.others.iter().map(|it| (list.of, it)));
        let better = others
            .filter(|(_, it)| it.is_exact && (it.fewer_served, it.extra_cost) < Default::default())
            .map(|(of, it)| ((it.fewer_served, it.extra_cost), plan_with(of, it.option)));
        let Some((_, plan)) = better.filter(|it| is_affordable(&it.1)).min() else {
            return Ok(None);
        };

        let Choice { longest_trip, bounds: mut proven, .. } = step.choice;
        let solve = |instance: &Instance| instance.solve(&plan, Some(&step.solved), watch);
        let solved = match longest_trip {
            Some(limit) => instance.limited_to(limit, solve)?,
            None => solve(instance)?,
        };
        let mut certified = step.certified;
        if solved.score.unserved != step.solved.score.unserved || self.least.is_some() {
            let served = instance.people - solved.score.unserved;
            let claim = Claim { plan: &plan, served, longest_trip };
            certified =
                recompute(instance, (limits, self.least), &claim, &step.certificate, watch)?;
            proven.objective = proven.objective.max(certified.objective);
            proven.served = proven.served.min(certified.served);
            proven.longest_trip = proven.longest_trip.max(certified.longest_trip);
        }
        let choice = self.choice(&solved, longest_trip, proven);
        Ok(Some(Step { choice, solved, certificate: step.certificate.clone(), certified }))
    }

    fn brief(&self, goal: Goal, share: f64) -> Brief {
        Brief { goal, gap: self.gap, effort: self.effort * share }
    }

    fn bisection<'a>(
        &self,
        target: i64,
        grain: i64,
        value_of: &'a dyn Fn(&Solved) -> i64,
    ) -> Bisection<'a> {
        let people = self.solver.instance.people;
        Bisection { target, people, grain, gap: self.gap, effort: self.effort, value_of }
    }

    fn serve(
        &self,
        limits: &Limits,
        least: Least,
        people: i64,
        pace: Pace,
    ) -> Result<(Threshold, Settled), Error> {
        let (solver, instance) = (self.solver, self.solver.instance);
        let goal = Goal::Serve(people);
        let mut first = solver.solve(limits, self.brief(goal, 0.3), None, pace.part(0.0, 0.1))?;
        if first.served(instance) < people {
            let brief = self.brief(Goal::MostServed, 0.5);
            let most_served = first.most_served;
            first = solver.solve(limits, brief, Some(&first.solved), pace.part(0.1, 0.1))?;
            self.unless_short(&first)?;
            if first.served(instance) < people {
                return Err(Error::ShareOutOfReach {
                    asked: Amount::from_milli(people),
                    opened: instance.menu.opening_count(&first.solved.plan),
                    served: Amount::from_milli(first.served(instance)),
                    most: Amount::from_milli(first.most_served.min(most_served)),
                });
            }
        }
        let value_of = |solved: &Solved| match least {
            Least::Money(_) => instance.menu.spent(&solved.plan),
            _ => instance.menu.opening_count(&solved.plan) as i64,
        };
        let bisection = self.bisection(people, least.grain(&instance.menu), &value_of);
        let threshold =
            bisection.run(first.solved, pace.part(0.1, 0.6), |most, like, effort, pace| {
                solver.solve(
                    &least.held_to(limits, most),
                    Brief { goal, gap: 0.0, effort },
                    Some(like),
                    pace,
                )
            })?;
        let limits = least.held_to(limits, threshold.value);
        let brief = self.brief(Goal::Best, 0.5);
        let settled = solver.solve(&limits, brief, Some(&threshold.solved), pace.part(0.6, 1.0))?;
        Ok((threshold, settled))
    }

    fn minimax(
        &self,
        limits: &Limits,
        like: Option<&Solved>,
        pace: Pace,
    ) -> Result<(Threshold, Settled), Error> {
        let instance = self.solver.instance;
        let brief = self.brief(Goal::MostServed, 0.3);
        let first = self.solver.solve(limits, brief, like, pace.part(0.0, 0.1))?;
        self.unless_short(&first)?;
        let people = first.served(instance);
        let solve_within = |limit: i64, brief: Brief, like: &Solved, pace: Pace| {
            instance.limited_to(Cost::from_milli(limit), |limited| {
                let must_serve_all = people >= instance.reachable_people();
                let watch = pace.watch().part(0.0, 0.2);
                let solver = Solver::new(limited, self.centers, must_serve_all, watch)?;
                solver.solve(limits, brief, Some(like), pace.part(0.2, 1.0))
            })
        };
        let bisection = self.bisection(people, 1, &|solved| solved.longest_trip.milli());
        let threshold =
            bisection.run(first.solved, pace.part(0.1, 0.7), |limit, like, effort, pace| {
                solve_within(
                    limit,
                    Brief { goal: Goal::Serve(people), gap: 0.0, effort },
                    like,
                    pace,
                )
            })?;
        let brief = self.brief(Goal::Best, 0.5);
        let last = solve_within(threshold.value, brief, &threshold.solved, pace.part(0.7, 1.0))?;
        Ok((
            threshold,
            Settled { most_served: first.most_served, for_served: first.for_served, ..last },
        ))
    }

    fn unless_short(&self, settled: &Settled) -> Result<(), Error> {
        if settled.solved.score.short == 0 {
            return Ok(());
        }
        let short = settled.solved.short.clone();
        Err(Error::MinLoads { short, is_proven: settled.most_served < 0, open: None, close: None })
    }

    /// The nearest of `counts` that is found to meet the minimum loads, in ever wider steps.
    pub fn nearest_count(
        &self,
        counts: &[usize],
        limits: impl Fn(usize) -> Limits,
        pace: Pace,
    ) -> Result<Option<usize>, Error> {
        let menu = &*self.solver.instance.menu;
        let brief = self.brief(Goal::Serve(0), EFFORT_PER_NEARBY_COUNT);
        let places = std::iter::successors(Some(0), |&place: &usize| {
            (place + 1 < counts.len()).then(|| (place + 1 + place / 4).min(counts.len() - 1))
        });
        for &count in places.filter_map(|place| counts.get(place)) {
            let scope = Scope::new(menu, &limits(count));
            if !pace.is_over()
                && plan_by(&scope, &scope.allowed, &vec![0.0; menu.variants.len()]).is_some()
                && self.solver.solve(&limits(count), brief, None, pace)?.solved.score.short == 0
            {
                return Ok(Some(count));
            }
        }
        Ok(None)
    }

    fn choice(&self, solved: &Solved, longest_trip: Option<Cost>, bounds: Bounds) -> Choice {
        let instance = self.solver.instance;
        let menu = &*instance.menu;
        let open: Vec<OptionId> = menu.open(&solved.plan).into_iter().map(OptionId::new).collect();
        let opened: Vec<_> =
            open.iter().copied().filter(|it| menu.is_opening(it.index())).collect();
        let closings = solved.plan.iter().filter(|&&variant| menu.is_closing(variant));
        let mut closed: Vec<_> = closings.map(|&it| OptionId::new(menu.today_at(it))).collect();
        closed.sort_unstable();
        let served = Amount::from_milli(instance.people - solved.score.unserved);
        let objective = Total::from_micro(solved.score.cost);
        let spent = Cost::from_milli(menu.spent(&solved.plan));
        let above = (objective - bounds.objective).micro();
        Choice {
            optimal: above == 0
                && bounds.served == served
                && bounds.opened.is_none_or(|least| least == opened.len())
                && bounds.spent.is_none_or(|least| least == spent)
                && bounds.longest_trip == longest_trip,
            gap: if above == 0 { 0.0 } else { above as f64 / objective.micro() as f64 },
            open,
            opened,
            closed,
            served,
            objective,
            fixed_costs: Total::from_micro(menu.fixed_costs(&solved.plan)),
            spent,
            longest_trip,
            bounds,
        }
    }
}
