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

mod assignment;
mod at_rest;
mod candidates;
mod few_points;
mod queue;
mod sample;
mod search;
mod seats;
mod start;
mod supply;
mod transfers;

use assignment::Assignment;
use catchment_units::{Cancelled, Watch};
use few_points::{FewPoints, RawOptimum};
use sample::Sample;
use start::StartPrices;
use supply::Supply;

use crate::curve::Curve;
use crate::problem::meet_min_loads;
use crate::splits::cancel_cycles;
use crate::twins::Twins;
use crate::{
    Allotment, Amount, Center, Cost, CostSource, DemandId, Error, Problem, Question, Share,
    Shortlists,
};

/// Up to this many offers per point, it is quickest to make them all candidates.
const MOST_OFFERS_AT_ONCE: usize = 10;

/// Finds a plan that serves as many people as possible at the least travel plus penalties.
///
/// Fewer points than there are centers are split between centers, and whole amounts and capacities
/// give a whole plan. The result does not depend on the number of threads.
///
/// # Errors
/// If `costs` has other dimensions than `problem`, or a minimum load cannot be met.
pub fn solve(problem: &Problem, costs: &dyn CostSource) -> Result<Allotment, Error> {
    solve_from(None, problem, costs, Watch::NONE)
}

/// As [`solve`], starting from the `prices` of a similar problem if there is one. Any prices lead to
/// the optimum, and the nearer they are to its own, the sooner.
///
/// # Errors
/// As [`solve`], if there is not one price per center, or if `watch` stops it.
pub fn solve_from(
    prices: Option<&[Cost]>,
    problem: &Problem,
    costs: &dyn CostSource,
    watch: Watch,
) -> Result<Allotment, Error> {
    // Within the pool, the many short parallel steps need not wake a thread each.
    rayon::scope(|_| solve_in_pool(prices, problem, costs, watch))
}

fn solve_in_pool(
    prices: Option<&[Cost]>,
    problem: &Problem,
    costs: &dyn CostSource,
    watch: Watch,
) -> Result<Allotment, Error> {
    problem.fits(costs)?;
    let centers = problem.centers();
    prices.map_or(Ok(()), |prices| Error::unless_equal("prices", centers.len(), prices.len()))?;
    let twins = Twins::with_one_curve(costs, centers);
    let (shares, prices) = if twins.follower_count() < centers.len() / 2
        && let Some(few) = FewPoints::new(problem.amounts(), centers, costs)
        && let Some((shares, prices)) = few.solve(by_assignment, watch)?
    {
        let least = few.least_prices(&shares, &prices);
        (shares, least)
    } else {
        with_least_prices(prices, problem, &twins, watch)?
    };
    let mut plan = Allotment::proven(shares, prices, centers);
    if centers.iter().any(|center| center.min_load > Amount::ZERO) {
        meet_min_loads(centers, plan.loads())?;
    }
    cancel_cycles(&mut plan.shares, centers.len());
    seat_empty_points(&mut plan, problem, costs);
    Ok(plan)
}

/// Optimal shares, and the least prices unless a minimum load is not met.
fn with_least_prices(
    prices: Option<&[Cost]>,
    problem: &Problem,
    twins: &Twins,
    watch: Watch,
) -> Result<RawOptimum, Cancelled> {
    let centers = problem.centers();
    let curves = twins.curves(centers);
    let sample = Sample::of(problem.amounts());
    let (supply, first_half) = (Supply::Asked(twins), watch.part(0.0, 0.5));
    let start = match prices {
        Some(prices) => {
            let in_range = |price: &Cost| *price.clamp(&Cost::ZERO, &Cost::MAX);
            StartPrices::at(prices.iter().map(in_range).collect())
        }
        None => StartPrices::rough(&sample, &curves, supply, first_half)?,
    };
    let at_rest = || at_rest::settle(&sample, &curves, twins, &start.prices);
    let (mut shares, mut prices) = match start.is_mostly_tied.then(at_rest).flatten() {
        Some(solved) => solved,
        None => {
            let opened = start.open(&sample, &curves, supply);
            let mut assignment = optimum(opened, centers, watch.part(0.5, 1.0))?;
            let is_short =
                assignment.loads().zip(&curves).any(|(load, curve)| load < curve.center.min_load);
            let prices =
                if is_short { assignment.prices().to_vec() } else { assignment.least_prices() };
            (assignment.shares(), prices)
        }
    };
    twins.share_out(centers, &mut shares, &mut prices);
    Ok((shares, prices))
}

