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

/// The width of a block in degrees, about 110 m.
pub const BLOCK: f64 = SIDE / (STREETS - 1) as f64;

/// Writes a grid of streets as `town.osm.pbf`.
pub fn write(desk: &Desk) -> PathBuf {
    save(desk, &streets(false))
}

fn save(desk: &Desk, osm: &Osm) -> PathBuf {
    std::fs::write(desk.path("town.osm.pbf"), osm.encode(Form::default())).unwrap();
    desk.path("town.osm.pbf")
}

/// `Street 0` to `Street 12` run east, and `Avenue 0` to `Avenue 12` north.
fn streets(are_named: bool) -> Osm {
    let node = |row: i64, column: i64| 1 + row * STREETS + column;
    let step = (BLOCK * 1e7).round() as i64;
    let mut osm = Osm::default();
    for line in 0..STREETS {
        osm.nodes.extend(
            (0..STREETS)
                .map(|column| (node(line, column), [column * step, line * step], Vec::new())),
        );
        let across = (0..STREETS).map(|column| node(line, column)).collect();
        let up = (0..STREETS).map(|row| node(row, line)).collect();
        for (nodes, kind) in [(across, "Street"), (up, "Avenue")] {
            let mut tags = vec![("highway".into(), "residential".into())];
            tags.extend(are_named.then(|| ("name".into(), format!("{kind} {line}"))));
            osm.ways.push((osm.ways.len() as i64 + 1, nodes, tags));
        }
    }
    osm
}

/// A desk with named streets, six houses to a block, and four schools of 280 places. Where the houses
/// have numbers, the odd ones are on the north side, and they rise to the east.
pub fn with_houses(have_numbers: bool) -> Desk {
    let (desk, mut osm) = (Desk::new(), streets(true));
    let step = (BLOCK * 1e7).round() as i64;
    for street in 0..STREETS {
        for number in 1..=6 * (STREETS - 1) {
            let (block, place) = ((number - 1) / 6, (number - 1) % 6 / 2);
            let x = block * step + (place + 1) * step / 4 + (place - 1) * -500;
            let y = street * step + if number % 2 == 1 { 1200 } else { -1200 };
            if !(0..(STREETS - 1) * step).contains(&y) {
                continue;
            }
            let first = osm.nodes.len() as i64 + 1;
            let corners = [[-400, -400], [400, -400], [400, 400], [-400, 400]];
            let corner = |(id, [east, north]): (i64, [i64; 2])| (id, [x + east, y + north], vec![]);
            osm.nodes.extend((first..).zip(corners).map(corner));
            let mut tags = vec![("building".into(), "house".into())];
            if have_numbers {
                tags.push(("addr:street".into(), format!("Street {street}")));
                tags.push(("addr:housenumber".into(), number.to_string()));
            }
            let outline = [0, 1, 2, 3, 0].map(|corner| first + corner).to_vec();
            osm.ways.push((osm.ways.len() as i64 + 1, outline, tags));
        }
    }
    save(&desk, &osm);
    desk.write(
        "schools.csv",
        "id,lon,lat,capacity\nA,0.0025,0.0035,280\nB,0.0085,0.0025,280\nC,0.0045,0.0095,280\nD,0.0075,0.0065,280\n",
    );
    desk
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
