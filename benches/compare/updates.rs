//! Live updates beside a fresh solve, and the growth of the paper's algorithm.

use std::time::{Duration, Instant};

use catchment_lbdd::*;
use fastrand::Rng;

use crate::Outcome;
use crate::instances::{Island, Siting};
use crate::measure::{header, median_of, percentile, ratio, row, shown};
use crate::solver::plain;

const CENTERS: usize = 200;
const ROUNDS: usize = 2000;
const KINDS: [&str; 8] = [
    "Insert",
    "Remove",
    "Change amount",
    "Change costs",
    "Change capacity",
    "Change penalty",
    "Close",
    "Open",
];

/// The time of a fresh solve, and of each update by kind. Every round makes one update of each kind
/// to the points and to a center's numbers; every hundredth also closes a center and opens it again.
fn timed_updates(
    island: &Island,
    points: usize,
) -> Outcome<(Duration, [Vec<Duration>; KINDS.len()])> {
    let town = island.town(points, CENTERS, Siting::AmongHomes);
    let (problem, matrix) = (plain(&town), town.trips().matrix()?);
    let (_, fresh) = median_of(9, || solve(&problem, &matrix));
    let mut live = Live::new(&problem, &matrix)?;

    // What the problem has become: each point's and center's place in the matrix, and its numbers.
    let (mut homes, mut amounts): (Vec<_>, _) =
        (DemandId::all(points).collect(), problem.amounts().to_vec());
    let (mut sites, mut centers): (Vec<_>, _) =
        (CenterId::all(CENTERS).collect(), problem.centers().to_vec());
    let (mut present, mut open) = (homes.clone(), sites.clone());
    let (mut random, mut times) = (Rng::with_seed(1), KINDS.map(|_| Vec::new()));
    let mut time = |kind: usize, update: &mut dyn FnMut() -> Result<Vec<Move>, Error>| {
        let start = Instant::now();
        update().map(|_| times[kind].push(start.elapsed()))
    };
    for round in 0..ROUNDS {
        let mut household = || {
            let home = DemandId::new(random.usize(..points));
            (
                home,
                Amount::whole(random.i64(1..=4)),
                sites.iter().map(|&site| matrix.cost(home, site)).collect::<Vec<_>>(),
            )
        };
        let ((home, amount, costs), (new_home, new_amount, new_costs)) = (household(), household());
        time(0, &mut || live.insert(amount, &costs).map(|inserted| inserted.1))?;
        present.push(DemandId::new(homes.len()));
        homes.push(home);
        amounts.push(amount);

        let gone = present.swap_remove(random.usize(..present.len()));
        time(1, &mut || live.remove(gone))?;
        amounts[gone.index()] = Amount::ZERO;
        let [grown, moved] = [(); 2].map(|()| present[random.usize(..present.len())]);
        amounts[grown.index()] =
            Amount::whole((amounts[grown.index()] + new_amount).milli() / 1000 % 5 + 1);
        time(2, &mut || live.set_amount(grown, amounts[grown.index()]))?;
        time(3, &mut || live.set_costs(moved, &new_costs))?;
        homes[moved.index()] = new_home;

        let [resized, repriced] = [(); 2].map(|()| open[random.usize(..CENTERS)]);
        let places = &mut centers[resized.index()].capacity;
        *places += Amount::whole(random.i64(1..=4) * if random.bool() { 1 } else { -1 });
        time(4, &mut || live.set_capacity(resized, *places))?;
        centers[repriced.index()].penalty = Penalty::constant(Cost::whole(random.i64(25..=35)));
        time(5, &mut || live.set_penalty(repriced, centers[repriced.index()].penalty.clone()))?;

        if round % 100 == 99 {
            let closed =
                std::mem::replace(&mut open[random.usize(..CENTERS)], CenterId::new(sites.len()));
            time(6, &mut || live.close(closed))?;
            let reopened = std::mem::replace(
                &mut centers[closed.index()],
                Center::new(Amount::ZERO, Penalty::hard()),
            );
            let column: Vec<_> =
                homes.iter().map(|&home| matrix.cost(home, sites[closed.index()])).collect();
            time(7, &mut || live.open(reopened.clone(), &column).map(|opened| opened.1))?;
            sites.push(sites[closed.index()]);
            centers.push(reopened);
        }
    }
    let changed = CostMatrix::from_fn(homes.len(), sites.len(), |point, center| {
        matrix.cost(homes[point.index()], sites[center.index()])
    })?;
    check(&Problem::new(amounts, centers)?, &changed, &live.allotment())?;
    Ok((fresh, times))
}

pub fn live() -> Outcome {
    let island = Island::read()?;
    let ((_, small), (fresh, large)) =
        (timed_updates(&island, 20_000)?, timed_updates(&island, 200_000)?);
    println!("A fresh solve of 200000 × {CENTERS} takes {}.\n", shown(fresh));
    header(&[
        "Update",
        "Median at 20000",
        "Median at 200000",
        "Growth",
        "99th percentile at 200000",
        "Fresh solve to median",
    ]);
    let all = ("All", (small.concat(), large.concat()));
    for (kind, (mut small, mut large)) in
        [all].into_iter().chain(KINDS.into_iter().zip(small.into_iter().zip(large)))
    {
        let (before, after) = (percentile(&mut small, 50), percentile(&mut large, 50));
        row(&[
            kind.to_owned(),
            shown(before),
            shown(after),
            ratio(after, before),
            shown(percentile(&mut large, 99)),
            ratio(fresh, after),
        ]);
    }
    Ok(())
}

pub fn paper_growth() -> Outcome {
    let island = Island::read()?;
    header(&["n", "k", "Time", "Growth", "Growth of nk³ + nk² log n"]);
    let bound =
        |(n, k): (usize, usize)| n as f64 * (k as f64).powi(2) * (k as f64 + (n as f64).log2());
    let mut first = None;
    for size @ (points, centers) in
        [(4000, 16), (16_000, 16), (64_000, 16), (4000, 32), (4000, 64), (4000, 128)]
    {
        let mut town = island.town(points, centers, Siting::AmongHomes);
        town.amounts.fill(Amount::ONE);
        let (problem, matrix) = (plain(&town), town.trips().matrix()?);
        let (plan, time) = median_of(3, || paper::solve(&problem, &matrix));
        check(&problem, &matrix, &plan?)?;
        let (first_size, first_time) = *first.get_or_insert((size, time));
        row(&[
            points.to_string(),
            centers.to_string(),
            shown(time),
            ratio(time, first_time),
            format!("{:.1}×", bound(size) / bound(first_size)),
        ]);
    }
    Ok(())
}
