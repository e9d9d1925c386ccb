//! Dijkstra from one center over the core, which can pause and go on.
//!
//! petgraph's cannot, and keeps its costs in a hash map, which is slower.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Roads;
use crate::link::NO_WAY;

pub(crate) struct Stepwise<'a> {
    roads: &'a Roads,
    /// From each core node to the center: exact up to [`Self::radius`], and never too low beyond.
    pub costs: Vec<u32>,
    touched: Vec<u32>,
    /// A cost above a node's index.
    queue: BinaryHeap<Reverse<u64>>,
}

impl<'a> Stepwise<'a> {
    pub fn new(roads: &'a Roads) -> Self {
        Self {
            roads,
            costs: vec![NO_WAY; roads.core_len()],
            touched: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    pub fn start(&mut self, center: usize) {
        self.touched.drain(..).for_each(|node| self.costs[node as usize] = NO_WAY);
        self.queue.clear();
        self.relax(self.roads.center_node(center), 0);
    }

    /// Settles up to `count` more nodes.
    pub fn advance(&mut self, mut count: usize) {
        while count > 0 {
            let Some(Reverse(entry)) = self.queue.pop() else { return };
            let (cost, node) = ((entry >> 32) as u32, entry as u32 as usize);
            if cost == self.costs[node] {
                self.relax(node as u32, cost);
                count -= 1;
            }
        }
    }

    pub fn radius(&self) -> u32 {
        self.queue.peek().map_or(NO_WAY, |entry| (entry.0 >> 32) as u32)
    }

    #[inline]
    fn relax(&mut self, node: u32, so_far: u32) {
        for link in self.roads.leading_to(node) {
            let (cost, best) = (so_far.saturating_add(link.cost), &mut self.costs[link.index()]);
            if cost < *best {
                *best = cost;
                self.touched.push(link.node);
                self.queue.push(Reverse(u64::from(cost) << 32 | u64::from(link.node)));
            }
        }
    }
}
