//! Points seated among a few candidates each, and the prices that hold them there.

use std::borrow::Cow;

use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;

use super::candidates::{Candidates, Overflow};
use super::sample::Sample;
use super::search::{FAR, PathSearch, lowest_prices};
use super::seats::{CandidateSeat, Seats};
use super::supply::{Supply, with_hints};
use super::transfers::Transfers;
use crate::curve::{Account, BIG, Curve, Direction};
use crate::splits::insert_in_order;
use crate::{Amount, CenterId, Cost, CostSource, Offer, Question, Share, Shortlists};

/// How many points are looked at for an estimate.
const PROBES: usize = 2000;
/// After so many rounds in which hardly anyone was tempted, a sample is taken not to fit.
const MOST_STALLS: usize = 2;
/// Dearer than any priced center.
const NO_REST: Cost = Cost::from_milli(16 * BIG.milli());

/// Points are numbered by their place in the sample. The last center is the overflow center.
pub(super) struct Assignment<'a> {
    sample: &'a Sample,
    supply: Supply<'a>,
    candidates: Candidates<'a>,
    seats: Seats,
    transfers: Transfers,
    accounts: Vec<Account>,
    prices: Vec<Cost>,
    /// How many candidates are asked for.
    width: usize,
    /// For each point, the least that any center but its candidates costs at the `known` prices.
    rest_from: Vec<Cost>,
    known: Vec<Cost>,
    /// How far a price may move before the candidates are looked at again. Where they run out,
    /// prices would otherwise go far astray, and it is much work to walk back.
    pub stride: Cost,
}

impl<'a> Assignment<'a> {
    /// `hints` are further candidates, by place in the sample and in that order.
    pub fn open(
        sample: &'a Sample,
        curves: Vec<Curve>,
        (question, hints): (&Question, &[(usize, Offer)]),
        supply: Supply<'a>,
    ) -> Self {
        let prices: Vec<Cost> = question.prices.iter().flatten().copied().chain([BIG]).collect();
        let mut lists = supply.lists(question, sample);
        let any_limit = curves.iter().any(|curve| curve.center.limit().is_some());
        let may_overflow = any_limit && supply.source().is_some();
        let overflow = if may_overflow { Overflow::Everyone } else { Overflow::ThoseWithNoOffer };
        let (stride, width) = (first_stride(&lists, &prices), question.width);
        let asked = if supply.source().is_some() { sample.len() } else { 0 };
        let rest_from =
            |point| lists.get(point).get(width - 1).map_or(NO_REST, |last| last.priced(&prices));
        let rest_from = (0..asked).into_par_iter().with_min_len(4096).map(rest_from).collect();
        if !hints.is_empty() {
            lists = Cow::Owned(with_hints(&lists, hints));
        }
        let candidates = Candidates::new(lists, overflow);
        let (seats, accounts) = Seats::at_cheapest(sample, &candidates, curves, &prices);
        let transfers = Transfers::new(prices.len(), &candidates, &seats);
        let known = prices.clone();
        Self {
            sample,
            supply,
            candidates,
            seats,
            transfers,
            accounts,
            prices,
            width,
            rest_from,
            known,
            stride,
        }
    }

    pub fn prices(&self) -> &[Cost] {
        &self.prices[..self.prices.len() - 1]
    }

    pub fn loads(&self) -> impl Iterator<Item = Amount> {
        self.accounts.iter().map(|account| account.load)
    }

    /// In order of point, and then of center.
    pub fn shares(&self) -> Vec<Share> {
        let overflow = self.prices.len() - 1;
        let share = |(point, seat): (usize, &CandidateSeat)| {
            Share::at(self.sample.points[point], seat.held, seat.offer, overflow)
        };
        let further: Vec<Share> = self.seats.further().map(share).collect();
        // The room to spare is for breaking ties, which splits other points.
        let mut shares = Vec::with_capacity(self.sample.len() + further.len() + self.prices.len());
        shares.par_extend(self.seats.first.par_iter().with_min_len(4096).enumerate().map(share));
        insert_in_order(&mut shares, &further);
        shares
    }

