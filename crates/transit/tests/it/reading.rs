//! Feeds as operators publish them.

use std::io::Write;
use std::path::Path;

use catchment_transit::{Error, Moment, Timetable, check_feed};
use zip::write::SimpleFileOptions;

use crate::support::{CALENDAR, at_once, minutes, stops, write_feed};

const TUESDAY: &str = "2027-03-02 08:00";
const TIMES: &str = "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n";
/// B is a quarter of the way from A to C.
const PLAIN: [(&str, &str); 5] = [
    ("calendar", CALENDAR),
    ("routes", "route_id,route_type\nr,3\n"),
    (
        "stops",
        "stop_id,stop_lat,stop_lon,parent_station\nA,0,0,\nB,0,0.01,S\nC,0,0.04,\nS,0,0.01,\n",
    ),
    ("trips", "trip_id,route_id,service_id\nt,r,week\nu,r,week\n"),
    (
        "stop_times",
        "trip_id,stop_sequence,stop_id,arrival_time,departure_time\nt,1,A,8:10:00,8:10:00\nt,2,B,,\nt,3,C,8:30:00,8:30:00\n",
    ),
];

/// The plain feed with some other `tables`.
fn read(tables: &[(&str, &str)], moment: &str) -> Result<Timetable, Error> {
    let folder = tempfile::tempdir().unwrap();
    write_feed(folder.path(), &PLAIN);
    Timetable::read(&[&write_feed(folder.path(), tables)], at_once(moment))
}

fn with_times(rows: &str, more: &[(&str, &str)], moment: &str) -> Timetable {
    read(&[&[("stop_times", &*format!("{TIMES}{rows}"))], more].concat(), moment).unwrap()
}

fn write_zip(path: &Path, members: impl IntoIterator<Item = (String, String)>) {
    let mut zip = zip::ZipWriter::new(std::fs::File::create(path).unwrap());
    for (name, text) in members {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
}

fn warnings(timetable: &Timetable) -> Result<String, String> {
    let checked = timetable.check_service(&|stops| stops.iter().map(|at| at.lat < 1.0).collect());
    let (_, warnings) = checked.map_err(|error| error.cause.to_string())?;
    Ok(warnings.iter().map(ToString::to_string).collect())
}

#[test]
fn blank_times_follow_the_straight_distances() {
    assert_eq!(minutes(&read(&[], TUESDAY).unwrap(), "A", "B"), Some(15.0));
}

#[test]
fn an_untidy_zip_gives_the_same_times() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("feed.zip");
    let untidy = |(name, text): (&str, &str)| {
        let text = if name == "routes" {
            "route_id,route_type,route_color\nr,715,0\nr,715,red"
        } else {
            text
        };
        let text = text.replace(",\n", "\n").replace(',', " , ").replace('\n', "\r\n\r\n");
        (format!("city/gtfs/{}.txt", name.to_uppercase()), format!("\u{feff}{text}"))
    };
    write_zip(&path, PLAIN.map(untidy));
    assert_eq!(
        minutes(&Timetable::read(&[&path], at_once(TUESDAY)).unwrap(), "A", "B"),
        Some(15.0)
    );
}

#[test]
fn a_frequency_starts_trips_before_its_end() {
    let every =
        [("frequencies", "trip_id,start_time,end_time,headway_secs\nt,07:00:00,08:40:00,1200\n")];
    assert_eq!(minutes(&read(&every, TUESDAY).unwrap(), "A", "C"), Some(40.0));
    assert_eq!(minutes(&read(&every, "2027-03-02 08:20").unwrap(), "A", "C"), None);
}

#[test]
fn trips_of_the_day_before_count_past_midnight() {
    for after in ["24", "00"] {
        let rows = format!("t,1,A,23:50:00,23:50:00\nt,2,B,{after}:10:00,\nt,3,C,,{after}:25:00\n");
        assert_eq!(minutes(&with_times(&rows, &[], "2027-03-06 00:05"), "B", "C"), Some(20.0));
        assert_eq!(minutes(&with_times(&rows, &[], "2027-03-07 00:05"), "B", "C"), None);
    }
}

#[test]
fn exceptions_add_and_remove_days() {
    let dates =
        [("calendar_dates", "service_id,date,exception_type\nweek,20270302,2\nweek,20270307,1\n")];
    assert_eq!(minutes(&read(&dates, TUESDAY).unwrap(), "A", "C"), None);
    assert_eq!(minutes(&read(&dates, "2027-03-07 08:00").unwrap(), "A", "C"), Some(30.0));
}

#[test]
fn a_station_stands_for_its_stops_whose_own_rows_win() {
    let rows = "t,1,A,8:10:00,\nt,2,B,8:15:00,\nu,1,B,8:18:00,\nu,2,C,8:30:00,\n";
    for (rules, expected) in [
        ("S,S,3,,", None),
        ("S,S,2,181,", None),
        ("B,B,2,180,\nS,S,3,,", Some(30.0)),
        ("B,S,2,0,\nS,S,3,,", Some(30.0)),
        ("S,S,3,,r", Some(30.0)),
    ] {
        let table = format!(
            "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id\n{rules}"
        );
        assert_eq!(
            minutes(&with_times(rows, &[("transfers", &table)], TUESDAY), "A", "C"),
            expected,
            "{rules}"
        );
    }
}

