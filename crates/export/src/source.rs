//! What every writer is given.

use catchment_model::{Figures, Run};

/// How the map layers of a run are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A GeoJSON file and a QGIS style per layer.
    #[default]
    GeoJson,
    /// All layers and their styles in `catchment.gpkg`.
    GeoPackage,
    /// Tables and `summary.json` only: no layers, QGIS project or report.
    Tables,
}

/// What every file of a run is made from.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub run: &'a Run,
    pub figures: &'a Figures,
    /// The color of each center.
    pub colors: &'a [String],
}

pub(crate) const GEOPACKAGE: &str = "catchment.gpkg";
pub(crate) const OSM_CREDIT: &str = "© OpenStreetMap contributors";
pub(crate) const OSM_COPYRIGHT: &str = "https://www.openstreetmap.org/copyright";
/// The table of centers that a sketch writes, for the user to enter real capacities in.
pub const TO_FILL_IN: &str = "centers-to-fill-in.csv";
