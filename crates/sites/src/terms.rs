//! A center's marginal cost over its load, as the search sees it. All numbers are thousandths, and
//! their products millionths.

use std::collections::HashMap;
use std::sync::Arc;

use catchment_lbdd::{Amount, Penalty};

use crate::variants::SiteVariants;

/// What an unserved person costs: more than any chain of transfers and penalties.
pub(crate) const UNSERVED: i64 = 1 << 56;
/// What each person costs that a minimum load lacks.
pub(crate) const SHORT: i64 = 2 * UNSERVED;
const ENDLESS: i64 = 1 << 60;

#[derive(Clone, Copy, Debug)]
struct Stair {
    /// The overload at which it starts.
    from: i64,
    rate: i64,
    /// The penalty at that overload.
    paid: i128,
}

/// How far a load can change in one direction at one rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LoadStep {
    pub rate: i64,
    pub room: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct LoadTerms {
    pub min_load: i64,
    pub capacity: i64,
    pub limit: i64,
    /// They never charge more than the true penalty. The first starts at zero.
    stairs: Arc<[Stair]>,
}

impl LoadTerms {
    /// The terms of every option, and whether all their stairs are the true ones.
    pub fn of_options(site_variants: &SiteVariants, people: i64) -> (Vec<Self>, bool) {
        let mut known = HashMap::new();
        let mut is_exact = true;
        let terms =
            site_variants.options.iter().zip(&site_variants.variants).map(|(option, variant)| {
                let penalty = &option.terms.penalty;
                is_exact &= penalty.step().milli() == 0 || people <= 1000 * TRUE_STAIRS;
                let stairs = known
                    .entry((penalty.to_string(), penalty.step()))
                    .or_insert_with(|| stairs(penalty, people));
                Self {
                    min_load: option.terms.min_load.milli(),
                    capacity: option.terms.capacity.milli().min(variant.places),
                    limit: variant.places,
                    stairs: stairs.clone(),
                }
            });
        (terms.collect(), is_exact)
    }

    /// From `min_load` to `limit` people, with no penalty.
    pub fn between(min_load: i64, limit: i64) -> Self {
        let stairs = Arc::new([Stair { from: 0, rate: 0, paid: 0 }]);
        Self { min_load, capacity: limit, limit, stairs }
    }

    /// The terms of the place where the unserved are counted.
    pub fn of_unserved() -> Self {
        let stairs = Arc::new([Stair { from: 0, rate: UNSERVED, paid: 0 }]);
        Self { min_load: 0, capacity: 0, limit: ENDLESS, stairs }
    }

    fn needed(&self) -> i64 {
        self.min_load.min(self.limit)
    }

    fn stair_index(&self, overload: i64) -> usize {
        self.stairs.partition_point(|stair| stair.from <= overload) - 1
    }

    /// A load under the minimum pays as the minimum does.
    #[inline]
    pub fn penalty(&self, load: i64) -> i128 {
        let overload = load.max(self.needed()) - self.capacity;
        if overload <= 0 {
            return 0;
        }
        let stair = self.stairs[self.stair_index(overload)];
        stair.paid + i128::from(overload - stair.from) * i128::from(stair.rate)
    }

    #[inline]
    pub fn shortfall(&self, load: i64) -> i64 {
        (self.min_load - load).max(0)
    }

    /// The rate, start and end of the range that holds the thousandth just above `load`.
    fn range(&self, load: i64) -> (i64, i64, i64) {
        if load < self.needed() {
            return (-SHORT, 0, self.needed());
        }
        if load < self.capacity {
            return (0, self.needed(), self.capacity);
        }
        let index = self.stair_index(load - self.capacity);
        let end = self.stairs.get(index + 1).map_or(ENDLESS, |next| self.capacity + next.from);
        let Stair { from, rate, .. } = self.stairs[index];
        (rate, self.needed().max(self.capacity + from), end.min(self.limit))
    }

    #[inline]
    pub fn above(&self, load: i64) -> Option<LoadStep> {
        let (rate, _, end) = (load < self.limit).then(|| self.range(load))?;
        Some(LoadStep { rate, room: end - load })
    }

    #[inline]
    pub fn below(&self, load: i64) -> Option<LoadStep> {
        let (rate, start, _) = (load > 0).then(|| self.range(load - 1))?;
        Some(LoadStep { rate, room: load - start })
    }

