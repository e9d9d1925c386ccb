//! Open ground with the numbers that it has in a graph of roads.

use std::sync::Arc;

use super::surface::Ground;

/// The nodes of the ground follow those of the roads, and then comes one for each walker.
#[derive(Clone)]
pub struct Overland {
    pub ground: Arc<Ground>,
    pub first_node: u32,
    pub walker_count: usize,
    /// Between the ground and the roads, and from the walkers.
    pub steps: Vec<(u32, u32, u32)>,
}

impl Overland {
    pub fn first_walker(&self) -> u32 {
        self.first_node + self.ground.node_count() as u32
    }

    /// All but the moves between cells.
    pub fn steps(&self) -> impl Iterator<Item = (u32, u32, u32)> + Clone {
        self.ground
            .steps
            .iter()
            .map(|&step| self.renumbered(step))
            .chain(self.steps.iter().copied())
    }

    pub fn moves(&self) -> impl Iterator<Item = (u32, u32, u32)> + Clone {
        self.ground.grid.arcs().map(|step| self.renumbered(step))
    }

    fn renumbered(&self, (tail, head, weight): (u32, u32, u32)) -> (u32, u32, u32) {
        (self.first_node + tail, self.first_node + head, weight)
    }
}
