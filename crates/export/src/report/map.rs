//! The map of the report, as SVG with a bounded number of vertices.

use catchment_model::{Highlights, SiteStatus, Zone};
use catchment_units::{Amount, LonLat};
use geo::MultiPolygon;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::svg::{Line, Projection, path, thin};
use super::tables::{CENTER_FIGURES, MOST_CENTERS, center_figures};
use super::view::{Page, View};
use super::{scenery, site_maps, streets};
use crate::template::escape;

/// Vertices of all zones in all views. Each takes about six bytes.
const ZONE_VERTICES: usize = 350_000;
/// So few dots are drawn larger, or they would be overlooked.
const FEW_DOTS: usize = 300;
const MOST_DOTS: usize = 20_000;
/// The script keeps it at one size on the screen.
const HATCH: &str = "<pattern id=\"hatch\" width=\"6\" height=\"6\" patternUnits=\"userSpaceOnUse\" \
patternTransform=\"rotate(45) scale(40)\"><rect width=\"6\" height=\"6\" fill=\"#fff\"/>\
<rect width=\"1\" height=\"6\" fill=\"#5a626e\"/></pattern>";

/// The parts of the page. All are empty if there is nothing to draw.
#[derive(Default)]
pub struct Map {
    pub switch: String,
    pub svg: String,
    pub key: String,
    /// The map of what one more site would save.
    pub one_more: String,
    /// JSON for the script, with no `<` that could end its element.
    pub data: String,
}

/// One dot per place, on a grid that is as coarse as their number requires.
fn dots(class: &str, positions: &[LonLat], projection: &Projection) -> String {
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
    let points: Line =
        cells.into_iter().map(|cell| cell.map(|coordinate| coordinate as f64)).collect();
    if points.is_empty() {
        String::new()
    } else {
        let few = if positions.len() <= FEW_DOTS { " few" } else { "" };
        format!("<path class=\"{class}{few}\" d=\"{}\"/>", path(points.chunks(1), "h0"))
    }
}

fn markers(view: &View<'_>, largest: Amount, projection: &Projection) -> String {
    let crowding = (60.0 / view.centers.len() as f64).sqrt().clamp(0.3, 1.0);
    let centers = view.centers.iter().zip(&view.figures.centers).enumerate();
    let markers = centers.filter_map(|(index, (center, figures))| {
        let [x, y] = projection.place(center.position?);
        let radius = crowding * (9.0 * (figures.load.to_f64() / largest.to_f64()).sqrt()).max(3.5);
        let class = if figures.is_overfull() { " class=\"over\"" } else { "" };
        Some(format!(
            "<g data-center=\"{index}\" transform=\"translate({x:.0} {y:.0})\">\
             <circle r=\"{radius:.1}\"{class}/></g>"
        ))
    });
    markers.collect()
}

/// Each highlight with its CSS class.
fn highlighted<'a>(view: &'a View<'_>) -> [(&'static str, &'a MultiPolygon); 4] {
    let Highlights { moved, winners, losers, unserved } = &view.highlights;
    [("moved", moved), ("winners", winners), ("losers", losers), ("hatched", unserved)]
}

