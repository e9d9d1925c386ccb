//! The fourth step: zones and streets for the plans of a run.

mod directory;
mod highlights;
mod occupied;
mod plans;
mod seeds;
mod street_parts;
mod streets;
mod tessellation;

pub(crate) use directory::Frontages;
pub(crate) use plans::draw;
pub(crate) use tessellation::Tessellation;
