//! Who goes where.

use rayon::prelude::*;

use crate::curve::{BIG, Curve};
use crate::{Amount, Center, CenterId, Cost, DemandId, Offer, Problem, Total};

/// Fewer are not worth handing to another thread.
pub(crate) const SHARES_PER_JOB: usize = 8192;

/// Part or all of one point's demand, and where it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// The point.
    pub demand: DemandId,
    /// The center, or `None` if the share is unserved.
    pub center: Option<CenterId>,
    /// How many people.
    pub amount: Amount,
    /// The cost per person; zero if unserved.
    pub cost: Cost,
}

impl Share {
    /// A share that takes an offer, or is unserved for want of one.
    pub fn new(demand: DemandId, amount: Amount, offer: Option<Offer>) -> Self {
        Self {
            demand,
            center: offer.map(Offer::center),
            amount,
            cost: offer.map_or(Cost::ZERO, Offer::cost),
        }
    }

    /// A share at `offer`, where the index after the last of `centers` is the overflow center.
    pub(crate) fn at(demand: DemandId, amount: Amount, offer: Offer, centers: usize) -> Self {
        Self::new(demand, amount, (offer.center().index() < centers).then_some(offer))
    }

    /// Its center and cost, unless it is unserved.
    pub fn offer(&self) -> Option<Offer> {
        self.center.map(|center| Offer::new(center, self.cost))
    }

    /// The center's index, or that of the overflow center.
    pub(crate) fn seat(&self, centers: usize) -> usize {
        self.center.map_or(centers, CenterId::index)
    }
}

/// People of one point who change center. `None` stands for being unserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The point.
    pub demand: DemandId,
    /// Where they were.
    pub from: Option<CenterId>,
    /// Where they go.
    pub to: Option<CenterId>,
    /// How many people.
    pub amount: Amount,
}

/// A plan, and the prices that prove it optimal if it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allotment {
    pub(crate) shares: Vec<Share>,
    pub(crate) prices: Vec<Cost>,
    pub(crate) scarce: Vec<bool>,
}

impl Allotment {
    /// A plan from elsewhere, with one price per center, for [`check`](crate::check) to judge.
    pub fn new(mut shares: Vec<Share>, prices: Vec<Cost>) -> Self {
        let key = |share: &Share| (share.demand, share.seat(usize::MAX));
        let pairs = shares.par_windows(2).with_min_len(SHARES_PER_JOB);
        if pairs.any(|pair| key(&pair[0]) > key(&pair[1])) {
            shares.sort_by_key(key);
        }
        Self { shares, scarce: vec![false; prices.len()], prices }
    }

    /// Another plan with the same prices.
    #[must_use]
    pub fn with_shares(&self, shares: Vec<Share>) -> Self {
        Self { shares, prices: self.prices.clone(), scarce: self.scarce.clone() }
    }

    /// An optimum whose prices may hold multiples of [`BIG`]. Those are brought down to earth: a gap
    /// between two prices that is wider than any allotted cost decides the same at any width.
    pub(crate) fn proven(shares: Vec<Share>, prices: Vec<Cost>, centers: &[Center]) -> Self {
        let mut plan = Self::new(shares, prices);
        let steps = centers.iter().map(Curve::new).zip(plan.loads());
        let steps =
            steps.flat_map(|(curve, load)| [curve.below(load), curve.above(load)]).flatten();
        let top_rate = steps.map(|step| step.rate).fold(Cost::ZERO, Cost::max);
        if plan.prices.iter().all(|price| (Cost::ZERO..=top_rate).contains(price)) {
            return plan;
        }
        let enough = plan.shares.iter().map(|share| share.cost).fold(Cost::ZERO, Cost::max);
        let unbridgeable = Cost::MAX_TRIP + Cost::MAX_TRIP;

        let mut order: Vec<usize> = (0..centers.len()).collect();
        order.sort_by_key(|&center| plan.prices[center]);
        let anyone_unserved = plan.unserved() > Amount::ZERO;
        let (mut previous, mut cut) = (top_rate, Cost::ZERO);
        for &center in &order {
            let price = plan.prices[center];
            if price > top_rate {
                cut += if price - previous > unbridgeable {
                    price - previous - enough
                } else {
                    Cost::ZERO
                };
                plan.scarce[center] = anyone_unserved && price + price > BIG;
                previous = price;
                plan.prices[center] = price - cut;
            }
        }
        let (mut previous, mut lift) = (Cost::ZERO, Cost::ZERO);
        for &center in order.iter().rev() {
            let price = plan.prices[center];
            if price < Cost::ZERO {
                lift += if previous - price > unbridgeable {
                    previous - price - enough
                } else {
                    Cost::ZERO
                };
                previous = price;
                plan.prices[center] = price + lift;
            }
        }
        plan
    }

    /// The shares, in order of point. A point with no people has one share of nothing.
    pub fn shares(&self) -> &[Share] {
        &self.shares
    }

    /// The shares, grouped by point.
    pub fn by_point(&self) -> impl Iterator<Item = &[Share]> {
        self.shares.chunk_by(|one, next| one.demand == next.demand)
    }

    /// Every center's price.
    pub fn prices(&self) -> &[Cost] {
        &self.prices
    }

    /// A center's price. After [`solve`](crate::solve) it is the least that proves the plan, which
    /// is the rate at which more room there would save, unless the center [is scarce](Self::is_scarce).
    /// A minimum load can make it negative.
    pub fn price(&self, center: CenterId) -> Cost {
        self.prices[center.index()]
    }

    /// Whether one more place at `center` would serve someone who is now unserved.
    pub fn is_scarce(&self, center: CenterId) -> bool {
        self.scarce[center.index()]
    }

    /// Every center's load.
    pub fn loads(&self) -> Vec<Amount> {
        let centers = self.prices.len();
        let of_some = |shares: &[Share]| {
            let mut loads = vec![Amount::ZERO; centers + 1];
            shares.iter().for_each(|share| loads[share.seat(centers)] += share.amount);
            loads
        };
        let sum = |mut loads: Vec<Amount>, more: Vec<Amount>| {
            loads.iter_mut().zip(more).for_each(|(load, more)| *load += more);
            loads
        };
        let parts = self.shares.par_chunks(SHARES_PER_JOB.max(centers)).map(of_some);
        let mut loads = parts.reduce_with(sum).unwrap_or_else(|| of_some(&[]));
        loads.pop();
        loads
    }

    /// The demand that goes to no center.
    pub fn unserved(&self) -> Amount {
        self.shares.iter().filter(|share| share.center.is_none()).map(|share| share.amount).sum()
    }

    /// The sum of amounts times costs.
    pub fn travel(&self) -> Total {
        self.shares.iter().map(|share| share.amount * share.cost).sum()
    }

    /// Travel plus penalties, or `None` if the plan breaks a hard limit.
    pub fn objective(&self, problem: &Problem) -> Option<Total> {
        let penalties = problem
            .centers()
            .iter()
            .zip(self.loads())
            .map(|(center, load)| center.penalty_at(load));
        Some(self.travel() + penalties.sum::<Option<Total>>()?)
    }
}
