//! What to read from a map.

use super::{District, TagFilter};
use crate::Profile;

/// What to read from a map, besides its roads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapOptions {
    /// Decides which roads are usable, and how fast.
    pub profile: Profile,
    /// Whether to find [`Map::homes`](crate::Map::homes).
    pub homes: bool,
    /// Whether to find the [surroundings](crate::Map::take_surroundings).
    pub surroundings: bool,
    /// The tag of [`Map::places`](crate::Map::places).
    pub places: Option<TagFilter>,
    /// The name or id (`relation/123`, `r123`, `123`) of [`Map::area`](crate::Map::area).
    pub area: Option<String>,
    /// The `admin_level` of [`Map::divisions`](crate::Map::divisions). It needs the whole map.
    pub admin_level: Option<u8>,
    /// The part of the map that the study is about. By default, all.
    pub district: Option<District>,
}

impl MapOptions {
    /// Roads only.
    pub fn new(profile: Profile) -> Self {
        Self {
            profile,
            homes: false,
            surroundings: false,
            places: None,
            area: None,
            admin_level: None,
            district: None,
        }
    }
}
