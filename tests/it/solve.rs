//! `solve`, on cost files small enough to work out by hand.

use crate::support::{Desk, milli};

pub const SOLVE: &str = "solve --costs costs.csv --centers centers.csv --demand demand.csv";

/// Both villages are nearest to A, which has ten places too few. North loses 15 by going to B, and
/// south loses 2. So ten of south go: 30 × 5 + 10 × 10 + 10 × 12 = 370.
pub fn two_villages() -> Desk {
    let desk = Desk::new();
    desk.write(
        "costs.csv",
        "demand_id,center_id,cost\nnorth,A,5\nnorth,B,20\nsouth,A,10\nsouth,B,12\n",
    );
    desk.write("centers.csv", "id,name,capacity,penalty\nA,Ash,40,30\nB,Birch,40,30\n");
    desk.write("demand.csv", "id,population\nnorth,30\nsouth,20\n");
    desk
}

#[test]
fn either_algorithm_finds_the_plan_and_its_prices() {
    let desk = two_villages();
    for algorithm in ["priced", "paper"] {
        desk.run(&format!("{SOLVE} --algorithm {algorithm} --out run"));
        assert_eq!(desk.figure("run", "objective"), 370.0);
        let prices: Vec<_> =
            desk.table("run/centers.csv").iter().map(|row| row["price"].clone()).collect();
        assert_eq!(prices, ["2.000", "0.000"]);
        assert!(!desk.path("run/report.html").exists());
        desk.run("verify run");
    }
}

#[test]
fn wide_and_renamed_cost_files_give_the_same_plan() {
    let desk = two_villages();
    desk.write("costs.csv", "village;A;B\nnorth;5;20\nsouth;10;12\n");
    desk.run(&format!("{SOLVE} --out wide"));
    desk.write("costs.csv", "p,q,r\nA,north,5\nB,north,20\nA,south,10\nB,south,12\n");
    desk.refuses(&format!("{SOLVE} --out named"), 1, &["costs.csv", "--column"]);
    let flags = "--column costs.demand_id=q --column costs.center_id=p --column costs.cost=r";
    desk.run(&format!("{SOLVE} {flags} --out named"));
    assert_eq!(["wide", "named"].map(|run| desk.figure(run, "objective")), [370.0; 2]);
}

#[test]
fn each_kind_of_penalty_is_charged_as_documented() {
    let desk = two_villages();
    desk.write("centers.csv", "id,capacity\nA,40\nB,0\n");
    desk.replace("costs.csv", "north,B,20\n", "");
    desk.replace("costs.csv", "south,B,12\n", "");
    let all_travel = 30.0 * 5.0 + 20.0 * 10.0;
    for (flags, objective, unserved) in [
        ("--penalty 3", all_travel + 30.0, 0.0),
        ("--penalty 3 --penalty-step 2", all_travel + 30.0 + 2.0 * 45.0, 0.0),
        ("--penalty 0:1|4:10|7:hard", all_travel - 30.0 + 4.0 + 30.0, 3.0),
        ("--penalty hard", all_travel - 100.0, 10.0),
    ] {
        desk.run(&format!("{SOLVE} {flags} --out run"));
        let found = ["objective", "unserved"].map(|name| desk.figure("run", name));
        assert_eq!(found, [objective, unserved], "{flags}");
    }
}

#[test]
fn the_default_step_is_gentler_for_larger_centers() {
    let desk = two_villages();
    desk.write("centers.csv", "id\nA\nB\n");
    for (people, step) in [(50, "0.021"), (5000, "0.002")] {
        desk.run(&format!("{SOLVE} --population {people} --capacity equal --out run"));
        let center = &desk.table("run/centers.csv")[0];
        assert_eq!((milli(&center["penalty"]), center["penalty_step"].as_str()), (21_000, step));
    }
}

#[test]
fn the_paper_refuses_fractions_and_hours_of_work() {
    let desk = two_villages();
    let paper = format!("{SOLVE} --algorithm paper --out run");
    desk.refuses(&format!("{paper} --population 1000000000"), 1, &["--algorithm priced"]);
    desk.replace("demand.csv", "30", "30.5");
    desk.refuses(&paper, 1, &["north", "30.5", "whole"]);
}

#[test]
fn awkward_ids_survive_a_round_trip() {
    let desk = two_villages();
    for file in ["costs.csv", "centers.csv"] {
        desk.replace(file, "A,", "=SUM(A1),");
        desk.replace(file, "B,", "007,");
    }
    desk.run(&format!("{SOLVE} --out run"));
    let ids: Vec<_> =
        desk.table("run/centers.csv").iter().map(|row| row["center_id"].clone()).collect();
    assert_eq!(ids, ["'=SUM(A1)", "007"]);
    desk.run("verify run");
    let own = "solve --costs costs.csv --centers run/centers.csv --demand demand.csv --penalty 1 --out own";
    assert!(desk.run(own).contains("--penalty changes nothing"));
    assert_eq!(desk.figure("own", "objective"), 370.0);
    desk.run("what-if run --set-capacity =SUM(A1)=50 --out more");
    assert_eq!(["objective", "moved"].map(|name| desk.figure("more", name)), [350.0, 10.0]);
}
