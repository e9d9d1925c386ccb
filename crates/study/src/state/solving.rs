//! From inputs to a state: costs, any choice of sites, and the plan.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use catchment_model::{Kind, Scenario};

use super::describe::describe;
use super::{Drawing, Drawn, State};
use crate::adjacency::Adjacency;
use crate::choose::SiteProblem;
use crate::draw::{Tessellation, street_stock};
use crate::instance::Instance;
use crate::load::Inputs;
use crate::progress::{TimingLine, Tracker};
use crate::stored::StoredPlan;
use crate::travel::Spots;
use crate::{Error, Outcome, Stage};

impl State {
    /// Connects and solves `inputs`. `last` only saves work, while `before` is the plan that people
    /// are moved from.
    pub fn new(
        inputs: Inputs,
        last: Option<&Self>,
        before: Option<StoredPlan>,
        drawing: Drawing,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        let mut state = Self::solved(inputs, last, before, drawing, tracker)?;
        if drawing == Drawing::Always {
            state.draw(tracker)?;
        }
        Ok(state)
    }

    fn solved(
        inputs: Inputs,
        last: Option<&Self>,
        mut before: Option<StoredPlan>,
        drawing: Drawing,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        if let Some((before, factor)) = before.as_mut().zip(inputs.last_scaling()) {
            before.spread_areas_over(&inputs.people);
            before.multiply(factor);
        }
        let last_instance = last.map(|last| &last.instance);
        if inputs.awaits_choice()
            && let Some(site_problem) = tracker
                .stage(Stage::Costs, |watch| SiteProblem::of(&inputs, last_instance, watch))?
        {
            return Self::with_sites(inputs, &site_problem, before, tracker);
        }
        let streets = |inputs: &Inputs, spots: &Spots| {
            (drawing != Drawing::OnRequest).then(|| street_stock(inputs, spots))?
        };
        let (instance, streets) = tracker.stage(Stage::Costs, |watch| {
            Instance::new_beside(inputs, last_instance, watch, streets)
        })?;
        Ok(Self { streets, ..Self::of(instance, last, before, tracker)? })
    }

    /// Chooses the sites of `site_problem`, and solves `inputs` with those.
    fn with_sites(
        inputs: Inputs,
        site_problem: &SiteProblem,
        before: Option<StoredPlan>,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        /// So many choices are tried, if whole points cannot meet the minimum loads of the best.
        const ATTEMPTS: usize = 12;
        let progress = tracker.progress;
        let before = match before {
            None => Self::plan_without_choice(&inputs, site_problem, tracker)?,
            given => given,
        };
        let mut to_avoid = VecDeque::from([Vec::new()]);
        let mut shortfalls = Vec::new();
        loop {
            let Some(avoided) = to_avoid.pop_front().filter(|_| shortfalls.len() < ATTEMPTS) else {
                return Err(shortfalls.swap_remove(0));
            };
            let mut inputs = inputs.clone();
            let found = tracker.stage(Stage::Sites, |watch| {
                let mut found = site_problem.search(&avoided, progress, watch.part(0.0, 0.95))?;
                inputs.take(found.chosen.clone())?;
                found.probe(&inputs, site_problem, watch.part(0.95, 1.0))?;
                Ok(found)
            });
            let found = match found {
                // The question has no answer without those.
                Err(error)
                    if !avoided.is_empty()
                        && matches!(
                            error.notice().kind(),
                            Kind::NoPlan | Kind::Shortfall | Kind::Options
                        ) =>
                {
                    continue;
                }
                found => found?,
            };
            let instance = tracker.stage(Stage::Costs, |watch| {
                Instance::new(inputs, Some(&site_problem.instance), watch)
            })?;
            match Self::of(instance, None, before.clone(), tracker) {
                Err(error) if error.notice().kind() == Kind::Shortfall => shortfalls.push(error),
                state => {
                    let mut state = state?;
                    state.outcome.add_sites(found, site_problem)?;
                    return Ok(state);
                }
            }
            to_avoid.extend(found.open().into_iter().map(|it| [&avoided[..], &[it]].concat()));
        }
    }

    /// What a choice of sites is compared with: today's plan, or else the best with today's centers.
    /// `None` if there are no centers, or their minimum loads cannot be met.
    fn plan_without_choice(
        inputs: &Inputs,
        site_problem: &SiteProblem,
        tracker: &mut Tracker,
    ) -> Result<Option<StoredPlan>, Error> {
        let Some(mut inputs) = inputs.before.as_deref().cloned() else { return Ok(None) };
        // The rules may name candidates.
        inputs.centers.not_chosen.extend(
            site_problem.pool.rows().skip(site_problem.pool.existing).map(|it| it.id.clone()),
        );
        inputs.rules.contiguous = inputs.rules.charges_for_borders();
        inputs.rules.trade_off = None;
        inputs.rules.write_costs = false;
        let instance = tracker.stage(Stage::Costs, |watch| {
            Instance::new(inputs, Some(&site_problem.instance), watch)
        })?;
        let state = match Self::of(instance, None, None, tracker) {
            Err(error) if error.notice().kind() == Kind::Shortfall => return Ok(None),
            state => state?,
        };
        let (mut plan, Outcome { run, figures, .. }) = (state.plan(), &state.outcome);
        if let Some((today, figures)) = run.earlier.as_ref().zip(figures.earlier.as_ref()) {
            plan.shares.clone_from(&today.plan.shares);
            plan.totals = figures.totals.clone();
        }
        Ok(Some(plan))
    }

    fn of(
        instance: Instance,
        last: Option<&Self>,
        before: Option<StoredPlan>,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        let areas = |instance: &Instance| instance.areas.as_ref().map(Arc::as_ptr);
        let same_places = last.filter(|last| {
            Arc::ptr_eq(&last.instance.travel, &instance.travel)
                && areas(&last.instance) == areas(&instance)
        });
        let mut tessellation = same_places.and_then(|last| last.tessellation.clone());
        let totals_before = before.as_ref().map(|before| before.totals.clone());
        let (mut outcome, labels, times) = tracker.stage(Stage::Solve, |watch| {
            let begun = Instant::now();
            let is_contiguous = instance.study().contiguous;
            if is_contiguous && tessellation.is_none() {
                tessellation = Tessellation::new(&instance).map(Arc::new);
            }
            let laying_out = if is_contiguous { begun.elapsed() } else { Duration::ZERO };
            let ground = tessellation.as_deref().filter(|_| is_contiguous);
            let mut solution =
                instance.solve(before, ground.map(|it| it as &dyn Adjacency), watch)?;
            let labels = solution.labels.take();
            let times = [
                (TimingLine::Solve, solution.solving),
                (TimingLine::Search, laying_out + solution.searching),
            ];
            Ok((describe(&instance, solution, last)?, labels, times))
        })?;
        times.into_iter().for_each(|(line, time)| tracker.clock.set_apart(line, time));
        if let Some(mut before) = totals_before {
            if let Some(scaled) = outcome
                .figures
                .earlier
                .as_ref()
                .filter(|_| instance.inputs.last_scaling().is_some())
            {
                before.clone_from(&scaled.totals);
            }
            before.moved_from_today = None;
            let after = outcome.figures.chosen.totals.clone();
            outcome.run.scenarios =
                vec![Scenario::new("Before", before), Scenario::new("After", after)];
        }
        outcome.clock = tracker.clock;
        Ok(Self {
            instance,
            outcome,
            inputs_as_read: None,
            tessellation,
            streets: None,
            labels,
            drawn: Drawn::Nothing,
        })
    }
}
