//! Open ground as a graph: a grid of cells, and the ways on foot that run through it.

mod cells;
mod doors;
mod grid;
mod joined;
mod region;
mod surface;

pub(super) use joined::{Overland, WalkerStart, steps_in_batches};
pub use region::Land;
pub(super) use region::{discs, is_away};
pub use surface::Ground;
pub(super) use surface::Step;
