//! Years, grades, bands, feeders and buses: held to brute force, and tried with the other rules.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use serde_json::json;

use crate::blocks::ZONES;
use crate::support::{Desk, milli};
use crate::town::{self, SIDE};

const POINTS: usize = 7;
const CENTERS: usize = 3;
const PENALTY: i64 = 9;

/// Two counts and a group at each point, two capacities at each center.
struct Village {
    counts: Vec<[i64; 3]>,
    capacities: Vec<[i64; 2]>,
    costs: Vec<[i64; CENTERS]>,
}

impl Village {
    fn new(seed: u64) -> Self {
        let random = &mut fastrand::Rng::with_seed(seed);
        Self {
            counts: (0..POINTS).map(|_| [5..20, 5..20, 0..6].map(|it| random.i64(it))).collect(),
            capacities: (0..CENTERS).map(|_| [(); 2].map(|()| random.i64(25..40))).collect(),
            costs: (0..POINTS).map(|_| [(); CENTERS].map(|()| random.i64(1..30))).collect(),
        }
    }

    fn write(&self, desk: &Desk) {
        let mut demand = "id,a,b,poor\n".to_owned();
        let mut costs = "demand_id,center_id,cost\n".to_owned();
        for (point, [a, b, poor]) in self.counts.iter().enumerate() {
            writeln!(demand, "p{point},{a},{b},{poor}").unwrap();
            for (center, cost) in self.costs[point].iter().enumerate() {
                writeln!(costs, "p{point},c{center},{cost}").unwrap();
            }
        }
        let mut centers = "id,capacity_a,capacity_b\n".to_owned();
        for (center, [a, b]) in self.capacities.iter().enumerate() {
            writeln!(centers, "c{center},{a},{b}").unwrap();
        }
        desk.write("demand.csv", &demand);
        desk.write("costs.csv", &costs);
        desk.write("centers.csv", &centers);
    }

    /// The least cost of all plans within the `band`, where a count has this `weight`.
    fn best(&self, weight: f64, band: f64) -> Option<f64> {
        let people = |counts: &[i64; 3]| weight * (counts[0] + counts[1]) as f64;
        let poor: i64 = self.counts.iter().map(|counts| counts[2]).sum();
        let share = poor as f64 / self.counts.iter().map(people).sum::<f64>();
        let cost = |plan: usize| {
            let mut sums = [[0; 3]; CENTERS];
            let mut cost = 0.0;
            for (point, counts) in self.counts.iter().enumerate() {
                let center = plan / CENTERS.pow(point as u32) % CENTERS;
                (0..3).for_each(|column| sums[center][column] += counts[column]);
                cost += people(counts) * self.costs[point][center] as f64;
            }
            for (sums, capacities) in sums.iter().zip(&self.capacities) {
                let over: i64 = (0..2).map(|it| (sums[it] - capacities[it]).max(0)).sum();
                cost += weight * (PENALTY * over) as f64;
                if (sums[2] as f64 - share * people(sums)).abs() > band * people(sums) + 1e-9 {
                    return None;
                }
            }
            Some(cost)
        };
        (0..CENTERS.pow(POINTS as u32)).filter_map(cost).min_by(f64::total_cmp)
    }
}

const SOLVE: &str = "solve --costs costs.csv --centers centers.csv --demand demand.csv";

#[test]
fn plans_are_the_best_of_all_and_no_bound_is_false() {
    let desk = Desk::new();
    for seed in 0..12 {
        let village = Village::new(seed);
        village.write(&desk);
        let (flag, weight) = [("--year", 0.5), ("--grade", 1.0)][seed as usize % 2];
        let band = [100, 8, 3][seed as usize % 3];
        desk.run(&format!(
            "{SOLVE} {flag} a {flag} b --penalty {PENALTY} --group poor --balance poor={band}% --out run"
        ));
        let best = village.best(weight, f64::from(band) / 100.0).unwrap();
        assert_eq!(desk.figure("run", "objective"), best, "seed {seed}");
        assert!((0.0..=best).contains(&desk.figure("run", "lower_bound")), "seed {seed}");
        desk.run("verify run");
    }
}

