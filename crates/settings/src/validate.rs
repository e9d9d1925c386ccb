//! The one check of a study's settings, whichever face gave them.

use catchment_model::{Kind, Notice, Setting, notice};
use catchment_network::{Metric, OpenGround};
use catchment_units::{Amount, Cost};

use crate::{Change, InputFile, Study};

const MOST_MEASURES: usize = 60;
/// In meters.
const LONGEST_WALK: f64 = 100_000.0;

impl Study {
    fn sets_travel(&self) -> bool {
        self.profile.is_some()
            || self.no_ferries
            || !self.avoid.is_empty()
            || self.open_ground() == OpenGround::Anywhere
    }

    fn needs_map(&self) -> bool {
        let files = [&self.boundary, &self.profile, &self.current_zones, &self.pin, &self.bar];
        self.centers_tag.is_some()
            || self.boundary_name.is_some()
            || self.contiguous
            || self.charges_for_borders()
            || self.cut_water
            || self.open_ground() == OpenGround::Anywhere
            || self.access.is_some()
            || self.feeders.is_some()
            || self.splits.is_some()
            || self.bus_beyond.is_some()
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
        self.validate_measures()?;
        self.validate_transit()?;
        self.validate_ground()?;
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
        } else if [&self.map, &self.profile, &self.bus_profile]
            .into_iter()
            .flatten()
            .any(InputFile::is_in_memory)
        {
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
        } else if [&self.center_noun, &self.person_noun]
            .into_iter()
            .flatten()
            .any(|noun| !is_a_noun(noun))
        {
            notice!(kind, "{center_noun} and {person_noun} take a word of letters, or a singular and a plural such as child,children"; center_noun, person_noun)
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

impl Study {
    /// For the commands that need a plan.
    #[doc(hidden)]
    pub fn refuse_if_of_access(&self) -> Result<(), Notice> {
        if self.access.is_none() {
            return Ok(());
        }
        Err(notice!(
            Kind::Options,
            "this is a study of access, which has no zones to check, change or compare; repeat it from its study.toml, or draw zones from the same inputs"
        ))
    }

    /// The part about open ground, access, and changes of travel and of scale.
    fn validate_ground(&self) -> Result<(), Notice> {
        let rasters = || self.land_cover.iter().chain(&self.friction);
        let mut scales = self.what_if.iter().filter_map(|change| change.scale_demand);
        let limits = self.access.as_ref().map(|question| question.limits());
        let is_sound = |limits: &Vec<Cost>| {
            (1..=20).contains(&limits.len())
                && limits[0] > Cost::ZERO
                && limits[limits.len() - 1] <= Cost::MAX_TRIP
        };
        let kind = Kind::Options;
        Err(if rasters().count() > 1 {
            notice!(kind, "{land_cover} does not go with {friction}; give one of them"; land_cover, friction)
        } else if rasters().any(InputFile::is_in_memory) {
            notice!(kind, "{land_cover} and {friction} take a file, not values in memory"; land_cover, friction)
        } else if rasters().next().is_some() && self.cost == Metric::Distance {
            notice!(kind, "{land_cover} and {friction} change times, and not distances; leave out {cost}"; land_cover, friction, cost)
        } else if self.costs.is_some() && self.what_if.iter().any(Change::changes_travel) {
            notice!(kind, "with {costs}, no trip is measured on a map, so {avoid}, {profile}, {no_fords} and {no_ferries} can change none"; costs, avoid, profile, no_fords, no_ferries)
        } else if scales.clone().next().is_some() && !self.measures().0.is_empty() {
            notice!(kind, "{scale_demand} does not go with {year} or {grade}; change those columns, and make a new run"; scale_demand, year, grade)
        } else if scales.any(|factor| !(0.001..=1000.0).contains(&factor)) {
            notice!(kind, "{scale_demand} takes a number from 0.001 to 1000"; scale_demand)
        } else if limits.as_ref().is_some_and(|limits| !is_sound(limits)) {
            notice!(kind, "{within} takes from 1 to 20 limits above 0, such as 30,60,120"; within)
        } else if limits.is_some()
            && (self.costs.is_some() || self.cost == Metric::Distance || self.sites.is_some())
        {
            notice!(kind, "access is measured in minutes on the map, so it takes no {costs}, {cost} or question about sites"; costs, cost)
        } else {
            return Ok(());
        })
    }

    /// The part about years, grades, bands, feeders and buses.
    fn validate_measures(&self) -> Result<(), Notice> {
        let (columns, _) = self.measures();
        let measure = Setting::new(match (self.years.len(), self.grades.len()) {
            (0, 0) => "balance",
            (0, _) => "grade",
            _ => "year",
        });
        let names_people = self.demand.iter().any(|it| it.read.columns.contains_key("population"));
        let repeated = columns.iter().enumerate().find(|it| columns[..it.0].contains(it.1));
        let has_bus_cost = self.bus_cost > Some(Cost::ZERO);
        let charges = self.move_cost.unwrap_or_default() + self.bus_cost.unwrap_or_default();
        let beyond_sites = [
            self.has_measures().then(|| measure.clone()),
            self.feeders.as_ref().map(|_| Setting::new("feeders")),
            has_bus_cost.then(|| Setting::new("bus_cost")),
        ];
        let beyond_sites = beyond_sites.into_iter().flatten().next();
        let splits_points =
            |change: &Change| change.rules.values().get("whole") == Some(&false.into());
        let kind = Kind::Options;
        Err(if !self.years.is_empty() && !self.grades.is_empty() {
            notice!(kind, "{year} does not go with {grade}; plan for years or for grades"; year, grade)
        } else if let Some((_, column)) = repeated {
            notice!(kind, "{measure} names {column} twice", measure, column)
        } else if columns.len() + self.balance.len() > MOST_MEASURES {
            notice!(
                kind,
                "a study can have at most {most} years, grades and bands together",
                most = MOST_MEASURES
            )
        } else if self.has_measures() && self.demand.is_none() {
            notice!(kind, "{measure} names a column of the {demand} file; give one", measure; demand)
        } else if !columns.is_empty() && (names_people || self.population.is_some()) {
            notice!(kind, "with {measure}, those columns are the people; leave out {demand_column} and {population}", measure; demand_column, population)
        } else if !self.grades.is_empty() && (self.centers_tag.is_some() || self.capacity.is_some())
        {
            notice!(kind, "{grade} takes each grade's places from the {centers} file; leave out {centers_tag} and {capacity}"; grade, centers, centers_tag, capacity)
        } else if self.balance.values().any(|width| !(0.0..=1.0).contains(width)) {
            notice!(kind, "{balance} takes a band from 0% to 100%, such as free_lunch=15%"; balance)
        } else if let Some(rule) = beyond_sites.filter(|_| self.last_question().is_some()) {
            notice!(kind, "sites cannot be chosen with {rule}; choose them without it, and give the chosen ones to a new run as {centers}", rule; centers)
        } else if self.has_measures() && self.trade_off.is_some() {
            notice!(kind, "{trade_off} does not go with {measure}; make a what-if for each {move_cost}", measure; trade_off, move_cost)
        } else if (self.has_measures() || self.feeders.is_some())
            && self.what_if.last().is_some_and(splits_points)
        {
            notice!(kind, "a plan with {measure} or {feeders} stays {whole}; make a new run without them", measure; feeders, whole)
        } else if self.feeders.is_some() && self.splits.is_some() {
            notice!(kind, "{feeders} reports its splits itself; leave out {splits}"; feeders, splits)
        } else if self.bus_beyond.is_none()
            && (self.bus_cost.is_some() || self.bus_profile.is_some())
        {
            notice!(kind, "{bus_cost} and {bus_profile} need a run with {bus_beyond}"; bus_cost, bus_profile, bus_beyond)
        } else if self.bus_beyond.is_some_and(|walk| walk.0 > LONGEST_WALK) {
            notice!(kind, "{bus_beyond} can be at most 100km"; bus_beyond)
        } else if has_bus_cost && charges > Cost::MAX_TRIP {
            notice!(kind, "{bus_cost} and {move_cost} can be at most {limit} together", limit = Cost::MAX_TRIP; bus_cost, move_cost)
        } else {
            return Ok(());
        })
    }
}

fn is_a_noun(forms: &str) -> bool {
    let is_a_word = |form: &str| {
        !form.trim().is_empty()
            && form.chars().all(|it| it.is_alphabetic() || [' ', '-'].contains(&it))
    };
    forms.splitn(2, ',').all(is_a_word)
}

fn lifts_a_search(change: &Change) -> bool {
    ["whole", "contiguous"].iter().any(|&key| change.rules.values().get(key) == Some(&false.into()))
}
