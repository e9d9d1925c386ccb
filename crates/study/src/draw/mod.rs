//! The fourth step: zones and streets for the plans of a run.

mod canvas;
mod directory;
mod plans;
mod street_parts;
mod streets;

pub(crate) use canvas::Canvas;
pub(crate) use directory::frontages;
