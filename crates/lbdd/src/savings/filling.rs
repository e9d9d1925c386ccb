//! Fills one more place by cheapest chains of transfers.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::chain_search::{ChainSearch, Order, Transfer};
use super::movers::{Joiner, Movers};
use crate::curve::{Curve, CurveStep};
use crate::{Allotment, Amount, Center, Cost, Total};

/// Centers, and how far their prices have fallen.
pub type Drops = Vec<(usize, Cost)>;

/// Only a chain that costs nothing is under this limit.
const FREE: Cost = Cost::from_milli(1);
/// The fewest joiners that are followed at a time.
const BATCH: usize = 3;
/// Passing a place on is given up after looking at so many centers.
const MOST_LOOKS: usize = 300;

/// Some of a point's people, at one center.
#[derive(Clone, Copy)]
struct FilledSeat {
    center: usize,
    amount: Amount,
    /// How much dearer it is than the point's best center, at the optimum's prices.
    extra: Cost,
}

/// The optimum, as far as filling a place needs it.
pub(super) struct Standing<'a> {
    curves: Vec<Curve>,
    loads: Vec<Amount>,
    prices: &'a [Cost],
    movers: Movers,
    /// By center, how many free transfers it is from one that lets people go at its price.
    depths: Vec<u32>,
}

impl<'a> Standing<'a> {
    pub fn new(centers: &[Center], optimum: &'a Allotment, movers: Movers) -> Self {
        let mut standing = Self {
            curves: centers.iter().map(Curve::new).collect(),
            loads: optimum.loads(),
            prices: &optimum.prices,
            movers,
            depths: Vec::new(),
        };
        let lets_go = |center: usize| {
            let step = standing.release(center, Amount::ZERO);
            step.is_some_and(|step| step.rate == standing.prices[center])
        };
        standing.depths = standing.movers.depths(lets_go);
        standing
    }

    pub fn terms_and_load(&self, center: usize) -> (&Center, Amount) {
        (&self.curves[center].center, self.loads[center])
    }

    /// What it saves to send a sliver less to `center` once it has `released` some, and for how many.
    fn release(&self, center: usize, released: Amount) -> Option<CurveStep> {
        let (curve, load) = (&self.curves[center], self.loads[center] - released);
        curve.below(load).filter(|_| load > curve.center.min_load)
    }
}

/// The optimum as filling one new place changes it.
pub(super) struct Filling<'a> {
    standing: &'a Standing<'a>,
    /// By center: how far its price has fallen, whom it has let go, and what letting more go saves.
    drops: Vec<Cost>,
    released: Vec<Amount>,
    releases: Vec<Option<CurveStep>>,
    /// By center, the whole points that have left it, and may come back.
    leavers: Vec<Vec<Joiner>>,
    changed: Vec<usize>,
    /// By mover: where its people are, and whether it is a whole point that has not moved.
    seats: Vec<SmallVec<[FilledSeat; 2]>>,
    is_at_home: Vec<bool>,
    moved: Vec<usize>,
    search: ChainSearch<'a>,
}

impl<'a> Filling<'a> {
    pub fn new(standing: &'a Standing<'a>) -> Self {
        let (centers, movers) = (standing.loads.len(), standing.movers.seats.len());
        let mut filling = Self {
            standing,
            drops: vec![Cost::ZERO; centers],
            released: vec![Amount::ZERO; centers],
            releases: vec![None; centers],
            leavers: vec![Vec::new(); centers],
            changed: (0..centers).collect(),
            seats: vec![SmallVec::new(); movers],
            is_at_home: vec![true; movers],
            moved: (0..movers).collect(),
            search: ChainSearch::new(&standing.depths, movers),
        };
        filling.undo();
        filling
    }

    /// Goes back to the optimum, and says how far the prices had fallen.
    pub fn undo(&mut self) -> Drops {
        for mover in self.moved.drain(..) {
            let shares = self.standing.movers.seats[mover].iter();
            self.is_at_home[mover] = shares.len() == 1;
            self.seats[mover].clear();
            self.seats[mover].extend(shares.map(|&(center, amount)| FilledSeat {
                center,
                amount,
                extra: Cost::ZERO,
            }));
        }
        let undo = |center: usize| {
            self.released[center] = Amount::ZERO;
            self.releases[center] = self.standing.release(center, Amount::ZERO);
            self.leavers[center].clear();
            (center, std::mem::take(&mut self.drops[center]))
        };
        self.changed.drain(..).map(undo).filter(|it| it.1 > Cost::ZERO).collect()
    }

    fn price(&self, center: usize) -> Cost {
        self.standing.prices[center] - self.drops[center]
    }

    /// Brings people to `target`, which now has the terms `roomier`, while that gains. Returns the gain.
    pub fn fill(&mut self, target: usize, roomier: &Center) -> Total {
        let curve = Curve::new(roomier);
        let (mut load, mut gain) = (self.standing.loads[target], Total::ZERO);
        while let Some(step) = curve.above(load)
            && let Some(chain) = self.cheapest_chain(target, self.price(target) - step.rate)
        {
            let source = chain[0].from;
            let released = self.releases[source].map_or(Amount::ZERO, |release| release.room);
            let amount = self.room(&chain, released.min(step.room));
            chain.into_iter().for_each(|link| self.transfer(link, amount));
            self.released[source] += amount;
            self.releases[source] = self.standing.release(source, self.released[source]);
            self.changed.push(source);
            load += amount;
            gain += amount * (self.price(target) - step.rate);
        }
        gain
    }

