//! The ground that a run's zones divide.

use std::sync::Arc;

use catchment_model::{Scenery, Zones};
use catchment_units::{CenterId, LonLat, Meters};
use catchment_zones::{Area, Backdrop, Blocks, Mesh, Site};
use geo::MultiPolygon;

use crate::instance::Instance;

/// How far the outline keeps from homes and streets.
const OUTLINE_MARGIN: Meters = Meters(200.0);

pub(super) enum Ground {
    Cells(Box<Mesh>),
    Blocks(Box<Blocks>),
}

impl Ground {
    /// `labels` are those of its sites or blocks.
    pub fn zones(&self, labels: &[Option<CenterId>]) -> Zones {
        match self {
            Self::Cells(mesh) => mesh.zones(labels),
            Self::Blocks(blocks) => blocks.zones(labels),
        }
    }

    /// Quicker zones, for where their detail is not seen.
    pub fn plain_zones(&self, labels: &[Option<CenterId>]) -> Zones {
        match self {
            Self::Cells(mesh) => mesh.plain_zones(labels),
            Self::Blocks(blocks) => blocks.zones(labels),
        }
    }
}

/// All that making the ground needs of a study, whose roads can then be freed.
pub(super) struct Survey {
    blocks: Option<Vec<MultiPolygon>>,
    boundary: Option<MultiPolygon>,
    scenery: Arc<Scenery>,
    cuts_water: bool,
    /// Where there are zones today, borders keep to those and not to landmarks.
    has_current_zones: bool,
}

impl Survey {
    /// `None` without a map.
    pub fn of(instance: &Instance) -> Option<Self> {
        let land = instance.inputs.land.as_ref()?;
        Some(Self {
            blocks: instance.travel.blocks.clone(),
            boundary: land.boundary.clone(),
            scenery: land.scenery.clone(),
            cuts_water: instance.cuts_water(),
            has_current_zones: instance.ties.current_zones.is_some(),
        })
    }

    /// Where zones are unions of blocks, `sites` only keep their ground dry. `other` work is done
    /// meanwhile, where a thread is free.
    pub fn into_ground<T: Send>(
        self,
        sites: Vec<Site>,
        other: impl FnOnce() -> T + Send,
    ) -> (Ground, T) {
        if let Some(blocks) = &self.blocks {
            let waters = if self.cuts_water { &self.scenery.waters[..] } else { &[] };
            let dry: Vec<LonLat> = sites.iter().map(|site| site.position).collect();
            let blocks = || Ground::Blocks(Box::new(Blocks::without(blocks, waters, &dry)));
            return rayon::join(blocks, other);
        }
        let area = self.boundary.as_ref().map_or(Area::Around(OUTLINE_MARGIN), Area::Boundary);
        let mut backdrop = Backdrop::default();
        backdrop.cuts_water = self.cuts_water;
        if !self.has_current_zones {
            backdrop.landmarks = &self.scenery.landmarks;
        }
        if self.cuts_water || !self.has_current_zones {
            backdrop.waters = &self.scenery.waters;
        }
        let (mesh, other) = Mesh::against_beside(&sites, area, backdrop, other);
        (Ground::Cells(Box::new(mesh)), other)
    }
}
