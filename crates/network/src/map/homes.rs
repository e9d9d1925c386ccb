//! Finds the homes and weighs them.

use catchment_units::{LonLat, floored};
use rayon::prelude::*;

use rustc_hash::FxHashSet;

use super::StreetPoint;
use super::buildings::{Building, LandUse};
use super::focus::{Focus, is_in};
use super::scan::MappedObjects;
use super::shapes::{MapGeometry, fill_ring};
use crate::OsmId;
use crate::geometry::{Area, BoxIndex, Frame, Plane, Point, Rect, inner_point};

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
/// The footprint of a building mapped as a point, in a map with no outlines to go by.
const HOUSE: f32 = 80.0;

struct Candidate {
    id: OsmId,
    point: Point,
    footprint: f32,
    building: Building,
    /// Looked up for plain buildings only.
    land: Option<LandUse>,
}

pub fn find(found: &MappedObjects, shapes: &MapGeometry, focus: Option<&Focus>) -> Vec<Home> {
    let land: Vec<(Area, LandUse)> = found
        .land
        .par_iter()
        .filter_map(|(outline, land)| Some((shapes.area(outline)?, *land)))
        .collect();
    let index = BoxIndex::new(land.iter().map(|(area, _)| area.bounds()));
    let land_at = |point| {
        let mut smallest: Option<(f64, usize)> = None;
        index.any_overlapping(Rect::around([&point]), |index| {
            let area = &land[index].0;
            if smallest.is_none_or(|so_far| (area.size, index) < so_far) && area.contains(point) {
                smallest = Some((area.size, index));
            }
            false
        });
        smallest.map(|(_, index)| land[index].1)
    };
    let candidate = |id, (point, footprint): (Point, f64), building: Building| {
        let land = if building.is_plain { land_at(point) } else { None };
        (footprint >= 1.0 && land != Some(LandUse::Other)).then_some(Candidate {
            id,
            point,
            footprint: footprint as f32,
            building,
            land,
        })
    };
    let of_ways = |ways: &[(i64, Building)]| {
        let (mut ring, mut candidates) = (Vec::new(), Vec::with_capacity(ways.len()));
        let lines = shapes.lines(ways.iter().map(|way| way.0));
        for (&(way, building), line) in ways.iter().zip(lines.iter()) {
            if fill_ring(line, &mut ring) {
                candidates.extend(candidate(OsmId::Way(way), inner_point(&[&ring]), building));
            }
        }
        candidates
    };
    let mut batches: Vec<_> = found.buildings.par_chunks(512).map(of_ways).collect();
    let of_relations = found.building_relations.par_iter().filter_map(|(outline, building)| {
        let area = shapes.area(outline)?;
        candidate(outline.id, (area.inner_point(), area.size), *building)
    });
    batches.push(of_relations.collect());

    let judge = BuildingNorms::new(&batches, focus);

    let of_nodes = found.building_nodes.iter().filter_map(|&(id, building)| {
        candidate(
            OsmId::Node(id),
            (shapes.nodes.find(id)?.point, judge.usual_footprint.into()),
            building,
        )
    });
    batches.insert(0, without_outlines(of_nodes.collect(), &batches));
    let home = |candidate: Candidate| {
        let position = shapes.nodes.frame.position(candidate.point);
        Some(Home { id: candidate.id, position, weight: judge.weight(&candidate)? })
    };
    let mut homes = Vec::with_capacity(batches.iter().map(Vec::len).sum());
    batches.into_iter().for_each(|batch| homes.extend(batch.into_iter().filter_map(home)));
    homes
}

/// Leaves out the buildings mapped as a point that someone has also drawn.
fn without_outlines(nodes: Vec<Candidate>, drawn: &[Vec<Candidate>]) -> Vec<Candidate> {
    if nodes.is_empty() {
        return nodes;
    }
    let index = BoxIndex::new(nodes.iter().map(|node| Rect::around([&node.point])));
    let covered = drawn.par_iter().flatten_iter().flat_map_iter(|outline| {
        let core = Rect::around([&outline.point]).grown(f64::from(outline.footprint).sqrt() / 2.0);
        let nodes = &nodes;
        index
            .overlapping(core)
            .map(|node| &nodes[node])
            .filter(move |node| core.contains(node.point))
            .map(|node| node.id)
    });
    let covered: FxHashSet<_> = covered.collect();
    nodes.into_iter().filter(|node| !covered.contains(&node.id)).collect()
}

/// Judges plain buildings by what is usual in this map, or in its district.
struct BuildingNorms {
    usual_footprint: f32,
    smallest_home: f32,
    land_is_well_marked: bool,
}

impl BuildingNorms {
    fn new(batches: &[Vec<Candidate>], focus: Option<&Focus>) -> Self {
        let tally = |batch: &Vec<Candidate>| {
            let (mut footprints, mut plain, mut marked) = (Vec::with_capacity(batch.len()), 0, 0);
            for candidate in batch.iter().filter(|it| is_in(focus, it.point)) {
                footprints.push(candidate.footprint);
                plain += usize::from(candidate.building.is_plain);
                marked += usize::from(candidate.land.is_some());
            }
            (footprints, plain, marked)
        };
        let (footprints, plain, marked): (Vec<_>, Vec<_>, Vec<_>) =
            batches.par_iter().map(tally).collect::<Vec<_>>().into_iter().collect();
        let [plain, on_marked_land]: [usize; 2] = [plain, marked].map(|it| it.into_iter().sum());
        let mut footprints = footprints.concat();
        let middle = footprints.len() / 2;
        let median = if footprints.is_empty() {
            HOUSE
        } else {
            *footprints.select_nth_unstable_by(middle, f32::total_cmp).1
        };
        Self {
            usual_footprint: median,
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

/// The share of the streets' length that has a home in one of the four grid cells around it.
pub fn coverage(
    homes: &[Home],
    streets: &[StreetPoint],
    frame: Frame,
    focus: Option<&Focus>,
) -> f64 {
    const CELL: f64 = 100.0;
    let Some(first) = homes.first() else { return 0.0 };
    let plane = Plane::at(focus.map_or(frame.point(first.position), |focus| focus.bounds.min));
    let cell = |position, shift: [f64; 2]| {
        let offset = plane.offset(frame.point(position));
        [floored(offset[0] / CELL + shift[0]), floored(offset[1] / CELL + shift[1])]
    };
    // Cell by cell, since collecting would reserve room for every home.
    let mut inhabited = FxHashSet::default();
    let cells_of = |homes: &[Home]| {
        let mut cells: Vec<_> = homes.iter().map(|home| cell(home.position, [0.0; 2])).collect();
        cells.dedup();
        cells
    };
    let cells: Vec<_> = homes.par_chunks(4096).map(cells_of).collect();
    cells.into_iter().flatten().for_each(|cell| _ = inhabited.insert(cell));
    let has_a_home = |street: &StreetPoint| {
        let around = [[-0.5, -0.5], [-0.5, 0.5], [0.5, -0.5], [0.5, 0.5]];
        around.into_iter().any(|shift| inhabited.contains(&cell(street.position, shift)))
    };
    let has_homes: Vec<bool> = streets.par_iter().with_min_len(2048).map(has_a_home).collect();
    let (mut covered, mut all) = (0.0, 0.0);
    for (street, has_a_home) in streets.iter().zip(has_homes) {
        if has_a_home {
            covered += street.weight;
        }
        all += street.weight;
    }
    if all > 0.0 { covered / all } else { 1.0 }
}
