//! The earliest arrival at each center from each departure of the day.
//!
//! The search runs backwards, in a round per ride. All times of day and many centers go side by side,
//! so each round passes once over the timetable and once over the walks between stops.

use catchment_units::{Cancelled, Cost, Watch};
use rayon::prelude::*;

use crate::clock::Seconds;
use crate::events::{Events, LANES, Lanes, Millis, NEVER, allow_waiting, lower};
use crate::stops::StopId;
use crate::trips::Call;
use crate::{Timetable, Timing};

/// One must be at a stop this long before the vehicle leaves.
const BOARDING: Seconds = Seconds(60);
/// For the rows of one search. Beyond that, the centers are taken in bands.
const MOST_BYTES: usize = 400_000_000;
/// The rows that one home reads should stay in the cache for the next.
const WIDEST_BAND: usize = 64;

/// A way on foot to or from a stop.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    /// That stop.
    pub stop: StopId,
    /// In thousandths of a minute.
    time: u32,
}

impl Walk {
    /// `time` is in minutes, and at most [`Query::END_WALK`](crate::Query::END_WALK).
    pub fn new(stop: StopId, time: Cost) -> Self {
        Self { stop, time: time.milli() as u32 }
    }

    /// In minutes.
    pub fn time(self) -> Cost {
        Cost::from_milli(self.time.into())
    }
}

/// A timetable with its walks between stops.
pub struct Router<'a> {
    pub(crate) timetable: &'a Timetable,
    /// By when one must be at the stop.
    pub(crate) boardings: Events,
    alightings: Events,
    /// For each stop, where one can board next, and how long it takes to be ready there.
    changes: Vec<Vec<(StopId, Millis)>>,
}

impl<'a> Router<'a> {
    /// `walks` has, for any of the stops, the walks from there that are short enough for a change.
    pub fn new(
        timetable: &'a Timetable,
        walks: impl IntoIterator<Item = (StopId, Vec<Walk>)>,
    ) -> Self {
        let (query, stops) = (timetable.query, &timetable.stops);
        let (first, last) = query.minutes().into_inner();
        let event = |stop: StopId, time: Seconds| {
            let is_of_use = match query.timing {
                Timing::Depart(_) => time >= first,
                Timing::Arrive(_) => time <= last,
            };
            is_of_use.then(|| (stop, Millis::of_seconds(time - first)))
        };
        let boarding =
            |call: &Call| event(call.stop, call.departure - BOARDING).filter(|_| call.picks_up);
        let alighting = |call: &Call| event(call.stop, call.arrival).filter(|_| call.drops_off);
        let (boardings, alightings) = rayon::join(
            || Events::new(stops.list.len(), timetable.calls.iter().map(boarding)),
            || Events::new(stops.list.len(), timetable.calls.iter().map(alighting)),
        );

        let change = |from: StopId, walk: Walk| {
            let least = Millis::of_seconds(stops.least_change(from, walk.stop)? - BOARDING);
            Some((walk.stop, Millis::of_cost(walk.time()).max(least)))
        };
        let in_place = |stop: StopId| Vec::from_iter(change(stop, Walk::new(stop, Cost::ZERO)));
        let mut changes: Vec<_> = (0..stops.list.len() as u32).map(StopId).map(in_place).collect();
        for (from, walks) in walks {
            let to_others = walks.into_iter().filter(|walk| walk.stop != from);
            changes[from.index()].extend(to_others.filter_map(|walk| change(from, walk)));
        }
        Self { timetable, boardings, alightings, changes }
    }

    /// How many centers one [`search`](Self::search) should take.
    pub fn band(&self) -> usize {
        let deadlines = match self.timetable.query.timing {
            Timing::Depart(_) => 0,
            Timing::Arrive(_) => self.changes.len() * self.timetable.query.window,
        };
        let rows = self.boardings.times.len() + self.alightings.times.len().max(deadlines);
        (LANES * (MOST_BYTES / size_of::<Lanes>() / rows.max(1))).clamp(LANES, WIDEST_BAND)
    }

    /// For each departure, a row with the earliest arrival at each center of `last_walks`.
    pub(crate) fn earliest_arrivals(
        &self,
        last_walks: &[Vec<Walk>],
        watch: Watch,
    ) -> Result<Vec<Lanes>, Cancelled> {
        let width = last_walks.len().div_ceil(LANES);
        let mut on_foot = vec![NEVER; self.changes.len() * width];
        for (center, walks) in last_walks.iter().enumerate() {
            for walk in walks {
                on_foot[walk.stop.index() * width..].as_flattened_mut()[center] = walk.time as f32;
            }
        }
        let mut alighted = vec![NEVER; self.alightings.times.len() * width];
        let mut boarded = vec![NEVER; self.boardings.times.len() * width];
        let rides = self.timetable.query.max_rides;
        for ride in 0..rides {
            watch.reached(ride as f64 / rides as f64)?;
            self.alightings.by_stop(&mut alighted, width).into_par_iter().for_each(
                |(stop, rows)| match ride {
                    0 => self.walk_on(stop, &on_foot[stop.index() * width..][..width], rows),
                    _ => self.change(stop, &boarded, rows, width),
                },
            );
            self.ride(&alighted, &mut boarded, width);
        }
        Ok(boarded)
    }

    /// Fills the `rows` of the arrivals at `stop` for those who walk to the center from there.
    fn walk_on(&self, stop: StopId, walks: &[Lanes], rows: &mut [Lanes]) {
        let arrivals = &self.alightings.times[self.alightings.at(stop)];
        for (row, arrival) in rows.chunks_exact_mut(walks.len()).zip(arrivals) {
            // Rounded up, so that it meets a deadline exactly if the arrival does.
            lower(row, walks, (arrival.0 + 59).div_euclid(60) as f32);
        }
    }

    /// Lowers the `rows` of the arrivals at `stop` to those of the departures that they can catch.
    fn change(&self, stop: StopId, boarded: &[Lanes], rows: &mut [Lanes], width: usize) {
        let arrivals = &self.alightings.times[self.alightings.at(stop)];
        for &(next, delay) in &self.changes[stop.index()] {
            let mut caught = 0;
            for departure in self.boardings.at(next) {
                let latest = Millis(self.boardings.times[departure].0 - delay.0);
                let more = arrivals[caught..].iter().take_while(|&&time| time <= latest).count();
                caught += more;
                // Only the last of them needs it, as earlier arrivals can wait.
                if more > 0 {
                    lower(
                        &mut rows[(caught - 1) * width..][..width],
                        &boarded[departure * width..],
                        -0.0,
                    );
                }
            }
        }
        allow_waiting(rows, width);
    }

    /// Gives each departure the best of its vehicle's later arrivals, and of the later departures.
    fn ride(&self, alighted: &[Lanes], boarded: &mut [Lanes], width: usize) {
        let mut aboard = vec![NEVER; width];
        for vehicle in &self.timetable.vehicles {
            aboard.fill(NEVER);
            for call in vehicle.calls.clone().rev() {
                if let Some(departure) = self.boardings.of_call(call) {
                    boarded[departure * width..][..width].copy_from_slice(&aboard);
                }
                if let Some(arrival) = self.alightings.of_call(call) {
                    lower(&mut aboard, &alighted[arrival * width..], -0.0);
                }
            }
        }
        let by_stop = self.boardings.by_stop(boarded, width);
        by_stop.into_par_iter().for_each(|(_, rows)| allow_waiting(rows, width));
    }
}
