//! The solver's plans as the model's shares, with the reason why anyone is unserved.

use catchment_lbdd::{self as lbdd, Allotment, CostSource, Question, Rules};
use catchment_model::{Share, Unserved};
use catchment_units::{Cost, DemandId, Total};

use rayon::prelude::*;

use crate::Error;
use crate::instance::Instance;

impl Instance {
    pub(super) fn why_no_route(&self, point: DemandId) -> Unserved {
        if self.travel.is_off_road(point) { Unserved::OffRoad } else { Unserved::NoRoute }
    }

    pub fn nearest_shares(&self) -> Vec<Share> {
        let amounts = self.problem.amounts();
        let share = |(point, best): (DemandId, &[lbdd::Offer])| match best.first() {
            Some(best) => Share::served(point, best.center(), amounts[point.index()], best.cost()),
            None => Share::unserved(point, self.why_no_route(point), amounts[point.index()]),
        };
        let nearest = self.travel.nearest();
        let points = (0..amounts.len()).into_par_iter().with_min_len(4096);
        points.map(|point| share((DemandId::new(point), nearest.get(point)))).collect()
    }

    /// The shares of `plan` with travel alone as their cost, and what it is charged for moves.
    pub(super) fn shares(
        &self,
        plan: &Allotment,
        rules: &Rules,
    ) -> Result<(Vec<Share>, Total), Error> {
        let nearest = self.travel.nearest();
        let unserved = plan.shares().iter().filter(|share| share.center.is_none());
        let turned_away: Vec<DemandId> = (unserved.map(|share| share.demand))
            .filter(|point| !nearest.get(point.index()).is_empty())
            .collect();
        let reasons = self.why_turned_away(&turned_away)?;
        let mut move_cost = Total::ZERO;
        let share = |&lbdd::Share { demand, center, amount, cost, .. }| {
            let Some(center) = center else {
                let reason = turned_away.binary_search(&demand).map(|place| reasons[place]);
                return Share::unserved(
                    demand,
                    reason.unwrap_or(self.why_no_route(demand)),
                    amount,
                );
            };
            let charge = rules.move_charge(demand, center);
            move_cost += amount * charge;
            Share::served(demand, center, amount, cost - charge)
        };
        Ok((plan.shares().iter().map(share).collect(), move_cost))
    }

    /// `points` have a route to some center.
    fn why_turned_away(&self, points: &[DemandId]) -> Result<Vec<Unserved>, Error> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        let unlimited = self.ties.rules(None, None);
        let nearest = Question::new(&vec![Cost::ZERO; self.centers.len()], 1);
        let allowed = unlimited.apply(&*self.travel.costs)?.cheapest(&nearest, points);
        let reason = |best: &[lbdd::Offer]| match best.first() {
            None => Unserved::Barred,
            Some(best) if self.study().max_cost.is_some_and(|most| best.cost() > most) => {
                Unserved::TooFar
            }
            Some(_) => Unserved::AllFull,
        };
        Ok(allowed.iter().map(reason).collect())
    }
}
