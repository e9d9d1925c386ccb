//! The search for a plan that sends each point to one center.
//!
//! It rounds the optimum and repairs the loads by chains. If points are so large that this leaves a
//! gap, it also anneals. Every point that leaves its center in the optimum pays a small toll, so that
//! the zones are not speckled for next to nothing.

use catchment_lbdd::solve_within;
use catchment_lbdd::{Amount, CenterId, Cost, DemandId, Preference, break_ties};
use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::anneal::{Annealer, Schedule};
use crate::chains::Chains;
use crate::choices::{Choices, main_centers};
use crate::earlier::ChangeRanking;
use crate::graph::AdjacencyGraph;
use crate::level::{Draft, Level};
use crate::moves::Freedom;
use crate::seating::{Score, Seating};
use crate::{exchange, subsets};

/// The toll on a point, as a share of the optimum's objective.
const TOLL: f64 = 5e-6;
/// A plan that is within this share of the optimum, in cost and in people served, is not annealed.
const CLOSE_ENOUGH: f64 = 1e-3;
/// In a problem with more points, chains move only those nearest to a tie: so many per pair of centers.
const FEW_POINTS: usize = 2000;
const MOVERS_PER_PAIR: usize = 32;
/// With so many points for each center, annealing does not beat the chains.
const SMALL_POINTS: usize = 40;
/// Points times sweeps of all annealings, and the sweeps of each.
const WORK: usize = 6_000_000;
const SWEEPS: usize = 1500;
const MOST_ANNEALINGS: usize = 32;
const HEAT: f64 = 0.3;
const ROUNDS_OF_CHAINS: usize = 40;
/// Among many points, a round that closes a smaller share of the gap counts as one that finds nothing.
const SLIGHT: f64 = 0.01;

/// A plan, by the center of each point.
type Centers = Vec<Option<CenterId>>;

/// The best plan found. It is no worse than one that keeps the `homes`.
pub(crate) fn search(
    choices: &Choices,
    homes: &[Option<CenterId>],
    preference: Option<Preference>,
    watch: Watch,
) -> Result<Centers, Cancelled> {
    let mut plans = match by_exchanges_alone(choices, watch.part(0.0, 0.2))? {
        Some(plan) => vec![plan],
        None => by_all_means(choices, preference, watch.part(0.2, 1.0))?,
    };
    if homes.iter().any(Option::is_some) {
        plans.insert(0, staying(choices, homes).centers());
    }
    Ok(plans
        .into_iter()
        .min_by_key(|plan| Seating::new(choices, |it| plan[it]).score())
        .unwrap_or_default())
}

/// With measures, chains take far longer than exchanges and gain next to nothing, unless those leave
/// a rule broken or someone unserved.
fn by_exchanges_alone(choices: &Choices, watch: Watch) -> Result<Option<Centers>, Cancelled> {
    if choices.measures.is_empty() || !(exchange::TINY + 1..=FEW_POINTS).contains(&choices.points())
    {
        return Ok(None);
    }
    let plan = exchange::search(&staying(choices, &choices.favourites), watch)?;
    let seating = Seating::new(choices, |point| plan[point]);
    let Score { breach, imbalance, .. } = seating.score();
    Ok((breach == Amount::ZERO && imbalance == 0 && seating.waiting().is_empty()).then_some(plan))
}

fn by_all_means(
    choices: &Choices,
    preference: Option<Preference>,
    watch: Watch,
) -> Result<Vec<Centers>, Cancelled> {
    let least = choices.least;
    let tolled = choices.charged(|point, center| {
        let toll = Cost::from_f64(TOLL * least.to_f64() / choices.people(point).to_f64());
        if choices.favourites[point] == Some(center) {
            Cost::ZERO
        } else {
            toll.unwrap_or(Cost::MAX_TRIP)
        }
    });
    let slight = if choices.points() > FEW_POINTS { SLIGHT } else { 0.0 };
    let search = WholeSearch { choices: &tolled, preference, slight };
    let mut best = search.repair(&choices.favourites, 0, watch.part(0.0, 0.2))?;

    let excess = best.score()
        - Score { unserved: choices.optimum.unserved(), cost: least, ..Score::default() };
    // Among many points, some sliver of room nearly always stays empty.
    let spared = if choices.points() > FEW_POINTS { choices.problem.total().to_f64() } else { 0.0 };
    let are_small = choices.measures.is_empty()
        && choices.points() > FEW_POINTS.max(SMALL_POINTS * choices.problem.centers().len());
    let is_close = excess.breach == Amount::ZERO
        && excess.imbalance == 0
        && excess.unserved.to_f64() <= CLOSE_ENOUGH * spared
        && (are_small || excess.cost.to_f64() <= CLOSE_ENOUGH * least.to_f64());
    if !is_close && (choices.measures.is_empty() || choices.points() > FEW_POINTS) {
        let annealed = search.anneal(&best, watch.part(0.2, 1.0))?;

        best = annealed
            .into_iter()
            .fold(best, |one, other| std::cmp::min_by_key(one, other, Seating::score));
    }
    let mut plans = vec![best.centers()];
    let is_puzzle = !is_close && choices.points() > subsets::MOST_POINTS;
    if (is_puzzle || !choices.measures.is_empty()) && choices.points() <= FEW_POINTS {
        // Among few points, the toll would hide the best plan.
        let exact = WholeSearch { choices, ..search };
        let found =
            exact.exchange(&Seating::new(choices, |it| plans[0][it]), watch.part(0.3, 1.0))?;
        plans.push(found.centers());
    }
    Ok(plans)
}

