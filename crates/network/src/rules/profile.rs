//! Speeds, delays and access defaults.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::{Table, Value};

use super::tags::is_only_a_label;
use crate::{Error, Mode, TagFilter};

/// The speeds, delays and access defaults of one mode.
///
/// ```
/// use catchment_network::{Mode, Profile};
///
/// let child = Profile::built_in(Mode::Walk).with_overrides("top_speed = 3.5\nroads.trunk = 0")?;
/// # Ok::<(), catchment_network::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Profile {
    mode: Mode,
    table: Table,
    pub(crate) settings: Settings,
    /// The roads that it closes by their tags.
    pub(crate) closed: Vec<TagFilter>,
}

/// The profile files explain each field. Speeds are in km/h and delays in seconds.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    pub top_speed: f32,
    pub off_road_speed: f32,
    pub overland_speed: f32,
    pub signed_speed: f32,
    pub push_speed: f32,
    pub limit_share: f32,
    pub turn_restrictions: bool,
    pub fords: bool,
    pub ice_roads: bool,
    pub roads: BTreeMap<String, f32>,
    pub surfaces: BTreeMap<String, f32>,
    pub tracktypes: BTreeMap<String, f32>,
    pub services: BTreeMap<String, f32>,
    pub smoothness: BTreeMap<String, f32>,
    pub sac_scales: BTreeMap<String, f32>,
    pub land_cover: BTreeMap<String, f32>,
    pub last_resort: BTreeMap<String, bool>,
    pub delays: Delays,
    pub ferry: Ferry,
    pub barriers: BTreeMap<String, bool>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Delays {
    pub signal: f32,
    pub crossing: f32,
    pub stop: f32,
    pub give_way: f32,
    pub junction: f32,
    pub side_road: f32,
    pub gate: f32,
    pub u_turn: f32,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Ferry {
    pub speed: f32,
    pub wait: f32,
}

const MAX_PROFILE_BYTES: usize = 1 << 20;

impl Profile {
    /// The standard profile of a mode.
    pub fn built_in(mode: Mode) -> Self {
        let table = Self::built_in_text(mode).parse().expect("the built-in profiles are TOML");
        Self::from_table(mode.on_roads(), table).expect("the built-in profiles are complete")
    }

    /// The commented TOML text of [`Self::built_in`], as a starting point for overrides.
    pub fn built_in_text(mode: Mode) -> &'static str {
        match mode {
            Mode::Walk | Mode::Transit => include_str!("../../profiles/walk.toml"),
            Mode::Bike => include_str!("../../profiles/bike.toml"),
            Mode::Drive => include_str!("../../profiles/drive.toml"),
        }
    }

    /// This profile with the settings in `toml_text` changed.
    ///
    /// # Errors
    /// If the text is not TOML, or has unknown keys or values out of range. All are listed.
    pub fn with_overrides(mut self, toml_text: &str) -> Result<Self, Error> {
        if toml_text.len() > MAX_PROFILE_BYTES {
            return Err(Error::Profile("is over 1 MB, too large for a profile".into()));
        }
        let changes = toml_text.trim_start_matches('\u{feff}').parse::<Table>();
        let changes = changes.map_err(|error| Error::Profile(error.to_string()))?;
        let mut faults = Vec::new();
        merge(&mut self.table, changes, "", &mut faults);
        if faults.is_empty() {
            Self::from_table(self.mode, self.table)
        } else {
            Err(Error::Profile(faults.join("\n")))
        }
    }

    /// The mode whose access tags apply.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// This profile with the speeds that `other` has away from the roads.
    #[must_use]
    pub fn with_ground_of(mut self, other: &Self) -> Self {
        self.settings.off_road_speed = other.settings.off_road_speed;
        self.settings.overland_speed = other.settings.overland_speed;
        self
    }

    /// The speed over open ground in km/h, by the class of land cover.
    pub fn speeds_by_land_cover(&self) -> impl Iterator<Item = (u32, f32)> {
        self.settings
            .land_cover
            .iter()
            .filter_map(|(class, &speed)| Some((class.parse().ok()?, speed)))
    }

    fn from_table(mode: Mode, table: Table) -> Result<Self, Error> {
        let settings =
            table.clone().try_into().map_err(|error| Error::Profile(format!("{error}")))?;
        let closed = table.get("closed").and_then(closures).unwrap_or_default();
        Ok(Self { mode, table, settings, closed })
    }
}

