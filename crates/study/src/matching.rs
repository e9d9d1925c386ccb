//! The same demand point in two lists.

use std::cell::LazyCell;

use catchment_model::Texts;
use catchment_units::DemandId;
use rustc_hash::FxHashMap;

/// So many points in a row may have gone before the index is needed.
const NEAR: usize = 3;

/// For each of `ids`, the point of `others` with the same id.
pub fn match_points(ids: &Texts, others: &Texts) -> Vec<Option<DemandId>> {
    let points = DemandId::all(others.len());
    if ids == others {
        return points.map(Some).collect();
    }
    // A change leaves most points in order, so the one after the last match is tried first.
    let index = LazyCell::new(|| others.iter().zip(points).collect::<FxHashMap<_, _>>());
    let mut next = 0;
    let find = |id: &str| {
        let near = (next..others.len().min(next + NEAR)).find(|&other| &others[other] == id);
        let found = near.map(DemandId::new).or_else(|| index.get(id).copied())?;
        next = found.index() + 1;
        Some(found)
    };
    ids.iter().map(find).collect()
}
