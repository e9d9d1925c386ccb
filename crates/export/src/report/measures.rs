//! The sections on years, grades, bands, feeder zones and buses.

use catchment_model::{Balance, CenterFigures, MeasureKind, Run};
use catchment_units::{Amount, Cost};
use maud::{Markup, Render, html};

use super::charts::series;
use super::tables::{MOST_CENTERS, row, table};
use super::view::{Page, View};
use super::words::{FEW, InUnit, NO_FIGURE, count, named, number, people, share};
use crate::source::Source;

/// In the diagram of who feeds whom: the height of a line of text, and the most zones.
const LINE: f64 = 20.0;
const MOST_FEEDERS: usize = 300;

fn by_name(run: &Run) -> Vec<usize> {
    let mut order: Vec<usize> = (0..run.centers.len().min(MOST_CENTERS)).collect();
    order.sort_by_key(|&center| run.centers[center].label());
    order
}

fn shown(run: &Run, amount: Amount) -> String {
    if run.may_show(amount) { count(amount) } else { FEW.to_owned() }
}

/// Each center's load in each year or grade.
pub fn loads(Source { run, figures, .. }: Source<'_>) -> Markup {
    let (measures, has_years) =
        (&run.demand.measures, run.demand.measure_kind == MeasureKind::Years);
    let load = |center: usize, measure: usize| figures.chosen.measures[measure][center];
    let is_over = |center: usize, measure: usize| {
        load(center, measure) - run.centers[center].capacity_in(measure)
            >= CenterFigures::LEAST_OVERFULL
    };
    let first_over = |center: usize| (0..measures.len()).find(|&measure| is_over(center, measure));
    let line = |center: usize| {
        html! {
            tr {
                th scope="row" { (run.centers[center].label()) }
                @for measure in 0..measures.len() {
                    td class=[is_over(center, measure).then_some("over")] {
                        (shown(run, load(center, measure))) small { "of " (count(run.centers[center].capacity_in(measure))) }
                    }
                }
                @if has_years { td { (first_over(center).map_or("never", |it| &measures[it].name)) } }
            }
        }
    };
    let names = measures.iter().map(|measure| measure.name.as_str());
    let headings =
        ["⟨Center⟩"].into_iter().chain(names).chain(has_years.then_some("First over capacity"));
    let over = (0..run.centers.len()).filter_map(first_over).count();
    html! {
        @if !measures.is_empty() {
            p {
                @match over { 0 => "No ⟨center⟩ is", 1 => "One ⟨center⟩ is", _ => { (over) " ⟨centers⟩ are" } }
                " over capacity in any " @if has_years { "year. Elsewhere, this page gives the mean of these years." } @else { "year group." }
            }
            (table(headings, by_name(run).into_iter().map(line)))
        }
    }
}

/// A group's share at each center beside its band, and what the band costs.
fn balance(page: &Page<'_>, Source { run, figures, .. }: Source<'_>, balance: &Balance) -> Markup {
    let (group, name) = (balance.group, &run.demand.groups[balance.group].name);
    let [least, most] = balance.band();
    let percent = |fraction: f64| format!("{:.1}%", 100.0 * fraction);
    let counts = |view: &View<'_>, id: &str| {
        let center = view.centers.iter().position(|center| center.id == id)?;
        let (members, all) =
            (view.figures.groups[group].members(center), view.figures.centers[center].load);
        (all > Amount::ZERO && run.may_show(members) && run.may_show(all - members))
            .then_some((members, all))
    };
    let line = |center: usize| {
        let counts: Vec<_> =
            page.views.iter().map(|view| counts(view, &run.centers[center].id)).collect();
        let shares = counts.iter().map(|it| {
            it.map_or(NO_FIGURE.to_owned(), |(members, all)| share(members, all)).render()
        });
        let scale = html! {
            div.band aria-hidden="true" {
                i style={ "left:" (percent(least)) ";width:" (percent(most - least)) } {}
                @for (place, (members, all)) in counts.iter().enumerate().filter_map(|it| Some((it.0, (*it.1)?))) {
                    u class=(series(place, counts.len())) style={ "left:" (percent(members.to_f64() / all.to_f64())) } {}
                }
            }
        };
        row(run.centers[center].label(), shares.chain([scale]))
    };
    let index = |view: &View<'_>| {
        view.figures.groups[group]
            .dissimilarity
            .map_or(NO_FIGURE.to_owned(), |it| format!("{it:.2}"))
    };
    let names = || page.views.iter().map(|view| view.name.as_str());
    let own = &figures.chosen.groups[group];
    let trips =
        run.without_balance.get(group).filter(|_| run.may_show(balance.target[0])).map(|without| {
            let with =
                [own.trips.map(|trips| trips.mean), own.mean_of_others(&figures.chosen.totals)];
            [(name.as_str(), without.mean_cost), ("Everyone else", without.others_mean_cost)]
                .into_iter()
                .zip(with)
        });
    let cost = |((who, without), with): ((&str, Option<f64>), Option<Cost>)| {
        let (without, with) = (Cost::from_f64(without?).ok()?, with?);
        Some(row(who, [without, with, with - without].map(|cost| run.unit.trip(cost))))
    };
    html! {
        h3 { (name) }
        p {
            "They are " (percent(balance.overall())) " of all ⟨people⟩, and are to be from " (percent(least)) " to " (percent(most)) " at each ⟨center⟩. "
            @match figures.chosen.outside(balance).count() {
                0 => "That holds everywhere.",
                outside => b { "No such plan was found. ⟨Centers⟩ outside that band: " (outside) "." },
            }
        }
        (table(["Plan"].into_iter().chain(names()), [row("Dissimilarity index", page.views.iter().map(index))]))
        p.aside { "The index is the share of the group who would have to change ⟨center⟩ for all to have the same mix: 0 is even, and 1 is wholly apart." }
        (table(["Mean trip of", "Best plan found without the balance", "This plan", "What the balance adds"], trips.into_iter().flatten().filter_map(cost)))
        (table(["⟨Center⟩"].into_iter().chain(names()).chain(["From 0 to 100%, with the band"]), by_name(run).into_iter().map(line)))
    }
}

