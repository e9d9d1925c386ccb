//! Access over open ground: beside a raster search, and in a made-up country.

use std::fmt::Write;
use std::process::Command;
use std::time::Duration;

use crate::Outcome;
use crate::instances::MAP;
use crate::jobs::text;
use crate::measure::{
    CATCHMENT, header, in_repository, in_work_folder, output_of, percentile, python, ratio, row,
    shown, time_and_memory,
};

/// The country's width and height in degrees, which is 400 km.
const SIDE: f64 = 3.6;
const ROADS_EACH_WAY: usize = 101;
const NODES_PER_ROAD: usize = 2001;

/// `ACCESS` may hold another map, followed by the flags for its centers and people.
pub fn beside_a_raster_search() -> Outcome {
    let (island, out, given) = (in_repository(MAP), in_work_folder("run"), std::env::var("ACCESS"));
    let study = match &given {
        Ok(words) => words.split_whitespace().collect(),
        Err(_) => vec![text(&island), "--centers-tag", "amenity=doctors,clinic,hospital"],
    };
    let args = [&["access"], &study[..], &["--cross-country", "--out", text(&out)]].concat();
    header(&["Peer", "catchment", "The job with the peer", "Lead", "Its search alone"]);
    for (peer, name) in [("skimage", "scikit-image's MCP"), ("grass", "GRASS r.walk")] {
        let mut times: [Vec<Duration>; 3] = Default::default();
        for _ in 0..7 {
            _ = std::fs::remove_dir_all(&out);
            times[0].push(time_and_memory(1, CATCHMENT, &args)?.0);
            let answer = output_of(python("raster_access.py").args([study[0], text(&out), peer]))?;
            for (times, seconds) in times[1..].iter_mut().zip(answer.split_whitespace()) {
                times.push(Duration::from_secs_f64(seconds.parse()?));
            }
        }
        let [own, job, search] = times.map(|mut times| percentile(&mut times, 50));
        row(&[name.to_owned(), shown(own), shown(job), ratio(job, own), shown(search)]);
    }
    Ok(())
}

/// A square grid of roads, in osmium's text format.
fn roads() -> Outcome<String> {
    let step = (NODES_PER_ROAD - 1) / (ROADS_EACH_WAY - 1);
    let id = |x: usize, y: usize| 1 + y * NODES_PER_ROAD + x;
    let degrees = |place: usize| SIDE * place as f64 / (NODES_PER_ROAD - 1) as f64;
    let mut map = String::new();
    for y in 0..NODES_PER_ROAD {
        for x in (0..NODES_PER_ROAD).filter(|x| x % step == 0 || y % step == 0) {
            writeln!(map, "n{} x{:.7} y{:.7}", id(x, y), degrees(x), degrees(y))?;
        }
    }
    for way in 0..2 * ROADS_EACH_WAY {
        let line = way / 2 * step;
        let node = |along| if way % 2 == 0 { id(along, line) } else { id(line, along) };
        let nodes: Vec<_> = (0..NODES_PER_ROAD).map(|along| format!("n{}", node(along))).collect();
        writeln!(map, "w{} Thighway=unclassified N{}", way + 1, nodes.join(","))?;
    }
    Ok(map)
}

fn points(count: usize, random: &mut fastrand::Rng) -> Outcome<String> {
    let mut table = "id,lon,lat\n".to_owned();
    for id in 0..count {
        writeln!(table, "{id},{:.6},{:.6}", SIDE * random.f64(), SIDE * random.f64())?;
    }
    Ok(table)
}

pub fn of_a_country() -> Outcome {
    let paths = ["land.opl", "land.osm.pbf", "land-clinics.csv", "land-homes.csv", "run"]
        .map(in_work_folder);
    let [opl, map, centers, homes, out] = paths.each_ref().map(|path| text(path));
    let random = &mut fastrand::Rng::with_seed(1);
    std::fs::write(opl, roads()?)?;
    std::fs::write(centers, points(1000, random)?)?;
    std::fs::write(homes, points(1_000_000, random)?)?;
    output_of(Command::new("osmium").args(["cat", opl, "-O", "-o", map]))?;
    let args =
        ["access", map, "--centers", centers, "--demand", homes, "--cross-country", "--out", out];
    let (time, megabytes) = time_and_memory(1, CATCHMENT, &args)?;
    header(&["Cells", "Homes", "Time", "Peak memory"]);
    row(&["16 million".into(), "1 million".into(), shown(time), format!("{megabytes:.0} MB")]);
    Ok(())
}
