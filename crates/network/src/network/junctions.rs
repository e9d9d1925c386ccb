//! Numbers the vertices, splits them at barriers, and works out the delay at each.

use rustc_hash::FxHashMap;

use super::edges::{CUT_END, Edge, Edges};
use crate::Map;
use crate::geometry::Frame;
use crate::rules::{Access, WayKind, WayLevel};

pub struct Junctions {
    pub vertex_count: usize,
    /// The seconds lost at the far end of each edge, by direction.
    pub delays: Vec<[f32; 2]>,
    /// The vertex of each turn restriction, with the restriction's place in the map's list.
    pub restricted: Vec<(u32, usize)>,
    /// The vertices at which a shape to avoid cut a road.
    pub cut_ends: Vec<u32>,
}

/// What meets at a vertex.
#[derive(Clone, Copy, Default)]
struct Meeting {
    arms: u8,
    /// The arms that are proper streets.
    streets: u8,
    top_rank: u8,
    top_arms: u8,
    has_land: bool,
}

fn rank(edge: &Edge) -> u8 {
    if edge.is_roundabout { u8::MAX } else { edge.kind as u8 }
}

impl Meeting {
    fn add(&mut self, edge: &Edge) {
        if edge.setting == WayLevel::Ferry {
            return;
        }
        self.has_land = true;
        self.arms = self.arms.saturating_add(1);
        self.streets = self.streets.saturating_add((edge.kind >= WayKind::Residential).into());
        if rank(edge) > self.top_rank {
            self.top_rank = rank(edge);
            self.top_arms = 0;
        }
        self.top_arms = self.top_arms.saturating_add((rank(edge) == self.top_rank).into());
    }

    /// The seconds lost on arriving by `edge`.
    fn delay(self, edge: &Edge, map: &Map) -> f32 {
        let (delays, ferry) = (&map.profile.settings.delays, &map.profile.settings.ferry);
        match self {
            // Charged on landing, so that a route of several ways pays it once.
            Self { has_land: true, .. } if edge.setting == WayLevel::Ferry => ferry.wait,
            Self { arms: ..=2, .. } => 0.0,
            Self { streets: 1.., .. } if rank(edge) < self.top_rank => delays.give_way,
            Self { top_arms: 3.., streets: 3.., .. } => delays.junction,
            Self { streets: 3.., .. } => delays.side_road,
            _ => 0.0,
        }
    }
}

/// Changes the ends of the edges from the map's nodes into vertices.
pub fn prepare(edges: &mut Edges, map: &Map) -> Junctions {
    let mut vertices = FxHashMap::default();
    let mut on_the_seam = FxHashMap::default();
    let (mut delays, mut cut_ends, mut gates) =
        (vec![[0.0; 2]; edges.list.len()], Vec::new(), Vec::new());
    let mut count = 0;
    let mut fresh = || {
        count += 1;
        count - 1
    };
    for (index, delays) in delays.iter_mut().enumerate() {
        for end in 0..2 {
            let mut node = edges.list[index].ends[end];
            // A way cannot cross the 180th meridian, so it ends there and another begins.
            if map.frame == Frame::Pacific && node != CUT_END {
                let point = edges.end_point(&edges.list[index], end);
                if point.x == 0 {
                    node = *on_the_seam.entry(point.y).or_insert(node);
                }
            }
            let rule = map.roads.node_rules.get(&node);
            delays[1 - end] = rule.map_or(0.0, |rule| rule.delay[1 - end]);
            let access = rule.map_or(Access::Open, |rule| rule.access);
            let own = (access != Access::Open || node == CUT_END).then(&mut fresh);
            let mut shared = || *vertices.entry(node).or_insert_with(&mut fresh);
            let vertex = own.unwrap_or_else(&mut shared);
            edges.list[index].ends[end] = vertex;
            if node == CUT_END {
                cut_ends.push(vertex);
            } else if access == Access::EndsOnly {
                gates.push((index, end, [vertex, shared()]));
            }
        }
    }
    let mut meetings = vec![Meeting::default(); count as usize];
    for edge in &edges.list {
        edge.ends.iter().for_each(|&vertex| meetings[vertex as usize].add(edge));
    }
    for (edge, delays) in edges.list.iter().zip(&mut delays) {
        for (direction, delay) in delays.iter_mut().enumerate() {
            // A signal takes the place of giving way.
            *delay = meetings[edge.ends[1 - direction] as usize].delay(edge, map).max(*delay);
        }
    }
    edges.list.reserve_exact(gates.len());
    for (edge, end, ends) in gates {
        edges.add_gate(edge, end, ends);
    }
    delays.resize(edges.list.len(), [0.0; 2]);
    let restrictions = map.roads.restrictions.iter().enumerate();

    let mut restricted: Vec<_> =
        restrictions.filter_map(|(index, &(via, _))| Some((*vertices.get(&via)?, index))).collect();
    restricted.sort_unstable();
    Junctions { vertex_count: count as usize, delays, restricted, cut_ends }
}
