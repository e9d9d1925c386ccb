//! A made-up town on the equator, small enough to be read in no time.

use std::collections::BTreeMap;
use std::path::PathBuf;

use geo::{LineString, MultiPolygon, Polygon};
use serde_json::Value;

use crate::encode::{Form, Osm};
use crate::support::{Desk, rectangles};

/// The town's width and height in degrees, about 1.3 km.
pub const SIDE: f64 = 0.012;
const STREETS: i64 = 13;

/// Writes a grid of streets as `town.osm.pbf`.
pub fn write(desk: &Desk) -> PathBuf {
    let node = |row: i64, column: i64| 1 + row * STREETS + column;
    let step = (SIDE * 1e7).round() as i64 / (STREETS - 1);
    let mut osm = Osm::default();
    for line in 0..STREETS {
        osm.nodes.extend(
            (0..STREETS)
                .map(|column| (node(line, column), [column * step, line * step], Vec::new())),
        );
        let across = (0..STREETS).map(|column| node(line, column)).collect();
        let up = (0..STREETS).map(|row| node(row, line)).collect();
        for nodes in [across, up] {
            let tags = vec![("highway".into(), "residential".into())];
            osm.ways.push((osm.ways.len() as i64 + 1, nodes, tags));
        }
    }
    std::fs::write(desk.path("town.osm.pbf"), osm.encode(Form::default())).unwrap();
    desk.path("town.osm.pbf")
}

/// A desk with the town, and two schools of 500 places in `schools.csv`: `W` and `E`.
pub fn with_schools() -> Desk {
    let desk = Desk::new();
    write(&desk);
    desk.write("schools.csv", "id,lon,lat,capacity\nW,0.002,0.006,500\nE,0.010,0.006,500\n");
    desk
}

/// Writes strips from south to north, each as its properties and its western and eastern edge.
pub fn write_strips(desk: &Desk, name: &str, strips: impl IntoIterator<Item = (Value, f64, f64)>) {
    let strips = strips
        .into_iter()
        .map(|(properties, west, east)| (properties, [west, -0.0005, east, SIDE + 0.0005]));
    desk.write(name, &rectangles(strips));
}

/// The zones of a run, by center id.
pub fn zones(desk: &Desk, run: &str) -> BTreeMap<String, MultiPolygon> {
    let ring = |ring: &Value| {
        LineString::from(serde_json::from_value::<Vec<(f64, f64)>>(ring.clone()).unwrap())
    };
    let polygon = |rings: &Value| {
        let mut rings = rings.as_array().unwrap().iter().map(ring);
        Polygon::new(rings.next().unwrap(), rings.collect())
    };
    let zone = |feature: &Value| {
        let parts = feature["geometry"]["coordinates"].as_array().unwrap();
        (
            feature["properties"]["center_id"].as_str().unwrap().to_owned(),
            parts.iter().map(polygon).collect(),
        )
    };
    desk.json(&format!("{run}/zones.geojson"))["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(zone)
        .collect()
}
