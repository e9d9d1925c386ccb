//! The trips to the nearest center, from each home and from all the land.

use catchment_model::{Kind, Share, TravelTimes, Unserved, notice, some_of};
use catchment_network::{Approaches, CellCosts, FirstSteps, OpenGround, Site, Trips};
use catchment_units::{Amount, CenterId, Cost, DemandId, Watch};
use rayon::prelude::*;

use crate::Error;
use crate::load::{Inputs, site_of};
use crate::notes::Notes;
use crate::travel::{Geography, Walkers, overland_warning};

/// The centers whose searches share one list of trips.
const CENTERS_PER_TASK: usize = 16;
const LONGEST: u32 = Cost::MAX_TRIP.milli() as u32;
const MOST_PIXELS: usize = 1_000_000_000;

pub struct Reach {
    /// One for each home.
    pub shares: Vec<Share>,
    /// For each home, the places per person that it has within reach, if centers state theirs.
    pub places: Option<Vec<f64>>,
    pub times: TravelTimes,
}

/// Places count up to the `longest` trip.
pub fn find(
    inputs: &Inputs,
    longest: Cost,
    notes: &mut Notes,
    watch: Watch,
) -> Result<Reach, Error> {
    let study_area = inputs.study_area.as_ref().expect("a valid study of access has a map");
    let centers = &inputs.centers.list;
    let homes = &inputs.people.points;
    let sites: Vec<Site> = centers.iter().map(site_of).collect();
    let is_anywhere = study_area.network.open_ground() == OpenGround::Anywhere;
    let spots = if is_anywhere { Vec::new() } else { study_area.network.spots(&homes.positions) };
    overland_warning(inputs, study_area, &spots).into_iter().for_each(|it| notes.warn(it));
    let walkers = Walkers::of(study_area, &homes.positions, &spots, None)?;
    watch.reached(0.3)?;
    let geography = Geography::new(study_area, &sites, centers, walkers)?;
    let departure = |home: usize| geography.departure(home, spots.get(home).copied().flatten());
    let approaches = Approaches::new(&geography.connections);
    watch.reached(0.5)?;

    let trips = nearest(&approaches, centers.len());
    let trip_from = |home: DemandId| {
        approaches.trip_from(departure(home.index()), &trips).filter(|trip| trip.1 <= LONGEST)
    };
    let share = |point: DemandId, people: Amount| match trip_from(point) {
        Some((center, cost)) => {
            Share::served(point, CenterId::new(center), people, Cost::from_milli(cost.into()))
        }
        None if spots.get(point.index()).is_some_and(Option::is_none) => {
            Share::unserved(point, Unserved::OffRoad, people)
        }
        None => Share::unserved(point, Unserved::NoRoute, people),
    };
    let people = homes.amounts.par_iter().enumerate();
    let shares = people.map(|(home, &people)| share(DemandId::new(home), people)).collect();
    let cells = if is_anywhere {
        approaches.on_cells(&trips)
    } else {
        // The homes' own cells cover only the land round those who live away from the roads.
        let all = study_area.network.connect_over(&sites, &study_area.whole_ground()?, &[]);
        let approaches = Approaches::new(&all);
        approaches.on_cells(&nearest(&approaches, centers.len()))
    };
    drop(trips);
    let first_steps = centers.iter().any(|it| it.stated.capacity.is_some()).then(|| {
        let departures: Vec<_> = (0..homes.amounts.len()).into_par_iter().map(departure).collect();
        FirstSteps::new(&geography.connections, &departures)
    });
    let places = first_steps.map_or(Ok(None), |first_steps| {
        let (approaches, first_steps, longest) =
            (&approaches, &first_steps, longest.milli() as u32);
        let searcher = || {
            let mut trips = approaches.trips();
            move |center: usize| {
                approaches.search([center].into_iter(), longest, &mut trips);
                first_steps.homes_within(&trips, longest)
            }
        };
        places_within(inputs, searcher, notes, watch.part(0.7, 1.0))
    })?;
    Ok(Reach { shares, places, times: cells.map(times_of).transpose()?.unwrap_or_default() })
}

/// The trips to the nearest of so many `centers`.
pub(super) fn nearest(approaches: &Approaches, centers: usize) -> Trips {
    let mut trips = approaches.trips();
    approaches.search(0..centers, LONGEST, &mut trips);
    trips
}

pub(super) fn times_of(cells: CellCosts) -> Result<TravelTimes, Error> {
    let CellCosts { corner, cell, size, rows, .. } = cells;
    if size[0] * size[1] > MOST_PIXELS {
        let refusal = notice!(Kind::TooLarge, "the raster of times would have over {most} cells; study a part of the map with {boundary}", most = MOST_PIXELS; boundary);
        return Err(refusal.into());
    }
    let mut minutes = vec![TravelTimes::NO_TRIP; size[0] * size[1]];
    for (row, costs) in minutes.chunks_mut(size[0]).zip(rows) {
        // Rounded up to eighths, which pack well, and keep a cell on its side of a limit.
        costs
            .into_iter()
            .for_each(|(column, cost)| row[column as usize] = cost.div_ceil(125) as f32 / 8.0);
    }
    Ok(TravelTimes { corner, cell, size, minutes })
}

/// Shares each center's places among all who are within reach of it. `searcher` makes a function
/// that lists the homes within reach of a center.
pub(super) fn places_within<Search: FnMut(usize) -> Vec<u32>>(
    inputs: &Inputs,
    searcher: impl Fn() -> Search + Sync,
    notes: &mut Notes,
    watch: Watch,
) -> Result<Option<Vec<f64>>, Error> {
    let centers = inputs.centers.list.iter().enumerate();
    let stated: Vec<(usize, Amount)> =
        centers.filter_map(|(place, it)| Some((place, it.stated.capacity?))).collect();
    if stated.is_empty() {
        return Ok(None);
    }
    let silent = some_of(
        inputs
            .centers
            .list
            .iter()
            .filter(|it| it.stated.capacity.is_none())
            .map(|it| it.name_and_id()),
    );
    if !silent.is_empty() {
        notes.warn(notice!(
            Kind::LeftOut,
            "These centers state no capacity, so they add no places: {silent}.",
            silent
        ));
    }
    let people = &inputs.people.points.amounts;
    let of_centers = |centers: &[(usize, Amount)]| {
        let mut homes_near = searcher();
        let mut ratios = Vec::new();
        for &(center, places) in centers {
            let homes = homes_near(center);
            let within: Amount = homes.iter().map(|&home| people[home as usize]).sum();
            ratios.extend(
                (within > Amount::ZERO).then(|| (places.to_f64() / within.to_f64(), homes)),
            );
        }
        ratios
    };
    let mut places = vec![0.0; people.len()];
    let per_round = CENTERS_PER_TASK * rayon::current_num_threads();
    for (round, centers) in stated.chunks(per_round).enumerate() {
        watch.reached((round * per_round) as f64 / stated.len() as f64)?;
        let found: Vec<_> =
            centers.par_chunks(CENTERS_PER_TASK).flat_map_iter(of_centers).collect();
        for (ratio, homes) in found {
            homes.into_iter().for_each(|home| places[home as usize] += ratio);
        }
    }
    Ok(Some(places))
}
