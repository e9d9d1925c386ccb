//! A question about where to build and what to close.

use std::ops::{Not, RangeInclusive};

use catchment_model::{Kind, Notice, notice};
use catchment_units::{Amount, Cost, Meters};
use serde::{Deserialize, Serialize};

use super::InputFile;
use super::options::SiteCount;
use super::text;

/// The most candidates that are taken from the streets.
const MOST_STREET_CANDIDATES: usize = 100_000;

/// Which centers to open and close. With no count, budget or share, as many candidates open as are
/// worth their fixed cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Choosing sites")]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SiteQuestion {
    /// How many candidates to open. A range such as 1..5 shows what each further one gains
    #[arg(long, value_name = "N|N..M")]
    #[serde(with = "text")]
    pub open: Option<SiteCount>,
    /// How many centers to close, or a range
    #[arg(long, value_name = "N|N..M")]
    #[serde(with = "text")]
    pub close: Option<SiteCount>,
    /// The most to spend, by the candidates' build_cost
    #[arg(long, value_name = "B")]
    #[serde(with = "text")]
    pub budget: Option<Cost>,
    /// Open the fewest or cheapest sites that serve this share of the people, such as 95%
    #[arg(long, value_name = "SHARE")]
    #[serde(with = "text")]
    pub serve: Option<f64>,
    /// Up to format 3, people over a stated capacity counted towards that share
    #[arg(skip)]
    #[serde(skip_serializing_if = "Not::not")]
    #[doc(hidden)]
    pub counts_overload: bool,
    /// Make the longest trip as short as possible
    #[arg(long)]
    #[serde(skip_serializing_if = "Not::not")]
    pub minimax: bool,
    /// Count long trips for more, by minimizing the Kolm-Pollak equivalent of the trips
    #[arg(long)]
    #[serde(skip_serializing_if = "Not::not")]
    pub fair: bool,
    /// Keep each new site this far from every other center, in a straight line
    #[arg(long, value_name = "DISTANCE", value_parser = text::meters)]
    #[serde(with = "text")]
    pub spacing: Option<Meters>,
    /// Have each count of a range keep the choice of the count before
    #[arg(long)]
    #[serde(skip_serializing_if = "Not::not")]
    pub phased: bool,
    /// Sites that could be built: a table or GIS file like that of the centers, or the word streets
    /// (default: streets)
    #[arg(long, value_name = "FILE|streets")]
    pub candidates: Option<InputFile>,
    /// Takes the candidates from the map's streets. That is also done if something is to open and
    /// there is no file of them
    #[arg(skip)]
    #[serde(skip_serializing_if = "Not::not")]
    pub street_candidates: bool,
    /// The capacity of candidates that state none (default: that of the median center)
    #[arg(long, value_name = "N")]
    #[serde(with = "text")]
    pub candidate_capacity: Option<Amount>,
    /// Polygons that the candidates must lie in
    #[arg(long, value_name = "FILE")]
    pub candidate_area: Option<InputFile>,
    /// The most candidates to take from the streets (default: 2000)
    #[arg(long, value_name = "N")]
    #[serde(with = "text")]
    pub candidate_count: Option<usize>,
    /// The fixed_cost of candidates that state none, in people times cost
    #[arg(long, value_name = "F")]
    #[serde(with = "text")]
    pub candidate_fixed_cost: Option<Cost>,
    /// Stop once the choice is proven to be this near the best, such as 1% (default: 0)
    #[arg(long, value_name = "SHARE")]
    #[serde(with = "text")]
    pub gap: Option<f64>,
    /// How much work the search may do, as a multiple of the usual (default: 1)
    #[arg(long, value_name = "E")]
    #[serde(with = "text")]
    pub effort: Option<f64>,
    /// The answer, which a run records. It is looked for again if this is the study's last step
    #[arg(skip)]
    #[doc(hidden)]
    pub chosen: Option<Chosen>,
}

/// The ids of what opens and closes.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Chosen {
    pub opened: Vec<String>,
    pub closed: Vec<String>,
    /// The limit on trips that a minimax question has found.
    #[serde(with = "text")]
    pub longest_trip: Option<Cost>,
}

impl SiteQuestion {
    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut InputFile> {
        [&mut self.candidates, &mut self.candidate_area].into_iter().flatten()
    }

