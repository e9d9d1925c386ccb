//! The systems and datums of EPSG and ESRI. epsg/README.md describes the tables.

use super::area::AreaOfUse;
use super::datum::Datum;
use super::projection::Projection;
use super::system::System;

const SYSTEMS: &str = include_str!("../../epsg/systems.tsv");
const DATUMS: &str = include_str!("../../epsg/datums.tsv");
const SHIFTS: &str = include_str!("../../epsg/shifts.tsv");

pub(super) const WEB_MERCATOR: u32 = 3857;

/// The rows that start with `key`. A row of the wrong width is left out.
fn rows<const WIDTH: usize>(table: &'static str, key: &str) -> Vec<[&'static str; WIDTH]> {
    let start = format!("{key}\t");
    let found = memchr::memmem::find_iter(table.as_bytes(), &start);
    let lines = found.filter(|&at| at == 0 || table.as_bytes()[at - 1] == b'\n');
    let cells =
        |at| table.get(at..)?.lines().next()?.split('\t').collect::<Vec<_>>().try_into().ok();
    lines.filter_map(cells).collect()
}

fn numbers<const COUNT: usize>(list: &str) -> Option<[f64; COUNT]> {
    list.split(',').map(|number| number.parse().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// `None` if the code is not known.
pub(super) fn system(code: u32) -> Option<Result<System, String>> {
    let code = if matches!(code, 3785 | 900_913 | 102_100 | 102_113) { WEB_MERCATOR } else { code };
    let [_, datum_code, unit, area, definition] = rows(SYSTEMS, &code.to_string()).pop()?;
    let projection = match definition {
        "" => Err("has a projection that is not supported".to_owned()),
        "longlat" => Ok(Projection::Angles(unit.parse().ok()?)),
        _ => Projection::new(&format!("+proj={} +to_meter={unit}", definition.replace(' ', " +"))),
    };
    let (datum, area) = (datum(datum_code)?, AreaOfUse::new(numbers(area)?));
    Some(projection.map(|projection| System { projection, datum, area }))
}

pub(super) fn datum(code: &str) -> Option<Datum> {
    let [_, radii, meridian, _] = rows(DATUMS, code).pop()?;
    let mut datum = Datum::new(numbers(radii)?, meridian.parse().ok()?);
    for [_, accuracy, area, parameters] in rows(SHIFTS, code) {
        let area = AreaOfUse::new(numbers(area)?);
        datum.add_shift(&format!("+towgs84={parameters}"), accuracy.parse().ok()?, area).ok()?;
    }
    Some(datum)
}

/// The code of a system's datum.
pub(crate) fn datum_of(system: u16) -> Option<&'static str> {
    rows(SYSTEMS, &system.to_string()).pop().map(|[_, datum, _, _, _]| datum)
}

/// The datum with this name on an ellipsoid of these radii.
pub(super) fn datum_named(name: &str, radii: [f64; 2]) -> Option<Datum> {
    let key = datum_key(name);
    let has_name = |line: &&str| {
        line.rsplit('\t').next().is_some_and(|all| all.split(' ').any(|it| it == key))
    };
    let mut found =
        DATUMS.lines().filter(has_name).filter_map(|line| datum(line.split('\t').next()?));
    found.find(|datum| datum.radii.iter().zip(radii).all(|(own, given)| (own - given).abs() < 1.0))
}

fn datum_key(name: &str) -> String {
    let name = name.strip_prefix("D_").unwrap_or(name).replace('+', "plus").to_lowercase();
    name.replace(|letter: char| !letter.is_alphanumeric(), "")
}
