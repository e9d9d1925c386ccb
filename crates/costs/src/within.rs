//! The origins that are nearer to a center than their own reach.
//!
//! A node's *slack* is the most reach that any origin has left on arriving there. A center's search
//! stops at nodes that cost as much as their slack, so it covers little more than its answer.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use catchment_lbdd::{CenterId, Cost, DemandId, Offer, Question, Shortlists, Visit};
use catchment_units::Cancelled;
use rayon::prelude::*;

use crate::link::{LONGEST, NO_WAY};
use crate::lists::Lists;
use crate::{Link, OriginCosts, Roads};

/// A search from each center, which suits a wide question. `None` unless it has ceilings in range.
pub(crate) fn under_ceilings(
    trips: &OriginCosts,
    question: &Question,
    points: &[DemandId],
) -> Option<Shortlists> {
    let (ceilings, lowest) =
        (question.ceilings.as_ref()?, *question.prices.iter().flatten().min()?);
    let mut reach = vec![Cost::ZERO; trips.origins.len()];
    points.iter().for_each(|point| reach[point.index()] = ceilings[point.index()] - lowest);
    let furthest = reach.iter().copied().max().filter(|&it| it <= Cost::MAX_TRIP)?;
    let surcharge =
        |center: CenterId| question.prices[center.index()].map_or(furthest, |it| it - lowest);
    let centers: Vec<_> =
        CenterId::all(question.prices.len()).filter(|&it| surcharge(it) < furthest).collect();
    let columns = vec![OnceLock::new(); centers.len()];
    let keep = |place: usize, near: &[(DemandId, Cost)]| {
        columns[place].get_or_init(|| near.to_vec());
        Ok(())
    };
    within(trips, &centers, &|center| surcharge(center).milli() as u32, &reach, &keep).ok()?;
    let offers = columns.into_iter().zip(&centers).flat_map(|(near, &center)| {
        let near = near.into_inner().into_iter().flatten();
        near.map(move |(point, cost)| {
            (point.index() as u32, Offer::new(center, cost - surcharge(center)))
        })
    });
    let offers = Lists::gather(reach.len(), offers);
    Some(Shortlists::pick(question, points.len(), |list, picker| {
        offers.get(points[list].index()).iter().for_each(|&offer| picker.offer(offer));
    }))
}

/// Each trip to a center costs its `surcharge` more.
pub(crate) fn within(
    trips: &OriginCosts,
    centers: &[CenterId],
    surcharge: &(dyn Fn(CenterId) -> u32 + Sync),
    reach: &[Cost],
    visit: Visit,
) -> Result<(), Cancelled> {
    let backwards = Backwards::new(trips, reach);
    // Scratch space is as large as the graph, so each job makes its own only once.
    let job = centers.len().div_ceil(16 * rayon::current_num_threads()).max(1);
    centers.par_iter().enumerate().with_min_len(job).try_for_each_init(
        || BoundedSearch::new(&backwards),
        |search, (place, &center)| visit(place, search.origins_near(center, surcharge(center))),
    )
}

/// One of an origin's two ways onto the roads.
#[derive(Clone, Copy)]
struct OnRamp {
    point: DemandId,
    reach: u32,
    cost: u32,
    other: Link,
}

/// What leads to each node.
struct Backwards<'a> {
    roads: &'a Roads,
    slack: Vec<u32>,
    /// The eliminated nodes that have an exit to it.
    feeders: Lists<Link>,
    departures: Lists<OnRamp>,
}

impl<'a> Backwards<'a> {
    fn new(trips: &'a OriginCosts, reach: &[Cost]) -> Self {
        let roads = &*trips.roads;
        let nodes = roads.exits.len();
        let origins = DemandId::all(reach.len()).zip(&trips.origins).zip(reach);
        let departures = origins.flat_map(|((point, &[first, second]), reach)| {
            let reach = reach.milli().clamp(0, i64::from(LONGEST) + 1) as u32;
            let ways = [(first, second), (second, first)].into_iter();
            ways.filter(move |(way, _)| way.cost < reach)
                .map(move |(way, other)| (way.node, OnRamp { point, reach, cost: way.cost, other }))
        });
        let departures = Lists::gather(nodes, departures);
        let feeders = (0..nodes as u32).flat_map(|node| {
            let exits = roads.exits.get(node as usize).iter();
            exits.map(move |exit| (exit.node, Link { node, cost: exit.cost }))
        });
        let feeders = Lists::gather(nodes, feeders);
        Self { roads, slack: slack(roads, &departures), feeders, departures }
    }
}

