//! Who can walk to which center, whatever the mode of the study.

use std::sync::Mutex;

use catchment_costs::OriginCosts;
use catchment_lbdd::{CostSource, Offer, Shortlists};
use catchment_network::{Network, Site};
use catchment_units::{CenterId, Cost, DemandId, Meters, Watch};

use super::Geography;
use crate::Error;
use crate::load::{Inputs, site_of};

/// For each home, the centers that are at most `longest` away on the `footways`.
pub fn walks(
    inputs: &Inputs,
    footways: &Network,
    longest: Meters,
    watch: Watch,
) -> Result<Shortlists, Error> {
    let sites: Vec<Site> = inputs.centers.list.iter().map(site_of).collect();
    let homes = &inputs.people.points.positions;
    let trips = Geography::of(footways.connect(&sites)).trips_from(&footways.spots(homes));
    let longest = Cost::from_milli((longest.0 * 1000.0).round() as i64);
    let mut walks = vec![Vec::new(); homes.len()];
    for (center, near) in CenterId::all(sites.len()).zip(walks_by_end(&trips, longest, watch)?) {
        near.into_iter()
            .for_each(|(home, length)| walks[home.index()].push(Offer::new(center, length)));
    }
    let mut lists = Shortlists::new(sites.len());
    walks.into_iter().for_each(|own| lists.push_offers(own));
    Ok(lists)
}

/// For each end of `trips`, the origins that are at most `longest` from it.
pub(super) fn walks_by_end(
    trips: &OriginCosts,
    longest: Cost,
    watch: Watch,
) -> Result<Vec<Vec<(DemandId, Cost)>>, Error> {
    let ends: Vec<CenterId> = CenterId::all(trips.center_count()).collect();
    let reach = vec![longest + Cost::from_milli(1); trips.demand_count()];
    let found = Mutex::new(vec![Vec::new(); ends.len()]);
    trips.within(&ends, &reach, &|end, origins| {
        let origins = origins.to_vec();
        found.lock().expect("no holder panics")[end] = origins;
        watch.reached(1.0)
    })?;
    Ok(found.into_inner().expect("no holder panics"))
}
