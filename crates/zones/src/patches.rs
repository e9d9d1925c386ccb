//! Keeps the parts of a zone few: joins those that only empty ground divides, and dissolves those
//! that hold nobody. A vertex is anchored if a labelled home or center is at it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Mesh;
use crate::index::NONE;
use petgraph::unionfind::UnionFind;

/// A vertex that changes label to join patches, with the stretch of ground that changes with it.
struct Relabelling {
    vertex: usize,
    from: u32,
    stretch: usize,
}

impl Mesh {
    /// Relabels vertices that are not anchored, and takes the label off those left in fragments.
    /// Anchored vertices that were connected stay so.
    pub(crate) fn tidy_patches(&self, labels: &mut [u32], anchored: &[bool]) {
        let mut nearest = self.nearest_labels(labels, anchored);
        self.spread_over_land(&mut nearest);
        // Only these may change label, so the others are joined just once.
        let is_loose =
            |&vertex: &usize| nearest[vertex] != labels[vertex] && nearest[vertex] != NONE;
        let (loose, mut firm): (Vec<_>, _) =
            ((0..labels.len()).filter(is_loose).collect(), labels.to_vec());
        loose.iter().for_each(|&vertex| firm[vertex] = NONE);
        let firm = self.alike(&firm, &self.inside);
        let patches_of = |labels: &[u32]| {
            let mut sets = firm.clone();
            for &vertex in loose.iter().filter(|&&vertex| labels[vertex] != NONE) {
                let alike = self.beside_on_land(vertex).filter(|&it| labels[it] == labels[vertex]);
                alike.for_each(|other| _ = sets.union(vertex as u32, other as u32));
            }
            self.patches(sets, anchored, &self.inside)
        };
        let before = patches_of(labels);
        let mut handovers = self.join_patches(labels, &nearest, &before);
        let patches = loop {
            if handovers.is_empty() {
                break before;
            }
            let after = patches_of(labels);
            let is_parted = |&vertex: &usize| {
                after.get(before[vertex] as usize).is_some_and(|&first| first != after[vertex])
                    && anchored[vertex]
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
        let mut kept = self.patches(self.alike(labels, &self.drawn), anchored, &self.drawn);
        for (kept, &label) in kept.iter_mut().zip(&*labels).filter(|(patch, _)| **patch != NONE) {
            *kept = label;
        }
        self.spread(&mut kept, |way| way.is_beside(&self.drawn).then_some(1.0));
        for (label, kept) in labels.iter_mut().zip(kept).filter(|(_, kept)| *kept != NONE) {
            *label = kept;
        }
    }

    /// The vertices that `land` of one label connects. Those without a label stay apart.
    fn alike(&self, labels: &[u32], land: &[bool]) -> UnionFind<u32> {
        let mut sets = UnionFind::new(labels.len());
        for (&[a, b, c], _) in self.net.triangles().iter().zip(land).filter(|it| *it.1) {
            let labels = [a, b, c].map(|corner| labels[corner as usize]);
            if labels[0] == labels[1] && labels[0] != NONE {
                sets.union(a, b);
            }
            if labels[2] == NONE {
                continue;
            }
            if labels[2] == labels[1] {
                sets.union(c, b);
            } else if labels[2] == labels[0] {
                sets.union(c, a);
            }
        }
        sets
    }

    /// For each vertex, the first anchored vertex on `land` that is in its set.
    fn patches(&self, sets: UnionFind<u32>, anchored: &[bool], land: &[bool]) -> Vec<u32> {
        let names = crate::index::lowest_members(sets);
        let mut patches = vec![NONE; names.len()];
        for (vertex, (&name, &is_anchored)) in names.iter().zip(anchored).enumerate() {
            if is_anchored & (patches[name as usize] == NONE)
                && self.net.fan(vertex).any(|edge| land[edge / 3])
            {
                patches[name as usize] = vertex as u32;
            }
        }
        (0..names.len()).for_each(|vertex| patches[vertex] = patches[names[vertex] as usize]);
        patches
    }

    /// Gives a stretch of empty ground the label of its nearest homes, if it touches two of their
    /// patches. Where two centers tie over a whole valley, its homes thus decide, not its streets.
    fn join_patches(
        &self,
        labels: &mut [u32],
        nearest: &[u32],
        patches: &[u32],
    ) -> Vec<Relabelling> {
        let is_open =
            |v: usize| nearest[v] != NONE && (nearest[v] != labels[v] || patches[v] == NONE);
        let open: Vec<usize> = (0..labels.len()).filter(|&vertex| is_open(vertex)).collect();

        let (mut stretches, mut shores) = (UnionFind::new(labels.len()), Vec::new());
        for &vertex in &open {
            for other in self.beside_on_land(vertex) {
                if is_open(other) && nearest[other] == nearest[vertex] {
                    stretches.union(vertex, other);
                } else if labels[other] == nearest[vertex] && patches[other] != NONE {
                    shores.push((vertex, patches[other]));
                }
            }
        }
        let (mut first_shore, mut joining) = (FxHashMap::default(), FxHashSet::default());
        for (vertex, patch) in shores {
            let stretch = stretches.find_mut(vertex);
            joining
                .extend((*first_shore.entry(stretch).or_insert(patch) != patch).then_some(stretch));
        }
        let handovers = open.into_iter().filter_map(|vertex| {
            let stretch = *joining.get(&stretches.find_mut(vertex))?;
            Some(Relabelling {
                vertex,
                from: std::mem::replace(&mut labels[vertex], nearest[vertex]),
                stretch,
            })
        });
        handovers.collect()
    }
}
