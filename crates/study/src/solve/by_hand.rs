//! The plan before a what-if, with only those moved whom it assigns.

use catchment_lbdd::{self as lbdd, Allotment, CostSource, Offer, Share, check_feasible};
use catchment_model::{Kind, Notice, center_index, notice};
use catchment_units::{Amount, CenterId, Cost, DemandId};
use rustc_hash::FxHashMap;

use crate::instance::Instance;

/// What a what-if assigns, over the points and the areas of an instance.
#[derive(Default)]
pub(super) struct Assigned {
    homes: FxHashMap<DemandId, CenterId>,
    pub areas: Vec<(usize, CenterId)>,
}

impl Instance {
    /// `None` unless the last what-if assigns anyone.
    pub(super) fn find_assigned(&self, costs: &dyn CostSource) -> Result<Option<Assigned>, Notice> {
        let Some(pairs) = self.assigned() else { return Ok(None) };
        let index = center_index(&self.centers);
        let mut assigned = Assigned::default();
        for (id, center_id) in pairs {
            let center = index[center_id.as_str()];
            let homes = self.homes_to_assign(id)?;
            let areas = self.areas.iter().flat_map(|areas| areas.named(id));
            assigned.areas.extend(areas.map(|area| (area, center)));
            let inhabited =
                homes.iter().filter(|home| self.demand().amounts[home.index()] > Amount::ZERO);
            let trips: Vec<_> = inhabited.map(|&home| (home, center)).collect();
            if !trips.is_empty() && costs.costs(&trips).iter().all(Option::is_none) {
                return Err(notice!(
                    Kind::NoPlan,
                    "{assign} cannot send {id} to {center_id}: it has no route there, or {max_cost}, a pin or a bar forbids that",
                    id, center_id; assign, max_cost
                ));
            }
            assigned.homes.extend(homes.into_iter().map(|home| (home, center)));
        }
        Ok(Some(assigned))
    }

    fn homes_to_assign(&self, id: &String) -> Result<Vec<DemandId>, Notice> {
        if let Some(homes) = self.areas.as_ref().and_then(|areas| areas.homes_of(id)) {
            return Ok(homes);
        }
        let points = self
            .inputs
            .people
            .named([id].into_iter(), "assign")
            .map_err(|error| error.notice().clone())?;
        let homes: Vec<DemandId> = points.into_iter().map(DemandId::new).collect();
        match self.areas.as_ref().zip(homes.first()) {
            Some((areas, &home)) => Err(notice!(
                Kind::NoPlan,
                "{id} is part of {area}, which goes to one center; {assign} that instead",
                id, area = &areas.demand.ids[areas.of(home).index()]; assign
            )),
            None => Ok(homes),
        }
    }

    /// The `seats` of the plan before, with those of the `assigned` changed, at their `costs`.
    pub(super) fn plan_by_hand(
        &self,
        seats: &[Share],
        assigned: &Assigned,
        costs: &dyn CostSource,
    ) -> Result<Vec<Share>, Notice> {
        let mut shares = Vec::with_capacity(seats.len());
        for own in seats.chunk_by(|one, next| one.demand == next.demand) {
            let point = own[0].demand;
            match assigned.homes.get(&point) {
                Some(&center) => {
                    shares.push((point, self.demand().amounts[point.index()], Some(center)))
                }
                None => shares.extend(own.iter().map(|seat| (point, seat.amount, seat.center))),
            }
        }
        let pairs: Vec<_> = shares.iter().filter_map(|share| Some((share.0, share.2?))).collect();
        let mut trips = costs.costs(&pairs).into_iter();
        let share = |(point, amount, center): (DemandId, Amount, Option<CenterId>)| {
            Share::new(
                point,
                amount,
                center.and_then(|center| Some(Offer::new(center, trips.next()??))),
            )
        };
        let plan = Allotment::new(
            shares.into_iter().map(share).collect(),
            vec![Cost::ZERO; self.centers.len()],
        );
        for (center, load) in self.problem.centers().iter().zip(&self.centers).zip(plan.loads()) {
            refuse_load(center, load)?;
        }
        check_feasible(&self.problem, costs, &plan).map_err(|flaw| {
            notice!(
                Kind::NoPlan,
                "the stored plan does not fit its inputs ({flaw}); repeat the run first",
                flaw = flaw.to_string()
            )
        })?;
        Ok(plan.shares().to_vec())
    }
}

fn refuse_load(
    (terms, center): (&lbdd::Center, &catchment_model::Center),
    load: Amount,
) -> Result<(), Notice> {
    let breach = match terms.limit() {
        Some(limit) if load > limit => format!("above its hard limit of {limit:#}"),
        _ if load < terms.min_load => format!("below its min_load of {:#}", terms.min_load),
        _ => return Ok(()),
    };
    Err(notice!(
        Kind::NoPlan,
        "{assign} would leave {center} with {load} people, {breach}; assign others too, or change that center first",
        center = center.name_and_id(), load = format!("{load:#}"), breach; assign
    ))
}
