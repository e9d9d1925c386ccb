//! What a study's settings and files ask of a plan, in the solver's terms.

mod constraints;
mod current;
mod equal_share;
mod explain;
mod pairs;
mod terms;
mod whole_areas;

pub(crate) use constraints::Constraints;
pub(crate) use current::{CurrentCenters, CurrentZones};
pub(crate) use equal_share::usual_capacity;
pub(crate) use explain::explain;
pub(crate) use terms::{apply_terms, apply_to};
pub(crate) use whole_areas::AreaProblem;
