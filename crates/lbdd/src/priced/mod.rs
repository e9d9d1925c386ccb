//! The fast solver: the paper's idea, with prices.
//!
//! **Invariant.** Every point sits at its cheapest priced candidate, and every center's price lies
//! between the marginal costs around its *intake*. Prices make each edge of Γmin non-negative, so
//! Dijkstra finds the cheapest chain of transfers from a center whose load differs from its intake
//! to one that can absorb the difference. Moving prices by the distances keeps the invariant.
//!
//! **Why it ends optimal.** Each chain lessens the imbalance, and with none left the invariant is
//! the certificate, over the candidates. The cost source then names the points that have a cheaper
//! center elsewhere. They gain candidates, which are never taken away, until there is no such point.
//!
//! **Why it is fast.** Starting prices come from a quarter of the points, recursively, so little
//! imbalance is left to repair.

mod market;
mod sample;
mod search;
mod transfers;

use market::Market;
use sample::Sample;

use crate::curve::Curve;
use crate::problem::meet_min_loads;
use crate::splits::cancel_cycles;
use crate::{Allotment, Amount, Center, Cost, CostSource, Error, Problem, Question, Share};

/// Finds a plan that serves as many people as possible at the least travel plus penalties.
///
/// Fewer points than there are centers are split between centers, and whole amounts and capacities
/// give a whole plan. The result does not depend on the number of threads.
///
/// # Errors
/// If `costs` has other dimensions than `problem`, or a minimum load cannot be met.
pub fn solve(problem: &Problem, costs: &dyn CostSource) -> Result<Allotment, Error> {
    problem.fits(costs)?;
    let centers = problem.centers();
    let sample = Sample::of(problem.amounts());
    let mut market = optimum(&sample, centers, costs);
    meet_min_loads(centers, market.loads())?;
    let prices = market.least_prices(costs);
    let mut plan = Allotment::proven(market.shares(), prices, centers);
    drop(market);
    cancel_cycles(&mut plan.shares, centers.len());
    seat_empty_points(&mut plan, problem, costs);
    Ok(plan)
}

/// Optimal shares and raw prices, for amounts and minimum loads that are known to be feasible.
pub(crate) fn solve_feasible(
    amounts: &[Amount],
    centers: &[Center],
    costs: &dyn CostSource,
) -> (Vec<Share>, Vec<Cost>) {
    let sample = Sample::of(amounts);
    let market = optimum(&sample, centers, costs);
    (market.shares(), market.prices().to_vec())
}

/// Gives each point without people the center that a newcomer there would get.
pub(crate) fn seat_empty_points(plan: &mut Allotment, problem: &Problem, costs: &dyn CostSource) {
    let mut empty = problem.points();
    empty.retain(|point| problem.amounts()[point.index()] == Amount::ZERO);
    if !empty.is_empty() {
        let best = costs.cheapest(&Question::new(&plan.prices, 1), &empty);
        let share =
            |(&point, best): (_, &[_])| Share::new(point, Amount::ZERO, best.first().copied());
        plan.shares.extend(empty.iter().zip(best.iter()).map(share));
        plan.shares.sort_by_key(|share| share.demand);
    }
}

fn optimum<'a>(sample: &'a Sample, centers: &[Center], costs: &dyn CostSource) -> Market<'a> {
    let mut market = rough_market(sample, centers, costs);
    while market.grain() > 1 && centers.iter().any(|center| center.penalty.step() > Cost::ZERO) {
        market.balance();
        market.set_grain(market.grain() / 4);
    }
    market.clear(costs, 0);
    market
}

/// A market for `sample`, seated by the prices of a smaller one but not yet balanced.
fn rough_market<'a>(sample: &'a Sample, centers: &[Center], costs: &dyn CostSource) -> Market<'a> {
    const CANDIDATES: usize = 3;
    const CANDIDATES_AMONG_TIES: usize = 6;
    // With no prices to go by, a point may end up far down its list.
    const FIRST_CANDIDATES: usize = 8;

    let open = |prices: &[Cost], width| {
        let mut curves = Curve::with_overflow(centers);
        curves.iter_mut().for_each(|curve| curve.grain = sample.grain());
        Market::open(sample, curves, &Question::new(prices, width), costs)
    };
    if sample.len() <= (8 * centers.len()).max(32) {
        let mut market = open(&vec![Cost::ZERO; centers.len()], FIRST_CANDIDATES);
        market.stride = search::FAR;
        return market;
    }
    let quarter = sample.quarter();
    let mut rough = rough_market(&quarter, centers, costs);
    rough.clear(costs, quarter.len() / 100);
    let width = if rough.is_full_of_ties() { CANDIDATES_AMONG_TIES } else { CANDIDATES };
    let prices = rough.prices().to_vec();
    drop(rough);
    open(&prices, width)
}
