//! The allotment subspace multigraph Γ(A), and the two graphs derived from it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::curve::{BIG, Curve};
use crate::{Amount, Center, Cost};

/// The paper's infinite penalty for a center that may not be overloaded: dearer than the overflow center.
const INFINITE: Cost = Cost::from_milli(2 * BIG.milli());

/// A service center s_j.
#[derive(Clone, Debug)]
pub(super) struct ServiceCenter {
    pub center: Center,
    /// How far the penalty function has been shifted left, beyond a capacity of zero.
    pub left_shift: i64,
    /// The occupancy o_j.
    pub occupancy: i64,
}

impl ServiceCenter {
    /// The penalty function q_j: what the `occupant`-th demand unit pays. The dummy demand node of
    /// the two-step insertion is occupant zero, and never pays more than the first.
    pub fn q(&self, occupant: i64) -> Cost {
        if occupant < 1 {
            return self.q(1).min(Cost::ZERO);
        }
        let before = Amount::whole(occupant - 1 + self.left_shift);
        Curve::rate_above(&self.center, before).unwrap_or(INFINITE)
    }
}

/// A demand unit d_i.
#[derive(Clone, Debug)]
pub(super) struct DemandNode {
    /// Its row of the cost matrix CM.
    pub cm: Vec<Option<Cost>>,
    /// The center that it is allotted to, unless it was removed.
    pub at: Option<usize>,
    /// Counts its moves, so that heap entries from before one are known to be outdated.
    stamp: u32,
}

/// The edge (s_i, s_j, d) of Γ(A), as kept in BestTransHeap_ij.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TransferEdge {
    /// CM(d, s_j) − CM(d, s_i).
    pub transfer_cost: Cost,
    pub demand_node: u32,
    stamp: u32,
}

/// All transfer edges from one center to another, cheapest on top.
type BestTransHeap = BinaryHeap<Reverse<TransferEdge>>;

/// Γ(A): a node per service center, and an edge for each way to transfer one demand unit.
#[derive(Clone, Debug)]
pub(super) struct AllotmentMultigraph {
    pub centers: Vec<ServiceCenter>,
    pub demand_nodes: Vec<DemandNode>,
    best_trans_heaps: Vec<Vec<BestTransHeap>>,
}

impl AllotmentMultigraph {
    pub fn new(centers: Vec<ServiceCenter>) -> Self {
        let k = centers.len();
        Self {
            centers,
            demand_nodes: Vec::new(),
            best_trans_heaps: vec![vec![BestTransHeap::new(); k]; k],
        }
    }

    /// Γmin(i, j): the cheapest transfer edge from s_i to s_j.
    pub fn gamma_min(&self, i: usize, j: usize) -> Option<TransferEdge> {
        self.best_trans_heaps[i][j].peek().map(|top| top.0)
    }

    /// Γpen(i, j) is q_i(o_i + 1) − q_j(o_j). Returns both terms for each center.
    pub fn gamma_pen_terms(&self) -> Vec<(Cost, Cost)> {
        self.centers.iter().map(|s| (s.q(s.occupancy + 1), s.q(s.occupancy))).collect()
    }

    pub fn new_demand_node(&mut self, cm: Vec<Option<Cost>>) -> usize {
        self.demand_nodes.push(DemandNode { cm, at: None, stamp: 0 });
        self.demand_nodes.len() - 1
    }

    /// Adds the transfer edges of `d` at s_i, in O(k log n). The occupancy is left to the caller.
    pub fn attach(&mut self, d: usize, i: usize) {
        let node = &mut self.demand_nodes[d];
        node.at = Some(i);
        for (j, heap) in self.best_trans_heaps[i].iter_mut().enumerate().filter(|&(j, _)| j != i) {
            if let (Some(here), Some(there)) = (node.cm[i], node.cm[j]) {
                heap.push(Reverse(TransferEdge {
                    transfer_cost: there - here,
                    demand_node: d as u32,
                    stamp: node.stamp,
                }));
            }
        }
    }

    /// Removes the transfer edges of `d`, in amortized O(k log n), and says where it was.
    pub fn detach(&mut self, d: usize) -> Option<usize> {
        let i = self.demand_nodes[d].at.take()?;
        self.demand_nodes[d].stamp += 1;
        for heap in &mut self.best_trans_heaps[i] {
            while heap.peek().is_some_and(|top| {
                top.0.stamp != self.demand_nodes[top.0.demand_node as usize].stamp
            }) {
                heap.pop();
            }
        }
        Some(i)
    }

    /// Follows one transfer edge.
    pub fn transfer(&mut self, d: usize, to: usize) {
        if let Some(from) = self.detach(d) {
            self.centers[from].occupancy -= 1;
        }
        self.attach(d, to);
        self.centers[to].occupancy += 1;
    }
}
