//! The search for contiguous zones, beside the true optimum and beside the exact run.

use std::time::Duration;

use catchment_districts::contiguous;
use catchment_lbdd::solve;
use serde_json::Value;

use crate::Outcome;
use crate::blocks::Town;
use crate::instances::MAP;
use crate::measure::{
    CATCHMENT, header, in_repository, in_work_folder, median_of, output_of, python, ratio, row,
    shown, time_and_memory,
};

const TOWNS: u64 = 30;
/// For each of HiGHS's solves.
const SECONDS: &str = "60";

pub fn beside_highs() -> Outcome {
    header(&[
        "Seed",
        "Kind",
        "Blocks",
        "Unserved",
        "Fewest",
        "Above the best",
        "Above lower_bound",
        "Search",
        "HiGHS",
    ]);
    let mut close = 0;
    for seed in 0..TOWNS {
        let town = Town::new(seed);
        let (problem, costs) = (town.problem(), town.costs());
        let optimum = solve(&problem, &costs)?;
        let (zoning, time) =
            median_of(1, || contiguous(&problem, &costs, &optimum, &town.layout()));
        let zoning = zoning?;
        if !zoning.detached.is_empty() {
            return Err(format!("town {seed} has a zone in pieces").into());
        }
        let unserved = zoning.allotment.unserved().to_f64();
        let cost = zoning.allotment.objective(&problem).ok_or("a limit is broken")?.to_f64();
        let served = problem.total() - zoning.allotment.unserved();
        let stated = catchment_lbdd::lower_bound(&problem, &costs, optimum.prices(), served);

        let [fewest, _, bound, seconds] = highs(&town, seed)?;
        // Where HiGHS runs out of time, its bound stands for the optimum, which can only harm the search.
        close += usize::from(unserved <= fewest && cost <= 1.01 * bound);
        let above = |least: f64| format!("{:.2}%", 100.0 * (cost / least - 1.0).max(0.0));
        row(&[
            seed.to_string(),
            town.kind.to_owned(),
            problem.amounts().len().to_string(),
            unserved.to_string(),
            fewest.to_string(),
            above(bound),
            above(stated.unwrap_or_default().to_f64()),
            shown(time),
            shown(Duration::from_secs_f64(seconds)),
        ]);
    }
    println!(
        "\n{close} of {TOWNS} are proven to serve the most and to be within 1% of the best.\n"
    );
    on_the_island()
}

/// What the peer prints for `town`. Its answer is kept for as long as the town stays the same.
fn highs(town: &Town, seed: u64) -> Outcome<[f64; 4]> {
    let [input, answer] =
        ["json", "txt"].map(|ending| in_work_folder(&format!("town-{seed}.{ending}")));
    if !answer.exists() || std::fs::read_to_string(&input).ok() != Some(town.json()) {
        std::fs::write(&input, town.json())?;
        std::fs::write(
            &answer,
            output_of(python("highs_contiguous.py").arg(&input).arg(SECONDS))?,
        )?;
    }
    let text = std::fs::read_to_string(answer)?;
    let figures = text.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    Ok(figures.try_into().map_err(|_| "HiGHS printed no answer")?)
}

fn on_the_island() -> Outcome {
    let paths = [in_repository(MAP), in_repository("data/boundary.geojson"), in_work_folder("run")];
    let [map, boundary, out] = paths.each_ref().map(|path| path.to_string_lossy());
    let job = [
        "zones",
        &map,
        "--boundary",
        &boundary,
        "--out",
        &out,
        "--centers-tag",
        "amenity=school",
        "--population",
        "10000",
        "--capacity",
        "equal",
    ];
    let run = |more: &[&str]| -> Outcome<(Duration, Value)> {
        let (time, _) = time_and_memory(3, CATCHMENT, &[&job, more].concat())?;
        Ok((time, serde_json::from_str(&std::fs::read_to_string(paths[2].join("summary.json"))?)?))
    };
    header(&["The island", "Exact", "Contiguous", "Ratio", "Gap", "Might serve more"]);
    for (name, limits) in [("Default penalty", &[][..]), ("Hard limits", &["--penalty", "hard"])] {
        let (exact, _) = run(limits)?;
        let (time, summary) = run(&[limits, &["--contiguous"]].concat())?;
        let gap =
            summary["gap"].as_f64().map_or("none".to_owned(), |gap| format!("{:.2}%", 100.0 * gap));
        let more = summary["might_serve_more"].to_string();
        row(&[name.to_owned(), shown(exact), shown(time), ratio(time, exact), gap, more]);
    }
    Ok(())
}
