//! Zones as labels on a graph of touching sites.

use std::collections::{BTreeMap, VecDeque};

use smallvec::SmallVec;

use crate::{Amount, CenterId, DemandId, Error, Problem};

/// Which pieces of ground touch. Site *i* is demand point *i*; any further sites are uninhabited.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// For every site, the zone that it takes where no served people decide.
    pub labels: Vec<Option<CenterId>>,
    /// The pairs of sites that share a border.
    pub neighbours: Vec<(usize, usize)>,
    /// For every center, the site that holds it, if one does.
    pub center_sites: Vec<Option<usize>>,
}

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

pub(super) struct Graph {
    /// Site `i` touches `heads[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    heads: Vec<u32>,
    /// For each site, the first site of its island.
    islands: Vec<usize>,
    /// The center that a site holds. Of several, only the first can have it in its zone.
    holds: Vec<Option<CenterId>>,
    center_islands: Vec<Option<usize>>,
}

impl Layout {
    pub(super) fn graph(&self, problem: &Problem) -> Result<Graph, Error> {
        let sites = self.labels.len();
        Error::unless_equal("center sites", problem.centers().len(), self.center_sites.len())?;
        let named = self
            .neighbours
            .iter()
            .map(|&(one, other)| one.max(other))
            .chain(self.center_sites.iter().flatten().copied());
        let needed = named.map(|site| site + 1).fold(problem.amounts().len(), usize::max);
        Error::unless_equal("site labels", needed.max(sites), sites)?;
        if let Some(&center) =
            self.labels.iter().flatten().find(|center| center.index() >= self.center_sites.len())
        {
            return Err(Error::UnknownCenter(center));
        }

        let both_ways = self
            .neighbours
            .iter()
            .flat_map(|&(one, other)| [(one as u32, other as u32), (other as u32, one as u32)]);
        let mut arcs: Vec<_> = both_ways.collect();
        arcs.sort_unstable();
        let starts =
            (0..=sites).map(|site| arcs.partition_point(|arc| (arc.0 as usize) < site)).collect();
        let heads = arcs.iter().map(|arc| arc.1).collect();
        let mut graph = Graph {
            starts,
            heads,
            islands: vec![0; sites],
            holds: vec![None; sites],
            center_islands: Vec::new(),
        };
        for island in graph.components(|_, _| true) {
            island.iter().for_each(|&site| graph.islands[site] = island[0]);
        }
        for (center, site) in CenterId::all(self.center_sites.len()).zip(&self.center_sites) {
            graph.center_islands.push(site.map(|site| graph.islands[site]));
            site.iter().for_each(|&site| graph.holds[site] = graph.holds[site].or(Some(center)));
        }
        Ok(graph)
    }
}

impl Graph {
    pub fn neighbours(&self, site: usize) -> impl Iterator<Item = usize> {
        self.heads[self.starts[site]..self.starts[site + 1]].iter().map(|&head| head as usize)
    }

    pub fn center_in(&self, site: usize) -> Option<CenterId> {
        self.holds[site]
    }

    fn components(&self, joined: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.holds.len()];
        let mut components = Vec::new();
        for first in 0..seen.len() {
            if std::mem::replace(&mut seen[first], true) {
                continue;
            }
            let (mut sites, mut scanned) = (vec![first], 0);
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

/// The pieces of one zone on one island that hold people or the center, most people first.
pub(super) struct Group {
    pub center: CenterId,
    pub pieces: Vec<Vec<usize>>,
    /// Whether the center is on this island.
    has_center: bool,
    /// Which of the pieces holds it.
    pub center_piece: Option<usize>,
}

impl Group {
    /// All pieces but the one with the center, or else with most people.
    pub fn beside_the_main_piece(mut self) -> Vec<Vec<usize>> {
        self.pieces.remove(self.center_piece.unwrap_or(0));
        self.pieces
    }

    pub fn detached(self) -> Vec<Vec<usize>> {
        let lacks_center = self.has_center && self.center_piece.is_none();
        if lacks_center { self.pieces } else { self.beside_the_main_piece() }
    }
}

#[derive(Clone)]
pub(super) struct Territory<'a> {
    pub graph: &'a Graph,
    pub labels: Vec<Option<CenterId>>,
}

impl<'a> Territory<'a> {
    pub fn new(graph: &'a Graph, layout: &Layout) -> Self {
        Self {
            graph,
            labels: layout
                .labels
                .iter()
                .zip(&graph.holds)
                .map(|(&label, held)| held.or(label))
                .collect(),
        }
    }

