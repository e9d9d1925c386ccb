//! A price for each center and measure, and the lower bound that any such prices give.
//!
//! Let every point take the center with the least travel plus priced counts, and pay each center
//! its prices for whichever sums suit it best. No plan costs less than that, since a plan is one way
//! of choosing in which the payments cancel out. The best prices reach the optimum of the plans that
//! may split points. They are climbed to along averaged subgradients.

use std::sync::Mutex;

use catchment_lbdd::{Allotment, Amount, CenterId, Cost, CostSource, Problem, Total};
use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;

use crate::choices::Choices;
use crate::measures::Measures;
use crate::tariff::RateCurve;

/// The steps of the ascent times its points, and the range of those steps.
const WORK: usize = 3_000_000;
const STEPS: [usize; 2] = [100, 800];
/// Between two looks at all choices, each point keeps only so many, for so many steps.
const KEPT: usize = 5;
const STEPS_PER_LOOK: usize = 25;
/// The weight of the latest subgradient in the direction of a step.
const FRESHNESS: f64 = 0.3;
/// The first and the last step, as shares of what a change of center typically costs.
const STRIDE: [f64; 2] = [0.15, 0.0005];
/// Exact sums are in so many parts of a millionth, times the divisor of the measures.
const FINE: i128 = 1_000_000;

/// For each center, the price of a person and then that of each measure.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MeasurePrices {
    /// By center.
    pub rows: Vec<Vec<Cost>>,
}

impl MeasurePrices {
    /// Prices with a high bound. `start` is an optimum with all loads taken as one.
    ///
    /// # Errors
    /// If `watch` stops it.
    pub fn find(
        problem: &Problem,
        costs: &dyn CostSource,
        measures: &Measures,
        start: &Allotment,
        watch: Watch,
    ) -> Result<Self, Cancelled> {
        let choices = Choices::new(problem, costs, start);
        let ascent = Ascent::new(&choices, measures);
        let best = ascent.climb(watch)?;
        let row = |(center, prices): (CenterId, &[f64])| {
            let loads = 1..=measures.terms(center).len();
            let price = |(column, price): (usize, &f64)| {
                let times = if loads.contains(&column) { measures.divisor() } else { 1 };
                Cost::from_milli((price * 1000.0 * times as f64).round() as i64)
            };
            prices.iter().enumerate().map(price).collect()
        };
        let centers = CenterId::all(problem.centers().len());
        Ok(Self { rows: centers.zip(best.chunks(ascent.columns)).map(row).collect() })
    }

    /// A cost that no plan which serves `served` people and keeps every priced band can undercut.
    ///
    /// # Errors
    /// If `watch` stops it.
    pub fn lower_bound(
        &self,
        problem: &Problem,
        costs: &dyn CostSource,
        measures: &Measures,
        served: Amount,
        watch: Watch,
    ) -> Result<Total, Cancelled> {
        let amounts = problem.amounts();
        let centers: Vec<CenterId> = CenterId::all(self.rows.len()).collect();
        let divisor = i128::from(measures.divisor());
        let cheapest = Mutex::new(vec![None::<i128>; amounts.len()]);
        costs.within(&centers, &vec![Cost::MAX; amounts.len()], &|place, trips| {
            let prices = &self.rows[place];
            let rate = |(measure, price): (usize, &Cost)| {
                let is_load = measures.fineness(measure) == 1;
                i128::from(price.milli()) * if is_load { FINE } else { divisor }
            };
            let rates: Vec<i128> = prices[1..].iter().enumerate().map(rate).collect();
            let priced = trips.iter().map(|&(point, cost)| {
                let counts = measures.counts(point.index()).iter().zip(&rates);
                let counted: i128 = counts.map(|(&count, rate)| i128::from(count) * rate).sum();
                (amounts[point.index()] * (cost + prices[0])).micro() * FINE * divisor + counted
            });
            let priced: Vec<i128> = priced.collect();
            let mut cheapest = cheapest.lock().expect("no holder panics");
            for (&(point, _), priced) in trips.iter().zip(priced) {
                let least = cheapest[point.index()].get_or_insert(priced);
                *least = priced.min(*least);
            }
            watch.reached(0.0)
        })?;

        let cheapest = cheapest.into_inner().expect("no holder panics").into_iter().zip(amounts);
        let mut points: Vec<(i128, i128)> = cheapest
            .filter_map(|(priced, people)| Some((priced?, i128::from(people.milli()))))
            .filter(|point| point.1 > 0)
            .collect();
        points.sort_by_cached_key(|&(priced, people)| priced.div_euclid(people));
        let mut left = i128::from(served.milli());
        let mut sum = 0;
        for (priced, people) in points {
            sum += if left >= people { priced } else { priced.div_euclid(people) * left };
            left -= people.min(left);
        }
        for (center, prices) in centers.into_iter().zip(&self.rows) {
            let own = problem.centers()[center.index()].least_net_cost(prices[0], problem.total());
            sum += own.unwrap_or_default().micro() * FINE * divisor;
            for (load, (terms, &price)) in
                measures.terms(center).iter().zip(&prices[1..]).enumerate()
            {
                let most = Amount::from_milli(measures.total(load));
                sum += terms.least_net_cost(price, most).unwrap_or_default().micro() * FINE;
            }
        }
        Ok(Total::from_micro(sum.div_euclid(FINE * divisor).max(0)))
    }
}

