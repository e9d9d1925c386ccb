//! Draws borders through the triangles whose corners differ in label.
//!
//! A border crosses each edge between two labels once. Each crossing slides along its edge until
//! the border is taut, which straightens it without moving any site to the other side. Beside a
//! landmark it is held to that instead.

use crate::Mesh;
use crate::delaunay::{next, previous};
use crate::grid::{FINE, METERS_PER_STEP};
use crate::index::{NONE, distinct_pairs};
use crate::rings::{Border, assemble};
use catchment_model::Zones;
use catchment_units::{CenterId, rounded};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

const TIGHTENING_ROUNDS: usize = 32;
/// So many crossings stay in the cache. Batches learn of each other in so many turns.
const BATCH: usize = 8192;
const TURNS: usize = 4;
/// How far a border keeps from a home or center, and from any other vertex: this part of the edge,
/// or these meters if that is less. The first is about the depth of a plot.
const CLEARANCE: [(f64, f64); 2] = [(0.25, 25.0), (0.08, 5.0)];
/// The least part of an edge that can be told from none.
const HAIR: f64 = 1.0 / FINE as f64;

/// Where a border crosses an edge.
struct Crossing {
    start: [f64; 2],
    step: [f64; 2],
    /// The part of the edge that lies before the crossing, and its limits.
    part: f64,
    range: [f64; 2],
    /// For each triangle at the edge, the crossings on its other two sides. It is the same one twice
    /// unless three zones meet there. A triangle that is not drawn has those of the other.
    ties: [[u32; 2]; 2],
}

impl Crossing {
    fn position(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.start[axis] + self.part * self.step[axis])
    }

    /// The part of the edge at which the way between two ends is shortest.
    #[inline]
    fn shortest(&self, one: [f64; 2], other: [f64; 2]) -> f64 {
        let [dx, dy] = self.step;
        let along_and_aside = |end: [f64; 2]| {
            let (x, y) = (end[0] - self.start[0], end[1] - self.start[1]);
            (dx * x + dy * y, (dx * y - dy * x).abs() + 1e-6)
        };
        let (one, other) = (along_and_aside(one), along_and_aside(other));
        let part = (one.0 * other.1 + other.0 * one.1) / ((one.1 + other.1) * (dx * dx + dy * dy));
        part.clamp(self.range[0], self.range[1])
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
        self.trace(&self.vertex_labels(labels))
    }

    /// As [`zones`](Self::zones) and sooner, but fragments stay and borders ignore
    /// landmarks. A site with no label goes with the nearest home or center.
    ///
    /// # Panics
    /// Unless there is one label per site.
    pub fn plain_zones(&self, labels: &[Option<CenterId>]) -> Zones {
        self.trace(&self.plain_labels(labels))
    }

    fn trace(&self, labels: &[u32]) -> Zones {
        let across_water = self.gaps.iter().map(|&[a, b]| (labels[a as usize], labels[b as usize]));
        assemble(self.borders(labels).into_iter().flatten(), distinct_pairs(across_water))
    }

    /// In batches.
    pub(crate) fn borders(&self, labels: &[u32]) -> Vec<Vec<Border>> {
        let net = &self.net;
        let mixed = self.mixed_triangles(labels, &self.drawn);
        let (crossings, crossed) = self.taut_crossings(&mixed, labels);
        let hundredths = |edge: usize| {
            let crossing = &crossings[rank(&crossed, edge.min(net.twin(edge)))];
            let before = rounded(crossing.part * FINE as f64);
            if edge < net.twin(edge) { before } else { FINE - before }
        };
        let crossing = |edge: usize| net.point_on(edge, hundredths(edge));
        let ends = |edge: usize| (labels[net.origin(edge)], labels[net.target(edge)]);

        let add_borders = |mut borders: Vec<Border>, &triangle: &usize| {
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
            borders
        };
        let mut batches: Vec<_> =
            mixed.par_iter().with_min_len(512).fold(Vec::new, add_borders).collect();
        let mut borders = Vec::new();
        for edge in self.rim.iter().map(|&edge| edge as usize) {
            let ((left, later), [from, to]) =
                (ends(edge), [0, FINE].map(|at| net.point_on(edge, at)));
            if left == later {
                borders.push(Border { left, from, to, right: NONE });
            } else {
                borders.push(Border { left, from, to: crossing(edge), right: NONE });
                borders.push(Border { left: later, from: crossing(edge), to, right: NONE });
            }
        }
        batches.push(borders);
        batches
    }

    fn is_crossed(&self, edge: usize, labels: &[u32]) -> bool {
        labels[self.net.origin(edge)] != labels[self.net.target(edge)]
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

    /// The crossings in order of edge, and those edges. Each is the half with the smaller index.
    fn taut_crossings(&self, mixed: &[usize], labels: &[u32]) -> (Vec<Crossing>, Vec<usize>) {
        let net = &self.net;
        let sides = mixed.iter().flat_map(|triangle| 3 * triangle..3 * triangle + 3);
        let crossed = sides.filter(|&edge| self.is_crossed(edge, labels));
        let mut crossed: Vec<usize> = crossed.map(|edge| edge.min(net.twin(edge))).collect();
        crossed.par_sort_unstable();
        crossed.dedup();
        let followed = self.followed_vertices(mixed, labels);
        let tie = |edge: usize| {
            let others = [next(edge), previous(edge)].map(|other| {
                if self.is_crossed(other, labels) {
                    other
                } else {
                    next(edge) + previous(edge) - other
                }
            });
            others.map(|other| rank(&crossed, other.min(net.twin(other))) as u32)
        };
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
        let untightened = |(edge, range): (usize, [f64; 2])| Crossing {
            start: net.grid.offset(net.points[0], net.start(edge)),
            step: net.grid.offset(net.start(edge), net.start(next(edge))),
            part: 0.5f64.clamp(range[0], range[1]),
            range,
            ties: [edge, net.twin(edge)]
                .map(|side| tie(if self.drawn[side / 3] { side } else { net.twin(side) })),
        };
        let mut crossings: Vec<_> = crossed
            .par_iter()
            .with_min_len(512)
            .map(|&edge| untightened((edge, range(edge))))
            .collect();
        tighten(&mut crossings);
        (crossings, crossed)
    }
}

