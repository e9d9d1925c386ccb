//! From a study's files to a problem with costs.

mod centers;
mod columns;
mod given;
mod land;
mod people;
mod rules;
mod travel;

use std::sync::Arc;

use catchment_export::Run;
use catchment_inputs::Loaded;
use catchment_lbdd::{CostMatrix, CostSource, Problem};
use catchment_units::{Amount, Cost};
use centers::Listed;
use people::People;
pub(crate) use rules::{CurrentZones, Ties};
pub(crate) use travel::Geography;

use crate::progress::Clock;
use crate::{Error, Progress, Stage, Study};

/// A study made ready to solve, or to check a solution against.
pub(crate) struct Instance {
    /// With absolute paths, checksums, and the defaults that were chosen.
    pub study: Study,
    /// The centers, the demand and what to say about them. No plan yet.
    pub run: Run,
    pub problem: Problem,
    /// Costs before any rule.
    pub travel: Arc<dyn CostSource + Send>,
    /// The same costs, where they are held as a matrix or are to be written.
    pub matrix: Option<Arc<CostMatrix>>,
    pub ties: Ties,
    /// `None` for a cost file.
    pub geography: Option<Geography>,
}

/// What a run says about its inputs.
#[derive(Default)]
pub(crate) struct Notes {
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn take<T>(&mut self, loaded: Loaded<T>) -> T {
        self.assumptions.push(loaded.note);
        self.warnings.extend(loaded.warnings);
        loaded.value
    }
}

/// What the two kinds of study, on a map and on given costs, both arrive at.
struct Gathered {
    centers: Listed,
    people: People,
    travel: Arc<dyn CostSource + Send>,
    matrix: Option<Arc<CostMatrix>>,
    ties: Ties,
    geography: Option<Geography>,
    /// A penalty that is high for these costs, and a step that is gentle for a school.
    high_penalty: (Cost, Cost),
}

/// The step, made ten times smaller while a center's share of people would more than double the
/// penalty. Otherwise a large clinic would send its overload across the country.
fn gentle_step((penalty, mut step): (Cost, Cost), share: Amount) -> Cost {
    while share * step > Amount::ONE * penalty && step.milli() >= 10 {
        step = Cost::from_milli(step.milli() / 10);
    }
    step
}

impl Instance {
    pub fn prepare(
        study: &Study,
        clock: &mut Clock,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        study.validate()?;
        clock.begin(Stage::Read, progress);
        let mut sealed = study.sealed()?;
        let mut notes = Notes::default();
        let gathered = match (&study.map, &study.costs) {
            (Some(map), _) => {
                land::gather(study, map, &mut notes, &mut || clock.begin(Stage::Costs, progress))?
            }
            (_, costs) => given::gather(
                study,
                costs.as_ref().expect("a valid study has a map or costs"),
                &mut notes,
            )?,
        };
        let Gathered { centers, people, travel, matrix, ties, geography, high_penalty } = gathered;
        sealed.max_snap = geography.as_ref().map(|geography| geography.max_snap);
        sealed.default_penalty.get_or_insert(high_penalty.0);
        sealed
            .default_penalty_step
            .get_or_insert(gentle_step(high_penalty, centers.equal_share(people.base_total)));

        let mut run = Run::default();
        (run.centers, run.center_columns) =
            centers.settle(&sealed, people.base_total, &mut notes)?;
        let limits = run.centers.iter().map(|center| {
            catchment_lbdd::Center::new(center.capacity, center.penalty.clone())
                .with_min_load(center.min_load)
        });
        let problem = Problem::new(people.amounts.clone(), limits.collect())
            .map_err(|cause| crate::plan::explain(cause, &run))?;
        run.demand = people.into_demand();
        run.title = study.title.clone().unwrap_or_else(|| "Catchment zones".to_owned());
        run.illustrative.clone_from(&study.illustrative);
        run.unit = study.unit();
        run.command = "catchment run study.toml --out repeated".to_owned();
        ties.describe(study, &mut notes);
        (run.assumptions, run.warnings) = (notes.assumptions, notes.warnings);
        Ok(Self { study: sealed, run, problem, travel, matrix, ties, geography })
    }
}
