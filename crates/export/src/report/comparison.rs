//! A report that sets several runs side by side.

use std::sync::Arc;

use catchment_model::{
    CenterFigures, CostUnit, Figures, MeasureKind, Nouns, Run, Scenery, StreetList, Streets,
};
use catchment_units::{Amount, Cost};
use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::page::{Sections, section};
use super::view::{Page, PageKind, View, shared_notes};
use super::words::{InUnit, NO_FIGURE, count, list, share};
use super::{decision, prose, sites, tables};
use crate::colors::colors_beside;
use crate::source::Source;

/// Runs over one place and in one unit, for a report of their own.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// The heading.
    pub title: String,
    /// The command that repeats all the runs, if there is one.
    pub command: String,
    /// Sentences on what makes the runs hard to compare.
    pub caveats: Vec<String>,
    pub(super) views: Vec<View<'static>>,
    details: Vec<PlanDetails>,
    unit: CostUnit,
    nouns: Nouns,
    thresholds: Vec<Cost>,
    illustrative: Option<String>,
    streets: Streets,
    street_list: StreetList,
    scenery: Arc<Scenery>,
    is_sketch: bool,
    /// A choice of sites with a report of its own.
    sites: Markup,
    /// Links to the papers of a review.
    review: Markup,
}

/// What the page says about one plan, besides its view.
#[derive(Clone, Debug, Default)]
struct PlanDetails {
    lead: Markup,
    /// The headings and cells of the rows that only some plans have.
    rows: Vec<(String, String)>,
    /// `None` for today's plan, which is no run.
    notes: Option<[Vec<String>; 2]>,
    proof: Option<Markup>,
}

/// The rows on the years, grades and groups of `run`, for one of its plans.
fn further_rows(run: &Run, view: &View<'_>) -> Vec<(String, String)> {
    let mut rows = vec![("⟨People⟩ in all".to_owned(), count(view.figures.totals.demand_total))];
    rows.extend(
        (!run.travel.is_empty()).then(|| ("Trips are measured".to_owned(), run.travel.clone())),
    );
    for (place, (measure, loads)) in
        run.demand.measures.iter().zip(&view.figures.measures).enumerate()
    {
        let over = loads
            .iter()
            .zip(&view.centers)
            .map(|(&load, it)| (load - it.capacity_in(place)).max(Amount::ZERO));
        let kind =
            if run.demand.measure_kind == MeasureKind::Years { "in" } else { "in the group" };
        rows.push((format!("Over capacity {kind} {}", measure.name), count(over.sum())));
    }
    for (group, figures) in run.demand.groups.iter().zip(&view.figures.groups) {
        let counts = view
            .figures
            .centers
            .iter()
            .enumerate()
            .map(|(it, all)| (figures.members(it), all.load));
        let shown = counts.filter(|&(members, all)| {
            all > Amount::ZERO && run.may_show(members) && run.may_show(all - members)
        });
        let mut shown: Vec<_> = shown.collect();
        shown.sort_by(|one, other| {
            (one.0.to_f64() / one.1.to_f64()).total_cmp(&(other.0.to_f64() / other.1.to_f64()))
        });
        let Some((index, (least, most))) =
            figures.dissimilarity.zip(shown.first().zip(shown.last()))
        else {
            continue;
        };
        rows.push((
            format!("{}: share at a ⟨center⟩", group.name),
            format!("{} to {}", share(least.0, least.1), share(most.0, most.1)),
        ));
        rows.push((format!("{}: dissimilarity index", group.name), format!("{index:.2}")));
    }
    rows
}

