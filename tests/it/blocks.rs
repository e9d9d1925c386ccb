//! Zones of street blocks, with the other rules and after changes.

use std::collections::{BTreeMap, BTreeSet};

use geo::{Contains, Point};
use serde_json::json;

use crate::support::{Desk, Row, rectangles};
use crate::town::{self, BLOCK};

/// One person to a house.
pub const ZONES: &str = "zones town.osm.pbf --centers schools.csv --population 864";

pub fn with_a_plan() -> Desk {
    let desk = town::with_houses(true);
    desk.run(&format!("{ZONES} --blocks --out plan"));
    desk
}

pub fn position(row: &Row) -> Point {
    Point::new(row["lon"].parse().unwrap(), row["lat"].parse().unwrap())
}

/// The column and the row of the square between four streets that holds a home.
fn square(home: &Row) -> [i64; 2] {
    [position(home).x(), position(home).y()].map(|degrees| (degrees / BLOCK).floor() as i64)
}

fn centers_by_home(desk: &Desk, run: &str) -> BTreeMap<String, String> {
    let homes = desk.table(&format!("{run}/allotment.csv")).into_iter();
    homes.map(|home| (home["demand_id"].clone(), home["center_id"].clone())).collect()
}

fn moved_homes(desk: &Desk, before: &str, after: &str) -> BTreeSet<String> {
    let (then, now) = (centers_by_home(desk, before), centers_by_home(desk, after));
    then.into_iter().filter(|(id, center)| now[id] != *center).map(|home| home.0).collect()
}

/// Each block has one center, and each zone is one piece with its center and its homes in it.
#[track_caller]
fn assert_made_of_blocks(desk: &Desk, run: &str) {
    let zones = town::zones(desk, run);
    let mut centers = BTreeMap::new();
    for home in desk.table(&format!("{run}/allotment.csv")) {
        let center = &home["center_id"];
        assert_eq!(centers.entry(home["block_id"].clone()).or_insert(center.clone()), center);
        assert!(zones[center].contains(&position(&home)), "{home:?}");
    }
    for center in desk.table(&format!("{run}/centers.csv")) {
        let zone = &zones[&center["center_id"]];
        assert!(zone.0.len() == 1 && zone.contains(&position(&center)), "{center:?}");
    }
    desk.run(&format!("verify {run}"));
}

#[test]
fn no_square_between_four_streets_is_divided() {
    let desk = with_a_plan();
    assert_made_of_blocks(&desk, "plan");
    let homes = desk.table("plan/allotment.csv");
    let pairs: BTreeSet<_> = homes.iter().map(|home| (square(home), &home["block_id"])).collect();
    assert_eq!((homes.len(), pairs.len()), (864, 144));

    desk.run(&format!("{ZONES} --out exact"));
    let (found, best) = (desk.figure("plan", "objective"), desk.figure("exact", "objective"));
    assert_eq!(desk.figure("plan", "lower_bound"), best);
    assert!((desk.figure("plan", "gap") - (found / best - 1.0)).abs() < 1e-5);
    assert!(found < 1.05 * best);

    desk.run("run plan/study.toml --out again --threads 1");
    desk.assert_same_files("plan", "again");
}

#[test]
fn blocks_do_not_show_where_pupils_live() {
    let desk = town::with_houses(true);
    let shapes = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut at = || random.f64() * town::SIDE;
        let pupils: String = (0..200).map(|id| format!("{id},{:.6},{:.6}\n", at(), at())).collect();
        desk.write("pupils.csv", &format!("id,lon,lat\n{pupils}"));
        desk.run("zones town.osm.pbf --centers schools.csv --demand pupils.csv --blocks --out run");
        assert_made_of_blocks(&desk, "run");
        let layer = desk.json("run/blocks.geojson");
        let blocks = layer["features"].as_array().unwrap().iter();
        blocks.map(|block| block["geometry"].clone()).collect::<Vec<_>>()
    };
    assert!(shapes(1) == shapes(2));
}

