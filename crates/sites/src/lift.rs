//! From the multipliers of a table's rows to those of the real points.

use catchment_lbdd::{CostSource, Question};

use crate::bound::PER_THOUSANDTH;
use crate::groups::Groups;
use crate::instance::{Instance, Solved};

/// Gives each point its group's multiplier, and points in no group that of `others`.
pub(crate) fn copied(groups: &Groups, by_row: &[f64], others: f64) -> Vec<f64> {
    if by_row.is_empty() {
        return Vec::new();
    }
    groups.of_point.iter().map(|group| group.map_or(others, |it| by_row[it as usize])).collect()
}

/// The highest of `multipliers`, which an unserved person must have for a bound to lose nothing.
pub(crate) fn highest(multipliers: &[f64]) -> f64 {
    multipliers.iter().copied().fold(0.0, f64::max)
}

/// Places each point's multiplier between its two cheapest priced centers in `solved` as its
/// group's lies between their means. The bound then loses nothing at those centers, and little at
/// others.
pub(crate) fn fitted(
    instance: &Instance,
    groups: &Groups,
    by_row: &[f64],
    solved: &Solved,
) -> Vec<f64> {
    let ceiling = highest(by_row);
    let mut multipliers = copied(groups, by_row, ceiling);
    if multipliers.is_empty() {
        return multipliers;
    }
    let mut question = Question::new(&[], 2);
    question.prices.clone_from(&solved.prices);
    let lists = instance.costs.cheapest(&question, &instance.points());
    let priced = |point: usize, rank: usize| {
        let offers = lists.get(point);
        let offer = offers.get(rank).or(offers.first())?;
        Some((offer.cost() + solved.prices[offer.center().index()]?).milli() as f64)
    };
    let means = [0, 1].map(|rank| groups.means(instance, |point| priced(point, rank)));
    let is_capped = solved.score.unserved > instance.people - instance.reachable_people();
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

/// The multipliers of the points that have rows in a table of single points.
pub(crate) fn by_row(singles: &Groups, by_point: &[f64]) -> Vec<f64> {
    let points = by_point.iter().zip(&singles.of_point);
    points.filter(|point| point.1.is_some()).map(|point| *point.0).collect()
}

pub(crate) fn in_millionths(multipliers: &[f64]) -> Vec<i64> {
    multipliers.iter().map(|it| (it * PER_THOUSANDTH as f64 + 0.5).floor() as i64).collect()
}
