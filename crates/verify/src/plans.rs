//! The plans that a run reports: the chosen one, the nearest centers, and any earlier one.

use std::collections::BTreeMap;
use std::path::Path;

use catchment_export::Folder;
use catchment_lbdd::{CostSource, Question, Shortlists};
use catchment_model::{Center, Demand, EarlierKind, Share, Unserved};
use catchment_study::Error;
use catchment_study::steps::{
    FirstPlan, Inputs, Instance, Notes, apply_terms, match_points, read_shares, usual_capacity,
};
use catchment_units::{Amount, Cost, DemandId, Total, Watch};

use crate::Verdict;
use crate::figures::{CountedMove, CountedSeat, PlanTally, moves};
use crate::plan::CheckedPlan;

pub(crate) struct Plans<'a> {
    pub instance: &'a Instance,
    /// With its groups.
    pub demand: Demand,
    pub chosen: PlanTally,
    /// As `centers.csv` states them.
    pub prices: Vec<Cost>,
    /// As `loads.csv` and `groups.csv` state them.
    pub measure_prices: Vec<Vec<Cost>>,
    pub colors: Vec<Option<String>>,
    pub move_cost: Total,
    pub nearest: PlanTally,
    /// `None` if there is no earlier plan, or the folder does not hold it.
    pub earlier: Option<EarlierTally>,
    /// Format 1 has fewer fields, and defines a few otherwise.
    pub is_format_1: bool,
    /// Before version 0.3 there was no street list, and no center was given a name.
    pub has_scenery: bool,
    /// Before version 0.4, the nearest plan and today's kept no rules, any overload made a center
    /// overfull, and moves were not counted from today.
    pub is_before_0_4: bool,
    /// `None` if there is no earlier plan.
    pub from_today: Option<FromToday>,
}

pub(crate) struct FromToday {
    /// The people who move, by the ids of their center of today and of their center now.
    pub flows: Vec<(String, String, Amount)>,
    pub moved_to_nearest: Amount,
}

pub(crate) struct EarlierTally {
    pub kind: EarlierKind,
    pub plan: PlanTally,
    pub seats: Vec<CountedSeat>,
    pub moves: Vec<CountedMove>,
    /// How many would move if everyone went to the nearest center.
    pub moved_to_nearest: Amount,
}

