//! Tells real networks, such as an island's, from fragments that mapping left stranded.
//!
//! Where only a window of the map is kept, what the rest could decide otherwise stays open, and is
//! marked as doubtful.

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use super::edges::{Edge, Edges};
use super::junctions::Junctions;
use super::obstacles::{Firmness, Obstacles};
use super::snap::Snapper;
use crate::geometry::Point;
use crate::map::Window;
use crate::rules::Access;

/// A part is stranded if most of it lies within reach, over land, of a larger network. In meters:
/// the reach for a small part, the length from which a part is large, and the reach for that.
const SMALL_REACH: f64 = 1000.0;
const LARGE: u64 = 5000;
const LARGE_REACH: f64 = 100.0;
/// A part this long that a shape to avoid has cut off is cut off on purpose.
const CUT_OFF: u64 = 200;
/// A network this long is real, whatever lies beside it or beyond the window.
pub const VAST: u64 = 100_000;
/// A shorter network may lead nowhere.
const ISOLATED: u64 = 20_000;
const PROBES: usize = 15;

/// The strongly connected parts of a directed graph.
pub struct Components {
    /// The part of each node.
    pub of: Vec<u32>,
    pub count: usize,
    /// For each node, whether roads beyond the window could put it in a larger part.
    at_rim: Vec<bool>,
}

impl Components {
    /// The parts by `arcs` alone. Unknown roads may join any of the `rim` nodes to any other.
    pub fn of_known_arcs(
        node_count: usize,
        arcs: impl Iterator<Item = (u32, u32)> + Clone,
        rim: &[u32],
    ) -> Self {
        let mut parts = Self::of_arcs(node_count, arcs.clone());
        if !rim.is_empty() {
            let outside = node_count as u32;
            let unknown = rim.iter().flat_map(|&node| [(node, outside), (outside, node)]);
            let joined = Self::of_arcs(node_count + 1, arcs.chain(unknown)).of;
            parts.at_rim = joined.iter().map(|&part| part == joined[node_count]).collect();
        }
        parts
    }

    fn of_arcs(node_count: usize, arcs: impl Iterator<Item = (u32, u32)>) -> Self {
        // Most arcs are followed by their opposite, and the ends of those are merged beforehand.
        let (mut merged, mut one_ways) = (UnionFind::new(node_count), Vec::new());
        arcs.for_each(|(tail, head)| match one_ways.pop_if(|last| *last == (head, tail)) {
            Some(_) => _ = merged.union(tail, head),
            None => one_ways.push((tail, head)),
        });
        let (mut graph, mut numbers) = (petgraph::Graph::<(), ()>::new(), vec![None; node_count]);
        let mut of = merged.into_labeling();
        for node in &mut of {
            *node =
                numbers[*node as usize].get_or_insert_with(|| graph.add_node(())).index() as u32;
        }
        for ends in one_ways {
            let [tail, head] = [ends.0, ends.1].map(|node| of[node as usize]);
            if tail != head {
                graph.add_edge(tail.into(), head.into(), ());
            }
        }
        let (parts, mut of_merged) =
            (petgraph::algo::kosaraju_scc(&graph), vec![0; graph.node_count()]);
        for (nodes, part) in parts.iter().zip(0..) {
            nodes.iter().for_each(|node| of_merged[node.index()] = part);
        }
        of.iter_mut().for_each(|node| *node = of_merged[*node as usize]);
        Self { of, count: parts.len(), at_rim: Vec::new() }
    }

    /// The parts of the vertices, private roads included and turn restrictions aside.
    pub fn new(edges: &Edges, junctions: &Junctions) -> Self {
        let sure = edges.list.iter().filter(|edge| !edge.is_doubtful);
        let arcs =
            sure.flat_map(|edge| edge.directions().map(|d| (edge.ends[d], edge.ends[1 - d])));
        let rim: Vec<_> =
            edges.list.iter().filter(|edge| edge.is_doubtful).flat_map(|edge| edge.ends).collect();
        Self::of_known_arcs(junctions.vertex_count, arcs, &rim)
    }

