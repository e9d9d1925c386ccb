//! `summary.json`.

use std::collections::BTreeMap;

use catchment_model::{
    EarlierKind, Figures, PlanFigures, Run, Scenario, SiteChoice, SiteStatus, Totals, Trips,
};
use catchment_units::{Cost, Total};
use serde::Serialize;

#[derive(Serialize)]
struct Summary<'a> {
    format: u32,
    title: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    illustrative: Option<&'a str>,
    cost_unit: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    sketch: Option<&'a str>,
    optimal: bool,
    lower_bound: Option<f64>,
    gap: Option<f64>,
    might_serve_more: f64,
    #[serde(flatten)]
    chosen: PlanSummary<'a>,
    nearest: PlanSummary<'a>,
    #[serde(flatten)]
    earlier: BTreeMap<&'static str, PlanSummary<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    scenarios: &'a [Scenario],
    #[serde(skip_serializing_if = "Option::is_none")]
    sites: Option<SitesSummary<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    without_balance: &'a [catchment_model::TripsWithoutBalance],
    warnings: &'a [String],
    assumptions: &'a [String],
}

#[derive(Serialize)]
struct PlanSummary<'a> {
    #[serde(flatten)]
    totals: &'a Totals,
    #[serde(skip_serializing_if = "Option::is_none")]
    above_chosen: Option<f64>,
    unserved_by_reason: BTreeMap<&'static str, f64>,
    within: Vec<Within>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    groups: Vec<GroupSummary<'a>>,
}

#[derive(Serialize)]
struct Within {
    cost: f64,
    amount: f64,
}

#[derive(Serialize)]
struct GroupSummary<'a> {
    name: &'a str,
    served: f64,
    unserved: f64,
    mean_cost: Option<f64>,
    p90_cost: Option<f64>,
    dissimilarity: Option<f64>,
}

#[derive(Serialize)]
struct SitesSummary<'a> {
    question: &'a str,
    objective: f64,
    lower_bound: f64,
    gap: Option<f64>,
    optimal: bool,
    certified_bound: f64,
    most_served: f64,
    fewest_opened: Option<usize>,
    least_spent: Option<f64>,
    shortest_longest_trip: Option<f64>,
    fixed_costs: f64,
    spent: f64,
    longest_trip: Option<f64>,
    opened: Vec<&'a str>,
    closed: Vec<&'a str>,
    stopped: bool,
    proof: &'a [String],
}

impl<'a> SitesSummary<'a> {
    fn of(choice: &'a SiteChoice) -> Self {
        let ids =
            |status| choice.with_status(status).map(|(_, site)| site.center.id.as_str()).collect();
        Self {
            question: &choice.question,
            objective: choice.objective.to_f64(),
            lower_bound: choice.bounds.objective.to_f64(),
            gap: choice.gap,
            optimal: choice.optimal,
            certified_bound: choice.certified.objective.to_f64(),
            most_served: choice.bounds.served.to_f64(),
            fewest_opened: choice.bounds.opened,
            least_spent: choice.bounds.spent.map(Cost::to_f64),
            shortest_longest_trip: choice.bounds.longest_trip.map(Cost::to_f64),
            fixed_costs: choice.fixed_costs.to_f64(),
            spent: choice.spent.to_f64(),
            longest_trip: choice.longest_trip.map(Cost::to_f64),
            opened: ids(SiteStatus::Opened),
            closed: ids(SiteStatus::Closed),
            stopped: choice.stopped,
            proof: &choice.proof,
        }
    }
}

impl<'a> PlanSummary<'a> {
    fn of(run: &'a Run, plan: &'a PlanFigures, thresholds: &[Cost]) -> Self {
        let within = thresholds.iter().zip(&plan.within);
        let groups = run.demand.groups.iter().zip(&plan.groups).map(|(group, figures)| {
            let trip = |pick: fn(Trips) -> Cost| figures.trips.map(pick).map(Cost::to_f64);
            GroupSummary {
                name: &group.name,
                served: figures.trips.unwrap_or_default().people.to_f64(),
                unserved: figures.unserved.to_f64(),
                mean_cost: trip(|trips| trips.mean),
                p90_cost: trip(|trips| trips.p90),
                dissimilarity: figures.dissimilarity,
            }
        });
        Self {
            totals: &plan.totals,
            above_chosen: None,
            unserved_by_reason: plan
                .unserved
                .iter()
                .map(|(why, people)| (why.as_str(), people.to_f64()))
                .collect(),
            within: within
                .map(|(cost, people)| Within { cost: cost.to_f64(), amount: people.to_f64() })
                .collect(),
            groups: groups.collect(),
        }
    }
}

pub fn json(run: &Run, figures: &Figures) -> String {
    let plan = |plan| PlanSummary::of(run, plan, &figures.thresholds);
    let earlier =
        run.earlier.iter().zip(&figures.earlier).map(|(earlier, was)| match earlier.kind {
            EarlierKind::Current => (
                "current",
                PlanSummary {
                    above_chosen: was.totals.excess_over(&figures.chosen.totals),
                    ..plan(was)
                },
            ),
            _ => ("before", plan(was)),
        });
    let summary = Summary {
        format: 1,
        title: &run.title,
        illustrative: run.illustrative.as_deref(),
        cost_unit: run.unit.symbol(),
        sketch: run.sketch.as_deref(),
        optimal: run.optimal,
        lower_bound: figures.lower_bound.map(Total::to_f64),
        gap: figures.gap,
        might_serve_more: run.might_serve_more.to_f64(),
        chosen: plan(&figures.chosen),
        nearest: plan(&figures.nearest),
        earlier: earlier.collect(),
        scenarios: &run.scenarios,
        sites: run.sites.as_ref().map(SitesSummary::of),
        without_balance: &run.without_balance,
        warnings: &run.warnings,
        assumptions: &run.assumptions,
    };
    serde_json::to_string_pretty(&summary).expect("all keys are strings") + "\n"
}
