//! The report on a study of access.

use catchment_model::{Access, AreaAccess, Run};
use catchment_units::{Amount, LonLat};
use geo::MultiPolygon;
use maud::{DOCTYPE, Markup, html};

use super::page::{POLICY, head, section};
use super::scenery;
use super::svg::{MapProjection, Polyline, path, thin};
use super::tables::{MOST_CENTERS, row, table};
use super::view::shared_notes;
use super::words::{FEW, InUnit, NO_FIGURE, and, count, list, number, people, share, with_nouns};
use crate::source::{OSM_COPYRIGHT, OSM_CREDIT};
use crate::write::table::rings;

/// From the nearest to the furthest.
const SHADES: [&str; 6] = ["#1b6f5b", "#41a07c", "#86c88f", "#c9e4a0", "#f3efb0", "#fbd9a0"];
const BEYOND: &str = "#e8a48a";
const VERTICES: usize = 60_000;
const MOST_NAMES: usize = 15;

pub fn heading_of_access(run: &Run) -> String {
    match (&*run.title, &*run.place) {
        ("", "") => format!("Access to {}", run.nouns.center[1]),
        ("", place) => format!("Access to {} in {place}", run.nouns.center[1]),
        (title, _) => title.to_owned(),
    }
}

fn shade(place: usize, limits: usize) -> &'static str {
    SHADES[place * (SHADES.len() - 2) / limits.saturating_sub(1).max(1)]
}

fn map(access: &Access) -> Markup {
    let Access { run, limits, areas, isochrones, .. } = access;
    let widest = isochrones.iter().flat_map(|land| land.iter().flat_map(rings).flatten());
    let districts =
        areas.iter().filter(|area| area.people > Amount::ZERO).map(|area| &area.outline);
    // Single homes must not decide the frame.
    let homes = run.demand.positions.iter().copied().filter(|_| !run.is_personal);
    let centers = || run.centers.iter().filter_map(|center| center.position);
    let Some(projection) = MapProjection::of(widest.chain(homes).chain(centers())) else {
        return html! {};
    };
    let outline = |land: &mut dyn Iterator<Item = &MultiPolygon>| {
        let mut lines: [Vec<Polyline>; 1] = [projection.outlines(land.flatten())];
        thin(&mut lines, 0.5, VERTICES);
        path(lines[0].iter().map(Vec::as_slice), "")
    };
    let [width, height] = projection.size;
    let pixel = (width / 1000.0).max(height / 620.0);
    let margin = 12.0 * pixel;
    let mut named: Vec<([f64; 2], &str)> = Vec::new();
    for locality in &run.scenery.localities {
        let at = projection.place(locality.position);
        let is_clear = named.iter().all(|it| {
            (it.0[0] - at[0]).abs() > 110.0 * pixel || (it.0[1] - at[1]).abs() > 30.0 * pixel
        });
        let is_inside = (0.0..width).contains(&at[0]) && (0.0..height).contains(&at[1]);
        named.extend(
            (is_clear && is_inside && named.len() < MOST_NAMES)
                .then_some((at, locality.name.as_str())),
        );
    }
    let dot = |position: LonLat| projection.place(position).map(|it| format!("{it:.0}"));
    html! {
        section #map-section aria-label="Map" {
            div #stage { div.frame {
                svg.map role="img" aria-label="Map of the time to the nearest ⟨center⟩" style=(format!("background:{BEYOND};cursor:auto"))
                    viewBox=(format!("{0:.0} {0:.0} {1:.0} {2:.0}", -margin, width + 2.0 * margin, height + 2.0 * margin)) {
                    @for (place, land) in isochrones.iter().enumerate().rev() {
                        path fill=(shade(place, limits.len())) d=(outline(&mut [land].into_iter())) {}
                    }
                    g.water { (scenery::water(&run.scenery, &projection)) }
                    g.landmarks { (scenery::landmarks(&run.scenery, &projection)) (scenery::transit(&run.scenery.transit, &projection)) }
                    path.selected style="stroke-width:1px" d=(outline(&mut districts.into_iter())) {}
                    @for [x, y] in centers().take(MOST_CENTERS).map(dot) {
                        circle cx=(x) cy=(y) r=(format!("{:.0}", 3.0 * pixel)) fill="#fff" stroke="#1e2630" stroke-width=(format!("{pixel:.0}")) {}
                    }
                    @for ([x, y], name) in named {
                        text.place-name transform=(format!("translate({x:.0} {y:.0}) scale({pixel:.1})")) y="-7" { (name) }
                    }
                }
                a.credit href=(OSM_COPYRIGHT) { (OSM_CREDIT) }
            } }
            p.key {
                span { i.dot {} "⟨Center⟩" }
                @for (place, limit) in limits.iter().enumerate() {
                    span { i.swatch style=(format!("background:{}", shade(place, limits.len()))) {} "Within " (run.unit.round(limit.to_f64())) }
                }
                span { i.swatch style=(format!("background:{BEYOND}")) {} "Further" }
                (scenery::transit_key(&run.scenery.transit))
                span { "The map is " (number(width * LonLat::DEGREE.0 / -projection.scale[1] / 1000.0, 0)) " km from west to east." }
            }
        }
    }
}

