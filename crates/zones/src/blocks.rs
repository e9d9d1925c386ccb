//! Zones as unions of given polygons.

use catchment_model::{Water, Zones};
use catchment_units::{CenterId, LonLat};
use geo::{CoordsIter, MultiPolygon, Polygon};

use crate::Backdrop;
use crate::delaunay::Triangulation;
use crate::grid::{FINE, Grid};
use crate::index::{NONE, distinct_pairs, label_index};
use crate::overlay::Overlay;
use crate::rings::{Border, assemble};

/// Census blocks or other polygons, each of which goes to a zone whole.
///
/// Where blocks overlap, the first has the ground. Enclosed gaps under a meter wide are closed.
pub struct Blocks {
    net: Triangulation,
    /// The block of each triangle.
    blocks: Vec<u32>,
    /// Whether each triangle is water that zones leave out.
    wet: Vec<bool>,
    count: usize,
}

impl Blocks {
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

    fn either_side(&self, edge: usize) -> (u32, u32) {
        (self.blocks[edge / 3], self.blocks[self.net.twin(edge) / 3])
    }
}
