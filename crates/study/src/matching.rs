//! The same demand point in two lists.

use catchment_model::Texts;
use catchment_units::DemandId;
use rustc_hash::FxHashMap;

/// For each of `ids`, the point of `others` with the same id.
pub fn match_points(ids: &Texts, others: &Texts) -> Vec<Option<DemandId>> {
    let points = DemandId::all(others.len());
    if ids == others {
        return points.map(Some).collect();
    }
    let index: FxHashMap<&str, DemandId> = others.iter().zip(points).collect();
    ids.iter().map(|id| index.get(id).copied()).collect()
}
