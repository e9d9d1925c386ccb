//! Moves are counted from today, and borders move only for people.

use geo::{Area, BooleanOps, Rect};
use serde_json::json;

use crate::support::{Desk, milli};
use crate::town;

const SOLVE: &str = "solve --costs costs.csv --centers centers.csv --demand people.csv";

fn villages(people: &str) -> Desk {
    let desk = Desk::new();
    desk.write("centers.csv", "id,capacity\nA,99\nB,99\nC,99\n");
    desk.write("costs.csv", "id,A,B,C\na,1,2,3\nb,5,1,2\nc,5,4,1\n");
    desk.write("people.csv", people);
    desk
}

fn flows(desk: &Desk, run: &str) -> Vec<String> {
    let rows = desk.table(&format!("{run}/flows.csv"));
    rows.iter()
        .map(|row| {
            format!("{}>{} {}", row["from_id"], row["center_id"], milli(&row["amount"]) / 1000)
        })
        .collect()
}

#[test]
fn a_chain_of_what_ifs_counts_from_its_first_run() {
    let desk = villages("id,population\na,10\nb,20\nc,40\n");
    desk.run(&format!("{SOLVE} --out first"));
    desk.run("what-if first --close A --out one");
    desk.run("what-if one --close B --out two");
    desk.run("what-if two --set-capacity C=50 --out three");
    desk.run("run three/study.toml --out again");
    for (run, moved) in [("two", 30.0), ("three", 0.0), ("again", 0.0)] {
        desk.run(&format!("verify {run}"));
        assert_eq!(
            [desk.figure(run, "moved"), desk.figure(run, "moved_from_today")],
            [moved, 30.0]
        );
        assert_eq!(flows(&desk, run), ["A>C 10", "B>C 20"]);
    }
    desk.replace("three/flows.csv", "A,C,10", "A,C,11");
    desk.refuses("verify three", 1, &["flows.csv"]);
}

#[test]
fn people_whose_center_is_not_listed_count_as_moved() {
    let desk = villages("id,population,current_center\na,10,gone\nb,20,B\nc,40,C\n");
    desk.run(&format!("{SOLVE} --move-cost 5 --out run"));
    desk.run("verify run");
    assert_eq!([desk.figure("run", "moved"), desk.figure("run", "move_cost")], [10.0, 0.0]);
    assert_eq!(flows(&desk, "run"), ["gone>A 10"]);
    let closed = desk.table("run/changes.csv").pop().unwrap();
    assert_eq!([&closed["status"], &closed["load_before"]], ["closed", "10.000"]);
}

#[test]
fn where_nobody_moves_the_borders_stay() {
    let desk = town::with_schools();
    desk.write("homes.csv", "lon,lat,population\n0.001,0.001,9\n0.002,0.011,9\n0.011,0.003,9\n");
    let strips =
        [(json!({"center_id": "W"}), 0.0, 0.0087), (json!({"center_id": "E"}), 0.0087, 0.012)];
    town::write_strips(&desk, "today.geojson", strips);
    for rule in ["", "--contiguous"] {
        desk.run(&format!("zones town.osm.pbf --centers schools.csv --demand homes.csv --current-zones today.geojson --boundary today.geojson {rule} --out run"));
        desk.run("verify run");
        assert_eq!(desk.figure("run", "moved"), 0.0);
        let today = Rect::new((0.0, -0.0005), (0.0087, 0.0125)).to_polygon();
        let changed = town::zones(&desk, "run")["W"].xor(&today).unsigned_area();
        assert!(changed < 0.001 * today.unsigned_area(), "{rule}: {changed}");
    }
}
