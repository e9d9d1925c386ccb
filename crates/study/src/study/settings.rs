//! The inputs and options of a run.

use std::ops::Not;

use catchment_model::{CostUnit, Kind, Notice, notice};
use catchment_network::{Metric, Mode};
use catchment_units::{Amount, Cost, Meters, Penalty};
use serde::{Deserialize, Serialize};

use super::{
    Algorithm, Capacity, CapacityRule, Change, CostForm, InputFile, LayerFormat, MaxCost,
    SiteQuestion, text,
};

/// The inputs and options of a run. Start from `Study::default()` or [`Study::load`].
///
/// Costs and penalties are in minutes or meters, as [`cost`](Self::cost) says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Study {
    /// The version of catchment that made the run. Format 1 does not record it.
    pub version: Option<String>,
    /// The heading of the report.
    pub title: Option<String>,
    /// A label for made-up figures, shown wherever they appear.
    pub illustrative: Option<String>,
    /// The tag of the centers in the map, such as `amenity=school`, instead of a file.
    pub centers_tag: Option<String>,
    /// The name or id of an administrative area in the map, instead of a boundary file.
    pub boundary_name: Option<String>,
    /// The total that the demand is scaled to.
    #[serde(with = "text")]
    pub population: Option<Amount>,
    /// Further columns of the demand file to sum per zone.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<String>,

    /// The capacity of centers that state none.
    #[serde(with = "text")]
    pub capacity: Option<Capacity>,
    /// The penalty of centers that state none. Its step is not read.
    #[serde(with = "text")]
    pub penalty: Option<Penalty>,
    /// The step of centers that state none, where their penalty is a plain number.
    #[serde(with = "text")]
    pub penalty_step: Option<Cost>,
    /// The penalty where nothing else gives one. A run records the value that it chose.
    #[serde(with = "text")]
    pub default_penalty: Option<Cost>,
    /// The step that goes with [`default_penalty`](Self::default_penalty).
    #[serde(with = "text")]
    pub default_penalty_step: Option<Cost>,
    /// Replaces those two while capacities are made up. A run records the value that it chose.
    #[serde(with = "text")]
    pub sketch_penalty: Option<Cost>,
    /// Whether made-up capacities get the default penalty like any other, as before format 3.
    #[serde(skip)]
    pub(crate) enforces_equal_shares: bool,
    /// Overrides every center's penalty.
    pub capacity_rule: CapacityRule,
    /// Whether equal shares also count people who can reach no center, as format 1 did.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) equal_shares_count_unserved: bool,

    /// How people travel.
    #[serde(with = "text")]
    pub mode: Mode,
    /// What a trip costs.
    #[serde(with = "text")]
    pub cost: Metric,
    /// The name of the unit of a cost file.
    pub cost_unit: Option<String>,
    /// Leaves ferries out.
    pub no_ferries: bool,
    /// Closes fords.
    #[serde(skip_serializing_if = "Not::not")]
    pub no_fords: bool,
    /// How far a home or center may be from its road. A run records the value that it chose.
    #[serde(with = "text")]
    pub max_snap: Option<Meters>,
    /// How far people beyond [`max_snap`](Self::max_snap) walk overland to a road. It is 10 km
    /// unless that is stated, and then they do not. A run records the value that it chose.
    #[serde(with = "text")]
    pub max_overland: Option<Meters>,
    /// Keeps all of the map, however large it is.
    #[serde(skip_serializing_if = "Not::not")]
    pub whole_map: bool,
    /// How much of the map to keep around the boundary at first. It grows where it has to, and so
    /// never changes the plan.
    #[serde(with = "text")]
    pub map_margin: Option<Meters>,
    /// Judges homes by what is usual in the whole map, and not within the boundary, as format 1 did.
    #[serde(skip_serializing_if = "Not::not")]
    pub judge_homes_by_whole_map: bool,

    /// The longest trip allowed.
    #[serde(with = "text")]
    pub max_cost: Option<Cost>,
    /// The charge per person who leaves their current center.
    #[serde(with = "text")]
    pub move_cost: Option<Cost>,
    /// The move costs of the trade-off curve. An empty list takes a range that suits the unit.
    #[serde(with = "text")]
    pub trade_off: Option<Vec<Cost>>,
    /// Sends each demand feature to one center.
    pub whole: bool,
    /// Keeps each zone in one piece.
    pub contiguous: bool,

    /// Cuts zones to the land even where they fill a boundary, or are unions of areas.
    #[serde(skip_serializing_if = "Not::not")]
    pub cut_water: bool,
    /// The solver.
    pub algorithm: Algorithm,
    /// How road costs are held.
    pub cost_source: CostForm,
    /// Also writes `costs.csv`.
    pub write_costs: bool,
    /// How map layers are written.
    pub layers: LayerFormat,

    /// The OpenStreetMap extract.
    pub map: Option<InputFile>,
    /// A cost matrix. With a map too, it replaces the roads' costs, and the map is only drawn on.
    pub costs: Option<InputFile>,
    /// The schools or clinics.
    pub centers: Option<InputFile>,
    /// Where people live. Without it, the map's homes, or one person per id of the cost file.
    pub demand: Option<InputFile>,
    /// The study area.
    pub boundary: Option<InputFile>,
    /// Overrides for the speeds and access rules of the mode.
    pub profile: Option<InputFile>,
    /// Today's zones.
    pub current_zones: Option<InputFile>,
    /// Polygons whose people must go to a given center.
    pub pin: Option<InputFile>,
    /// Polygons whose people must not go to given centers.
    pub bar: Option<InputFile>,
    /// Lines and polygons that no trip may cross.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub avoid: Vec<InputFile>,
    /// Grids of heights, as GeoTIFF or SRTM tiles.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub elevation: Vec<InputFile>,
    /// Which centers to open and close. With it, a study need not have any yet.
    pub sites: Option<SiteQuestion>,
    /// Changes to the inputs, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub what_if: Vec<Change>,
    #[serde(skip)]
    pub(crate) stored: super::record::StoredRun,
}

