//! The plans that a run reports: the chosen one, the nearest centers, and any earlier one.

use std::path::Path;

use catchment_export::Folder;
use catchment_lbdd::{CostSource, Question};
use catchment_model::{Demand, EarlierKind, Share, Unserved};
use catchment_units::{Amount, Cost, DemandId, Total, Watch};

use super::Verdict;
use super::figures::{Move, Seat, Tally, moves};
use super::plan::Plan;
use crate::Error;
use crate::connect::match_points;
use crate::instance::Instance;
use crate::load::Inputs;
use crate::notes::Notes;
use crate::solve::{apply_terms, usual_capacity};
use crate::stored::read_shares;

pub(super) struct Plans<'a> {
    pub instance: &'a Instance,
    /// With its groups.
    pub demand: Demand,
    pub chosen: Tally,
    pub move_cost: Total,
    pub nearest: Tally,
    /// `None` if there is no earlier plan, or the folder does not hold it.
    pub earlier: Option<Earlier>,
    /// Format 1 has fewer fields, and defines a few otherwise.
    pub is_format_1: bool,
    /// Before version 0.3 there was no street list, and no center was given a name.
    pub has_scenery: bool,
}

pub(super) struct Earlier {
    pub kind: EarlierKind,
    pub plan: Tally,
    pub moves: Vec<Move>,
    /// How many would move if everyone went to the nearest center.
    pub moved_to_nearest: Amount,
}

impl<'a> Plans<'a> {
    pub fn new(
        folder: &Path,
        plan: Plan,
        instance: &'a Instance,
        version: Option<&str>,
        verdict: &mut Verdict,
    ) -> Result<Self, Error> {
        let is_format_1 = version.is_none();
        let has_scenery = version.is_some_and(|version| !version.starts_with("0.2."));
        let as_named_then = |mut centers: Vec<catchment_model::Center>| {
            centers
                .iter_mut()
                .filter(|center| center.is_name_made_up && !has_scenery)
                .for_each(|center| center.name.clear());
            centers
        };
        let mut centers = as_named_then(instance.centers.clone());
        for (center, stated) in centers.iter_mut().zip(plan.centers) {
            center.price = stated.price;
            center.color = stated.color;
        }
        let nearest = Tally::new(centers.clone(), nearest(instance), Vec::new());
        let mut shares = plan.shares;
        give_reasons(&mut shares, &nearest.shares, instance)?;
        let chosen = Tally::new(centers, shares, Vec::new());

        let has_moved = |share: &&Share| {
            share.center.is_ok_and(|now| instance.ties.is_a_move(share.demand, now))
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
                before(folder, as_named_then(centers), instance)
                    .inspect_err(|error| verdict.faults.push(error.to_string()))
                    .ok()
            }
            None => today(&chosen, instance, is_format_1),
        };
        let earlier = earlier.map(|(kind, plan, seats)| Earlier {
            kind,
            moves: moves(&seats, &plan.centers, &chosen),
            moved_to_nearest: moves(&seats, &plan.centers, &nearest)
                .iter()
                .map(|it| it.amount)
                .sum(),
            plan,
        });
        let (demand, move_cost) = (
            instance.travel.people.to_demand(),
            charged * instance.study().move_cost.unwrap_or_default(),
        );
        Ok(Self { instance, demand, chosen, move_cost, nearest, earlier, is_format_1, has_scenery })
    }
}

fn nearest(instance: &Instance) -> Vec<Share> {
    let (amounts, nearest) = (&instance.demand().amounts, instance.travel.costs.nearest());
    let share = |point: DemandId| match (nearest.get(point.index()).first(), amounts[point.index()])
    {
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
            .ties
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

fn seats(shares: &[Share]) -> Vec<Seat> {
    shares
        .iter()
        .filter_map(|share| {
            Some((share.demand, share.center.ok()?, share.amount, Some(share.cost)))
        })
        .collect()
}

fn before(
    folder: &Path,
    centers: Vec<catchment_model::Center>,
    instance: &Instance,
) -> Result<(EarlierKind, Tally, Vec<Seat>), Error> {
    let (ids, stored) = read_shares(folder.join("before.csv"), &centers)?;
    let (mut shares, mut departed) = (Vec::new(), Vec::new());
    for (mut share, point) in stored.into_iter().zip(match_points(&ids, &instance.demand().ids)) {
        share.demand = point.unwrap_or_default();
        if point.is_some() { &mut shares } else { &mut departed }.push(share);
    }
    shares.sort_by_key(|share| share.demand);
    let seats = seats(&shares);
    Ok((EarlierKind::BeforeChange, Tally::new(centers, shares, departed), seats))
}

/// People without a center today are counted where `chosen` has them.
fn today(
    chosen: &Tally,
    instance: &Instance,
    is_format_1: bool,
) -> Option<(EarlierKind, Tally, Vec<Seat>)> {
    let current = Some(&instance.ties.current).filter(|current| !current.is_empty())?;
    let pairs: Vec<_> = DemandId::all(current.len())
        .filter_map(|point| Some((point, current[point.index()]?)))
        .collect();
    let mut shares: Vec<Share> = chosen
        .shares
        .iter()
        .filter(|share| current[share.demand.index()].is_none())
        .copied()
        .collect();
    let mut seats = seats(&shares);
    for (&(point, center), cost) in pairs.iter().zip(instance.travel.costs.costs(&pairs)) {
        let amount = instance.demand().amounts[point.index()];
        let now = chosen.shares[chosen.shares.partition_point(|share| share.demand < point)].center;
        shares.push(match cost {
            Some(cost) => Share::served(point, center, amount, cost),
            None if is_format_1 => {
                Share::unserved(point, now.err().unwrap_or(Unserved::NoRoute), amount)
            }
            None if instance.travel.is_off_road(point) => {
                Share::unserved(point, Unserved::OffRoad, amount)
            }
            None => Share::unserved(point, Unserved::NoRoute, amount),
        });
        seats.extend((cost.is_some() || !is_format_1).then_some((point, center, amount, cost)));
    }
    shares.sort_by_key(|share| share.demand);
    seats.sort_by_key(|seat| seat.0);
    Some((EarlierKind::Current, Tally::new(chosen.centers.clone(), shares, Vec::new()), seats))
}
