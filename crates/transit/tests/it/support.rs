//! Feeds in folders, and the costs between their stops.

use std::path::{Path, PathBuf};

use catchment_transit::{Query, Router, StopId, Timetable, Timing, Walk};
use catchment_units::{Cost, Watch};

pub const CALENDAR: &str =
    "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
week,1,1,1,1,1,0,0,20270101,20270630
";

pub fn write_feed(folder: &Path, tables: &[(&str, &str)]) -> PathBuf {
    std::fs::create_dir_all(folder).unwrap();
    for (name, text) in tables {
        std::fs::write(folder.join(format!("{name}.txt")), text).unwrap();
    }
    folder.to_owned()
}

pub fn at_once(moment: &str) -> Query {
    Query {
        timing: Timing::Depart(moment.parse().unwrap()),
        window: 1,
        percentile: 50,
        max_rides: 3,
    }
}

pub fn stops(timetable: &Timetable, id: &str) -> Vec<StopId> {
    timetable.positions().map(|it| it.0).filter(|&stop| timetable.stop_id(stop) == id).collect()
}

/// The minutes from the first stop with one id to the first with another, with no walks.
pub fn minutes(timetable: &Timetable, from: &str, to: &str) -> Option<f64> {
    let at = |id| vec![Walk::new(stops(timetable, id)[0], Cost::ZERO)];
    let router = Router::new(timetable, []);
    router
        .search(&[at(to)], Watch::NONE)
        .unwrap()
        .costs(&at(from))
        .next()
        .unwrap()
        .map(Cost::to_f64)
}
