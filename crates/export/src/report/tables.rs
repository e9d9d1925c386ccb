//! The tables of the report, as HTML.

use catchment_model::{
    CenterFigures, CostUnit, Figures, Run, Scenario, Totals, Trips, match_by_id,
};
use catchment_units::{Amount, Cost};
use maud::{Markup, Render, html};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::view::{Page, View};
use super::words::{FEW, InUnit, NO_FIGURE, count, is_empty, number, percent, share};

/// The most centers that the report lists, so that it can still be mailed.
pub const MOST_CENTERS: usize = 5000;

/// Nothing, if there are no `rows`.
pub fn table(
    headings: impl IntoIterator<Item = impl Render>,
    rows: impl IntoIterator<Item = Markup>,
) -> Markup {
    let rows = html! { @for row in rows { (row) } };
    html! { @if !is_empty(&rows) { div.scroll tabindex="0" { table.even { (head(headings)) tbody { (rows) } } } } }
}

fn head(headings: impl IntoIterator<Item = impl Render>) -> Markup {
    html! { thead { tr { @for heading in headings { th scope="col" { (heading) } } } } }
}

pub fn row(heading: impl Render, cells: impl IntoIterator<Item = impl Render>) -> Markup {
    html! { tr { th scope="row" { (heading) } @for cell in cells { td { (cell) } } } }
}

fn or_no_figure(text: Option<String>) -> String {
    text.unwrap_or_else(|| NO_FIGURE.to_owned())
}

fn side_by_side(unit: &CostUnit, columns: &[(Markup, &Totals)], more: Vec<Markup>) -> Markup {
    type Measure = fn(&CostUnit, &Totals) -> Option<Markup>;
    let measures: [(&str, Measure); 13] = [
        ("⟨People⟩ over capacity", |_, plan| Some(count(plan.overload).render())),
        ("⟨Centers⟩ over capacity", |_, plan| {
            Some(number(plan.centers_over as f64, 0).render())
        }),
        ("Fullest ⟨center⟩", |_, plan| {
            Some(
                html! { (percent(plan.max_utilization?)) small { (plan.fullest_center.as_ref()?) } },
            )
        }),
        ("⟨People⟩ served", |_, plan| Some(count(plan.served).render())),
        ("⟨People⟩ unserved", |_, plan| Some(count(plan.unserved).render())),
        ("⟨People⟩ moved from today", |_, plan| Some(count(plan.moved_from_today?).render())),
        ("⟨People⟩ moved by the last change", |_, plan| {
            Some(count(plan.moved.filter(|_| plan.moved != plan.moved_from_today)?).render())
        }),
        ("⟨People⟩ on a bus", |_, plan| Some(count(plan.bused?).render())),
        ("Share who ride public transport", |_, plan| Some(percent(plan.share_riding()?).render())),
        ("Mean trip", |unit, plan| trip(unit, plan, plan.mean_cost)),
        ("Nine in ten within", |unit, plan| trip(unit, plan, plan.p90_cost)),
        ("Longest trip", |unit, plan| trip(unit, plan, plan.max_cost)),
        ("All trips together", |unit, plan| Some(unit.total(plan.travel_cost).render())),
    ];
    let rows = measures.into_iter().filter_map(|(name, measure)| {
        let cells = || columns.iter().map(|column| measure(unit, column.1));
        let shown = cells().map(|cell| cell.unwrap_or_else(|| NO_FIGURE.render()));
        cells().any(|cell| cell.is_some()).then(|| row(name, shown))
    });
    table(
        ["Plan".render()].into_iter().chain(columns.iter().map(|column| column.0.clone())),
        rows.chain(more),
    )
}

fn trip(unit: &CostUnit, plan: &Totals, cost: Cost) -> Option<Markup> {
    (plan.served > Amount::ZERO).then(|| unit.trip(cost).render())
}

/// `more` are further rows.
pub fn plans(page: &Page<'_>, more: Vec<Markup>) -> Markup {
    let heading = |view: &View<'_>| match &view.folder {
        Some(folder) => html! { a href=(report_in(folder)) { (view.name) } },
        None => view.name.render(),
    };
    let columns: Vec<_> =
        page.views.iter().map(|view| (heading(view), &view.figures.totals)).collect();
    side_by_side(page.unit, &columns, more)
}

/// The address of the report in a subfolder.
pub fn report_in(folder: &str) -> String {
    const SPECIAL: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.');
    format!("./{}/report.html", utf8_percent_encode(folder, SPECIAL))
}

pub fn scenarios(unit: &CostUnit, scenarios: &[Scenario]) -> Markup {
    let columns: Vec<_> =
        scenarios.iter().map(|scenario| (scenario.name.render(), &scenario.totals)).collect();
    side_by_side(unit, &columns, Vec::new())
}

fn view_headings<'a>(page: &'a Page<'_>, first: &'a str) -> impl Iterator<Item = &'a str> {
    [first].into_iter().chain(page.views.iter().map(|view| view.name.as_str()))
}

pub fn within(page: &Page<'_>) -> Markup {
    let rows = page.thresholds.iter().enumerate().map(|(place, threshold)| {
        let cells = page.views.iter().map(|View { figures, .. }| {
            or_no_figure(
                figures.within.get(place).map(|&people| share(people, figures.totals.demand_total)),
            )
        });
        row(page.unit.round(threshold.to_f64()), cells)
    });
    table(view_headings(page, "Share within"), rows)
}

