//! Public transport, with every command.

use std::fmt::Write;

use crate::sketch::{At, ROAD, Sketch, degrees, write_points};
use crate::support::{Desk, milli};

const STUDY: &str = "map.pbf --centers centers.csv --demand homes.csv --mode transit --gtfs feed";
const DEPART: &str = "--depart 2027-03-02T07:58 --window 1";
const STOPS: [At; 3] = [[0, 0], [3000, 0], [6000, 0]];

/// A folder with one line, run both ways from 06:00 to 20:00 on the weekdays of 2027. Stops are 5 minutes apart.
pub fn write_feed(desk: &Desk, folder: &str, stops: &[[f64; 2]], headway_minutes: u32) {
    let mut places = "stop_id,stop_name,stop_lon,stop_lat\n".to_owned();
    let mut times = "trip_id,stop_id,stop_sequence,arrival_time,departure_time\n".to_owned();
    for (stop, [lon, lat]) in stops.iter().enumerate() {
        writeln!(places, "{stop},<Stop> {stop},{lon},{lat}").unwrap();
        for (trip, place) in [("out", stop), ("back", stops.len() - 1 - stop)] {
            writeln!(times, "{trip},{stop},{place},06:{0:02}:00,06:{0:02}:00", 5 * place).unwrap();
        }
    }
    let often = format!("06:00:00,20:00:00,{}", 60 * headway_minutes);
    std::fs::create_dir_all(desk.path(folder)).unwrap();
    for (table, text) in [
        ("stops", &*places),
        ("stop_times", &times),
        ("routes", "route_id,route_short_name,route_type\nr,9,3"),
        ("trips", "trip_id,route_id,service_id\nout,r,week\nback,r,week"),
        (
            "frequencies",
            &format!("trip_id,start_time,end_time,headway_secs\nout,{often}\nback,{often}"),
        ),
        (
            "calendar",
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\nweek,1,1,1,1,1,0,0,20270101,20271231",
        ),
    ] {
        desk.write(&format!("{folder}/{table}.txt"), text);
    }
}

/// A road with a center at its eastern end. Homes are at the first stop, beside the center, and far from any stop.
fn town() -> Desk {
    let desk = Desk::new();
    let road = Sketch::default().way(ROAD, &[[-3000, 0], [0, 0], [3000, 0], [6000, 0]]);
    road.way(ROAD, &[[3000, -500], [3000, 0], [3000, 500]]).save(&desk);
    write_points(&desk, "centers.csv", "capacity", &[STOPS[2]]);
    write_points(&desk, "homes.csv", "population", &[STOPS[0], [5900, 0], [-2900, 0]]);
    write_feed(&desk, "feed", &STOPS.map(degrees), 10);
    desk
}

fn column(desk: &Desk, run: &str, name: &str) -> Vec<String> {
    desk.table(&format!("{run}/allotment.csv")).iter().map(|row| row[name].clone()).collect()
}

#[test]
fn people_ride_where_that_is_quicker_and_the_run_says_how_many() {
    let desk = town();
    let printed = desk.run(&format!("zones {STUDY} {DEPART} --out run"));
    desk.run("zones map.pbf --centers centers.csv --demand homes.csv --out walk");
    let costs = column(&desk, "run", "cost");
    assert_eq!((milli(&costs[0]), &costs[1..]), (12_000, &column(&desk, "walk", "cost")[1..]));
    assert_eq!(column(&desk, "run", "rides"), ["yes", "no", "no"]);
    assert_eq!(desk.figure("run", "riders"), 10.0);
    assert!(printed.lines().any(|line| line.contains("People who ride") && line.ends_with("33%")));
    assert_eq!(desk.json("run/transit_stops.geojson")["features"].as_array().unwrap().len(), 3);
    assert!(desk.read("run/catchment.qgs").contains("transit_lines.geojson"));
    assert!(desk.read("run/report.html").contains("class=\"line bus\""));

    desk.run("verify run");
    desk.run("run run/study.toml --out again");
    desk.assert_same_files("run", "again");
    desk.replace("run/summary.json", "\"riders\": 10", "\"riders\": 20");
    desk.refuses("verify run", 1, &["riders"]);
    desk.replace("feed/stop_times.txt", "06:10:00", "06:11:00");
    desk.refuses("verify again", 1, &["has changed since the run"]);
}

#[test]
fn a_what_if_changes_the_time_or_the_feed() {
    let desk = town();
    write_feed(&desk, "hourly", &STOPS.map(degrees), 60);
    desk.run(&format!("zones {STUDY} {DEPART} --out run"));
    for (change, minutes) in [
        ("run --arrive 2027-03-02T08:33 --out a", 14),
        ("a --gtfs hourly --out b", 34),
        ("b --depart 2027-03-02T08:50 --window 10 --percentile 100 --out c", 20),
    ] {
        desk.run(&format!("what-if {change}"));
        let run = &change[change.len() - 1..];
        assert_eq!(milli(&column(&desk, run, "cost")[0]), 1000 * minutes, "{change}");
        desk.run(&format!("verify {run}"));
    }
    desk.run("compare run b --out both");
    assert!(desk.read("both/report.html").contains("hourly"));
    assert_eq!(milli(&desk.table("both/options.csv")[1]["riders"]), 10_000);
}

