//! Splits the junctions that have turn restrictions, so that each allowed turn is an arc.

use std::collections::BTreeMap;

use super::edges::Edges;
use super::junctions::Junctions;
use crate::Map;
use crate::rules::{Access, TurnRule};

/// An edge, and which of its ends is at the junction.
type Arm = (usize, usize);

/// The graph of the public roads. A vertex that is not split is the node of the same number.
pub struct Turns {
    pub node_count: u32,
    /// The tail and head of each edge, by direction.
    pub lanes: Vec<[[u32; 2]; 2]>,
    /// The allowed turns: tail, head and seconds.
    pub arcs: Vec<(u32, u32, f32)>,
}

impl Turns {
    pub fn new(edges: &Edges, junctions: &Junctions, map: &Map) -> Self {
        let lanes = edges.list.iter().map(|edge| [edge.ends, [edge.ends[1], edge.ends[0]]]);
        let mut turns = Self {
            node_count: junctions.vertex_count as u32,
            lanes: lanes.collect(),
            arcs: Vec::new(),
        };
        for (vertex, arms) in junctions_to_split(edges, junctions) {
            let here =
                &junctions.restricted[junctions.restricted.partition_point(|it| it.0 < vertex)..];
            let here = here
                .iter()
                .take_while(|it| it.0 == vertex)
                .map(|it| &map.roads.restrictions[it.1].1);
            let way = |arm: Arm| edges.list[arm.0].way;
            let is_banned = |from: Arm, to: Arm| {
                here.clone().filter(|it| it.from.contains(&way(from))).any(|it| {
                    let is_named = it.to.contains(&way(to));
                    match it.rule {
                        // From a way to itself means a U-turn, even where the way goes on.
                        TurnRule::No => is_named && (way(from) != way(to) || from == to),
                        // If the only way out is not there, the restriction is out of date.
                        TurnRule::Only => {
                            !is_named && arms.iter().any(|&arm| it.to.contains(&way(arm)))
                        }
                    }
                })
            };
            let (mut entries, mut exits) = (Vec::new(), Vec::new());
            for &(edge, end) in &arms {
                for (direction, place, list) in [(1 - end, 1, &mut entries), (end, 0, &mut exits)] {
                    if edges.list[edge].access[direction] == Access::Open {
                        turns.lanes[edge][direction][place] = turns.node_count;
                        list.push(((edge, end), turns.node_count));
                        turns.node_count += 1;
                    }
                }
            }
            for &(from, tail) in &entries {
                for &(to, head) in exits.iter().filter(|exit| !is_banned(from, exit.0)) {
                    if from != to {
                        turns.arcs.push((tail, head, 0.0));
                    } else if arms.len() != 2 || exits.len() == 1 {
                        turns.arcs.push((tail, head, map.profile.settings.delays.u_turn));
                    }
                }
            }
        }
        turns
    }
}

/// The restricted junctions, and the vertices from each up to the next junction. Without those, a
/// car would get round a ban by turning on the spot a few meters on.
fn junctions_to_split(edges: &Edges, junctions: &Junctions) -> BTreeMap<u32, Vec<Arm>> {
    let mut split = BTreeMap::new();
    if junctions.restricted.is_empty() {
        return split;
    }
    // Each vertex's arms form a linked list; arm `2 × edge + end` points to the next one.
    const NONE: u32 = u32::MAX;
    let (mut first, mut next) =
        (vec![NONE; junctions.vertex_count], vec![NONE; 2 * edges.list.len()]);
    for (index, edge) in edges.list.iter().enumerate().filter(|(_, edge)| edge.is_open()) {
        for (end, &vertex) in edge.ends.iter().enumerate() {
            next[2 * index + end] =
                std::mem::replace(&mut first[vertex as usize], (2 * index + end) as u32);
        }
    }
    let arms_at = |vertex: u32| {
        let real = |arm: u32| (arm != NONE).then_some(arm as usize);
        let arms = std::iter::successors(real(first[vertex as usize]), |&arm| real(next[arm]));
        arms.map(|arm| (arm / 2, arm % 2)).collect::<Vec<Arm>>()
    };
    let mut waiting: Vec<_> = junctions.restricted.iter().map(|it| it.0).collect();
    while let Some(vertex) = waiting.pop() {
        if split.contains_key(&vertex) {
            continue;
        }
        let arms = arms_at(vertex);
        if arms.len() == 2 || junctions.restricted.binary_search_by_key(&vertex, |it| it.0).is_ok()
        {
            waiting.extend(arms.iter().map(|&(edge, end)| edges.list[edge].ends[1 - end]));
        }
        split.insert(vertex, arms);
    }
    split
}
