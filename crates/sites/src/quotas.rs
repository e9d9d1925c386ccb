//! Limits on how many sites of a neighbourhood are counted, by which branching divides the plans.
//!
//! Where places are scarce, the relaxation opens two and a half centers in a town. Ruling out one of
//! its sites only passes that share to the next, but "at most two, or at least three" cannot be dodged.

use std::ops::RangeInclusive;

/// Any two neighbourhoods are apart, or one lies within the other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Quotas {
    /// By site, the smallest neighbourhood that has it. They count from 1, and 0 is everywhere.
    of_site: Vec<u32>,
    /// By neighbourhood: the earlier one that it lies within, and its quota.
    limits: Vec<(u32, RangeInclusive<usize>)>,
}

impl Quotas {
    /// The smallest neighbourhood that has `site`.
    pub fn innermost(&self, site: usize) -> u32 {
        self.of_site.get(site).copied().unwrap_or(0)
    }

    /// With a further quota for `sites`, which all have the same innermost neighbourhood.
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
    /// Of each neighbourhood, the cheapest that its quota needs must then be counted, and those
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
