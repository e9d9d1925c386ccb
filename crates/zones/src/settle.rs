//! Moves borders across empty ground, to where they are short or follow water or a landmark.
//!
//! For each two neighbouring zones, the vertices near their border that hold nobody choose sides
//! by a minimum cut. A border costs its length, and less along a landmark or in water. Ground and
//! streets that change zone cost a little too, so that a border stays near where the trips put it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::Mesh;
use crate::cut::first_side;
use crate::delaunay::{next, previous};
use crate::grid::METERS_PER_STEP;
use crate::index::NONE;

/// In meters: how far a border may move.
const REACH: f64 = 400.0;
/// In meters of border: what a square meter, and a sample of street, cost when they change zone.
const GROUND: f64 = 1.0 / 500.0;
const STREET: f64 = 50.0;
const UNMARKED: u32 = 0;

/// The vertices that change from one zone to the other.
struct Handover {
    from: u32,
    to: u32,
    vertices: Vec<usize>,
}

impl Mesh {
    pub(crate) fn settle(&self, labels: &mut [u32], anchored: &[bool]) {
        let mut fronts = Vec::new();
        for triangle in self.mixed_triangles(labels, &self.inside) {
            for edge in 3 * triangle..3 * triangle + 3 {
                let ends = [self.net.origin(edge), self.net.target(edge)];
                let [one, other] = ends.map(|vertex| labels[vertex]);
                if one != other && one.max(other) != NONE {
                    let free = ends.into_iter().filter(|&vertex| !anchored[vertex]);
                    fronts.extend(free.map(|vertex| ([one.min(other), one.max(other)], vertex)));
                }
            }
        }
        fronts.sort_unstable_by_key(|&([a, b], vertex)| {
            u128::from(a) << 96 | u128::from(b) << 64 | vertex as u128
        });
        fronts.dedup();
        let fronts: Vec<_> = fronts.chunk_by(|a, b| a.0 == b.0).collect();
        // Scratch space is as large as the mesh, so each job makes its own only once.
        let job = fronts.len().div_ceil(8 * rayon::current_num_threads()).max(1);
        let handovers: Vec<Handover> = (fronts.par_iter().with_min_len(job))
            .map_init(
                || vec![UNMARKED; labels.len()],
                |marks, front| {
                    let band = self.band(front, labels, anchored, marks);
                    band.iter().zip(1..).for_each(|(&vertex, place)| marks[vertex] = place);
                    let handovers = self.best_sides(front[0].0, &band, labels, marks);
                    band.iter().for_each(|&vertex| marks[vertex] = UNMARKED);
                    handovers
                },
            )
            .flatten_iter()
            .collect();
        handovers.into_iter().for_each(|handover| self.hand_over(handover, labels));
    }

    /// The empty vertices of two zones that are within reach of the `front` between them. Each is
    /// marked with one more than its distance.
    fn band(
        &self,
        front: &[([u32; 2], usize)],
        labels: &[u32],
        anchored: &[bool],
        marks: &mut [u32],
    ) -> Vec<usize> {
        let (zones, mut band) = (front[0].0, Vec::new());
        let entry = |mark: u32, vertex: usize| Reverse(u64::from(mark) << 32 | vertex as u64);
        front.iter().for_each(|&(_, vertex)| marks[vertex] = 1);
        let mut open: BinaryHeap<_> = front.iter().map(|&(_, vertex)| entry(1, vertex)).collect();
        while let Some(Reverse(nearest)) = open.pop() {
            let (mark, vertex) = ((nearest >> 32) as u32, nearest as u32 as usize);
            if mark > marks[vertex] {
                continue;
            }
            band.push(vertex);
            for way in self.net.neighbours(vertex) {
                let other = way.vertex;
                let is_nearer = |mark: u32| marks[other].wrapping_sub(1) >= mark;
                if is_nearer(mark) & !anchored[other] & zones.contains(&labels[other])
                    && way.is_beside(&self.inside)
                {
                    let distance = f64::from(mark - 1) + self.net.distance(vertex, other);
                    if distance * METERS_PER_STEP <= REACH && is_nearer(distance as u32 + 1) {
                        marks[other] = distance as u32 + 1;
                        open.push(entry(marks[other], other));
                    }
                }
            }
        }
        band
    }

