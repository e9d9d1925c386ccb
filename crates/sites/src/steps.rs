//! Answers one count of a question, by as many searches as its kind needs.

use catchment_lbdd::{Amount, Cost, Total};
use catchment_units::Watch;

use crate::certificate::{ClaimedPlan, bounds, recompute};
use crate::instance::{ScoredPlan, SiteInstance};
use crate::pace::Pace;
use crate::request::Least;
use crate::scope::{Limits, Scope};
use crate::select::plan_by;
use crate::settled::Settled;
use crate::solver::{Brief, Solver};
use crate::task::Goal;
use crate::threshold::{Bisection, Threshold};
use crate::variants::SitePlan;
use crate::{Bounds, Certificate, Choice, Error, OptionId, RunnersUp};

/// The share of the effort with which each nearby count is tried after a refusal.
const EFFORT_PER_NEARBY_COUNT: f64 = 0.02;

pub(crate) struct CountStep {
    pub choice: Choice,
    pub solved: ScoredPlan,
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
        like: Option<&ScoredPlan>,
        pace: Pace,
    ) -> Result<CountStep, Error> {
        let Some(least) = self.least else {
            let settled = self.solver.solve(limits, self.brief(Goal::Best, 1.0), like, pace)?;
            self.unless_short(&settled)?;
            let certified = bounds(settled.for_cost.1, settled.for_served.1, None, 0);
            let proven = bounds(settled.least_cost, settled.most_served, None, 0);
            return Ok(CountStep {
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
        let claim = ClaimedPlan {
            plan: &settled.solved.plan,
            served: settled.served(instance),
            longest_trip,
        };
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
        Ok(CountStep { choice, solved: settled.solved, certificate, certified })
    }

    /// The same step with the best of `lists` taken, if one is known to be better and may be taken.
    pub fn exchanged(
        &self,
        limits: &Limits,
        step: &CountStep,
        lists: &[RunnersUp],
        watch: Watch,
    ) -> Result<Option<CountStep>, Error> {
        let instance = self.solver.instance;
        let site_variants = &*instance.site_variants;
        let plan_with = |of: OptionId, other: OptionId| {
            let [of, other] = [of, other].map(|option| option.index());
            let site = site_variants.variants[other].site;
            let mut plan = step.solved.plan.clone();
            plan[site_variants.variants[of].site] = site_variants.today_at(of);
            plan[site] =
                if site_variants.is_opening(other) { other } else { site_variants.empty(site) };
            plan
        };
        let is_affordable = |plan: &SitePlan| {
            !matches!(self.least, Some(Least::Money(_)))
                || site_variants.spent(plan) <= step.choice.spent.milli()
        };
        let others = lists.iter().flat_map(|list| list.others.iter().map(|it| (list.of, it)));
        let better = others
            .filter(|(_, it)| it.is_exact && (it.fewer_served, it.extra_cost) < Default::default())
            .map(|(of, it)| ((it.fewer_served, it.extra_cost), plan_with(of, it.option)));
        let Some((_, plan)) = better.filter(|it| is_affordable(&it.1)).min() else {
            return Ok(None);
        };

        let Choice { longest_trip, bounds: mut proven, .. } = step.choice;
        let solve = |instance: &SiteInstance| instance.solve(&plan, Some(&step.solved), watch);
        let solved = match longest_trip {
            Some(limit) => instance.limited_to(limit, solve)?,
            None => solve(instance)?,
        };
        let mut certified = step.certified;
        if solved.score.unserved != step.solved.score.unserved || self.least.is_some() {
            let served = instance.people - solved.score.unserved;
            let claim = ClaimedPlan { plan: &plan, served, longest_trip };
            certified =
                recompute(instance, (limits, self.least), &claim, &step.certificate, watch)?;
            proven.objective = proven.objective.max(certified.objective);
            proven.served = proven.served.min(certified.served);
            proven.longest_trip = proven.longest_trip.max(certified.longest_trip);
        }
        let choice = self.choice(&solved, longest_trip, proven);
        Ok(Some(CountStep { choice, solved, certificate: step.certificate.clone(), certified }))
    }

    fn brief(&self, goal: Goal, share: f64) -> Brief {
        Brief { goal, gap: self.gap, effort: self.effort * share }
    }

    fn bisection<'a>(
        &self,
        target: i64,
        grain: i64,
        value_of: &'a dyn Fn(&ScoredPlan) -> i64,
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
                    opened: instance.site_variants.opening_count(&first.solved.plan),
                    served: Amount::from_milli(first.served(instance)),
                    most: Amount::from_milli(first.most_served.min(most_served)),
                });
            }
        }
        let value_of = |solved: &ScoredPlan| match least {
            Least::Money(_) => instance.site_variants.spent(&solved.plan),
            _ => instance.site_variants.opening_count(&solved.plan) as i64,
        };
        let bisection = self.bisection(people, least.grain(&instance.site_variants), &value_of);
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
        like: Option<&ScoredPlan>,
        pace: Pace,
    ) -> Result<(Threshold, Settled), Error> {
        let instance = self.solver.instance;
        let brief = self.brief(Goal::MostServed, 0.3);
        let first = self.solver.solve(limits, brief, like, pace.part(0.0, 0.1))?;
        self.unless_short(&first)?;
        let people = first.served(instance);
        let solve_within = |limit: i64, brief: Brief, like: &ScoredPlan, pace: Pace| {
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
        let site_variants = &*self.solver.instance.site_variants;
        let brief = self.brief(Goal::Serve(0), EFFORT_PER_NEARBY_COUNT);
        let places = std::iter::successors(Some(0), |&place: &usize| {
            (place + 1 < counts.len()).then(|| (place + 1 + place / 4).min(counts.len() - 1))
        });
        for &count in places.filter_map(|place| counts.get(place)) {
            let scope = Scope::new(site_variants, &limits(count));
            if !pace.is_over()
                && plan_by(&scope, &scope.allowed, &vec![0.0; site_variants.variants.len()])
                    .is_some()
                && self.solver.solve(&limits(count), brief, None, pace)?.solved.score.short == 0
            {
                return Ok(Some(count));
            }
        }
        Ok(None)
    }

    fn choice(&self, solved: &ScoredPlan, longest_trip: Option<Cost>, bounds: Bounds) -> Choice {
        let instance = self.solver.instance;
        let site_variants = &*instance.site_variants;
        let open: Vec<OptionId> =
            site_variants.open(&solved.plan).into_iter().map(OptionId::new).collect();
        let opened: Vec<_> =
            open.iter().copied().filter(|it| site_variants.is_opening(it.index())).collect();
        let closings = solved.plan.iter().filter(|&&variant| site_variants.is_closing(variant));
        let mut closed: Vec<_> =
            closings.map(|&it| OptionId::new(site_variants.today_at(it))).collect();
        closed.sort_unstable();
        let served = Amount::from_milli(instance.people - solved.score.unserved);
        let objective = Total::from_micro(solved.score.cost);
        let spent = Cost::from_milli(site_variants.spent(&solved.plan));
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
            travel: solved.travel,
            overload: solved.overload,
            fixed_costs: Total::from_micro(site_variants.fixed_costs(&solved.plan)),
            spent,
            longest_trip,
            bounds,
        }
    }
}
