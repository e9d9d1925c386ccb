//! One GeoPackage 1.3 with every layer, its spatial index and its QGIS style.

use std::io;

use rayon::prelude::*;
use rusqlite::{Connection, params};

use super::spatial_index::Packed;
use super::sqlite::{self, Database, Record};
use super::stream::Stream;
use super::table::{Extent, Geometries, Layer, Values};
use super::wkb;
use crate::qgis;
use crate::source::{OSM_CREDIT, Source};

const WGS_84: i32 = 4326;

pub fn write(source: Source<'_>, layers: &[Layer<'_>], stream: &mut Stream) -> io::Result<()> {
    let indexes: Vec<_> = layers.par_iter().map(Packed::of).collect();
    let draft = without_features(source, layers, &indexes).map_err(io::Error::other)?;
    let mut database = Database::begin(draft, stream)?;
    for (layer, index) in layers.iter().zip(indexes) {
        let (name, rows) = (layer.table.name, layer.table.rows);
        let chunk = if matches!(layer.geometries, Geometries::Areas(_)) { 128 } else { 8192 };
        database.fill(name, (rows, chunk), |row, record| add_feature(layer, row, record))?;
        index.fill(&mut database, name)?;
    }
    database.finish()
}

fn without_features(
    source: Source<'_>,
    layers: &[Layer<'_>],
    indexes: &[Packed],
) -> rusqlite::Result<Connection> {
    let db = sqlite::draft()?;
    db.execute_batch(include_str!("../../assets/geopackage.sql"))?;
    for (layer, index) in layers.iter().zip(indexes) {
        create_table(&db, layer)?;
        let name = layer.table.name;
        let [west, east, south, north] = [0, 1, 2, 3].map(|side| index.extent.map(|all| all[side]));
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
        Packed::create(&db, name)?;
    }
    db.execute_batch("COMMIT")?;
    Ok(db)
}

fn create_table(db: &Connection, layer: &Layer<'_>) -> rusqlite::Result<()> {
    let Layer { table, geometries, .. } = layer;
    let columns = table.fields.iter().map(|field| {
        let kind = if matches!(field.values, Values::Text(_)) { "TEXT" } else { "REAL" };
        format!(", \"{}\" {kind}", field.name.replace('"', "\"\""))
    });
    let (name, kind) = (table.name, geometries.type_name().to_uppercase());
    let columns: String = columns.collect();
    db.execute_batch(&format!(
        "CREATE TABLE {name} (fid INTEGER PRIMARY KEY NOT NULL, geom {kind}{columns})"
    ))
}

/// Returns the feature's id.
fn add_feature(
    Layer { table, geometries, .. }: &Layer<'_>,
    row: usize,
    record: &mut Record,
) -> u32 {
    record.null();
    record.blob(|to| push_geometry(to, geometries, row, geometries.extent(row)?));
    for field in &table.fields {
        let written = match &field.values {
            Values::Text(get) => get(row).map(|text| record.text(&text)),
            Values::Number(get) => get(row).map(|number| record.real(number.to_f64())),
        };
        written.unwrap_or_else(|| record.null());
    }
    row as u32 + 1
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
