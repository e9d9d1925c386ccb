//! Inputs that fit the map badly, the flags for reading, and a run's own tables as inputs.

use serde_json::json;

use crate::support::{Desk, Row, in_repository, milli, rectangles};
use crate::town::{self, SIDE};

const ZONES: &str = "zones town.osm.pbf --centers centers.csv";

/// Two centers with no capacity, and 40 people of whom 30 are nearer to A.
fn desk() -> Desk {
    let desk = Desk::new();
    town::write(&desk);
    desk.write("centers.csv", "id,lon,lat\nA,0.001,0.001\nB,0.011,0.001");
    desk.write(
        "homes.csv",
        "id,lon,lat,population\na,0.002,0.001,15\nb,0.004,0.001,15\nc,0.01,0.001,10\n",
    );
    desk
}

fn column(desk: &Desk, table: &str, name: &str) -> Vec<String> {
    desk.table(table).into_iter().map(|row| row[name].clone()).collect()
}

#[test]
fn equal_shares_count_only_people_who_can_be_served() {
    let desk = desk();
    desk.write("homes.csv", &(desk.read("homes.csv") + "away,0.9,0.001,200"));
    desk.run(&format!("{ZONES} --demand homes.csv --capacity equal --out run"));
    assert_eq!(column(&desk, "run/centers.csv", "load"), ["20.000", "20.000"]);

    desk.run("what-if run --remove-demand c --out changed");
    desk.run("run changed/study.toml --out again");
    desk.run("verify changed");
    for run in ["changed", "again"] {
        assert_eq!(column(&desk, &format!("{run}/centers.csv"), "capacity"), ["20.000", "20.000"]);
    }

    desk.replace("run/study.toml", "format = 4", "format = 1");
    desk.run("run run/study.toml --out old");
    desk.run("run old/study.toml --out older");
    assert_eq!(column(&desk, "older/centers.csv", "capacity"), ["120.000", "120.000"]);
}

#[test]
fn demand_that_misses_the_map() {
    let desk = desk();
    desk.write("far.csv", "lon,lat\n24,0.001");
    desk.refuses(
        &format!("{ZONES} --demand far.csv --out run"),
        1,
        &["far.csv", "on the map", "--crs"],
    );
}

#[test]
fn a_boundary_that_zones_cannot_fill_is_refused() {
    let desk = desk();
    let call = format!("{ZONES} --demand homes.csv --boundary area.geojson --out run");
    for (bounds, cause) in [
        ([-179.0, -80.0, 179.0, 80.0], "half the globe"),
        ([-180.0, -90.0, 180.0, 90.0], "half the globe"),
        ([30.0, 40.0, 31.0, 41.0], "lies off the map"),
    ] {
        desk.write("area.geojson", &rectangles([(json!({}), bounds)]));
        desk.refuses(&call, 1, &["area.geojson", cause]);
    }
    desk.write("area.geojson", &rectangles([(json!({}), [-5.0, -80.0, 170.0, 80.0])]));
    desk.run(&call);
    assert_eq!(desk.json("run/zones.geojson")["features"].as_array().unwrap().len(), 2);
}

#[test]
fn going_to_either_of_two_overlapping_zones_of_today_is_no_move() {
    let desk = desk();
    let said = |west| {
        let zone = |id, west, east| (json!({"center_id": id}), [west, 0.0, east, SIDE]);
        desk.write("today.geojson", &rectangles([zone("A", 0.0, 0.005), zone("B", west, SIDE)]));
        desk.run(&format!("{ZONES} --demand homes.csv --current-zones today.geojson --out run"))
    };
    assert!(said(0.0).contains("Today's zones overlap at the homes of"));
    desk.run("verify run");
    let homes = desk.table("run/allotment.csv");
    let is_a_move = |home: &&Row| home["center_id"] == "A" && milli(&home["lon"]) > 5;
    let moved: i64 = homes.iter().filter(is_a_move).map(|home| milli(&home["amount"])).sum();
    assert_eq!(desk.figure("run", "moved") * 1e3, moved as f64);
    assert!(!said(0.005).contains("overlap"));
}

