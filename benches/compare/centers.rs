//! The whole command with many centers, and with crowded ones.

use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use catchment_units::LonLat;

use crate::Outcome;
use crate::instances::{Island, MAP, Siting};
use crate::jobs::{beside_osmium, result, run, table_of_jobs, text};
use crate::measure::{
    CATCHMENT, header, in_repository, in_work_folder, percentile, ratio, row, shown,
    time_and_memory,
};

const RUNS: usize = 5;
const PEOPLE: f64 = 10_000.0;
const STEPS: [&str; 5] = ["solve", "search", "figures", "zones", "total"];

/// Gives `measure` the map and the options for centers at `positions` that have `places` for each person.
fn with_centers<T>(
    positions: &[LonLat],
    places: f64,
    measure: impl FnOnce(&Path, &[&str]) -> Outcome<T>,
) -> Outcome<T> {
    let centers = in_work_folder("centers.csv");
    let capacity = places * PEOPLE / positions.len() as f64;
    let mut table = "lon,lat,capacity\n".to_owned();
    for at in positions {
        writeln!(table, "{:.7},{:.7},{capacity:.3}", at.lon, at.lat)?;
    }
    std::fs::write(&centers, table)?;
    let options = ["--centers", text(&centers), "--population", &PEOPLE.to_string()];
    measure(&in_repository(MAP), &options)
}

/// The time of each step of the last run.
fn steps() -> Outcome<[Duration; 5]> {
    let timings = result("timings.json")?;
    Ok(STEPS.map(|step| Duration::from_secs_f64(timings[step].as_f64().unwrap_or_default())))
}

pub fn ten_times_as_many() -> Outcome {
    let (island, out) = (Island::read()?, in_work_folder("run"));
    header(&[&["Centers"][..], &STEPS, &["verify"]].concat());
    for (fewer, flags) in [(100, &[][..]), (200, &[]), (20, &["--whole"])] {
        let times = |count: usize| -> Outcome<Vec<Duration>> {
            let positions = island.town(count, 1, Siting::AmongHomes).positions;
            let mut times = vec![Vec::new(); STEPS.len() + 1];
            for _ in 0..RUNS {
                with_centers(&positions, 1.05, |map, options| {
                    run("zones", 1, map, &[options, flags].concat())
                })?;
                let verify = time_and_memory(1, CATCHMENT, &["verify", text(&out)])?.0;
                let own = steps()?.into_iter().chain([verify]);
                times.iter_mut().zip(own).for_each(|(times, time)| times.push(time));
            }
            Ok(times.iter_mut().map(|times| percentile(times, 50)).collect())
        };
        let cell = |(few, many): (Duration, Duration)| match few.is_zero() {
            true => String::new(),
            false => format!("{}, {}", shown(many), ratio(many, few)),
        };
        let cells = times(fewer)?.into_iter().zip(times(10 * fewer)?).map(cell);
        let name = format!("{fewer} to {} {}", 10 * fewer, flags.concat());
        row(&Vec::from_iter([name].into_iter().chain(cells)));
    }

    let mut positions = island.town(450, 1, Siting::AmongHomes).positions;
    positions.sort_by(|one, other| one.lon.total_cmp(&other.lon));
    println!();
    table_of_jobs();
    with_centers(&positions[..150], 1.0, |map, options| {
        let options = [options, &["--penalty", "120"]].concat();
        beside_osmium("150 centers in the western third, with no spare place", RUNS, map, &options)
    })?;
    let [solve, _, figures, _, total] = steps()?;
    let lead = ratio(solve + figures, total - solve - figures);
    println!("\nThere, solve and figures take {lead} as long as the other steps.");
    Ok(())
}
