//! Where the people of each point of an assignment sit.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::candidates::Candidates;
use super::sample::Sample;
use crate::curve::{Account, Curve};
use crate::{Amount, Cost, Offer};

/// Some of a point's people, at one of its candidates.
#[derive(Clone, Copy)]
pub(super) struct CandidateSeat {
    pub offer: Offer,
    pub held: Amount,
}

impl CandidateSeat {
    #[inline]
    pub fn center(self) -> usize {
        self.offer.center().index()
    }
}

pub(super) struct Seats {
    /// A seat of each point. Few points have another.
    pub first: Vec<CandidateSeat>,
    /// All seats of those few. The flags spare most look-ups.
    splits: FxHashMap<usize, Vec<CandidateSeat>>,
    is_split: Vec<bool>,
}

impl Seats {
    /// Seats every point at its cheapest candidate, and opens the centers' accounts. Tied points go
    /// last, each to where most is wanted.
    pub fn at_cheapest(
        sample: &Sample,
        candidates: &Candidates,
        curves: Vec<Curve>,
        prices: &[Cost],
    ) -> (Self, Vec<Account>) {
        let unless_tied = |(point, &amount): (usize, &Amount)| {
            let (offer, ties) = candidates.cheapest(point, prices);
            CandidateSeat { offer, held: if ties > 1 { Amount::ZERO } else { amount } }
        };
        let amounts = sample.amounts.par_iter().with_min_len(2048);
        let mut first: Vec<CandidateSeat> = amounts.enumerate().map(unless_tied).collect();

        let range = |(curve, &price): (&Curve, &Cost)| curve.loads_at(price, sample.total);
        let ranges: Vec<_> = curves.iter().zip(prices).map(range).collect();
        let mut loads = vec![Amount::ZERO; prices.len()];
        first.iter().for_each(|seat| loads[seat.center()] += seat.held);
        for (point, seat) in first.iter_mut().enumerate().filter(|it| it.1.held == Amount::ZERO) {
            let (paid, mut most_wanted) = (seat.offer.priced(prices), i64::MIN);
            candidates.for_each(
                point,
                #[inline(always)]
                |offer| {
                    let (load, (least, most)) =
                        (loads[offer.center().index()], ranges[offer.center().index()]);
                    // What a center lacks comes before what it has room for.
                    let wanted =
                        if load < least { least - load + sample.total } else { most - load };
                    let is_better =
                        (offer.priced(prices) == paid) & (wanted.milli() >= most_wanted);
                    seat.offer = std::hint::select_unpredictable(is_better, offer, seat.offer);
                    most_wanted =
                        std::hint::select_unpredictable(is_better, wanted.milli(), most_wanted);
                },
            );
            seat.held = sample.amounts[point];
            loads[seat.center()] += seat.held;
        }

        let open = |((curve, load), &price)| Account::open(curve, load, price, sample.total);
        let accounts = curves.into_iter().zip(loads).zip(prices).map(open).collect();
        (Self { is_split: vec![false; first.len()], first, splits: FxHashMap::default() }, accounts)
    }

    /// In order of center.
    #[inline]
    pub fn of(&self, point: usize) -> &[CandidateSeat] {
        if self.is_split[point] { &self.splits[&point] } else { &self.first[point..=point] }
    }

    /// The seats beside the [`first`](Self::first), in order of point.
    pub fn further(&self) -> impl Iterator<Item = (usize, &CandidateSeat)> {
        let mut splits: Vec<_> = self.splits.iter().collect();
        splits.sort_unstable_by_key(|split| split.0);
        splits.into_iter().flat_map(|(&point, seats)| seats[1..].iter().map(move |it| (point, it)))
    }

    #[inline]
    pub fn held(&self, point: usize, center: usize) -> Amount {
        let mut seats = self.of(point).iter();
        seats.find(|seat| seat.center() == center).map_or(Amount::ZERO, |seat| seat.held)
    }

    /// Moves `amount` of `point` from the center `from`. Says whether that leaves nobody of it
    /// there, and whether they are the first of it at `to`.
    #[inline]
    pub fn shift(&mut self, point: usize, from: usize, to: Offer, amount: Amount) -> (bool, bool) {
        let first = &mut self.first[point];
        if !self.is_split[point] && first.held == amount {
            first.offer = to;
            return (true, true);
        }
        let seats = self.splits.entry(point).or_insert_with(|| vec![*first]);
        let place =
            |seats: &[CandidateSeat], center| seats.partition_point(|seat| seat.center() < center);
        let joined = place(seats, to.center().index());
        let has_entered = seats.get(joined).is_none_or(|seat| seat.offer != to);
        if has_entered {
            seats.insert(joined, CandidateSeat { offer: to, held: Amount::ZERO });
        }
        seats[joined].held += amount;
        let left = place(seats, from);
        seats[left].held -= amount;
        let has_left = seats[left].held == Amount::ZERO;
        if has_left {
            seats.remove(left);
        }
        *first = seats[0];
        self.is_split[point] = seats.len() > 1;
        if seats.len() == 1 {
            self.splits.remove(&point);
        }
        (has_left, has_entered)
    }
}
