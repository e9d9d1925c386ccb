//! A study with one plan: what a workbench holds, and goes back to.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use catchment_lbdd::Saving;
use catchment_model::{BusRule, Figures, Kind, Plan, Pricing, Run, Scenario, Seat, Today};
use catchment_streets::StreetStock;
use catchment_units::{Cost, Total};

use crate::adjacency::{Adjacency, Labels};
use crate::choose::SiteProblem;
use crate::draw::{Draft, Tessellation, street_stock};
use crate::instance::Instance;
use crate::load::Inputs;
use crate::outcome::AllowedCosts;
use crate::progress::{TimingLine, Tracker};
use crate::rules::{balances, feeders, people_outside};
use crate::solve::{Solution, band_warnings};
use crate::stored::{Excess, FirstPlan, Reopened, StoredPlan};
use crate::travel::{Spots, nobody_rides};
use crate::{Error, Outcome, Stage, Study};

pub(crate) struct State {
    pub instance: Instance,
    pub outcome: Outcome,
    /// What this version reads in the files of a stored run, if that has other centers or people.
    inputs_as_read: Option<Inputs>,
    tessellation: Option<Arc<Tessellation>>,
    /// If they were listed ahead of drawing.
    streets: Option<StreetStock>,
    /// The zone of all the ground, if a search has decided that.
    labels: Option<Labels>,
    drawn: Drawn,
}

/// How much of a run has been drawn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Drawn {
    Nothing,
    /// Those of the chosen plan.
    Zones,
    All,
}

/// When zones are drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Drawing {
    OnRequest,
    /// On a request that is sure to come.
    Soon,
    /// With every plan.
    Always,
}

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

    /// The run in `folder`, which `inputs` are those of. Nothing is solved.
    pub fn reopen(
        folder: &Path,
        study: &Study,
        inputs: Inputs,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        let mut stored = Reopened::read(folder, study, &inputs.people)?;
        let what_ifs = study.what_if.len();
        let first = match what_ifs > 1 && !inputs.has_current_plan() {
            true => Some(
                FirstPlan::read(folder, what_ifs)?
                    .map_or_else(|| Self::solve_first_run(study, tracker), Ok)?,
            ),
            false => None,
        };
        let (inputs, inputs_as_read) = match stored.own_inputs(&inputs)? {
            Some(own) => (own, Some(inputs)),
            None => (inputs, None),
        };
        let mut instance =
            tracker.stage(Stage::Costs, |watch| Instance::new(inputs, None, watch))?;
        let mut outcome = tracker.stage(Stage::Solve, |watch| {
            let solution = stored.solution(&mut instance, first)?;
            let mut outcome = describe(&instance, solution, None)?;
            stored.complete(&mut outcome, &instance, watch)?;
            Ok(outcome)
        })?;
        outcome.clock = tracker.clock;
        Ok(Self {
            instance,
            outcome,
            inputs_as_read,
            tessellation: None,
            streets: None,
            labels: None,
            drawn: Drawn::Zones,
        })
    }

    /// What a change is made on.
    pub fn inputs(&self) -> &Inputs {
        self.inputs_as_read.as_ref().unwrap_or(&self.instance.inputs)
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

    /// Gives the run its zones, unless it has them or has no map.
    pub fn draw(&mut self, tracker: &mut Tracker) -> Result<(), Error> {
        self.draw_up_to(Drawn::All, tracker)
    }

    pub fn draw_up_to(&mut self, wanted: Drawn, tracker: &mut Tracker) -> Result<(), Error> {
        if self.drawn >= wanted {
            return Ok(());
        }
        tracker.clock = self.outcome.clock;
        tracker.stage_on(TimingLine::Zones, Stage::Export, |watch| {
            let Outcome { run, figures, .. } = &mut self.outcome;
            let labels = self.labels.as_deref();
            if wanted == Drawn::All {
                let known = self.tessellation.clone();
                let draft = Draft::new(
                    &self.instance,
                    (known.as_deref(), self.streets.take()),
                    run,
                    labels,
                );
                let keep = |made| self.tessellation = Some(made);
                return draft.map_or(Ok(()), |it| it.draw(known, keep, (run, figures), watch));
            }
            let new = || Tessellation::new(&self.instance).map(Arc::new);
            self.tessellation = self.tessellation.take().or_else(new);
            let Some(tessellation) = &self.tessellation else { return Ok(()) };
            watch.reached(0.3)?;
            tessellation.draw_chosen(&self.instance, run, labels);
            Ok(())
        })?;
        self.outcome.clock = tracker.clock;
        self.drawn = wanted;
        Ok(())
    }

    /// The outcome with its zones. Each part of the state is dropped once drawing is done with it.
    pub fn into_drawn_outcome(self, tracker: &mut Tracker) -> Result<Outcome, Error> {
        let Self { instance, mut outcome, tessellation, streets, labels, drawn, .. } = self;
        if drawn < Drawn::All {
            tracker.stage_on(TimingLine::Zones, Stage::Export, |watch| {
                let Outcome { run, figures, .. } = &mut outcome;
                let draft = Draft::new(
                    &instance,
                    (tessellation.as_deref(), streets),
                    run,
                    labels.as_deref(),
                );
                drop(instance);
                draft.map_or(Ok(()), |it| it.draw(tessellation, drop, (run, figures), watch))
            })?;
        }
        outcome.clock = tracker.clock;
        Ok(outcome)
    }

    /// For a chain of what-ifs from before format 4, which did not store its first plan.
    pub fn solve_first_run(study: &Study, tracker: &mut Tracker) -> Result<FirstPlan, Error> {
        let (inputs, _) = Inputs::load(study, tracker)?;
        let Run { centers, chosen, demand, .. } =
            Self::new(inputs, None, None, Drawing::OnRequest, tracker)?.outcome.run;
        let seats = chosen.shares.iter().filter_map(Seat::of).collect();
        Ok(FirstPlan::of(&Today { centers, seats, ..Today::default() }, &demand.ids))
    }

    /// The plan as a what-if starts from it.
    pub fn plan(&self) -> StoredPlan {
        let Outcome { run, figures, .. } = &self.outcome;
        let centers = run.centers.clone();
        // Colors come from zones, so those of the last plan that was drawn are passed on.
        let mut colors = match self.drawn >= Drawn::Zones {
            true => catchment_export::colors_of(run).into_iter().map(Some).collect(),
            false => run.kept_colors.clone(),
        };
        colors.resize(centers.len(), None);
        let zones = run.chosen.zones.iter();
        let inputs = &self.instance.inputs;
        let is_chain = !inputs.record.what_if.is_empty() && !inputs.has_current_plan();
        StoredPlan {
            first: run
                .today
                .as_ref()
                .filter(|_| is_chain)
                .map(|it| FirstPlan::of(it, &run.demand.ids)),
            zones: zones
                .map(|zone| (centers[zone.center.index()].id.clone(), zone.area.clone()))
                .collect(),
            centers,
            colors,
            prices: run.pricing.iter().map(|it| it.price).collect(),
            demand_ids: run.demand.ids.clone(),
            shares: run.chosen.shares.clone(),
            totals: figures.chosen.totals.clone(),
            excess: Excess::new(
                figures.chosen.totals.objective.map(Total::to_f64),
                figures.lower_bound.map(Total::to_f64),
                Some(run.might_serve_more.to_f64()),
            ),
        }
    }
}

