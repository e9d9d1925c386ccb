//! Where the homes join the roads.

use std::sync::Arc;

use catchment_network::Spot;
use catchment_units::{DemandId, Watch};

use super::TripCosts;
use crate::Error;
use crate::load::Inputs;
use crate::matching::match_points;

/// One for each home, or none at all where costs are given.
pub type Spots = Arc<Vec<Option<Spot>>>;

/// The spots of the people of `inputs`, with as many as possible taken from the `last` costs.
pub fn spots_of(inputs: &Inputs, last: Option<&TripCosts>, watch: Watch) -> Result<Spots, Error> {
    const BATCH: usize = 1 << 16;
    let Some(study_area) = inputs.study_area.as_ref().filter(|_| inputs.cost_table.is_none())
    else {
        return Ok(Spots::default());
    };
    if let Some(last) = last.filter(|last| Arc::ptr_eq(&last.basis.homes, &inputs.people)) {
        return Ok(last.basis.spots.clone());
    }
    let positions = &inputs.people.points.positions;
    let known = last.map(|last| (&last.basis.spots, same_homes(inputs, last)));
    let was =
        |home: usize| known.as_ref().and_then(|(spots, same)| Some(spots[same[home]?.index()]));
    let mut spots = Vec::with_capacity(positions.len());
    while spots.len() < positions.len() {
        watch.reached(spots.len() as f64 / positions.len() as f64)?;
        let batch = spots.len()..positions.len().min(spots.len() + BATCH);
        let new = batch.clone().filter(|&home| was(home).is_none()).map(|home| positions[home]);
        let mut found = study_area.network.spots(&new.collect::<Vec<_>>()).into_iter();
        spots.extend(batch.map(|home| was(home).or_else(|| found.next()).flatten()));
    }
    Ok(Arc::new(spots))
}

/// For each home of `inputs`, the one of the `last` costs that was at the same place.
pub(super) fn same_homes(inputs: &Inputs, last: &TripCosts) -> Vec<Option<DemandId>> {
    let (now, before) = (&inputs.people.points, &last.basis.homes.points);
    let mut homes = match_points(&now.ids, &before.ids);
    for (home, position) in homes.iter_mut().zip(&now.positions) {
        home.take_if(|home| before.positions[home.index()] != *position);
    }
    homes
}