    /// How many people can go along `chain`, up to `most`.
    fn room(&self, chain: &[Transfer], most: Amount) -> Amount {
        let seated = |link: &Transfer| {
            let mut seats = self.seats[link.joiner.mover as usize].iter();
            seats.find(|seat| seat.center == link.from).map_or(Amount::ZERO, |seat| seat.amount)
        };
        chain.iter().map(seated).fold(most, Amount::min)
    }

    /// Once the place of `first` is filled: the `wanted` centers near it that could have that place
    /// instead, with a person following it at no priced cost. Each comes with what it saves more than
    /// `first`. The same prices prove that, so it needs no filling of its own.
    pub fn heirs(&mut self, first: usize, wanted: impl Fn(usize) -> bool) -> Vec<(usize, Cost)> {
        // A minimum load does not move with the place.
        let standing = self.standing;
        let is_plain = |center: usize| standing.curves[center].center.min_load == Amount::ZERO;
        let (mut heirs, mut tried) = (Vec::new(), FxHashSet::from_iter([first]));
        let (mut holder, mut due) = (first, Vec::from_iter(is_plain(first).then_some(first)));
        while let Some(center) = due.pop() {
            if center != first {
                if !self.pass_on(holder, center) {
                    continue;
                }
                holder = center;
                heirs.push((center, self.price(center) - self.price(first)));
            }
            self.search.start(center, Order::NearestFirst);
            self.scan(center, 0, FREE);
            let tied = self.search.reached().iter().copied();
            let alike = tied.filter(|&it| self.drops[it] == self.drops[first]);
            due.extend(alike.filter(|&it| wanted(it) && is_plain(it) && tried.insert(it)));
        }
        heirs
    }

    /// Moves one person from `holder` to `heir` by free chains, or nobody. Says which.
    fn pass_on(&mut self, holder: usize, heir: usize) -> bool {
        let (mut left, mut looks, mut made) = (Amount::ONE, 0, Vec::new());
        while left > Amount::ZERO {
            self.search.start(heir, Order::NearestFirst);
            while self.search.distance(holder) > Cost::ZERO {
                looks += 1;
                let Some((center, _)) = self.search.next(FREE).filter(|_| looks < MOST_LOOKS)
                else {
                    made.into_iter().rev().for_each(|(back, amount)| self.transfer(back, amount));
                    return false;
                };
                self.scan(center, 0, FREE);
            }
            let chain = self.search.chain_from(holder);
            let amount = self.room(&chain, left);
            for link in chain {
                self.transfer(link, amount);
                made.push((Transfer { from: link.to, to: link.from, ..link }, amount));
            }
            left -= amount;
        }
        true
    }

    fn transfer(&mut self, Transfer { joiner, from, to }: Transfer, amount: Amount) {
        let mover = joiner.mover as usize;
        if std::mem::take(&mut self.is_at_home[mover]) {
            self.leavers[from].push(Joiner { extra: Cost::ZERO, ..joiner });
            self.changed.push(from);
        }
        let seats = &mut self.seats[mover];
        seats.iter_mut().filter(|seat| seat.center == from).for_each(|seat| seat.amount -= amount);
        match seats.iter_mut().find(|seat| seat.center == to) {
            Some(seat) => seat.amount += amount,
            None => seats.push(FilledSeat { center: to, amount, extra: joiner.extra }),
        }
        self.moved.push(mover);
    }

    /// The cheapest chain of transfers to `target` from a center that can let people go, if it costs
    /// less than `limit`. Lowers the prices until it costs nothing.
    fn cheapest_chain(&mut self, target: usize, limit: Cost) -> Option<Vec<Transfer>> {
        let (mut best, mut source) = (limit, None);
        self.search.start(target, Order::ShallowestFirst);
        while let Some((center, followed)) = self.search.next(best) {
            if let Some(step) = self.releases[center].filter(|_| followed == 0 && center != target)
                && self.search.now + self.price(center) - step.rate < best
            {
                best = self.search.now + self.price(center) - step.rate;
                source = Some(center);
            }
            self.scan(center, followed, best);
        }
        for (center, lead) in self.search.nearer_than(best) {
            self.changed.extend((self.drops[center] == Cost::ZERO).then_some(center));
            self.drops[center] += lead;
        }
        source.map(|source| self.search.chain_from(source))
    }

    /// Follows further joiners of `center`. Those that cannot lead anywhere as near as now are put off.
    #[inline]
    fn scan(&mut self, center: usize, followed: usize, limit: Cost) {
        let Self { search, drops, seats, is_at_home, .. } = self;
        let start = search.distance(center) - drops[center];
        let follow = |search: &mut ChainSearch, joiner: Joiner| {
            let (join, mover) = (start + joiner.extra, joiner.mover as usize);
            if search.joins(mover, join) {
                for seat in seats[mover].iter().filter(|seat| seat.amount > Amount::ZERO) {
                    let transfer = Transfer { joiner, from: seat.center, to: center };
                    search.offer(transfer, join - seat.extra + drops[seat.center], limit);
                }
            }
        };
        if followed == 0 {
            self.leavers[center].iter().for_each(|&joiner| follow(search, joiner));
        }
        let Movers { into, understudies, .. } = &self.standing.movers;
        for (place, (joiner, next)) in into[center].iter().enumerate().skip(followed) {
            if start + joiner.extra > search.now && place >= followed + BATCH {
                return search.put_off(center, place, start + joiner.extra);
            }
            follow(search, *joiner);
            let mut last = joiner;
            for understudy in &understudies[next.start as usize..next.end as usize] {
                if is_at_home[last.mover as usize] {
                    break;
                }
                follow(search, *understudy);
                last = understudy;
            }
        }
    }
}
