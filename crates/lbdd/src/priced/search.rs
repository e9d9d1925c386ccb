//! Dijkstra over the centers, on transfer costs that the prices make non-negative.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::transfers::{TransferEdge, Transfers};
use crate::Cost;
use crate::curve::{Account, Direction};

pub(super) const FAR: Cost = Cost::from_milli(TransferEdge::NONE.milli() / 2);

/// Scratch space, reused from search to search.
pub(super) struct PathSearch {
    distance: Vec<Cost>,
    /// The center and the pair by which each center was reached.
    parent: Vec<(u32, u32)>,
    touched: Vec<u32>,
    /// Centers whose distance is final, in order. Most are reached at no extra cost and skip the queue.
    settled: Vec<u32>,
    queue: BinaryHeap<Reverse<(Cost, u32)>>,
}

impl PathSearch {
    pub fn new(centers: usize) -> Self {
        let (distance, parent) = (vec![FAR; centers], vec![(0, 0); centers]);
        Self {
            distance,
            parent,
            touched: Vec::new(),
            settled: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// Finds the cheapest outlet for `start`, and moves prices so that the way there is free.
    /// Returns the outlet's center, and the pairs on the way in `path`. If there is none nearer
    /// than `limit`, prices move only that far.
    #[inline(always)]
    pub fn nearest_outlet(
        &mut self,
        (start, way, limit): (usize, Direction, Cost),
        transfers: &Transfers,
        accounts: &[Account],
        prices: &mut [Cost],
        path: &mut Vec<usize>,
    ) -> Option<usize> {
        let (mut reach, mut outlet) = (limit, None);
        self.distance[start] = Cost::ZERO;
        self.touched.push(start as u32);
        self.settled.push(start as u32);
        let mut scanned = 0;
        while let Some(center) = self.next(&mut scanned, reach) {
            let (distance, price) = (self.distance[center], prices[center]);
            if let Some(step) =
                accounts[center].outlet(way, price).filter(|step| distance + step.rate < reach)
            {
                reach = distance + step.rate;
                outlet = Some(center);
                if reach == distance {
                    break;
                }
            }
            for edge in transfers.edges(center, way) {
                let other = edge.other as usize;
                let rise = prices[other] - price;
                let through =
                    distance + edge.cost + if way == Direction::Shed { rise } else { -rise };
                if through < reach && through < self.distance[other] {
                    self.distance[other] = through;
                    self.parent[other] = (center as u32, edge.pair);
                    self.touched.push(edge.other);
                    if through == distance {
                        self.settled.push(edge.other);
                    } else {
                        self.queue.push(Reverse((through, edge.other)));
                    }
                }
            }
        }
        assert!(reach < FAR, "the overflow center takes what no other can");

        for center in self.settled.drain(..) {
            let lead = reach - self.distance[center as usize];
            prices[center as usize] += if way == Direction::Shed { lead } else { -lead };
        }
        self.touched.drain(..).for_each(|center| self.distance[center as usize] = FAR);
        self.queue.clear();
        path.clear();
        let mut center = outlet?;
        while center != start {
            path.push(self.parent[center].1 as usize);
            center = self.parent[center].0 as usize;
        }
        outlet
    }

    /// The next center to scan, if one is nearer than `reach`.
    #[inline(always)]
    fn next(&mut self, scanned: &mut usize, reach: Cost) -> Option<usize> {
        while *scanned == self.settled.len() {
            let Reverse((distance, center)) = self.queue.pop().filter(|top| top.0.0 < reach)?;
            if distance == self.distance[center as usize] {
                self.settled.push(center);
            }
        }
        *scanned += 1;
        Some(self.settled[*scanned - 1] as usize)
    }
}

/// The least prices, none under its floor, at which no candidate tempts a point away.
/// `prices` already are such, and no lower than `floors`.
pub(super) fn lowest_prices(transfers: &Transfers, prices: &[Cost], floors: &[Cost]) -> Vec<Cost> {
    let mut falls: Vec<Cost> =
        prices.iter().zip(floors).map(|(&price, &floor)| price - floor).collect();
    let mut queue: BinaryHeap<_> = falls.iter().copied().zip(0..).map(Reverse).collect();
    while let Some(Reverse((fall, center))) = queue.pop() {
        if fall > falls[center] {
            continue;
        }
        for edge in transfers.edges(center, Direction::Shed) {
            let other = edge.other as usize;
            let allowed = fall + edge.cost + prices[other] - prices[center];
            if allowed < falls[other] {
                falls[other] = allowed;
                queue.push(Reverse((allowed, other)));
            }
        }
    }
    prices.iter().zip(falls).map(|(&price, fall)| price - fall).collect()
}
