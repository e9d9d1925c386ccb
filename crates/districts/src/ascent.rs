//! Climbs to the prices of [`MeasurePrices`](crate::MeasurePrices), along averaged subgradients.

use catchment_lbdd::CenterId;
use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;

use crate::choices::Choices;
use crate::measures::Measures;
use crate::tariff::RateCurve;

/// The steps of the ascent times its points, and the range of those steps.
const WORK: usize = 3_000_000;
const STEPS: [usize; 2] = [100, 800];
/// For so many steps each point keeps only so many of its choices, and then a few of those.
const SHORTLISTS: [(usize, usize); 2] = [(100, 12), (25, 5)];
/// Of those few, a choice is left out if it is dearer than the best by so many steps.
const REACH: f64 = 20.0;
/// The weight of the latest subgradient in the direction of a step.
const FRESHNESS: f64 = 0.3;
/// The first and the last step, as shares of what a change of center typically costs.
const STRIDE: [f64; 2] = [0.15, 0.0005];

/// The bound in floating point, in which a point may also stay unserved at the cost of the wall.
pub(crate) struct Ascent<'a> {
    choices: &'a Choices<'a>,
    /// The people, and then each measure.
    pub columns: usize,
    /// By point and column.
    counts: Vec<f64>,
    /// By center and column.
    curves: Vec<RateCurve>,
    start: Vec<f64>,
    /// By column, a price that moves a point about as far as a price of 1 for each person would.
    scales: Vec<f64>,
}

/// A center, and what all the people of a point pay to travel there.
type Fare = (usize, f64);
type Fares = smallvec::SmallVec<[Fare; 5]>;

/// The points that the next few steps may send elsewhere.
#[derive(Default)]
struct CloseCalls {
    open: Vec<(usize, Fares)>,
    /// By center and column, the counts of all the others.
    sums: Vec<f64>,
}

impl<'a> Ascent<'a> {
    pub fn new(choices: &'a Choices<'a>, measures: &Measures) -> Self {
        let columns = 1 + measures.len();
        let mut counts = Vec::new();
        for point in 0..choices.points() {
            counts.push(choices.people(point).to_f64());
            counts.extend(measures.in_people(point));
        }
        let mut curves = Vec::new();
        let mut start = Vec::new();
        for (center, price) in CenterId::all(choices.optimum.prices().len()).zip(choices.prices()) {
            curves.extend(RateCurve::of_columns(choices, measures, center));
            let loads = measures.terms(center).len();
            start.push(if loads > 0 { price.min(0.0) } else { price });
            let of_load = price.max(0.0) / measures.divisor() as f64;
            start.extend((0..measures.len()).map(|it| if it < loads { of_load } else { 0.0 }));
        }
        let size = |column: usize| {
            counts.iter().skip(column).step_by(columns).map(|count| count.abs()).sum::<f64>()
        };
        let loads = measures.load_count();
        let scale = |column: usize| {
            let alike = if (1..=loads).contains(&column) { loads } else { 1 };
            size(0) / (size(column) * alike as f64).max(0.01 * size(0)).max(1e-9)
        };
        let scales = (0..columns).map(scale).collect();
        Self { choices, columns, counts, curves, start, scales }
    }

    /// The best prices, by center and column.
    pub fn climb(&self, watch: Watch) -> Result<Vec<f64>, Cancelled> {
        let steps = (WORK / self.choices.points().max(1)).clamp(STEPS[0], STEPS[1]);
        let mut prices = self.start.clone();
        let mut direction = vec![0.0; prices.len()];
        // The usual size of each subgradient, which a step is measured against.
        let mut sizes = vec![0.0; prices.len()];
        let mut best = (f64::MIN, prices.clone());
        let all = self.all_fares();
        let [(seldom, wide), (often, narrow)] = SHORTLISTS;
        let mut shortlists = Vec::new();
        let mut close = CloseCalls::default();
        for step in 0..=steps {
            let progress = step as f64 / steps as f64;
            let stride = self.choices.typical * STRIDE[0] * (STRIDE[1] / STRIDE[0]).powf(progress);
            let sees_all = step % seldom == 0 || step == steps;
            if sees_all {
                watch.reached(progress)?;
                shortlists = self.cheapest(&all, &prices, wide, f64::INFINITY);
                let bound = self.bound(&shortlists, &prices);
                if bound > best.0 {
                    best = (bound, prices.clone());
                }
            }
            if step % often == 0 {
                close =
                    self.close_calls(self.cheapest(&shortlists, &prices, narrow, REACH * stride));
            }
            let excess = self.excess(&close, &prices);
            for (place, price) in prices.iter_mut().enumerate() {
                direction[place] += FRESHNESS * (excess[place] - direction[place]);
                sizes[place] = excess[place].abs().max(0.98 * sizes[place]);
                let rise = direction[place] / sizes[place].max(1e-9);
                *price = self.curves[place]
                    .moved(*price, stride * self.scales[place % self.columns] * rise);
            }
        }
        Ok(best.1)
    }