    /// The connected stretches of `band` that do better in the other of the two `zones`. Its
    /// vertices are marked with their places, counted from one.
    fn best_sides(
        &self,
        zones: [u32; 2],
        band: &[usize],
        labels: &[u32],
        marks: &[u32],
    ) -> Vec<Handover> {
        let place_of = |vertex: usize| (marks[vertex] as usize).checked_sub(1);
        let mut links = Vec::with_capacity(3 * band.len());
        let tenths = |meters: f64| (10.0 * meters) as i64;
        let towards = |zone: u32| i64::from(zone == zones[0]) - i64::from(zone == zones[1]);
        let pull = |(place, &vertex): (usize, &usize)| {
            let mut pull = towards(labels[vertex]) * (1 + tenths(self.inertia(vertex)));
            for way in self.net.neighbours(vertex).filter(|way| way.is_beside(&self.inside)) {
                let other = way.vertex;
                match place_of(other) {
                    Some(beside) if beside > place => links.push(([place, beside], self.toll(way))),
                    Some(_) => {}
                    None => pull += towards(labels[other]) * self.toll(way),
                }
            }
            pull
        };
        let pulls = band.iter().enumerate().map(pull).collect();
        let is_first = first_side(pulls, &links);
        let mut changes: Vec<bool> = (band.iter().zip(is_first))
            .map(|(&vertex, is_first)| is_first != (labels[vertex] == zones[0]))
            .collect();
        let mut handovers = Vec::new();
        for first in 0..band.len() {
            if !std::mem::take(&mut changes[first]) {
                continue;
            }
            let (from, mut vertices, mut done) = (labels[band[first]], vec![band[first]], 0);
            while let Some(&vertex) = vertices.get(done) {
                done += 1;
                for other in self.net.fan(vertex).map(|edge| self.net.target(edge)) {
                    if labels[other] == from
                        && place_of(other).is_some_and(|place| std::mem::take(&mut changes[place]))
                    {
                        vertices.push(other);
                    }
                }
            }
            handovers.push(Handover { from, to: zones[usize::from(from == zones[0])], vertices });
        }
        handovers
    }

    /// What it costs for `vertex` to change zone.
    fn inertia(&self, vertex: usize) -> f64 {
        let is_street = self.kinds[vertex].is_some();
        GROUND * f64::from(self.dry_areas[vertex]) + if is_street { STREET } else { 0.0 }
    }

    /// Changes all of the vertices, or none if that would split a zone or thin it to a thread.
    fn hand_over(&self, Handover { from, to, vertices }: Handover, labels: &mut [u32]) {
        if vertices.iter().any(|&vertex| labels[vertex] != from) {
            return;
        }
        let mut left = vertices.clone();
        let mut count = usize::MAX;
        while left.len() < std::mem::replace(&mut count, left.len()) {
            left.retain(|&vertex| {
                let is_beside = self.beside_on_land(vertex).any(|other| labels[other] == to);
                if is_beside && self.can_leave_its_zone(vertex, labels) {
                    labels[vertex] = to;
                }
                labels[vertex] != to
            });
            left.reverse();
        }
        let near = vertices.iter().flat_map(|&vertex| self.net.fan(vertex));
        let mut near = near.flat_map(|edge| [edge, next(edge)]);
        if !left.is_empty() || near.any(|edge| self.is_thread(edge, labels)) {
            vertices.iter().for_each(|&vertex| labels[vertex] = from);
        }
    }

    /// Whether `edge` runs along a landmark, with another zone close on each side.
    pub(crate) fn is_thread(&self, edge: usize, labels: &[u32]) -> bool {
        let own = labels[self.net.origin(edge)];
        self.along_landmark[edge]
            && labels[self.net.target(edge)] == own
            && [edge, self.net.twin(edge)]
                .iter()
                .all(|&side| labels[self.net.origin(previous(side))] != own)
    }
}
