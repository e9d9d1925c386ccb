//! What one more place at each center saves, by trying it.

use catchment_lbdd::{self as lbdd, Allotment, Problem, Saving};
use catchment_study::Error;
use catchment_study::steps::RuledProblem;
use catchment_units::{Amount, Cost, Watch};
use rayon::prelude::*;

use crate::Verdict;

/// Each trial is a solve, so they stop at about this many points in all.
const POINTS_TO_SOLVE: usize = 3_000_000;
const MOST_TRIALS: usize = 200;

pub(crate) fn by_trial(
    optimum: &Allotment,
    RuledProblem { problem, costs, .. }: RuledProblem,
    verdict: &mut Verdict,
    watch: Watch,
) -> Result<Vec<Saving>, Error> {
    let (centers, prices) = (problem.centers(), optimum.prices());
    let mut savings = lbdd::savings(problem, costs, optimum);
    // Prices that prove the plan also prove that a place saves nothing where they are not above zero.
    let is_in_doubt =
        |&center: &usize| prices[center] > Cost::ZERO || savings[center] != Saving::Of(Cost::ZERO);
    let mut doubtful: Vec<usize> = (0..centers.len()).filter(is_in_doubt).collect();
    let trials = (POINTS_TO_SOLVE / problem.amounts().len().max(1)).clamp(1, MOST_TRIALS);
    if doubtful.len() > trials {
        doubtful.sort_by_key(|&center| std::cmp::Reverse(prices[center]));
        doubtful.truncate(trials);
        verdict.unchecked.push(format!(
            "The savings of the dearest centers ({trials}) were checked by solving with one more place. The rest were worked out again as the run did."
        ));
    }

    let quiet = watch.part(1.0, 1.0);
    let trial = |&center: &usize| {
        let mut roomier = centers.to_vec();
        roomier[center].capacity += Amount::ONE;
        // A capacity that is already the largest allowed cannot be tried.
        let Ok(roomier) = Problem::new(problem.amounts().to_vec(), roomier) else {
            return Ok(savings[center]);
        };
        let plan = lbdd::solve_from(Some(prices), &roomier, costs, quiet)?;
        let saved = optimum.objective(problem).unwrap_or_default()
            - plan.objective(&roomier).unwrap_or_default();
        Ok(if plan.unserved() < optimum.unserved() {
            Saving::ServesMore
        } else {
            Saving::Of(Cost::from_milli(((saved.micro() + 500) / 1000) as i64))
        })
    };
    let tried: Vec<Saving> = doubtful.par_iter().map(trial).collect::<Result<_, Error>>()?;
    doubtful.into_iter().zip(tried).for_each(|(center, saving)| savings[center] = saving);
    Ok(savings)
}
