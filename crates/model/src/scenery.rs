//! What a reader finds their way by: water, main roads, railways and place names.

use catchment_units::LonLat;
use geo::{Polygon, Rect};

/// The parts of a map that zones are cut to, follow, and are shown with.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scenery {
    /// The box that the sea is drawn to. Its eastern side may lie past 180°.
    pub frame: Option<Rect>,
    /// The sea, and sizeable lakes and rivers. They may overlap.
    pub waters: Vec<Water>,
    /// The lines that a border may follow.
    pub landmarks: Vec<Landmark>,
    /// Towns, villages and suburbs, the largest kinds first.
    pub localities: Vec<Locality>,
    /// It is empty unless people travel by public transport.
    pub transit: crate::TransitMap,
}

/// A body of water.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Water {
    /// It may be empty.
    pub name: String,
    /// In degrees.
    pub area: Polygon,
}

impl Water {
    /// Water that covers `area`.
    pub fn new(name: impl Into<String>, area: Polygon) -> Self {
        Self { name: name.into(), area }
    }
}

/// A stretch of a river, a railway or a main road.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Landmark {
    /// Which of those it is.
    pub kind: LandmarkKind,
    /// It may be empty.
    pub name: String,
    /// Longitude and latitude in millionths of a degree. It does not cross the 180th meridian.
    pub line: Vec<[i32; 2]>,
}

impl Landmark {
    /// A landmark along `line`.
    pub fn new(kind: LandmarkKind, name: impl Into<String>, line: Vec<[i32; 2]>) -> Self {
        Self { kind, name: name.into(), line }
    }
}

/// What a [`Landmark`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LandmarkKind {
    /// A river or a canal.
    River,
    /// A railway above ground.
    Railway,
    /// A motorway, or a trunk, primary or secondary road.
    MainRoad,
    /// Any other road that is more than a drive or an alley.
    Street,
    /// A path, a track, a drive or an alley.
    Path,
    /// The edge of the sea, of a lake or of a wide river.
    Shore,
}

impl LandmarkKind {
    /// The words in the `kind` field.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::River => "river",
            Self::Railway => "railway",
            Self::MainRoad => "main road",
            Self::Street => "street",
            Self::Path => "path",
            Self::Shore => "shore",
        }
    }
}

/// A named place where people live.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Locality {
    /// How large it is.
    pub kind: LocalityKind,
    /// It is never empty.
    pub name: String,
    /// Its middle.
    pub position: LonLat,
}

impl Locality {
    /// A locality around `position`.
    pub fn new(kind: LocalityKind, name: impl Into<String>, position: LonLat) -> Self {
        Self { kind, name: name.into(), position }
    }
}

/// What a [`Locality`] is, from the largest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[expect(missing_docs, reason = "these are OpenStreetMap's own words")]
pub enum LocalityKind {
    City,
    Town,
    Village,
    Suburb,
    Hamlet,
    Neighbourhood,
}

impl LocalityKind {
    /// The word in the `kind` field.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::City => "city",
            Self::Town => "town",
            Self::Village => "village",
            Self::Suburb => "suburb",
            Self::Hamlet => "hamlet",
            Self::Neighbourhood => "neighbourhood",
        }
    }
}
