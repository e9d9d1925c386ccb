//! A short cut for coarse costs, such as whole minutes, under which most points tie.
//!
//! So many ties leave prices little to decide, and those of a sample are often already the final
//! ones. Points that tie between the same centers are then alike, and an assignment of a few such
//! cohorts tells whether they fit.

use rustc_hash::FxHashMap;

use super::assignment::Assignment;
use super::few_points::RawOptimum;
use super::sample::Sample;
use super::supply::Supply;
use crate::curve::{BIG, Curve};
use crate::{Amount, CenterId, Cost, CostSource, Offer, Question, Share, Shortlists};

/// Optimal shares, if `prices` are the least that prove some plan which serves all who can reach a
/// center.
pub(super) fn settle(
    sample: &Sample,
    curves: &[Curve],
    costs: &dyn CostSource,
    prices: &[Cost],
) -> Option<RawOptimum> {
    if prices.iter().any(|&price| price < Cost::ZERO || price + price > BIG) {
        return None;
    }
    let question = Question::ties(prices);
    let ties = costs.cheapest(&question, &sample.points);
    let Cohorts { of_points, offers, amounts } = Cohorts::of(&ties, &sample.amounts);
    let cohorts = Sample::of(&amounts);
    let with_overflow = [curves, &[Curve::overflow()]].concat();
    let mut assignment =
        Assignment::open(&cohorts, with_overflow, (&question, &[]), Supply::Complete(&offers));
    assignment.stride = Cost::from_milli(1);
    let holds = assignment.balance()
        && assignment.prices() == prices
        && assignment.least_prices() == prices;
    let offer = |point: usize, center: CenterId| {
        Offer::new(center, ties.get(point)[0].priced(prices) - prices[center.index()])
    };
    holds.then(|| (deal_out(&assignment.shares(), sample, &of_points, offer), prices.to_vec()))
}

/// The points that tie between the same centers.
struct Cohorts {
    of_points: Vec<u32>,
    /// Those of each cohort's first point.
    offers: Shortlists,
    amounts: Vec<Amount>,
}

impl Cohorts {
    fn of(ties: &Shortlists, amounts: &[Amount]) -> Self {
        // Neighbours mostly have the same list, so only the first of each run is looked up.
        let run_starts = ties.run_starts();
        let (mut firsts, mut sums, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
        let (mut of_points, mut centers) = (Vec::with_capacity(amounts.len()), Vec::new());
        for (run, &start) in run_starts.iter().enumerate() {
            let end = run_starts.get(run + 1).copied().unwrap_or(amounts.len());
            centers.clear();
            centers.extend(ties.get(start).iter().map(|offer| offer.center()));
            let cohort = known.get(&centers).copied().unwrap_or(firsts.len());
            if cohort == firsts.len() {
                known.insert(centers.clone(), cohort);
                firsts.push(start);
                sums.push(Amount::ZERO);
            }
            sums[cohort] += amounts[start..end].iter().copied().sum();
            of_points.resize(end, cohort as u32);
        }
        let list = |cohort: usize| ties.get(firsts[cohort]).iter().copied();
        let offers = Shortlists::from_fn(ties.center_count(), firsts.len(), list);
        Self { of_points, offers, amounts: sums }
    }
}

/// Fills the `seats` of each cohort, which are in order of cohort, with its points.
fn deal_out(
    seats: &[Share],
    sample: &Sample,
    cohorts: &[u32],
    offer: impl Fn(usize, CenterId) -> Offer,
) -> Vec<Share> {
    let is_first = |&seat: &usize| seat == 0 || seats[seat - 1].demand != seats[seat].demand;
    let mut next_seats: Vec<usize> = (0..seats.len()).filter(is_first).collect();
    let mut rooms: Vec<Amount> = seats.iter().map(|seat| seat.amount).collect();
    let mut shares = Vec::with_capacity(sample.len() + seats.len());
    for (point, &cohort) in cohorts.iter().enumerate() {
        let (mut left, seat) = (sample.amounts[point], &mut next_seats[cohort as usize]);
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