    /// The load whose rates are all under `gain`.
    #[inline]
    pub fn worth_filling(&self, gain: i64) -> i64 {
        if gain <= 0 {
            return if gain <= -SHORT { 0 } else { self.needed() };
        }
        let dear = self.stairs.partition_point(|stair| stair.rate < gain);
        let load = self.stairs.get(dear).map_or(ENDLESS, |stair| self.capacity + stair.from);
        load.clamp(self.needed(), self.limit)
    }
}

/// A rising penalty has a stair for each of the first people over capacity. Later stairs widen, and
/// follow its tangents, which takes off at most a ten-thousandth.
const TRUE_STAIRS: i64 = 100;

fn stairs(penalty: &Penalty, people: i64) -> Arc<[Stair]> {
    let mut stairs = vec![Stair { from: 0, rate: 0, paid: 0 }];
    let mut from = 0;
    let mut touched = Amount::ZERO;
    loop {
        let stretch = penalty.stretch(touched);
        let Some(rate) = stretch.rate else { break };
        let last = stairs[stairs.len() - 1];
        let paid = last.paid + i128::from(from - last.from) * i128::from(last.rate);
        stairs.pop_if(|last| last.from == from);
        stairs.push(Stair { from, rate: rate.milli(), paid });
        let Some(end) = stretch.until.filter(|end| end.milli() < people) else { break };
        let is_rising = penalty.step().milli() > 0;
        let skipped = if is_rising { end.milli() / 1000 / TRUE_STAIRS * 2 } else { 0 };
        let skipped = skipped.min((people - 1 - end.milli()) / 1000);
        touched = end + Amount::whole(skipped);
        from = end.milli() + 500 * skipped;
    }
    stairs.into()
}

/// A point's people, and what each of them would earn a center.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item<G> {
    pub gain: G,
    pub people: i64,
    pub point: u32,
}

/// How a center fills up with the items that earn it most.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CenterFill {
    /// This many items are taken whole. They come first, and the best of the others next.
    pub whole: usize,
    /// The people taken from that next item.
    pub part: i64,
    pub load: i64,
}

/// Reorders `items` as [`CenterFill`] says, in linear time.
pub(crate) fn fill<G: Copy + PartialOrd>(
    items: &mut [Item<G>],
    worth_filling: impl Fn(G) -> i64,
) -> CenterFill {
    let best_first = |a: &Item<G>, b: &Item<G>| {
        let by_gain = b.gain.partial_cmp(&a.gain).unwrap_or(std::cmp::Ordering::Equal);
        by_gain.then(a.point.cmp(&b.point))
    };
    let people = |items: &[Item<G>]| items.iter().map(|item| item.people).sum::<i64>();
    let all = people(items);
    if items.iter().all(|item| all <= worth_filling(item.gain)) {
        return CenterFill { whole: items.len(), part: 0, load: all };
    }
    let mut open = 0..items.len();
    let mut load = 0;
    let mut is_sorted = false;
    while !open.is_empty() {
        let middle = open.start + open.len() / 2;
        if open.len() > 16 {
            items[open.clone()].select_nth_unstable_by(middle - open.start, best_first);
        } else if !std::mem::replace(&mut is_sorted, true) {
            items[open.clone()].sort_unstable_by(best_first);
        }
        let with_better_half = load + people(&items[open.start..=middle]);
        if with_better_half <= worth_filling(items[middle].gain) {
            load = with_better_half;
            open.start = middle + 1;
        } else {
            open.end = middle;
        }
    }
    let part = items.get(open.start).map_or(0, |next| (worth_filling(next.gain) - load).max(0));
    CenterFill { whole: open.start, part, load: load + part }
}

#[cfg(test)]
mod tests {
    use catchment_lbdd::Cost;

    use super::*;

    #[test]
    fn wide_stairs_stay_just_under_a_rising_penalty() {
        let penalty = Penalty::rising(Cost::whole(3), Cost::from_milli(7));
        let limit = 50_000_000;
        let terms = LoadTerms { min_load: 0, capacity: 0, limit, stairs: stairs(&penalty, limit) };
        assert!(terms.stairs.len() < 600);
        for load in (0..=limit).step_by(9_973) {
            let exact = penalty.total(Amount::from_milli(load)).unwrap().micro();
            let allowed = if load <= 1000 * TRUE_STAIRS { 0 } else { exact / 9_000 };
            assert!((0..=allowed).contains(&(exact - terms.penalty(load))), "{load}");
        }
    }
}
