//! What a study's settings and files ask of a plan, in the solver's terms.

mod blocks;
mod constraints;
mod current;
mod equal_share;
mod explain;
mod feeders;
mod measures;
mod pairs;
mod terms;
mod whole_areas;

pub use blocks::planning_blocks;
pub use constraints::Constraints;
pub use current::{CurrentCenters, CurrentZones};
pub use equal_share::usual_capacity;
pub use explain::explain;
pub use feeders::{feeder_areas, feeders, people_outside};
pub use measures::{balances, within_reach};
pub use terms::{apply_terms, apply_to};
pub use whole_areas::AreaProblem;
