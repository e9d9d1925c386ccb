//! Compact positions and the little geometry that is needed on them.

mod area;
mod index;

pub use area::{Area, inner_point, signed_size};
pub use index::BoxIndex;

use std::borrow::Cow;

use catchment_units::{LonLat, floored, rounded};

const UNITS_PER_DEGREE: f64 = 1e7;
const METERS_PER_UNIT: f64 = LonLat::DEGREE.0 / UNITS_PER_DEGREE;
/// 180 degrees.
pub const HALF_TURN: i32 = 1_800_000_000;

/// A position in a [`Frame`], in ten-millionths of a degree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

impl Point {
    /// The point a fraction `t` of the way to `other`.
    pub fn toward(self, other: Self, t: f64) -> Self {
        let mix = |a: i32, b: i32| rounded(f64::from(a) + (f64::from(b) - f64::from(a)) * t) as i32;
        Self { x: mix(self.x, other.x), y: mix(self.y, other.y) }
    }

    /// The points so many `meters` to the left and to the right of this one, which is on `segment`.
    pub fn beside(self, segment: [Self; 2], meters: f64) -> [Self; 2] {
        let plane = Plane::at(self);
        let [[ax, ay], [bx, by]] = segment.map(|end| plane.offset(end));
        let scale = meters / ((bx - ax).powi(2) + (by - ay).powi(2)).sqrt().max(1e-9);
        [scale, -scale].map(|scale| plane.point([(ay - by) * scale, (bx - ax) * scale]))
    }

    /// In meters; meant for neighbouring points.
    pub fn distance(self, other: Self) -> f64 {
        let middle = ((i64::from(self.y) + i64::from(other.y)) / 2) as i32;
        Plane::at(Self { x: self.x, y: middle }).between(self, other)
    }

    /// The column and row of the square that holds it, in rows of squares with a `side` in meters.
    #[inline]
    pub fn square(self, side: f64) -> [i32; 2] {
        let height = side / METERS_PER_UNIT;
        let row = floored(f64::from(self.y) / height);
        let start_of_row = Plane::at(Self { x: 0, y: units(f64::from(row) * height) });
        [floored(start_of_row.offset(self)[0] / side), row]
    }

    /// Twice the signed area of the triangle: positive when `self` is left of the line `a` to `b`.
    pub fn side(self, a: Self, b: Self) -> f64 {
        let gap = |p: i32, q: i32| f64::from(p) - f64::from(q);
        gap(b.x, a.x) * gap(self.y, a.y) - gap(b.y, a.y) * gap(self.x, a.x)
    }
}

/// The nearest coordinate that a [`Point`] can have.
#[inline]
fn units(value: f64) -> i32 {
    rounded(value.clamp(i32::MIN.into(), i32::MAX.into())) as i32
}

/// Where the segment `from` to `to` crosses the segment `a` to `b`, as a fraction of the first.
/// A line that passes exactly through a corner crosses just one of the two sides there.
pub fn crossing(from: Point, to: Point, a: Point, b: Point) -> Option<f64> {
    if (a.side(from, to) > 0.0) == (b.side(from, to) > 0.0) {
        return None;
    }
    let (start, end) = (from.side(a, b), to.side(a, b));
    (start * end <= 0.0 && start != end).then(|| start / (start - end))
}

/// The meridian from which a map's longitudes are counted, so that it has no seam.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    Greenwich,
    Pacific,
}

impl Frame {
    /// Moves a point whose `x` is a true longitude into this frame.
    pub fn shift(self, point: Point) -> Point {
        match self {
            Self::Greenwich => point,
            Self::Pacific if point.x >= 0 => Point { x: point.x - HALF_TURN, ..point },
            Self::Pacific => Point { x: point.x + HALF_TURN, ..point },
        }
    }

    pub fn point(self, position: LonLat) -> Point {
        let [x, y] = [position.lon_near(0.0), position.lat].map(|it| units(it * UNITS_PER_DEGREE));
        self.shift(Point { x, y })
    }

    /// With a longitude from -180 to 180.
    pub fn position(self, point: Point) -> LonLat {
        // The shift by half a turn is its own inverse.
        let Point { x, y } = self.shift(point);
        LonLat { lon: f64::from(x) / UNITS_PER_DEGREE, lat: f64::from(y) / UNITS_PER_DEGREE }
    }

    pub fn line(self, line: &geo::LineString) -> Vec<Point> {
        line.coords().map(|at| self.point(LonLat { lon: at.x, lat: at.y })).collect()
    }
}

/// A flat map in meters around one point.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    origin: [f64; 2],
    scale: [f64; 2],
}

impl Plane {
    pub fn at(origin: Point) -> Self {
        // A series for the cosine: quicker than the library's, and the same on every system.
        let square = (f64::from(origin.y) / UNITS_PER_DEGREE).to_radians().powi(2);
        let terms = [-1.0 / 3_628_800.0, 1.0 / 40_320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0];
        let cosine = terms.iter().fold(0.0, |sum, term| sum * square + term).max(1e-6);
        Self {
            origin: [origin.x.into(), origin.y.into()],
            scale: [cosine * METERS_PER_UNIT, METERS_PER_UNIT],
        }
    }

