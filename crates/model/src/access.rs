//! How many people are within reach of a center.

use catchment_units::{Amount, Cost, LonLat};
use geo::MultiPolygon;

use crate::Run;

/// The people of one district, by their trips to the nearest center.
#[derive(Clone, Debug)]
pub struct AreaAccess {
    /// It is `all` for the whole study area.
    pub id: String,
    /// It may be empty.
    pub name: String,
    /// In degrees.
    pub outline: MultiPolygon,
    /// Those with no route included.
    pub people: Amount,
    /// For each of [`Access::limits`].
    pub within: Vec<Amount>,
    /// Over those who have a route, if any do.
    pub mean_cost: Option<Cost>,
    /// By the two-step floating catchment method, if centers state their places.
    pub places_per_1000: Option<f64>,
}

impl AreaAccess {
    /// A district with no land and no people yet.
    #[must_use]
    pub fn new(id: String, name: String) -> Self {
        Self {
            id,
            name,
            outline: MultiPolygon(Vec::new()),
            people: Amount::ZERO,
            within: Vec::new(),
            mean_cost: None,
            places_per_1000: None,
        }
    }
}

/// The minutes to the nearest center from each cell of a grid in degrees.
#[derive(Clone, Debug, Default)]
pub struct TravelTimes {
    /// The north-western corner.
    pub corner: LonLat,
    /// The width and the height of a cell.
    pub cell: [f64; 2],
    /// The columns and the rows.
    pub size: [usize; 2],
    /// Row by row from the north, with [`Self::NO_TRIP`] for water and what has no route.
    pub minutes: Vec<f32>,
}

impl TravelTimes {
    /// The value of a cell that has none.
    pub const NO_TRIP: f32 = -1.0;
}

/// The answer to a study of access.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// Its chosen plan has everyone at their nearest center, and no zones.
    pub run: Run,
    /// The longest trips that count as within reach, in order.
    pub limits: Vec<Cost>,
    /// The districts, and last the whole study area.
    pub areas: Vec<AreaAccess>,
    /// For each limit, the land within it.
    pub isochrones: Vec<MultiPolygon>,
    /// For all the land.
    pub times: TravelTimes,
}

impl Access {
    /// The people who ride public transport, and their fraction of those who reach a center. `None`
    /// with another mode, or if nobody does.
    pub fn riders(&self) -> Option<(Amount, f64)> {
        let served = || self.run.chosen.shares.iter().filter(|share| share.center.is_ok());
        let riders: Amount = served().filter(|share| share.rides).map(|share| share.amount).sum();
        let all: Amount = served().map(|share| share.amount).sum();
        (self.run.is_by_transit && all > Amount::ZERO)
            .then(|| (riders, riders.to_f64() / all.to_f64()))
    }
}
