//! The sentences of the report, as HTML.

use std::cmp::Reverse;

use catchment_model::{
    Center, CostUnit, EarlierKind, Figures, PlanFigures, Run, Totals, Unserved, some_of,
};
use catchment_units::{Amount, Cost, Total};
use maud::{Markup, html};

use super::view::Page;
use super::words::{FEW, InUnit, count, joined, list, named, number, people, people_are, percent};

/// How many centers the advice on places names.
const ADVISED: usize = 5;

/// "12 people are over capacity, for 4% more travel (…)".
fn outcome(unit: &CostUnit, plan: &Totals, baseline: &Totals) -> Markup {
    let (mean, was) = (unit.trip(plan.mean_cost), unit.trip(baseline.mean_cost));
    let change = plan.travel_cost.to_f64() / baseline.travel_cost.to_f64() - 1.0;
    html! {
        (people_are(plan.overload)) " over capacity, "
        @if plan.served == Amount::ZERO {
            "as nobody has a ⟨center⟩"
        } @else if (plan.served, plan.travel_cost) == (baseline.served, baseline.travel_cost) {
            "with the same travel (a mean trip of " (mean) ")"
        } @else if (plan.served - baseline.served).milli().abs() >= 500 {
            // The means are those of different people, so they are not compared.
            "and the mean trip of those who are served is " (mean)
        } @else if plan.served != baseline.served || !change.is_finite() {
            "and the mean trip is " b { (mean) } " against " (was)
        } @else {
            "for " b { (percent(change.abs())) @if change > 0.0 { " more" } @else { " less" } " travel" }
            " (a mean trip of " (mean) " against " (was) ")"
        }
        "." (left_out(plan))
    }
}

/// A stray shed's fraction of a person is no headline. The section on the unserved lists it.
fn left_out(plan: &Totals) -> Markup {
    let is_many = plan.unserved.milli() >= 500 || plan.served == Amount::ZERO;
    html! { @if is_many { " " (people_are(plan.unserved)) " unserved." } }
}

/// The outcome, against the plan that people are moved from, or else against the nearest centers.
pub fn finding(run: &Run, figures: &Figures) -> Markup {
    let (chosen, nearest) = (&figures.chosen.totals, &figures.nearest.totals);
    html! {
        @if chosen.served == Amount::ZERO {
            "No ⟨center⟩ can take anyone." (left_out(chosen))
        } @else if let Some(PlanFigures { totals: was, .. }) = &figures.earlier {
            "Then " (outcome(&run.unit, chosen, was))
        } @else {
            "If everyone goes to the nearest ⟨center⟩, " (people_are(nearest.overload)) " over capacity."
            (left_out(nearest)) " With these zones " (outcome(&run.unit, chosen, nearest))
        }
    }
}

/// The size of the study, and the earlier plan.
pub fn context(run: &Run, figures: &Figures) -> Markup {
    let chosen = &figures.chosen.totals;
    html! {
        @if run.place.is_empty() { "There are " } @else { "In " (named(&run.place)) " there are " }
        (people(chosen.demand_total)) " and " (count(chosen.capacity)) " places at "
        (number(run.centers.len() as f64, 0)) @if run.centers.len() == 1 { " ⟨center⟩." } @else { " ⟨centers⟩." }
        @if !run.travel.is_empty() { " Trips are measured " (run.travel) "." }
        @if let (Some(earlier), Some(PlanFigures { totals: was, .. })) = (&run.earlier, &figures.earlier) {
            @let is_current = earlier.kind == EarlierKind::Current;
            @if is_current { " Today " } @else { " Before the change " }
            (people_are(was.overload)) " over capacity, and "
            @if was.served == Amount::ZERO {
                "nobody has a ⟨center⟩."
            } @else {
                "the mean trip is " (run.unit.trip(was.mean_cost)) "."
            }
            @if let Some(excess) = was.excess_over(chosen).filter(|&excess| is_current && excess > 0.0) {
                " Counting travel, crowding and any charges, today’s zones cost " (percent(excess)) " more."
            }
        }
    }
}

pub fn comparison(page: &Page<'_>) -> Markup {
    let baseline = &page.views[0].figures.totals;
    list(page.views.iter().enumerate().map(|(place, view)| {
        let plan = &view.figures.totals;
        match place {
            0 => html! { (view.name) ": " (people_are(plan.overload)) " over capacity." (left_out(plan)) },
            _ => html! { (view.name) ": " (outcome(page.unit, plan, baseline)) },
        }
    }))
}