#[test]
fn verify_works_the_bound_out_from_the_stored_prices() {
    let desk = Desk::new();
    Village::new(1).write(&desk);
    desk.run(&format!("{SOLVE} --year a --year b --penalty 50 --out run"));
    let mut loads = desk.table("run/loads.csv");
    loads[0].insert("price".into(), "40.000".into());
    desk.write_table("run/loads.csv", &loads);
    desk.refuses("verify run", 1, &["lower_bound"]);
}

#[test]
fn a_fault_is_named_with_its_place() {
    let desk = Desk::new();
    Village::new(0).write(&desk);
    let refuses = |flags: &str, status: i32, phrases: &[&str]| {
        desk.refuses(&format!("{SOLVE} {flags} --out run"), status, phrases);
    };
    refuses("--year a --year c --capacity 50", 1, &["demand.csv", "\"c\""]);
    refuses("--year a --grade b", 2, &["--year", "--grade"]);
    refuses("--year a --population 90", 2, &["--year", "--population"]);
    refuses("--grade a --grade poor", 1, &["centers.csv", "capacity_poor"]);
    desk.write("centers.csv", "id,capacity_a,capacity_b\nc0,90,90\nc1,90,\nc2,90,90\n");
    refuses("--grade a --grade b", 1, &["centers.csv, line 3", "Plan each level"]);
    desk.write("centers.csv", "id,capacity_a,capacity_b\nc0,90,90\nc1,,\nc2,90,90\n");
    desk.run(&format!("{SOLVE} --grade a --grade b --out level"));
    assert_eq!(desk.table("level/centers.csv").len(), 2);
    desk.write("demand.csv", "id,a,b,poor\np0,4,4,1\np1,4,4,9\n");
    refuses(
        "--grade a --grade b --group poor --balance poor=5%",
        1,
        &["demand.csv, line 3", "poor"],
    );
}

#[test]
fn a_band_that_no_plan_keeps_is_named() {
    let desk = Desk::new();
    desk.write("demand.csv", "id,population,poor\np0,10,10\np1,10,0\n");
    desk.write("centers.csv", "id,capacity\nc0,20\nc1,20\n");
    desk.write("costs.csv", "demand_id,center_id,cost\np0,c0,1\np1,c1,1\n");
    let said = desk.run(&format!("{SOLVE} --group poor --balance poor=10% --out run"));
    assert!(
        said.contains("from 40.0% to 60.0%") && said.contains("Outside it are c0, c1"),
        "{said}"
    );
    assert_eq!(desk.json("run/summary.json")["optimal"], false);
    desk.run("verify run");
}

/// Twelve strips, which grow in the east and are poor in the west.
fn with_a_forecast() -> Desk {
    let desk = town::with_houses(true);
    let strip = |place: i32| {
        let edge = |place: i32| SIDE * f64::from(place) / 12.0;
        let counts = json!({"id": format!("s{place}"), "y1": 72, "y2": 50 + 6 * place, "poor": 32 - 2 * place});
        (counts, edge(place), edge(place + 1))
    };
    town::write_strips(&desk, "forecast.geojson", (0..12).map(strip));
    desk
}

const FORECAST: &str = "zones town.osm.pbf --centers schools.csv --demand forecast.geojson --year y1 --year y2 --group poor";

