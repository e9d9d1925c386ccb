//! The smallest pieces of ground that blocks are made of.
//!
//! A wedge is the ground round one vertex within one face, out to the middles of its edges. So a
//! border between wedges runs along a line of the map, or else halfway between two homes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::delaunay::{Triangulation, next, previous};
use crate::faces::Faces;
use crate::grid::{FINE, METERS_PER_STEP};
use crate::index::NONE;
use crate::rings::Border;

pub struct Wedges<'a> {
    net: &'a Triangulation,
    /// The wedge at the start of each half-edge, or [`NONE`] outside the area.
    pub of_edges: Vec<u32>,
    /// A half-edge that starts in each.
    pub edges: Vec<usize>,
}

impl<'a> Wedges<'a> {
    pub fn new(net: &'a Triangulation, faces: &Faces) -> Self {
        let face = |edge: usize| faces.of_triangles[edge / 3];
        let mut of_edges = vec![NONE; net.edge_count()];
        let mut edges: Vec<usize> = Vec::new();
        for vertex in 0..net.points.len() {
            let first = edges.len();
            for edge in net.fan(vertex).filter(|&edge| face(edge) != NONE) {
                let known = (first..edges.len()).find(|&wedge| face(edges[wedge]) == face(edge));
                of_edges[edge] = known.unwrap_or(edges.len()) as u32;
                edges.extend(known.is_none().then_some(edge));
            }
        }
        Self { net, of_edges, edges }
    }

    /// The half-edge that starts at the same vertex as `edge`, in the triangle across it.
    fn across(&self, edge: usize) -> usize {
        next(self.net.twin(edge))
    }

    /// Gives each wedge without a label that of the nearest of the `sources`, which are meters,
    /// a wedge and a label. `crossing` gives the meters that it costs to leave a face by a half-edge, if it may.
    pub fn flood(
        &self,
        labels: &mut [u32],
        sources: impl Iterator<Item = (f64, u32, u32)>,
        crossing: impl Fn(usize) -> Option<f64>,
    ) {
        let net = self.net;
        let entry = |meters: f64, wedge: u32, label: u32| Reverse((meters.to_bits(), wedge, label));
        let mut waiting: BinaryHeap<_> =
            sources.map(|(meters, wedge, label)| entry(meters, wedge, label)).collect();
        let mut nearest = vec![f64::INFINITY; labels.len()];
        while let Some(Reverse((meters, wedge, label))) = waiting.pop() {
            if labels[wedge as usize] != NONE {
                continue;
            }
            labels[wedge as usize] = label;
            let mut reach = |edge: usize, step: f64| {
                let (other, further) =
                    (self.of_edges[edge] as usize, f64::from_bits(meters) + step);
                if labels.get(other) == Some(&NONE) && further < nearest[other] {
                    nearest[other] = further;
                    waiting.push(entry(further, other as u32, label));
                }
            };
            let vertex = net.origin(self.edges[wedge as usize]);
            for edge in net.fan(vertex).filter(|&edge| self.of_edges[edge] == wedge) {
                let back = previous(edge);
                reach(next(edge), net.length(edge) * METERS_PER_STEP);
                reach(back, net.length(back) * METERS_PER_STEP);
                for (side, beyond) in [(edge, self.across(edge)), (back, net.twin(back))] {
                    crossing(side).into_iter().for_each(|step| reach(beyond, step));
                }
            }
        }
    }

    /// The borders between wedges with different `labels`.
    pub fn borders(&self, labels: &[u32]) -> Vec<Border> {
        let net = self.net;
        let label = |edge: usize| labels.get(self.of_edges[edge] as usize).copied().unwrap_or(NONE);
        let middle = |edge: usize| net.point_on(edge, FINE / 2);
        let mut borders = Vec::new();
        for triangle in (0..net.edge_count() / 3).filter(|it| self.of_edges[3 * it] != NONE) {
            let edges = [0, 1, 2].map(|side| 3 * triangle + side);
            for edge in edges {
                let near = (label(edge), label(self.across(edge)));
                let far = (label(next(edge)), label(net.twin(edge)));
                let parts: &[_] = match near == far {
                    true => &[(near, 0, FINE)],
                    false => &[(near, 0, FINE / 2), (far, FINE / 2, FINE)],
                };
                for &((left, right), from, to) in
                    parts.iter().filter(|it| it.0.0 != it.0.1 || net.on_seam(edge))
                {
                    borders.push(Border {
                        left,
                        from: net.point_on(edge, from),
                        to: net.point_on(edge, to),
                        right,
                    });
                }
            }
            let mut divide = |edge: usize, to| {
                let (left, right, from) = (label(edge), label(next(edge)), middle(edge));
                borders.push(Border { left, from, to, right });
                borders.push(Border { left: right, from: to, to: from, right: left });
            };
            match edges.into_iter().find(|&edge| label(edge) == label(next(edge))) {
                Some(whole) if label(whole) == label(previous(whole)) => {}
                Some(whole) => divide(next(whole), middle(previous(whole))),
                None => edges
                    .into_iter()
                    .for_each(|edge| divide(edge, net.point_in(triangle, [33, 33, 34]))),
            }
        }
        borders
    }
}
