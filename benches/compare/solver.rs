//! The solver, alone and with its costs, beside min-cost flow codes.

use std::time::{Duration, Instant};

use catchment_lbdd::{
    Allotment, CenterId, Cost, CostMatrix, CostSource, DemandId, Penalty, Problem, Recall,
    break_ties, check, solve,
};
use catchment_units::Vantage;

use crate::Outcome;
use crate::flow::{Flow, Peer};
use crate::instances::{Island, Siting, Town};
use crate::measure::{header, percentile, ratio, row, with_spread};

/// How often the peer and catchment take turns, and how often catchment runs in each turn.
const TURNS: usize = 3;
const RUNS_PER_TURN: usize = 5;

/// A tenth more places than people, and half an hour for each person over capacity.
pub fn plain(town: &Town) -> Problem {
    town.problem(110, Penalty::constant(Cost::whole(30)))
}

/// What a run does between its costs and its figures: the optimum, its ties broken by straight-line
/// distance, and the proof.
fn proven(town: &Town, problem: &Problem, costs: &dyn CostSource) -> Result<Allotment, String> {
    let centers: Vec<_> = town.centers.iter().copied().map(Vantage::new).collect();
    let straight_line = |point: DemandId, center: Option<CenterId>| {
        let apart = center.map(|it| centers[it.index()].distance(town.positions[point.index()]));
        Cost::from_milli(apart.map_or(0, |apart| (apart.0 * 100.0) as i64))
    };
    let costs = &Recall::new(costs);
    let plan = solve(problem, costs).map_err(|error| error.to_string())?;
    let plan = break_ties(problem, costs, plan, &[&straight_line]);
    check(problem, costs, &plan).map_err(|flaw| flaw.to_string())?;
    Ok(plan)
}

fn table_of(peer: &str) {
    header(&[
        "Points × centers",
        "Case",
        "catchment",
        "On one thread",
        peer,
        "Lead",
        "On one thread",
    ]);
}

/// Prints the row of one instance. The fastest of `peers` in the first turn runs in the others.
fn race(
    (town, case): (&Town, &str),
    peers: &[Peer],
    ours: impl Fn() -> Result<Allotment, String> + Sync,
    as_flow: impl FnOnce(&Allotment) -> Flow,
) -> Outcome {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let flow = as_flow(&ours()?).into_file()?;
    let (peer, first_time) = flow.fastest(peers)?;
    let (mut theirs, mut all, mut single) = (vec![first_time], Vec::new(), Vec::new());
    let timed = || -> Result<Duration, String> {
        let start = Instant::now();
        ours().map(|_| start.elapsed())
    };
    for turn in 0..TURNS {
        if turn > 0 {
            theirs.push(flow.time(peer)?);
        }
        for _ in 0..RUNS_PER_TURN {
            all.push(rayon::scope(|_| timed())?);
        }
        single.push(one_thread.install(timed)?);
    }
    let [peer_time, time, single_time] =
        [&mut theirs, &mut all, &mut single].map(|it| percentile(it, 50));
    let name = if peers.len() > 1 { format!("{} ", peer.name()) } else { String::new() };
    row(&[
        format!("{} × {}", town.positions.len(), town.centers.len()),
        case.to_owned(),
        with_spread(&mut all),
        with_spread(&mut single),
        name + &with_spread(&mut theirs),
        ratio(peer_time, time),
        ratio(peer_time, single_time),
    ]);
    Ok(())
}

fn race_on_matrix(town: &Town, case: &str, problem: &Problem, matrix: &CostMatrix) -> Outcome {
    let as_flow = |plan: &Allotment| Flow::on_matrix(problem, matrix, plan);
    race((town, case), &[Peer::OrTools, Peer::Lemon], || proven(town, problem, matrix), as_flow)
}

/// Costs rounded up to quarter hours, so that nearly every point has tied centers.
fn in_quarter_hours(matrix: &CostMatrix) -> CostMatrix {
    let mut rounded = matrix.clone();
    rounded
        .edit_rows(|_, row| row.iter_mut().for_each(|cost| *cost = cost.next_multiple_of(15_000)));
    rounded
}

fn every_case(points: usize, centers: usize) -> Outcome {
    table_of("Faster of OR-Tools and LEMON");
    let island = Island::read()?;
    let town = island.town(points, centers, Siting::AmongHomes);
    let matrix = town.trips().matrix()?;
    let rising = Penalty::rising(Cost::whole(30), Cost::from_milli(100));
    for (case, problem) in [
        ("Plain", plain(&town)),
        ("20% short, constant penalty", town.problem(80, Penalty::constant(Cost::whole(30)))),
        ("20% short, rising penalty", town.problem(80, rising)),
        ("20% short, hard limits", town.problem(80, Penalty::hard())),
        ("No spare place, hard limits", town.problem(100, Penalty::hard())),
    ] {
        race_on_matrix(&town, case, &problem, &matrix)?;
    }
    race_on_matrix(&town, "Massive ties", &plain(&town), &in_quarter_hours(&matrix))?;
    let town = island.town(points, centers, Siting::Scattered);
    let problem = town.problem(100, Penalty::constant(Cost::whole(300)));
    race_on_matrix(&town, "Equal capacities, clustered demand", &problem, &town.trips().matrix()?)
}

pub fn in_a_town() -> Outcome {
    every_case(59_000, 60)?;
    let city = Town::grid_city()?;
    let problem = city.problem(100, Penalty::constant(Cost::whole(30)));
    race_on_matrix(&city, "Grid city", &problem, &city.trips().matrix()?)
}

pub fn in_a_region() -> Outcome {
    every_case(200_000, 200)
}

pub fn with_costs() -> Outcome {
    table_of("LEMON on the roads");
    let island = Island::read()?;
    for (points, centers) in [(59_000, 60), (200_000, 200), (1_000_000, 1000)] {
        let town = island.town(points, centers, Siting::AmongHomes);
        let problem = plain(&town);
        let ours = || match town.trips() {
            trips if trips.suits_a_matrix() => {
                proven(&town, &problem, &trips.matrix().map_err(|error| error.to_string())?)
            }
            trips => proven(&town, &problem, &trips),
        };
        race((&town, "Plain"), &[Peer::Lemon], ours, |plan| Flow::on_roads(&problem, &town, plan))?;
    }
    Ok(())
}
