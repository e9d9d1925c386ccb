//! The solver's plans as the model's shares, with the reason why anyone is unserved.

use catchment_lbdd::{self as lbdd, CostSource, Question, Rules};
use catchment_model::{Share, Unserved, WholeArea};
use catchment_units::{Amount, Cost, DemandId, Total};

use crate::Error;
use crate::instance::Instance;
use crate::load::DemandAreas;

impl Instance {
    pub(super) fn why_no_route(&self, point: DemandId) -> Unserved {
        if self.travel.is_off_road(point) { Unserved::OffRoad } else { Unserved::NoRoute }
    }

    pub(super) fn is_too_far(&self, trip: Cost) -> bool {
        self.study().max_cost.is_some_and(|most| trip > most)
    }

    /// Everyone at the nearest center that the limit on trips, the pins and the bars allow.
    pub fn nearest_shares(&self) -> Result<Vec<Share>, Error> {
        let rules = self.constraints.rules(self.study().max_cost, None);
        let allowed;
        let nearest = if self.constraints.has_pins_or_bars() {
            // Under a limit, the search of the roads would break ties in another way.
            allowed = self.constraints.rules(None, None).apply(&*self.travel.costs)?.nearest();
            &allowed
        } else {
            self.travel.nearest()
        };
        let share = |(point, &amount): (DemandId, _)| {
            let best = nearest.get(point.index()).first().copied();
            lbdd::Share::new(point, amount, best.filter(|best| !self.is_too_far(best.cost())))
        };
        let amounts = self.problem.amounts();
        let shares: Vec<_> = DemandId::all(amounts.len()).zip(amounts).map(share).collect();
        Ok(self.shares(&shares, &rules)?.0)
    }

    /// The shares of a plan with travel alone as their cost, and what it is charged for moves.
    pub(super) fn shares(
        &self,
        plan: &[lbdd::Share],
        rules: &Rules,
    ) -> Result<(Vec<Share>, Total), Error> {
        let nearest = self.travel.nearest();
        let unserved = plan.iter().filter(|share| share.center.is_none());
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
            move_cost += amount * rules.move_charge(demand, center);
            Share::served(demand, center, amount, cost - rules.charges(demand, center))
        };
        let mut shares: Vec<Share> = plan.iter().map(share).collect();
        self.travel.mark_riders(&mut shares);
        Ok((shares, move_cost))
    }

    /// Sums `shares` by area. A home that is left out of a served area gets the reason why it
    /// cannot go to that area's center.
    pub fn whole_areas(&self, areas: &DemandAreas, shares: &mut [Share]) -> Vec<WholeArea> {
        let empty = |id: &str| WholeArea {
            id: id.to_owned(),
            center: None,
            served: Amount::ZERO,
            unserved: Amount::ZERO,
            travel: Total::ZERO,
        };
        let mut sums: Vec<_> = areas.demand.ids.iter().map(empty).collect();
        for share in &*shares {
            let sum = &mut sums[areas.of(share.demand).index()];
            sum.center = sum.center.or(share.center.ok());
            sum.travel += share.amount * share.cost;
            *if share.center.is_ok() { &mut sum.served } else { &mut sum.unserved } += share.amount;
        }
        let pair =
            |share: &Share| Some((share.demand, sums[areas.of(share.demand).index()].center?));
        let is_left_out =
            |share: &&mut Share| share.center == Err(Unserved::AllFull) && pair(share).is_some();
        let left_out: Vec<&mut Share> = shares.iter_mut().filter(is_left_out).collect();
        let pairs: Vec<_> = left_out.iter().filter_map(|share| pair(share)).collect();
        for (share, trip) in left_out.into_iter().zip(self.travel.costs.costs(&pairs)) {
            share.center = Err(match trip {
                None => Unserved::NoRoute,
                Some(trip) if self.is_too_far(trip) => Unserved::TooFar,
                Some(_) => Unserved::Barred,
            });
        }
        sums
    }

    /// `points` have a route to some center.
    fn why_turned_away(&self, points: &[DemandId]) -> Result<Vec<Unserved>, Error> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        let unlimited = self.constraints.rules(None, None);
        let nearest = Question::new(&vec![Cost::ZERO; self.centers.len()], 1);
        let allowed = unlimited.apply(&*self.travel.costs)?.cheapest(&nearest, points);
        let reason = |best: &[lbdd::Offer]| match best.first() {
            None => Unserved::Barred,
            Some(best) if self.is_too_far(best.cost()) => Unserved::TooFar,
            Some(_) => Unserved::AllFull,
        };
        Ok(allowed.iter().map(reason).collect())
    }
}