fn districts(Access { run, limits, areas, .. }: &Access) -> Markup {
    let has_places = areas.iter().any(|area| area.places_per_1000.is_some());
    let within = limits.iter().map(|limit| format!("Within {}", run.unit.round(limit.to_f64())));
    let headings = ["Area", "⟨People⟩"]
        .map(String::from)
        .into_iter()
        .chain(within)
        .chain(["Mean trip".to_owned()]);
    let (all, own) = areas.split_last().expect("the whole is an area");
    let mut worst_first: Vec<&AreaAccess> =
        own.iter().filter(|area| area.people > Amount::ZERO).collect();
    worst_first
        .sort_by_key(|area| std::cmp::Reverse(area.mean_cost.map_or(i64::MAX, |it| it.milli())));
    let of_area = |area: &AreaAccess| {
        let name = [&area.name, &area.id]
            .into_iter()
            .find(|it| !it.is_empty() && *it != "all")
            .map_or("All", |it| it);
        let shares = area.within.iter().map(|&people| share(people, area.people));
        let trip = area.mean_cost.map_or(NO_FIGURE.to_owned(), |cost| run.unit.trip(cost));
        let cells = [count(area.people)]
            .into_iter()
            .chain(shares)
            .chain([trip])
            .chain(area.places_per_1000.map(|it| number(it, 1)));
        let hidden = [FEW].into_iter().chain(std::iter::repeat(NO_FIGURE));
        row(
            name,
            cells.zip(hidden).map(
                |(cell, hidden)| if run.may_show(area.people) { cell } else { hidden.to_owned() },
            ),
        )
    };
    html! {
        (table(headings.chain(has_places.then(|| "Places per 1,000".to_owned())), [all].into_iter().chain(worst_first).map(of_area)))
        @if has_places {
            p.aside { "Each ⟨center⟩’s places are shared among all who can reach it within " (run.unit.round(limits[limits.len() - 1].to_f64())) "." }
        }
    }
}

/// `loads` are the people whose nearest each center is.
pub fn of_access(access: &Access, loads: &[Amount]) -> String {
    let Access { run, limits, areas, .. } = access;
    let all = &areas[areas.len() - 1];
    let title = heading_of_access(run);
    let within = limits.iter().zip(&all.within).map(|(limit, &people)| html! { b { (share(people, all.people)) } " within " (run.unit.round(limit.to_f64())) });
    let beyond = all.people - all.within[limits.len() - 1];
    let mut busiest_first: Vec<_> = run.centers.iter().zip(loads).collect();
    busiest_first.sort_by_key(|it| -*it.1);
    let load = |people: Amount| if run.may_show(people) { count(people) } else { FEW.to_owned() };
    let centers = busiest_first
        .into_iter()
        .take(MOST_CENTERS)
        .map(|(center, &people)| row(center.label(), [load(people)]));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            (head(&title, POLICY))
            body.access.illustrative[run.illustrative.is_some()] {
                header {
                    h1 { (title) }
                    div #finding {
                        "Of " (people(all.people)) ", the share who can reach a ⟨center⟩ " (run.travel) " is " (and(within.collect())) ". "
                        @if beyond > Amount::ZERO && run.may_show(beyond) { "That leaves " b { (people(beyond)) } " further away." }
                        @if let Some((_, share)) = access.riders() { " Of those who can reach one at all, " (super::words::percent(share)) " ride." }
                    }
                    @if let Some(label) = &run.illustrative { p.notice { (label) } }
                }
                main {
                    (map(access))
                    (section("areas", "Who is within reach", districts(access)))
                    (section("nearest", "The ⟨people⟩ whom each ⟨center⟩ is nearest to", table(["⟨Center⟩", "⟨People⟩"], centers)))
                    (section("warnings", "Warnings", list(shared_notes(run, &run.warnings))))
                    (section("assumptions", "Assumptions", list(shared_notes(run, &run.assumptions))))
                }
                footer { "Made with catchment " (env!("CARGO_PKG_VERSION")) ". Map data " a href=(OSM_COPYRIGHT) { (OSM_CREDIT) } ", under the Open Database License." }
            }
        }
    };
    with_nouns(&page.into_string(), &run.nouns)
}
