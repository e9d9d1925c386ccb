//! Splits roads at junctions, and keeps the nodes between as geometry only.

use std::ops::Range;
use std::sync::Arc;

use catchment_units::z_order;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::avoid::Avoid;
use crate::Map;
use crate::geometry::{Measured, Point, distances_along};
use crate::map::Window;
use crate::rules::{Access, FootRole, WayKind, WayLevel, WayRule};
use crate::trim::trimmed;

/// Stands for the end of an edge that was cut off at a shape to avoid.
pub const CUT_END: u32 = u32::MAX;

/// Arrays hold the direction of the points, then the opposite one. So direction `d` leaves
/// `ends[d]` and reaches `ends[1 - d]`.
#[derive(Clone)]
pub struct Edge {
    pub way: i64,
    /// The map's nodes at first; vertices once the junctions are prepared.
    pub ends: [u32; 2],
    pub access: [Access; 2],
    /// In km/h.
    pub speed: [f32; 2],
    pub kind: WayKind,
    pub setting: WayLevel,
    pub role: FootRole,
    pub is_roundabout: bool,
    /// In meters.
    pub length: f32,
    /// Only a part of the map was kept, and the rest could change this edge or who may use it.
    pub is_doubtful: bool,
    /// It is closed only because no other road leads to it.
    pub is_stranded: bool,
    /// It is part of a small network, from which one may have to walk on overland.
    pub is_isolated: bool,
    batch: u32,
    /// Places in the lists of its batch. An edge with no name has none there.
    span: Range<u32>,
    name: u32,
}

impl Edge {
    pub fn is_open(&self) -> bool {
        self.access != [Access::Closed; 2]
    }

    pub fn can_be_joined(&self) -> bool {
        self.setting == WayLevel::Ground && self.is_open()
    }

    pub fn segment_count(&self) -> u32 {
        self.span.end - self.span.start - 1
    }

    /// The directions that are not closed.
    pub fn directions(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let access = self.access;
        (0..2).filter(move |&direction| access[direction] != Access::Closed)
    }
}

/// The geometry of some edges, one after another, and their names.
#[derive(Default)]
struct Geometry {
    points: Vec<Point>,
    along: Vec<f32>,
    names: Vec<Arc<str>>,
}

pub struct Edges {
    /// Near edges are near each other in the list.
    pub list: Vec<Edge>,
    geometry: Vec<Geometry>,
    /// Whether the shapes to avoid closed anything.
    pub was_cut: bool,
}

impl Edges {
    pub fn new(map: &Map, ferries: bool, avoid: &Avoid) -> Self {
        let usable = |rule: &WayRule| {
            rule.access != [Access::Closed; 2] && (ferries || rule.setting != WayLevel::Ferry)
        };
        let uses = count_uses(map, usable);
        let batches = map.roads.batches.par_iter().enumerate().map(|(number, batch)| {
            let (mut edges, mut geometry, mut was_cut) = (Vec::new(), Geometry::default(), false);
            geometry.reserve(batch.points.len());
            for road in batch.roads.iter().filter(|road| usable(&road.rule)) {
                let WayRule { access, speed, kind, setting, role, is_roundabout, .. } = road.rule;
                let name = road.name.as_ref().map_or(u32::MAX, |_| geometry.names.len() as u32);
                geometry.names.extend(road.name.clone());
                let mut add = |points: &[Point], ends| {
                    let (span, length) = geometry.push(points);
                    let (way, batch) = (road.way, number as u32);
                    edges.push(Edge {
                        way,
                        name,
                        ends,
                        access,
                        speed,
                        kind,
                        setting,
                        role,
                        is_roundabout,
                        length,
                        is_doubtful: false,
                        is_stranded: false,
                        is_isolated: false,
                        batch,
                        span,
                    });
                };
                let (mut start, last) = (road.span.start, road.span.end - 1);
                for end in (start + 1..=last)
                    .filter(|&end| end == last || uses[batch.nodes[end] as usize] > 1)
                {
                    let (points, ends) =
                        (&batch.points[start..=end], [batch.nodes[start], batch.nodes[end]]);
                    match avoid.cut(points) {
                        None => add(points, ends),
                        Some(remnants) => {
                            was_cut = true;
                            for it in remnants {
                                add(
                                    &it.points,
                                    [0, 1]
                                        .map(|end| if it.keeps[end] { ends[end] } else { CUT_END }),
                                );
                            }
                        }
                    }
                    start = end;
                }
            }
            (trimmed(edges), (geometry, was_cut))
        });
        let (lists, (geometry, cuts)): (Vec<_>, (Vec<_>, Vec<_>)) = batches.unzip();

        let mut order = Vec::with_capacity(lists.iter().map(Vec::len).sum());
        for (list, geometry) in lists.iter().zip(&geometry) {
            let key = |edge: &Edge| {
                let Point { x, y } = geometry.points[edge.span.start as usize];
                z_order([x, y])
            };
            order.extend(
                list.iter().zip(0u32..).map(|(edge, place)| (key(edge), edge.batch, place)),
            );
        }
        order.par_sort_unstable();
        let list = order
            .par_iter()
            .map(|&(_, batch, place)| lists[batch as usize][place as usize].clone());
        // With room for crossings and gates, the list is seldom copied to grow.
        let mut roomy = Vec::with_capacity(order.len() + order.len() / 8);
        list.collect_into_vec(&mut roomy);
        Self { list: roomy, geometry, was_cut: cuts.contains(&true) }
    }

