//! Triangle `t` has the anticlockwise half-edges `3t`, `3t + 1` and `3t + 2`.

use crate::grid::{Grid, Point};

/// Triangles 0 and 1 are the back of the frame, so that every half-edge has a twin.
pub const BACK_EDGES: usize = 6;

#[inline]
pub fn next(edge: usize) -> usize {
    std::hint::select_unpredictable(edge as u32 % 3 == 2, edge.wrapping_sub(2), edge + 1)
}

#[inline]
pub fn previous(edge: usize) -> usize {
    std::hint::select_unpredictable((edge as u32).is_multiple_of(3), edge + 2, edge.wrapping_sub(1))
}

/// Where a corner is, seen from some point, and the square of its distance.
pub type Lifted = [f64; 3];

#[inline]
pub fn lifted(grid: Grid, seen_from: Point, corner: Point) -> Lifted {
    let [x, y] = grid.offset(seen_from, corner);
    [x, y, x * x + y * y]
}

/// Whether the circle of a triangle holds the point that it is seen from, beyond any rounding error.
#[inline]
pub fn encircles([a, b, c]: [Lifted; 3]) -> bool {
    let cross = |p: Lifted, q: Lifted| p[0] * q[1] - p[1] * q[0];
    let depth = a[2] * cross(b, c) + b[2] * cross(c, a) + c[2] * cross(a, b);
    depth > 1e-14 * (a[2] * b[2] + b[2] * c[2] + c[2] * a[2])
}