impl<'a> Plans<'a> {
    pub fn new(
        folder: &Path,
        plan: CheckedPlan,
        instance: &'a Instance,
        version: Option<&str>,
        verdict: &mut Verdict,
    ) -> Result<Self, Error> {
        let is_format_1 = version.is_none();
        let has_scenery = version.is_some_and(|version| !version.starts_with("0.2."));
        let is_before_0_4 =
            !has_scenery || version.is_some_and(|version| version.starts_with("0.3."));
        let as_named_then = |mut centers: Vec<Center>| {
            centers
                .iter_mut()
                .filter(|center| center.is_name_made_up && !has_scenery)
                .for_each(|center| center.name.clear());
            centers
        };
        let centers = as_named_then(instance.centers.clone());
        let costs = &*instance.travel.costs;
        let unruled = if is_before_0_4 { costs.nearest_as_stored() } else { costs.nearest() };
        let unruled = nearest(instance, &unruled, None);
        let mut nearest = unruled.clone();
        if !is_before_0_4 {
            let allowed = instance.constraints.rules(None, None).apply(costs)?.nearest();
            nearest = self::nearest(instance, &allowed, instance.study().max_cost);
            give_reasons(&mut nearest, &unruled, instance)?;
        }
        let demand = instance.inputs.people.to_demand();
        instance.travel.mark_riders(&mut nearest);
        let nearest =
            PlanTally::new(centers.clone(), nearest, Vec::new()).counted(&demand, instance);
        let mut shares = plan.shares;
        give_reasons(&mut shares, &unruled, instance)?;
        if let Some(areas) = instance.areas.as_ref().filter(|_| instance.study().whole) {
            instance.whole_areas(areas, &mut shares);
        }
        instance.travel.mark_riders(&mut shares);
        let chosen = PlanTally::new(centers, shares, Vec::new()).counted(&demand, instance);

        let has_moved = |share: &&Share| {
            share.center.is_ok_and(|now| instance.constraints.current.is_charged(share.demand, now))
        };
        let charged: Amount =
            chosen.shares.iter().filter(has_moved).map(|share| share.amount).sum();
        // Before a choice of sites there may have been no plan.
        let has_a_plan =
            !instance.inputs.record.what_if.is_empty() || folder.join("before.csv").exists();
        let earlier = match instance.inputs.before.as_ref().filter(|_| has_a_plan) {
            Some(_) if is_format_1 => {
                verdict.unchecked.push("Format 1 does not hold the plan before a what-if, so its figures and the moves from it were not checked.".to_owned());
                None
            }
            Some(inputs) => {
                if Folder::is_as_written(folder, "before.csv") == Some(false) {
                    verdict.faults.push("before.csv is not as the run wrote it. It records the plan before the what-if.".to_owned());
                }
                // With the original inputs at hand, equal shares do not depend on the new travel.
                let inputs =
                    Inputs { original: instance.inputs.original.clone(), ..Inputs::clone(inputs) };
                let usual = usual_capacity(&inputs, &instance.travel, Watch::NONE)?;
                let centers = apply_terms(&inputs, usual, &mut Notes::default());
                before(folder, as_named_then(centers), &demand, instance)
                    .inspect_err(|error| verdict.faults.push(error.to_string()))
                    .ok()
            }
            None => today(&chosen, instance, is_format_1, is_before_0_4)
                .map(|(kind, plan, seats)| (kind, plan.counted(&demand, instance), seats)),
        };
        let what_ifs = instance.inputs.record.what_if.len();
        let seats_today = match today(&chosen, instance, is_format_1, is_before_0_4) {
            _ if is_before_0_4 => None,
            Some((_, plan, seats)) => Some((plan.centers, seats)),
            None if what_ifs > 1 => first_plan(folder, instance, verdict)?,
            None => earlier.as_ref().map(|(_, plan, seats)| (plan.centers.clone(), seats.clone())),
        };
        let from_today = seats_today.map(|(centers, seats)| {
            let mut flows = BTreeMap::<_, Amount>::new();
            for step in moves(&seats, &centers, &chosen) {
                let ids = (&centers[step.from.index()].id, &chosen.centers[step.to.index()].id);
                *flows.entry(ids).or_default() += step.amount;
            }
            FromToday {
                flows: flows
                    .into_iter()
                    .map(|((from, to), it)| (from.clone(), to.clone(), it))
                    .collect(),
                moved_to_nearest: moves(&seats, &centers, &nearest)
                    .iter()
                    .map(|it| it.amount)
                    .sum(),
            }
        });
        let earlier = earlier.map(|(kind, plan, seats)| EarlierTally {
            kind,
            moves: moves(&seats, &plan.centers, &chosen),
            seats: seats.clone(),
            moved_to_nearest: moves(&seats, &plan.centers, &nearest)
                .iter()
                .map(|it| it.amount)
                .sum(),
            plan,
        });
        Ok(Self {
            instance,
            demand,
            measure_prices: catchment_study::steps::read_measure_prices(folder, instance)?,
            chosen,
            prices: plan.prices,
            colors: plan.colors,
            move_cost: charged * instance.study().move_cost.unwrap_or_default(),
            nearest,
            earlier,
            is_format_1,
            has_scenery,
            is_before_0_4,
            from_today,
        })
    }
}

type SeatedPlan = (Vec<Center>, Vec<CountedSeat>);

/// The centers and seats in `today.csv`.
fn first_plan(
    folder: &Path,
    instance: &Instance,
    verdict: &mut Verdict,
) -> Result<Option<SeatedPlan>, Error> {
    let first = FirstPlan::read(folder, instance.inputs.record.what_if.len())?;
    if first.is_none() || Folder::is_as_written(folder, "today.csv") == Some(false) {
        verdict.faults.push("today.csv is not as the run wrote it. It records the first plan of the chain of what-ifs.".to_owned());
    }
    Ok(first.map(|first| {
        let today = first.as_today(&instance.inputs);
        let seats = today.seats.iter().map(|it| (it.demand, it.center, it.amount, it.cost));
        (today.centers, seats.collect())
    }))
}

fn nearest(instance: &Instance, nearest: &Shortlists, limit: Option<Cost>) -> Vec<Share> {
    let amounts = &instance.demand().amounts;
    let best = |point: DemandId| {
        nearest.get(point.index()).first().filter(|it| limit.is_none_or(|most| it.cost() <= most))
    };
    let share = |point: DemandId| match (best(point), amounts[point.index()]) {
        (Some(best), amount) => Share::served(point, best.center(), amount, best.cost()),
        (None, amount) if instance.travel.is_off_road(point) => {
            Share::unserved(point, Unserved::OffRoad, amount)
        }
        (None, amount) => Share::unserved(point, Unserved::NoRoute, amount),
    };
    DemandId::all(amounts.len()).map(share).collect()
}

