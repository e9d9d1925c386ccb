//! Following a search, and ending it early.

use std::sync::atomic::AtomicBool;

use catchment_lbdd::{Amount, Total};
use catchment_units::Watch;

/// The best choice so far in the present part of the search. A range, a share and a longest trip
/// each take several parts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SearchProgress {
    /// The people that it serves.
    pub served: Amount,
    /// Its objective.
    pub objective: Total,
    /// Its gap, once there is a bound on the objective.
    pub gap: Option<f64>,
    /// Whether these figures come from merged points, and so are only close to the true ones.
    pub is_estimate: bool,
}

/// How a caller follows and ends a search.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Control<'a> {
    /// Hears what share of the allowed work is done, and can cancel with no result.
    pub watch: Watch<'a>,
    /// Hears of each better choice or bound, from any thread.
    pub listener: &'a (dyn Fn(SearchProgress) + Sync),
    /// Once this is set, the search ends soon with the best choice so far.
    pub stop: Option<&'a AtomicBool>,
}

impl Control<'_> {
    /// Nobody listens, and the search runs to its end.
    pub const NONE: Self = Self { watch: Watch::NONE, listener: &|_| (), stop: None };
}
