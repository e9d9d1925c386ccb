//! Finds where a zone hangs together only by a narrow strip.

use catchment_spatial::Regions;
use catchment_units::LonLat;
use geo::{Buffer, Coord, Distance, Euclidean, MapCoords, Point, Polygon, Simplify};

/// In meters: half the width of the narrowest strip that is no neck.
const HALF_WIDTH: f64 = 22.0;
/// In degrees of latitude.
const METER: f64 = 1.0 / LonLat::DEGREE.0;
/// A piece with fewer homes is only a corner of the zone.
const FEWEST_HOMES: usize = 12;

/// For each of `places` in `part`, the number of the lobe that it is nearest to. `None` unless the
/// part falls into several lobes with `homes` when it is worn down. The homes are those inside it.
pub fn lobes(part: &Polygon, homes: &[LonLat], places: &[LonLat]) -> Option<Vec<usize>> {
    let origin = *part.exterior().0.first().filter(|_| homes.len() >= 2 * FEWEST_HOMES)?;
    let narrowing = origin.y.to_radians().cos();

    let flat = |at: Coord| Coord { x: (at.x - origin.x) * narrowing, y: at.y - origin.y };
    let point = |at: &LonLat| flat(Coord { x: at.lon, y: at.lat });
    let worn = part.map_coords(flat).simplify(METER).buffer(-HALF_WIDTH * METER);
    (worn.0.len() > 1).then_some(())?;

    let regrown: Vec<_> = worn.iter().map(|piece| piece.buffer(HALF_WIDTH * METER)).collect();
    let regions = Regions::new(&regrown);
    let mut counts = vec![0; regrown.len()];
    for Coord { x, y } in homes.iter().map(point) {
        regions.all_at(LonLat { lon: x, lat: y }).for_each(|piece| counts[piece] += 1);
    }
    let lobes: Vec<_> =
        worn.iter().zip(counts).filter(|it| it.1 >= FEWEST_HOMES).map(|it| it.0).collect();
    let nearest = |at: &LonLat| {
        let apart = |&lobe: &usize| Euclidean.distance(&Point(point(at)), lobes[lobe]).to_bits();
        (0..lobes.len()).min_by_key(apart).unwrap_or_default()
    };
    (lobes.len() > 1).then(|| places.iter().map(nearest).collect())
}
