//! A constrained Delaunay triangulation of grid points, by spade, as compact half-edges.
//!
//! Triangle `t` has the anticlockwise half-edges `3t`, `3t + 1` and `3t + 2`. Triangles 0 and 1 are
//! the back of the frame, so that every half-edge has a twin.

use std::sync::atomic::{AtomicU32, Ordering};

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use crate::grid::{Grid, Point, along, bounds, turn};
use crate::index::lowest_members;
use crate::tiles::{Line, Tiling};

/// The points of a tile. Smaller ones leave more to do between them, on one core.
const TILE_SIZE: usize = 20_000;

#[inline]
pub fn next(edge: usize) -> usize {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

#[inline]
pub fn previous(edge: usize) -> usize {
    if edge.is_multiple_of(3) { edge + 2 } else { edge - 1 }
}

/// Four far corners frame the points.
pub struct Triangulation {
    pub grid: Grid,
    pub points: Vec<Point>,
    /// The vertex at which each half-edge starts.
    origins: Vec<u32>,
    twins: Vec<u32>,
    /// One half-edge that starts at each vertex.
    spokes: Vec<u32>,
}

/// A vertex beside another, with the half-edges to it and back.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub vertex: usize,
    pub edge: usize,
    pub back: usize,
}

impl Neighbour {
    /// Whether either triangle beside the way there is one of the `chosen`.
    #[inline(always)]
    pub fn is_beside(self, chosen: &[bool]) -> bool {
        chosen[self.edge / 3] || chosen[self.back / 3]
    }
}

impl Triangulation {
    /// `points` are distinct and in Z-order. The `forced` lines
    /// between them do not cross, and each becomes a row of edges.
    pub fn new(grid: Grid, mut points: Vec<Point>, forced: Vec<Line>) -> Self {
        if points.is_empty() {
            // The front of an empty frame would have the same diagonal as its back.
            points.push([0, 0]);
        }
        let [low, high] = bounds(points.iter().copied()).unwrap_or_default();
        let margin = (high[0] - low[0]).max(high[1] - low[1]).min(100_000_000) + 1000;
        let ([west, south], [east, north]) = (low.map(|c| c - margin), high.map(|c| c + margin));
        let frame = points.len() as u32;
        points.extend([[west, south], [east, south], [east, north], [west, north]]);

        let mut triangles = vec![[0, 3, 1], [1, 3, 2]];
        triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner += frame);
        Tiling { grid, points: &points, tile_size: TILE_SIZE }
            .add_triangles(forced, &mut triangles);
        let origins = triangles.into_flattened();
        let spokes = || {
            let mut spokes = vec![0; points.len()];
            origins.iter().zip(0..).for_each(|(&origin, edge)| spokes[origin as usize] = edge);
            spokes
        };
        let (twins, spokes) = rayon::join(|| twins(&origins, points.len()), spokes);
        Self { grid, points, origins, twins, spokes }
    }

    pub fn is_frame(&self, vertex: usize) -> bool {
        vertex + 4 >= self.points.len()
    }

    pub fn edge_count(&self) -> usize {
        self.origins.len()
    }

    #[inline]
    pub fn origin(&self, edge: usize) -> usize {
        self.origins[edge] as usize
    }

    #[inline]
    pub fn target(&self, edge: usize) -> usize {
        self.origin(next(edge))
    }

    #[inline]
    pub fn twin(&self, edge: usize) -> usize {
        self.twins[edge] as usize
    }

    /// The point at which `edge` starts.
    #[inline]
    pub fn start(&self, edge: usize) -> Point {
        self.points[self.origin(edge)]
    }

    #[inline]
    pub fn corners(&self, triangle: usize) -> [usize; 3] {
        let corners = &self.origins[3 * triangle..][..3];
        [corners[0] as usize, corners[1] as usize, corners[2] as usize]
    }

    /// The corners of every triangle.
    #[inline]
    pub fn triangles(&self) -> &[[u32; 3]] {
        self.origins.as_chunks().0
    }

    #[inline]
    pub fn length(&self, edge: usize) -> f64 {
        self.grid.distance(self.start(edge), self.start(next(edge)))
    }

    #[inline]
    pub fn distance(&self, vertex: usize, other: usize) -> f64 {
        self.grid.distance(self.points[vertex], self.points[other])
    }

    /// The half-edges that start at `vertex`, anticlockwise.
    #[inline]
    pub fn fan(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let first = self.spokes[vertex] as usize;
        std::iter::successors(Some(first), move |&edge| {
            Some(self.twin(previous(edge))).filter(|&following| following != first)
        })
    }

    /// The same as [`fan`](Self::fan), with what is at the other end of each. It takes fewer steps
    /// than asking for that.
    #[inline(always)]
    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = Neighbour> {
        let first = self.spokes[vertex] as usize;
        let reached =
            |edge: usize, back: usize| Neighbour { vertex: self.origin(back), edge, back };
        std::iter::successors(Some(reached(first, self.twin(first))), move |last| {
            let back = previous(last.edge);
            Some(self.twin(back)).filter(|&edge| edge != first).map(|edge| reached(edge, back))
        })
    }

    /// For each triangle, the first that it is joined to across edges that are open. `is_open` gets
    /// the later half of each edge.
    pub fn joined_triangles(&self, is_open: impl Fn(usize) -> bool) -> Vec<u32> {
        let mut sets = UnionFind::new(self.edge_count() / 3);
        for (edge, &twin) in self.twins.iter().enumerate() {
            if (twin as usize) < edge && is_open(edge) {
                sets.union(edge as u32 / 3, twin / 3);
            }
        }
        lowest_members(sets)
    }

    /// The half-edges that the forced line from `from` to `to` has become.
    pub fn edges_along(&self, from: usize, to: usize) -> impl Iterator<Item = usize> {
        let step = move |vertex: usize| {
            let (here, end) = (self.points[vertex], self.points[to]);
            let leads_on = |&edge: &usize| {
                let ahead = self.points[self.target(edge)];
                turn(here, end, ahead) == 0 && along(here, end, ahead) > 0
            };
            self.fan(vertex).find(leads_on)
        };
        std::iter::successors(step(from), move |&edge| step(self.target(edge)))
    }
}

