//! Removes nodes with few neighbours, joining those by shortcuts so that no distance changes.

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::link::{Link, NO_WAY};
use crate::lists::Lists;

/// Beyond this, shortcuts cost the searches more than the removed nodes save.
const MOST_NEIGHBOURS: usize = 8;

/// Both directions between a node and a neighbour.
#[derive(Clone, Copy)]
pub(crate) struct Bypass {
    pub node: u32,
    pub there: u32,
    pub back: u32,
}

pub(crate) struct Elimination {
    /// The neighbours of the nodes that are left.
    pub neighbours: Vec<SmallVec<[Bypass; 4]>>,
    /// The removed nodes, in order.
    pub order: Vec<u32>,
    /// For each of those, the ways to the neighbours that it had when it was removed.
    pub exits: Lists<Link>,
    /// Whether a node is removed, or must not be.
    done: Vec<bool>,
}

impl Elimination {
    pub fn run(
        nodes: usize,
        arcs: impl IntoIterator<Item = (u32, u32, u32)>,
        keep: impl Iterator<Item = u32>,
    ) -> Self {
        let mut graph = Self {
            neighbours: vec![SmallVec::new(); nodes],
            order: Vec::new(),
            exits: Lists::default(),
            done: vec![false; nodes],
        };
        let mut arcs = arcs.into_iter().filter(|arc| arc.0 != arc.1).peekable();
        while let Some((from, to, there)) = arcs.next() {
            // Most arcs are followed by their opposite.
            let back =
                arcs.next_if(|next| (next.0, next.1) == (to, from)).map_or(NO_WAY, |next| next.2);
            graph.join(from, Bypass { node: to, there, back });
            graph.join(to, Bypass { node: from, there: back, back: there });
        }
        keep.for_each(|node| graph.done[node as usize] = true);

        let mut left: Vec<u32> = (0..nodes as u32).collect();
        let mut due = Vec::new();
        for most in 1..=MOST_NEIGHBOURS {
            for &first in &left {
                due.push((first, most));
                while let Some((node, most_here)) = due.pop() {
                    if !graph.done[node as usize]
                        && graph.neighbours[node as usize].len() <= most_here
                    {
                        // A neighbour that is now cheaper than this round's nodes goes at once.
                        due.extend(
                            graph
                                .remove(node)
                                .iter()
                                .map(|neighbour| (neighbour.node, (most - 1).max(1))),
                        );
                    }
                }
            }
            left.retain(|&node| !graph.done[node as usize]);
        }
        graph
    }

    /// The steps of [`Self::order`], each after those that its exits lead to. If `in_groups`, the
    /// removed nodes that exits connect are together, and each step comes with the name of its group.
    pub fn last_first(&self, in_groups: bool) -> Vec<(u32, u32)> {
        let steps = (0..self.order.len() as u32).rev();
        if !in_groups {
            return steps.map(|step| (0, step)).collect();
        }
        let mut is_removed = vec![false; self.done.len()];
        self.order.iter().for_each(|&node| is_removed[node as usize] = true);
        let mut groups = UnionFind::new(self.done.len());
        for (step, &node) in self.order.iter().enumerate().rev() {
            for exit in self.exits.get(step).iter().filter(|exit| is_removed[exit.index()]) {
                groups.union(exit.node, node);
            }
        }
        let groups = groups.into_labeling();
        let group = |step: u32| groups[self.order[step as usize] as usize];
        let mut steps: Vec<_> = steps.map(|step| (group(step), step)).collect();
        steps.par_sort_by_key(|step| step.0);
        steps
    }

    #[inline]
    fn join(&mut self, node: u32, new: Bypass) {
        let neighbours = &mut self.neighbours[node as usize];
        match neighbours.iter_mut().find(|known| known.node == new.node) {
            Some(known) => {
                known.there = known.there.min(new.there);
                known.back = known.back.min(new.back);
            }
            None => neighbours.push(new),
        }
    }

    fn remove(&mut self, node: u32) -> SmallVec<[Bypass; 4]> {
        let around = std::mem::take(&mut self.neighbours[node as usize]);
        for one in &around {
            let theirs = &mut self.neighbours[one.node as usize];
            if let Some(place) = theirs.iter().position(|neighbour| neighbour.node == node) {
                theirs.swap_remove(place);
            }
            for other in around.iter().filter(|other| other.node != one.node) {
                let (there, back) =
                    (one.back.saturating_add(other.there), other.back.saturating_add(one.there));
                if there.min(back) < NO_WAY {
                    self.join(one.node, Bypass { node: other.node, there, back });
                }
            }
        }
        self.done[node as usize] = true;
        self.order.push(node);
        self.exits.push(
            around
                .iter()
                .filter(|exit| exit.there < NO_WAY)
                .map(|exit| Link { node: exit.node, cost: exit.there }),
        );
        around
    }
}
