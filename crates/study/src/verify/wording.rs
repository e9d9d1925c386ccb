//! Flaws and improvements in plain words.

use catchment_lbdd::{Flaw, Improvement, Move};
use catchment_units::{Amount, CenterId, DemandId, Total};

use super::measured;
use crate::prepare::Instance;
use crate::words::{self, people};

pub(super) fn flaw(flaw: &Flaw, instance: &Instance) -> String {
    let point = |id: DemandId| &instance.run.demand.ids[id.index()];
    let name = |id: CenterId| words::center(&instance.run.centers[id.index()]);
    match *flaw {
        Flaw::WrongAmount { demand, amount, allotted } => {
            format!(
                "{} has {}, but allotment.csv lists {allotted:#}.",
                point(demand),
                people(amount)
            )
        }
        Flaw::Forbidden { demand, center } => {
            let trip = instance.travel.costs(&[(demand, center)])[0].unwrap_or_default();
            let cause = match instance.study.max_cost.filter(|&most| trip > most) {
                Some(most) => format!(
                    "the trip of {} is over the limit of {}",
                    measured(trip, instance),
                    measured(most, instance)
                ),
                None => "it is barred from there, or pinned to another center".to_owned(),
            };
            format!("{} may not go to {}: {cause}.", point(demand), name(center))
        }
        Flaw::OverLimit { center, load, limit } => {
            format!("{} has {}, over its hard limit of {limit:#}.", name(center), people(load))
        }
        Flaw::UnderMinimum { center, load, min_load } => {
            format!("{} has {}, under its min_load of {min_load:#}.", name(center), people(load))
        }
        Flaw::WrongPrice { center, price, marginal } => {
            let side = if price > marginal {
                "above what its next person would pay"
            } else {
                "below what its last person pays"
            };
            format!(
                "The price of {}, {price:#}, is {side} in penalty ({marginal:#}).",
                name(center)
            )
        }
        Flaw::NotCheapest { demand, center, better, by } => {
            format!(
                "{} goes to {}, but counting prices {} is {} cheaper.",
                point(demand),
                name(center),
                name(better),
                measured(by, instance)
            )
        }
        Flaw::WrongOnesServed { unserved, served } => {
            format!(
                "{} is unserved, but counting prices it is cheaper to serve than {}.",
                point(unserved),
                point(served)
            )
        }
        ref other => format!("The plan does not fit the inputs: {other}."),
    }
}

pub(super) fn improvement(improvement: &Improvement, instance: &Instance) -> String {
    let step = |&Move { demand, from, to, amount, .. }: &Move| {
        let place = |center: Option<CenterId>| {
            let Some(center) = center else { return "being unserved".to_owned() };
            let trip = instance.travel.costs(&[(demand, center)])[0].unwrap_or_default();
            format!(
                "{}, {} away,",
                words::center(&instance.run.centers[center.index()]),
                measured(trip, instance)
            )
        };
        let line = format!(
            "\n  Move {} at {} from {} to {}",
            people(amount),
            &instance.run.demand.ids[demand.index()],
            place(from),
            place(to)
        );
        format!("{}.", line.trim_end_matches(','))
    };
    let (steps, unit): (String, _) =
        (improvement.moves.iter().map(step).collect(), instance.run.unit.symbol());
    let gain = match improvement.served {
        Amount::ZERO => format!(
            "That saves {:#} {unit} of travel and penalties.",
            improvement.saving.max(Total::ZERO)
        ),
        more => format!("That serves {} more.", people(more)),
    };
    format!(
        "The plan is not optimal. These moves keep every limit and make it better:{steps}\n  {gain}"
    )
}
