//! The road graph, arranged for searches from the centers.

use std::sync::Arc;

use rayon::prelude::*;
use smallvec::SmallVec;

use crate::Trips;
use crate::eliminate::Elimination;

/// Sums saturate at this cost.
pub(crate) const NO_WAY: u32 = u32::MAX;

/// A way to or from a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The node's index.
    pub node: u32,
    /// The cost, in thousandths.
    pub cost: u32,
}

impl Link {
    pub(crate) const NONE: Self = Self { node: 0, cost: NO_WAY };

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.node as usize
    }
}

/// Many short lists in one allocation.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    #[inline]
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(u32::try_from(self.items.len()).expect("fewer than 2^32 items"));
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }
}

/// A directed graph with the places where its centers are reached.
///
/// Inside, the core's nodes come first. Every later node has *exits* to earlier ones, and its best
/// trip to any center starts with one of them.
#[derive(Debug)]
pub struct Roads {
    /// For each core node, the core nodes that lead to it.
    pub(crate) approaches: Lists<Link>,
    /// For each node. The core's lists are empty.
    pub(crate) exits: Lists<Link>,
    /// For each center, the core nodes that lead to it.
    pub(crate) arrivals: Lists<Link>,
    /// For each node as the caller numbers it, the node here that all its trips pass.
    entries: Vec<Link>,
}

impl Roads {
    /// Prepares a graph of `nodes` nodes and `(from, to, cost)` arcs, with costs in thousandths.
    /// `arrivals` lists for each center the nodes from which it is entered.
    ///
    /// # Panics
    /// If an arc or arrival names a node that does not exist.
    pub fn new(
        nodes: usize,
        arcs: impl IntoIterator<Item = (u32, u32, u32)>,
        arrivals: &[Vec<Link>],
    ) -> Arc<Self> {
        let graph = Elimination::run(nodes, arcs, arrivals.iter().flatten().map(|link| link.node));
        let mut in_core = vec![true; nodes];
        graph.order.iter().for_each(|&node| in_core[node as usize] = false);
        let core: Vec<usize> = (0..nodes).filter(|&node| in_core[node]).collect();

        let mut roads = Self {
            approaches: Lists::default(),
            exits: Lists::default(),
            arrivals: Lists::default(),
            entries: vec![Link::NONE; nodes],
        };
        for &node in &core {
            roads.entries[node] = Link { node: roads.exits.len() as u32, cost: 0 };
            roads.exits.push([]);
        }
        for &node in &core {
            let leading_here =
                graph.neighbours[node].iter().filter(|neighbour| neighbour.back < NO_WAY);
            let links = roads.enter(
                leading_here.map(|neighbour| Link { node: neighbour.node, cost: neighbour.back }),
            );
            roads.approaches.push(links);
        }
        for links in arrivals {
            let links = roads.enter(links.iter().copied());
            roads.arrivals.push(links);
        }
        for (step, &node) in graph.order.iter().enumerate().rev() {
            let exits = roads.enter(graph.exits.get(step).iter().copied());
            // With one way out, as in a dead end, a node needs no place of its own.
            roads.entries[node as usize] = if exits.len() < 2 {
                exits.first().copied().unwrap_or(Link::NONE)
            } else {
                roads.exits.push(exits);
                Link { node: roads.exits.len() as u32 - 1, cost: 0 }
            };
        }
        Arc::new(roads)
    }

    /// The trips from `count` origins. `departures(i)` gives the ways, two at most, from origin `i`
    /// onto the graph; with none it reaches no center.
    ///
    /// # Panics
    /// If an origin has more than two departures, or one names a node that does not exist.
    pub fn trips<Links: IntoIterator<Item = Link>>(
        self: &Arc<Self>,
        count: usize,
        departures: impl Fn(usize) -> Links + Sync,
    ) -> Trips {
        let origin = |index: usize| {
            let mut origin = [Link::NONE; 2];
            let links = self.enter(departures(index));
            origin[..links.len()].copy_from_slice(&links);
            origin
        };
        Trips {
            roads: Arc::clone(self),
            origins: (0..count).into_par_iter().with_min_len(4096).map(origin).collect(),
        }
    }

    pub(crate) fn core_len(&self) -> usize {
        self.approaches.len()
    }

    /// The caller's links in this numbering, keeping the cheapest to each node.
    #[inline]
    fn enter(&self, links: impl IntoIterator<Item = Link>) -> SmallVec<[Link; 8]> {
        let mut entered = SmallVec::<[Link; 8]>::new();
        for link in links {
            let entry = self.entries[link.index()];
            let cost = entry.cost.saturating_add(link.cost);
            match entered.iter_mut().find(|known| known.node == entry.node) {
                Some(known) => known.cost = known.cost.min(cost),
                None if cost < NO_WAY => entered.push(Link { node: entry.node, cost }),
                None => {}
            }
        }
        entered
    }
}
