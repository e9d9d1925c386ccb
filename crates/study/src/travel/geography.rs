//! The centers on the roads.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use catchment_costs::{Link, OriginCosts, Roads};
use catchment_model::{Center, Kind, Origin, notice};
use catchment_network::{Connections, Departure, Site, Spot};
use rayon::prelude::*;

use super::walkers::Walkers;
use crate::Error;
use crate::load::StudyArea;

/// The roads with one list of centers joined to them.
pub struct Geography {
    pub connections: Connections,
    /// Those who are in the graph, if any start on open ground.
    pub walkers: Option<Arc<Walkers>>,
    /// Made when first asked for, since a change that only takes something away needs no search.
    roads: OnceLock<Arc<Roads>>,
}

impl Geography {
    /// `sites` are those of `centers`.
    pub fn new(
        study_area: &StudyArea,
        sites: &[Site],
        centers: &[Center],
        walkers: Option<Arc<Walkers>>,
    ) -> Result<Self, Error> {
        let geography = Self::of_any(study_area, sites, walkers);
        let mut faults: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let arrivals = centers.iter().zip(geography.connections.arrivals());
        for (center, far) in arrivals.filter_map(|it| Some((it.0, it.1.as_ref().err()?))) {
            let fault = match far.is_cut_off {
                true => notice!(
                    Kind::OffRoad,
                    "{center} stands in water, or is cut off from every road by water, a railway or the like; correct its position",
                    center = center.name_and_id()
                ),
                false => notice!(
                    Kind::OffRoad,
                    "{center} is beyond the map, or over {meters} m from any usable road; correct its position, or raise {max_snap}",
                    center = center.name_and_id(),
                    meters = study_area.max_snap.0.to_string();
                    max_snap
                ),
            };
            let fault = fault.with_fact("id", &center.id);
            let Some(Origin { path, place }) = &center.origin else { return Err(fault.into()) };
            faults.entry(path).or_default().push((*place, fault));
        }
        for (path, faults) in faults {
            catchment_inputs::Error::from_notices(path, faults)?;
        }
        Ok(geography)
    }

    /// The same, whether or not each of the `sites` is joined to the roads.
    pub(super) fn of_any(
        study_area: &StudyArea,
        sites: &[Site],
        walkers: Option<Arc<Walkers>>,
    ) -> Self {
        let connections = match &walkers {
            Some(walkers) => study_area.network.connect_over(sites, &walkers.ground, &walkers.list),
            None => study_area.network.connect(sites),
        };
        Self { walkers, ..Self::of(connections) }
    }

    /// No trip leads to a center that is not joined to the roads.
    pub(super) fn of(connections: Connections) -> Self {
        Self { connections, walkers: None, roads: OnceLock::new() }
    }

    /// The same graph, for `walkers` that [are like](Walkers::are_like) its own.
    pub(super) fn with_walkers(self: &Arc<Self>, walkers: Option<Arc<Walkers>>) -> Arc<Self> {
        if walkers.as_ref().map(Arc::as_ptr) == self.walkers.as_ref().map(Arc::as_ptr) {
            return Arc::clone(self);
        }
        Arc::new(Self { connections: self.connections.clone(), walkers, roads: self.roads.clone() })
    }

    pub fn roads(&self) -> &Arc<Roads> {
        if let Some(roads) = self.roads.get() {
            return roads;
        }
        // Not inside `get_or_init`, where a worker that steals a task could wait for itself.
        let links = |links: &Result<Vec<_>, _>| links.iter().flatten().copied().map(link).collect();
        let arrivals: Vec<_> = self.connections.arrivals().iter().map(links).collect();
        let roads = Roads::from_graph(&self.connections, &arrivals);
        self.roads.get_or_init(|| roads)
    }

    pub fn trips(
        &self,
        count: usize,
        departure: impl Fn(usize) -> Departure + Sync,
    ) -> OriginCosts {
        self.roads().trips(count, |index| {
            let departure = departure(index);
            (0..departure.links().len()).map(move |place| link(departure.links()[place]))
        })
    }

    /// The trips from the homes, which join the roads at `spots`, or nowhere.
    pub fn trips_from(&self, spots: &[Option<Spot>]) -> OriginCosts {
        // Preparing the roads takes only one thread.
        let departure = |(home, &spot): (usize, &Option<Spot>)| self.departure(home, spot);
        let departures = || spots.par_iter().enumerate().map(departure).collect();
        let (_, departures): (_, Vec<Departure>) = rayon::join(|| self.roads(), departures);
        self.trips(spots.len(), |home| departures[home])
    }

    pub fn departure(&self, home: usize, spot: Option<Spot>) -> Departure {
        match self.walkers.as_ref().and_then(|walkers| walkers.at(home)) {
            Some(walker) => self.connections.departure_of_walker(walker),
            None => spot.map_or(Departure::NONE, |spot| self.connections.departure_from(spot)),
        }
    }
}

fn link(link: catchment_network::Link) -> Link {
    Link { node: link.node, cost: link.cost }
}
