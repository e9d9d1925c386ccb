//! A short cut for coarse costs, such as whole minutes, under which most points tie.
//!
//! So many ties leave prices little to decide, and those of a sample are often already the final
//! ones. Points that tie between the same centers are then alike, and a market of a few such
//! parties tells whether they fit.

use std::hash::{BuildHasher, Hasher};

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::few_points::Solved;
use super::market::{Market, Supply};
use super::sample::Sample;
use crate::curve::{BIG, Curve};
use crate::{Amount, Cost, CostSource, Offer, Question, Share, Shortlists};

/// Optimal shares, if `prices` are the least that prove some plan which serves all who can reach a
/// center.
pub(super) fn settle(
    sample: &Sample,
    curves: &[Curve],
    costs: &dyn CostSource,
    prices: &[Cost],
) -> Option<Solved> {
    if prices.iter().any(|&price| price < Cost::ZERO || price + price > BIG) {
        return None;
    }
    let question = Question::ties(prices);
    let ties = costs.cheapest(&question, &sample.points);
    let Parties { of_points, offers, amounts } = Parties::of(&ties, &sample.amounts);
    let parties = Sample::of(&amounts);
    let with_overflow = [curves, &[Curve::overflow()]].concat();
    let mut market = Market::open(&parties, with_overflow, &question, Supply::Complete(&offers));
    market.stride = Cost::from_milli(1);
    let holds = market.balance() && market.prices() == prices && market.least_prices() == prices;
    holds.then(|| (deal_out(&market.shares(), sample, &ties, &of_points), prices.to_vec()))
}

/// The points that tie between the same centers.
struct Parties {
    of_points: Vec<u32>,
    /// Those of each party's first point.
    offers: Shortlists,
    amounts: Vec<Amount>,
}

impl Parties {
    fn of(ties: &Shortlists, amounts: &[Amount]) -> Self {
        let centers = |point: usize| ties.get(point).iter().map(|offer| offer.center());
        let hash = |point: usize| {
            let mut hasher = FxBuildHasher.build_hasher();
            centers(point).for_each(|center| hasher.write_usize(center.index() + 1));
            hasher.finish()
        };
        let hashes: Vec<u64> =
            (0..amounts.len()).into_par_iter().with_min_len(4096).map(hash).collect();
        let (mut firsts, mut sums, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
        let party = |(point, hash): (usize, u64)| {
            let party: &mut usize = known.entry(hash).or_insert(usize::MAX);
            if !firsts.get(*party).is_some_and(|&first| centers(first).eq(centers(point))) {
                *party = firsts.len();
                firsts.push(point);
                sums.push(Amount::ZERO);
            }
            sums[*party] += amounts[point];
            *party as u32
        };
        let of_points = hashes.into_iter().enumerate().map(party).collect();
        let list = |party: usize| ties.get(firsts[party]).iter().copied();
        let offers = Shortlists::from_fn(ties.center_count(), firsts.len(), list);
        Self { of_points, offers, amounts: sums }
    }
}

/// Fills the `seats` of each party, which are in order of party, with its points.
fn deal_out(seats: &[Share], sample: &Sample, ties: &Shortlists, parties: &[u32]) -> Vec<Share> {
    let is_first = |&seat: &usize| seat == 0 || seats[seat - 1].demand != seats[seat].demand;
    let mut next_seats: Vec<usize> = (0..seats.len()).filter(is_first).collect();
    let mut rooms: Vec<Amount> = seats.iter().map(|seat| seat.amount).collect();
    let mut shares = Vec::with_capacity(sample.len() + seats.len());
    for (point, &party) in parties.iter().enumerate() {
        let (mut left, seat) = (sample.amounts[point], &mut next_seats[party as usize]);
        while left > Amount::ZERO {
            let is_here = |offer: &&Offer| Some(offer.center()) == seats[*seat].center;
            let (offer, amount) = (ties.get(point).iter().find(is_here), left.min(rooms[*seat]));
            shares.push(Share::new(sample.points[point], amount, offer.copied()));
            left -= amount;
            rooms[*seat] -= amount;
            *seat += usize::from(rooms[*seat] == Amount::ZERO);
        }
    }
    shares
}
