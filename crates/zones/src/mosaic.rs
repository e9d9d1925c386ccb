//! Zones as unions of given polygons.

use std::collections::BTreeMap;

use catchment_model::{Water, Zones};
use catchment_units::{CenterId, LonLat, Meters};
use geo::{CoordsIter, MultiPolygon, Polygon};
use rayon::prelude::*;

use crate::delaunay::{Triangulation, next};
use crate::grid::{FINE, Grid, METERS_PER_STEP};
use crate::index::{NONE, distinct_pairs, label_index};
use crate::overlay::Overlay;
use crate::rings::{Border, assemble};
use crate::{Backdrop, BorderLines};

/// Census blocks or other polygons, each of which goes to a zone whole.
///
/// Where blocks overlap, the first has the ground. Enclosed gaps under a meter wide are closed.
pub struct Mosaic {
    net: Triangulation,
    /// The block of each triangle.
    blocks: Vec<u32>,
    /// Whether each triangle is water that zones leave out.
    wet: Vec<bool>,
    count: usize,
}

/// The border between two blocks.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// By index, the smaller first.
    pub blocks: (usize, usize),
    /// In all.
    pub length: Meters,
    /// Its meters, each counted by what it runs along.
    pub charge: f64,
}

impl Mosaic {
    /// A block may be empty.
    pub fn new(blocks: &[MultiPolygon]) -> Self {
        Self::without(blocks, &[], &[])
    }

    /// Blocks whose zones leave out `waters`, except around the `dry` positions. Blocks that meet in
    /// water are still neighbours.
    pub fn without(blocks: &[MultiPolygon], waters: &[Water], dry: &[LonLat]) -> Self {
        let numbered = (0..)
            .zip(blocks)
            .flat_map(|(block, polygons)| polygons.iter().map(move |polygon| (block, polygon)));
        let (owners, polygons): (Vec<u32>, Vec<&Polygon>) = numbered.unzip();
        let corners = polygons.iter().flat_map(|polygon| polygon.coords_iter());
        let grid = Grid::around(corners.map(|at| LonLat { lon: at.x, lat: at.y }));
        let shapes: Vec<_> = polygons.iter().map(|polygon| grid.shape(polygon)).collect();
        let dry: Vec<_> = dry.iter().map(|&position| grid.point(position)).collect();
        let outlines =
            Backdrop { waters, landmarks: &[], cuts_water: true }.around(grid, shapes, &dry);
        let Overlay { net, cover, wet, .. } = Overlay::new(grid, &outlines, Vec::new());
        let owner = |shape: u32| owners.get(shape as usize).copied().unwrap_or(NONE);
        Self { net, wet, blocks: cover.into_iter().map(owner).collect(), count: blocks.len() }
    }

    /// The union of each center's blocks. A block with no label is in no zone.
    ///
    /// # Panics
    /// Unless there is one label per block.
    pub fn zones(&self, labels: &[Option<CenterId>]) -> Zones {
        assert_eq!(labels.len(), self.count, "one label per block");
        let label = |triangle: usize| {
            let label = labels.get(self.blocks[triangle] as usize).copied().flatten();
            label_index(label.filter(|_| !self.wet[triangle]))
        };
        let borders = (0..self.net.edge_count()).filter_map(|edge| {
            let (left, right) = (label(edge / 3), label(self.net.twin(edge) / 3));
            (left != right || self.net.on_seam(edge)).then(|| {
                let [from, to] = [0, FINE].map(|at| self.net.point_on(edge, at));
                Border { left, from, to, right }
            })
        });
        assemble(borders, Vec::new())
    }

    /// The pairs of blocks that share more than a corner, by index, sorted, the smaller first.
    pub fn neighbours(&self) -> Vec<(u32, u32)> {
        distinct_pairs((0..self.net.edge_count()).map(|edge| self.either_side(edge)))
    }

    /// The border of each of those pairs.
    pub fn contacts(&self, lines: &BorderLines) -> Vec<Contact> {
        let net = &self.net;
        let measure = |edge: usize| {
            let (one, other) = self.either_side(edge);
            let ends = || [edge, next(edge)].map(|half| net.grid.position(net.start(half)));
            (one < other && other != NONE)
                .then(|| ((one as usize, other as usize), net.length(edge), lines.charge(ends())))
        };
        let sides: Vec<_> = (0..net.edge_count()).into_par_iter().filter_map(measure).collect();
        let mut contacts = BTreeMap::new();
        for (blocks, steps, charge) in sides {
            let contact = contacts.entry(blocks).or_insert(Contact {
                blocks,
                length: Meters(0.0),
                charge: 0.0,
            });
            contact.length.0 += steps * METERS_PER_STEP;
            contact.charge += charge;
        }
        contacts.into_values().collect()
    }

    fn either_side(&self, edge: usize) -> (u32, u32) {
        (self.blocks[edge / 3], self.blocks[self.net.twin(edge) / 3])
    }
}
