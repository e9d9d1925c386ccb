//! The costs that a search holds in memory: a row per group of points, cheapest column first.
//!
//! A row may end at a *horizon*. Its people can then go anywhere for that cost, by way of an extra
//! column, the *hub*. So a table of single points never costs more than the truth, and its bounds
//! are true. Where loads matter, the hub is kept full by an extra row of stand-ins, who take up a
//! place at some real center for each person that enters it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use catchment_lbdd::{Amount, Cost, CostSource, DemandId};
use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;

use crate::groups::Groups;
use crate::instance::{ANYWHERE, SiteInstance};
use crate::terms::LoadTerms;

/// A table takes 16 bytes a pair, and its searches up to as much again.
pub(crate) const MOST_PAIRS: usize = 40_000_000;

/// A row or column, and a cost in thousandths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColumnCost {
    pub at: u32,
    pub cost: u32,
}

/// How a table's figures relate to the real ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fidelity {
    Exact,
    /// No plan costs more than it really does.
    Optimistic,
    /// Points are merged, or left out.
    Approximate,
}

pub(crate) struct GroupedCosts {
    pub groups: Groups,
    /// By row, in thousandths.
    pub people: Vec<i64>,
    pub rows: Vec<Vec<ColumnCost>>,
    /// The columns of the costs, and then the hub's.
    pub columns: Vec<Vec<ColumnCost>>,
    /// Those of the options, and then the hub's.
    pub terms: Vec<LoadTerms>,
    /// The people who are in no row.
    pub unreachable: i64,
    pub fidelity: Fidelity,
    pub stand_ins: Option<u32>,
    pub pairs: usize,
}

impl GroupedCosts {
    /// `horizons` has a cost for each group, at which its row ends. A group may go to a column if
    /// `share` of its people may, at their mean cost.
    pub fn new(
        instance: &SiteInstance,
        groups: Groups,
        horizons: &[Option<u32>],
        share: f64,
        watch: Watch,
    ) -> Result<Self, Cancelled> {
        let is_merged = groups.sizes.iter().any(|&size| size > 1);
        let reader = TableBuilder { instance, groups: &groups, horizons, share };
        let (mut columns, is_clipped) = reader.columns(is_merged, watch.part(0.0, 0.8))?;
        let cut =
            (0..).zip(horizons).filter_map(|(at, &cost)| Some(ColumnCost { at, cost: cost? }));
        let mut hub: Vec<ColumnCost> = cut.collect();

        let (mut terms, has_true_stairs) =
            LoadTerms::of_options(&instance.site_variants, instance.people);
        let fidelity = match is_merged {
            true => Fidelity::Approximate,
            false if has_true_stairs && hub.is_empty() && !is_clipped => Fidelity::Exact,
            false => Fidelity::Optimistic,
        };
        let mut people = groups.people.clone();
        let reachable: i64 = people.iter().sum();
        let loads_matter = terms.iter().all(|it| it.limit < instance.people)
            || terms.iter().any(|it| it.min_load > 0);
        let stand_ins = (loads_matter && !hub.is_empty()).then_some(people.len() as u32);
        if let Some(stand_ins) = stand_ins.map(|at| ColumnCost { at, cost: 0 }) {
            people.push(reachable);
            hub.push(stand_ins);
            instance.columns.iter().for_each(|column| columns[column.index()].push(stand_ins));
            terms.push(LoadTerms::between(reachable, reachable));
        } else {
            terms.push(LoadTerms::between(0, reachable));
        }
        columns.push(hub);
        Ok(Self {
            groups,
            rows: rows(&columns, people.len()),
            people,
            pairs: columns.iter().map(Vec::len).sum(),
            columns,
            terms,
            unreachable: instance.people - reachable,
            fidelity,
            stand_ins,
        })
    }

    /// A table with the same columns and other rows, for some of `all_people`.
    pub fn part(&self, people: Vec<i64>, rows: Vec<Vec<ColumnCost>>, all_people: i64) -> Self {
        let columns = transposed(&rows, self.columns.len());
        let mut terms = self.terms.clone();
        terms[self.hub().1] = LoadTerms::between(0, all_people);
        Self {
            groups: Groups::default(),
            unreachable: all_people - people.iter().sum::<i64>(),
            people,
            pairs: rows.iter().map(Vec::len).sum(),
            rows,
            columns,
            terms,
            fidelity: Fidelity::Approximate,
            stand_ins: None,
        }
    }

    /// The same table, in which the hub takes up no places.
    pub fn without_stand_ins(mut self) -> Self {
        if let Some(row) = self.stand_ins.take() {
            self.rows.pop();
            let people = self.people.pop().expect("the stand-ins have a row");
            self.columns.iter_mut().for_each(|column| _ = column.pop_if(|pair| pair.at == row));
            let hub = self.hub().1;
            self.terms[hub] = LoadTerms::between(0, people);
        }
        self
    }

    /// The row that costs least at `column`, leaving out the stand-ins.
    pub fn home(&self, column: usize) -> Option<u32> {
        let pairs = self.columns[column].iter().filter(|pair| Some(pair.at) != self.stand_ins);
        pairs.min_by_key(|pair| pair.cost).map(|pair| pair.at)
    }

    pub fn is_merged(&self) -> bool {
        self.groups.sizes.iter().any(|&size| size > 1)
    }

