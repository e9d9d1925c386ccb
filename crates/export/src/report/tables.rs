//! The tables of the report, as HTML.

use catchment_model::{
    Center, CenterFigures, CostUnit, Figures, Run, Scenario, Totals, Trips, match_by_id,
};
use catchment_units::{Amount, Cost};

use super::view::{Page, View};
use super::words::{FEW, InUnit, NO_FIGURE, count, number, percent, share};
use crate::template::escape;

/// The most centers that the report lists, so that it can still be mailed.
pub const MOST_CENTERS: usize = 5000;

/// Headings and cells are HTML. The first cell of a row is its heading.
pub fn table(
    headings: impl Iterator<Item = String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> String {
    let rows = rows.map(|row| {
        let cells: String = row[1..].iter().map(|cell| format!("<td>{cell}</td>")).collect();
        format!("<tr><th scope=\"row\">{}</th>{cells}</tr>", row[0])
    });
    match rows.collect::<String>() {
        none if none.is_empty() => none,
        rows => framed(" class=\"even\"", headings, &rows),
    }
}

fn framed(attributes: &str, headings: impl Iterator<Item = String>, rows: &str) -> String {
    let headings: String =
        headings.map(|heading| format!("<th scope=\"col\">{heading}</th>")).collect();
    format!(
        "<div class=\"scroll\"><table{attributes}><thead><tr>{headings}</tr></thead>\
         <tbody>{rows}</tbody></table></div>"
    )
}

pub fn row(heading: impl Into<String>, cells: impl Iterator<Item = String>) -> Vec<String> {
    [heading.into()].into_iter().chain(cells).collect()
}

fn or_no_figure(text: Option<String>) -> String {
    text.unwrap_or_else(|| NO_FIGURE.to_owned())
}

fn side_by_side(unit: &CostUnit, columns: &[(String, &Totals)]) -> String {
    type Measure = fn(&CostUnit, &Totals) -> Option<String>;
    let measures: [(&str, Measure); 11] = [
        ("People over capacity", |_, plan| Some(count(plan.overload))),
        ("Centers over capacity", |_, plan| Some(number(plan.centers_over as f64, 0))),
        ("Fullest center", |_, plan| {
            let name = escape(plan.fullest_center.as_ref()?);
            Some(format!("{}<small>{name}</small>", percent(plan.max_utilization?)))
        }),
        ("People served", |_, plan| Some(count(plan.served))),
        ("People unserved", |_, plan| Some(count(plan.unserved))),
        ("People moved from today", |_, plan| plan.moved_from_today.map(count)),
        ("People moved by the last change", |_, plan| {
            plan.moved.filter(|_| plan.moved != plan.moved_from_today).map(count)
        }),
        ("Mean trip", |unit, plan| (plan.served > Amount::ZERO).then(|| unit.trip(plan.mean_cost))),
        ("Nine in ten within", |unit, plan| {
            (plan.served > Amount::ZERO).then(|| unit.trip(plan.p90_cost))
        }),
        ("Longest trip", |unit, plan| {
            (plan.served > Amount::ZERO).then(|| unit.trip(plan.max_cost))
        }),
        ("All trips together", |unit, plan| Some(unit.total(plan.travel_cost))),
    ];
    let rows = measures.into_iter().filter_map(|(name, measure)| {
        let cells = || columns.iter().map(|column| measure(unit, column.1));
        cells().any(|cell| cell.is_some()).then(|| row(name, cells().map(or_no_figure)))
    });
    table(row("", columns.iter().map(|column| column.0.clone())).into_iter(), rows)
}

pub fn plans(page: &Page<'_>) -> String {
    let heading = |view: &View<'_>| match &view.folder {
        Some(folder) => {
            format!("<a href=\"./{}/report.html\">{}</a>", as_address(folder), escape(&view.name))
        }
        None => escape(&view.name),
    };
    let columns: Vec<_> =
        page.views.iter().map(|view| (heading(view), &view.figures.totals)).collect();
    side_by_side(page.unit, &columns)
}

pub fn as_address(path: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte);
    path.bytes()
        .map(|byte| if plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") })
        .collect()
}

pub fn scenarios(unit: &CostUnit, scenarios: &[Scenario]) -> String {
    let columns: Vec<_> =
        scenarios.iter().map(|scenario| (escape(&scenario.name), &scenario.totals)).collect();
    side_by_side(unit, &columns)
}

fn view_headings(page: &Page<'_>, first: &str) -> impl Iterator<Item = String> {
    row(first, page.views.iter().map(|view| escape(&view.name))).into_iter()
}