impl Study {
    /// The unit of its costs.
    pub fn unit(&self) -> CostUnit {
        match (self.costs.is_some(), self.cost_unit.as_deref(), self.cost) {
            (true, Some("min"), _) | (false, _, Metric::Time) => CostUnit::Minutes,
            (true, Some("m"), _) | (false, ..) => CostUnit::Meters,
            (true, name, _) => CostUnit::Given(name.unwrap_or("units").to_owned()),
        }
    }

    /// The same study with the rules that its what-ifs set.
    pub(crate) fn with_rules_changed(&self) -> Self {
        let mut study = self.clone();
        let found = |sites: &Option<SiteQuestion>| sites.as_ref()?.longest_trip();
        study.max_cost = found(&self.sites).or(study.max_cost);
        for Change { rules, sites, .. } in &self.what_if {
            study.capacity = rules.capacity.or(study.capacity);
            study.penalty = rules.penalty.clone().or(study.penalty);
            // The step of one penalty need not suit the next.
            let kept_step = study.penalty_step.filter(|_| rules.penalty.is_none());
            study.penalty_step = rules.penalty_step.or(kept_step);
            study.capacity_rule = rules.capacity_rule.unwrap_or(study.capacity_rule);
            study.max_cost = rules.max_cost.map_or(study.max_cost, MaxCost::limit);
            study.max_cost = found(sites).or(study.max_cost);
            study.move_cost = rules.move_cost.or(study.move_cost);
            study.whole = rules.whole.unwrap_or(study.whole);
            study.contiguous = rules.contiguous.unwrap_or(study.contiguous);
        }
        study
    }

    /// Whether a stated capacity with no stated penalty is a hard limit. A share to serve asks for that,
    /// since people over capacity have no place.
    pub(crate) fn has_hard_capacities(&self) -> bool {
        self.questions().any(|question| question.serve.is_some() && !question.counts_overload)
    }

    fn questions(&self) -> impl Iterator<Item = &SiteQuestion> {
        self.sites.iter().chain(self.what_if.iter().flat_map(|change| &change.sites))
    }

    /// Every input that it names, those of its what-ifs included.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut InputFile> {
        let Self {
            map,
            costs,
            centers,
            demand,
            boundary,
            profile,
            current_zones,
            pin,
            bar,
            avoid,
            elevation,
            sites,
            what_if,
            ..
        } = self;
        [map, costs, centers, demand, boundary, profile, current_zones, pin, bar]
            .into_iter()
            .flatten()
            .chain(avoid)
            .chain(elevation)
            .chain(sites.iter_mut().flat_map(SiteQuestion::files_mut))
            .chain(what_if.iter_mut().flat_map(Change::files_mut))
    }

    /// The question about sites, if that is the study's last step.
    pub(crate) fn last_question(&self) -> Option<&SiteQuestion> {
        self.what_if.last().map_or(&self.sites, |change| &change.sites).as_ref()
    }

    pub(crate) fn last_question_mut(&mut self) -> Option<&mut SiteQuestion> {
        self.what_if.last_mut().map_or(&mut self.sites, |change| &mut change.sites).as_mut()
    }

    /// The same study without the answer to its last question.
    pub(crate) fn unanswered(&self) -> Self {
        let mut study = self.clone();
        study.last_question_mut().into_iter().for_each(|question| question.chosen = None);
        study
    }

    fn sets_travel(&self) -> bool {
        self.profile.is_some() || self.no_ferries || !self.avoid.is_empty()
    }

    fn needs_map(&self) -> bool {
        let files = [&self.boundary, &self.profile, &self.current_zones, &self.pin, &self.bar];
        self.centers_tag.is_some()
            || self.boundary_name.is_some()
            || self.contiguous
            || self.cut_water
            || !self.avoid.is_empty()
            || !self.elevation.is_empty()
            || files.iter().any(|file| file.is_some())
            || self.what_if.iter().any(|change| !change.pin.is_empty() || !change.bar.is_empty())
    }

    /// Refuses options that contradict each other.
    pub(crate) fn validate(&self) -> Result<(), Notice> {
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
