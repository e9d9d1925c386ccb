//! Areas bounded by rings, where a ring inside another is a hole.

use geo::orient::{Direction, Orient};
use geo::{Coord, LineString, MultiPolygon, Polygon};

use super::{Frame, Plane, Point, Rect, crossing};

/// One or more closed rings, prepared for many point queries.
pub struct Area {
    rings: Vec<Vec<Point>>,
    bounds: Rect,
    /// The sides that reach into each of a number of equal horizontal bands. Band `i` is
    /// `banded[starts[i]..starts[i + 1]]`.
    banded: Vec<[Point; 2]>,
    starts: Vec<u32>,
    /// In square meters, less the holes.
    pub size: f64,
}

impl Area {
    /// `None` unless some ring has three corners. Open rings are closed.
    pub fn new(mut rings: Vec<Vec<Point>>) -> Option<Self> {
        for ring in rings.iter_mut().filter(|ring| ring.first() != ring.last()) {
            ring.push(ring[0]);
        }
        rings.retain(|ring| ring.len() >= 4);
        rings.first()?;
        let bounds = Rect::around(rings.iter().flatten());
        let band_count = (rings.iter().map(Vec::len).sum::<usize>() / 8).clamp(1, 2048);
        let bands = |&[a, b]: &[Point; 2]| {
            band(bounds, band_count, a.y.min(b.y))..band(bounds, band_count, a.y.max(b.y)) + 1
        };
        let all = || rings.iter().flat_map(|ring| sides(ring));
        let mut starts = vec![0; band_count + 1];
        all().for_each(|side| starts[bands(&side)].iter_mut().for_each(|count| *count += 1));
        (1..starts.len()).for_each(|band| starts[band] += starts[band - 1]);
        let mut banded = vec![[bounds.min; 2]; starts[band_count] as usize];
        for side in all() {
            for start in &mut starts[bands(&side)] {
                *start -= 1;
                banded[*start as usize] = side;
            }
        }
        let mut area = Self { rings, bounds, banded, starts, size: 0.0 };
        let signed = |ring| if area.is_hole(ring) { -1.0 } else { 1.0 } * ring_size(ring);
        area.size = area.rings.iter().map(|ring| signed(ring)).sum::<f64>().max(0.0);
        Some(area)
    }

    pub fn from_polygons<'a>(
        polygons: impl IntoIterator<Item = &'a Polygon>,
        frame: Frame,
    ) -> Option<Self> {
        let rings =
            |polygon: &'a Polygon| [polygon.exterior()].into_iter().chain(polygon.interiors());
        Self::new(polygons.into_iter().flat_map(rings).map(|ring| frame.line(ring)).collect())
    }

    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    pub fn rings(&self) -> &[Vec<Point>] {
        &self.rings
    }

    fn sides(&self) -> impl Iterator<Item = [Point; 2]> {
        self.rings.iter().flat_map(|ring| sides(ring))
    }

    pub fn contains(&self, point: Point) -> bool {
        if !self.bounds.contains(point) {
            return false;
        }
        let ends = &self.starts[band(self.bounds, self.starts.len() - 1, point.y)..];
        encloses(self.banded[ends[0] as usize..ends[1] as usize].iter().copied(), point)
    }

    /// In meters, from inside or outside.
    pub fn distance_to_outline(&self, point: Point) -> f64 {
        let plane = Plane::at(point);
        self.sides().map(|[a, b]| plane.to_segment(a, b).0).fold(f64::INFINITY, f64::min).sqrt()
    }

    /// Where a segment crosses the outline, as fractions of it.
    pub fn crossings(&self, from: Point, to: Point) -> impl Iterator<Item = f64> {
        self.sides().filter_map(move |[a, b]| crossing(from, to, a, b))
    }

    pub fn inner_point(&self) -> Point {
        inner_point(&self.rings).0
    }

    /// The other rings around `ring`. Rings may touch, so two of three probes decide.
    fn around<'a>(&'a self, ring: &[Point]) -> impl Iterator<Item = &'a Vec<Point>> {
        let probe = |third: usize| {
            let corner = third * (ring.len() - 1) / 3;
            ring[corner].toward(ring[corner + 1], 0.5)
        };
        let probes = [0, 1, 2].map(probe);
        self.rings.iter().filter(move |other| {
            !std::ptr::eq(other.as_slice(), ring)
                && probes.iter().filter(|&&probe| encloses(sides(other), probe)).count() >= 2
        })
    }

    fn is_hole(&self, ring: &[Point]) -> bool {
        self.around(ring).count() % 2 == 1
    }

    /// In degrees. Across the 180th meridian, longitudes run on past 180.
    pub fn to_polygons(&self, frame: Frame) -> MultiPolygon {
        let meridian = if frame == Frame::Pacific { 180.0 } else { 0.0 };
        let coord = |&point: &Point| {
            let position = frame.position(point);
            Coord { x: position.lon_near(meridian), y: position.lat }
        };
        let line = |ring: &[Point]| ring.iter().map(coord).collect::<LineString>();
        let (holes, shells): (Vec<_>, Vec<_>) =
            self.rings.iter().partition(|ring| self.is_hole(ring));
        let mut polygons: Vec<_> =
            shells.iter().map(|ring| Polygon::new(line(ring), vec![])).collect();
        for hole in holes {
            let parent = self.around(hole).min_by(|a, b| ring_size(a).total_cmp(&ring_size(b)));
            if let Some(shell) = shells.iter().position(|&shell| Some(shell) == parent) {
                polygons[shell].interiors_push(line(hole));
            }
        }
        MultiPolygon(polygons).orient(Direction::Default)
    }
}

