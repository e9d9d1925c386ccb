//! From the stop times that a trip states to the calls of its vehicle.

use crate::clock::Seconds;
use crate::stops::{StopId, Stops};

/// A stated time may be this much before the one ahead of it, as rounding leaves it.
const SLIP: Seconds = Seconds::minutes(2);

/// A vehicle at a stop.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub stop: StopId,
    pub arrival: Seconds,
    pub departure: Seconds,
    pub picks_up: bool,
    pub drops_off: bool,
}

impl Call {
    pub fn later(self, by: Seconds) -> Self {
        Self { arrival: self.arrival + by, departure: self.departure + by, ..self }
    }
}

/// A row of `stop_times.txt`.
#[derive(Clone, Copy)]
pub(crate) struct StopTime {
    /// The trip's place in its feed.
    pub trip: u32,
    pub sequence: u32,
    pub is_blank: bool,
    pub call: Call,
}

/// The calls of one trip, from its first stated time to its last. `None` if its times run backwards.
pub(crate) fn calls_of(rows: &[StopTime], stops: &Stops) -> Option<Vec<Call>> {
    let mut calls: Vec<Call> = Vec::with_capacity(rows.len());
    let stated = rows.iter().enumerate().filter(|(_, row)| !row.is_blank);
    let mut last_stated = None;
    for (place, &StopTime { mut call, .. }) in stated {
        let left = calls.last().map_or(call.arrival, |last| last.departure);
        call.arrival = not_before(left, call.arrival)?;
        call.departure = not_before(call.arrival, call.departure)?;
        if let Some(last) = last_stated.replace(place).filter(|last| last + 1 < place) {
            calls.extend(filled_in(&rows[last..=place], [left, call.arrival], stops));
        }
        calls.push(call);
    }
    Some(calls)
}

fn not_before(earlier: Seconds, time: Seconds) -> Option<Seconds> {
    // Some feeds start again at 00:00 in the middle of a trip.
    let is_past_midnight = (earlier - time).0 > Seconds::DAY.0 / 2;
    let time = if is_past_midnight { time + Seconds::DAY } else { time };
    (time + SLIP >= earlier).then(|| time.max(earlier))
}

/// The calls between the ends of `rows`, timed by the straight distances between their stops.
fn filled_in(rows: &[StopTime], [start, end]: [Seconds; 2], stops: &Stops) -> Vec<Call> {
    let position = |row: &StopTime| stops.list[row.call.stop.index()].position.unwrap_or_default();
    let hops = || rows.windows(2).map(|hop| position(&hop[0]).distance(position(&hop[1])).0);
    let whole = hops().sum::<f64>().max(f64::MIN_POSITIVE);
    let mut along = 0.0;
    let timed = |(row, hop): (&StopTime, f64)| {
        along += hop;
        let time = start + Seconds((f64::from((end - start).0) * along / whole).round() as i32);
        Call { arrival: time, departure: time, ..row.call }
    };
    rows[1..rows.len() - 1].iter().zip(hops()).map(timed).collect()
}