    /// The hub's column, and its place among the terms.
    pub fn hub(&self) -> (usize, usize) {
        (self.columns.len() - 1, self.terms.len() - 1)
    }
}

/// For each group, a cost under which it has about `length` columns.
pub(crate) fn horizons(
    instance: &SiteInstance,
    groups: &Groups,
    length: usize,
) -> Vec<Option<u32>> {
    const SAMPLED: usize = 8;
    let sample = instance.columns.iter().copied().step_by((length / SAMPLED).max(1));
    let lists = instance.costs.cheapest(&instance.among(sample, SAMPLED), &instance.points());
    let last = |point: usize| {
        Some(lists.get(point).get(SAMPLED - 1).map_or(f64::INFINITY, |it| it.cost().milli() as f64))
    };
    let means = groups.means(instance, last).into_iter();
    means.map(|mean| mean.filter(|mean| mean.is_finite()).map(|mean| (mean + 1.0) as u32)).collect()
}

struct TableBuilder<'a> {
    instance: &'a SiteInstance<'a>,
    groups: &'a Groups,
    horizons: &'a [Option<u32>],
    share: f64,
}

impl TableBuilder<'_> {
    /// The columns, and whether a cost was too large for them.
    fn columns(
        &self,
        is_merged: bool,
        watch: Watch,
    ) -> Result<(Vec<Vec<ColumnCost>>, bool), Cancelled> {
        let reach_of = |group: &Option<u32>| match group.map(|it| self.horizons[it as usize]) {
            None => Cost::ZERO,
            Some(None) => ANYWHERE,
            Some(Some(horizon)) => Cost::from_milli(horizon.into()),
        };
        let member =
            |(group, amount): (&Option<u32>, &Amount)| (group.unwrap_or(0), amount.milli() as f32);
        let members: Vec<_> =
            self.groups.of_point.iter().zip(self.instance.amounts).map(member).collect();
        let reach: Vec<Cost> = self.groups.of_point.iter().map(reach_of).collect();
        let used = &self.instance.columns;
        let count = self.instance.costs.center_count();
        let columns: Vec<_> = (0..count).map(|_| OnceLock::new()).collect();
        let is_clipped = AtomicBool::new(false);
        let done = AtomicUsize::new(0);
        self.instance.costs.within(used, &reach, &|place, points| {
            let single = |&(point, cost): &(DemandId, Cost)| {
                let cost = u32::try_from(cost.milli()).unwrap_or_else(|_| {
                    is_clipped.store(true, Ordering::Relaxed);
                    u32::MAX
                });
                ColumnCost {
                    at: self.groups.of_point[point.index()].expect("it has a reach"),
                    cost,
                }
            };
            columns[used[place].index()].get_or_init(|| match is_merged {
                true => self.merged(points, &members),
                false => points.iter().map(single).collect(),
            });
            watch.reached(done.fetch_add(1, Ordering::Relaxed) as f64 / used.len() as f64)
        })?;
        let columns = columns.into_iter().map(|column| column.into_inner().unwrap_or_default());
        Ok((columns.collect(), is_clipped.into_inner()))
    }

    /// `members` has each point's group and people, in as little memory as possible.
    fn merged(&self, points: &[(DemandId, Cost)], members: &[(u32, f32)]) -> Vec<ColumnCost> {
        let mut sums = vec![(0.0, 0.0, 0); self.groups.len()];
        for &(point, cost) in points {
            let (group, people) = members[point.index()];
            let sum = &mut sums[group as usize];
            sum.0 += f64::from(people) * cost.milli() as f64;
            sum.1 += f64::from(people);
            sum.2 += 1;
        }
        let pair = |(group, (sum, people, count)): (usize, (f64, f64, u32))| {
            let is_whole = count == self.groups.sizes[group];
            let all = if is_whole { people } else { self.groups.people[group] as f64 };
            let mean = match self.horizons[group] {
                _ if count == 0 => return None,
                Some(horizon) => (sum + (all - people) * f64::from(horizon)) / all,
                None if !is_whole && (self.share == 1.0 || people < self.share * all) => {
                    return None;
                }
                None => sum / people,
            };
            Some(ColumnCost { at: group as u32, cost: (mean + 0.5) as u32 })
        };
        let mut column: Vec<ColumnCost> = sums.into_iter().enumerate().filter_map(pair).collect();
        column.shrink_to_fit();
        column
    }
}

/// Rows from columns, or columns from rows.
fn transposed(columns: &[Vec<ColumnCost>], count: usize) -> Vec<Vec<ColumnCost>> {
    let mut lengths = vec![0; count];
    columns.iter().flatten().for_each(|pair| lengths[pair.at as usize] += 1);
    let mut rows: Vec<Vec<ColumnCost>> = lengths.into_iter().map(Vec::with_capacity).collect();
    for (at, column) in (0..).zip(columns) {
        column
            .iter()
            .for_each(|pair| rows[pair.at as usize].push(ColumnCost { at, cost: pair.cost }));
    }
    rows
}

fn rows(columns: &[Vec<ColumnCost>], count: usize) -> Vec<Vec<ColumnCost>> {
    let mut rows = transposed(columns, count);
    rows.par_iter_mut().for_each(|row| {
        row.sort_unstable_by_key(|pair| u64::from(pair.cost) << 32 | u64::from(pair.at));
    });
    rows
}
