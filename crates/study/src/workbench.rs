//! An open study.

use std::path::Path;
use std::sync::Arc;

use catchment_model::{Figures, Notice, Run, Zones};

use crate::load::{Extract, Inputs};
use crate::progress::Tracker;
use crate::state::{Drawing, Drawn, State};
use crate::stored::{FirstPlan, StoredPlan};
use crate::{Change, Error, Outcome, Progress, SiteQuestion, Study};

/// An open study. It keeps its map and its costs, takes one change after another, and can undo them.
///
/// It always holds a plan with its figures. Zones are drawn, and files written, only on request.
/// A step that fails or is cancelled leaves it as it was.
pub struct Workbench {
    extract: Option<Arc<Extract>>,
    state: State,
    /// What [`undo`](Self::undo) goes back to, oldest first.
    history: Vec<State>,
}

impl Workbench {
    /// Reads the inputs, and finds and proves the plan, after any what-ifs that `study` lists.
    ///
    /// To open a run folder, pass what [`Study::load`] reads from it. The workbench then has the plan,
    /// the zones and the sites that the folder holds, and nothing is solved again.
    ///
    /// # Errors
    /// If the options or inputs are faulty, no plan meets the minimum loads, or `progress` cancels.
    pub fn open(study: &Study, progress: &dyn Progress) -> Result<Self, Error> {
        let mut tracker = Tracker::new(progress);
        if let Some(folder) = study.stored_in() {
            let (inputs, extract) = Inputs::load_changed(study, &mut tracker)?;
            inputs.refuse_if_unanswered()?;
            let state = State::reopen(folder, study, inputs, &mut tracker)?;
            return Ok(Self { extract, state, history: Vec::new() });
        }
        let study = &study.unanswered();
        let (inputs, extract) = Inputs::load(study, &mut tracker)?;
        let extract = extract.map(Arc::new);
        Self::start(inputs, extract, &study.what_if, None, Drawing::OnRequest, &mut tracker)
    }

    /// Opens `study` only for its result, zones included. That takes less memory than drawing them later.
    ///
    /// # Errors
    /// As [`open`](Self::open).
    pub fn run_once(study: &Study, progress: &dyn Progress) -> Result<Outcome, Error> {
        let mut tracker = Tracker::new(progress);
        let study = &study.unanswered();
        let (inputs, extract) = Inputs::load(study, &mut tracker)?;
        let extract = extract.filter(|_| !study.what_if.is_empty()).map(Arc::new);
        // Each what-if takes its colors from the zones before it.
        let drawing = if study.what_if.is_empty() { Drawing::Soon } else { Drawing::Always };
        let bench = Self::start(inputs, extract, &study.what_if, None, drawing, &mut tracker)?;
        bench.state.into_drawn_outcome(&mut tracker)
    }

    /// The run in `folder` after `change`, zones included. People are moved from the plan that the
    /// folder holds, which is not solved again.
    ///
    /// # Errors
    /// If the folder holds no run, an input has changed since, or as [`open`](Self::open).
    pub fn change_once(
        folder: impl AsRef<Path>,
        change: Change,
        write_costs: bool,
        progress: &dyn Progress,
    ) -> Result<Outcome, Error> {
        let (folder, mut tracker) = (folder.as_ref(), Tracker::new(progress));
        let mut study = Study::load(folder.join(""))?;
        study.write_costs = write_costs;
        study.refuse_if_of_access()?;
        let mut before = StoredPlan::read(folder)?;
        before.first = FirstPlan::read(folder, study.what_if.len())?;
        let is_chain = !study.what_if.is_empty();
        study.what_if.push(change);
        if study.with_rules_changed().contiguous {
            before.read_zones(folder, &study)?;
        }
        let (inputs, _) = Inputs::load_changed(&study, &mut tracker)?;
        if is_chain && before.first.is_none() && !inputs.has_current_plan() {
            before.first = Some(State::solve_first_run(&study, &mut tracker)?);
        }
        State::new(inputs, None, Some(before), Drawing::Soon, &mut tracker)?
            .into_drawn_outcome(&mut tracker)
    }

    /// Solves `inputs` and makes `changes`. `last` only saves work.
    pub(crate) fn start(
        inputs: Inputs,
        extract: Option<Arc<Extract>>,
        changes: &[Change],
        last: Option<&Self>,
        drawing: Drawing,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        let state = State::new(inputs, last.map(|last| &last.state), None, drawing, tracker)?;
        let mut bench = Self { extract, state, history: Vec::new() };
        for change in changes {
            bench.state = bench.after(change, drawing, tracker)?;
        }
        Ok(bench)
    }

