//! Why a problem or an update is refused.

use crate::{Amount, CenterId, Cost, DemandId};

/// Why a problem or an update is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A point's amount is negative, or takes the total above [`Amount::MAX`].
    #[error("the amount of point {} is negative, or takes the total above {:#}", .0.index(), Amount::MAX)]
    BadAmount(DemandId),
    /// A center's capacity, minimum load or penalty is negative or too large.
    #[error("center {} has a negative or oversized capacity, minimum load or penalty (one person may pay at most {:#})", .0.index(), Cost::MAX)]
    BadCenter(CenterId),
    /// A cost is negative or above [`Cost::MAX_TRIP`].
    #[error("the cost {0} is outside 0 to {max:#}; use a larger unit", max = Cost::MAX_TRIP)]
    BadCost(Cost),
    /// Two lists that describe the same things differ in length.
    #[error("expected {expected} {what}, found {found}")]
    WrongLength {
        /// What was counted.
        what: &'static str,
        /// How many the problem has.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// The problem is past a limit of size.
    #[error("{found} {what} are more than the limit of {limit}")]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: u128,
        /// How many there may be.
        limit: u128,
    },
    /// No plan meets every minimum load. In the plan that comes closest, these centers lack this much.
    #[error("{} centers cannot reach their minimum load", .0.len())]
    Shortfall(Vec<(CenterId, Amount)>),
    /// The point does not exist, or was removed.
    #[error("there is no point {}", .0.index())]
    UnknownDemand(DemandId),
    /// The center does not exist, or was closed.
    #[error("there is no center {}", .0.index())]
    UnknownCenter(CenterId),
    /// The paper's algorithm was given a fraction of a person as demand.
    #[error("the amount of point {} is not a whole number", .0.index())]
    FractionalDemand(DemandId),
    /// The paper's algorithm was given a fraction of a place.
    #[error("the capacity, minimum load or tiers of center {} are not whole numbers", .0.index())]
    FractionalCenter(CenterId),
    /// The work was stopped on request.
    #[error(transparent)]
    Cancelled(#[from] catchment_units::Cancelled),
}

impl Error {
    /// Refuses a count of `what` that is not the expected one.
    pub fn unless_equal(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::WrongLength { what, expected, found }) }
    }

    pub(crate) fn unless_within(what: &'static str, found: u128, limit: u128) -> Result<(), Self> {
        if found <= limit { Ok(()) } else { Err(Self::TooLarge { what, found, limit }) }
    }

    pub(crate) fn unless_trip(cost: Cost) -> Result<(), Self> {
        if (Cost::ZERO..=Cost::MAX_TRIP).contains(&cost) {
            Ok(())
        } else {
            Err(Self::BadCost(cost))
        }
    }
}