pub fn groups(page: &Page<'_>, run: &Run) -> Markup {
    type Measure = fn(Trips) -> Cost;
    let measures: [(&str, Measure); 2] =
        [("mean trip", |trips| trips.mean), ("nine in ten within", |trips| trips.p90)];
    let rows = run.demand.groups.iter().enumerate().flat_map(|(place, group)| {
        let name = &group.name;
        let trips = || {
            let all = page.views.iter().map(move |view| view.figures.groups[place].trips);
            all.map(|trips| trips.filter(|trips| run.may_show(trips.people)))
        };
        let served = trips().map(|trips| match trips {
            None if run.is_personal => FEW.to_owned(),
            _ => count(trips.unwrap_or_default().people),
        });
        let lengths = measures.map(|(what, measure)| {
            let cells = trips()
                .map(|trips| or_no_figure(trips.map(|trips| page.unit.trip(measure(trips)))));
            row(format!("{name}: {what}"), cells)
        });
        [row(html! { b { (name) } ": ⟨people⟩ served" }, served)].into_iter().chain(lengths)
    });
    table(view_headings(page, "Group"), rows)
}

/// Who goes from where to where, the largest flows first.
pub fn flows(run: &Run, figures: &Figures) -> Markup {
    const MOST_FLOWS: usize = 40;
    let Some(today) = &run.today else { return html! {} };
    let mut flows = figures.flows.clone();
    flows.retain(|flow| flow.amount >= Amount::ONE && run.may_show(flow.amount));
    flows.sort_by_key(|flow| -flow.amount);
    flows.truncate(MOST_FLOWS);
    let rows = flows.iter().map(|flow| {
        let to = run.centers[flow.to.index()].label();
        row(today.centers[flow.from.index()].label(), [to, &count(flow.amount)])
    });
    html! {
        @if !flows.is_empty() { div.flows { (table(["From", "To", "⟨People⟩"], rows)) } }
        @if !flows.is_empty() && flows.len() < figures.flows.len() {
            p.aside { "These are the largest flows. " code { "flows.csv" } " has all." }
        }
    }
}

pub fn trade_off(run: &Run) -> Markup {
    let rows = run.trade_off.iter().map(|point| {
        let cells = [count(point.moved), run.unit.total(point.travel_cost), count(point.overload)];
        row(run.unit.round(point.move_cost.to_f64()), cells)
    });
    let headings =
        ["Charge per move", "⟨People⟩ moved", "All trips together", "⟨People⟩ over capacity"];
    table(headings, rows)
}

/// A figure of a center: the value to sort by, and its text.
pub type Figure = Option<(f64, String)>;

/// The name in `centers.csv` and the heading of each of [`center_figures`].
pub const CENTER_FIGURES: [[&str; 2]; 8] = [
    ["capacity", "Places"],
    ["load", "⟨People⟩"],
    ["overload", "Over capacity"],
    ["utilization", "How full"],
    ["mean_cost", "Mean trip"],
    ["p90_cost", "Nine in ten within"],
    ["max_cost", "Longest trip"],
    ["saving", "One more place saves"],
];

fn counted(amount: Amount) -> Figure {
    Some((amount.to_f64(), count(amount)))
}

pub fn center_figures(unit: &CostUnit, view: &View<'_>, index: usize) -> [Figure; 8] {
    let CenterFigures { load, overload, utilization, trips, .. } = view.figures.centers[index];
    let cost = |cost: Cost| (cost.to_f64(), unit.trip(cost));
    [
        counted(view.centers[index].capacity),
        counted(load),
        counted(overload),
        utilization.map(|fraction| (fraction, percent(fraction))),
        trips.map(|trips| cost(trips.mean)),
        trips.map(|trips| cost(trips.p90)),
        trips.map(|trips| cost(trips.max)),
        view.pricing.get(index).map(|pricing| match pricing.serves_more {
            true => (Cost::MAX.to_f64(), "serves more".to_owned()),
            false => cost(pricing.saving),
        }),
    ]
}

/// The centers of the last view, with their loads in the others.
pub fn centers(page: &Page<'_>) -> Markup {
    let Some((view, others)) = page.views.split_last() else { return html! {} };
    let matches: Vec<_> =
        others.iter().map(|other| match_by_id(&view.centers, &other.centers)).collect();
    let mut order: Vec<usize> = (0..view.centers.len()).collect();
    order.sort_by_key(|&index| view.centers[index].capacity - view.figures.centers[index].load);
    order.truncate(MOST_CENTERS);
    order.sort_by_key(|&index| view.centers[index].label());
    let figures = |index: usize| {
        let others = others.iter().zip(&matches);
        let loads =
            others.map(move |(other, same)| counted(other.figures.center(same[index]?).load));
        center_figures(page.unit, view, index).into_iter().chain(loads)
    };
    let own = CENTER_FIGURES.iter().map(|figure| figure[1].to_owned());
    let loads = others.iter().map(|other| format!("⟨People⟩: {}", other.name));
    html! {
        p.aside {
            "Figures of the plan “" (view.name) "”."
            @if order.len() < view.centers.len() {
                " These are the " (number(order.len() as f64, 0)) " with the least room; "
                code { "centers.csv" } " has all."
            }
        }
        div.scroll tabindex="0" {
            table #center-table {
                (head(["⟨Center⟩".to_owned()].into_iter().chain(own).chain(loads)))
                tbody {
                    @for index in order {
                        tr data-center=(index) class=[view.figures.centers[index].is_overfull().then_some("over")] {
                            th scope="row" { (view.centers[index].label()) }
                            @for figure in figures(index) {
                                @match figure {
                                    Some((value, text)) => td data-v=(value.to_string()) { (text) },
                                    None => td { (NO_FIGURE) },
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}
