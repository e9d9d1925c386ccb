//! Where shapes lie beside the box that holds the map's roads.

use catchment_inputs::Shapes;
use catchment_model::{Kind, Notice};
use catchment_spatial::unwrapped;
use catchment_units::LonLat;
use geo::{BoundingRect, Coord, Intersects, Polygon, Rect, Translate};

use crate::Error;

/// Degrees beyond the map's last road, about 500 m, within which ground counts as on the map.
pub(super) const EDGE: f64 = 0.005;

pub(super) fn widened(extent: Rect, degrees: f64) -> Rect {
    let margin = Coord { x: degrees, y: degrees };
    Rect::new(extent.min() - margin, extent.max() + margin)
}

/// The polygon in one piece, on the same side of the 180th meridian as the map.
pub(super) fn beside(extent: Rect, polygon: &Polygon) -> Polygon {
    let polygon = unwrapped(polygon);
    let lon = polygon.bounding_rect().map_or(0.0, |bounds| bounds.center().x);
    polygon.translate(LonLat { lon, lat: 0.0 }.lon_near(extent.center().x) - lon, 0.0)
}

/// Refuses a boundary that zones cannot fill.
pub(super) fn check_boundary(boundary: &Shapes, extent: Rect) -> Result<(), Error> {
    let parts = || boundary.list.iter().flat_map(|shape| &shape.polygons);
    let bounds = || parts().filter_map(|part| beside(extent, part).bounding_rect());
    let is_off = !bounds().any(|bounds| bounds.intersects(&widened(extent, EDGE)));
    let has_long_side =
        || parts().flat_map(|part| part.exterior().lines()).any(|side| side.dx().abs() > 180.0);
    let cause = if bounds().any(|bounds| bounds.width() > 180.0) || (is_off && has_long_side()) {
        "is wider than half the globe, or lies across the 180th meridian far from the map; draw it around the study area, or give no boundary"
    } else if is_off {
        "lies off the map; check that both are of the same place, and its coordinate system"
    } else {
        return Ok(());
    };
    Err(Error::about(boundary.path(), Notice::plain(Kind::BadInput, cause)))
}
