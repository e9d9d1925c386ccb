//! What a choice of sites claims is true, under every rule.

use crate::support::Desk;
use crate::town;

const SITES: &str =
    "sites --costs costs.csv --candidates candidates.csv --demand people.csv --out run";

fn desk(candidates: &str, costs: &str, people: &str) -> Desk {
    let desk = Desk::new();
    desk.write("candidates.csv", candidates);
    desk.write("costs.csv", costs);
    desk.write("people.csv", people);
    desk
}

#[test]
fn whole_points_that_serve_fewer_have_a_true_bound_and_own_up() {
    let costs = "id,P,Q\na,1,2\nb,1,2\n";
    let desk =
        desk("id,capacity,penalty\nP,10,hard\nQ,10,hard\n", costs, "id,population\na,6\nb,6\n");
    let said = desk.run(&format!("{SITES} --open 1 --whole"));
    desk.run("verify run");
    let sites = &desk.json("run/summary.json")["sites"];
    assert!(sites["lower_bound"].as_f64() <= Some(6.0) && sites["optimal"] == false);
    assert!(!said.contains("choice of sites is proven optimal"));
    assert!(desk.run(&format!("{SITES} --serve 80% --whole")).contains("does not meet --serve"));
    desk.run("verify run");
}

#[test]
fn sites_are_chosen_for_whole_points() {
    // Split, `a` fills P and spills into Q, for 8 + 2 × 2 + 1. Whole, it fits only R.
    let sites = "id,capacity,penalty,build_cost\nP,8,hard,1\nQ,3,hard,1\nR,10,hard,1\n";
    let desk = desk(sites, "id,P,Q,R\na,1,2,2\nb,9,1,9\n", "id,population\na,10\nb,1\n");
    for (rule, opened, objective) in [
        ("--open 2", ["P", "Q"], 13.0),
        ("--open 2 --whole", ["Q", "R"], 21.0),
        ("--budget 2 --whole", ["Q", "R"], 21.0),
    ] {
        desk.run(&format!("{SITES} {rule}"));
        desk.run("verify run");
        let sites = &desk.json("run/summary.json")["sites"];
        assert_eq!(sites["opened"], serde_json::json!(opened));
        assert_eq!([&sites["objective"], &sites["lower_bound"]], [objective; 2]);
    }
}

#[test]
fn a_share_to_serve_counts_only_people_with_a_place_unless_there_is_a_penalty() {
    let desk = desk("id,capacity\nP,4\nQ,4\nR,4\n", "id,P,Q,R\na,1,2,3\n", "id,population\na,10\n");
    desk.run(&format!("{SITES} --serve 60%"));
    desk.run("verify run");
    assert_eq!(
        ["capacity", "served", "overload"].map(|key| desk.figure("run", key)),
        [8.0, 8.0, 0.0]
    );
    desk.run(&format!("{SITES} --serve 60% --penalty 5"));
    assert_eq!(desk.figure("run", "capacity"), 4.0);
}

#[test]
fn an_extension_of_a_center_that_closes_saves_nothing() {
    let desk = desk(
        "id,capacity,site\nX,1,B\n",
        "id,A,B\na,1,10\nb,10,1\n",
        "id,population\na,100\nb,50\n",
    );
    desk.write("centers.csv", "id,capacity\nA,200\nB,200\n");
    desk.run(&format!("{SITES} --centers centers.csv --close 1"));
    assert_eq!(desk.table("run/sites.csv").pop().unwrap()["saving"], "");
}

#[test]
fn candidates_with_a_column_that_would_be_ignored_are_refused() {
    let desk = town::with_schools();
    let sites =
        "sites town.osm.pbf --centers schools.csv --candidates plots.csv --open 1 --out run";
    desk.write("plots.csv", "id,lon,lat,capacity,keep\nold,0.006,0.001,9,yes\n");
    desk.refuses(sites, 1, &["line 2", "`keep` counts only in --centers"]);
    desk.write("plots.csv", "id,lon,lat,capacity,site\nyard,0.011,0.001,9,W\n");
    desk.refuses(sites, 1, &["line 2", "extension of W"]);
}

#[test]
fn each_step_of_the_curve_is_a_share_of_the_cost_before_it() {
    let desk = town::with_schools();
    desk.run("sites town.osm.pbf --centers schools.csv --population 2000 --open 1..2 --candidate-count 9 --out run");
    let report = desk.read("run/report.html");
    for step in desk.table("run/site-curve.csv") {
        let [cost, saving] =
            ["objective", "saving"].map(|column| step[column].parse::<f64>().unwrap());
        let share = format!("({:.0}%)</td>", 100.0 * saving / (cost + saving));
        assert!(report.contains(&share), "{share}");
    }
    assert!(!report.contains(" h ("));
}

#[test]
fn other_sites_are_tried_if_whole_points_cannot_meet_a_minimum_load() {
    let desk = Desk::new();
    // Only half of the one village fits into the nearer site.
    desk.write(
        "sites.csv",
        "id,capacity,penalty,min_load\nnear,5,hard,2\nfar,4,hard,\nlarge,10,hard,\n",
    );
    desk.write("people.csv", "id,population\nvillage,10\n");
    desk.write("costs.csv", "demand_id,near,far,large\nvillage,1,9,3\n");
    desk.run("sites --costs costs.csv --candidates sites.csv --demand people.csv --open 2 --whole --out run");
    assert_eq!([desk.figure("run", "served"), desk.figure("run", "objective")], [10.0, 30.0]);
    let sites = &desk.json("run/summary.json")["sites"];
    assert!(sites["optimal"] == false && sites["lower_bound"].as_f64() <= Some(30.0), "{sites}");
    desk.run("verify run");
}
