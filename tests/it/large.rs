//! Runs that are large enough to be drawn and written in another way.

use std::fmt::Write;

use crate::support::Desk;

#[test]
fn half_a_million_homes_get_a_geopackage_unless_a_format_is_stated() {
    let (desk, mut random) = (Desk::on_the_island(), fastrand::Rng::with_seed(1));
    let mut homes = "lon,lat,population\n".to_owned();
    for _ in 0..500_000 {
        let (lon, lat) = (-1.32 + 0.14 * random.f64(), 50.65 + 0.06 * random.f64());
        writeln!(homes, "{lon:.6},{lat:.6},0.002").unwrap();
    }
    desk.write("many.csv", &homes);
    let call = "zones map.pbf --centers schools.csv --demand many.csv";
    let has = |name: &str| desk.path(name).exists();

    assert!(desk.run(&format!("{call} --out auto")).contains("--format geojson writes GeoJSON"));
    assert!(has("auto/catchment.gpkg") && !has("auto/zones.geojson"));
    assert!(desk.read("auto/study.toml").contains("layers = \"gpkg\""));
    desk.run("verify auto");

    assert!(!desk.run(&format!("{call} --format geojson --out stated")).contains("catchment.gpkg"));
    assert!(has("stated/demand.geojson") && !has("stated/catchment.gpkg"));
}
