//! The best whole plan of a very small problem, by dynamic programming over sets of points.
//!
//! Center by center, it finds the best way to seat exactly each set at the centers so far.

use catchment_lbdd::{Amount, CenterId, Total, lower_bound};
use catchment_units::{Cancelled, Watch};

use crate::choices::Choices;
use crate::seating::{Score, Seating};

pub(crate) const MOST_POINTS: usize = 18;
/// The most pairs of sets that it compares, which takes about a second.
const MOST_WORK: u64 = 600_000_000;
/// The most sets times centers, for which it keeps a table.
const MOST_CELLS: usize = 1 << 23;

/// A cost, and then the people who are moved, counted twice, or lose their place.
type SubsetCost = (Total, Amount);

/// The plan that serves most, then costs least, then is closest to `homes`. Returns `None` if the
/// problem is too large, or no plan meets the minimum loads. A `known` plan saves work.
pub(crate) fn best_plan<'a>(
    choices: &'a Choices<'a>,
    homes: &[Option<CenterId>],
    known: Score,
    watch: Watch,
) -> Result<Option<Seating<'a>>, Cancelled> {
    let points: Vec<usize> =
        (0..choices.points()).filter(|&it| choices.people(it) > Amount::ZERO).collect();
    let centers = choices.problem.centers().len();
    if points.len() > MOST_POINTS
        || centers << points.len() > MOST_CELLS
        || !choices.measures.is_empty()
    {
        return Ok(None);
    }
    let margin = margin(choices, known);
    let intakes: Vec<_> = CenterId::all(centers)
        .map(|center| intakes(choices, &points, homes, center, margin))
        .collect();
    let pairs = intakes
        .iter()
        .skip(1)
        .flatten()
        .map(|it| 1u64 << (points.len() as u32 - it.0.count_ones()));
    if pairs.sum::<u64>() > MOST_WORK {
        return Ok(None);
    }

    let everyone = (1usize << points.len()) - 1;
    let mut best: Vec<Option<SubsetCost>> = vec![None; everyone + 1];
    best[0] = Some(SubsetCost::default());
    let mut taken = vec![vec![0u32; everyone + 1]; centers];
    for (center, intakes) in intakes.iter().enumerate() {
        watch.reached(center as f64 / centers as f64)?;
        let seated =
            (0..=everyone).filter(|&set| best[set].is_some()).fold(0, |all, set| all | set);
        let mut next = vec![None; everyone + 1];
        for &(intake, (cost, moved)) in intakes {
            for others in subsets_of(seated & !intake) {
                let Some(before) = best[others] else { continue };
                let value = (before.0 + cost, before.1 + moved);
                if next[others | intake].is_none_or(|rival| value < rival) {
                    next[others | intake] = Some(value);
                    taken[center][others | intake] = intake as u32;
                }
            }
        }
        best = next;
    }

    let rank = |set: usize| {
        let (cost, moved) = best[set]?;
        let left_out = || members(&points, everyone & !set);
        let unserved: Amount = left_out().map(|point| choices.people(point)).sum();
        let lost: Amount =
            left_out().filter(|&it| homes[it].is_some()).map(|it| choices.people(it)).sum();
        Some((unserved, cost, moved + lost, set))
    };
    let Some((.., mut set)) = (0..=everyone).filter_map(rank).min() else { return Ok(None) };
    let mut seats = vec![None; choices.points()];
    for center in (0..centers).rev() {
        let intake = taken[center][set] as usize;
        members(&points, intake).for_each(|point| seats[point] = Some(CenterId::new(center)));
        set ^= intake;
    }
    Ok(Some(Seating::new(choices, |point| seats[point])))
}

/// How far above the lower bound the best plan can be, if the `known` one serves as many as any can.
fn margin(choices: &Choices, known: Score) -> Option<Total> {
    let Choices { problem, optimum, lists, .. } = choices;
    let serves_most = known.breach == Amount::ZERO && known.unserved == optimum.unserved();
    let served = serves_most.then(|| problem.total() - known.unserved)?;
    Some(known.cost - lower_bound(problem, lists, optimum.prices(), served)?)
}

/// The sets that `center` can take. Those whose regret at the prices exceeds `margin` are left out.
fn intakes(
    choices: &Choices,
    points: &[usize],
    homes: &[Option<CenterId>],
    center: CenterId,
    margin: Option<Total>,
) -> Vec<(usize, SubsetCost)> {
    #[derive(Clone, Copy, Default)]
    struct Intake {
        set: usize,
        load: Amount,
        travel: Total,
        regret: Total,
        moved: Amount,
    }
    let rules = &choices.problem.centers()[center.index()];
    let prices = choices.optimum.prices();
    let mut intakes = vec![Intake::default()];
    for (bit, &point) in points.iter().enumerate() {
        let Some(offer) = choices.offer(point, center) else { continue };
        let people = choices.people(point);
        let least =
            choices.lists.get(point).iter().map(|it| it.priced(prices)).min().unwrap_or_default();
        let is_move = homes[point].is_some_and(|home| home != center);
        for index in 0..intakes.len() {
            let mut larger = intakes[index];
            larger.set |= 1 << bit;
            larger.load += people;
            larger.travel += people * offer.cost();
            larger.regret += people * (offer.priced(prices) - least);
            larger.moved += if is_move { people + people } else { Amount::ZERO };
            if rules.limit().is_none_or(|limit| larger.load <= limit)
                && margin.is_none_or(|margin| larger.regret <= margin)
            {
                intakes.push(larger);
            }
        }
    }
    let valued = |it: Intake| Some((it.set, (it.travel + rules.penalty_at(it.load)?, it.moved)));
    intakes.into_iter().filter(|it| it.load >= rules.min_load).filter_map(valued).collect()
}

fn subsets_of(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |subset| Some(subset.checked_sub(1)? & set))
}

fn members(points: &[usize], set: usize) -> impl Iterator<Item = usize> {
    points.iter().enumerate().filter(move |(bit, _)| set >> bit & 1 == 1).map(|(_, &point)| point)
}