pub fn within(page: &Page<'_>) -> String {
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

pub fn groups(page: &Page<'_>, run: &Run) -> String {
    type Measure = fn(Trips) -> Cost;
    let measures: [(&str, Measure); 2] =
        [("mean trip", |trips| trips.mean), ("nine in ten within", |trips| trips.p90)];
    let rows = run.demand.groups.iter().enumerate().flat_map(|(place, group)| {
        let name = escape(&group.name);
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
        [row(format!("<b>{name}</b>: people served"), served)].into_iter().chain(lengths)
    });
    table(view_headings(page, "Group"), rows)
}

/// Who goes from where to where, the largest flows first.
pub fn flows(run: &Run, figures: &Figures) -> String {
    const MOST_FLOWS: usize = 40;
    let Some(today) = &run.today else { return String::new() };
    let mut flows = figures.flows.clone();
    flows.retain(|flow| flow.amount >= Amount::ONE && run.may_show(flow.amount));
    flows.sort_by_key(|flow| -flow.amount);
    flows.truncate(MOST_FLOWS);
    let rows = flows.iter().map(|flow| {
        let cells = [escape(run.centers[flow.to.index()].label()), count(flow.amount)];
        row(escape(today.centers[flow.from.index()].label()), cells.into_iter())
    });
    let table = table(["From", "To", "People"].into_iter().map(String::from), rows);
    if table.is_empty() || flows.len() == figures.flows.len() {
        return table;
    }
    table + "<p class=\"aside\">These are the largest flows. <code>flows.csv</code> has all.</p>"
}

pub fn trade_off(run: &Run) -> String {
    let rows = run.trade_off.iter().map(|point| {
        let cells = [count(point.moved), run.unit.total(point.travel_cost), count(point.overload)];
        row(run.unit.round(point.move_cost.to_f64()), cells.into_iter())
    });
    let headings =
        ["Charge per move", "People moved", "All trips together", "People over capacity"];
    table(headings.into_iter().map(String::from), rows)
}

/// A figure of a center: the value to sort by, and its text.
pub type Figure = Option<(f64, String)>;

/// The name in `centers.csv` and the heading of each of [`center_figures`].
pub const CENTER_FIGURES: [[&str; 2]; 8] = [
    ["capacity", "Capacity"],
    ["load", "Load"],
    ["overload", "Over capacity"],
    ["utilization", "Utilization"],
    ["mean_cost", "Mean trip"],
    ["p90_cost", "Nine in ten within"],
    ["max_cost", "Longest trip"],
    ["saving", "One more place saves"],
];

fn counted(amount: Amount) -> Figure {
    Some((amount.to_f64(), count(amount)))
}

pub fn center_figures(unit: &CostUnit, view: &View<'_>, index: usize) -> [Figure; 8] {
    let (
        Center { capacity, saving, serves_more, .. },
        CenterFigures { load, overload, utilization, trips, .. },
    ) = (&view.centers[index], view.figures.centers[index]);
    let cost = |cost: Cost| (cost.to_f64(), unit.trip(cost));
    [
        counted(*capacity),
        counted(load),
        counted(overload),
        utilization.map(|fraction| (fraction, percent(fraction))),
        trips.map(|trips| cost(trips.mean)),
        trips.map(|trips| cost(trips.p90)),
        trips.map(|trips| cost(trips.max)),
        view.priced.then(|| {
            if *serves_more {
                (Cost::MAX.to_f64(), "serves more".to_owned())
            } else {
                cost(*saving)
            }
        }),
    ]
}

/// The centers of the last view, with their loads in the others.
pub fn centers(page: &Page<'_>) -> String {
    let Some((view, others)) = page.views.split_last() else { return String::new() };
    let matches: Vec<_> =
        others.iter().map(|other| match_by_id(&view.centers, &other.centers)).collect();
    let mut order: Vec<usize> = (0..view.centers.len()).collect();
    order.sort_by_key(|&index| view.centers[index].capacity - view.figures.centers[index].load);
    order.truncate(MOST_CENTERS);
    order.sort_by_key(|&index| view.centers[index].label());
    let rows = order.iter().map(|&index| {
        let loads = others
            .iter()
            .zip(&matches)
            .map(|(other, same)| counted(other.figures.center(same[index]?).load));
        let cells = center_figures(page.unit, view, index).into_iter().chain(loads).map(|figure| {
            match figure {
                Some((value, text)) => format!("<td data-v=\"{value}\">{text}</td>"),
                None => format!("<td>{NO_FIGURE}</td>"),
            }
        });
        let class = if view.figures.centers[index].is_overfull() { " class=\"over\"" } else { "" };
        let (name, cells) = (escape(view.centers[index].label()), cells.collect::<String>());
        format!("<tr data-center=\"{index}\"{class}><th scope=\"row\">{name}</th>{cells}</tr>")
    });
    let own = CENTER_FIGURES.iter().map(|figure| figure[1].to_owned());
    let loads = others.iter().map(|other| format!("Load: {}", escape(&other.name)));
    let cut = if order.len() < view.centers.len() {
        format!(
            " These are the {} with the least room; <code>centers.csv</code> has all.",
            number(order.len() as f64, 0)
        )
    } else {
        String::new()
    };
    let table = framed(
        " id=\"center-table\"",
        row("Center", own.chain(loads)).into_iter(),
        &rows.collect::<String>(),
    );
    format!("<p class=\"aside\">Figures of the plan “{}”.{cut}</p>{table}", escape(&view.name))
}
