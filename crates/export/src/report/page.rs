//! Puts the sections together.

use catchment_model::{EarlierKind, match_by_id};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::map::{self, ReportMap};
use super::view::{Page, PageKind, View, shared_notes};
use super::words::{is_empty, list, with_nouns};
use super::{borders, charts, decision, gains, measures, prose, sites, tables};
use crate::source::{OSM_COPYRIGHT, OSM_CREDIT, Source};

const STYLE: &str = include_str!("../../assets/report/style.css");
/// What a printed map needs.
pub const DRAWING_SCRIPT: &str = concat!(
    include_str!("../../assets/report/common.js"),
    include_str!("../../assets/report/labels.js"),
    include_str!("../../assets/report/answers.js"),
    include_str!("../../assets/report/print.js"),
);
const SCREEN_SCRIPT: &str = concat!(
    include_str!("../../assets/report/panel.js"),
    include_str!("../../assets/report/map.js"),
    include_str!("../../assets/report/addresses.js"),
    include_str!("../../assets/report/search.js"),
    include_str!("../../assets/report/start.js"),
);
const SEARCH_LIBRARY: &str = concat!(
    "/*! MiniSearch. ",
    include_str!("../../assets/vendor/minisearch.LICENSE"),
    "*/\n",
    include_str!("../../assets/vendor/minisearch.js"),
);
pub const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
const SKETCH: &str = "This is a sketch. The number of places at some or all ⟨centers⟩ is made up.";
const NEAREST: &str = "Nearest ⟨center⟩";
const CLOSED_COLOR: &str = "#b8b8b8";

/// The `policy` says what the page may load.
pub fn head(title: impl maud::Render, policy: &str) -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content=(policy);
            link rel="icon" href="data:,";
            title { (title) }
            style { (PreEscaped(STYLE)) }
        }
    }
}

/// What differs between the report of one run and the comparison of several.
#[derive(Default)]
pub struct Sections<'a> {
    pub finding: Markup,
    pub context: Markup,
    /// They follow the map.
    pub decision: Markup,
    /// What the map of one more site shows.
    pub one_more: Markup,
    /// Further rows for the plans side by side.
    pub rows: Vec<Markup>,
    /// They follow those.
    pub options: Markup,
    pub places: Markup,
    pub groups: Markup,
    pub borders: Markup,
    pub unserved: Markup,
    pub proof: Markup,
    pub command: &'a str,
}

/// A section of figures, or nothing if it has no `body`.
pub fn section(id: &str, heading: &str, body: Markup) -> Markup {
    html! { @if !is_empty(&body) { section id=(id) { h2.figures { (heading) } (body) } } }
}

