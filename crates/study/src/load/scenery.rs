//! The water, landmarks and localities around a study.

use catchment_model::{Scenery, Water};
use catchment_spatial::unwrapped;
use catchment_units::LonLat;
use geo::{BoundingRect, Coord, Intersects, MultiPolygon, Rect};

use super::extract::{Extract, to_rect};

/// That of a page on its side, so that the sea fills a printed map.
const WIDTH_TO_HEIGHT: f64 = 1.45;
/// Around the study area: this share of its size, and these degrees, which hold any zone's margin.
const MARGIN: (f64, f64) = (0.05, 0.004);

/// What lies in a frame around the study area, the sea included.
pub(super) fn around(extract: &Extract) -> Scenery {
    let (surroundings, frame) = (&extract.surroundings, frame(extract));
    let beside =
        |lon: f64, lat: f64| Coord { x: LonLat { lon, lat }.lon_near(frame.center().x), y: lat };
    let is_in_frame = |lon: f64, lat: f64| frame.intersects(&beside(lon, lat));
    let meets_frame = |water: &&Water| {
        water.area.bounding_rect().is_some_and(|bounds| {
            let shift = beside(bounds.min().x, bounds.min().y) - bounds.min();
            frame.intersects(&Rect::new(bounds.min() + shift, bounds.max() + shift))
        })
    };
    let (all, mut scenery) = (&surroundings.scenery, Scenery::default());
    scenery.frame = Some(frame);
    let sea = catchment_zones::sea(&surroundings.coast, &surroundings.dry_points, frame);
    scenery.waters = sea.into_iter().map(|area| Water::new("", area)).collect();
    scenery.waters.extend(all.waters.iter().filter(meets_frame).cloned());
    for landmark in &all.landmarks {
        let is_near = |[x, y]: &[i32; 2]| is_in_frame(f64::from(*x) / 1e6, f64::from(*y) / 1e6);
        let pieces = landmark.line.chunk_by(|one, next| is_near(one) || is_near(next));
        scenery.landmarks.extend(pieces.filter(|piece| piece.len() > 1).map(|piece| {
            catchment_model::Landmark::new(landmark.kind, &landmark.name, piece.to_vec())
        }));
    }
    let localities =
        all.localities.iter().filter(|it| is_in_frame(it.position.lon, it.position.lat));
    scenery.localities = localities.cloned().collect();
    scenery
}

/// As it does among many islands, where the coast has far more corners than there are streets.
pub(super) fn takes_longer_than_the_roads(Extract { surroundings, .. }: &Extract) -> bool {
    surroundings.coast.iter().map(Vec::len).sum::<usize>() > 3 * surroundings.dry_points.len()
}

fn frame(extract: &Extract) -> Rect {
    let boundary = extract
        .boundary
        .as_ref()
        .and_then(|area| area.iter().map(unwrapped).collect::<MultiPolygon>().bounding_rect());
    let area = boundary
        .filter(|bounds| bounds.width() < 180.0)
        .unwrap_or_else(|| to_rect(extract.map.kept_extent()));
    // Rounded, so that the last digit of the system's cosine decides nothing.
    let narrowing = ((area.center().y.to_radians().cos() * 1024.0).round() / 1024.0).max(0.05);
    let height = area.height().max(area.width() * narrowing / WIDTH_TO_HEIGHT);
    let half = height * (0.5 + MARGIN.0) + MARGIN.1;
    let reach = Coord { x: (half * WIDTH_TO_HEIGHT / narrowing).min(89.0), y: half };
    let [low, high] = [area.center() - reach, area.center() + reach]
        .map(|corner| Coord { y: corner.y.clamp(-89.0, 89.0), ..corner });
    Rect::new(low, high)
}
