//! Fills one more place by cheapest chains of transfers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use rustc_hash::FxHashMap;

use super::transfers::{CheapestTransfers, Joiner};
use crate::curve::Curve;
use crate::{Amount, Center, Cost, DemandId, Share, Total};

/// Some of a point's people, at one center.
#[derive(Clone, Copy)]
struct FilledSeat {
    center: usize,
    amount: Amount,
    /// How much dearer it is than the point's best center, at the optimum's prices.
    extra: Cost,
}

/// One transfer of a chain.
#[derive(Clone, Copy)]
struct Transfer {
    point: DemandId,
    from: usize,
    to: usize,
    /// As in [`FilledSeat`], for the center joined.
    extra: Cost,
}

/// What filling a place has changed at one center.
#[derive(Clone, Copy, Default)]
struct CenterChange {
    /// How far its price has fallen.
    drop: Cost,
    released: Amount,
    /// Whether it has, or had, a point that has moved.
    has_movers: bool,
    is_listed: bool,
}

/// How a search has reached a center.
#[derive(Clone, Copy)]
struct Approach {
    distance: Cost,
    /// The first on the way to the target.
    link: Option<Transfer>,
    is_final: bool,
}

const UNREACHED: Approach =
    Approach { distance: Cost::from_milli(i64::MAX), link: None, is_final: false };

/// The optimum as filling one new place changes it. Only the differences are held.
pub(super) struct Filling<'a> {
    centers: &'a [Center],
    loads: &'a [Amount],
    transfers: &'a CheapestTransfers<'a>,
    into: &'a [Vec<Joiner>],
    changes: Vec<CenterChange>,
    changed: Vec<usize>,
    /// The seats of each point that has moved, with those that it has left empty.
    seats: FxHashMap<DemandId, Vec<FilledSeat>>,
    /// Scratch space of the search.
    ways: Vec<Approach>,
}

impl<'a> Filling<'a> {
    pub fn new(
        centers: &'a [Center],
        loads: &'a [Amount],
        transfers: &'a CheapestTransfers<'a>,
        into: &'a [Vec<Joiner>],
    ) -> Self {
        let (changes, ways) =
            (vec![CenterChange::default(); centers.len()], vec![UNREACHED; centers.len()]);
        let (changed, seats) = Default::default();
        Self { centers, loads, transfers, into, changes, changed, seats, ways }
    }

    /// Goes back to the optimum, and says how far the prices had fallen.
    pub fn undo(&mut self) -> Vec<(usize, Cost)> {
        self.seats.clear();
        let undo = |center: usize| (center, std::mem::take(&mut self.changes[center]).drop);
        self.changed.drain(..).map(undo).collect()
    }

    fn change(&mut self, center: usize) -> &mut CenterChange {
        if !std::mem::replace(&mut self.changes[center].is_listed, true) {
            self.changed.push(center);
        }
        &mut self.changes[center]
    }

    fn drop_at(&self, center: usize) -> Cost {
        self.changes[center].drop
    }

    fn price(&self, center: usize) -> Cost {
        self.transfers.optimum.prices[center] - self.drop_at(center)
    }

