//! Costs by public transport: the walks on the roads, and the rides of the timetable.

use std::sync::Arc;

use catchment_costs::OriginCosts;
use catchment_lbdd::{CostMatrix, CostSource};
use catchment_model::{Kind, Notice, Run, notice};
use catchment_network::{OpenGround, Site, Spot};
use catchment_transit::{Query, Router, Walk};
use catchment_units::{Amount, Cost, DemandId, LonLat, Watch, z_order};
use rayon::prelude::*;

use super::walks::walks_by_end;
use super::{Geography, Travel, TripCosts, Walkers, overland_warning};
use crate::Error;
use crate::load::{Inputs, StudyArea, Transit, site_of};

/// Of a home and a center. Their costs take 2 GB.
const MOST_PAIRS: usize = 500_000_000;
/// A home has hundreds of walks to stops, so only those of so many homes are held at once.
const HOMES_AT_ONCE: usize = 100_000;

/// The costs from some homes to the centers.
pub struct TransitTrips {
    /// Riding, or walking if that is no slower.
    pub matrix: CostMatrix,
    /// Walking all the way. Its origins are the homes.
    pub walking: OriginCosts,
    pub geography: Geography,
}

impl Travel for Transit {
    fn costs(
        &self,
        inputs: &Inputs,
        spots: &[Option<Spot>],
        _: Option<&TripCosts>,
        watch: Watch,
    ) -> Result<TripCosts, Error> {
        let study_area = inputs.study_area.as_ref().expect("a timetable comes with a map");
        let TransitTrips { matrix, walking, geography } =
            self.trips(inputs, &inputs.people.points.positions, spots, watch)?;
        let mut travel = TripCosts::with_matrix(inputs, matrix);
        overland_warning(inputs, study_area, spots)
            .into_iter()
            .for_each(|it| travel.notes.warn(it));
        travel.walking = Some(walking);
        travel.geography = Some(Arc::new(geography));
        Ok(travel)
    }
}

impl Transit {
    /// The trips from `homes`, which join the roads at `spots`, to the centers of `inputs`.
    pub fn trips(
        &self,
        inputs: &Inputs,
        homes: &[LonLat],
        spots: &[Option<Spot>],
        watch: Watch,
    ) -> Result<TransitTrips, Error> {
        let study_area: &StudyArea =
            inputs.study_area.as_ref().expect("a timetable comes with a map");
        let centers = &inputs.centers.list;
        if homes.len() * centers.len() > MOST_PAIRS {
            return Err(notice!(
                Kind::TooLarge,
                "public transport is routed for at most {most} pairs of a home and a center; study a part of the map with {boundary}, or take fewer centers or candidates",
                most = MOST_PAIRS; boundary
            ).into());
        }
        // The stops follow the homes, since walks start at both.
        let origins: Vec<LonLat> =
            homes.iter().copied().chain(self.stops.iter().map(|it| it.1)).collect();
        let spots = [spots, &study_area.network.spots(&origins[homes.len()..])].concat();
        let walkers = Walkers::of(study_area, &origins, &spots, None)?;
        let from = |to: &Geography, origins: &[usize]| {
            to.trips(origins.len(), |place| to.departure(origins[place], spots[origins[place]]))
        };
        let of_stops: Vec<usize> = (homes.len()..origins.len()).collect();
        let to_centers = || {
            let sites: Vec<Site> = centers.iter().map(site_of).collect();
            let mut geography = Geography::new(study_area, &sites, centers, walkers.clone())?;
            let last_walks =
                walks_by_end(&from(&geography, &of_stops), Query::END_WALK, watch.part(0.1, 0.1))?;
            // The ground around stops must not make a walk differ from that of `--mode walk`.
            let has_ground_of_stops = study_area.network.open_ground() != OpenGround::Anywhere
                && of_stops.iter().any(|&stop| walkers.iter().any(|it| it.at(stop).is_some()));
            if has_ground_of_stops {
                let of_homes = Walkers::of(study_area, homes, &spots[..homes.len()], None)?;
                geography = Geography::new(study_area, &sites, centers, of_homes)?;
            }
            let walking = geography.trips_from(&spots[..homes.len()]);
            Ok::<_, Error>((walking.matrix()?, walking, geography, last_walks))
        };
        let to_stops = || {
            let geography = Geography::of_any(study_area, &self.sites(), walkers.clone());
            let changes = self.walks_to_stops(
                &from(&geography, &of_stops),
                Query::CHANGE_WALK,
                watch.part(0.1, 0.1),
            )?;
            let router =
                Router::new(&self.timetable, self.stops.iter().map(|it| it.0).zip(changes));
            Ok::<_, Error>((geography, router))
        };
        let (to_centers, to_stops) = rayon::join(to_centers, to_stops);
        let (mut matrix, walking, geography, last_walks) = to_centers?;
        let (to_stops, router) = to_stops?;
        let from_stop =
            |&(stop, time): &(DemandId, Cost)| Walk::new(self.stops[stop.index()].0, time);
        let last_walks: Vec<Vec<Walk>> =
            last_walks.iter().map(|it| it.iter().map(from_stop).collect()).collect();

        // Neighbours use the same stops, whose times then stay in the cache.
        let mut order: Vec<usize> = (0..homes.len()).collect();
        order.par_sort_by_cached_key(|&home| {
            z_order([homes[home].lon, homes[home].lat].map(|it| (it * 1e5) as i32))
        });
        let batches = order.len().div_ceil(HOMES_AT_ONCE) as f64;
        for (batch, done) in order.chunks(HOMES_AT_ONCE).zip(0..) {
            let watch =
                watch.part(0.2, 1.0).part(f64::from(done) / batches, f64::from(done + 1) / batches);
            let first_walks = self.walks_to_stops(
                &from(&to_stops, batch),
                Query::END_WALK,
                watch.part(0.0, 0.0),
            )?;
            add_rides(&router, batch, &first_walks, &last_walks, &mut matrix, watch)?;
        }
        Ok(TransitTrips { matrix, walking, geography })
    }

