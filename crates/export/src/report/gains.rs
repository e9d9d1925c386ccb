//! The table of who gains and who loses by a choice of sites.

use std::collections::BTreeMap;

use catchment_model::{Gains, Run};
use catchment_units::{Amount, Cost, Total};
use maud::{Markup, Render, html};

use super::tables::{row, table};
use super::words::{FEW, InUnit, count};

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

pub fn section(run: &Run) -> Markup {
    let (all, localities) = by_locality(run);
    if all.winners() + all.losers() == Amount::ZERO {
        return html! {};
    }
    let shown =
        |people: Amount| if run.may_show(people) { count(people).render() } else { FEW.render() };
    let trips = |people: Amount, total: Total| {
        if people == Amount::ZERO || !run.may_show(people) {
            return shown(people);
        }
        let each = Cost::from_milli((total.micro() / i128::from(people.milli())) as i64);
        html! { (count(people)) small { "by " (run.unit.trip(each)) " each" } }
    };
    let columns = if all.newly_served + all.no_longer_served > Amount::ZERO { 4 } else { 2 };
    let line = |(name, gains): (Markup, Gains)| {
        let cells = [
            trips(gains.shorter, gains.fall),
            trips(gains.longer, gains.rise),
            shown(gains.newly_served),
            shown(gains.no_longer_served),
        ];
        row(name, cells.into_iter().take(columns))
    };
    let localities =
        localities.into_iter().take(MOST_LOCALITIES).map(|(name, gains)| (name.render(), gains));
    let headings =
        ["⟨People⟩ in", "Shorter trip", "Longer trip", "Newly served", "No longer served"];
    let rows = [(html! { b { "The whole study" } }, all)].into_iter().chain(localities);
    html! {
        (table(&headings[..=columns], rows.map(line)))
        p.aside {
            "These are the places where the most ⟨people⟩ are affected, against the plan “Before”. "
            "Some trips grow so that a ⟨center⟩ is no longer over capacity."
        }
    }
}