/// The run and its figures, without zones.
fn describe(
    instance: &Instance,
    solution: Solution,
    last: Option<&State>,
) -> Result<Outcome, Error> {
    let (study, travel) = (instance.study(), &instance.travel);
    let people = &instance.inputs.people;
    let mut notes = instance.notes.clone();
    notes.add(&solution.notes);

    let mut run = Run::default();
    run.is_personal = study.map.is_some() && people.is_personal();
    run.notes_on_homes = std::mem::take(&mut notes.naming_homes);
    let (assumptions, mut warnings) = notes.into_lists();
    run.title = study.title.clone().unwrap_or_else(|| Run::UNTITLED.to_owned());
    crate::wording::add_to(&mut run, &instance.inputs);
    run.illustrative.clone_from(&study.illustrative);
    run.sketch = instance.notes.sketch.as_ref().map(ToString::to_string);
    run.unit = study.unit();
    run.command = "catchment run study.toml --out repeated".to_owned();
    run.assumptions = assumptions;
    run.centers.clone_from(&instance.centers);
    let pricing = |(price, saving)| match saving {
        Saving::Of(saving) => Pricing { price, saving, serves_more: false },
        Saving::ServesMore => Pricing { price, saving: Cost::ZERO, serves_more: true },
    };
    run.pricing = solution.prices.into_iter().zip(solution.savings).map(pricing).collect();
    run.kept_colors = solution.kept_colors;
    run.center_columns = instance.inputs.centers.columns();
    run.demand = match last.filter(|last| Arc::ptr_eq(&last.instance.inputs.people, people)) {
        Some(last) => last.outcome.run.demand.clone(),
        None => people.to_demand(),
    };
    run.chosen = Plan::new(solution.shares);
    run.nearest = Plan::new(instance.nearest_shares()?);
    run.today = solution.today;
    if instance.blocks().is_none() {
        run.whole_areas = solution.whole_areas;
    }
    run.earlier = solution.earlier;
    run.move_cost = solution.move_cost;
    run.optimal = solution.optimal;
    run.lower_bound = solution.lower_bound;
    run.might_serve_more = solution.might_serve_more;
    run.trade_off = solution.trade_off;

    run.measure_prices = solution.measure_prices;
    run.balances = balances(study, &run.demand);
    run.without_balance = solution.without_balance;
    run.bus =
        study.bus_beyond.map(|beyond| BusRule { beyond, cost: study.bus_cost.unwrap_or_default() });
    run.feeders = feeders(&instance.inputs);

    let figures = Figures::of(&run)?;
    if study.has_measures() {
        run.optimal &= figures.chosen.totals.objective == run.lower_bound;
    }
    warnings.extend(band_warnings(&run, &figures));
    if let Some(feeders) = &run.feeders {
        warnings.extend(people_outside(feeders, &run.demand.amounts)?);
    }
    warnings.extend(nobody_rides(&run));
    run.warnings = warnings.iter().map(ToString::to_string).collect();
    let costs =
        study.write_costs.then(|| AllowedCosts { travel: travel.clone(), rules: instance.rules() });
    let mut record = instance.inputs.record.clone();
    let junctions = travel.geography.as_ref().map(|it| it.connections.junction_count());
    warnings.extend(record.settle_layers(junctions.map_or(0, |it| it + run.chosen.shares.len())));
    Ok(Outcome::new(record, run, figures, warnings, costs))
}
