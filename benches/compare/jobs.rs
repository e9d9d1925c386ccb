//! The whole command, from PBF to all default outputs.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use catchment_network::{Home, Map, MapOptions, Mode, Profile};
use serde_json::Value;

use crate::instances::{Island, MAP, Siting};
use crate::measure::{
    CATCHMENT, answer_of, header, in_repository, in_work_folder, percentile, python, ratio, row,
    shown, time_and_memory, with_spread,
};
use crate::{Outcome, city, tiles};

const RUNS: usize = 31;
/// In square meters.
const FLOOR_AREA_PER_PERSON: f64 = 50.0;

pub fn text(path: &Path) -> &str {
    path.to_str().expect("the checkout's path is UTF-8")
}

pub fn result(name: &str) -> Outcome<Value> {
    Ok(serde_json::from_str(&std::fs::read_to_string(in_work_folder("run").join(name))?)?)
}

/// The median time of `command`, and its peak memory. The map's schools are the centers, unless the
/// `options` have others.
pub fn run(command: &str, runs: usize, map: &Path, options: &[&str]) -> Outcome<(Duration, f64)> {
    let out = in_work_folder("run");
    let mut args = [&[command, text(map), "--out", text(&out)], options].concat();
    if !options.contains(&"--centers") {
        args.extend(["--centers-tag", "amenity=school"]);
    }
    time_and_memory(runs, CATCHMENT, &args)
}

pub fn zones(runs: usize, map: &Path, options: &[&str]) -> Outcome<(Duration, f64)> {
    let measured = run("zones", runs, map, options)?;
    if result("summary.json")?["optimal"] == true {
        Ok(measured)
    } else {
        Err("the plan is not proven optimal".into())
    }
}

const STAGES: [&str; 6] = ["read", "costs", "solve", "figures", "zones", "export"];

pub fn table_of_jobs() {
    let columns = ["Map", "catchment", "osmium fileinfo -e", "Ratio", "Peak memory"];
    header(
        &[&columns[..], &STAGES.map(|stage| format!("`{stage}`")).each_ref().map(String::as_str)]
            .concat(),
    );
}

/// Prints the row of a job, which writes a new folder each time.
pub fn beside_osmium(name: &str, runs: usize, map: &Path, options: &[&str]) -> Outcome<Duration> {
    let (mut theirs, mut ours, mut memory) = (Vec::new(), Vec::new(), 0.0);
    let mut stages = STAGES.map(|_| Vec::new());
    // In turn, so that a slow minute of the machine falls on both.
    for _ in 0..runs {
        _ = std::fs::remove_dir_all(in_work_folder("run"));
        theirs.push(time_and_memory(1, "osmium", &["fileinfo", "-e", text(map)])?.0);
        let (time, peak) = zones(1, map, options)?;
        ours.push(time);
        memory = peak.max(memory);
        let timings = result("timings.json")?;
        for (times, stage) in stages.iter_mut().zip(STAGES) {
            times.push(Duration::from_secs_f64(
                timings[stage].as_f64().ok_or("a stage has no time")?,
            ));
        }
    }
    let (osmium, time) = (percentile(&mut theirs, 50), percentile(&mut ours, 50));
    let whole = [
        name.to_owned(),
        with_spread(&mut ours),
        with_spread(&mut theirs),
        ratio(time, osmium),
        format!("{memory:.0} MB"),
    ];
    row(&[&whole[..], &stages.map(|mut times| shown(percentile(&mut times, 50)))].concat());
    Ok(time)
}

pub fn on_the_island<T>(measure: impl FnOnce(&Path, &[&str]) -> T) -> T {
    let boundary = in_repository("data/boundary.geojson");
    let options = [
        "--boundary",
        text(&boundary),
        "--population",
        "15000",
        "--capacity",
        "270",
        "--penalty",
        "30",
    ];
    measure(&in_repository(MAP), &options)
}

/// The time of one whole job on the island.
pub fn island_once() -> Outcome<Duration> {
    Ok(on_the_island(|map, options| zones(1, map, options))?.0)
}

/// The maps that `MAPS` lists, as `PATH` lists folders.
pub fn other_maps() -> Outcome {
    table_of_jobs();
    for map in std::env::var_os("MAPS").iter().flat_map(std::env::split_paths) {
        let name = map.file_name().unwrap_or_default().display().to_string();
        beside_osmium(&name, RUNS, &map, &["--capacity", "equal"])?;
        if let Some(homes) = homes_passed_over(&map)? {
            let options = ["--capacity", "equal", "--demand", text(&homes)];
            beside_osmium(&format!("{name}, from its buildings"), RUNS, &map, &options)?;
        }
    }
    Ok(())
}

/// A demand file of the map's homes, if they are so few that a run takes its streets instead.
fn homes_passed_over(map: &Path) -> Outcome<Option<PathBuf>> {
    let mut options = MapOptions::new(Profile::built_in(Mode::Walk));
    options.homes = true;
    let map = Map::read(map, &options)?;
    if !map.has_too_few_homes() || map.homes().is_empty() {
        return Ok(None);
    }
    let (path, mut table) = (in_work_folder("homes.csv"), "id,lon,lat,population\n".to_owned());
    for Home { id, position, weight, .. } in map.homes() {
        let people = weight / FLOOR_AREA_PER_PERSON;
        writeln!(table, "{id},{:.7},{:.7},{people:.3}", position.lon, position.lat)?;
    }
    std::fs::write(&path, table)?;
    Ok(Some(path))
}

