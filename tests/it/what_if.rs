//! `what-if`, held to fresh runs on edited inputs.

use std::collections::BTreeMap;

use crate::solve::{SOLVE, two_villages};
use crate::support::{Desk, milli};

const JOB: &str = "zones map.pbf --centers schools.csv --demand homes.csv --penalty 90";

/// People by demand id and center id.
fn seats(desk: &Desk, run: &str) -> BTreeMap<(String, String), i64> {
    let shares = desk.table(&format!("{run}/allotment.csv")).into_iter();
    shares
        .map(|row| ((row["demand_id"].clone(), row["center_id"].clone()), milli(&row["amount"])))
        .collect()
}

#[test]
fn a_chain_of_every_change_matches_fresh_runs() {
    let desk = Desk::on_the_island();
    desk.run(&format!("{JOB} --out step0"));
    desk.write("new.csv", "id,name,lon,lat,capacity\n05,Wootton,-1.2400,50.7250,80\n");
    desk.write("estate.csv", "id,lon,lat,population\nestate,-1.2800,50.7050,60\n");
    let (mut schools, mut homes) = (desk.table("schools.csv"), desk.table("homes.csv"));
    schools.iter_mut().for_each(|school| _ = school.insert("penalty".into(), "90".into()));
    homes.iter_mut().for_each(|home| _ = home.remove("young"));
    let changes = [
        "--set-capacity 01=120",
        "--set-penalty 03=hard",
        "--open new.csv",
        "--add-demand estate.csv",
        "--remove-demand h0",
        "--close 02",
    ];
    for (step, change) in changes.into_iter().enumerate() {
        match step {
            0 => _ = schools[0].insert("capacity".into(), "120".into()),
            1 => _ = schools[2].insert("penalty".into(), "hard".into()),
            2 => {
                schools.extend(desk.table("new.csv"));
                schools[4].insert("penalty".into(), "90".into());
            }
            3 => homes.extend(desk.table("estate.csv")),
            4 => _ = homes.remove(0),
            _ => _ = schools.remove(1),
        }
        desk.write_table("schools2.csv", &schools);
        desk.write_table("homes2.csv", &homes);
        desk.run("zones map.pbf --centers schools2.csv --demand homes2.csv --out fresh");
        let (before, after) = (format!("step{step}"), format!("step{}", step + 1));
        desk.run(&format!("what-if {before} {change} --out {after}"));
        assert_eq!(desk.figure(&after, "objective"), desk.figure("fresh", "objective"), "{change}");
        assert_ne!(desk.figure(&after, "objective"), desk.figure(&before, "objective"), "{change}");
    }
    desk.run("verify step6");
    desk.run("run step6/study.toml --out again");
    desk.assert_same_files("step6", "again");
    let color = |run: &str| desk.table(&format!("{run}/centers.csv"))[0]["color"].clone();
    assert_eq!(color("step0"), color("step6"));

    let (before, after) = (seats(&desk, "step5"), seats(&desk, "step6"));
    let left: i64 =
        before.iter().map(|(seat, had)| (had - after.get(seat).unwrap_or(&0)).max(0)).sum();
    assert_eq!(milli(&desk.figure("step6", "moved").to_string()), left);
    let moves = desk.json("step6/moved.geojson");
    let amounts = moves["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["properties"]["amount"].to_string());
    assert_eq!(amounts.map(|amount| milli(&amount)).sum::<i64>(), left);
    let closed =
        desk.table("step6/changes.csv").into_iter().filter(|row| row["status"] == "closed");
    assert_eq!(closed.map(|row| row["center_id"].clone()).collect::<Vec<_>>(), ["02"]);
}

#[test]
fn nobody_moves_between_equally_good_centers() {
    let desk = two_villages();
    desk.write("costs.csv", "id,A,B\nnorth,5,5\nsouth,5,5\n");
    desk.run(&format!("{SOLVE} --out run"));
    desk.run("what-if run --set-capacity A=100 --set-capacity B=100 --out roomy");
    assert_eq!(seats(&desk, "roomy"), seats(&desk, "run"));
}

#[test]
fn after_a_search_each_move_must_pay_for_itself() {
    let desk = Desk::on_the_island();
    for rule in ["--whole", "--contiguous"] {
        desk.run(&format!("{JOB} --population 720.5 {rule} --out run"));
        desk.run("what-if run --set-capacity 01=150 --out same");
        let saving = desk.figure("run", "objective") - desk.figure("same", "objective");
        let moved = desk.figure("same", "moved");
        assert!(saving >= moved * desk.figure("run", "mean_cost") / 22.0, "{rule}: {saving}");
        assert!(moved < 0.02 * 720.0, "{rule}: {moved}");
        desk.run("verify same");
    }
}

#[test]
fn added_demand_may_name_its_people_as_the_run_does() {
    let desk = two_villages();
    desk.write("demand.csv", "id,kids\nnorth,30\n");
    desk.run(&format!("{SOLVE} --demand-column kids --out run"));
    for header in ["kids", "population"] {
        desk.write("more.csv", &format!("id,{header}\nsouth,20\n"));
        desk.run("what-if run --add-demand more.csv --out more");
        assert_eq!(desk.figure("more", "objective"), 370.0);
    }
}

#[test]
fn unknown_ids_and_changed_inputs_are_named() {
    let desk = two_villages();
    desk.run(&format!("{SOLVE} --out run"));
    desk.refuses("what-if run --close birch --out next", 1, &["did you mean Birch (B)"]);
    desk.refuses("what-if run --remove-demand west --out next", 1, &["west"]);
    desk.refuses("what-if run --close A --close B --out next", 1, &["no center would be left"]);
    desk.replace("demand.csv", "30", "31");
    desk.refuses("what-if run --close B --out next", 1, &["demand.csv", "has changed"]);
    assert!(!desk.path("next").exists());
}
