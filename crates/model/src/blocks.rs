//! Planning blocks, and borders that can be put into words.

use catchment_units::{Amount, CenterId, LonLat, Meters};
use geo::MultiPolygon;

use crate::LandmarkKind;

/// A piece of land between streets, all of which goes to one center.
#[derive(Clone, Debug)]
pub struct Block {
    /// Such as `block/12`. A part that was cut from that one is `block/12.1`.
    pub id: String,
    /// Its ground.
    pub area: MultiPolygon,
    /// The zone that it lies in.
    pub center: Option<CenterId>,
    /// All who live there, served or not.
    pub people: Amount,
}

/// The blocks that a plan is made of. Both lists are empty if it is not.
#[derive(Clone, Debug, Default)]
pub struct Blocks {
    /// Those that have people or lie in a zone.
    pub list: Vec<Block>,
    /// For each demand point, the place of its block in the list.
    pub of_points: Vec<usize>,
}

/// What a stretch of border runs along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BorderKind {
    /// A line of the map.
    Line(LandmarkKind),
    /// The sea, a lake or a wide river.
    Water,
    /// Nothing that the map has.
    OpenGround,
    /// The outline of all the zones.
    OuterEdge,
}

impl BorderKind {
    /// The words in the `kind` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Line(kind) => kind.as_str(),
            Self::Water => "water",
            Self::OpenGround => "open ground",
            Self::OuterEdge => "outer edge",
        }
    }
}

/// One step of a walk round a zone, with the zone on the right.
#[derive(Clone, Debug)]
pub struct BorderStep {
    /// Whose zone it is.
    pub center: CenterId,
    /// Which of the zone's closed lines it is on, from 0 for the outline of the largest part.
    pub ring: usize,
    /// What it runs along.
    pub kind: BorderKind,
    /// The name of that. It may be empty.
    pub along: String,
    /// What stands at its start, such as a cross street, or else a latitude and a longitude.
    pub from: String,
    /// The same for its end.
    pub to: String,
    /// Where it starts.
    pub start: LonLat,
    /// Where it ends, which is the start of the next.
    pub end: LonLat,
    /// The zone on the left.
    pub beyond: Option<CenterId>,
    /// With all its bends.
    pub length: Meters,
}
