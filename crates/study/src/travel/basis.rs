//! The homes and centers that costs are for, and where the homes join the roads.

use std::sync::Arc;

use catchment_network::{Site, Spot};
use catchment_units::{DemandId, Watch};

use crate::Error;
use crate::load::{Inputs, Population, site_of};
use crate::matching::match_points;

/// One for each home, or none at all where costs are given.
pub type Spots = Arc<Vec<Option<Spot>>>;

/// What the costs were worked out from, which tells what a change leaves as it is.
pub struct Basis {
    pub center_ids: Vec<String>,
    pub sites: Vec<Site>,
    pub homes: Arc<Population>,
    /// Where each of `homes` joins the roads.
    pub spots: Spots,
}

impl Basis {
    pub(super) fn of(inputs: &Inputs) -> Self {
        let centers = &inputs.centers.list;
        Self {
            center_ids: centers.iter().map(|center| center.id.clone()).collect(),
            sites: centers.iter().map(site_of).collect(),
            homes: inputs.people.clone(),
            spots: Arc::default(),
        }
    }
}

/// The spots of the people of `inputs`, with as many as possible taken from the `last` basis.
pub fn spots_of(inputs: &Inputs, last: Option<&Basis>, watch: Watch) -> Result<Spots, Error> {
    const BATCH: usize = 1 << 16;
    let Some(study_area) = inputs.study_area.as_ref().filter(|_| inputs.cost_table.is_none())
    else {
        return Ok(Spots::default());
    };
    if let Some(last) = last.filter(|last| Arc::ptr_eq(&last.homes, &inputs.people)) {
        return Ok(last.spots.clone());
    }
    let positions = &inputs.people.points.positions;
    let known = last.map(|last| (&last.spots, same_homes(inputs, last)));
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

/// For each home of `inputs`, the one of the `last` basis that was at the same place.
pub(super) fn same_homes(inputs: &Inputs, last: &Basis) -> Vec<Option<DemandId>> {
    let (now, before) = (&inputs.people.points, &last.homes.points);
    let mut homes = match_points(&now.ids, &before.ids);
    for (home, position) in homes.iter_mut().zip(&now.positions) {
        home.take_if(|home| before.positions[home.index()] != *position);
    }
    homes
}
