//! Which centers open and close, what is proven about that, and what else could have been done.

use catchment_units::{Amount, Cost, LonLat, Total};

use crate::Center;

/// The answer to a question about sites. Rows are places in [`sites`](Self::sites).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SiteChoice {
    /// What was asked, as a sentence.
    pub question: String,
    /// The centers of today, then the new candidates, then the extensions.
    pub sites: Vec<Site>,
    /// The run's objective plus the fixed costs.
    pub objective: Total,
    /// Those of the centers that are open.
    pub fixed_costs: Total,
    /// The build costs of what opens.
    pub spent: Cost,
    /// What no choice can beat.
    pub bounds: SiteBounds,
    /// The part of that which the stored multipliers prove. The rest needed branching.
    pub certified: SiteBounds,
    /// `objective` ÷ its bound − 1. `None` if the bound is zero, or a search serves fewer people.
    pub gap: Option<f64>,
    /// Whether it is proven that no choice is better.
    pub optimal: bool,
    /// Whether the search was stopped before its end.
    pub stopped: bool,
    /// The limit on trips, if the question was to make that short.
    pub longest_trip: Option<Cost>,
    /// What is proven, in sentences.
    pub proof: Vec<String>,
    /// For a range of counts, the best choice at each.
    pub curve: Vec<SiteStep>,
    /// For each opening and closing in turn, the best first.
    pub runners_up: Vec<RunnerUp>,
    /// What one more site would bring at places all over the map.
    pub prospects: Vec<Prospect>,
}

impl SiteChoice {
    /// The sites that have `status`, each with its row.
    pub fn with_status(&self, status: SiteStatus) -> impl Iterator<Item = (usize, &Site)> + Clone {
        self.sites.iter().enumerate().filter(move |(_, site)| site.status == status)
    }

    /// Whether the steps of its curve differ in what they open, and not in what they close.
    pub fn has_curve_of_openings(&self) -> bool {
        self.curve.windows(2).all(|steps| steps[0].closed.len() == steps[1].closed.len())
    }
}

/// What no choice can beat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SiteBounds {
    /// The least objective of a choice that serves as many.
    pub objective: Total,
    /// The most people that any choice serves.
    pub served: Amount,
    /// The fewest new sites that serve the share asked for.
    pub opened: Option<usize>,
    /// The least money that serves it.
    pub spent: Option<Cost>,
    /// The shortest longest trip.
    pub longest_trip: Option<Cost>,
}

/// A center of today, or a candidate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Site {
    /// With its terms as applied. An extension has only the places that it adds.
    pub center: Center,
    /// What becomes of it.
    pub status: SiteStatus,
    /// The site that it is one size of, or the center that it extends. It may be empty.
    pub site: String,
    /// Whether it extends a center of today.
    pub is_extension: bool,
    /// Added to the objective if it is open.
    pub fixed_cost: Total,
    /// Taken from the budget if it opens.
    pub build_cost: Cost,
    /// For an unused candidate, what opening it too would bring.
    pub one_more: Option<Difference>,
}

impl Site {
    /// A site that costs nothing.
    pub fn new(center: Center, status: SiteStatus) -> Self {
        Self {
            center,
            status,
            site: String::new(),
            is_extension: false,
            fixed_cost: Total::ZERO,
            build_cost: Cost::ZERO,
            one_more: None,
        }
    }
}

/// What becomes of a [`Site`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SiteStatus {
    /// A center of today that stays.
    Kept,
    /// A center of today that closes.
    Closed,
    /// A candidate that is built.
    Opened,
    /// A candidate that is not.
    Unused,
}

impl SiteStatus {
    /// The word in the `status` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Kept => "kept",
            Self::Closed => "closed",
            Self::Opened => "opened",
            Self::Unused => "unused",
        }
    }
}

/// How much better another choice is. Both figures are negative where it is worse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Difference {
    /// How many more people it serves.
    pub more_served: Amount,
    /// How much lower its objective is. The trips of those whom it serves anew count against that.
    pub saving: Total,
    /// Otherwise the figures are estimates from merged homes.
    pub is_exact: bool,
}

impl Difference {
    /// A difference with these figures.
    pub fn new(more_served: Amount, saving: Total, is_exact: bool) -> Self {
        Self { more_served, saving, is_exact }
    }
}

/// The best choice for one count of a range.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SiteStep {
    /// The mean trip of those served, unless the run is older than that figure.
    pub mean_cost: Option<Cost>,
    /// The people over capacity, likewise.
    pub overload: Option<Amount>,
    /// The rows that open.
    pub opened: Vec<usize>,
    /// The rows that close.
    pub closed: Vec<usize>,
    /// The people with a center.
    pub served: Amount,
    /// With the fixed costs.
    pub objective: Total,
    /// The least objective of a choice with these counts that serves as many.
    pub lower_bound: Total,
    /// Whether it is proven that none is better.
    pub optimal: bool,
    /// The limit on trips, if the question was to make that short.
    pub longest_trip: Option<Cost>,
    /// Against the count before, if that was answered.
    pub gain: Option<Difference>,
}

/// Something to open, or to close, in place of what was chosen.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RunnerUp {
    /// The row that was chosen.
    pub of: usize,
    /// The row to take instead.
    pub instead: usize,
    /// With the rest of the choice as it is.
    pub difference: Difference,
}

impl RunnerUp {
    /// The exchange of two rows.
    pub fn new(of: usize, instead: usize, difference: Difference) -> Self {
        Self { of, instead, difference }
    }
}

/// A place for one more site.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prospect {
    /// By its street or locality.
    pub name: String,
    /// Where it is.
    pub position: LonLat,
    /// Its places.
    pub capacity: Amount,
    /// What it would bring.
    pub difference: Difference,
}

impl Prospect {
    /// One more center, if that has a position.
    pub fn new(center: &Center, difference: Difference) -> Option<Self> {
        Some(Self {
            name: center.label().to_owned(),
            position: center.position?,
            capacity: center.capacity,
            difference,
        })
    }
}
