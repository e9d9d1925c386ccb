//! Annealing of a few whole points whose counts must fit like a puzzle, in one measure or several.
//!
//! A move sends a point to another center, which may pass one of its own on, and so on for a few
//! steps. Penalties count as they are. A rule that must be kept has a weight, which rises while the
//! rule is broken and sinks while it is kept, so the search keeps crossing the edge of what is allowed.

use catchment_lbdd::CenterId;
use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;

use crate::choices::Choices;
use crate::seating::Seating;
use crate::tariff::RateCurve;

/// The moves tried in all: so many for each point, within the range.
const MOVES_PER_POINT: usize = 6000;
const MOVES: [usize; 2] = [2_000_000, 12_000_000];
/// One annealing has at least so many for each point.
const MOVES_TO_COOL: usize = 1500;
/// The first and the last temperature, as shares of what a typical move of an average point costs.
const HEAT: [f64; 2] = [0.2, 0.04];
const LONGEST_CHAIN: usize = 4;
/// A choice that costs so many first temperatures more than a point's best, at the prices, is dropped.
const HOPELESS: f64 = 5.0;
/// With no more points than this, no choice is dropped.
const TINY: usize = 100;
/// The factors on the weight of a rule after a sweep in which it was broken, and kept.
const TIGHTENING: f64 = 1.04;
const EASING: f64 = 0.99;
/// In people. Less is the noise of floating point.
const NOISE: f64 = 1e-7;

/// A penalty for the part of a center's sum in one column that lies beyond a threshold.
#[derive(Clone, Copy)]
struct Hinge {
    column: usize,
    /// 1 for a sum above the threshold, and −1 for one below it.
    sign: f64,
    threshold: f64,
    rate: f64,
    growth: f64,
    /// The place in a [`Rank`] of what breaks it. For a rule, `rate` is its weight.
    rank: usize,
}

/// The people beyond hard limits, unserved, and beyond bands, and then the cost.
type Rank = [f64; 4];
const BREACH: usize = 0;
const UNSERVED: usize = 1;
const IMBALANCE: usize = 2;
const COST: usize = 3;

/// A center or the waiting list, and what all the people of a point pay to travel there.
#[derive(Clone, Copy)]
struct Fare {
    place: usize,
    travel: f64,
}

#[derive(Clone)]
struct Exchange {
    columns: usize,
    /// By point and column, with a last row of zeros for nobody.
    counts: Vec<f64>,
    /// By place and column.
    sums: Vec<f64>,
    /// By place.
    hinges: Vec<Vec<Hinge>>,
    burdens: Vec<f64>,
    /// By place, those of its points that have a choice.
    members: Vec<Vec<usize>>,
    /// By point. The first is its seat.
    fares: Vec<Vec<Fare>>,
    movers: Vec<usize>,
    /// The temperature at a heat of 1, and the least weight of a rule.
    typical_move: f64,
    least_weight: f64,
}

/// The best plan of each of several annealings from `start`, by the center of each point.
pub(crate) fn search(
    start: &Seating,
    watch: Watch,
) -> Result<Vec<Vec<Option<CenterId>>>, Cancelled> {
    let exchange = Exchange::new(start);
    let points = exchange.movers.len();
    if points == 0 {
        return Ok(Vec::new());
    }
    let moves = (MOVES_PER_POINT * points).clamp(MOVES[0], MOVES[1]);
    let count = (moves / (MOVES_TO_COOL * points)).clamp(2, 32).next_multiple_of(2);
    let anneal = |seed: usize| {
        let watch = watch.part(seed as f64 / count as f64, (seed + 1) as f64 / count as f64);
        let places = exchange.clone().anneal(moves / count / points, seed as u64, watch)?;
        let center = |place: usize| (place < start.loads().len()).then(|| CenterId::new(place));
        Ok(places.into_iter().map(center).collect())
    };
    (0..count).into_par_iter().map(anneal).collect()
}

fn hinges_of(choices: &Choices, center: CenterId, prices: &[f64], least: f64) -> Vec<Hinge> {
    let mut hinges = Vec::new();
    let curves = RateCurve::of_columns(choices, choices.measures, center);
    for (column, curve) in curves.into_iter().enumerate() {
        let mut rate_before = 0.0;
        for stretch in
            curve.stretches.iter().filter(|it| it.start < choices.problem.total().to_f64() * 1e3)
        {
            let mut hinge = Hinge {
                column,
                sign: 1.0,
                threshold: stretch.start,
                rate: stretch.rate - rate_before,
                growth: stretch.growth,
                rank: COST,
            };
            if stretch.is_barred {
                hinge.rank =
                    if column > choices.measures.load_count() { IMBALANCE } else { BREACH };
                hinge.rate = least.max(2.0 * prices[column].abs());
            }
            if stretch.rate < 0.0 {
                hinge.sign = -1.0;
                hinge.threshold = stretch.end;
            }
            rate_before = stretch.rate.max(0.0);
            hinges.extend((hinge.rate > 0.0 || hinge.growth > 0.0).then_some(hinge));
        }
    }
    hinges
}