impl Page<'_> {
    pub fn html(&self, own: Sections<'_>) -> String {
        let map = map::draw(self);
        let opening = html! {
            div #finding { (own.finding) }
            p {
                (own.context)
                @if !self.warnings.is_empty() { " " a.screen-only href="#warnings" { "Read the warnings." } }
            }
        };
        self.document(opening, self.sections(own, map.as_ref()), map.as_ref())
    }

    /// The whole page, with `opening` under its heading.
    pub fn document(&self, opening: Markup, main: Markup, map: Option<&ReportMap>) -> String {
        let title = self.title;
        let kind = match self.kind {
            PageKind::Run => "run",
            PageKind::Comparison => "comparison",
            PageKind::Public => "public",
        };
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                (head(title, POLICY))
                body.(kind).illustrative[self.illustrative.is_some()] {
                    header {
                        h1 { (title) }
                        @if self.is_sketch { p #sketch .notice { (SKETCH) } }
                        (opening)
                        @if let Some(label) = self.illustrative { p.notice { (label) } }
                    }
                    main { (main) }
                    footer {
                        "Made with catchment " (env!("CARGO_PKG_VERSION")) ". Map data "
                        a href=(OSM_COPYRIGHT) { (OSM_CREDIT) } ", under the Open Database License. "
                        (self.illustrative.unwrap_or_default())
                    }
                    div #pages {}
                    @if let Some(map) = map {
                        script type="application/json" #data { (map.data) }
                        script { (PreEscaped(SEARCH_LIBRARY)) }
                    }
                    script { (PreEscaped(DRAWING_SCRIPT)) (PreEscaped(SCREEN_SCRIPT)) }
                }
            }
        };
        with_nouns(&page.into_string(), self.nouns)
    }

    fn sections(&self, own: Sections<'_>, map: Option<&ReportMap>) -> Markup {
        let key = charts::key(self);
        let one_more = html! { (own.one_more) @if let Some(map) = map { (map.one_more) } };
        html! {
            @let plans = section("plans", "The plans side by side", tables::plans(self, own.rows));
            @if self.kind == PageKind::Comparison { (plans) }
            @if let Some(map) = map { (map_section(map, self.kind)) }
            (own.decision)
            (section("one-more", "What one more site would bring", one_more))
            @if self.kind == PageKind::Run { (plans) }
            (own.options)
            section.long {
                h2.figures { "⟨People⟩ and places" }
                p.key { (key) span { i.swatch.excess {} "Over capacity" } span { i.tick {} "Capacity" } }
                (charts::loads(self))
            }
            (section("places", "Where more places would help most", own.places))
            section {
                h2.figures { "How far ⟨people⟩ travel" }
                p.key { (key) }
                div.pair { (charts::trip_curve(self)) (tables::within(self)) }
            }
            (section("groups", "Who gains", own.groups))
            section.long { h2.figures { "⟨Centers⟩" } (tables::centers(self)) }
            (section("borders", "The zones in words", own.borders))
            (section("unserved", "Unserved ⟨people⟩", own.unserved))
            @for (id, heading, notes) in [
                ("warnings", "Warnings", self.warnings),
                ("assumptions", "Assumptions", self.assumptions),
            ] {
                @if !notes.is_empty() { section id=(id) { h2 { (heading) } (list(notes)) } }
            }
            section #proof { h2 { "Could other zones do better?" } (own.proof) }
            @if !own.command.is_empty() {
                section { details #analyst { summary { "For the analyst: how to repeat this" } pre #command { (own.command) } } }
            }
        }
    }
}

pub fn map_section(map: &ReportMap, kind: PageKind) -> Markup {
    const FIND: &str = "Find an address or a ⟨center⟩";
    let is_public = kind == PageKind::Public;
    html! {
        section #map-section aria-label="Map" {
            div.toolbar {
                div #switch role="group" aria-label="Plan shown on the map" { (map.switch) }
                div #finder .screen-only role="search" {
                    @if is_public { label for="search" { "Your address" } }
                    input #search type="search" placeholder=(if is_public { "Number, street and town" } else { FIND })
                        aria-label=[(!is_public).then_some(FIND)] autocomplete="off" spellcheck="false";
                    ul #matches aria-label="Matches" aria-live="polite" {}
                    p #search-state .aside role="status" {}
                }
            }
            div #stage {
                div #panel role="group" aria-labelledby="panel-name" aria-live="polite" tabindex="-1" hidden {
                    button type="button" #close .screen-only aria-label="Close" { "×" }
                    h2 #panel-name {}
                    p #panel-plan .aside.figures[!is_public] {}
                    dl #panel-figures {}
                    button type="button" #print-one .screen-only { "Print its map and streets" }
                }
                div {
                    div #frame .frame {
                        (map.svg)
                        div #zoom .screen-only {
                            button type="button" #zoom-in aria-label="Zoom in" { "+" }
                            button type="button" #zoom-out aria-label="Zoom out" { "−" }
                            button type="button" #zoom-all aria-label="Show all" { "All" }
                        }
                        div #scale .scale {}
                        a #map-credit .credit href=(OSM_COPYRIGHT) { (OSM_CREDIT) }
                    }
                }
            }
            div.printed-map {}
            p.key {
                @if is_public {
                    span { i.dot {} "⟨Center⟩" }
                } @else {
                    span { i.dot {} "⟨Center⟩, sized by its ⟨people⟩" }
                    span { i.dot.over {} "Over capacity" }
                }
                (map.key)
                span.screen-only {
                    @if is_public { "Tap the map for any spot. With a keyboard, use the arrows, + and −, and Enter." } @else { "Drag to move, and click a zone for its figures." }
                }
            }
        }
    }
}