/// The bound in floating point, in which a point may also stay unserved at the cost of the wall.
struct Ascent<'a> {
    choices: &'a Choices<'a>,
    /// The people, and then each measure.
    columns: usize,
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

impl<'a> Ascent<'a> {
    fn new(choices: &'a Choices<'a>, measures: &Measures) -> Self {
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

    fn climb(&self, watch: Watch) -> Result<Vec<f64>, Cancelled> {
        let steps = (WORK / self.choices.points().max(1)).clamp(STEPS[0], STEPS[1]);
        let mut prices = self.start.clone();
        let mut direction = vec![0.0; prices.len()];
        // The usual size of each subgradient, which a step is measured against.
        let mut sizes = vec![0.0; prices.len()];
        let mut best = (f64::MIN, prices.clone());
        let mut kept = Vec::new();
        for step in 0..=steps {
            let progress = step as f64 / steps as f64;
            let has_looked = step % STEPS_PER_LOOK == 0 || step == steps;
            if has_looked {
                watch.reached(progress)?;
                kept = self.cheapest_fares(&prices);
            }
            let (bound, excess) = self.evaluate(&kept, &prices);
            if has_looked && bound > best.0 {
                best = (bound, prices.clone());
            }
            let stride = self.choices.typical * STRIDE[0] * (STRIDE[1] / STRIDE[0]).powf(progress);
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
    fn priced(&self, point: usize, (center, fare): Fare, prices: &[f64]) -> f64 {
        let counts = &self.counts[point * self.columns..][..self.columns];
        let prices = &prices[center * self.columns..][..self.columns];
        fare + counts.iter().zip(prices).map(|(count, price)| count * price).sum::<f64>()
    }

    fn cheapest_fares(&self, prices: &[f64]) -> Vec<Vec<Fare>> {
        let of_point = |point: usize| {
            let people = self.choices.people(point).to_f64();
            let offers = self.choices.lists.get(point).iter().filter(|_| people > 0.0);
            let fares = offers.map(|it| (it.center().index(), people * it.cost().to_f64()));
            let mut fares: Vec<_> = fares.map(|it| (self.priced(point, it, prices), it)).collect();
            if fares.len() > KEPT {
                fares.select_nth_unstable_by(KEPT, |one, other| one.0.total_cmp(&other.0));
            }
            fares.into_iter().take(KEPT).map(|fare| fare.1).collect()
        };
        (0..self.choices.points()).into_par_iter().with_min_len(64).map(of_point).collect()
    }

    /// The bound, and by how much each sum exceeds the one that its price justifies.
    fn evaluate(&self, fares: &[Vec<Fare>], prices: &[f64]) -> (f64, Vec<f64>) {
        let mut sums = vec![0.0; prices.len()];
        let mut bound = 0.0;
        for (point, fares) in fares.iter().enumerate().filter(|it| !it.1.is_empty()) {
            let counts = &self.counts[point * self.columns..][..self.columns];
            let may_wait = fares.iter().all(|fare| self.choices.has_limit(CenterId::new(fare.0)));
            let mut least = (if may_wait { self.choices.wall * counts[0] } else { f64::MAX }, None);
            for &fare in fares {
                let priced = self.priced(point, fare, prices);
                if priced < least.0 {
                    least = (priced, Some(fare.0));
                }
            }
            bound += least.0;
            if let Some(center) = least.1 {
                let sums = sums[center * self.columns..].iter_mut();
                sums.zip(counts).for_each(|(sum, count)| *sum += count);
            }
        }
        for ((sum, curve), &price) in sums.iter_mut().zip(&self.curves).zip(prices) {
            let justified = curve.justified(price, *sum);
            bound += curve.at(justified) - price * justified;
            *sum -= justified;
        }
        (bound, sums)
    }
}
