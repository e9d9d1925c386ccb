//! Whole areas are sets of homes, and every figure is counted on those.

use geo::{Area, BooleanOps, Rect};
use serde_json::json;

use crate::support::{Desk, milli, rectangles};
use crate::town;

const ZONES: &str =
    "zones town.osm.pbf --centers schools.csv --demand areas.geojson --cost distance";

/// Three strips of 300 people.
fn town_of_areas() -> Desk {
    let desk = town::with_schools();
    let strip = |(id, west, east)| (json!({"id": id, "population": 300}), west, east);
    let strips = [("a", -0.0005, 0.0042), ("b", 0.0042, 0.0073), ("c", 0.0073, 0.0125)];
    town::write_strips(&desk, "areas.geojson", strips.map(strip));
    desk
}

#[test]
fn only_the_far_homes_of_a_whole_area_are_unserved() {
    let desk = town_of_areas();
    desk.run(&format!("{ZONES} --capacity 900 --whole --max-cost 800 --write-costs --out run"));
    desk.run("verify run");
    let allowed = desk.table("run/costs.csv");
    let areas = desk.table("run/areas.csv");
    for home in desk.table("run/allotment.csv") {
        let center =
            &areas.iter().find(|area| area["area_id"] == home["area_id"]).unwrap()["center_id"];
        let is_near = allowed
            .iter()
            .any(|it| it["demand_id"] == home["demand_id"] && it["center_id"] == *center);
        assert_eq!(home["center_id"], if is_near { center } else { "" }, "{home:?}");
        assert_eq!(home["reason"], if is_near { "" } else { "too far" });
    }
    assert!(areas.iter().all(|area| milli(&area["amount"]) > 0 && milli(&area["unserved"]) > 0));
    assert!(desk.figure("run", "max_cost") <= 800.0);
}

#[test]
fn the_bound_of_whole_areas_is_that_of_trying_every_plan() {
    let desk = town_of_areas();
    desk.run(&format!("{ZONES} --penalty 0 --whole --write-costs --out run"));
    let homes = desk.table("run/allotment.csv");
    let costs = desk.table("run/costs.csv");
    let travel = |area: &str, center: &str| -> i64 {
        let trips = costs.iter().filter(|it| it["center_id"] == center).zip(&homes);
        trips
            .filter(|it| it.1["area_id"] == area)
            .map(|(trip, home)| milli(&trip["cost"]) * milli(&home["amount"]))
            .sum()
    };
    let least: i64 =
        ["a", "b", "c"].map(|area| travel(area, "W").min(travel(area, "E"))).iter().sum();
    for key in ["objective", "lower_bound"] {
        assert_eq!((desk.figure("run", key) * 1e6).round() as i64, least);
    }
    assert_eq!(desk.json("run/summary.json")["optimal"], true);
}

#[test]
fn moves_are_counted_on_homes_where_todays_zones_cut_an_area() {
    let desk = town_of_areas();
    town::write_strips(
        &desk,
        "today.geojson",
        [(json!({"center_id": "W"}), -0.001, 0.0052), (json!({"center_id": "E"}), 0.0052, 0.013)],
    );
    desk.run(&format!("{ZONES} --current-zones today.geojson --whole --out run"));
    desk.run("verify run");
    let homes = desk.table("run/allotment.csv");
    let movers = homes
        .iter()
        .filter(|it| (it["lon"].parse::<f64>().unwrap() < 0.0052) != (it["center_id"] == "W"));
    let moved: i64 = movers.map(|home| milli(&home["amount"])).sum();
    assert!(moved > 0 && moved < 300_000);
    assert_eq!((desk.figure("run", "moved") * 1e3).round() as i64, moved);
}

#[test]
fn an_added_estate_lies_in_the_zone_of_its_center() {
    let desk = town_of_areas();
    let estate = [0.0025, 0.0025, 0.0038, 0.0045];
    desk.write("estate.geojson", &rectangles([(json!({"id": "new", "population": 40}), estate)]));
    let estate = Rect::new((estate[0], estate[1]), (estate[2], estate[3])).to_polygon();
    desk.run(&format!("{ZONES} --whole --out run"));
    desk.run("what-if run --add-demand estate.geojson --pin-demand new=E --out added");
    desk.run("verify added");
    let inside = town::zones(&desk, "added")["E"].intersection(&estate).unsigned_area();
    assert!(inside > 0.99 * estate.unsigned_area());
}

#[test]
fn an_area_cannot_be_divided_or_pinned_to_two_centers() {
    let desk = town_of_areas();
    town::write_strips(
        &desk,
        "pins.geojson",
        [(json!({"center_id": "W"}), 0.0, 0.0055), (json!({"center_id": "E"}), 0.0055, 0.012)],
    );
    desk.refuses(
        &format!("{ZONES} --whole --pin pins.geojson --out run"),
        1,
        &["the area b", "--whole"],
    );
    desk.run(&format!("{ZONES} --penalty 0 --out run"));
    desk.replace("run/study.toml", "whole = false", "whole = true");
    desk.refuses("verify run", 1, &["divides areas that must stay whole", "b"]);
}

#[test]
fn the_nearest_plan_keeps_the_limit_on_trips() {
    let desk = town_of_areas();
    desk.run(&format!("{ZONES} --max-cost 600 --out run"));
    let summary = desk.json("run/summary.json");
    assert!(summary["unserved"].as_f64() > Some(0.0));
    assert_eq!(summary["nearest"]["unserved"], summary["unserved"]);
}

#[test]
fn less_than_half_a_person_does_not_make_a_center_overfull() {
    let desk = Desk::new();
    desk.write("centers.csv", "id,capacity\nA,10\nB,10\n");
    desk.write("costs.csv", "id,A,B\na,1,\nb,,2\n");
    desk.write("people.csv", "id,population\na,10.4\nb,10.5\n");
    desk.run("solve --costs costs.csv --centers centers.csv --demand people.csv --out run");
    desk.run("verify run");
    assert_eq!(desk.figure("run", "centers_over"), 1.0);
}
