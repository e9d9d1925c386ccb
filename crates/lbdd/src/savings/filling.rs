//! Fills one more place by cheapest chains of transfers.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::iter::successors;

use smallvec::SmallVec;

use super::transfers::{Joiner, Movers};
use crate::curve::Curve;
use crate::{Amount, Center, Cost, Share, Total};

const FAR: Cost = Cost::from_milli(i64::MAX);
/// The fewest joiners that are followed at a time.
const BATCH: usize = 8;

/// Some of a point's people, at one center.
#[derive(Clone, Copy)]
struct FilledSeat {
    center: usize,
    amount: Amount,
    /// How much dearer it is than the point's best center, at the optimum's prices.
    extra: Cost,
}

fn seats_of(shares: &[Share]) -> SmallVec<[FilledSeat; 1]> {
    let seat = |share: &Share| FilledSeat {
        center: share.seat(usize::MAX),
        amount: share.amount,
        extra: Cost::ZERO,
    };
    shares.iter().map(seat).collect()
}

/// One transfer of a chain.
#[derive(Clone, Copy)]
struct Transfer {
    joiner: Joiner,
    from: usize,
    to: usize,
}

/// What filling a place has changed at one center.
#[derive(Clone, Default)]
struct CenterChange {
    /// How far its price has fallen.
    drop: Cost,
    released: Amount,
    /// The whole points that have left it, and may come back.
    leavers: Vec<Joiner>,
    is_listed: bool,
}

/// Scratch space of the search backwards from a target.
struct ChainSearch {
    /// By center: how far it is, and the first transfer on its way to the target.
    ways: Vec<(Cost, Option<Transfer>)>,
    reached: Vec<usize>,
    /// Centers whose distance is final, in order.
    settled: Vec<usize>,
    /// A center to go on with, and how many of its joiners have been followed. Most steps cost nothing
    /// extra, and skip the queue.
    at_once: VecDeque<(usize, usize)>,
    queue: BinaryHeap<Reverse<(Cost, u32, u32)>>,
    /// By mover, the least cost at which it has joined a center.
    joins: Vec<Cost>,
    joined: Vec<usize>,
}

impl ChainSearch {
    /// The next step and its distance, which is `now` or more, if that is under `limit`.
    fn next(&mut self, now: Cost, limit: Cost) -> Option<(Cost, usize, usize)> {
        if let Some((center, followed)) = self.at_once.pop_front() {
            return (now < limit).then_some((now, center, followed));
        }
        loop {
            let Reverse((distance, center, followed)) =
                self.queue.pop().filter(|top| top.0.0 < limit)?;
            if followed > 0 || distance == self.ways[center as usize].0 {
                return Some((distance, center as usize, followed as usize));
            }
        }
    }

    fn clear(&mut self) {
        self.reached.drain(..).for_each(|center| self.ways[center] = (FAR, None));
        self.joined.drain(..).for_each(|mover| self.joins[mover] = FAR);
        self.settled.clear();
        self.at_once.clear();
        self.queue.clear();
    }
}

/// The optimum as filling one new place changes it.
pub(super) struct Filling<'a> {
    centers: &'a [Center],
    loads: &'a [Amount],
    prices: &'a [Cost],
    movers: &'a Movers<'a>,
    changes: Vec<CenterChange>,
    changed: Vec<usize>,
    /// By mover.
    seats: Vec<SmallVec<[FilledSeat; 1]>>,
    moved: Vec<usize>,
    search: ChainSearch,
}

impl<'a> Filling<'a> {
    pub fn new(
        centers: &'a [Center],
        loads: &'a [Amount],
        prices: &'a [Cost],
        movers: &'a Movers<'a>,
    ) -> Self {
        let search = ChainSearch {
            ways: vec![(FAR, None); centers.len()],
            reached: Vec::new(),
            settled: Vec::new(),
            at_once: VecDeque::new(),
            queue: BinaryHeap::new(),
            joins: vec![FAR; movers.seats.len()],
            joined: Vec::new(),
        };
        Self {
            centers,
            loads,
            prices,
            movers,
            changes: vec![CenterChange::default(); centers.len()],
            changed: Vec::new(),
            seats: movers.seats.iter().copied().map(seats_of).collect(),
            moved: Vec::new(),
            search,
        }
    }

    /// Goes back to the optimum, and says how far the prices had fallen.
    pub fn undo(&mut self) -> Vec<(usize, Cost)> {
        self.moved
            .drain(..)
            .for_each(|mover| self.seats[mover] = seats_of(self.movers.seats[mover]));
        let undo = |center: usize| (center, std::mem::take(&mut self.changes[center]).drop);
        self.changed.drain(..).map(undo).collect()
    }

    fn change(&mut self, center: usize) -> &mut CenterChange {
        if !std::mem::replace(&mut self.changes[center].is_listed, true) {
            self.changed.push(center);
        }
        &mut self.changes[center]
    }

    fn price(&self, center: usize) -> Cost {
        self.prices[center] - self.changes[center].drop
    }

