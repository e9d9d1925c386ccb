//! The sections of the report that explain a choice of sites, as HTML.

use std::cmp::Reverse;

use catchment_model::{
    CostUnit, Difference, Figures, Prospect, Run, Site, SiteChoice, SiteStatus, SiteStep, Totals,
    center_index, excess,
};
use catchment_units::{Amount, Cost, Total};

use super::charts::site_curve;

use super::prose::list;
use super::tables::{row, table};
use super::words::{InUnit, NO_FIGURE, count, named, number, people, percent};
use crate::template::escape;

/// The most sites that a sentence names, and the most that a table lists.
const MOST_NAMED: usize = 6;
const MOST_LISTED: usize = 200;

fn headings<const N: usize>(words: [&str; N]) -> impl Iterator<Item = String> {
    words.map(str::to_owned).into_iter()
}

fn changed(choice: &SiteChoice) -> impl Iterator<Item = (usize, &Site)> {
    choice.with_status(SiteStatus::Opened).chain(choice.with_status(SiteStatus::Closed))
}

fn names(choice: &SiteChoice, rows: &[usize]) -> String {
    let names: Vec<_> =
        rows.iter().take(MOST_NAMED).map(|&row| named(choice.sites[row].center.label())).collect();
    let more = rows.len() - names.len();
    names.join("; ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// "Open A; B. Close C."
pub fn decision(choice: &SiteChoice) -> String {
    let sentences = [("Open", SiteStatus::Opened), ("Close", SiteStatus::Closed)]
        .into_iter()
        .filter_map(|(verb, status)| {
            let rows: Vec<usize> = choice.with_status(status).map(|(row, _)| row).collect();
            (!rows.is_empty()).then(|| format!("{verb} <b>{}</b>.", names(choice, &rows)))
        });
    let text = sentences.collect::<Vec<_>>().join(" ");
    if text.is_empty() { "<b>Nothing</b> opens or closes.".to_owned() } else { text }
}

/// The decision, and what it changes.
pub fn finding(run: &Run, figures: &Figures, choice: &SiteChoice) -> String {
    let (after, unit) = (&figures.chosen.totals, &run.unit);
    let before = figures.earlier.as_ref().map(|plan| &plan.totals);
    let change = |what: &str, figure: &dyn Fn(&Totals) -> String| match before.map(figure) {
        Some(was) if was != figure(after) => {
            format!("{what} from {was} to <b>{}</b>", figure(after))
        }
        _ => format!("{what} <b>{}</b>", figure(after)),
    };
    let mut changes = Vec::new();
    // Serving people comes first, and explains why the other figures may rise.
    if before.into_iter().chain([after]).any(|plan| plan.unserved.milli() >= 500) {
        changes.push(change("People unserved", &|plan| count(plan.unserved)));
    }
    let mean = if changes.is_empty() { "Mean trip" } else { "mean trip" };
    changes.push(change(mean, &|plan| unit.trip(plan.mean_cost)));
    changes.push(change("people over capacity", &|plan| count(plan.overload)));
    changes.extend(
        choice.longest_trip.map(|_| change("longest trip", &|plan| unit.trip(plan.max_cost))),
    );
    format!("{} {}.", decision(choice), changes.join("; "))
}

/// The question, what opens and closes, and what is proven.
pub fn choice(run: &Run, figures: &Figures, choice: &SiteChoice) -> String {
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
    let headings = headings(["Site", "Decision", "Places", "People", "Their mean trip"])
        .chain(costs_money.then(|| "Build cost".to_owned()));
    let mut notes = Vec::new();
    notes.extend(
        choice
            .with_status(SiteStatus::Closed)
            .next()
            .map(|_| "A center that closes has its figures from before.".to_owned()),
    );
    notes.extend(
        costs_money.then(|| format!("Building costs {} in all.", number(choice.spent.to_f64(), 2))),
    );
    notes.extend(
        (choice.fixed_costs > Total::ZERO)
            .then(|| format!("Fixed costs come to {}.", points(choice.fixed_costs))),
    );
    format!(
        "<p>{} Cost is everyone’s travel{}, plus penalties for overload and any charges for moves and for sites. A saving may be in any of these.</p>{}<p class=\"aside\">{}</p><p><b>{}</b></p>",
        escape(&choice.question),
        match run.unit {
            CostUnit::Minutes => " in minutes",
            CostUnit::Meters => " in meters",
            _ => "",
        },
        table(headings, rows),
        notes.join(" "),
        escape(&choice.proof.join(" "))
    )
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

pub fn curve(run: &Run, choice: &SiteChoice) -> String {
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
        let cells = [count(step.served), points(step.objective), gain, proven].into_iter();
        row(
            format!("<b>{}</b><small>{}</small>", rows.len(), names(choice, rows)),
            cells.chain(step.longest_trip.map(|trip| run.unit.trip(trip))),
        )
    };
    let first = if is_opening { "Sites opened" } else { "Centers closed" };
    let headings = headings([first, "People served", "Cost", "The last one", "Proof"])
        .chain(choice.longest_trip.map(|_| "Longest trip".to_owned()));
    match table(headings, choice.curve.iter().map(line)) {
        none if none.is_empty() => none,
        table => {
            let serves_more = choice.curve.windows(2).any(|it| it[0].served != it[1].served);
            let note = if serves_more {
                "<p class=\"aside\">Only people who are served have a cost, so it can rise as more are reached.</p>"
            } else {
                ""
            };
            format!(
                "<div class=\"pair\">{}</div>{table}<p class=\"aside\">Each percentage is of the cost before that step. Cost counts penalties as well as travel.</p>{note}",
                site_curve(run, choice, first, is_opening)
            )
        }
    }
}

pub fn runners_up(choice: &SiteChoice) -> String {
    let items =
        choice.runners_up.chunk_by(|one, next| one.of == next.of).take(MOST_LISTED).map(|others| {
            let chosen = &choice.sites[others[0].of];
            let lines = others.iter().map(|other| {
                let center = &choice.sites[other.instead].center;
                let apart = chosen
                    .center
                    .position
                    .zip(center.position)
                    .map(|(one, other)| one.distance(other).0);
                let apart = apart
                    .map(|meters| {
                        let step = if meters < 1000.0 {
                            50.0
                        } else if meters < 10_000.0 {
                            100.0
                        } else {
                            1000.0
                        };
                        format!(
                            ", {} away,",
                            CostUnit::Meters.round((meters / step).round() * step)
                        )
                    })
                    .unwrap_or_default();
                format!(
                    "{}{apart} {}.",
                    named(center.label()),
                    in_words(other.difference, choice.objective)
                )
            });
            let verb = if chosen.status == SiteStatus::Closed { "closing" } else { "opening" };
            format!("Instead of {verb} <b>{}</b>:{}", named(chosen.center.label()), list(lines))
        });
    list(items)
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

pub fn one_more(choice: &SiteChoice) -> String {
    let Some(first) = choice.prospects.first() else { return String::new() };
    let lines = best_prospects(choice).into_iter().map(|it| {
        format!(
            "<li><b>{}</b> {}.</li>",
            named(&it.name),
            in_words(it.difference, choice.objective)
        )
    });
    match lines.collect::<String>() {
        none if none.is_empty() => {
            "<p>Nothing, at any of the places that were tried.</p>".to_owned()
        }
        lines => format!(
            "<p class=\"aside\">Each dot is a place on the streets for one further site of {} places, with the choice above as it is. Darker and larger is better.</p><ol>{lines}</ol>",
            count(first.capacity)
        ),
    }
}