/// `None` unless `value` is a list of sound conditions.
fn closures(value: &Value) -> Option<Vec<TagFilter>> {
    let filter = |text: &Value| {
        let filter: TagFilter = text.as_str()?.parse().ok()?;
        let names_roads = filter.keys().any(is_only_a_label);
        (!names_roads).then_some(filter)
    };
    value.as_array()?.iter().map(filter).collect()
}

fn merge(table: &mut Table, changes: Table, section: &str, faults: &mut Vec<String>) {
    for (key, value) in changes {
        let name = if section.is_empty() { key.clone() } else { format!("{section}.{key}") };
        let is_known = table.contains_key(&key) || takes_new_key(section, &key, table);
        let fault = match (table.get_mut(&key), value) {
            (Some(Value::Table(inner)), Value::Table(changes)) => {
                merge(inner, changes, &name, faults);
                continue;
            }
            (Some(Value::Table(_)), _) => {
                format!("is a section; write [{name}] above its settings")
            }
            _ if !is_known => {
                let nearest = table.keys().min_by_key(|known| strsim::levenshtein(known, &key));
                format!("is not a setting; the nearest is `{}`", nearest.map_or("", String::as_str))
            }
            (_, value) => match check(section, &key, &value) {
                Ok(()) => {
                    table.insert(key, value);
                    continue;
                }
                Err(expected) => format!("cannot be {value}; use {expected}"),
            },
        };
        faults.push(format!("`{name}` {fault}"));
    }
}

/// Mappers keep inventing values for these tags, so only what looks like a slip is refused.
fn takes_new_key(section: &str, key: &str, known: &Table) -> bool {
    matches!(section, "surfaces" | "services" | "barriers")
        && known.keys().all(|known| strsim::damerau_levenshtein(known, key) > 1)
        || section == "tracktypes"
            && matches!(key.strip_prefix("grade"), Some("1" | "2" | "3" | "4" | "5"))
        || section == "smoothness"
            && matches!(
                key,
                "excellent"
                    | "good"
                    | "intermediate"
                    | "bad"
                    | "very_bad"
                    | "horrible"
                    | "very_horrible"
                    | "impassable"
            )
        || section == "land_cover" && key.parse::<u32>().is_ok()
        || section == "sac_scales" && matches!(key, "strolling" | "hiking")
}

fn check(section: &str, key: &str, value: &Value) -> Result<(), &'static str> {
    let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
    let within = |low, high| number.is_some_and(|number| (low..=high).contains(&number));
    let (fits, expected) = match (section, key) {
        ("barriers" | "last_resort", _) | ("", "turn_restrictions" | "fords" | "ice_roads") => {
            (value.is_bool(), "true or false")
        }
        ("", "closed") => (
            closures(value).is_some(),
            "a list of conditions on tags other than names, such as [\"sidewalk=no and maxspeed>50\"]",
        ),
        ("delays", _) | ("ferry", "wait") => (within(0.0, 86_400.0), "seconds, from 0 to 86400"),
        ("land_cover", _) => (within(0.1, 200.0), "km/h, from 0.1 to 200"),
        ("", "limit_share") => {
            (within(0.0, 0.0) || within(0.1, 1.5), "a share from 0.1 to 1.5, or 0")
        }
        ("", "top_speed" | "off_road_speed" | "overland_speed") | ("ferry", _) => {
            (within(0.5, 200.0), "km/h, from 0.5 to 200")
        }
        _ => (within(0.0, 0.0) || within(0.5, 200.0), "km/h, from 0.5 to 200, or 0 for closed"),
    };
    if fits { Ok(()) } else { Err(expected) }
}