    /// What it saves to send a sliver less to `center`, and for how many people that holds.
    fn release(&self, center: usize) -> Option<(Cost, Amount)> {
        let load = self.loads[center] - self.changes[center].released;
        let step = Curve::new(&self.centers[center]).below(load);
        step.filter(|_| load > self.centers[center].min_load).map(|step| (step.rate, step.room))
    }

    /// Brings people to `target`, which now has the terms `roomier`, while that gains. Returns the gain.
    pub fn fill(&mut self, target: usize, roomier: &Center) -> Total {
        let (curve, mut load, mut gain) = (Curve::new(roomier), self.loads[target], Total::ZERO);
        while let Some(step) = curve.above(load)
            && let Some(chain) = self.cheapest_chain(target, self.price(target) - step.rate)
        {
            let source = chain[0].from;
            let seated = |link: &Transfer| {
                let seat =
                    self.seats[link.joiner.mover].iter().find(|seat| seat.center == link.from);
                seat.map_or(Amount::ZERO, |seat| seat.amount)
            };
            let released = self.release(source).map_or(Amount::ZERO, |release| release.1);
            let amount = chain.iter().map(seated).fold(released.min(step.room), Amount::min);
            chain.into_iter().for_each(|link| self.transfer(link, amount));
            self.change(source).released += amount;
            load += amount;
            gain += amount * (self.price(target) - step.rate);
        }
        gain
    }

    fn transfer(
        &mut self,
        Transfer { joiner: Joiner { extra, mover }, from, to }: Transfer,
        amount: Amount,
    ) {
        if matches!(self.movers.seats[mover], [home] if home.seat(usize::MAX) == from && home.amount == self.seats[mover][0].amount)
        {
            self.change(from).leavers.push(Joiner { extra: Cost::ZERO, mover });
        }
        let seats = &mut self.seats[mover];
        seats.iter_mut().filter(|seat| seat.center == from).for_each(|seat| seat.amount -= amount);
        match seats.iter_mut().find(|seat| seat.center == to) {
            Some(seat) => seat.amount += amount,
            None => seats.push(FilledSeat { center: to, amount, extra }),
        }
        self.moved.push(mover);
    }

    /// The cheapest chain of transfers to `target` from a center that can let people go, if it costs
    /// less than `limit`. Lowers the prices until it costs nothing.
    fn cheapest_chain(&mut self, target: usize, limit: Cost) -> Option<Vec<Transfer>> {
        let (mut best, mut source) = (limit, None);
        self.search.ways[target].0 = Cost::ZERO;
        self.search.reached.push(target);
        self.search.at_once.push_back((target, 0));
        let mut now = Cost::ZERO;
        while let Some((distance, center, followed)) = self.search.next(now, best) {
            now = distance;
            if followed == 0 {
                self.search.settled.push(center);
                let leaving = self.release(center).map(|(rate, _)| now + self.price(center) - rate);
                if let Some(cost) = leaving.filter(|&cost| center != target && cost < best) {
                    best = cost;
                    source = Some(center);
                }
            }
            self.scan((center, followed), now, best);
        }
        let ways = &self.search.ways;
        let chain = source.map(|source| successors(ways[source].1, |it| ways[it.to].1).collect());
        while let Some(center) = self.search.settled.pop() {
            let fall = best - self.search.ways[center].0;
            if fall > Cost::ZERO {
                self.change(center).drop += fall;
            }
        }
        self.search.clear();
        chain
    }

    /// Follows further joiners of `center`. Those that cannot lead anywhere as near as `now` wait in the queue.
    fn scan(&mut self, (center, followed): (usize, usize), now: Cost, limit: Cost) {
        let Self { search, changes, seats, movers, .. } = self;
        let start = search.ways[center].0 - changes[center].drop;
        let rest = &movers.into[center][followed..];
        let due = rest.partition_point(|it| start + it.extra <= now).max(BATCH).min(rest.len());
        if let Some(next) = rest.get(due).map(|it| start + it.extra).filter(|&next| next < limit) {
            search.queue.push(Reverse((next, center as u32, (followed + due) as u32)));
        }
        let leavers = if followed == 0 { &changes[center].leavers[..] } else { &[] };
        for joiners in [&rest[..due], leavers] {
            for &joiner in joiners {
                let join = start + joiner.extra;
                if join >= search.joins[joiner.mover] {
                    continue;
                }
                search.joins[joiner.mover] = join;
                search.joined.push(joiner.mover);
                for seat in seats[joiner.mover].iter().filter(|seat| seat.amount > Amount::ZERO) {
                    let (from, through) =
                        (seat.center, join - seat.extra + changes[seat.center].drop);
                    if through < search.ways[from].0.min(limit) {
                        search.ways[from] = (through, Some(Transfer { joiner, from, to: center }));
                        search.reached.push(from);
                        match through == now {
                            true => search.at_once.push_back((from, 0)),
                            false => search.queue.push(Reverse((through, from as u32, 0))),
                        }
                    }
                }
            }
        }
    }
}
