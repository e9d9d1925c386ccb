//! The graph with the centers in it, and the links of trips to and from it.
//!
//! A center splits each lane that passes it, and each lane separately, so it adds no place to turn
//! round. Offsets along a lane are rounded from the lane's start, and weights are their
//! differences. Therefore a center changes no cost between other places, even by rounding.

use std::sync::Arc;

use catchment_units::{LonLat, rounded};
use rayon::prelude::*;

use super::ground::Overland;
use super::links::{Departure, Link};
use super::open_ground::OpenGround;
use super::shared::Shared;
use super::snap::{Spot, TooFar};
use crate::Site;

/// A lane, and the cost from its tail to where it is split.
type Split = (u32, u32);

/// In meters.
const SHORT_LEG: f64 = 50.0;
const LANES_PER_FLAG: usize = 8;

/// A [`Network`](crate::Network) with centers joined to it.
///
/// It is a graph to petgraph's traits, with [`Self::arcs`] as its edges.
#[derive(Clone)]
pub struct Connections {
    pub(super) network: Arc<Shared>,
    /// Sorted. Their nodes follow the network's own, in this order.
    splits: Vec<Split>,
    /// For each few lanes, whether any is split.
    has_splits: Vec<bool>,
    pub(super) arrivals: Vec<Result<Vec<Link>, TooFar>>,
    pub(super) overland: Option<Overland>,
}

impl Shared {
    pub(super) fn offset(&self, spot: Spot, direction: usize, lane: u32) -> u32 {
        let length = f64::from(self.edges.list[spot.edge as usize].length);
        let share = (f64::from(spot.along) / length.max(1e-9)).clamp(0.0, 1.0);
        let share =
            self.hills.as_ref().map_or(share, |hills| hills.share(spot.edge, direction, share));
        let share = if direction == 0 { share } else { 1.0 - share };
        rounded(f64::from(self.lanes.get(lane).travel) * share) as u32
    }

    fn splits_at(&self, spot: Spot) -> impl Iterator<Item = Split> {
        (0..2).flat_map(move |d| {
            self.lanes.of(spot.edge, d).map(move |lane| (lane, self.offset(spot, d, lane)))
        })
    }

    fn is_one_way(&self, edge: u32) -> bool {
        (0..2).any(|direction| self.lanes.of(edge, direction).is_empty())
    }
}

impl Connections {
    /// Trips can also leave the roads at the `exits`.
    pub(super) fn new(network: Arc<Shared>, centers: &[Site], exits: &[(u32, Spot)]) -> Self {
        let mut joins: Vec<_> = centers.par_iter().map(|site| network.joins(site)).collect();
        if network.open_ground == OpenGround::Anywhere {
            // The cells know better how slow a longer walk is.
            joins.iter_mut().flatten().for_each(|spots| spots.retain(|spot| spot.leg <= SHORT_LEG));
        }
        let spots = joins.iter().flatten().flatten().chain(exits.iter().map(|exit| &exit.1));
        let mut splits: Vec<_> = spots.flat_map(|&spot| network.splits_at(spot)).collect();
        splits.par_sort_unstable();
        splits.dedup();
        let mut has_splits = vec![false; network.lanes.graph.edge_count().div_ceil(LANES_PER_FLAG)];
        splits.iter().for_each(|split| has_splits[split.0 as usize / LANES_PER_FLAG] = true);
        let mut connections =
            Self { network, splits, has_splits, arrivals: Vec::new(), overland: None };
        connections.arrivals =
            joins.into_iter().map(|spots| Ok(connections.links_to(&spots?))).collect();
        connections
    }

    pub(super) fn links_to(&self, spots: &[Spot]) -> Vec<Link> {
        let mut links = Vec::new();
        for &spot in spots {
            let cost = self.network.leg_cost(spot, -1.0);
            for split in self.network.splits_at(spot) {
                links.push(Link { node: self.next_stop(split).node, cost });
                // At the very end of a one-way street, the center is on the junction as well.
                let lane = self.network.lanes.get(split.0);
                if split.1 == lane.travel && self.network.is_one_way(spot.edge) {
                    links.push(Link { node: lane.head, cost });
                }
            }
        }
        links.sort_unstable();
        links.dedup_by_key(|link| link.node);
        links
    }

