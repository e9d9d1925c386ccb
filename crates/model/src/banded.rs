//! A large polygon, prepared for many points.

use geo::kernels::{Kernel, Orientation, RobustKernel};
use geo::{Coord, Line, LinesIter, Polygon, Rect};

/// The sides of a polygon, by the bands of latitude that they reach into.
pub(crate) struct Banded {
    south: f64,
    bands_per_degree: f64,
    /// Band `i` is `sides[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    sides: Vec<Line>,
}

impl Banded {
    pub fn new(polygon: &Polygon, bounds: Rect) -> Self {
        // With such bands, a side is in two of them on average.
        let sides = || polygon.lines_iter();
        let (count, climb) =
            sides().fold((0.0, 0.0), |sum, side| (sum.0 + 1.0, sum.1 + side.dy().abs()));
        let bands_per_degree = count / climb.max(f64::MIN_POSITIVE.sqrt());
        let mut banded =
            Self { south: bounds.min().y, bands_per_degree, starts: Vec::new(), sides: Vec::new() };
        let last = banded.band(bounds.max().y);
        let bands = |side: Line| {
            let [one, other] = [side.start.y, side.end.y].map(|y| banded.band(y).min(last));
            one.min(other)..one.max(other) + 1
        };
        let mut starts = vec![0; last + 2];
        sides().for_each(|side| starts[bands(side)].iter_mut().for_each(|count| *count += 1));
        (1..starts.len()).for_each(|band| starts[band] += starts[band - 1]);
        let mut sorted = vec![Line::new(Coord::zero(), Coord::zero()); starts[last + 1] as usize];
        for side in sides() {
            for start in &mut starts[bands(side)] {
                *start -= 1;
                sorted[*start as usize] = side;
            }
        }
        (banded.starts, banded.sides) = (starts, sorted);
        banded
    }

    fn band(&self, y: f64) -> usize {
        ((y - self.south) * self.bands_per_degree) as usize
    }

    /// Whether the outline winds round `point`, and does not pass through it.
    pub fn contains(&self, point: Coord) -> bool {
        let band = self.band(point.y).min(self.starts.len() - 2);
        let mut winding = 0;
        for &Line { start, end } in
            &self.sides[self.starts[band] as usize..self.starts[band + 1] as usize]
        {
            let is_clear = (start.y < point.y) & (end.y < point.y)
                | (start.y > point.y) & (end.y > point.y)
                | (start.x < point.x) & (end.x < point.x);
            if is_clear {
                continue;
            }
            match RobustKernel::orient2d(start, end, point) {
                Orientation::Collinear if start.x.min(end.x) <= point.x => return false,
                Orientation::CounterClockwise if start.y <= point.y && end.y > point.y => {
                    winding += 1
                }
                Orientation::Clockwise if start.y > point.y => winding -= 1,
                _ => {}
            }
        }
        winding != 0
    }
}

#[cfg(test)]
mod tests {
    use geo::indexed::IntervalTreeMultiPolygon;
    use geo::{BoundingRect, Contains};

    use super::*;

    #[test]
    fn it_holds_the_points_that_geo_finds_inside() {
        let mut random = fastrand::Rng::with_seed(1);
        for corners in 3..100 {
            let mut point =
                || Coord { x: f64::from(random.i32(0..20)), y: f64::from(random.i32(0..20)) };
            let polygon = Polygon::new((0..corners).map(|_| point()).collect(), Vec::new());
            let banded = Banded::new(&polygon, polygon.bounding_rect().unwrap());
            let by_geo = IntervalTreeMultiPolygon::new(&polygon.into());
            for point in (0..200).map(|_| point()) {
                assert_eq!(banded.contains(point), by_geo.contains(&point));
            }
        }
    }
}
