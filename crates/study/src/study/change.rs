//! One what-if.

use std::collections::BTreeMap;

use catchment_units::{Amount, Cost, LonLat, Penalty};
use serde::{Deserialize, Serialize};

use super::{Capacity, CapacityRule, InputFile, MaxCost, SiteQuestion, text};

/// One what-if. Rules change first. Then centers close, open and change; demand is removed, then
/// added; pins and bars follow; and sites are chosen last.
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
    /// New positions, by center id. The study needs road costs.
    #[serde(with = "text", skip_serializing_if = "BTreeMap::is_empty")]
    pub set_position: BTreeMap<String, LonLat>,
    /// For the id of a demand point or feature, the center that it must go to.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub pin_demand: BTreeMap<String, String>,
    /// For the id of a demand point or feature, centers that it must not go to.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub bar_demand: BTreeMap<String, Vec<String>>,
    /// Rules to change.
    #[serde(skip_serializing_if = "RuleChange::is_empty")]
    pub rules: RuleChange,
    /// Centers to open.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub open: Vec<InputFile>,
    /// Demand to add. The study's `population` does not scale it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub add_demand: Vec<InputFile>,
    /// Polygons whose people must go to a given center. A pin replaces an earlier one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pin: Vec<InputFile>,
    /// Polygons whose people must not go to given centers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bar: Vec<InputFile>,
    /// Which further centers to open and close.
    pub sites: Option<SiteQuestion>,
}

/// New values for the fields of a [`Study`](crate::Study) with the same names. `None` keeps one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the study documents each field")]
pub struct RuleChange {
    #[serde(with = "text")]
    pub capacity: Option<Capacity>,
    #[serde(with = "text")]
    pub penalty: Option<Penalty>,
    #[serde(with = "text")]
    pub penalty_step: Option<Cost>,
    pub capacity_rule: Option<CapacityRule>,
    #[serde(with = "text")]
    pub max_cost: Option<MaxCost>,
    #[serde(with = "text")]
    pub move_cost: Option<Cost>,
    pub whole: Option<bool>,
    pub contiguous: Option<bool>,
}

impl RuleChange {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Change {
    /// Every input that it names.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut InputFile> {
        let files = [&mut self.open, &mut self.add_demand, &mut self.pin, &mut self.bar];
        files.into_iter().flatten().chain(self.sites.iter_mut().flat_map(SiteQuestion::files_mut))
    }
}