pub fn island_and_city() -> Outcome {
    table_of_jobs();
    beside_osmium("Grid city", RUNS, &city::map()?, &["--capacity", "equal"])?;
    let map = in_repository(MAP);
    let time = on_the_island(|map, options| beside_osmium("Isle of Wight", RUNS, map, options))?;
    let (objective, glued) = answer_of(python("osrm_job.py").arg(&map).arg(in_work_folder("run")))?;
    let ours = result("summary.json")?["objective"].as_f64().ok_or("no objective")?;
    // Two routers never give the same costs, so here the objectives can only be close.
    let apart = 100.0 * (objective as f64 / 1e6 / ours - 1.0);
    println!(
        "\nOSRM plus OR-Tools takes {}, {} as long. On its own costs its objective differs by {apart:+.1}%.",
        shown(glued),
        ratio(glued, time)
    );
    if apart.abs() < 15.0 {
        Ok(())
    } else {
        Err("OSRM plus OR-Tools solved another problem".into())
    }
}

fn tiled_map() -> Outcome<PathBuf> {
    let map = in_work_folder("island-8x8.osm.pbf");
    if !map.exists() {
        tiles::write(&in_repository(MAP), 8, &map)?;
    }
    Ok(map)
}

/// One island's schools in the tiled map, held to a run that keeps all of that map.
pub fn district() -> Outcome {
    let (map, boundary) = (tiled_map()?, in_repository("data/boundary.geojson"));
    let options = ["--boundary", text(&boundary), "--population", "15000", "--capacity", "equal"];
    let plan = || std::fs::read(in_work_folder("run").join("allotment.csv"));
    table_of_jobs();
    beside_osmium("One island of the country", 3, &map, &options)?;
    let of_district = plan()?;
    let (time, memory) = zones(1, &map, &[&options[..], &["--whole-map"]].concat())?;
    if plan()? != of_district {
        return Err("the whole map gives another plan".into());
    }
    println!("\nWith --whole-map, the same allotment takes {} and {memory:.0} MB.", shown(time));
    Ok(())
}

pub fn country() -> Outcome {
    table_of_jobs();
    beside_osmium("Country", 5, &tiled_map()?, &["--population", "960000", "--capacity", "equal"])?;
    let rows = |name| {
        std::fs::read(in_work_folder("run").join(name))
            .map(|bytes| bytes.iter().filter(|&&byte| byte == b'\n').count() - 1)
    };
    println!("\n{} shares of homes at {} schools.", rows("allotment.csv")?, rows("centers.csv")?);
    Ok(std::fs::remove_dir_all(in_work_folder("run"))?)
}

pub fn ten_times_the_points() -> Outcome {
    let (island, demand) = (Island::read()?, in_work_folder("demand.csv"));
    header(&["Points", "Whole job", "Growth", "Peak memory", "Growth"]);
    let mut before = None;
    for points in [20_000, 200_000, 2_000_000] {
        let town = island.town(points, 1, Siting::AmongHomes);
        let mut table = "id,lon,lat,population\n".to_owned();
        for (id, (position, amount)) in town.positions.iter().zip(&town.amounts).enumerate() {
            writeln!(table, "{id},{:.7},{:.7},{amount:#}", position.lon, position.lat)?;
        }
        std::fs::write(&demand, table)?;
        let (time, memory) =
            zones(3, &in_repository(MAP), &["--demand", text(&demand), "--capacity", "equal"])?;
        let growth = before.replace((time, memory)).map(|(last_time, last_memory)| {
            (ratio(time, last_time), format!("{:.1}×", memory / last_memory))
        });
        let (slower, larger) = growth.unwrap_or_default();
        row(&[points.to_string(), shown(time), slower, format!("{memory:.0} MB"), larger]);
    }
    Ok(())
}

/// Zones of street blocks on the island beside its plain run, and then with ten times the centers.
pub fn of_blocks() -> Outcome {
    let (island, centers) = (Island::read()?, in_work_folder("centers.csv"));
    let paths = [in_repository(MAP), in_repository("data/boundary.geojson"), in_work_folder("run")];
    let [map, boundary, out] = paths.each_ref().map(|path| text(path));
    let job = ["zones", map, "--boundary", boundary, "--population", "10000", "--out", out];
    header(&["Centers", "Plain", "With --blocks", "Ratio", "Growth", "Gap"]);
    let mut before = None;
    for count in [None, Some(40), Some(400)] {
        let capacity = (12_000 / count.unwrap_or(62)).to_string();
        let mut args = [&job[..], &["--capacity", &capacity]].concat();
        if let Some(count) = count {
            let mut table = "id,lon,lat\n".to_owned();
            for (id, at) in island.town(count, 1, Siting::AmongHomes).positions.iter().enumerate() {
                writeln!(table, "{id},{:.7},{:.7}", at.lon, at.lat)?;
            }
            std::fs::write(&centers, table)?;
            args.extend(["--centers", text(&centers)]);
        } else {
            args.extend(["--centers-tag", "amenity=school"]);
        }
        let (mut plain, mut of_blocks) = (Vec::new(), Vec::new());
        for _ in 0..5 {
            plain.push(time_and_memory(1, CATCHMENT, &args)?.0);
            of_blocks.push(time_and_memory(1, CATCHMENT, &[&args[..], &["--blocks"]].concat())?.0);
        }
        let time = percentile(&mut of_blocks, 50);
        let growth = count.and_then(|_| before.replace(time)).map(|fewer| ratio(time, fewer));
        let gap = result("summary.json")?["gap"].as_f64().ok_or("the run states no gap")?;
        row(&[
            count
                .map_or("The map's schools".to_owned(), |count| format!("{count} among the homes")),
            with_spread(&mut plain),
            with_spread(&mut of_blocks),
            ratio(time, percentile(&mut plain, 50)),
            growth.unwrap_or_default(),
            format!("{:.1}%", 100.0 * gap),
        ]);
    }
    Ok(())
}
