//! What one more place at each center saves.
//!
//! A price is only the saving on the first sliver of a place. A whole place may take people from
//! several points, each for less gain, so it is filled here by cheapest chains of transfers, as the
//! solver would, one center at a time.
//!
//! At most one person moves in all. So between two centers only the cheapest transfers matter, up
//! to one person's worth. Filling a place lowers some prices, and the transfers looked at are
//! enough if they include every one that the lowered prices make attractive.

mod filling;
mod transfers;

use rayon::prelude::*;

use crate::curve::Curve;
use crate::{Allotment, Amount, Center, Cost, CostSource, Problem, Total};
use filling::Filling;
use transfers::CheapestTransfers;

/// Each round looks at the transfers for prices that fall so many times as far.
const DEEPENING: i64 = 4;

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
    let mut pending: Vec<_> =
        (0..centers.len()).filter(attracts).map(|center| (center, Vec::new())).collect();

    let mut gains = vec![Total::ZERO; centers.len()];
    let mut transfers = CheapestTransfers::new(optimum);
    // The transfers are enough for prices that fall this far.
    let mut covered = vec![Cost::ZERO; centers.len()];
    let mut deepest = None;
    let mut any_new = !pending.is_empty();
    if any_new {
        transfers.add_nearest(costs);
    }
    loop {
        if any_new {
            let movers = transfers.movers();
            // Scratch space is large, so each job makes its own only once.
            let job = pending.len().div_ceil(4 * rayon::current_num_threads());
            let filled = pending.par_iter_mut().with_min_len(job).map_init(
                || Filling::new(centers, &loads, &optimum.prices, &movers),
                |filling, (center, drops)| {
                    let gain = filling.fill(*center, &roomier(&centers[*center]));
                    *drops = filling.undo();
                    (*center, gain)
                },
            );
            filled.collect::<Vec<_>>().into_iter().for_each(|(center, gain)| gains[center] = gain);
        }
        pending.retain(|(_, drops)| drops.iter().any(|&(center, drop)| drop > covered[center]));
        let drops = || pending.iter().flat_map(|it| it.1.iter().copied());
        // A missing transfer can make a price fall far, which would make all others look attractive.
        let last = deepest.or_else(|| median(drops().map(|it| it.1)));
        let Some(last) = last.filter(|_| !pending.is_empty()) else { break };
        let depth = Cost::from_milli(last.milli().saturating_mul(DEEPENING));
        deepest = Some(depth);
        drops().for_each(|(center, drop)| covered[center] = covered[center].max(drop.min(depth)));
        any_new = transfers.add_attractive(costs, &covered);
    }

    let saving = |center: usize| {
        let penalty =
            |center_terms: &Center| center_terms.penalty_at(loads[center]).unwrap_or_default();
        let total = penalty(&centers[center]) - penalty(&roomier(&centers[center])) + gains[center];
        Saving::Of(Cost::from_milli(((total.micro() + 500) / 1000) as i64))
    };
    (0..centers.len())
        .map(|center| if optimum.scarce[center] { Saving::ServesMore } else { saving(center) })
        .collect()
}

/// Of those that are above zero.
fn median(drops: impl Iterator<Item = Cost>) -> Option<Cost> {
    let mut drops: Vec<Cost> = drops.filter(|&drop| drop > Cost::ZERO).collect();
    let middle = drops.len().checked_sub(1)? / 2;
    Some(*drops.select_nth_unstable(middle).1)
}