fn rank(sorted: &[usize], edge: usize) -> usize {
    sorted.partition_point(|&other| other < edge)
}

/// Batches are tightened side by side, each against the others as they were before its turn.
fn tighten(crossings: &mut [Crossing]) {
    let mut is_slack = vec![true; crossings.len()];
    let turns = if crossings.len() > BATCH { TURNS } else { 1 };
    for _ in 0..turns {
        let positions: Vec<_> =
            crossings.par_iter().with_min_len(BATCH).map(Crossing::position).collect();
        let batches = crossings.par_chunks_mut(BATCH).zip(is_slack.par_chunks_mut(BATCH));
        let loosened = batches.enumerate().flat_map_iter(|(batch, own)| {
            tighten_batch(own, batch * BATCH, &positions, TIGHTENING_ROUNDS / turns)
        });
        loosened.collect::<Vec<_>>().into_iter().for_each(|tied| is_slack[tied] = true);
    }
}

/// Tightens the crossings from `first` on. Returns those of other batches that this makes slack.
fn tighten_batch(
    (crossings, is_slack): (&mut [Crossing], &mut [bool]),
    first: usize,
    all_positions: &[[f64; 2]],
    rounds: usize,
) -> Vec<usize> {
    let (mut positions, mut loosened) =
        (all_positions[first..][..crossings.len()].to_vec(), Vec::new());
    for _ in 0..rounds {
        for (index, crossing) in crossings.iter_mut().enumerate() {
            if !std::mem::take(&mut is_slack[index]) {
                continue;
            }
            let position = |tied: u32| match positions.get((tied as usize).wrapping_sub(first)) {
                Some(&own) => own,
                None => all_positions[tied as usize],
            };
            let middle = |[a, b]: [u32; 2]| {
                let (a, b) = (position(a), position(b));
                [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]
            };
            let part = crossing.shortest(middle(crossing.ties[0]), middle(crossing.ties[1]));
            if (part - crossing.part).abs() > HAIR / 4.0 {
                crossing.part = part;
                positions[index] = crossing.position();
                for &tied in crossing.ties.as_flattened() {
                    match is_slack.get_mut((tied as usize).wrapping_sub(first)) {
                        Some(is_slack) => *is_slack = true,
                        None => loosened.push(tied as usize),
                    }
                }
            }
        }
    }
    loosened
}
