//! Slow and obvious solvers that share nothing with the crate's.

use std::collections::BTreeMap;

use catchment_lbdd::*;

use crate::cases::Case;

/// Tries every center, and none, for every whole person. Plans that reach the same loads are
/// compared at once, since only the better can be part of an optimum. Returns the least unserved,
/// then objective, then sum of `second(point, person, center)`.
pub fn brute_force_by(
    case: &Case,
    second: impl Fn(usize, i64, Option<usize>) -> i64,
) -> Option<(Amount, Total, i64)> {
    let mut plans = BTreeMap::from([(vec![0; case.centers.len()], (Amount::ZERO, Total::ZERO, 0))]);
    for (point, (amount, row)) in case.amounts.iter().zip(&case.rows).enumerate() {
        for person in 0..amount.milli() / 1000 {
            let mut next = BTreeMap::new();
            let mut keep = |loads, value: (Amount, Total, i64)| {
                let best = next.entry(loads).or_insert(value);
                *best = value.min(*best);
            };
            for (loads, (unserved, travel, extra)) in plans {
                for (center, cost) in
                    row.iter().enumerate().filter_map(|(center, cost)| Some((center, (*cost)?)))
                {
                    let mut loads = loads.clone();
                    loads[center] += 1;
                    keep(
                        loads,
                        (
                            unserved,
                            travel + Amount::ONE * cost,
                            extra + second(point, person, Some(center)),
                        ),
                    );
                }
                keep(loads, (unserved + Amount::ONE, travel, extra + second(point, person, None)));
            }
            plans = next;
        }
    }
    let complete = |(loads, (unserved, travel, extra)): (Vec<i64>, (Amount, Total, i64))| {
        Some((unserved, travel + penalties(case, loads.into_iter().map(Amount::whole))?, extra))
    };
    plans.into_iter().filter_map(complete).min()
}

pub fn penalties(case: &Case, loads: impl Iterator<Item = Amount>) -> Option<Total> {
    case.centers
        .iter()
        .zip(loads)
        .map(|(center, load)| center.penalty_at(load).filter(|_| load >= center.min_load))
        .sum()
}

pub fn brute_force(case: &Case) -> Option<(Amount, Total)> {
    brute_force_by(case, |_, _, _| 0).map(|(unserved, objective, _)| (unserved, objective))
}

/// Successive shortest paths by Bellman-Ford on the full bipartite graph.
pub fn min_cost_flow(case: &Case) -> Option<(Amount, Total)> {
    const REWARD: i128 = 1 << 70;
    let (points, total) = (case.amounts.len(), case.problem().total());
    let (source, sink) = (points + case.centers.len(), points + case.centers.len() + 1);
    let mut arcs: Vec<(usize, usize, i64, i128)> = Vec::new();
    let mut add = |from, to, room: Amount, cost: i128| {
        arcs.extend([(from, to, room.milli(), cost), (to, from, 0, -cost)])
    };
    for (point, (&amount, row)) in case.amounts.iter().zip(&case.rows).enumerate() {
        add(source, point, amount, 0);
        for (center, cost) in row.iter().enumerate() {
            cost.iter().for_each(|cost| add(point, points + center, amount, cost.milli().into()));
        }
    }
    for (node, center) in (points..).zip(&case.centers) {
        let mut load = Amount::ZERO;
        while load < total {
            let stretch = center.penalty.stretch((load - center.capacity).max(Amount::ZERO));
            let (rate, end) = match stretch.rate {
                _ if load < center.capacity => (0, center.capacity),
                Some(rate) => (
                    i128::from(rate.milli()),
                    stretch.until.map_or(total, |until| center.capacity + until),
                ),
                None => break,
            };
            let (rate, end) = if load < center.min_load {
                (rate - REWARD, end.min(center.min_load))
            } else {
                (rate, end)
            };
            add(node, sink, end - load, rate);
            load = end;
        }
    }

    let (mut served, mut cost) = (0, 0);
    loop {
        let mut labels: Vec<Option<(i128, usize)>> = vec![None; sink + 1];
        labels[source] = Some((0, usize::MAX));
        let mut corrected = true;
        while std::mem::take(&mut corrected) {
            for (index, &(from, to, room, cost)) in arcs.iter().enumerate() {
                if let Some((distance, _)) = labels[from].filter(|label| {
                    room > 0 && labels[to].is_none_or(|best| label.0 + cost < best.0)
                }) {
                    labels[to] = Some((distance + cost, index));
                    corrected = true;
                }
            }
        }
        let Some((distance, last)) = labels[sink] else { break };
        let before = |&arc: &usize| (arcs[arc].0 != source).then(|| labels[arcs[arc].0].unwrap().1);
        let path: Vec<usize> = std::iter::successors(Some(last), before).collect();
        let flow = path.iter().map(|&arc| arcs[arc].2).min().unwrap();
        for arc in path {
            arcs[arc].2 -= flow;
            arcs[arc ^ 1].2 += flow;
        }
        served += flow;
        cost += distance * i128::from(flow);
    }
    let cost = cost
        + case
            .centers
            .iter()
            .map(|center| REWARD * i128::from(center.min_load.milli()))
            .sum::<i128>();
    (cost < REWARD).then(|| (total - Amount::from_milli(served), Total::from_micro(cost)))
}