fn slack(roads: &Roads, departures: &Lists<OnRamp>) -> Vec<u32> {
    let own = |node| departures.get(node).iter().map(|way| way.reach - way.cost).max().unwrap_or(0);
    let mut slack: Vec<u32> = (0..departures.len()).map(own).collect();
    let core = roads.core_len();
    for node in (core..slack.len()).rev() {
        for exit in roads.exits.get(node) {
            slack[exit.index()] = slack[exit.index()].max(slack[node].saturating_sub(exit.cost));
        }
    }
    let arcs = (0..core as u32).flat_map(|node| {
        roads.leading_to(node).map(move |way| (way.node, Link { node, cost: way.cost }))
    });
    let onward = Lists::gather(core, arcs);
    let mut queue: BinaryHeap<_> = slack[..core].iter().copied().zip(0..).collect();
    while let Some((left, node)) = queue.pop() {
        if left < slack[node] {
            continue;
        }
        for way in onward.get(node) {
            let left = left.saturating_sub(way.cost);
            if left > slack[way.index()] {
                slack[way.index()] = left;
                queue.push((left, way.index()));
            }
        }
    }
    slack
}

struct BoundedSearch<'a> {
    backwards: &'a Backwards<'a>,
    /// A node's cost to the center if it is reached, and otherwise its slack.
    costs: Vec<u32>,
    /// A bit per reached node.
    is_reached: Vec<u64>,
    reached: Vec<u32>,
    /// A cost above a node's index.
    queue: BinaryHeap<Reverse<u64>>,
    origins: Vec<(DemandId, Cost)>,
}

impl<'a> BoundedSearch<'a> {
    fn new(backwards: &'a Backwards) -> Self {
        Self {
            backwards,
            costs: backwards.slack.clone(),
            is_reached: vec![0; backwards.slack.len().div_ceil(64)],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
            origins: Vec::new(),
        }
    }

    fn origins_near(&mut self, center: CenterId, surcharge: u32) -> &[(DemandId, Cost)] {
        self.search_core(center, surcharge);
        self.sweep();
        self.origins.clear();
        for &node in &self.reached {
            for way in self.backwards.departures.get(node as usize) {
                let cost = self.costs[node as usize].saturating_add(way.cost);
                let other = way.other.index();
                let by_other = match self.is_reached[other / 64] >> (other % 64) & 1 {
                    0 => NO_WAY,
                    _ => self.costs[other].saturating_add(way.other.cost),
                };
                if cost < way.reach && (cost, node) < (by_other, way.other.node) {
                    self.origins.push((way.point, Cost::from_milli(cost.into())));
                }
            }
        }
        for node in self.reached.drain(..).map(|node| node as usize) {
            self.costs[node] = self.backwards.slack[node];
            self.is_reached[node / 64] = 0;
        }
        &self.origins
    }

    fn search_core(&mut self, center: CenterId, surcharge: u32) {
        self.spread(self.backwards.roads.center_node(center.index()), surcharge);
        while let Some(Reverse(entry)) = self.queue.pop() {
            let (cost, node) = ((entry >> 32) as u32, entry as u32);
            if cost == self.costs[node as usize] {
                self.spread(node, cost);
            }
        }
    }

    fn spread(&mut self, node: u32, so_far: u32) {
        for way in self.backwards.roads.leading_to(node) {
            if let Some(cost) = self.lower(way, so_far) {
                self.queue.push(Reverse(u64::from(cost) << 32 | u64::from(way.node)));
            }
        }
    }

    /// Takes the reached nodes in order. Exits lead to earlier nodes, so each cost is then final.
    fn sweep(&mut self) {
        for word in 0..self.is_reached.len() {
            let mut done = 0;
            while self.is_reached[word] != done {
                let bit = (self.is_reached[word] & !done).trailing_zeros();
                done |= 1 << bit;
                let node = word * 64 + bit as usize;
                self.reached.push(node as u32);
                for &way in self.backwards.feeders.get(node) {
                    self.lower(way, self.costs[node]);
                }
            }
        }
    }

    #[inline]
    fn lower(&mut self, way: Link, so_far: u32) -> Option<u32> {
        let cost = so_far.saturating_add(way.cost);
        (cost < self.costs[way.index()]).then(|| {
            self.costs[way.index()] = cost;
            self.is_reached[way.index() / 64] |= 1 << (way.index() % 64);
            cost
        })
    }
}
