//! The fourth step: zones and streets for the plans of a run.

mod canvas;
mod directory;
mod ground;
mod marks;
mod occupied;
mod plans;
mod street_parts;
mod streets;

pub(crate) use canvas::Canvas;
pub(crate) use directory::Frontages;
pub(crate) use plans::{draw, draw_and_free};
