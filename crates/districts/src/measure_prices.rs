//! A price for each center and measure, and the lower bound that any such prices give.
//!
//! Let every point take the center with the least travel plus priced counts, and pay each center
//! its prices for whichever sums suit it best. No plan costs less than that, since a plan is one way
//! of choosing in which the payments cancel out. The best prices reach the optimum of the plans that
//! may split points.

use std::sync::Mutex;

use catchment_lbdd::{Allotment, Amount, CenterId, Cost, CostSource, Problem, Total};
use catchment_units::{Cancelled, Watch};

use crate::ascent::Ascent;
use crate::choices::{Choices, PAIRS};
use crate::measures::Measures;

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
        let choices = Choices::new(problem, costs, start, PAIRS);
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
