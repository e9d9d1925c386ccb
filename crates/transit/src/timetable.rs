//! The vehicles of one day.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use catchment_model::VehicleKind;
use catchment_units::LonLat;
use gtfs_structures::{Route, RouteType};

use crate::Query;
use crate::calendar::ServiceDays;
use crate::stops::{StopId, Stops};
use crate::trips::Call;

/// The vehicles of one day, from any number of feeds.
pub struct Timetable {
    pub(crate) query: Query,
    pub(crate) stops: Stops,
    pub(crate) lines: Vec<Line>,
    pub(crate) vehicles: Vec<Vehicle>,
    pub(crate) calls: Vec<Call>,
    pub(crate) feeds: Vec<(Box<Path>, FeedDay)>,
}

pub(crate) struct Line {
    pub name: String,
    pub kind: VehicleKind,
}

impl Line {
    pub fn of(route: Route) -> Self {
        let basic = match route.route_type {
            RouteType::Extended(extended) => extended.to_standard_route_type(),
            basic => basic,
        };
        let kind = match basic {
            RouteType::Bus | RouteType::Other(11) => VehicleKind::Bus,
            RouteType::Tramway | RouteType::Subway | RouteType::Rail | RouteType::Other(12) => {
                VehicleKind::Rail
            }
            _ => VehicleKind::Other,
        };
        Self { name: route.short_name.or(route.long_name).unwrap_or(route.id), kind }
    }
}

/// What one feed has added to a timetable.
pub(crate) struct FeedDay {
    pub stops: Range<usize>,
    pub calls: Range<usize>,
    pub days: Option<ServiceDays>,
    /// The ids of the trips that are left out for naming something that the feed lacks.
    pub dangling: BTreeSet<String>,
    /// Likewise for times that run backwards.
    pub backwards: BTreeSet<String>,
}

/// One run along a line.
pub(crate) struct Vehicle {
    pub line: usize,
    pub calls: Range<usize>,
}

impl Timetable {
    pub(crate) fn empty(query: Query) -> Self {
        Self {
            query,
            stops: Stops::default(),
            lines: Vec::new(),
            vehicles: Vec::new(),
            calls: Vec::new(),
            feeds: Vec::new(),
        }
    }

    /// What it was read for.
    pub fn query(&self) -> Query {
        self.query
    }

    /// Every stop that has a position, whether or not anything calls there.
    pub fn positions(&self) -> impl Iterator<Item = (StopId, LonLat)> {
        (0..)
            .zip(&self.stops.list)
            .filter_map(|(place, stop)| Some((StopId(place), stop.position?)))
    }

    /// For each stop, whether anything calls there.
    pub fn served_stops(&self) -> Vec<bool> {
        let mut is_served = vec![false; self.stops.list.len()];
        self.calls.iter().for_each(|call| is_served[call.stop.index()] = true);
        is_served
    }

    /// The id that the stop has in its feed.
    pub fn stop_id(&self, stop: StopId) -> &str {
        &self.stops.list[stop.index()].id
    }
}
