//! Gives each vertex that has no value the nearest one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Mesh;
use crate::delaunay::Neighbour;
use crate::index::NONE;

/// A meter of water counts as this many of land, so that a bank goes with the homes behind it.
const WADING: f64 = 5.0;
/// Vertices are taken so many at a time, which keeps the search in the cache. Near vertices have
/// near numbers, so few have to be corrected by a later batch.
const BATCH: usize = 2048;
/// Where under one in so many has a value, values travel far, and batches would correct each other.
const SPARSE: usize = 8;

impl Mesh {
    pub(crate) fn spread_over_land(&self, values: &mut [u32]) {
        self.spread(values, |way| {
            let is_afloat = self.wet[way.edge / 3] && self.wet[way.back / 3];
            way.is_beside(&self.inside).then_some(if is_afloat { WADING } else { 1.0 })
        });
    }

    /// Distances are along the edges that have a `weight`, and are their lengths times that.
    pub(crate) fn spread(&self, values: &mut [u32], weight: impl Fn(Neighbour) -> Option<f64>) {
        let length = |from: usize, to: Neighbour| {
            Some((weight(to)? * self.net.distance(from, to.vertex)) as f32)
        };
        const GIVEN: f32 = -1.0;
        let given = values.iter().filter(|&&value| value != NONE).count();
        if given == values.len() {
            return;
        }
        let batch = if given * SPARSE < values.len() { values.len() } else { BATCH };
        let unknown = |&value: &u32| if value == NONE { f32::INFINITY } else { GIVEN };
        let mut distances: Vec<f32> = values.iter().map(unknown).collect();
        // Distances are never negative, so their bits sort as they do.
        let entry = |distance: f32, vertex: usize| {
            Reverse(u64::from(distance.to_bits()) << 32 | vertex as u64)
        };
        let mut open = BinaryHeap::new();
        for first in (0..values.len()).step_by(batch) {
            let end = values.len().min(first + batch);
            for vertex in first..end {
                if distances[vertex] == GIVEN {
                    continue;
                }
                for way in self.net.neighbours(vertex) {
                    if distances[way.vertex] == GIVEN
                        && let Some(length) =
                            length(vertex, way).filter(|&it| it < distances[vertex])
                    {
                        distances[vertex] = length;
                        values[vertex] = values[way.vertex];
                    }
                }
                if values[vertex] != NONE {
                    open.push(entry(distances[vertex], vertex));
                }
            }
            while let Some(Reverse(nearest)) = open.pop() {
                let (distance, vertex) =
                    (f32::from_bits((nearest >> 32) as u32), nearest as u32 as usize);
                if distance > distances[vertex] {
                    continue;
                }
                for way in self.net.neighbours(vertex) {
                    let other = way.vertex;
                    if distance < distances[other]
                        && let Some(further) = length(vertex, way).map(|length| distance + length)
                        && further < distances[other]
                    {
                        distances[other] = further;
                        values[other] = values[vertex];
                        if other < end {
                            open.push(entry(further, other));
                        }
                    }
                }
            }
        }
    }
}
