//! Finds boxes that overlap a box, or lie near a point.

use std::ops::ControlFlow;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// Two opposite corners of a box.
pub type Corners = [[f64; 2]; 2];

/// An R-tree of boxes, which are known by their place in a list.
pub struct BoxTree {
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    aspect: f64,
}

impl BoxTree {
    /// Indexes `boxes`.
    pub fn new(boxes: impl IntoIterator<Item = Corners>) -> Self {
        Self::with_aspect(boxes, 1.0)
    }

    /// For searches in which a unit of x is about `aspect` times as long as one of y.
    pub fn with_aspect(boxes: impl IntoIterator<Item = Corners>, aspect: f64) -> Self {
        let entry = |(place, corners): (usize, Corners)| {
            GeomWithData::new(Rectangle::from_aabb(envelope(corners, aspect)), place)
        };
        Self { tree: RTree::bulk_load(boxes.into_iter().enumerate().map(entry).collect()), aspect }
    }

    /// Whether `test` holds for any of the boxes that overlap `query`.
    pub fn any_overlapping(&self, query: Corners, mut test: impl FnMut(usize) -> bool) -> bool {
        let found =
            self.tree.locate_in_envelope_intersecting_int(envelope(query, self.aspect), |it| {
                if test(it.data) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        found.is_break()
    }

    /// Gives `visit` each box that overlaps `query`.
    pub fn visit_overlapping(&self, query: Corners, mut visit: impl FnMut(usize)) {
        self.any_overlapping(query, |found| {
            visit(found);
            false
        });
    }

    /// Each two of the `boxes` that overlap, the earlier one first.
    pub fn overlapping_pairs(boxes: &[Corners]) -> Vec<(usize, usize)> {
        // Two trees, since rstar builds and searches one on a single thread.
        let half = boxes.len() / 2;
        let tree = |boxes: &[Corners]| Self::new(boxes.iter().copied());
        let (lower, upper) = rayon::join(|| tree(&boxes[..half]), || tree(&boxes[half..]));
        let [lower, upper] = [(&lower, 0), (&upper, half)];
        let searches = [[lower, lower], [lower, upper], [upper, upper]].into_par_iter();
        let pairs = searches.with_max_len(1).flat_map_iter(|[(one, first), (other, second)]| {
            one.pairs_with(other).map(move |pair| (first + pair.0, second + pair.1))
        });
        pairs.filter(|pair| pair.0 < pair.1).collect()
    }

    fn pairs_with<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (usize, usize)> {
        let pairs = self.tree.intersection_candidates_with_other_tree(&other.tree);
        pairs.map(|(one, other)| (one.data, other.data))
    }

    /// Offers `visit` the boxes within the squared distance `reach` of `origin`, roughly nearest
    /// first. It lowers the reach as it finds things. `scale` is the length of a unit of each axis.
    pub fn search(
        &self,
        [x, y]: [f64; 2],
        scale: [f64; 2],
        mut reach: f64,
        mut visit: impl FnMut(usize, &mut f64),
    ) {
        // No unit of the tree is shorter than this, so no box is nearer than it seems.
        let unit = 0.9999 * (scale[0] / self.aspect).min(scale[1]);
        for (found, squared) in
            self.tree.nearest_neighbor_iter_with_distance_2([x * self.aspect, y])
        {
            if squared * unit * unit > reach {
                return;
            }
            visit(found.data, &mut reach);
        }
    }
}

fn envelope(corners: Corners, aspect: f64) -> AABB<[f64; 2]> {
    let [one, other] = corners.map(|[x, y]| [x * aspect, y]);
    AABB::from_corners(one, other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_finds_the_nearest_box_at_any_scale() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || [random.f64() * 1000.0, random.f64() * 1000.0];
        let points: Vec<_> = (0..500).map(|_| point()).collect();
        let tree = BoxTree::with_aspect(points.iter().map(|&at| [at, at]), 0.6);
        for narrowing in [0.2, 0.6, 1.0].repeat(50) {
            let [x, y] = point();
            let squared =
                |at: usize| (narrowing * (points[at][0] - x)).powi(2) + (points[at][1] - y).powi(2);
            let mut least = f64::INFINITY;
            tree.search([x, y], [narrowing, 1.0], least, |at, reach| {
                least = least.min(squared(at));
                *reach = least;
            });
            assert_eq!(least, (0..points.len()).map(squared).fold(f64::INFINITY, f64::min));
        }
    }
}