impl Exchange {
    fn new(start: &Seating) -> Self {
        let choices = start.choices;
        let (points, waiting_list) = (choices.points(), start.loads().len());
        let columns = 1 + choices.measures.len();
        let inhabited = (0..points).filter(|&point| choices.people(point).milli() > 0).count();
        let typical_move = choices.typical * choices.problem.total().to_f64() / inhabited as f64;
        let least_weight = 0.1 * choices.typical;
        let prices = choices.column_prices();
        let of_center = |it: CenterId| hinges_of(choices, it, &prices[it.index()], least_weight);
        let mut hinges: Vec<_> = choices.centers().map(of_center).collect();
        let unserved = Hinge {
            column: 0,
            sign: 1.0,
            threshold: 0.0,
            rate: choices.wall,
            growth: 0.0,
            rank: UNSERVED,
        };
        hinges.push(vec![unserved]);

        let falls_short = start.score().imbalance > 0 || !start.waiting().is_empty();
        let reach = match points {
            ..=TINY => f64::INFINITY,
            _ => HOPELESS * HEAT[0] * typical_move * if falls_short { 2.0 } else { 1.0 },
        };
        let may_wait = !start.waiting().is_empty();
        let fares_of = |point: usize| {
            let fare = |offer: catchment_lbdd::Offer| Fare {
                place: offer.center().index(),
                travel: (choices.people(point) * offer.cost()).to_f64(),
            };
            let waiting = Fare { place: waiting_list, travel: 0.0 };
            let seat = start.offer(point);
            let mut fares = vec![seat.map_or(waiting, fare)];
            if choices.people(point).milli() > 0 {
                let priced = |offer| choices.priced(point, offer, &prices);
                let offers = choices.lists.get(point).iter().copied();
                let least = offers.clone().map(priced).fold(f64::MAX, f64::min);
                fares.extend(
                    offers.filter(|&it| Some(it) != seat && priced(it) <= least + reach).map(fare),
                );
                fares.extend(seat.filter(|_| may_wait).map(|_| waiting));
            }
            fares
        };
        let fares: Vec<Vec<Fare>> = (0..points).map(fares_of).collect();
        let mut exchange = Self {
            columns,
            counts: (0..=points).flat_map(|point| choices.columns(point)).collect(),
            sums: vec![0.0; (waiting_list + 1) * columns],
            burdens: vec![0.0; hinges.len()],
            members: vec![Vec::new(); hinges.len()],
            movers: (0..points).filter(|&point| fares[point].len() > 1).collect(),
            hinges,
            fares,
            typical_move,
            least_weight,
        };
        (0..points).for_each(|point| exchange.enter(point));
        exchange
    }

    fn nobody(&self) -> usize {
        self.fares.len()
    }

    /// The penalties and weighted breaches of `place` if one point came and another left.
    #[inline]
    fn burden(&self, place: usize, comes: usize, leaves: usize) -> f64 {
        let row =
            |values: &'_ [f64], row: usize, column: usize| values[row * self.columns + column];
        let mut burden = 0.0;
        for hinge in &self.hinges[place] {
            let sum = row(&self.sums, place, hinge.column) + row(&self.counts, comes, hinge.column)
                - row(&self.counts, leaves, hinge.column);
            let beyond = (hinge.sign * (sum - hinge.threshold)).max(0.0);
            burden += beyond * (hinge.rate + 0.5 * hinge.growth * beyond);
        }
        burden
    }

    fn beyond(&self, place: usize, hinge: &Hinge) -> f64 {
        let sum = self.sums[place * self.columns + hinge.column];
        let beyond = hinge.sign * (sum - hinge.threshold);
        if beyond > NOISE { beyond } else { 0.0 }
    }

    /// What `place` adds to the rank, besides travel.
    fn rank_of(&self, place: usize) -> Rank {
        let mut rank = Rank::default();
        for hinge in &self.hinges[place] {
            let beyond = self.beyond(place, hinge);
            let each =
                if hinge.rank == COST { hinge.rate + 0.5 * hinge.growth * beyond } else { 1.0 };
            rank[hinge.rank] += beyond * each;
        }
        rank
    }

