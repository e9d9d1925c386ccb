//! The run before a what-if, which people are moved from.

use catchment_lbdd::{self as lbdd, Offer};
use catchment_model::{
    Center, Earlier, EarlierKind, Plan, Today, Unserved, Zone, Zones, center_index, match_by_id,
};
use catchment_units::{Amount, CenterId, Cost, DemandId};

use crate::instance::Instance;
use crate::rules::CurrentZones;
use crate::stored::{Excess, StoredPlan};
use crate::{Change, RuleChange, Study};

/// The run before a what-if, over the points and centers of the run after it.
pub(super) struct Before {
    pub earlier: Earlier,
    /// The first run of the chain that it ends.
    pub first: Today,
    /// Where its people were. A center that has closed is one past the last.
    pub seats: Vec<lbdd::Share>,
    /// Its prices, unless they are no guide.
    pub prices: Option<Vec<Cost>>,
    pub colors: Vec<Option<String>>,
    /// Its zones, if zones are to be contiguous.
    pub zones: Option<CurrentZones>,
    /// How far it was from its optimum, if it was searched under the rules that hold now.
    excess: Excess,
    /// Whether the what-if leaves the problem as it was.
    is_unchanged: bool,
}

impl Before {
    pub fn new(mut stored: StoredPlan, instance: &Instance) -> Self {
        stored.spread_areas_over(&instance.inputs.people);
        let index = center_index(&instance.centers);
        let zones = (instance.study().contiguous && !stored.zones.is_empty()).then(|| {
            let centers = stored.zones.iter().map(|zone| index.get(zone.0.as_str()).copied());
            CurrentZones::new(stored.zones.iter().map(|zone| &zone.1), centers.collect())
        });
        let first = stored.first.as_ref().map(|first| first.as_today(&instance.inputs));
        // Where people are turned away, prices hold only relative to each other.
        let turns_away = stored.shares.iter().any(|share| share.center == Err(Unserved::AllFull));
        let rows = match_by_id(&instance.centers, &stored.centers);
        let prices = rows
            .iter()
            .map(|was| was.map_or(Cost::ZERO, |was| stored.prices[was.index()]))
            .collect();
        let colors = rows.iter().map(|&was| stored.colors[was?.index()].clone()).collect();
        let points = stored.points_in(instance.demand());
        let centers_now = match_by_id(&stored.centers, &instance.centers);
        let mut earlier = Earlier::new(EarlierKind::BeforeChange, stored.centers, Plan::default());
        let gone = stored.shares.iter().zip(&points).filter(|it| it.1.is_none());
        earlier.departed_counts =
            instance.inputs.counts_before(gone.map(|it| &stored.demand_ids[it.0.demand.index()]));
        for (mut share, point) in stored.shares.into_iter().zip(points) {
            share.demand = point.unwrap_or_default();
            if point.is_some() { &mut earlier.plan.shares } else { &mut earlier.departed }
                .push(share);
        }
        earlier.plan.shares.sort_by_key(|share| share.demand);
        if instance.blocks().is_some() {
            let index = center_index(&earlier.centers);
            let zone = |(id, area): (String, _)| Some(Zone::new(*index.get(id.as_str())?, area));
            earlier.plan.zones = Zones::new(
                stored.zones.into_iter().filter_map(zone).collect(),
                Vec::new(),
                Vec::new(),
            );
        }
        let closed = CenterId::new(instance.centers.len());
        let seats = earlier.plan.shares.iter().map(|share| {
            let center = share.center.ok().map(|was| centers_now[was.index()].unwrap_or(closed));
            seat(share.demand, share.amount, center)
        });
        let (now, then) = (instance.study(), rules_before(instance));
        let is_same_search = (now.whole, now.contiguous, &now.balance)
            == (then.whole, then.contiguous, &then.balance);
        Self {
            seats: seats.collect(),
            first: first.unwrap_or_else(|| Today::from(&earlier)),
            prices: (!turns_away && !then.has_measures()).then_some(prices),
            colors,
            zones,
            excess: if is_same_search { stored.excess } else { Excess::default() },
            is_unchanged: is_same_search
                && (instance.assigned().is_some()
                    || changes_nothing(instance, &then, &earlier.centers)),
            earlier,
        }
    }

    /// Whether the change has made each center more attractive, now that it has these `prices`.
    /// Empty if that may hold for all, or if zones are not made of blocks or areas with border costs.
    pub fn inviting(&self, instance: &Instance, prices: &[Cost]) -> Vec<bool> {
        let (now, then) = (instance.study(), rules_before(instance));
        let is_stricter =
            then.max_cost.is_none_or(|then| now.max_cost.is_some_and(|it| it <= then));
        let has_same_aims = (now.bus_cost, &now.balance) == (then.bus_cost, &then.balance);
        let is_everywhere = |it: &Change| it.changes_travel() || it.scale_demand.is_some();
        if !now.charges_for_borders()
            || now.what_if.last().is_some_and(is_everywhere)
            || !is_stricter
            || now.move_cost < then.move_cost
            || !has_same_aims
        {
            return Vec::new();
        }
        let rows = match_by_id(&instance.centers, &self.earlier.centers);
        let is_inviting = |(place, center): (usize, &Center)| {
            let comparable = self.prices.as_ref().filter(|_| !now.has_measures());
            let is_cheaper = comparable.is_some_and(|then| prices[place] < then[place]);
            let was = rows[place].map(|row| &self.earlier.centers[row.index()]);
            is_cheaper
                || was.is_none_or(|was| was.capacity < center.capacity || has_moved(was, center))
        };
        instance.centers.iter().enumerate().map(is_inviting).collect()
    }

    /// `seats` are its own, as the search has its points.
    pub fn for_a_search<'a>(
        &self,
        seats: &'a [lbdd::Share],
        is_inviting: &'a [bool],
    ) -> catchment_districts::EarlierPlan<'a> {
        let plan =
            catchment_districts::EarlierPlan::new(seats, self.excess.cost, self.excess.unserved)
                .inviting(is_inviting);
        if self.is_unchanged { plan.unchanged() } else { plan }
    }
}

/// A stored position is rounded.
fn has_moved(was: &Center, center: &Center) -> bool {
    was.position.zip(center.position).is_some_and(|(then, now)| then.distance(now).0 > 1.0)
}

/// The study's rules before its last what-if.
fn rules_before(instance: &Instance) -> Study {
    let mut study = instance.inputs.record.clone();
    study.what_if.pop();
    study.with_rules_changed()
}

/// Whether the last what-if only sets terms and rules, each to what it was.
fn changes_nothing(instance: &Instance, then: &Study, centers_then: &[Center]) -> bool {
    let sets_only_terms = instance.inputs.record.what_if.last().is_some_and(|change| {
        let mut rest = change.clone();
        rest.set_capacity.clear();
        rest.set_penalty.clear();
        rest.rules = RuleChange::default();
        rest == Change::default()
    });
    let terms = |it: &Center| (it.capacity, it.capacities.clone(), it.penalty.clone(), it.min_load);
    let now = instance.study();
    sets_only_terms
        && (now.max_cost, now.move_cost, now.bus_cost)
            == (then.max_cost, then.move_cost, then.bus_cost)
        && instance.centers.iter().map(terms).eq(centers_then.iter().map(terms))
}

pub(super) fn seat(point: DemandId, amount: Amount, center: Option<CenterId>) -> lbdd::Share {
    lbdd::Share::new(point, amount, center.map(|center| Offer::new(center, Cost::ZERO)))
}
