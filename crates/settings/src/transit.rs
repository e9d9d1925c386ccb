//! The settings of public transport, taken together.

use catchment_model::{Kind, Notice, notice};
use catchment_network::{Metric, Mode};
use catchment_transit::{Query, Timing};
use catchment_units::Cost;

use crate::{InputFile, Study};

/// Those that a what-if can change.
pub(crate) const KEYS: [&str; 5] = ["depart", "arrive", "window", "percentile", "max_rides"];

impl Study {
    /// `None` unless people travel by public transport.
    #[doc(hidden)]
    pub fn transit_query(&self) -> Option<Query> {
        Some(Query {
            timing: self.depart.map(Timing::Depart).or(self.arrive.map(Timing::Arrive))?,
            window: self.window.map_or(30, |minutes| minutes.to_f64() as usize),
            percentile: self.percentile.unwrap_or(50),
            max_rides: self.max_rides.unwrap_or(3),
        })
    }

    pub(crate) fn validate_transit(&self) -> Result<(), Notice> {
        let is_transit = self.mode == Mode::Transit;
        let has_any = !self.gtfs.is_empty()
            || self.depart.or(self.arrive).is_some()
            || self.window.is_some()
            || self.percentile.or(self.max_rides).is_some();
        let is_a_window =
            |time: Cost| time.milli() % 1000 == 0 && (1.0..=1440.0).contains(&time.to_f64());
        let transit = catchment_model::Setting::new("mode").to("transit");
        let kind = Kind::Options;
        Err(if !is_transit && has_any {
            notice!(kind, "{gtfs}, {depart}, {arrive}, {window}, {percentile} and {max_rides} need a run with {transit}", transit; gtfs, depart, arrive, window, percentile, max_rides)
        } else if !is_transit {
            return Ok(());
        } else if self.costs.is_some() || self.cost == Metric::Distance {
            notice!(kind, "{transit} gives minutes from a timetable, so it takes no {costs} or {cost}", transit; costs, cost)
        } else if self.gtfs.is_empty() || self.gtfs.iter().any(InputFile::is_in_memory) {
            notice!(kind, "{transit} needs a timetable; give its zip file or folder as {gtfs}", transit; gtfs)
        } else if self.depart.is_some() == self.arrive.is_some() {
            notice!(kind, "{transit} needs either {depart} or {arrive}, such as \"2027-03-02 08:30\"", transit; depart, arrive)
        } else if self.map_margin.is_some() {
            notice!(kind, "{transit} keeps the whole map, since a change of bus may lie anywhere; leave out {map_margin}", transit; map_margin)
        } else if !self.window.is_none_or(is_a_window) {
            notice!(kind, "{window} takes whole minutes, from 1min to 24h"; window)
        } else if self.percentile.is_some_and(|it| !(1..=100).contains(&it)) {
            notice!(kind, "{percentile} takes a whole number from 1 to 100"; percentile)
        } else if self.max_rides.is_some_and(|it| !(1..=10).contains(&it)) {
            notice!(kind, "{max_rides} takes a number from 1 to 10"; max_rides)
        } else {
            return Ok(());
        })
    }
}