pub fn of_run(source: Source<'_>) -> String {
    let Source { run, figures, colors } = source;
    let nearest = View::new(NEAREST, run, &run.nearest, &run.centers, &figures.nearest);
    let mut views = vec![View { colors: colors.to_vec(), ..nearest }];
    if let (Some(earlier), Some(was)) = (&run.earlier, &figures.earlier) {
        let name = match earlier.kind {
            EarlierKind::Current => "Today",
            _ => "Before",
        };
        let now = match_by_id(&earlier.centers, &run.centers).into_iter();
        let colors = now
            .map(|now| now.map_or(CLOSED_COLOR, |now| &colors[now.index()]).to_owned())
            .collect();
        views.push(View { colors, ..View::new(name, run, &earlier.plan, &earlier.centers, was) });
    }
    views.push(View::chosen(if run.sketch.is_some() { "Sketch" } else { "Proposed" }, source));
    let page = Page {
        kind: PageKind::Run,
        nouns: &run.nouns,
        title: &run.heading(),
        illustrative: run.illustrative.as_deref(),
        unit: &run.unit,
        thresholds: &figures.thresholds,
        views: &views,
        streets: &run.streets,
        street_list: &run.street_list,
        scenery: &run.scenery,
        is_sketch: run.sketch.is_some(),
        sites: run.sites.as_ref(),
        warnings: &shared_notes(run, &run.warnings),
        assumptions: &shared_notes(run, &run.assumptions),
    };

    let choice = run.sites.as_ref();
    let finding = match choice {
        Some(choice) => sites::finding(run, figures, choice),
        None => html! { (decision::lead(run, figures)) (prose::finding(run, figures)) },
    };
    // Those of a what-if are its plans before and after, which the page has already.
    let is_a_change = run.earlier.as_ref().is_some_and(|it| it.kind != EarlierKind::Current)
        && run.scenarios.len() <= 2;
    let scenarios = if choice.is_some() || is_a_change { &[] } else { &run.scenarios[..] };
    page.html(Sections {
        finding, rows: Vec::new(),
        context: prose::context(run, figures),
        decision: html! {
            (section("flows", "Who moves from today", tables::flows(run, figures)))
            @if let Some(choice) = choice {
                (section("sites", "What opens and closes", sites::choice(run, figures, choice)))
                (section("gains", "Who gains and who loses", gains::section(run)))
                (section("site-curve", "What each further site changes", sites::curve(run, choice)))
                (sites::runners_up(choice))
            }
        },
        one_more: choice.map(sites::one_more).unwrap_or_default(),
        options: html! {
            @let each = if run.demand.measure_kind == catchment_model::MeasureKind::Years { "Year by year" } else { "Each year group" };
            (section("measures", each, measures::loads(source)))
            (section("balance", "The social balance", measures::balances(&page, source)))
            (section("feeds", "Who feeds whom", measures::feeds(source)))
            (section("buses", "Buses", measures::buses(source)))
            (section("scenarios", "Scenarios", tables::scenarios(&run.unit, scenarios)))
            @if !run.trade_off.is_empty() {
                section #trade-off {
                    h2.figures { "What moving ⟨people⟩ buys" }
                    p.aside { "Each point is the best plan at one charge for moving a ⟨person⟩." }
                    div.pair { (charts::trade_off(run)) }
                    (tables::trade_off(run))
                }
            }
        },
        places: prose::places(run, figures),
        groups: tables::groups(&page, run),
        borders: borders::section(run),
        unserved: prose::unserved(run, &figures.chosen),
        proof: prose::proof(run, figures),
        command: &run.command,
    })
}
