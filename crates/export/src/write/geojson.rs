//! RFC 7946 GeoJSON, a feature per line.
//!
//! The geojson crate writes the areas. Properties, points and lines are nearly all of the bytes,
//! and are written here as exact decimals.

use std::io;

use catchment_units::{LonLat, rounded};
use geojson::{Geometry, GeometryValue};

use super::stream::Stream;
use super::table::{FieldValues, Geometries, Layer, rings};
use super::text::{push_degrees, push_trimmed};
use crate::source::OSM_CREDIT;

pub fn write(layer: &Layer<'_>, stream: &mut Stream) -> io::Result<()> {
    let Layer { table, geometries, .. } = layer;
    let name = table.name;
    let opening = format!(
        r#"{{"type":"FeatureCollection","name":"{name}","attribution":"{OSM_CREDIT}","features":["#
    );
    let keys = table.fields.iter().enumerate().map(|(place, field)| {
        let before = if place == 0 { r#"{"type":"Feature","properties":{"# } else { "," };
        format!("{before}{}:", serde_json::Value::from(field.name.as_str()))
    });
    let keys: Vec<_> = keys.collect();
    let chunk = if matches!(geometries, Geometries::Areas(_)) { 8 } else { 512 };

    stream.write(opening.as_bytes())?;
    stream.write_rows(table.rows, chunk, |rows, to| {
        for row in rows {
            if row == 0 {
                to.push(b'\n')
            } else {
                to.extend_from_slice(b",\n")
            }
            for (key, field) in keys.iter().zip(&table.fields) {
                to.extend_from_slice(key.as_bytes());
                let written = match &field.values {
                    FieldValues::Text(get) => get(row).map(|text| push_text(to, &text)),
                    FieldValues::Number(get) => get(row).map(|number| number.push(to)),
                };
                written.unwrap_or_else(|| to.extend_from_slice(b"null"));
            }
            to.extend_from_slice(br#"},"geometry":"#);
            push_geometry(to, geometries, row).unwrap_or_else(|| to.extend_from_slice(b"null"));
            to.push(b'}');
        }
    })?;
    stream.write(b"\n]}\n")
}

fn push_text(to: &mut Vec<u8>, text: &str) {
    serde_json::to_writer(to, text).expect("memory takes any write");
}

/// `None` if the row has no geometry.
fn push_geometry(to: &mut Vec<u8>, geometries: &Geometries<'_>, row: usize) -> Option<()> {
    match geometries {
        Geometries::Points(get) => {
            let LonLat { lon, lat } = get(row)?;
            to.extend_from_slice(br#"{"type":"Point","coordinates":["#);
            push_degrees::<7>(to, lon);
            to.push(b',');
            push_degrees::<7>(to, lat);
            to.extend_from_slice(b"]}");
        }
        Geometries::Lines(get) => {
            let line = get(row)?;
            to.extend_from_slice(br#"{"type":"LineString","coordinates":["#);
            for &[lon, lat] in line {
                to.push(b'[');
                push_trimmed::<6>(to, lon.into());
                to.push(b',');
                push_trimmed::<6>(to, lat.into());
                to.extend_from_slice(b"],");
            }
            to.pop_if(|last| *last == b',');
            to.extend_from_slice(b"]}");
        }
        Geometries::Areas(get) => {
            let corner =
                |at: LonLat| [at.lon, at.lat].map(|degrees| rounded(degrees * 1e8) as f64 / 1e8);
            let polygons = get(row)?.iter().map(|it| rings(it).map(|ring| ring.map(corner)));
            serde_json::to_writer(to, &Geometry::new(GeometryValue::new_multi_polygon(polygons)))
                .expect("a geometry is JSON, and memory takes any write");
        }
    }
    Some(())
}
