//! One GeoPackage 1.3 with every layer, its spatial index and its QGIS style.

use std::io;
use std::path::Path;

use rusqlite::{Connection, ErrorCode, params};

use super::spatial_index::Packed;
use super::table::{Extent, Geometries, Layer, Values};
use super::{bulk, wkb};
use crate::qgis;
use crate::source::{OSM_CREDIT, Source};

const WGS_84: i32 = 4326;

pub fn write(source: Source<'_>, layers: &[Layer<'_>], path: &Path) -> io::Result<()> {
    // An absolute path cannot be mistaken for a `file:` address.
    fill(source, layers, &std::path::absolute(path)?).map_err(|error| {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => io::Error::new(io::ErrorKind::StorageFull, error),
            _ => io::Error::other(error),
        }
    })
}

fn fill(source: Source<'_>, layers: &[Layer<'_>], path: &Path) -> rusqlite::Result<()> {
    let mut db = Connection::open(path)?;
    db.execute_batch(include_str!("../../assets/geopackage.sql"))?;
    let held = &mut db;
    let (added, indexes) = rayon::join(
        move || layers.iter().try_for_each(|layer| add_features(held, layer)),
        || layers.iter().map(Packed::of).collect::<Vec<_>>(),
    );
    added?;
    for (layer, index) in layers.iter().zip(indexes) {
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
        index.add_to(&db, name)?;
    }
    db.execute_batch("COMMIT")?;
    db.close().map_err(|(_, error)| error)
}

fn add_features(db: &Connection, layer: &Layer<'_>) -> rusqlite::Result<()> {
    let Layer { table, geometries, .. } = layer;
    let columns = table.fields.iter().map(|field| {
        let kind = if matches!(field.values, Values::Text(_)) { "TEXT" } else { "REAL" };
        format!(", \"{}\" {kind}", field.name.replace('"', "\"\""))
    });
    let (name, kind) = (table.name, geometries.type_name().to_uppercase());
    let columns: String = columns.collect();
    db.execute(
        &format!("CREATE TABLE {name} (fid INTEGER PRIMARY KEY NOT NULL, geom {kind}{columns})"),
        [],
    )?;
    let mut blob = Vec::new();
    bulk::insert(db, name, (table.rows, 2 + table.fields.len()), |insert, first, row| {
        blob.clear();
        let extent = geometries.extent(row);
        let encoded = extent.and_then(|extent| push_geometry(&mut blob, geometries, row, extent));
        // The row's `fid` is left null, which SQLite fills with the next number.
        insert.raw_bind_parameter(first + 1, encoded.map(|()| blob.as_slice()))?;
        for (place, field) in (first + 2..).zip(&table.fields) {
            match &field.values {
                Values::Text(get) => insert.raw_bind_parameter(place, get(row).as_deref())?,
                Values::Number(get) => {
                    insert.raw_bind_parameter(place, get(row).map(|n| n.to_f64()))?
                }
            }
        }

        Ok(())
    })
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
