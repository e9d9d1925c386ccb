//! One what-if.

use std::collections::BTreeMap;

use catchment_units::{Amount, LonLat, Penalty};
use clap::ArgAction;
use serde::{Deserialize, Serialize};

use crate::{InputFile, RuleChange, SiteQuestion, text};

/// One what-if. Rules change first. Then centers close, open and change; demand is removed, then
/// added; pins and bars follow; and sites are chosen last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Change {
    /// Close a center. Each of these changes can be repeated
    #[arg(long, value_name = "ID")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub close: Vec<String>,
    /// Open the centers of a file
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub open: Vec<InputFile>,
    /// Give a center another capacity
    #[arg(long, value_name = "ID=N", value_parser = clap::value_parser!(String), action = ArgAction::Append)]
    #[serde(with = "text", skip_serializing_if = "BTreeMap::is_empty")]
    pub set_capacity: BTreeMap<String, Amount>,
    /// Give a center another penalty
    #[arg(long, value_name = "ID=P", value_parser = clap::value_parser!(String), action = ArgAction::Append)]
    #[serde(with = "text", skip_serializing_if = "BTreeMap::is_empty")]
    pub set_penalty: BTreeMap<String, Penalty>,
    /// Move a center to another longitude and latitude
    #[arg(long, value_name = "ID=LON,LAT", value_parser = clap::value_parser!(String), action = ArgAction::Append)]
    #[serde(with = "text", skip_serializing_if = "BTreeMap::is_empty")]
    pub set_position: BTreeMap<String, LonLat>,
    /// Add the demand of a file, which --population does not scale
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub add_demand: Vec<InputFile>,
    /// Remove a demand point or feature
    #[arg(long, value_name = "ID")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub remove_demand: Vec<String>,
    /// Polygons whose people must go to the center in their center_id column. A pin replaces an earlier one
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pin: Vec<InputFile>,
    /// Polygons whose people must not go to the centers in their center_id column
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bar: Vec<InputFile>,
    /// Send a demand point or feature to a center
    #[arg(long, value_name = "ID=CENTER", value_parser = clap::value_parser!(String), action = ArgAction::Append)]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub pin_demand: BTreeMap<String, String>,
    /// Keep a demand point or feature from a center
    #[arg(long, value_name = "ID=CENTER", value_parser = clap::value_parser!(String), action = ArgAction::Append)]
    #[serde(with = "text", skip_serializing_if = "BTreeMap::is_empty")]
    pub bar_demand: BTreeMap<String, Vec<String>>,
    /// Multiply the people everywhere by this, such as 1.2
    #[arg(long, value_name = "F")]
    #[serde(with = "text", skip_serializing_if = "Option::is_none")]
    pub scale_demand: Option<f64>,
    /// Also close the roads that cross these lines or polygons
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub avoid: Vec<InputFile>,
    /// Other overrides for the mode's speeds and access rules, such as those of a wet season
    #[arg(long, value_name = "FILE.toml")]
    pub profile: Option<InputFile>,
    /// Another timetable, in place of all the run's feeds
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub gtfs: Vec<InputFile>,
    /// Send a block, area or point to a center, and move nobody else. Later what-ifs keep it there
    #[arg(long, value_name = "ID=CENTER", value_parser = clap::value_parser!(String), action = ArgAction::Append)]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub assign: BTreeMap<String, String>,
    /// Search for the best plan again, and not only for what the changes make worth moving. Pins and what was assigned stay
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub solve_again: bool,
    /// Rules to change
    #[arg(skip)]
    #[serde(skip_serializing_if = "RuleChange::is_empty")]
    pub rules: RuleChange,
    /// Which further centers to open and close
    #[arg(skip)]
    pub sites: Option<SiteQuestion>,
}

impl Change {
    /// Whether it assigns people and also changes something that could move others.
    pub(crate) fn assigns_and_more(&self) -> bool {
        let mut rest = Self { assign: BTreeMap::new(), ..self.clone() };
        ["title", "center_noun", "person_noun"].iter().for_each(|key| rest.rules.unset(key));
        !self.assign.is_empty() && rest != Self::default()
    }

    /// Whether it changes the roads, or how they are travelled.
    #[doc(hidden)]
    pub fn changes_travel(&self) -> bool {
        !self.avoid.is_empty()
            || self.profile.is_some()
            || self.rules.sets("no_fords")
            || self.rules.sets("no_ferries")
            || self.changes_transit()
    }

    /// Whether it changes the timetable, or when and how it is used.
    #[doc(hidden)]
    pub fn changes_transit(&self) -> bool {
        !self.gtfs.is_empty() || crate::transit::KEYS.iter().any(|key| self.rules.sets(key))
    }

    /// Every input that it names.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut InputFile> {
        let files =
            [&mut self.open, &mut self.add_demand, &mut self.pin, &mut self.bar, &mut self.avoid];
        files
            .into_iter()
            .flatten()
            .chain(&mut self.profile)
            .chain(&mut self.gtfs)
            .chain(self.sites.iter_mut().flat_map(SiteQuestion::files_mut))
    }
}
