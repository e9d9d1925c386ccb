//! The solver, alone and with its costs, beside min-cost flow codes.

use catchment_lbdd::{Cost, CostMatrix, Penalty, Problem, check, solve};

use crate::Outcome;
use crate::flow::{Flow, Peer};
use crate::instances::{Island, Siting, Town};
use crate::measure::{header, median_of, ratio, row, shown};

const SIZES: [(usize, usize); 2] = [(59_000, 60), (200_000, 200)];
const RUNS: usize = 9;

/// A tenth more places than people, and half an hour for each person over capacity.
pub fn plain(town: &Town) -> Problem {
    town.problem(110, Penalty::constant(Cost::whole(30)))
}

pub fn beside_peers() -> Outcome {
    let island = Island::read()?;
    header(&[
        "Points × centers",
        "Solver",
        "OR-Tools",
        "LEMON",
        "Lead",
        "Costs + solver",
        "LEMON on roads",
        "Lead",
    ]);
    for (points, centers) in SIZES {
        let town = island.town(points, centers, Siting::AmongHomes);
        let (problem, matrix) = (plain(&town), town.trips().matrix()?);
        let (plan, on_matrix) = median_of(RUNS, || solve(&problem, &matrix));
        let (road_plan, on_roads) = median_of(RUNS, || match town.trips() {
            trips if trips.suits_a_matrix() => solve(&problem, &trips.matrix()?),
            trips => solve(&problem, &trips),
        });
        let [or_tools, lemon] =
            Flow::on_matrix(&problem, &matrix, &plan?).time([Peer::OrTools, Peer::Lemon])?;
        let [lemon_on_roads] = Flow::on_roads(&problem, &town, &road_plan?).time([Peer::Lemon])?;
        row(&[
            format!("{points} × {centers}"),
            shown(on_matrix),
            shown(or_tools),
            shown(lemon),
            ratio(or_tools.min(lemon), on_matrix),
            shown(on_roads),
            shown(lemon_on_roads),
            ratio(lemon_on_roads, on_roads),
        ]);
    }
    Ok(())
}

/// Costs rounded up to quarter hours, so that nearly every point has tied centers.
fn in_quarter_hours(matrix: &CostMatrix) -> CostMatrix {
    let mut rounded = matrix.clone();
    rounded
        .edit_rows(|_, row| row.iter_mut().for_each(|cost| *cost = cost.next_multiple_of(15_000)));
    rounded
}

pub fn hard_cases() -> Outcome {
    let island = Island::read()?;
    header(&[
        "Points × centers",
        "Case",
        "Solver",
        "To plain",
        "Faster of OR-Tools and LEMON",
        "Lead",
    ]);
    for (points, centers) in SIZES {
        let (town, scattered) = (
            island.town(points, centers, Siting::AmongHomes),
            island.town(points, centers, Siting::Scattered),
        );
        let (matrix, scattered_matrix) = (town.trips().matrix()?, scattered.trips().matrix()?);
        let cases = [
            ("Plain", plain(&town), &matrix),
            (
                "20% short, constant penalty",
                town.problem(80, Penalty::constant(Cost::whole(30))),
                &matrix,
            ),
            (
                "20% short, rising penalty",
                town.problem(80, Penalty::rising(Cost::whole(30), Cost::from_milli(100))),
                &matrix,
            ),
            ("20% short, hard limits", town.problem(80, Penalty::hard()), &matrix),
            ("No spare place, hard limits", town.problem(100, Penalty::hard()), &matrix),
            (
                "Equal capacities, clustered demand",
                scattered.problem(100, Penalty::constant(Cost::whole(300))),
                &scattered_matrix,
            ),
            ("Massive ties", plain(&town), &in_quarter_hours(&matrix)),
        ];
        let mut plain_time = None;
        for (name, problem, matrix) in cases {
            let (plan, time) = median_of(RUNS, || solve(&problem, matrix));
            let plan = plan?;
            check(&problem, matrix, &plan)?;
            let mut cells = vec![
                format!("{points} × {centers}"),
                name.to_owned(),
                shown(time),
                ratio(time, *plain_time.get_or_insert(time)),
            ];
            if std::env::var_os("WITHOUT_PEERS").is_none() {
                let [or_tools, lemon] =
                    Flow::on_matrix(&problem, matrix, &plan).time([Peer::OrTools, Peer::Lemon])?;
                cells.extend([shown(or_tools.min(lemon)), ratio(or_tools.min(lemon), time)]);
            }
            row(&cells);
        }
    }
    Ok(())
}
