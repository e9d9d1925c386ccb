//! Today's plan, under the rules of the study.

use catchment_lbdd as lbdd;
use catchment_model::{Earlier, EarlierKind, Plan, Seat, Share, Unserved};
use catchment_units::{CenterId, Cost, DemandId};

use super::before::seat;
use crate::instance::Instance;

impl Instance {
    /// The people whose center of today is open.
    pub(super) fn seats_today(&self) -> Vec<lbdd::Share> {
        let current = &self.constraints.current;
        let seated = |(point, &amount)| {
            let center = current.of(point, None).filter(|&center| current.is_open(center))?;
            Some(seat(point, amount, Some(center)))
        };
        let amounts = self.problem.amounts();
        DemandId::all(amounts.len()).zip(amounts).filter_map(seated).collect()
    }

    /// `None` if there is no such plan. People without a center today are counted where `chosen`
    /// puts them, so that both plans cover everyone.
    pub fn plan_of_today(&self, chosen: &[Share]) -> Option<Earlier> {
        let current = Some(&self.constraints.current).filter(|current| current.is_known())?;
        let center = |share: &Share| current.of(share.demand, share.center.ok());
        let open =
            |share: &Share| Some((share.demand, center(share).filter(|&it| current.is_open(it))?));
        let pairs: Vec<_> = chosen.iter().filter_map(open).collect();
        let mut costs = self.travel.costs.costs(&pairs).into_iter();

        let mut centers = self.centers.clone();
        centers.extend(
            current.closed.iter().map(|closed| self.inputs.center_named(&closed.center.id)),
        );
        let mut today = Earlier::new(EarlierKind::Current, centers, Plan::default());
        for share in chosen {
            let Share { demand, amount, .. } = *share;
            let Some(center) = center(share) else {
                today.plan.shares.push(*share);
                continue;
            };
            let cost = open(share).and_then(|_| costs.next().flatten());
            let share = match self.trip_today(demand, center, cost) {
                Ok(cost) => Share::served(demand, center, amount, cost),
                Err(reason) => {
                    today.unserved_seats.push(Seat { demand, center, amount, cost });
                    Share::unserved(demand, reason, amount)
                }
            };
            today.plan.shares.push(share);
        }
        // A point that the chosen plan splits is in one piece today.
        today.plan.shares.dedup_by(|next, kept| {
            let is_same = (next.demand, next.center) == (kept.demand, kept.center);
            is_same.then(|| kept.amount += next.amount).is_some()
        });
        today.unserved_seats.dedup_by(|next, kept| {
            let is_same = (next.demand, next.center) == (kept.demand, kept.center);
            is_same.then(|| kept.amount += next.amount).is_some()
        });
        self.travel.mark_riders(&mut today.plan.shares);
        Some(today)
    }

    fn trip_today(
        &self,
        point: DemandId,
        center: CenterId,
        cost: Option<Cost>,
    ) -> Result<Cost, Unserved> {
        match cost {
            _ if !self.constraints.current.is_open(center) => Err(Unserved::CenterClosed),
            None => Err(self.why_no_route(point)),
            Some(cost) if self.is_too_far(cost) => Err(Unserved::TooFar),
            Some(cost) => Ok(cost),
        }
    }
}
