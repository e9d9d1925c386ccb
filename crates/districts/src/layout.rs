//! The ground that zones divide, and the pieces that they make of it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use catchment_lbdd::{Allotment, Amount, CenterId, DemandId, Error, Problem};
use catchment_units::Meters;
use petgraph::unionfind::UnionFind;

use crate::borders::BorderCosts;
use crate::choices::Choices;
use crate::graph::{AdjacencyGraph, Root};

/// Which pieces of ground touch. Site *i* is demand point *i*; any further sites are uninhabited.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// For every site, the zone that it takes where no served people decide.
    pub labels: Vec<Option<CenterId>>,
    /// The pairs of sites that share a border.
    pub neighbours: Vec<(usize, usize)>,
    /// Pairs of sites, and what the search charges if they are in different zones. It may be empty.
    pub border_costs: Vec<(usize, usize, f64)>,
    /// For every center, the site that holds it, if one does.
    pub center_sites: Vec<Option<usize>>,
}

/// The sites of a zone that has a neck, each with the numbers of the lobes that it is in.
pub type Lobes = BTreeMap<usize, Vec<usize>>;

/// An inhabited part of a zone that does not touch the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Piece {
    /// Whose zone it is.
    pub center: CenterId,
    /// Its points.
    pub points: Vec<DemandId>,
    /// Its people.
    pub amount: Amount,
}

/// In meters. A zone that hung together by a shorter border would have a neck.
const WIDE_ENOUGH: f64 = 45.0;
/// In meters. A zone that passed through a narrower site would have one too.
const NARROW: f64 = 25.0;
/// The factor on the cost of a border that has made a neck.
const PINCH: f64 = 3.0;
/// At the usual weight, a plan's borders are charged roughly this share of its travel.
const BORDERS_TO_TRAVEL: f64 = 0.1;

impl Layout {
    /// Sets the neighbours and the border costs from `contacts`: two sites, the length of their border,
    /// and what that counts for beside others. `widths` are by site, and `weight` is 1 for the usual charge.
    pub fn charge_for_borders(
        &mut self,
        mut contacts: Vec<((usize, usize), Meters, f64)>,
        widths: &[Meters],
        optimum: &Allotment,
        weight: f64,
    ) {
        // Of the borders between n sites, about √(k / n) lie between k zones.
        let all: f64 = contacts.iter().map(|contact| contact.2).sum();
        let between_zones =
            all * (self.center_sites.len() as f64 / self.labels.len() as f64).sqrt();
        let rate = weight * BORDERS_TO_TRAVEL * optimum.travel().to_f64() / between_zones;
        let charged = contacts.iter().filter(|_| rate > 0.0);
        self.border_costs =
            charged.map(|&((one, other), _, charge)| (one, other, rate * charge)).collect();

        // A short border counts only where nothing else joins its two sides. All those of a narrow site
        // count as short, so that it hangs on one neighbour and no zone passes through it.
        for &mut ((one, other), ref mut length, _) in &mut contacts {
            let width = widths[one].0.min(widths[other].0);
            if width < NARROW {
                length.0 *= width / (width + length.0);
            }
        }
        contacts.sort_by(|one, other| other.1.0.total_cmp(&one.1.0));
        let mut joined = UnionFind::new(self.labels.len());
        contacts.retain(|&((one, other), length, _)| {
            joined.union(one, other) || length.0 >= WIDE_ENOUGH
        });
        self.neighbours = contacts.into_iter().map(|contact| contact.0).collect();
    }

    /// Keeps a later search from the same neck: its lobes no longer touch there, unless nothing else
    /// joins them, and the borders that pinch it cost more. Its labels must have the neck.
    pub fn rule_out(&mut self, lobes: &Lobes) {
        let is_neck = |(one, other): &(usize, usize)| {
            lobes
                .get(one)
                .zip(lobes.get(other))
                .is_some_and(|(a, b)| a.iter().all(|lobe| !b.contains(lobe)))
        };
        let (across, mut kept): (Vec<_>, Vec<_>) =
            self.neighbours.iter().copied().partition(is_neck);
        let mut pinched: Vec<usize> =
            across.iter().flat_map(|&(one, other)| [one, other]).collect();
        pinched.extend(lobes.iter().filter(|site| site.1.len() > 1).map(|site| site.0));
        for (one, other, cost) in &mut self.border_costs {
            if self.labels[*one] != self.labels[*other]
                && (pinched.contains(one) || pinched.contains(other))
            {
                *cost *= PINCH;
            }
        }
        let mut joined = UnionFind::new(self.labels.len());
        kept.iter().for_each(|&(one, other)| _ = joined.union(one, other));
        kept.extend(across.into_iter().filter(|&(one, other)| joined.union(one, other)));
        self.neighbours = kept;
    }

