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
    let attractive: Vec<usize> = (0..centers.len()).filter(attracts).collect();

    let mut gains = vec![Total::ZERO; centers.len()];
    let mut transfers = CheapestTransfers::new(optimum);
    let mut covered: Option<Vec<Cost>> = None;
    if !attractive.is_empty() {
        transfers.add_nearest(costs);
    }
    loop {
        let into = transfers.by_target();
        // Scratch space is as large as the list of centers, so each job makes its own only once.
        let job = attractive.len().div_ceil(16 * rayon::current_num_threads()).max(1);
        let filled = attractive.par_iter().with_min_len(job).map_init(
            || Filling::new(centers, &loads, &transfers, &into),
            |filling, &center| (filling.fill(center, &roomier(&centers[center])), filling.undo()),
        );
        let mut drops = covered.clone().unwrap_or_else(|| vec![Cost::ZERO; centers.len()]);
        for (&center, (gain, own)) in attractive.iter().zip(filled.collect::<Vec<_>>()) {
            gains[center] = gain;
            for (other, drop) in own {
                drops[other] = drops[other].max(drop);
            }
        }
        if covered.as_ref() == Some(&drops) || !transfers.add_attractive(costs, &drops) {
            break;
        }
        covered = Some(drops);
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
