//! Finds a negative loop in a plan: the paper's witness that it is not optimal.

use std::collections::BTreeMap;

use crate::curve::{BIG, Curve, ENDLESS};
use crate::{
    Allotment, Amount, CenterId, Cost, CostSource, DemandId, Move, Problem, Question, Total,
};

/// Moves that together make a plan better.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Improvement {
    /// The moves, all of one amount. Each starts at the center where the one before ends.
    pub moves: Vec<Move>,
    /// How many more people are served.
    pub served: Amount,
    /// How much less travel and penalties cost. It can be negative if more people are served.
    pub saving: Total,
}

/// An edge between centers, the overflow center and the sink, which stands for a change of load.
#[derive(Clone, Copy)]
struct ResidualEdge {
    cost: Cost,
    room: Amount,
    mover: Option<DemandId>,
}

type ResidualEdges = BTreeMap<(usize, usize), ResidualEdge>;

/// Moves that improve `plan`, or `None` if it is optimal, whatever its prices say. The plan must
/// pass [`check_feasible`](crate::check_feasible).
pub fn improving_loop(
    problem: &Problem,
    costs: &dyn CostSource,
    plan: &Allotment,
) -> Option<Improvement> {
    let centers = problem.centers().len();
    let (overflow, sink) = (centers, centers + 1);
    let mut edges = ResidualEdges::new();
    let loads = plan.loads().into_iter().chain([plan.unserved()]);
    for (center, (curve, load)) in
        Curve::with_overflow(problem.centers()).iter().zip(loads).enumerate()
    {
        if let Some(step) = curve.above(load) {
            edges.insert(
                (center, sink),
                ResidualEdge { cost: step.rate, room: step.room, mover: None },
            );
        }
        if let Some(step) = curve.below(load).filter(|step| step.rate > -BIG) {
            edges.insert(
                (sink, center),
                ResidualEdge { cost: -step.rate, room: step.room, mover: None },
            );
        }
    }

    // Try prices; add the transfers that they fail to deter; let Bellman-Ford mend them or fail.
    let mut prices: Vec<Cost> = plan.prices().iter().copied().chain([BIG, Cost::ZERO]).collect();
    let points = problem.points();
    let mut mended = false;
    loop {
        let cheapest = costs.cheapest(&Question::new(&prices[..centers], 3), &points);
        let mut tempted = false;
        for share in plan.shares().iter().filter(|share| share.amount > Amount::ZERO) {
            let from = share.seat(centers);
            let offers = cheapest
                .get(share.demand.index())
                .iter()
                .map(|offer| (offer.center().index(), offer.cost()));
            for (to, cost) in offers.chain([(overflow, Cost::ZERO)]).filter(|&(to, _)| to != from) {
                let transfer = ResidualEdge {
                    cost: cost - share.cost,
                    room: share.amount,
                    mover: Some(share.demand),
                };
                tempted |= transfer.cost + prices[to] < prices[from];
                let best = edges.entry((from, to)).or_insert(transfer);
                *best = if transfer.cost < best.cost { transfer } else { *best };
            }
        }
        if mended && !tempted {
            return None;
        }
        if let Some(cycle) = single_move(&edges, sink).or_else(|| mend_prices(&edges, &mut prices))
        {
            return Some(describe(&cycle, &edges, centers));
        }
        mended = true;
    }
}

/// The best loop in which only one point moves, which is the easiest to follow.
fn single_move(edges: &ResidualEdges, sink: usize) -> Option<Vec<usize>> {
    let loops = edges.iter().filter_map(|(&(from, to), edge)| {
        Some((
            edges.get(&(sink, from))?.cost + edge.cost + edges.get(&(to, sink))?.cost,
            [sink, from, to],
        ))
    });
    loops.min().filter(|best| best.0 < Cost::ZERO).map(|best| best.1.to_vec())
}

/// Lowers prices until no edge is tempting, with the sink's at zero, or returns a negative cycle.
fn mend_prices(edges: &ResidualEdges, prices: &mut [Cost]) -> Option<Vec<usize>> {
    let mut distances: Vec<i128> = prices.iter().map(|price| price.milli().into()).collect();
    let mut next = vec![None; prices.len()];
    loop {
        let mut lowered = None;
        for (&(from, to), edge) in edges {
            let through = distances[to] + i128::from(edge.cost.milli());
            if through < distances[from] {
                distances[from] = through;
                next[from] = Some(to);
                lowered = Some(from);
            }
        }
        let Some(last) = lowered else { break };
        // A walk longer than there are nodes has entered a cycle, and such a cycle is negative.
        if let Some(start) = std::iter::successors(Some(last), |&node| next[node]).nth(prices.len())
        {
            return Some(
                std::iter::successors(Some(start), |&node| {
                    next[node].filter(|&node| node != start)
                })
                .collect(),
            );
        }
    }
    let at_sink = distances[prices.len() - 1];
    for (price, distance) in prices.iter_mut().zip(distances) {
        *price = Cost::from_milli((distance - at_sink) as i64);
    }
    None
}

fn describe(cycle: &[usize], edges: &ResidualEdges, centers: usize) -> Improvement {
    let mut cycle = cycle.to_vec();
    let first = (0..cycle.len()).max_by_key(|&place| cycle[place]).unwrap_or(0);
    cycle.rotate_left(first);
    let steps = || {
        cycle
            .iter()
            .zip(cycle.iter().cycle().skip(1))
            .map(|(&from, &to)| (from, to, edges[&(from, to)]))
    };
    let amount = steps().map(|step| step.2.room).fold(ENDLESS, Amount::min);
    let center = |node: usize| (node < centers).then(|| CenterId::new(node));
    let moves = steps().filter_map(|(from, to, edge)| {
        Some(Move { demand: edge.mover?, from: center(from), to: center(to), amount })
    });
    let serves_more = steps().any(|(from, to, _)| (from, to) == (centers + 1, centers));
    let cost: Cost = steps().map(|step| step.2.cost).sum();
    Improvement {
        moves: moves.collect(),
        served: if serves_more { amount } else { Amount::ZERO },
        saving: amount * -(if serves_more { cost + BIG } else { cost }),
    }
}
