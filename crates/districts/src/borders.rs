//! The charge for the borders between zones, which steers a search and is no part of any objective.

use catchment_lbdd::CenterId;

/// For each site, what it costs to be in another zone than each site that it touches.
#[derive(Clone, Default)]
pub(crate) struct BorderCosts {
    /// Site `i` has `costs[starts[i]..starts[i + 1]]`. Empty if borders are free.
    starts: Vec<u32>,
    costs: Vec<(u32, f32)>,
}

impl BorderCosts {
    /// `pairs` may repeat, in either order.
    pub fn new(sites: usize, pairs: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let both_ways = |(one, other, cost)| [(one, other, cost), (other, one, cost)];
        let mut arcs: Vec<_> = pairs.filter(|pair| pair.0 != pair.1).flat_map(both_ways).collect();
        if arcs.is_empty() {
            return Self::default();
        }
        arcs.sort_unstable_by_key(|arc| (arc.0, arc.1));
        let mut borders = Self { starts: vec![0; sites + 1], costs: Vec::new() };
        for same in arcs.chunk_by(|one, next| (one.0, one.1) == (next.0, next.1)) {
            borders.starts[same[0].0 + 1] += 1;
            borders
                .costs
                .push((same[0].1 as u32, same.iter().map(|arc| arc.2).sum::<f64>() as f32));
        }
        (0..sites).for_each(|site| borders.starts[site + 1] += borders.starts[site]);
        borders
    }

    pub fn are_free(&self) -> bool {
        self.costs.is_empty()
    }

    #[inline]
    pub fn around(&self, site: usize) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        let span =
            self.starts.get(site..site + 2).map_or(0..0, |it| it[0] as usize..it[1] as usize);
        self.costs[span].iter().map(|&(next, cost)| (next as usize, cost.into()))
    }

    /// Each pair once.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.starts.len().saturating_sub(1)).flat_map(|site| {
            self.around(site)
                .filter(move |it| it.0 > site)
                .map(move |(next, cost)| (site, next, cost))
        })
    }

    /// Those between the `groups` of the sites, of which there are `count`.
    pub fn merged(&self, groups: &[u32], count: usize) -> Self {
        let group = |site: usize| groups[site] as usize;
        Self::new(count, self.pairs().map(|(one, other, cost)| (group(one), group(other), cost)))
    }

    pub fn total(&self, zones: &[CenterId]) -> f64 {
        self.pairs().filter(|pair| zones[pair.0] != zones[pair.1]).map(|pair| pair.2).sum()
    }

    /// What it would add to put `site` into `zone`.
    #[inline]
    pub fn rise(&self, zones: &[CenterId], site: usize, zone: CenterId) -> f64 {
        let sign = |next: usize| {
            f64::from(i8::from(zones[next] != zone) - i8::from(zones[next] != zones[site]))
        };
        self.around(site).map(|(next, cost)| sign(next) * cost).sum()
    }
}
