//! Reads the vehicles that one feed runs on one day.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use catchment_model::{Kind, Notice, notice};
use gtfs_structures::{PickupDropOffType, RawFrequency, RawStopTime, RawTrip, Route};
use jiff::civil::Date;
use rustc_hash::FxHashMap;

use crate::calendar::Services;
use crate::clock::Seconds;
use crate::files::FeedFiles;
use crate::rows::{Columns, Row};
use crate::stops::StopId;
use crate::timetable::{FeedDay, Line, Timetable, Vehicle};
use crate::trips::{Call, StopTime, calls_of};
use crate::{Error, Query};

const ROUTES: Columns = Columns {
    table: "routes.txt",
    required: &["route_id", "route_type"],
    optional: &["route_short_name", "route_long_name"],
};
const TRIPS: Columns =
    Columns { table: "trips.txt", required: &["trip_id", "route_id", "service_id"], optional: &[] };
const FREQUENCIES: Columns = Columns {
    table: "frequencies.txt",
    required: &["trip_id", "start_time", "end_time", "headway_secs"],
    optional: &[],
};
const STOP_TIMES: Columns = Columns {
    table: "stop_times.txt",
    required: &["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"],
    optional: &["pickup_type", "drop_off_type"],
};
/// Of all feeds on the day of travel, with each run of a trip that has a frequency.
const MOST_CALLS: usize = 20_000_000;

struct Trip {
    id: String,
    line: usize,
    runs_today: bool,
    ran_yesterday: bool,
    /// When its vehicles start, and how many seconds apart, if the stop times are only a pattern.
    frequencies: Vec<(Range<i32>, usize)>,
}

/// The trips of the day and the day before, and the place of each id among them.
#[derive(Default)]
struct Trips {
    list: Vec<Trip>,
    places: FxHashMap<String, Option<u32>>,
    dangling: BTreeSet<String>,
}

impl Timetable {
    /// Reads what the feeds at `paths` run on the day of `query`.
    ///
    /// # Errors
    /// If a feed cannot be read, or is too large.
    pub fn read(paths: &[&Path], query: Query) -> Result<Self, Error> {
        let mut timetable = Self::empty(query);
        for &path in paths {
            let about = |cause: Notice| Error { path: path.to_owned(), cause };
            let feed = timetable.add_feed(path, query.date()).map_err(about)?;
            timetable.feeds.push((path.into(), feed));
        }
        Ok(timetable)
    }

    pub(crate) fn add_feed(&mut self, path: &Path, date: Date) -> Result<FeedDay, Notice> {
        let files = &mut FeedFiles::open(path)?;
        let (first_stop, first_call) = (self.stops.list.len(), self.calls.len());
        let stops = self.stops.read(files)?;
        let mut services = Services::read(files)?;
        let mut trips = self.read_trips(files, &mut services, date)?;
        let mut rows = self.read_stop_times(files, &stops, &mut trips)?;
        rows.sort_by_key(|row| (row.trip, row.sequence));
        let mut backwards = BTreeSet::new();
        for rows in rows.chunk_by(|one, next| one.trip == next.trip) {
            let trip = &trips.list[rows[0].trip as usize];
            match calls_of(rows, &self.stops) {
                _ if trips.dangling.contains(&trip.id) => {}
                Some(calls) => self.add_vehicles(trip, &calls)?,
                None => _ = backwards.insert(trip.id.clone()),
            }
        }
        Ok(FeedDay {
            stops: first_stop..self.stops.list.len(),
            calls: first_call..self.calls.len(),
            days: services.days_around(date),
            dangling: trips.dangling,
            backwards,
        })
    }

