//! What moving fewer people costs.

use catchment_lbdd::Allotment;
use catchment_model::{CostUnit, TradeOff};
use catchment_units::{Amount, Cost, Watch};

use super::optimum::Start;
use crate::Error;
use crate::instance::Instance;

impl Instance {
    /// The charges per move of the study's curve, rising. Empty if it has none.
    pub fn trade_off_charges(&self) -> Vec<Cost> {
        let Some(mut charges) = self.study().trade_off.clone() else { return Vec::new() };
        if charges.is_empty() {
            let least = match self.study().unit() {
                CostUnit::Minutes => 1000,
                CostUnit::Meters => 100_000,
                _ => {
                    let trips =
                        self.travel.nearest().iter().flatten().map(|best| best.cost().milli());
                    10i64.pow(trips.fold(100, i64::max).ilog10() - 2)
                }
            };
            charges = [0, 1, 2, 5, 10, 20, 50, 100, 200]
                .map(|times| Cost::from_milli(least * times).min(Cost::MAX_TRIP))
                .to_vec();
        }
        charges.sort_unstable();
        charges.dedup();
        charges
    }

    /// The exact optimum if each move from today's plan costs `charge`, which its costs include.
    pub fn optimum_at(&self, charge: Cost, watch: Watch) -> Result<Allotment, Error> {
        let rules = self.rules_at(Some(charge));
        let start = Start { seats: &self.seats_today(), prices: None };
        self.optimum(self.under(&rules.apply(&*self.travel.costs)?), start, watch)
    }

    pub(super) fn trade_off(&self, watch: Watch) -> Result<Vec<TradeOff>, Error> {
        let charges = self.trade_off_charges();
        let done = |points: usize| points as f64 / charges.len() as f64;
        let point = |(place, &charge): (usize, &Cost)| {
            let plan = self.optimum_at(charge, watch.part(done(place), done(place + 1)))?;
            let movers = plan.shares().iter().filter(|share| {
                share
                    .center
                    .is_some_and(|now| self.constraints.current.is_charged(share.demand, now))
            });
            let moved: Amount = movers.map(|share| share.amount).sum();
            let loads = plan.loads().into_iter().zip(&self.centers);
            let over = loads.map(|(load, center)| (load - center.capacity).max(Amount::ZERO));
            let rules = self.rules_at(Some(charge));
            let charged = plan
                .shares()
                .iter()
                .filter_map(|it| Some(it.amount * rules.charges(it.demand, it.center?)));
            Ok(TradeOff::new(charge, moved, plan.travel() - charged.sum(), over.sum()))
        };
        charges.iter().enumerate().map(point).collect()
    }
}
