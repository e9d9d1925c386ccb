//! What a search for contiguous zones needs to know of the ground, which drawing provides.

use catchment_districts::{Layout, Lobes};
use catchment_lbdd::Allotment;
use catchment_model::Zones;
use catchment_units::CenterId;

use crate::instance::Instance;
use crate::rules::CurrentZones;

/// The zone of each home, then of each center, and then of further places that the ground has.
/// For a plan of blocks, it is the zone of each block.
pub type Labels = Vec<Option<CenterId>>;

pub trait Adjacency {
    /// Which sites touch. The first are the points of `optimum`: the areas of `instance` if it has
    /// any, and else its homes. Empty ground starts in the `kept` zones.
    fn layout(
        &self,
        instance: &Instance,
        optimum: &Allotment,
        kept: Option<&CurrentZones>,
    ) -> Layout;

    /// The necks of the zones of blocks or areas that are `suspect`.
    fn necks(
        &self,
        instance: &Instance,
        labels: &[Option<CenterId>],
        suspect: &[bool],
    ) -> Vec<Lobes>;

    /// Places beyond the end of `labels` have no zone of their own.
    fn zones(&self, labels: &[Option<CenterId>]) -> Zones;
}
