//! What `summary.json` should hold.

use std::collections::BTreeMap;

use catchment_model::{CostUnit, EarlierKind, Share};
use catchment_units::{Amount, Cost, Total};
use serde_json::{Value, json};

use crate::figures::{PlanTally, TripTally};
use crate::plans::Plans;
use crate::proof::Proven;
use catchment_study::CapacityRule;

/// Each way in which `stated` differs from what the plans give.
pub(crate) fn differences(stated: &Value, plans: &Plans, proven: &Proven) -> Vec<String> {
    let mut found = Vec::new();
    let expected = summary(plans, proven);
    compare("", stated, &expected, &mut found);
    let earlier_keys = ["moved", "moved_from_today", "current", "before"];
    if plans.instance.inputs.record.what_if.is_empty() && plans.earlier.is_none() {
        found.extend(
            earlier_keys
                .iter()
                .filter(|&&key| !stated[key].is_null())
                .map(|key| format!("{key} should be absent")),
        );
    }

    // The other scenarios are the figures of other runs.
    let own_name = match plans.instance.study().capacity_rule {
        CapacityRule::Ignored => "Nearest center",
        CapacityRule::Soft => "Soft capacity",
        _ => "Hard capacity",
    };
    for scenario in stated["scenarios"].as_array().into_iter().flatten() {
        let name = scenario["name"].as_str().unwrap_or_default();
        let mut own = match &plans.earlier {
            _ if name == "After" || name == own_name => {
                totals(plans, &plans.chosen, plans.move_cost)
            }
            Some(earlier) if name == "Before" => {
                let charged = (scenario["move_cost"].as_f64().unwrap_or_default() * 1e6).round();
                // That run had its own charge for buses.
                let before = plans
                    .instance
                    .inputs
                    .before
                    .as_ref()
                    .map(|it| it.rules.bus_cost.unwrap_or_default());
                let plan = PlanTally {
                    bus_cost: earlier.plan.bus_cost.and(before),
                    ..earlier.plan.clone()
                };
                totals(plans, &plan, Total::from_micro((charged as i128).clamp(0, 1 << 100)))
            }
            _ => continue,
        };
        if name != "Before" && plans.earlier.is_some() {
            own["moved"] = expected["moved"].clone();
            own["moved_from_today"] = expected["moved_from_today"].clone();
        }
        compare(&format!("scenarios.{name}"), scenario, &own, &mut found);
    }
    found
}

pub(crate) fn compare(path: &str, stated: &Value, expected: &Value, found: &mut Vec<String>) {
    let within =
        |key: &dyn std::fmt::Display| format!("{path}.{key}").trim_start_matches('.').to_owned();
    match (stated, expected) {
        (Value::Object(own), Value::Object(keys)) => {
            keys.iter().for_each(|(key, value)| compare(&within(key), &stated[key], value, found));
            if path.ends_with("unserved_by_reason") {
                found.extend(
                    own.keys()
                        .filter(|key| !keys.contains_key(*key))
                        .map(|key| format!("{} should be absent", within(key))),
                );
            }
        }
        (Value::Array(own), Value::Array(items)) if own.len() == items.len() => {
            for (place, item) in items.iter().enumerate() {
                compare(&within(&place), &own[place], item, found);
            }
        }
        (Value::Number(own), Value::Number(value)) => {
            let (own, value) =
                (own.as_f64().unwrap_or(f64::NAN), value.as_f64().unwrap_or(f64::NAN));
            // JSON keeps about 15 digits. Fractions such as the gap have no fixed decimals.
            let is_fraction = path.ends_with("gap") || path.ends_with("above_chosen");
            if (own - value).abs() > if is_fraction { 1e-9 } else { 5e-5 } + 1e-14 * value.abs() {
                found.push(format!("{path} is {value}, not {own}"));
            }
        }
        _ if stated != expected => found.push(format!("{path} is {expected}, not {stated}")),
        _ => {}
    }
}

