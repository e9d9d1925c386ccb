//! Fills one more place by cheapest chains of transfers.
//!
//! A new place is like one person less at its center, whom the chains make up for. They start at the
//! *outside*, which stands for any center that lets people go. Far from such a center, chains are
//! long and many. So the next center's place is filled by handing that person on from the last one.

use smallvec::SmallVec;

use super::chain_search::{ChainSearch, FAR, Step};
use super::transfers::{Joiner, Movers};
use crate::curve::{Curve, CurveStep};
use crate::{Amount, Cost, Share, Total};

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

/// What filling a place has changed at one center.
#[derive(Clone, Default)]
struct CenterChange {
    /// How far its price has fallen, beyond that of the outside.
    drop: Cost,
    released: Amount,
    /// The whole points that have left it, and may come back.
    leavers: Vec<Joiner>,
}

/// The centers in the optimum.
#[derive(Clone, Copy)]
pub(super) struct Standing<'a> {
    pub curves: &'a [Curve],
    pub loads: &'a [Amount],
    pub prices: &'a [Cost],
}

/// The optimum as filling one new place changes it.
pub(super) struct Filling<'a> {
    standing: Standing<'a>,
    movers: &'a Movers<'a>,
    /// It comes after the centers.
    outside: usize,
    /// The center that has the place or else the outside, and what the place saves there.
    holder: usize,
    saving: Total,
    /// The curve of a center with that place, if one person less would be under its minimum load.
    at_its_minimum: Option<(usize, Curve)>,
    changes: Vec<CenterChange>,
    /// The centers that have a drop, have released people, and have leavers.
    dropped: Vec<usize>,
    releasers: Vec<usize>,
    left: Vec<usize>,
    /// By mover.
    seats: Vec<SmallVec<[FilledSeat; 1]>>,
    moved: Vec<usize>,
    search: ChainSearch,
}

impl<'a> Filling<'a> {
    pub fn new(standing: Standing<'a>, movers: &'a Movers<'a>) -> Self {
        let outside = standing.curves.len();
        Self {
            standing,
            movers,
            outside,
            holder: outside,
            saving: Total::ZERO,
            at_its_minimum: None,
            changes: vec![CenterChange::default(); outside + 1],
            dropped: Vec::new(),
            releasers: Vec::new(),
            left: Vec::new(),
            seats: movers.seats.iter().copied().map(seats_of).collect(),
            moved: Vec::new(),
            search: ChainSearch::new(outside + 1, movers.seats.len()),
        }
    }

    /// Goes back to the optimum.
    pub fn undo(&mut self) {
        for mover in self.moved.drain(..) {
            self.seats[mover] = seats_of(self.movers.seats[mover]);
        }
        for changed in [&mut self.dropped, &mut self.releasers, &mut self.left] {
            changed.drain(..).for_each(|center| self.changes[center] = CenterChange::default());
        }
        self.holder = self.outside;
        self.saving = Total::ZERO;
        self.at_its_minimum = None;
    }

    /// The centers whose prices have fallen, and how far. The prices that have risen would prove the
    /// plan just as well where they were.
    pub fn drops(&self) -> Vec<(usize, Cost)> {
        let drop = |&it: &usize| (it, self.changes[it].drop - self.changes[self.outside].drop);
        self.dropped.iter().map(drop).filter(|it| it.1 > Cost::ZERO).collect()
    }

    fn price(&self, center: usize) -> Cost {
        let price = self.standing.prices.get(center).copied().unwrap_or_default();
        price - self.changes[center].drop + self.changes[self.outside].drop
    }

    /// What it saves to send a sliver less to `center`, and for how many people that holds.
    fn release(&self, center: usize) -> Option<CurveStep> {
        let load = self.standing.loads[center] - self.changes[center].released;
        let (curve, load) = match &self.at_its_minimum {
            Some((holder, curve)) if *holder == center => (curve, load + Amount::ONE),
            _ => (&self.standing.curves[center], load),
        };
        curve.below(load).filter(|_| load > curve.center.min_load)
    }

    /// What it costs `center` to take back a sliver of those whom it has released, and for how many.
    fn take_back(&self, center: usize) -> CurveStep {
        let released = self.changes[center].released;
        let step = self.standing.curves[center].above(self.standing.loads[center] - released);
        let step = step.expect("they were there before");
        CurveStep { room: step.room.min(released), ..step }
    }

