//! Refuses a timetable that would leave everyone walking, and says when it does have service.

use std::collections::BTreeSet;
use std::path::Path;

use catchment_model::{Kind, Notice, count, notice, some_of};
use catchment_units::LonLat;

use crate::clock::{Seconds, day_name};
use crate::stops::StopId;
use crate::timetable::FeedDay;
use crate::trips::Call;
use crate::{Error, Timetable};

/// A break in the service that is longer than this is told.
const PAUSE: Seconds = Seconds::minutes(30);
const MOST_SPANS: usize = 12;

/// A stop that people can walk to, and where it is.
pub type StopOnMap = (StopId, LonLat);

/// Says of each of some positions whether a stop there can be reached on foot.
pub type OnTheMap<'a> = &'a dyn Fn(&[LonLat]) -> Vec<bool>;

impl Timetable {
    /// The stops that something calls at and that are on the map, and any warnings.
    ///
    /// # Errors
    /// If a feed misses the map or the date altogether, or none runs on the map at the time.
    pub fn check_service(
        &self,
        on_the_map: OnTheMap,
    ) -> Result<(Vec<StopOnMap>, Vec<Notice>), Error> {
        let is_on_map = self.on_the_map(on_the_map);
        let span = self.query.span_of_trips();
        let is_in_time =
            |call: &Call| is_on_map[call.stop.index()] && span.contains(&call.departure);
        let runs = |feed: &FeedDay| self.calls[feed.calls.clone()].iter().any(is_in_time);
        let any_runs = self.feeds.iter().any(|(_, feed)| runs(feed));
        let mut warnings = Vec::new();
        for (path, feed) in &self.feeds {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            warnings.extend(left_out(&name, feed));
            if runs(feed) {
                continue;
            }
            let is_current =
                feed.days.is_some_and(|it| (it.first..=it.last).contains(&self.query.date()));
            let meets_map = is_on_map[feed.stops.clone()].contains(&true);
            let service = self.service_of(path, feed, meets_map.then_some(on_the_map));
            let cause = match meets_map {
                true => notice!(
                    Kind::BadInput,
                    "has no service on the map for those who {query}. {service}",
                    query = self.query.to_string(),
                    service
                ),
                false => notice!(
                    Kind::BadInput,
                    "has no stop within {max_snap} of the map's roads; check that both are of the same place. {service}",
                    service; max_snap
                ),
            };
            if !(any_runs && is_current && meets_map) {
                return Err(Error { path: path.to_path_buf(), cause });
            }
            warnings.push(notice!(Kind::NoEffect, "{path} {cause}.", path = name, cause));
        }
        let is_served = self.served_stops();
        let stops =
            self.positions().filter(|(stop, _)| is_on_map[stop.index()] && is_served[stop.index()]);
        Ok((stops.collect(), warnings))
    }

    /// For each stop.
    fn on_the_map(&self, on_the_map: OnTheMap) -> Vec<bool> {
        let (stops, positions): (Vec<StopId>, Vec<LonLat>) = self.positions().unzip();
        let mut all = vec![false; self.stops.list.len()];
        stops
            .iter()
            .zip(on_the_map(&positions))
            .for_each(|(stop, is_on)| all[stop.index()] = is_on);
        all
    }

    /// The dates and hours of a feed: on the map, or else anywhere.
    fn service_of(&self, path: &Path, feed: &FeedDay, on_the_map: Option<OnTheMap>) -> Notice {
        let Some(days) = feed.days else {
            return Notice::plain(
                Kind::BadInput,
                "Its calendars give no trip a day; ask the operator for a new feed",
            );
        };
        // It has been read once already, so only a limit of size can stop this, and leave no hours.
        let mut day = Self::empty(self.query);
        _ = day.add_feed(path, days.nearest);
        let counts = day.on_the_map(on_the_map.unwrap_or(&|all| vec![true; all.len()]));
        let calls = day.calls.iter().filter(|call| counts[call.stop.index()]);
        let minutes: BTreeSet<i32> = calls.map(|call| call.departure.0.div_euclid(60)).collect();
        let minutes: Vec<Seconds> =
            minutes.range(0..24 * 60).map(|&it| Seconds::minutes(it)).collect();
        let spans = minutes.chunk_by(|one, next| *next - *one <= PAUSE);
        let mut hours: Vec<String> =
            spans.map(|it| format!("from {} to {}", it[0], it[it.len() - 1])).collect();
        if hours.len() > MOST_SPANS {
            hours =
                vec![format!("now and then from {} to {}", minutes[0], minutes[minutes.len() - 1])];
        }
        notice!(
            Kind::BadInput,
            "It has service from {first} to {last}, and on {day} it runs {hours}{remedy}",
            first = days.first.to_string(),
            last = days.last.to_string(),
            day = day_name(days.nearest),
            hours = if hours.is_empty() { "only off the map".to_owned() } else { hours.join(", ") },
            remedy =
                if on_the_map.is_some() { "; choose such a time, or another feed" } else { "" }
        )
    }
}

fn left_out(name: &str, feed: &FeedDay) -> Vec<Notice> {
    let faults = [
        (&feed.dangling, "naming a stop, route, service or trip that the feed does not define"),
        (&feed.backwards, "times that run backwards"),
    ];
    let warning = |(ids, fault): (&BTreeSet<String>, &str)| {
        notice!(
            Kind::LeftOut,
            "{path}: left out {trips} for {fault}: {ids}.",
            path = name,
            trips = count(ids.len(), "trip"),
            fault,
            ids = some_of(ids)
        )
    };
    faults.into_iter().filter(|fault| !fault.0.is_empty()).map(warning).collect()
}
