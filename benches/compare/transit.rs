//! Public transport: beside cafein, with more homes, and with a huge feed.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use catchment_units::LonLat;
use fastrand::Rng;

use crate::Outcome;
use crate::jobs::text;
use crate::measure::{
    CATCHMENT, header, in_work_folder, output_of, python, ratio, row, shown, time_and_memory,
};

const MOMENT: &str = "2027-03-02 08:00";
/// The city is a square of so many junctions, 125 m apart.
const SIDE: usize = 121;
const BLOCK: f64 = 125.0;
const BLOCKS_PER_STOP: usize = 3;
const LINES: usize = 60;

type Junction = [usize; 2];

fn position([x, y]: [f64; 2]) -> [f64; 2] {
    [10.0 + x * BLOCK / LonLat::DEGREE.0, 1.0 + y * BLOCK / LonLat::DEGREE.0]
}

fn write_map() -> Outcome<PathBuf> {
    let (opl, map) = (in_work_folder("grid.opl"), in_work_folder("grid.osm.pbf"));
    let mut lines = String::new();
    for node in 0..SIDE * SIDE {
        let [lon, lat] = position([node % SIDE, node / SIDE].map(|it| it as f64));
        writeln!(lines, "n{} v1 x{lon:.7} y{lat:.7}", node + 1)?;
    }
    for way in 0..2 * SIDE {
        let node =
            |along| 1 + if way < SIDE { way * SIDE + along } else { along * SIDE + way - SIDE };
        let nodes: Vec<String> = (0..SIDE).map(|along| format!("n{}", node(along))).collect();
        writeln!(lines, "w{} v1 Thighway=residential N{}", way + 1, nodes.join(","))?;
    }
    std::fs::write(&opl, lines)?;
    output_of(Command::new("osmium").args(["cat", text(&opl), "-O", "-o", text(&map)]))?;
    Ok(map)
}

/// It crosses the city from one side to the other, and turns now and then.
fn line(number: usize, random: &mut Rng) -> Vec<Junction> {
    let last = (SIDE - 1) / BLOCKS_PER_STOP;
    let mut across = random.usize(..=last);
    let stop = |along: usize| {
        across = (across + random.usize(..3)).saturating_sub(1).min(last);
        let stop = if number.is_multiple_of(2) { [along, across] } else { [across, along] };
        stop.map(|it| it * BLOCKS_PER_STOP)
    };
    (0..=last).map(stop).collect()
}

/// Each line runs both ways from 05:00 to 23:00, at `pace` times a headway of 10 to 30 minutes.
/// Returns the zip file and its number of stop times.
fn write_feed(name: &str, pace: usize) -> Outcome<(PathBuf, usize)> {
    let (folder, random) = (in_work_folder(name), &mut Rng::with_seed(1));
    std::fs::create_dir_all(&folder)?;
    let table = |name: &str, first_lines: &str| -> Outcome<BufWriter<File>> {
        let mut file = BufWriter::new(File::create(folder.join(name).with_extension("txt"))?);
        writeln!(file, "{first_lines}")?;
        Ok(file)
    };
    table(
        "agency",
        "agency_id,agency_name,agency_url,agency_timezone\na,Made up,https://example.org,UTC",
    )?;
    table(
        "calendar",
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\nall,1,1,1,1,1,1,1,20270101,20271231",
    )?;
    let mut routes =
        table("routes", "route_id,agency_id,route_short_name,route_long_name,route_type")?;
    let mut stops = table("stops", "stop_id,stop_name,stop_lon,stop_lat")?;
    let mut trips = table("trips", "route_id,service_id,trip_id")?;
    let mut times =
        table("stop_times", "trip_id,arrival_time,departure_time,stop_id,stop_sequence")?;
    let (mut ids, mut trip, mut count) = (HashMap::new(), 0, 0);
    for number in 0..LINES {
        writeln!(routes, "{number},a,{number},,3")?;
        let mut line = line(number, random);
        for &stop in &line {
            if !ids.contains_key(&stop) {
                let [lon, lat] = position(stop.map(|it| it as f64));
                writeln!(stops, "{0},Stop {0},{lon:.7},{lat:.7}", ids.len())?;
                ids.insert(stop, ids.len());
            }
        }
        let (headway, hop) = (60 * random.usize(10..=30) / pace, random.usize(70..110));
        for _ in 0..2 {
            for start in (5 * 3600 + random.usize(..headway)..23 * 3600).step_by(headway) {
                writeln!(trips, "{number},all,{trip}")?;
                for (place, stop) in line.iter().enumerate() {
                    let time = start + place * hop;
                    let clock =
                        format!("{:02}:{:02}:{:02}", time / 3600, time / 60 % 60, time % 60);
                    writeln!(times, "{trip},{clock},{clock},{},{place}", ids[stop])?;
                }
                trip += 1;
                count += line.len();
            }
            line.reverse();
        }
    }
    [routes, stops, trips, times].iter_mut().try_for_each(Write::flush)?;
    output_of(
        Command::new("sh")
            .args(["-c", "python3 -m zipfile -c feed.zip *.txt"])
            .current_dir(&folder),
    )?;
    Ok((folder.join("feed.zip"), count))
}

