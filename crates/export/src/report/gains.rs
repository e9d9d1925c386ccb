//! The table of who gains and who loses by a choice of sites.

use std::collections::BTreeMap;

use catchment_model::{Gains, Run};
use catchment_units::{Amount, Cost, Total};

use super::tables::{row, table};
use super::words::{FEW, InUnit, count};
use crate::template::escape;

const MOST_LOCALITIES: usize = 10;

/// The gains of everyone, and those of each locality with the most affected first.
fn by_locality(run: &Run) -> (Gains, Vec<(&str, Gains)>) {
    let mut all = Gains::default();
    let mut localities = BTreeMap::<&str, Gains>::new();
    for (point, gains) in Gains::by_point(run) {
        all += gains;
        let street = run.street_list.streets_of_points.get(point.index());
        let locality = street.map(|&street| run.street_list.locality(street));
        if let Some(name) = locality.filter(|name| !name.is_empty()) {
            *localities.entry(name).or_default() += gains;
        }
    }
    let mut localities: Vec<_> = localities.into_iter().collect();
    localities.retain(|(_, gains)| run.may_show(gains.winners() + gains.losers()));
    localities.sort_by_key(|(_, gains)| -(gains.winners() + gains.losers()));
    (all, localities)
}

pub fn section(run: &Run) -> String {
    let (all, localities) = by_locality(run);
    if all.winners() + all.losers() == Amount::ZERO {
        return String::new();
    }
    let shown = |people: Amount| if run.may_show(people) { count(people) } else { FEW.to_owned() };
    let trips = |people: Amount, total: Total| {
        if people == Amount::ZERO || !run.may_show(people) {
            return shown(people);
        }
        let each = Cost::from_milli((total.micro() / i128::from(people.milli())) as i64);
        format!("{}<small>by {} each</small>", count(people), run.unit.trip(each))
    };
    let columns = if all.newly_served + all.no_longer_served > Amount::ZERO { 4 } else { 2 };
    let line = |(name, gains): (String, Gains)| {
        let cells = [
            trips(gains.shorter, gains.fall),
            trips(gains.longer, gains.rise),
            shown(gains.newly_served),
            shown(gains.no_longer_served),
        ];
        row(name, cells.into_iter().take(columns))
    };
    let localities =
        localities.into_iter().take(MOST_LOCALITIES).map(|(name, gains)| (escape(name), gains));
    let headings = ["People in", "Shorter trip", "Longer trip", "Newly served", "No longer served"];
    table(
        headings.map(str::to_owned).into_iter().take(1 + columns),
        [("<b>The whole study</b>".to_owned(), all)].into_iter().chain(localities).map(line),
    ) + "<p class=\"aside\">These are the places where the most people are affected, against the plan “Before”. Some trips grow so that a center is no longer over capacity.</p>"
}
