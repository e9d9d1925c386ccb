//! Divides a set of plans in two, so that neither half has what the relaxation came to: by the count of
//! all sites, else by that of a cluster, and else by one option.

use std::ops::RangeInclusive;

use crate::quotas::Quotas;
use crate::scope::{Class, Scope};
use crate::table::GroupedCosts;

/// A site with a smaller share does not keep the edge of a cluster away.
const LEAST_SHARE: f64 = 0.05;
/// A count that is nearer to a whole number is not split.
const LEAST_DOUBT: f64 = 0.1;

/// Some of the plans of a scope.
#[derive(Clone)]
pub(crate) struct Branch {
    pub allowed: Vec<bool>,
    counted: RangeInclusive<usize>,
    quotas: Quotas,
}

impl Branch {
    pub fn all(scope: &Scope) -> Self {
        let Scope { allowed, counted, quotas, .. } = scope.clone();
        Self { allowed, counted, quotas }
    }

    /// Leaves `scope` with only these plans.
    pub fn confine(&self, scope: &mut Scope) {
        scope.allowed.clone_from(&self.allowed);
        scope.counted.clone_from(&self.counted);
        scope.quotas.clone_from(&self.quotas);
    }
}

pub(crate) struct Brancher<'a> {
    scope: Scope<'a>,
    table: &'a GroupedCosts,
    /// By site, the row that is nearest to it, once that has been looked up.
    homes: Vec<Option<Option<u32>>>,
    pub work: u64,
}

impl<'a> Brancher<'a> {
    pub fn new(scope: Scope<'a>, table: &'a GroupedCosts) -> Self {
        Self { homes: vec![None; scope.site_variants.sites.len()], scope, table, work: 0 }
    }

    /// The halves of `branch`, whose variants have `shares`. The likelier to hold good plans is first.
    /// `None` if it has only one plan.
    pub fn split(&mut self, branch: &Branch, shares: &[f64]) -> Option<[Branch; 2]> {
        let counted = |variants: &Vec<usize>| {
            let counted = variants.iter().filter(|&&it| self.scope.classes[it] == Class::Counted);
            counted.map(|&variant| shares[variant]).sum()
        };
        let of_sites: Vec<f64> = self.scope.site_variants.sites.iter().map(counted).collect();
        on_count(branch, of_sites.iter().sum())
            .or_else(|| self.on_cluster(branch, &of_sites))
            .or_else(|| self.on_option(branch, shares))
    }

    fn on_cluster(&mut self, branch: &Branch, shares: &[f64]) -> Option<[Branch; 2]> {
        // Where every site has room for everyone, splitting on an option proves more.
        let people: i64 = self.table.people.iter().sum();
        let options = &self.table.terms[..self.table.hub().1];
        if self.scope.closings > 0 || options.iter().all(|terms| terms.capacity >= people) {
            return None;
        }
        let sites = self.most_doubtful(&branch.quotas, shares)?;
        let count: f64 = sites.iter().map(|&site| shares[site]).sum();
        let mut halves = [0..=count as usize, count as usize + 1..=sites.len()]
            .map(|quota| Branch { quotas: branch.quotas.with(&sites, quota), ..branch.clone() });
        halves.rotate_left(usize::from(count.fract() > 0.5));
        Some(halves)
    }

    /// The circle round a site whose count is the dearest to make whole: much of a center would have
    /// to come or go, and the next site with a share is far off for a circle of that size.
    fn most_doubtful(&mut self, quotas: &Quotas, shares: &[f64]) -> Option<Vec<usize>> {
        let mut best = (0.0, None);
        for middle in (0..shares.len()).filter(|&site| doubt(shares[site]) > LEAST_SHARE) {
            let mut nearby = self.sites_around(middle);
            nearby.retain(|it| quotas.innermost(it.1) == quotas.innermost(middle));
            let counts = nearby.iter().scan(0.0, |count, it| {
                *count += shares[it.1];
                Some(*count)
            });
            let counts: Vec<f64> = counts.collect();
            let held = nearby.iter().filter(|it| shares[it.1] > LEAST_SHARE).map(|it| it.0);
            for (inner, outer) in held.clone().zip(held.skip(1)).filter(|it| it.0 < it.1) {
                let inside = nearby.partition_point(|it| it.0 < (inner + outer) / 2.0);
                let doubt = doubt(counts[inside - 1]);
                let dearness = doubt * (outer - inner) / outer.sqrt();
                if dearness > best.0 && doubt > LEAST_DOUBT {
                    best = (dearness, Some(nearby[..inside].iter().map(|it| it.1).collect()));
                }
            }
        }
        best.1
    }

    /// The costs from near `middle` to the sites, nearest first.
    fn sites_around(&mut self, middle: usize) -> Vec<(f64, usize)> {
        let site_variants = self.scope.site_variants;
        let column = site_variants.column(site_variants.sites[middle][0]);
        let home = *self.homes[middle].get_or_insert_with(|| self.table.home(column?));
        let row = home.map_or(&[][..], |home| &self.table.rows[home as usize]);
        self.work += 8 * row.len() as u64;
        let mut is_listed = vec![false; site_variants.sites.len()];
        let nearby = row.iter().filter_map(|pair| {
            let site = site_variants.site_at(pair.at as usize)?;
            (!std::mem::replace(&mut is_listed[site], true)).then_some((pair.cost.into(), site))
        });
        nearby.collect()
    }

    /// With the option whose share is the least decided, and without it.
    fn on_option(&self, branch: &Branch, shares: &[f64]) -> Option<[Branch; 2]> {
        let site_variants = self.scope.site_variants;
        let free = site_variants.undecided(&branch.allowed);
        let option = free.max_by(|&a, &b| doubt(shares[a]).total_cmp(&doubt(shares[b])))?;
        let [mut with, mut without] = [branch.clone(), branch.clone()];
        site_variants.decide(option, &mut with.allowed);
        without.allowed[option] = false;
        Some([with, without])
    }
}

fn on_count(branch: &Branch, count: f64) -> Option<[Branch; 2]> {
    let (below, counted) = (count as usize, &branch.counted);
    let halves = [*counted.start()..=below, below + 1..=*counted.end()];
    let is_between = doubt(count) > LEAST_DOUBT && halves.iter().all(|half| !half.is_empty());
    is_between.then(|| halves.map(|counted| Branch { counted, ..branch.clone() }))
}

/// How far `count` is from a whole number.
fn doubt(count: f64) -> f64 {
    (count - count.round()).abs()
}
