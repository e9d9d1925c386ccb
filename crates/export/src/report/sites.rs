//! The sections of the report that explain a choice of sites, as HTML.

use std::cmp::Reverse;

use catchment_model::{
    CostUnit, Difference, Figures, Prospect, Run, RunnerUp, Site, SiteChoice, SiteStatus, SiteStep,
    Totals, center_index, excess,
};
use catchment_units::{Amount, Cost, Meters, Total};
use maud::{Markup, html};

use super::charts::site_curve;

use super::tables::{row, table};
use super::words::{InUnit, NO_FIGURE, count, joined, list, named, number, people, percent};

/// The most sites that a sentence names, and the most that a table lists.
const MOST_NAMED: usize = 6;
const MOST_LISTED: usize = 200;

fn changed(choice: &SiteChoice) -> impl Iterator<Item = (usize, &Site)> {
    choice.with_status(SiteStatus::Opened).chain(choice.with_status(SiteStatus::Closed))
}

fn names(choice: &SiteChoice, rows: &[usize]) -> Markup {
    let names = rows.iter().take(MOST_NAMED).map(|&row| named(choice.sites[row].center.label()));
    html! { (joined(names, "; ")) @if rows.len() > MOST_NAMED { " and " (rows.len() - MOST_NAMED) " more" } }
}

/// "Open A; B. Close C."
pub fn decision(choice: &SiteChoice) -> Markup {
    if changed(choice).next().is_none() {
        return html! { b { "Nothing" } " opens or closes." };
    }
    let sentence = |(verb, status)| {
        let rows: Vec<usize> = choice.with_status(status).map(|(row, _)| row).collect();
        (!rows.is_empty()).then(|| html! { (verb) " " b { (names(choice, &rows)) } "." })
    };
    let verbs = [("Open", SiteStatus::Opened), ("Close", SiteStatus::Closed)];
    joined(verbs.into_iter().filter_map(sentence), " ")
}

/// The decision, and what it changes.
pub fn finding(run: &Run, figures: &Figures, choice: &SiteChoice) -> Markup {
    let (after, unit) = (&figures.chosen.totals, &run.unit);
    let before = figures.earlier.as_ref().map(|plan| &plan.totals);
    let change = |what: &str, figure: &dyn Fn(&Totals) -> String| match before.map(figure) {
        Some(was) if was != figure(after) => {
            html! { (what) " from " (was) " to " b { (figure(after)) } }
        }
        _ => html! { (what) " " b { (figure(after)) } },
    };
    let mut changes = Vec::new();
    // Serving people comes first, and explains why the other figures may rise.
    if before.into_iter().chain([after]).any(|plan| plan.unserved.milli() >= 500) {
        changes.push(change("⟨People⟩ unserved", &|plan| count(plan.unserved)));
    }
    let mean = if changes.is_empty() { "Mean trip" } else { "mean trip" };
    changes.push(change(mean, &|plan| unit.trip(plan.mean_cost)));
    changes.push(change("⟨people⟩ over capacity", &|plan| count(plan.overload)));
    changes.extend(
        choice.longest_trip.map(|_| change("longest trip", &|plan| unit.trip(plan.max_cost))),
    );
    html! { (decision(choice)) " " (joined(changes, "; ")) "." }
}