/// Puts the true reason on each unserved share.
fn give_reasons(shares: &mut [Share], nearest: &[Share], instance: &Instance) -> Result<(), Error> {
    let points: Vec<_> =
        shares.iter().filter(|share| share.center.is_err()).map(|share| share.demand).collect();
    let any_center = Question::new(&vec![Cost::ZERO; instance.centers.len()], 1);
    let allowed = |max_cost| -> Result<_, Error> {
        Ok(instance
            .constraints
            .rules(max_cost, None)
            .apply(&*instance.travel.costs)?
            .cheapest(&any_center, &points))
    };
    let (unbarred, within_limit) = (allowed(None)?, allowed(instance.study().max_cost)?);
    for (place, share) in shares.iter_mut().filter(|share| share.center.is_err()).enumerate() {
        share.center = Err(match nearest[share.demand.index()].center {
            Err(no_route) => no_route,
            Ok(_) if unbarred.get(place).is_empty() => Unserved::Barred,
            Ok(_) if within_limit.get(place).is_empty() => Unserved::TooFar,
            Ok(_) => Unserved::AllFull,
        });
    }
    Ok(())
}

fn seats(shares: &[Share]) -> Vec<CountedSeat> {
    shares
        .iter()
        .filter_map(|share| {
            Some((share.demand, share.center.ok()?, share.amount, Some(share.cost)))
        })
        .collect()
}

fn before(
    folder: &Path,
    centers: Vec<Center>,
    demand: &Demand,
    instance: &Instance,
) -> Result<(EarlierKind, PlanTally, Vec<CountedSeat>), Error> {
    let (ids, stored) = read_shares(folder.join("before.csv"), &centers)?;
    let (mut shares, mut departed) = (Vec::new(), Vec::new());
    for (mut share, point) in stored.into_iter().zip(match_points(&ids, &instance.demand().ids)) {
        share.demand = point.unwrap_or_default();
        if point.is_some() { &mut shares } else { &mut departed }.push(share);
    }
    shares.sort_by_key(|share| share.demand);
    let seats = seats(&shares);
    let mut plan = PlanTally::new(centers, shares, departed).counted(demand, instance);
    if let Some(before) = instance.inputs.before.as_ref().filter(|_| !plan.departed.is_empty()) {
        // The table has no ids for the points that are gone, which come in the order that they had.
        let now: rustc_hash::FxHashSet<&str> = demand.ids.iter().collect();
        let gone = before.people.points.ids.iter().filter(|id| !now.contains(id));
        for (loads, counts) in plan.loads.iter_mut().zip(instance.inputs.counts_before(gone)) {
            for (share, count) in plan.departed.iter().zip(counts) {
                share.center.into_iter().for_each(|center| loads[center.index()] += count);
            }
        }
    }
    Ok((EarlierKind::BeforeChange, plan, seats))
}

/// People without a center today are counted where `chosen` has them.
fn today(
    chosen: &PlanTally,
    instance: &Instance,
    is_format_1: bool,
    is_before_0_4: bool,
) -> Option<(EarlierKind, PlanTally, Vec<CountedSeat>)> {
    let current = Some(&instance.constraints.current).filter(|current| current.is_known())?;
    let mut shares = Vec::new();
    let mut seated = BTreeMap::<_, Amount>::new();
    for share in &chosen.shares {
        let center = current.of(share.demand, share.center.ok());
        match center.filter(|&center| current.is_open(center) || !is_before_0_4) {
            Some(center) => *seated.entry((share.demand, center)).or_default() += share.amount,
            None => shares.push(*share),
        }
    }
    let mut seats = seats(&shares);
    let open: Vec<_> = seated.keys().copied().filter(|pair| current.is_open(pair.1)).collect();
    let costs: BTreeMap<_, _> =
        open.iter().copied().zip(instance.travel.costs.costs(&open)).collect();
    let limit = instance.study().max_cost.filter(|_| !is_before_0_4).unwrap_or(Cost::MAX);
    for ((point, center), amount) in seated {
        let now = chosen.shares[chosen.shares.partition_point(|share| share.demand < point)].center;
        let cost = costs.get(&(point, center)).copied().flatten();
        let unserved = |reason| Share::unserved(point, reason, amount);
        shares.push(match cost {
            Some(cost) if cost > limit => unserved(Unserved::TooFar),
            Some(cost) => Share::served(point, center, amount, cost),
            None if !current.is_open(center) => unserved(Unserved::CenterClosed),
            None if is_format_1 => unserved(now.err().unwrap_or(Unserved::NoRoute)),
            None if instance.travel.is_off_road(point) => unserved(Unserved::OffRoad),
            None => unserved(Unserved::NoRoute),
        });
        seats.extend((cost.is_some() || !is_format_1).then_some((point, center, amount, cost)));
    }
    shares.sort_by_key(|share| share.demand);
    instance.travel.mark_riders(&mut shares);
    seats.sort_by_key(|seat| seat.0);
    let mut centers = chosen.centers.clone();
    let closed = current.closed.iter().filter(|_| !is_before_0_4);
    centers.extend(closed.map(|closed| instance.inputs.center_named(&closed.center.id)));
    Some((EarlierKind::Current, PlanTally::new(centers, shares, Vec::new()), seats))
}
