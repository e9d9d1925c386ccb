//! The fourth step: zones and streets for the plans of a run.

mod blocks;
mod highlights;
mod plans;
mod seeds;

mod tessellation;

pub(crate) use plans::draw;
pub(crate) use tessellation::Tessellation;
