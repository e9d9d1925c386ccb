//! Plans for five years and a band on the island: of areas beside HiGHS, and of blocks.

use std::fmt::Write;
use std::time::Duration;

use catchment_units::LonLat;

use crate::Outcome;
use crate::instances::{Island, MAP};
use crate::jobs::{result, text};
use crate::measure::{
    CATCHMENT, answer_of, header, in_repository, in_work_folder, python, ratio, row, shown,
    time_and_memory,
};

const YEARS: [&str; 5] = ["y2030", "y2031", "y2032", "y2033", "y2034"];
const AREAS: usize = 464;
const PUPILS: f64 = 9000.0;
const PENALTY: &str = "60";
/// In points.
const BAND: f64 = 15.0;

/// Divides `homes` into `count` compact groups of equal size, and adds the middle home of each.
fn divide(homes: &mut [LonLat], count: usize, middles: &mut Vec<LonLat>) {
    let span = |axis: fn(&LonLat) -> f64| {
        homes.iter().map(axis).fold(f64::MIN, f64::max)
            - homes.iter().map(axis).fold(f64::MAX, f64::min)
    };
    let axes: [fn(&LonLat) -> f64; 2] = [|at| 0.63 * at.lon, |at| at.lat];
    let axis = axes[usize::from(span(axes[1]) > span(axes[0]))];
    homes.sort_by(|one, other| axis(one).total_cmp(&axis(other)));
    if count == 1 {
        return middles.push(homes[homes.len() / 2]);
    }
    let (first, second) = homes.split_at_mut(homes.len() * (count / 2) / count);
    divide(first, count / 2, middles);
    divide(second, count - count / 2, middles);
}

/// Made up: pupils grow in some parts and dwindle in others, and the poor live in patches.
fn table(places: &[LonLat], seed: u64) -> Outcome<String> {
    let random = &mut fastrand::Rng::with_seed(seed);
    let phases = [(); 4].map(|()| 6.3 * random.f64());
    let mut table = format!("id,lon,lat,{},poor\n", YEARS.join(","));
    for (id, at) in places.iter().enumerate() {
        let growth =
            1.005 + 0.04 * (25.0 * at.lon + phases[0]).sin() * (40.0 * at.lat + phases[1]).sin();
        let poverty =
            0.27 + 0.24 * (110.0 * at.lon + phases[2]).sin() * (170.0 * at.lat + phases[3]).sin();
        let pupils = (0.5 + random.f64()) * PUPILS / places.len() as f64;
        let counts = [1, 2, 3, 4, 5].map(|year| format!("{:.3}", pupils * growth.powi(year)));
        writeln!(
            table,
            "a{id},{:.6},{:.6},{},{:.3}",
            at.lon,
            at.lat,
            counts.join(","),
            poverty * pupils
        )?;
    }
    Ok(table)
}

fn time(runs: usize, args: &[&[&str]]) -> Outcome<Duration> {
    Ok(time_and_memory(runs, CATCHMENT, &args.concat())?.0)
}

fn gap() -> Outcome<String> {
    let gap = result("summary.json")?["gap"].as_f64().ok_or("the run states no gap")?;
    Ok(format!("{:.2}%", 100.0 * gap))
}

pub fn beside_highs() -> Outcome {
    let folder = in_work_folder("forecast");
    let paths = ["areas.csv", "costs.csv", "schools.csv"].map(|name| folder.join(name));
    let [areas, costs, schools] = paths.each_ref().map(|path| text(path));
    let (map, out) = (in_repository(MAP), in_work_folder("run"));
    let mut homes = Island::read()?.positions_of_homes();
    let mut middles = Vec::new();
    divide(&mut homes, AREAS, &mut middles);
    let years = YEARS.map(|year| ["--year", year]).concat();
    let balance = format!("poor={BAND}%");
    let banded = ["--group", "poor", "--balance", &balance];
    let of_schools = ["zones", text(&map), "--centers-tag", "amenity=school", "--capacity", "175"];
    let of_pupils = ["--demand", areas, "--penalty", PENALTY, "--out", text(&out)];
    let plain = ["--demand-column", YEARS[0]];
    std::fs::create_dir_all(&folder)?;

    header(&["Seed", "Rules", "catchment", "Gap", "HiGHS to the same cost", "Lead"]);
    for seed in 1..=3 {
        std::fs::write(areas, table(&middles, seed)?)?;
        time(1, &[&of_schools, &of_pupils, &plain, &["--write-costs"]])?;
        for name in ["costs.csv", "centers.csv"] {
            std::fs::copy(out.join(name), folder.join(name))?;
        }
        let mut table = "id,capacity\n".to_owned();
        for center in csv::Reader::from_path(folder.join("centers.csv"))?.records() {
            writeln!(table, "{},175", &center?[0])?;
        }
        std::fs::write(schools, table)?;
        for (rules, flags, band) in [("Five years", &[][..], 100.0), ("And a band", &banded, BAND)]
        {
            let solve = ["solve", "--costs", costs, "--centers", schools];
            let own = time(5, &[&solve, &of_pupils, &years, flags])?;
            let target = result("summary.json")?["objective"].to_string();
            let mut peer = python("highs_measures.py");
            peer.arg(&folder).args([PENALTY, &(band / 100.0).to_string(), &target]);
            let (cost, theirs) = answer_of(&mut peer)?;
            let at_least =
                if cost as f64 > (target.parse::<f64>()? + 0.02) * 1e6 { "over " } else { "" };
            let lead = format!("{at_least}{}", ratio(theirs, own));
            row(&[
                seed.to_string(),
                rules.into(),
                shown(own),
                gap()?,
                format!("{at_least}{}", shown(theirs)),
                lead,
            ]);
        }
    }

    println!();
    header(&["Homes", "Plain", "Blocks, five years and a band", "Ratio", "Gap"]);
    std::fs::write(areas, table(&homes, 1)?)?;
    let alone = time(5, &[&of_schools, &of_pupils, &plain])?;
    let all = time(3, &[&of_schools, &of_pupils, &years, &banded, &["--blocks"]])?;
    row(&[homes.len().to_string(), shown(alone), shown(all), ratio(all, alone), gap()?]);
    Ok(())
}
