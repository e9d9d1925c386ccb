//! The NegLoop graph, and the most negative loop by Bellman-Ford.

use super::multigraph::AllotmentMultigraph;
use crate::Cost;

/// Which loops the NegLoop graph holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LoopKind {
    /// Only the edges into s_j^in may be penalty transfer edges.
    StartingAt,
    /// Any edge may be one.
    PassingThrough,
}

#[derive(Clone, Copy)]
struct LoopEdge {
    cost: Cost,
    /// The unit to transfer; none on a penalty transfer edge.
    demand_node: Option<usize>,
}

/// NLoop(A, s_j). The anchor keeps its index as s_j^out, and s_j^in is node k.
pub(super) struct NegLoopGraph {
    anchor: usize,
    /// `edges[u][v]`.
    edges: Vec<Vec<Option<LoopEdge>>>,
}

/// A loop, as the transfers that remove it: a demand node, and the center that it goes to.
pub(super) type Loop = Vec<(usize, usize)>;

impl NegLoopGraph {
    pub fn new(gamma: &AllotmentMultigraph, anchor: usize, form: LoopKind) -> Self {
        let k = gamma.centers.len();
        let terms = gamma.gamma_pen_terms();
        let edge = |u: usize, v: usize| {
            let head = if v == k { anchor } else { v };
            if v == anchor || u == head {
                return None;
            }
            let gamma_min = gamma.gamma_min(u, head);
            let gamma_min = gamma_min.map(|edge| LoopEdge {
                cost: edge.transfer_cost,
                demand_node: Some(edge.demand_node as usize),
            });
            let gamma_pen = LoopEdge { cost: terms[u].0 - terms[head].1, demand_node: None };
            let gamma_pen = (v == k || form == LoopKind::PassingThrough).then_some(gamma_pen);
            gamma_min.into_iter().chain(gamma_pen).min_by_key(|edge| edge.cost)
        };
        Self { anchor, edges: (0..k).map(|u| (0..=k).map(|v| edge(u, v)).collect()).collect() }
    }

    /// The loop of least cost, if that cost is negative. Every negative loop must use the anchor.
    pub fn most_negative_loop(&self) -> Option<Loop> {
        let path = self.bellman_ford()?;
        // All from the first penalty edge to the last becomes one penalty edge, at no more cost.
        let is_transfer = |step: &&(LoopEdge, usize)| step.0.demand_node.is_some();
        let leading = path.iter().take_while(is_transfer).count();
        let trailing = path[leading..].iter().rev().take_while(is_transfer);
        Some(
            path[..leading]
                .iter()
                .chain(trailing)
                .filter_map(|&(edge, to)| Some((edge.demand_node?, to)))
                .collect(),
        )
    }

    /// The shortest path from s_j^out to s_j^in if it is negative, as edges with the center each enters.
    fn bellman_ford(&self) -> Option<Vec<(LoopEdge, usize)>> {
        let k = self.edges.len();
        let mut labels: Vec<Option<(Cost, usize)>> = vec![None; k + 1];
        labels[self.anchor] = Some((Cost::ZERO, self.anchor));
        for _ in 0..k {
            let mut corrected = false;
            for (u, edges) in self.edges.iter().enumerate() {
                let Some((distance, _)) = labels[u] else { continue };
                for (label, edge) in labels.iter_mut().zip(edges) {
                    if let Some(edge) = edge
                        .filter(|edge| label.is_none_or(|(best, _)| distance + edge.cost < best))
                    {
                        *label = Some((distance + edge.cost, u));
                        corrected = true;
                    }
                }
            }
            if !corrected {
                break;
            }
        }
        labels[k].filter(|&(cost, _)| cost < Cost::ZERO)?;
        let (mut path, mut v) = (Vec::new(), k);
        while v != self.anchor {
            assert!(path.len() <= k, "a negative loop avoids the anchor");
            let u = labels[v]?.1;
            path.push((self.edges[u][v]?, if v == k { self.anchor } else { v }));
            v = u;
        }
        path.reverse();
        Some(path)
    }
}