#[test]
fn blocks_fit_every_year_and_a_band_through_changes() {
    let desk = with_a_forecast();
    let holds = |run: &str, band: f64| {
        let groups = desk.table(&format!("{run}/groups.csv"));
        let sum = |run: &str, table: &str, column: &str| -> i64 {
            desk.table(&format!("{run}/{table}")).iter().map(|row| milli(&row[column])).sum()
        };
        let share =
            sum(run, "groups.csv", "amount") as f64 / sum(run, "centers.csv", "load") as f64;
        let off = groups.iter().map(|row| (row["share"].parse::<f64>().unwrap() - share).abs());
        assert!(off.fold(0.0, f64::max) <= band + 1e-3, "{run}: {groups:?}");
        assert!(town::zones(&desk, run).values().all(|zone| zone.0.len() == 1));
        desk.run(&format!("verify {run}"));
    };
    desk.run(&format!("{FORECAST} --blocks --out free"));
    assert!(desk.table("free/loads.csv").iter().all(|row| row["overload"] == "0.000"));
    desk.run(&format!("{FORECAST} --blocks --balance poor=5% --out plan"));
    holds("plan", 0.05);
    assert!(desk.figure("plan", "lower_bound") > desk.figure("free", "lower_bound"));
    assert!(desk.read("plan/report.html").contains("issimilarity"));

    desk.write("estate.csv", "id,lon,lat,y1,y2,poor\nestate,0.0105,0.0105,0,60,9\n");
    desk.run("what-if plan --add-demand estate.csv --balance poor=7% --out estate");
    holds("estate", 0.07);
    let in_year = |run: &str, year: &str| -> i64 {
        let loads = desk.table(&format!("{run}/loads.csv"));
        loads.iter().filter(|row| row["measure"] == year).map(|row| milli(&row["load"])).sum()
    };
    assert_eq!(["y1", "y2"].map(|it| in_year("estate", it) - in_year("plan", it)), [0, 60_000]);

    let block = &desk.table("estate/allotment.csv")[0]["block_id"];
    desk.run(&format!("what-if estate --assign {block}=B --out amended"));
    desk.run("verify amended");
    desk.run("what-if amended --solve-again --out again");
    desk.run("verify again");
    assert_eq!(desk.table("again/allotment.csv")[0]["center_id"], "B");
    desk.run("compare plan estate --out compared");
    assert!(desk.read("compared/report.html").contains("y2"));
    desk.refuses(
        &format!("{} --open 1 --out sites", FORECAST.replace("zones", "sites")),
        2,
        &["--year"],
    );
}

#[test]
fn each_feeder_zone_goes_to_one_center() {
    let desk = town::with_houses(true);
    desk.run(&format!("{ZONES} --blocks --out lower"));
    desk.write("upper.csv", "id,lon,lat,capacity\nW,0.001,0.006,300\nE,0.011,0.006,300\n");
    let upper = "zones town.osm.pbf --centers upper.csv --population 500";
    let fed = |run: &str| {
        let mut fed: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for row in desk.table(&format!("{run}/feeders.csv")) {
            fed.entry(row["feeder_id"].clone()).or_default().insert(row["center_id"].clone());
        }
        desk.run(&format!("verify {run}"));
        fed
    };
    desk.run(&format!("{upper} --splits lower --out split"));
    assert!(fed("split").values().any(|centers| centers.len() == 2));
    for flags in ["", "--contiguous", "--blocks"] {
        desk.run(&format!("{upper} --feeders lower {flags} --out whole"));
        assert_eq!(fed("whole").values().map(BTreeSet::len).collect::<Vec<_>>(), [1; 4], "{flags}");
        assert_eq!(desk.figure("whole", "served"), 500.0);
    }
    desk.run("what-if whole --set-capacity W=130 --set-capacity E=400 --out smaller");
    assert!(fed("smaller").values().all(|centers| centers.len() == 1));
    assert!(desk.figure("smaller", "moved") > 0.0);
}

#[test]
fn the_bused_are_those_with_a_long_walk_whatever_the_mode() {
    let desk = town::with_houses(true);
    desk.run(&format!("{ZONES} --cost distance --write-costs --out walks"));
    let walks: BTreeMap<_, _> = (desk.table("walks/costs.csv").into_iter())
        .map(|row| ([&row["demand_id"], &row["center_id"]].map(String::clone), milli(&row["cost"])))
        .collect();
    let bused = |run: &str| {
        let shares = desk.table(&format!("{run}/allotment.csv")).into_iter();
        let far = shares
            .filter(|it| walks[&[&it["demand_id"], &it["center_id"]].map(String::clone)] > 650_000);
        let people = far.map(|share| milli(&share["amount"])).sum::<i64>() as f64 / 1000.0;
        assert_eq!(desk.figure(run, "bused"), people, "{run}");
        desk.run(&format!("verify {run}"));
        people
    };
    let tight =
        "zones town.osm.pbf --centers schools.csv --population 1100 --penalty 10 --bus-beyond 650m";
    desk.run(&format!("{tight} --mode drive --out counted"));
    desk.run("what-if counted --bus-cost 30 --out charged");
    assert!(bused("charged") < bused("counted"));
    assert_eq!(desk.json("charged/summary.json")["optimal"], true);
    desk.run(&format!("{tight} --mode drive --bus-cost 30 --blocks --out blocks"));
    assert!(bused("blocks") > 0.0);
}
