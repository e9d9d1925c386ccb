//! A Delaunay triangulation of grid points, by insertion and edge flips.
//!
//! Turns are exact in integers while circles are measured on the ground, and indices have 32 bits.
//! The spade crate makes the whole job slower; docs/architecture.md has the figures.

use crate::grid::{Grid, Point, bounds, turn};
use crate::sets::Sets;

/// Triangle `t` has the anticlockwise half-edges `3t`, `3t + 1` and `3t + 2`.
///
/// Four far corners frame the points. Triangles 0 and 1 are the frame's back, so that every
/// half-edge has a twin.
pub struct Triangulation {
    pub grid: Grid,
    pub points: Vec<Point>,
    /// The vertex at which each half-edge starts.
    origins: Vec<u32>,
    twins: Vec<u32>,
    /// One half-edge that starts at each vertex.
    spokes: Vec<u32>,
}

const BACK_EDGES: usize = 6;

#[inline]
pub fn next(edge: usize) -> usize {
    std::hint::select_unpredictable(edge as u32 % 3 == 2, edge.wrapping_sub(2), edge + 1)
}

#[inline]
pub fn previous(edge: usize) -> usize {
    std::hint::select_unpredictable((edge as u32).is_multiple_of(3), edge + 2, edge.wrapping_sub(1))
}

