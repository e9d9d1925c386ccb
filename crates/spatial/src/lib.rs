//! Which boxes and polygons lie at or near a position, by rstar and geo.

mod boxes;
mod occupied;
mod regions;

pub use boxes::{BoxTree, Corners};
pub use occupied::Occupied;
pub use regions::{Regions, crosses_180, past_180, unwrapped};
