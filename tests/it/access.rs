//! `catchment access`, beside figures that are worked by hand.

use geo::{Contains, Point};
use serde_json::json;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::sketch::{At, ROAD, Sketch, degrees, write_points};
use crate::support::{Desk, rectangles};

const ACCESS: &str =
    "access map.pbf --centers centers.csv --demand homes.csv --within 15,40 --out run";
/// They are 12, 24, 36, 6 and 48 minutes from the nearest center.
const HOMES: [At; 5] = [[1000, 0], [2000, 0], [3000, 0], [6500, 0], [10_000, 0]];

fn desk() -> Desk {
    let desk = Desk::new();
    Sketch::default().way(ROAD, &[[-1000, 4000], [-1000, 0], [11_000, 0]]).save(&desk);
    write_points(&desk, "centers.csv", "capacity", &[[0, 0], [6000, 0]]);
    write_points(&desk, "homes.csv", "population", &HOMES);
    let strip = |id: &str, west: i64, east: i64| {
        let ([west, south], [east, north]) = (degrees([west, -500]), degrees([east, 500]));
        (json!({"id": id, "name": format!("<{id}>")}), [west, south, east, north])
    };
    desk.write("areas.geojson", &rectangles([strip("west", 0, 2500), strip("east", 2500, 11_000)]));
    desk
}

#[test]
fn each_area_has_its_people_within_each_limit_and_its_places() {
    let desk = desk();
    for flags in ["", "--cross-country"] {
        desk.run(&format!("{ACCESS} --areas areas.geojson {flags}"));
        let rows = desk.table("run/access.csv");
        assert!(rows.iter().map(|row| &row["area_id"]).eq(["west", "east", "all"]));
        // The first center's 10 places are shared by 30 people, and the second's by 20.
        let expected = [
            [20.0, 10.0, 20.0, 18.0, 333.3],
            [30.0, 10.0, 20.0, 30.0, 444.4],
            [50.0, 20.0, 40.0, 25.2, 400.0],
        ];
        for (row, expected) in rows.iter().zip(expected) {
            let columns = ["people", "within_15", "within_40", "mean_cost", "places_per_1000"];
            for (column, expected) in columns.into_iter().zip(expected) {
                assert!(
                    (row[column].parse::<f64>().unwrap() - expected).abs() < 0.5,
                    "{flags} {column} {row:?}"
                );
            }
        }
        assert!(desk.read("run/report.html").contains("&lt;west&gt;"));
    }
}

#[test]
fn the_raster_and_the_isochrones_have_the_times_of_the_land() {
    let desk = desk();
    desk.run(&format!("{ACCESS} --cross-country"));
    let mut raster =
        Decoder::new(std::fs::File::open(desk.path("run/travel_time.tif")).unwrap()).unwrap();
    let [cell, corner] = [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
        .map(|tag| raster.get_tag_f64_vec(tag).unwrap());
    let columns = raster.dimensions().unwrap().0 as usize;
    let DecodingResult::F32(times) = raster.read_image().unwrap() else { panic!("not floats") };
    let layer: geojson::FeatureCollection = desk.read("run/isochrones.geojson").parse().unwrap();
    let bands: Vec<geo::Geometry> =
        layer.features.into_iter().map(|it| it.try_into().unwrap()).collect();
    for (at, expected) in [([6000, 500], 10.0), ([6000, 1500], 30.0), ([6000, 3000], 60.0)] {
        let [lon, lat] = degrees(at);
        let [column, row] =
            [(lon - corner[3]) / cell[0], (corner[4] - lat) / cell[1]].map(|it| it as usize);
        assert!((times[row * columns + column] - expected).abs() < 2.0, "{at:?}");
        let inside: Vec<bool> =
            bands.iter().map(|band| band.contains(&Point::new(lon, lat))).collect();
        assert_eq!(inside, [expected < 40.0, expected < 15.0]);
    }
}

#[test]
fn it_needs_no_capacities_agrees_with_zones_and_is_no_plan_to_change() {
    let desk = desk();
    write_points(&desk, "centers.csv", "rooms", &[[0, 0], [6000, 0]]);
    write_points(&desk, "homes.csv", "population", &[[1000, 30], [2000, 900], [7000, 2500]]);
    desk.run(ACCESS);
    assert!(!desk.read("run/access.csv").contains("places"));
    desk.run("zones map.pbf --centers centers.csv --demand homes.csv --capacity 99 --out zones");
    assert!((desk.figure("run", "mean_cost") - desk.figure("zones", "mean_cost")).abs() < 0.002);
    desk.run("run run/study.toml --out again");
    assert_eq!(desk.read("again/access.csv"), desk.read("run/access.csv"));
    for command in ["verify run", "what-if run --close p0 --out next", "publish run --out next"] {
        let (status, said) = desk.call(command);
        assert!(status != Some(0) && said.contains("access"), "{said}");
    }
}
