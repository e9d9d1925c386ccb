//! From the times at the stops to the cost of a home's trip.

use catchment_units::{Cancelled, Cost, Watch};
use rayon::prelude::*;

use crate::events::{LANES, Lanes, Millis, NEVER, allow_waiting, lower};
use crate::stops::StopId;
use crate::{Query, Router, Timing, Walk};

/// A minute, as [`Lanes`] hold it.
const MINUTE: f32 = 1000.0;

/// The best journeys from every stop to some centers.
pub struct Journeys<'a> {
    router: &'a Router<'a>,
    centers: usize,
    form: Form,
}

enum Form {
    /// For each departure, the earliest arrival at each center.
    ByDeparture(Vec<Lanes>),
    /// For each stop.
    ByDeadline(Vec<DeadlineTrips>),
}

/// How long it takes from one stop.
struct DeadlineTrips {
    /// For each center, a row with a lane for each deadline.
    rows: Vec<Lanes>,
    /// Of each of those rows, in a lane for each center.
    shortest: Vec<Lanes>,
    /// Likewise, the trip that counts.
    counted: Vec<Lanes>,
}

/// The trip at the query's percentile.
fn counted(query: &Query, trips: &mut [f32]) -> f32 {
    // None is negative, so their bits are in the same order.
    *trips[..query.window].select_nth_unstable_by_key(query.rank(), |trip| trip.to_bits()).1
}

impl DeadlineTrips {
    fn new(router: &Router, stop: StopId, boarded: &[Lanes], centers: usize) -> Self {
        let (query, width) = (&router.timetable.query, centers.div_ceil(LANES));
        let length = query.window.div_ceil(LANES);
        let mut all =
            Self { rows: Vec::new(), shortest: vec![NEVER; width], counted: vec![NEVER; width] };
        let departures = router.boardings.at(stop);
        all.rows.resize(if departures.is_empty() { 0 } else { centers * length }, NEVER);
        let mut sorted = Vec::new();
        for (center, row) in all.rows.chunks_exact_mut(length).enumerate() {
            let trips = &mut row.as_flattened_mut()[..query.window];
            let mut latest_first = departures.clone().rev().peekable();
            for (minute, trip) in trips.iter_mut().enumerate().rev() {
                let deadline = minute as f32 * MINUTE;
                let is_late = |&it: &usize| boarded[it * width..].as_flattened()[center] > deadline;
                while latest_first.next_if(is_late).is_some() {}
                if let Some(&departure) = latest_first.peek() {
                    *trip = deadline - router.boardings.times[departure].0.div_euclid(60) as f32;
                }
            }
            all.shortest.as_flattened_mut()[center] =
                trips.iter().copied().fold(f32::INFINITY, f32::min);
            trips.clone_into(&mut sorted);
            all.counted.as_flattened_mut()[center] = counted(query, &mut sorted);
        }
        all
    }
}

impl Router<'_> {
    /// Searches from some centers, one or more. `last_walks` has the walks to each of them.
    ///
    /// # Errors
    /// If `watch` cancels.
    pub fn search(
        &self,
        last_walks: &[Vec<Walk>],
        watch: Watch,
    ) -> Result<Journeys<'_>, Cancelled> {
        let (boarded, centers) = (self.earliest_arrivals(last_walks, watch)?, last_walks.len());
        let form = match self.timetable.query.timing {
            Timing::Depart(_) => Form::ByDeparture(boarded),
            Timing::Arrive(_) => {
                let stops = (0..self.timetable.stops.list.len() as u32).into_par_iter();
                let trips = |stop| DeadlineTrips::new(self, StopId(stop), &boarded, centers);
                Form::ByDeadline(stops.map(trips).collect())
            }
        };
        Ok(Journeys { router: self, centers, form })
    }
}

impl Journeys<'_> {
    /// For each center, the cost in minutes of riding from a home that has these walks to stops.
    pub fn costs(&self, first_walks: &[Walk]) -> impl Iterator<Item = Option<Cost>> + use<> {
        let costs = match &self.form {
            _ if first_walks.is_empty() => vec![f32::INFINITY; self.centers],
            Form::ByDeparture(boarded) => self.by_departure(boarded, first_walks),
            Form::ByDeadline(stops) => self.by_deadline(stops, first_walks),
        };
        costs.into_iter().map(|cost| cost.is_finite().then(|| Cost::from_milli(cost as i64)))
    }

    fn by_departure(&self, boarded: &[Lanes], walks: &[Walk]) -> Vec<f32> {
        let Router { boardings, timetable: crate::Timetable { query, .. }, .. } = self.router;
        let width = self.centers.div_ceil(LANES);
        let mut arrivals = vec![NEVER; query.window * width];
        for walk in walks {
            let mut caught = 0;
            for departure in boardings.at(walk.stop) {
                let spare = boardings.times[departure].0 - Millis::of_cost(walk.time()).0;
                let minutes = ((spare + Millis::MINUTE.0) / Millis::MINUTE.0).max(0) as usize;
                let minutes = minutes.min(query.window);
                // Only the last minute that catches it needs it, as earlier ones can wait.
                if minutes > caught {
                    caught = minutes;
                    lower(
                        &mut arrivals[(caught - 1) * width..][..width],
                        &boarded[departure * width..],
                        -0.0,
                    );
                }
                if caught == query.window {
                    break;
                }
            }
        }
        allow_waiting(&mut arrivals, width);
        let mut trips = Vec::with_capacity(query.window);
        let cost = |center: usize| {
            let rows = arrivals.chunks_exact(width).zip(0u16..);
            trips.clear();
            trips.extend(
                rows.map(|(row, minute)| row.as_flattened()[center] - f32::from(minute) * MINUTE),
            );
            counted(query, &mut trips)
        };
        (0..self.centers).map(cost).collect()
    }

    fn by_deadline(&self, stops: &[DeadlineTrips], walks: &[Walk]) -> Vec<f32> {
        let query = &self.router.timetable.query;
        let length = query.window.div_ceil(LANES);
        let ways =
            || walks.iter().map(|walk| (&stops[walk.stop.index()], walk.time().milli() as f32));
        // The best stop alone gives a cost. A stop whose every trip is longer cannot lower that.
        let mut by_one_stop = vec![NEVER; self.centers.div_ceil(LANES)];
        ways().for_each(|(stop, walk)| lower(&mut by_one_stop, &stop.counted, walk));
        let mut trips = vec![NEVER; self.centers * length];
        for (stop, walk) in ways() {
            let bounds = stop.shortest.as_flattened().iter().zip(by_one_stop.as_flattened());
            for (center, (shortest, bound)) in bounds.enumerate() {
                if shortest + walk < *bound {
                    lower(
                        &mut trips[center * length..][..length],
                        &stop.rows[center * length..],
                        walk,
                    );
                }
            }
        }
        let rows = trips.chunks_exact_mut(length).zip(by_one_stop.as_flattened());
        rows.map(|(trips, bound)| counted(query, trips.as_flattened_mut()).min(*bound)).collect()
    }
}