impl Comparison {
    /// A comparison of no runs yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Adds a run whose own report is in the subfolder `folder`, unless that is empty. The run need
    /// not be kept. The first plan is the one that the others are measured against.
    pub fn add(&mut self, name: &str, folder: &str, run: &Run, figures: &Figures) {
        if self.details.iter().all(|details| details.notes.is_none()) {
            self.unit = run.unit.clone();
            self.nouns = run.nouns.clone();
            self.scenery = run.scenery.clone();
            self.thresholds.clone_from(&figures.thresholds);
        }
        self.streets.clone_from(&run.streets);
        self.street_list.clone_from(&run.street_list);
        self.is_sketch |= run.sketch.is_some();
        self.illustrative = self.illustrative.take().or_else(|| run.illustrative.clone());
        let mut view = View::chosen(name, Source { run, figures, colors: &[] }).into_owned();
        view.folder = (!folder.is_empty()).then(|| folder.to_owned());
        view.zones_before = None;
        view.events.retain(|event| event.0 <= super::Event::Closes);
        self.details.push(PlanDetails {
            lead: run.sites.as_ref().map_or_else(|| decision::lead(run, figures), sites::decision),
            rows: further_rows(run, &view),
            notes: Some([&run.warnings, &run.assumptions].map(|notes| shared_notes(run, notes))),
            proof: Some(html! { b { (name) } ": " (prose::verdict(run, figures)) }),
        });
        self.views.push(view);
    }

    /// Adds the earlier plan of `run` as that of today, if it has one.
    pub fn add_today(&mut self, run: &Run, figures: &Figures) {
        let Some((earlier, figures)) = run.earlier.as_ref().zip(figures.earlier.as_ref()) else {
            return;
        };
        let view = View::new("Today", run, &earlier.plan, &earlier.centers, figures).into_owned();
        self.details.push(PlanDetails { rows: further_rows(run, &view), ..PlanDetails::default() });
        self.views.push(view);
    }

    /// Says what `run`, whose report is in the subfolder `folder`, opens and closes.
    pub fn add_sites(&mut self, folder: &str, run: &Run) {
        let Some(choice) = &run.sites else { return };
        self.sites = html! {
            p { (choice.question) " " (sites::decision(choice)) " " (choice.proof.join(" ")) }
            (sites::curve(run, choice))
            p { a href=(tables::report_in(folder)) { "See the sites, who gains, and the runners-up." } }
        };
    }

    /// Links to the runs `today` and `closure` in the subfolder `folder`, and to their papers.
    pub fn add_review(&mut self, folder: &str) {
        let report = |name| tables::report_in(&format!("{folder}/{name}"));
        self.review = html! {
            p { "For one town, these show the way from a plan to its adoption." }
            ul {
                li { a href=(report("today")) { "Zones of street blocks" } ", with their borders in words" }
                li { a href=(report("closure")) { "A closure" } ", and who goes where" }
                li { a href=(report("board")) { "The closure beside today" } ", for the board" }
                li { a href={ "./" (folder) "/website/index.html" } { "The published page" } ", where parents look up an address" }
            }
        };
    }