pub fn draw(page: &Page<'_>) -> Map {
    let crowded = page.views.iter().any(|view| view.centers.len() > MOST_CENTERS);
    let views = if crowded { &page.views[page.views.len() - 1..] } else { page.views };
    let Some(projection) = Projection::around(views) else { return Map::default() };
    let zones: Vec<&Zone> = views.iter().flat_map(|view| view.zones.iter()).collect();
    let mut shapes: Vec<Vec<Line>> =
        zones.par_iter().map(|zone| projection.outlines(&zone.area)).collect();
    let tolerance = thin(&mut shapes, 0.5, ZONE_VERTICES);
    let loads = views.iter().flat_map(|view| &view.figures.centers).map(|center| center.load);
    let largest = loads.fold(Amount::ONE, Amount::max);

    let (mut switch, mut below, mut above) = (String::new(), String::new(), String::new());
    let mut shapes = shapes.iter();
    for (place, view) in views.iter().enumerate() {
        let is_shown = place + 1 == views.len();
        let group = format!(
            "<g data-view=\"{place}\" class=\"view{}\">",
            if is_shown { " shown" } else { "" }
        );
        switch += &format!(
            "<button type=\"button\" data-view=\"{place}\" aria-pressed=\"{is_shown}\">{}</button>",
            escape(&view.name)
        );
        below += &group;
        for (zone, rings) in view.zones.iter().zip(&mut shapes) {
            let (index, data) = (zone.center.index(), path(rings.iter().map(Vec::as_slice), ""));
            below += &format!(
                "<path data-center=\"{index}\" fill=\"{}\" d=\"{data}\"/>",
                view.colors[index]
            );
        }
        for (class, area) in highlighted(view).into_iter().filter(|it| !it.1.0.is_empty()) {
            let mut outlines = [projection.outlines(area)];
            thin(&mut outlines, 0.5, ZONE_VERTICES / 10);
            let data = path(outlines[0].iter().map(Vec::as_slice), "");
            below += &format!("<path class=\"{class}\" d=\"{data}\"/>");
        }
        below += "</g>";
        let unserved = dots("unserved", &view.unserved, &projection);
        let sites = page
            .sites
            .filter(|_| is_shown)
            .map(|choice| site_maps::marks(choice, &projection))
            .unwrap_or_default();
        above += &format!("{group}{unserved}{sites}{}</g>", markers(view, largest, &projection));
    }
    let (streets, water) = rayon::join(
        || streets::paths(page, &projection),
        || scenery::water(page.scenery, &projection),
    );
    let landmarks = scenery::landmarks(page.scenery, &projection);
    let [width, height] = projection.size;
    let svg = format!(
        "<svg id=\"map\" class=\"map\" viewBox=\"0 0 {width:.0} {height:.0}\" style=\"--pixel:{:.0}\" \
tabindex=\"0\" role=\"img\" aria-label=\"Map of the zones\">{HATCH}\
<g id=\"zones\" class=\"zones\">{below}</g><g id=\"water\" class=\"water\">{water}</g>\
<g id=\"streets\" class=\"streets\">{streets}</g><g class=\"landmarks\">{landmarks}</g>\
<path id=\"selected\" class=\"selected\"/><path id=\"found\"/>\
<g id=\"markers\" class=\"markers\">{above}</g><g id=\"labels\" class=\"labels\"></g></svg>",
        (width / 1000.0).max(height / 600.0).max(1.0),
    );
    let has = |status| page.sites.is_some_and(|choice| choice.with_status(status).next().is_some());
    let shows = |class: &str| {
        views.iter().flat_map(highlighted).any(|(own, area)| own == class && !area.0.is_empty())
    };
    let entries = [
        (has(SiteStatus::Opened), "<span><b class=\"opened\">★</b> Opens</span>"),
        (has(SiteStatus::Closed), "<span><b class=\"closed\">✕</b> Closes</span>"),
        (
            page.sites.is_some_and(|choice| !choice.runners_up.is_empty()),
            "<span><b>◇</b> Runner-up</span>",
        ),
        (shows("winners"), "<span><i class=\"swatch winners\"></i>Gains</span>"),
        (shows("losers"), "<span><i class=\"swatch losers\"></i>Loses</span>"),
        (shows("moved"), "<span><i class=\"swatch moved\"></i>Moved from today</span>"),
        (shows("hatched"), "<span><i class=\"swatch hatched\"></i>Unserved area</span>"),
        (
            views.iter().any(|view| !view.unserved.is_empty()),
            "<span><i class=\"dot unserved\"></i>Unserved home</span>",
        ),
        (!water.is_empty(), "<span><i class=\"swatch water\"></i>Water</span>"),
        (
            streets::are_thinned(page),
            "<span>Streets are thinned or left out to keep this file small.</span>",
        ),
    ];
    let key = entries.into_iter().filter_map(|(applies, entry)| applies.then_some(entry)).collect();
    let one_more = page
        .sites
        .zip(views.last())
        .map(|(choice, view)| site_maps::one_more(choice, view, &projection));
    Map {
        switch,
        svg,
        key,
        one_more: one_more.unwrap_or_default(),
        data: data(page, views, &projection, tolerance),
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ScriptData<'a> {
    figures: &'a [[&'a str; 2]],
    localities: Vec<Value>,
    meters_per_unit: f64,
    streets: Vec<streets::Listed<'a>>,
    tolerance: f64,
    views: Vec<Value>,
}

fn data(page: &Page<'_>, views: &[View<'_>], projection: &Projection, tolerance: f64) -> String {
    let views = views.iter().map(|view| {
        let centers = view.centers.iter().enumerate().map(|(index, center)| {
            let figures =
                center_figures(page.unit, view, index).map(|figure| figure.map(|figure| figure.1));
            json!([center.id, center.label(), figures])
        });
        json!({ "name": view.name, "centers": centers.collect::<Vec<_>>() })
    });
    let sites = page.sites.map(|choice| site_maps::names(choice, projection));
    let data = ScriptData {
        figures: &CENTER_FIGURES,
        localities: [sites.unwrap_or_default(), scenery::names(page.scenery, projection)].concat(),
        meters_per_unit: (LonLat::DEGREE.0 / -projection.scale[1] * 1e4).round() / 1e4,
        streets: streets::list(page),
        tolerance,
        views: views.collect(),
    };
    serde_json::to_string(&data).expect("it has no maps").replace('<', "\\u003c")
}
