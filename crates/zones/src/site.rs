//! The places that zones are drawn around.

use catchment_units::LonLat;

/// What is at a site. Where sites coincide, the earlier kind decides the label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SiteKind {
    /// A demand point. It lies inside the zone of its label.
    Inhabited,
    /// A center. It lies inside the zone of its label.
    Center,
    /// A sample of a street or river bank, which guides borders where nobody lives.
    Filler,
}

/// A place that takes a label.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Seed {
    /// Where it is.
    pub position: LonLat,
    /// What is there.
    pub kind: SiteKind,
}

impl Seed {
    /// A site of this kind.
    pub fn new(position: LonLat, kind: SiteKind) -> Self {
        Self { position, kind }
    }
}
