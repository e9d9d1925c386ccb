//! Turn restrictions through one or more ways, as sequences of edges.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::edges::Edges;
use crate::map::Restriction;
use crate::rules::{Access, TurnRule};

/// An edge, and the direction in which it is followed.
pub type DirectedEdge = (usize, usize);

/// No real restriction is as long.
const MOST_STEPS: usize = 64;

#[derive(Default)]
pub struct Manoeuvres {
    banned: BTreeSet<Vec<DirectedEdge>>,
    /// The steps that may follow a sequence, where a rule leaves only those.
    only: BTreeMap<Vec<DirectedEdge>, Vec<DirectedEdge>>,
    /// The sequences of two or more steps after which the next may be banned.
    pub beginnings: BTreeSet<Vec<DirectedEdge>>,
}

impl Manoeuvres {
    pub fn new(edges: &Edges, restrictions: &[Restriction]) -> Self {
        let mut manoeuvres = Self::default();
        let mut steps_of = FxHashMap::<i64, Vec<DirectedEdge>>::default();
        for restriction in restrictions {
            let ways = restriction.from.iter().chain(restriction.via_ways()).chain(&restriction.to);
            steps_of.extend(ways.map(|&way| (way, Vec::new())));
        }
        for (index, edge) in edges.list.iter().enumerate() {
            if let Some(steps) = steps_of.get_mut(&edge.way) {
                let open = (0..2).filter(|&direction| edge.access[direction] == Access::Open);
                steps.extend(open.map(|direction| (index, direction)));
            }
        }
        for restriction in restrictions {
            let on = |ways: &[i64]| -> Vec<DirectedEdge> {
                ways.iter().flat_map(|way| &steps_of[way]).copied().collect()
            };
            let (via, to) = (on(restriction.via_ways()), on(&restriction.to));
            for first in on(&restriction.from) {
                if let Some((path, last)) = trace(edges, first, restriction.via_ways(), &via, &to) {
                    manoeuvres.add(restriction.rule, &path, last);
                }
            }
        }
        manoeuvres
    }

    fn add(&mut self, rule: TurnRule, path: &[DirectedEdge], last: Vec<DirectedEdge>) {
        self.beginnings.extend((2..=path.len()).map(|length| path[..length].to_vec()));
        if rule == TurnRule::No {
            self.banned.extend(last.into_iter().map(|step| [path, &[step]].concat()));
            return;
        }
        for length in 1..path.len() {
            self.only.entry(path[..length].to_vec()).or_default().push(path[length]);
        }
        self.only.entry(path.to_vec()).or_default().extend(last);
    }

    /// Whether the last step of `route` may follow those before it.
    pub fn allows(&self, route: &[DirectedEdge]) -> bool {
        let (next, before) = route.split_last().expect("a route has a step");
        (0..before.len()).all(|start| {
            !self.banned.contains(&route[start..])
                && self.only.get(&before[start..]).is_none_or(|only| only.contains(next))
        })
    }

    /// As much of the end of `route` as later steps depend on, if that is more than its last step.
    pub fn memory<'a>(&self, route: &'a [DirectedEdge]) -> Option<&'a [DirectedEdge]> {
        (0..route.len()).map(|start| &route[start..]).find(|end| self.beginnings.contains(*end))
    }
}

/// The shortest path from `first` that uses each of `ways` and leads to some of the steps `to`,
/// and those steps.
fn trace(
    edges: &Edges,
    first: DirectedEdge,
    ways: &[i64],
    via: &[DirectedEdge],
    to: &[DirectedEdge],
) -> Option<(Vec<DirectedEdge>, Vec<DirectedEdge>)> {
    let after = |steps: &[DirectedEdge], (edge, direction): DirectedEdge| -> Vec<DirectedEdge> {
        let vertex = edges.list[edge].ends[1 - direction];
        let follows =
            |&(next, way): &DirectedEdge| next != edge && edges.list[next].ends[way] == vertex;
        steps.iter().copied().filter(follows).collect()
    };
    let (mut paths, mut seen) = (vec![vec![first]], BTreeSet::from([first]));
    for _ in 0..MOST_STEPS {
        let mut longer = Vec::new();
        for path in &paths {
            for next in
                after(via, path[path.len() - 1]).into_iter().filter(|&next| seen.insert(next))
            {
                let (path, last) = ([&path[..], &[next]].concat(), after(to, next));
                let is_used =
                    |way: &i64| path[1..].iter().any(|step| edges.list[step.0].way == *way);
                if !last.is_empty() && ways.iter().all(is_used) {
                    return Some((path, last));
                }
                longer.push(path);
            }
        }
        paths = longer;
    }
    None
}
