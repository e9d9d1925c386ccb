//! Finds where a zone hangs together only by a narrow strip.

use catchment_spatial::Regions;
use catchment_units::{LonLat, Meters};
use geo::{
    Area, Buffer, Coord, CoordsIter, Distance, Euclidean, Length, MapCoords, MultiPolygon, Polygon,
    Simplify,
};

/// In meters: half the width of the narrowest strip that is no neck.
const HALF_WIDTH: f64 = 22.0;
/// In degrees of latitude.
const METER: f64 = 1.0 / LonLat::DEGREE.0;
/// A piece with fewer homes is only a corner of the zone.
const FEWEST_HOMES: usize = 12;

/// For each of the `blocks` of a zone, the numbers of the lobes that it reaches into, or else of the
/// nearest. `None` unless this `part` of the zone falls into several lobes with `homes` when it is worn down.
pub fn lobes(
    part: &Polygon,
    homes: &[LonLat],
    blocks: &[&MultiPolygon],
) -> Option<Vec<Vec<usize>>> {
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
    (lobes.len() > 1).then_some(())?;
    let of_block = |block: &&MultiPolygon| {
        let block = block.map_coords(flat);
        let apart: Vec<f64> = lobes.iter().map(|&lobe| Euclidean.distance(&block, lobe)).collect();
        let least = apart.iter().copied().fold(f64::MAX, f64::min);
        (0..lobes.len()).filter(|&lobe| apart[lobe] <= least).collect()
    };
    Some(blocks.iter().map(of_block).collect())
}

/// That of a rectangle with the same area and perimeter, or else of a square.
pub fn width(block: &MultiPolygon) -> Meters {
    let narrowing = block.coords_iter().next().map_or(1.0, |at| at.y.to_radians().cos());
    let flat = block.map_coords(|at| Coord { x: at.x * narrowing / METER, y: at.y / METER });
    let quarter = flat.iter().map(|part| Euclidean.length(part.exterior())).sum::<f64>() / 4.0;
    let area = flat.unsigned_area();
    Meters(if quarter * quarter > area {
        quarter - (quarter * quarter - area).sqrt()
    } else {
        area.sqrt()
    })
}