fn summary(plans: &Plans, proven: &Proven) -> Value {
    let unit = plans.instance.study().unit();
    let marks = round_trips(&unit, &plans.chosen);
    let objective = objective(&plans.chosen, plans.move_cost);
    let mut summary = figures(plans, &plans.chosen, plans.move_cost, &marks);
    summary["cost_unit"] = unit.symbol().into();
    summary["optimal"] = proven.optimal.into();
    summary["nearest"] = figures(plans, &plans.nearest, Total::ZERO, &marks);
    if let Some(bound) = proven.lower_bound {
        let serves_fewer = proven.might_serve_more > Amount::ZERO && !plans.is_format_1;
        summary["lower_bound"] = bound.to_f64().into();
        summary["gap"] = json!(excess(objective, Some(bound)).filter(|_| !serves_fewer));
        if !plans.is_format_1 {
            summary["might_serve_more"] = proven.might_serve_more.to_f64().into();
        }
    }
    if let Some(today) = &plans.from_today {
        summary["moved_from_today"] =
            today.flows.iter().map(|flow| flow.2).sum::<Amount>().to_f64().into();
        summary["nearest"]["moved_from_today"] = today.moved_to_nearest.to_f64().into();
    }
    if let Some(earlier) = &plans.earlier {
        let mut was = figures(plans, &earlier.plan, Total::ZERO, &marks);
        summary["moved"] =
            earlier.moves.iter().map(|moved| moved.amount).sum::<Amount>().to_f64().into();
        summary["nearest"]["moved"] = earlier.moved_to_nearest.to_f64().into();
        if earlier.kind == EarlierKind::Current {
            let above = excess(self::objective(&earlier.plan, Total::ZERO), objective);
            was["above_chosen"] = json!(above.filter(|_| was["served"] == summary["served"]));
        }
        summary[if earlier.kind == EarlierKind::Current { "current" } else { "before" }] = was;
    }
    summary
}

/// By what fraction `total` is above `least`.
fn excess(total: Option<Total>, least: Option<Total>) -> Option<f64> {
    match (total?, least?) {
        (total, least) if total == least => Some(0.0),
        (_, Total::ZERO) => None,
        (total, least) => Some((total - least).to_f64() / least.to_f64()),
    }
}

pub(crate) fn objective(plan: &PlanTally, move_cost: Total) -> Option<Total> {
    let meets_minimums =
        plan.centers.iter().zip(&plan.trips).all(|(center, trips)| trips.people >= center.min_load);
    let travel: Total = plan.trips.iter().map(|trips| trips.total).sum();
    let buses = plan.bused(None) * plan.bus_cost.unwrap_or_default();
    Some(travel + plan.penalties()? + move_cost + buses).filter(|_| meets_minimums)
}

fn people<'a>(shares: impl Iterator<Item = &'a Share>) -> f64 {
    shares.map(|share| share.amount).sum::<Amount>().to_f64()
}

fn totals(plans: &Plans, plan: &PlanTally, move_cost: Total) -> Value {
    let (trips, centers) = (TripTally::of(plan.everyone()), 0..plan.centers.len());
    let least_overfull = Amount::from_milli(if plans.is_before_0_4 { 1 } else { 500 });
    let most_used = centers.clone().filter_map(|center| plan.utilization(center)).reduce(f64::max);
    let fullest = centers
        .clone()
        .find(|&center| most_used.is_some() && plan.utilization(center) == most_used);
    json!({
        "objective": objective(plan, move_cost).map(Total::to_f64),
        "travel_cost": trips.total.to_f64(),
        "bused": plan.bus_cost.map(|_| plan.bused(None).to_f64()),
        "bus_cost": plan.bus_cost.map(|each| (plan.bused(None) * each).to_f64()),
        "riders": plan.is_by_transit.then(|| people(plan.everyone().filter(|share| share.rides))),
        "penalty_cost": plan.penalties().map(Total::to_f64),
        "move_cost": move_cost.to_f64(),
        "demand_total": people(plan.everyone()),
        "served": trips.people.to_f64(),
        "unserved": people(plan.everyone().filter(|share| share.center.is_err())),
        "capacity": plan.centers.iter().map(|center| center.capacity).sum::<Amount>().to_f64(),
        "overload": centers.clone().map(|center| plan.overload(center)).sum::<Amount>().to_f64(),
        "centers_over": centers.filter(|&center| plan.overload(center) >= least_overfull).count(),
        "mean_cost": trips.mean.unwrap_or_default().to_f64(),
        "p90_cost": trips.p90.unwrap_or_default().to_f64(),
        "max_cost": trips.max.unwrap_or_default().to_f64(),
        "fullest_center": fullest.map(|center| plan.centers[center].label()),
        "max_utilization": most_used,
    })
}

