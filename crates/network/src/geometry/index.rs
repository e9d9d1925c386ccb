//! Finds boxes that overlap a box, or lie near a point.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{
    AABB, Envelope, ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeObject, RTreeParams,
};

use super::{Plane, Rect};

const FAN_OUT: usize = 8;

struct Params;

impl RTreeParams for Params {
    const MIN_SIZE: usize = 3;
    const MAX_SIZE: usize = FAN_OUT;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

type Bounds = AABB<[f32; 2]>;
type Entry = GeomWithData<Rectangle<[f32; 2]>, u32>;

struct Tile(RTree<Entry, Params>);

impl RTreeObject for Tile {
    type Envelope = Bounds;
    fn envelope(&self) -> Bounds {
        self.0.root().envelope()
    }
}

/// An R-tree of R-trees, which lets the tiles be loaded in parallel.
pub struct BoxIndex(RTree<Tile, Params>);

impl BoxIndex {
    /// Indexes boxes by their place in the list.
    pub fn new(boxes: impl IntoIterator<Item = Rect>) -> Self {
        let entry = |(rect, id)| Entry::new(Rectangle::from_aabb(bounds(rect)), id);
        let mut entries: Vec<_> = boxes.into_iter().zip(0..).map(entry).collect();
        Self(RTree::bulk_load_with_params(tiles(&mut entries, 0)))
    }

    /// The boxes that overlap `rect`, and perhaps some that miss it by a meter or two.
    pub fn overlapping(&self, rect: Rect) -> impl Iterator<Item = usize> {
        let query = bounds(rect);
        let tiles = self.0.locate_in_envelope_intersecting(query);
        tiles
            .flat_map(move |tile| tile.0.locate_in_envelope_intersecting(query))
            .map(|entry| entry.data as usize)
    }

    /// Whether `test` holds for any of [`Self::overlapping`]. Much quicker for small boxes.
    pub fn any_overlapping(&self, rect: Rect, mut test: impl FnMut(usize) -> bool) -> bool {
        let query = bounds(rect);
        any(self.0.root(), &query, &mut |tile: &Tile| {
            any(tile.0.root(), &query, &mut |entry: &Entry| test(entry.data as usize))
        })
    }

    /// Offers `visit` the boxes within the squared distance `reach` of the plane's origin, roughly
    /// nearest first. It lowers the reach as it finds things.
    pub fn search(&self, plane: &Plane, mut reach: f64, mut visit: impl FnMut(usize, &mut f64)) {
        descend(self.0.root(), plane, &mut reach, &mut |tile: &Tile, reach| {
            descend(tile.0.root(), plane, reach, &mut |entry: &Entry, reach| {
                visit(entry.data as usize, reach);
            });
        });
    }
}

fn bounds(Rect { min, max }: Rect) -> Bounds {
    AABB::from_corners(
        [(min.x as f32).next_down(), (min.y as f32).next_down()],
        [(max.x as f32).next_up(), (max.y as f32).next_up()],
    )
}

fn tiles(entries: &mut [Entry], axis: usize) -> Vec<Tile> {
    const TILE: usize = FAN_OUT.pow(4);
    if entries.len() <= TILE {
        let tile = entries.par_chunks(TILE).map(|all| RTree::bulk_load_with_params(all.to_vec()));
        return tile.map(Tile).collect();
    }
    let middle = entries.len().div_ceil(TILE) / 2 * TILE;
    let corner = |entry: &Entry| entry.geom().lower()[axis];
    entries.select_nth_unstable_by(middle, |a, b| corner(a).total_cmp(&corner(b)));
    let (low, high) = entries.split_at_mut(middle);
    let (mut low, high) = rayon::join(|| tiles(low, 1 - axis), || tiles(high, 1 - axis));
    low.extend(high);
    low
}

fn any<T: RTreeObject<Envelope = Bounds>>(
    parent: &ParentNode<T>,
    query: &Bounds,
    test: &mut impl FnMut(&T) -> bool,
) -> bool {
    let mut overlapping =
        parent.children().iter().filter(|child| child.envelope().intersects(query));
    overlapping.any(|child| match child {
        RTreeNode::Leaf(leaf) => test(leaf),
        RTreeNode::Parent(parent) => any(parent, query, test),
    })
}

/// rstar's own search cannot weigh longitude by the latitude of each query, and allocates.
fn descend<T: RTreeObject<Envelope = Bounds>>(
    parent: &ParentNode<T>,
    plane: &Plane,
    reach: &mut f64,
    visit: &mut impl FnMut(&T, &mut f64),
) {
    for children in parent.children().chunks(2 * FAN_OUT) {
        let mut gaps = [f64::INFINITY; 2 * FAN_OUT];
        let gaps = &mut gaps[..children.len()];
        for (gap, child) in gaps.iter_mut().zip(children) {
            *gap = squared_gap(plane, &child.envelope());
        }
        loop {
            let (mut nearest, mut least) = (0, f64::INFINITY);
            for (index, &gap) in gaps.iter().enumerate() {
                if gap < least {
                    (nearest, least) = (index, gap);
                }
            }
            if least >= *reach {
                break;
            }
            gaps[nearest] = f64::INFINITY;
            match &children[nearest] {
                RTreeNode::Leaf(leaf) => visit(leaf, reach),
                RTreeNode::Parent(parent) => descend(parent, plane, reach, visit),
            }
        }
    }
}

#[inline]
fn squared_gap(plane: &Plane, bounds: &Bounds) -> f64 {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let gap = |axis: usize| {
        let below = f64::from(bounds.lower()[axis]) - plane.origin[axis];
        let above = plane.origin[axis] - f64::from(bounds.upper()[axis]);
        larger(larger(below, above), 0.0) * plane.scale[axis]
    };
    gap(0).powi(2) + gap(1).powi(2)
}
