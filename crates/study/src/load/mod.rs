//! The first step: from files, or values in memory, to centers, demand and roads.

mod areas;
mod candidates;
mod centers;
mod columns;
mod cost_table;
mod coverage;
mod edit;
mod gazetteer;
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

pub(crate) use areas::DemandAreas;
pub(crate) use centers::Centers;
pub(crate) use cost_table::CostTable;
pub(crate) use gazetteer::{Addresses, Flat, Gazetteer};
pub(crate) use inputs::Inputs;
pub(crate) use land::{Land, site_of};
pub(crate) use people::Population;
pub(crate) use pool::{Pool, SITE_PROOF};
pub(crate) use stated_ties::{Areas, Bond, StatedTies, Who};
pub(crate) use terrain::Terrain;