/// As [`solve`], for `lists` among which the minimum loads are known to be met.
pub fn solve_within(problem: &Problem, lists: &Shortlists) -> Allotment {
    let (shares, prices) = solve_feasible(problem.amounts(), problem.centers(), lists);
    let mut plan = Allotment::proven(shares, prices, problem.centers());
    seat_empty_points(&mut plan, problem, lists);
    plan
}

/// Optimal shares and raw prices, for amounts and minimum loads that are known to be feasible.
pub(crate) fn solve_feasible(
    amounts: &[Amount],
    centers: &[Center],
    costs: &dyn CostSource,
) -> (Vec<Share>, Vec<Cost>) {
    let few = FewPoints::new(amounts, centers, costs);
    let solved = few.and_then(|few| few.solve(by_assignment, Watch::NONE).transpose());
    solved
        .unwrap_or_else(|| by_assignment(amounts, centers, costs, Watch::NONE))
        .expect("nobody can stop an unwatched search")
}

/// As [`solve_feasible`], where everyone can be seated among the `lists`.
pub(crate) fn seat_everyone(
    amounts: &[Amount],
    centers: &[Center],
    lists: &Shortlists,
) -> RawOptimum {
    let is_wide = lists.offer_count() > MOST_OFFERS_AT_ONCE * amounts.len();
    if is_wide && FewPoints::new(amounts, centers, lists).is_some() {
        return solve_feasible(amounts, centers, lists);
    }
    let supply = if is_wide { Supply::Ample(lists) } else { Supply::Complete(lists) };
    by_supply(amounts, centers, supply, Watch::NONE).expect("nobody can stop an unwatched search")
}

fn by_assignment(
    amounts: &[Amount],
    centers: &[Center],
    costs: &dyn CostSource,
    watch: Watch,
) -> Result<RawOptimum, Cancelled> {
    by_supply(amounts, centers, Supply::Asked(costs), watch)
}

fn by_supply(
    amounts: &[Amount],
    centers: &[Center],
    supply: Supply,
    watch: Watch,
) -> Result<RawOptimum, Cancelled> {
    let sample = Sample::of(amounts);
    let curves: Vec<Curve> = centers.iter().map(Curve::new).collect();
    let start = StartPrices::rough(&sample, &curves, supply, watch.part(0.0, 0.5))?;
    let assignment = optimum(start.open(&sample, &curves, supply), centers, watch.part(0.5, 1.0))?;
    Ok((assignment.shares(), assignment.prices().to_vec()))
}

/// Gives each point without people the center that a newcomer there would get.
pub(crate) fn seat_empty_points(plan: &mut Allotment, problem: &Problem, costs: &dyn CostSource) {
    let points = DemandId::all(problem.amounts().len()).zip(problem.amounts());
    let empty: Vec<_> = points.filter(|point| *point.1 == Amount::ZERO).map(|it| it.0).collect();
    if !empty.is_empty() {
        let best = costs.cheapest(&Question::new(&plan.prices, 1), &empty);
        let share =
            |(&point, best): (_, &[_])| Share::new(point, Amount::ZERO, best.first().copied());
        plan.shares.extend(empty.iter().zip(best.iter()).map(share));
        plan.shares.sort_by_key(|share| share.demand);
    }
}

fn optimum<'a>(
    mut assignment: Assignment<'a>,
    centers: &[Center],
    watch: Watch,
) -> Result<Assignment<'a>, Cancelled> {
    while assignment.grain() > 1 && centers.iter().any(|center| center.penalty.step() > Cost::ZERO)
    {
        watch.reached(0.0)?;
        assignment.balance();
        assignment.set_grain(assignment.grain() / 4);
    }
    assignment.clear(0, watch)?;
    Ok(assignment)
}
