//! From what the inputs state about each center to the capacity and penalty that apply.

use catchment_model::{Center, Kind, Setting, Terms, notice};
use catchment_units::{Amount, Cost, Penalty};

use crate::load::Inputs;
use crate::notes::Notes;
use crate::{Capacity, CapacityRule, Study};

/// The centers with the study's defaults and its capacity rule applied.
pub fn apply_terms(inputs: &Inputs, usual_capacity: Amount, notes: &mut Notes) -> Vec<Center> {
    let study = &inputs.rules;
    let mut centers = inputs.centers.list.clone();
    centers.iter_mut().for_each(|center| apply_to(center, usual_capacity, study));
    describe_capacity(&centers, usual_capacity, study, notes);
    warn_of_unused_settings(&centers, study, notes);
    notes.assume(describe_penalty(&centers, study.unit().symbol()));
    centers
}

pub fn apply_to(center: &mut Center, usual_capacity: Amount, study: &Study) {
    center.capacity = center.stated.capacity.unwrap_or(usual_capacity) + center.stated.added_places;
    let (measures, kind) = study.measures();
    let places = |measure: usize| center.stated.capacities.get(measure).copied().flatten();
    center.capacities =
        (0..measures.len()).map(|it| places(it).unwrap_or(center.capacity)).collect();
    if !measures.is_empty() {
        center.capacity = kind.combine(center.capacities.iter().copied());
    }
    center.penalty = penalty(&center.stated, study);
    let binds = study.capacity_rule != CapacityRule::Ignored;
    center.min_load = center.stated.min_load.filter(|_| binds).unwrap_or_default();
}

fn penalty(stated: &Terms, study: &Study) -> Penalty {
    let first = study.default_penalty.unwrap_or_default();
    let usual_step = study.default_penalty_step.unwrap_or_default();
    let step = stated.penalty_step.or(study.penalty_step);
    let penalty = match stated.penalty.clone().or_else(|| study.penalty.clone()) {
        // A step is for plain numbers, and passes over hard limits and tiers.
        Some(penalty) => penalty.clone().with_step(step.unwrap_or_default()).unwrap_or(penalty),
        None if step.is_none()
            && study.has_hard_capacities()
            && (stated.capacity.is_some()
                || matches!(study.capacity, Some(Capacity::Places(_)))) =>
        {
            Penalty::hard()
        }
        None => match study.sketch_penalty.filter(|_| study.capacity.is_none()) {
            Some(gentle) => Penalty::rising(gentle, step.unwrap_or_default()),
            None => Penalty::rising(first, step.unwrap_or(usual_step)),
        },
    };
    match study.capacity_rule {
        CapacityRule::Ignored => Penalty::constant(Cost::ZERO),
        CapacityRule::Hard => Penalty::hard(),
        CapacityRule::Soft if penalty.limit().is_some() => Penalty::rising(first, usual_step),
        _ => penalty,
    }
}

fn describe_capacity(centers: &[Center], places: Amount, study: &Study, notes: &mut Notes) {
    let who = match centers.iter().filter(|center| center.stated.capacity.is_none()).count() {
        0 => return,
        all if all == centers.len() => "Each center".to_owned(),
        some => format!("Each center with no stated capacity ({some} of {})", centers.len()),
    };
    let demand = if study.equal_shares_count_unserved {
        "the demand"
    } else {
        "the demand that can reach a center"
    };
    match study.capacity {
        Some(Capacity::Places(_)) => notes.assume(format!("{who} has {places:#} places.")),
        Some(_) => {
            notes.assume(format!("{who} has an equal share of {demand}: {places:#} places."))
        }
        None => {
            let from_tags = match study.centers_tag.is_some()
                && centers.iter().any(|it| it.stated.capacity.is_some())
            {
                true => " The others have the capacity that the map gives.",
                false => "",
            };
            let is_gentle = study.sketch_penalty.is_some()
                && study.penalty.is_none()
                && study.capacity_rule == CapacityRule::AsStated;
            notes.call_it_a_sketch(notice!(
Kind::Guess,
"This is a sketch. {who} was given an equal share of {demand}, {places} places{gently}.{from_tags} For a plan, enter real capacities in centers-to-fill-in.csv and give that as {centers}, or use {capacity}.",
who, demand, places,
gently = if is_gentle { ", and is held to it only gently" } else { "" },
from_tags;
centers, capacity
));
        }
    }
}

fn warn_of_unused_settings(centers: &[Center], study: &Study, notes: &mut Notes) {
    let all = |states: fn(&Terms) -> bool| centers.iter().all(|center| states(&center.stated));
    for (name, is_unused) in [
        ("capacity", study.capacity.is_some() && all(|terms| terms.capacity.is_some())),
        ("penalty", study.penalty.is_some() && all(|terms| terms.penalty.is_some())),
        ("penalty_step", study.penalty_step.is_some() && all(|terms| terms.penalty_step.is_some())),
    ] {
        if is_unused {
            notes.warn(notice!(
                Kind::NoEffect,
                "{setting} changes nothing, since every center states its own. Delete that column to use it.",
                setting = Setting::new(name)
            ));
        }
    }
}

fn describe_penalty(centers: &[Center], unit: &str) -> String {
    let first = centers.first().map(|center| &center.penalty);
    match first.filter(|&first| centers.iter().all(|center| center.penalty == *first)) {
        None => {
            "Centers have their own penalties for overload, which centers.csv lists.".to_owned()
        }
        Some(penalty) if *penalty == Penalty::hard() => {
            "No center may be over capacity.".to_owned()
        }
        Some(penalty) if *penalty == Penalty::constant(Cost::ZERO) => {
            "Capacity is ignored.".to_owned()
        }
        Some(penalty) if penalty.step() > Cost::ZERO => format!(
            "A center's first person over capacity counts as {penalty:#} {unit} of travel, and each further one as {:#} {unit} more.",
            penalty.step()
        ),
        Some(penalty) if penalty.stretch(Amount::ZERO).until.is_none() => {
            format!("Each person over capacity counts as {penalty:#} {unit} of travel.")
        }
        Some(penalty) => format!("The penalty per person over capacity is {penalty:#} ({unit})."),
    }
}
