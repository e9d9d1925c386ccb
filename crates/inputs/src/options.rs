//! What the user says about a file.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::str::FromStr;

use catchment_model::{Fact, Notice, Setting, notice};
use catchment_units::Amount;
use serde::{Deserialize, Serialize};

use crate::error::{quote, quote_all};
use crate::fields::{self, WantedField};

/// Settles what a file leaves open. Whatever is unset is found from the file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sheet of a workbook.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The layer of a GeoPackage, the file in a zip archive, or the band of a raster.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    /// The coordinate system of a file that states none: `EPSG:27700`, a PROJ string, or WKT.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crs: Option<String>,
    /// The encoding of text that has no byte-order mark, such as `windows-1251`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// The decimal mark of numbers written as text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<DecimalMark>,
    /// The area that a raster's people are per, if it holds densities.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub density: Option<AreaUnit>,
    /// The number of people that a suppressed count, such as `<5` or `*`, stands for.
    #[serde(skip_serializing_if = "Option::is_none", with = "plain_amount")]
    pub suppressed: Option<Amount>,
    /// What a cost file has where there is no route, besides the usual markers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_route: Option<String>,
    /// Whether faulty records are left out and listed, in place of refusing the file. The warning
    /// has every fault as its fact `skipped`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub skip_faulty: bool,
    /// The checks that do not refuse or correct this file.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub trust: BTreeSet<Check>,
    /// Waives every check, and leaves unread what `study.toml` up to format 3 did not read. The files
    /// of a run of that time have it, so that they keep their meaning.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub as_format_3: bool,
    /// The header of the column that holds a field, by the field's name in [`Input::fields`].
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub columns: BTreeMap<String, String>,
}

impl ReadOptions {
    /// Whether the file is taken as it stands where `check` doubts it.
    pub fn trusts(&self, check: Check) -> bool {
        self.as_format_3 || self.trust.contains(&check)
    }

    /// Lets `warnings` pass, unless a check that is not waived doubts the file in one of them.
    ///
    /// # Errors
    /// The first such, with the setting that waives its check.
    pub fn settle<'a>(&self, warnings: impl IntoIterator<Item = &'a Notice>) -> Result<(), Notice> {
        for doubt in warnings {
            let Some(Fact::Text(name)) = doubt.fact("check") else { continue };
            if !name.parse().is_ok_and(|check| self.trusts(check)) {
                let trust = Setting::new("trust").to(name);
                let doubt = doubt.clone();
                return Err(notice!(
                    doubt.kind(),
                    "{doubt}. To take it as it stands, add {trust}",
                    doubt,
                    trust
                ));
            }
        }
        Ok(())
    }
}

/// A check of a file that the user can waive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Check {
    /// Numbers of people or places may be densities or thousands.
    Counts,
    /// Another column may be the one that is meant.
    Columns,
    /// Costs may stand for no route.
    Costs,
    /// The coordinate system may be wrong, or its datum is unknown.
    Crs,
    /// A file covers only a part of the study area, or the map only a part of the file.
    Coverage,
    /// Ids may be spelled in two ways.
    Ids,
    /// The cells of a row may have shifted.
    Rows,
}

impl Check {
    /// Makes `warning` one that stops the run, unless this check is waived.
    pub fn doubt(self, warning: Notice) -> Notice {
        warning.with_fact("check", self.to_string())
    }

    /// Every check.
    pub const ALL: &[Self] = &[
        Self::Counts,
        Self::Columns,
        Self::Costs,
        Self::Crs,
        Self::Coverage,
        Self::Ids,
        Self::Rows,
    ];
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Check {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|check| check.to_string() == text).ok_or_else(|| {
            let names = quote_all(Self::ALL.iter().map(Self::to_string));
            format!("{} is not a check; use one of {names}", quote(text))
        })
    }
}

mod plain_amount {
    use catchment_units::Amount;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    pub fn serialize<S: Serializer>(amount: &Option<Amount>, to: S) -> Result<S::Ok, S::Error> {
        amount.map(Amount::to_f64).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Amount>, D::Error> {
        Amount::from_f64(f64::deserialize(from)?).map(Some).map_err(de::Error::custom)
    }
}

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DecimalMark {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl FromStr for DecimalMark {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().as_str() {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(format!("{} is not a decimal mark; use comma or point", quote(text))),
        }
    }
}

impl fmt::Display for DecimalMark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Point { "point" } else { "comma" })
    }
}

/// The area that a density is per.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum AreaUnit {
    /// Written `km2`.
    #[serde(rename = "km2")]
    SquareKilometer,
    /// Written `ha`.
    #[serde(rename = "ha")]
    Hectare,
}

impl AreaUnit {
    pub(crate) fn square_meters(self) -> f64 {
        if self == Self::Hectare { 1e4 } else { 1e6 }
    }

    pub(crate) fn setting(self) -> Setting {
        Setting::new("density").to(self.to_string())
    }
}

