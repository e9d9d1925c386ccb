//! Large maps, hills, fords and walks overland, from the command line.

use std::fmt::Write;

use serde_json::json;

use crate::encode::{Form, Osm};
use crate::support::{Desk, rectangles};
use crate::town;

/// Streets 0.002° apart over 0.2° square. A canal along the middle has one bridge, at `bridge_row`.
fn country(bridge_row: i64) -> Desk {
    const SIDE: i64 = 101;
    let mut osm = Osm::default();
    let street = || vec![("highway".to_owned(), "residential".to_owned())];
    for id in 0..SIDE * SIDE {
        osm.nodes.push((id, [id % SIDE * 20_000, id / SIDE * 20_000], Vec::new()));
        if id % SIDE < SIDE - 1 && (id % SIDE != 50 || id / SIDE == bridge_row) {
            osm.ways.push((2 * id, vec![id, id + 1], street()));
        }
        if id / SIDE < SIDE - 1 {
            osm.ways.push((2 * id + 1, vec![id, id + SIDE], street()));
        }
    }
    let desk = Desk::new();
    std::fs::write(
        desk.path("map.pbf"),
        osm.encode(Form { block_size: Some(500), ..Form::default() }),
    )
    .unwrap();
    desk.write("town.geojson", &rectangles([(json!({}), [0.0951, 0.0951, 0.1069, 0.1069])]));
    desk.write("schools.csv", "id,lon,lat,capacity\nW,0.098,0.099,10\nE,0.104,0.103,900\n");
    desk
}

const TOWN: &str = "zones map.pbf --centers schools.csv --boundary town.geojson --population 500 --penalty hard --write-costs";

#[track_caller]
fn assert_same_plan(desk: &Desk, one: &str, other: &str) {
    for file in ["allotment.csv", "centers.csv", "costs.csv", "zones.geojson"] {
        assert!(
            desk.read(&format!("{one}/{file}")) == desk.read(&format!("{other}/{file}")),
            "{file} differs"
        );
    }
}

#[test]
fn a_best_route_that_leaves_the_first_margin_is_found() {
    let desk = country(68);
    desk.run(&format!("{TOWN} --map-margin 1km --out part"));
    desk.run(&format!("{TOWN} --whole-map --out whole"));
    assert_same_plan(&desk, "part", "whole");
    // The bridge is over 3 km north of the town, and people must cross it for a place.
    let costs =
        desk.table("part/allotment.csv").into_iter().map(|row| row["cost"].parse::<f64>().unwrap());
    assert!(costs.fold(0.0, f64::max) > 2.0 * 3.0 * 12.0);
    desk.run("verify part");
}

#[test]
fn a_what_if_that_opens_a_center_further_out_reads_more_of_the_map() {
    let desk = country(50);
    desk.write("far.csv", "id,lon,lat,capacity\nF,0.16,0.15,400\n");
    for (run, flag) in [("part", "--map-margin 2km"), ("whole", "--whole-map")] {
        desk.run(&format!("{TOWN} {flag} --out {run}"));
        desk.run(&format!("what-if {run} --close E --open far.csv --write-costs --out {run}-far"));
    }
    assert_same_plan(&desk, "part-far", "whole-far");
    assert!(desk.table("part-far/allotment.csv").iter().any(|row| row["center_id"] == "F"));
    desk.run("run part-far/study.toml --out again");
    assert_same_plan(&desk, "again", "whole-far");
}

fn cost_of_the_first(desk: &Desk, run: &str) -> Option<f64> {
    desk.table(&format!("{run}/allotment.csv"))[0]["cost"].parse().ok().map(f64::round)
}

