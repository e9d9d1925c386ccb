//! The first step: from files, or values in memory, to centers, demand and roads.

mod areas;
mod blocks;
mod candidates;
mod centers;
mod columns;
mod cost_table;
mod coverage;
mod edit;
mod extract;
mod files;
mod inputs;
mod map_edge;
mod open_ground;
mod people;
mod pins;
mod pool;
mod residents;
mod scenery;
mod street_sites;
mod study_area;
mod tagged;
mod transit;

pub use areas::DemandAreas;
pub use blocks::BlockMap;
pub use centers::Centers;
pub use cost_table::CostTable;

pub use extract::Extract;
pub use inputs::Inputs;
pub use people::{Population, multiplied};
pub use pins::{Areas, Bond, PinsAndBars, Who};
pub use pool::{Pool, SITE_PROOF};
pub use study_area::{StudyArea, site_of};
pub use transit::Transit;
