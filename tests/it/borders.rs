//! Borders and streets in words.

use std::collections::{BTreeMap, BTreeSet};

use geo::{Euclidean, Length};
use serde_json::json;

use crate::blocks::{ZONES, position, with_a_plan};
use crate::support::{Desk, Row, rectangles};
use crate::town::{self, BLOCK};

const METERS_PER_DEGREE: f64 = 111_195.0;

fn meters_between_zones(desk: &Desk, run: &str) -> f64 {
    let steps = desk.table(&format!("{run}/borders.csv"));
    // Nobody lives beyond the outermost streets.
    let is_inside = |along: &str| {
        along.split_once(' ').is_some_and(|it| (1..12).contains(&it.1.parse().unwrap_or(0)))
    };
    let shared =
        steps.iter().filter(|step| !step["beyond_id"].is_empty() && is_inside(&step["along"]));
    shared.map(|step| step["length"].parse::<f64>().unwrap()).sum::<f64>() / 2.0
}

#[test]
fn a_walk_round_each_zone_names_the_streets_that_it_follows() {
    let desk = with_a_plan();
    let (steps, report) = (desk.table("plan/borders.csv"), desk.read("plan/report.html"));
    for (center, zone) in town::zones(&desk, "plan") {
        let own: Vec<_> = steps.iter().filter(|step| step["center_id"] == center).collect();
        let walked: f64 = own.iter().map(|step| step["length"].parse::<f64>().unwrap()).sum();
        let rings = zone.iter().flat_map(|part| part.interiors().iter().chain([part.exterior()]));
        let outline = rings.map(|ring| Euclidean.length(ring)).sum::<f64>() * METERS_PER_DEGREE;
        assert!((walked / outline - 1.0).abs() < 0.01, "{center}: {walked} of {outline} m");

        let named: Vec<_> = own.iter().filter(|step| !step["along"].is_empty()).collect();
        assert!(named.len() >= 2, "{center}");
        for step in named {
            let (kind, number) = step["along"].split_once(' ').unwrap();
            let across = if kind == "Street" { position(step).y() } else { position(step).x() };
            assert!((across - number.parse::<f64>().unwrap() * BLOCK).abs() < 1e-4, "{step:?}");
            assert!(report.contains(&step["along"]));
            assert!(step["from"] != step["along"] && step["to"] != step["along"], "{step:?}");
        }
    }
    assert!(report.contains("the border runs"));
}

#[test]
fn a_higher_border_cost_gives_shorter_borders_for_a_wider_gap() {
    let desk = town::with_houses(true);
    let square = |place: u8| {
        let [x, y] = [place % 12, place / 12].map(|it| f64::from(it) * BLOCK);
        (json!({"id": format!("a{place}"), "population": 6}), [x, y, x + BLOCK, y + BLOCK])
    };
    desk.write("areas.geojson", &rectangles((0..144).map(square)));
    for rule in ["--blocks", "--demand areas.geojson --contiguous"] {
        desk.run(&format!("{ZONES} {rule} --border-cost 0 --out loose"));
        desk.run(&format!("{ZONES} {rule} --border-cost 10 --out tight"));
        let [tight, loose] = ["tight", "loose"].map(|run| meters_between_zones(&desk, run));
        assert!(tight < loose, "{rule}: {tight} m and {loose} m");
        assert!(desk.figure("tight", "gap") > desk.figure("loose", "gap"));
        assert_eq!(desk.figure("tight", "lower_bound"), desk.figure("loose", "lower_bound"));
        desk.run("verify tight");
    }
}

/// Whether a row of `streets.csv` covers the house `number`.
fn has_number(row: &Row, number: u32) -> bool {
    let Ok(first) = row["from_number"].parse() else { return row["part"] == "all" };
    let is_on_side = row["side"] == "both" || (row["side"] == "odd") == (number % 2 == 1);
    (first..=row["to_number"].parse().unwrap()).contains(&number) && is_on_side
}

#[test]
fn each_house_number_finds_its_own_center_and_no_other() {
    let desk = with_a_plan();
    desk.run(&format!("{ZONES} --whole --out whole"));
    for run in ["plan", "whole"] {
        let rows = desk.table(&format!("{run}/streets.csv"));
        for home in desk.table(&format!("{run}/allotment.csv")) {
            let number = home["map_number"].parse().unwrap();
            let found = rows.iter().filter(|row| row["street"] == home["map_street"]);
            let found = found.filter(|row| has_number(row, number)).map(|row| &row["center_id"]);
            assert_eq!(found.collect::<Vec<_>>(), [&home["center_id"]], "{run}: {home:?}");
        }
    }
}

#[test]
fn without_numbers_a_street_is_divided_by_its_sides_and_cross_streets() {
    let desk = town::with_houses(false);
    desk.run(&format!("{ZONES} --blocks --out plan"));
    let rows = desk.table("plan/streets.csv");
    let mut checked = BTreeSet::new();
    for home in desk.table("plan/allotment.csv") {
        let street: f64 = home["map_street"].strip_prefix("Street ").unwrap().parse().unwrap();
        let [x, y] = [position(&home).x(), position(&home).y()].map(|degrees| degrees / BLOCK);
        let covers = |part: &str| {
            let avenues = part.split("Avenue ").skip(1).map(|rest| {
                rest.split(|it: char| !it.is_ascii_digit()).next().unwrap().parse::<f64>().unwrap()
            });
            let is_between = match avenues.collect::<Vec<_>>()[..] {
                [] => true,
                [one, other] => (one < x) != (other < x),
                _ => panic!("{part}"),
            };
            is_between && !part.contains(if y > street { "south side" } else { "north side" })
        };
        let own = rows.iter().filter(|row| row["street"] == home["map_street"]);
        let found: Vec<_> = own.filter(|row| row["part"].split("; ").any(covers)).collect();
        assert!(
            found.len() == 1 && found[0]["center_id"] == home["center_id"],
            "{found:?} {home:?}"
        );
        checked.insert(&found[0]["part"]);
    }
    assert!(checked.len() > 10, "{checked:?}");
}

#[test]
fn verify_catches_spoiled_blocks_and_borders() {
    let desk = with_a_plan();
    let (blocks, steps) = (desk.read("plan/blocks.geojson"), desk.table("plan/borders.csv"));
    for (field, value) in
        [("center_id", json!("D")), ("people", json!(7)), ("block_id", json!("x"))]
    {
        let mut layer = desk.json("plan/blocks.geojson");
        let is_of_a = |block: &&mut serde_json::Value| {
            block["properties"]["center_id"] == "A" && block["properties"]["people"] == 6.0
        };
        let block = layer["features"].as_array_mut().unwrap().iter_mut().find(is_of_a).unwrap();
        block["properties"][field] = value;
        desk.write("plan/blocks.geojson", &layer.to_string());
        desk.refuses("verify plan", 1, &["blocks"]);
        desk.write("plan/blocks.geojson", &blocks);
    }
    let shared = steps.iter().position(|step| !step["beyond_id"].is_empty()).unwrap();
    let spoilings = BTreeMap::from([
        ("length", "9999"),
        ("beyond_id", ""),
        ("to", "Nowhere"),
        ("along", "Street 99"),
        ("kind", "railway"),
        ("lat", "0.5"),
    ]);
    for (column, value) in spoilings {
        let mut spoiled = steps.clone();
        spoiled[shared].insert(column.to_owned(), value.to_owned());
        desk.write_table("plan/borders.csv", &spoiled);
        desk.refuses("verify plan", 1, &["borders"]);
    }
    desk.write_table("plan/borders.csv", &steps);
    desk.run("verify plan");
}
