//! An open study: values in memory, changes and undos, cancelling, and folders that travel.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use catchment_study::{
    Amount, Change, Error, Fact, InputFile, Kind, LonLat, Progress, Silent, Stage, Study, Values,
    Workbench,
};
use catchment_verify::Verdict;

use crate::made_up::MadeUp;
use crate::support::Desk;

fn value(bench: &Workbench) -> (Amount, Option<catchment_study::Total>) {
    let totals = &bench.figures().chosen.totals;
    (totals.served, totals.objective)
}

/// Returns how many changes were made, and how many were refused.
fn follow_a_chain(seed: u64, on_a_map: bool, steps: usize) -> (usize, usize) {
    let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(seed));
    let mut chain = vec![MadeUp::new(&mut random, on_a_map.then_some(&desk))];
    let Ok(mut bench) = Workbench::open(&chain[0].study(), &Silent) else { return (0, 0) };
    let mut plans = vec![bench.run().chosen.shares.clone()];
    let (mut made, mut refused) = (0, 0);
    for step in 0..steps {
        let context = format!("seed {seed}, step {step}");
        if random.u8(..4) == 0 {
            assert_eq!(bench.undo(), chain.len() > 1, "{context}");
            chain.truncate((chain.len() - 1).max(1));
            plans.truncate(chain.len());
        } else {
            let mut next = chain[chain.len() - 1].clone();
            match bench.change(next.change(&mut random), &Silent) {
                Ok(()) => {
                    made += 1;
                    chain.push(next);
                    plans.push(bench.run().chosen.shares.clone());
                }
                Err(error) => {
                    refused += 1;
                    let fresh = Workbench::open(&next.study(), &Silent).err();
                    assert_eq!(
                        fresh.map(|it| it.notice().kind()),
                        Some(error.notice().kind()),
                        "{context}"
                    );
                }
            }
        }
        assert_eq!(Some(&bench.run().chosen.shares), plans.last(), "{context}");
        let fresh = Workbench::open(&chain[chain.len() - 1].study(), &Silent).unwrap();
        assert_eq!(value(&bench), value(&fresh), "{context}");
        bench.write(desk.path("run"), &Silent).unwrap();
        assert_eq!(Verdict::of(desk.path("run"), &Silent).unwrap().faults, [""; 0], "{context}");
    }
    let reopened = Workbench::open(&Study::load(desk.path("run")).unwrap(), &Silent).unwrap();
    assert_eq!(reopened.run().chosen.shares, bench.run().chosen.shares, "seed {seed}");
    (made, refused)
}

#[test]
fn every_state_on_given_costs_is_that_of_a_fresh_run_and_verifies() {
    let counts: Vec<_> = (0..40).map(|seed| follow_a_chain(seed, false, 10)).collect();
    assert!(counts.iter().map(|count| count.0).sum::<usize>() > 150);
    assert!(counts.iter().any(|count| count.1 > 0), "some changes should be refused");
}

#[test]
fn every_state_on_a_map_is_that_of_a_fresh_run_and_verifies() {
    assert!((0..8).map(|seed| follow_a_chain(seed, true, 12).0).sum::<usize>() > 40);
}

fn two_villages(capacities: [f64; 2]) -> Study {
    let centers = Values::default().texts("id", ["007", "=B"]).numbers("capacity", capacities);
    let demand = Values::default().texts("id", ["p", "q"]).numbers("population", [30.0, 30.5]);
    let costs = Values::matrix(["p", "q"], ["007", "=B"], vec![5.0, 20.0, 10.0, 12.0]);
    let mut study = Study::default();
    study.centers = Some(InputFile::from_values("schools", centers));
    study.demand = Some(InputFile::from_values("villages", demand));
    study.costs = Some(InputFile::from_values("minutes", costs));
    study
}

