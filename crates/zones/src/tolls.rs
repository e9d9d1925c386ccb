//! What settling weighs: the cost of a border through each triangle, and the ground of each vertex.

use rayon::prelude::*;

use crate::Mesh;
use crate::delaunay::Neighbour;
use crate::grid::{METERS_PER_STEP, turn};

/// What a meter of border costs along a landmark, and in water.
const ALONG_LANDMARK: f64 = 0.2;
const IN_WATER: f64 = 0.05;

impl Mesh {
    /// In tenths of a meter of border: what it costs to cross the `way` to a neighbour.
    #[inline]
    pub(crate) fn toll(&self, way: Neighbour) -> i64 {
        let tolls = self.tolls.as_flattened();
        i64::from(tolls[way.edge]) + i64::from(tolls[way.back])
    }

    /// In square meters. Each vertex has a third of the dry triangles around it.
    pub(crate) fn all_dry_areas(&self) -> Vec<f32> {
        let (points, mut areas) = (&self.net.points, vec![0.0; self.net.points.len()]);
        let cell = self.net.grid.aspect * METERS_PER_STEP * METERS_PER_STEP;
        let is_dry = self.inside.iter().zip(&self.wet).map(|(inside, wet)| inside & !wet);
        for (&[a, b, c], _) in self.net.triangles().iter().zip(is_dry).filter(|it| it.1) {
            let [a, b, c] = [a as usize, b as usize, c as usize];
            let third = (turn(points[a], points[b], points[c]) as f64 * (cell / 6.0)) as f32;
            [a, b, c].into_iter().for_each(|vertex| areas[vertex] += third);
        }
        areas
    }

    pub(crate) fn all_tolls(&self) -> Vec<[u16; 3]> {
        let triangles = (0..self.inside.len()).into_par_iter().with_min_len(4096);
        triangles.map(|it| if self.inside[it] { self.tolls_of(it) } else { [0; 3] }).collect()
    }

    /// What a triangle charges a border that crosses each of its sides. The tolls of the two sides
    /// that a border crosses add up to about its cost in the triangle.
    #[inline]
    fn tolls_of(&self, triangle: usize) -> [u16; 3] {
        let (net, [a, b, c]) = (&self.net, self.net.corners(triangle));
        let corner = |vertex: usize| net.grid.offset(net.points[a], net.points[vertex]);
        // A border crosses a side in the middle, or at the one end that is on a landmark.
        let pull = |vertex: usize| f64::from(self.on_landmark[vertex]);
        let crossing = |from: [f64; 2], to: [f64; 2], pull: f64| {
            let part = (1.0 + pull) / 2.0;
            [from[0] + part * (to[0] - from[0]), from[1] + part * (to[1] - from[1])]
        };
        let ab = crossing([0.0; 2], corner(b), pull(b) - pull(a));
        let bc = crossing(corner(b), corner(c), pull(c) - pull(b));
        let ca = crossing(corner(c), [0.0; 2], pull(a) - pull(c));
        let along_landmark = self.along_landmark.as_chunks::<3>().0[triangle];
        let passing = |side: usize, one: [f64; 2], other: [f64; 2]| {
            let length = ((one[0] - other[0]).powi(2) + (one[1] - other[1]).powi(2)).sqrt();
            if along_landmark[side] { length * ALONG_LANDMARK } else { length }
        };
        let beside = [passing(0, bc, ca), passing(1, ca, ab), passing(2, ab, bc)];
        let half = (beside[0] + beside[1] + beside[2]) / 2.0;
        let rate = 10.0 * METERS_PER_STEP * if self.wet[triangle] { IN_WATER } else { 1.0 };
        let toll = |side: usize| ((half - beside[side]) * rate + 0.5) as u16;
        [toll(0), toll(1), toll(2)]
    }
}
