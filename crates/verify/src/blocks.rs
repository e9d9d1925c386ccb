//! Whether the layer of blocks holds the people of the plan, and makes up its zones.

use catchment_model::center_index;
use catchment_spatial::Regions;
use catchment_study::Error;
use catchment_study::steps::{DemandAreas, StoredTable};
use catchment_units::{Amount, LonLat};
use geo::{Area, InteriorPoint, MultiPolygon};
use rustc_hash::FxHashMap;

use crate::plans::Plans;
use crate::zones::{StoredZones, polygons};

/// `cut` are the blocks that the inputs give.
pub(crate) fn differences(
    layer: &StoredTable,
    cut: &DemandAreas,
    zones: &StoredZones,
    plans: &Plans,
) -> Result<Vec<String>, Error> {
    let [id, center, people] = ["block_id", "center_id", "people"].map(|it| layer.column(it));
    let (id, center, people) = (id?, center?, people?);
    let stated = layer.rows(|row| layer.people(row, people))?;
    let rows: FxHashMap<&str, usize> =
        (0..layer.len()).map(|row| (layer.text(row, id), row)).collect();
    let index = center_index(&plans.chosen.centers);
    let center_of = |row: usize| index.get(layer.text(row, center)).copied();
    let ground = |row| {
        MultiPolygon(
            layer.geometry(row).map_or_else(Vec::new, polygons).into_iter().cloned().collect(),
        )
    };
    let grounds: Vec<MultiPolygon> = (0..layer.len()).map(ground).collect();
    let regions = Regions::new(&grounds);

    let mut found = Vec::new();
    found.extend((rows.len() < layer.len()).then(|| "two blocks have one id".to_owned()));
    let mut counted = vec![Amount::ZERO; layer.len()];
    for share in &plans.chosen.shares {
        let block = &cut.demand.ids[cut.of(share.demand).index()];
        let Some(&row) = rows.get(block) else {
            found.push(format!("{block} is missing"));
            continue;
        };
        counted[row] += share.amount;
        if share.amount > Amount::ZERO
            && share.center.is_ok()
            && share.center.ok() != center_of(row)
        {
            found.push(format!("{block} has another center than its people"));
        }
        // Blocks are drawn on a grid, so a home on a border may fall just beyond it.
        let LonLat { lon, lat } = plans.demand.positions[share.demand.index()];
        let mut around =
            [[0.0, 0.0], [2e-6, 0.0], [-2e-6, 0.0], [0.0, 2e-6], [0.0, -2e-6]].into_iter();
        let is_elsewhere = |[east, north]: [f64; 2]| {
            regions
                .at(LonLat { lon: lon + east, lat: lat + north })
                .is_some_and(|other| other != row)
        };
        if around.all(is_elsewhere) {
            found.push(format!("a home of {block} lies in another block"));
        }
    }
    let mut unfilled = vec![0.0; plans.chosen.centers.len()];
    for (part, owner) in zones.parts.iter().zip(&zones.owners) {
        unfilled[owner.index()] += part.unsigned_area();
    }
    for (row, ground) in grounds.iter().enumerate() {
        let block = layer.text(row, id);
        if counted[row] != stated[row] {
            found.push(format!("{block} has {:#} people, not {:#}", counted[row], stated[row]));
        }
        let Some((center, inner)) = center_of(row).zip(ground.interior_point()) else { continue };
        unfilled[center.index()] -= ground.unsigned_area();
        if zones.part_at(LonLat { lon: inner.x(), lat: inner.y() }, |own| own == center).is_none() {
            found.push(format!("{block} is not in the zone of its center"));
        }
    }
    // About a tenth of a square meter.
    let wrong = plans.chosen.centers.iter().zip(unfilled).filter(|it| it.1.abs() > 1e-11);
    found.extend(
        wrong.map(|it| format!("the blocks of {} do not make up its zone", it.0.name_and_id())),
    );
    found.dedup();
    Ok(found)
}
