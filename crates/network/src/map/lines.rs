//! The roads as lines that land can be cut along.

use catchment_model::{Landmark, LandmarkKind};
use rayon::prelude::*;

use super::roads::{MappedRoads, Road, RoadBatch};
use super::surroundings::in_millionths;
use crate::geometry::{Frame, distances_along};
use crate::rules::{FootRole, WayKind, WayLevel};

/// In meters. A longer road is cut at its next node.
const LONGEST: f64 = 200.0;

fn kind_of(road: &Road) -> Option<LandmarkKind> {
    let is_seen = matches!(road.rule.setting, WayLevel::Ground | WayLevel::Bridge);
    let is_part_of_a_street = matches!(road.rule.role, FootRole::Sidewalk | FootRole::Crossing);
    (is_seen && !is_part_of_a_street).then_some(match road.rule.kind {
        WayKind::Path | WayKind::Service => LandmarkKind::Path,
        kind if kind < WayKind::Secondary => LandmarkKind::Street,
        _ => LandmarkKind::MainRoad,
    })
}

impl MappedRoads {
    pub fn between_junctions(&self, frame: Frame) -> Vec<Landmark> {
        let mut uses = vec![0u8; self.node_count];
        for batch in &self.batches {
            for road in batch.roads.iter().filter(|road| kind_of(road).is_some()) {
                for &node in &batch.nodes[road.span.clone()] {
                    uses[node as usize] = uses[node as usize].saturating_add(1);
                }
            }
        }
        let of_batch = |batch: &RoadBatch| {
            let mut lines = Vec::new();
            for road in &batch.roads {
                let Some(kind) = kind_of(road) else { continue };
                let points = &batch.points[road.span.clone()];
                let nodes = &batch.nodes[road.span.clone()];
                let along: Vec<f64> = distances_along(points).collect();
                let name = road.name.as_deref().unwrap_or_default();
                let mut start = 0;
                for end in 1..points.len() {
                    let is_junction = uses[nodes[end] as usize] > 1 || end + 1 == points.len();
                    if is_junction || along[end] - along[start] > LONGEST {
                        let pieces = in_millionths(&points[start..=end], frame);
                        lines
                            .extend(pieces.into_iter().map(|line| Landmark::new(kind, name, line)));
                        start = end;
                    }
                }
            }
            lines
        };
        self.batches.par_iter().flat_map_iter(of_batch).collect()
    }
}
