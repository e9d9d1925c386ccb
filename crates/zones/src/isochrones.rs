//! The land within a time of a center, from a grid of times.

use catchment_model::TravelTimes;
use geo::{Coord, MapCoordsInPlace, MultiPolygon, Rect, unary_union};

/// The cells of `times` that are within so many `minutes`, as polygons in degrees.
pub fn isochrone(times: &TravelTimes, minutes: f32) -> MultiPolygon {
    let is_within = |time: &f32| (0.0..=minutes).contains(time);
    let mut runs = Vec::new();
    for (cells, row) in times.minutes.chunks(times.size[0].max(1)).zip(0..) {
        let mut column = 0.0;
        for run in cells.chunk_by(|one, next| is_within(one) == is_within(next)) {
            let end = column + run.len() as f64;
            let bounds = Rect::new((column, -f64::from(row)), (end, -f64::from(row + 1)));
            runs.extend(is_within(&run[0]).then(|| bounds.to_polygon()));
            column = end;
        }
    }
    let mut land = unary_union(&runs);
    land.map_coords_in_place(|Coord { x, y }| Coord {
        x: times.corner.lon + x.round() * times.cell[0],
        y: times.corner.lat + y.round() * times.cell[1],
    });
    land
}
