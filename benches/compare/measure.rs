//! Clocks, peers and tables.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use crate::Outcome;

pub const CATCHMENT: &str = env!("CARGO_BIN_EXE_catchment");

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Where `benches/run` puts the peers, and where generated inputs are kept.
pub fn in_work_folder(path: &str) -> PathBuf {
    in_repository("target/benches").join(path)
}

/// The last result and the median time of `runs` calls.
pub fn median_of<T>(runs: usize, mut work: impl FnMut() -> T) -> (T, Duration) {
    let mut times = Vec::new();
    loop {
        let start = Instant::now();
        let result = work();
        times.push(start.elapsed());
        if times.len() >= runs {
            return (result, percentile(&mut times, 50));
        }
    }
}

pub fn percentile(times: &mut [Duration], percent: usize) -> Duration {
    times.sort_unstable();
    times[(times.len() * percent / 100).min(times.len() - 1)]
}

pub fn output_of(command: &mut Command) -> Outcome<String> {
    let output = command
        .output()
        .map_err(|cause| format!("{command:?}: {cause}; start the benchmarks with benches/run"))?;
    if !output.status.success() {
        return Err(
            format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into()
        );
    }
    Ok(String::from_utf8(output.stdout)?)
}

pub fn python(script: &str) -> Command {
    let mut command = Command::new(in_work_folder("python/bin/python"));
    command.arg(in_repository("benches/peers").join(script));
    command
}

/// The objective, in millionths, and the time that a peer prints.
pub fn answer_of(command: &mut Command) -> Outcome<(i128, Duration)> {
    answer_in(&output_of(command)?)
}

pub fn answer_in(output: &str) -> Outcome<(i128, Duration)> {
    let (objective, seconds) = output.trim().split_once(' ').ok_or("a peer printed no answer")?;
    Ok((objective.parse()?, Duration::from_secs_f64(seconds.parse()?)))
}

/// The median time of a program, and its peak memory in megabytes.
pub fn time_and_memory(runs: usize, program: &str, args: &[&str]) -> Outcome<(Duration, f64)> {
    let report = in_work_folder("memory.txt");
    let mut command = Command::new("/usr/bin/time");
    command.args(["-f", "%M", "-o"]).arg(&report).arg(program).args(args);
    let (output, time) = median_of(runs, || output_of(&mut command));
    output?;
    Ok((time, std::fs::read_to_string(report)?.trim().parse::<f64>()? * 1024.0 / 1e6))
}

pub fn shown(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds < 1e-3 => format!("{:.1} µs", seconds * 1e6),
        seconds if seconds < 1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}

/// The median, and the least and the most if there are several.
pub fn with_spread(times: &mut [Duration]) -> String {
    let [least, median, most] = [0, 50, 100].map(|percent| percentile(times, percent));
    let (scale, decimals) = if median.as_secs() == 0 { (1e3, 1) } else { (1.0, 2) };
    let [least, most] = [least, most].map(|time| time.as_secs_f64() * scale);
    let spread = format!(" ({least:.decimals$} to {most:.decimals$})");
    shown(median) + if times.len() > 1 { &spread } else { "" }
}

pub fn ratio(this: Duration, that: Duration) -> String {
    match this.div_duration_f64(that) {
        times if times < 20.0 => format!("{times:.1}×"),
        times => format!("{times:.0}×"),
    }
}

pub fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
