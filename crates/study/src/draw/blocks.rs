//! The zones and the blocks of a plan that is made of blocks.

use catchment_model::{Block, Blocks, Run, Zones};
use catchment_spatial::Regions;
use catchment_units::{Amount, CenterId, DemandId};
use geo::MultiPolygon;

use super::Tessellation;
use crate::adjacency::Labels;
use crate::instance::Instance;

impl Tessellation {
    pub(super) fn has_blocks(&self) -> bool {
        self.areas.as_ref().is_some_and(|it| it.0.are_blocks)
    }

    /// A stored plan has `found` nothing, and its blocks go by its homes and its `zones`.
    pub(super) fn blocks(
        &self,
        run: &Run,
        found: Option<&[Option<CenterId>]>,
        zones: &Zones,
    ) -> Blocks {
        let Some((areas, mosaic)) = self.areas.as_ref().filter(|it| it.0.are_blocks) else {
            return Blocks::default();
        };
        let centers = found.map(<[_]>::to_vec).unwrap_or_else(|| {
            let regions = Regions::new(zones.iter().map(|zone| &zone.area));
            let zone_at = |&position| Some(zones.iter().as_slice()[regions.at(position)?].center);
            let mut centers: Labels = areas.demand.positions.iter().map(zone_at).collect();
            for share in
                run.chosen.shares.iter().filter(|it| it.center.is_ok() && it.amount > Amount::ZERO)
            {
                centers[areas.of(share.demand).index()] = share.center.ok();
            }
            centers
        });
        let homes = || DemandId::all(run.demand.amounts.len()).map(|home| areas.of(home).index());

        let mut grounds = vec![MultiPolygon::empty(); areas.len()];
        let each: Labels = CenterId::all(areas.len()).map(Some).collect();
        mosaic
            .zones(&each)
            .iter()
            .for_each(|own| grounds[own.center.index()].clone_from(&own.area));

        let mut blocks = Blocks::default();
        let mut places = vec![0; areas.len()];
        let mut has_homes = vec![false; areas.len()];
        homes().for_each(|block| has_homes[block] = true);
        for (block, area) in grounds.into_iter().enumerate() {
            if has_homes[block] || centers[block].is_some() && !area.0.is_empty() {
                places[block] = blocks.list.len();
                let (id, people) =
                    (areas.demand.ids[block].to_owned(), areas.demand.amounts[block]);
                blocks.list.push(Block { id, area, center: centers[block], people });
            }
        }
        blocks.of_points = homes().map(|block| places[block]).collect();
        blocks
    }
}

/// Zones fill a boundary, so a block that no zone reaches joins the nearest. `None` without blocks.
pub(super) fn with_empty_islands(
    instance: &Instance,
    found: &[Option<CenterId>],
) -> Option<Labels> {
    let positions = &instance.blocks()?.demand.positions;
    let mut centers = found.to_vec();
    if instance.inputs.study_area.as_ref()?.boundary.is_some() {
        for (center, at) in centers.iter_mut().zip(positions).filter(|it| it.0.is_none()) {
            let zoned = found.iter().zip(positions).filter(|it| it.0.is_some());
            *center = zoned.min_by_key(|it| it.1.distance(*at).0.to_bits()).and_then(|it| *it.0);
        }
    }
    Some(centers)
}
