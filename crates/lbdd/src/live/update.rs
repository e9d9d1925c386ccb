//! One update as a whole: it reports who moved, or is taken back.

use super::seats::{Parcel, ranked, unranked};
use super::{Live, center_id};
use crate::problem::meet_min_loads;
use crate::{Amount, DemandId, Error, Move};

impl Live {
    /// Makes `change` and restores the optimum. If that leaves a minimum load unmet, everyone gets
    /// up, `revert` undoes the change to the points, and they sit down as they were.
    pub(super) fn update(
        &mut self,
        change: impl FnOnce(&mut Self),
        revert: impl FnOnce(&mut Self),
    ) -> Result<Vec<Move>, Error> {
        let can_fail = self.centers().any(|center| center.min_load > Amount::ZERO);
        let before = can_fail.then(|| (self.accounts.clone(), self.prices.clone()));
        change(self);
        self.balance();
        let outcome =
            meet_min_loads(self.centers(), self.accounts[1..].iter().map(|account| account.load));
        let journal = std::mem::take(&mut self.journal);
        if let (Err(_), Some(before)) = (&outcome, before) {
            journal.keys().for_each(|&point| drop(self.unseat_all(point)));
            revert(self);
            for (&point, parcels) in &journal {
                parcels.iter().for_each(|&parcel| self.seats.seat(point, parcel));
            }
            let (new_accounts, new_prices) = before;
            self.accounts = new_accounts;
            self.prices = new_prices;
            self.journal.clear();
        }
        outcome?;

        self.prices.iter_mut().for_each(|price| *price = ranked(unranked(*price)));
        let mut moves = Vec::new();
        for (point, before) in journal {
            self.seats.settle(point);
            moves.extend(differences(
                DemandId::new(point),
                &before,
                &self.seats.points[point].parcels,
            ));
        }
        Ok(moves)
    }

    fn note(&mut self, point: usize) {
        self.journal.entry(point).or_insert_with(|| self.seats.points[point].parcels.clone());
    }

    pub(super) fn seat(&mut self, point: usize, parcel: Parcel) {
        if parcel.amount > Amount::ZERO {
            self.note(point);
            self.accounts[parcel.at].load += parcel.amount;
            self.seats.seat(point, parcel);
        }
    }

    pub(super) fn seat_at_cheapest(&mut self, point: usize, home: Option<usize>, amount: Amount) {
        let seated = &self.seats.points[point];
        let priced = |center: usize| {
            Some((i128::from(seated.rank(home, center)?) + self.prices[center], center))
        };
        let (_, at) =
            (0..self.prices.len()).filter_map(priced).min().expect("anyone may be unserved");
        self.seat(point, Parcel { at, home, amount });
    }

    pub(super) fn unseat(&mut self, point: usize, place: usize, amount: Amount) -> Parcel {
        self.note(point);
        let taken = self.seats.unseat(point, place, amount);
        self.accounts[taken.at].load -= amount;
        taken
    }

    pub(super) fn unseat_all(&mut self, point: usize) -> Vec<Parcel> {
        let parcels = self.seats.points[point].parcels.clone();
        parcels.into_iter().map(|parcel| self.unseat(point, 0, parcel.amount)).collect()
    }
}

/// Pairs what a point lost at some centers with what it gained at others.
fn differences(demand: DemandId, before: &[Parcel], after: &[Parcel]) -> Vec<Move> {
    let surplus = |these: &[Parcel], those: &[Parcel]| -> Vec<(usize, Amount)> {
        let there = |at| {
            those.iter().find(|parcel| parcel.at == at).map_or(Amount::ZERO, |parcel| parcel.amount)
        };
        these.iter().map(|parcel| (parcel.at, parcel.amount - there(parcel.at))).collect()
    };
    let mut gains = surplus(after, before);
    let mut moves = Vec::new();
    for (from, mut lost) in surplus(before, after) {
        for (to, gained) in &mut gains {
            let amount = lost.min(*gained);
            if amount > Amount::ZERO {
                moves.push(Move { demand, from: center_id(from), to: center_id(*to), amount });
                lost -= amount;
                *gained -= amount;
            }
        }
    }
    moves
}