#[test]
fn people_walk_overland_unless_a_distance_is_stated() {
    let desk = Desk::new();
    town::write(&desk);
    desk.write("school.csv", "id,lon,lat\nA,0,0\n");
    desk.write("homes.csv", "id,lon,lat,population\nfar,-0.02698,0,7\nnear,0.001,0,1\n");
    let call = "zones town.osm.pbf --centers school.csv --demand homes.csv";
    let said = desk.run(&format!("{call} --out usual"));
    assert!(said.contains("7 people must walk overland to one: 3.0 km on average"), "{said}");
    desk.run("run usual/study.toml --out again");
    desk.run(&format!("{call} --max-snap 1km --out strict"));
    desk.run(&format!("{call} --max-snap 5km --out loose"));
    let costs = ["usual", "again", "strict", "loose"].map(|run| cost_of_the_first(&desk, run));
    // Three kilometers at 3 km/h, and a little more by way of the cells.
    assert_eq!(costs, [Some(61.0), Some(61.0), None, Some(61.0)]);
}

#[test]
fn heights_from_a_tile_slow_the_walk_uphill() {
    let desk = Desk::new();
    town::write(&desk);
    // Cells are 92.7 m wide, so 9 m more in each is a slope of 9.7%.
    let row = (0..1201).flat_map(|column: i16| (9 * column.min(100)).to_be_bytes());
    std::fs::write(desk.path("N00E000.hgt"), row.collect::<Vec<_>>().repeat(1201)).unwrap();
    desk.write("school.csv", "id,lon,lat\nA,0.011,0.006\n");
    desk.write("homes.csv", "id,lon,lat\nh,0.002,0.006\n");
    let call = "zones town.osm.pbf --centers school.csv --demand homes.csv --elevation N00E000.hgt";
    desk.run(&format!("{call} --out hill"));
    // 12 minutes × e^(3.5 × 0.097).
    assert_eq!(cost_of_the_first(&desk, "hill"), Some(17.0));
    desk.run("verify hill");
    assert!(
        desk.run(&format!("{call} --cost distance --out meters"))
            .contains("--elevation changes nothing")
    );
}

#[test]
fn an_exported_map_lists_what_was_merged_or_left_out_and_its_ford_can_be_closed() {
    let mut xml = "<osm>".to_owned();
    let school = |more| format!("<tag k='amenity' v='school'/>{more}");
    for (id, lon, lat, tags) in [
        (1, 0.0, 0.0, String::new()),
        (2, 0.004, 0.0, "<tag k='ford' v='yes'/>".into()),
        (3, 0.009, 0.0, school("<tag k='name' v='Oak'/>")),
        (4, 0.0, 0.0045, school("<tag k='name' v='Ash'/><tag k='disused' v='yes'/>")),
        (5, 0.009, 0.0045, String::new()),
        (6, 0.0091, 0.0, school("")),
    ] {
        write!(xml, "<node id='{id}' lon='{lon}' lat='{lat}'>{tags}</node>").unwrap();
    }
    let nodes = [1, 2, 3, 5, 4, 1].map(|node| format!("<nd ref='{node}'/>")).concat();
    write!(xml, "<way id='1'>{nodes}<tag k='highway' v='residential'/></way></osm>").unwrap();
    let desk = Desk::new();
    desk.write("map.osm", &xml);
    desk.write("homes.csv", "id,lon,lat\nh,0,0\n");
    let call = "zones map.osm --centers-tag amenity=school --demand homes.csv";
    assert!(desk.run(&format!("{call} --out wet")).contains("Ash (node/4) is closed"));
    assert!(desk.read("wet/report.html").contains("node/6 into node/3"));
    desk.run(&format!("{call} --no-fords --out dry"));
    assert_eq!(["wet", "dry"].map(|run| cost_of_the_first(&desk, run)), [Some(12.0), Some(24.0)]);
}

#[test]
fn a_center_in_a_pond_is_refused_for_that_reason() {
    let desk = Desk::on_the_island();
    desk.write("pond.csv", "id,lon,lat,capacity\nA,-1.16,50.72,100\n");
    desk.refuses("zones map.pbf --centers pond.csv --demand homes.csv --out no", 1, &["in water"]);
}
