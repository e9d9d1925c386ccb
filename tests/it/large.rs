//! Runs that are large enough to be drawn and written in another way.

use std::fmt::Write;

use catchment_study::{Silent, Study, Workbench};

use crate::support::Desk;

const CALL: &str = "zones map.pbf --centers schools.csv --demand many.csv";

fn with_half_a_million_homes() -> Desk {
    let (desk, mut random) = (Desk::on_the_island(), fastrand::Rng::with_seed(1));
    let mut homes = "lon,lat,population\n".to_owned();
    for _ in 0..500_000 {
        let (lon, lat) = (-1.32 + 0.14 * random.f64(), 50.65 + 0.06 * random.f64());
        writeln!(homes, "{lon:.6},{lat:.6},0.002").unwrap();
    }
    desk.write("many.csv", &homes);
    desk
}

#[test]
fn half_a_million_homes_get_a_geopackage_unless_a_format_is_stated() {
    let desk = with_half_a_million_homes();
    let has = |name: &str| desk.path(name).exists();

    assert!(desk.run(&format!("{CALL} --out auto")).contains("--format geojson writes GeoJSON"));
    assert!(has("auto/catchment.gpkg") && !has("auto/zones.geojson"));
    assert!(desk.read("auto/study.toml").contains("layers = \"gpkg\""));
    desk.run("verify auto");

    assert!(!desk.run(&format!("{CALL} --format geojson --out stated")).contains("catchment.gpkg"));
    assert!(has("stated/demand.geojson") && !has("stated/catchment.gpkg"));
}

/// The command frees the study while it draws, and a workbench keeps it.
#[test]
fn the_command_draws_a_large_run_as_a_workbench_does() {
    let desk = with_half_a_million_homes();
    desk.run(&format!("{CALL} --format geojson --out once"));
    let mut bench = Workbench::open(&Study::load(desk.path("once")).unwrap(), &Silent).unwrap();
    bench.write(desk.path("open"), &Silent).unwrap();
    for name in ["zones.geojson", "streets.geojson", "streets.csv"] {
        let [once, open] = ["once", "open"].map(|run| desk.read(&format!("{run}/{name}")));
        assert!(once.len() > 1000 && once == open, "{name}");
    }
}