    fn asks_for_openings(&self) -> bool {
        self.open.is_some_and(|count| count.most > 0)
            || self.budget.is_some()
            || self.serve.is_some()
    }

    /// Whether the candidates come from the map's streets.
    pub fn is_on_streets(&self) -> bool {
        let has_their_worth = self.is_free() && self.candidate_fixed_cost.is_some();
        self.street_candidates
            || self.candidates.is_none() && (self.asks_for_openings() || has_their_worth)
    }

    /// Whether only fixed costs decide how many centers there are.
    pub fn is_free(&self) -> bool {
        self.open.is_none() && self.close.is_none() && !self.asks_for_openings()
    }

    pub(crate) fn longest_trip(&self) -> Option<Cost> {
        self.chosen.as_ref()?.longest_trip
    }

    /// `has_roads` is whether costs come from the map, and `has_map` whether there is one.
    pub(crate) fn validate(&self, has_roads: bool, has_map: bool) -> Result<(), Notice> {
        let kind = Kind::Options;
        let is_range =
            |count: Option<SiteCount>| count.is_some_and(|count| count.least < count.most);
        let is_outside = |share: Option<f64>, range: RangeInclusive<f64>| {
            share.is_some_and(|it| !range.contains(&it))
        };
        Err(if self.street_candidates && self.candidates.is_some() {
            notice!(kind, "take {candidates} from a file or from the streets, not both"; candidates)
        } else if self.is_on_streets() && !has_roads {
            notice!(kind, "a cost file has no costs for the streets; give {candidates} a file of sites that it has costs for"; candidates)
        } else if self.candidate_area.is_some() && !has_map {
            notice!(kind, "{candidate_area} needs a map"; candidate_area)
        } else if self.is_on_streets() && self.budget.is_some() {
            notice!(kind, "{budget} needs a file of {candidates} with a build_cost column; for sites on the streets, use {open}"; budget, candidates, open)
        } else if self
            .candidate_count
            .is_some_and(|count| !(1..=MOST_STREET_CANDIDATES).contains(&count))
        {
            notice!(kind, "{candidate_count} takes 1 to {most}", most = MOST_STREET_CANDIDATES; candidate_count)
        } else if self.candidate_count.is_some() && !self.is_on_streets() {
            notice!(kind, "{candidate_count} is for candidates on the streets; leave it out"; candidate_count)
        } else if is_range(self.open) && is_range(self.close) {
            notice!(kind, "give a range for {open} or for {close}, not for both"; open, close)
        } else if self.serve.is_some() && (is_range(self.open) || is_range(self.close)) {
            notice!(kind, "{serve} finds the number of sites itself, so it takes no range"; serve)
        } else if self.minimax && self.serve.is_some() {
            notice!(kind, "{minimax} and {serve} are different questions; ask one at a time"; minimax, serve)
        } else if self.minimax && self.fair {
            notice!(kind, "{minimax} and {fair} are different questions; ask one at a time"; minimax, fair)
        } else if (self.spacing.is_some() || self.phased) && (self.minimax || self.serve.is_some())
        {
            notice!(kind, "{spacing} and {phased} do not go with {minimax} or {serve}; ask for a range with {open}"; spacing, phased, minimax, serve, open)
        } else if self.phased && !is_range(self.open) && !is_range(self.close) {
            notice!(kind, "{phased} needs a range, such as 1..5, for {open} or {close}"; phased, open, close)
        } else if self.minimax && self.is_free() {
            notice!(kind, "{minimax} needs a count; add {open}, {close} or {budget}"; minimax, open, close, budget)
        } else if is_outside(self.serve, f64::MIN_POSITIVE..=1.0) {
            notice!(kind, "{serve} takes a share above 0 and up to 100%, such as 95% or 0.95"; serve)
        } else if is_outside(self.gap, 0.0..=1.0) {
            notice!(kind, "{gap} takes a share up to 100%, such as 1% or 0.01"; gap)
        } else if is_outside(self.effort, 0.001..=10_000.0) {
            notice!(kind, "{effort} takes a multiple of the usual work, from 0.001 to 10000"; effort)
        } else {
            return Ok(());
        })
    }
}