    /// Gives the place to `target`, which then has the curve `roomier`. Returns what it saves there.
    pub fn fill(&mut self, target: usize, roomier: Curve) -> Total {
        let is_at_its_minimum = self.standing.loads[target] - Amount::ONE < roomier.center.min_load;
        if is_at_its_minimum || self.at_its_minimum.is_some() {
            self.undo();
        }
        self.at_its_minimum = is_at_its_minimum.then_some((target, roomier));
        let source = std::mem::replace(&mut self.holder, target);
        let mut left = Amount::ONE;
        // A minimum load may hold a price under the penalty, which then nobody else would pay.
        while let Some(step) = self.release(target).filter(|it| it.rate > self.price(target))
            && left > Amount::ZERO
        {
            let amount = left.min(step.room);
            self.take(Step { joiner: None, from: self.outside, to: target }, amount);
            self.saving += amount * step.rate;
            left -= amount;
        }
        while left > Amount::ZERO {
            let chain = self.cheapest_chain(source, target);
            let amount = chain.iter().map(|&step| self.room(step)).fold(left, Amount::min);
            chain.into_iter().for_each(|step| self.take(step, amount));
            self.saving += amount * (self.price(target) - self.price(source));
            left -= amount;
        }
        self.saving
    }

    fn room(&self, Step { joiner, from, to }: Step) -> Amount {
        match joiner {
            Some(Joiner { mover, .. }) => {
                let seat = self.seats[mover].iter().find(|seat| seat.center == from);
                seat.map_or(Amount::ZERO, |seat| seat.amount)
            }
            None if to == self.outside => self.take_back(from).room,
            None => self.release(to).map_or(Amount::ZERO, |step| step.room),
        }
    }

    fn take(&mut self, Step { joiner, from, to }: Step, amount: Amount) {
        let Some(Joiner { extra, mover }) = joiner else {
            let (center, more) = if to == self.outside { (from, -amount) } else { (to, amount) };
            self.changes[center].released += more;
            self.releasers.retain(|&other| other != center);
            self.releasers.extend((self.changes[center].released > Amount::ZERO).then_some(center));
            return;
        };
        let seats = &mut self.seats[mover];
        // A whole point is no joiner of its own center until it has left that.
        if seats.len() == 1 {
            self.changes[from].leavers.push(Joiner { extra: Cost::ZERO, mover });
            self.left.push(from);
        }
        seats.iter_mut().filter(|seat| seat.center == from).for_each(|seat| seat.amount -= amount);
        match seats.iter_mut().find(|seat| seat.center == to) {
            Some(seat) => seat.amount += amount,
            None => seats.push(FilledSeat { center: to, amount, extra }),
        }
        self.moved.push(mover);
    }

    /// The cheapest chain from `source` to `target`. Lowers the prices until it costs nothing.
    fn cheapest_chain(&mut self, source: usize, target: usize) -> Vec<Step> {
        self.search.start(target);
        while let Some((center, followed)) = self.search.next(self.search.distance(source)) {
            let (now, limit) = (self.search.now, self.search.distance(source));
            if center == self.outside {
                for &from in &self.releasers {
                    let distance = now + self.take_back(from).rate - self.price(from);
                    self.search.offer(Step { joiner: None, from, to: center }, distance, limit);
                }
                continue;
            }
            if let Some(step) = (followed == 0).then(|| self.release(center)).flatten() {
                let distance = now + self.price(center) - step.rate;
                let step = Step { joiner: None, from: self.outside, to: center };
                self.search.offer(step, distance, limit);
            }
            self.scan(center, followed, self.search.distance(source));
        }
        assert!(self.search.distance(source) < FAR, "every chain can be walked back");
        for (center, lead) in self.search.leads_over(source) {
            self.dropped.extend((self.changes[center].drop == Cost::ZERO).then_some(center));
            self.changes[center].drop += lead;
        }
        self.search.chain_from(source)
    }

    /// Follows further joiners of `center`. Those that cannot lead anywhere as near as now are put off.
    fn scan(&mut self, center: usize, followed: usize, limit: Cost) {
        let Self { search, changes, seats, movers, .. } = self;
        let start = search.distance(center) - changes[center].drop;
        let rest = &movers.into[center][followed..];
        let due = rest.partition_point(|it| start + it.extra <= search.now);
        let due = due.max(BATCH).min(rest.len());
        if let Some(next) = rest.get(due).map(|it| start + it.extra).filter(|&next| next < limit) {
            search.put_off(center, followed + due, next);
        }
        let leavers = if followed == 0 { &changes[center].leavers[..] } else { &[] };
        for &joiner in rest[..due].iter().chain(leavers) {
            let join = start + joiner.extra;
            if !search.joins(joiner.mover, join) {
                continue;
            }
            for seat in seats[joiner.mover].iter().filter(|seat| seat.amount > Amount::ZERO) {
                let step = Step { joiner: Some(joiner), from: seat.center, to: center };
                search.offer(step, join - seat.extra + changes[seat.center].drop, limit);
            }
        }
    }
}
