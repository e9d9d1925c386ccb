//! A run folder opens with what it holds, and loses nothing that a user has put there.

use catchment_study::{Change, Silent, Study, Workbench};

use crate::support::Desk;
use crate::town;

fn open(desk: &Desk, run: &str) -> Workbench {
    Workbench::open(&Study::load(desk.path(run)).unwrap(), &Silent).unwrap()
}

#[test]
fn a_reopened_run_writes_the_same_results() {
    let desk = town::with_schools();
    desk.run("sites town.osm.pbf --centers schools.csv --population 1200 --open 1..2 --candidate-count 9 --out sites");
    desk.run("what-if sites --close W --contiguous --out closed");
    desk.run("what-if closed --set-capacity E=700 --out chain");
    for run in ["sites", "closed", "chain"] {
        open(&desk, run).write(desk.path("copy"), &Silent).unwrap();
        desk.run("verify copy");
        let copies = desk.files("copy");
        let results = desk
            .files(run)
            .into_iter()
            .filter(|it| it.0.ends_with(".csv") || it.0 == "summary.json");
        for (name, content) in results {
            assert!(copies[&name] == content, "{run}/{name} differs");
        }
        assert_eq!(town::zones(&desk, "copy"), town::zones(&desk, run));
    }
}

#[test]
fn a_stored_plan_is_not_solved_again() {
    let desk = Desk::new();
    desk.write("centers.csv", "id,capacity\nA,9\nB,9\n");
    desk.write("costs.csv", "id,A,B\na,1,4\nb,5,2\n");
    desk.run("solve --costs costs.csv --centers centers.csv --out run");
    // As if an earlier version had measured otherwise, and had found another center and home.
    desk.replace("run/allotment.csv", "a,A,1.000,1.000", "old,X,1,3");
    desk.replace("run/centers.csv", "\nA,", "\nX,");
    let mut bench = open(&desk, "run");
    assert_eq!(bench.figures().chosen.totals.travel_cost.to_f64(), 5.0);
    assert!(bench.run().centers.iter().any(|center| center.id == "X"));
    bench.change(Change::default(), &Silent).unwrap();
    assert_eq!(bench.figures().chosen.totals.travel_cost.to_f64(), 3.0);
}

#[test]
fn a_filled_in_file_that_was_set_aside_is_still_found() {
    let desk = town::with_schools();
    desk.write("bare.csv", "id,lon,lat\nW,0.002,0.006\n");
    let sketch = "zones town.osm.pbf --centers bare.csv --out sketch";
    desk.run(sketch);
    desk.replace("sketch/centers-to-fill-in.csv", ",,0.002", ",70,0.002");
    desk.run("zones town.osm.pbf --centers sketch/centers-to-fill-in.csv --out plan");
    desk.run(sketch);
    desk.run("verify plan");
}

#[test]
fn a_geopackage_takes_its_journal_along_and_as_many_columns_as_fit() {
    let desk = town::with_schools();
    let columns: String = (0..2100).map(|number| format!(",c{number}")).collect();
    desk.write(
        "wide.csv",
        &format!("id,lon,lat,capacity{columns}\nW,0.002,0.006,9{}\n", ",1".repeat(2100)),
    );
    let zones = "zones town.osm.pbf --centers wide.csv --format gpkg --out run";
    desk.run(zones);
    desk.write("run/catchment.gpkg-wal", "an edit");
    assert!(desk.run(zones).contains("catchment.edited.gpkg"));
    assert_eq!(desk.read("run/catchment.edited.gpkg-wal"), "an edit");
    assert!(!desk.path("run/catchment.gpkg-wal").exists());
}
