//! The ground that each center serves.

use catchment_units::CenterId;
use geo::MultiPolygon;

/// The ground of one center.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// The center.
    pub center: CenterId,
    /// The parts, largest first. Outer rings run anticlockwise, and none crosses the 180th meridian.
    pub area: MultiPolygon,
}

impl Zone {
    /// The zone of `center`.
    pub fn new(center: CenterId, area: MultiPolygon) -> Self {
        Self { center, area }
    }
}

/// Zones that do not overlap, and that share their borders vertex for vertex.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Zones {
    zones: Vec<Zone>,
    /// The pairs of zones that share a border.
    pub neighbours: Vec<(CenterId, CenterId)>,
    /// Those that are close enough to be taken for neighbours, as across an estuary.
    pub facing: Vec<(CenterId, CenterId)>,
}

impl Zones {
    /// `zones` are in the order of their centers. Both lists of pairs are sorted.
    pub fn new(
        zones: Vec<Zone>,
        neighbours: Vec<(CenterId, CenterId)>,
        facing: Vec<(CenterId, CenterId)>,
    ) -> Self {
        Self { zones, neighbours, facing }
    }

    /// The zones in the order of their centers. A center may have none.
    pub fn iter(&self) -> std::slice::Iter<'_, Zone> {
        self.zones.iter()
    }
}
