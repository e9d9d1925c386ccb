//! The one check of a study's settings, whichever face gave them.

use catchment_model::{Kind, Notice, notice};
use catchment_units::{Amount, Cost};

use crate::{Change, InputFile, Study};

impl Study {
    fn sets_travel(&self) -> bool {
        self.profile.is_some() || self.no_ferries || !self.avoid.is_empty()
    }

    fn needs_map(&self) -> bool {
        let files = [&self.boundary, &self.profile, &self.current_zones, &self.pin, &self.bar];
        self.centers_tag.is_some()
            || self.boundary_name.is_some()
            || self.contiguous
            || self.charges_for_borders()
            || self.cut_water
            || !self.avoid.is_empty()
            || !self.elevation.is_empty()
            || files.iter().any(|file| file.is_some())
            || self.what_if.iter().any(|change| !change.pin.is_empty() || !change.bar.is_empty())
    }

    /// Refuses settings that contradict each other.
    ///
    /// # Errors
    /// The first such.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Notice> {
        for question in self.questions() {
            question.validate(self.costs.is_none(), self.map.is_some())?;
        }
        let has_no_centers =
            self.centers.is_none() && self.centers_tag.is_none() && self.sites.is_none();
        let stepped = self.penalty.clone().zip(self.penalty_step);
        let mut charges = self.move_cost.iter().chain(self.trade_off.iter().flatten());
        let mut positions = self.what_if.iter().flat_map(|change| change.set_position.values());
        let kind = Kind::Options;
        Err(if self.map.is_none() && self.costs.is_none() {
            notice!(kind, "a study needs a map or a cost file")
        } else if has_no_centers || self.centers.is_some() && self.centers_tag.is_some() {
            notice!(kind, "a study needs either {centers} or {centers_tag}"; centers, centers_tag)
        } else if [&self.map, &self.profile].into_iter().flatten().any(InputFile::is_in_memory) {
            notice!(kind, "the map and {profile} must be files, not values in memory"; profile)
        } else if self.elevation.iter().any(InputFile::is_in_memory) {
            notice!(kind, "{elevation} takes files, not values in memory"; elevation)
        } else if self.map_margin.is_some()
            && (self.whole_map || self.boundary.is_none() && self.boundary_name.is_none())
        {
            notice!(kind, "{map_margin} needs a {boundary}, and does not go with {whole_map}"; map_margin, boundary, whole_map)
        } else if self.boundary.is_some() && self.boundary_name.is_some() {
            notice!(kind, "give the boundary as a file or by name, not both")
        } else if self.map.is_none() && self.needs_map() {
            notice!(kind, "tags, shapes, profiles and {contiguous} need a map, not a cost file"; contiguous)
        } else if self.costs.is_some() && self.map.is_some() && self.sets_travel() {
            notice!(kind, "with {costs}, no trip is measured on the map; leave out the settings for travel"; costs)
        } else if self.costs.is_some() && positions.clone().next().is_some() {
            notice!(
                kind,
                "{set_position} needs costs over the roads, and this study has a cost file; close the center, and open another that the file has costs for";
                set_position
            )
        } else if positions.any(|at| !(at.lon.abs() <= 180.0 && at.lat.abs() <= 90.0)) {
            notice!(kind, "{set_position} takes a longitude and a latitude, in degrees"; set_position)
        } else if stepped.is_some_and(|(penalty, step)| penalty.with_step(step).is_err()) {
            notice!(kind, "{penalty_step} needs a {penalty} that is a plain number; leave the step out"; penalty_step, penalty)
        } else if self.border_cost.is_some_and(|weight| !(0.0..=1000.0).contains(&weight)) {
            notice!(kind, "{border_cost} takes a number from 0 to 1000"; border_cost)
        } else if self.charges_for_borders() && self.what_if.iter().any(lifts_a_search) {
            notice!(kind, "zones with {blocks} or {border_cost} stay {whole} and {contiguous}; make a new run without them"; blocks, border_cost, whole, contiguous)
        } else if self.border_cost.is_some() && !self.blocks && !self.contiguous {
            notice!(kind, "{border_cost} needs {blocks}, or {contiguous} with areas as {demand}"; border_cost, blocks, contiguous, demand)
        } else if self.what_if.iter().any(Change::assigns_and_more) {
            notice!(kind, "{assign} moves nobody else, so it goes with no other change; make that a what-if of its own"; assign)
        } else if self.population == Some(Amount::ZERO) {
            notice!(kind, "{population} must be more than 0"; population)
        } else if !self.groups.is_empty() && self.demand.is_none() {
            notice!(kind, "{group} names a column of the {demand} file; give one"; group, demand)
        } else if charges.any(|&charge| charge > Cost::MAX_TRIP) {
            notice!(kind, "a move cost can be at most {limit}", limit = Cost::MAX_TRIP)
        } else if self.trade_off.as_ref().is_some_and(|list| list.len() > 100) {
            notice!(kind, "{trade_off} takes at most 100 move costs"; trade_off)
        } else {
            return Ok(());
        })
    }
}

fn lifts_a_search(change: &Change) -> bool {
    ["whole", "contiguous"].iter().any(|&key| change.rules.values().get(key) == Some(&false.into()))
}