    fn read_trips(
        &mut self,
        files: &mut FeedFiles,
        services: &mut Services,
        date: Date,
    ) -> Result<Trips, Notice> {
        let mut lines = FxHashMap::default();
        files.each_row(ROUTES, |row| {
            let route: Route = row.parse()?;
            lines.insert(route.id.clone(), self.lines.len());
            self.lines.push(Line::of(route));
            Ok(())
        })?;
        let mut trips = Trips::default();
        let yesterday = date.yesterday().unwrap_or(date);
        files.each_row(TRIPS, |row| {
            let RawTrip { id, route_id, service_id, .. } = row.parse()?;
            let place = trips.places.entry(id.clone()).or_default();
            let Some((&line, service)) = lines.get(&route_id).zip(services.0.get_mut(&service_id))
            else {
                trips.dangling.insert(id);
                return Ok(());
            };
            service.has_trips = true;
            let [runs_today, ran_yesterday] = [date, yesterday].map(|day| service.runs_on(day));
            if runs_today || ran_yesterday {
                let place = *place.get_or_insert(trips.list.len() as u32) as usize;
                let new = || Trip { id, line, runs_today, ran_yesterday, frequencies: Vec::new() };
                trips.list.extend((place == trips.list.len()).then(new));
                // An id that is repeated runs on the days of each of its rows.
                trips.list[place].runs_today |= runs_today;
                trips.list[place].ran_yesterday |= ran_yesterday;
            }
            Ok(())
        })?;
        files.each_row(FREQUENCIES, |row| {
            let Some(trip) = trips.place_of(row) else { return Ok(()) };
            refuse_late_times(row, ["start_time", "end_time"])?;
            let RawFrequency { start_time, end_time, headway_secs, .. } = row.parse()?;
            if headway_secs == 0 {
                return Err(row.fault("headway_secs is 0"));
            }
            let starts = (start_time as i32..end_time as i32, headway_secs as usize);
            trips.list[trip as usize].frequencies.push(starts);
            Ok(())
        })?;
        Ok(trips)
    }

    fn read_stop_times(
        &self,
        files: &mut FeedFiles,
        stops: &FxHashMap<String, StopId>,
        trips: &mut Trips,
    ) -> Result<Vec<StopTime>, Notice> {
        let mut rows = Vec::new();
        files.each_row(STOP_TIMES, |row| {
            let Some(trip) = trips.place_of(row) else { return Ok(()) };
            refuse_late_times(row, ["arrival_time", "departure_time"])?;
            let raw: RawStopTime = row.parse()?;
            let has_position = |stop: &&StopId| self.stops.list[stop.index()].position.is_some();
            let Some(&stop) = stops.get(&raw.stop_id).filter(has_position) else {
                trips.dangling.insert(raw.trip_id);
                return Ok(());
            };
            let arrival = raw.arrival_time.or(raw.departure_time);
            let call = Call {
                stop,
                arrival: Seconds(arrival.unwrap_or(0) as i32),
                departure: Seconds(raw.departure_time.or(arrival).unwrap_or(0) as i32),
                picks_up: raw.pickup_type != PickupDropOffType::NotAvailable,
                drops_off: raw.drop_off_type != PickupDropOffType::NotAvailable,
            };
            rows.push(StopTime {
                trip,
                sequence: raw.stop_sequence,
                is_blank: arrival.is_none(),
                call,
            });
            // Half of them may be of the day before.
            refuse_if_too_many(rows.len() / 2)
        })?;
        Ok(rows)
    }

    fn add_vehicles(&mut self, trip: &Trip, calls: &[Call]) -> Result<(), Notice> {
        let [first, .., last] = calls else { return Ok(()) };
        let repeated =
            trip.frequencies.iter().flat_map(|(span, apart)| span.clone().step_by(*apart));
        let single = trip.frequencies.is_empty().then_some(first.departure.0);
        for shift in repeated.chain(single).map(|start| Seconds(start) - first.departure) {
            let is_still_out = trip.ran_yesterday && last.arrival + shift >= Seconds::DAY;
            let shifts =
                [trip.runs_today.then_some(shift), is_still_out.then(|| shift - Seconds::DAY)];
            for shift in shifts.into_iter().flatten() {
                let start = self.calls.len();
                refuse_if_too_many(start + calls.len())?;
                self.calls.extend(calls.iter().map(|call| call.later(shift)));
                self.vehicles.push(Vehicle { line: trip.line, calls: start..self.calls.len() });
            }
        }
        Ok(())
    }
}

impl Trips {
    /// That of the trip which `row` names, if it runs.
    fn place_of(&mut self, row: &Row) -> Option<u32> {
        let id = row.text("trip_id");
        let place = self.places.get(&*id).copied();
        if place.is_none() {
            self.dangling.insert(id.into_owned());
        }
        place?
    }
}

/// So that no sum of times can overflow.
fn refuse_late_times(row: &Row, columns: [&str; 2]) -> Result<(), Notice> {
    let is_late = |time: &str| time.len() > 9 || time.len() == 9 && time >= "240";
    match columns.into_iter().find(|column| is_late(&row.text(column))) {
        Some(column) => Err(row.fault(format!("{column} is no time from 0:00:00 to 239:59:59"))),
        None => Ok(()),
    }
}

fn refuse_if_too_many(calls: usize) -> Result<(), Notice> {
    match calls > MOST_CALLS {
        true => Err(notice!(
            Kind::TooLarge,
            "brings the day's stop times to over {millions} million; cut the feed to the region of the study",
            millions = MOST_CALLS / 1_000_000
        )),
        false => Ok(()),
    }
}
