//! Whether the demand lies on the map.

use catchment_inputs::{Check, DemandFile, SpreadOn, SpreadShare};
use catchment_model::{Center, Kind, Notice, People, Setting, count, notice, some_of};
use catchment_spatial::unwrapped;
use catchment_units::LonLat;
use geo::{Area, BooleanOps, BoundingRect, Contains, Coord, Intersects, Rect};

use super::Extract;
use super::map_edge::{EDGE, beside, widened};

/// Degrees beyond the map's last road, about 10 km, within which people count as on the map.
const NEAR: f64 = 0.1;
/// The part of an area, or of the homes, that may be cut off without a word.
const NOTABLE: f64 = 0.1;

/// What to say if none of a file's people, now at `positions`, are on the map.
pub(super) fn nobody_on_map(positions: &[LonLat], extent: Rect) -> Option<Notice> {
    let (near, middle) = (widened(extent, NEAR), extent.center());
    let is_near = |at: &LonLat| near.intersects(&Coord { x: at.lon_near(middle.x), y: at.lat });
    let first = positions.first().filter(|_| !positions.iter().any(is_near))?;
    Some(notice!(
        Kind::BadInput,
        "nobody in it lives on the map: it starts at {first}, and the map lies around {middle}; check that both are of the same place, and its coordinate system, which {crs} names if the file does not",
        first = format!("longitude {:.2}, latitude {:.2}", first.lon, first.lat),
        middle = format!("{:.2}, {:.2}", middle.x, middle.y),
        crs = Setting::new("crs")
    ))
}

/// Doubts polygons whose people would all be put on the part of them that the map has.
pub(super) fn areas_past_edge(
    demand: &DemandFile,
    shares: &[SpreadShare],
    extract: &Extract,
) -> Option<Notice> {
    let extent = extract.extent;
    let map = widened(extent, EDGE);
    let is_cut = |&row: &usize| {
        let Some(area) = demand.area(row) else { return false };
        let mut off = 0.0;
        for part in area.iter().map(|part| beside(extent, part)) {
            if !part.bounding_rect().is_some_and(|bounds| map.contains(&bounds)) {
                off += part.difference(&map.to_polygon()).unsigned_area();
            }
        }
        off > NOTABLE * area.iter().map(|part| unwrapped(part).unsigned_area()).sum::<f64>()
    };
    let counts =
        |share: &&SpreadShare| share.source != SpreadOn::Inside && extract.holds(share.position);
    let mut rows: Vec<usize> =
        shares.iter().filter(|_| !demand.is_grid()).filter(counts).map(|it| it.row).collect();
    rows.dedup();
    rows.retain(is_cut);
    (!rows.is_empty()).then(|| {
        Check::Coverage.doubt(notice!(
            Kind::IncompleteMap,
            "the map's edge cuts {areas} ({ids}), so all {people} there are put on the part that the map has; use a larger map, or leave such areas out",
            areas = count(rows.len(), "area"),
            ids = some_of(rows.iter().map(|&row| demand.id(row))),
            people = People(rows.iter().map(|&row| demand.population[row]).sum())
        ))
    })
}

/// Doubts a raster that ends inside the boundary. Without one, the raster itself says where the study
/// has people, and a center beyond it is only pointed out.
pub(super) fn raster_ends_early(
    demand: &DemandFile,
    centers: &[Center],
    extract: &Extract,
) -> Option<Notice> {
    demand.is_grid().then_some(())?;
    if extract.boundary.is_none() {
        let beyond =
            centers.iter().filter(|it| it.position.is_some_and(|at| is_far_beyond(demand, at)));
        let centers = some_of(beyond.map(Center::name_and_id));
        return (!centers.is_empty()).then(|| {
            notice!(
                Kind::IncompleteMap,
                "ends short of {centers}; only the people within it are counted",
                centers
            )
        });
    }
    let streets = extract.map.street_points();
    let inside: Vec<_> =
        streets.iter().map(|it| it.position).filter(|&at| extract.holds(at)).collect();
    let beyond =
        inside.iter().filter(|&&at| !demand.covers(at)).count() as f64 / inside.len() as f64;
    (beyond > NOTABLE).then(|| {
        Check::Coverage.doubt(notice!(
            Kind::IncompleteMap,
            "ends inside the study area: {percent}% of its streets lie beyond its edge, where it counts nobody; give a raster that covers it all, or a {boundary} that it does cover",
            percent = (100.0 * beyond).round() as usize;
            boundary
        ))
    })
}

fn is_far_beyond(demand: &DemandFile, LonLat { lon, lat }: LonLat) -> bool {
    let steps = [-EDGE, 0.0, EDGE];
    steps.iter().all(|east| {
        steps.iter().all(|north| !demand.covers(LonLat { lon: lon + east, lat: lat + north }))
    })
}
