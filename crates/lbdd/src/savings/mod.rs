//! What one more place at each center saves.
//!
//! A price is only the saving on the first sliver of a place. A whole place may take people from
//! several points, each for less gain, so it is filled here by cheapest chains of transfers, as the
//! solver would, one center at a time.
//!
//! At most one person moves in all. So between two centers only the cheapest transfers matter, up
//! to one person's worth. Filling a place lowers some prices, and the transfers looked at are
//! enough if they include every one that the lowered prices make attractive.
//!
//! On roads, many homes tie between the same centers. A filled place can then often be handed to a
//! neighbouring center, which spares most of the fillings.

mod chain_search;
mod filling;
mod movers;
mod transfers;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::curve::Curve;
use crate::{Allotment, Amount, Center, Cost, CostSource, Problem, Total};
use filling::{Drops, Filling, Standing};
use transfers::{CheapestTransfers, NewTransfers};

/// Each round looks at the transfers for prices that fall so many times as far.
const DEEPENING: i64 = 4;
/// With more centers than this, the first round fills the place of only one in so many.
const MANY: usize = 128;
const SAMPLE: usize = 16;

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
    let attracts = |&center: &usize| {
        let rate = Curve::rate_above(&roomier(&centers[center]), loads[center]);
        !optimum.scarce[center] && rate.is_some_and(|rate| rate < optimum.prices[center])
    };
    let mut saved: Vec<Total> =
        centers.iter().zip(&loads).map(|(it, &load)| penalty_saved(it, load)).collect();
    let all: Vec<usize> = (0..centers.len()).filter(attracts).collect();
    // The first transfers are too few for most of many centers. Some of those show how many it takes.
    let is_sampled = all.len() > MANY;
    let mut due: Vec<usize> =
        all.iter().copied().step_by(if is_sampled { SAMPLE } else { 1 }).collect();
    let mut unfilled = if is_sampled { all } else { Vec::new() };
    let mut transfers = CheapestTransfers::new(optimum);
    if !due.is_empty() {
        transfers.add_nearest(costs);
    }
    // By center, the drops that filling its place has led to, if the transfers may be too few for them.
    let mut pending = vec![Drops::new(); centers.len()];
    // The transfers are enough for prices that fall this far.
    let mut covered = vec![Cost::ZERO; centers.len()];
    let mut deepest = None;
    loop {
        if !due.is_empty() {
            let standing = Standing::new(centers, optimum, transfers.movers());
            for (center, (total, drops)) in fill_all(&standing, &due) {
                saved[center] = total;
                pending[center] = drops;
            }
        }
        let is_covered = |drops: &&mut Drops| drops.iter().all(|it| it.1 <= covered[it.0]);
        pending.iter_mut().filter(is_covered).for_each(Vec::clear);
        let drops = || pending.iter().flatten().copied();
        if drops().next().is_none() && unfilled.is_empty() {
            break;
        }
        // A missing transfer can make a price fall far, which would make all others look attractive.
        let last = deepest.or_else(|| median(drops().map(|it| it.1)));
        deepest = last.map(|last| Cost::from_milli(last.milli().saturating_mul(DEEPENING)));
        let (last, depth) = (last.unwrap_or_default(), deepest.unwrap_or_default());
        unfilled.iter().for_each(|&center| covered[center] = last + last);
        drops().for_each(|(center, drop)| covered[center] = covered[center].max(drop.min(depth)));
        due = gaining(&transfers.add_attractive(costs, &covered), &pending);
        if !unfilled.is_empty() {
            due = std::mem::take(&mut unfilled);
        }
    }

    let saving =
        |center: usize| Saving::Of(Cost::from_milli(((saved[center].micro() + 500) / 1000) as i64));
    (0..centers.len())
        .map(|center| if optimum.scarce[center] { Saving::ServesMore } else { saving(center) })
        .collect()
}

fn roomier(center: &Center) -> Center {
    Center { capacity: center.capacity + Amount::ONE, ..center.clone() }
}

/// What one more place saves if nobody moves.
fn penalty_saved(center: &Center, load: Amount) -> Total {
    let penalty = |terms: &Center| terms.penalty_at(load).unwrap_or_default();
    penalty(center) - penalty(&roomier(center))
}

/// Each of the centers that are `due`, with what its place saves and how far that lowers the prices.
fn fill_all(
    standing: &Standing,
    due: &[usize],
) -> impl Iterator<Item = (usize, (Total, Drops))> + use<> {
    let filled: FxHashMap<_, _> = due.iter().map(|&center| (center, OnceLock::new())).collect();
    let is_due = |center: usize| filled.get(&center).is_some_and(|it| it.get().is_none());
    let begun = AtomicUsize::new(0);
    // Scratch space is large, so each thread makes its own only once.
    (0..rayon::current_num_threads().min(due.len())).into_par_iter().for_each(|_| {
        let mut filling = Filling::new(standing);
        let turns = std::iter::from_fn(|| due.get(begun.fetch_add(1, Ordering::Relaxed)));
        for &center in turns.filter(|&&center| is_due(center)) {
            let (terms, load) = standing.terms_and_load(center);
            let total = penalty_saved(terms, load) + filling.fill(center, &roomier(terms));
            let heirs = filling.heirs(center, is_due);
            let drops = filling.undo();
            for (center, more) in heirs.into_iter().chain([(center, Cost::ZERO)]) {
                filled[&center].get_or_init(|| (total + Amount::ONE * more, drops.clone()));
            }
        }
    });
    filled.into_iter().filter_map(|(center, filled)| Some((center, filled.into_inner()?)))
}

/// The centers at whose `drops` one of the `new` transfers would gain.
fn gaining(new: &NewTransfers, drops: &[Drops]) -> Vec<usize> {
    let gains = |of_centers: &mut Vec<Cost>, (center, drops): (usize, &Drops)| {
        drops.iter().for_each(|&(center, drop)| of_centers[center] = drop);
        let gains = drops.iter().any(|&(to, drop)| {
            let mut cheap = new[to].iter().take_while(|it| it.0 < drop);
            cheap.any(|&(extra, from)| extra + of_centers[from] < drop)
        });
        drops.iter().for_each(|&(center, _)| of_centers[center] = Cost::ZERO);
        gains.then_some(center)
    };
    let drops = drops.par_iter().with_min_len(64).enumerate();
    drops.map_init(|| vec![Cost::ZERO; new.len()], gains).flatten().collect()
}

/// Of those that are above zero.
fn median(drops: impl Iterator<Item = Cost>) -> Option<Cost> {
    let mut drops: Vec<Cost> = drops.filter(|&drop| drop > Cost::ZERO).collect();
    let middle = drops.len().checked_sub(1)? / 2;
    Some(*drops.select_nth_unstable(middle).1)
}
