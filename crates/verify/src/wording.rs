//! Flaws and improvements in plain words.

use catchment_lbdd::{Flaw, Improvement, Move};
use catchment_study::steps::Instance;
use catchment_units::{Amount, CenterId, Cost, DemandId, Total};

use catchment_model::{Center, People};

pub(crate) fn flaw(flaw: &Flaw, instance: &Instance) -> String {
    let point = |id: DemandId| &instance.demand().ids[id.index()];
    let name = |id: CenterId| Center::name_and_id(&instance.centers[id.index()]);
    match *flaw {
        Flaw::WrongAmount { demand, amount, allotted } => {
            format!(
                "{} has {:#}, but allotment.csv lists {allotted:#}.",
                point(demand),
                People(amount)
            )
        }
        Flaw::Forbidden { demand, center } => {
            let trip = instance.travel.costs.costs(&[(demand, center)])[0].unwrap_or_default();
            let cause = match instance.study().max_cost.filter(|&most| trip > most) {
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
            format!("{} has {:#}, over its hard limit of {limit:#}.", name(center), People(load))
        }
        Flaw::UnderMinimum { center, load, min_load } => {
            format!("{} has {:#}, under its min_load of {min_load:#}.", name(center), People(load))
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

pub(crate) fn improvement(improvement: &Improvement, instance: &Instance) -> String {
    let step = |&Move { demand, from, to, amount, .. }: &Move| {
        let place = |center: Option<CenterId>| {
            let Some(center) = center else { return "being unserved".to_owned() };
            let trip = instance.travel.costs.costs(&[(demand, center)])[0].unwrap_or_default();
            format!(
                "{}, {} away,",
                Center::name_and_id(&instance.centers[center.index()]),
                measured(trip, instance)
            )
        };
        let line = format!(
            "\n  Move {:#} at {} from {} to {}",
            People(amount),
            &instance.demand().ids[demand.index()],
            place(from),
            place(to)
        );
        format!("{}.", line.trim_end_matches(','))
    };
    let (steps, unit): (String, _) =
        (improvement.moves.iter().map(step).collect(), instance.study().unit().symbol().to_owned());
    let gain = match improvement.served {
        Amount::ZERO => format!(
            "That saves {:#} {unit} of travel and penalties.",
            improvement.saving.max(Total::ZERO)
        ),
        more => format!("That serves {:#} more.", People(more)),
    };
    format!(
        "The plan is not optimal. These moves keep every limit and make it better:{steps}\n  {gain}"
    )
}

/// A cost with its unit.
fn measured(cost: Cost, instance: &Instance) -> String {
    format!("{cost:#} {}", instance.study().unit().symbol())
}
