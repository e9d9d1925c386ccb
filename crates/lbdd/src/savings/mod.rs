//! What one more place at each center saves.
//!
//! A price is only the saving on the first sliver of a place. A whole place may take people from
//! several points, each for less gain, so it is filled here by cheapest chains of transfers, as the
//! solver would, one center at a time.
//!
//! At most one person moves in all. So between two centers only the cheapest transfers matter, up
//! to one person's worth. Filling a place lowers some prices, and the transfers looked at are
//! enough if they include every one that the lowered prices make attractive.

mod chain_search;
mod filling;
mod transfers;

use rayon::prelude::*;

use crate::curve::Curve;
use crate::{Allotment, Amount, Center, Cost, CostSource, Problem, Total};
use filling::{Filling, Standing};
use transfers::{CheapestTransfers, Movers, NewTransfers};

/// Each round looks at the transfers for prices that fall so many times as far.
const DEEPENING: i64 = 4;
/// A place is handed on among at most so many centers. Each has the lowered prices of all before it.
const LONGEST_TOUR: usize = 48;

/// The effect of one more place at a center.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saving {
    /// The objective falls by this much, rounded to a thousandth.
    Of(Cost),
    /// More people are served, so the objectives cannot be compared.
    ServesMore,
}

/// The effect of one more place at each center. `optimum` must pass [`check`](crate::check), and
/// come from a solver if it turns anyone away.
pub fn savings(problem: &Problem, costs: &dyn CostSource, optimum: &Allotment) -> Vec<Saving> {
    let (centers, loads) = (problem.centers(), optimum.loads());
    let roomier =
        |center: &Center| Center { capacity: center.capacity + Amount::ONE, ..center.clone() };
    let attracts = |&center: &usize| {
        let rate = Curve::rate_above(&roomier(&centers[center]), loads[center]);
        !optimum.scarce[center] && rate.is_some_and(|rate| rate < optimum.prices[center])
    };
    let penalty = |terms: &Center, load| terms.penalty_at(load).unwrap_or_default();
    let unfilled = |(center, &load)| penalty(center, load) - penalty(&roomier(center), load);
    let mut totals: Vec<Total> = centers.iter().zip(&loads).map(unfilled).collect();

    let curves: Vec<Curve> = centers.iter().map(Curve::new).collect();
    let standing = Standing { curves: &curves, loads: &loads, prices: &optimum.prices };
    let mut due: Vec<bool> = (0..centers.len()).map(|center| attracts(&center)).collect();
    let mut transfers = CheapestTransfers::new(optimum);
    if due.contains(&true) {
        transfers.add_nearest(costs);
    }
    // By center, the drops that filling its place has led to, if the transfers may be too few for them.
    let mut pending = vec![Drops::new(); centers.len()];
    // The transfers are enough for prices that fall this far.
    let mut covered = vec![Cost::ZERO; centers.len()];
    let mut deepest = None;
    loop {
        if due.contains(&true) {
            let movers = transfers.movers();
            let tour = tour(&movers, &due);
            let parts = 4 * rayon::current_num_threads();
            let length = tour.len().div_ceil(parts).min(LONGEST_TOUR);
            let fill = |filling: &mut Filling, part: &[usize]| -> Vec<_> {
                filling.undo();
                let of_center = |&center: &usize| {
                    (filling.fill(center, Curve::new(&roomier(&centers[center]))), filling.drops())
                };
                part.iter().map(of_center).collect()
            };
            // Scratch space is large, so each job makes its own only once.
            let jobs = tour.par_chunks(length).with_min_len(tour.len().div_ceil(length * parts));
            let filled: Vec<_> =
                jobs.map_init(|| Filling::new(standing, &movers), fill).flatten_iter().collect();
            for (center, (total, drops)) in tour.into_iter().zip(filled) {
                totals[center] = total;
                pending[center] = drops;
            }
        }
        let is_covered = |drops: &&mut Drops| drops.iter().all(|it| it.1 <= covered[it.0]);
        pending.iter_mut().filter(is_covered).for_each(Vec::clear);
        let drops = || pending.iter().flatten().copied();
        // A missing transfer can make a price fall far, which would make all others look attractive.
        let last = deepest.or_else(|| median(drops().map(|it| it.1)));
        let Some(last) = last.filter(|_| drops().next().is_some()) else { break };
        let depth = Cost::from_milli(last.milli().saturating_mul(DEEPENING));
        deepest = Some(depth);
        drops().for_each(|(center, drop)| covered[center] = covered[center].max(drop.min(depth)));
        due = gaining(&transfers.add_attractive(costs, &covered), &pending);
    }

    let saving = |(total, &is_scarce): (Total, &bool)| match is_scarce {
        true => Saving::ServesMore,
        false => Saving::Of(Cost::from_milli(((total.micro() + 500) / 1000) as i64)),
    };
    totals.into_iter().zip(&optimum.scarce).map(saving).collect()
}

/// Centers, and how far their prices have fallen.
type Drops = Vec<(usize, Cost)>;

/// The centers that are `due`, in an order in which most follow a neighbour.
fn tour(movers: &Movers, due: &[bool]) -> Vec<usize> {
    let mut is_visited = vec![false; due.len()];
    let mut tour = Vec::new();
    let mut next: Vec<usize> = (0..due.len()).collect();
    while let Some(center) = next.pop() {
        if !std::mem::replace(&mut is_visited[center], true) {
            tour.extend(due[center].then_some(center));
            let seats = movers.into[center].iter().rev().flat_map(|it| movers.seats[it.mover]);
            next.extend(seats.map(|seat| seat.seat(center)).filter(|&it| !is_visited[it]));
        }
    }
    tour
}

/// For each list of `drops`, whether one of the `new` transfers would gain at those prices.
fn gaining(new: &NewTransfers, drops: &[Drops]) -> Vec<bool> {
    let gains = |of_centers: &mut Vec<Cost>, drops: &Drops| {
        drops.iter().for_each(|&(center, drop)| of_centers[center] = drop);
        let gains = drops.iter().any(|&(to, drop)| {
            let mut cheap = new[to].iter().take_while(|it| it.0 < drop);
            cheap.any(|&(extra, from)| extra + of_centers[from] < drop)
        });
        drops.iter().for_each(|&(center, _)| of_centers[center] = Cost::ZERO);
        gains
    };
    drops.par_iter().with_min_len(64).map_init(|| vec![Cost::ZERO; new.len()], gains).collect()
}

/// Of those that are above zero.
fn median(drops: impl Iterator<Item = Cost>) -> Option<Cost> {
    let mut drops: Vec<Cost> = drops.filter(|&drop| drop > Cost::ZERO).collect();
    let middle = drops.len().checked_sub(1)? / 2;
    Some(*drops.select_nth_unstable(middle).1)
}
