//! The second step: what each trip costs. After a change, only the new part is worked out.

mod geography;
mod given;
mod roads;
mod travel;

pub(crate) use geography::Geography;
pub(crate) use travel::{Travel, match_points};