#[test]
fn a_folder_written_from_values_holds_them() {
    let desk = Desk::new();
    let mut bench = Workbench::open(&two_villages([40.0, 40.0]), &Silent).unwrap();
    bench.write(desk.path("first"), &Silent).unwrap();
    std::fs::rename(desk.path("first"), desk.path("run")).unwrap();
    desk.run("verify run");
    desk.run("run run/study.toml --out again");
    assert_eq!(desk.figure("again", "objective"), 30.0 * 5.0 + 10.0 * 10.0 + 20.5 * 12.0);
    desk.run("what-if run --set-capacity 007=61 --out run");
    assert_eq!(desk.figure("run", "moved"), 20.5);
    desk.run("verify run");
}

#[test]
fn an_error_has_a_kind_and_facts_and_is_worded_by_the_face() {
    let faulty = Workbench::open(&two_villages([40.0, -3.0]), &Silent).err().unwrap().notice();
    assert_eq!(faulty.kind(), Kind::FaultyRecords);
    assert!(
        faulty.to_string().starts_with("schools, row 2: capacity \"-3\" is negative"),
        "{faulty}"
    );

    let mut bench = Workbench::open(&two_villages([40.0, 40.0]), &Silent).unwrap();
    let mut change = Change::default();
    change.set_capacity.insert("7".to_owned(), Amount::ONE);
    let unknown = bench.change(change, &Silent).unwrap_err().notice();
    assert_eq!((unknown.kind(), unknown.fact("id")), (Kind::UnknownId, Some(&Fact::from("7"))));
    assert!(unknown.to_string().starts_with("--set-capacity 7: no open center"));
    assert!(
        unknown.worded(&|setting| format!("{}=", setting.name)).starts_with("set_capacity=: no")
    );

    let mut change = Change::default();
    change.set_position.insert("007".to_owned(), LonLat::default());
    assert_eq!(bench.change(change, &Silent).unwrap_err().notice().kind(), Kind::Options);
}

/// Cancels after so many reports, and keeps them.
struct Impatient {
    patience: AtomicUsize,
    heard: Mutex<Vec<(Stage, f64)>>,
}

impl Impatient {
    fn after(reports: usize) -> Self {
        Self { patience: reports.into(), heard: Mutex::default() }
    }
}

impl Progress for Impatient {
    fn begin(&self, _: Stage) {}

    fn advance(&self, stage: Stage, done: f64) {
        self.heard.lock().unwrap().push((stage, done));
    }

    fn is_cancelled(&self) -> bool {
        self.patience
            .fetch_update(Ordering::SeqCst, Ordering::SeqCst, |left| left.checked_sub(1))
            .is_err()
    }
}

#[test]
fn cancelling_at_any_report_leaves_the_last_state_whole() {
    let desk = Desk::new();
    let town = MadeUp::new(&mut fastrand::Rng::with_seed(3), Some(&desk));
    assert!(matches!(
        Workbench::open(&town.study(), &Impatient::after(1)),
        Err(Error::Cancelled(_))
    ));
    let mut bench = Workbench::open(&town.study(), &Silent).unwrap();
    bench.write(desk.path("run"), &Silent).unwrap();
    let (shares, files) = (bench.run().chosen.shares.clone(), desk.files("run"));

    let mut change = Change::default();
    change.close.push("c0".to_owned());
    let mut stages = Vec::new();
    for reports in 0.. {
        let progress = Impatient::after(reports);
        let Err(error) = bench.change(change.clone(), &progress) else { break };
        assert_eq!(error.notice().kind(), Kind::Cancelled);
        assert!(
            bench.run().chosen.shares == shares
                && bench.study().what_if.is_empty()
                && !bench.undo()
        );
        stages.extend(progress.heard.into_inner().unwrap().pop());
    }
    for reports in 0.. {
        let progress = Impatient::after(reports);
        let Err(error) = bench.write(desk.path("run"), &progress) else { break };
        assert_eq!(error.notice().kind(), Kind::Cancelled);
        assert!(desk.files("run") == files);
        stages.extend(progress.heard.into_inner().unwrap().pop());
    }
    for stage in [Stage::Costs, Stage::Solve, Stage::Export] {
        assert!(stages.iter().any(|&(at, done)| at == stage && done > 0.0), "{stage:?}");
    }
    desk.run("verify run");
}

