//! The road graph, arranged for searches from the centers.

use std::sync::{Arc, Mutex, PoisonError};

use petgraph::csr::Csr;
use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoEdges, NodeIndexable};
use smallvec::SmallVec;

use crate::eliminate::Elimination;
use crate::keys::Key;
use crate::link::{Link, NO_WAY};
use crate::lists::Lists;

/// A stretch of nodes is one thread's work, and fits its cache.
const SHORTEST_STRETCH: usize = 8192;
/// With fewer, sorting the nodes into stretches takes longer than it saves.
const FEWEST_STRETCHES: usize = 16;

/// A directed graph with the places where its centers are reached.
///
/// Inside, the core's nodes come first. Every later node has *exits* to earlier ones, and its best
/// trip to any center starts with one of them.
#[derive(Debug)]
pub struct Roads {
    /// The core with its arcs turned round, and after its nodes one for each center.
    pub(crate) approaches: Csr<(), u32>,
    core_len: usize,
    /// For each node. The core's lists are empty.
    pub(crate) exits: Lists<Link>,
    /// The lengths of the stretches of nodes after the core. No exit leads from one to another.
    pub(crate) stretches: Vec<usize>,
    /// For each node as the caller numbers it, the node here that all its trips pass.
    entries: Vec<Link>,
    /// For each node of the core, the trips that a recent search found, without their prices.
    last_trips: Mutex<Arc<Vec<Key>>>,
}