    /// About what share of the points sit at none of the centers that were first asked for.
    pub fn far_share(&self) -> f64 {
        let probes = (0..self.sample.len()).step_by(1 + self.sample.len() / PROBES);
        let is_far = |&point: &usize| {
            let mut asked = self.candidates.first.get(point).iter().take(self.width);
            let seat = self.seats.first[point];
            seat.center() < self.prices().len() && asked.all(|&offer| offer != seat.offer)
        };
        probes.clone().filter(is_far).count() as f64 / probes.len() as f64
    }

    /// Each point's centers, in order of point.
    pub fn seats(&self) -> impl Iterator<Item = (usize, CenterId)> {
        let of_point =
            |point| self.seats.of(point).iter().map(move |it| (point, it.offer.center()));
        (0..self.sample.len()).flat_map(of_point).filter(|it| it.1.index() < self.prices().len())
    }

    /// About what share of the points have at least `count` cheapest candidates.
    pub fn share_tied(&self, count: usize) -> f64 {
        let probes = (0..self.sample.len()).step_by(1 + self.sample.len() / PROBES);
        let tied = probes
            .clone()
            .filter(|&point| self.candidates.cheapest(point, &self.prices).1 >= count);
        tied.count() as f64 / probes.len() as f64
    }

    pub fn grain(&self) -> i64 {
        self.accounts[0].curve.grain
    }

    /// Changes the stairs of rising penalties, keeping loads and prices.
    pub fn set_grain(&mut self, grain: i64) {
        for (account, &price) in self.accounts.iter_mut().zip(&self.prices) {
            let curve = Curve { grain: grain.max(1), ..account.curve.clone() };
            *account = Account::open(curve, account.load, price, self.sample.total);
        }
    }

    /// Balances and widens the candidates until about `tolerated` points have a cheaper center, or none.
    /// Returns how many have gained candidates.
    pub fn clear(&mut self, tolerated: usize, watch: Watch) -> Result<usize, Cancelled> {
        let start = self.prices.clone();
        // The number of rounds is not known, so each counts for a quarter of what is left.
        let (mut left, mut growth, mut widened, mut last_tempted) = (1.0, 2i64, 0, usize::MAX);
        let mut stalls = 0;
        loop {
            watch.reached(1.0 - left)?;
            left *= 0.75;
            let is_balanced = self.balance();
            // So few were tempted last time that asking again would only confirm it.
            if is_balanced && tolerated > 0 && last_tempted <= tolerated {
                return Ok(widened);
            }
            let tempted = self.widen(&self.prices.clone(), if is_balanced { tolerated } else { 0 });
            widened += tempted.len();
            last_tempted = tempted.len();
            if is_balanced && tempted.len() <= tolerated {
                return Ok(widened);
            }
            // A sample need not fit the centers, and prices that say so would be a poor start.
            let may_not_fit = tolerated > 0 && matches!(self.supply, Supply::Ample(_));
            stalls = if tempted.len() <= tolerated { stalls + 1 } else { 0 };
            if may_not_fit && stalls == MOST_STALLS {
                return Ok(widened);
            }
            if !is_balanced {
                growth =
                    if tempted.is_empty() && !may_not_fit { growth.saturating_pow(5) } else { 2 };
                self.stride = Cost::from_milli(self.stride.milli().saturating_mul(growth)).min(FAR);
            }
            if tempted.len() > self.sample.len() / 8 + self.prices.len() {
                // Without a stride, starting again with the new candidates beats walking back.
                if self.stride == FAR {
                    self.prices.clone_from(&start);
                }
                self.reseat_all();
            } else {
                tempted.into_iter().for_each(|point| self.reseat(point));
            }
        }
    }

