//! From the labels of sites to a calm label for every vertex.

use std::cmp::Reverse;

use catchment_units::CenterId;

use crate::delaunay::next;
use crate::index::{NONE, label_index};
use crate::{Mesh, SiteKind};

/// How many rows of fillers a border may move across to become shorter.
const CALMING_ROUNDS: usize = 4;

impl Mesh {
    /// The label that the sites give each vertex, and whether a home or a center anchors it.
    fn elected_labels(&self, site_labels: &[Option<CenterId>]) -> (Vec<u32>, Vec<bool>) {
        assert_eq!(site_labels.len(), self.site_count, "one label per site");
        let label = |site: u32| label_index(site_labels.get(site as usize).copied().flatten());
        let mut labels: Vec<u32> = self.owners.iter().map(|&site| label(site)).collect();
        let mut anchored: Vec<bool> = (self.kinds.iter().zip(&labels))
            .map(|(kind, &label)| {
                label != NONE && kind.is_some_and(|kind| kind != SiteKind::Filler)
            })
            .collect();
        for coincident in self.coincident.chunk_by(|a, b| a.0 == b.0) {
            let vertex = coincident[0].0 as usize;
            let owner = self.kinds[vertex].map(|kind| (kind, labels[vertex]));
            let votes = coincident.iter().map(|&(_, site, kind)| (kind, label(site))).chain(owner);
            if let Some((kind, winner)) = elect(votes.filter(|vote| vote.1 != NONE).collect()) {
                labels[vertex] = winner;
                anchored[vertex] = kind != SiteKind::Filler;
            }
        }
        (labels, anchored)
    }

    /// Labels with no care for fragments or landmarks.
    pub(crate) fn plain_labels(&self, site_labels: &[Option<CenterId>]) -> Vec<u32> {
        let (mut labels, anchored) = self.elected_labels(site_labels);
        let nearest = self.nearest_labels(&labels, &anchored);
        labels.iter_mut().zip(nearest).filter(|it| *it.0 == NONE).for_each(|it| *it.0 = it.1);
        self.fill_and_calm(&mut labels, &anchored);
        labels
    }

    /// The label of the home or center that is nearest to each vertex, if it has one.
    pub(crate) fn nearest_labels(&self, labels: &[u32], anchored: &[bool]) -> Vec<u32> {
        let label_at = |&held: &u32| {
            if anchored.get(held as usize) == Some(&true) { labels[held as usize] } else { NONE }
        };
        self.nearest_held.iter().map(label_at).collect()
    }

    fn fill_and_calm(&self, labels: &mut [u32], anchored: &[bool]) {
        self.spread_over_land(labels);
        if self.fills_area {
            // Land is free to cross, so that each empty island goes to one zone whole.
            self.spread(labels, |way| Some(f64::from(!way.is_beside(&self.inside))));
        }
        self.calm(labels, anchored);
    }

    pub(crate) fn vertex_labels(&self, site_labels: &[Option<CenterId>]) -> Vec<u32> {
        let (mut labels, anchored) = self.elected_labels(site_labels);
        self.tidy_patches(&mut labels, &anchored);
        self.fill_and_calm(&mut labels, &anchored);
        if !self.tolls.is_empty() {
            self.settle(&mut labels, &anchored);
        }
        if self.is_cut {
            self.tidy_banks(&mut labels, &anchored);
        }
        labels
    }

    /// Moves vertices that are not anchored to the zone that most surrounds them.
    fn calm(&self, labels: &mut [u32], anchored: &[bool]) {
        let mut due: Vec<usize> = (self.mixed_triangles(labels, &self.inside).into_iter())
            .flat_map(|triangle| self.net.corners(triangle))
            .collect();
        let mut contacts = Vec::new();
        for _ in 0..CALMING_ROUNDS {
            due.sort_unstable();
            due.dedup();
            for vertex in std::mem::take(&mut due).into_iter().filter(|&vertex| !anchored[vertex]) {
                if let Some(label) = self.calmer_label(vertex, labels, &mut contacts) {
                    labels[vertex] = label;
                    due.extend(self.net.fan(vertex).map(|edge| self.net.target(edge)));
                }
            }
        }
    }

    /// The label that shortens the borders at `vertex`, unless its own zone would split.
    fn calmer_label(
        &self,
        vertex: usize,
        labels: &[u32],
        contacts: &mut Vec<(u32, f64)>,
    ) -> Option<u32> {
        let own = labels[vertex];

        contacts.clear();
        for edge in self.net.fan(vertex).filter(|edge| self.inside[edge / 3]) {
            let rim = next(edge);
            let ends = [self.net.origin(rim), self.net.target(rim)].map(|end| labels[end]);

            for label in ends {
                match contacts.iter_mut().find(|contact| contact.0 == label) {
                    Some(contact) => contact.1 += self.net.length(rim),
                    None => contacts.push((label, self.net.length(rim))),
                }
            }
        }
        let kept =
            contacts.iter().find(|contact| contact.0 == own).map_or(0.0, |contact| contact.1);
        let &(label, contact) = contacts.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (contact > kept && self.can_leave_its_zone(vertex, labels)).then_some(label)
    }
}

/// The commonest label among the sites of the first kind.
fn elect(mut votes: Vec<(SiteKind, u32)>) -> Option<(SiteKind, u32)> {
    votes.sort_unstable();
    let parties = votes.chunk_by(|a, b| a == b);
    parties.min_by_key(|party| (party[0].0, Reverse(party.len()))).map(|party| party[0])
}
