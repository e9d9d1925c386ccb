//! The lines and stops that a map shows.

use std::collections::BTreeMap;

use catchment_model::{TransitLine, TransitMap, TransitStop};
use catchment_units::LonLat;
use rustc_hash::FxHashSet;

use crate::Timetable;
use crate::stops::StopId;
use crate::trips::Call;

impl Timetable {
    /// What runs at about the time of travel, straight from stop to stop, as far as it `is_in_view`.
    pub fn map(&self, is_in_view: impl Fn(LonLat) -> bool) -> TransitMap {
        let span = self.query.span_of_trips();
        let position = |stop: StopId| self.stops.list[stop.index()].position.unwrap_or_default();
        let is_shown =
            |call: &Call| span.contains(&call.departure) && is_in_view(position(call.stop));
        let mut map = TransitMap::default();
        let mut drawn = FxHashSet::default();
        let mut lines_at = BTreeMap::<StopId, Vec<&str>>::new();
        for vehicle in &self.vehicles {
            let (line, calls) = (&self.lines[vehicle.line], &self.calls[vehicle.calls.clone()]);
            let is_new = |one: &Call, next: &Call| {
                (is_shown(one) || is_shown(next))
                    && (position(one.stop).lon - position(next.stop).lon).abs() < 180.0
                    && drawn.insert((vehicle.line, one.stop, next.stop))
            };
            for stretch in calls.chunk_by(is_new).filter(|stretch| stretch.len() > 1) {
                let points = stretch.iter().map(|call| position(call.stop));
                let points = points.map(|at| [at.lon, at.lat].map(|it| (it * 1e6).round() as i32));
                map.lines.push(TransitLine {
                    name: line.name.clone(),
                    kind: line.kind,
                    line: points.collect(),
                });
                for call in stretch.iter().filter(|call| is_in_view(position(call.stop))) {
                    lines_at.entry(call.stop).or_default().push(&line.name);
                }
            }
        }
        map.lines.sort_by_key(|line| line.kind);
        for (stop, mut lines) in lines_at {
            lines.sort_unstable();
            lines.dedup();
            let name = self.stops.list[stop.index()].name.clone();
            map.stops.push(TransitStop { name, lines: lines.join(", "), position: position(stop) });
        }
        map
    }
}
