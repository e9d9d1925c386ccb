//! A study made ready to solve, or to check a solution against.

use std::sync::Arc;

use catchment_lbdd::{Problem, Rules};
use catchment_model::{Center, Demand};
use catchment_units::{Cost, Watch};

use crate::connect::Travel;
use crate::load::Inputs;
use crate::notes::Notes;
use crate::solve::{CurrentZones, Ties, apply_terms, explain, usual_capacity};
use crate::{CapacityRule, Error, Study};

pub(crate) struct Instance {
    pub inputs: Inputs,
    pub travel: Arc<Travel>,
    pub ties: Arc<Ties>,
    /// With every default applied.
    pub centers: Vec<Center>,
    pub problem: Problem,
    pub notes: Notes,
}

impl Instance {
    /// Connects `inputs`, with as much as possible taken from the `last` instance.
    pub fn new(inputs: Inputs, last: Option<&Self>, watch: Watch) -> Result<Self, Error> {
        let travel = Travel::connect(&inputs, last.map(|last| &last.travel), watch)?;
        let same_ties = |last: &&Self| {
            let ignores = |inputs: &Inputs| inputs.rules.capacity_rule == CapacityRule::Ignored;
            Arc::ptr_eq(&last.travel, &travel)
                && last.inputs.ties.rounds.len() == inputs.ties.rounds.len()
                && ignores(&last.inputs) == ignores(&inputs)
        };
        let ties = match last.filter(same_ties) {
            Some(last) => last.ties.clone(),
            None => Arc::new(Ties::new(&inputs, &travel.people)?),
        };

        let mut notes = inputs.notes.clone();
        notes.add(&travel.notes);
        let centers = apply_terms(
            &inputs,
            usual_capacity(&inputs, &travel, watch.part(1.0, 1.0))?,
            &mut notes,
        );
        ties.describe(&inputs.rules, &mut notes)?;
        let limits = centers.iter().map(|center| {
            catchment_lbdd::Center::new(center.capacity, center.penalty.clone())
                .with_min_load(center.min_load)
        });
        let points = &travel.people.points;
        let problem = Problem::new(points.amounts.clone(), limits.collect())
            .map_err(|cause| explain(cause, &centers, points))?;
        Ok(Self { inputs, travel, ties, centers, problem, notes })
    }

    /// The study with its rules as they now stand.
    pub fn study(&self) -> &Study {
        &self.inputs.rules
    }

    /// The ids, positions and amounts of the points.
    pub fn demand(&self) -> &Demand {
        &self.travel.people.points
    }

    /// Today's zones, if moves are charged for. Empty ground then stays in its zone too.
    pub fn kept_zones(&self) -> Option<&CurrentZones> {
        self.ties.current_zones.as_ref().filter(|_| self.study().move_cost > Some(Cost::ZERO))
    }

    /// Whether zones leave out water. A boundary and whole areas are filled, unless the study says so.
    pub fn cuts_water(&self) -> bool {
        let has_boundary = self.inputs.land.as_ref().is_some_and(|land| land.boundary.is_some());
        self.study().cut_water || !has_boundary && self.travel.blocks.is_none()
    }

    pub fn rules(&self) -> Rules {
        self.ties.rules(self.study().max_cost, self.study().move_cost)
    }
}
