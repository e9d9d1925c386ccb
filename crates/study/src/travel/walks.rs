//! Who can walk to which center, whatever the mode of the study.

use std::sync::Mutex;

use catchment_lbdd::{CostSource, Offer, Shortlists};
use catchment_network::{Network, Site};
use catchment_units::{CenterId, Cost, Meters, Watch};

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
    let reach = vec![Cost::from_milli((longest.0 * 1000.0).round() as i64 + 1); homes.len()];
    let centers: Vec<CenterId> = CenterId::all(sites.len()).collect();
    let found = Mutex::new(Vec::new());
    trips.within(&centers, &reach, &|place, near| {
        let walks = near.iter().map(|&(home, length)| (home, centers[place], length));
        found.lock().expect("no holder panics").extend(walks);
        watch.reached(1.0)
    })?;
    let mut found = found.into_inner().expect("no holder panics");
    found.sort_unstable();
    let mut found = found.into_iter().peekable();
    let mut lists = Shortlists::new(sites.len());
    for home in 0..homes.len() {
        let own = std::iter::from_fn(|| found.next_if(|walk| walk.0.index() == home));
        lists.push_offers(own.map(|(_, center, length)| Offer::new(center, length)));
    }
    Ok(lists)
}
