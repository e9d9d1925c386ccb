//! From the multipliers of a table's rows to those of the real points.

use catchment_lbdd::{Cost, CostSource, Offer, Question};

use crate::bound::PER_THOUSANDTH;
use crate::groups::Groups;
use crate::instance::{ScoredPlan, SiteInstance};
use crate::relaxation::PER_UNSERVED;
use crate::table::{Fidelity, GroupedCosts};
use crate::task::Proof;

/// The same proof, with multipliers by point.
pub(crate) fn on_points(
    instance: &SiteInstance,
    table: &GroupedCosts,
    proof: &Proof,
    solved: &ScoredPlan,
) -> Proof {
    let groups = &table.groups;
    let for_cost = match table.fidelity {
        Fidelity::Approximate => {
            fitted(instance, groups, &proof.for_cost, &solved.prices, solved.score.unserved)
        }
        _ => copied(groups, &proof.for_cost, highest(&proof.for_cost)),
    };
    Proof { for_served: copied(groups, &proof.for_served, PER_UNSERVED), for_cost, ..*proof }
}

/// Gives each point its group's multiplier, and points in no group that of `others`.
fn copied(groups: &Groups, by_row: &[f64], others: f64) -> Vec<f64> {
    if by_row.is_empty() {
        return Vec::new();
    }
    groups.of_point.iter().map(|group| group.map_or(others, |it| by_row[it as usize])).collect()
}

/// The highest of `multipliers`, which an unserved person must have for a bound to lose nothing.
fn highest(multipliers: &[f64]) -> f64 {
    multipliers.iter().copied().fold(0.0, f64::max)
}

/// Places each point's multiplier between its two cheapest centers at `prices` as its group's lies
/// between their means. The bound then loses nothing at those centers, and little at others.
pub(crate) fn fitted(
    instance: &SiteInstance,
    groups: &Groups,
    by_row: &[f64],
    prices: &[Option<Cost>],
    unserved: i64,
) -> Vec<f64> {
    let ceiling = highest(by_row);
    let mut multipliers = copied(groups, by_row, ceiling);
    if multipliers.is_empty() {
        return multipliers;
    }
    let mut question = Question::new(&[], 2);
    question.prices = prices.to_vec();
    let lists = instance.costs.cheapest(&question, &instance.points());
    let priced = |point: usize, rank: usize| {
        let offers = lists.get(point);
        let offer = offers.get(rank).or(offers.first())?;
        Some((offer.cost() + prices[offer.center().index()]?).milli() as f64)
    };
    let means = [0, 1].map(|rank| groups.means(instance, |point| priced(point, rank)));
    let is_capped = unserved > instance.people - instance.reachable_people();
    for (point, multiplier) in multipliers.iter_mut().enumerate() {
        let Some(group) = groups.of_point[point].map(|group| group as usize) else { continue };
        let own = [0, 1].map(|rank| priced(point, rank));
        let (Some(first), Some(second)) = (means[0][group], means[1][group]) else { continue };
        let [Some(own_first), Some(own_second)] = own else { continue };
        if is_capped && *multiplier >= ceiling {
            continue;
        }
        let between = ((*multiplier - first) / (second - first).max(1.0)).clamp(0.0, 1.0);
        *multiplier += (1.0 - between) * (own_first - first) + between * (own_second - second);
        if is_capped {
            *multiplier = multiplier.min(ceiling);
        }
    }
    let ceiling = highest(&multipliers);
    let outside = multipliers.iter_mut().zip(&groups.of_point).filter(|it| it.1.is_none());
    outside.for_each(|(multiplier, _)| *multiplier = ceiling);
    multipliers
}

/// What each point pays in `solved`. For that one plan, no multipliers prove more.
pub(crate) fn payments(instance: &SiteInstance, solved: &ScoredPlan) -> Vec<f64> {
    let mut question = Question::new(&[], 1);
    question.prices.clone_from(&solved.prices);
    let lists = instance.costs.cheapest(&question, &instance.points());
    let paid = |offers: &[Offer]| {
        let offer = offers.first()?;
        Some(offer.cost() + solved.prices[offer.center().index()]?)
    };
    let mut people: Vec<_> = lists.iter().map(paid).zip(instance.amounts).collect();
    let payments = people.iter().map(|point| point.0).collect::<Vec<_>>();
    // The cheapest people are the ones served.
    people.retain(|point| point.0.is_some());
    people.sort_unstable();
    let mut left = instance.people - solved.score.unserved;
    let last_served = people.iter().find(|point| {
        left -= point.1.milli();
        left <= 0
    });
    let ceiling = last_served.and_then(|point| point.0).unwrap_or_default().max(Cost::ZERO);
    payments.iter().map(|paid| paid.unwrap_or(ceiling).min(ceiling).milli() as f64).collect()
}

/// The mean multiplier of each group.
pub(crate) fn by_row(instance: &SiteInstance, groups: &Groups, by_point: &[f64]) -> Vec<f64> {
    if by_point.is_empty() {
        return Vec::new();
    }
    let means = groups.means(instance, |point| Some(by_point[point]));
    means.into_iter().map(Option::unwrap_or_default).collect()
}

pub(crate) fn in_millionths(multipliers: &[f64]) -> Vec<i64> {
    multipliers.iter().map(|it| (it * PER_THOUSANDTH as f64 + 0.5).floor() as i64).collect()
}