    #[inline]
    pub fn line(&self, edge: &Edge) -> Measured<'_> {
        let (geometry, span) =
            (&self.geometry[edge.batch as usize], edge.span.start as usize..edge.span.end as usize);
        Measured { points: &geometry.points[span.clone()], along: &geometry.along[span] }
    }

    pub fn name(&self, edge: &Edge) -> Option<&Arc<str>> {
        self.geometry[edge.batch as usize].names.get(edge.name as usize)
    }

    /// Where an edge starts (0) or ends (1).
    pub fn end_point(&self, edge: &Edge, end: usize) -> Point {
        let points = self.line(edge).points;
        points[end * (points.len() - 1)]
    }

    /// Doubts the edges that reach beyond the window.
    pub fn doubt_beyond(&mut self, window: &Window) {
        let leaves = |edge: &Edge| !self.line(edge).points.iter().all(|&point| window.holds(point));
        let leaving: Vec<bool> = self.list.par_iter().map(leaves).collect();
        self.list.iter_mut().zip(leaving).for_each(|(edge, leaves)| edge.is_doubtful = leaves);
    }

    /// Labels the vertices alike that the `chosen` edges join, in either direction.
    pub fn clusters(&self, vertex_count: usize, chosen: &[bool]) -> Vec<u32> {
        let mut clusters = UnionFind::new(vertex_count);
        for (edge, _) in self.list.iter().zip(chosen).filter(|(_, is_chosen)| **is_chosen) {
            clusters.union(edge.ends[0], edge.ends[1]);
        }
        clusters.into_labeling()
    }

    /// Doubts each of the `chosen` edges that others of them join to a doubtful one.
    pub fn spread_doubt(&mut self, vertex_count: usize, chosen: &[bool]) {
        let (clusters, mut is_doubtful) =
            (self.clusters(vertex_count, chosen), vec![false; vertex_count]);
        let cluster = |edge: &Edge| clusters[edge.ends[0] as usize] as usize;
        for (edge, &is_chosen) in self.list.iter().zip(chosen) {
            is_doubtful[cluster(edge)] |= is_chosen && edge.is_doubtful;
        }
        for (edge, &is_chosen) in self.list.iter_mut().zip(chosen) {
            edge.is_doubtful |= is_chosen && is_doubtful[cluster(edge)];
        }
    }

    /// Adds a straight way from one end of a path to `node`, which lies at `point`.
    pub fn add_crossing(&mut self, path: usize, end: usize, point: Point, node: u32) {
        let (path, start) = (self.list[path].clone(), self.end_point(&self.list[path], end));
        let (span, length) = self.geometry[path.batch as usize].push(&[start, point]);
        let (ends, setting, role) =
            ([path.ends[end], node], WayLevel::Enclosed, FootRole::Crossing);
        self.list.push(Edge { ends, setting, role, span, length, ..path });
    }

    /// Cuts an edge at `stops`: meters along it, each with its node, from one end to the other.
    pub fn split(&mut self, edge: usize, stops: &[(f32, u32)]) {
        if stops.len() == 2 {
            return;
        }
        let whole = self.list[edge].clone();
        for pair in stops.windows(2) {
            let points = self.line(&whole).between(pair[0].0, pair[1].0);
            let (span, length) = self.geometry[whole.batch as usize].push(&points);
            self.list.push(Edge { ends: [pair[0].1, pair[1].1], span, length, ..whole.clone() });
        }
        self.list[edge] = self.list.pop().expect("a piece was added");
    }

    /// Adds a passage of no length through a private gate, at one end of an edge.
    pub fn add_gate(&mut self, edge: usize, end: usize, ends: [u32; 2]) {
        let (beside, point) = (self.list[edge].clone(), self.end_point(&self.list[edge], end));
        let (span, length) = self.geometry[beside.batch as usize].push(&[point; 2]);
        let (access, speed, setting) = ([Access::EndsOnly; 2], [1.0; 2], WayLevel::Enclosed);
        self.list.push(Edge { ends, access, speed, setting, span, length, ..beside });
    }
}

impl Geometry {
    /// The lists grow by an eighth, since doubling would waste much of a large map's memory.
    fn reserve(&mut self, count: usize) {
        if self.points.len() + count > self.points.capacity() {
            self.points.reserve_exact(count + self.points.len() / 8);
            self.along.reserve_exact(count + self.along.len() / 8);
        }
    }

    fn push(&mut self, points: &[Point]) -> (Range<u32>, f32) {
        self.reserve(points.len());
        let start = self.points.len() as u32;
        self.points.extend_from_slice(points);
        self.along.extend(distances_along(points).map(|meters| meters as f32));
        (start..self.points.len() as u32, self.along[self.along.len() - 1])
    }
}

/// More than 1 for the nodes at which edges must end.
fn count_uses(map: &Map, usable: impl Fn(&WayRule) -> bool) -> Vec<u8> {
    let mut uses = vec![0u8; map.roads.node_count];
    for batch in &map.roads.batches {
        for road in batch.roads.iter().filter(|road| usable(&road.rule)) {
            for &node in &batch.nodes[road.span.clone()] {
                uses[node as usize] = uses[node as usize].saturating_add(1);
            }
        }
    }
    for &node in map.roads.node_rules.keys() {
        uses[node as usize] = u8::MAX;
    }
    uses
}
