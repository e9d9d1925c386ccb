//! Whether `borders.csv` walks round the zones.

use std::collections::BTreeMap;

use catchment_model::Center;
use catchment_study::Error;
use catchment_study::steps::StoredTable;
use catchment_units::LonLat;
use geo::{Coord, LinesIter};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::zones::StoredZones;

fn millionths(at: Coord) -> [i64; 2] {
    [at.x, at.y].map(|degrees| (degrees * 1e6).round() as i64)
}

/// Each two zones must share as many meters as the table says, and each step must start on its
/// zone's outline, where the last one ended.
pub(crate) fn differences(
    table: &StoredTable,
    zones: &StoredZones,
    centers: &[Center],
) -> Result<Vec<String>, Error> {
    let sides = || {
        let parts = zones.parts.iter().zip(&zones.owners);
        parts.flat_map(|(part, owner)| {
            part.lines_iter().map(|side| (side, centers[owner.index()].id.as_str()))
        })
    };
    let owners: FxHashMap<_, _> =
        sides().map(|(side, id)| ([side.start, side.end].map(millionths), id)).collect();
    // The meters that are not accounted for, and the rows, each of which is rounded.
    let mut shared = BTreeMap::<(&str, &str), (f64, f64)>::new();
    for (side, id) in sides() {
        if let Some(&beyond) = owners.get(&[side.end, side.start].map(millionths)) {
            let [start, end] = [side.start, side.end].map(|at| LonLat { lon: at.x, lat: at.y });
            shared.entry((id, beyond)).or_default().0 += start.distance(end).0;
        }
    }

    let [id, beyond, from, to, ring] =
        ["center_id", "beyond_id", "from", "to", "ring"].map(|it| table.column(it));
    let (id, beyond, from, to, ring) = (id?, beyond?, from?, to?, ring?);
    let [step, length, lon, lat] = ["step", "length", "lon", "lat"].map(|it| table.column(it));
    let numbers = [step?, length?, lon?, lat?];
    let number =
        |row, column| table.text(row, column).parse::<f64>().map_err(|cause| cause.to_string());
    let read = |row| {
        Ok((
            row,
            numbers.map(|column| number(row, column)).into_iter().collect::<Result<Vec<_>, _>>()?,
        ))
    };
    let mut rows = table.rows(read)?;
    rows.sort_by_key(|(row, numbers)| (table.text(*row, id), numbers[0] as u64));

    let mut found = Vec::new();
    let place = |row: usize| (table.text(row, id), table.text(row, ring));
    for walk in rows.chunk_by(|one, next| place(one.0) == place(next.0)) {
        for ((row, numbers), next) in walk.iter().zip(walk.iter().cycle().skip(1)) {
            let own = table.text(*row, id);
            if !table.text(*row, beyond).is_empty() {
                let rest = shared.entry((own, table.text(*row, beyond))).or_default();
                rest.0 -= numbers[1];
                rest.1 += 1.0;
            }
            let start = LonLat { lon: numbers[2], lat: numbers[3] };
            if zones.part_at(start, |center| centers[center.index()].id == own).is_none() {
                found.push(format!("step {} of {own} does not start at its zone", numbers[0]));
            }
            if table.text(*row, to) != table.text(next.0, from) {
                found.push(format!(
                    "step {} of {own} does not end where the next one starts",
                    numbers[0]
                ));
            }
        }
    }
    let walked: FxHashSet<&str> = rows.iter().map(|row| table.text(row.0, id)).collect();
    let missed = zones
        .centers
        .iter()
        .map(|center| &centers[center.index()].id)
        .filter(|id| !walked.contains(id.as_str()));
    found.extend(missed.map(|id| format!("the zone of {id} has no steps")));
    for ((own, beyond), (meters, rows)) in
        shared.into_iter().filter(|it| it.1.0.abs() > 1.0 + it.1.1)
    {
        let sign = if meters > 0.0 { "short" } else { "long" };
        found.push(format!(
            "the {rows} steps of {own} beside {beyond} are {:.0} m too {sign}",
            meters.abs()
        ));
    }
    Ok(found)
}
