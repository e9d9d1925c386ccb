//! The fourth step: zones and streets for the plans of a run.

mod blocks;
mod highlights;
mod labels;
mod plans;
mod seeds;
mod tessellation;

pub(crate) use plans::{Draft, street_stock};
pub(crate) use tessellation::Tessellation;
