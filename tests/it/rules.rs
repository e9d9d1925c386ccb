//! The planning rules, from flags to files.

use std::collections::BTreeSet;

use serde_json::json;

use crate::solve::{SOLVE, two_villages};
use crate::support::{Desk, milli, rectangles};

const JOB: &str = "zones map.pbf --centers schools.csv --demand homes.csv";
const NEWPORT: [f64; 4] = [-1.31, 50.69, -1.28, 50.71];
const RYDE: [f64; 4] = [-1.18, 50.71, -1.15, 50.73];

#[test]
fn matrix_and_network_agree_under_all_exact_rules_at_once() {
    let desk = Desk::on_the_island();
    desk.run(&format!("{JOB} --penalty 0 --out today"));
    desk.write(
        "pin.geojson",
        &rectangles([(json!({"center_id": "04"}), [-1.31, 50.702, -1.28, 50.71])]),
    );
    desk.write(
        "bar.geojson",
        &rectangles([(json!({"center_id": "02|04"}), [-1.18, 50.71, -1.164, 50.73])]),
    );
    let mut schools = desk.table("schools.csv");
    for (school, least) in schools.iter_mut().zip(["0", "0", "0", "230"]) {
        school.insert("min_load".into(), least.into());
    }
    desk.write_table("schools.csv", &schools);
    let rules = "--current-zones today/zones.geojson --move-cost 3 --pin pin.geojson --bar bar.geojson \
                 --max-cost 130 --penalty 0:10|5:hard";
    for form in ["matrix", "network"] {
        desk.run(&format!("{JOB} {rules} --cost-source {form} --out {form}"));
    }
    for name in ["objective", "served"] {
        assert_eq!(desk.figure("matrix", name), desk.figure("network", name));
    }
    let shares = desk.table("network/allotment.csv");
    for share in shares.iter().filter(|share| !share["center_id"].is_empty()) {
        let (lon, lat) =
            (share["lon"].parse::<f64>().unwrap(), share["lat"].parse::<f64>().unwrap());
        assert!(milli(&share["cost"]) <= 130_000);
        assert!(!(lon < -1.28 && (50.702..50.71).contains(&lat)) || share["center_id"] == "04");
        assert!(!(lat > 50.71 && (-1.18..-1.164).contains(&lon)) || share["center_id"] != "02");
    }
    assert!(milli(&desk.table("network/centers.csv")[3]["load"]) >= 230_000);
    desk.run("what-if network --set-capacity 01=200 --out more");
    desk.run("verify more");
    assert!(desk.figure("more", "max_cost") <= 130.0);
}

#[test]
fn each_unserved_share_has_its_reason() {
    let desk = two_villages();
    desk.write("costs.csv", "id,A,B\nnear,1,\nfull,2,\nfar,50,60\ncut,,\nbanned,1,1\n");
    desk.write(
        "demand.csv",
        "id,population,barred_centers\nnear,40,\nfull,1,\nfar,1,\ncut,1,\nbanned,1,A|B\n",
    );
    desk.replace("centers.csv", ",30", ",hard");
    desk.run(&format!("{SOLVE} --max-cost 10 --out run"));
    let reasons: Vec<_> =
        desk.table("run/allotment.csv").iter().map(|row| row["reason"].clone()).collect();
    assert_eq!(reasons, ["", "all full", "too far", "no route", "barred from every center"]);
}

#[test]
fn a_minimum_that_cannot_be_met_says_who_is_short() {
    let desk = two_villages();
    desk.write("centers.csv", "id,name,capacity,min_load\nA,Ash,40,0\nB,Birch,40,27\n");
    desk.refuses(&format!("{SOLVE} --max-cost 15 --out run"), 1, &["Birch (B) is 7 short"]);
}

#[test]
fn the_trade_off_curve_holds_the_optimum_at_each_move_cost() {
    let desk = two_villages();
    desk.write("demand.csv", "id,population,current_center\nnorth,30,A\nsouth,20,A\n");
    desk.run(&format!("{SOLVE} --trade-off 0,27,29 --move-cost 5 --out run"));
    // Each of ten moves saves a penalty of 30, and adds 2 of travel.
    let curve = desk.table("run/trade-off.csv");
    let column = |name: &str| curve.iter().map(|row| milli(&row[name]) / 1000).collect::<Vec<_>>();
    assert_eq!(
        [column("moved"), column("overload"), column("travel_cost")],
        [[10, 10, 0], [0, 0, 10], [370, 370, 350]]
    );
    assert_eq!(["objective", "moved"].map(|name| desk.figure("run", name)), [420.0, 10.0]);
    assert_eq!(desk.json("run/summary.json")["current"]["objective"], 650.0);
}

#[test]
fn a_runs_own_zones_move_almost_nobody() {
    let desk = Desk::on_the_island();
    let job = "zones map.pbf --centers schools.csv --population 700";
    desk.run(&format!("{job} --out today"));
    desk.run(&format!("{job} --current-zones today/zones.geojson --move-cost 1 --out next"));
    assert!(desk.figure("next", "moved") < 0.005 * 700.0);
}

#[test]
fn whole_blocks_cost_the_mean_of_their_homes_and_state_their_gap() {
    let desk = Desk::on_the_island();
    let blocks = [("newport", 170, NEWPORT), ("ryde", 100, RYDE)];
    desk.write(
        "blocks.geojson",
        &rectangles(blocks.map(|(id, pop, at)| (json!({"id": id, "pop": pop}), at))),
    );
    let job = "zones map.pbf --centers schools.csv --demand blocks.geojson --write-costs";
    desk.run(&format!("{job} --penalty hard --whole --out whole"));
    let shares = desk.table("whole/areas.csv");
    let seats: Vec<_> = shares.iter().map(|row| [&row["area_id"], &row["center_id"]]).collect();
    assert_eq!(seats, [["newport", "04"], ["ryde", "02"]]);
    assert_eq!(desk.json("whole/summary.json")["optimal"], false);
    assert!(desk.figure("whole", "lower_bound") < desk.figure("whole", "objective"));

    assert!(desk.run("verify whole").contains("This one costs"));

    desk.run(&format!("{job} --penalty 0 --out homes"));
    let mean = milli(&desk.table("homes/centers.csv")[1]["mean_cost"]);
    assert!((mean - milli(&shares[1]["cost"])).abs() <= 1);
}

#[test]
fn contiguous_zones_are_one_piece_each() {
    let desk = Desk::on_the_island();
    desk.run("zones map.pbf --centers schools.csv --population 720 --boundary boundary.geojson --contiguous --out run");
    let text = desk.run("verify run");
    assert!(text.contains("each zone is one piece that holds its center"), "{text}");
    let shares = desk.table("run/allotment.csv");
    assert_eq!(
        shares.iter().map(|row| &row["demand_id"]).collect::<BTreeSet<_>>().len(),
        shares.len()
    );
}

#[test]
fn groups_are_summed_per_center() {
    let desk = two_villages();
    desk.write("demand.csv", "id,population,young\nnorth,30,3\nsouth,20,8\n");
    desk.run(&format!("{SOLVE} --group young --out run"));
    let groups = desk.table("run/groups.csv");
    let figures: Vec<_> = groups
        .iter()
        .map(|row| ["amount", "mean_cost", "p90_cost"].map(|name| &row[name]))
        .collect();
    assert_eq!(figures, [["7.000", "7.857", "10.000"], ["4.000", "12.000", "12.000"]]);
}