    /// A page of `views`, with no notes.
    pub(super) fn page<'a>(&'a self, kind: PageKind, views: &'a [View<'a>]) -> Page<'a> {
        Page {
            kind,
            nouns: &self.nouns,
            title: &self.title,
            illustrative: self.illustrative.as_deref(),
            unit: &self.unit,
            thresholds: &self.thresholds,
            views,
            streets: &self.streets,
            street_list: &self.street_list,
            scenery: &self.scenery,
            is_sketch: self.is_sketch,
            sites: None,
            warnings: &[],
            assumptions: &[],
        }
    }

    /// `None` if there are no runs.
    pub(crate) fn html(&self) -> Option<String> {
        let views = self.colored_views()?;
        let [warnings, assumptions] = [0, 1].map(|kind| self.merged(kind));
        let page = Page {
            warnings: &warnings,
            assumptions: &assumptions,
            ..self.page(PageKind::Comparison, &views)
        };
        let has_links = views.iter().any(|view| view.folder.is_some());
        Some(page.html(Sections {
            finding: prose::comparison(&page),
            context: html! {
                @for caveat in &self.caveats { b { (caveat) } " " }
                @if has_links { "Each heading in the table below opens that plan’s own report." }
            },
            rows: self.rows(),
            options: html! {
                @for (place, view) in views.iter().enumerate() { (self.option(place, view)) }
                (section("sites", "Where to build", self.sites.clone()))
                (section("review", "A review", self.review.clone()))
            },
            proof: list(self.details.iter().filter_map(|details| details.proof.as_ref())),
            command: &self.command,
            ..Sections::default()
        }))
    }

    /// Those that any plan has.
    fn rows(&self) -> Vec<Markup> {
        let mut headings: Vec<&String> = Vec::new();
        for (heading, _) in self.details.iter().flat_map(|details| &details.rows) {
            headings.extend((!headings.contains(&heading)).then_some(heading));
        }
        let row = |heading: &String| {
            let cells = self.details.iter().map(|it| it.rows.iter().find(|row| row.0 == *heading));
            tables::row(heading, cells.map(|cell| cell.map_or(NO_FIGURE, |cell| &cell.1)))
        };
        headings.into_iter().map(row).collect()
    }

    /// One plan. In print it has a page of its own, with its map and its centers.
    fn option(&self, place: usize, view: &View<'_>) -> Markup {
        const MOST_ROWS: usize = 56;
        let details = &self.details[place];
        let mut centers: Vec<(_, &CenterFigures)> =
            view.centers.iter().zip(&view.figures.centers).collect();
        centers.sort_by_key(|(center, figures)| center.capacity - figures.load);
        centers.truncate(MOST_ROWS);
        centers.sort_by_key(|(center, _)| center.label());
        let half = |own: &[(&catchment_model::Center, &CenterFigures)]| {
            let rows = own.iter().map(|(center, figures)| {
                let trip =
                    figures.trips.map_or(NO_FIGURE.to_owned(), |trips| self.unit.trip(trips.mean));
                let name = center.label();
                tables::row(
                    name,
                    [
                        format!("{}\u{a0}/\u{a0}{}", count(figures.load), count(center.capacity)),
                        trip,
                    ],
                )
            });
            tables::table(["⟨Center⟩", "Taken", "Mean trip"], rows)
        };
        html! {
            section.option.for-print[super::words::is_empty(&details.lead)] {
                h2.figures { (view.name) }
                p { (details.lead) }
                div.printed-map data-view=(place) {}
                div.for-print {
                    @if centers.len() < view.centers.len() { p.aside { "These are the ⟨centers⟩ with the least room." } }
                    div.columns { @for own in centers.chunks(centers.len().div_ceil(2).max(1)) { (half(own)) } }
                }
            }
        }
    }

    /// The views, with one color per center id throughout.
    pub(super) fn colored_views(&self) -> Option<Vec<View<'static>>> {
        let last = self.views.last()?;
        let mut numbers = FxHashMap::default();
        for (place, center) in last.centers.iter().enumerate() {
            numbers.insert(&center.id, place);
        }
        let mut count = last.centers.len();
        for center in self.views.iter().flat_map(|view| &view.centers) {
            count += usize::from(*numbers.entry(&center.id).or_insert(count) == count);
        }
        let numbered =
            |view: &View| view.centers.iter().map(|center| numbers[&center.id]).collect();
        let plans = self.views.iter().map(|view| (&*view.zones, numbered(view)));
        let colors = colors_beside(&last.zones, count, plans);
        let colored = self.views.iter().map(|view| View {
            colors: view.centers.iter().map(|center| colors[numbers[&center.id]].clone()).collect(),
            ..view.clone()
        });
        Some(colored.collect())
    }

    /// Of one `kind` of note, what all runs say, once, and the rest under the name of its run.
    fn merged(&self, kind: usize) -> Vec<String> {
        let plans = self.views.iter().zip(&self.details);
        let lists: Vec<_> =
            plans.filter_map(|(view, it)| Some((&view.name, &it.notes.as_ref()?[kind]))).collect();
        let shared = |text: &&String| lists.iter().all(|list| list.1.contains(text));
        let own = lists.iter().flat_map(|(name, list)| {
            list.iter().filter(|text| !shared(text)).map(move |text| format!("{name}: {text}"))
        });
        lists.iter().take(1).flat_map(|list| list.1).filter(shared).cloned().chain(own).collect()
    }
}
