//! The sentences of the report, as HTML.

use std::cmp::Reverse;

use catchment_model::{
    Center, CostUnit, EarlierKind, Figures, PlanFigures, Run, Totals, Unserved, some_of,
};
use catchment_units::{Amount, Cost, Total};

use super::view::Page;
use super::words::{FEW, InUnit, count, named, number, people, people_are, percent};
use crate::template::escape;

/// How many centers the advice on places names.
const ADVISED: usize = 5;

pub fn list(items: impl Iterator<Item = String>) -> String {
    match items.map(|item| format!("<li>{item}</li>")).collect::<String>() {
        none if none.is_empty() => none,
        items => format!("<ul>{items}</ul>"),
    }
}

/// "<b>12 people</b> are over capacity, for <b>4% more travel</b> (…)".
fn outcome(unit: &CostUnit, plan: &Totals, baseline: &Totals) -> String {
    let (mean, was) = (unit.trip(plan.mean_cost), unit.trip(baseline.mean_cost));
    let change = plan.travel_cost.to_f64() / baseline.travel_cost.to_f64() - 1.0;
    let travel = if plan.served == Amount::ZERO {
        "as nobody has a center".to_owned()
    } else if (plan.served, plan.travel_cost) == (baseline.served, baseline.travel_cost) {
        format!("with the same travel (a mean trip of {mean})")
    } else if (plan.served - baseline.served).milli().abs() >= 500 {
        // The means are those of different people, so they are not compared.
        format!("and the mean trip of those who are served is {mean}")
    } else if plan.served != baseline.served || !change.is_finite() {
        format!("and the mean trip is <b>{mean}</b> against {was}")
    } else {
        let (size, way) = (percent(change.abs()), if change > 0.0 { "more" } else { "less" });
        format!("for <b>{size} {way} travel</b> (a mean trip of {mean} against {was})")
    };
    format!("{} over capacity, {travel}.{}", people_are(plan.overload), left_out(plan))
}

/// A stray shed's fraction of a person is no headline. The section on the unserved lists it.
fn left_out(plan: &Totals) -> String {
    match plan.unserved {
        unserved if unserved.milli() < 500 && plan.served > Amount::ZERO => String::new(),
        unserved => format!(" {} unserved.", people_are(unserved)),
    }
}

pub fn finding(run: &Run, figures: &Figures) -> String {
    let (chosen, nearest) = (&figures.chosen.totals, &figures.nearest.totals);
    if chosen.served == Amount::ZERO {
        return format!("No center can take anyone.{}", left_out(chosen));
    }
    let (before, after) = (people_are(nearest.overload), outcome(&run.unit, chosen, nearest));
    format!(
        "If everyone goes to the nearest center, {before} over capacity.{} With these zones {after}",
        left_out(nearest)
    )
}

/// What a board asks first, if there is a plan of today.
pub fn moved_from_today(run: &Run, figures: &Figures) -> String {
    let Some(moved) = figures.chosen.totals.moved_from_today else { return String::new() };
    let today = match run.earlier.as_ref().is_some_and(|it| it.kind == EarlierKind::Current) {
        true => "the current zones",
        false => "today",
    };
    format!("Compared with {today}, {} moved to another center. ", people_are(moved))
}

/// The size of the study, and the change from an earlier plan.
pub fn context(run: &Run, figures: &Figures) -> String {
    let chosen = &figures.chosen.totals;
    let centers = number(run.centers.len() as f64, 0)
        + if run.centers.len() == 1 { " center" } else { " centers" };
    let mut text = format!(
        "The study has {} and {} places at {centers}.",
        people(chosen.demand_total),
        count(chosen.capacity)
    );
    if let (Some(earlier), Some(PlanFigures { totals: was, .. })) = (&run.earlier, &figures.earlier)
    {
        let when = match earlier.kind {
            EarlierKind::Current => "Under the current zones",
            _ => "In the plan before the change",
        };
        let over = people_are(was.overload);
        let trips = match was.served {
            Amount::ZERO => "nobody has a center".to_owned(),
            _ => format!("the mean trip is {}", run.unit.trip(was.mean_cost)),
        };
        text += &format!(" {when} {over} over capacity, and {trips}.");
        if let Some(moved) = chosen.moved.filter(|_| chosen.moved != chosen.moved_from_today) {
            text += &format!(" From that plan, {} moved.", people_are(moved));
        }
        if earlier.kind == EarlierKind::Current
            && let Some(excess) = was.excess_over(chosen).filter(|&excess| excess > 0.0)
        {
            text += &format!(
                " Counting travel, penalties and any charge for moves, the current zones cost {} more.",
                percent(excess)
            );
        }
    }
    text
}

pub fn comparison(page: &Page<'_>) -> String {
    let baseline = &page.views[0].figures.totals;
    let lines = page.views.iter().enumerate().map(|(place, view)| {
        let (plan, name) = (&view.figures.totals, escape(&view.name));
        if place == 0 {
            format!("{name}: {} over capacity.{}", people_are(plan.overload), left_out(plan))
        } else {
            format!("{name}: {}", outcome(page.unit, plan, baseline))
        }
    });
    list(lines)
}