fn figures(plans: &Plans, plan: &PlanTally, move_cost: Total, marks: &[Cost]) -> Value {
    let mut figures = totals(plans, plan, move_cost);
    let mut reasons: BTreeMap<&str, Amount> = BTreeMap::new();
    for share in plan.everyone().filter(|share| share.amount > Amount::ZERO) {
        share
            .center
            .err()
            .into_iter()
            .for_each(|why| *reasons.entry(why.as_str()).or_default() += share.amount);
    }
    figures["unserved_by_reason"] =
        reasons.into_iter().map(|(why, amount)| (why, amount.to_f64())).collect();
    let within = |mark: &Cost| {
        let amount =
            people(plan.everyone().filter(|share| share.center.is_ok() && share.cost <= *mark));
        json!({ "cost": mark.to_f64(), "amount": amount })
    };
    figures["within"] = marks.iter().map(within).collect();
    let group = |group: &catchment_model::Group| {
        let members = plan.members(group);
        let trips = TripTally::of(&members);
        let mut figures = json!({
            "name": group.name,
            "served": trips.people.to_f64(),
            "unserved": people(members.iter().filter(|share| share.center.is_err())),
            "mean_cost": trips.mean.map(Cost::to_f64),
            "p90_cost": trips.p90.map(Cost::to_f64),
        });
        if !plans.is_before_0_4 {
            figures["dissimilarity"] = json!(dissimilarity(plan, &members));
        }
        figures
    };
    if !plans.demand.groups.is_empty() {
        figures["groups"] = plans.demand.groups.iter().map(group).collect();
    }
    figures
}

/// Half the sum, over the centers, of how far their shares of the members and of the others are apart.
fn dissimilarity(plan: &PlanTally, members: &[Share]) -> Option<f64> {
    let members: Vec<f64> = TripTally::by_center(members, plan.centers.len())
        .iter()
        .map(|it| it.people.to_f64())
        .collect();
    let others: Vec<f64> =
        plan.trips.iter().zip(&members).map(|(all, it)| all.people.to_f64() - it).collect();
    let [all_members, all_others] = [&members, &others].map(|counts| counts.iter().sum::<f64>());
    let apart = members
        .iter()
        .zip(&others)
        .map(|(one, other)| (one / all_members - other / all_others).abs());
    let is_defined = all_members > 0.0 && all_others > 0.0 && others.iter().all(|&it| it > -0.5);
    (is_defined && plan.departed.is_empty()).then(|| apart.sum::<f64>() / 2.0)
}

/// The trip lengths of `within`.
fn round_trips(unit: &CostUnit, chosen: &PlanTally) -> Vec<Cost> {
    match unit {
        CostUnit::Minutes => [5, 10, 15, 30, 60].map(Cost::whole).to_vec(),
        CostUnit::Meters => [500, 1000, 2000, 3000, 5000].map(Cost::whole).to_vec(),
        _ => {
            let longest = chosen.shares.iter().map(|share| share.cost).max().unwrap_or_default();
            let falling = (0..12).rev().flat_map(|power| {
                [5, 2, 1].map(|digit| Cost::from_milli(digit * 10i64.pow(power)))
            });
            let mut marks: Vec<Cost> = falling.filter(|&mark| mark <= longest).take(5).collect();
            marks.reverse();
            marks
        }
    }
}
