//! The pages on which anyone can look up an address. They hold zones and streets, and no people.

use catchment_model::{Figures, Highlights, Run};
use maud::{DOCTYPE, Markup, html};

use super::page::{DRAWING_SCRIPT, head, map_section};
use super::view::{Page, PageKind, View};
use super::words::with_nouns;
use super::{Comparison, map};

const SHEET_SCRIPT: &str = include_str!("../../assets/report/sheet.js");
const SHEET_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'self' file:; img-src data:";

/// The plans of one place, such as the options of a review or the levels of school, for the public.
#[derive(Clone, Debug, Default)]
pub struct Publication(Comparison);

impl Publication {
    /// A publication of no plans yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self(Comparison::new(title))
    }

    /// Adds the zones and the streets of a run, which need not be kept. They must show no single home.
    pub fn add(&mut self, name: &str, run: &Run, figures: &Figures) {
        self.0.add(name, "", run, figures);
        if let Some(view) = self.0.views.last_mut() {
            view.highlights = Highlights::default();
            view.unserved.clear();
            view.events.clear();
        }
    }

    /// `None` if there are no plans.
    pub(crate) fn views(&self) -> Option<Vec<View<'static>>> {
        self.0.colored_views()
    }

    /// The name and the text of each page and script.
    pub(crate) fn pages(&self, views: &[View<'_>]) -> Vec<(String, String)> {
        let page = Page { illustrative: None, ..self.0.page(PageKind::Public, views) };
        let Some(map) = map::draw(&page) else { return Vec::new() };
        let opening = html! { p { "Type your address, or tap the map, to see which ⟨center⟩’s zone you live in." } };
        let main = html! {
            (map_section(&map, PageKind::Public))
            noscript { p { "The search needs JavaScript. The list of streets below does not." } }
            @for (place, view) in views.iter().enumerate() {
                section {
                    h2 { "A map of each zone to print" @if views.len() > 1 { ": " (view.name) } }
                    ul.sheets { @for center in zoned(view) { li { a href=(sheet_name(view, place, center)) { (view.centers[center].label()) } } } }
                }
            }
            section {
                h2 { "Downloads" }
                p { a href="streets.csv" { "The list of streets" } " opens in a spreadsheet, and " a href="zones.geojson" { "the zones" } " in a GIS." }
            }
        };
        let drawing = serde_json::Value::from(map.svg.0.as_str());
        let script = format!(
            "const DRAWING = {drawing};\nconst DATA = {};\n{DRAWING_SCRIPT}{SHEET_SCRIPT}",
            map.data.0
        );
        let mut pages = vec![
            ("index.html".to_owned(), page.document(opening, main, Some(&map))),
            ("maps/sheet.js".to_owned(), with_nouns(&script, page.nouns)),
        ];
        for (place, view) in views.iter().enumerate() {
            let sheets = zoned(view)
                .into_iter()
                .map(|it| (sheet_name(view, place, it), sheet(view, place, it).into_string()));
            pages.extend(sheets);
        }
        pages
    }
}

/// The centers that have a zone, by name.
fn zoned(view: &View<'_>) -> Vec<usize> {
    let mut centers: Vec<usize> = view.zones.iter().map(|zone| zone.center.index()).collect();
    centers.sort_by_key(|&center| view.centers[center].label());
    centers
}

/// The numbers keep names apart that have no plain letters.
fn sheet_name(view: &View<'_>, place: usize, center: usize) -> String {
    let name = view.centers[center].label().to_lowercase();
    let words = name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let slug: String = words.flat_map(|word| ["-", word]).flat_map(str::chars).take(50).collect();
    format!("maps/{}-{}{slug}.html", place + 1, center + 1)
}

fn sheet(view: &View<'_>, place: usize, center: usize) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            (head(view.centers[center].label(), SHEET_POLICY))
            body.sheet {
                nav.screen-only { a href="../index.html" { "Look up an address" } " · " button type="button" #print { "Print" } }
                main #pages data-view=(place) data-center=(center) { h1 { (view.centers[center].label()) } p { "This map needs JavaScript." } }
                div hidden { div #drawing {} span #map-credit { (crate::source::OSM_CREDIT) } }
                script src="sheet.js" {}
            }
        }
    }
}
