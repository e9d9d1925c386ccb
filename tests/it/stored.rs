//! What users have stored must keep opening. The files in `tests/stored` are never regenerated.

use std::path::Path;

use catchment_study::{Amount, Capacity, Cost, LonLat, Meters, Mode, Study};

use crate::support::{Desk, in_repository};

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

#[test]
fn a_run_folder_of_each_format_is_verified_repeated_and_changed() {
    for format in ["format-1", "format-2", "format-3", "format-4"] {
        let desk = Desk::new();
        copy_folder(&in_repository("tests/stored").join(format), &desk.path("."));
        desk.run("verify run");
        desk.run("run run/study.toml --out again");
        assert_eq!(desk.figure("again", "objective"), desk.figure("run", "objective"));
        desk.run("what-if run --close B --out run");
        assert_eq!(desk.figure("run", "overload"), 5.0);
    }
}

#[test]
fn a_study_of_format_3_keeps_every_key() {
    let study = Study::load(in_repository("tests/stored/format-3/every-key.toml")).unwrap();
    assert_eq!((study.cut_water, study.sketch_penalty), (true, Some(Cost::from_milli(10_000))));
    let sites = study.sites.unwrap();
    assert_eq!((sites.open, sites.close), ("1..3".parse().ok(), "2".parse().ok()));
    assert_eq!((sites.gap, sites.effort), (Some(0.01), Some(2.0)));
    let later = study.what_if[0].sites.as_ref().unwrap();
    assert_eq!((later.serve, later.candidate_count), (Some(0.95), Some(500)));
    assert_eq!(sites.budget, Some(Cost::from_milli(4_000_000_000)));
    assert!(sites.minimax && sites.candidate_area.unwrap().path.ends_with("free-land.geojson"));
}

#[test]
fn a_study_of_format_2_keeps_every_key() {
    let study = Study::load(in_repository("tests/stored/format-2/every-key.toml")).unwrap();
    assert_eq!(
        (study.max_overland, study.map_margin),
        (Some(Meters(8000.0)), Some(Meters(12000.0)))
    );
    assert!(study.no_fords && study.elevation[0].path.ends_with("N50W002.hgt.zip"));
    let read = study.centers.unwrap().read;
    assert!(read.skip_faulty && read.suppressed == Some(Amount::from_milli(2500)));
    let change = &study.what_if[0];
    assert_eq!(change.set_position["7"], LonLat { lon: -1.29, lat: 50.7 });
    assert_eq!((&change.pin_demand["h2"][..], change.bar_demand["h3"].len()), ("7", 2));
    let mut rules = change.rules.clone();
    rules.set("max_cost", "none").unwrap();
    rules.set("whole", false).unwrap();
    assert_eq!(rules, change.rules);
}

#[test]
fn a_study_of_format_1_keeps_every_key() {
    let study = Study::load(in_repository("tests/stored/format-1/every-key.toml")).unwrap();
    assert_eq!((study.mode, study.capacity), (Mode::Bike, Some(Capacity::Equal)));
    assert_eq!(study.trade_off, Some(vec![Cost::ZERO, Cost::from_milli(2500)]));
    assert_eq!(study.centers.unwrap().read.columns["capacity"], "Places");
    assert_eq!(study.what_if[0].set_penalty["7"].to_string(), "0:5|20:hard");
}

#[test]
fn a_newer_format_and_a_mistyped_key_are_refused() {
    let desk = Desk::new();
    desk.write("study.toml", "format = 99\nnovelty = true\n");
    desk.refuses("run study.toml --out run", 1, &["format 99", "upgrade"]);
    desk.write("study.toml", "format = 1\npenalti = 3\n");
    desk.refuses("run study.toml --out run", 1, &["line 2", "penalti"]);
}

#[test]
fn a_project_that_was_moved_finds_its_inputs() {
    let desk = crate::solve::two_villages();
    desk.run(&format!("{} --out run", crate::solve::SOLVE));
    let elsewhere = Desk::new();
    copy_folder(&desk.path("."), &elsewhere.path("."));
    drop(desk);
    elsewhere.run("verify run");
}
