//! Access by public transport.

use catchment_lbdd::CostSource;
use catchment_model::{Share, Unserved};
use catchment_network::{Approaches, Site};
use catchment_transit::Query;
use catchment_units::{Amount, CenterId, Cost, DemandId, LonLat, Watch};

use super::reach::{Reach, nearest, places_within, times_of};
use crate::Error;
use crate::load::{Inputs, StudyArea, Transit, site_of};
use crate::notes::Notes;
use crate::travel::TripCosts;

/// Of a cell and a center.
const PAIRS_AT_ONCE: usize = 100_000_000;

/// As [`find`](super::reach::find).
pub fn find(
    inputs: &Inputs,
    (study_area, transit): (&StudyArea, &Transit),
    longest: Cost,
    notes: &mut Notes,
    watch: Watch,
) -> Result<Reach, Error> {
    let travel = TripCosts::of(inputs, watch.part(0.0, 0.4))?;
    notes.add(&travel.notes);
    let people = &inputs.people.points.amounts;
    let share = |(point, &people): (DemandId, &Amount)| match travel.nearest().get(point.index()) {
        [trip, ..] => Share::served(point, trip.center(), people, trip.cost()),
        [] if travel.is_off_road(point) => Share::unserved(point, Unserved::OffRoad, people),
        [] => Share::unserved(point, Unserved::NoRoute, people),
    };
    let mut shares: Vec<Share> = DemandId::all(people.len()).zip(people).map(share).collect();
    travel.mark_riders(&mut shares);
    let homes_near = |center: usize| {
        let pairs: Vec<_> =
            DemandId::all(people.len()).map(|it| (it, CenterId::new(center))).collect();
        let costs = travel.costs.costs(&pairs).into_iter().zip(0..);
        costs.filter(|(cost, _)| cost.is_some_and(|it| it <= longest)).map(|it| it.1).collect()
    };
    let places = places_within(inputs, || homes_near, notes, watch.part(0.4, 0.5))?;

    // A cell takes the walk, or else what a home in its middle would ride.
    let ground = study_area.whole_ground()?;
    let near_stops = {
        let (stops, connections) =
            (transit.stops.len(), study_area.network.connect_over(&transit.sites(), &ground, &[]));
        let approaches = Approaches::new(&connections);
        let mut walks = approaches.trips();
        approaches.search(0..stops, Query::END_WALK.milli() as u32, &mut walks);
        approaches.cells(&walks)
    };
    let sites: Vec<Site> = inputs.centers.list.iter().map(site_of).collect();
    let connections = study_area.network.connect_over(&sites, &ground, &[]);
    let approaches = Approaches::new(&connections);
    let mut trips = nearest(&approaches, sites.len());
    for cells in near_stops.chunks(PAIRS_AT_ONCE / sites.len().max(1)) {
        let middles: Vec<LonLat> = cells.iter().map(|cell| cell.1).collect();
        let spots = study_area.network.spots(&middles);
        let best = transit.trips(inputs, &middles, &spots, watch.part(0.5, 1.0))?.matrix.nearest();
        for (&(cell, _), best) in cells.iter().zip(best.iter()) {
            best.iter()
                .for_each(|it| approaches.shorten(&mut trips, cell, it.cost().milli() as u32));
        }
    }
    let times = approaches.on_cells(&trips).map(times_of).transpose()?.unwrap_or_default();
    Ok(Reach { shares, places, times })
}
