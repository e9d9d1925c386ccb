//! Where the demand is a list of pupils, the files for sharing give none of them away.

use std::fmt::Write;

use crate::support::{Desk, milli};

#[test]
fn the_report_and_the_street_list_show_no_single_home() {
    let desk = Desk::on_the_island();
    let mut pupils = "id,lon,lat,surname,rare\n".to_owned();
    for (number, home) in desk.table("homes.csv").iter().enumerate() {
        writeln!(
            pupils,
            "PUPIL{number},{},{},Secret,{}",
            home["lon"],
            home["lat"],
            u8::from(number < 3)
        )
        .unwrap();
    }
    pupils += "PUPIL-ABROAD,-1.1,50.8,Secret,0\n";
    desk.write("pupils.csv", &pupils);
    let said = desk.run("zones map.pbf --boundary boundary.geojson --centers schools.csv --demand pupils.csv --group rare --max-cost 12 --out run");
    assert_eq!(said.matches("share only report.html and streets.csv").count(), 1);
    desk.run(
        "what-if run --pin-demand PUPIL0=02 --max-cost none --remove-demand PUPIL7 --out moved",
    );
    desk.run("verify moved");

    assert!(desk.read("moved/summary.json").contains("PUPIL-ABROAD"));
    for run in ["run", "moved"] {
        let report = desk.read(&format!("{run}/report.html"));
        assert!(!report.contains("PUPIL") && !report.contains("Secret"));
        assert!(!report.contains("class=\"unserved") && !report.contains("<path class=\"moved"));
        assert!(report.contains("pupils served</th><td>fewer than 5"));
        let streets = desk.table(&format!("{run}/streets.csv"));
        let counts: Vec<_> = streets
            .iter()
            .filter(|it| !it["people"].is_empty())
            .map(|it| milli(&it["people"]))
            .collect();
        assert!(!counts.is_empty() && counts.iter().all(|&people| people >= 5000));
    }
    // The pinned pupil has a piece of Ryde's zone, which only the planner's own layer shows.
    let streets = desk.table("moved/streets.csv");
    assert!(streets.iter().all(|it| it["locality"] != "Newport" || it["center_id"] != "02"));
}
