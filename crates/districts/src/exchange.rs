//! Annealing of a few whole points whose counts must fit like a puzzle, in one measure or several.
//!
//! A move sends a point to another center, which may pass one of its own on, and so on for a few
//! steps. Penalties count as they are. A rule that must be kept has a weight, which rises while the
//! rule is broken and sinks while it is kept, so the search keeps crossing the edge of what is allowed.
//!
//! At the prices, a plan exceeds the lower bound by what its points pay above their best, and by
//! what each center *wastes* in a load that its prices do not justify. A chain is given up once it
//! has lost more than the waste at its two ends could win back.

use catchment_lbdd::{CenterId, Offer};
use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;

use crate::burdens::{Burdens, COST};
use crate::seating::Seating;
use crate::splice::RankedPlan;

/// The moves tried in all: so many for each point, within the range.
const MOVES_PER_POINT: usize = 4500;
const MOVES: [usize; 2] = [1_800_000, 12_000_000];
/// One annealing has at least so many for each point.
const MOVES_TO_COOL: usize = 2250;
/// The first and the last temperature, as shares of what a typical move of an average point costs.
const HEAT: [f64; 2] = [0.16, 0.025];
const LONGEST_CHAIN: usize = 4;
/// A choice that costs so many such moves more than a point's best, at the prices, is dropped.
const HOPELESS: f64 = 0.8;
/// With no more points than this, no choice is dropped and no chain is given up.
pub(crate) const TINY: usize = 100;

/// What all the people of a point pay at a center, or on the waiting list.
#[derive(Clone, Copy)]
struct Fare {
    place: usize,
    travel: f64,
    /// Their counts at the prices of the place.
    toll: f64,
}

/// What the points at one place pay together.
#[derive(Clone, Default)]
struct Account {
    /// Those that have a choice.
    members: Vec<usize>,
    travel: f64,
    tolls: f64,
    burden: f64,
    waste: f64,
}

#[derive(Clone)]
struct Exchange {
    burdens: Burdens,
    accounts: Vec<Account>,
    /// By point. The first is its seat.
    fares: Vec<Vec<Fare>>,
    movers: Vec<usize>,
    /// The temperature at a heat of 1.
    typical_move: f64,
}

/// The best plan of several annealings from `start`, by the center of each point.
pub(crate) fn search(start: &Seating, watch: Watch) -> Result<Vec<Option<CenterId>>, Cancelled> {
    let exchange = Exchange::new(start);
    let points = exchange.movers.len();
    if points == 0 {
        return Ok(start.centers());
    }
    let moves = (MOVES_PER_POINT * points).clamp(MOVES[0], MOVES[1]);
    let count = (moves / (MOVES_TO_COOL * points)).clamp(2, 32).next_multiple_of(2);
    let anneal = |seed: usize| {
        let watch = watch.part(seed as f64 / count as f64, (seed + 1) as f64 / count as f64);
        exchange.clone().anneal(moves / count / points, seed as u64, watch)
    };
    let found: Vec<_> = (0..count).into_par_iter().map(anneal).collect::<Result<_, _>>()?;
    let mut best = exchange.plan();
    found.iter().for_each(|plan| best.splice(plan));
    let center = |place: usize| (place < start.loads().len()).then(|| CenterId::new(place));
    Ok(best.places.into_iter().map(center).collect())
}

impl Exchange {
    fn new(start: &Seating) -> Self {
        let choices = start.choices;
        let (points, waiting_list) = (choices.points(), start.loads().len());
        let inhabited = (0..points).filter(|&point| choices.people(point).milli() > 0).count();
        let typical_move = choices.typical * choices.problem.total().to_f64() / inhabited as f64;
        let prices = choices.column_prices();

        let may_wait = !start.waiting().is_empty();
        let falls_short = start.score().imbalance > 0 || may_wait;
        let reach = match points {
            ..=TINY => f64::INFINITY,
            _ => HOPELESS * typical_move * if falls_short { 2.0 } else { 1.0 },
        };
        let fares_of = |point: usize| {
            let people = choices.people(point).to_f64();
            let fare = |offer: Offer| {
                let travel = people * offer.cost().to_f64();
                let toll = choices.priced(point, offer, &prices) - travel;
                Fare { place: offer.center().index(), travel, toll }
            };
            let waiting = Fare { place: waiting_list, travel: 0.0, toll: people * choices.wall };
            let seat = start.offer(point);
            let mut fares = vec![seat.map_or(waiting, fare)];
            if people > 0.0 {
                let all: Vec<Fare> = choices.lists.get(point).iter().copied().map(fare).collect();
                let least = all.iter().map(|it| it.travel + it.toll).fold(f64::MAX, f64::min);
                let own = fares[0].place;
                let is_near = |it: &Fare| it.place != own && it.travel + it.toll <= least + reach;
                fares.extend(all.into_iter().filter(is_near));
                fares.extend(seat.filter(|_| may_wait).map(|_| waiting));
            }
            fares
        };
        let fares: Vec<Vec<Fare>> = (0..points).into_par_iter().map(fares_of).collect();
        let mut exchange = Self {
            burdens: Burdens::new(choices, &prices),
            accounts: vec![Account::default(); waiting_list + 1],
            movers: (0..points).filter(|&point| fares[point].len() > 1).collect(),
            fares,
            typical_move,
        };
        (0..=waiting_list).for_each(|place| exchange.settle(place));
        (0..points).for_each(|point| exchange.enter(point));
        exchange
    }

