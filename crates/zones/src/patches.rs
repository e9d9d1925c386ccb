//! Keeps the parts of a zone few: joins those that only empty ground divides, and dissolves those
//! that hold nobody. A vertex is anchored if a labelled home or center is at it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Mesh;
use crate::index::NONE;
use crate::sets::Sets;

/// A vertex that changes label to join patches, with the stretch of ground that changes with it.
struct Handover {
    vertex: usize,
    from: u32,
    stretch: usize,
}

impl Mesh {
    /// Relabels vertices that are not anchored, and takes the label off those left in fragments.
    /// Anchored vertices that were connected stay so.
    pub(crate) fn tidy_patches(&self, labels: &mut [u32], anchored: &[bool]) {
        let before = self.patches(labels, anchored, &self.inside);
        let mut handovers = self.join_patches(labels, anchored, &before);
        let patches = loop {
            if handovers.is_empty() {
                break before;
            }
            let after = self.patches(labels, anchored, &self.inside);
            let is_parted = |&vertex: &usize| {
                anchored[vertex]
                    && before[vertex] != NONE
                    && after[vertex] != after[before[vertex] as usize]
            };
            let split: FxHashSet<u32> =
                (0..labels.len()).filter(is_parted).map(|v| labels[v]).collect();
            if split.is_empty() {
                break after;
            }
            let harmful = handovers.iter().filter(|handover| split.contains(&handover.from));
            let harmful: FxHashSet<usize> = harmful.map(|handover| handover.stretch).collect();
            let undone = handovers.extract_if(.., |handover| harmful.contains(&handover.stretch));
            undone.for_each(|handover| labels[handover.vertex] = handover.from);
        };
        labels
            .iter_mut()
            .zip(patches)
            .filter(|(_, patch)| *patch == NONE)
            .for_each(|(label, _)| *label = NONE);
    }

    /// Gives an empty scrap that water parts from its zone to the zone beside it.
    pub(crate) fn tidy_banks(&self, labels: &mut [u32], anchored: &[bool]) {
        let mut kept = self.patches(labels, anchored, &self.drawn);
        for (kept, &label) in kept.iter_mut().zip(&*labels).filter(|(patch, _)| **patch != NONE) {
            *kept = label;
        }
        let is_dry = |edge: usize| self.drawn[edge / 3] || self.drawn[self.net.twin(edge) / 3];
        self.spread(&mut kept, |edge| is_dry(edge).then(|| self.net.length(edge)));
        for (label, kept) in labels.iter_mut().zip(kept).filter(|(_, kept)| *kept != NONE) {
            *label = kept;
        }
    }

    /// For each vertex, the first anchored vertex that land of its own label connects it to.
    fn patches(&self, labels: &[u32], anchored: &[bool], land: &[bool]) -> Vec<u32> {
        let mut sets = Sets::new(labels.len());
        let mut on_land = vec![false; labels.len()];
        for triangle in (0..land.len()).filter(|&triangle| land[triangle]) {
            let [a, b, c] = self.net.corners(triangle);
            (on_land[a], on_land[b], on_land[c]) = (true, true, true);
            if labels[a] == labels[b] {
                sets.join(a, b);
            }
            if labels[c] == labels[b] {
                sets.join(c, b);
            } else if labels[c] == labels[a] {
                sets.join(c, a);
            }
        }
        let names = sets.into_names();
        let mut patches = vec![NONE; labels.len()];
        for vertex in (0..labels.len()).rev().filter(|&vertex| anchored[vertex] && on_land[vertex])
        {
            patches[names[vertex] as usize] = vertex as u32;
        }
        (0..labels.len()).for_each(|vertex| patches[vertex] = patches[names[vertex] as usize]);
        patches
    }

    /// Gives a stretch of empty ground the label of its nearest homes, if it touches two of their
    /// patches. Where two centers tie over a whole valley, its homes thus decide, not its streets.
    fn join_patches(
        &self,
        labels: &mut [u32],
        anchored: &[bool],
        patches: &[u32],
    ) -> Vec<Handover> {
        let mut nearest = self.nearest_labels(labels, anchored);
        self.spread_over_land(&mut nearest);
        let is_open =
            |v: usize| nearest[v] != NONE && (nearest[v] != labels[v] || patches[v] == NONE);
        let open: Vec<usize> = (0..labels.len()).filter(|&vertex| is_open(vertex)).collect();

        let (mut stretches, mut shores) = (Sets::new(labels.len()), Vec::new());
        for &vertex in &open {
            for other in
                self.net.fan(vertex).filter(|&e| self.on_land(e)).map(|e| self.net.target(e))
            {
                if is_open(other) && nearest[other] == nearest[vertex] {
                    stretches.join(vertex, other);
                } else if labels[other] == nearest[vertex] && patches[other] != NONE {
                    shores.push((vertex, patches[other]));
                }
            }
        }
        let (mut first_shore, mut joining) = (FxHashMap::default(), FxHashSet::default());
        for (vertex, patch) in shores {
            let stretch = stretches.find(vertex);
            joining
                .extend((*first_shore.entry(stretch).or_insert(patch) != patch).then_some(stretch));
        }
        let handovers = open.into_iter().filter_map(|vertex| {
            let stretch = *joining.get(&stretches.find(vertex))?;
            Some(Handover {
                vertex,
                from: std::mem::replace(&mut labels[vertex], nearest[vertex]),
                stretch,
            })
        });
        handovers.collect()
    }
}
