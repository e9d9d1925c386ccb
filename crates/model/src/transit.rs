//! The public transport that a map shows.

use catchment_units::LonLat;

/// The lines and stops that are in use at the time of travel.
#[derive(Clone, Debug, Default)]
pub struct TransitMap {
    /// In the order of their kinds. A line with branches is in several stretches.
    pub lines: Vec<TransitLine>,
    /// Those of the lines.
    pub stops: Vec<TransitStop>,
}

/// A stretch of a line, straight from stop to stop.
#[derive(Clone, Debug)]
pub struct TransitLine {
    /// Its number, or else its name.
    pub name: String,
    /// What runs on it.
    pub kind: VehicleKind,
    /// Longitude and latitude in millionths of a degree.
    pub line: Vec<[i32; 2]>,
}

/// What runs on a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum VehicleKind {
    /// Buses, coaches and trolleybuses.
    Bus,
    /// Trains, metros and trams.
    Rail,
    /// Ferries, cable cars and the like.
    Other,
}

impl VehicleKind {
    /// The word in the `kind` field.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Bus => "bus",
            Self::Rail => "rail",
            Self::Other => "other",
        }
    }
}

/// Where people get on and off.
#[derive(Clone, Debug)]
pub struct TransitStop {
    /// It may be empty.
    pub name: String,
    /// The names of the lines that call there.
    pub lines: String,
    /// Where it is.
    pub position: LonLat,
}
