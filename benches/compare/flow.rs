//! An instance as a min-cost flow, for the peers.
//!
//! The file is little-endian: the counts of nodes and arcs, each node's supply, each arc's room, and
//! each arc's cost, as 64-bit integers; then each arc's tail, and each arc's head, as 32-bit ones.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use catchment_lbdd::{Allotment, Amount, CenterId, Cost, CostMatrix, DemandId, Problem};

use crate::Outcome;
use crate::instances::Town;
use crate::measure::{answer_in, in_work_folder, output_of, python};

/// Dearer than any trip on the island. With every pair allowed, that serves as many as can be.
const UNSERVED: Cost = Cost::whole(1000);

#[derive(Clone, Copy)]
pub enum Peer {
    OrTools,
    Lemon,
}

impl Peer {
    pub fn name(self) -> &'static str {
        match self {
            Self::OrTools => "OR-Tools",
            Self::Lemon => "LEMON",
        }
    }
}

/// Nodes are the points, the centers, the sink, and then any junctions. Flow is in whole people.
pub struct Flow {
    supplies: Vec<i64>,
    rooms: Vec<i64>,
    costs: Vec<i64>,
    tails: Vec<i32>,
    heads: Vec<i32>,
    /// Catchment's objective, in thousandths.
    expected: i128,
}

impl Flow {
    /// Everything but the trips. A rising penalty gets an arc per person only up to a little beyond
    /// the load in `plan`, which spares the peers work and, being convex, hides no better plan.
    fn frame(problem: &Problem, plan: &Allotment) -> Self {
        let (points, total) = (problem.amounts().len(), problem.total());
        let sink = points + problem.centers().len();
        let mut supplies: Vec<i64> =
            problem.amounts().iter().map(|amount| amount.milli() / 1000).collect();
        supplies.resize(sink, 0);
        supplies.push(-total.milli() / 1000);
        let expected = (plan.objective(problem).expect("the plan is feasible")
            + plan.unserved() * UNSERVED)
            .micro()
            / 1000;
        let mut flow = Self {
            supplies,
            rooms: Vec::new(),
            costs: Vec::new(),
            tails: Vec::new(),
            heads: Vec::new(),
            expected,
        };
        for ((node, center), load) in (points..).zip(problem.centers()).zip(plan.loads()) {
            flow.add(node, sink, center.capacity, Cost::ZERO);
            let mut over = Amount::ZERO;
            while let Some(rate) =
                center.penalty.stretch(over).rate.filter(|_| {
                    over < (load - center.capacity).max(Amount::ZERO) + Amount::whole(50)
                })
            {
                let until = center.penalty.stretch(over).until.unwrap_or(total);
                flow.add(node, sink, until - over, rate);
                over = until;
            }
        }
        if problem.centers().iter().all(|center| center.limit().is_some()) {
            problem
                .amounts()
                .iter()
                .enumerate()
                .for_each(|(point, &amount)| flow.add(point, sink, amount, UNSERVED));
        }
        flow
    }

    fn add(&mut self, tail: usize, head: usize, room: Amount, cost: Cost) {
        self.tails.push(tail as i32);
        self.heads.push(head as i32);
        self.rooms.push(room.milli() / 1000);
        self.costs.push(cost.milli());
    }

    pub fn on_matrix(problem: &Problem, matrix: &CostMatrix, plan: &Allotment) -> Self {
        let (mut flow, points) = (Self::frame(problem, plan), problem.amounts().len());
        for (point, &amount) in DemandId::all(points).zip(problem.amounts()) {
            for center in CenterId::all(problem.centers().len()) {
                matrix.cost(point, center).into_iter().for_each(|cost| {
                    flow.add(point.index(), points + center.index(), amount, cost)
                });
            }
        }
        flow
    }

    pub fn on_roads(problem: &Problem, town: &Town, plan: &Allotment) -> Self {
        let (mut flow, points, total) =
            (Self::frame(problem, plan), problem.amounts().len(), problem.total());
        let first = flow.supplies.len();
        let (junction, cost) =
            (|node: u32| first + node as usize, |cost: u32| Cost::from_milli(cost.into()));
        flow.supplies.resize(first + town.connections.node_count(), 0);
        for (tail, head, weight) in town.connections.arcs().filter(|arc| arc.0 != arc.1) {
            flow.add(junction(tail), junction(head), total, cost(weight));
        }
        for (point, &amount) in problem.amounts().iter().enumerate() {
            town.links(point)
                .for_each(|link| flow.add(point, junction(link.node), amount, cost(link.cost)));
        }
        for (center, links) in (points..).zip(&town.arrivals) {
            links
                .iter()
                .for_each(|link| flow.add(junction(link.node), center, total, cost(link.cost)));
        }
        flow
    }

    pub fn into_file(self) -> Outcome<FlowFile> {
        let path = in_work_folder("flow.bin");
        let mut file = BufWriter::new(File::create(&path)?);
        let counts = [self.supplies.len() as i64, self.rooms.len() as i64];
        [&counts[..], &self.supplies, &self.rooms, &self.costs]
            .into_iter()
            .flatten()
            .try_for_each(|number| file.write_all(&number.to_le_bytes()))?;
        self.tails
            .iter()
            .chain(&self.heads)
            .try_for_each(|node| file.write_all(&node.to_le_bytes()))?;
        file.into_inner()?.sync_all()?;
        Ok(FlowFile { path, expected: self.expected })
    }
}

/// A [`Flow`] on disk, until it is dropped.
pub struct FlowFile {
    path: PathBuf,
    expected: i128,
}

impl FlowFile {
    /// The time that `peer` takes to solve it, once it is loaded. Fails on another objective.
    pub fn time(&self, peer: Peer) -> Outcome<Duration> {
        self.time_within(peer, None)?.ok_or("the peer gave no answer".into())
    }

    /// The fastest of `peers`, with its time. LEMON is stopped once it is slower than one before it.
    pub fn fastest(&self, peers: &[Peer]) -> Outcome<(Peer, Duration)> {
        let mut best = (peers[0], self.time(peers[0])?);
        for &peer in &peers[1..] {
            if let Some(time) = self.time_within(peer, Some(best.1))?.filter(|&time| time < best.1)
            {
                best = (peer, time);
            }
        }
        Ok(best)
    }

    fn time_within(&self, peer: Peer, limit: Option<Duration>) -> Outcome<Option<Duration>> {
        let mut command = match peer {
            Peer::OrTools => python("ortools_flow.py"),
            Peer::Lemon => Command::new(in_work_folder("lemon_flow")),
        };
        let seconds = limit.map(|limit| (limit.as_secs() + 1).to_string());
        let output = output_of(command.arg(&self.path).args(seconds))?;
        if output.is_empty() {
            return Ok(None);
        }
        match answer_in(&output)? {
            (objective, time) if objective == self.expected => Ok(Some(time)),
            (objective, _) => {
                Err(format!("{command:?} found {objective}, and catchment {}", self.expected)
                    .into())
            }
        }
    }
}

impl Drop for FlowFile {
    fn drop(&mut self) {
        _ = std::fs::remove_file(&self.path);
    }
}
