//! The prices at which an assignment opens, from an assignment of a quarter of its points.

use catchment_units::{Cancelled, Watch};

use super::assignment::Assignment;
use super::sample::Sample;
use super::search::FAR;
use super::supply::Supply;
use crate::curve::Curve;
use crate::{CenterId, Cost, Offer, Question};

const CANDIDATES: usize = 4;
/// Where a smaller sample has hardly needed more.
const CANDIDATES_AT_REST: usize = 3;
/// Where long chains of full centers pass people on.
const CANDIDATES_IN_CHAINS: usize = 7;
/// With no prices to go by, a point may end up far down its list.
const FIRST_CANDIDATES: usize = 8;
/// Such prices may move so many times as far before the candidates are looked at again.
const BLIND_STRIDES: i64 = 8;
/// If more of a sample than this sits beyond its first candidates, its seats are passed on.
const FAR_SHARE: f64 = 0.25;

pub(super) struct StartPrices {
    pub prices: Vec<Cost>,
    /// How many candidates each point gets.
    width: usize,
    /// Whether the prices are no guide.
    is_blind: bool,
    /// Whether most points of the smaller assignment had several cheapest centers.
    pub is_mostly_tied: bool,
    /// Its seats, if its points often had to look beyond their first candidates. Where a point is as
    /// well off at a hundred centers, its few cheapest say nothing about which has room.
    seats: Vec<(usize, CenterId)>,
}

fn is_smallest(sample: &Sample, curves: &[Curve]) -> bool {
    sample.len() <= (2 * curves.len()).max(32)
}

impl StartPrices {
    pub fn at(prices: Vec<Cost>) -> Self {
        Self {
            prices,
            width: CANDIDATES,
            is_blind: false,
            is_mostly_tied: false,
            seats: Vec::new(),
        }
    }

    pub fn rough(
        sample: &Sample,
        curves: &[Curve],
        supply: Supply,
        watch: Watch,
    ) -> Result<Self, Cancelled> {
        if is_smallest(sample, curves) {
            let free = Self::at(vec![Cost::ZERO; curves.len()]);
            return Ok(Self { width: FIRST_CANDIDATES, is_blind: true, ..free });
        }
        let quarter = sample.quarter();
        let mut last = Self::rough(&quarter, curves, supply, watch.part(0.0, 0.5))?;
        // For rough prices, a few of a point's many ties do as well as all of them.
        if last.is_mostly_tied {
            last.width = last.width.min(CANDIDATES);
        }
        let mut rough = last.open(&quarter, curves, supply);
        // The sample need not fit the centers, and prices that say so would be a poor start.
        if let Supply::Complete(_) = supply {
            let stride = Cost::from_milli(rough.stride.milli().saturating_mul(16));
            rough.stride = stride.min(Cost::MAX_TRIP);
            rough.balance();
            return Ok(Self::at(rough.prices().to_vec()));
        }
        let tolerated = quarter.len() / if last.is_blind { 4 } else { 100 };
        let widened = rough.clear(tolerated, watch.part(0.5, 1.0))?;
        let moved = rough.prices().iter().zip(last.prices).filter(|it| *it.0 != it.1).count();
        let width = if widened == 0 && moved <= curves.len() / 4 {
            CANDIDATES_AT_REST
        } else if rough.share_tied(3) > 1.0 / 7.0 || !last.is_blind && widened > quarter.len() / 32
        {
            CANDIDATES_IN_CHAINS
        } else if widened <= quarter.len() / 1000 {
            CANDIDATES_AT_REST
        } else {
            CANDIDATES
        };
        let is_mostly_tied = rough.share_tied(2) > 0.6;
        let is_hard = rough.far_share() > FAR_SHARE;
        let seats = if is_hard { rough.seats().collect() } else { Vec::new() };
        Ok(Self { width, is_mostly_tied, seats, ..Self::at(rough.prices().to_vec()) })
    }

    /// For each point of `sample`, the seats of the one that stood for it.
    fn hints(&self, sample: &Sample, supply: Supply) -> Vec<(usize, Offer)> {
        let Some(costs) = supply.source().filter(|_| !self.seats.is_empty()) else {
            return Vec::new();
        };
        let mut seats = Vec::new();
        for of_one in self.seats.chunk_by(|one, next| one.0 == next.0) {
            for point in sample.stood_for(of_one[0].0) {
                seats.extend(of_one.iter().map(|seat| (point, seat.1)));
            }
        }
        let pairs: Vec<_> = seats.iter().map(|seat| (sample.points[seat.0], seat.1)).collect();
        let hint =
            |((point, center), cost): (_, Option<Cost>)| Some((point, Offer::new(center, cost?)));
        seats.into_iter().zip(costs.costs(&pairs)).filter_map(hint).collect()
    }

    /// An assignment for `sample`, seated by these prices but not yet balanced.
    pub fn open<'a>(
        &self,
        sample: &'a Sample,
        curves: &[Curve],
        supply: Supply<'a>,
    ) -> Assignment<'a> {
        let mut curves = [curves, &[Curve::overflow()]].concat();
        curves.iter_mut().for_each(|curve| curve.grain = sample.grain());
        let (question, hints) =
            (Question::new(&self.prices, self.width), self.hints(sample, supply));
        let mut assignment = Assignment::open(sample, curves, (&question, &hints), supply);
        if self.is_blind {
            assignment.stride =
                Cost::from_milli(assignment.stride.milli().saturating_mul(BLIND_STRIDES)).min(FAR);
        }
        assignment
    }
}
