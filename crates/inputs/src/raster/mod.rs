//! Grids of people and of heights.

mod band;
mod codec;
mod cover;
mod geokeys;
mod grid;
mod heights;
mod hgt;
mod image;
pub(crate) mod people;
mod sidecar;
mod source;

pub use self::cover::Cover;
pub(crate) use self::grid::RasterGrid;
pub use self::heights::Heights;
pub(crate) use self::sidecar::sidecars_in_use;
pub(crate) use self::source::is_raster;
