//! Splits the junctions that have turn restrictions, so that each allowed turn is an arc.
//!
//! A restriction through a way also needs a copy of that way's lanes, for the traffic that it binds.

use std::collections::{BTreeMap, BTreeSet};

use super::edges::Edges;
use super::junctions::Junctions;
use super::manoeuvres::{DirectedEdge, Manoeuvres};
use crate::Map;
use crate::rules::{Access, TurnRule};

/// An edge, and which of its ends is at the junction.
type Arm = (usize, usize);

/// The graph of the public roads. A vertex that is not split is the node of the same number.
pub struct Turns {
    pub node_count: u32,
    /// The tail and head of each edge, by direction.
    pub lanes: Vec<[[u32; 2]; 2]>,
    /// The tail and head of each copy of a lane, in order of step.
    pub copies: Vec<(DirectedEdge, [u32; 2])>,
    /// The allowed turns: tail, head and seconds.
    pub arcs: Vec<(u32, u32, f32)>,
}

impl Turns {
    pub fn new(edges: &Edges, junctions: &Junctions, map: &Map) -> Self {
        let lanes = edges.list.iter().map(|edge| [edge.ends, [edge.ends[1], edge.ends[0]]]);
        let mut turns = Self {
            node_count: junctions.vertex_count as u32,
            lanes: lanes.collect(),
            copies: Vec::new(),
            arcs: Vec::new(),
        };
        let manoeuvres = Manoeuvres::new(edges, &map.roads.way_restrictions);
        let mut restricted: BTreeSet<u32> = junctions.restricted.iter().map(|it| it.0).collect();
        let mut copies = BTreeMap::<&[DirectedEdge], [u32; 2]>::new();
        let mut copies_by_step = BTreeMap::<DirectedEdge, Vec<(&[DirectedEdge], u32)>>::new();
        for route in &manoeuvres.beginnings {
            let (step, lane) = (route[route.len() - 1], [turns.node_count, turns.node_count + 1]);
            turns.node_count += 2;
            turns.copies.push((step, lane));
            copies.insert(route, lane);
            copies_by_step.entry(step).or_default().push((route, lane[1]));
            restricted.extend(edges.list[step.0].ends);
        }
        turns.copies.sort_unstable();
        for (vertex, arms) in junctions_to_split(edges, junctions, &restricted) {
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
                let step = [(from.0, 1 - from.1)];
                let bound = copies_by_step.get(&step[0]).into_iter().flatten().copied();
                for (route, tail) in [(&step[..], tail)].into_iter().chain(bound) {
                    for &(to, head) in exits.iter().filter(|exit| !is_banned(from, exit.0)) {
                        // Turning round inside a banned manoeuvre would be a way round the ban.
                        let may_turn_round =
                            arms.len() != 2 && route.len() == 1 || exits.len() == 1;
                        let route = [route, &[to]].concat();
                        if manoeuvres.allows(&route) && (from != to || may_turn_round) {
                            let head = manoeuvres.memory(&route).map_or(head, |end| copies[end][0]);
                            let delay =
                                if from == to { map.profile.settings.delays.u_turn } else { 0.0 };
                            turns.arcs.push((tail, head, delay));
                        }
                    }
                }
            }
        }
        turns
    }

    /// The tail and head of a step's lane, and then of its copies.
    #[inline]
    pub fn lanes_of(
        &self,
        (edge, direction): DirectedEdge,
    ) -> impl Iterator<Item = [u32; 2]> + Clone {
        let first = self.copies.partition_point(|copy| copy.0 < (edge, direction));
        let copies =
            self.copies[first..].iter().take_while(move |copy| copy.0 == (edge, direction));
        [self.lanes[edge][direction]].into_iter().chain(copies.map(|copy| copy.1))
    }
}

/// The restricted junctions, and the vertices from each up to the next junction. Without those, a
/// car would get round a ban by turning on the spot a few meters on.
fn junctions_to_split(
    edges: &Edges,
    junctions: &Junctions,
    restricted: &BTreeSet<u32>,
) -> BTreeMap<u32, Vec<Arm>> {
    let mut split = BTreeMap::new();
    if restricted.is_empty() {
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
    let mut waiting: Vec<_> = restricted.iter().copied().collect();
    while let Some(vertex) = waiting.pop() {
        if split.contains_key(&vertex) {
            continue;
        }
        let arms = arms_at(vertex);
        if arms.len() == 2 || restricted.contains(&vertex) {
            waiting.extend(arms.iter().map(|&(edge, end)| edges.list[edge].ends[1 - end]));
        }
        split.insert(vertex, arms);
    }
    split
}
