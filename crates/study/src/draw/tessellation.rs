//! The ground that zones divide: a cell for each seed, or the polygons of the demand.

use std::sync::Arc;

use catchment_districts::{Layout, Lobes};
use catchment_lbdd::Allotment;
use catchment_model::{Center, Scenery, Zones};
use catchment_spatial::Regions;
use catchment_units::{Amount, CenterId, DemandId, LonLat, Meters};
use catchment_zones::{Backdrop, Footprint, Mesh, Mosaic, lobes, width};
use geo::MultiPolygon;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::seeds::Seeds;
use crate::adjacency::{Adjacency, Labels};
use crate::instance::Instance;
use crate::load::DemandAreas;
use crate::rules::CurrentZones;

/// How far the outline keeps from homes and streets.
const OUTLINE_MARGIN: Meters = Meters(200.0);

/// What a study's zones are drawn on.
pub(super) struct Basemap {
    pub scenery: Arc<Scenery>,
    boundary: Option<MultiPolygon>,
    cuts_water: bool,
    follows_landmarks: bool,
    areas: Option<Arc<DemandAreas>>,
    cuts_water_from_areas: bool,
}

impl Basemap {
    /// `None` without a map.
    pub fn of(instance: &Instance) -> Option<Self> {
        let study_area = instance.inputs.study_area.as_ref()?;
        Some(Self {
            scenery: study_area.scenery.clone(),
            boundary: study_area.boundary.clone(),
            cuts_water: instance.study().cut_water || study_area.boundary.is_none(),
            // Where there are zones today, borders keep to those.
            follows_landmarks: instance.constraints.current.zones.is_none(),
            areas: instance.drawn_areas().cloned(),
            cuts_water_from_areas: instance.cuts_water(),
        })
    }
}

/// It serves every plan with the same homes and centers.
pub(crate) struct Tessellation {
    pub(super) seeds: Arc<Seeds>,
    mesh: Mesh,
    /// Where a plan keeps each of these together, its zones are made of them.
    pub(super) areas: Option<(Arc<DemandAreas>, Mosaic)>,
}

impl Tessellation {
    /// `None` without a map.
    pub fn new(instance: &Instance) -> Option<Self> {
        let seeds = Arc::new(Seeds::new(instance)?);
        let homes = &instance.demand().positions;
        Some(Self::on(&Basemap::of(instance)?, seeds, homes, &instance.centers))
    }

    pub(super) fn on(
        map: &Basemap,
        seeds: Arc<Seeds>,
        homes: &[LonLat],
        centers: &[Center],
    ) -> Self {
        let mut backdrop = Backdrop::default();
        backdrop.cuts_water = map.cuts_water;
        if map.follows_landmarks {
            backdrop.landmarks = &map.scenery.landmarks;
        }
        if map.cuts_water || map.follows_landmarks {
            backdrop.waters = &map.scenery.waters;
        }
        let outline =
            map.boundary.as_ref().map_or(Footprint::Around(OUTLINE_MARGIN), Footprint::Boundary);
        let mesh = || Mesh::against(&seeds.sites(homes, centers), outline, backdrop);
        let with_blocks = |areas: &Arc<DemandAreas>| {
            let waters = if map.cuts_water_from_areas { &map.scenery.waters[..] } else { &[] };
            let centers = centers.iter().filter_map(|center| center.position);
            let dry: Vec<LonLat> = homes.iter().copied().chain(centers).collect();
            (areas.clone(), Mosaic::without(&areas.polygons, waters, &dry))
        };
        let (mesh, areas) = rayon::join(mesh, || map.areas.as_ref().map(with_blocks));
        Self { seeds, mesh, areas }
    }

    /// The zones as unions of the demand's polygons, if `labels` allow that.
    pub(super) fn unions_of_areas(&self, labels: &[Option<CenterId>]) -> Option<Zones> {
        let (areas, blocks) = self.areas.as_ref()?;
        Some(blocks.zones(&areas.gather(labels)?))
    }

    /// The zones of a plan that need not keep blocks whole, or leaves the empty ones open.
    pub(super) fn zones_of_homes(&self, labels: &[Option<CenterId>]) -> Zones {
        let unions = (!self.has_blocks()).then(|| self.unions_of_areas(labels)).flatten();
        unions.unwrap_or_else(|| self.mesh.zones(&self.seeds.on_the_mesh(labels)))
    }

    /// Quicker zones, whose borders ignore landmarks and whose fragments stay.
    pub(super) fn plain_zones(&self, labels: &[Option<CenterId>]) -> Zones {
        self.unions_of_areas(labels)
            .unwrap_or_else(|| self.mesh.plain_zones(&self.seeds.on_the_mesh(labels)))
    }