#[test]
fn the_rules_and_the_choice_of_sites_use_the_same_costs() {
    let desk = town();
    for flags in [
        "--whole --contiguous",
        "--cross-country",
        "--bus-beyond 2km --bus-cost 5",
        "--format gpkg",
        "--blocks",
    ] {
        desk.run(&format!("zones {STUDY} {DEPART} {flags} --out run"));
        assert!((12_000..12_100).contains(&milli(&column(&desk, "run", "cost")[0])), "{flags}");
        desk.run("verify run");
    }
    desk.run("publish run --out public");
    // On foot the second site would serve the first home better. By bus the first does.
    desk.write(
        "sites.csv",
        &format!(
            "id,lon,lat,capacity\nstop,{},0,30\nnear,{},0,30",
            degrees(STOPS[1])[0],
            degrees([1400, 0])[0]
        ),
    );
    write_points(&desk, "homes.csv", "population", &[STOPS[0]]);
    desk.run(&format!("sites {STUDY} {DEPART} --candidates sites.csv --open 1 --out sites"));
    assert_eq!(column(&desk, "sites", "center_id"), ["stop"]);
    desk.run("verify sites");
}

#[test]
fn access_counts_rides_for_homes_and_for_the_land() {
    let desk = town();
    desk.run(&format!("access {STUDY} {DEPART} --within 15 --out run"));
    let all = &desk.table("run/access.csv")[0];
    assert_eq!([milli(&all["within_15"]), milli(&all["places_per_1000"])], [20_000, 333_333]);
    assert_eq!(desk.figure("run", "riders"), 10.0);
    // The bus of 08:05 can be caught from 500 m, and walking from there would take half an hour.
    let isochrones: geojson::FeatureCollection =
        desk.read("run/isochrones.geojson").parse().unwrap();
    let land =
        geo::Geometry::<f64>::try_from(isochrones.features[0].geometry.clone().unwrap()).unwrap();
    let holds = |at: At| geo::Contains::contains(&land, &geo::Point::from(degrees(at)));
    assert_eq!([[3200, 10], [4200, 10]].map(holds), [true, false]);
}

#[test]
fn walking_times_never_pass_for_public_transport() {
    let desk = town();
    let refused = |flags: &str, status, told: &str| {
        desk.refuses(&format!("zones {STUDY} {flags} --out run"), status, &[told])
    };
    refused("--depart 2027-03-02T03:00", 1, "on Tuesday 2027-03-02 it runs from 06:00 to 20:00");
    refused("--arrive 2028-03-02T08:00", 1, "from 2027-01-01 to 2027-12-31");
    refused("", 2, "either --depart or --arrive");
    refused("--depart 2027-03-02", 2, "a date and a whole minute");
    refused(&format!("{DEPART} --cost distance"), 2, "takes no --costs or --cost");
    refused(&format!("{DEPART} --percentile 0"), 2, "from 1 to 100");
    refused(&format!("{DEPART} --gtfs homes.csv"), 1, "cannot be read as a GTFS feed");
    desk.refuses(
        "zones map.pbf --centers centers.csv --gtfs feed --out run",
        2,
        &["--mode transit"],
    );

    write_points(&desk, "homes.csv", "population", &[[5900, 0]]);
    assert!(desk.run(&format!("zones {STUDY} {DEPART} --out run")).contains("Nobody rides"));
    write_feed(&desk, "feed", &[[9.0, 9.0], [9.1, 9.0]], 10);
    refused(DEPART, 1, "has no stop within");
}

#[test]
fn a_stop_away_from_the_roads_changes_no_walk() {
    let desk = Desk::new();
    Sketch::default().way(ROAD, &[[0, 0], [130_000, 0]]).save(&desk);
    write_points(&desk, "centers.csv", "capacity", &[[3000, 0]]);
    write_points(&desk, "homes.csv", "population", &[[330, 640]]);
    // So much open ground would get wider cells.
    let stops: Vec<_> = (1..=12).map(|stop| degrees([10_000 * stop, 950])).collect();
    write_feed(&desk, "feed", &stops, 10);
    desk.run(&format!("zones {STUDY} --depart 2027-03-02T06:05 --out run"));
    desk.run("zones map.pbf --centers centers.csv --demand homes.csv --out walk");
    assert_eq!(column(&desk, "run", "cost"), column(&desk, "walk", "cost"));
}