/// The question, what opens and closes, and what is proven.
pub fn choice(run: &Run, figures: &Figures, choice: &SiteChoice) -> Markup {
    let index = center_index(&run.centers);
    let earlier = run
        .earlier
        .as_ref()
        .zip(figures.earlier.as_ref())
        .map(|(plan, figures)| (center_index(&plan.centers), figures));
    let costs_money = choice.spent > Cost::ZERO;
    let rows = changed(choice).take(MOST_LISTED).map(|(_, site)| {
        let (verb, load) = match site.status {
            SiteStatus::Closed => (
                "Closes",
                earlier
                    .as_ref()
                    .and_then(|(index, plan)| Some(plan.center(*index.get(&*site.center.id)?))),
            ),
            _ if site.is_extension => {
                ("Extends", index.get(&*site.site).map(|&center| figures.chosen.center(center)))
            }
            _ => {
                ("Opens", index.get(&*site.center.id).map(|&center| figures.chosen.center(center)))
            }
        };
        let trip = load.and_then(|it| it.trips).map(|trips| run.unit.trip(trips.mean));
        let cells = [
            Some(verb.to_owned()),
            Some(count(site.center.capacity)),
            load.map(|it| count(it.load)),
            trip,
        ];
        let money = costs_money.then(|| number(site.build_cost.to_f64(), 2));
        row(
            named(site.center.label()),
            cells.into_iter().map(|cell| cell.unwrap_or_else(|| NO_FIGURE.to_owned())).chain(money),
        )
    });
    let headings = ["Site", "Decision", "Places", "⟨People⟩", "Their mean trip"];
    html! {
        p {
            (choice.question) " Cost is everyone’s travel"
            @match run.unit {
                CostUnit::Minutes => " in minutes",
                CostUnit::Meters => " in meters",
                _ => {}
            }
            ", plus penalties for overload and any charges for moves and for sites. A saving may be in any of these."
        }
        (table(headings.into_iter().chain(costs_money.then_some("Build cost")), rows))
        p.aside {
            @if choice.with_status(SiteStatus::Closed).next().is_some() {
                "A ⟨center⟩ that closes has its figures from before. "
            }
            @if costs_money { "Building costs " (number(choice.spent.to_f64(), 2)) " in all. " }
            @if choice.fixed_costs > Total::ZERO { "Fixed costs come to " (points(choice.fixed_costs)) "." }
        }
        p { b { (choice.proof.join(" ")) } }
    }
}

/// A difference from a choice that costs `base`, such as "adds 720 (0.4%)".
fn in_words(difference: Difference, base: Total) -> String {
    let about = if difference.is_exact { "" } else { "about " };
    let (saving, served) = (difference.saving, difference.more_served);
    match (served.milli(), saving.micro()) {
        (1.., _) => format!("serves {about}{} more", people(served)),
        (..0, _) => format!("serves {about}{} fewer", people(-served)),
        (0, 0) => "costs the same".to_owned(),
        (0, sign) => {
            let size = saving.max(-saving);
            let share = percent(size.to_f64() / base.to_f64().max(1e-6));
            let size = points(size);
            match sign > 0 {
                true => format!("saves {about}{size} ({share})"),
                false => format!("adds {about}{size} ({share})"),
            }
        }
    }
}

/// A cost holds penalties as well as travel, so it is given as a bare number and not as a time.
fn points(cost: Total) -> String {
    number(cost.to_f64(), if cost.to_f64().abs() < 100.0 { 2 } else { 0 })
}

pub fn curve(run: &Run, choice: &SiteChoice) -> Markup {
    let is_opening = choice.has_curve_of_openings();
    let line = |step: &SiteStep| {
        let rows = if is_opening { &step.opened } else { &step.closed };
        let gain = step
            .gain
            .map_or(NO_FIGURE.to_owned(), |gain| in_words(gain, step.objective + gain.saving));
        let proven = match excess(step.objective, step.lower_bound) {
            _ if step.optimal => "optimal".to_owned(),
            Some(gap) if gap > 0.0 => {
                format!("cost within {}%", number((gap * 1e4).ceil() / 100.0, 2))
            }
            _ => "not proven".to_owned(),
        };
        let figures = [step.mean_cost.map(|it| run.unit.trip(it)), step.overload.map(count)];
        let [mean, over] = figures.map(|figure| figure.unwrap_or_else(|| NO_FIGURE.to_owned()));
        let cells =
            [count(step.served), mean, over, points(step.objective), gain, proven].into_iter();
        row(
            html! { b { (rows.len()) } small { (names(choice, rows)) } },
            cells.chain(step.longest_trip.map(|trip| run.unit.trip(trip))),
        )
    };
    let first = if is_opening { "Sites opened" } else { "⟨Centers⟩ closed" };
    let headings =
        [first, "⟨People⟩ served", "Mean trip", "Over capacity", "Cost", "The last one", "Proof"];
    let headings = headings.into_iter().chain(choice.longest_trip.map(|_| "Longest trip"));
    html! {
        @if !choice.curve.is_empty() {
            div.pair { (site_curve(run, choice, first, is_opening)) }
            (table(headings, choice.curve.iter().map(line)))
            p.aside { "Each percentage is of the cost before that step. Cost counts penalties as well as travel." }
            @if choice.curve.windows(2).any(|it| it[0].served != it[1].served) {
                p.aside { "Only ⟨people⟩ who are served have a cost, so it can rise as more are reached." }
            }
        }
    }
}

