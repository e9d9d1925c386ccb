//! Open ground with the numbers that it has in a graph of roads.

use std::sync::Arc;

use super::surface::{Ground, Step};

/// The nodes of the ground follow those of the roads, and then comes one for each walker.
#[derive(Clone)]
pub struct Overland {
    pub ground: Arc<Ground>,
    pub first_node: u32,
    pub walker_count: usize,
    /// Between the ground and the roads, and from the walkers, in batches.
    pub steps: Vec<Vec<Step>>,
}

impl Overland {
    pub fn first_walker(&self) -> u32 {
        self.first_node + self.ground.node_count() as u32
    }

    /// All but the moves between cells.
    pub fn steps(&self) -> impl Iterator<Item = Step> + Clone {
        self.ground
            .steps
            .iter()
            .map(|&step| self.renumbered(step))
            .chain(self.steps.iter().flatten().copied())
    }

    pub fn moves(&self) -> impl Iterator<Item = Step> + Clone {
        self.ground.grid.arcs().map(|step| self.renumbered(step))
    }

    fn renumbered(&self, (tail, head, weight): Step) -> Step {
        (self.first_node + tail, self.first_node + head, weight)
    }
}
