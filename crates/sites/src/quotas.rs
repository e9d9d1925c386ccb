//! Limits on how many of a cluster of near sites are counted, by which branching divides the plans.
//!
//! Where places are scarce, the relaxation opens two and a half centers in a town. Ruling out one of
//! its sites only passes that share to the next, but "at most two, or at least three" cannot be dodged.

use std::ops::RangeInclusive;

/// Any two clusters are apart, or one lies within the other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Quotas {
    /// By site, the smallest cluster that has it. They count from 1, and 0 is everywhere.
    of_site: Vec<u32>,
    /// By cluster: the earlier one that it lies within, and its quota.
    limits: Vec<(u32, RangeInclusive<usize>)>,
}

impl Quotas {
    /// The smallest cluster that has `site`.
    pub fn innermost(&self, site: usize) -> u32 {
        self.of_site.get(site).copied().unwrap_or(0)
    }

    /// With a further quota for `sites`, which all have the same innermost cluster.
    pub fn with(&self, sites: &[usize], quota: RangeInclusive<usize>) -> Self {
        let mut more = self.clone();
        more.limits.push((self.innermost(sites[0]), quota));
        for &site in sites {
            more.of_site.resize(more.of_site.len().max(site + 1), 0);
            more.of_site[site] = more.limits.len() as u32;
        }
        more
    }

    /// `costs` says what counting each site adds, which is minus infinity where it must be counted.
    /// Of each cluster, the cheapest that its quota needs must then be counted, and those
    /// beyond it are left out. `None` if a quota cannot be met.
    pub fn apply(
        &self,
        costs: Vec<(f64, usize)>,
        site: impl Fn(usize) -> usize,
    ) -> Option<Vec<(f64, usize)>> {
        if self.limits.is_empty() {
            return Some(costs);
        }
        let mut members = vec![Vec::new(); self.limits.len() + 1];
        costs.into_iter().for_each(|it| members[self.innermost(site(it.1)) as usize].push(it));
        for (outer, quota) in self.limits.iter().rev() {
            let mut own = members.pop()?;
            own.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            if own.get(*quota.end()).is_some_and(|extra| extra.0 == f64::NEG_INFINITY) {
                return None;
            }
            own.truncate(*quota.end());
            own.get_mut(..*quota.start())?.iter_mut().for_each(|it| it.0 = f64::NEG_INFINITY);
            members[*outer as usize].extend(own);
        }
        members.pop()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cheapest_sites_that_are_left_are_the_best_that_meet_all_quotas() {
        const SITES: usize = 8;
        let (mut random, mut impossible) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..1000 {
            let (mut quotas, mut clusters) = (Quotas::default(), Vec::new());
            for _ in 0..random.usize(..4) {
                let first = random.usize(..SITES);
                let mut sites = Vec::from_iter(0..SITES);
                sites.retain(|&it| quotas.innermost(it) == quotas.innermost(first));
                sites.retain(|&it| it == first || random.bool());
                let least = random.usize(..3);
                let quota = least..=least + random.usize(..3);
                quotas = quotas.with(&sites, quota.clone());
                clusters.push((sites, quota));
            }
            let costs = Vec::from_iter((0..SITES).map(|site| (f64::from(random.i8(-9..9)), site)));
            let counted = |set: u32| (0..SITES).filter(move |site| set >> site & 1 == 1);
            let allowed = (0..1 << SITES).filter(|&set| {
                let count = |sites: &[usize]| counted(set).filter(|it| sites.contains(it)).count();
                clusters.iter().all(|(sites, quota)| quota.contains(&count(sites)))
            });
            let best = allowed.map(|set| counted(set).map(|it| costs[it].0).sum()).reduce(f64::min);

            let left = quotas.apply(costs.clone(), |site| site);
            let sum =
                left.map(|left| left.iter().filter(|it| it.0 < 0.0).map(|it| costs[it.1].0).sum());
            assert_eq!(sum, best);
            impossible += usize::from(best.is_none());
        }
        assert!((50..500).contains(&impossible), "{impossible}");
    }
}
