//! The third step: the plan, its proof, and the plans that it is compared with.

mod earlier;
mod equal_share;
mod explain;
mod optimum;
mod search;
mod shares;
mod solution;
mod terms;
mod ties;
mod trade_off;

pub(crate) use equal_share::usual_capacity;
pub(crate) use explain::explain;
pub(crate) use optimum::Start;
pub(crate) use solution::Solution;
pub(crate) use terms::{apply_terms, apply_to};
pub(crate) use ties::{CurrentZones, Ties};
