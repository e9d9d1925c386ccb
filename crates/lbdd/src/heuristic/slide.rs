//! Slides the borders of contiguous zones, one row of sites at a time.
//!
//! Each round frees some border points, such that the zones stay in one piece whichever of them
//! change sides. The exact solver then decides for all of them at once. So a chain of full centers
//! can pass people on, which moves of one or two points cannot do.

use super::seating::Seating;
use super::territory::Territory;
use crate::priced::solve_feasible;
use crate::{Amount, CenterId, Cost, Offer, Shortlists};

/// Rounds without a better plan, after which the search ends.
const PATIENCE: usize = 25;
/// The most rounds times sites, though there are always as many rounds as the patience allows.
const MOST_WORK: usize = 40_000_000;

/// A point that may keep its seat or take one other.
struct Free {
    point: usize,
    seats: [Offer; 2],
}

pub(super) fn slide<'a>(mut seating: Seating<'a>, prices: &[Cost]) -> Seating<'a> {
    let (mut best, mut prices) = (seating.clone(), prices.to_vec());
    let (mut random, mut idle) = (fastrand::Rng::with_seed(1), 0);
    let sites = seating.territory.as_ref().map_or(1, |territory| territory.labels.len().max(1));
    for round in 0..(MOST_WORK / sites).clamp(PATIENCE, 1000) {
        let Some(mut territory) = seating.territory.take() else { break };
        let mut wishes = wishes(&seating, &mut territory);
        random.shuffle(&mut wishes);
        if round % 2 == 0 {
            wishes.sort_by_key(|it| it.seats[1].priced(&prices) - it.seats[0].priced(&prices));
        }
        let free = independent(wishes, &territory);
        prices = reseat(&mut seating, &free);
        for &Free { point, .. } in &free {
            territory.labels[point] = seating.seats[point].map(Offer::center);
        }
        seating.territory = Some(territory);
        idle += 1;
        if seating.score < best.score {
            (best, idle) = (seating.clone(), 0);
        } else if idle == PATIENCE {
            break;
        }
    }
    best
}

/// The seats across a border that points could take. On the way, an empty site joins the zone that
/// surrounds it, so that it does not hold the border back.
fn wishes(seating: &Seating, territory: &mut Territory) -> Vec<Free> {
    let (graph, mut wishes) = (territory.graph, Vec::new());
    for site in territory.near_a_border(0) {
        let mut beside: Vec<CenterId> =
            graph.neighbours(site).filter_map(|next| territory.labels[next]).collect();
        beside.sort_unstable();
        for side in beside.chunk_by(|one, next| one == next) {
            if seating.people_at(site) > Amount::ZERO {
                let other =
                    seating.options.get(site).iter().find(|offer| offer.center() == side[0]);
                let seats =
                    seating.seats[site].zip(other.copied()).filter(|(own, other)| own != other);
                wishes.extend(seats.map(|seats| Free { point: site, seats: seats.into() }));
            } else if 2 * side.len() > beside.len()
                && !seating.is_unserved(site)
                && territory.may_relabel(site, side[0])
            {
                territory.labels[site] = Some(side[0]);
            }
        }
    }
    wishes
}

/// As many of `wishes` as can be granted in any combination: without those points each zone is
/// still in one piece, and each of them touches that piece of both its zones.
fn independent(mut wishes: Vec<Free>, territory: &Territory) -> Vec<Free> {
    let (mut rest, mut staying) = (territory.clone(), vec![false; territory.labels.len()]);
    wishes.retain(|&Free { point, seats }| {
        let foothold = |seat: Offer| {
            rest.graph.neighbours(point).find(|&next| rest.labels[next] == Some(seat.center()))
        };
        let [Some(own), Some(other)] = seats.map(foothold) else { return false };
        let is_free = !staying[point] && rest.may_relabel(point, seats[1].center());
        if is_free {
            rest.labels[point] = None;
            [point, own, other].into_iter().for_each(|site| staying[site] = true);
        }
        is_free
    });
    wishes
}

/// Seats the `free` points optimally, but whole, and returns the prices.
fn reseat(seating: &mut Seating, free: &[Free]) -> Vec<Cost> {
    let centers = seating.problem.centers();
    let (mut lists, mut amounts, mut settled) =
        (Shortlists::new(centers.len()), Vec::new(), seating.loads().to_vec());
    for &Free { point, seats } in free {
        lists.push_offers(seats);
        amounts.push(seating.amount(point));
        settled[seats[0].center().index()] -= seating.amount(point);
    }
    // The other people of each center are one point, and the first to count as beyond its limit.
    CenterId::all(centers.len())
        .for_each(|center| lists.push_offers([Offer::new(center, Cost::MAX_TRIP)]));
    amounts.extend(settled);

    let (shares, prices) = solve_feasible(&amounts, centers, &lists);
    let by_point = shares.chunk_by(|one, next| one.demand == next.demand).zip(free);
    let (whole, split): (Vec<_>, Vec<_>) = by_point.partition(|(shares, _)| shares.len() == 1);
    for (shares, free) in whole {
        seating.seat(free.point, shares[0].offer().or(Some(free.seats[0])));
    }
    for (_, &Free { point, seats }) in split {
        seating.seat_at_best(point, seats);
    }
    prices
}