/// A distance, as roughly as one would say it.
fn roughly(Meters(meters): Meters) -> String {
    let step = match meters {
        ..1000.0 => 50.0,
        ..10_000.0 => 100.0,
        _ => 1000.0,
    };
    CostUnit::Meters.round((meters / step).round() * step)
}

pub fn runners_up(choice: &SiteChoice) -> Markup {
    let item = |others: &[RunnerUp]| {
        let chosen = &choice.sites[others[0].of];
        let lines = others.iter().map(|other| {
            let center = &choice.sites[other.instead].center;
            html! {
                (named(center.label()))
                @if let Some((one, other)) = chosen.center.position.zip(center.position) {
                    ", " (roughly(one.distance(other))) " away,"
                }
                " " (in_words(other.difference, choice.objective)) "."
            }
        });
        let verb = if chosen.status == SiteStatus::Closed { "closing" } else { "opening" };
        html! { "Instead of " (verb) " " b { (named(chosen.center.label())) } ":" (list(lines)) }
    };
    html! {
        @if !choice.runners_up.is_empty() {
            section #runners-up .long {
                h2.figures { "The runners-up" }
                p.aside {
                    "If a chosen site cannot be had, these come next. Each changes one site and keeps the others. "
                    "What it adds to the cost is for all the ⟨people⟩ together."
                }
                (list(choice.runners_up.chunk_by(|one, next| one.of == next.of).take(MOST_LISTED).map(item)))
            }
        }
    }
}

/// The best places for one more site, far enough apart to be told apart on a map of them all.
pub fn best_prospects(choice: &SiteChoice) -> Vec<&Prospect> {
    let first = choice.prospects.first().map(|it| it.position);
    let spread = choice.prospects.iter().filter_map(|it| Some(first?.distance(it.position).0));
    let apart = spread.fold(0.0, f64::max) / 20.0;
    let mut all: Vec<_> = choice
        .prospects
        .iter()
        .filter(|it| it.difference > Difference::new(Amount::ZERO, Total::ZERO, true))
        .collect();
    all.sort_by_key(|it| Reverse(it.difference));
    let mut best: Vec<&Prospect> = Vec::new();
    for prospect in all {
        if best.len() < 5
            && best.iter().all(|other| other.position.distance(prospect.position).0 >= apart)
        {
            best.push(prospect);
        }
    }
    best
}

pub fn one_more(choice: &SiteChoice) -> Markup {
    let Some(first) = choice.prospects.first() else { return html! {} };
    let best = best_prospects(choice);
    html! {
        @if best.is_empty() {
            p { "Nothing, at any of the places that were tried." }
        } @else {
            p.aside {
                "Each dot is a place on the streets for one further site of " (count(first.capacity))
                " places, with the choice above as it is. Darker and larger is better."
            }
            ol { @for it in best { li { b { (named(&it.name)) } " " (in_words(it.difference, choice.objective)) "." } } }
        }
    }
}
