//! Draws borders through the triangles whose corners differ in label.
//!
//! A border crosses each edge between two labels once. Each crossing slides along its edge until
//! the border is taut, which straightens it without moving any site to the other side. Beside a
//! landmark it is held to that instead.

use crate::delaunay::{next, previous};
use crate::grid::{FINE, METERS_PER_STEP};
use crate::index::{NONE, distinct_pairs};
use crate::rings::{Border, assemble};
use crate::{Mesh, SiteKind};
use catchment_model::Zones;
use catchment_units::CenterId;
use rustc_hash::FxHashSet;

const TIGHTENING_ROUNDS: usize = 32;
/// How far a border keeps from a home or center, and from any other vertex: this part of the edge,
/// or these meters if that is less. The first is about the depth of a plot.
const CLEARANCE: [(f64, f64); 2] = [(0.25, 25.0), (0.08, 5.0)];
/// The least part of an edge that can be told from none.
const HAIR: f64 = 1.0 / FINE as f64;

/// Where a border crosses an edge.
struct Crossing {
    /// The half-edge with the smaller index.
    edge: usize,
    start: [f64; 2],
    step: [f64; 2],
    /// The part of the edge that lies before the crossing, and its limits.
    part: f64,
    range: [f64; 2],
    /// For each triangle of the area at the edge, the crossings on its other two sides. It is the
    /// same one twice unless three zones meet there.
    ties: [Option<[usize; 2]>; 2],
}

impl Crossing {
    fn position(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.start[axis] + self.part * self.step[axis])
    }

    /// The part of the edge at which the way between `ends` is shortest.
    fn shortest(&self, ends: impl Iterator<Item = [f64; 2]>) -> f64 {
        let [dx, dy] = self.step;
        let (mut pull, mut weights) = (0.0, 0.0);
        for [x, y] in ends.map(|end| [end[0] - self.start[0], end[1] - self.start[1]]) {
            let weight = 1.0 / ((dx * y - dy * x).abs() + 1e-6);
            pull += weight * (dx * x + dy * y) / (dx * dx + dy * dy);
            weights += weight;
        }
        (pull / weights).clamp(self.range[0], self.range[1])
    }
}

impl Mesh {
    /// The zones in which each site has its label.
    ///
    /// Ground without a label, and any fragment that holds no demand and no center, joins a zone
    /// beside it. A filler may change sides where that joins two parts of a zone or shortens a
    /// border, and splits no zone.
    ///
    /// # Panics
    /// Unless there is one label per site.
    pub fn zones(&self, labels: &[Option<CenterId>]) -> Zones {
        assert_eq!(labels.len(), self.site_count, "one label per site");
        let labels = self.vertex_labels(labels);
        let across_water = (0..self.net.edge_count())
            .filter(|&e| !self.drawn[e / 3] && !self.drawn[self.net.twin(e) / 3]);
        let ends = across_water.map(|edge| [self.net.origin(edge), self.net.target(edge)]);
        let ends = ends.filter(|ends| !ends.iter().any(|&end| self.net.is_frame(end)));
        assemble(self.borders(&labels), distinct_pairs(ends.map(|[a, b]| (labels[a], labels[b]))))
    }

    pub(crate) fn borders(&self, labels: &[u32]) -> Vec<Border> {
        let net = &self.net;
        let mixed = self.mixed_triangles(labels, &self.drawn);
        let crossings = self.taut_crossings(&mixed, labels);
        let hundredths = |edge: usize| {
            let crossing = &crossings[self.place(&crossings, edge)];
            let before = (crossing.part * FINE as f64).round() as i64;
            if crossing.edge == edge { before } else { FINE - before }
        };
        let crossing = |edge: usize| net.point_on(edge, hundredths(edge));
        let ends = |edge: usize| (labels[net.origin(edge)], labels[net.target(edge)]);

        let mut borders = Vec::new();
        for triangle in mixed {
            let edges = [0, 1, 2].map(|side| 3 * triangle + side);
            let mut divide = |edge: usize, to| {
                let ((left, right), from) = (ends(edge), crossing(edge));
                borders.push(Border { left, from, to, right });
                borders.push(Border { left: right, from: to, to: from, right: left });
            };
            if let Some(whole) = edges.into_iter().find(|&edge| !self.is_crossed(edge, labels)) {
                divide(next(whole), crossing(previous(whole)));
            } else {
                let [ab, bc, ca] = edges.map(hundredths);
                let (a, b) = (((FINE - ab + ca) / 3).max(1), ((FINE - bc + ab) / 3).max(1));
                let junction = net.point_in(triangle, [a, b, FINE - a - b]);
                edges.into_iter().for_each(|edge| divide(edge, junction));
            }
        }
        let on_outline = |&edge: &usize| {
            self.drawn[edge / 3] && (!self.drawn[net.twin(edge) / 3] || net.on_seam(edge))
        };
        for edge in (0..net.edge_count()).filter(on_outline) {
            let ((left, later), [from, to]) =
                (ends(edge), [0, FINE].map(|at| net.point_on(edge, at)));
            if left == later {
                borders.push(Border { left, from, to, right: NONE });
            } else {
                borders.push(Border { left, from, to: crossing(edge), right: NONE });
                borders.push(Border { left: later, from: crossing(edge), to, right: NONE });
            }
        }
        borders
    }

