//! Arrivals or departures by stop, and a row of times at the centers for each.

use std::ops::Range;

use catchment_units::Cost;
use rayon::prelude::*;

use crate::clock::Seconds;
use crate::stops::StopId;

/// From the first minute of the window. Both seconds and costs are whole numbers of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Millis(pub i32);

impl Millis {
    pub const MINUTE: Self = Self(60_000);

    pub fn of_seconds(time: Seconds) -> Self {
        Self(time.0 * 1000)
    }

    pub fn of_cost(cost: Cost) -> Self {
        Self(cost.milli() as i32 * 60)
    }
}

/// A time for each of some centers, in thousandths of a minute, and infinite for no trip.
///
/// They are whole numbers that a float holds exactly. As floats, any processor compares several at once.
pub(crate) type Lanes = [f32; LANES];
pub(crate) const LANES: usize = 8;
pub(crate) const NEVER: Lanes = [f32::INFINITY; LANES];

/// Lowers each time of `row` to that of `other` plus `more`.
#[inline]
pub(crate) fn lower(row: &mut [Lanes], other: &[Lanes], more: f32) {
    for (own, other) in row.iter_mut().zip(other) {
        *own = std::array::from_fn(|lane| {
            let time = other[lane] + more;
            if own[lane] < time { own[lane] } else { time }
        });
    }
}

/// Lowers each of the `rows` of that `width` to the later ones, since one can always wait.
#[inline]
pub(crate) fn allow_waiting(rows: &mut [Lanes], width: usize) {
    let mut rows = rows.chunks_exact_mut(width).rev();
    let Some(mut later) = rows.next() else { return };
    for row in rows {
        // Unlike 0.0, this needs no addition.
        lower(row, later, -0.0);
        later = row;
    }
}

/// In order of stop, and then of time.
pub(crate) struct Events {
    pub times: Vec<Millis>,
    starts: Vec<u32>,
    /// For each call of the timetable.
    places: Vec<u32>,
}

impl Events {
    /// `calls` gives the event of each call, if it has one.
    pub fn new(
        stops: usize,
        calls: impl ExactSizeIterator<Item = Option<(StopId, Millis)>>,
    ) -> Self {
        let mut places = vec![u32::MAX; calls.len()];
        let mut events: Vec<_> =
            calls.zip(0u32..).filter_map(|(it, call)| Some((it?, call))).collect();
        events.par_sort_unstable();
        events.iter().zip(0..).for_each(|(event, place)| places[event.1 as usize] = place);
        let start = |stop: usize| events.partition_point(|((at, _), _)| at.index() < stop) as u32;
        Self {
            starts: (0..=stops).map(start).collect(),
            times: events.iter().map(|((_, time), _)| *time).collect(),
            places,
        }
    }

    pub fn at(&self, stop: StopId) -> Range<usize> {
        self.starts[stop.index()] as usize..self.starts[stop.index() + 1] as usize
    }

    pub fn of_call(&self, call: usize) -> Option<usize> {
        Some(self.places[call]).filter(|&place| place != u32::MAX).map(|place| place as usize)
    }

    /// Each stop with its part of `rows`, which has a row of that `width` for each event.
    pub fn by_stop<'a>(
        &self,
        mut rows: &'a mut [Lanes],
        width: usize,
    ) -> Vec<(StopId, &'a mut [Lanes])> {
        let part = |stop: StopId| Some((stop, rows.split_off_mut(..self.at(stop).len() * width)?));
        (0..self.starts.len() as u32 - 1).map(StopId).filter_map(part).collect()
    }
}
