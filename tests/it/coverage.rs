//! Inputs that do not fit each other stop the run.

use serde_json::json;

use crate::support::{Desk, in_repository, rectangles};
use crate::town;

/// One street near the equator, where the rasters among the tests' files lie.
fn street(objects: &str) -> Desk {
    let desk = Desk::new();
    let nodes: String = (0..=12)
        .map(|it| {
            format!("<node id='{}' lat='0.055' lon='{}'/>", it + 1, 30.001 + 0.002 * f64::from(it))
        })
        .collect();
    let refs: String = (1..=13).map(|it| format!("<nd ref='{it}'/>")).collect();
    let tags = "<tag k='highway' v='residential'/><tag k='name' v='Back Lane'/>";
    desk.write("map.osm", &format!("<osm>{nodes}<way id='1'>{refs}{tags}</way>{objects}</osm>"));
    desk.write("centers.csv", "id,lon,lat,capacity\nA,30.002,0.055,5000\n");
    for name in ["west.tif", "today.tif", "estate.tif"] {
        std::fs::copy(in_repository("tests/it/files").join(name), desk.path(name)).unwrap();
    }
    desk
}

#[test]
fn a_raster_must_cover_the_study_area_and_another_can_be_added() {
    let desk = street("");
    desk.write("area.geojson", &rectangles([(json!({}), [29.99, 0.04, 30.03, 0.07])]));
    let zones = "zones map.osm --centers centers.csv --out run --demand";
    desk.refuses(
        &format!("{zones} west.tif --boundary area.geojson"),
        1,
        &["west.tif", "ends inside"],
    );
    desk.run(&format!("{zones} today.tif"));
    desk.run("what-if run --add-demand estate.tif --out more");
    assert_eq!(desk.figure("more", "demand_total"), 1700.0);
}

#[test]
fn houses_get_their_street_from_a_relation() {
    let house = "<node id='90' lat='0.0552' lon='30.003'><tag k='addr:housenumber' v='7'/></node>";
    let relation = "<relation id='1'><member type='node' ref='90' role='house'/><tag k='type' v='associatedStreet'/><tag k='name' v='Mill Road'/></relation>";
    let desk = street(&format!("{house}{relation}"));
    desk.run("zones map.osm --centers centers.csv --out run");
    assert!(desk.read("run/streets.csv").contains("Mill Road"));
}

#[test]
fn an_area_that_the_map_cuts_is_refused() {
    let desk = town::with_schools();
    town::write_strips(
        &desk,
        "areas.geojson",
        [(json!({"id": "wide", "population": 90}), 0.0, 0.03)],
    );
    let zones = "zones town.osm.pbf --centers schools.csv --demand areas.geojson --out run";
    desk.refuses(zones, 1, &["the map's edge cuts 1 area (wide)", "--trust coverage"]);
    assert!(desk.run(&format!("{zones} --trust coverage")).contains("the map's edge"));
    desk.run("verify run");
}

#[test]
fn a_cost_file_that_is_turned_or_spells_ids_otherwise_is_refused() {
    let desk = Desk::new();
    desk.write("centers.csv", "id,capacity\n01,1\nB,2\n");
    let solve = "solve --costs costs.csv --centers centers.csv --out run";
    desk.write("costs.csv", "id,a,b\n01,1,2\nB,3,4\n");
    desk.refuses(solve, 1, &["transpose"]);
    desk.write("costs.csv", "id,1,B\na,1,2\n");
    desk.refuses(solve, 1, &["\"1\"", "\"01\""]);
}

#[test]
fn a_windows_path_in_a_study_gets_its_own_advice() {
    let desk = Desk::new();
    desk.write("study.toml", "map = \"C:\\Users\\town.osm.pbf\"\n");
    desk.refuses("run study.toml --out run", 1, &["single quotes"]);
}

#[cfg(unix)]
#[test]
fn a_huge_input_is_refused_before_it_is_read() {
    let desk = town::with_schools();
    std::fs::File::create(desk.path("huge")).unwrap().set_len(1 << 40).unwrap();
    desk.refuses("zones huge --centers schools.csv --out run", 1, &["huge"]);
    desk.refuses("zones town.osm.pbf --centers huge --out run", 1, &["huge", "limit"]);
}
