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
use crate::{Amount, CenterId, Cost, CostSource, Offer, Question, Share, Shortlists};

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
    let Parties { of_points, offers, amounts } = Parties::of(&ties, &sample.amounts)?;
    let parties = Sample::of(&amounts);
    let with_overflow = [curves, &[Curve::overflow()]].concat();
    let mut market = Market::open(&parties, with_overflow, &question, Supply::Complete(&offers));
    market.stride = Cost::from_milli(1);
    let holds = market.balance() && market.prices() == prices && market.least_prices() == prices;
    let offer = |point: usize, center: CenterId| {
        Offer::new(center, ties.get(point)[0].priced(prices) - prices[center.index()])
    };
    holds.then(|| (deal_out(&market.shares(), sample, &of_points, offer), prices.to_vec()))
}

/// The points that tie between the same centers.
struct Parties {
    of_points: Vec<u32>,
    /// Those of each party's first point.
    offers: Shortlists,
    amounts: Vec<Amount>,
}

impl Parties {
    /// `None` if the centers of two parties have the same hash.
    fn of(ties: &Shortlists, amounts: &[Amount]) -> Option<Self> {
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
            let party = *known.entry(hash).or_insert_with(|| {
                firsts.push(point);
                sums.push(Amount::ZERO);
                firsts.len() - 1
            });
            sums[party] += amounts[point];
            party as u32
        };
        let of_points: Vec<u32> = hashes.into_iter().enumerate().map(party).collect();
        let belongs =
            |(point, &party): (usize, &u32)| centers(point).eq(centers(firsts[party as usize]));
        of_points.par_iter().with_min_len(4096).enumerate().all(belongs).then_some(())?;
        let list = |party: usize| ties.get(firsts[party]).iter().copied();
        let offers = Shortlists::from_fn(ties.center_count(), firsts.len(), list);
        Some(Self { of_points, offers, amounts: sums })
    }
}

/// Fills the `seats` of each party, which are in order of party, with its points.
fn deal_out(
    seats: &[Share],
    sample: &Sample,
    parties: &[u32],
    offer: impl Fn(usize, CenterId) -> Offer,
) -> Vec<Share> {
    let is_first = |&seat: &usize| seat == 0 || seats[seat - 1].demand != seats[seat].demand;
    let mut next_seats: Vec<usize> = (0..seats.len()).filter(is_first).collect();
    let mut rooms: Vec<Amount> = seats.iter().map(|seat| seat.amount).collect();
    let mut shares = Vec::with_capacity(sample.len() + seats.len());
    for (point, &party) in parties.iter().enumerate() {
        let (mut left, seat) = (sample.amounts[point], &mut next_seats[party as usize]);
        while left > Amount::ZERO {
            let (center, amount) = (seats[*seat].center, left.min(rooms[*seat]));
            shares.push(Share::new(
                sample.points[point],
                amount,
                center.map(|it| offer(point, it)),
            ));
            left -= amount;
            rooms[*seat] -= amount;
            *seat += usize::from(rooms[*seat] == Amount::ZERO);
        }
    }
    shares
}
