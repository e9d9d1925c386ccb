//! The Python package and the QGIS plugin, beside Rust.

use std::process::Command;

use catchment_lbdd::{CenterId, DemandId, solve};
use catchment_study::{Amount, Cost, InputFile, Penalty, Silent, Study, Values, Workbench};

use crate::Outcome;
use crate::instances::{Island, Siting};
use crate::measure::{
    CATCHMENT, answer_of, header, in_repository, in_work_folder, median_of, output_of, ratio, row,
    shown,
};
use crate::solver::plain;

const POINTS: usize = 200_000;
const CENTERS: usize = 200;
const RUNS: usize = 9;

fn save(name: &str, numbers: &[f64]) -> Outcome<std::path::PathBuf> {
    let (path, bytes) =
        (in_work_folder(name), numbers.iter().flat_map(|number| number.to_ne_bytes()));
    std::fs::write(&path, bytes.collect::<Vec<_>>())?;
    Ok(path)
}

/// `solve` from Python, beside the same call from Rust and the solver alone.
pub fn beside_rust() -> Outcome {
    let town = Island::read()?.town(POINTS, CENTERS, Siting::AmongHomes);
    let (problem, matrix) = (plain(&town), town.trips().matrix()?);
    let (plan, alone) = median_of(RUNS, || solve(&problem, &matrix));
    plan?;

    let pairs = DemandId::all(POINTS)
        .flat_map(|point| CenterId::all(CENTERS).map(move |center| (point, center)));
    let costs: Vec<f64> = pairs
        .map(|(point, center)| matrix.cost(point, center).map_or(f64::NAN, Cost::to_f64))
        .collect();
    let people: Vec<f64> = town.amounts.iter().copied().map(Amount::to_f64).collect();
    let places = vec![problem.centers()[0].capacity.to_f64(); CENTERS];
    let ids = |count: usize| (0..count).map(|id| id.to_string());
    let (outcome, in_rust) = median_of(RUNS, || {
        let table = |name, header, numbers: &[f64]| {
            let values = Values::default().texts("id", ids(numbers.len()));
            Some(InputFile::from_values(name, values.numbers(header, numbers.iter().copied())))
        };
        let mut study = Study::default();
        let values = Values::matrix_from(ids(POINTS), ids(CENTERS), &costs);
        study.costs = Some(InputFile::from_values("costs", values));
        study.centers = table("centers", "capacity", &places);
        study.demand = table("demand", "population", &people);
        study.penalty = Some(Penalty::constant(Cost::whole(30)));
        Workbench::run_once(&study, &Silent)
    });
    let objective =
        outcome?.figures().chosen.totals.objective.ok_or("the plan has no objective")?;

    let mut python = Command::new(in_work_folder("wheel/bin/python"));
    python.arg(in_repository("benches/peers/solve_array.py"));
    python.args([
        save("costs.f64", &costs)?,
        save("people.f64", &people)?,
        save("places.f64", &places)?,
    ]);
    let (millionths, in_python) = answer_of(&mut python)?;
    if millionths != (objective.to_f64() * 1e6).round() as i128 {
        return Err("Python found another objective".into());
    }
    header(&[
        "Points × centers",
        "cz.solve",
        "Workbench::run_once",
        "Ratio",
        "The solver alone",
        "Ratio",
    ]);
    row(&[
        format!("{POINTS} × {CENTERS}"),
        shown(in_python),
        shown(in_rust),
        ratio(in_python, in_rust),
        shown(alone),
        ratio(in_python, alone),
    ]);
    Ok(())
}

/// Edits in the live panel, beside the whole job.
pub fn panel() -> Outcome {
    let mut python = Command::new(in_work_folder("wheel/bin/python"));
    python.arg(in_repository("benches/panel/in_qgis.py")).arg(CATCHMENT);
    print!("{}", output_of(python.arg(in_work_folder("dist/catchment_zones_qgis.zip")))?);
    Ok(())
}
