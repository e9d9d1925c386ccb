//! A plan in which each point has one seat or none, and its exact score.

use std::cmp::Reverse;
use std::ops::{Add, Sub};

use catchment_lbdd::meet_min_loads;
use catchment_lbdd::{Allotment, Amount, Center, CenterId, DemandId, Error, Offer, Share, Total};

use crate::choices::Choices;

/// How good a plan is; less is better, and earlier fields come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    /// People beyond hard limits, or lacking from minimum loads.
    pub breach: Amount,
    pub unserved: Amount,
    /// Billionths of a person beyond the bands.
    pub imbalance: i64,
    pub cost: Total,
}

impl Score {
    pub fn of_borders(charge: f64) -> Self {
        Self { cost: Total::from_micro((charge * 1e6) as i128), ..Self::default() }
    }

    /// What `load` at `center` adds to a score, besides travel.
    #[inline]
    pub fn of_load(center: &Center, load: Amount) -> Self {
        let lack = (center.min_load - load).max(Amount::ZERO);
        if load <= center.capacity {
            return Self { breach: lack, ..Self::default() };
        }
        let within = center.limit().map_or(load, |limit| load.min(limit));
        let cost = center.penalty_at(within).unwrap_or_default();
        Self { breach: lack + load - within, cost, ..Self::default() }
    }
}

impl Add for Score {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            breach: self.breach + other.breach,
            unserved: self.unserved + other.unserved,
            imbalance: self.imbalance + other.imbalance,
            cost: self.cost + other.cost,
        }
    }
}

impl Sub for Score {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            breach: self.breach - other.breach,
            unserved: self.unserved - other.unserved,
            imbalance: self.imbalance - other.imbalance,
            cost: self.cost - other.cost,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Seating<'a> {
    pub choices: &'a Choices<'a>,
    seats: Vec<Option<Offer>>,
    loads: Vec<Amount>,
    /// By center, and then by measure.
    sums: Vec<i64>,
    score: Score,
}

impl<'a> Seating<'a> {
    /// Seats each point at `center(point)`, if that is among its choices.
    pub fn new(choices: &'a Choices<'a>, center: impl Fn(usize) -> Option<CenterId>) -> Self {
        let problem = choices.problem;
        let seats: Vec<_> =
            (0..choices.points()).map(|point| choices.offer(point, center(point)?)).collect();
        let mut loads = vec![Amount::ZERO; problem.centers().len()];
        let measures = choices.measures;
        let mut sums = vec![0; loads.len() * measures.len()];
        let mut score = Score::default();
        for (point, (seat, &amount)) in seats.iter().zip(problem.amounts()).enumerate() {
            match seat {
                Some(offer) => {
                    loads[offer.center().index()] += amount;
                    let sums = sums[offer.center().index() * measures.len()..].iter_mut();
                    sums.zip(measures.counts(point)).for_each(|(sum, count)| *sum += count);
                    score.cost += amount * offer.cost();
                }
                None => score.unserved += amount,
            }
        }
        let seating = Self { choices, seats, loads, sums, score };
        let burdens = choices.centers().map(|center| seating.burden(center, None, None));
        Self { score: burdens.fold(score, Add::add), ..seating }
    }

    /// What `center` would add to the score, besides travel, if one point came and another left.
    #[inline]
    pub fn burden(&self, center: CenterId, comes: Option<usize>, leaves: Option<usize>) -> Score {
        let Choices { problem, measures, .. } = self.choices;
        let people = |point: Option<usize>| point.map_or(Amount::ZERO, |it| problem.amounts()[it]);
        let load = self.loads[center.index()] + people(comes) - people(leaves);
        let score = Score::of_load(&problem.centers()[center.index()], load);
        if measures.is_empty() {
            return score;
        }
        let [comes, leaves] =
            [comes, leaves].map(|it| it.map_or(&[][..], |it| measures.counts(it)));
        let sums = &self.sums[center.index() * measures.len()..];
        let sum = |it: usize| sums[it] + comes.get(it).unwrap_or(&0) - leaves.get(it).unwrap_or(&0);
        score + measures.burden(center, sum)
    }

    pub fn score(&self) -> Score {
        self.score
    }

    pub fn loads(&self) -> &[Amount] {
        &self.loads
    }

