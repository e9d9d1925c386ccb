//! The question of how many people are within reach of a center.

use catchment_units::Cost;
use serde::{Deserialize, Serialize};

use crate::{InputFile, text};

/// Which trips count as within reach, and which districts to give figures for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Access")]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AccessQuestion {
    /// The limits on trips, in minutes (default: 30,60,120)
    #[arg(long, value_name = "C,C...")]
    #[serde(with = "text")]
    pub within: Option<Vec<Cost>>,
    /// The districts to give figures for: polygons, or an admin_level of the map, such as 6
    #[arg(long, value_name = "FILE|LEVEL")]
    pub areas: Option<InputFile>,
    /// The districts, where they are given by their level
    #[arg(skip)]
    pub admin_level: Option<u8>,
}

impl AccessQuestion {
    /// In order, each once.
    pub fn limits(&self) -> Vec<Cost> {
        let mut limits =
            self.within.clone().unwrap_or_else(|| [30, 60, 120].map(Cost::whole).into());
        limits.sort_unstable();
        limits.dedup();
        limits
    }
}