    fn book(&mut self, point: usize, sign: f64) -> usize {
        let place = self.fares[point][0].place;
        let counts = &self.counts[point * self.columns..][..self.columns];
        let sums = self.sums[place * self.columns..].iter_mut();
        sums.zip(counts).for_each(|(sum, count)| *sum += sign * count);
        self.burdens[place] = self.burden(place, self.nobody(), self.nobody());
        place
    }

    fn enter(&mut self, point: usize) {
        let place = self.book(point, 1.0);
        self.members[place].extend((self.fares[point].len() > 1).then_some(point));
    }

    /// Gives `point` another of its fares, and adds the change to `rank`.
    fn shift(&mut self, point: usize, choice: usize, rank: &mut Rank) {
        let [from, to] = [0, choice].map(|choice| self.fares[point][choice]);
        let mut add = |exchange: &Self, sign: f64| {
            for part in [from.place, to.place].map(|place| exchange.rank_of(place)) {
                rank.iter_mut().zip(part).for_each(|(sum, part)| *sum += sign * part);
            }
        };
        add(self, -1.0);
        self.book(point, -1.0);
        self.members[from.place].retain(|&member| member != point);
        self.fares[point].swap(0, choice);
        self.enter(point);
        add(self, 1.0);
        rank[COST] += to.travel - from.travel;
    }

    /// Draws a chain of moves into `chain`, and says whether some start of it rises by at most `allowed`.
    #[inline]
    fn propose(
        &self,
        allowed: f64,
        chain: &mut Vec<(usize, usize)>,
        random: &mut fastrand::Rng,
    ) -> bool {
        let first = self.movers[random.usize(..self.movers.len())];
        let origin = self.fares[first][0].place;
        let opened = self.burden(origin, self.nobody(), first);
        let mut rise = -self.burdens[origin];
        let mut point = first;
        chain.clear();
        loop {
            let fares = &self.fares[point];
            let choice = random.usize(1..fares.len());
            let place = fares[choice].place;
            let was_passed =
                chain.iter().any(|&(other, choice)| self.fares[other][choice].place == place);
            chain.push((point, choice));
            rise += fares[choice].travel - fares[0].travel;
            if place == origin || was_passed {
                return !was_passed && rise + self.burden(origin, point, first) <= allowed;
            }
            rise -= self.burdens[place];
            if rise + opened + self.burden(place, point, self.nobody()) <= allowed {
                return true;
            }
            let members = &self.members[place];
            if chain.len() == LONGEST_CHAIN || members.is_empty() {
                return false;
            }
            let next = members[random.usize(..members.len())];
            rise += self.burden(place, point, next);
            point = next;
        }
    }

    fn reweigh(&mut self) {
        for place in 0..self.hinges.len() {
            for index in 0..self.hinges[place].len() {
                let hinge = self.hinges[place][index];
                if matches!(hinge.rank, BREACH | IMBALANCE) {
                    let factor = if self.beyond(place, &hinge) > 0.0 { TIGHTENING } else { EASING };
                    let most = self.hinges[self.hinges.len() - 1][0].rate * 100.0;
                    self.hinges[place][index].rate =
                        (hinge.rate * factor).clamp(self.least_weight, most);
                }
            }
            self.burdens[place] = self.burden(place, self.nobody(), self.nobody());
        }
    }

    /// The place of each point in the best plan that it passes.
    fn anneal(mut self, sweeps: usize, seed: u64, watch: Watch) -> Result<Vec<usize>, Cancelled> {
        let random = &mut fastrand::Rng::with_seed(seed);
        let places = |exchange: &Self| exchange.fares.iter().map(|fares| fares[0].place).collect();
        let mut rank = Rank::default();
        for part in (0..self.hinges.len()).map(|place| self.rank_of(place)) {
            rank.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        let mut best: (Rank, Vec<usize>) = (rank, places(&self));
        let mut chain = Vec::new();
        for sweep in 0..sweeps {
            let progress = sweep as f64 / sweeps as f64;
            if sweep % 64 == 0 {
                watch.reached(progress)?;
            }
            let temperature = self.typical_move * HEAT[0] * (HEAT[1] / HEAT[0]).powf(progress);
            for _ in 0..self.movers.len() {
                if self.propose(-temperature * f64::from(random.f32().ln()), &mut chain, random) {
                    chain.iter().for_each(|&(point, choice)| self.shift(point, choice, &mut rank));
                    let differs = rank.iter().zip(best.0).find(|it| (it.0 - it.1).abs() > 1e-6);
                    if differs.is_some_and(|(&now, best)| now < best) {
                        best = (rank, places(&self));
                    }
                }
            }
            self.reweigh();
        }
        Ok(best.1)
    }
}
