//! What can stand at a site.

use catchment_lbdd::{Center, CenterId, Cost, Total};

/// An option's place in the list of options.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OptionId(usize);

impl OptionId {
    /// The id of the option at `index`.
    pub const fn new(index: usize) -> Self {
        Self(index)
    }

    /// The option's place in its list.
    pub const fn index(self) -> usize {
        self.0
    }
}

/// How an option relates to what exists today.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A center of today.
    Existing {
        /// Whether it may not close.
        keep: bool,
    },
    /// A candidate at a site that has no center today.
    New,
    /// A candidate that replaces the terms of the existing center at its site. It counts as one
    /// opening. That center does not count as closed, and its fixed cost is still paid.
    Extension,
}

/// A center that exists or could be built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SiteOption {
    /// Its center in the costs and the rules. Only options of one site may share a column.
    pub column: CenterId,
    /// Its capacity, penalty and minimum load, which binds only if it is open.
    pub terms: Center,
    /// Whether it exists, is new, or extends a center.
    pub role: Role,
    /// Of the options with the same number, at most one is open.
    pub site: usize,
    /// Added to the objective if it is open: at most 10¹².
    pub fixed_cost: Total,
    /// The money that opening it takes from a budget. It is ignored for an existing center.
    pub build_cost: Cost,
    /// Whether it must be open, or must not be. By default the search decides.
    pub decision: Option<bool>,
}

impl SiteOption {
    /// An option that costs nothing, at the site that has the number of its column.
    pub fn new(column: CenterId, terms: Center, role: Role) -> Self {
        Self {
            column,
            terms,
            role,
            site: column.index(),
            fixed_cost: Total::ZERO,
            build_cost: Cost::ZERO,
            decision: None,
        }
    }
}
