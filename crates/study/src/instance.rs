//! A study made ready to solve, or to check a solution against.

use std::sync::Arc;

use catchment_lbdd::{CostSource, Problem, Rules};
use catchment_model::{Center, Demand};
use catchment_streets::Frontages;
use catchment_units::{Cost, Watch};
use catchment_zones::BorderLines;

use crate::load::{DemandAreas, Inputs};
use crate::notes::Notes;
use crate::rules::{
    Constraints, CurrentZones, apply_terms, explain, feeder_areas, planning_blocks, usual_capacity,
};
use crate::travel::{Spots, TripCosts, spots_of};
use crate::{Error, Study};

/// A study that is ready to be solved.
pub struct Instance {
    /// What the files say.
    pub inputs: Inputs,
    /// The cost of every trip.
    pub travel: Arc<TripCosts>,
    /// Pins, bars and today's plan.
    pub constraints: Arc<Constraints>,
    /// The blocks, or the polygons of the demand if each has one center: by the study's rule, or as it is one point.
    pub areas: Option<Arc<DemandAreas>>,
    /// With every default applied.
    pub centers: Vec<Center>,
    /// The amounts and the centers, as the solver takes them.
    pub problem: Problem,
    /// What there is to say so far.
    pub notes: Notes,
}

/// Points with their costs under the rules: the homes, or their areas.
#[derive(Clone, Copy)]
pub struct RuledProblem<'a> {
    /// The amounts and the centers, as the solver takes them.
    pub problem: &'a Problem,
    /// With the rules applied.
    pub costs: &'a dyn CostSource,
    /// The points that the amounts belong to.
    pub demand: &'a Demand,
}

impl Instance {
    /// Connects `inputs`, with as much as possible taken from the `last` instance.
    pub fn new(inputs: Inputs, last: Option<&Self>, watch: Watch) -> Result<Self, Error> {
        Ok(Self::new_beside(inputs, last, watch, |_, _| ())?.0)
    }

    /// The same, with `other` work on the homes' spots done while the roads are prepared for
    /// searches, which takes only one thread.
    pub(crate) fn new_beside<T: Send>(
        inputs: Inputs,
        last: Option<&Self>,
        watch: Watch,
        other: impl FnOnce(&Inputs, &Spots) -> T + Send,
    ) -> Result<(Self, T), Error> {
        let same_blocks = |last: &&Self| {
            Arc::ptr_eq(&last.inputs.people, &inputs.people)
                && last.inputs.pins.rounds.len() == inputs.pins.rounds.len()
                && inputs
                    .centers
                    .list
                    .iter()
                    .map(|it| it.position)
                    .eq(last.centers.iter().map(|it| it.position))
        };
        let has_feeders = inputs.rules.feeders.is_some();
        let known = last.filter(same_blocks).and_then(|last| last.areas.as_ref());
        let known = known.filter(|areas| areas.are_blocks || has_feeders);
        let new = || feeder_areas(&inputs).or_else(|| planning_blocks(&inputs));
        let blocks = || known.cloned().or_else(|| new().map(Arc::new));
        let last_travel = last.map(|last| &last.travel);
        let spots = spots_of(&inputs, last_travel.map(|it| &it.basis), watch.part(0.0, 0.3))?;
        let (travel, (blocks, other)) = rayon::join(
            || TripCosts::from_spots(&inputs, &spots, last_travel, watch.part(0.3, 1.0)),
            || rayon::join(blocks, || other(&inputs, &spots)),
        );
        let travel = travel?;
        let has_homes = inputs.cost_table.is_none();
        let has_areas = inputs.study_area.is_some()
            && blocks.is_none()
            && inputs.people.has_polygons()
            && (inputs.rules.whole || !has_homes);
        let areas = has_areas.then(|| {
            let same_people = last.filter(|last| Arc::ptr_eq(&last.inputs.people, &inputs.people));
            let known = same_people.and_then(|last| last.areas.clone());
            known
                .filter(|areas| !areas.are_blocks)
                .unwrap_or_else(|| Arc::new(DemandAreas::new(&inputs.people, has_homes)))
        });
        let areas = areas.or(blocks);

        let same_constraints = |last: &&Self| {
            Arc::ptr_eq(&last.travel, &travel)
                && last.inputs.pins.rounds.len() == inputs.pins.rounds.len()
        };
        let constraints = match last.filter(same_constraints) {
            Some(last) => last.constraints.clone(),
            None => Arc::new(Constraints::new(&inputs, areas.as_deref())?),
        };
        let mut notes = inputs.notes.clone();
        notes.add(&travel.notes);
        let centers = apply_terms(
            &inputs,
            usual_capacity(&inputs, &travel, watch.part(1.0, 1.0))?,
            &mut notes,
        );
        constraints.describe(&inputs.rules, &mut notes)?;
        let limits = centers.iter().map(terms_for_people);
        let points = &inputs.people.points;
        let problem = Problem::new(points.amounts.clone(), limits.collect())
            .map_err(|cause| explain(cause, &centers, points))?;
        Ok((Self { inputs, travel, constraints, areas, centers, problem, notes }, other))
    }

