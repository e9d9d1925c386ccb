//! The plan that people are moved from: the run before a what-if, or today's zones.

use catchment_export::{Earlier, EarlierKind, Plan, Run, Share, Unserved};
use catchment_lbdd::{self as lbdd, Offer};
use catchment_units::{Amount, CenterId, Cost, DemandId};

use crate::prepare::Instance;
use crate::stored::StoredPlan;

/// The run before a what-if, over the points of the run after it. Also returns the seats that its
/// people could keep.
pub(crate) fn before(stored: StoredPlan, run: &Run) -> (Earlier, Vec<lbdd::Share>) {
    let (points, centers_now) = (stored.points_in(run), stored.centers_in(run));
    let mut earlier = Earlier::new(EarlierKind::BeforeChange, stored.centers, Plan::default());
    for (mut share, point) in stored.shares.into_iter().zip(points) {
        share.demand = point.unwrap_or_default();
        if point.is_some() { &mut earlier.plan.shares } else { &mut earlier.departed }.push(share);
    }
    earlier.plan.shares.sort_by_key(|share| share.demand);
    let seats = earlier.plan.shares.iter().filter_map(|share| {
        let center = match share.center {
            Ok(center) => Some(centers_now[center.index()]?),
            Err(_) => None,
        };
        Some(seat(share.demand, share.amount, center))
    });
    let seats = seats.collect();
    (earlier, seats)
}

/// Where people are today, as far as that is known.
pub(crate) fn seats_today(instance: &Instance) -> Vec<lbdd::Share> {
    let (current, amounts) = (&instance.ties.current, instance.problem.amounts());
    let known = DemandId::all(current.len()).filter(|point| current[point.index()].is_some());
    known.map(|point| seat(point, amounts[point.index()], current[point.index()])).collect()
}

fn seat(point: DemandId, amount: Amount, center: Option<CenterId>) -> lbdd::Share {
    lbdd::Share::new(point, amount, center.map(|center| Offer::new(center, Cost::ZERO)))
}

/// Today's plan. People with no current center are counted where `chosen` puts them, so that both
/// plans cover everyone.
pub(crate) fn today(instance: &Instance, chosen: &[Share]) -> Earlier {
    let current = &instance.ties.current;
    let pairs: Vec<_> = DemandId::all(current.len())
        .filter_map(|point| Some((point, current[point.index()]?)))
        .collect();
    let mut costs = instance.travel.costs(&pairs).into_iter();
    let mut shares = Vec::with_capacity(chosen.len());
    for now in chosen.chunk_by(|one, next| one.demand == next.demand) {
        let point = now[0].demand;
        let amount = instance.problem.amounts()[point.index()];
        match current[point.index()].map(|center| (center, costs.next().flatten())) {
            Some((center, Some(cost))) => shares.push(Share::served(point, center, amount, cost)),
            Some(_) => shares.push(Share::unserved(
                point,
                now[0].center.err().unwrap_or(Unserved::NoRoute),
                amount,
            )),
            None => shares.extend_from_slice(now),
        }
    }
    Earlier::new(EarlierKind::Current, instance.run.centers.clone(), Plan::new(shares))
}