    pub fn offer(&self, site: usize) -> Option<Offer> {
        self.seats.get(site).copied().flatten()
    }

    pub fn center(&self, site: usize) -> Option<CenterId> {
        self.offer(site).map(Offer::center)
    }

    /// The center of every point.
    pub fn centers(&self) -> Vec<Option<CenterId>> {
        self.seats.iter().map(|seat| seat.map(Offer::center)).collect()
    }

    /// The people who are served at a site.
    pub fn served_at(&self, site: usize) -> Amount {
        self.offer(site).map_or(Amount::ZERO, |_| self.choices.problem.amounts()[site])
    }

    /// The points that have people and a choice, but no seat.
    pub fn waiting(&self) -> Vec<usize> {
        let waits = |&point: &usize| {
            self.seats[point].is_none() && self.choices.people(point) > Amount::ZERO
        };
        (0..self.seats.len()).filter(waits).collect()
    }

    /// Whether `center` would be within its hard limits if that point came too.
    pub fn has_room(&self, center: CenterId, comes: Option<usize>) -> bool {
        let terms = &self.choices.problem.centers()[center.index()];
        let load =
            self.loads[center.index()] + comes.map_or(Amount::ZERO, |it| self.choices.people(it));
        self.burden(center, comes, None).breach == (terms.min_load - load).max(Amount::ZERO)
    }

    pub fn seat(&mut self, point: usize, seat: Option<Offer>) {
        let before = std::mem::replace(&mut self.seats[point], seat);
        self.book(point, before, -1);
        self.book(point, seat, 1);
    }

    fn book(&mut self, point: usize, seat: Option<Offer>, sign: i64) {
        let Choices { problem, measures, .. } = self.choices;
        let amount = Amount::from_milli(sign * problem.amounts()[point].milli());
        let Some(offer) = seat else {
            self.score.unserved += amount;
            return;
        };
        let center = offer.center();
        let before = self.burden(center, None, None);
        self.loads[center.index()] += amount;
        let sums = self.sums[center.index() * measures.len()..].iter_mut();
        sums.zip(measures.counts(point)).for_each(|(sum, count)| *sum += sign * count);
        self.score = self.score + self.burden(center, None, None) - before;
        self.score.cost += amount * offer.cost();
    }

    /// The last resort for a hard limit: the dearest points become unserved.
    pub fn evict_beyond_limits(&mut self) {
        let is_crowded = |seating: &Self, point: usize| {
            seating.center(point).is_some_and(|center| !seating.has_room(center, None))
        };
        let mut crowded: Vec<usize> =
            (0..self.seats.len()).filter(|&point| is_crowded(self, point)).collect();
        crowded.sort_by_key(|&point| Reverse(self.seats[point].map(Offer::cost)));
        for point in crowded {
            if is_crowded(self, point) {
                self.seat(point, None);
            }
        }
    }

    /// Seats each waiting point at the first of its choices that has room and that `admit` agrees to.
    pub fn fill(&mut self, mut admit: impl FnMut(usize, CenterId) -> bool) {
        let choices = self.choices;
        let mut waiting = self.waiting();
        waiting.sort_by_key(|&point| choices.lists.get(point)[0].priced(choices.optimum.prices()));
        for point in waiting {
            let seat = choices.lists.get(point).iter().find(|offer| {
                self.has_room(offer.center(), Some(point)) && admit(point, offer.center())
            });
            if let Some(&offer) = seat {
                self.seat(point, Some(offer));
            }
        }
    }

    /// The plan, with the optimum's prices.
    pub fn allotment(&self) -> Result<Allotment, Error> {
        let Choices { problem, optimum, .. } = self.choices;
        meet_min_loads(problem.centers(), self.loads.iter().copied())?;
        let seats = DemandId::all(self.seats.len()).zip(problem.amounts()).zip(&self.seats);
        let mut shares: Vec<_> =
            seats.map(|((point, &amount), &seat)| Share::new(point, amount, seat)).collect();
        for empty in optimum.shares() {
            if problem.amounts()[empty.demand.index()] == Amount::ZERO {
                shares[empty.demand.index()] = *empty;
            }
        }
        Ok(optimum.with_shares(shares))
    }
}