#[test]
fn ids_belong_to_their_feed() {
    let folder = tempfile::tempdir().unwrap();
    let [one, other] = ["one", "other"].map(|name| write_feed(&folder.path().join(name), &PLAIN));
    write_feed(&other, &[("stop_times", &format!("{TIMES}t,1,A,8:05:00,\nt,2,C,8:06:00,\n"))]);
    let timetable = Timetable::read(&[&one, &other], at_once(TUESDAY)).unwrap();
    assert_eq!((stops(&timetable, "A").len(), minutes(&timetable, "A", "C")), (2, Some(30.0)));
    assert!(check_feed(folder.path()).unwrap_err().cause.to_string().contains("more than one"));
}

#[test]
fn a_faulty_trip_is_left_out_and_counted() {
    let good = "t,1,A,8:10:00,\nt,2,C,8:30:00,\n";
    for (rows, trips, told) in [
        ("u,1,A,8:05:00,\nu,2,nowhere,8:06:00,\nu,3,C,8:07:00,", "u,r,week", "1 trip for naming"),
        ("u,1,A,8:05:00,\nu,2,C,8:07:00,\nv,1,A,8:05:00,", "u,none,week", "2 trips for naming"),
        ("u,1,A,8:05:00,\nu,2,C,8:07:00,", "u,r,never", "1 trip for naming"),
        ("u,1,A,8:15:00,\nu,2,C,8:07:00,", "u,r,week", "1 trip for times that run backwards: u"),
    ] {
        let trips = format!("trip_id,route_id,service_id\nt,r,week\n{trips}");
        let timetable = with_times(&format!("{good}{rows}"), &[("trips", &trips)], TUESDAY);
        assert_eq!(minutes(&timetable, "A", "C"), Some(30.0));
        assert!(warnings(&timetable).unwrap().contains(told), "{rows}");
    }
}

#[test]
fn a_time_without_service_is_refused_with_those_that_have_some() {
    let folder = tempfile::tempdir().unwrap();
    let feed = write_feed(folder.path(), &PLAIN);
    let told = |moment| warnings(&Timetable::read(&[&feed], at_once(moment)).unwrap());
    assert_eq!(told(TUESDAY), Ok(String::new()));
    for (moment, nearest) in [
        ("2027-03-02 03:00", "Tuesday 2027-03-02"),
        ("2027-03-07 08:00", "Monday 2027-03-08"),
        ("2031-01-01 08:00", "Wednesday 2027-06-30"),
    ] {
        let service =
            format!("from 2027-01-01 to 2027-06-30, and on {nearest} it runs from 08:10 to 08:30");
        assert!(told(moment).unwrap_err().contains(&service), "{:?}", told(moment));
    }
    write_feed(&feed, &[("stops", &PLAIN[2].1.replace(",0,", ",40,"))]);
    assert!(told(TUESDAY).unwrap_err().contains("has no stop within"));
}

#[test]
fn a_second_feed_may_rest_but_must_not_have_run_out() {
    let folder = tempfile::tempdir().unwrap();
    let [one, other] = ["one", "other"].map(|name| write_feed(&folder.path().join(name), &PLAIN));
    let told = |calendar: String| {
        write_feed(&other, &[("calendar", &calendar)]);
        warnings(&Timetable::read(&[&one, &other], at_once(TUESDAY)).unwrap())
    };
    assert!(
        told(CALENDAR.replace("1,1,1,1,1,0,0", "0,0,0,0,0,1,1"))
            .unwrap()
            .starts_with("other has no service")
    );
    assert!(told(CALENDAR.replace("2027", "2026")).unwrap_err().contains("to 2026-06-30"));
}

#[test]
fn a_fault_is_named_with_its_place() {
    let often = "trip_id,start_time,end_time,headway_secs\nt,07:00:00,08:40:00,0";
    for (table, text, told) in [
        (
            "stop_times",
            format!("{TIMES}t,1,A,8:10:00,\nt,2,C,8.30,"),
            "line 3 of stop_times.txt ('8.30'",
        ),
        (
            "stop_times",
            format!("{TIMES}t,1,A,99999999:00:00,"),
            "line 2 of stop_times.txt (arrival_time",
        ),
        ("stop_times", format!("{TIMES}t,first,A,8:10:00,"), "stop_sequence"),
        ("stops", "stop_id;stop_lat;stop_lon".to_owned(), "no column stop_id in stops.txt"),
        ("frequencies", often.to_owned(), "headway_secs is 0"),
    ] {
        let cause = read(&[(table, &text)], TUESDAY).err().unwrap().cause.to_string();
        assert!(cause.contains(told), "{cause}");
    }
}

#[test]
fn a_feed_past_the_limits_is_refused() {
    let often = "t,0:00:00,200:00:00,1\n".repeat(10);
    let often = format!("trip_id,start_time,end_time,headway_secs\n{often}");
    let cause = read(&[("frequencies", &often)], TUESDAY).err().unwrap().cause.to_string();
    assert!(cause.contains("over 20 million"), "{cause}");

    let folder = tempfile::tempdir().unwrap();
    let trips = std::fs::File::create(write_feed(folder.path(), &PLAIN).join("trips.txt")).unwrap();
    trips.set_len(501_000_000).unwrap();
    assert!(check_feed(folder.path()).unwrap_err().cause.to_string().contains("over 500 MB"));
}

#[test]
fn a_moment_has_a_date_and_a_whole_minute() {
    for text in ["2027-03-02 8:05", "2027-03-02T08:05:00"] {
        assert_eq!(text.parse::<Moment>().unwrap().to_string(), "2027-03-02 08:05");
    }
    for text in
        ["2027-03-02", "08:05", "02/03/2027 08:05", "2027-03-02 08:05:30", "2027-03-02 08:05+01:00"]
    {
        assert!(text.parse::<Moment>().is_err(), "{text}");
    }
}