impl Triangulation {
    /// `points` are distinct. It is quickest if neighbours in the list are close on the ground.
    pub fn new(grid: Grid, mut points: Vec<Point>) -> Self {
        let count = points.len();
        let [low, high] = bounds(points.iter().copied()).unwrap_or_default();
        let margin = (high[0] - low[0]).max(high[1] - low[1]).min(100_000_000) + 1000;
        let ([west, south], [east, north]) = (low.map(|c| c - margin), high.map(|c| c + margin));
        points.extend([[west, south], [east, south], [east, north], [west, north]]);
        let mut origins = Vec::with_capacity(6 * count + 12);
        origins.extend([0, 3, 1, 1, 3, 2, 0, 1, 2, 0, 2, 3].map(|corner| count as u32 + corner));
        let mut twins = Vec::with_capacity(6 * count + 12);
        twins.extend([11, 3, 6, 1, 10, 7, 2, 5, 9, 8, 4, 0]);
        let mut this = Self { grid, points, origins, twins, spokes: vec![0; count + 4] };

        // Coarse rounds come first, so that each insertion changes only a few triangles.
        let (mut near, mut unchecked, mut done) = (BACK_EDGES, Vec::new(), None);
        for stride in [1 << 18, 1 << 15, 1 << 12, 1 << 9, 1 << 6, 1 << 3, 1] {
            for vertex in (0..count).step_by(stride) {
                if done.is_none_or(|coarser: usize| vertex & (coarser - 1) != 0) {
                    near = this.insert(vertex, near, &mut unchecked);
                }
            }
            done = Some(stride);
        }
        for (edge, &origin) in this.origins.iter().enumerate() {
            this.spokes[origin as usize] = edge as u32;
        }
        this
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

    #[inline]
    pub fn length(&self, edge: usize) -> f64 {
        self.grid.distance(self.start(edge), self.start(next(edge)))
    }

    /// The half-edges that start at `vertex`, anticlockwise.
    #[inline]
    pub fn fan(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let first = self.spokes[vertex] as usize;
        std::iter::successors(Some(first), move |&edge| {
            Some(self.twin(previous(edge))).filter(|&following| following != first)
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

    /// Adds a vertex, searching from the triangle of `near`. Returns an edge of a triangle at it.
    fn insert(&mut self, vertex: usize, near: usize, unchecked: &mut Vec<usize>) -> usize {
        let point = self.points[vertex];
        let ab = self.locate(point, near);
        let (bc, ca) = (next(ab), previous(ab));
        let [a, b, c] = [ab, bc, ca].map(|edge| self.origins[edge]);
        let (outer_bc, outer_ca) = (self.twin(bc), self.twin(ca));
        let (second, third) = (self.origins.len(), self.origins.len() + 3);
        self.origins[ca] = vertex as u32;
        self.origins.extend([b, c, vertex as u32, c, a, vertex as u32]);
        self.twins.extend([0; 6]);
        self.link(second, outer_bc);
        self.link(third, outer_ca);
        self.link(bc, second + 2);
        self.link(second + 1, third + 2);
        self.link(third + 1, ca);

        unchecked.extend([ab, second, third]);
        while let Some(edge) = unchecked.pop() {
            // A point on an edge leaves a flat triangle, which the same flip removes.
            let (from, to, twin) = (self.start(edge), self.start(next(edge)), self.twin(edge));
            let is_crowded = || self.is_in_circle(self.start(previous(twin)), [from, to, point]);
            if turn(from, to, point) == 0 || twin >= BACK_EDGES && is_crowded() {
                unchecked.extend([edge, next(twin)]);
                self.swap_diagonal(edge);
            }
        }
        ab
    }

    /// Walks to a triangle that holds `point`, and returns one of its edges.
    fn locate(&self, point: Point, mut edge: usize) -> usize {
        let beyond = |edge| turn(self.start(edge), self.start(next(edge)), point) < 0;
        if beyond(edge) {
            edge = self.twin(edge);
        }
        // An irregular choice between two exits keeps the walk from circling.
        let mut coin = 0x9e37_79b9_u32;
        loop {
            coin = coin.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let (left, right) = (previous(edge), next(edge));
            let exits = if coin >> 31 == 0 { [left, right] } else { [right, left] };
            edge = match exits {
                [exit, _] if beyond(exit) => self.twin(exit),
                [_, exit] if beyond(exit) => self.twin(exit),
                _ => return edge,
            };
        }
    }

    /// Whether the vertex across `edge` is inside its triangle's circle, beyond any rounding error.
    #[inline]
    pub fn wants_flip(&self, edge: usize) -> bool {
        let twin = self.twin(edge);
        if twin < BACK_EDGES || edge < BACK_EDGES {
            return false;
        }
        let far = self.start(previous(twin));
        self.is_in_circle(
            far,
            [self.start(edge), self.start(next(edge)), self.start(previous(edge))],
        )
    }

    #[inline(always)]
    fn is_in_circle(&self, point: Point, [a, b, c]: [Point; 3]) -> bool {
        let lifted = |corner: Point| {
            let [x, y] = self.grid.offset(point, corner);
            [x, y, x * x + y * y]
        };
        let (a, b, c) = (lifted(a), lifted(b), lifted(c));
        let cross = |p: [f64; 3], q: [f64; 3]| p[0] * q[1] - p[1] * q[0];
        let depth = a[2] * cross(b, c) + b[2] * cross(c, a) + c[2] * cross(a, b);
        depth > 1e-14 * (a[2] * b[2] + b[2] * c[2] + c[2] * a[2])
    }

    /// Replaces `edge` by the other diagonal of its two triangles, which form a convex shape.
    pub fn flip(&mut self, edge: usize) {
        let twin = self.twin(edge);
        self.swap_diagonal(edge);
        for side in [edge, next(edge), twin, next(twin)] {
            self.spokes[self.origins[side] as usize] = side as u32;
        }
    }

    #[inline]
    fn swap_diagonal(&mut self, edge: usize) {
        let twin = self.twin(edge);
        let (before, before_twin) = (previous(edge), previous(twin));
        self.origins[edge] = self.origins[before_twin];
        self.origins[twin] = self.origins[before];
        let (outer, outer_twin) = (self.twin(before), self.twin(before_twin));
        self.link(edge, outer_twin);
        self.link(twin, outer);
        self.link(before, before_twin);
    }

    #[inline]
    fn link(&mut self, edge: usize, twin: usize) {
        self.twins[edge] = twin as u32;
        self.twins[twin] = edge as u32;
    }
}

#[cfg(test)]
mod tests {
    use catchment_units::LonLat;

    use super::*;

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
}