    pub fn groups(&self, people_at: &dyn Fn(usize) -> Amount) -> Vec<Group> {
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for sites in self.graph.components(|site, next| self.labels[site] == self.labels[next]) {
            let Some(center) = self.labels[sites[0]] else { continue };
            let people: Amount = sites.iter().map(|&site| people_at(site)).sum();
            let holds_center = sites.iter().any(|&site| self.graph.holds[site] == Some(center));
            if people > Amount::ZERO || holds_center {
                groups.entry((center, self.graph.islands[sites[0]])).or_default().push((
                    -people,
                    holds_center,
                    sites,
                ));
            }
        }
        let groups = groups.into_iter().map(|((center, island), mut pieces)| {
            pieces.sort_by_key(|piece| piece.0);
            Group {
                center,
                has_center: self.graph.center_islands[center.index()] == Some(island),
                center_piece: pieces.iter().position(|piece| piece.1),
                pieces: pieces.into_iter().map(|piece| piece.2).collect(),
            }
        });
        groups.collect()
    }

    /// Gives the pieces with no people and no center to the zones around them, so that whoever
    /// joins a zone later touches the part that counts.
    pub fn absorb_empty_pieces(&mut self, people_at: &dyn Fn(usize) -> Amount) {
        let groups = self.groups(people_at).into_iter();
        let mut due: VecDeque<usize> = groups.flat_map(|group| group.pieces).flatten().collect();
        let mut labels = vec![None; self.labels.len()];
        due.iter().for_each(|&site| labels[site] = self.labels[site]);
        while let Some(site) = due.pop_front() {
            for next in self.graph.neighbours(site) {
                if labels[next].is_none() {
                    labels[next] = labels[site];
                    due.push_back(next);
                }
            }
        }
        self.labels = labels;
    }

    /// The sites at most `steps` sites in from a border between zones.
    pub fn near_a_border(&self, steps: usize) -> Vec<usize> {
        let sites = 0..self.labels.len();
        let on_border = |site: usize| {
            self.graph.neighbours(site).any(|next| self.labels[next] != self.labels[site])
        };
        let mut near: Vec<bool> = sites.clone().map(on_border).collect();
        for _ in 0..steps {
            near = sites
                .clone()
                .map(|site| near[site] || self.graph.neighbours(site).any(|next| near[next]))
                .collect();
        }
        sites.filter(|&site| near[site]).collect()
    }

    /// Whether `site` can join the zone of `center` with every zone staying as connected as it is.
    /// To stay quick it looks only nearby, and says no when in doubt.
    pub fn may_relabel(&self, site: usize, center: CenterId) -> bool {
        const SIGHT: usize = 32;
        let (label, graph) = (self.labels[site], self.graph);
        if label == Some(center) {
            return true;
        }
        if (label.is_some() && graph.holds[site] == label)
            || !graph.neighbours(site).any(|next| self.labels[next] == Some(center))
        {
            return false;
        }
        let mut kin = graph.neighbours(site).filter(|&next| self.labels[next] == label);
        let mut reached: SmallVec<[usize; 4 * SIGHT]> = kin.next().into_iter().collect();
        let mut missing: SmallVec<[usize; 16]> = kin.collect();
        // Two sites may share a bit, which only adds to the doubt.
        let (mut seen, mut scanned) = ([0u64; 16], 0);
        while let Some(&from) =
            reached.get(scanned).filter(|_| !missing.is_empty() && scanned < SIGHT)
        {
            for next in
                graph.neighbours(from).filter(|&next| next != site && self.labels[next] == label)
            {
                let bit = (next as u32).wrapping_mul(0x9E37_79B9) as usize >> 22;
                if seen[bit / 64] >> (bit % 64) & 1 == 0 {
                    seen[bit / 64] |= 1 << (bit % 64);
                    missing.retain(|other| *other != next);
                    reached.push(next);
                }
            }
            scanned += 1;
        }
        missing.is_empty()
    }
}
