//! The plan that people are moved from: the run before a what-if, or today's zones.

use catchment_export::{Earlier, EarlierKind, Plan, Run, Share, Unserved};
use catchment_units::{CenterId, DemandId};

use crate::prepare::Instance;
use crate::stored::StoredPlan;

/// The run before a what-if, over the points of the run after it.
pub(crate) struct Before {
    pub earlier: Earlier,
    /// For each earlier center, its id now.
    pub centers_now: Vec<Option<CenterId>>,
    /// Point `i` had `earlier.plan.shares[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
}

impl Before {
    pub fn new(stored: StoredPlan, run: &Run) -> Self {
        let (points, centers_now) = (stored.points_in(run), stored.centers_in(run));
        let mut earlier = Earlier::new(EarlierKind::BeforeChange, stored.centers, Plan::default());
        for (mut share, point) in stored.shares.into_iter().zip(points) {
            share.demand = point.unwrap_or_default();
            if point.is_some() { &mut earlier.plan.shares } else { &mut earlier.departed }
                .push(share);
        }
        earlier.plan.shares.sort_by_key(|share| share.demand);
        let mut starts = vec![0; run.demand.amounts.len() + 1];
        earlier.plan.shares.iter().for_each(|share| starts[share.demand.index() + 1] += 1);
        (1..starts.len()).for_each(|point| starts[point] += starts[point - 1]);
        Self { earlier, centers_now, starts }
    }

    /// Whether going to `center` is no move for the people of `point`.
    pub fn stays(&self, point: DemandId, center: Option<CenterId>) -> bool {
        let shares = &self.earlier.plan.shares
            [self.starts[point.index()] as usize..self.starts[point.index() + 1] as usize];
        let same = |share: &Share| {
            share.center.map_or(center.is_none(), |was| {
                center.is_some() && self.centers_now[was.index()] == center
            })
        };
        shares.is_empty() || shares.iter().any(same)
    }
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
