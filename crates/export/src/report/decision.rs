//! The opening of a report on a change: what closes and opens, and who goes where.

use std::collections::BTreeMap;

use catchment_model::{Center, EarlierKind, Figures, Move, Run, match_by_id};
use catchment_units::{Amount, CenterId};
use maud::{Markup, html};

use super::words::{FEW, and, count, named, people};

/// The most centers that have a sentence of their own, and that one sentence names.
const MOST_TOLD: usize = 4;

/// "12 pupils", or "fewer than 5 pupils" where a page may not say.
fn so_many(run: &Run, amount: Amount) -> String {
    if run.may_show(amount) { people(amount) } else { format!("{FEW} ⟨people⟩") }
}

/// The people of `moves`, and "A (139) and B (71)" for the `centers` at one of their ends.
fn by_center<'a>(
    run: &Run,
    moves: impl Iterator<Item = &'a Move>,
    end: fn(&Move) -> CenterId,
    centers: &[Center],
) -> (Amount, Markup) {
    let mut sums = BTreeMap::<CenterId, Amount>::new();
    moves.for_each(|step| *sums.entry(end(step)).or_default() += step.amount);
    let mut sums: Vec<_> = sums.into_iter().collect();
    sums.sort_by_key(|sum| -sum.1);
    let all = sums.iter().map(|sum| sum.1).sum();
    let is_told = |sum: &&(CenterId, Amount)| sum.1.milli() >= 500 && run.may_show(sum.1);
    let told = sums.iter().take(MOST_TOLD).take_while(is_told);
    let rest: Amount = all - told.clone().map(|sum| sum.1).sum();
    let mut names: Vec<Markup> = told
        .map(|&(center, amount)| html! { (named(centers[center.index()].label())) @if sums.len() > 1 { " (" (count(amount)) ")" } })
        .collect();
    names.extend((rest.milli() >= 500 || names.is_empty()).then(|| html! { "other ⟨centers⟩" }));
    (all, and(names))
}

/// Nothing, if the run has no earlier plan.
pub fn lead(run: &Run, figures: &Figures) -> Markup {
    let Some(earlier) = &run.earlier else { return html! {} };
    let (now, then) =
        (match_by_id(&earlier.centers, &run.centers), match_by_id(&run.centers, &earlier.centers));
    let moves = || figures.moves.iter();
    let mut sentences = Vec::new();
    for (center, id) in earlier
        .centers
        .iter()
        .zip(CenterId::all(now.len()))
        .filter(|it| now[it.1.index()].is_none())
    {
        let (all, takers) =
            by_center(run, moves().filter(|it| it.from == id), |it| it.to, &run.centers);
        let seats = earlier.seats().into_iter().filter(|seat| seat.center == id);
        let is_everyone = all == seats.map(|seat| seat.amount).sum();
        sentences.push(html! {
            b { (named(center.label())) " closes." }
            @if all > Amount::ZERO {
                @if is_everyone { " Its " } @else { " Of those who went there, " }
                (so_many(run, all)) @if count(all) == "1" { " goes to " } @else { " go to " } (takers) "."
            }
        });
    }
    for (center, id) in run.centers.iter().zip(CenterId::all(then.len())) {
        let name = named(center.label());
        let was = then[id.index()].map(|was| &earlier.centers[was.index()]);
        let (all, givers) = by_center(
            run,
            moves().filter(|it| it.to == id && was.is_none()),
            |it| it.from,
            &earlier.centers,
        );
        sentences.extend(match was {
            None => Some(html! { b { (name) " opens." } @if all > Amount::ZERO { " It takes " (so_many(run, all)) " from " (givers) "." } }),
            Some(was) => (count(was.capacity) != count(center.capacity)).then(|| {
                html! { b { (name) " goes from " (count(was.capacity)) " to " (count(center.capacity)) " places." } }
            }),
        });
    }

    let is_all_told = sentences.len() <= MOST_TOLD;
    let is_told = |step: &&Move| {
        is_all_told && (now[step.from.index()].is_none() || then[step.to.index()].is_none())
    };
    let others: Amount = moves().filter(|step| !is_told(step)).map(|step| step.amount).sum();
    let has_told = moves().any(|step| is_told(&step));
    let is_today = earlier.kind == EarlierKind::Current;
    let totals = &figures.chosen.totals;
    html! {
        @for sentence in sentences.iter().take(MOST_TOLD) { (sentence) " " }
        @if !is_all_told { (sentences.len() - MOST_TOLD) " more ⟨centers⟩ open, close or change in size. " }
        @if is_today && !has_told { "Compared with today, " }
        @match (others == Amount::ZERO, has_told) {
            (true, true) => "Nobody else moves. ",
            (true, false) => @if is_today { "nobody moves. " } @else { "Nobody moves. " },
            (false, true) => { "Another " b { (so_many(run, others)) } " change ⟨center⟩ too. " },
            (false, false) => { b { (so_many(run, others)) } @if count(others) == "1" { " changes" } @else { " change" } " ⟨center⟩. " },
        }
        @if let Some(all) = totals.moved_from_today.filter(|_| totals.moved != totals.moved_from_today) {
            "Counted from today, that makes " b { (so_many(run, all)) } ". "
        }
    }
}
