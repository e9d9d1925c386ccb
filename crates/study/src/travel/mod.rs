//! The second step: what each trip costs. After a change, only the new part is worked out.

mod basis;
mod geography;
mod given;
mod roads;
mod transit;
mod trip_costs;
mod walkers;
mod walks;

pub use basis::{Spots, spots_of};
pub use geography::Geography;
pub use roads::overland_warning;
pub use transit::nobody_rides;
use trip_costs::Travel;
pub use trip_costs::TripCosts;
pub use walkers::Walkers;
