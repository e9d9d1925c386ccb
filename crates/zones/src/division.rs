//! Divides blocks for the sake of centers, pins and estates, and leaves the others as they are.

use catchment_spatial::Regions;
use catchment_units::LonLat;
use geo::{Area, BooleanOps, BoundingRect, Coord, Intersects, MultiPolygon, Polygon, Rect};

/// In square degrees, about a square meter. Less is an error of rounding.
const CRUMB: f64 = 1e-10;

/// A block, or a part of one.
#[derive(Clone, Debug)]
pub struct BlockPart {
    /// The place of the block among those that were cut from the map.
    pub block: usize,
    /// Its ground.
    pub area: Polygon,
}

/// `part` inside and outside `shape`, unless it is all on one side.
fn divided(part: &BlockPart, shape: &MultiPolygon) -> Option<Vec<BlockPart>> {
    let pieces = |all: MultiPolygon| -> Vec<BlockPart> {
        let real = all.into_iter().filter(|area| area.unsigned_area() > CRUMB);
        real.map(|area| BlockPart { block: part.block, area }).collect()
    };
    let inside = pieces(part.area.intersection(shape));
    let outside = pieces(part.area.difference(shape));
    (!inside.is_empty() && !outside.is_empty()).then(|| [inside, outside].concat())
}

/// Cuts `parts` along the outline of `shape`.
pub fn divide_along(parts: &mut Vec<BlockPart>, shape: &MultiPolygon) {
    let Some(bounds) = shape.bounding_rect() else { return };
    let cut = |part: BlockPart| {
        let is_near = part.area.bounding_rect().is_some_and(|own| own.intersects(&bounds));
        is_near.then(|| divided(&part, shape)).flatten().unwrap_or_else(|| vec![part])
    };
    *parts = std::mem::take(parts).into_iter().flat_map(cut).collect();
}

/// Cuts each part that holds several of the `centers` halfway between them.
pub fn divide_between(parts: &mut Vec<BlockPart>, centers: &[LonLat]) {
    let regions = Regions::of_parts(parts.iter().map(|part| &part.area).enumerate());
    let mut held = vec![Vec::new(); parts.len()];
    for &center in centers {
        regions.at(center).into_iter().for_each(|part| held[part].push(center));
    }
    let all = std::mem::take(parts).into_iter().zip(held);
    parts.extend(all.flat_map(|(part, held)| apart(part, &held)));
}

fn apart(part: BlockPart, centers: &[LonLat]) -> Vec<BlockPart> {
    /// In meters. Nearer centers stand on one spot.
    const SAME_SPOT: f64 = 2.0;
    let far =
        centers.iter().max_by(|a, b| a.distance(centers[0]).0.total_cmp(&b.distance(centers[0]).0));
    let pair =
        far.filter(|far| far.distance(centers[0]).0 > SAME_SPOT).zip(part.area.bounding_rect());
    let halves = pair
        .and_then(|(&far, bounds)| divided(&part, &nearer_half(centers[0], far, bounds).into()));
    let Some(halves) = halves else { return vec![part] };
    let again = |half: BlockPart| {
        let is_held = |at: &&LonLat| half.area.intersects(&Coord { x: at.lon, y: at.lat });
        let held: Vec<LonLat> = centers.iter().filter(is_held).copied().collect();
        if held.len() < centers.len() { apart(half, &held) } else { vec![half] }
    };
    halves.into_iter().flat_map(again).collect()
}

/// All of `bounds` that is nearer to `one` than to `other`, and more.
fn nearer_half(one: LonLat, other: LonLat, bounds: Rect) -> Polygon {
    let narrowing = one.lat.to_radians().cos();
    let (east, north) = ((one.lon - other.lon) * narrowing, one.lat - other.lat);
    let scale = 2.0 * (bounds.width() + bounds.height()) / east.hypot(north);
    let corner = |[ahead, left]: [f64; 2]| Coord {
        x: one.lon.midpoint(other.lon) + scale * (ahead * east - left * north) / narrowing,
        y: one.lat.midpoint(other.lat) + scale * (ahead * north + left * east),
    };
    Polygon::new(
        [[0.0, -1.0], [1.0, -1.0], [1.0, 1.0], [0.0, 1.0]].map(corner).into_iter().collect(),
        Vec::new(),
    )
}