/// Where more places would help most.
pub fn places(run: &Run, figures: &Figures) -> String {
    let centers = || run.centers.iter().zip(&figures.chosen.centers);
    let scarce =
        some_of(run.centers.iter().filter(|it| it.serves_more).map(|it| named(it.label())));
    let mut text = String::new();
    if !scarce.is_empty() {
        text += &format!(
            "<p>First of all at these centers, where one more place would serve more people: {scarce}.</p>"
        );
    }
    let mut tight: Vec<_> = centers().filter(|(center, _)| center.saving > Cost::ZERO).collect();
    tight.sort_by_key(|(center, figures)| Reverse((center.saving, figures.overload)));
    let advice = tight.iter().take(ADVISED).map(|(center, figures)| {
        let state = match figures.overload {
            _ if figures.load >= center.capacity && !figures.is_overfull() => "is full".to_owned(),
            Amount::ZERO => {
                format!("has {} of {} places taken", count(figures.load), count(center.capacity))
            }
            over => format!("is {} over capacity", people(over)),
        };
        let (name, saving) = (named(center.label()), run.unit.trip(center.saving));
        format!("<b>{name}</b> {state}. One more place there would save {saving}.")
    });
    if !tight.is_empty() {
        text += &list(advice);
        text += "<p class=\"aside\">Each saving is the fall in the plan’s cost, over everyone who \
                 could then change center. It holds for one place at one center, and may shrink as \
                 more are added.</p>";
    } else if scarce.is_empty() {
        text += "<p>Nowhere: one more place at any center would save nothing.</p>";
    }
    if run.lower_bound.is_some() {
        return text
            + "<p class=\"aside\">This advice is for the exact optimum, which may split homes \
                       and zones. For this plan it is only a guide.</p>";
    }
    // What the last person costs the others, and the center itself in penalties.
    let held = centers().filter(|(center, figures)| {
        center.min_load > Amount::ZERO && figures.load == center.min_load
    });
    let mut held: Vec<_> = (held
        .map(|(center, figures)| (last_penalty(center, figures.overload) - center.price, center)))
    .filter(|held| held.0 > Cost::ZERO)
    .collect();
    held.sort_by_key(|held| Reverse(held.0));
    text + &list(held.iter().take(ADVISED).map(|(cost, center)| {
        let (name, least, cost) =
            (named(center.label()), people(center.min_load), run.unit.trip(*cost));
        let effect = match run.centers.iter().any(|center| center.serves_more) {
            true => String::new(),
            false => format!(" Asking for one fewer would save up to {cost}."),
        };
        format!("<b>{name}</b> is held at its least load of {least}.{effect}")
    }))
}

fn last_penalty(center: &Center, overload: Amount) -> Cost {
    let last =
        (overload > Amount::ZERO).then(|| center.penalty.stretch(overload - Amount::from_milli(1)));
    last.and_then(|stretch| stretch.rate).unwrap_or_default()
}

pub fn unserved(run: &Run, plan: &PlanFigures) -> String {
    let reasons = plan.unserved.iter().map(|&(reason, amount)| {
        let why = match reason {
            Unserved::OffRoad => "too far from any road on the map",
            Unserved::NoRoute => "with no route to any center",
            Unserved::TooFar => "beyond the travel limit",
            Unserved::AllFull => "for whom this plan has no room at a center within reach",
            Unserved::Barred => "barred from every center within reach",
            other => other.as_str(),
        };
        let how_many = if run.may_show(amount) { people(amount) } else { format!("{FEW} people") };
        format!("<b>{how_many}</b> {why}")
    });
    if plan.unserved.is_empty() {
        "<p>Everyone has a center.</p>".to_owned()
    } else {
        list(reasons)
            + "<p class=\"aside\"><code>allotment.csv</code> lists each with its reason.</p>"
    }
}

/// The proof or the gap, in one sentence.
pub fn verdict(run: &Run, figures: &Figures) -> String {
    match figures.gap.filter(|_| run.lower_bound.is_some()) {
        _ if run.optimal && run.sketch.is_some() => {
            "No plan does better under the same rules, but those have made-up capacities."
                .to_owned()
        }
        _ if run.optimal => {
            "No plan under the same rules serves more people, or as many at a lower cost."
                .to_owned()
        }
        _ if run.might_serve_more > Amount::ZERO => format!(
            "This plan is not proven the best: another might serve up to {} more.",
            people(run.might_serve_more.rounded_up())
        ),
        Some(gap) => format!(
            "This plan is not proven the best, but costs at most {}% more than the best.",
            number((gap * 1e4).ceil() / 100.0, 2)
        ),
        None => "This plan is not proven the best.".to_owned(),
    }
}

pub fn proof(run: &Run, figures: &Figures) -> String {
    let (totals, exact) = (&figures.chosen.totals, |total| run.unit.exact(total));
    let why = match run.lower_bound {
        Some(bound) if !run.optimal => {
            format!("No plan under these rules that serves as many can cost less than {}.", exact(bound))
        }
        _ if run.optimal => {
            "The proof is a price per center. Of the centers that the rules allow them, everyone goes \
             where the trip, the price and any charge for moving add up to least, and only a center \
             that is full or at its least load has a price. <code>catchment verify</code> checks this \
             proof again from the inputs, without the solver."
                .to_owned()
        }
        _ => String::new(),
    };
    let cost = totals.objective.zip(totals.penalty_cost).map_or(
        String::new(),
        |(objective, penalties)| {
            let moving = (totals.move_cost != Total::ZERO)
                .then(|| format!(", plus {} for moving people", exact(totals.move_cost)));
            let [objective, travel, penalties] =
                [objective, totals.travel_cost, penalties].map(exact);
            format!(
                "<p>The plan’s cost is {objective}: {travel} of travel, plus {penalties} of \
                 penalties for overload{}.</p>",
                moving.unwrap_or_default()
            )
        },
    );
    format!("<p><b>{}</b> {why}</p>{cost}", verdict(run, figures))
}
