//! Who changes center between two plans.

use std::collections::BTreeMap;

use catchment_units::{Amount, CenterId, Cost, DemandId};

use crate::{Center, Plan, Seat, match_by_id};

/// People of one demand point who had one center and now have another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// Where they live.
    pub demand: DemandId,
    /// Their center among those of that time.
    pub from: CenterId,
    /// Their center in the run.
    pub to: CenterId,
    /// How many they are.
    pub amount: Amount,
    /// Their earlier trip, if it is known.
    pub cost_before: Option<Cost>,
    /// Their trip now.
    pub cost: Cost,
}

/// All the people who leave one center of today for one of the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flow {
    /// In [`Today::centers`](crate::Today::centers).
    pub from: CenterId,
    /// In the run's centers.
    pub to: CenterId,
    /// How many they are.
    pub amount: Amount,
    /// From the one center to the other, in millionths of a degree.
    pub line: Option<[[i32; 2]; 2]>,
}

/// The fewest moves that lead from `seats` at the centers of `then` to `plan` at those of `now`.
/// Gaining or losing a place is no move.
pub(crate) fn between(seats: &[Seat], then: &[Center], plan: &Plan, now: &[Center]) -> Vec<Move> {
    let successor = match_by_id(then, now);
    let mut moves = Vec::new();
    let mut rest = plan.shares.as_slice();
    let (mut leaving, mut arriving) = (Vec::new(), Vec::new());
    for seats in seats.chunk_by(|one, next| one.demand == next.demand) {
        let demand = seats[0].demand;
        rest = &rest[rest.iter().take_while(|share| share.demand < demand).count()..];
        let shares = rest.iter().take_while(|share| share.demand == demand);
        if let ([seat], [share, ..]) = (seats, rest)
            && share.center.ok() == successor[seat.center.index()]
            && shares.clone().count() == 1
        {
            continue;
        }
        seats.clone_into(&mut leaving);
        arriving.clear();
        arriving.extend(shares.filter_map(Seat::of));
        for staying in [true, false] {
            for old in &mut leaving {
                for new in &mut arriving {
                    let amount = old.amount.min(new.amount);
                    let stays = successor[old.center.index()] == Some(new.center);
                    if amount == Amount::ZERO || stays != staying {
                        continue;
                    }
                    old.amount -= amount;
                    new.amount -= amount;
                    moves.extend((!stays).then(|| Move {
                        demand,
                        from: old.center,
                        to: new.center,
                        amount,
                        cost_before: old.cost,
                        cost: new.cost.unwrap_or_default(),
                    }));
                }
            }
        }
    }
    moves
}

/// The sum of `moves` for each pair of centers.
pub(crate) fn flows(moves: &[Move], then: &[Center], now: &[Center]) -> Vec<Flow> {
    let mut sums = BTreeMap::<_, Amount>::new();
    for step in moves {
        *sums.entry((step.from, step.to)).or_default() += step.amount;
    }
    let place = |center: &Center| {
        center.position.map(|at| [at.lon, at.lat].map(|it| (it * 1e6).round() as i32))
    };
    let flow = |((from, to), amount): ((CenterId, CenterId), Amount)| {
        let line = place(&then[from.index()]).zip(place(&now[to.index()])).map(Into::into);
        Flow { from, to, amount, line }
    };
    sums.into_iter().map(flow).collect()
}
