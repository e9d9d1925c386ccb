//! The fourth step: zones and streets for the plans of a run.

mod highlights;
mod occupied;
mod plans;
mod seeds;

mod tessellation;

pub(crate) use plans::draw;
pub(crate) use tessellation::Tessellation;
