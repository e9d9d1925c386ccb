//! `verify` on plans that someone has edited.

use crate::solve::{SOLVE, two_villages};
use crate::support::{Desk, milli};

fn solved(flags: &str) -> Desk {
    let desk = two_villages();
    desk.run(&format!("{SOLVE} {flags} --out run"));
    desk
}

fn allot(desk: &Desk, rows: &str) {
    desk.write("run/allotment.csv", &format!("demand_id,center_id,amount,cost\n{rows}"));
}

#[test]
fn a_worse_plan_whose_totals_match_gets_an_improving_loop() {
    let desk = solved("");
    allot(&desk, "north,A,29,5\nnorth,B,1,20\nsouth,A,11,10\nsouth,B,9,12\n");
    let mut summary = desk.json("run/summary.json");
    for name in ["objective", "travel_cost", "lower_bound"] {
        summary[name] = 383.into();
    }
    (summary["mean_cost"], summary["max_cost"]) = (7.66.into(), 20.into());
    desk.write("run/summary.json", &summary.to_string());
    let moves = [
        "Move 1 person at north from Birch (B)",
        "Move 1 person at south from Ash (A)",
        "saves 13",
    ];
    desk.refuses(
        "verify run",
        1,
        &[&moves[..], &["ok    centers.csv and summary.json add up"]].concat(),
    );
}

#[test]
fn an_altered_price_breaks_the_proof() {
    let desk = solved("");
    let mut centers = desk.table("run/centers.csv");
    centers[0].insert("price".into(), "2.001".into());
    desk.write_table("run/centers.csv", &centers);
    desk.refuses("verify run", 1, &["do not prove it", "south"]);
}

#[test]
fn each_broken_limit_is_named() {
    let desk = two_villages();
    desk.write("centers.csv", "id,name,capacity,min_load\nA,Ash,40,\nB,Birch,40,10\n");
    desk.run(&format!("{SOLVE} --penalty hard --max-cost 15 --out run"));
    for (rows, phrase) in [
        ("north,A,30,5\nsouth,A,20,10\n", "over its hard limit of 40"),
        ("north,A,20,5\nnorth,B,10,20\nsouth,A,20,10\n", "over the limit of 15"),
        ("north,A,30,5\nsouth,A,10,10\nsouth,B,9,12\nsouth,,1,\n", "under its min_load of 10"),
        ("north,A,30,5\nsouth,B,10,12\n", "south has 20 people"),
        ("north,A,30,4\nsouth,A,10,10\nsouth,B,10,12\n", "costs 5.000, not 4.000"),
        ("north,A,29,5\nnorth,,1,\nsouth,A,10,10\nsouth,B,10,12\n", "serves 1 person more"),
        ("west,A,30,5\n", "inputs lack: west"),
    ] {
        allot(&desk, rows);
        desk.refuses("verify run", 1, &[phrase]);
    }
}

#[test]
fn edited_totals_and_capacities_are_noticed() {
    let desk = solved("");
    desk.replace("run/summary.json", "370", "360");
    desk.refuses("verify run", 1, &["objective is 370, not 360"]);
    desk.replace("run/centers.csv", "40.000,30", "45.000,30");
    desk.refuses("verify run", 1, &["capacity 45"]);
}

#[test]
fn a_home_sent_to_a_worse_school_is_found_without_a_matrix() {
    let desk = Desk::on_the_island();
    desk.run("zones map.pbf --centers schools.csv --demand homes.csv --cost-source network --write-costs --out run");
    desk.run("verify run");
    let (mut shares, costs) = (desk.table("run/allotment.csv"), desk.table("run/costs.csv"));
    let own = costs.iter().filter(|pair| pair["demand_id"] == "h0");
    let worst = own.max_by_key(|pair| milli(&pair["cost"])).unwrap();
    shares[0].extend(worst.clone());
    desk.write_table("run/allotment.csv", &shares);
    desk.refuses("verify run", 1, &["ok    All", "not optimal", "at h0 from"]);
}