    #[inline]
    fn counts(&self, point: usize) -> &[f64] {
        &self.counts[point * self.columns..][..self.columns]
    }

    #[inline]
    fn priced(&self, point: usize, (center, fare): Fare, prices: &[f64]) -> f64 {
        let prices = &prices[center * self.columns..][..self.columns];
        fare + self
            .counts(point)
            .iter()
            .zip(prices)
            .map(|(count, price)| count * price)
            .sum::<f64>()
    }

    /// By point.
    fn all_fares(&self) -> Vec<Fares> {
        let of_point = |point: usize| {
            let people = self.choices.people(point).to_f64();
            let offers = self.choices.lists.get(point).iter().filter(|_| people > 0.0);
            offers.map(|it| (it.center().index(), people * it.cost().to_f64())).collect()
        };
        (0..self.choices.points()).into_par_iter().with_min_len(1024).map(of_point).collect()
    }

    /// At most so many of each point's `fares`, which cost a person at most `reach` more than the best.
    fn cheapest(&self, fares: &[Fares], prices: &[f64], most: usize, reach: f64) -> Vec<Fares> {
        let of_point = |priced: &mut Vec<(f64, Fare)>, (point, fares): (usize, &Fares)| {
            priced.extend(fares.iter().map(|&it| (self.priced(point, it, prices), it)));
            let least = priced.iter().map(|it| it.0).fold(f64::MAX, f64::min);
            priced.retain(|it| it.0 <= least + reach * self.counts(point)[0]);
            if priced.len() > most {
                priced.select_nth_unstable_by(most, |one, other| one.0.total_cmp(&other.0));
            }
            priced.drain(..).take(most).map(|fare| fare.1).collect()
        };
        fares.par_iter().with_min_len(128).enumerate().map_init(Vec::new, of_point).collect()
    }

    fn may_wait(&self, fares: &[Fare]) -> bool {
        fares.iter().all(|fare| self.choices.has_limit(CenterId::new(fare.0)))
    }

    fn close_calls(&self, fares: Vec<Fares>) -> CloseCalls {
        let mut close = CloseCalls { open: Vec::new(), sums: vec![0.0; self.start.len()] };
        for (point, fares) in fares.into_iter().enumerate() {
            match fares[..] {
                [] => {}
                [(center, _)] if !self.may_wait(&fares) => {
                    self.book(point, center, &mut close.sums)
                }
                _ => close.open.push((point, fares)),
            }
        }
        close
    }

    fn book(&self, point: usize, center: usize, sums: &mut [f64]) {
        let sums = sums[center * self.columns..].iter_mut();
        sums.zip(self.counts(point)).for_each(|(sum, count)| *sum += count);
    }

    /// The least that `point` pays, and the center, unless that is by waiting.
    #[inline]
    fn choice(&self, point: usize, fares: &[Fare], prices: &[f64]) -> (f64, Option<usize>) {
        let waiting = self.choices.wall * self.counts(point)[0];
        let mut least = (if self.may_wait(fares) { waiting } else { f64::MAX }, None);
        for &fare in fares {
            let priced = self.priced(point, fare, prices);
            if priced < least.0 {
                least = (priced, Some(fare.0));
            }
        }
        least
    }

    fn bound(&self, fares: &[Fares], prices: &[f64]) -> f64 {
        let mut sums = vec![0.0; prices.len()];
        let mut bound = 0.0;
        for (point, fares) in fares.iter().enumerate().filter(|it| !it.1.is_empty()) {
            let (paid, center) = self.choice(point, fares, prices);
            center.into_iter().for_each(|center| self.book(point, center, &mut sums));
            bound += paid;
        }
        for ((sum, curve), &price) in sums.into_iter().zip(&self.curves).zip(prices) {
            let justified = curve.justified(price, sum);
            bound += curve.at(justified) - price * justified;
        }
        bound
    }

    /// By how much each sum exceeds the one that its price justifies.
    fn excess(&self, close: &CloseCalls, prices: &[f64]) -> Vec<f64> {
        let mut sums = close.sums.clone();
        for (point, fares) in &close.open {
            if let (_, Some(center)) = self.choice(*point, fares, prices) {
                self.book(*point, center, &mut sums);
            }
        }
        for ((sum, curve), &price) in sums.iter_mut().zip(&self.curves).zip(prices) {
            *sum -= curve.justified(price, *sum);
        }
        sums
    }
}
