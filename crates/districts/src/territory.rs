//! Zones that stay in one piece while sites change sides.

use catchment_lbdd::CenterId;
use rustc_hash::FxHashMap;

use crate::graph::{AdjacencyGraph, RING};

/// How many sites a search for the rest of a zone looks at before it gives up.
const SIGHT: usize = 48;

/// A zone for every site. Each zone has at most one piece per island, and on the island of its
/// root that piece holds the root.
pub(crate) struct Territory<'a> {
    pub graph: &'a AdjacencyGraph,
    zones: Vec<CenterId>,
    /// How many of each site's neighbours are in another zone.
    strangers: Vec<u32>,
    /// The answers of [`Self::is_loose`] that still hold.
    loose: Vec<Option<bool>>,
    /// How many sites each zone has on each island that lacks its root.
    abroad: FxHashMap<(u32, CenterId), u32>,
    /// The number of the search that last saw each site.
    seen: Vec<u64>,
    searches: u64,
}

impl<'a> Territory<'a> {
    pub fn new(graph: &'a AdjacencyGraph, zones: Vec<CenterId>) -> Self {
        let strangers =
            |site| graph.neighbours(site).filter(|&next| zones[next] != zones[site]).count() as u32;
        let mut abroad = FxHashMap::default();
        for (site, &zone) in zones.iter().enumerate() {
            if !graph.is_home(site, zone) {
                *abroad.entry((graph.island(site), zone)).or_default() += 1;
            }
        }
        let strangers = (0..zones.len()).map(strangers).collect();
        Self {
            graph,
            strangers,
            loose: vec![None; zones.len()],
            abroad,
            seen: vec![0; zones.len()],
            searches: 0,
            zones,
        }
    }

    #[inline]
    pub fn zone(&self, site: usize) -> CenterId {
        self.zones[site]
    }

    /// What it would add to the charge for borders to put `site` into `zone`.
    #[inline]
    pub fn border_rise(&self, site: usize, zone: CenterId) -> f64 {
        self.graph.borders.rise(&self.zones, site, zone)
    }

    pub fn into_zones(self) -> Vec<CenterId> {
        self.zones
    }

    #[inline]
    pub fn is_on_a_border(&self, site: usize) -> bool {
        self.strangers[site] > 0
    }

    /// How many neighbours of `site` are in `zone`.
    #[inline]
    pub fn contacts(&self, site: usize, zone: CenterId) -> usize {
        self.graph.neighbours(site).filter(|&next| self.zones[next] == zone).count()
    }

    /// How many neighbours of `site` are in its own zone.
    #[inline]
    pub fn kin(&self, site: usize) -> usize {
        self.graph.neighbours(site).len() - self.strangers[site] as usize
    }

    /// Whether `zone`, which has another site or none, could start a piece at `site`.
    pub fn may_start_at(&self, site: usize, zone: CenterId) -> bool {
        if self.graph.is_home(site, zone) {
            return self.graph.center_in(site) == Some(zone);
        }
        self.abroad.get(&(self.graph.island(site), zone)).is_none_or(|&sites| sites == 0)
    }

    /// Whether `site` can join `zone` alone. It says no when in doubt.
    pub fn may_move(&mut self, site: usize, zone: CenterId) -> bool {
        let mut branch = Vec::new();
        self.zones[site] == zone
            || (self.contacts(site, zone) > 0 || self.may_start_at(site, zone))
                && !self.is_rooted(site)
                && (self.is_loose(site) || self.find_branch(site, &mut branch) && branch.is_empty())
    }

    /// Whether `site` must stay in its zone for the sake of the center.
    #[inline]
    pub fn is_rooted(&self, site: usize) -> bool {
        let zone = self.zones[site];
        self.graph.center_in(site) == Some(zone)
            && (self.kin(site) > 0 || self.graph.root(zone).is_some_and(|it| !it.is_dispensable))
    }

    /// Whether the neighbours of `site` show that its zone holds together without it.
    #[inline]
    pub fn is_loose(&mut self, site: usize) -> bool {
        let is_loose = self.loose[site].unwrap_or_else(|| self.has_kin_in_one_arc(site));
        self.loose[site] = Some(is_loose);
        is_loose
    }

    fn has_kin_in_one_arc(&self, site: usize) -> bool {
        let around = self.graph.neighbours(site);
        if around.len() > RING {
            return false;
        }
        let zone = self.zones[site];
        let bit = |(place, next): (usize, usize)| u32::from(self.zones[next] == zone) << place;
        self.graph.form_one_arc(site, around.enumerate().map(bit).sum())
    }

    /// Lists in `branch` the sites that only `site` joins to their zone. Returns false if that
    /// cannot be told from nearby.
    pub fn find_branch(&mut self, site: usize, branch: &mut Vec<usize>) -> bool {
        let graph = self.graph;
        let zone = self.zones[site];
        let first_search = self.searches + 1;
        let mut has_trunk = false;
        branch.clear();
        for start in graph.neighbours(site) {
            if self.zones[start] != zone || self.seen[start] >= first_search {
                continue;
            }
            self.searches += 1;
            self.seen[start] = self.searches;
            let known = branch.len();
            branch.push(start);
            let mut scanned = known;
            let mut meets_trunk = false;
            let mut holds_root = false;
            while scanned < branch.len().min(known + SIGHT) && !meets_trunk {
                let from = branch[scanned];
                scanned += 1;
                holds_root |= graph.center_in(from) == Some(zone);
                for next in graph.neighbours(from) {
                    if next == site || self.zones[next] != zone {
                        continue;
                    }
                    if self.seen[next] < first_search {
                        self.seen[next] = self.searches;
                        branch.push(next);
                    } else if self.seen[next] != self.searches {
                        // An earlier search that ran out of sites would have come here.
                        meets_trunk = true;
                    }
                }
            }
            let is_abroad_and_first = !has_trunk && !graph.is_home(site, zone);
            if meets_trunk || holds_root || scanned < branch.len() || is_abroad_and_first {
                if has_trunk && !meets_trunk {
                    return false;
                }
                has_trunk = true;
                branch.truncate(known);
            }
        }
        true
    }

    /// Moves `site` to `zone`. The caller sees to it that the zones stay in one piece.
    #[inline]
    pub fn relabel(&mut self, site: usize, zone: CenterId) {
        let before = std::mem::replace(&mut self.zones[site], zone);
        if before == zone {
            return;
        }
        let mut strangers = 0;
        for next in self.graph.neighbours(site) {
            let theirs = self.zones[next];
            self.loose[next] = self.loose[next].filter(|_| theirs != before && theirs != zone);
            self.strangers[next] += u32::from(theirs == before);
            self.strangers[next] -= u32::from(theirs == zone);
            strangers += u32::from(theirs != zone);
        }
        self.strangers[site] = strangers;
        self.loose[site] = None;
        let island = self.graph.island(site);
        if !self.graph.is_home(site, before) {
            *self.abroad.entry((island, before)).or_default() -= 1;
        }
        if !self.graph.is_home(site, zone) {
            *self.abroad.entry((island, zone)).or_default() += 1;
        }
    }
}
