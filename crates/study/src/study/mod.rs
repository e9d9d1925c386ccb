//! Everything that decides a run, as `study.toml` stores it.

mod file;
mod options;
mod text;

use std::collections::BTreeMap;

use catchment_export::CostUnit;
use catchment_network::{Metric, Mode};
use catchment_units::{Amount, Cost, Meters, Penalty};
pub use file::InputFile;
pub use options::{Algorithm, Capacity, CapacityRule, CostForm, LayerFormat};
use serde::{Deserialize, Serialize};

use crate::Error;

/// The inputs and options of a run. Start from `Study::default()` or [`Study::load`].
///
/// Costs and penalties are in minutes or meters, as [`cost`](Self::cost) says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Study {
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
    /// Overrides every center's penalty.
    pub capacity_rule: CapacityRule,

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
    /// How far a home or center may be from its road. A run records the value that it chose.
    #[serde(with = "text")]
    pub max_snap: Option<Meters>,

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
    /// A cost matrix, instead of a map.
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
    /// Changes to the inputs, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub what_if: Vec<Change>,
}

/// One what-if. Centers close, then open, then change; demand is removed, then added.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Change {
    /// The ids of centers to close.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub close: Vec<String>,
    /// The ids of demand points or features to remove.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub remove_demand: Vec<String>,
    /// New capacities, by center id.
    #[serde(with = "text", skip_serializing_if = "BTreeMap::is_empty")]
    pub set_capacity: BTreeMap<String, Amount>,
    /// New penalties, by center id, as if written into the centers' file.
    #[serde(with = "text", skip_serializing_if = "BTreeMap::is_empty")]
    pub set_penalty: BTreeMap<String, Penalty>,
    /// Files of centers to open.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub open: Vec<InputFile>,
    /// Files of demand to add. [`Study::population`] does not scale them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub add_demand: Vec<InputFile>,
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

    /// Refuses options that contradict each other.
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let on_map = [
            self.centers_tag.is_some(),
            self.boundary_name.is_some(),
            self.contiguous,
            !self.avoid.is_empty(),
        ];
        let shapes = [&self.boundary, &self.profile, &self.current_zones, &self.pin, &self.bar];
        let needs_map = on_map.contains(&true) || shapes.iter().any(|file| file.is_some());
        let stepless = self
            .penalty
            .clone()
            .zip(self.penalty_step)
            .is_some_and(|(penalty, step)| penalty.with_step(step).is_err());
        let mut charges = self.move_cost.iter().chain(self.trade_off.iter().flatten());
        let faults = [
            (
                self.map.is_some() == self.costs.is_some(),
                "a study needs either a map or a cost file",
            ),
            (
                self.centers.is_some() == self.centers_tag.is_some(),
                "a study needs either --centers or --centers-tag",
            ),
            (
                self.boundary.is_some() && self.boundary_name.is_some(),
                "give the boundary as a file or by name, not both",
            ),
            (
                self.map.is_none() && needs_map,
                "tags, shapes, profiles and --contiguous need a map, not a cost file",
            ),
            (
                stepless,
                "--penalty-step needs a --penalty that is a plain number; leave the step out",
            ),
            (self.population == Some(Amount::ZERO), "--population must be more than 0"),
            (
                !self.groups.is_empty() && self.demand.is_none(),
                "--group names a column of the --demand file; give one",
            ),
            (charges.any(|&charge| charge > Cost::MAX_TRIP), "a move cost can be at most 4000000"),
            (
                self.trade_off.as_ref().is_some_and(|list| list.len() > 100),
                "--trade-off takes at most 100 move costs",
            ),
        ];
        faults
            .iter()
            .find(|fault| fault.0)
            .map_or(Ok(()), |fault| Err(Error::Options(fault.1.to_owned())))
    }
}