impl FromStr for AreaUnit {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().as_str() {
            "km2" | "km²" => Ok(Self::SquareKilometer),
            "ha" => Ok(Self::Hectare),
            _ => Err(format!("{} is not a unit of area; use km2 or ha", quote(text))),
        }
    }
}

impl fmt::Display for AreaUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Hectare { "ha" } else { "km2" })
    }
}

/// The part that a file plays. It prints and parses as the `INPUT` of flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Input {
    /// Schools, clinics or other centers.
    Centers,
    /// People, as points, polygons or a grid.
    Demand,
    /// A cost matrix.
    Costs,
    /// The study area: polygons.
    Boundary,
    /// Today's zones: polygons, each labelled with its center.
    Current,
    /// Lines or polygons to keep out of.
    Avoid,
    /// Polygons whose people must go to the center of their label.
    Pin,
    /// Polygons whose people must not go to the center of their label.
    Bar,
    /// Sites that could be built.
    Candidates,
    /// Polygons in which to look for sites.
    CandidateArea,
    /// Districts to give figures for: polygons, each with an id and a name if the file has those.
    Areas,
}

impl Input {
    /// Whether `header` is one that its ids usually have. Those of shapes are their centers'.
    pub fn has_ids_under(self, header: &str) -> bool {
        let field = match self {
            Self::Centers | Self::Candidates => fields::CENTER_ID,
            Self::Demand => fields::DEMAND_ID,
            _ => fields::LABEL,
        };
        field.rank(&fields::key(header)).is_some()
    }

    /// Every input.
    pub const ALL: &[Self] = &[
        Self::Centers,
        Self::Demand,
        Self::Costs,
        Self::Boundary,
        Self::Current,
        Self::Avoid,
        Self::Pin,
        Self::Bar,
        Self::Candidates,
        Self::CandidateArea,
        Self::Areas,
    ];

    /// The names that [`ReadOptions::columns`] takes for this input.
    pub fn fields(self) -> impl Iterator<Item = &'static str> {
        self.field_list().iter().map(|field| field.name)
    }

    /// Whether one of its fields usually goes by this header.
    pub fn knows_header(self, header: &str) -> bool {
        let key = fields::key(header);
        self.field_list().iter().any(|field| field.rank(&key).is_some())
    }

    pub(crate) fn field_list(self) -> &'static [WantedField] {
        match self {
            Self::Centers | Self::Candidates => fields::OF_CENTERS,
            Self::Demand => fields::OF_DEMAND,
            Self::Costs => fields::OF_COSTS,
            Self::Boundary | Self::Avoid | Self::CandidateArea => &[fields::GEOMETRY],
            Self::Areas => &[fields::DEMAND_ID, fields::NAME, fields::GEOMETRY],
            Self::Current | Self::Pin | Self::Bar => &[fields::LABEL, fields::GEOMETRY],
        }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Centers => "centers",
            Self::Demand => "demand",
            Self::Costs => "costs",
            Self::Boundary => "boundary",
            Self::Current => "current",
            Self::Avoid => "avoid",
            Self::Pin => "pin",
            Self::Bar => "bar",
            Self::Candidates => "candidates",
            Self::CandidateArea => "area",
            Self::Areas => "areas",
        })
    }
}

impl FromStr for Input {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|input| input.to_string() == text).ok_or_else(|| {
            let names = quote_all(Self::ALL.iter().map(Self::to_string));
            format!("{} is not an input; use one of {names}", quote(text))
        })
    }
}

/// A file's options, with the input that they belong to, so that messages can name the settings.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// `None` for a plain table.
    pub input: Option<Input>,
    pub options: &'a ReadOptions,
}

impl Request<'_> {
    /// A setting for this input alone.
    pub fn setting(&self, name: &'static str, value: &str) -> Setting {
        let setting = Setting::new(name).to(value);
        match self.input {
            Some(input) => setting.of(input.to_string()),
            None => setting,
        }
    }

    /// The setting that names the column of a field.
    pub fn column_setting(&self, field: &str, header: &str) -> Setting {
        let setting = match (self.input, field) {
            (Some(Input::Demand), "population") => Setting::new("demand_column"),
            (Some(Input::Current), "center_id") => Setting::new("current_column"),
            (Some(input), _) => Setting::new("column").of(format!("{input}.{field}")),
            (None, _) => Setting::new("column").of(field),
        };
        setting.to(header)
    }

    /// Whether a cell reads like the header of one of this input's fields.
    pub fn knows_header(&self, cell: &str) -> bool {
        let key = fields::key(cell);
        let fields = self.input.map_or(fields::OF_RESULTS, Input::field_list);
        !key.is_empty()
            && (fields
                .iter()
                .chain(&[fields::X, fields::Y])
                .any(|field| field.rank(&key).is_some())
                || self.options.columns.values().any(|name| fields::key(name) == key))
    }
}
