//! GeoPackage: a SQLite database with a table per layer.

use std::path::{Path, PathBuf};

use catchment_model::Place;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::refusal::{TO_LAYER, TO_RASTER};
use super::wkb;
use crate::choice::choose;
use crate::crs::Crs;
use crate::error::{Attempt, Unplaced, quote};
use crate::options::{Input, Request};
use crate::records::{Cell, Records};

pub(super) const MAGIC: &[u8] = b"SQLite format 3\0";

impl From<rusqlite::Error> for Unplaced {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::OperationInterrupted) => {
                "has a view that takes too long; export the layer to a file of its own".into()
            }
            Some(rusqlite::ErrorCode::DatabaseBusy) => {
                "is being written by another program; save it there and try again".into()
            }
            _ => Self::damaged("GeoPackage", error),
        }
    }
}

/// The file in which QGIS keeps saved edits for as long as the GeoPackage is open.
pub(super) fn journal(path: &Path) -> Option<PathBuf> {
    let mut name = path.as_os_str().to_owned();
    name.push("-wal");
    Some(PathBuf::from(name)).filter(|it| it.metadata().is_ok_and(|file| file.len() > 0))
}

fn open(path: &Path, size: u64) -> Attempt<Connection> {
    // Without `immutable`, SQLite leaves files beside the database, or fails where it may not.
    let escape = |&byte: &u8| format!("%{byte:02X}");
    let name: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    let query = if journal(path).is_some() { "" } else { "?immutable=1" };
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let mut database = Connection::open_with_flags(format!("file:{name}{query}"), flags)?;
    // A layer may be a view, which can compute for ever. Reading a table takes a few steps a byte.
    let mut thousands_left = 2_000 + size / 20;
    let is_spent = move || {
        thousands_left = thousands_left.saturating_sub(1);
        thousands_left == 0
    };
    database.progress_handler(1000, Some(is_spent))?;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, size.clamp(1 << 16, 1 << 30) as i32)?;
    Ok(database)
}

/// The geometry column of a layer.
struct Spatial {
    column: String,
    kind: String,
    system: i64,
}

fn spatial(database: &Connection, table: &str) -> Attempt<Option<Spatial>> {
    if !database.table_exists(None, "gpkg_geometry_columns")? {
        return Ok(None);
    }
    let query = "SELECT column_name, upper(geometry_type_name), srs_id FROM gpkg_geometry_columns \
                 WHERE table_name = ?1 COLLATE NOCASE";
    let found = database.query_row(query, [table], |row| {
        Ok(Spatial { column: row.get(0)?, kind: row.get(1)?, system: row.get(2)? })
    });
    Ok(found.optional()?)
}

fn crs(database: &Connection, system: i64) -> Attempt<Option<String>> {
    let query = "SELECT organization || ':' || organization_coordsys_id, definition \
                 FROM gpkg_spatial_ref_sys WHERE srs_id = ?1";
    let found = database.query_row(query, [system], |row| Ok((row.get(0)?, row.get(1)?)));
    Ok(found.optional()?.and_then(|(code, definition): (String, String)| {
        let has_authority = ["EPSG:", "ESRI:"].iter().any(|it| code.to_uppercase().starts_with(it));
        let is_defined = definition.contains('[') && !definition.contains("Undefined");
        match (has_authority, is_defined) {
            _ if system <= 0 => None,
            (true, true) if Crs::parse(&code).is_err() => Some(definition),
            (true, _) => Some(code),
            (false, _) => is_defined.then_some(definition),
        }
    }))
}

pub(super) fn read(path: &Path, request: Request) -> Attempt<Records> {
    let sizes =
        [path.to_owned()].into_iter().chain(journal(path)).map(|file| Ok(file.metadata()?.len()));
    let size = sizes.sum::<Attempt<u64>>()?;
    let database = open(path, size)?;
    if !database.table_exists(None, "gpkg_contents")? {
        return Err(format!("is a SQLite database but no GeoPackage; {TO_LAYER}").into());
    }
    let query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') \
                 AND table_name NOT IN ('layer_styles', 'qgis_projects') ORDER BY table_name";
    let tables: Vec<String> =
        database.prepare(query)?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    if tables.is_empty() && database.table_exists(None, "gpkg_tile_matrix")? {
        return Err(format!("is a GeoPackage that holds only a raster; {TO_RASTER}").into());
    }
    // A run's own GeoPackage has a layer for each of these.
    let is_of_run =
        ["centers", "demand", "zones"].iter().all(|name| tables.iter().any(|it| it == name));
    let is_likely = |index: usize| match (spatial(&database, &tables[index]), request.input) {
        (Ok(layer), None | Some(Input::Costs)) => layer.is_none(),
        (Ok(layer), Some(Input::Centers | Input::Candidates | Input::Demand)) => layer.is_some(),
        (Ok(layer), _) => layer.is_some_and(|layer| !layer.kind.contains("POINT")),
        (Err(_), _) => true,
    };
    let own_layer = match request.input.filter(|_| is_of_run) {
        Some(Input::Centers | Input::Candidates) => Some("centers"),
        Some(Input::Demand) => Some("demand"),
        Some(Input::Current | Input::Boundary) => Some("zones"),
        _ => None,
    };
    let wanted = request.options.layer.as_deref().or(own_layer);
    let table = &tables[choose("layer", &tables, wanted, request, is_likely)?];
    let spatial = spatial(&database, table)?;

    let mut records = Records::new(Place::Feature, size);
    records.remarks.push(format!("layer {}", quote(table)));
    records.crs = spatial.as_ref().map(|it| crs(&database, it.system)).transpose()?.flatten();
    // The names come from a pragma, since those of a statement must be valid UTF-8 or it panics.
    let names: Vec<String> = (database.prepare("SELECT name FROM pragma_table_info(?1)")?)
        .query_map([table], |row| row.get(0))?
        .collect::<Result<_, _>>()?;
    let is_geometry =
        |name: &str| spatial.as_ref().is_some_and(|it| it.column.eq_ignore_ascii_case(name));
    let geometry_column = names.iter().position(|name| is_geometry(name));
    let attributes: Vec<_> = (0..names.len()).filter(|&it| Some(it) != geometry_column).collect();
    for &column in &attributes {
        records.add_column(&names[column])?;
    }
    let identifier = |name: &String| format!("\"{}\"", name.replace('"', "\"\""));
    let list = names.iter().map(identifier).collect::<Vec<_>>().join(", ");
    let mut statement = database.prepare(&format!("SELECT {list} FROM {}", identifier(table)))?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let number = records.len() as u32 + 1;
        let cells = attributes.iter().map(|&column| Ok(cell(row.get_ref(column)?)));
        let cells = cells.collect::<Attempt<Vec<_>>>()?;
        match geometry_column.map(|column| row.get_ref(column)).transpose()? {
            None => records.push(number, &cells)?,
            Some(ValueRef::Blob(blob)) => {
                records.push_feature(number, &cells, wkb::parse(blob).map(Some))?
            }
            Some(_) => records.push_feature(number, &cells, Ok(None))?,
        }
    }
    Ok(records)
}

fn cell(value: ValueRef) -> Cell {
    match value {
        ValueRef::Null | ValueRef::Blob(_) => Cell::default(),
        ValueRef::Integer(number) => Cell::number(number),
        ValueRef::Real(number) => Cell::number(number),
        ValueRef::Text(text) => Cell::text(String::from_utf8_lossy(text)),
    }
}
