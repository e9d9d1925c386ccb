//! Which sites touch, and where the centers lie among them.

use catchment_lbdd::CenterId;

use crate::borders::BorderCosts;

/// The neighbours of a site are bits of one word, so only so many have a quick test.
pub(crate) const RING: usize = u32::BITS as usize;

/// Sites and the borders between them.
pub(crate) struct AdjacencyGraph {
    /// Site `i` touches `heads[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    heads: Vec<u32>,
    /// For each of `heads`, a bit for each neighbour of the same site that it touches.
    rings: Vec<u32>,
    /// For each site, a number that the sites of its island share.
    islands: Vec<u32>,
    /// The center whose zone must hold each site.
    holds: Vec<Option<CenterId>>,
    roots: Vec<Option<Root>>,
    pub borders: BorderCosts,
}

/// The site that a center's zone must hold.
#[derive(Clone, Copy)]
pub(crate) struct Root {
    pub site: usize,
    /// Whether the center may have no zone at all instead.
    pub is_dispensable: bool,
}

impl AdjacencyGraph {
    /// `pairs` may repeat, in either order. There is one root or none per center, each on its own site.
    pub fn new(
        sites: usize,
        pairs: impl Iterator<Item = (usize, usize)>,
        roots: Vec<Option<Root>>,
    ) -> Self {
        let arc = |tail: usize, head: usize| (tail as u64) << 32 | head as u64;
        let mut arcs: Vec<u64> = pairs
            .filter(|(one, other)| one != other)
            .flat_map(|(one, other)| [arc(one, other), arc(other, one)])
            .collect();
        arcs.sort_unstable();
        arcs.dedup();
        let mut starts = vec![0; sites + 1];
        arcs.iter().for_each(|arc| starts[(arc >> 32) as usize + 1] += 1);
        (0..sites).for_each(|site| starts[site + 1] += starts[site]);
        let mut holds = vec![None; sites];
        for (center, root) in CenterId::all(roots.len()).zip(&roots) {
            root.iter().for_each(|root| holds[root.site] = Some(center));
        }
        let heads = arcs.iter().map(|&arc| arc as u32).collect();
        let mut graph = Self {
            starts,
            heads,
            rings: Vec::new(),
            islands: vec![0; sites],
            holds,
            roots,
            borders: BorderCosts::default(),
        };
        for island in graph.components(|_, _| true) {
            island.iter().for_each(|&site| graph.islands[site] = island[0] as u32);
        }
        graph.rings = graph.find_rings();
        graph
    }

    /// The graph in which each site is replaced by its group, of which there are `count`.
    pub fn merged(&self, groups: &[u32], count: usize) -> Self {
        let group = |site: usize| groups[site] as usize;
        let pairs = (0..self.len()).flat_map(|site| {
            let later = self.neighbours(site).filter(move |&next| next > site);
            later.map(move |next| (group(site), group(next)))
        });
        let moved = |root: Root| Root { site: group(root.site), ..root };
        let graph =
            Self::new(count, pairs, self.roots.iter().map(|root| root.map(moved)).collect());
        Self { borders: self.borders.merged(groups, count), ..graph }
    }

    fn find_rings(&self) -> Vec<u32> {
        let mut bits = vec![0; self.len()];
        let mut rings = Vec::with_capacity(self.heads.len());
        for site in 0..self.len() {
            let around = || self.neighbours(site).take(RING).enumerate();
            around().for_each(|(place, next)| bits[next] = 1 << place);
            // A bit that is missed only sends the question on to a fuller search.
            let touched = |next: usize| self.neighbours(next).take(RING).map(|far| bits[far]).sum();
            rings.extend(self.neighbours(site).map::<u32, _>(touched));
            around().for_each(|(_, next)| bits[next] = 0);
        }
        rings
    }

    pub fn len(&self) -> usize {
        self.holds.len()
    }

    pub fn has_borders(&self) -> bool {
        !self.heads.is_empty()
    }

    #[inline]
    fn span(&self, site: usize) -> std::ops::Range<usize> {
        self.starts[site] as usize..self.starts[site + 1] as usize
    }

    #[inline]
    pub fn neighbours(
        &self,
        site: usize,
    ) -> impl ExactSizeIterator<Item = usize> + Clone + use<'_> {
        self.heads[self.span(site)].iter().map(|&head| head as usize)
    }

    /// Whether the neighbours of `site` that are bits of `chosen` are connected among themselves.
    #[inline]
    pub fn form_one_arc(&self, site: usize, chosen: u32) -> bool {
        let rings = &self.rings[self.span(site)];
        let mut due = chosen & chosen.wrapping_neg();
        let mut missing = chosen ^ due;
        while due != 0 && missing != 0 {
            let found = rings[due.trailing_zeros() as usize] & missing;
            missing ^= found;
            due = due & (due - 1) | found;
        }
        missing == 0
    }

    #[inline]
    pub fn island(&self, site: usize) -> u32 {
        self.islands[site]
    }

    #[inline]
    pub fn center_in(&self, site: usize) -> Option<CenterId> {
        self.holds[site]
    }

    #[inline]
    pub fn root(&self, center: CenterId) -> Option<Root> {
        self.roots[center.index()]
    }

    /// Whether `site` is on the island of the root of `center`.
    #[inline]
    pub fn is_home(&self, site: usize, center: CenterId) -> bool {
        self.root(center).is_some_and(|root| self.islands[root.site] == self.islands[site])
    }

    /// The sets of sites that borders connect, counting only those between `joined` sites.
    pub fn components(&self, joined: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.len()];
        let mut components = Vec::new();
        for first in 0..seen.len() {
            if std::mem::replace(&mut seen[first], true) {
                continue;
            }
            let mut sites = vec![first];
            let mut scanned = 0;
            while let Some(&site) = sites.get(scanned) {
                sites.extend(self.neighbours(site).filter(|&next| {
                    joined(site, next) && !std::mem::replace(&mut seen[next], true)
                }));
                scanned += 1;
            }
            components.push(sites);
        }
        components
    }
}
