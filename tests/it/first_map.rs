//! A newcomer's first map, of a made-up town with a coast, a river, addresses and a nameless school.

use std::collections::BTreeMap;

use geo::{Contains, Point};

use crate::encode::{Form, Osm, TagList};
use crate::support::{Desk, Row, milli, rectangles};

const ZONES: &str = "zones town.osm.pbf --centers-tag amenity=school --population 600";
const IN_THE_SEA: (f64, f64) = (0.005, -0.001);
const IN_THE_RIVER: (f64, f64) = (0.0105, 0.0015);
const STREETS: [&str; 3] = ["Quay Street", "High Street", "Top Lane"];

fn tags(text: &str) -> TagList {
    let pairs = text.split(';').filter_map(|tag| tag.split_once('='));
    pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect()
}

/// Positions are in ten-thousandths of a degree, and one that is used again is the same node.
fn node(osm: &mut Osm, [x, y]: [i64; 2], text: &str) -> i64 {
    let at = [x * 1000, y * 1000];
    osm.nodes.iter().find(|node| node.1 == at).map(|node| node.0).unwrap_or_else(|| {
        osm.nodes.push((osm.nodes.len() as i64 + 1, at, tags(text)));
        osm.nodes.len() as i64
    })
}

fn way(osm: &mut Osm, points: &[[i64; 2]], text: &str) -> String {
    let nodes = points.iter().map(|&point| node(osm, point, "")).collect();
    osm.ways.push((osm.ways.len() as i64 + 1, nodes, tags(text)));
    format!("way/{}", osm.ways.len())
}

fn square([x, y]: [i64; 2], [wide, high]: [i64; 2]) -> [[i64; 2]; 5] {
    [[x, y], [x + wide, y], [x + wide, y + high], [x, y + high], [x, y]]
}

/// Returns the street and number of each house, by its id.
fn town(desk: &Desk) -> BTreeMap<String, (&'static str, u32)> {
    let (mut osm, mut houses) = (Osm::default(), BTreeMap::new());
    for (street, y) in STREETS.into_iter().zip([10, 20, 30]) {
        way(
            &mut osm,
            &[0, 50, 150, 200].map(|x| [x, y]),
            // Mappers leave stray spaces.
            &format!("highway=residential;name= {street} "),
        );
        for number in (1..=78).filter(|number| !(39..=46).contains(number)) {
            let corner =
                [2 + 5 * (i64::from(number - 1) / 2), if number % 2 == 1 { y + 1 } else { y - 2 }];
            let address = format!("building=house;addr:street={street};addr:housenumber={number}");
            houses.insert(way(&mut osm, &square(corner, [1, 1]), &address), (street, number));
        }
    }
    for x in [0, 50, 150, 200] {
        way(&mut osm, &[10, 20, 30].map(|y| [x, y]), "highway=residential");
    }
    way(&mut osm, &[[-5, 0], [90, 0], [205, 0]], "natural=coastline");
    way(&mut osm, &square([100, -1], [10, 90]), "natural=water;water=river");
    node(&mut osm, [10, 24], "amenity=school;name=West School");
    node(&mut osm, [60, 22], "amenity=school");
    node(&mut osm, [100, 40], "place=village;name=Ferrybridge");
    std::fs::write(desk.path("town.osm.pbf"), osm.encode(Form::default())).unwrap();
    houses
}

fn covers(desk: &Desk, layer: &str, (lon, lat): (f64, f64)) -> bool {
    let holds = |rings: &serde_json::Value| {
        let mut rings: Vec<Vec<(f64, f64)>> = serde_json::from_value(rings.clone()).unwrap();
        let shell = rings.remove(0).into();
        geo::Polygon::new(shell, rings.into_iter().map(Into::into).collect())
            .contains(&Point::new(lon, lat))
    };
    let layer = desk.json(&format!("{layer}.geojson"));
    let features = layer["features"].as_array().unwrap().iter();
    features.flat_map(|feature| feature["geometry"]["coordinates"].as_array().unwrap()).any(holds)
}

fn penalties(desk: &Desk, run: &str) -> Vec<String> {
    desk.table(&format!("{run}/centers.csv")).iter().map(|row| row["penalty"].clone()).collect()
}

