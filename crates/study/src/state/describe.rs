//! From a solution to the run that the outputs tell of.

use std::sync::Arc;

use catchment_lbdd::Saving;
use catchment_model::{BusRule, Figures, Plan, Pricing, Run};
use catchment_units::Cost;

use super::State;
use crate::instance::Instance;
use crate::outcome::AllowedCosts;
use crate::rules::{balances, feeders, people_outside};
use crate::solve::{Solution, band_warnings};
use crate::travel::nobody_rides;
use crate::{Error, Outcome};

/// The run and its figures, without zones.
pub(super) fn describe(
    instance: &Instance,
    solution: Solution,
    last: Option<&State>,
) -> Result<Outcome, Error> {
    let (study, travel) = (instance.study(), &instance.travel);
    let people = &instance.inputs.people;
    let mut notes = instance.notes.clone();
    notes.add(&solution.notes);

    let mut run = Run::default();
    run.is_personal = study.map.is_some() && people.is_personal();
    run.notes_on_homes = std::mem::take(&mut notes.naming_homes);
    let (assumptions, mut warnings) = notes.into_lists();
    run.title = study.title.clone().unwrap_or_else(|| Run::UNTITLED.to_owned());
    crate::wording::add_to(&mut run, &instance.inputs);
    run.illustrative.clone_from(&study.illustrative);
    run.sketch = instance.notes.sketch.as_ref().map(ToString::to_string);
    run.unit = study.unit();
    run.command = "catchment run study.toml --out repeated".to_owned();
    run.assumptions = assumptions;
    run.centers.clone_from(&instance.centers);
    let pricing = |(price, saving)| match saving {
        Saving::Of(saving) => Pricing { price, saving, serves_more: false },
        Saving::ServesMore => Pricing { price, saving: Cost::ZERO, serves_more: true },
    };
    run.pricing = solution.prices.into_iter().zip(solution.savings).map(pricing).collect();
    run.kept_colors = solution.kept_colors;
    run.center_columns = instance.inputs.centers.columns();
    run.demand = match last.filter(|last| Arc::ptr_eq(&last.instance.inputs.people, people)) {
        Some(last) => last.outcome.run.demand.clone(),
        None => people.to_demand(),
    };
    run.chosen = Plan::new(solution.shares);
    run.nearest = Plan::new(instance.nearest_shares()?);
    run.today = solution.today;
    if instance.blocks().is_none() {
        run.whole_areas = solution.whole_areas;
    }
    run.earlier = solution.earlier;
    run.move_cost = solution.move_cost;
    run.optimal = solution.optimal;
    run.lower_bound = solution.lower_bound;
    run.might_serve_more = solution.might_serve_more;
    run.trade_off = solution.trade_off;

    run.measure_prices = solution.measure_prices;
    run.balances = balances(study, &run.demand);
    run.without_balance = solution.without_balance;
    run.bus =
        study.bus_beyond.map(|beyond| BusRule { beyond, cost: study.bus_cost.unwrap_or_default() });
    run.feeders = feeders(&instance.inputs);

    let figures = Figures::of(&run)?;
    if study.has_measures() {
        run.optimal &= figures.chosen.totals.objective == run.lower_bound;
    }
    warnings.extend(band_warnings(&run, &figures));
    if let Some(feeders) = &run.feeders {
        warnings.extend(people_outside(feeders, &run.demand.amounts)?);
    }
    warnings.extend(nobody_rides(&run));
    run.warnings = warnings.iter().map(ToString::to_string).collect();
    let costs =
        study.write_costs.then(|| AllowedCosts { travel: travel.clone(), rules: instance.rules() });
    let mut record = instance.inputs.record.clone();
    let junctions = travel.geography.as_ref().map(|it| it.connections.junction_count());
    warnings.extend(record.settle_layers(junctions.map_or(0, |it| it + run.chosen.shares.len())));
    Ok(Outcome::new(record, run, figures, warnings, costs))
}