    /// Whether an arc could be part of a round trip that leaves the window.
    #[inline]
    pub fn is_at_rim(&self, ends: [u32; 2]) -> bool {
        ends.iter().all(|&node| self.at_rim.get(node as usize) == Some(&true))
    }

    /// The part that holds both ends of an arc, if one does.
    #[inline]
    pub fn holding(&self, ends: [u32; 2]) -> Option<usize> {
        let [first, second] = ends.map(|node| self.of[node as usize] as usize);
        (first == second).then_some(first)
    }

    /// Closes stranded parts, and one-way edges that lead out of a part for good.
    pub fn close_stranded(
        &self,
        edges: &mut Edges,
        junctions: &Junctions,
        (snapper, obstacles): (&Snapper, &Obstacles),
        max_snap: f64,
        window: Option<&Window>,
    ) {
        let (mut streets, mut lengths) = (vec![Vec::new(); self.count], vec![0; self.count]);
        for (edge, index) in edges
            .list
            .iter()
            .zip(0u32..)
            .filter(|(edge, _)| edge.can_be_joined() && !edge.is_doubtful)
        {
            if let Some(part) = self.holding(edge.ends) {
                streets[part].push(index);
                lengths[part] += edge.length.ceil() as u64;
            }
        }
        for edge in edges.list.iter_mut().filter(|edge| self.is_at_rim(edge.ends)) {
            edge.is_doubtful |= self.holding(edge.ends).is_none_or(|part| lengths[part] < VAST);
        }
        let (mut kept, mut is_doubtful) = (vec![false; self.count], vec![false; self.count]);
        for &vertex in &junctions.cut_ends {
            let part = self.of[vertex as usize] as usize;
            kept[part] = lengths[part] >= CUT_OFF;
        }
        let mut largest_first: Vec<_> = (0..self.count).filter(|&part| lengths[part] > 0).collect();
        largest_first.sort_by_key(|&part| (Reverse(lengths[part]), streets[part][0]));
        let largest = largest_first.first().copied();
        for part in largest_first {
            if kept[part]
                || lengths[part] >= VAST
                || edges.list[streets[part][0] as usize].is_doubtful
            {
                kept[part] = true;
                continue;
            }
            let reach =
                max_snap.min(if lengths[part] >= LARGE { LARGE_REACH } else { SMALL_REACH });
            let probes =
                streets[part].iter().step_by(streets[part].len().div_ceil(PROBES)).map(|&edge| {
                    let line = edges.line(&edges.list[edge as usize]);
                    line.locate(line.length() / 2.0).1
                });
            let is_in = |edge: &Edge, parts: &[bool]| {
                self.holding(edge.ends).is_some_and(|other| parts[other])
            };
            let is_in_doubt = |edge: &Edge| edge.is_doubtful || is_in(edge, &is_doubtful);
            let sees = |probe, wanted: &dyn Fn(&Edge) -> bool| {
                snapper
                    .nearest_in_view((edges, obstacles), probe, reach, Firmness::Water, wanted)
                    .is_some()
            };
            let is_most = |holds: &dyn Fn(Point) -> bool| {
                probes.clone().filter(|&probe| holds(probe)).count() * 2 > probes.len()
            };
            if is_most(&|probe| sees(probe, &|edge| is_in(edge, &kept) && !is_in_doubt(edge))) {
                continue;
            }
            let may_be_stranded = window.is_some_and(|window| {
                is_most(&|probe| {
                    window.room(probe) < reach
                        || sees(probe, &|edge| is_in(edge, &kept) || is_in_doubt(edge))
                })
            });
            kept[part] = true;
            is_doubtful[part] = may_be_stranded;
        }
        for edge in &mut edges.list {
            let part = self.holding(edge.ends);
            edge.is_doubtful |= part.is_some_and(|part| is_doubtful[part]);
            edge.is_isolated = part != largest && part.is_some_and(|part| lengths[part] < ISOLATED);
            if !edge.is_doubtful && !part.is_some_and(|part| kept[part]) {
                edge.is_stranded = edge.is_open();
                edge.access = [Access::Closed; 2];
            }
        }
    }
}
