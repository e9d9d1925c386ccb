//! What opens and closes on the report's map, and the map of what one more site would save.

use catchment_model::{Center, Difference, Scenery, SiteChoice};
use catchment_units::Amount;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::events::Event;
use super::sites::best_prospects;
use super::svg::{MapProjection, Polyline, path, thin, translation};
use super::view::View;

/// From the least gain to the greatest.
const SHADES: [&str; 5] = ["#feebe2", "#fbb4b9", "#f768a1", "#c51b8a", "#7a0177"];
const MOST_DOTS: usize = 5000;
const OUTLINE_VERTICES: usize = 15_000;

const MOST_PLACE_NAMES: usize = 25;

impl Event {
    /// Its word, its CSS class and its shape.
    fn look(self) -> [&'static str; 3] {
        const STAR: &str = "M0-16 5-6 15-5 8 3 10 14 0 9-10 14-8 3-15-5-5-6z";
        match self {
            Self::Opens => ["opens", "opened", STAR],
            Self::Closes => ["closes", "closed", "M-6-6 6 6M6-6-6 6"],
            Self::WithFewer => {
                ["with fewer sites", "step", "M0-10 3-4 9-3 5 2 6 9 0 6-6 9-5 2-9-3-3-4z"]
            }
            Self::RunnerUp => ["runner-up", "runner-up", "M0-7 7 0 0 7-7 0z"],
        }
    }
}

pub fn marks(events: &[(Event, Center)], projection: &MapProjection) -> Markup {
    html! {
        @for (event, center) in events.iter().rev() {
            @let [_, class, shape] = event.look();
            @if let Some(position) = center.position {
                g transform=(translation(projection, position)) { path class={ "site " (class) } d=(shape) {} }
            }
        }
    }
}

/// Those places as names to write and to search for, like localities.
pub fn names(events: &[(Event, Center)], projection: &MapProjection) -> Vec<Value> {
    let name = |(event, center): &(Event, Center)| {
        let [x, y] = projection.place(center.position?);
        Some(json!([center.label(), event.look()[0], x.round() as i64, y.round() as i64]))
    };
    events.iter().filter_map(name).collect()
}

/// The largest localities that have room for their names, where a screen pixel is so many units.
fn place_names(scenery: &Scenery, projection: &MapProjection, pixel: f64) -> Markup {
    let mut placed: Vec<([f64; 2], &catchment_model::Locality)> = Vec::new();
    for locality in &scenery.localities {
        let at = projection.place(locality.position);
        let is_on_the_map = (0..2).all(|axis| (0.0..=projection.size[axis]).contains(&at[axis]));
        let is_clear = |other: &([f64; 2], _)| {
            (at[0] - other.0[0]).abs() > 100.0 * pixel || (at[1] - other.0[1]).abs() > 30.0 * pixel
        };
        if is_on_the_map && placed.len() < MOST_PLACE_NAMES && placed.iter().all(is_clear) {
            placed.push((at, locality));
        }
    }
    html! {
        @for (_, locality) in placed {
            text.place-name y="-12" transform=(format!("{} scale({pixel:.1})", translation(projection, locality.position))) { (locality.name) }
        }
    }
}

/// The whole figure, or nothing if one more site would help nowhere.
pub fn one_more(
    choice: &SiteChoice,
    view: &View<'_>,
    scenery: &Scenery,
    projection: &MapProjection,
) -> Markup {
    let best = best_prospects(choice);
    let Some(top) = best.first().map(|it| it.difference) else { return html! {} };
    let gain = |it: Difference| {
        if top.more_served > Amount::ZERO { it.more_served.to_f64() } else { it.saving.to_f64() }
    };
    let [width, height] = projection.size;
    let pixel = (width / 1000.0).max(height / 560.0).max(1.0);
    let mut outlines: Vec<Vec<Polyline>> =
        view.zones.iter().map(|zone| projection.outlines(&zone.area)).collect();
    thin(&mut outlines, pixel / 4.0, OUTLINE_VERTICES);
    let land = path(outlines.iter().flatten().map(Vec::as_slice), "");
    let mut prospects: Vec<_> = choice.prospects.iter().collect();
    prospects.sort_by_key(|it| it.difference);
    let mut classes: [Polyline; 5] = Default::default();
    for prospect in prospects.iter().rev().take(MOST_DOTS) {
        classes[((gain(prospect.difference) / gain(top) * 5.0) as usize).min(4)]
            .push(projection.place(prospect.position));
    }
    let centers: Polyline =
        view.centers.iter().filter_map(|center| Some(projection.place(center.position?))).collect();
    let margin = 16.0 * pixel;
    let view_box = format!(
        "{0:.0} {0:.0} {1:.0} {2:.0}",
        -margin,
        width + 2.0 * margin,
        height + 2.0 * margin
    );
    html! {
        div.frame {
            svg #one-more-map .map viewBox=(view_box) role="img" aria-label="Map of what one more site would save" {
                path.land d=(land) {}
                use href="#water" class="water" {}
                use href="#landmarks" {}
                @for ((points, shade), class) in classes.iter().zip(SHADES).zip(0..) {
                    @if !points.is_empty() {
                        path.prospects stroke=(shade) stroke-width=(4 + 2 * class) d=(path(points.chunks(1), "h0")) {}
                    }
                }
                path.prospects stroke="#1e2630" stroke-width="3" d=(path(centers.chunks(1), "h0")) {}
                (place_names(scenery, projection, pixel))
                @for (prospect, rank) in best.iter().zip(1..) {
                    g.rank transform=(format!("{} scale({pixel:.1})", translation(projection, prospect.position))) {
                        circle r="10" {}
                        text y="4.5" { (rank) }
                    }
                }
            }
        }
        p.key { span { i.swatch.ramp {} "From little to the most" } span { i.dot.unserved {} "⟨Center⟩" } }
    }
}
