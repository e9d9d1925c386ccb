//! The whole command with many centers, and with crowded ones.

use std::fmt::Write;
use std::time::Duration;

use catchment_units::LonLat;

use crate::Outcome;
use crate::instances::{Island, MAP, Siting};
use crate::jobs::{result, text};
use crate::measure::{
    CATCHMENT, header, in_repository, in_work_folder, ratio, row, shown, time_and_memory,
};

const PEOPLE: f64 = 10_000.0;
const STEPS: [&str; 5] = ["solve", "search", "figures", "zones", "total"];

/// The time of each step, for centers at `positions` that have `places` for each person.
fn steps(positions: &[LonLat], places: f64, flags: &[&str]) -> Outcome<[Duration; 5]> {
    let paths = [in_repository(MAP), in_work_folder("centers.csv"), in_work_folder("run")];
    let [map, centers, out] = paths.each_ref().map(|path| text(path));
    let capacity = places * PEOPLE / positions.len() as f64;
    let mut table = "lon,lat,capacity\n".to_owned();
    for at in positions {
        writeln!(table, "{:.7},{:.7},{capacity:.3}", at.lon, at.lat)?;
    }
    std::fs::write(centers, table)?;
    let job =
        ["zones", map, "--centers", centers, "--population", &PEOPLE.to_string(), "--out", out];
    time_and_memory(1, CATCHMENT, &[&job, flags].concat())?;
    let timings = result("timings.json")?;
    Ok(STEPS.map(|step| Duration::from_secs_f64(timings[step].as_f64().unwrap_or_default())))
}

pub fn ten_times_as_many() -> Outcome {
    let (island, run) = (Island::read()?, in_work_folder("run"));
    header(&[&["Centers"][..], &STEPS, &["verify"]].concat());
    for (fewer, flags) in [(100, &[][..]), (200, &[]), (20, &["--whole"])] {
        let times = |count: usize| -> Outcome<Vec<Duration>> {
            let mut times =
                steps(&island.town(count, 1, Siting::AmongHomes).positions, 1.05, flags)?.to_vec();
            times.push(time_and_memory(1, CATCHMENT, &["verify", text(&run)])?.0);
            Ok(times)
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
    let [solve, _, figures, _, total] = steps(&positions[..150], 1.0, &["--penalty", "120"])?;
    println!(
        "\nWith 150 centers in the western third and no spare place, solve and figures take {} as long as the other steps.",
        ratio(solve + figures, total - solve - figures)
    );
    Ok(())
}
