//! The mean, the 90th percentile and the longest of some trips.

use catchment_units::{Amount, Cost, Total};

use crate::Share;

/// The trips of some people, weighted by person.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trips {
    /// How many people.
    pub people: Amount,
    /// The sum of their trips.
    pub total: Total,
    /// The mean trip.
    pub mean: Cost,
    /// The shortest trip that nine in ten do not exceed.
    pub p90: Cost,
    /// The longest trip.
    pub max: Cost,
}

type Trip = (Cost, Amount);

impl Trips {
    /// Reorders `trips`, whose amounts are above zero.
    fn of(trips: &mut [Trip]) -> Option<Self> {
        let max = trips.iter().map(|trip| trip.0).max()?;
        let people: Amount = trips.iter().map(|trip| trip.1).sum();
        let total: Total = trips.iter().map(|&(cost, amount)| amount * cost).sum();
        let count = i128::from(people.milli());
        let mean = Cost::from_milli(((total.micro() + count / 2) / count) as i64);
        let rank = Amount::from_milli(((count * 9 + 9) / 10) as i64);
        Some(Self { people, total, mean, p90: cost_at(trips, rank), max })
    }
}

/// The cost of the person at `rank` in order of cost, by weighted quickselect.
fn cost_at(mut trips: &mut [Trip], mut rank: Amount) -> Cost {
    loop {
        let middle = trips.len() / 2;
        let (lower, &mut (cost, amount), higher) =
            trips.select_nth_unstable_by_key(middle, |t| t.0);
        let below: Amount = lower.iter().map(|trip| trip.1).sum();
        if rank <= below {
            trips = lower;
        } else if rank <= below + amount {
            return cost;
        } else {
            trips = higher;
            rank = rank - below - amount;
        }
    }
}

/// The trips of everyone, and of each center.
pub(crate) fn trips_by_center(
    shares: impl Iterator<Item = Share> + Clone,
    centers: usize,
) -> (Option<Trips>, Vec<Option<Trips>>) {
    let served = shares
        .filter(|share| share.amount > Amount::ZERO)
        .filter_map(|share| Some((share.center.ok()?.index(), (share.cost, share.amount))));
    let mut next = vec![0; centers + 1];
    served.clone().for_each(|(center, _)| next[center + 1] += 1);
    (0..centers).for_each(|center| next[center + 1] += next[center]);
    let starts = next.clone();
    let mut trips = vec![Trip::default(); next[centers]];
    for (center, trip) in served {
        trips[next[center]] = trip;
        next[center] += 1;
    }
    let each = starts.windows(2).map(|span| Trips::of(&mut trips[span[0]..span[1]])).collect();
    (Trips::of(&mut trips), each)
}