    fn is_crossed(&self, edge: usize, labels: &[u32]) -> bool {
        labels[self.net.origin(edge)] != labels[self.net.target(edge)]
    }

    fn place(&self, crossings: &[Crossing], edge: usize) -> usize {
        let edge = edge.min(self.net.twin(edge));
        crossings.partition_point(|crossing| crossing.edge < edge)
    }

    fn holds_someone(&self, vertex: usize) -> bool {
        self.kinds[vertex].is_some_and(|kind| kind != SiteKind::Filler)
    }

    /// The ends of the stretches of landmark that a border runs beside.
    fn followed_vertices(&self, mixed: &[usize], labels: &[u32]) -> FxHashSet<usize> {
        let sides = mixed.iter().flat_map(|triangle| 3 * triangle..3 * triangle + 3);
        let followed = sides.filter(|&edge| {
            self.along_landmark[edge]
                && !self.is_crossed(edge, labels)
                && !self.is_thread(edge, labels)
        });
        let ends = followed.flat_map(|edge| [self.net.origin(edge), self.net.target(edge)]);
        ends.filter(|&vertex| !self.holds_someone(vertex)).collect()
    }

    fn taut_crossings(&self, mixed: &[usize], labels: &[u32]) -> Vec<Crossing> {
        let net = &self.net;
        let sides = mixed.iter().flat_map(|triangle| 3 * triangle..3 * triangle + 3);
        let crossed = sides.filter(|&edge| self.is_crossed(edge, labels));
        let mut edges: Vec<_> = crossed.map(|edge| edge.min(net.twin(edge))).collect();
        edges.sort_unstable();
        edges.dedup();
        let tie = |edge: usize| {
            let others = [next(edge), previous(edge)].map(|other| {
                if self.is_crossed(other, labels) {
                    other
                } else {
                    next(edge) + previous(edge) - other
                }
            });
            others.map(|other| edges.partition_point(|&e| e < other.min(net.twin(other))))
        };
        let followed = self.followed_vertices(mixed, labels);
        let clearance = |vertex: usize, edge: usize| {
            let (part, meters) = CLEARANCE[usize::from(!self.holds_someone(vertex))];
            (meters / METERS_PER_STEP / net.length(edge)).clamp(HAIR, part)
        };
        let range = |edge: usize| {
            let ends = [net.origin(edge), net.target(edge)];
            match ends.map(|end| followed.contains(&end) && !self.along_landmark[edge]) {
                [true, false] => [HAIR; 2],
                [false, true] => [1.0 - HAIR; 2],
                _ => [clearance(ends[0], edge), 1.0 - clearance(ends[1], edge)],
            }
        };
        let untightened = |&edge: &usize| Crossing {
            edge,
            start: net.grid.offset(net.points[0], net.start(edge)),
            step: net.grid.offset(net.start(edge), net.start(next(edge))),
            part: 0.5,
            range: range(edge),
            ties: [edge, net.twin(edge)].map(|side| self.drawn[side / 3].then(|| tie(side))),
        };
        let mut crossings: Vec<_> = edges.iter().map(untightened).collect();
        for _ in 0..TIGHTENING_ROUNDS {
            for index in 0..crossings.len() {
                let ends = crossings[index].ties.into_iter().flatten().map(|tie| {
                    let [a, b] = tie.map(|other| crossings[other].position());
                    [0, 1].map(|axis| (a[axis] + b[axis]) / 2.0)
                });
                crossings[index].part = crossings[index].shortest(ends);
            }
        }
        crossings
    }
}