/// The plan that `judge` ranks first.
pub(crate) fn search_after(
    choices: &Choices,
    judge: &ChangeRanking,
    preference: Option<Preference>,
    watch: Watch,
) -> Result<Centers, Cancelled> {
    let stay = staying(choices, judge.homes);
    if judge.rank(&stay) <= judge.best_possible() {
        return Ok(stay.centers());
    }
    let charged = judge.charged();
    let Choices { problem, lists, .. } = &charged;
    let is_measured = !choices.measures.is_empty();
    let rounded = if is_measured {
        choices.favourites.clone()
    } else {
        let target =
            break_ties(problem, lists, solve_within(problem, lists), preference.as_slice());
        main_centers(target.shares(), choices.points())
    };

    let search = WholeSearch { choices: &charged, preference, slight: 0.0 };
    let mut plans = vec![
        search.repair(&stay.centers(), 0, watch.part(0.0, 0.1))?,
        search.repair(&rounded, 0, watch.part(0.1, 0.2))?,
    ];
    if choices.points() <= FEW_POINTS && is_measured {
        plans.push(search.exchange(&plans[0], watch.part(0.2, 1.0))?);
    } else if choices.points() <= FEW_POINTS || is_measured {
        plans.extend(search.anneal(&plans[usize::from(!is_measured)], watch.part(0.2, 1.0))?);
    }
    let best = [&stay].into_iter().chain(&plans).min_by_key(|plan| judge.rank(plan));
    Ok(best.unwrap_or(&stay).centers())
}

/// The plan in which everyone who can stays at home, and the others go where there is room.
fn staying<'a>(choices: &'a Choices<'a>, homes: &[Option<CenterId>]) -> Seating<'a> {
    let mut seating = Seating::new(choices, |point| homes[point]);
    seating.evict_beyond_limits();
    seating.fill(|_, _| true);
    seating
}

struct WholeSearch<'a> {
    choices: &'a Choices<'a>,
    preference: Option<Preference<'a>>,
    /// As for [`Chains::improve`].
    slight: f64,
}

impl<'a> WholeSearch<'a> {
    fn repair(
        &self,
        start: &[Option<CenterId>],
        seed: u64,
        watch: Watch,
    ) -> Result<Seating<'a>, Cancelled> {
        let mut seating = Seating::new(self.choices, |point| start[point]);
        let movers = self.movers(&seating);
        let freedom = Freedom::Points(&movers, self.preference);
        let random = &mut fastrand::Rng::with_seed(seed);
        Chains { seating: &mut seating, freedom, random }.improve(
            ROUNDS_OF_CHAINS,
            self.slight,
            watch,
        )?;
        Ok(seating)
    }

    /// The best plan that exchanges lead to from `start`.
    fn exchange(&self, start: &Seating, watch: Watch) -> Result<Seating<'a>, Cancelled> {
        self.repair(&exchange::search(start, watch)?, 0, watch.part(1.0, 1.0))
    }

    /// The points that chains may move.
    fn movers(&self, seating: &Seating) -> Vec<usize> {
        let choices = self.choices;
        let points = (0..choices.points()).filter(|&point| choices.people(point) > Amount::ZERO);
        if choices.points() <= FEW_POINTS {
            return points.collect();
        }
        let mut pairs: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for point in points {
            let own = seating.offer(point);
            let dislike =
                |center| self.preference.map_or(Cost::ZERO, |it| it(DemandId::new(point), center));
            let own_dislike = dislike(seating.center(point));
            let offers = choices.lists.get(point).iter().take(4).copied().map(Some);
            for seat in offers.chain([None]).filter(|&seat| seat != own) {
                let [from, to] = [own, seat].map(|seat| seat.map(|offer| offer.center()));
                let [before, after] =
                    [own, seat].map(|seat| seat.map_or(Cost::ZERO, |it| it.cost()));
                pairs.entry((from, to)).or_default().push((
                    after - before,
                    dislike(to) - own_dislike,
                    point,
                ));
            }
        }
        let mut movers = Vec::new();
        for mut moves in pairs.into_values() {
            moves.sort_unstable();
            movers.extend(moves.iter().take(MOVERS_PER_PAIR).map(|step| step.2));
        }
        movers.sort_unstable();
        movers.dedup();
        movers
    }

    /// The plans of several annealings from `start`. Each point is an island, free to join any zone.
    fn anneal(&self, start: &Seating, watch: Watch) -> Result<Vec<Seating<'a>>, Cancelled> {
        let choices = self.choices;
        let points = choices.points();
        let roots = vec![None; choices.problem.centers().len()];
        let level = Level::new(choices, AdjacencyGraph::new(points, std::iter::empty(), roots));
        let first_choice = |point| level.fares(point).first().map(|fare| fare.0);
        let draft = Draft {
            zones: (0..points)
                .map(|it| start.center(it).or(first_choice(it)).unwrap_or_default())
                .collect(),
            served: (0..points).map(|point| start.center(point).is_some()).collect(),
        };
        let count = (WORK / SWEEPS / points).clamp(2, MOST_ANNEALINGS);
        let sweeps = (WORK / count / points).min(40 * points).clamp(40, SWEEPS);
        let anneal = |seed: usize| {
            let watch = watch.part(seed as f64 / count as f64, (seed + 1) as f64 / count as f64);
            let mut annealer = Annealer::new(choices, seed as u64);
            let schedule = Schedule::for_large_points(sweeps, HEAT, &mut annealer.random);
            let Draft { zones, served } =
                annealer.anneal(&level, draft.clone(), schedule, watch.part(0.0, 0.9))?;
            let centers: Vec<_> =
                zones.into_iter().zip(served).map(|(zone, is)| is.then_some(zone)).collect();
            self.repair(&centers, seed as u64, watch.part(0.9, 1.0))
        };
        (0..count).into_par_iter().map(anneal).collect()
    }
}