    /// The least prices that prove this assignment's plan, which must be optimal.
    pub fn least_prices(&mut self) -> Vec<Cost> {
        let floor =
            |(account, &price): (&Account, &Cost)| account.curve.least_price(account.load, price);
        let mut floors: Vec<Cost> = self.accounts.iter().zip(&self.prices).map(floor).collect();
        floors[self.prices.len() - 1] = BIG;
        loop {
            let mut least = lowest_prices(&self.transfers, &self.prices, &floors);
            if least == self.prices || self.widen(&least, 0).is_empty() {
                least.pop();
                return least;
            }
        }
    }

    /// Finds the points that a center outside their candidates would tempt away at `prices`, and
    /// gives them new candidates. Does not ask if no more than `tolerated` points are in doubt.
    fn widen(&mut self, prices: &[Cost], tolerated: usize) -> Vec<usize> {
        let Some(costs) = self.supply.source() else { return Vec::new() };
        let real_prices = &prices[..prices.len() - 1];
        let rises = real_prices.iter().zip(&self.known).map(|(&now, &then)| now - then);
        let least_rise = rises.min().unwrap_or_default();
        self.known.copy_from_slice(prices);
        let paid = |point: usize| self.seats.first[point].offer.priced(prices);
        let if_in_doubt = |(point, rest_from): (usize, &mut Cost)| {
            *rest_from = (*rest_from + least_rise).clamp(-NO_REST, NO_REST);
            (paid(point) > *rest_from).then_some(point)
        };
        let rests = self.rest_from.par_iter_mut().with_min_len(4096).enumerate();
        let doubtful: Vec<usize> = rests.filter_map(if_in_doubt).collect();
        if doubtful.len() <= tolerated {
            return Vec::new();
        }
        let asked: Vec<_> = doubtful.iter().map(|&point| self.sample.points[point]).collect();
        let lists = costs.cheapest(&Question::new(real_prices, self.width), &asked);
        let judge = |(list, &point): (usize, &usize)| {
            let list = lists.get(list);
            let is_tempted = list.first().is_some_and(|best| best.priced(prices) < paid(point));
            let stranger = || list.iter().find(|&&offer| !self.candidates.has(point, offer));
            let rest = (!is_tempted).then(stranger).flatten().or(list.get(self.width - 1));
            (is_tempted, rest.map_or(NO_REST, |offer| offer.priced(prices)))
        };
        let verdicts: Vec<_> =
            doubtful.par_iter().with_min_len(2048).enumerate().map(judge).collect();
        let mut tempted = Vec::new();
        for (list, (&point, (is_tempted, rest_from))) in doubtful.iter().zip(verdicts).enumerate() {
            self.rest_from[point] = rest_from;
            if is_tempted {
                tempted.push(point);
                lists.get(list).iter().for_each(|&offer| self.add_candidate(point, offer));
            }
        }
        tempted
    }

    fn add_candidate(&mut self, point: usize, offer: Offer) {
        if !self.candidates.has(point, offer) {
            self.candidates.add(point, offer);
            let seats = self.seats.of(point).iter();
            seats.for_each(|seat| self.transfers.enter(point, seat.offer, offer));
        }
    }

    fn reseat_all(&mut self) {
        let curves = self.accounts.drain(..).map(|account| account.curve).collect();
        let (new_seats, new_accounts) =
            Seats::at_cheapest(self.sample, &self.candidates, curves, &self.prices);
        self.seats = new_seats;
        self.accounts = new_accounts;
        self.transfers = Transfers::new(self.prices.len(), &self.candidates, &self.seats);
    }

    /// Moves all of `point` to its cheapest candidate.
    fn reseat(&mut self, point: usize) {
        let best = self.candidates.cheapest(point, &self.prices).0;
        while let Some(&seat) = self.seats.of(point).iter().find(|seat| seat.offer != best) {
            self.transfer(point, seat.center(), best, seat.held);
        }
    }

