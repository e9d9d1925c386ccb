//! The road segments around some homes that are near each other.
//!
//! They are gathered once for all of those homes, and each home then measures four at a time. That
//! is only roughly, so it picks the few that are worth measuring exactly.

use wide::f32x4;

use crate::geometry::{Plane, Point, Rect};

/// In meters: how far around the homes the segments are gathered.
const MARGIN: f64 = 50.0;
/// More than a rough distance can be wrong by: this factor, and then so many meters.
const DOUBT: (f32, f32) = (1.02, 0.25);

/// In meters east and north. A lane that is not used yet repeats the first.
#[derive(Clone, Copy)]
struct FourSegments {
    start: [[f32; 4]; 2],
    step: [[f32; 4]; 2],
    /// The number of the line that each is part of.
    lines: [usize; 4],
}

#[derive(Default)]
pub struct Vicinity {
    homes: [Point; 2],
    segments: Vec<FourSegments>,
    count: usize,
    /// Scratch space, for the squares of the distances.
    squares: Vec<f32x4>,
}

impl Vicinity {
    /// Starts afresh, for homes within `bounds`. Those are a few hundred meters across at most.
    pub fn move_to(&mut self, bounds: Rect) {
        self.segments.clear();
        (self.homes, self.count) = ([bounds.min, bounds.max], 0);
    }

    /// It needs every segment that reaches into this box.
    pub fn bounds(&self) -> Rect {
        Rect::around(&self.homes).grown(MARGIN)
    }

    pub fn add(&mut self, line: usize, points: &[Point]) {
        let plane = Plane::at(self.homes[0]);
        let mut from = plane.offset(points[0]);
        for &point in &points[1..] {
            let (to, lane) = (plane.offset(point), self.count % 4);
            let start = [from[0] as f32, from[1] as f32];
            let step = [(to[0] - from[0]) as f32, (to[1] - from[1]) as f32];
            match self.segments.last_mut().filter(|_| lane > 0) {
                Some(four) => {
                    (four.start[0][lane], four.start[1][lane]) = (start[0], start[1]);
                    (four.step[0][lane], four.step[1][lane]) = (step[0], step[1]);
                    four.lines[lane] = line;
                }
                None => self.segments.push(FourSegments {
                    start: [[start[0]; 4], [start[1]; 4]],
                    step: [[step[0]; 4], [step[1]; 4]],
                    lines: [line; 4],
                }),
            }
            (from, self.count) = (to, self.count + 1);
        }
    }

    /// Gives `visit` each line that may be the nearest to a home at `point`, or none at all if that
    /// may lie outside the vicinity.
    #[inline]
    pub fn visit_nearest(&mut self, point: Point, mut visit: impl FnMut(usize)) {
        let [x, y] = Plane::at(self.homes[0]).offset(point).map(|it| f32x4::splat(it as f32));
        let mut least = f32x4::splat(f32::INFINITY);
        self.squares.clear();
        self.squares.extend(self.segments.iter().map(|FourSegments { start, step, .. }| {
            let (east, north) = (x - f32x4::from(start[0]), y - f32x4::from(start[1]));
            let (dx, dy) = (f32x4::from(step[0]), f32x4::from(step[1]));
            let part = (east * dx + north * dy) / (dx * dx + dy * dy + 1e-12);
            let part = part.fast_max(f32x4::ZERO).fast_min(f32x4::ONE);
            let (east, north) = (east - part * dx, north - part * dy);
            let squares = east * east + north * north;
            least = least.fast_min(squares);
            squares
        }));
        let [a, b, c, d] = least.to_array();
        let reach = a.min(b).min(c.min(d)).sqrt() * DOUBT.0 + DOUBT.1;
        if f64::from(reach) > MARGIN {
            return;
        }
        let mut last = None;
        for (squares, four) in self.squares.iter().zip(&self.segments) {
            let mut lanes = squares.simd_le(f32x4::splat(reach * reach)).to_bitmask();
            while lanes != 0 {
                let line = four.lines[lanes.trailing_zeros() as usize];
                lanes &= lanes - 1;
                if last.replace(line) != Some(line) {
                    visit(line);
                }
            }
        }
    }
}
