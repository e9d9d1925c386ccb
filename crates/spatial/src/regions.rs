//! Which polygons hold a position.

use catchment_units::LonLat;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{BoundingRect, Contains, Coord, CoordsIter, MapCoords, MultiPolygon, Polygon, Rect};
use rayon::prelude::*;

use crate::BoxTree;

/// Numbered areas in degrees. They may cross the 180th meridian, or have longitudes past 180.
pub struct Regions {
    /// Each polygon on its own, since those of one area may overlap.
    parts: Vec<RegionPart>,
    index: BoxTree,
    past_180: bool,
}

struct RegionPart {
    area: usize,
    outline: PreparedPolygon,
}

enum PreparedPolygon {
    Small(Polygon),
    Indexed(IntervalTreeMultiPolygon<f64>),
}

impl Regions {
    /// Numbers `areas` from zero.
    pub fn new<'a>(areas: impl IntoIterator<Item = &'a MultiPolygon>) -> Self {
        let numbered = areas.into_iter().enumerate();
        Self::of_parts(
            numbered.flat_map(|(area, parts)| parts.iter().map(move |part| (area, part))),
        )
    }

    /// Polygons, each with the number of its area.
    pub fn of_parts<'a>(parts: impl Iterator<Item = (usize, &'a Polygon)>) -> Self {
        let indexed = |(area, polygon): (usize, &Polygon)| {
            let polygon = unwrapped(polygon);
            let bounds = polygon.bounding_rect()?;
            let outline = match polygon.coords_count() {
                ..64 => PreparedPolygon::Small(polygon),
                _ => PreparedPolygon::Indexed(IntervalTreeMultiPolygon::new(&polygon.into())),
            };
            Some((bounds, RegionPart { area, outline }))
        };
        let (boxes, parts): (Vec<Rect>, Vec<RegionPart>) =
            parts.collect::<Vec<_>>().into_par_iter().filter_map(indexed).unzip();
        let past_180 = boxes.iter().any(|it| it.max().x > 180.0 || it.min().x < -180.0);
        let index = BoxTree::new(boxes.iter().map(|it| [it.min().into(), it.max().into()]));
        Self { parts, index, past_180 }
    }

    /// As [`Self::at`], but a position on the very border goes to a region that is a hair from it.
    pub fn at_or_beside(&self, position: LonLat) -> Option<usize> {
        /// In degrees.
        const NUDGES: [[f64; 2]; 5] =
            [[0.0, 0.0], [3e-7, 7e-7], [-3e-7, -7e-7], [7e-7, -3e-7], [-7e-7, 3e-7]];
        NUDGES.iter().find_map(|[east, north]| {
            self.at(LonLat { lon: position.lon + east, lat: position.lat + north })
        })
    }

    /// The areas that hold `position`, in no order, and once for each of their parts that does.
    pub fn all_at(&self, position: LonLat) -> impl Iterator<Item = usize> {
        let mut areas = Vec::new();
        self.visit_at(position, |area| areas.push(area));
        areas.into_iter()
    }

    /// The first area that holds `position`.
    pub fn at(&self, position: LonLat) -> Option<usize> {
        let mut first = None;
        self.visit_at(position, |area| first = Some(area.min(first.unwrap_or(area))));
        first
    }

    fn visit_at(&self, position: LonLat, mut visit: impl FnMut(usize)) {
        let turned = self.past_180.then(|| position.lon - 360f64.copysign(position.lon));
        for x in [position.lon].into_iter().chain(turned) {
            let coord = Coord { x, y: position.lat };
            self.index.visit_overlapping([coord.into(); 2], |part| {
                let holds = match &self.parts[part].outline {
                    PreparedPolygon::Small(polygon) => polygon.contains(&coord),
                    PreparedPolygon::Indexed(polygon) => polygon.contains(&coord),
                };
                if holds {
                    visit(self.parts[part].area);
                }
            });
        }
    }
}

/// Whether a side of the polygon jumps across the 180th meridian.
pub fn crosses_180(polygon: &Polygon) -> bool {
    // An edge from -180 to 180 goes round the world instead.
    polygon.exterior().lines().any(|edge| edge.dx().abs() > 180.0 && edge.dx().abs() < 360.0)
}

/// The polygon in one piece: if it crosses the 180th meridian, its longitudes run on past 180.
pub fn unwrapped(polygon: &Polygon) -> Polygon {
    if crosses_180(polygon) { past_180(polygon) } else { polygon.clone() }
}

/// The polygon with its western longitudes counted on from 180.
pub fn past_180(polygon: &Polygon) -> Polygon {
    polygon.map_coords(|c| Coord { x: if c.x < 0.0 { c.x + 360.0 } else { c.x }, y: c.y })
}
