//! Joins sidewalks to their quiet streets wherever a path begins or ends.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::edges::{CUT_END, Edge, Edges};
use super::obstacles::Obstacles;
use super::snap::Snapper;
use crate::rules::{FootRole, WayKind};

/// In meters along a street. Crossings nearer than this to a node share it.
const SAME_PLACE: f32 = 1.0;

/// Returns whether the map has any such sidewalks. The ends of the edges must still be the map's
/// nodes, of which there are `node_count`.
pub fn add(edges: &mut Edges, obstacles: &Obstacles, node_count: u32) -> bool {
    let is_a_sign =
        |edge: &Edge| matches!(edge.role, FootRole::Sidewalk | FootRole::QuietBetweenPaths);
    if !edges.list.iter().any(is_a_sign) {
        return false;
    }
    let is_street = |edge: &Edge| edge.kind >= WayKind::Residential;
    let streets = Snapper::new(edges, is_street);
    let on_streets = edges.list.iter().filter(|edge| is_street(edge)).flat_map(|edge| edge.ends);
    let on_streets: FxHashSet<u32> = on_streets.collect();
    let crossing = |(path, end): (usize, usize)| {
        let edge = &edges.list[path];
        let node = edge.ends[end];
        if edge.kind != WayKind::Path || node == CUT_END || on_streets.contains(&node) {
            return None;
        }
        Some((
            path,
            end,
            streets.street_beside(edges, obstacles, edge, edges.end_point(edge, end))?,
        ))
    };
    let ends = (0..2 * edges.list.len()).into_par_iter().map(|arm| (arm / 2, arm % 2));
    let mut crossings: Vec<_> = ends.filter_map(crossing).collect();
    let mut joined = FxHashSet::default();
    crossings.retain(|&(path, end, _)| joined.insert(edges.list[path].ends[end]));
    crossings.sort_by(|(.., a), (.., b)| {
        a.spot.edge.cmp(&b.spot.edge).then(a.spot.along.total_cmp(&b.spot.along))
    });

    let mut next_node = node_count;
    for on_street in crossings.chunk_by(|a, b| a.2.spot.edge == b.2.spot.edge) {
        let street = on_street[0].2.spot.edge as usize;
        let Edge { ends, length, .. } = edges.list[street];
        let mut stops = vec![(0.0, ends[0])];
        for &(path, end, hit) in on_street {
            let (last_stop, last_node) = stops[stops.len() - 1];
            let node = match hit.spot.along {
                along if along > length - SAME_PLACE => ends[1],
                along if along < last_stop + SAME_PLACE => last_node,
                along => {
                    stops.push((along, next_node));
                    next_node += 1;
                    next_node - 1
                }
            };
            edges.add_crossing(path, end, hit.point, node);
        }
        stops.push((length, ends[1]));
        edges.split(street, &stops);
    }
    true
}