#[test]
fn flags_for_reading_are_applied_and_recorded() {
    let desk = desk();
    desk.write("homes.csv", &(desk.read("homes.csv") + "d,0.01,0.002,<5\ne,,0.002,7"));
    let call = format!("{ZONES} --demand homes.csv --out run");
    std::fs::create_dir(desk.path("a.gdb")).unwrap();
    desk.refuses(&format!("{ZONES} --demand a.gdb --out run"), 1, &["geodatabase", "GeoPackage"]);
    desk.refuses(&call, 1, &["--suppressed N", "--skip-faulty"]);
    desk.refuses(&format!("{call} --crs centres=EPSG:27700"), 2, &["\"centres\" is not an input"]);
    desk.run(&format!("{call} --suppressed 2.5 --skip-faulty"));
    assert_eq!(desk.figure("run", "demand_total"), 42.5);
    assert_eq!(column(&desk, "run/skipped.csv", "place"), ["line 6"]);
    assert!(column(&desk, "run/skipped.csv", "fault")[0].starts_with("lon is blank"));
    desk.run("run run/study.toml --out again");
    assert_eq!(desk.read("run/skipped.csv"), desk.read("again/skipped.csv"));

    desk.write("costs.csv", "from,to,cost\nh,A,5\nh,B,4294967.295\nk,A,-5\nk,B,-5");
    desk.run("solve --costs costs.csv --centers centers.csv --no-route -5 --out solved");
    assert_eq!(column(&desk, "solved/allotment.csv", "center_id"), ["A", ""]);
}

#[test]
fn a_sidecar_is_part_of_its_raster_but_for_an_old_checksum() {
    let desk = desk();
    let raster = in_repository("crates/inputs/tests/files/rasters/forms/zstd.tif");
    std::fs::copy(raster, desk.path("people.tif")).unwrap();
    desk.write("costs.csv", "from,to,cost\nr1c2,A,5\nr1c2,B,5");
    let call = "solve --costs costs.csv --centers centers.csv --demand people.tif";
    desk.run(&format!("{call} --out run"));
    desk.run(&format!("{call} --density km2 --out dense"));
    // Each cell has about 0.8 square kilometers.
    let total = desk.figure("run", "demand_total");
    assert!((desk.figure("dense", "demand_total") / total - 0.799).abs() < 0.002);

    let aux = "<PAMDataset><PAMRasterBand band='1'><Scale>2</Scale></PAMRasterBand></PAMDataset>";
    desk.write("people.tif.aux.xml", aux);
    desk.refuses("run run/study.toml --out again", 1, &["people.tif", "has changed"]);
    desk.replace("run/study.toml", "format = 4", "format = 1");
    desk.run("run run/study.toml --out again");
    assert_eq!(desk.figure("again", "demand_total"), 2.0 * total);
}

#[test]
fn a_run_takes_its_own_tables_and_layers() {
    let desk = desk();
    for (format, penalty) in [("geojson", "hard"), ("gpkg", "0:50|10:90")] {
        desk.run(&format!("{ZONES} --demand homes.csv --penalty {penalty} --write-costs --format {format} --out {format}"));
        assert_eq!(
            column(&desk, &format!("{format}/allotment.csv"), "demand_id"),
            ["a", "b", "b", "c"]
        );
    }
    for (run, call) in [
        (
            "geojson",
            "zones town.osm.pbf --centers geojson/centers.csv --demand geojson/allotment.csv",
        ),
        (
            "geojson",
            "zones town.osm.pbf --centers geojson/centers.geojson --demand geojson/demand.geojson --current-zones geojson/zones.geojson",
        ),
        (
            "gpkg",
            "zones town.osm.pbf --centers gpkg/catchment.gpkg --demand gpkg/catchment.gpkg --current-zones gpkg/catchment.gpkg",
        ),
        (
            "gpkg",
            "solve --costs gpkg/costs.csv --centers gpkg/centers.csv --demand gpkg/allotment.csv",
        ),
    ] {
        desk.run(&format!("{call} --out again"));
        assert_eq!(desk.figure("again", "objective"), desk.figure(run, "objective"), "{call}");
        desk.run("verify again");
    }
}
