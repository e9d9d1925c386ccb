//! The people at one place on a street.

use catchment_model::StreetId;
use catchment_units::{Amount, CenterId};

/// People at one place on a street who have one center, or none.
#[derive(Clone, Copy)]
pub(super) struct Household {
    pub street: StreetId,
    pub number: Option<u32>,
    /// Its place among the house numbers as the map has them, if it has a number.
    pub door: u32,
    pub center: Option<CenterId>,
    pub people: Amount,
    /// Meters east and north.
    pub at: [f32; 2],
}

impl Household {
    /// A stretch of street with no home on it.
    pub fn of_nobody(street: StreetId, center: Option<CenterId>, at: [f32; 2]) -> Self {
        Self { street, number: None, door: 0, center, people: Amount::ZERO, at }
    }
}
