//! The second step: what each trip costs. After a change, only the new part is worked out.

mod geography;
mod given;
mod roads;
mod trip_costs;
mod walks;

pub use geography::Geography;
use trip_costs::Travel;
pub use trip_costs::{TripCosts, match_points};
