//! A report that sets several runs side by side.

use std::borrow::Cow;
use std::sync::Arc;

use catchment_model::{CostUnit, Figures, Run, Scenery, StreetList, Streets};
use catchment_units::Cost;
use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::page::{Sections, section};
use super::view::{Page, View, shared_notes};
use super::words::list;
use super::{prose, sites, tables};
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
    views: Vec<View<'static>>,
    unit: CostUnit,
    thresholds: Vec<Cost>,
    illustrative: Option<String>,
    streets: Streets,
    street_list: StreetList,
    scenery: Arc<Scenery>,
    sketch: Option<String>,
    /// A choice of sites with a report of its own.
    sites: Markup,
    warnings: Vec<Vec<String>>,
    assumptions: Vec<Vec<String>>,
    proofs: Vec<Markup>,
}

impl Comparison {
    /// A comparison of no runs yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Adds a run whose own report is in the subfolder `folder`. The run need not be kept. The
    /// first is the one that the others are measured against, and the map opens on the last.
    pub fn add(&mut self, name: &str, folder: &str, run: &Run, figures: &Figures) {
        if self.views.is_empty() {
            self.unit = run.unit.clone();
            self.scenery = run.scenery.clone();
            self.thresholds.clone_from(&figures.thresholds);
        }
        self.streets.clone_from(&run.streets);
        self.street_list.clone_from(&run.street_list);
        self.sketch.clone_from(&run.sketch);
        self.illustrative = self.illustrative.take().or_else(|| run.illustrative.clone());
        let view = View::chosen(name, Source { run, figures, colors: &[] });
        let zones = Cow::Owned(run.chosen.shared_zones().clone());
        self.views.push(View { zones, folder: Some(folder.to_owned()), ..view });
        self.warnings.push(shared_notes(run, &run.warnings));
        self.assumptions.push(shared_notes(run, &run.assumptions));
        self.proofs.push(html! { b { (name) } ": " (prose::verdict(run, figures)) });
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

    /// `None` if there are no runs.
    pub(crate) fn html(&self) -> Option<String> {
        let views = self.colored_views()?;
        let page = Page {
            title: &self.title,
            illustrative: self.illustrative.as_deref(),
            unit: &self.unit,
            thresholds: &self.thresholds,
            views: &views,
            streets: &self.streets,
            street_list: &self.street_list,
            scenery: &self.scenery,
            sketch: self.sketch.as_deref(),
            sites: None,
            warnings: &self.merged(&self.warnings),
            assumptions: &self.merged(&self.assumptions),
        };
        Some(page.html(Sections {
            finding: prose::comparison(&page),
            context: html! { "Each heading in the table below opens that plan’s own report." },
            options: section("sites", "Where to build", self.sites.clone()),
            proof: list(&self.proofs),
            command: &self.command,
            ..Sections::default()
        }))
    }

    /// The views, with one color per center id throughout.
    fn colored_views(&self) -> Option<Vec<View<'static>>> {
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

    /// What all runs say, once, and the rest under the name of its run.
    fn merged(&self, lists: &[Vec<String>]) -> Vec<String> {
        let shared = |text: &&String| lists.iter().all(|list| list.contains(text));
        let own = self.views.iter().zip(lists).flat_map(|(view, list)| {
            list.iter().filter(|text| !shared(text)).map(|text| format!("{}: {text}", view.name))
        });
        lists.iter().take(1).flatten().filter(shared).cloned().chain(own).collect()
    }
}
