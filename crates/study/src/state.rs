//! A study with one plan: what a workbench holds, and goes back to.

use std::sync::Arc;

use catchment_lbdd::Saving;
use catchment_model::{Figures, Kind, Plan, Run, Scenario, match_by_id};
use catchment_units::Total;

use crate::choose::Field;
use crate::draw::{Canvas, draw, draw_and_free};
use crate::instance::Instance;
use crate::load::Inputs;
use crate::outcome::AllowedCosts;
use crate::progress::{Line, Tracker};
use crate::solve::Solution;
use crate::stored::{Excess, StoredPlan};
use crate::{Error, Outcome, Stage};

pub(crate) struct State {
    pub instance: Instance,
    pub outcome: Outcome,
    canvas: Option<Arc<Canvas>>,
    site_labels: Option<Vec<Option<catchment_units::CenterId>>>,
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
        let last_instance = last.map(|last| &last.instance);
        if inputs.awaits_choice()
            && let Some(field) =
                tracker.stage(Stage::Costs, |watch| Field::of(&inputs, last_instance, watch))?
        {
            return Self::with_sites(inputs, &field, before, drawing, tracker);
        }
        let instance =
            tracker.stage(Stage::Costs, |watch| Instance::new(inputs, last_instance, watch))?;
        Self::of(instance, last, before, drawing, tracker)
    }

    /// Chooses the sites of `field`, and solves `inputs` with those.
    fn with_sites(
        mut inputs: Inputs,
        field: &Field,
        before: Option<StoredPlan>,
        drawing: Drawing,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        let progress = tracker.progress;
        let before = match before {
            None => Self::plan_without_choice(&inputs, field, tracker)?,
            given => given,
        };
        let found = tracker.stage(Stage::Sites, |watch| {
            let mut found = field.search(progress, watch.part(0.0, 0.95))?;
            inputs.take(found.chosen.clone())?;
            found.probe(&inputs, field, watch.part(0.95, 1.0))?;
            Ok(found)
        })?;
        let instance = tracker
            .stage(Stage::Costs, |watch| Instance::new(inputs, Some(&field.instance), watch))?;
        let mut state = Self::of(instance, None, before, drawing, tracker)?;
        state.outcome.add_sites(found, field)?;
        Ok(state)
    }

    /// What a choice of sites is compared with: today's plan, or else the best with today's centers.
    /// `None` if there are no centers, or their minimum loads cannot be met.
    fn plan_without_choice(
        inputs: &Inputs,
        field: &Field,
        tracker: &mut Tracker,
    ) -> Result<Option<StoredPlan>, Error> {
        let Some(mut inputs) = inputs.before.as_deref().cloned() else { return Ok(None) };
        // The rules may name candidates.
        inputs
            .centers
            .not_chosen
            .extend(field.pool.rows().skip(field.pool.existing).map(|it| it.id.clone()));
        inputs.rules.contiguous = false;
        inputs.rules.trade_off = None;
        inputs.rules.write_costs = false;
        let instance = tracker
            .stage(Stage::Costs, |watch| Instance::new(inputs, Some(&field.instance), watch))?;
        let state = match Self::of(instance, None, None, Drawing::OnRequest, tracker) {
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
        drawing: Drawing,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        let same_places = last.filter(|last| Arc::ptr_eq(&last.instance.travel, &instance.travel));
        let kept = same_places.and_then(|last| last.canvas.clone());
        let canvas = || kept.clone().or_else(|| Canvas::new(&instance).map(Arc::new));
        let totals_before = before.as_ref().map(|before| before.totals.clone());
        let (mut outcome, canvas, site_labels, times) = tracker.stage(Stage::Solve, |watch| {
            let (mut solution, canvas) = instance.solve(before, canvas, watch)?;
            let site_labels = solution.site_labels.take();
            let times = [(Line::Solve, solution.solving), (Line::Search, solution.searching)];
            Ok((describe(&instance, solution, last)?, canvas, site_labels, times))
        })?;
        times.into_iter().for_each(|(line, time)| tracker.clock.set_apart(line, time));
        let canvas = canvas.or(kept);
        if let Some(before) = totals_before {
            let after = outcome.figures.chosen.totals.clone();
            outcome.run.scenarios =
                vec![Scenario::new("Before", before), Scenario::new("After", after)];
        }
        outcome.clock = tracker.clock;
        let mut state = Self { instance, outcome, canvas, site_labels, drawn: Drawn::Nothing };
        if drawing == Drawing::Always {
            state.draw(tracker)?;
        }
        Ok(state)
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
        tracker.stage_on(Line::Zones, Stage::Export, |watch| {
            let (run, labels) = (&mut self.outcome.run, self.site_labels.as_deref());
            if wanted == Drawn::All {
                return draw(&self.instance, &mut self.canvas, run, labels, watch);
            }
            self.canvas = self.canvas.take().or_else(|| Canvas::new(&self.instance).map(Arc::new));
            let Some(canvas) = &self.canvas else { return Ok(()) };
            watch.reached(0.3)?;
            run.chosen.zones = canvas.chosen_zones(&self.instance, run, labels);
            Ok(())
        })?;
        self.outcome.clock = tracker.clock;
        self.drawn = wanted;
        Ok(())
    }

    /// The outcome with its zones.
    pub fn into_drawn_outcome(self, tracker: &mut Tracker) -> Result<Outcome, Error> {
        let Self { instance, mut outcome, canvas, site_labels, drawn } = self;
        if drawn < Drawn::All {
            tracker.stage_on(Line::Zones, Stage::Export, |watch| {
                draw_and_free(instance, canvas, &mut outcome.run, site_labels.as_deref(), watch)
            })?;
        }
        outcome.clock = tracker.clock;
        Ok(outcome)
    }

    /// The plan as a what-if starts from it.
    pub fn plan(&self) -> StoredPlan {
        let Outcome { run, figures, .. } = &self.outcome;
        let mut centers = run.centers.clone();
        if self.drawn >= Drawn::Zones {
            centers
                .iter_mut()
                .zip(run.colors())
                .for_each(|(center, color)| center.color = Some(color));
        } else if let Some(earlier) = &run.earlier {
            // Colors come from zones, so those of the last plan that was drawn are passed on.
            for (center, was) in centers.iter_mut().zip(match_by_id(&run.centers, &earlier.centers))
            {
                center.color = was.and_then(|was| earlier.centers[was.index()].color.clone());
            }
        }
        let zones = run.chosen.zones.iter();
        StoredPlan {
            zones: zones
                .map(|zone| (centers[zone.center.index()].id.clone(), zone.area.clone()))
                .collect(),
            centers,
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
    let (assumptions, mut warnings) = instance.notes.clone().into_lists();
    warnings.extend(solution.warnings);

    let mut run = Run::default();
    run.title = study.title.clone().unwrap_or_else(|| "Catchment zones".to_owned());
    run.illustrative.clone_from(&study.illustrative);
    run.sketch = instance.notes.sketch.as_ref().map(ToString::to_string);
    run.unit = study.unit();
    run.command = "catchment run study.toml --out repeated".to_owned();
    run.assumptions = assumptions;
    run.warnings = warnings.iter().map(ToString::to_string).collect();
    run.centers.clone_from(&instance.centers);
    for ((center, price), saving) in
        run.centers.iter_mut().zip(solution.prices).zip(solution.savings)
    {
        center.price = price;
        match saving {
            Saving::Of(saving) => center.saving = saving,
            Saving::ServesMore => center.serves_more = true,
        }
    }
    run.center_columns = instance.inputs.centers.columns();
    run.demand = match last.filter(|last| Arc::ptr_eq(&last.instance.travel.people, &travel.people))
    {
        Some(last) => last.outcome.run.demand.clone(),
        None => travel.people.to_demand(),
    };
    run.chosen = Plan::new(solution.shares);
    run.nearest = Plan::new(instance.nearest_shares());
    run.earlier = solution.earlier;
    run.move_cost = solution.move_cost;
    run.optimal = solution.optimal;
    run.lower_bound = solution.lower_bound;
    run.might_serve_more = solution.might_serve_more;
    run.trade_off = solution.trade_off;

    let figures = Figures::of(&run)?;
    let costs =
        study.write_costs.then(|| AllowedCosts { travel: travel.clone(), rules: instance.rules() });
    let mut record = instance.inputs.record.clone();
    let junctions = travel.geography.as_ref().map(|it| it.connections.node_count());
    warnings.extend(record.settle_layers(junctions.map_or(0, |it| it + run.chosen.shares.len())));
    Ok(Outcome::new(record, run, figures, warnings, costs))
}
