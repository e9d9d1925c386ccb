//! The map of the report, as SVG with a bounded number of vertices.

use catchment_model::{Highlights, Zone};
use catchment_units::{Amount, LonLat};
use geo::MultiPolygon;
use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::events::Event;
use super::svg::{MapProjection, Polyline, path, thin, translation};
use super::tables::{CENTER_FIGURES, MOST_CENTERS, center_figures};
use super::view::{Page, PageKind, View};
use super::words::is_empty;
use super::{scenery, site_maps, streets};

/// Vertices of all zones in all views. Each takes about six bytes.
const ZONE_VERTICES: usize = 350_000;
/// So few dots are drawn larger, or they would be overlooked.
const FEW_DOTS: usize = 300;
const MOST_DOTS: usize = 20_000;

/// The parts of the page that show the map.
pub struct ReportMap {
    pub switch: Markup,
    pub svg: Markup,
    pub key: Markup,
    /// The map of what one more site would save.
    pub one_more: Markup,
    /// JSON for the script.
    pub data: Markup,
}

/// One dot per place, on a grid that is as coarse as their number requires.
fn dots(class: &str, positions: &[LonLat], projection: &MapProjection) -> Markup {
    let mut cells: Vec<_> =
        positions.iter().map(|&p| projection.place(p).map(|c| c.round() as i64)).collect();
    for size in (0..32).map(|power| 1 << power) {
        cells.iter_mut().flatten().for_each(|c| *c = c.div_euclid(size) * size + size / 2);
        cells.sort_unstable();
        cells.dedup();
        if cells.len() <= MOST_DOTS {
            break;
        }
    }
    let points: Polyline =
        cells.into_iter().map(|cell| cell.map(|coordinate| coordinate as f64)).collect();
    let few = if positions.len() <= FEW_DOTS { " few" } else { "" };
    html! { @if !points.is_empty() { path class={ (class) (few) } d=(path(points.chunks(1), "h0")) {} } }
}

/// Without a `largest` load, they all look alike.
fn markers(view: &View<'_>, largest: Option<Amount>, projection: &MapProjection) -> Markup {
    let crowding = (60.0 / view.centers.len() as f64).sqrt().clamp(0.3, 1.0);
    let centers = view.centers.iter().zip(&view.figures.centers).enumerate();
    html! {
        @for (index, (center, figures)) in centers {
            @let radius = crowding * largest.map_or(5.0, |it| 9.0 * (figures.load.to_f64() / it.to_f64()).sqrt()).max(3.5);
            @if let Some(position) = center.position {
                g data-center=(index) transform=(translation(projection, position)) {
                    circle r=(format!("{radius:.1}")) class=[largest.filter(|_| figures.is_overfull()).map(|_| "over")] {}
                }
            }
        }
    }
}

/// Each highlight with its CSS class.
fn highlighted<'a>(view: &'a View<'_>) -> [(&'static str, &'a MultiPolygon); 4] {
    let Highlights { moved, winners, losers, unserved } = &view.highlights;
    [("moved", moved), ("winners", winners), ("losers", losers), ("hatched", unserved)]
}

/// `None` if there is nothing to draw.
pub fn draw(page: &Page<'_>) -> Option<ReportMap> {
    let crowded = page.views.iter().any(|view| view.centers.len() > MOST_CENTERS);
    let views = if crowded { &page.views[page.views.len() - 1..] } else { page.views };
    let projection = MapProjection::around(views)?;
    let zones: Vec<&Zone> = views.iter().flat_map(|view| view.zones.iter()).collect();
    let mut shapes: Vec<Vec<Polyline>> =
        zones.par_iter().map(|zone| projection.outlines(&zone.area)).collect();
    let tolerance = thin(&mut shapes, 0.5, ZONE_VERTICES);
    let loads = views.iter().flat_map(|view| &view.figures.centers).map(|center| center.load);
    let largest = (page.kind != PageKind::Public).then(|| loads.fold(Amount::ONE, Amount::max));

    let (streets, water) = rayon::join(
        || streets::paths(page, &projection),
        || scenery::water(page.scenery, &projection),
    );
    let is_shown = |place: usize| place + 1 == views.len();
    let class = |place: usize| if is_shown(place) { "view shown" } else { "view" };
    let mut shapes = shapes.iter();
    let [width, height] = projection.size;
    let pixel = (width / 1000.0).max(height / 600.0).max(1.0);
    let svg = html! {
        svg #map .map viewBox=(format!("0 0 {width:.0} {height:.0}")) style=(format!("--pixel:{pixel:.0}"))
            tabindex="0" role="img" aria-label="Map of the zones" {
            // The script keeps it at one size on the screen.
            pattern #hatch width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45) scale(40)" {
                rect width="6" height="6" fill="#fff" {}
                rect width="1" height="6" fill="#5a626e" {}
            }
            g #zones .zones {
                @for (place, view) in views.iter().enumerate() {
                    g data-view=(place) class=(class(place)) {
                        @for (zone, rings) in view.zones.iter().zip(&mut shapes) {
                            @let index = zone.center.index();
                            path data-center=(index) fill=(view.colors[index])
                                d=(path(rings.iter().map(Vec::as_slice), "")) {}
                        }
                        (highlights(view, &projection))
                    }
                }
            }
            g #water .water { (water) }
            g #streets .streets { (streets) }
            g #landmarks .landmarks { (scenery::landmarks(page.scenery, &projection)) (scenery::transit(&page.scenery.transit, &projection)) }
            path #selected .selected {}
            path #found .found {}
            g #markers .markers {
                @for (place, view) in views.iter().enumerate() {
                    g data-view=(place) class=(class(place)) {
                        (dots("unserved", &view.unserved, &projection))
                        (site_maps::marks(&view.events, &projection))
                        (markers(view, largest, &projection))
                    }
                }
            }
            g #labels .labels {}
        }
    };
    let one_more = page.sites.zip(views.last());
    Some(ReportMap {
        switch: html! {
            @for (place, view) in views.iter().enumerate() {
                button type="button" data-view=(place) aria-pressed=(is_shown(place)) { (view.name) }
            }
        },
        svg,
        key: key(page, views, !is_empty(&water)),
        one_more: one_more
            .map(|(choice, view)| site_maps::one_more(choice, view, page.scenery, &projection))
            .unwrap_or_default(),
        data: data(page, views, &projection, tolerance),
    })
}

