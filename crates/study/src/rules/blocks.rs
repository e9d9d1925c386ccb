//! The blocks that a plan keeps whole, as the centers, pins and estates of the moment divide them.

use std::collections::BTreeMap;

use catchment_spatial::{Occupied, Regions};
use catchment_units::{DemandId, LonLat, Meters};
use catchment_zones::{BlockPart, divide_along, divide_between};
use geo::{CoordsIter, MultiPolygon, Rect};
use rayon::prelude::*;

use crate::load::{DemandAreas, Inputs, Who};

/// Without a boundary, blocks further than about this from everyone are left out.
const NEAR_PEOPLE: Meters = Meters(1500.0);
/// In degrees. People beyond all blocks get a square of a grid, which does not show where they live.
const SQUARE: f64 = 0.0025;

/// `None` unless the study has blocks.
pub fn planning_blocks(inputs: &Inputs) -> Option<DemandAreas> {
    let area = inputs.study_area.as_ref().filter(|_| inputs.rules.blocks)?;
    let today = inputs.pins.current.iter().flat_map(|zones| &zones.shapes.list);
    let today: Vec<&MultiPolygon> = today.map(|shape| &shape.polygons).collect();
    let original = inputs.original.as_deref().unwrap_or(inputs);
    let map = area.block_map.as_ref()?;
    let cut =
        map.blocks(area.boundary.as_ref(), &area.scenery, &today, original.centers.base_count);

    let mut parts: Vec<BlockPart> = cut
        .iter()
        .enumerate()
        .map(|(block, area)| BlockPart { block, area: area.clone() })
        .collect();
    // A center that has closed still counts, so that closing it changes no block.
    let centers = original.centers.list.iter().chain(&inputs.centers.list);
    let centers: Vec<LonLat> = centers.filter_map(|center| center.position).collect();
    divide_between(&mut parts, &centers);
    dividing_shapes(inputs).iter().for_each(|shape| divide_along(&mut parts, shape));

    let mut blocks = Vec::with_capacity(parts.len());
    for same in parts.chunk_by(|one, next| one.block == next.block) {
        for (place, part) in same.iter().enumerate() {
            let suffix = if same.len() > 1 { format!(".{}", place + 1) } else { String::new() };
            blocks.push((
                format!("block/{}{suffix}", part.block + 1),
                MultiPolygon::from(part.area.clone()),
            ));
        }
    }
    let homes = &inputs.people.points;
    if area.boundary.is_none() {
        let near = Occupied::new(homes.positions.iter().chain(&centers).copied(), NEAR_PEOPLE);
        blocks.retain(|block| {
            block.1.coords_iter().any(|at| near.near(LonLat { lon: at.x, lat: at.y }))
        });
    }
    let of_homes = locate(&homes.positions, &mut blocks);
    Some(DemandAreas::of_blocks(blocks, of_homes, homes))
}

/// The polygons of pins, of bars, and of demand that what-ifs have added.
fn dividing_shapes(inputs: &Inputs) -> Vec<MultiPolygon> {
    let mut shapes = Vec::new();
    for (_, who) in inputs.pins.rounds.iter().flatten() {
        if let Who::Within(areas) = who {
            shapes.extend(areas.shapes.list.iter().map(|shape| shape.polygons.clone()));
        }
    }
    let people = &inputs.people;
    let first_added = Some(u32::from(inputs.rules.demand.is_some()));
    let added = people.by_feature().filter(|homes| people.file_number(homes.start) >= first_added);
    shapes.extend(added.map(|homes| people.polygons(homes.start)));
    shapes
}

/// The block of each of the `homes`. It adds a square for those that lie in none.
pub(super) fn locate(homes: &[LonLat], blocks: &mut Vec<(String, MultiPolygon)>) -> Vec<DemandId> {
    let regions = Regions::new(blocks.iter().map(|block| &block.1));
    let found: Vec<Option<usize>> = homes.par_iter().map(|&at| regions.at_or_beside(at)).collect();
    let mut squares = BTreeMap::new();
    let mut square_at = |home: &LonLat| {
        let [x, y] = [home.lon, home.lat].map(|degrees| (degrees / SQUARE).floor() as i32);
        *squares.entry([x, y]).or_insert_with(|| {
            let [low, high] =
                [0, 1].map(|step| [x + step, y + step].map(|it| f64::from(it) * SQUARE));
            blocks.push((format!("square/{x}/{y}"), Rect::new(low, high).to_polygon().into()));
            blocks.len() - 1
        })
    };
    let located = found.into_iter().zip(homes);
    located.map(|(block, home)| DemandId::new(block.unwrap_or_else(|| square_at(home)))).collect()
}