#[test]
fn made_up_capacities_give_a_sketch_and_stated_ones_are_enforced() {
    let desk = Desk::new();
    town(&desk);
    let said = desk.run(&format!("{ZONES} --out run"));
    assert!(
        said.contains("This is a sketch") && said.contains("is a guess from its size"),
        "{said}"
    );
    assert_eq!(penalties(&desk, "run"), ["10.000"; 2]);
    for file in ["report.html", "catchment.qgs"] {
        let text = desk.read(&format!("run/{file}"));
        assert!(text.contains("schools: a sketch") || text.contains("area: a sketch"), "{file}");
        assert!(text.contains("School on High Street"), "{file}");
    }
    desk.run("run run/study.toml --out again");
    desk.assert_same_files("run", "again");

    assert!(!desk.run(&format!("{ZONES} --capacity equal --out equal")).contains("sketch"));
    desk.run("what-if run --capacity equal --out changed");
    desk.write("old.toml", "format = 1\nmap = 'town.osm.pbf'\ncenters_tag = 'amenity=school'\n");
    desk.run("run old.toml --out old");
    for run in ["equal", "changed", "old"] {
        assert_eq!(penalties(&desk, run), ["120.000"; 2], "{run}");
    }
    desk.run(&format!("{ZONES} --penalty 45 --out stated"));
    assert_eq!(penalties(&desk, "stated"), ["45.000"; 2]);
}

#[test]
fn the_table_of_centers_is_filled_in_where_it_lies_and_never_lost() {
    let desk = Desk::new();
    town(&desk);
    desk.run(&format!("{ZONES} --out run"));
    let (table, again) = (
        "run/centers-to-fill-in.csv",
        "zones town.osm.pbf --centers run/centers-to-fill-in.csv --population 600 --out run",
    );
    desk.refuses(again, 1, &["line 2", "fill it in"]);
    desk.replace(table, ",,", ",310,");
    let filled = desk.read(table);
    assert!(!desk.run(again).contains("sketch"));
    assert_eq!(desk.figure("run", "capacity"), 620.0);
    desk.run("verify run");
    desk.run(&format!("{ZONES} --out run"));
    assert_eq!(desk.read(table), filled);
}

#[test]
fn zones_leave_out_water_unless_they_fill_a_boundary() {
    let desk = Desk::new();
    town(&desk);
    desk.write(
        "district.geojson",
        &rectangles([(serde_json::json!({}), [-0.0004, -0.002, 0.0204, 0.005])]),
    );
    for (flags, is_filled) in [
        ("", false),
        ("--contiguous", false),
        ("--boundary district.geojson", true),
        ("--boundary district.geojson --cut-water --contiguous", false),
    ] {
        let said = desk.run(&format!("{ZONES} {flags} --out run"));
        assert!(!said.contains("could not be joined"), "{said}");
        for wet in [IN_THE_SEA, IN_THE_RIVER] {
            assert!(covers(&desk, "run/water", wet));
            assert_eq!(covers(&desk, "run/zones", wet), is_filled, "{flags}");
        }
        desk.run("verify run");
    }
}

#[test]
fn the_unserved_are_hatched() {
    let desk = Desk::new();
    town(&desk);
    desk.run(&format!("{ZONES} --max-cost 10 --out run"));
    assert!(covers(&desk, "run/unserved_area", (0.018, 0.002)));
    assert!(!covers(&desk, "run/unserved_area", (0.004, 0.002)));
    assert!(desk.read("run/report.html").contains("<path class=\"hatched\""));
    desk.run("verify run");
}

#[test]
fn the_street_list_adds_up_and_has_each_address_under_its_own_center() {
    let desk = Desk::new();
    let houses = town(&desk);
    for flags in ["", "--capacity 300 --penalty hard", "--max-cost 10"] {
        desk.run(&format!("{ZONES} {flags} --out run"));
        let (list, allotment) = (desk.table("run/streets.csv"), desk.table("run/allotment.csv"));
        assert!(list.iter().all(|row| row["street"].trim() == row["street"]));
        let has = |row: &Row, (street, number): (&str, u32)| {
            let side = if number % 2 == 1 { "odd" } else { "even" };
            let range = row["from_number"].parse().ok().zip(row["to_number"].parse().ok());
            let is_in_range = range.is_some_and(|(first, last)| (first..=last).contains(&number));
            row["street"] == street
                && (row["part"] == "all" || is_in_range && [side, "both"].contains(&&*row["side"]))
        };
        let mut people = vec![0; list.len()];
        for share in &allotment {
            let address = houses[&share["demand_id"]];
            let rows: Vec<usize> =
                (0..list.len()).filter(|&row| has(&list[row], address)).collect();
            let centers = allotment.iter().filter(|other| other["demand_id"] == share["demand_id"]);
            assert_eq!(rows.len(), centers.count(), "{flags} {address:?}");
            let own = rows.into_iter().find(|&row| list[row]["center_id"] == share["center_id"]);
            people[own.unwrap()] += milli(&share["amount"]);
        }
        assert_eq!(list.iter().map(|row| milli(&row["people"])).collect::<Vec<_>>(), people);
        assert!(list.iter().all(|row| row["locality"] == "Ferrybridge"));
        assert!((6..=20).contains(&list.len()), "{list:?}");
    }
    desk.replace("run/streets.csv", ",1,", ",9,");
    desk.refuses("verify run", 1, &["streets.csv", "in no row of its center"]);
}
