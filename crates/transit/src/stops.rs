//! The stops of a feed, and the rules for changing between them.

use catchment_model::Notice;
use catchment_units::LonLat;
use gtfs_structures::{RawTransfer, TransferType};
use rustc_hash::FxHashMap;

use crate::clock::Seconds;
use crate::files::FeedFiles;
use crate::rows::Columns;

const STOPS: Columns = Columns {
    table: "stops.txt",
    required: &["stop_id", "stop_lat", "stop_lon"],
    optional: &["stop_name", "parent_station"],
};
const TRANSFERS: Columns = Columns {
    table: "transfers.txt",
    required: &["transfer_type"],
    optional: &[
        "from_route_id",
        "to_route_id",
        "from_trip_id",
        "to_trip_id",
        "from_stop_id",
        "to_stop_id",
        "min_transfer_time",
    ],
};

/// A stop or a station, by its place in a timetable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StopId(pub(crate) u32);

impl StopId {
    /// That place.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) struct Stop {
    pub id: String,
    pub name: String,
    pub position: Option<LonLat>,
    station: Option<StopId>,
}

/// A row of `transfers.txt`. Of two that apply alike, the later counts.
#[derive(Clone, Copy)]
struct Transfer {
    row: usize,
    /// From an arrival to a departure. `None` forbids the change.
    least_time: Option<Seconds>,
}

#[derive(Default)]
pub(crate) struct Stops {
    pub list: Vec<Stop>,
    transfers: FxHashMap<[StopId; 2], Transfer>,
}

impl Stops {
    /// Adds those of a feed, and returns them by its own ids.
    pub fn read(&mut self, files: &mut FeedFiles) -> Result<FxHashMap<String, StopId>, Notice> {
        let mut ids = FxHashMap::default();
        let mut stations = Vec::new();
        let first = self.list.len();
        files.each_row(STOPS, |row| {
            let stop: gtfs_structures::Stop = row.parse()?;
            let position = stop.longitude.zip(stop.latitude).map(|(lon, lat)| LonLat { lon, lat });
            let position = position.filter(|at| at.lon.abs() <= 180.0 && at.lat.abs() <= 90.0);
            ids.insert(stop.id.clone(), StopId(self.list.len() as u32));
            let name = stop.name.unwrap_or_default();
            self.list.push(Stop { id: stop.id, name, position, station: None });
            stations.push(stop.parent_station);
            Ok(())
        })?;
        for (stop, station) in self.list[first..].iter_mut().zip(stations) {
            stop.station = station.and_then(|id| ids.get(&id).copied());
        }

        let mut count = 0;
        files.each_row(TRANSFERS, |row| {
            let names_a_vehicle = TRANSFERS.optional[..4].iter().any(|it| !row.text(it).is_empty());
            if names_a_vehicle || !["2", "3"].contains(&&*row.text("transfer_type")) {
                return Ok(());
            }
            let rule: RawTransfer = row.parse()?;
            let stated = rule.min_transfer_time.unwrap_or(0).min(Seconds::DAY.0 as u32);
            let is_allowed = rule.transfer_type != TransferType::Impossible;
            if let Some((&from, &to)) = ids.get(&rule.from_stop_id).zip(ids.get(&rule.to_stop_id)) {
                count += 1;
                let least_time = is_allowed.then_some(Seconds(stated as i32));
                self.transfers.insert([from, to], Transfer { row: count, least_time });
            }
            Ok(())
        })?;
        Ok(ids)
    }

    /// The least time from an arrival at one stop to a departure from another. `None` if that change
    /// is forbidden.
    pub fn least_change(&self, from: StopId, to: StopId) -> Option<Seconds> {
        let rule = |from: Option<StopId>, to: Option<StopId>| self.transfers.get(&[from?, to?]);
        let [from_station, to_station] = [from, to].map(|stop| self.list[stop.index()].station);
        let half_own = || {
            let both = [rule(Some(from), to_station), rule(from_station, Some(to))];
            both.into_iter().flatten().max_by_key(|rule| rule.row)
        };
        let rule =
            rule(Some(from), Some(to)).or_else(half_own).or_else(|| rule(from_station, to_station));
        rule.map_or(Some(Seconds(0)), |rule| rule.least_time)
    }
}
