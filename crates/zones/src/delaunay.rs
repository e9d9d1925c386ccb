//! A Delaunay triangulation of grid points.
//!
//! Turns are exact in integers while circles are measured on the ground, and indices have 32 bits.
//! The spade crate makes the whole job slower; docs/architecture.md has the figures.

use crate::grid::{Grid, Point, bounds};
use crate::half_edge::{BACK_EDGES, encircles, lifted, next, previous};
use crate::insertion::triangulate;
use crate::sets::Sets;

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
    /// `points` are distinct. It is quickest if neighbours in the list are close on the ground.
    pub fn new(grid: Grid, mut points: Vec<Point>) -> Self {
        let [low, high] = bounds(points.iter().copied()).unwrap_or_default();
        let margin = (high[0] - low[0]).max(high[1] - low[1]).min(100_000_000) + 1000;
        let ([west, south], [east, north]) = (low.map(|c| c - margin), high.map(|c| c + margin));
        points.extend([[west, south], [east, south], [east, north], [west, north]]);
        let (origins, twins) = triangulate(grid, &points);
        let mut spokes = vec![0; points.len()];
        origins.iter().zip(0..).for_each(|(&origin, edge)| spokes[origin as usize] = edge);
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
        let mut sets = Sets::new(self.edge_count() / 3);
        for (edge, &twin) in self.twins.iter().enumerate() {
            if (twin as usize) < edge && is_open(edge) {
                sets.join(edge / 3, twin as usize / 3);
            }
        }
        sets.into_names()
    }

    /// Whether the vertex across `edge` is inside its triangle's circle, beyond any rounding error.
    #[inline]
    pub fn wants_flip(&self, edge: usize) -> bool {
        let twin = self.twin(edge);
        if twin < BACK_EDGES || edge < BACK_EDGES {
            return false;
        }
        let far = self.start(previous(twin));
        let sides = [edge, next(edge), previous(edge)];
        encircles(sides.map(|side| lifted(self.grid, far, self.start(side))))
    }

    /// Replaces `edge` by the other diagonal of its two triangles, which form a convex shape.
    pub fn flip(&mut self, edge: usize) {
        let twin = self.twin(edge);

        let (before, before_twin) = (previous(edge), previous(twin));
        self.origins[edge] = self.origins[before_twin];
        self.origins[twin] = self.origins[before];
        let (outer, outer_twin) = (self.twin(before), self.twin(before_twin));
        self.link(edge, outer_twin);
        self.link(twin, outer);
        self.link(before, before_twin);
        for side in [edge, next(edge), twin, next(twin)] {
            self.spokes[self.origins[side] as usize] = side as u32;
        }
    }

    #[inline]
    fn link(&mut self, edge: usize, twin: usize) {
        self.twins[edge] = twin as u32;
        self.twins[twin] = edge as u32;
    }
}

#[cfg(test)]
mod tests {
    use catchment_units::{LonLat, z_order};

    use super::*;
    use crate::grid::turn;

    /// Small grids are full of points on one line and on one circle.
    #[test]
    fn no_point_is_inside_the_circle_of_a_triangle() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in (1..200).map(|round| round % 12 + 1) {
            let mut points: Vec<_> =
                (0..60).map(|_| [random.i32(0..size), random.i32(0..9)]).collect();
            points.sort_unstable();
            points.dedup();
            let net = Triangulation::new(Grid::around([LonLat::default()].into_iter()), points);
            assert_eq!(net.edge_count() / 3, 2 * net.points.len() - 4);
            assert!(
                (0..net.edge_count()).all(|edge| net.origin(net.twin(edge)) == net.target(edge))
            );
            for triangle in 2..net.edge_count() / 3 {
                let [a, b, c] = net.corners(triangle).map(|vertex| net.points[vertex]);
                assert!(turn(a, b, c) > 0);
                for &p in &net.points {
                    let lift =
                        |q: Point| i64::from(q[0] - p[0]).pow(2) + i64::from(q[1] - p[1]).pow(2);
                    let depth =
                        lift(a) * turn(p, b, c) + lift(b) * turn(p, c, a) + lift(c) * turn(p, a, b);
                    assert!(depth <= 0);
                }
            }
        }
    }

    /// With so many points there are several sheets. No edge that wants a flip means no point in any circle.
    #[test]
    fn sheets_join_into_one_triangulation() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut points: Vec<_> =
            (0..90_000).map(|_| [random.i32(0..700), random.i32(0..500)]).collect();
        points.sort_unstable_by_key(|&point| z_order(point));
        points.dedup();
        let net = Triangulation::new(Grid::around([LonLat::default()].into_iter()), points);
        assert_eq!(net.edge_count() / 3, 2 * net.points.len() - 4);
        assert!(
            (0..net.points.len()).all(|vertex| net.fan(vertex).all(|it| net.origin(it) == vertex))
        );
        for edge in BACK_EDGES..net.edge_count() {
            assert_eq!(net.twin(net.twin(edge)), edge);
            assert_eq!(net.origin(net.twin(edge)), net.target(edge));
            assert!(turn(net.start(edge), net.start(next(edge)), net.start(previous(edge))) > 0);
            assert!(!net.wants_flip(edge));
        }
    }
}