    fn after(
        &mut self,
        change: &Change,
        drawing: Drawing,
        tracker: &mut Tracker,
    ) -> Result<State, Error> {
        let now = self.state.inputs();
        let inputs = now.after(change, &mut self.extract, tracker)?;
        let study_area = |inputs: &Inputs| inputs.study_area.as_ref().map(Arc::as_ptr);
        let is_same_land = study_area(now) == study_area(&inputs);
        if inputs.rules.contiguous {
            // The search starts from the zones as they are.
            self.state.draw_up_to(Drawn::Zones, tracker)?;
        }
        State::new(
            inputs,
            is_same_land.then_some(&self.state),
            Some(self.state.plan()),
            drawing,
            tracker,
        )
    }

    /// Makes `change`, and finds the plan that follows. Among equally good plans, it moves the
    /// fewest people. The figures then have the last plan as their earlier one.
    ///
    /// # Errors
    /// If the change names something that the study lacks, or as [`open`](Self::open).
    pub fn change(&mut self, change: Change, progress: &dyn Progress) -> Result<(), Error> {
        let next = self.after(&change, Drawing::OnRequest, &mut Tracker::new(progress))?;
        self.history.push(std::mem::replace(&mut self.state, next));
        Ok(())
    }

    /// As [`change`](Self::change), but the plan that follows is on a workbench of its own, and this
    /// one keeps its plan. The two share the map, and the costs if those stay the same.
    ///
    /// # Errors
    /// As that does.
    pub fn branch(&mut self, change: &Change, progress: &dyn Progress) -> Result<Self, Error> {
        let state = self.after(change, Drawing::OnRequest, &mut Tracker::new(progress))?;
        Ok(Self { extract: self.extract.clone(), state, history: Vec::new() })
    }

    /// Answers `question`, and takes the answer as a [`change`](Self::change) does. The run then has
    /// [`Run::sites`].
    ///
    /// # Errors
    /// If the question has no answer, or as [`open`](Self::open).
    pub fn choose_sites(
        &mut self,
        mut question: SiteQuestion,
        progress: &dyn Progress,
    ) -> Result<(), Error> {
        question.chosen = None;
        let mut change = Change::default();
        change.sites = Some(question);
        self.change(change, progress)
    }

    /// Takes back the last [`change`](Self::change), and says whether there was one.
    pub fn undo(&mut self) -> bool {
        self.history.pop().map(|before| self.state = before).is_some()
    }

    /// The run as it stands, with whatever has been drawn of it.
    pub fn outcome(&self) -> &Outcome {
        &self.state.outcome
    }

    /// The study with its changes so far, its checksums, and the defaults that were chosen.
    pub fn study(&self) -> &Study {
        self.state.outcome.study()
    }

    /// The centers, the demand and the plans. They have zones once [`zones`](Self::zones) is called.
    pub fn run(&self) -> &Run {
        self.state.outcome.run()
    }

    /// Loads, trips and totals of each plan.
    pub fn figures(&self) -> &Figures {
        self.state.outcome.figures()
    }

    /// What the user should know about the inputs and the plan.
    pub fn warnings(&self) -> &[Notice] {
        self.state.outcome.warnings()
    }

    /// The zones of the plan, which are drawn at the first call. Without a map there are none.
    ///
    /// # Errors
    /// If `progress` cancels.
    pub fn zones(&mut self, progress: &dyn Progress) -> Result<&Zones, Error> {
        self.state.draw(&mut Tracker::new(progress))?;
        Ok(&self.run().chosen.zones)
    }

    /// The same zones as [`zones`](Self::zones) gives, but sooner: the streets, the scenery and the
    /// zones of other plans stay undrawn.
    ///
    /// # Errors
    /// If `progress` cancels.
    pub fn zones_alone(&mut self, progress: &dyn Progress) -> Result<&Zones, Error> {
        self.state.draw_up_to(Drawn::Zones, &mut Tracker::new(progress))?;
        Ok(&self.run().chosen.zones)
    }

    /// Writes the run folder, as [`Outcome::write_to`] does.
    ///
    /// # Errors
    /// As that does.
    pub fn write(
        &mut self,
        folder: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<Vec<Notice>, Error> {
        self.zones(progress)?;
        self.state.outcome.write_to(folder, progress)
    }

    pub(crate) fn has_current_plan(&self) -> bool {
        self.state.inputs().has_current_plan()
    }

    pub(crate) fn into_outcome(self) -> Outcome {
        self.state.outcome
    }
}