    pub(crate) fn fits(&self, problem: &Problem) -> Result<(), Error> {
        let sites = self.labels.len();
        Error::unless_equal("center sites", problem.centers().len(), self.center_sites.len())?;
        let touching = self.neighbours.iter().map(|&(one, other)| one.max(other));
        let touching = touching.chain(self.border_costs.iter().map(|pair| pair.0.max(pair.1)));
        let named = touching.chain(self.center_sites.iter().flatten().copied());
        let needed = named.map(|site| site + 1).fold(problem.amounts().len(), usize::max);
        Error::unless_equal("site labels", needed.max(sites), sites)?;
        let unknown = self.labels.iter().flatten().find(|it| it.index() >= self.center_sites.len());
        unknown.map_or(Ok(()), |&center| Err(Error::UnknownCenter(center)))
    }

    /// A center has its site as a root, unless the people there cannot go to it or an earlier center
    /// has it. Those that the optimum uses come first, and only the others may end without a zone.
    pub(crate) fn graph(&self, choices: &Choices) -> AdjacencyGraph {
        let loads = choices.optimum.loads();
        let mut centers: Vec<CenterId> = CenterId::all(loads.len()).collect();
        centers.sort_by_key(|center| loads[center.index()] == Amount::ZERO);
        let mut is_taken = vec![false; self.labels.len()];
        let mut roots = vec![None; loads.len()];
        for center in centers {
            let Some(site) = self.center_sites[center.index()] else { continue };
            let people = choices.people(site);
            let may_go = people == Amount::ZERO || choices.offer(site, center).is_some();
            if may_go && !std::mem::replace(&mut is_taken[site], true) {
                let limit = choices.problem.centers()[center.index()].limit();
                // With border costs, a center without its own block would take people far from it.
                let is_spare =
                    loads[center.index()] == Amount::ZERO && self.border_costs.is_empty();
                let is_dispensable = is_spare || limit.is_some_and(|it| it < people);
                roots[center.index()] = Some(Root { site, is_dispensable });
            }
        }
        let mut graph =
            AdjacencyGraph::new(self.labels.len(), self.neighbours.iter().copied(), roots);
        graph.borders = BorderCosts::new(self.labels.len(), self.border_costs.iter().copied());
        graph
    }

    /// The inhabited pieces that break the rule: on the island of its center a zone has only the
    /// piece that holds it, and on any other island one piece.
    pub(crate) fn detached(
        &self,
        graph: &AdjacencyGraph,
        labels: &[Option<CenterId>],
        people_at: &dyn Fn(usize) -> Amount,
    ) -> Vec<Piece> {
        let mut detached = Vec::new();
        for ((center, island), pieces) in pieces(graph, labels, people_at) {
            let home = self.center_sites[center.index()].filter(|&it| graph.island(it) == island);
            for (place, sites) in pieces.into_iter().enumerate() {
                let is_main = home.map_or(place == 0, |home| sites.contains(&home));
                let mut points: Vec<DemandId> = Vec::new();
                let inhabited = sites.iter().filter(|&&site| people_at(site) > Amount::ZERO);
                points.extend(inhabited.map(|&site| DemandId::new(site)));
                if !is_main && !points.is_empty() {
                    let amount = sites.into_iter().map(people_at).sum();
                    detached.push(Piece { center, points, amount });
                }
            }
        }
        detached
    }
}

/// The sites of each piece of each zone on each island. The piece with the root comes first, and
/// then those with most people.
pub(crate) fn pieces(
    graph: &AdjacencyGraph,
    labels: &[Option<CenterId>],
    people_at: &dyn Fn(usize) -> Amount,
) -> BTreeMap<(CenterId, u32), Vec<Vec<usize>>> {
    let mut groups: BTreeMap<_, Vec<Vec<usize>>> = BTreeMap::new();
    for sites in graph.components(|site, next| labels[site] == labels[next]) {
        if let Some(center) = labels[sites[0]] {
            groups.entry((center, graph.island(sites[0]))).or_default().push(sites);
        }
    }
    for (&(center, _), pieces) in &mut groups {
        pieces.sort_by_cached_key(|sites| {
            let has_root = sites.iter().any(|&site| graph.center_in(site) == Some(center));
            Reverse((has_root, sites.iter().map(|&site| people_at(site)).sum::<Amount>()))
        });
    }
    groups
}
