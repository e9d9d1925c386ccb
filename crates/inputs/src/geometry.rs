//! Tidies geometries, and works with them across the 180th meridian.

use catchment_spatial::{crosses_180, unwrapped};
use catchment_units::LonLat;
use geo::orient::Direction;
use geo::{
    Area, BoundingRect, Centroid, Contains, Coord, CoordsIter, Geometry, LineString, LinesIter,
    MapCoords, MultiLineString, MultiPolygon, Orient, Point, Polygon,
};

/// How deep geometry collections may nest.
pub(crate) const MAX_NESTING: usize = 16;

pub(crate) fn too_deep() -> String {
    format!("the geometry is nested more than {MAX_NESTING} deep, which is the limit")
}

pub(crate) fn lon_lat(coord: Coord) -> LonLat {
    LonLat { lon: wrap(coord.x), lat: coord.y }
}

pub(crate) fn wrap(lon: f64) -> f64 {
    LonLat { lon, lat: 0.0 }.lon_near(0.0)
}

/// A geometry taken apart. Rings are closed, outer ones run anticlockwise, and parts with no
/// length or area are gone.
#[derive(Default)]
pub(crate) struct GeometryParts {
    pub points: Vec<Point>,
    pub lines: Vec<LineString>,
    pub polygons: Vec<Polygon>,
}

impl GeometryParts {
    pub fn of(geometry: Geometry) -> Self {
        let mut parts = Self::default();
        parts.add(geometry);
        parts
    }

    fn add(&mut self, geometry: Geometry) {
        match geometry {
            Geometry::Point(point) => self.points.push(point),
            Geometry::MultiPoint(points) => self.points.extend(points),
            Geometry::Line(line) => self.add(LineString::from(line).into()),
            Geometry::LineString(line) => self.lines.extend((line.0.len() > 1).then_some(line)),
            Geometry::MultiLineString(all) => all.into_iter().for_each(|one| self.add(one.into())),
            Geometry::Polygon(polygon) => self.polygons.extend(tidy(polygon)),
            Geometry::MultiPolygon(all) => self.polygons.extend(all.into_iter().filter_map(tidy)),
            Geometry::Rect(rect) => self.add(rect.to_polygon().into()),
            Geometry::Triangle(triangle) => self.add(triangle.to_polygon().into()),
            Geometry::GeometryCollection(all) => all.into_iter().for_each(|one| self.add(one)),
        }
    }

    /// The one position that stands for the parts, and their area if they have one.
    pub fn into_site(self) -> Result<(LonLat, Option<MultiPolygon>), &'static str> {
        if !self.polygons.is_empty() {
            let area = MultiPolygon(self.polygons);
            return Ok((inside_point(&area), Some(area)));
        }
        let Some(first) = self.points.first() else {
            return Err(match self.lines.is_empty() {
                true => "the geometry is empty or has no area; draw it again or delete the row",
                false => "the geometry is a line; use a point or a polygon",
            });
        };
        let near = |point: &Point| Point::new(lon_lat(point.0).lon_near(first.x()), point.y());
        let middle = self.points.iter().map(near).collect::<geo::MultiPoint>().centroid();
        Ok((lon_lat(middle.unwrap_or(*first).0), None))
    }

    pub fn into_shapes(self) -> (MultiPolygon, MultiLineString) {
        (MultiPolygon(self.polygons), MultiLineString(self.lines))
    }
}

fn tidy(polygon: Polygon) -> Option<Polygon> {
    let crosses = crosses_180(&polygon);
    let (outer, holes) = if crosses { unwrapped(&polygon) } else { polygon }.into_inner();
    let mut rings = vec![outer];
    rings.extend(holes);
    rings.iter_mut().for_each(|ring| ring.0.dedup());
    rings.retain(spans_an_area);
    // Some writers put a hole first.
    let size = |ring: &LineString| Polygon::new(ring.clone(), Vec::new()).unsigned_area();
    if rings.len() > 1 {
        let sizes: Vec<_> = rings.iter().map(size).collect();
        let largest = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
        rings[..=largest].rotate_right(1);
    }
    let mut rings = rings.into_iter();
    let polygon = Polygon::new(rings.next()?, rings.collect()).orient(Direction::Default);
    Some(if crosses { polygon.map_coords(|c| Coord { x: wrap(c.x), y: c.y }) } else { polygon })
}

/// Whether the ring's corners are not all on one line. A figure of eight counts.
fn spans_an_area(ring: &LineString) -> bool {
    let [first, second, rest @ ..] = &ring.0[..] else { return false };
    let along = *second - *first;
    rest.iter().any(|corner| along.x * (corner.y - first.y) != along.y * (corner.x - first.x))
}

/// The centroid of the largest part, or another point inside it if the centroid is outside.
fn inside_point(area: &MultiPolygon) -> LonLat {
    let parts = area.iter().map(unwrapped);
    let largest = parts.max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()));
    let inside = largest.and_then(|part| {
        let centroid = part.centroid().filter(|centroid| part.contains(centroid));
        centroid.map(|point| point.0).or_else(|| widest_crossing(&part))
    });
    lon_lat(inside.or_else(|| area.coords_iter().next()).unwrap_or_default())
}

/// The middle of the widest stretch of the polygon at about half its height. geo's
/// `interior_point` finds the same, but can panic where rings cross.
fn widest_crossing(polygon: &Polygon) -> Option<Coord> {
    let mut y = polygon.bounding_rect()?.center().y;
    let heights = || polygon.coords_iter().map(|corner| corner.y);
    if heights().any(|height| height == y) {
        let others = heights().filter(|&height| height != y);
        y = (y + others.min_by(|a, b| (a - y).abs().total_cmp(&(b - y).abs()))?) / 2.0;
    }
    let sides = polygon.lines_iter().filter(|side| (side.start.y > y) != (side.end.y > y));
    let mut crossings: Vec<f64> =
        sides.map(|side| side.start.x + side.dx() * ((y - side.start.y) / side.dy())).collect();
    crossings.sort_by(f64::total_cmp);
    let stretches = crossings.as_chunks().0.iter();
    let [west, east] = stretches.min_by(|[a, b], [c, d]| (d - c).total_cmp(&(b - a)))?;
    Some(Coord { x: (west + east) / 2.0, y })
}

/// A polygon from its outer ring and its holes. It closes them.
pub(crate) fn polygon(rings: Vec<LineString>) -> Polygon {
    let mut rings = rings.into_iter();
    Polygon::new(rings.next().unwrap_or_else(|| LineString(Vec::new())), rings.collect())
}

#[cfg(test)]
mod tests {
    use geo::InteriorPoint;

    use super::*;

    #[test]
    fn the_widest_crossing_is_geos_interior_point() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let corner = |step: u8| {
                let (sin, cos) = (f64::from(step) * 0.5).sin_cos();
                Coord { x: cos, y: sin } * (0.1 + random.f64())
            };
            let star = Polygon::new((0..12).map(corner).collect(), Vec::new());
            let gap = widest_crossing(&star).unwrap() - star.interior_point().unwrap().0;
            assert!(gap.x.hypot(gap.y) < 1e-12, "{star:?}");
        }
    }
}
