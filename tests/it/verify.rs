//! `verify` on plans that someone has edited.

use crate::sketch::{At, ROAD, Sketch, write_points};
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
    summary["mean_cost"] = 7.66.into();
    summary["max_cost"] = 20.into();
    desk.write("run/summary.json", &summary.to_string());
    let mut centers = desk.table("run/centers.csv");
    for (center, trips) in centers.iter_mut().zip([["6.375", "10", "10"], ["12.8", "12", "20"]]) {
        center.extend(
            ["mean_cost", "p90_cost", "max_cost"]
                .map(String::from)
                .into_iter()
                .zip(trips.map(String::from)),
        );
    }
    desk.write_table("run/centers.csv", &centers);
    let moves = [
        "Move 1 person at north from Birch (B)",
        "Move 1 person at south from Ash (A)",
        "saves 13",
    ];
    desk.refuses("verify run", 1, &moves);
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
    desk.replace("run/centers.csv", "6.250", "3.000");
    desk.refuses("verify run", 1, &["mean_cost of A is 6.25, not 3.000"]);
    desk.replace("run/centers.csv", "40.000,30", "45.000,30");
    desk.refuses("verify run", 1, &["capacity 45"]);
}

#[test]
fn zones_of_another_plan_are_noticed() {
    let desk = Desk::on_the_island();
    let job = "zones map.pbf --centers schools.csv --demand homes.csv";
    desk.run(&format!("{job} --penalty hard --out run"));
    desk.run(&format!("{job} --penalty 0 --out nearest"));
    desk.write("run/zones.geojson", &desk.read("nearest/zones.geojson"));
    desk.refuses("verify run", 1, &["outside the zone of its center"]);
}

#[test]
fn odd_but_unedited_runs_are_verified() {
    let desk = Desk::on_the_island();
    desk.write("twins.csv", "id,lon,lat,capacity\na,-1.293,50.7005,320\nb,-1.293,50.7005,320\n");
    desk.write("stack.csv", "lon,lat,pop\n-1.29,50.7,320\n-1.29,50.7,320\n-1.28,50.7,900\n");
    for flags in [
        "--demand homes.csv --contiguous --max-cost 1s",
        "--demand stack.csv --penalty hard",
        "--demand stack.csv --penalty hard --whole --population 9000",
        "--demand homes.csv --contiguous",
    ] {
        desk.run(&format!("zones map.pbf --centers twins.csv {flags} --out run"));
        desk.run("verify run");
        assert!(desk.figure("run", "lower_bound") >= 0.0, "{flags}");
    }
    assert!(desk.table("run/centers.csv").iter().all(|center| milli(&center["load"]) > 0));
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

#[test]
fn a_carried_column_with_decimal_commas_does_not_confuse_a_runs_own_numbers() {
    let desk = crate::solve::two_villages();
    desk.write("costs.csv", "demand_id,center_id,cost\np,A,1.5\nq,A,2\n");
    desk.write("centers.csv", "id,capacity\nA,9\n");
    desk.write("demand.csv", "id;population;area\np;3;1,5\nq;4;2,25\n");
    desk.run("solve --costs costs.csv --centers centers.csv --demand demand.csv --out run");
    desk.run("verify run");
}

#[test]
fn a_run_with_equally_near_centers_is_verified() {
    let desk = Desk::new();
    let street =
        |at: i64| [0, 1].map(|axis| (0..9).map(move |it| [[200 * it, at], [at, 200 * it]][axis]));
    let streets = (0..9).flat_map(|it| street(200 * it)).map(Vec::from_iter);
    streets.fold(Sketch::default(), |map, street| map.way(ROAD, &street)).save(&desk);
    let junctions: Vec<At> = (0..81).map(|it| [200 * (it % 9), 200 * (it / 9)]).collect();
    write_points(&desk, "homes.csv", "population", &junctions);
    write_points(&desk, "centers.csv", "capacity", &[60, 20, 24, 56, 40].map(|it| junctions[it]));
    for form in ["matrix", "network"] {
        for limit in ["", "--max-cost 8"] {
            let study = "map.pbf --centers centers.csv --demand homes.csv";
            desk.run(&format!("zones {study} {limit} --cost-source {form} --out run"));
            assert!(desk.run("verify run").contains("The run is verified"), "{form} {limit}");
        }
    }
}