    /// The stops, as the ends of walks.
    pub fn sites(&self) -> Vec<Site> {
        self.stops.iter().map(|stop| Site::new(stop.1)).collect()
    }

    /// For each origin of `trips`, which end at the stops, those of at most `longest`.
    fn walks_to_stops(
        &self,
        trips: &OriginCosts,
        longest: Cost,
        watch: Watch,
    ) -> Result<Vec<Vec<Walk>>, Error> {
        let mut walks = vec![Vec::new(); trips.demand_count()];
        for (&(stop, _), origins) in self.stops.iter().zip(walks_by_end(trips, longest, watch)?) {
            origins
                .into_iter()
                .for_each(|(origin, time)| walks[origin.index()].push(Walk::new(stop, time)));
        }
        Ok(walks)
    }
}

/// Lowers the rows of `homes` where a ride is quicker.
fn add_rides(
    router: &Router,
    homes: &[usize],
    first_walks: &[Vec<Walk>],
    last_walks: &[Vec<Walk>],
    matrix: &mut CostMatrix,
    watch: Watch,
) -> Result<(), Error> {
    let mut places = vec![None; matrix.demand_count()];
    homes.iter().zip(0u32..).for_each(|(&home, place)| places[home] = Some(place));
    let done = |centers: usize| centers as f64 / last_walks.len() as f64;
    for (band, first) in last_walks.chunks(router.band()).zip((0..).step_by(router.band())) {
        let journeys = router.search(band, watch.part(done(first), done(first + band.len())))?;
        let mut rides = vec![0; homes.len() * band.len()];
        rides.par_chunks_mut(band.len()).zip(first_walks).for_each(|(row, walks)| {
            for (cell, cost) in row.iter_mut().zip(journeys.costs(walks)) {
                *cell = cost.map_or(u32::MAX, |cost| cost.milli() as u32);
            }
        });
        matrix.edit_rows(|home, row| {
            let Some(place) = places[home.index()] else { return };
            let rides = &rides[place as usize * band.len()..][..band.len()];
            row[first..].iter_mut().zip(rides).for_each(|(cell, &ride)| *cell = ride.min(*cell));
        });
    }
    Ok(())
}

/// So that nobody takes walking times for those of public transport.
pub fn nobody_rides(run: &Run) -> Option<Notice> {
    let any_rides =
        run.chosen.shares.iter().any(|share| share.rides && share.amount > Amount::ZERO);
    (run.is_by_transit && !any_rides).then(|| {
        notice!(Kind::NoEffect, "Nobody rides in this result: for everyone, walking is as quick as public transport. Check the time and the feed.")
    })
}