fn write_points(count: usize) -> Outcome<PathBuf> {
    let (path, random) =
        (in_work_folder(&format!("grid-{count}.csv")), &mut Rng::with_seed(count as u64));
    let mut table = "id,lon,lat\n".to_owned();
    for id in 0..count {
        let [lon, lat] = position([(); 2].map(|()| random.f64() * (SIDE - 1) as f64));
        writeln!(table, "p{id},{lon:.6},{lat:.6}")?;
    }
    std::fs::write(&path, table)?;
    Ok(path)
}

/// The whole command, with 50 centers and a window of an hour.
fn job(
    runs: usize,
    map: &Path,
    feed: &Path,
    homes: usize,
    more: &[&str],
) -> Outcome<(Duration, f64)> {
    let [centers, homes, out] = [write_points(50)?, write_points(homes)?, in_work_folder("run")];
    let inputs = [
        "zones",
        text(map),
        "--centers",
        text(&centers),
        "--demand",
        text(&homes),
        "--gtfs",
        text(feed),
    ];
    let flags = ["--mode", "transit", "--window", "60min", "--out", text(&out)];
    time_and_memory(runs, CATCHMENT, &[&inputs[..], &flags, more].concat())
}

pub fn beside_cafein() -> Outcome {
    let (map, (feed, _)) = (write_map()?, write_feed("feed", 1)?);
    header(&["Time", "5,000 homes", "50,000 homes", "Ratio"]);
    let mut own = Duration::ZERO;
    for flag in ["--arrive", "--depart"] {
        own = job(5, &map, &feed, 5000, &[flag, MOMENT])?.0;
        let larger = job(3, &map, &feed, 50_000, &[flag, MOMENT])?.0;
        row(&[flag.into(), shown(own), shown(larger), ratio(larger, own)]);
    }
    job(1, &map, &feed, 5000, &["--depart", MOMENT, "--write-costs"])?;
    let files =
        [map, feed, write_points(5000)?, write_points(50)?, in_work_folder("run/costs.csv")];
    let answer = output_of(python("cafein_matrix.py").args(files).arg(MOMENT))?;
    let words: Vec<&str> = answer.split_whitespace().collect();
    let [seconds, within_1, within_3, median] = words[..] else { return Err(answer.into()) };
    let peer = Duration::from_secs_f64(seconds.parse()?);
    println!();
    header(&[
        "catchment",
        "cafein's matrix",
        "Lead",
        "Within 1 min",
        "Within 3 min",
        "Median excess",
    ]);
    row(&[
        shown(own),
        shown(peer),
        ratio(peer, own),
        within_1.into(),
        within_3.into(),
        format!("{median} s"),
    ]);
    Ok(())
}

pub fn of_a_huge_feed() -> Outcome {
    let (map, (feed, count)) = (write_map()?, write_feed("huge-feed", 36)?);
    header(&["Stop times, all on the day", "Time", "Peak memory"]);
    let (time, megabytes) = job(1, &map, &feed, 5000, &["--depart", MOMENT])?;
    row(&[count.to_string(), shown(time), format!("{megabytes:.0} MB")]);
    Ok(())
}