    fn plan(&self) -> RankedPlan {
        let rank = |(place, account): (usize, &Account)| {
            let mut rank = self.burdens.rank(place);
            rank[COST] += account.travel;
            rank
        };
        RankedPlan {
            places: self.fares.iter().map(|fares| fares[0].place).collect(),
            ranks: self.accounts.iter().enumerate().map(rank).collect(),
        }
    }

    fn settle(&mut self, place: usize) {
        let account = &mut self.accounts[place];
        account.burden = self.burdens.with(place, None, None).into();
        account.waste = (account.burden - account.tolls - self.burdens.least_net(place)).max(0.0);
    }

    fn book(&mut self, point: usize, sign: f64) -> &mut Vec<usize> {
        let Fare { place, travel, toll } = self.fares[point][0];
        self.burdens.book(place, point, sign);
        self.accounts[place].travel += sign * travel;
        self.accounts[place].tolls += sign * toll;
        self.settle(place);
        &mut self.accounts[place].members
    }

    fn enter(&mut self, point: usize) {
        let has_choice = self.fares[point].len() > 1;
        self.book(point, 1.0).extend(has_choice.then_some(point));
    }

    /// Gives `point` another of its fares.
    fn shift(&mut self, point: usize, choice: usize) {
        self.book(point, -1.0).retain(|&member| member != point);
        self.fares[point].swap(0, choice);
        self.enter(point);
    }

    /// Draws a chain of moves into `chain`, and says whether some start of it rises by at most `allowed`.
    #[inline]
    fn propose(
        &self,
        first: usize,
        allowed: f64,
        chain: &mut Vec<(usize, usize)>,
        random: &mut fastrand::Rng,
    ) -> bool {
        let burden = |place, comes, leaves| f64::from(self.burdens.with(place, comes, leaves));
        let Fare { place: origin, toll: first_toll, .. } = self.fares[first][0];
        let Account { burden: at_origin, waste, .. } = self.accounts[origin];
        let is_tiny = self.fares.len() <= TINY;
        let most_lost = if is_tiny { f64::INFINITY } else { allowed + first_toll + waste };
        let mut opened = 0.0;
        let mut rise = 0.0;
        let mut point = first;
        chain.clear();
        loop {
            let fares = &self.fares[point];
            let choice = random.usize(1..fares.len());
            let Fare { place, travel, toll } = fares[choice];
            let account = &self.accounts[place];
            rise += travel - fares[0].travel;
            if rise + toll - account.waste > most_lost
                || chain.iter().any(|&(other, choice)| self.fares[other][choice].place == place)
            {
                return false;
            }
            chain.push((point, choice));
            if place == origin {
                return rise + burden(origin, Some(point), Some(first)) - at_origin <= allowed;
            }
            if point == first {
                opened = burden(origin, None, Some(first)) - at_origin;
            }
            rise -= account.burden;
            if rise + opened + burden(place, Some(point), None) <= allowed {
                return true;
            }
            if chain.len() == LONGEST_CHAIN || account.members.is_empty() {
                return false;
            }
            let next = account.members[random.usize(..account.members.len())];
            rise += burden(place, Some(point), Some(next));
            point = next;
        }
    }

    /// The best parts of the plans that it passes.
    fn anneal(mut self, sweeps: usize, seed: u64, watch: Watch) -> Result<RankedPlan, Cancelled> {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut best = self.plan();
        let mut chain = Vec::new();
        // A large plan changes in many places at once, so a gain is seldom lost between two looks.
        let sweeps_per_look = 1 + self.movers.len() / (TINY + 1);
        let mut has_moved = false;
        for sweep in 0..sweeps {
            let progress = sweep as f64 / sweeps as f64;
            if sweep % 64 == 0 {
                watch.reached(progress)?;
            }
            let temperature = self.typical_move * HEAT[0] * (HEAT[1] / HEAT[0]).powf(progress);
            for mover in 0..self.movers.len() {
                let allowed = -temperature * f64::from(random.f32().ln());
                if self.propose(self.movers[mover], allowed, &mut chain, random) {
                    chain.iter().for_each(|&(point, choice)| self.shift(point, choice));
                    has_moved = true;
                }
            }
            if (sweeps - 1 - sweep).is_multiple_of(sweeps_per_look)
                && std::mem::take(&mut has_moved)
            {
                best.splice(&self.plan());
            }
            for place in 0..self.accounts.len() {
                if self.burdens.reweigh(place) {
                    self.settle(place);
                }
            }
        }
        Ok(best)
    }
}
