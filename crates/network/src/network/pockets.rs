//! Makes private the public roads that only private ones lead to, such as those behind a gate.
//!
//! A *pocket* is a strongly connected part of the public lanes. Each part of the network keeps its
//! largest pocket public, and every vast one. After that, every lane of a part can reach every other.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::edges::{Edge, Edges};
use super::junctions::Junctions;
use super::parts::{Components, VAST};
use super::turns::Turns;
use crate::Map;
use crate::rules::Access;

struct Pockets {
    /// For each edge and direction, the pocket that keeps it public.
    public: Vec<[Option<u32>; 2]>,
    is_vast: Vec<bool>,
}

/// Returns the turns between the lanes that are public.
pub fn restrict(edges: &mut Edges, junctions: &Junctions, parts: &Components, map: &Map) -> Turns {
    let mut turns = Turns::new(edges, junctions, map);
    let mut pockets = Pockets::new(edges, &turns, parts);
    if map.window.is_some() {
        edges.spread_doubt(junctions.vertex_count, &pockets.others(edges));
    }
    if pockets.open_links(edges, junctions.vertex_count, parts) {
        turns = Turns::new(edges, junctions, map);
        pockets = Pockets::new(edges, &turns, parts);
    }
    for (edge, public) in
        edges.list.iter_mut().zip(pockets.public).filter(|(edge, _)| !edge.is_doubtful)
    {
        for (access, _) in edge.access.iter_mut().zip(public).filter(|(_, pocket)| pocket.is_none())
        {
            *access = Access::EndsOnly.min(*access);
        }
    }
    turns
}

impl Pockets {
    /// Also doubts the edges that roads beyond the window could put in another pocket.
    fn new(edges: &mut Edges, turns: &Turns, parts: &Components) -> Self {
        let all = edges.list.iter().enumerate();
        let public = all.clone().filter(|(_, edge)| !edge.is_doubtful).flat_map(|(index, edge)| {
            let open = (0..2).filter(|&d| edge.access[d] == Access::Open);
            open.flat_map(move |d| turns.lanes_of((index, d))).map(move |lane| (edge, lane))
        });
        let doubtful = all.filter(|(_, edge)| edge.is_doubtful);
        let rim =
            doubtful.flat_map(|(index, _)| (0..2).flat_map(move |d| turns.lanes_of((index, d))));
        let arcs = public
            .clone()
            .map(|(_, lane)| lane.into())
            .chain(turns.arcs.iter().map(|arc| (arc.0, arc.1)));
        let pockets = Components::of_known_arcs(
            turns.node_count as usize,
            arcs,
            &rim.flatten().collect::<Vec<_>>(),
        );

        let (mut lengths, mut largest) = (vec![0u64; pockets.count], vec![None; parts.count]);
        let held = public.filter_map(|(edge, lane)| Some((edge, pockets.holding(lane)?)));
        held.for_each(|(edge, pocket)| {
            lengths[pocket] += edge.length.ceil() as u64;
            let largest = &mut largest[parts.of[edge.ends[0] as usize] as usize];
            if largest.is_none_or(|largest| lengths[pocket] > lengths[largest]) {
                *largest = Some(pocket);
            }
        });
        let is_vast: Vec<_> = lengths.iter().map(|&length| length >= VAST).collect();

        let judge = |(index, edge): (usize, &mut Edge)| {
            let mut public = [None; 2];
            if edge.is_doubtful {
                return public;
            }
            let largest = largest[parts.of[edge.ends[0] as usize] as usize];
            edge.is_doubtful = parts.is_at_rim(edge.ends) && !largest.is_some_and(|it| is_vast[it]);
            for direction in (0..2).filter(|&d| edge.access[d] == Access::Open) {
                let mut lanes = turns.lanes_of((index, direction));
                let mut its_pockets = lanes.clone().filter_map(|lane| pockets.holding(lane));
                let pocket = its_pockets.find(|&pocket| is_vast[pocket] || Some(pocket) == largest);
                public[direction] = pocket.map(|pocket| pocket as u32);
                edge.is_doubtful |= pocket.is_none() && lanes.any(|lane| pockets.is_at_rim(lane));
            }
            public
        };
        let public = edges.list.par_iter_mut().enumerate().with_min_len(4096).map(judge).collect();
        Self { public, is_vast }
    }

    /// For each edge, whether it has a lane that is not kept public.
    fn others(&self, edges: &Edges) -> Vec<bool> {
        let all = edges.list.iter().zip(&self.public);
        all.map(|(edge, public)| edge.directions().any(|d| public[d].is_none())).collect()
    }

    /// Opens to all the private roads that are the only links between two vast pockets, such as a
    /// toll bridge to an island. Returns whether there were any.
    fn open_links(&self, edges: &mut Edges, vertex_count: usize, parts: &Components) -> bool {
        if self.is_vast.iter().filter(|&&is_vast| is_vast).count() < 2 {
            return false;
        }
        let others = self.others(edges);
        let clusters = edges.clusters(vertex_count, &others);
        let (mut first_met, mut is_link) = (FxHashMap::default(), vec![false; vertex_count]);
        for (edge, public) in edges.list.iter().zip(&self.public) {
            for &pocket in public.iter().flatten().filter(|&&pocket| self.is_vast[pocket as usize])
            {
                for cluster in edge.ends.map(|end| clusters[end as usize]) {
                    is_link[cluster as usize] |=
                        *first_met.entry(cluster).or_insert(pocket) != pocket;
                }
            }
        }
        let mut has_links = false;
        for (edge, is_other) in edges.list.iter_mut().zip(others) {
            if is_other && is_link[clusters[edge.ends[0] as usize] as usize] {
                edge.directions().for_each(|direction| edge.access[direction] = Access::Open);
                edge.is_doubtful |= parts.is_at_rim(edge.ends);
                has_links = true;
            }
        }
        has_links
    }
}
