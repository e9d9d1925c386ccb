//! From a run folder to a state.

use std::path::Path;

use catchment_model::{Run, Seat, Today};

use super::describe::describe;
use super::{Drawing, Drawn, State};
use crate::instance::Instance;
use crate::load::Inputs;
use crate::progress::Tracker;
use crate::stored::{FirstPlan, Reopened};
use crate::{Error, Stage, Study};

impl State {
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

    /// For a chain of what-ifs from before format 4, which did not store its first plan.
    pub fn solve_first_run(study: &Study, tracker: &mut Tracker) -> Result<FirstPlan, Error> {
        let (inputs, _) = Inputs::load(study, tracker)?;
        let Run { centers, chosen, demand, .. } =
            Self::new(inputs, None, None, Drawing::OnRequest, tracker)?.outcome.run;
        let seats = chosen.shares.iter().filter_map(Seat::of).collect();
        Ok(FirstPlan::of(&Today { centers, seats, ..Today::default() }, &demand.ids))
    }
}