impl Roads {
    /// Prepares a directed petgraph graph whose weights are costs in thousandths. `arrivals` lists
    /// for each center the nodes from which it is entered, by their index.
    ///
    /// # Panics
    /// If an arrival names a node that does not exist.
    pub fn from_graph<G>(graph: G, arrivals: &[Vec<Link>]) -> Arc<Self>
    where
        G: IntoEdgeReferences<EdgeWeight = u32> + NodeIndexable,
    {
        let index = |node| graph.to_index(node) as u32;
        let arcs = graph.edge_references();
        let arcs = arcs.map(|arc| (index(arc.source()), index(arc.target()), *arc.weight()));
        Self::new(graph.node_bound(), arcs, arrivals)
    }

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
        Self::in_stretches(nodes, arcs, arrivals, SHORTEST_STRETCH)
    }

    pub(crate) fn in_stretches(
        nodes: usize,
        arcs: impl IntoIterator<Item = (u32, u32, u32)>,
        arrivals: &[Vec<Link>],
        shortest: usize,
    ) -> Arc<Self> {
        let graph = Elimination::run(nodes, arcs, arrivals.iter().flatten().map(|link| link.node));
        let mut in_core = vec![true; nodes];
        graph.order.iter().for_each(|&node| in_core[node as usize] = false);
        let core: Vec<usize> = (0..nodes).filter(|&node| in_core[node]).collect();

        let mut roads = Self {
            approaches: Csr::new(),
            core_len: core.len(),
            exits: Lists::default(),
            stretches: Vec::new(),
            entries: vec![Link::NONE; nodes],
            last_trips: Mutex::default(),
        };
        for &node in &core {
            roads.entries[node] = Link { node: roads.exits.len() as u32, cost: 0 };
            roads.exits.push([]);
        }
        let leading_to = |&node: &usize| {
            let neighbours = graph.neighbours[node].iter();
            roads.enter(neighbours.map(|it| Link { node: it.node, cost: it.back }))
        };
        let to_core: Vec<_> = core.iter().map(leading_to).collect();
        let to_centers: Vec<_> =
            arrivals.iter().map(|links| roads.enter(links.iter().copied())).collect();
        let (approaches, ()) = rayon::join(
            || pack(without_detours(&to_core).into_iter().chain(to_centers).collect()),
            || roads.add_eliminated(&graph, shortest),
        );
        Arc::new(Self { approaches, ..roads })
    }

    fn add_eliminated(&mut self, graph: &Elimination, shortest_stretch: usize) {
        let steps = graph.last_first(graph.order.len() >= FEWEST_STRETCHES * shortest_stretch);
        let mut start = self.core_len;
        for group in steps.chunk_by(|one, next| one.0 == next.0) {
            if self.exits.len() - start >= shortest_stretch {
                self.stretches.push(self.exits.len() - start);
                start = self.exits.len();
            }
            group.iter().for_each(|&(_, step)| self.add_node(graph, step as usize));
        }
        self.stretches.push(self.exits.len() - start);
    }

    #[inline]
    fn add_node(&mut self, graph: &Elimination, step: usize) {
        let exits = self.enter(graph.exits.get(step).iter().copied());
        // With one way out, as in a dead end, a node needs no place of its own.
        self.entries[graph.order[step] as usize] = if exits.len() < 2 {
            exits.first().copied().unwrap_or(Link::NONE)
        } else {
            self.exits.push(exits.iter().copied());
            Link { node: self.exits.len() as u32 - 1, cost: 0 }
        };
    }

    pub(crate) fn core_len(&self) -> usize {
        self.core_len
    }

    pub(crate) fn center_count(&self) -> usize {
        self.approaches.node_count() - self.core_len
    }

    pub(crate) fn center_node(&self, center: usize) -> u32 {
        (self.core_len + center) as u32
    }

    pub(crate) fn last_trips(&self) -> Arc<Vec<Key>> {
        self.last_trips.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn keep_trips(&self, trips: Vec<Key>) {
        *self.last_trips.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(trips);
    }

    /// The core nodes that lead to a core node, or to a center's node.
    #[inline]
    pub(crate) fn leading_to(&self, node: u32) -> impl Iterator<Item = Link> {
        let arcs = IntoEdges::edges(&self.approaches, node);
        arcs.map(|arc| Link { node: arc.target(), cost: *arc.weight() })
    }

    /// The caller's link in this numbering, if it leads anywhere.
    #[inline]
    pub(crate) fn entry(&self, link: Link) -> Option<Link> {
        let entry = self.entries[link.index()];
        let cost = entry.cost.saturating_add(link.cost);
        (cost < NO_WAY).then_some(Link { cost, ..entry })
    }

    /// The entries of `links`, keeping the cheapest to each node.
    #[inline(always)]
    fn enter(&self, links: impl IntoIterator<Item = Link>) -> SmallVec<[Link; 8]> {
        let mut entered = SmallVec::<[Link; 8]>::new();
        for entry in links.into_iter().filter_map(|link| self.entry(link)) {
            match entered.iter_mut().find(|known| known.node == entry.node) {
                Some(known) => known.cost = known.cost.min(entry.cost),
                None => entered.push(entry),
            }
        }
        entered
    }
}

/// Each node's `links`, less those that cost more than two others in a row. No best trip takes them.
fn without_detours(links: &[SmallVec<[Link; 8]>]) -> Vec<SmallVec<[Link; 8]>> {
    // It holds a cost only for the nodes that the one in hand is linked to.
    let mut least = vec![0; links.len()];
    let direct = |own: &SmallVec<[Link; 8]>| {
        own.iter().for_each(|link| least[link.index()] = link.cost);
        for first in own {
            for second in &links[first.index()] {
                let least = &mut least[second.index()];
                *least = first.cost.saturating_add(second.cost).min(*least);
            }
        }
        own.iter().copied().filter(|link| least[link.index()] == link.cost).collect()
    };
    links.iter().map(direct).collect()
}

/// A graph from each node's links, which lead to different nodes.
fn pack(links: Vec<SmallVec<[Link; 8]>>) -> Csr<(), u32> {
    let (nodes, mut arcs) = (links.len(), Vec::new());
    for (mut links, node) in links.into_iter().zip(0u32..) {
        links.sort_unstable_by_key(|link| link.node);
        arcs.extend(links.iter().map(|link| (node, link.node, link.cost)));
    }
    let mut graph = Csr::from_sorted_edges(&arcs).expect("the arcs are sorted and distinct");
    while graph.node_count() < nodes {
        graph.add_node(());
    }
    graph
}
