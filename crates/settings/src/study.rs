//! The inputs and settings of a run.

use std::collections::BTreeMap;
use std::ops::Not;
use std::path::PathBuf;
use std::sync::Arc;

use catchment_network::{Metric, Mode};
use catchment_transit::Moment;
use catchment_units::{Amount, Cost, Meters, Penalty};
use clap::ArgAction;
use serde::{Deserialize, Deserializer, Serialize};

use crate::tags::{
    AREA, CAPACITY, CHANGEABLE, DEMAND, OUTPUT, RULES, SOLVER, TRANSIT, TRAVEL, WITH_MAP,
};
use crate::{
    AccessQuestion, Algorithm, Capacity, CapacityRule, Change, CostForm, InputFile, LayerFormat,
    SiteQuestion, text,
};

/// The inputs and settings of a run. Start from `Study::default()` or [`Study::load`].
///
/// Costs and penalties are in minutes or meters, as [`cost`](Self::cost) says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Study {
    /// The version of catchment that made the run. Format 1 does not record it
    #[arg(skip)]
    pub version: Option<String>,
    /// An OpenStreetMap extract
    #[arg(value_name = "MAP.osm.pbf", group = WITH_MAP)]
    pub map: Option<InputFile>,
    /// Schools or clinics: a table or GIS file with id, name, lon, lat and capacity
    #[arg(long, value_name = "FILE")]
    pub centers: Option<InputFile>,
    /// Take the centers from the map, such as amenity=school. Join conditions with `and` and `or`;
    /// != excludes, and ~ means contains: "amenity=school and name~primary"
    #[arg(long, value_name = "KEY=VALUE[,VALUE...]", group = WITH_MAP)]
    pub centers_tag: Option<String>,
    /// Where people live: points, polygons or a GeoTIFF. Repeat it for rasters that are tiles, or age
    /// bands to add up (default: the map's homes, or the cost file's ids)
    #[arg(long, value_name = "FILE", action = ArgAction::Append)]
    pub demand: Option<InputFile>,
    /// The rasters after the first
    #[arg(skip)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_demand: Vec<InputFile>,
    /// Scale the demand to this many people
    #[arg(long, value_name = "N")]
    #[serde(with = "text")]
    pub population: Option<Amount>,
    /// The cost of each pair of a demand id and a center id. With a map, it replaces the roads' costs
    #[arg(long, value_name = "FILE")]
    pub costs: Option<InputFile>,
    /// The name of those costs' unit, such as min or m (default: units)
    #[arg(long, value_name = "NAME")]
    pub cost_unit: Option<String>,
    /// The study area: a file of polygons, or the name or id of an administrative area in the map
    #[arg(long, value_name = "FILE|NAME", help_heading = AREA, group = WITH_MAP)]
    pub boundary: Option<InputFile>,
    /// The study area, where it is given by its name or id
    #[arg(skip)]
    pub boundary_name: Option<String>,
    /// Cut zones to the land even with --boundary or --whole areas, which they otherwise fill
    #[arg(long, help_heading = AREA, group = WITH_MAP)]
    #[serde(skip_serializing_if = "Not::not")]
    pub cut_water: bool,
    /// How people travel
    #[arg(long, help_heading = TRAVEL, group = WITH_MAP, value_parser = ["walk", "bike", "drive", "transit"], default_value = "walk")]
    #[serde(with = "text")]
    pub mode: Mode,
    /// What a trip costs
    #[arg(long, help_heading = TRAVEL, group = WITH_MAP, value_parser = ["time", "distance"], default_value = "time")]
    #[serde(with = "text")]
    pub cost: Metric,
    /// Overrides for the mode's speeds and access rules
    #[arg(long, value_name = "FILE.toml", help_heading = TRAVEL, group = WITH_MAP)]
    pub profile: Option<InputFile>,
    /// Close the roads that cross these lines or polygons
    #[arg(long, value_name = "FILE", help_heading = TRAVEL, group = WITH_MAP)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub avoid: Vec<InputFile>,
    /// Leave ferries out
    #[arg(long, help_heading = TRAVEL, groups = [WITH_MAP, CHANGEABLE])]
    pub no_ferries: bool,
    /// Close the roads at fords
    #[arg(long, help_heading = TRAVEL, groups = [WITH_MAP, CHANGEABLE])]
    #[serde(skip_serializing_if = "Not::not")]
    pub no_fords: bool,
    /// Heights that slow walkers and cyclists: GeoTIFF or SRTM .hgt tiles, zipped or not. Repeat it
    /// for more files
    #[arg(long, value_name = "FILE", help_heading = TRAVEL, group = WITH_MAP)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub elevation: Vec<InputFile>,
    /// The unit of the heights in GeoTIFFs (default: what each states, or else m)
    #[arg(long, help_heading = TRAVEL, group = WITH_MAP, value_parser = ["m", "ft", "dm", "cm"])]
    pub elevation_unit: Option<String>,
    /// Let anyone leave a road anywhere, and walk over open ground
    #[arg(long, help_heading = TRAVEL, group = WITH_MAP)]
    #[serde(skip_serializing_if = "Not::not")]
    pub cross_country: bool,
    /// The same, at the profile's speed for each class in this GeoTIFF, such as ESA WorldCover
    #[arg(long, value_name = "FILE", help_heading = TRAVEL, group = WITH_MAP)]
    pub land_cover: Option<InputFile>,
    /// The same, at the minutes per meter in this GeoTIFF
    #[arg(long, value_name = "FILE", help_heading = TRAVEL, group = WITH_MAP)]
    pub friction: Option<InputFile>,
    /// How far a home or center may be from a road (default: 1km, and people beyond walk overland)
    #[arg(long, value_name = "DISTANCE", value_parser = text::meters, help_heading = TRAVEL, group = WITH_MAP)]
    #[serde(with = "text")]
    pub max_snap: Option<Meters>,
    /// How far people beyond that may walk overland to a road (default: 10km, or none with --max-snap)
    #[arg(long, value_name = "DISTANCE", value_parser = text::meters, help_heading = TRAVEL, group = WITH_MAP)]
    #[serde(with = "text")]
    pub max_overland: Option<Meters>,
    /// How much of the map to keep around the boundary at first; it grows if a route needs more
    /// (default: chosen for maps over 32 MB)
    #[arg(long, value_name = "DISTANCE", value_parser = text::meters, help_heading = TRAVEL, group = WITH_MAP)]
    #[serde(with = "text")]
    pub map_margin: Option<Meters>,
    /// Keep all of a large map; the plan is the same
    #[arg(long, help_heading = TRAVEL, group = WITH_MAP)]
    #[serde(skip_serializing_if = "Not::not")]
    pub whole_map: bool,
    /// How costs are held; both forms give the same objective
    #[arg(long, help_heading = TRAVEL, group = WITH_MAP, value_parser = ["auto", "matrix", "network"], default_value = "auto")]
    pub cost_source: CostForm,
    /// A timetable for --mode transit: a GTFS feed, as a zip file or a folder. Repeat it for more feeds
    #[arg(long, value_name = "FILE", help_heading = TRANSIT, group = WITH_MAP)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub gtfs: Vec<InputFile>,
    /// When people start to leave home, such as "2027-03-02 07:45"
    #[arg(long, value_name = "MOMENT", help_heading = TRANSIT, groups = [WITH_MAP, CHANGEABLE])]
    #[serde(with = "text")]
    pub depart: Option<Moment>,
    /// Or by when they must be at the center, such as "2027-03-02 08:30"
    #[arg(long, value_name = "MOMENT", help_heading = TRANSIT, groups = [WITH_MAP, CHANGEABLE])]
    #[serde(with = "text")]
    pub arrive: Option<Moment>,
    /// A trip is tried at each minute of this time, after --depart or up to --arrive (default: 30min)
    #[arg(long, value_name = "C", help_heading = TRANSIT, groups = [WITH_MAP, CHANGEABLE])]
    #[serde(with = "text")]
    pub window: Option<Cost>,
    /// Which of those trips counts, from 1 for the shortest to 100 for the longest (default: 50)
    #[arg(long, value_name = "N", help_heading = TRANSIT, groups = [WITH_MAP, CHANGEABLE])]
    #[serde(with = "text")]
    pub percentile: Option<usize>,
    /// The most vehicles in one trip (default: 3)
    #[arg(long, value_name = "N", help_heading = TRANSIT, groups = [WITH_MAP, CHANGEABLE])]
    #[serde(with = "text")]
    pub max_rides: Option<usize>,
    /// Further columns of people to sum per zone, such as an age band
    #[arg(id = "group", long = "group", value_name = "NAME", help_heading = DEMAND)]
    #[serde(alias = "group", skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<String>,
    /// A column of people in one year of a forecast. Repeat it: one plan then fits all those years,
    /// with the places in capacity_COLUMN or else capacity
    #[arg(id = "year", long = "year", value_name = "COLUMN", help_heading = DEMAND)]
    #[serde(alias = "year", skip_serializing_if = "Vec::is_empty")]
    pub years: Vec<String>,
    /// A column of people in one year group. Repeat it: each has the places in capacity_COLUMN
    #[arg(id = "grade", long = "grade", value_name = "COLUMN", help_heading = DEMAND)]
    #[serde(alias = "grade", skip_serializing_if = "Vec::is_empty")]
    pub grades: Vec<String>,
    /// The capacity of centers that state none (default: equal shares, as a sketch)
    #[arg(long, value_name = "N|equal", help_heading = CAPACITY, group = CHANGEABLE)]
    #[serde(with = "text")]
    pub capacity: Option<Capacity>,
    /// The charge per person over capacity at centers that state none: a number, hard, or tiers
    /// such as '0:5|20:30|50:hard' (default: high and gently rising; low if capacities are made up)
    #[arg(long, value_name = "P", help_heading = CAPACITY, group = CHANGEABLE)]
    #[serde(with = "text")]
    pub penalty: Option<Penalty>,
    /// How much more each further person over capacity is charged
    #[arg(long, value_name = "S", help_heading = CAPACITY, group = CHANGEABLE)]
    #[serde(with = "text")]
    pub penalty_step: Option<Cost>,
    /// The penalty where nothing else gives one. A run records the value that it chose
    #[arg(skip)]
    #[serde(with = "text")]
    pub default_penalty: Option<Cost>,
    /// The step that goes with that
    #[arg(skip)]
    #[serde(with = "text")]
    pub default_penalty_step: Option<Cost>,
    /// Replaces those two while capacities are made up. A run records the value that it chose
    #[arg(skip)]
    #[serde(with = "text")]
    pub sketch_penalty: Option<Cost>,
    /// Overrides every center's penalty
    #[arg(skip)]
    pub capacity_rule: CapacityRule,
    /// The longest trip allowed
    #[arg(long, value_name = "C|none", help_heading = RULES, group = CHANGEABLE)]
    #[serde(with = "text")]
    pub max_cost: Option<Cost>,
    /// Today's zones, as polygons with a center id
    #[arg(long, value_name = "FILE", help_heading = RULES, group = WITH_MAP)]
    pub current_zones: Option<InputFile>,
    /// The charge for each person who leaves their center of today
    #[arg(long, value_name = "C", help_heading = RULES, group = CHANGEABLE)]
    #[serde(with = "text")]
    pub move_cost: Option<Cost>,
    /// Also find the best plan at each of these move costs, or at a usual range of them
    #[arg(long, value_name = "C,C...", help_heading = RULES, num_args = 0..=1)]
    #[serde(with = "text")]
    pub trade_off: Option<Vec<Cost>>,
    /// Polygons whose people must go to the center in their center_id column
    #[arg(long, value_name = "FILE", help_heading = RULES, group = WITH_MAP)]
    pub pin: Option<InputFile>,
    /// Polygons whose people must not go to the centers in their center_id column
    #[arg(long, value_name = "FILE", help_heading = RULES, group = WITH_MAP)]
    pub bar: Option<InputFile>,
    /// Keep a group's share at each center within so many points of its share overall, such as
    /// free_lunch=15%. Repeat it for more groups
    #[arg(long, value_name = "GROUP=SHARE", value_parser = clap::value_parser!(String), action = ArgAction::Append, help_heading = RULES, group = CHANGEABLE)]
    #[serde(with = "text", skip_serializing_if = "BTreeMap::is_empty")]
    pub balance: BTreeMap<String, f64>,
    /// Send each zone of a lower level whole to one center: a run's folder, or polygons with a center id
    #[arg(long, value_name = "RUN", help_heading = RULES, group = WITH_MAP)]
    pub feeders: Option<InputFile>,
    /// Only report how the zones of a lower level are split: a run's folder, or polygons with a center id
    #[arg(long, value_name = "RUN", help_heading = RULES, group = WITH_MAP)]
    pub splits: Option<InputFile>,
    /// Count those whose walk to their center is longer than this as riding a bus
    #[arg(long, value_name = "DISTANCE", value_parser = text::meters, help_heading = RULES, group = WITH_MAP)]
    #[serde(with = "text")]
    pub bus_beyond: Option<Meters>,
    /// The charge for each person who rides a bus
    #[arg(long, value_name = "C", help_heading = RULES, groups = [WITH_MAP, CHANGEABLE])]
    #[serde(with = "text")]
    pub bus_cost: Option<Cost>,
    /// The profile of that walk, such as one that closes unsafe roads (default: --profile, on foot)
    #[arg(long, value_name = "FILE.toml", help_heading = RULES, group = WITH_MAP)]
    pub bus_profile: Option<InputFile>,
    /// Send each demand feature to one center (a search, with a proven gap)
    #[arg(long, help_heading = RULES, group = CHANGEABLE)]
    pub whole: bool,
    /// Keep each zone in one piece that holds its center (a search, with a proven gap)
    #[arg(long, help_heading = RULES, groups = [WITH_MAP, CHANGEABLE])]
    pub contiguous: bool,
    /// Make each zone of whole street blocks, in one piece, with borders that can be put into words
    #[arg(long, help_heading = RULES, group = WITH_MAP)]
    #[serde(skip_serializing_if = "Not::not")]
    pub blocks: bool,
    /// How much short borders along streets count against travel, with --blocks or with --contiguous
    /// on areas: 0 for not at all, 2 for twice the usual (default with --blocks: 1)
    #[arg(long, value_name = "B", help_heading = RULES, group = WITH_MAP)]
    #[serde(with = "text")]
    pub border_cost: Option<f64>,
    /// The heading of the report
    #[arg(long, value_name = "TEXT", help_heading = OUTPUT, group = CHANGEABLE)]
    pub title: Option<String>,
    /// What pages call a center, such as school, with its plural after a comma if that is irregular
    /// (default: from the centers' tag and names)
    #[arg(long, value_name = "WORD", help_heading = OUTPUT, groups = [WITH_MAP, CHANGEABLE])]
    pub center_noun: Option<String>,
    /// What pages call a person, such as pupil or child,children (default: pupil at schools, unless
    /// the people are the map's residents)
    #[arg(long, value_name = "WORD", help_heading = OUTPUT, groups = [WITH_MAP, CHANGEABLE])]
    pub person_noun: Option<String>,
    /// Label the capacities and people as made up, wherever they appear
    #[arg(long, help_heading = OUTPUT, action = ArgAction::SetTrue, value_parser = clap::value_parser!(bool))]
    #[serde(deserialize_with = "label")]
    pub illustrative: Option<String>,
    /// Also write costs.csv, with every allowed pair
    #[arg(long, help_heading = OUTPUT)]
    pub write_costs: bool,
    /// How map layers are written. `auto` is geojson, or gpkg for over half a million homes and streets
    #[arg(id = "format", long = "format", help_heading = OUTPUT, group = WITH_MAP, value_parser = ["auto", "geojson", "gpkg"], default_value = "auto")]
    #[serde(alias = "format")]
    pub layers: LayerFormat,
    /// The solver; both find the same optimum
    #[arg(long, help_heading = SOLVER, value_parser = ["priced", "paper"], default_value = "priced")]
    pub algorithm: Algorithm,
    /// Which centers to open and close. With it, a study need not have any yet
    #[arg(skip)]
    pub sites: Option<SiteQuestion>,
    /// Asks how many are within reach, in place of zones
    #[arg(skip)]
    pub access: Option<AccessQuestion>,
    /// Changes to the inputs, in order
    #[arg(skip)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub what_if: Vec<Change>,
    /// Whether made-up capacities get the default penalty like any other, as before format 3
    #[arg(skip)]
    #[serde(skip)]
    #[doc(hidden)]
    pub enforces_equal_shares: bool,
    /// Whether equal shares also count people who can reach no center, as format 1 did
    #[arg(skip)]
    #[serde(skip_serializing_if = "Not::not")]
    #[doc(hidden)]
    pub equal_shares_count_unserved: bool,
    /// Has everyone walk straight to the nearest road, as runs up to format 3 did
    #[arg(skip)]
    #[serde(skip_serializing_if = "Not::not")]
    #[doc(hidden)]
    pub walks_straight_to_roads: bool,
    /// Judges homes by what is usual in the whole map, and not within the boundary, as format 1 did
    #[arg(skip)]
    #[serde(skip_serializing_if = "Not::not")]
    #[doc(hidden)]
    pub judge_homes_by_whole_map: bool,
    #[arg(skip)]
    #[serde(skip)]
    pub(crate) stored: StoredRun,
}

/// The run folder that a study was read from, with the study as it was then. It is no part of what
/// the study asks, so all are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredRun(pub Option<Arc<(PathBuf, Study)>>);

impl PartialEq for StoredRun {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A label of the user's own, or `true` for the usual one.
fn label<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    let usual = "Capacities and numbers of people are illustrative.";
    match toml::Value::deserialize(from)? {
        toml::Value::Boolean(is_on) => Ok(is_on.then(|| usual.to_owned())),
        other => other.try_into().map(Some).map_err(serde::de::Error::custom),
    }
}
