//! Whether `borders.csv` walks round the zones.

use std::collections::BTreeMap;

use catchment_model::{Center, Landmark};
use catchment_spatial::BoxTree;
use catchment_study::Error;
use catchment_study::steps::StoredTable;
use catchment_units::LonLat;
use geo::{Coord, LinesIter};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::zones::StoredZones;

fn millionths(at: Coord) -> [i64; 2] {
    [at.x, at.y].map(|degrees| (degrees * 1e6).round() as i64)
}

struct MapLines<'a> {
    lines: &'a [Landmark],
    boxes: BoxTree,
}

impl<'a> MapLines<'a> {
    fn new(lines: &'a [Landmark]) -> Self {
        let bounds = |it: &Landmark| {
            let along = |axis: usize| it.line.iter().map(move |at| f64::from(at[axis]) / 1e6);
            let low = [0, 1].map(|axis| along(axis).fold(f64::MAX, f64::min));
            [low, [0, 1].map(|axis| along(axis).fold(f64::MIN, f64::max))]
        };
        Self { lines, boxes: BoxTree::new(lines.iter().map(bounds)) }
    }

    /// Whether a step of so many `meters` from `start` could run along a line of this kind and name.
    fn bear_out(&self, kind: &str, name: &str, start: LonLat, meters: f64) -> bool {
        if ["open ground", "water", "outer edge"].contains(&kind) {
            return name.is_empty();
        }
        self.any_within(meters + 20.0, start, |line| {
            line.kind.as_str() == kind && (name.is_empty() || line.name == name)
        })
    }

    /// Whether `words` say where `at` is.
    fn have_corner(&self, words: &str, at: LonLat) -> bool {
        /// In meters. A corner may be named after a line that starts beyond a short step or two.
        const NEAR: f64 = 120.0;
        let kind = words.strip_prefix("the ");
        let point = words.strip_prefix("the point ").and_then(|point| {
            let (lat, lon) = point.split_once(", ")?;
            Some(LonLat { lon: lon.parse().ok()?, lat: lat.parse().ok()? })
        });
        point.is_some_and(|point| point.distance(at).0 < 2.0)
            || self
                .any_within(NEAR, at, |line| line.name == words || kind == Some(line.kind.as_str()))
    }

    fn any_within(&self, meters: f64, at: LonLat, is_meant: impl Fn(&Landmark) -> bool) -> bool {
        let north = meters / LonLat::DEGREE.0;
        let east = north / at.lat.to_radians().cos();
        let near = [-1.0, 1.0].map(|sign| [at.lon + sign * east, at.lat + sign * north]);
        self.boxes.any_overlapping(near, |line| is_meant(&self.lines[line]))
    }
}

/// Each two zones must share as many meters as the table says, and each step must start on its
/// zone's outline, near those of the map's `lines` that it names.
pub(crate) fn differences(
    table: &StoredTable,
    zones: &StoredZones,
    centers: &[Center],
    lines: &[Landmark],
) -> Result<Vec<String>, Error> {
    let sides = || {
        let parts = zones.parts.iter().zip(&zones.owners);
        parts.flat_map(|(part, owner)| {
            part.lines_iter().map(|side| (side, centers[owner.index()].id.as_str()))
        })
    };
    let owners: FxHashMap<_, _> =
        sides().map(|(side, id)| ([side.start, side.end].map(millionths), id)).collect();
    let corners: FxHashSet<_> = sides().map(|(side, id)| (millionths(side.start), id)).collect();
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

    let (along, kind) = (table.column("along")?, table.column("kind")?);
    let lines = MapLines::new(lines);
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
            let is_a_corner =
                corners.contains(&(millionths(Coord { x: start.lon, y: start.lat }), own));
            if !is_a_corner
                && zones.part_at(start, |center| centers[center.index()].id == own).is_none()
            {
                found.push(format!("step {} of {own} does not start at its zone", numbers[0]));
            }
            if !lines.bear_out(table.text(*row, kind), table.text(*row, along), start, numbers[1]) {
                found.push(format!("the map lacks what step {} of {own} runs along", numbers[0]));
            }
            let end = LonLat { lon: next.1[2], lat: next.1[3] };
            for (words, at) in [(table.text(*row, from), start), (table.text(*row, to), end)] {
                if !lines.have_corner(words, at) {
                    found.push(format!("step {} of {own} does not reach {words}", numbers[0]));
                }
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
