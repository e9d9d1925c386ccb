//! What a page shows.

use std::borrow::Cow;

use catchment_model::{
    Center, CostUnit, Highlights, Plan, PlanFigures, Pricing, Run, Scenery, Share, SiteChoice,
    StreetList, Streets, Totals, Unserved, Zones,
};
use catchment_units::{Amount, Cost, LonLat};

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
        }
    }

    pub fn chosen(name: &str, Source { run, figures, colors }: Source<'a>) -> Self {
        let view = Self::new(name, run, &run.chosen, &run.centers, &figures.chosen);
        Self {
            colors: colors.to_vec(),
            highlights: run.highlights.clone(),
            pricing: run.pricing.clone(),
            ..view
        }
    }
}

/// Those of a run's `notes` that a page for sharing may hold.
pub fn shared_notes(run: &Run, notes: &[String]) -> Vec<String> {
    let is_shared = |note: &&String| !run.is_personal || !run.notes_on_homes.contains(note);
    let mut shared: Vec<String> = notes.iter().filter(is_shared).cloned().collect();
    let withheld = notes.len() - shared.len();
    if withheld > 0 {
        shared.push(format!("Left out of this page, since they may name single homes: {withheld} more. They are in summary.json."));
    }
    shared
}

/// What the report of one run and the comparison of several have in common.
pub struct Page<'a> {
    pub title: &'a str,
    pub illustrative: Option<&'a str>,
    pub unit: &'a CostUnit,
    pub thresholds: &'a [Cost],
    /// At least one. The last is shown first.
    pub views: &'a [View<'a>],
    pub streets: &'a Streets,
    /// That of the last view.
    pub street_list: &'a StreetList,
    pub scenery: &'a Scenery,
    pub sketch: Option<&'a str>,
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
