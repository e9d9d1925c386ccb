//! Costs whose sum ranks choices as the Kolm-Pollak equivalent of the trips does.
//!
//! That equivalent is `s · ln(mean of exp(trip / s))`. For a fixed scale `s`, it rises with the sum
//! of `s · (exp(trip / s) − 1)`, which is near the trip itself while that is short.

use std::sync::Arc;

use catchment_lbdd::{CostSource, Offer, Question, Shortlists, Visit};
use catchment_units::{Amount, Cancelled, CenterId, Cost, DemandId};

/// How much more a long trip counts.
#[derive(Clone, Copy)]
pub struct Aversion {
    /// A trip that is this much longer counts e times as much at the margin.
    pub scale: Cost,
}

impl Aversion {
    /// The usual scale for an aversion of 1: the sum of the squared `trips` over their sum.
    pub fn for_trips(trips: impl Iterator<Item = (Amount, Cost)>) -> Self {
        let add = |[sum, squares]: [f64; 2], (people, trip): (Amount, Cost)| {
            let travel = people.to_f64() * trip.to_f64();
            [sum + travel, squares + travel * trip.to_f64()]
        };
        let [sum, squares] = trips.fold([0.0; 2], add);
        Self {
            scale: Cost::from_f64(squares / sum)
                .ok()
                .filter(|&it| it > Cost::ZERO)
                .unwrap_or(Cost::whole(1)),
        }
    }

    /// What a trip counts as. Near the largest cost it goes on in a straight line, and so stays in order.
    pub fn weighted(self, trip: Cost) -> Cost {
        let scale = self.scale.milli() as f64;
        let extra = scale * (trip.milli() as f64 / scale).exp_m1() - trip.milli() as f64;
        let most = Cost::MAX_TRIP.milli() / 2;
        Cost::from_milli(
            (trip.milli() + (extra.min(most as f64).round() as i64)).min(Cost::MAX_TRIP.milli()),
        )
    }

    /// The longest trip that counts as at most `cost`, or a little more.
    fn longest_for(self, cost: Cost) -> Cost {
        let scale = self.scale.milli() as f64;
        match cost.milli() < Cost::MAX_TRIP.milli() / 2 {
            true => {
                Cost::from_milli((scale * (cost.milli().max(0) as f64 / scale).ln_1p()) as i64 + 2)
            }
            false => cost,
        }
    }

    /// The trip that, if everyone made it, would be as bad as `trips`.
    pub fn equivalent(self, trips: impl Iterator<Item = (Amount, Cost)> + Clone) -> f64 {
        let scale = self.scale.to_f64();
        let longest = trips.clone().map(|it| it.1).max().unwrap_or_default().to_f64();
        let people: Amount = trips.clone().map(|it| it.0).sum();
        let sum: f64 = trips
            .map(|(people, trip)| people.to_f64() * ((trip.to_f64() - longest) / scale).exp())
            .sum();
        if people > Amount::ZERO { longest + scale * (sum / people.to_f64()).ln() } else { 0.0 }
    }
}

pub struct FairCosts {
    pub trips: Arc<dyn CostSource + Send>,
    pub aversion: Aversion,
}

impl CostSource for FairCosts {
    fn demand_count(&self) -> usize {
        self.trips.demand_count()
    }

    fn center_count(&self) -> usize {
        self.trips.center_count()
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        self.trips
            .costs(pairs)
            .into_iter()
            .map(|trip| Some(self.aversion.weighted(trip?)))
            .collect()
    }

    fn within(&self, centers: &[CenterId], reach: &[Cost], visit: Visit) -> Result<(), Cancelled> {
        let longest: Vec<Cost> =
            reach.iter().map(|&cost| self.aversion.longest_for(cost)).collect();
        self.trips.within(centers, &longest, &|place, near| {
            let weighted = near.iter().map(|&(point, trip)| (point, self.aversion.weighted(trip)));
            visit(
                place,
                &weighted.filter(|&(point, cost)| cost < reach[point.index()]).collect::<Vec<_>>(),
            )
        })
    }

    /// Asks for ever more of each point's nearest centers, until no further one could be kept.
    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        let mut by_trip = Question::new(&[], question.width.max(1));
        by_trip.prices = question.prices.iter().map(|price| price.map(|_| Cost::ZERO)).collect();
        let lowest = question.prices.iter().flatten().copied().min().unwrap_or_default();
        let priced = |offer: &Offer| {
            offer.cost() + question.prices[offer.center().index()].unwrap_or_default()
        };
        let mut known: Vec<Vec<Offer>> = vec![Vec::new(); points.len()];
        let mut open: Vec<usize> = (0..points.len()).collect();
        while !open.is_empty() {
            let asked: Vec<DemandId> = open.iter().map(|&list| points[list]).collect();
            let nearest = self.trips.cheapest(&by_trip, &asked);
            let mut lists = nearest.iter();
            open.retain(|&list| {
                let offers = lists.next().unwrap_or_default().iter();
                known[list] = offers
                    .map(|it| Offer::new(it.center(), self.aversion.weighted(it.cost())))
                    .collect();
                let next =
                    known[list].iter().map(|it| it.cost()).max().unwrap_or_default() + lowest;
                let kept = known[list].iter().filter(|offer| priced(offer) <= next).count();
                known[list].len() >= by_trip.width && kept < question.width
            });
            by_trip.width = by_trip.width.saturating_mul(4);
        }
        Shortlists::pick(question, points.len(), |list, picker| {
            known[list].iter().for_each(|&offer| picker.offer(offer))
        })
    }
}