#[test]
fn two_centers_in_one_block_each_get_a_part_of_it() {
    let desk = town::with_houses(true);
    desk.write("schools.csv", "id,lon,lat,capacity\nW,0.0061,0.0065,450\nE,0.0067,0.0065,450\n");
    desk.run(&format!("{ZONES} --blocks --out plan"));
    assert_made_of_blocks(&desk, "plan");
}

#[test]
fn pins_and_bars_cut_blocks_and_hold() {
    let desk = town::with_houses(true);
    let (pinned, barred) = ([0.0045, 0.003, 0.0065, 0.005], [0.0, 0.0, 0.012, 0.0005]);
    desk.write("pin.geojson", &rectangles([(json!({"center_id": "A"}), pinned)]));
    desk.write("bar.geojson", &rectangles([(json!({"center_id": "B"}), barred)]));
    desk.run(&format!("{ZONES} --blocks --pin pin.geojson --bar bar.geojson --out plan"));
    assert_made_of_blocks(&desk, "plan");
    let homes = desk.table("plan/allotment.csv");
    let centers_in = |[west, south, east, north]: [f64; 4]| {
        let area = geo::Rect::new((west, south), (east, north));
        let inside = homes.iter().filter(|home| area.contains(&position(home)));
        inside.map(|home| home["center_id"].as_str()).collect::<BTreeSet<_>>()
    };
    assert_eq!(centers_in(pinned), ["A"].into());
    assert!(!centers_in(barred).is_empty() && !centers_in(barred).contains("B"));
}

#[test]
fn a_plan_of_blocks_stays_as_it_is_where_nothing_calls_for_a_move() {
    let desk = with_a_plan();
    let today = "--current-zones plan/zones.geojson --move-cost 5";
    desk.run(&format!("{ZONES} --blocks {today} --out same"));
    desk.run("what-if plan --set-capacity A=281 --out larger");
    for run in ["same", "larger"] {
        assert_eq!(moved_homes(&desk, "plan", run), [].into(), "{run}");
        assert_eq!(desk.figure(run, "moved"), 0.0);
        assert_made_of_blocks(&desk, run);
    }
}

#[test]
fn closing_a_center_moves_hardly_more_than_the_exact_plan_does() {
    let desk = with_a_plan();
    let today = "--current-zones plan/zones.geojson --move-cost 2";
    desk.run(&format!("{ZONES} --capacity 300 {today} --out exact"));
    desk.run(&format!("{ZONES} --capacity 300 {today} --blocks --out blocks"));
    for run in ["exact", "blocks"] {
        let larger = "--set-capacity A=310 --set-capacity B=310 --set-capacity C=310";
        desk.run(&format!("what-if {run} --close D {larger} --out {run}"));
    }
    assert_made_of_blocks(&desk, "blocks");
    let moved = |run| desk.figure(run, "moved_from_today");
    assert_eq!(moved_homes(&desk, "plan", "blocks").len() as f64, moved("blocks"));
    assert!(moved("blocks") <= 1.25 * moved("exact"));
}

#[test]
fn a_new_center_draws_the_blocks_that_are_near_it() {
    let desk = with_a_plan();
    desk.write("new.csv", "id,lon,lat,capacity\nE,0.0105,0.0105,280\n");
    desk.run("what-if plan --open new.csv --out opened");
    assert_made_of_blocks(&desk, "opened");
    let homes = desk.table("opened/allotment.csv");
    let corner = homes.iter().filter(|home| square(home).iter().all(|&place| place >= 9));
    assert_eq!(corner.map(|home| home["center_id"].as_str()).collect::<Vec<_>>(), ["E"; 54]);
}

