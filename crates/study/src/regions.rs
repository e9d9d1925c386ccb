//! Which polygons hold a position.

use catchment_units::LonLat;
use geo::indexed::IntervalTreeMultiPolygon;
use geo::{BoundingRect, Contains, Coord, LineString, MultiPolygon, Polygon};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

/// Numbered areas in degrees, whose longitudes may run past 180.
pub(crate) struct Regions {
    /// Each polygon on its own, since those of one area may overlap, with its area's number.
    parts: Vec<(usize, IntervalTreeMultiPolygon<f64>)>,
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    past_180: bool,
}

impl Regions {
    pub fn new<'a>(areas: impl IntoIterator<Item = &'a MultiPolygon>) -> Self {
        let polygons: Vec<_> = areas
            .into_iter()
            .enumerate()
            .flat_map(|(area, parts)| parts.iter().map(move |part| (area, part)))
            .collect();
        let bounds = || {
            polygons
                .iter()
                .enumerate()
                .filter_map(|(part, (_, polygon))| Some((part, polygon.bounding_rect()?)))
        };
        let boxed = bounds().map(|(part, rect)| {
            GeomWithData::new(Rectangle::from_corners(rect.min().into(), rect.max().into()), part)
        });
        let indexed = |&(area, polygon): &(usize, &Polygon)| {
            (area, IntervalTreeMultiPolygon::new(&polygon.clone().into()))
        };
        Self {
            parts: polygons.par_iter().map(indexed).collect(),
            boxes: RTree::bulk_load(boxed.collect()),
            past_180: bounds().any(|(_, rect)| rect.max().x > 180.0 || rect.min().x < -180.0),
        }
    }

    /// The areas that hold `position`, in no order.
    pub fn all_at(&self, position: LonLat) -> impl Iterator<Item = usize> {
        let turned = self.past_180.then(|| position.lon - 360f64.copysign(position.lon));
        [position.lon].into_iter().chain(turned).flat_map(move |x| {
            let parts = self
                .boxes
                .locate_all_at_point([x, position.lat])
                .map(|found| &self.parts[found.data]);
            parts
                .filter(move |part| part.1.contains(&Coord { x, y: position.lat }))
                .map(|part| part.0)
        })
    }

    /// The first area that holds `position`.
    pub fn at(&self, position: LonLat) -> Option<usize> {
        self.all_at(position).min()
    }
}

pub(crate) fn to_rings(area: &MultiPolygon) -> Vec<catchment_export::Polygon> {
    let position = |corner: &Coord| LonLat {
        lon: LonLat { lon: corner.x, lat: corner.y }.lon_near(0.0),
        lat: corner.y,
    };
    let rings = |polygon: &Polygon| {
        [polygon.exterior()]
            .into_iter()
            .chain(polygon.interiors())
            .map(|ring| ring.coords().map(position).collect())
            .collect()
    };
    area.iter().map(rings).collect()
}

pub(crate) fn from_rings(polygons: &[catchment_export::Polygon]) -> MultiPolygon {
    let line = |ring: &Vec<LonLat>| {
        ring.iter().map(|corner| (corner.lon, corner.lat)).collect::<LineString>()
    };
    let polygon = |rings: &catchment_export::Polygon| {
        rings
            .split_first()
            .map(|(shell, holes)| Polygon::new(line(shell), holes.iter().map(line).collect()))
    };
    polygons.iter().filter_map(polygon).collect()
}
