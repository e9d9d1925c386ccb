//! Whether a run's sites answer its question, and what its multipliers prove about them.

use std::path::Path;

use catchment_export::Folder;
use catchment_model::{Site, SiteBounds, SiteStatus, excess};
use catchment_sites::Certificate;
use catchment_study::Error;
use catchment_study::steps::{SITE_PROOF, SiteProblem};
use catchment_units::{Amount, Cost, Total};
use serde_json::{Value, json};

use crate::Verdict;
use crate::expected::{Expected, ExpectedCell};
use crate::plans::Plans;
use crate::proof::Proven;
use crate::summary;

/// The files that explain the choice, each of whose figures would take a search or a solve.
const EXPLANATIONS: [&str; 2] = ["runners-up.csv", "site-curve.csv"];

/// Returns what the table of sites should hold.
pub(crate) fn check(
    folder: &Path,
    site_problem: &SiteProblem,
    plans: &Plans,
    proven: &Proven,
    stated: &Value,
    verdict: &mut Verdict,
) -> Result<Vec<Site>, Error> {
    let chosen = site_problem.asked.chosen.clone().unwrap_or_default();
    let changes = site_problem.pool.changes(&chosen)?;
    let table = site_problem.table(&changes);
    let path = folder.join(SITE_PROOF);
    let text = std::fs::read_to_string(&path).map_err(|cause| Error::unreadable(&path, &cause))?;
    let certificate: Certificate = serde_json::from_str(&text).map_err(|cause| {
        Error::in_file(
            &path,
            format!("is not the proof of a choice of sites ({cause}); repeat the run"),
        )
    })?;
    let served = plans.chosen.trips.iter().map(|trips| trips.people).sum::<Amount>()
        + if plans.is_before_0_4 { proven.might_serve_more } else { Amount::ZERO };
    let checked = site_problem.sites().and_then(|sites| {
        sites.check(
            &site_problem.question(),
            &site_problem.open_options(&changes),
            served,
            chosen.longest_trip,
            &certificate,
        )
    });
    let checked = match checked {
        Ok(checked) => checked,
        Err(cause) => {
            verdict.faults.push(format!(
                "The sites in study.toml and {SITE_PROOF} do not answer the question: {cause}."
            ));
            return Ok(table);
        }
    };
    let mut warnings =
        stated["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str);
    if checked.serves_the_share {
        verdict.confirmed.push(
            "The sites that open and close are a choice that the question allows.".to_owned(),
        );
    } else if plans.instance.is_searched()
        && warnings.any(|it| it.starts_with("This plan does not meet"))
    {
        verdict
            .confirmed
            .push("The plan serves less than the share that was asked, and says so.".to_owned());
    } else {
        verdict.faults.push(
            "The plan does not serve the share that the question asks, and no warning says so."
                .to_owned(),
        );
    }

    let objective = summary::objective(&plans.chosen, plans.move_cost).unwrap_or_default()
        + checked.fixed_costs
        + site_problem.weight_of_long_trips(&plans.chosen.shares);
    let open = site_problem.open_options(&changes);
    let is_crowded = |new: &&_| open.iter().any(|&other| site_problem.are_too_near(**new, other));
    let crowded = open.iter().filter(is_crowded).map(|it| table[it.index()].center.name_and_id());
    verdict.expect_none(
        "These new sites are nearer to another center than the spacing allows",
        crowded,
    );
    let ids = |status| {
        table
            .iter()
            .filter(|site| site.status == status)
            .map(|site| &site.center.id)
            .collect::<Vec<_>>()
    };
    let certified = SiteProblem::bounds(checked.bounds);
    let claimed = claimed_bounds(&stated["sites"]);
    let gap =
        excess(objective, claimed.objective).filter(|_| proven.might_serve_more == Amount::ZERO);
    let mut expected = json!({
        "objective": objective.to_f64(),
        "fixed_costs": checked.fixed_costs.to_f64(),
        "spent": checked.spent.to_f64(),
        "opened": ids(SiteStatus::Opened),
        "closed": ids(SiteStatus::Closed),
        "longest_trip": chosen.longest_trip.map(Cost::to_f64),
        "certified_bound": certified.objective.to_f64(),
    });
    // A bound in JSON has about 15 digits, which leaves the last of a gap in doubt.
    let is_met =
        (objective - claimed.objective).to_f64().abs() <= 1e-6 + 1e-14 * objective.to_f64();
    expected["gap"] = if is_met && gap.is_some() { json!(0.0) } else { json!(gap) };
    let mut found = SiteBounds::default();
    found.objective = objective;
    found.served = served;
    found.opened = certified.opened.map(|_| ids(SiteStatus::Opened).len());
    found.spent = certified.spent.map(|_| checked.spent);
    found.longest_trip = chosen.longest_trip;
    let mut differences = Vec::new();
    summary::compare("sites", &stated["sites"], &expected, &mut differences);
    differences.extend(
        is_stronger(&claimed, &found).then(|| "a bound rules out the choice itself".to_owned()),
    );
    differences.extend(
        is_stronger(&certified, &claimed)
            .then(|| format!("a bound is weaker than {SITE_PROOF} proves")),
    );
    verdict.expect_none("summary.json does not agree with the choice of sites", differences);
    if stated["sites"]["optimal"] != (proven.optimal && !is_stronger(&found, &claimed)) {
        verdict.faults.push("summary.json is wrong about whether its bounds show the choice of sites to be optimal.".to_owned());
    }
    report_bounds(folder, &claimed, &certified, objective, verdict);
    for name in
        EXPLANATIONS.into_iter().filter(|name| Folder::is_as_written(folder, name) == Some(false))
    {
        verdict.faults.push(format!("{name} is not as the run wrote it."));
    }
    verdict.unchecked.push("The runners-up, the other counts of a range, and what one more site would save were not worked out again.".to_owned());
    Ok(table)
}

fn claimed_bounds(stated: &Value) -> SiteBounds {
    let cost = |key: &str| Cost::from_f64(stated[key].as_f64()?).ok();
    let mut bounds = SiteBounds::default();
    bounds.objective = Total::from_micro(
        (stated["lower_bound"].as_f64().unwrap_or_default().clamp(-1e30, 1e30) * 1e6).round()
            as i128,
    );
    bounds.served =
        stated["most_served"].as_f64().and_then(|it| Amount::from_f64(it).ok()).unwrap_or_default();
    bounds.opened = stated["fewest_opened"].as_u64().map(|count| count as usize);
    bounds.spent = cost("least_spent");
    bounds.longest_trip = cost("shortest_longest_trip");
    bounds
}

/// Whether `one` rules out more than `other` does, beyond the rounding of JSON.
fn is_stronger(one: &SiteBounds, other: &SiteBounds) -> bool {
    let above = |one: Option<Cost>, other: Option<Cost>| {
        one.zip(other).is_some_and(|(one, other)| one > other)
    };
    (one.objective - other.objective).to_f64() > 1e-6 + 1e-14 * one.objective.to_f64()
        || one.served < other.served
        || one.opened.zip(other.opened).is_some_and(|(one, other)| one > other)
        || above(one.spent, other.spent)
        || above(one.longest_trip, other.longest_trip)
}

fn report_bounds(
    folder: &Path,
    claimed: &SiteBounds,
    certified: &SiteBounds,
    objective: Total,
    verdict: &mut Verdict,
) {
    let mut proven = vec![format!(
        "no choice that it covers and that serves as many costs less than {}",
        certified.objective
    )];
    proven.push(format!("none serves more than {:#} people", certified.served));
    proven.extend(
        certified.opened.map(|fewest| format!("the share takes at least {fewest} new sites")),
    );
    proven.extend(certified.spent.map(|least| format!("the share costs at least {least:#}")));
    proven.extend(
        certified.longest_trip.map(|least| format!("the longest trip is at least {least:#}")),
    );
    verdict.confirmed.push(format!(
        "{SITE_PROOF} proves that {}. This choice costs {objective}.",
        proven.join("; ")
    ));
    if !is_stronger(claimed, certified) {
        return;
    }
    match Folder::is_as_written(folder, "summary.json") {
        Some(false) => verdict.faults.push(format!("summary.json claims more than {SITE_PROOF} proves, and is not as the run wrote it.")),
        _ => verdict.unchecked.push(format!(
            "The run's bounds on the choice are stronger, with {} for the cost. That last part of its proof needed branching, which is not stored, and was not checked.",
            claimed.objective
        )),
    }
}

/// `is_layer` is whether the rows are points on the map.
pub(crate) fn table<'a>(sites: &'a [Site], plans: &'a Plans, is_layer: bool) -> Expected<'a> {
    let index = catchment_model::center_index(&plans.chosen.centers);
    let load = move |row: usize| {
        Some(plans.chosen.trips[index.get(sites[row].center.id.as_str())?.index()].people)
    };
    Expected::new(sites.len(), 1)
        .column("center_id", |row| &sites[row].center.id)
        .column("name", |row| &sites[row].center.name)
        .column("status", |row| sites[row].status.as_str())
        .column("capacity", |row| sites[row].center.capacity)
        .column("penalty_step", |row| sites[row].center.penalty.step())
        .column("min_load", |row| sites[row].center.min_load)
        .column("fixed_cost", |row| sites[row].fixed_cost)
        .column("build_cost", |row| sites[row].build_cost)
        .column("site", |row| &sites[row].site)
        .column("load", load)
        .column("penalty", |row| match sites[row].center.penalty.to_string() {
            text if text.parse::<f64>().is_err() => ExpectedCell::Text(text.into()),
            _ => sites[row].center.penalty.stretch(Amount::ZERO).rate.into(),
        })
        .position(is_layer, |row| sites[row].center.position)
}