#[test]
fn an_estate_is_cut_out_as_blocks_of_its_own() {
    let desk = with_a_plan();
    let estate = (json!({"id": "estate", "population": 30}), [0.0013, 0.0103, 0.0017, 0.0107]);
    desk.write("estate.geojson", &rectangles([estate]));
    desk.run("what-if plan --add-demand estate.geojson --out built");
    assert_made_of_blocks(&desk, "built");
    let homes = desk.table("built/allotment.csv");
    let blocks = |is_new: bool| -> BTreeSet<_> {
        let own = homes.iter().filter(|home| home["demand_id"].starts_with("estate") == is_new);
        own.map(|home| &home["block_id"]).collect()
    };
    assert!(!blocks(true).is_empty() && blocks(true).is_disjoint(&blocks(false)));
}

#[test]
fn assigning_moves_what_it_names_and_nothing_else() {
    let desk = with_a_plan();
    let homes = desk.table("plan/allotment.csv");
    let block = &homes.iter().find(|home| square(home) == [0, 0]).unwrap()["block_id"];
    let named = homes.iter().filter(|home| home["block_id"] == *block);
    let named: BTreeSet<_> = named.map(|home| home["demand_id"].clone()).collect();
    let said = desk.run(&format!("what-if plan --assign {block}=D --out hand"));
    assert_eq!(moved_homes(&desk, "plan", "hand"), named);
    assert!(said.contains("could not be joined"), "{said}");
    assert_eq!(desk.figure("hand", "lower_bound"), desk.figure("plan", "lower_bound"));
    assert!(desk.figure("hand", "gap") > desk.figure("plan", "gap"));
    desk.run("verify hand");
    desk.run("run hand/study.toml --out again");
    assert_eq!(moved_homes(&desk, "hand", "again"), [].into());

    desk.run("what-if hand --close B --out later");
    let later = centers_by_home(&desk, "later");
    assert!(named.iter().all(|home| later[home] == "D"));

    let home = named.first().unwrap();
    desk.refuses(&format!("what-if plan --assign {home}=D --out no"), 1, &[block, "instead"]);
    desk.refuses(&format!("what-if plan --assign {block}=Z --out no"), 1, &["Z"]);
    desk.refuses(&format!("what-if plan --assign {block}=D --close A --out no"), 2, &["--assign"]);
}

#[test]
fn assigning_a_point_of_an_exact_plan_states_the_gap() {
    let desk = Desk::new();
    desk.write("centers.csv", "id,capacity\nX,5\nY,5\n");
    desk.write("costs.csv", "demand_id,X,Y\np,1,4\nq,3,2\n");
    desk.run("solve --costs costs.csv --centers centers.csv --out plan");
    desk.run("what-if plan --assign p=Y --out hand");
    let figures = ["objective", "lower_bound", "gap", "moved"].map(|it| desk.figure("hand", it));
    assert_eq!(figures, [6.0, 3.0, 1.0, 1.0]);
    assert_eq!(desk.json("hand/summary.json")["optimal"], false);
    desk.run("verify hand");

    desk.run("what-if plan --set-capacity Y=1 --penalty hard --out full");
    desk.refuses("what-if full --assign p=Y --out no", 1, &["hard limit of 1"]);
}

#[test]
fn chosen_sites_get_zones_of_blocks() {
    let desk = town::with_houses(true);
    desk.write("sites.csv", "id,lon,lat,capacity\nN,0.0105,0.0105,280\nS,0.0035,0.0035,280\n");
    let sites = ZONES.replacen("zones", "sites", 1);
    desk.run(&format!("{sites} --candidates sites.csv --open 1 --blocks --out new"));
    assert_made_of_blocks(&desk, "new");
    assert!(town::zones(&desk, "new").keys().eq(["A", "B", "C", "D", "N"]));
}

#[test]
fn blocks_are_refused_by_name_where_they_cannot_hold() {
    let desk = with_a_plan();
    desk.refuses("what-if plan --contiguous=false --out no", 2, &["--blocks", "--contiguous"]);
    desk.refuses(&format!("{ZONES} --border-cost 1 --out no"), 2, &["--border-cost", "--blocks"]);
}
