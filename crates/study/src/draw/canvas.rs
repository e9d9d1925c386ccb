//! Gives every piece of ground to a center.

use catchment_lbdd::Allotment;
use catchment_lbdd::heuristic::Layout;
use catchment_model::{Regions, Zones};
use catchment_units::{Amount, CenterId, LonLat};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::ground::{Ground, Survey};
use super::marks::{Labels, Marks};
use crate::instance::Instance;
use crate::solve::CurrentZones;

/// What zones are drawn on. It serves every plan with the same homes and centers.
pub(crate) struct Canvas {
    pub(super) marks: Marks,
    pub(super) ground: Ground,
}

/// Positions at one spot cannot be in different zones.
fn spot(position: LonLat) -> [i64; 2] {
    [position.lon, position.lat].map(|degrees| (degrees * 1e6).round() as i64)
}

impl Canvas {
    /// `None` without a map.
    pub fn new(instance: &Instance) -> Option<Self> {
        let marks = Marks::new(instance, instance.demand())?;
        let sites = marks.sites(&instance.demand().positions, &instance.centers);
        Some(Self { ground: Survey::of(instance)?.into_ground(sites, || ()).0, marks })
    }

    /// The zones in which sites have `labels`. Sites beyond the end of the list have none.
    pub fn zones(&self, labels: &[Option<CenterId>]) -> Zones {
        self.ground.zones(&self.marks.on_the_ground(labels))
    }

    /// Which sites touch, for making the zones of `optimum` contiguous.
    pub fn layout(
        &self,
        instance: &Instance,
        optimum: &Allotment,
        kept: Option<&CurrentZones>,
    ) -> Layout {
        let (points, centers) = (instance.demand().amounts.len(), &instance.centers);
        let mut layout = Layout::default();
        let mut labels: Labels = optimum.by_point().map(|shares| shares[0].center).collect();
        if let Some(kept) = kept {
            // Unserved homes too may be what holds a zone together.
            let homes = labels.par_iter_mut().zip(&instance.demand().positions);
            homes.for_each(|(label, &position)| *label = kept.at(position).or(*label));
        }
        layout.labels =
            self.marks.labels(instance, instance.demand(), labels, optimum.prices(), kept);
        let neighbours = match (&self.ground, &instance.travel.blocks) {
            (Ground::Blocks(blocks), Some(polygons)) => {
                let regions = Regions::new(polygons);
                layout.center_sites =
                    centers.iter().map(|center| regions.at(center.position?)).collect();
                blocks.neighbours()
            }
            (Ground::Blocks(_), None) => Vec::new(),
            (Ground::Cells(mesh), _) => {
                // Of several centers at one spot, only the first that is used can lie in its zone.
                let loads = optimum.loads();
                let mut order: Vec<usize> = (0..centers.len()).collect();
                order.sort_by_key(|&center| loads[center] == Amount::ZERO);
                let mut taken = FxHashSet::default();
                layout.center_sites = vec![None; centers.len()];
                for center in order {
                    if centers[center].position.is_some_and(|at| taken.insert(spot(at))) {
                        layout.center_sites[center] = Some(points + center);
                    }
                }
                mesh.neighbours()
            }
        };
        layout.neighbours = neighbours
            .into_iter()
            .map(|(one, other)| (self.marks.drawn[one as usize], self.marks.drawn[other as usize]))
            .collect();
        layout
    }
}
