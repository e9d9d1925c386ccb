//! What is asked.

use std::ops::RangeInclusive;

use catchment_lbdd::Cost;

/// Which choices are allowed, and what comes first among them.
///
/// With none of `open`, `close`, `budget` and `serve`, any candidates may open, and existing centers
/// that have a fixed cost may close. Otherwise nothing closes without `close`, and nothing opens
/// without `open`, `budget` or `serve`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SitingQuestion {
    /// Open exactly this many candidates. Each count of a range is answered on its own.
    pub open: Option<RangeInclusive<usize>>,
    /// Close exactly this many existing centers. Only one of `open` and `close` may span several
    /// counts.
    pub close: Option<RangeInclusive<usize>>,
    /// The most that the build costs of the opened candidates may come to.
    pub budget: Option<Cost>,
    /// Serve at least this share of all people, above 0 and up to 1, with the fewest openings, or
    /// with the least money if any candidate has a build cost. Among such choices the usual order
    /// decides. `open` is then the most that may open.
    pub serve: Option<f64>,
    /// Among the choices that serve the most people, make the longest trip as short as possible,
    /// not counting move charges. It needs `open`, `close` or `budget`, and excludes `serve`.
    pub minimax: bool,
    /// Stop once the choice is proven to be within this share of the best. The default is 0.
    pub gap: f64,
    /// A multiple of the usual amount of work, above 0. The default is 1.
    pub effort: f64,
}

impl Default for SitingQuestion {
    fn default() -> Self {
        Self {
            open: None,
            close: None,
            budget: None,
            serve: None,
            minimax: false,
            gap: 0.0,
            effort: 1.0,
        }
    }
}