    fn seats_of(&self, point: DemandId) -> impl Iterator<Item = FilledSeat> {
        let moved = self.seats.get(&point);
        let unmoved = if moved.is_some() { &[] } else { self.transfers.seats[point.index()] };
        let seat = |share: &Share| FilledSeat {
            center: share.seat(usize::MAX),
            amount: share.amount,
            extra: Cost::ZERO,
        };
        moved.into_iter().flatten().copied().chain(unmoved.iter().map(seat))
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
            let mut amount =
                self.release(source).map_or(Amount::ZERO, |release| release.1).min(step.room);
            for link in &chain {
                let seat = self.seats_of(link.point).find(|seat| seat.center == link.from);
                amount = amount.min(seat.map_or(Amount::ZERO, |seat| seat.amount));
            }
            for Transfer { point, from, to, extra } in chain {
                let mut seats: Vec<FilledSeat> = self.seats_of(point).collect();
                seats
                    .iter_mut()
                    .filter(|seat| seat.center == from)
                    .for_each(|seat| seat.amount -= amount);
                match seats.iter_mut().find(|seat| seat.center == to) {
                    Some(seat) => seat.amount += amount,
                    None => seats.push(FilledSeat { center: to, amount, extra }),
                }
                seats.iter().for_each(|seat| self.change(seat.center).has_movers = true);
                self.seats.insert(point, seats);
            }
            self.change(source).released += amount;
            load += amount;
            gain += amount * (self.price(target) - step.rate);
        }
        gain
    }

    /// The cheapest chain of transfers to `target` from a center that can let people go, if it costs
    /// less than `limit`. Lowers the prices until it costs nothing.
    fn cheapest_chain(&mut self, target: usize, limit: Cost) -> Option<Vec<Transfer>> {
        let (mut best, mut source) = (limit, None);
        let (mut ways, mut reached) = (std::mem::take(&mut self.ways), vec![target]);
        ways[target].distance = Cost::ZERO;
        let mut queue = BinaryHeap::from([Reverse((Cost::ZERO, target))]);
        let mut cheapest_joins: FxHashMap<DemandId, Cost> = FxHashMap::default();
        while let Some(Reverse((distance, center))) = queue.pop().filter(|entry| entry.0.0 < best) {
            if std::mem::replace(&mut ways[center].is_final, true) {
                continue;
            }
            let leaving =
                self.release(center).map(|(rate, _)| distance + self.price(center) - rate);
            if let Some(cost) = leaving.filter(|&cost| center != target && cost < best) {
                best = cost;
                source = Some(center);
            }
            let start = distance - self.drop_at(center);
            let mut follow = |Joiner { extra, point, .. }, from: usize, extra_there: Cost| {
                let (distance, way) =
                    (start + extra - extra_there + self.drop_at(from), &mut ways[from]);
                if distance < way.distance.min(best) && !way.is_final {
                    reached.extend(way.link.is_none().then_some(from));
                    way.distance = distance;
                    way.link = Some(Transfer { point, from, to: center, extra });
                    queue.push(Reverse((distance, from)));
                }
            };
            let joining =
                self.into[center].iter().copied().take_while(|it| start + it.extra < best);
            for joiner in joining.chain(self.former_joiners(center)) {
                match joiner.from.map(|from| from.index()) {
                    Some(from)
                        if !self.changes[from].has_movers
                            || !self.seats.contains_key(&joiner.point) =>
                    {
                        follow(joiner, from, Cost::ZERO);
                    }
                    _ if cheapest_joins
                        .get(&joiner.point)
                        .is_some_and(|&it| it <= start + joiner.extra) => {}
                    _ => {
                        cheapest_joins.insert(joiner.point, start + joiner.extra);
                        let seats =
                            self.seats_of(joiner.point).filter(|it| it.amount > Amount::ZERO);
                        seats.for_each(|seat| follow(joiner, seat.center, seat.extra));
                    }
                }
            }
        }
        let chain =
            source.map(|source| successors(ways[source].link, |it| ways[it.to].link).collect());
        for center in reached {
            let Approach { distance, is_final, .. } =
                std::mem::replace(&mut ways[center], UNREACHED);
            if is_final && distance < best {
                self.change(center).drop += best - distance;
            }
        }
        self.ways = ways;
        chain
    }

    /// People who have left `center` may come back.
    fn former_joiners(&self, center: usize) -> impl Iterator<Item = Joiner> {
        let moved = self.changes[center].has_movers.then_some(&self.seats).into_iter().flatten();
        moved.filter_map(move |(&point, seats)| {
            let extra = seats.iter().find(|seat| seat.center == center)?.extra;
            Some(Joiner { extra, point, from: None })
        })
    }
}
