//! One GeoPackage 1.3 with every layer, its spatial index and its QGIS style.

use std::io;
use std::path::Path;

use rayon::prelude::*;
use rusqlite::{Connection, params};

use super::spatial_index::Packed;
use super::table::{Attribute, Extent, FieldValues, Geometries, Layer};
use super::wkb;
use crate::qgis;
use crate::source::{OSM_CREDIT, Source};

const WGS_84: i32 = 4326;
/// SQLite's limit on columns, less the id and the geometry. The CSV files have any further ones.
const MOST_FIELDS: usize = 1998;
/// Rows share a statement, since starting one takes as long as inserting a row.
const VALUES_AT_ONCE: usize = 400;

pub fn write(source: Source<'_>, layers: &[Layer<'_>], path: &Path) -> io::Result<()> {
    let write = || {
        let mut db = Connection::open(path)?;
        // The file is staged, and becomes part of the run only when it is whole.
        db.execute_batch(
            "PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF",
        )?;
        db.execute_batch(include_str!("../../assets/geopackage.sql"))?;
        // A connection may go to another thread only if nothing else can use it.
        let alone = &mut db;
        let (added, indexes): (_, Vec<_>) = rayon::join(
            move || layers.iter().try_for_each(|layer| add_features(alone, layer)),
            || layers.par_iter().map(Packed::of).collect(),
        );
        added?;
        for (layer, index) in layers.iter().zip(indexes) {
            register(&db, source, layer, index.extent)?;
            index.write(&db, layer.table.name)?;
        }
        db.execute_batch("COMMIT")
    };
    write().map_err(io::Error::other)
}

fn register(
    db: &Connection,
    source: Source<'_>,
    layer: &Layer<'_>,
    extent: Option<Extent>,
) -> rusqlite::Result<()> {
    let name = layer.table.name;
    let [west, east, south, north] = [0, 1, 2, 3].map(|side| extent.map(|all| all[side]));
    let description = [source.run.illustrative.as_deref(), Some(OSM_CREDIT)];
    let description = description.into_iter().flatten().collect::<Vec<_>>().join(" ");
    db.execute(
        "INSERT INTO gpkg_contents VALUES (?1, 'features', ?1, ?2, \
         '1970-01-01T00:00:00.000Z', ?3, ?4, ?5, ?6, ?7)",
        params![name, description, west, south, east, north, WGS_84],
    )?;
    db.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
        params![name, layer.geometries.type_name().to_uppercase(), WGS_84],
    )?;
    db.execute(
        "INSERT INTO layer_styles (f_table_name, styleName, styleQML) VALUES (?1, ?1, ?2)",
        params![name, qgis::style(source, layer)],
    )?;
    Ok(())
}

fn add_features(
    db: &Connection,
    Layer { table, geometries, .. }: &Layer<'_>,
) -> rusqlite::Result<()> {
    let fields = &table.fields[..table.fields.len().min(MOST_FIELDS)];
    let column = |field: &Attribute| {
        let kind = if matches!(field.values, FieldValues::Text(_)) { "TEXT" } else { "REAL" };
        format!(", \"{}\" {kind}", field.name.replace('"', "\"\""))
    };
    let name = table.name;
    let kind = geometries.type_name().to_uppercase();
    let columns: String = fields.iter().map(column).collect();
    db.execute_batch(&format!(
        "CREATE TABLE {name} (fid INTEGER PRIMARY KEY NOT NULL, geom {kind}{columns})"
    ))?;

    let values = format!("(NULL, ?{})", ", ?".repeat(fields.len()));
    let at_once = (VALUES_AT_ONCE / (1 + fields.len())).max(1);
    let statement = |rows: usize| {
        // `OR FAIL` spares SQLite a journal for taking the statement back.
        db.prepare(&format!(
            "INSERT OR FAIL INTO {name} VALUES {}",
            vec![&*values; rows].join(", ")
        ))
    };
    let mut insert = statement(at_once)?;
    let mut blob = Vec::new();
    for first in (0..table.rows).step_by(at_once) {
        let rows = first..table.rows.min(first + at_once);
        if rows.len() < at_once {
            insert = statement(rows.len())?;
        }
        for (row, start) in rows.zip((1..).step_by(1 + fields.len())) {
            blob.clear();
            let pushed = geometries
                .extent(row)
                .and_then(|extent| push_geometry(&mut blob, geometries, row, extent));
            insert.raw_bind_parameter(start, pushed.map(|()| &blob))?;
            for (field, place) in fields.iter().zip(start + 1..) {
                match &field.values {
                    FieldValues::Text(get) => insert.raw_bind_parameter(place, get(row).as_deref()),
                    FieldValues::Number(get) => {
                        insert.raw_bind_parameter(place, get(row).map(|it| it.to_f64()))
                    }
                }?;
            }
        }
        insert.raw_execute()?;
    }
    Ok(())
}

/// The GeoPackage header, then well-known binary.
fn push_geometry(
    to: &mut Vec<u8>,
    geometries: &Geometries<'_>,
    row: usize,
    extent: Extent,
) -> Option<()> {
    let has_extent = !matches!(geometries, Geometries::Points(_));
    to.extend([b'G', b'P', 0, 1 | u8::from(has_extent) << 1]);
    to.extend(WGS_84.to_le_bytes());
    if has_extent {
        to.extend(extent.map(f64::to_le_bytes).as_flattened());
    }
    wkb::push(to, geometries, row)
}