    /// Of several centers at one spot, only the first that is used can lie in its zone.
    fn center_sites(instance: &Instance, optimum: &Allotment, first: usize) -> Vec<Option<usize>> {
        let spot = |at: LonLat| [at.lon, at.lat].map(|degrees| (degrees * 1e6).round() as i64);
        let loads = optimum.loads();
        let mut order: Vec<usize> = (0..loads.len()).collect();
        order.sort_by_key(|&center| loads[center] == Amount::ZERO);
        let mut taken = FxHashSet::default();
        let mut sites = vec![None; loads.len()];
        for center in order {
            if instance.centers[center].position.is_some_and(|at| taken.insert(spot(at))) {
                sites[center] = Some(first + center);
            }
        }
        sites
    }
}

impl Adjacency for Tessellation {
    fn layout(
        &self,
        instance: &Instance,
        optimum: &Allotment,
        kept: Option<&CurrentZones>,
    ) -> Layout {
        let areas = instance.areas.as_deref();
        let points = areas.map_or(instance.demand(), |areas| &areas.demand);
        let mut layout = Layout::default();
        layout.labels = optimum.by_point().map(|shares| shares[0].center).collect();
        if let Some(kept) = kept {
            // Unserved homes too may be what holds a zone together.
            let points = layout.labels.par_iter_mut().zip(&points.positions);
            points.for_each(|(label, &position)| *label = kept.at(position).or(*label));
        }
        if let Some((areas, blocks)) = &self.areas {
            let regions = Regions::new(&areas.polygons);
            layout.center_sites =
                instance.centers.iter().map(|it| regions.at(it.position?)).collect();
            if let Some(lines) = instance.border_lines() {
                let weight = instance.study().border_cost.unwrap_or(1.0);
                let widths: Vec<Meters> = areas.polygons.par_iter().map(width).collect();
                let contacts = blocks.contacts(lines).into_iter();
                layout.charge_for_borders(
                    contacts.map(|it| (it.blocks, it.length, it.charge)).collect(),
                    &widths,
                    optimum,
                    weight,
                );
                return layout;
            }
            let neighbours = blocks.neighbours().into_iter();
            layout.neighbours =
                neighbours.map(|(one, other)| (one as usize, other as usize)).collect();
            return layout;
        }

        let homes = instance.demand().amounts.len();
        let first_center = layout.labels.len();
        let of_homes: Labels =
            areas.map_or_else(|| layout.labels.clone(), |it| it.spread(&layout.labels));
        layout
            .labels
            .extend(&self.seeds.labels(instance, of_homes, optimum.prices(), kept)[homes..]);
        layout.center_sites = Self::center_sites(instance, optimum, first_center);
        let site = |place: u32| match self.seeds.drawn[place as usize] {
            seed if seed >= homes => seed - homes + first_center,
            home => areas.map_or(home, |areas| areas.of(DemandId::new(home)).index()),
        };
        let neighbours =
            self.mesh.neighbours().into_iter().map(|(one, other)| (site(one), site(other)));
        layout.neighbours = neighbours.filter(|(one, other)| one != other).collect();
        if areas.is_some() {
            layout
                .neighbours
                .iter_mut()
                .for_each(|pair| *pair = (pair.0.min(pair.1), pair.0.max(pair.1)));
            layout.neighbours.sort_unstable();
            layout.neighbours.dedup();
        }
        layout
    }

    fn necks(
        &self,
        instance: &Instance,
        labels: &[Option<CenterId>],
        suspect: &[bool],
    ) -> Vec<Lobes> {
        let Some((areas, mosaic)) = &self.areas else { return Vec::new() };
        let zones = mosaic.zones(labels);
        let suspects = zones.iter().filter(|zone| suspect[zone.center.index()]);
        let parts: Vec<_> =
            suspects.flat_map(|zone| zone.area.iter().map(|part| (zone.center, part))).collect();
        let regions = Regions::of_parts(parts.iter().map(|part| part.1).enumerate());
        let positions = &instance.demand().positions;
        let found: Vec<_> = positions.par_iter().map(|&at| regions.at(at)).collect();
        let mut homes = vec![Vec::new(); parts.len()];
        for (part, &at) in found.into_iter().zip(positions) {
            part.into_iter().for_each(|part| homes[part].push(at));
        }
        let of_part = |place: usize| {
            let (center, part) = parts[place];
            let blocks = || (0..areas.len()).filter(move |&block| labels[block] == Some(center));
            let grounds: Vec<_> = blocks().map(|block| &areas.polygons[block]).collect();
            Some(blocks().zip(lobes(part, &homes[place], &grounds)?).collect())
        };
        (0..parts.len()).into_par_iter().filter_map(of_part).collect()
    }

    fn zones(&self, labels: &[Option<CenterId>]) -> Zones {
        match &self.areas {
            Some((areas, mosaic)) if areas.are_blocks => mosaic.zones(labels),
            _ => self.zones_of_homes(labels),
        }
    }
}