/// Which of `count` equal bands of `bounds` holds `y`.
#[inline]
fn band(bounds: Rect, count: usize, y: i32) -> usize {
    let above = |y: i32| f64::from(y) - f64::from(bounds.min.y);
    (above(y) * (count as f64 / (above(bounds.max.y) + 1.0))) as u32 as usize
}

fn sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    ring.windows(2).map(|pair| [pair[0], pair[1]])
}

fn encloses(sides: impl Iterator<Item = [Point; 2]>, point: Point) -> bool {
    let on_the_right = |&[a, b]: &[Point; 2]| {
        ((a.y > point.y) != (b.y > point.y)) & ((point.side(a, b) > 0.0) == (b.y > a.y))
    };
    sides.fold(false, |is_inside, side| is_inside ^ on_the_right(&side))
}

fn ring_size(ring: &[Point]) -> f64 {
    centroid(ring).1
}

/// In square meters; positive if the closed ring runs anticlockwise.
pub fn signed_size(ring: &[Point]) -> f64 {
    let plane = Plane::at(ring[0]);
    let corners = sides(ring).map(|side| side.map(|corner| plane.offset(corner)));
    corners.map(|[[ax, ay], [bx, by]]| ax * by - bx * ay).sum::<f64>() / 2.0
}

/// The centroid of a closed ring, and its size in square meters.
fn centroid(ring: &[Point]) -> (Point, f64) {
    let plane = Plane::at(ring[0]);
    let (mut double, mut east, mut north) = (0.0, 0.0, 0.0);
    for side in sides(ring) {
        let [[ax, ay], [bx, by]] = side.map(|corner| plane.offset(corner));
        let cross = ax * by - bx * ay;
        double += cross;
        east += (ax + bx) * cross;
        north += (ay + by) * cross;
    }
    if double.abs() < 1e-6 {
        return (ring[0], 0.0);
    }
    (plane.point([east / (3.0 * double), north / (3.0 * double)]), double.abs() / 2.0)
}

/// A point inside one or more closed rings, near the middle of the largest, and that ring's size.
pub fn inner_point<R: AsRef<[Point]>>(rings: &[R]) -> (Point, f64) {
    let all = || rings.iter().flat_map(|ring| sides(ring.as_ref()));
    let measured = rings.iter().map(|ring| (centroid(ring.as_ref()), ring.as_ref()[0]));
    let ((middle, size), corner) =
        measured.max_by(|a, b| a.0.1.total_cmp(&b.0.1)).unwrap_or_default();
    if encloses(all(), middle) {
        return (middle, size);
    }
    // The shape bends around its centroid: take the widest stretch at that latitude.
    let y = middle.y;
    let cut = |[a, b]: [Point; 2]| {
        a.toward(b, (f64::from(y) - f64::from(a.y)) / (f64::from(b.y) - f64::from(a.y))).x
    };
    let mut cuts: Vec<_> = all().filter(|[a, b]| (a.y > y) != (b.y > y)).map(cut).collect();
    cuts.sort_unstable();
    let widest = cuts.chunks_exact(2).max_by_key(|pair| pair[1].abs_diff(pair[0]));
    (widest.map_or(corner, |pair| Point { x: pair[0].midpoint(pair[1]), y }), size)
}
