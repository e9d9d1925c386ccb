//! The choice of sites in a run folder.

use std::path::Path;

use catchment_model::{
    Center, Difference, Prospect, RunnerUp, Site, SiteChoice, SiteStatus, SiteStep, Terms,
};
use catchment_units::{Amount, Total};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::StoredTable;
use super::plan::read_centers;
use super::sheet::{Record, cost, total};
use crate::{Error, LayerFormat};

/// `stated` is the part of `summary.json` about it.
pub(super) fn read(
    folder: &Path,
    stated: &Value,
    layers: LayerFormat,
) -> Result<SiteChoice, Error> {
    let mut choice = from_summary(stated);
    choice.sites = sites(&StoredTable::open(folder.join("sites.csv"))?)?;
    let rows: FxHashMap<&str, usize> =
        choice.sites.iter().map(|it| &*it.center.id).zip(0..).collect();
    let rows_of = |ids: &str| ids.split('|').filter_map(|id| rows.get(id).copied()).collect();
    let optional = |name: &str| {
        Some(folder.join(name)).filter(|it| it.exists()).map(StoredTable::open).transpose()
    };

    for row in optional("site-curve.csv")?.iter().flat_map(StoredTable::records) {
        let mut step = SiteStep::default();
        step.opened = rows_of(row.text("opened_ids"));
        step.closed = rows_of(row.text("closed_ids"));
        step.served = row.amount("served");
        step.mean_cost = row.cost("mean_cost");
        step.overload = row.number("overload").map(|_| row.amount("overload"));
        step.objective = row.total("objective");
        step.lower_bound = row.total("lower_bound");
        step.optimal = row.is_yes("optimal");
        step.longest_trip = row.cost("longest_trip");
        step.gain = gain(row).map(|gain| Difference::new(gain.more_served, gain.saving, true));
        choice.curve.push(step);
    }
    for row in optional("runners-up.csv")?.iter().flat_map(StoredTable::records) {
        let difference = Difference::new(
            -row.amount("fewer_served"),
            -row.total("extra_cost"),
            row.is_yes("exact"),
        );
        let pair = rows.get(row.text("center_id")).zip(rows.get(row.text("runner_up_id")));
        choice
            .runners_up
            .extend(pair.map(|(&of, &instead)| RunnerUp::new(of, instead, difference)));
    }
    let prospects = match layers {
        LayerFormat::Gpkg => {
            StoredTable::open_layer(folder.join("catchment.gpkg"), Some("one_more_site")).ok()
        }
        _ => optional("one_more_site.geojson")?,
    };
    for row in prospects.iter().flat_map(StoredTable::records) {
        let mut center = Center::with_terms(row.text("name"), Terms::default());
        center.position = row.position();
        center.capacity = row.amount("capacity");
        choice.prospects.extend(gain(row).and_then(|gain| Prospect::new(&center, gain)));
    }
    Ok(choice)
}

fn gain(row: Record) -> Option<Difference> {
    let saving = total(row.number("saving")?);
    Some(Difference::new(row.amount("more_served"), saving, row.is_yes("exact")))
}

fn sites(sheet: &StoredTable) -> Result<Vec<Site>, Error> {
    let site = |(center, row): (Center, Record)| {
        let statuses = [SiteStatus::Kept, SiteStatus::Closed, SiteStatus::Opened];
        let status = statuses.into_iter().find(|status| status.as_str() == row.text("status"));
        let mut site = Site::new(center, status.unwrap_or(SiteStatus::Unused));
        site.site = row.text("site").to_owned();
        site.fixed_cost = row.total("fixed_cost");
        site.build_cost = row.cost("build_cost").unwrap_or_default();
        site.one_more = gain(row);
        site
    };
    let mut sites: Vec<Site> =
        read_centers(sheet)?.into_iter().zip(sheet.records()).map(site).collect();
    let existing =
        sites.partition_point(|it| matches!(it.status, SiteStatus::Kept | SiteStatus::Closed));
    let (centers, candidates) = sites.split_at_mut(existing);
    for candidate in candidates {
        candidate.is_extension = centers.iter().any(|it| it.center.id == candidate.site);
    }
    Ok(sites)
}

fn from_summary(stated: &Value) -> SiteChoice {
    let cost = |key: &str| stated[key].as_f64().map(cost);
    let total = |key: &str| stated[key].as_f64().map_or(Total::ZERO, total);
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let mut choice = SiteChoice::default();
    choice.question = text(&stated["question"]);
    choice.objective = total("objective");
    choice.fixed_costs = total("fixed_costs");
    choice.spent = cost("spent").unwrap_or_default();
    choice.bounds.objective = total("lower_bound");
    choice.bounds.served = Amount::from_milli(cost("most_served").unwrap_or_default().milli());
    choice.bounds.opened = stated["fewest_opened"].as_u64().map(|count| count as usize);
    choice.bounds.spent = cost("least_spent");
    choice.bounds.longest_trip = cost("shortest_longest_trip");
    choice.certified.objective = total("certified_bound");
    choice.gap = stated["gap"].as_f64();
    choice.optimal = stated["optimal"] == true;
    choice.stopped = stated["stopped"] == true;
    choice.longest_trip = cost("longest_trip");
    choice.proof = stated["proof"].as_array().into_iter().flatten().map(text).collect();
    choice
}