/// Where more places would help most.
pub fn places(run: &Run, figures: &Figures) -> Markup {
    if !run.measure_prices.is_empty() {
        return html! {};
    }
    let centers = || run.centers.iter().zip(&figures.chosen.centers).zip(&run.pricing);
    let scarce =
        some_of(centers().filter(|it| it.1.serves_more).map(|((center, _), _)| center.label()));
    let mut tight: Vec<_> = centers().filter(|it| it.1.saving > Cost::ZERO).collect();
    tight.sort_by_key(|((_, figures), pricing)| Reverse((pricing.saving, figures.overload)));
    let advice = tight.iter().take(ADVISED).map(|((center, figures), pricing)| {
        let state = match figures.overload {
            _ if figures.load >= center.capacity && !figures.is_overfull() => "is full".to_owned(),
            Amount::ZERO => {
                format!("has {} of {} places taken", count(figures.load), count(center.capacity))
            }
            over => format!("is {} over capacity", people(over)),
        };
        html! {
            b { (named(center.label())) } " " (state) ". One more place there would save "
            (run.unit.trip(pricing.saving)) "."
        }
    });
    html! {
        @if !scarce.is_empty() {
            p {
                "First of all at these ⟨centers⟩, where one more place would serve more ⟨people⟩: "
                (joined(scarce.first.iter().map(|name| named(name)), ", "))
                @if scarce.more > 0 { " and " (scarce.more) " more" } "."
            }
        }
        @if !tight.is_empty() {
            (list(advice))
            p.aside {
                "Each saving is the fall in the plan’s cost, over everyone who could then change ⟨center⟩. "
                "It holds for one place at one ⟨center⟩, and may shrink as more are added."
            }
        } @else if scarce.is_empty() {
            p { "Nowhere: one more place at any ⟨center⟩ would save nothing." }
        }
        @if run.lower_bound.is_some() {
            p.aside {
                "This advice is for the exact optimum, which may split homes and zones. "
                "For this plan it is only a guide."
            }
        } @else {
            (held_at_least_load(run, figures))
        }
    }
}

fn held_at_least_load(run: &Run, figures: &Figures) -> Markup {
    let centers = run.centers.iter().zip(&figures.chosen.centers).zip(&run.pricing);
    let held = centers.filter(|((center, figures), _)| {
        center.min_load > Amount::ZERO && figures.load == center.min_load
    });
    // What the last person costs the others, and the center itself in penalties.
    let mut held: Vec<_> = held
        .map(|((center, figures), pricing)| {
            (last_penalty(center, figures.overload) - pricing.price, center)
        })
        .filter(|held| held.0 > Cost::ZERO)
        .collect();
    held.sort_by_key(|held| Reverse(held.0));
    let turns_away = run.pricing.iter().any(|pricing| pricing.serves_more);
    list(held.iter().take(ADVISED).map(|&(cost, center)| {
        html! {
            b { (named(center.label())) } " is held at its least load of " (people(center.min_load)) "."
            @if !turns_away { " Asking for one fewer would save up to " (run.unit.trip(cost)) "." }
        }
    }))
}

fn last_penalty(center: &Center, overload: Amount) -> Cost {
    let last =
        (overload > Amount::ZERO).then(|| center.penalty.stretch(overload - Amount::from_milli(1)));
    last.and_then(|stretch| stretch.rate).unwrap_or_default()
}

pub fn unserved(run: &Run, plan: &PlanFigures) -> Markup {
    let reasons = plan.unserved.iter().map(|&(reason, amount)| {
        let why = match reason {
            Unserved::OffRoad => "too far from any road on the map",
            Unserved::NoRoute => "with no route to any ⟨center⟩",
            Unserved::TooFar => "beyond the travel limit",
            Unserved::AllFull => "for whom this plan has no room at a ⟨center⟩ within reach",
            Unserved::Barred => "barred from every ⟨center⟩ within reach",
            other => other.as_str(),
        };
        let how_many =
            if run.may_show(amount) { people(amount) } else { format!("{FEW} ⟨people⟩") };
        html! { b { (how_many) } " " (why) }
    });
    html! {
        @if plan.unserved.is_empty() {
            p { "Everyone has a ⟨center⟩." }
        } @else {
            (list(reasons))
            p.aside { code { "allotment.csv" } " lists each with its reason." }
        }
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
            "No plan under the same rules serves more ⟨people⟩, or as many at a lower cost."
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

pub fn proof(run: &Run, figures: &Figures) -> Markup {
    let totals = &figures.chosen.totals;
    let exact = |total| run.unit.exact(total);
    html! {
        p {
            b { (verdict(run, figures)) } " "
            @if run.optimal && run.measure_prices.is_empty() {
                "The proof is a price per ⟨center⟩. Of the ⟨centers⟩ that the rules allow them, everyone goes "
                "where the trip, the price and any charge for moving add up to least, and only a ⟨center⟩ "
                "that is full or at its least load has a price. Anyone can check that from the inputs."
            } @else if let Some(bound) = run.lower_bound {
                "No plan under these rules that serves as many can cost less than " (exact(bound)) "."
            }
        }
        @if let Some((objective, penalties)) = totals.objective.zip(totals.penalty_cost) {
            p {
                "The plan’s cost is " (exact(objective)) ": " (exact(totals.travel_cost))
                " of travel, plus " (exact(penalties)) " of penalties for overload"
                @if totals.move_cost != Total::ZERO { ", plus " (exact(totals.move_cost)) " for moving ⟨people⟩" }
                @if let Some(buses) = totals.bus_cost.filter(|&it| it != Total::ZERO) { ", plus " (exact(buses)) " for buses" }
                "."
            }
        }
    }
}
