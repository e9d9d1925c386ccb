//! Finds the homes and weighs them.

use catchment_units::LonLat;
use rayon::prelude::*;

use super::OsmId;
use super::buildings::{Building, Land};
use super::scan::Found;
use super::shapes::Shapes;
use crate::geometry::{Area, BoxIndex, Point, Rect, inner_point};

/// A building that people live in.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Home {
    /// The building.
    pub id: OsmId,
    /// A point inside its footprint.
    pub position: LonLat,
    /// Its floor area in square meters: footprint times levels.
    pub weight: f64,
}

/// Footprints in square meters. A plain building below the first is a shed or a garage. Beyond
/// the second it is a barn or a works, if it stands apart from the residential land of a map that
/// marks such land well. Its weight stops growing at the third, unless its levels are mapped.
const SHED: f32 = 30.0;
const BARN: f32 = 300.0;
const HALL: f32 = 1000.0;

struct Candidate {
    id: OsmId,
    point: Point,
    footprint: f32,
    building: Building,
    /// Looked up for plain buildings only.
    land: Option<Land>,
}

pub fn find(found: &Found, shapes: &Shapes) -> Vec<Home> {
    let land: Vec<(Area, Land)> = found
        .land
        .par_iter()
        .filter_map(|(outline, land)| Some((shapes.area(outline)?, *land)))
        .collect();
    let index = BoxIndex::new(land.iter().map(|(area, _)| area.bounds()));
    let land_at = |point| {
        let around = index.overlapping(Rect::around([&point])).map(|index| &land[index]);
        let smallest = around
            .filter(|(area, _)| area.contains(point))
            .min_by(|a, b| a.0.size.total_cmp(&b.0.size));
        smallest.map(|(_, land)| *land)
    };
    let candidate = |id, (point, footprint): (Point, f64), building: Building| {
        let land = if building.is_plain { land_at(point) } else { None };
        (footprint >= 1.0 && land != Some(Land::Other)).then_some(Candidate {
            id,
            point,
            footprint: footprint as f32,
            building,
            land,
        })
    };
    let of_ways = |ways: &[(i64, Building)]| {
        let (mut ring, mut candidates) = (Vec::new(), Vec::with_capacity(ways.len()));
        for &(way, building) in ways {
            if shapes.ring(way, &mut ring) {
                candidates.extend(candidate(OsmId::Way(way), inner_point(&[&ring]), building));
            }
        }
        candidates
    };
    let mut batches: Vec<_> = found.buildings.par_chunks(2048).map(of_ways).collect();
    let of_relations = found.building_relations.par_iter().filter_map(|(outline, building)| {
        let area = shapes.area(outline)?;
        candidate(outline.id, (area.inner_point(), area.size), *building)
    });
    batches.push(of_relations.collect());

    let judge = Judge::new(&batches);
    let mut homes = Vec::with_capacity(batches.iter().map(Vec::len).sum());
    homes.extend(batches.into_iter().flatten().filter_map(|candidate| {
        let position = shapes.nodes.frame.position(candidate.point);
        Some(Home { id: candidate.id, position, weight: judge.weight(&candidate)? })
    }));
    homes
}

/// Judges plain buildings by what is usual in this map.
struct Judge {
    smallest_home: f32,
    land_is_well_marked: bool,
}

impl Judge {
    fn new(batches: &[Vec<Candidate>]) -> Self {
        let all = || batches.iter().flatten();
        let mut footprints: Vec<_> = all().map(|candidate| candidate.footprint).collect();
        let middle = footprints.len() / 2;
        let median = if footprints.is_empty() {
            SHED
        } else {
            *footprints.select_nth_unstable_by(middle, f32::total_cmp).1
        };
        let plain = all().filter(|candidate| candidate.building.is_plain).count();
        let on_marked_land = all().filter(|candidate| candidate.land.is_some()).count();
        Self {
            // Where homes are small, so is the line between a home and a shed.
            smallest_home: SHED.min(0.4 * median),
            land_is_well_marked: on_marked_land * 3 >= plain * 2,
        }
    }

    fn weight(&self, &Candidate { mut footprint, building, land, .. }: &Candidate) -> Option<f64> {
        if building.is_plain {
            let is_barn = self.land_is_well_marked
                && land.is_none()
                && footprint > BARN
                && building.levels <= 2.0;
            if footprint < self.smallest_home || is_barn {
                return None;
            }
            if !building.has_known_levels {
                footprint = footprint.min(HALL);
            }
        }
        Some(f64::from(footprint) * f64::from(building.levels))
    }
}
