//! The integer grid on which all geometry is exact.

use catchment_units::{LonLat, floored, rounded};
use geo::{LineString, Polygon};

/// Longitude and latitude in millionths of a degree, at most 11 cm. Longitude goes on past 180°.
pub type Point = [i32; 2];
/// A point of a finished zone, on a grid [`FINE`] times finer.
pub type FinePoint = [i64; 2];
/// Rings, of which a point is inside an odd number.
pub type Rings = Vec<Vec<Point>>;

pub const FINE: i64 = 100;
pub const ANTIMERIDIAN: i32 = 180_000_000;
/// The height of a grid cell.
pub const METERS_PER_STEP: f64 = LonLat::DEGREE.0 / 1e6;

/// How one study is laid on the grid.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// From 0° to 360°, so that the only seam within half a turn of it is at +180°.
    meridian: f64,
    /// The width of a cell divided by its height.
    pub aspect: f64,
}

impl Grid {
    pub fn around(positions: impl Iterator<Item = LonLat>) -> Self {
        let mut positions = positions.peekable();
        let meridian = positions.peek().map_or(0.0, |first| first.lon.rem_euclid(360.0));
        let (south, north) =
            positions.fold((90.0, -90.0), |(s, n), p| (p.lat.min(s), p.lat.max(n)));
        // Rounded, so that the last digit of the system's cosine decides nothing.
        let aspect = (((south + north) / 2.0).to_radians().cos() * 1024.0).round() / 1024.0;
        Self { meridian, aspect: aspect.max(1.0 / 128.0) }
    }

    #[inline]
    pub fn point(self, position: LonLat) -> Point {
        let lon = position.lon_near(self.meridian).clamp(-180.0, 540.0);
        [rounded(lon * 1e6) as i32, rounded(position.lat.clamp(-90.0, 90.0) * 1e6) as i32]
    }

    pub fn position(self, [x, y]: Point) -> LonLat {
        LonLat {
            lon: LonLat { lon: f64::from(x) / 1e6, lat: 0.0 }.lon_near(0.0),
            lat: f64::from(y) / 1e6,
        }
    }

    /// A line in millionths of a degree, in steps of at most so many `meters`.
    pub fn line(self, line: &[[i32; 2]], meters: f64) -> Vec<Point> {
        let points: Vec<Point> = line.iter().map(|&at| self.point(self.position(at))).collect();
        let steps = points
            .windows(2)
            .flat_map(|step| subdivided(self, step[0], step[1], meters / METERS_PER_STEP));
        steps.chain(points.last().copied()).collect()
    }

    pub fn shape(self, polygon: &Polygon) -> Rings {
        let ring = |ring: &LineString| {
            ring.coords().map(|at| self.point(LonLat { lon: at.x, lat: at.y })).collect()
        };
        [polygon.exterior()].into_iter().chain(polygon.interiors()).map(ring).collect()
    }

    /// The step from `from` to `to`, in cell heights both ways.
    #[inline]
    pub fn offset(self, from: Point, to: Point) -> [f64; 2] {
        [f64::from(to[0] - from[0]) * self.aspect, f64::from(to[1] - from[1])]
    }

    #[inline]
    pub fn distance(self, from: Point, to: Point) -> f64 {
        let [x, y] = self.offset(from, to);
        (x * x + y * y).sqrt()
    }
}

/// Twice the area of the triangle: above zero if it runs anticlockwise.
#[inline]
pub fn turn(a: Point, b: Point, c: Point) -> i64 {
    i64::from(b[0] - a[0]) * i64::from(c[1] - a[1])
        - i64::from(b[1] - a[1]) * i64::from(c[0] - a[0])
}

/// How far `c` lies along the way from `a` to `b`, times the length of that way.
pub fn along(a: Point, b: Point, c: Point) -> i64 {
    i64::from(b[0] - a[0]) * i64::from(c[0] - a[0])
        + i64::from(b[1] - a[1]) * i64::from(c[1] - a[1])
}

/// The south-west and north-east corners.
pub fn bounds(points: impl IntoIterator<Item = Point>) -> Option<[Point; 2]> {
    points.into_iter().map(|point| [point, point]).reduce(|[low, high], [p, _]| {
        [[low[0].min(p[0]), low[1].min(p[1])], [high[0].max(p[0]), high[1].max(p[1])]]
    })
}

/// The box that has two opposite corners.
pub fn box_around(corners: [Point; 2]) -> catchment_spatial::Corners {
    corners.map(|corner| corner.map(f64::from))
}

/// The sides of a ring, closed or not.
pub fn sides<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Points from `a` up to but not including `b`, at most `longest` apart.
pub fn subdivided(grid: Grid, a: Point, b: Point, longest: f64) -> impl Iterator<Item = Point> {
    let pieces = -i64::from(floored(-grid.distance(a, b) / longest));
    // Whole-number division gives the same points from either end.
    let between = move |piece: i64, axis: usize| {
        (i64::from(a[axis]) * (pieces - piece) + i64::from(b[axis]) * piece) / pieces
    };
    (0..pieces).map(move |piece| [0, 1].map(|axis| between(piece, axis) as i32))
}

/// Adds vertices to long sides, so that a border can meet the outline where it should.
pub fn shorten_sides(grid: Grid, shapes: &mut [Rings]) {
    let Some([low, high]) = bounds(shapes.iter().flatten().flatten().copied()) else { return };
    let longest = (grid.distance(low, high) / 256.0).max(500.0);
    for ring in shapes.iter_mut().flatten() {
        *ring = sides(ring).flat_map(|(a, b)| subdivided(grid, a, b, longest)).collect();
    }
}
