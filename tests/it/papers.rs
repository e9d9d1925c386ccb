//! The opening of a report, the comparison and the pages for the public.

use std::fmt::Write;
use std::path::Path;

use crate::blocks::{ZONES, with_a_plan};
use crate::support::milli;
use crate::town;

/// The text of every file in a folder and below it.
fn all_text(folder: &Path) -> String {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let text = |path: std::path::PathBuf| match path.is_dir() {
        true => all_text(&path),
        false => std::fs::read_to_string(path).unwrap(),
    };
    entries.map(text).collect()
}

#[test]
fn a_report_opens_with_what_closes_and_who_goes_where() {
    let desk = with_a_plan();
    desk.run("what-if plan --close D --center-noun academy,academies --person-noun child,children --out closed");
    let report = desk.read("closed/report.html");
    let opening = &report[report.find("<header>").unwrap()..report.find("</header>").unwrap()];
    let from_d = desk.table("closed/flows.csv").into_iter().filter(|flow| flow["from_id"] == "D");
    let flows: Vec<i64> = from_d.map(|flow| milli(&flow["amount"]) / 1000).collect();
    let sentence = format!("closes.</b> Its {}\u{a0}children go to", flows.iter().sum::<i64>());
    assert!(opening.contains(&sentence) && opening.contains("academies"), "{opening}");
    assert!(flows.iter().all(|people| opening.contains(&format!("({people})"))), "{opening}");
    let for_the_board =
        &report[report.find("<header>").unwrap()..report.find("id=\"analyst\"").unwrap()];
    assert!(!for_the_board.contains(" --") && !report.contains('⟨'));
}

#[test]
fn a_comparison_has_the_figures_of_its_runs_and_says_where_they_differ() {
    let desk = with_a_plan();
    desk.run("what-if plan --close D --title Closure --out closed");
    desk.run("compare plan closed --out both");
    let options = desk.table("both/options.csv");
    for (row, run) in options.iter().zip(["plan", "closed"]) {
        assert_eq!(row["run"], run);
        assert_eq!(row["objective"].parse::<f64>().unwrap(), desk.figure(run, "objective"));
    }
    assert_eq!(options[1]["title"], "Closure");

    desk.run(&format!("{} --out more", ZONES.replace("864", "900")));
    assert!(desk.run("compare plan more --out both").contains("not for the same people"));
    assert!(desk.read("both/report.html").contains("not for the same people"));
    desk.run(&format!("{ZONES} --cost distance --out meters"));
    desk.refuses("compare plan meters --out both", 1, &["meters", "--cost"]);
    desk.refuses("compare plan more --out closed", 2, &["holds a run"]);
}

#[test]
fn no_paper_has_a_trace_of_a_pupil() {
    let desk = town::with_houses(true);
    let random = &mut fastrand::Rng::with_seed(3);
    let mut pupils = "id,lon,lat,surname\n".to_owned();
    let mut marks = vec!["PUPIL".to_owned(), "Secret".to_owned()];
    for number in 0..400 {
        let [lon, lat] = [(); 2].map(|()| format!("0.{:04}37", random.u32(5..115)));
        writeln!(pupils, "PUPIL{number},{lon},{lat},Secret").unwrap();
        marks.extend([format!("{lon},{lat}"), format!("{lat}, {lon}")]);
    }
    desk.write("pupils.csv", &pupils);
    let zones = "zones town.osm.pbf --centers schools.csv --demand pupils.csv";
    desk.run(&format!("{zones} --out homes"));
    desk.refuses("publish homes --out public", 1, &["--blocks"]);
    desk.run(&format!("{zones} --current-zones homes --blocks --out inherited"));
    desk.refuses("publish inherited --out public", 1, &["homes", "--blocks"]);

    desk.run(&format!("{zones} --blocks --out plan"));
    desk.run("what-if plan --close D --remove-demand PUPIL7 --bar-demand PUPIL9=A --out closed");
    desk.run("compare homes plan closed --out compared");
    desk.run("publish plan closed --out public");
    let public = all_text(&desk.path("public"));
    for paper in [desk.read("closed/report.html"), all_text(&desk.path("compared")), public.clone()]
    {
        assert_eq!(marks.iter().find(|mark| paper.contains(*mark)), None);
    }
    assert!(!public.contains("pupils.csv"));
    assert!(!desk.table("public/streets.csv")[0].contains_key("people"));
}

#[test]
fn the_published_list_does_not_depend_on_where_the_pupils_live() {
    let desk = town::with_houses(true);
    let published = |name: &str, pupils: &str| {
        desk.write("pupils.csv", &format!("id,lon,lat\n{pupils}"));
        desk.write("one.csv", "id,lon,lat,capacity\nA,0.006,0.006,9\n");
        desk.run("zones town.osm.pbf --centers one.csv --demand pupils.csv --blocks --out run");
        desk.run(&format!("publish run --out {name}"));
        desk.read(&format!("{name}/streets.csv"))
    };
    let corners = "a,0.0002,0.0001\nb,0.0118,0.0119\n";
    assert_eq!(
        published("one", &format!("{corners}c,0.0032,0.0041\n")),
        published("other", &format!("{corners}c,0.0082,0.0071\n"))
    );
}
