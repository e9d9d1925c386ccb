//! The first step: from files, or values in memory, to centers, demand and roads.

mod areas;
mod candidates;
mod centers;
mod columns;
mod cost_table;
mod coverage;
mod edit;
mod files;
mod inputs;
mod land;
mod people;
mod pool;
mod residents;
mod scenery;
mod stated_ties;
mod street_sites;
mod tagged;
mod terrain;

pub use areas::DemandAreas;
pub use centers::Centers;
pub use cost_table::CostTable;

pub use inputs::Inputs;
pub use land::{Land, site_of};
pub use people::Population;
pub use pool::{Pool, SITE_PROOF};
pub use stated_ties::{Areas, Bond, StatedTies, Who};
pub use terrain::Terrain;