    /// The first node at or after a place on a lane, and the cost of getting there.
    #[inline]
    fn next_stop(&self, place: Split) -> Link {
        let may_be_split = self.has_splits[place.0 as usize / LANES_PER_FLAG];
        let next = may_be_split.then(|| self.splits.partition_point(|&split| split < place));
        self.stop_after(place, next.unwrap_or(self.splits.len()))
    }

    /// `next` is the first split that could lie ahead.
    #[inline]
    fn stop_after(&self, (lane, offset): Split, next: usize) -> Link {
        match self.splits.get(next) {
            Some(split) if split.0 == lane => {
                Link { node: self.split_node(next), cost: split.1 - offset }
            }
            _ => {
                let lane = self.network.lanes.get(lane);
                Link { node: lane.head, cost: lane.travel - offset + lane.delay }
            }
        }
    }

    fn split_node(&self, split: usize) -> u32 {
        self.network.lanes.graph.node_count() as u32 + split as u32
    }

    /// How many nodes the graph has. Near nodes have near numbers, but for a few at the end.
    pub fn node_count(&self) -> usize {
        let overland = self.overland.as_ref();
        overland.map_or(self.junction_count(), |it| it.first_walker() as usize + it.walkers.len())
    }

    /// How many of those are on the roads.
    pub fn junction_count(&self) -> usize {
        self.split_node(self.splits.len()) as usize
    }

    /// Every arc as `(tail, head, weight)`, in the direction of travel and in no useful order.
    /// There may be parallel arcs, loops and weights of zero.
    pub fn arcs(&self) -> impl Iterator<Item = (u32, u32, u32)> + Clone {
        let overland = self.overland.iter();
        let overland = overland.flat_map(|it| it.steps().chain(it.first_steps()).chain(it.moves()));
        self.road_arcs().chain(overland)
    }

    pub(super) fn road_arcs(&self) -> impl Iterator<Item = (u32, u32, u32)> + Clone {
        let lanes = &self.network.lanes;
        let from_tails = (0..lanes.graph.edge_count() as u32).scan(0, |next, index| {
            let lane = lanes.get(index);
            let first = *next;
            *next += self.splits[first..].iter().take_while(|split| split.0 == index).count();
            Some(if *next > first {
                (lane.tail, self.split_node(first), self.splits[first].1)
            } else {
                (lane.tail, lane.head, lane.travel + lane.delay)
            })
        });
        let from_splits = self.splits.iter().enumerate().map(|(index, &split)| {
            let Link { node, cost } = self.stop_after(split, index + 1);
            (self.split_node(index), node, cost)
        });
        from_tails.chain(from_splits)
    }

    /// For each center, in the order given, the links by which trips arrive.
    pub fn arrivals(&self) -> &[Result<Vec<Link>, TooFar>] {
        &self.arrivals
    }

    /// Joins a position to the nearest usable road.
    ///
    /// # Errors
    /// If there is none within the maximum distance, nor in reach overland.
    pub fn departure(&self, position: LonLat) -> Result<Departure, TooFar> {
        self.network.snap(position).map(|spot| self.departure_from(spot))
    }

    /// [`Self::departure`] for each position, in parallel.
    pub fn departures(&self, positions: &[LonLat]) -> Vec<Result<Departure, TooFar>> {
        positions.par_iter().map(|&position| self.departure(position)).collect()
    }

    /// The departure from a spot of the same network.
    pub fn departure_from(&self, spot: Spot) -> Departure {
        let (network, mut links, mut count) = (&*self.network, Departure::NONE.0, 0);
        let leg = network.leg_cost(spot, 1.0);
        for direction in 0..2 {
            let Some(lane) = network.lanes.of(spot.edge, direction).next() else { continue };
            links[count] = match network.offset(spot, direction, lane) {
                // At the very start of a lane, a trip is free to leave the junction another way.
                0 => Link { node: network.lanes.get(lane).tail, cost: 0 },
                offset => self.next_stop((lane, offset)),
            };
            links[count].cost += leg;
            count += 1;
        }
        Departure(links)
    }
}

impl std::fmt::Debug for Connections {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Connections").field("nodes", &self.node_count()).finish_non_exhaustive()
    }
}
