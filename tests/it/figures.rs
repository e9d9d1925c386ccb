//! Figures and claims on small cases that can be worked by hand.

use crate::support::Desk;

fn solved(centers: &str, demand: &str, costs: &str, flags: &str) -> (Desk, String) {
    let desk = Desk::new();
    desk.write("centers.csv", centers);
    desk.write("demand.csv", demand);
    desk.write("costs.csv", &format!("demand_id,center_id,cost\n{costs}"));
    let said = desk.run(&format!(
        "solve --costs costs.csv --centers centers.csv --demand demand.csv {flags} --out run"
    ));
    desk.run("verify run");
    (desk, said)
}

#[test]
fn a_saving_counts_only_the_people_who_would_take_the_place() {
    let centers = "id,capacity,penalty\nA,10,hard\nB,100,hard\n";
    let (desk, _) = solved(centers, "id,population\np,10.1\n", "p,A,5\np,B,7\n", "");
    let first = &desk.table("run/centers.csv")[0];
    assert_eq!(
        [&first["price"], &first["saving"], &first["serves_more"]],
        ["2.000", "0.200", "no"]
    );

    let (desk, _) = solved(centers, "id,population\np,10.1\n", "p,A,5\np,B,7\n", "--max-cost 6");
    assert_eq!(desk.table("run/centers.csv")[0]["serves_more"], "yes");
}

#[test]
fn people_with_no_route_to_their_center_count_as_moved_everywhere() {
    let demand = "id,population,current_center\np,10,A\nq,1,A\n";
    let (desk, _) = solved(
        "id,capacity\nA,10\nB,100\n",
        demand,
        "p,B,7\nq,A,1\n",
        "--move-cost 2 --trade-off 2",
    );
    assert_eq!((desk.figure("run", "moved"), desk.figure("run", "move_cost")), (10.0, 20.0));
    assert_eq!(desk.table("run/trade-off.csv")[0]["moved"], "10.000");
    let changes = desk.table("run/changes.csv");
    assert_eq!([&changes[0]["moved_out"], &changes[1]["moved_in"]], ["10.000"; 2]);
}

#[test]
fn an_id_that_is_stated_stays_and_row_numbers_get_the_name_of_their_file() {
    let (desk, _) =
        solved("id,capacity\nA,10\n", "id,population\np,5\n", "p,A,9\np,1,1\n1,A,2\n", "");
    desk.write("new.csv", "id,capacity\n1,10\n");
    desk.write("more.csv", "id,population\n1,3\n");
    desk.run("what-if run --open new.csv --add-demand more.csv --out next");
    assert_eq!(
        (desk.figure("next", "objective"), desk.figure("next", "unserved")),
        (5.0 + 6.0, 0.0)
    );

    desk.write("numbered.csv", "population\n4\n");
    let said = desk.run("what-if next --add-demand numbered.csv --open new.csv --out last");
    assert!(said.contains("they become new/1"), "{said}");
    assert_eq!(desk.table("last/allotment.csv").pop().unwrap()["demand_id"], "numbered/1");

    // Format 1 gave these ids the file's name too, and its studies keep them.
    desk.replace("next/study.toml", "format = 4", "format = 1");
    desk.run("run next/study.toml --out old");
    desk.run("what-if old --close new/1 --out older");
}

#[test]
fn a_search_that_serves_fewer_claims_no_gap() {
    let costs = "p,A,1\nq,A,1\n";
    let (desk, said) =
        solved("id,capacity,penalty\nA,10,hard\n", "id,population\np,7\nq,7\n", costs, "--whole");
    assert!(said.contains("might serve up to 3 more") && !said.contains("% of the best"), "{said}");
    assert!(desk.json("run/summary.json")["gap"].is_null());
    assert_eq!(desk.figure("run", "might_serve_more"), 3.0);
}
