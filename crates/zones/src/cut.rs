//! The cheapest way to divide a graph in two, by Boykov and Kolmogorov's maximum flow (2004).
//!
//! Trees grow from the nodes that have something to send, and from those that have something to
//! take. Where two kinds of tree meet, flow is sent. The trees are then mended, not grown afresh.

use std::collections::VecDeque;

/// In place of an arc to a parent.
const ROOT: u32 = u32::MAX;
const ORPHAN: u32 = u32::MAX - 1;

#[derive(Clone, Copy, Default)]
struct FlowArc {
    to: u32,
    back: u32,
    room: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SearchTree {
    Sending,
    Taking,
}

#[derive(Clone, Copy)]
struct FlowNode {
    /// What it still has to send, or if negative to take.
    pull: i64,
    tree: Option<SearchTree>,
    /// The arc from it to its parent.
    up: u32,
    /// Its steps from the root, as they were in the round `seen`.
    depth: u32,
    seen: u32,
    is_growing: bool,
}

struct MaxFlow {
    nodes: Vec<FlowNode>,
    /// Where the arcs of each node begin.
    starts: Vec<u32>,
    arcs: Vec<FlowArc>,
    growing: VecDeque<usize>,
    orphans: VecDeque<usize>,
    round: u32,
}

/// Whether each node is on the first side. A node on the second side pays its pull if that is
/// positive, and one on the first pays a negative pull. A link between the sides pays its toll. Of
/// the cheapest divisions, this has the smallest first side.
pub(crate) fn first_side(pulls: Vec<i64>, links: &[([usize; 2], i64)]) -> Vec<bool> {
    let mut flow = MaxFlow::new(pulls, links);
    while let Some(node) = flow.growing.pop_front() {
        flow.nodes[node].is_growing = false;
        while let Some(bridge) = flow.grow(node) {
            flow.send_over(bridge);
            while let Some(orphan) = flow.orphans.pop_front() {
                flow.adopt(orphan);
            }
        }
    }
    flow.nodes.iter().map(|node| node.tree == Some(SearchTree::Sending)).collect()
}

impl MaxFlow {
    fn new(pulls: Vec<i64>, links: &[([usize; 2], i64)]) -> Self {
        let mut starts = vec![0; pulls.len() + 1];
        links.iter().flat_map(|link| link.0).for_each(|node| starts[node] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let root = |pull: i64| {
            let tree = (pull != 0).then_some(if pull > 0 {
                SearchTree::Sending
            } else {
                SearchTree::Taking
            });
            FlowNode { pull, tree, up: ROOT, depth: 0, seen: 0, is_growing: false }
        };
        let mut flow = Self {
            nodes: pulls.into_iter().map(root).collect(),
            starts,
            arcs: vec![FlowArc::default(); 2 * links.len()],
            growing: VecDeque::new(),
            orphans: VecDeque::new(),
            round: 0,
        };
        for &(ends, room) in links {
            let places = ends.map(|node| {
                flow.starts[node] -= 1;
                flow.starts[node]
            });
            for (own, other) in [(0, 1), (1, 0)] {
                flow.arcs[places[own] as usize] =
                    FlowArc { to: ends[other] as u32, back: places[other], room };
            }
            if flow.nodes[ends[0]].tree != flow.nodes[ends[1]].tree {
                ends.into_iter().for_each(|node| flow.wake(node));
            }
        }
        flow
    }

    #[inline]
    fn wake(&mut self, node: usize) {
        if !std::mem::replace(&mut self.nodes[node].is_growing, true) {
            self.growing.push_back(node);
        }
    }

    #[inline]
    fn arcs_of(&self, node: usize) -> std::ops::Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    /// The half of an arc from a parent to its child that carries flow in a `tree`.
    #[inline]
    fn carrier(&self, down: usize, tree: SearchTree) -> usize {
        if tree == SearchTree::Sending { down } else { self.arcs[down].back as usize }
    }

    /// Adds the free neighbours of `node` to its tree, until it meets the other kind. Returns the
    /// arc by which flow can then cross.
    fn grow(&mut self, node: usize) -> Option<usize> {
        let FlowNode { tree, depth, seen, .. } = self.nodes[node];
        for arc in self.arcs_of(node) {
            let (FlowArc { to, back, .. }, carrier) = (self.arcs[arc], self.carrier(arc, tree?));
            let other = &mut self.nodes[to as usize];
            if other.tree == tree || self.arcs[carrier].room == 0 {
                continue;
            }
            if other.tree.is_some() {
                return Some(carrier);
            }
            *other = FlowNode { tree, up: back, depth: depth + 1, seen, ..*other };
            self.wake(to as usize);
        }
        None
    }

    /// Sends all that can go from root to root by way of `bridge`.
    fn send_over(&mut self, bridge: usize) {
        let FlowArc { to, back, room } = self.arcs[bridge];
        let ends = [(self.arcs[back as usize].to, SearchTree::Sending), (to, SearchTree::Taking)];
        let mut sent = room;
        for (mut node, tree) in ends {
            while let Some(up) = self.arcs.get(self.nodes[node as usize].up as usize) {
                sent = sent.min(self.arcs[self.carrier(up.back as usize, tree)].room);
                node = up.to;
            }
            sent = sent.min(self.nodes[node as usize].pull.abs());
        }
        self.fill(bridge, sent);
        for (mut node, tree) in ends {
            while let Some(&up) = self.arcs.get(self.nodes[node as usize].up as usize) {
                if self.fill(self.carrier(up.back as usize, tree), sent) {
                    self.cut_off(node as usize);
                }
                node = up.to;
            }
            let pull = &mut self.nodes[node as usize].pull;
            *pull -= sent * pull.signum();
            if *pull == 0 {
                self.cut_off(node as usize);
            }
        }
        self.round += 1;
    }

    /// Says whether the arc is then full.
    #[inline]
    fn fill(&mut self, arc: usize, sent: i64) -> bool {
        let back = self.arcs[arc].back as usize;
        self.arcs[back].room += sent;
        self.arcs[arc].room -= sent;
        self.arcs[arc].room == 0
    }

    #[inline]
    fn cut_off(&mut self, node: usize) {
        self.nodes[node].up = ORPHAN;
        self.orphans.push_back(node);
    }

    /// Gives `orphan` the parent that is nearest to a root, or else takes it out of its tree.
    fn adopt(&mut self, orphan: usize) {
        let Some(tree) = self.nodes[orphan].tree else { return };
        let could_feed = |flow: &Self, arc: FlowArc| {
            flow.nodes[arc.to as usize].tree == Some(tree)
                && flow.arcs[flow.carrier(arc.back as usize, tree)].room > 0
        };
        let mut best = (u32::MAX, ORPHAN);
        for arc in self.arcs_of(orphan) {
            if could_feed(self, self.arcs[arc])
                && let Some(depth) = self.depth(self.arcs[arc].to as usize)
            {
                best = best.min((depth + 1, arc as u32));
            }
        }
        let node = &mut self.nodes[orphan];
        if best.1 != ORPHAN {
            node.depth = best.0;
            node.up = best.1;
            node.seen = self.round;
            return;
        }
        node.tree = None;
        for arc in self.arcs_of(orphan) {
            let FlowArc { to, back, .. } = self.arcs[arc];
            if could_feed(self, self.arcs[arc]) {
                self.wake(to as usize);
            }
            if self.nodes[to as usize].up == back {
                self.cut_off(to as usize);
            }
        }
    }

    /// The steps from `start` to its root, unless an orphan is on the way.
    #[inline]
    fn depth(&mut self, start: usize) -> Option<u32> {
        let (mut node, mut steps) = (start, 0);
        let depth = loop {
            match self.nodes[node] {
                FlowNode { up: ORPHAN, .. } => return None,
                FlowNode { up: ROOT, .. } => break steps,
                FlowNode { seen, depth, .. } if seen == self.round => break steps + depth,
                FlowNode { up, .. } => {
                    node = self.arcs[up as usize].to as usize;
                    steps += 1;
                }
            }
        };
        node = start;
        for step in 0..steps {
            self.nodes[node].depth = depth - step;
            self.nodes[node].seen = self.round;
            node = self.arcs[self.nodes[node].up as usize].to as usize;
        }
        Some(depth)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Too large to try every division, so the flow is found by plain augmenting paths.
    #[test]
    fn the_first_side_is_what_a_plain_maximum_flow_still_reaches() {
        const NODES: usize = 120;
        let (source, sink, mut random) = (NODES, NODES + 1, fastrand::Rng::with_seed(2));
        for _ in 0..60 {
            let most = random.i64(1..40);
            let pulls: Vec<i64> = (0..NODES).map(|_| random.i64(-most..=most)).collect();
            let pairs = (0..NODES).flat_map(|one| [1, 10, 11].map(|step| [one, one + step]));
            let links: Vec<_> =
                pairs.filter(|ends| ends[1] < NODES).map(|it| (it, random.i64(0..12))).collect();
            let mut room = vec![[0; NODES + 2]; NODES + 2];
            links.iter().for_each(|&([a, b], toll)| (room[a][b], room[b][a]) = (toll, toll));
            for (node, &pull) in pulls.iter().enumerate() {
                room[source][node] = pull.max(0);
                room[node][sink] = (-pull).max(0);
            }
            let reached = loop {
                let (mut from, mut queue) = ([None; NODES + 2], VecDeque::from([source]));
                while let Some(node) = queue.pop_front() {
                    for next in (0..NODES + 2).filter(|&it| it != source && room[node][it] > 0) {
                        queue.extend(from[next].is_none().then_some(next));
                        from[next].get_or_insert(node);
                    }
                }
                let step_to = |node: usize| Some((from[node]?, node));
                let path: Vec<_> =
                    std::iter::successors(step_to(sink), |it| step_to(it.0)).collect();
                let Some(sent) = path.iter().map(|&(a, b)| room[a][b]).min() else { break from };
                for (a, b) in path {
                    room[a][b] -= sent;
                    room[b][a] += sent;
                }
            };
            assert_eq!(first_side(pulls, &links), reached.map(|it| it.is_some())[..NODES]);
        }
    }

    #[test]
    fn the_cut_is_the_smallest_of_the_cheapest() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let nodes = random.usize(1..=9);
            let pulls: Vec<i64> = (0..nodes).map(|_| random.i64(-9..=9)).collect();
            let pairs = (0..nodes).flat_map(|one| (0..one).map(move |other| [one, other]));
            let links: Vec<_> =
                pairs.map(|ends| (ends, random.i64(-8..6))).filter(|it| it.1 >= 0).collect();
            let sides = |set: u32| (0..nodes).map(|node| set >> node & 1 == 1).collect::<Vec<_>>();
            let cost = |&set: &u32| {
                let first = sides(set);
                let pulled = pulls
                    .iter()
                    .zip(&first)
                    .map(|(&pull, &first)| if first { -pull } else { pull }.max(0));
                let cut = links.iter().filter(|([one, other], _)| first[*one] != first[*other]);
                (pulled.chain(cut.map(|link| link.1)).sum::<i64>(), set.count_ones())
            };
            let best = (0..1 << nodes).min_by_key(cost).unwrap();
            assert_eq!(first_side(pulls.clone(), &links), sides(best), "{pulls:?} {links:?}");
        }
    }
}