    /// Meters east and north of the origin.
    #[inline]
    pub fn offset(&self, point: Point) -> [f64; 2] {
        [
            (f64::from(point.x) - self.origin[0]) * self.scale[0],
            (f64::from(point.y) - self.origin[1]) * self.scale[1],
        ]
    }

    /// The point so many meters east and north of the origin.
    pub fn point(&self, [east, north]: [f64; 2]) -> Point {
        Point {
            x: units(self.origin[0] + east / self.scale[0]),
            y: units(self.origin[1] + north / self.scale[1]),
        }
    }

    fn between(&self, a: Point, b: Point) -> f64 {
        let (a, b) = (self.offset(a), self.offset(b));
        ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
    }

    /// The squared distance from the origin to a box, rounded down.
    #[inline]
    pub fn to_box(self, Rect { min, max }: Rect) -> f64 {
        let ([west, south], [east, north]) = (self.offset(min), self.offset(max));
        0.9999 * (west.max(-east).max(0.0).powi(2) + south.max(-north).max(0.0).powi(2))
    }

    /// The squared distance from the origin to a segment, and how far along it the nearest point
    /// lies, from 0 to 1.
    #[inline]
    pub fn to_segment(self, a: Point, b: Point) -> (f64, f64) {
        let ([ax, ay], [bx, by]) = (self.offset(a), self.offset(b));
        let (dx, dy) = (bx - ax, by - ay);
        let t = (-(ax * dx + ay * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
        ((ax + t * dx).powi(2) + (ay + t * dy).powi(2), t)
    }
}

/// A bounding box, edges included.
#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Rect {
    pub fn around<'a>(points: impl IntoIterator<Item = &'a Point>) -> Self {
        let corner = |value| Point { x: value, y: value };
        let nothing = Self { min: corner(i32::MAX), max: corner(i32::MIN) };
        points.into_iter().copied().fold(nothing, Self::with)
    }

    /// Grown to hold `point`.
    #[inline]
    pub fn with(self, point: Point) -> Self {
        let Self { min, max } = self;
        Self {
            min: Point { x: min.x.min(point.x), y: min.y.min(point.y) },
            max: Point { x: max.x.max(point.x), y: max.y.max(point.y) },
        }
    }

    pub fn grown(self, meters: f64) -> Self {
        Self {
            min: Plane::at(self.min).point([-meters, -meters]),
            max: Plane::at(self.max).point([meters, meters]),
        }
    }

    pub fn meets(self, other: Self) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }

    pub fn contains(&self, point: Point) -> bool {
        (self.min.x..=self.max.x).contains(&point.x) && (self.min.y..=self.max.y).contains(&point.y)
    }
}

/// The distance in meters from the start of `line` to each of its points.
pub fn distances_along(line: &[Point]) -> impl Iterator<Item = f64> {
    let steps = line.windows(2).scan(0.0, |sum, pair| {
        *sum += pair[0].distance(pair[1]);
        Some(*sum)
    });
    std::iter::once(0.0).chain(steps)
}

/// A line of two or more points, with the distance in meters from its start to each.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub points: &'a [Point],
    pub along: &'a [f32],
}

impl<'a> Measured<'a> {
    pub fn length(self) -> f32 {
        self.along[self.along.len() - 1]
    }

    /// The segment that holds the point `meters` along, and that point.
    pub fn locate(self, meters: f32) -> (usize, Point) {
        let next = self.along.partition_point(|&at| at <= meters).clamp(1, self.along.len() - 1);
        let (start, end) = (self.along[next - 1], self.along[next]);
        let t = f64::from((meters - start) / (end - start).max(1e-6)).clamp(0.0, 1.0);
        (next - 1, self.points[next - 1].toward(self.points[next], t))
    }

    /// The part from `start` to `end` meters along.
    pub fn between(self, start: f32, end: f32) -> Vec<Point> {
        let ((first, start), (last, end)) = (self.locate(start), self.locate(end));
        let mut points = Vec::with_capacity(2 + last.saturating_sub(first));
        points.push(start);
        points.extend_from_slice(&self.points[first + 1..=last]);
        points.push(end);
        points.dedup();
        points.resize(points.len().max(2), end);
        points
    }

    /// As [`Self::between`], and quicker for the whole line.
    #[inline]
    pub fn part(self, start: f32, end: f32) -> Cow<'a, [Point]> {
        let is_whole =
            start == 0.0 && end == self.length() && self.along.is_sorted_by(|a, b| a + 1e-6 < *b);
        if is_whole { self.points.into() } else { self.between(start, end).into() }
    }

    /// The middles of equal pieces about `spacing` long, in meters from the start.
    pub fn stations(self, spacing: f64) -> impl ExactSizeIterator<Item = f32> + use<> {
        let length = self.length();
        let count = rounded(f64::from(length) / spacing).max(1) as usize;
        (0..count).map(move |piece| length * (piece as f32 + 0.5) / count as f32)
    }
}
