//! What a page shows.

use std::borrow::Cow;

use catchment_model::{
    Center, CostUnit, Highlights, Plan, PlanFigures, Pricing, Run, Scenery, Share, SiteChoice,
    StreetList, Streets, Totals, Unserved, Zones,
};
use catchment_units::{Amount, Cost, LonLat};

use super::events::{self, Event};
use crate::source::Source;

pub const CURVE_STEPS: usize = 80;

/// One plan, as the page shows it.
#[derive(Clone, Debug)]
pub struct View<'a> {
    pub name: String,
    /// The subfolder that has its own report.
    pub folder: Option<String>,
    pub centers: Vec<Center>,
    pub colors: Vec<String>,
    pub figures: PlanFigures,
    pub zones: Cow<'a, Zones>,
    /// Trip lengths, each with the percentage of people who travel no further.
    pub curve: Vec<[f64; 2]>,
    /// The unserved homes that no highlight shows.
    pub unserved: Vec<LonLat>,
    pub highlights: Highlights,
    /// For each center, if this is the plan that was solved for.
    pub pricing: Vec<Pricing>,
    /// What opens and closes in it.
    pub events: Vec<(Event, Center)>,
    /// The zones that it changes, if it changes any.
    pub zones_before: Option<Cow<'a, Zones>>,
    /// Its streets, if a run has listed them.
    pub street_list: Option<Cow<'a, StreetList>>,
}

impl<'a> View<'a> {
    pub fn new(
        name: &str,
        run: &Run,
        plan: &'a Plan,
        centers: &[Center],
        figures: &PlanFigures,
    ) -> Self {
        let is_hatched = run.unserved_area.is_some() && std::ptr::eq(plan, &run.chosen);
        let is_dot = |reason| !run.is_personal && (!is_hatched || reason == Unserved::OffRoad);
        let unserved = plan
            .shares
            .iter()
            .filter(|share| share.amount > Amount::ZERO && share.center.is_err_and(is_dot));
        Self {
            name: name.to_owned(),
            folder: None,
            centers: centers.to_vec(),
            colors: Vec::new(),
            figures: figures.clone(),
            zones: Cow::Borrowed(plan.shared_zones()),
            curve: cumulative_trips(&plan.shares, &figures.totals),
            unserved: unserved
                .filter_map(|s| run.demand.positions.get(s.demand.index()).copied())
                .collect(),
            highlights: Highlights::default(),
            pricing: Vec::new(),
            events: Vec::new(),
            zones_before: None,
            street_list: None,
        }
    }

    pub fn chosen(name: &str, Source { run, figures, colors }: Source<'a>) -> Self {
        let view = Self::new(name, run, &run.chosen, &run.centers, &figures.chosen);
        Self {
            colors: colors.to_vec(),
            highlights: run.highlights.clone(),
            pricing: if run.measure_prices.is_empty() { run.pricing.clone() } else { Vec::new() },
            events: run.sites.as_ref().map_or_else(|| events::events(run), events::of_choice),
            zones_before: run
                .earlier
                .as_ref()
                .map(|earlier| Cow::Borrowed(earlier.plan.shared_zones())),
            street_list: Some(Cow::Borrowed(&run.street_list)),
            ..view
        }
    }

    /// The same view, which no longer needs its run.
    pub fn into_owned(self) -> View<'static> {
        View {
            zones: Cow::Owned(self.zones.into_owned()),
            zones_before: self.zones_before.map(|zones| Cow::Owned(zones.into_owned())),
            street_list: self.street_list.map(|list| Cow::Owned(list.into_owned())),
            name: self.name,
            folder: self.folder,
            centers: self.centers,
            colors: self.colors,
            figures: self.figures,
            curve: self.curve,
            unserved: self.unserved,
            highlights: self.highlights,
            pricing: self.pricing,
            events: self.events,
        }
    }
}

/// Those of a run's `notes` that a page for sharing may hold.
pub fn shared_notes(run: &Run, notes: &[String]) -> Vec<String> {
    let is_shared = |note: &&String| !run.is_personal || !run.notes_on_homes.contains(note);
    let notes: Vec<&String> =
        notes.iter().filter(|&note| Some(note) != run.sketch.as_ref()).collect();
    let mut shared: Vec<String> =
        notes.iter().copied().filter(is_shared).map(|note| without_flags(note)).collect();
    let withheld = notes.len() - shared.len();
    if withheld > 0 {
        shared.push(format!("Left out of this page, since they may name single homes: {withheld} more. They are in summary.json."));
    }
    shared
}

/// A `note` for readers who type no commands. Its remedies go, and any other flag becomes words.
fn without_flags(note: &str) -> String {
    let has_flag = |text: &str| text.starts_with("--") || text.contains(" --");
    let mut sentences = note.split_inclusive(". ");
    let first =
        sentences.next().unwrap_or_default().split(' ').map(|word| match word.strip_prefix("--") {
            Some(flag) => flag.replace('-', " "),
            None => word.to_owned(),
        });
    let first = first.collect::<Vec<_>>().join(" ");
    (first + &sentences.filter(|it| !has_flag(it)).collect::<String>()).trim_end().to_owned()
}

/// Who a page is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PageKind {
    Run,
    Comparison,
    /// It has no figures at all.
    Public,
}

/// What the report of one run and the comparison of several have in common.
pub struct Page<'a> {
    pub kind: PageKind,
    pub nouns: &'a catchment_model::Nouns,
    pub title: &'a str,
    pub illustrative: Option<&'a str>,
    pub unit: &'a CostUnit,
    pub thresholds: &'a [Cost],
    /// At least one. The last is shown first.
    pub views: &'a [View<'a>],
    pub streets: &'a Streets,
    /// The one that `streets` are named by.
    pub street_list: &'a StreetList,
    pub scenery: &'a Scenery,
    pub is_sketch: bool,
    /// That of the last view.
    pub sites: Option<&'a SiteChoice>,
    pub warnings: &'a [String],
    pub assumptions: &'a [String],
}

/// Trip lengths, each with the percentage of all people who travel no further. It stops short of
/// the few longest trips, which would squeeze the rest into a corner.
fn cumulative_trips(shares: &[Share], totals: &Totals) -> Vec<[f64; 2]> {
    let reach = totals.max_cost.milli().min(2 * totals.p90_cost.milli());
    let step = (reach.max(1) as u64).div_ceil(CURVE_STEPS as u64);
    let (mut people, mut everyone) = ([Amount::ZERO; CURVE_STEPS + 1], Amount::ZERO);
    for share in shares {
        everyone += share.amount;
        if let (Ok(_), Some(bin)) =
            (share.center, people.get_mut((share.cost.milli() as u64).div_ceil(step) as usize))
        {
            *bin += share.amount;
        }
    }
    let points = (0..).zip(people).scan(Amount::ZERO, |so_far, (place, people)| {
        *so_far += people;
        Some([
            (place * step) as f64 / 1000.0,
            100.0 * so_far.to_f64() / everyone.to_f64().max(0.001),
        ])
    });
    // A curve that is complete stays level, however far the others go.
    let mut points: Vec<_> = points.collect();
    points.extend(
        (reach == totals.max_cost.milli()).then(|| [f64::INFINITY, points[CURVE_STEPS][1]]),
    );
    points
}