pub fn balances(page: &Page<'_>, source: Source<'_>) -> Markup {
    html! { @for own in &source.run.balances { (balance(page, source, own)) } }
}

/// A line from each feeder zone to each center that it sends people to, as thick as their number.
pub fn feeds(Source { run, figures, colors }: Source<'_>) -> Markup {
    let Some(feeders) = &run.feeders else { return html! {} };
    let mut feeds = figures.feeds.clone();
    feeds.retain(|feed| feed.amount.milli() >= 500 && run.may_show(feed.amount));
    let mut zones: Vec<_> = feeds.chunk_by(|one, next| one.feeder == next.feeder).collect();
    zones.sort_by_key(|own| own.iter().max_by_key(|feed| feed.amount).map(|feed| feed.center));
    let split = zones.iter().filter(|own| own.len() > 1);
    let apart = split.clone().map(|own| {
        own.iter().map(|it| it.amount).sum::<Amount>()
            - own.iter().map(|it| it.amount).max().unwrap_or_default()
    });
    let mut centers: Vec<_> = feeds.iter().map(|feed| feed.center).collect();
    centers.sort_unstable();
    centers.dedup();
    let height = LINE * zones.len().max(centers.len()) as f64;
    let down = |place: usize, count: usize| height * (place as f64 + 0.5) / count as f64;
    let to = |center| down(centers.partition_point(|&other| other < center), centers.len());
    let largest = feeds.iter().map(|feed| feed.amount).fold(Amount::ONE, Amount::max).to_f64();
    let short = |name: &str| name.chars().take(40).collect::<String>();
    html! {
        p {
            @match split.count() {
                0 => { "Each of the " (zones.len()) " zones of the lower level goes on to one ⟨center⟩." },
                split => { (split) " of the " (zones.len()) " zones of the lower level are split, which parts " (people(apart.sum())) " from most of their neighbours." },
            }
            @if feeds.len() < figures.feeds.len() { " The smallest parts are not counted or drawn here." }
        }
        @if zones.len() <= MOST_FEEDERS {
            svg.feeds viewBox={ "0 0 820 " (height) } role="img" aria-label="Who feeds whom" {
                @for (place, own) in zones.iter().enumerate() {
                    @let (from, name) = (down(place, zones.len()), &feeders.names[own[0].feeder]);
                    text x="295" y=(from) text-anchor="end" { (short(name)) }
                    @for feed in *own {
                        path d=(format!("M300 {from:.0}C410 {from:.0} 410 {0:.0} 520 {0:.0}", to(feed.center)))
                            stroke=(colors[feed.center.index()]) stroke-width=(number(1.0 + 13.0 * feed.amount.to_f64() / largest, 1)) {
                            title { (name) " to " (run.centers[feed.center.index()].label()) ": " (people(feed.amount)) }
                        }
                    }
                }
                @for &center in &centers { text x="526" y=(to(center)) { (short(run.centers[center.index()].label())) } }
            }
        }
    }
}

pub fn buses(Source { run, figures, .. }: Source<'_>) -> Markup {
    let Some((bus, all)) = run.bus.zip(figures.chosen.totals.bused) else { return html! {} };
    let line = |center: usize| {
        let CenterFigures { bused, load, .. } = figures.chosen.centers[center];
        let part = if run.may_show(bused) { share(bused, load) } else { NO_FIGURE.to_owned() };
        (bused > Amount::ZERO)
            .then(|| row(named(run.centers[center].label()), [shown(run, bused), part]))
    };
    html! {
        p {
            "Anyone whose walk is longer than " (catchment_model::CostUnit::Meters.round(bus.beyond.0)) " rides a bus. ⟨People⟩ who do: "
            b { (shown(run, all)) } "."
        }
        (table(["⟨Center⟩", "On a bus", "Of its ⟨people⟩"], by_name(run).into_iter().filter_map(line)))
    }
}
