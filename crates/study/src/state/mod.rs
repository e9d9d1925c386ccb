//! A study with one plan: what a workbench holds, and goes back to.

mod describe;
mod reopen;
mod solving;

use std::sync::Arc;

use catchment_streets::StreetStock;
use catchment_units::Total;

use crate::adjacency::Labels;
use crate::draw::{Draft, Tessellation};
use crate::instance::Instance;
use crate::load::Inputs;
use crate::progress::{TimingLine, Tracker};
use crate::stored::{Excess, FirstPlan, StoredPlan};
use crate::{Error, Outcome, Stage};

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
    /// What a change is made on.
    pub fn inputs(&self) -> &Inputs {
        self.inputs_as_read.as_ref().unwrap_or(&self.instance.inputs)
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