#[test]
fn zones_are_drawn_only_when_asked_for() {
    let desk = Desk::new();
    let town = MadeUp::new(&mut fastrand::Rng::with_seed(3), Some(&desk));
    let mut bench = Workbench::open(&town.study(), &Silent).unwrap();
    assert_eq!(bench.run().chosen.zones.iter().count(), 0);
    let used =
        bench.figures().chosen.centers.iter().filter(|center| center.load > Amount::ZERO).count();
    assert!((2..=used).contains(&bench.zones(&Silent).unwrap().iter().count()));
}

#[test]
fn a_run_records_relative_paths_and_its_version_and_reads_those_of_windows() {
    let desk = crate::solve::two_villages();
    desk.run(&format!("{} --out runs/one", crate::solve::SOLVE));
    let record = desk.read("runs/one/study.toml");
    assert!(record.contains("path = \"../../centers.csv\""), "{record}");
    assert!(record.contains(&format!("version = \"{}\"", env!("CARGO_PKG_VERSION"))));
    desk.replace("runs/one/study.toml", "\"../../centers.csv\"", r"'..\..\centers.csv'");
    desk.replace("runs/one/study.toml", "\"../../costs.csv\"", r"'\\?\D:\study\costs.csv'");
    desk.run("verify runs/one");
}

#[test]
fn the_command_line_moves_pins_and_changes_rules() {
    let desk = Desk::on_the_island();
    let zones = "zones map.pbf --centers schools.csv --demand homes.csv --penalty 30";
    desk.run(&format!("{zones} --out run"));
    desk.run(
        "what-if run --set-position 01=-1.2990,50.7010 --pin-demand h1=03 --max-cost 4h --out next",
    );
    desk.run("verify next");
    desk.replace("schools.csv", "-1.2930,50.7005", "-1.2990,50.7010");
    let mut homes = desk.table("homes.csv");
    for home in &mut homes {
        home.insert(
            "pinned_center".to_owned(),
            if home["id"] == "h1" { "03" } else { "" }.to_owned(),
        );
    }
    desk.write_table("homes.csv", &homes);
    desk.run(&format!("{zones} --max-cost 240 --out fresh"));
    assert_eq!(desk.figure("next", "objective"), desk.figure("fresh", "objective"));
    assert_ne!(desk.figure("next", "objective"), desk.figure("run", "objective"));
}

#[test]
fn a_branch_leaves_its_stem_as_it_was_and_its_zones_alone_are_those_of_the_whole_drawing() {
    let mut branches = 0;
    for seed in 0..6 {
        let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(seed));
        let mut made_up = MadeUp::new(&mut random, Some(&desk));
        let Ok(mut stem) = Workbench::open(&made_up.study(), &Silent) else { continue };
        let plan = stem.run().chosen.shares.clone();
        let Ok(mut branch) = stem.branch(&made_up.change(&mut random), &Silent) else { continue };
        branches += 1;
        assert_eq!(stem.run().chosen.shares, plan);
        assert_eq!(value(&branch), value(&Workbench::open(&made_up.study(), &Silent).unwrap()));

        let areas = |zones: &catchment_study::Zones| -> Vec<_> {
            zones.iter().map(|zone| (zone.center, zone.area.clone())).collect()
        };
        let alone = areas(branch.zones_alone(&Silent).unwrap());
        assert_eq!(branch.run().streets.len(), 0);
        assert_eq!(alone, areas(branch.zones(&Silent).unwrap()));
        assert_ne!(branch.run().streets.len(), 0);
    }
    assert!(branches >= 3);
}