fn highlights(view: &View<'_>, projection: &MapProjection) -> Markup {
    let outline = |area: &MultiPolygon| {
        let mut outlines = [projection.outlines(area)];
        thin(&mut outlines, 0.5, ZONE_VERTICES / 10);
        path(outlines[0].iter().map(Vec::as_slice), "")
    };
    html! {
        @for (class, area) in highlighted(view) {
            @if !area.0.is_empty() { path class=(class) d=(outline(area)) {} }
        }
        @if let Some(zones) = &view.zones_before {
            path.before d=(outline(&zones.iter().flat_map(|zone| zone.area.clone()).collect())) {}
        }
    }
}

fn key(page: &Page<'_>, views: &[View<'_>], has_water: bool) -> Markup {
    let has = |event| views.iter().flat_map(|view| &view.events).any(|it| it.0 == event);
    let shows = |class: &str| {
        views.iter().flat_map(highlighted).any(|(own, area)| own == class && !area.0.is_empty())
    };
    let areas = [
        ("winners", "Gains"),
        ("losers", "Loses"),
        ("moved", "Changes ⟨center⟩ from today"),
        ("hatched", "Unserved area"),
    ];
    html! {
        @if has(Event::Opens) { span { b.opened { "★" } " Opens" } }
        @if has(Event::Closes) { span { b.closed { "✕" } " Closes" } }
        @if has(Event::WithFewer) { span { b.opened { "☆" } " Chosen if there are to be fewer" } }
        @if has(Event::RunnerUp) { span { b { "◇" } " Runner-up" } }
        @if views.iter().any(|view| view.zones_before.is_some()) { span { i.swatch.before {} "Border before" } }
        @for (class, label) in areas { @if shows(class) { span { i class={ "swatch " (class) } {} (label) } } }
        @if views.iter().any(|view| !view.unserved.is_empty()) { span { i.dot.unserved {} "Unserved home" } }
        (scenery::transit_key(&page.scenery.transit))
        @if has_water { span { i.swatch.water {} "Water" } }
        @if streets::are_thinned(page) { span { "Streets are thinned or left out to keep this file small." } }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ScriptData<'a> {
    kind: PageKind,
    title: &'a str,
    figures: &'a [[&'a str; 2]],
    localities: Vec<Value>,
    meters_per_unit: f64,
    streets: Vec<streets::Listed<'a>>,
    tolerance: f64,
    views: Vec<Value>,
}

fn data(page: &Page<'_>, views: &[View<'_>], projection: &MapProjection, tolerance: f64) -> Markup {
    let shown = if page.kind == PageKind::Public { &[] } else { &CENTER_FIGURES[..] };
    let views = views.iter().map(|view| {
        let centers = view.centers.iter().enumerate().map(|(index, center)| {
            let figures =
                center_figures(page.unit, view, index).map(|figure| figure.map(|figure| figure.1));
            json!([center.id, center.label(), figures[..shown.len()]])
        });
        let streets = view.street_list.as_ref().map(|own| streets::parts(page, own));
        let events = site_maps::names(&view.events, projection);
        json!({ "name": view.name, "centers": centers.collect::<Vec<_>>(), "events": events, "streets": streets })
    });
    let data = ScriptData {
        kind: page.kind,
        title: page.title,
        figures: shown,
        localities: scenery::names(page.scenery, projection),
        meters_per_unit: (LonLat::DEGREE.0 / -projection.scale[1] * 1e4).round() / 1e4,
        streets: streets::list(page, projection),
        tolerance,
        views: views.collect(),
    };
    // A script element is not unescaped, and only a `<` could end it.
    PreEscaped(serde_json::to_string(&data).expect("it has no maps").replace('<', "\\u003c"))
}