    /// The study with its rules as they now stand.
    pub fn study(&self) -> &Study {
        &self.inputs.rules
    }

    /// The ids, positions and amounts of the points.
    pub fn demand(&self) -> &Demand {
        &self.inputs.people.points
    }

    /// The problem of the homes at these `costs`.
    pub fn under<'a>(&'a self, costs: &'a dyn CostSource) -> RuledProblem<'a> {
        RuledProblem { problem: &self.problem, costs, demand: self.demand() }
    }

    /// Whether the plan comes from a search, and need not be the exact optimum.
    pub fn is_searched(&self) -> bool {
        self.study().whole || self.study().contiguous
    }

    /// What the last what-if has assigned by hand: the id of some demand, and that of a center.
    pub fn assigned(&self) -> Option<&[(String, String)]> {
        self.inputs.pins.assigned.last().map(Vec::as_slice)
    }

    /// Whether the plan need not be the exact optimum, as it was searched for or made by hand.
    pub fn has_gap(&self) -> bool {
        self.is_searched() || self.assigned().is_some()
    }

    /// The planning blocks, if zones are made of them.
    pub fn blocks(&self) -> Option<&Arc<DemandAreas>> {
        self.areas.as_ref().filter(|areas| areas.are_blocks)
    }

    /// What borders are charged and described by, if they are.
    pub fn border_lines(&self) -> Option<&Arc<BorderLines>> {
        Some(&self.inputs.study_area.as_ref()?.block_map.as_ref()?.borders)
    }

    /// The areas or blocks, if zones are made of them.
    pub fn drawn_areas(&self) -> Option<&Arc<DemandAreas>> {
        self.areas.as_ref().filter(|areas| !areas.polygons.is_empty())
    }

    /// Today's zones, if moves are charged for. A search then starts from them.
    pub fn kept_zones(&self) -> Option<&CurrentZones> {
        self.constraints
            .current
            .zones
            .as_ref()
            .filter(|_| self.study().move_cost > Some(Cost::ZERO))
    }

    /// Whether zones leave out water. A boundary and whole areas are filled, unless the study says so.
    pub fn cuts_water(&self) -> bool {
        let has_boundary =
            self.inputs.study_area.as_ref().is_some_and(|study_area| study_area.boundary.is_some());
        self.study().cut_water
            || !has_boundary && self.drawn_areas().is_none_or(|areas| areas.are_blocks)
    }

    /// The street and number of each home. `None` without a map.
    pub fn frontages(&self) -> Option<Frontages<'_>> {
        let study_area = self.inputs.study_area.as_ref()?;
        Some(Frontages::new(
            &study_area.gazetteer,
            &study_area.network,
            &self.demand().positions,
            self.travel.spots(),
        ))
    }

    /// The limit on trips, pins, bars, and the charges for moves and buses.
    pub fn rules(&self) -> Rules {
        self.rules_at(self.study().move_cost)
    }

    /// The same at another charge for moves.
    pub fn rules_at(&self, move_cost: Option<Cost>) -> Rules {
        let mut rules = self.constraints.rules(self.study().max_cost, move_cost);
        if let Some((walks, charge)) = self.travel.walks.clone().zip(self.study().bus_cost) {
            rules.charge_buses(walks, charge);
        }
        rules
    }
}

/// The terms for a center's people. With years or grades, only those have a capacity.
fn terms_for_people(center: &Center) -> catchment_lbdd::Center {
    let capacity =
        if center.capacities.is_empty() { center.capacity } else { catchment_units::Amount::MAX };
    catchment_lbdd::Center::new(capacity, center.penalty.clone()).with_min_load(center.min_load)
}
