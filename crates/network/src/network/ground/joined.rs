//! Open ground with the numbers that it has in a graph of roads.

use std::sync::Arc;

use rayon::prelude::*;

use super::doors::Door;
use super::surface::{Ground, Step};
use crate::network::links::{Departure, Link};

/// The nodes of the ground follow those of the roads, and then comes one for each walker.
#[derive(Clone)]
pub struct Overland {
    pub ground: Arc<Ground>,
    pub first_node: u32,
    /// Between the ground and the roads.
    pub joins: Vec<Step>,
    pub walkers: Vec<WalkerStart>,
}

/// A walker has many first steps, so they are worked out from this when they are asked for.
#[derive(Clone, Copy)]
pub struct WalkerStart {
    pub door: Door,
    /// Straight to a road.
    pub departure: Departure,
}

impl Overland {
    pub fn first_walker(&self) -> u32 {
        self.first_node + self.ground.node_count() as u32
    }

    /// The walker who is `node`.
    pub fn walker_at(&self, node: u32) -> Option<&WalkerStart> {
        Some(&self.walkers[node.checked_sub(self.first_walker())? as usize])
    }

    /// Along the ways on foot, and between those, the cells and the roads.
    pub fn steps(&self) -> impl Iterator<Item = Step> + Clone {
        let on_the_ground = self.ground.steps.iter().map(|&step| self.renumbered(step));
        on_the_ground.chain(self.joins.iter().copied())
    }

    /// Between the cells.
    pub fn moves(&self) -> impl Iterator<Item = Step> + Clone {
        self.ground.grid.arcs().map(|step| self.renumbered(step))
    }

    /// From the walkers.
    pub fn first_steps(&self) -> impl Iterator<Item = Step> + Clone {
        let batches = steps_in_batches(&self.walkers, |place, walker, steps| {
            let node = self.first_walker() + place;
            self.visit_first_steps(walker, |link| steps.push((node, link.node, link.cost)));
        });
        batches.into_iter().flatten()
    }

    #[inline]
    pub fn visit_first_steps(&self, walker: &WalkerStart, mut visit: impl FnMut(Link)) {
        self.ground.visit_near(walker.door, |node, walk| {
            visit(Link { node: self.first_node + node, cost: walk.there() });
        });
        walker.departure.links().iter().copied().for_each(visit);
    }

    fn renumbered(&self, (tail, head, weight): Step) -> Step {
        (self.first_node + tail, self.first_node + head, weight)
    }
}

/// The steps that `add` lists for each of the `starts`, which it gets with its place. They stay in
/// the batches of the threads, since joining those would copy them all.
pub fn steps_in_batches<Start: Sync>(
    starts: &[Start],
    add: impl Fn(u32, &Start, &mut Vec<Step>) + Sync,
) -> Vec<Vec<Step>> {
    const BATCH: usize = 1024;
    let add = |mut steps, (place, start): (usize, &Start)| {
        add(place as u32, start, &mut steps);
        steps
    };
    starts.par_iter().enumerate().fold_chunks(BATCH, Vec::new, add).collect()
}