    fn transfer(&mut self, point: usize, from: usize, to: Offer, amount: Amount) {
        self.accounts[from].load -= amount;
        self.accounts[to.center().index()].load += amount;
        let (has_left, has_entered) = self.seats.shift(point, from, to, amount);
        if has_left || has_entered {
            let from = CenterId::new(from);
            self.candidates.for_each(point, |other| {
                if has_left && other.center() != from {
                    self.transfers.leave(point, from, other.center(), &self.seats);
                }
                if has_entered && other != to {
                    self.transfers.enter(point, to, other);
                }
            });
        }
    }

    /// Makes every load equal its intake, which is the optimum over the candidates. Gives up on a
    /// center whose price would have to move by more than the stride, and then says so.
    pub fn balance(&mut self) -> bool {
        let mut search = PathSearch::new(self.prices.len());
        let (mut path, mut movers, mut is_balanced) = (Vec::new(), Vec::new(), true);
        for way in [Direction::Shed, Direction::Draw] {
            let before = self.prices.clone();
            for (start, before) in before.into_iter().enumerate() {
                while self.accounts[start].need(way) > Amount::ZERO {
                    let drift = (self.prices[start] - before).max(before - self.prices[start]);
                    let limit = (self.stride - drift).max(Cost::from_milli(1));
                    let (transfers, accounts, prices) =
                        (&self.transfers, &self.accounts, &mut self.prices);
                    // Each way gets a search of its own, without the branches of the other.
                    let outlet = match way {
                        Direction::Shed => search.nearest_outlet(
                            (start, Direction::Shed, limit),
                            transfers,
                            accounts,
                            prices,
                            &mut path,
                        ),
                        Direction::Draw => search.nearest_outlet(
                            (start, Direction::Draw, limit),
                            transfers,
                            accounts,
                            prices,
                            &mut path,
                        ),
                    };
                    let Some(outlet) = outlet else {
                        is_balanced = false;
                        break;
                    };
                    while self.push(start, outlet, way, &path, &mut movers).is_some() {}
                }
            }
        }
        is_balanced
    }

    /// Moves as much as one point per pair allows along `path`, if that is still free and needed.
    fn push(
        &mut self,
        start: usize,
        outlet: usize,
        way: Direction,
        path: &[usize],
        movers: &mut Vec<(usize, Offer)>,
    ) -> Option<()> {
        let room = self.accounts[outlet]
            .outlet(way, self.prices[outlet])
            .filter(|step| step.rate == Cost::ZERO)?
            .room;
        let mut amount = Some(self.accounts[start].need(way).min(room))
            .filter(|&amount| amount > Amount::ZERO)?;
        movers.clear();
        for &pair in path {
            let (from, to) = self.transfers.ends(pair);
            let (point, extra) = self
                .transfers
                .cheapest(pair)
                .filter(|&(_, cost)| cost + self.prices[to] == self.prices[from])?;
            let seat = self.seats.of(point).iter().find(|seat| seat.center() == from)?;
            amount = amount.min(seat.held);
            movers.push((point, Offer::new(CenterId::new(to), seat.offer.cost() + extra)));
        }
        self.accounts[outlet].absorb(way, amount);
        for (&pair, &(point, to)) in path.iter().zip(movers.iter()) {
            self.transfer(point, self.transfers.ends(pair).0, to, amount);
        }
        Some(())
    }
}

/// A part of the mean gap between a point's first and third candidate, or its second.
fn first_stride(lists: &Shortlists, prices: &[Cost]) -> Cost {
    let probes = (0..lists.demand_count()).step_by(1 + lists.demand_count() / PROBES);
    let gap = |list: &[Offer]| {
        Some(list.get(1..)?.iter().take(2).next_back()?.priced(prices) - list[0].priced(prices))
    };
    let gaps = probes.filter_map(|point| gap(lists.get(point))).map(|gap| gap.milli().abs());
    let gaps: Vec<i64> = gaps.filter(|&gap| gap <= Cost::MAX_TRIP.milli()).collect();
    match gaps.iter().sum::<i64>().checked_div(gaps.len() as i64) {
        Some(mean) => Cost::from_milli((mean * 3 / 8).max(1)),
        None => FAR,
    }
}
