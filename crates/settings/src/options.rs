//! The choices that a study offers.

use std::fmt;
use std::str::FromStr;

use catchment_units::{Amount, NumberError};
use serde::{Deserialize, Serialize};

/// The capacity of centers that state none. As text it is a number or `equal`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Capacity {
    /// So many places each.
    Places(Amount),
    /// The total demand divided by the number of centers, rounded up to whole places.
    Equal,
}

impl FromStr for Capacity {
    type Err = NumberError;
    fn from_str(text: &str) -> Result<Self, NumberError> {
        if text.eq_ignore_ascii_case("equal") {
            Ok(Self::Equal)
        } else {
            text.parse().map(Self::Places)
        }
    }
}

impl fmt::Display for Capacity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Places(places) => write!(f, "{places:#}"),
            Self::Equal => f.write_str("equal"),
        }
    }
}

/// A number of sites, or each number of a range in turn. As text it is `3` or `1..5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SiteCount {
    /// The first number.
    pub least: usize,
    /// The last.
    pub most: usize,
}

impl SiteCount {
    /// A range has at most this many numbers.
    const LONGEST_RANGE: usize = 200;

    /// So many sites.
    pub fn exactly(count: usize) -> Self {
        Self { least: count, most: count }
    }
}

impl FromStr for SiteCount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (least, most) = text.split_once("..").unwrap_or((text, text));
        match (least.trim().parse::<usize>(), most.trim_start_matches('=').trim().parse::<usize>())
        {
            (Ok(least), Ok(most)) if least > most => {
                Err(format!("runs backwards; write {most}..{least}"))
            }
            (Ok(least), Ok(most)) if most - least >= Self::LONGEST_RANGE => {
                Err(format!("has over {} counts; ask for fewer", Self::LONGEST_RANGE))
            }
            (Ok(least), Ok(most)) => Ok(Self { least, most }),
            _ => {
                Err("is no count; write a whole number such as 3, or a range such as 1..5"
                    .to_owned())
            }
        }
    }
}

impl fmt::Display for SiteCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { least, most } = self;
        if least == most { write!(f, "{most}") } else { write!(f, "{least}..{most}") }
    }
}

/// How capacity binds, whatever the centers' own penalties say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CapacityRule {
    /// Each center's penalty applies.
    #[default]
    AsStated,
    /// Everyone goes to the nearest center that the rules allow: no penalties or minimum loads.
    Ignored,
    /// Centers with a hard limit get the default penalty instead.
    Soft,
    /// No center may be over capacity.
    Hard,
}

/// The solver. Both find the same optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Algorithm {
    /// The fast one.
    #[default]
    Priced,
    /// The published one, for whole people only.
    Paper,
}

/// How road costs are held. Both forms give the same objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CostForm {
    /// A matrix for small problems, else the network.
    #[default]
    Auto,
    /// Four bytes for every pair of a point and a center.
    Matrix,
    /// No matrix: the solver's questions are answered by searching the roads.
    Network,
}

/// How map layers are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LayerFormat {
    /// A GeoJSON file and a style per layer.
    #[default]
    GeoJson,
    /// One GeoPackage.
    Gpkg,
    /// GeoJSON, unless the layers are so large that QGIS would be slow to open them. A run records
    /// which it was.
    Auto,
}