/// For each half-edge, the one that runs back. `origins` are among so many `vertices`.
fn twins(origins: &[u32], vertices: usize) -> Vec<u32> {
    // The half-edges that leave vertex `v` are `leaving[starts[v]..starts[v + 1]]`.
    let mut starts = vec![0u32; vertices + 1];
    origins.iter().for_each(|&origin| starts[origin as usize] += 1);
    (0..vertices).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
    let mut leaving = vec![0; origins.len()];
    for (&origin, edge) in origins.iter().zip(0..) {
        starts[origin as usize] -= 1;
        leaving[starts[origin as usize] as usize] = edge;
    }
    // The twin of a half-edge that leaves a vertex comes before another that leaves it.
    let twins: Vec<AtomicU32> = origins.iter().map(|_| AtomicU32::new(0)).collect();
    let pair_up = |sources: &mut Vec<u32>, ends: &[u32]| {
        let own = &leaving[ends[0] as usize..ends[1] as usize];
        sources.clear();
        sources.extend(own.iter().map(|&edge| origins[previous(edge as usize)]));
        for &edge in own {
            let target = origins[next(edge as usize)];
            // Only one matches, and a sum finds it without a branch.
            let places = sources.iter().enumerate();
            let place: usize = places.map(|(place, &it)| place * usize::from(it == target)).sum();
            twins[edge as usize].store(previous(own[place] as usize) as u32, Ordering::Relaxed);
        }
    };
    starts.par_windows(2).with_min_len(1024).for_each_init(Vec::new, pair_up);
    twins.into_iter().map(AtomicU32::into_inner).collect()
}

#[cfg(test)]
mod tests {
    use catchment_units::LonLat;

    use super::*;

    /// Small grids are full of points on one line and on one circle.
    #[test]
    fn triangles_close_up_and_keep_to_forced_lines() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in (1..200).map(|round| round % 12 + 2) {
            let mut points: Vec<_> =
                (0..60).map(|_| [random.i32(0..size), random.i32(0..9)]).collect();
            points.sort_unstable_by_key(|&point| catchment_units::z_order(point));
            points.dedup();
            let last = points.len() - 1;
            let grid = Grid::around([LonLat { lon: 0.0, lat: 50.0 }].into_iter());
            let net = Triangulation::new(grid, points, vec![[0, last as u32]]);
            assert_eq!(net.edge_count() / 3, 2 * net.points.len() - 4);
            assert!(
                (0..net.edge_count()).all(|edge| net.origin(net.twin(edge)) == net.target(edge))
            );
            for triangle in 2..net.edge_count() / 3 {
                let [a, b, c] = net.corners(triangle).map(|vertex| net.points[vertex]);
                assert!(turn(a, b, c) > 0);
            }
            assert_eq!(net.edges_along(0, last).last().map(|edge| net.target(edge)), Some(last));
        }
    }
}
