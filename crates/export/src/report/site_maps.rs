//! What opens and closes on the report's map, and the map of what one more site would save.

use catchment_model::{Difference, SiteChoice, SiteStatus};
use catchment_units::Amount;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::sites::best_prospects;
use super::svg::{MapProjection, Polyline, path, thin, translation};
use super::view::View;

/// From the least gain to the greatest.
const SHADES: [&str; 5] = ["#feebe2", "#fbb4b9", "#f768a1", "#c51b8a", "#7a0177"];
const MOST_DOTS: usize = 5000;
const OUTLINE_VERTICES: usize = 15_000;

/// A mark for each site that opens, closes or is a runner-up.
pub fn marks(choice: &SiteChoice, projection: &MapProjection) -> Markup {
    let runners_up = choice
        .runners_up
        .iter()
        .map(|it| ("runner-up", "M0-7 7 0 0 7-7 0z", &choice.sites[it.instead]));
    let opened = choice
        .with_status(SiteStatus::Opened)
        .map(|it| ("opened", "M0-16 5-6 15-5 8 3 10 14 0 9-10 14-8 3-15-5-5-6z", it.1));
    let closed =
        choice.with_status(SiteStatus::Closed).map(|it| ("closed", "M-6-6 6 6M6-6-6 6", it.1));
    html! {
        @for (class, shape, site) in runners_up.chain(opened).chain(closed) {
            @if let Some(position) = site.center.position {
                g transform=(translation(projection, position)) { path class={ "site " (class) } d=(shape) {} }
            }
        }
    }
}

/// Those sites as names to write and to search for, like localities.
pub fn names(choice: &SiteChoice, projection: &MapProjection) -> Vec<Value> {
    let opened = choice.with_status(SiteStatus::Opened).map(|it| (it.1, "opens"));
    let closed = choice.with_status(SiteStatus::Closed).map(|it| (it.1, "closes"));
    let runners_up = choice
        .runners_up
        .iter()
        .map(|it| &choice.sites[it.instead])
        .filter(|it| it.status == SiteStatus::Unused);
    let names = opened.chain(closed).chain(runners_up.map(|site| (site, "runner-up"))).filter_map(
        |(site, kind)| {
            let [x, y] = projection.place(site.center.position?);
            Some(json!([site.center.label(), kind, x.round() as i64, y.round() as i64]))
        },
    );
    let mut names: Vec<Value> = names.collect();
    names.sort_by_cached_key(|name| (name[1] == "runner-up", name.to_string()));
    names.dedup();
    names
}

/// The whole figure, or nothing if one more site would help nowhere.
pub fn one_more(choice: &SiteChoice, view: &View<'_>, projection: &MapProjection) -> Markup {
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
                @for ((points, shade), class) in classes.iter().zip(SHADES).zip(0..) {
                    @if !points.is_empty() {
                        path.prospects stroke=(shade) stroke-width=(4 + 2 * class) d=(path(points.chunks(1), "h0")) {}
                    }
                }
                path.prospects stroke="#1e2630" stroke-width="3" d=(path(centers.chunks(1), "h0")) {}
                @for (prospect, rank) in best.iter().zip(1..) {
                    g.rank transform=(format!("{} scale({pixel:.1})", translation(projection, prospect.position))) {
                        circle r="10" {}
                        text y="4.5" { (rank) }
                    }
                }
            }
        }
        p.key { span { i.swatch.ramp {} "From little to the most" } span { i.dot.unserved {} "Center" } }
    }
}
