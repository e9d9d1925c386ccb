//! Finds boxes that overlap a box, or lie near a point.

use std::array::from_fn;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeParams};
use wide::{f32x4, f32x16};

const FAN_OUT: usize = 16;

type Lanes = f32x16;

/// A box whose sides are rounded outward to single precision.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    low: [f32; 2],
    high: [f32; 2],
}

impl Bounds {
    const NOTHING: Self = Self { low: [f32::INFINITY; 2], high: [f32::NEG_INFINITY; 2] };

    /// The box between two corners, the lower first.
    #[inline]
    pub fn new(low: [f64; 2], high: [f64; 2]) -> Self {
        Self {
            low: [(low[0] as f32).next_down(), (low[1] as f32).next_down()],
            high: [(high[0] as f32).next_up(), (high[1] as f32).next_up()],
        }
    }
}

/// Unlike `f32::min`, this is one instruction.
#[inline]
fn smaller(one: f32, other: f32) -> f32 {
    if one < other { one } else { other }
}

#[inline]
fn lanes_where(mask: Lanes) -> impl Iterator<Item = usize> {
    let mut bits = mask.to_bitmask();
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % FAN_OUT)?;
        bits &= bits - 1;
        Some(lane)
    })
}

#[inline]
fn least(lanes: Lanes) -> f32 {
    let [a, b, c, d] = from_fn(|part| f32x4::from_array(lanes.as_array().as_chunks().0[part]));
    let [a, b, c, d] = a.fast_min(b).fast_min(c.fast_min(d)).to_array();
    smaller(smaller(a, c), smaller(b, d))
}

/// The boxes of its children side by side, so that a query tests them all at once.
struct Node {
    low: [Lanes; 2],
    high: [Lanes; 2],
    children: [u32; FAN_OUT],
}

impl Node {
    #[inline]
    fn new(children: &[Child]) -> Self {
        let child = |lane: usize| children.get(lane).copied().unwrap_or(NO_CHILD);
        Self {
            low: from_fn(|axis| Lanes::from_array(from_fn(|lane| child(lane).0.low[axis]))),
            high: from_fn(|axis| Lanes::from_array(from_fn(|lane| child(lane).0.high[axis]))),
            children: from_fn(|lane| child(lane).1),
        }
    }

    /// The box around all its children.
    #[inline]
    fn around(&self) -> Bounds {
        Bounds { low: self.low.map(least), high: self.high.map(|sides| -least(-sides)) }
    }

    /// The lanes whose boxes overlap `query`.
    #[inline(always)]
    fn meeting(&self, query: &Bounds) -> impl Iterator<Item = usize> + use<> {
        let meets = |axis: usize| {
            self.low[axis].simd_le(query.high[axis]) & self.high[axis].simd_ge(query.low[axis])
        };
        lanes_where(meets(0) & meets(1))
    }

    #[inline]
    fn bounds(&self, lane: usize) -> Bounds {
        let corner = |[x, y]: &[Lanes; 2]| [x.as_array()[lane], y.as_array()[lane]];
        Bounds { low: corner(&self.low), high: corner(&self.high) }
    }
}

type Child = (Bounds, u32);

const NO_CHILD: Child = (Bounds::NOTHING, 0);

struct Packing;

impl RTreeParams for Packing {
    const MIN_SIZE: usize = 3;
    const MAX_SIZE: usize = FAN_OUT;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

type Leaf = GeomWithData<Rectangle<[f32; 2]>, Child>;

/// An R-tree of boxes, which are known by their place in a list.
///
/// Near boxes are bundled into leaves, and rstar builds the tree over those. Its own queries test
/// one box at a time, and cannot weigh longitude by the latitude of each point.
pub struct BoxTree {
    /// The leaves come first, and the root last.
    nodes: Vec<Node>,
    leaves: usize,
}

impl BoxTree {
    /// Indexes `boxes`.
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let boxes: Vec<Bounds> = boxes.into_iter().collect();
        let mut middles: Vec<_> = boxes.iter().zip(0..).map(Middle::of).collect();
        bundle(&mut middles);
        let leaves = boxes.len().div_ceil(FAN_OUT);
        let leaf = |middles: &[Middle]| {
            Node::new(&from_fn::<_, FAN_OUT, _>(|lane| match middles.get(lane) {
                Some(middle) => (boxes[middle.place as usize], middle.place),
                None => NO_CHILD,
            }))
        };
        let mut tree = Self { nodes: Vec::with_capacity(leaves + leaves / 4 + 1), leaves };
        tree.nodes.par_extend(middles.par_chunks(FAN_OUT).with_min_len(256).map(leaf));
        let leaf = |(node, place): (&Node, u32)| {
            let around = node.around();
            Leaf::new(Rectangle::from_corners(around.low, around.high), (around, place))
        };
        let leaves = tree.nodes.iter().zip(0..).map(leaf).collect();
        drop((boxes, middles));
        tree.add_branch(RTree::<Leaf, Packing>::bulk_load_with_params(leaves).root());
        tree
    }

    fn add_branch(&mut self, parent: &ParentNode<Leaf>) -> Child {
        let child = |child: &RTreeNode<Leaf>| match child {
            RTreeNode::Leaf(leaf) => leaf.data,
            RTreeNode::Parent(parent) => self.add_branch(parent),
        };
        let mut children: Vec<Child> = parent.children().iter().map(child).collect();
        // A bulk load may give a node more children than its limit.
        while children.len() > FAN_OUT {
            children = children.chunks(FAN_OUT).map(|some| self.add_node(some)).collect();
        }
        self.add_node(&children)
    }

    fn add_node(&mut self, children: &[Child]) -> Child {
        let node = Node::new(children);
        let child = (node.around(), self.nodes.len() as u32);
        self.nodes.push(node);
        child
    }

    /// Whether `test` holds for any of the boxes that overlap `query`.
    #[inline]
    pub fn any_overlapping(&self, query: Bounds, mut test: impl FnMut(usize) -> bool) -> bool {
        self.any_under(self.nodes.len() - 1, &query, &mut test)
    }

    /// Gives `visit` each box that overlaps `query`.
    #[inline]
    pub fn visit_overlapping(&self, query: Bounds, mut visit: impl FnMut(usize)) {
        self.any_overlapping(query, |found| {
            visit(found);
            false
        });
    }

    /// What `visit` adds to a list for each two boxes that overlap. It gets the earlier one first.
    pub fn collect_pairs<T: Send>(
        &self,
        visit: impl Fn(usize, usize, &mut Vec<T>) + Sync,
    ) -> Vec<T> {
        let add_leaf = |mut found: Vec<T>, leaf: usize| {
            let own = &self.nodes[leaf];
            let around = own.around();
            self.visit_leaves(self.nodes.len() - 1, &around, &mut |other| {
                let theirs = &self.nodes[other];
                for lane in theirs.meeting(&around).filter(|_| other >= leaf) {
                    for own_lane in own.meeting(&theirs.bounds(lane)) {
                        let (a, b) = (own.children[own_lane], theirs.children[lane]);
                        if other > leaf || a < b {
                            visit(a.min(b) as usize, a.max(b) as usize, &mut found);
                        }
                    }
                }
            });
            found
        };
        (0..self.leaves).into_par_iter().fold(Vec::new, add_leaf).flatten_iter().collect()
    }

    fn visit_leaves(&self, node: usize, query: &Bounds, visit: &mut impl FnMut(usize)) {
        if node < self.leaves {
            return visit(node);
        }
        for lane in self.nodes[node].meeting(query) {
            self.visit_leaves(self.nodes[node].children[lane] as usize, query, visit);
        }
    }

    fn any_under(&self, node: usize, query: &Bounds, test: &mut impl FnMut(usize) -> bool) -> bool {
        for lane in self.nodes[node].meeting(query) {
            let child = self.nodes[node].children[lane] as usize;
            if if node < self.leaves { test(child) } else { self.any_under(child, query, test) } {
                return true;
            }
        }
        false
    }

    /// Offers `visit` the boxes within the squared distance `reach` of `origin`, roughly nearest
    /// first. It lowers the reach as it finds things. `scale` is the length of a unit of each axis.
    pub fn search(
        &self,
        origin: [f64; 2],
        scale: [f64; 2],
        mut reach: f64,
        mut visit: impl FnMut(usize, &mut f64),
    ) {
        // A little short, so that rounding hides no box.
        let from = (Bounds::new(origin, origin), scale.map(|length| (0.9999 * length) as f32));
        self.search_under(self.nodes.len() - 1, &from, &mut reach, &mut visit);
    }

    fn search_under(
        &self,
        node: usize,
        from @ (origin, scale): &(Bounds, [f32; 2]),
        reach: &mut f64,
        visit: &mut impl FnMut(usize, &mut f64),
    ) {
        let Node { low, high, children } = &self.nodes[node];
        let [east, north] = from_fn(|axis| {
            let apart = (low[axis] - origin.high[axis]).fast_max(origin.low[axis] - high[axis]);
            apart.fast_max(Lanes::ZERO) * scale[axis]
        });
        let gaps = east * east + north * north;
        let least = least(gaps);
        let bar = |reach: f64| smaller(reach as f32, f32::MAX);
        let mut enter = |lane: usize, reach: &mut f64| match children[lane] as usize {
            _ if gaps.as_array()[lane] > bar(*reach) => {}
            child if node < self.leaves => visit(child, reach),
            child => self.search_under(child, from, reach, visit),
        };
        lanes_where(gaps.simd_eq(least)).for_each(|lane| enter(lane, reach));
        lanes_where(gaps.simd_gt(least) & gaps.simd_le(bar(*reach)))
            .for_each(|lane| enter(lane, reach));
    }
}

/// The middle of a box, as whole numbers that sort as it does, and the box's place in the list.
#[derive(Clone, Copy)]
struct Middle {
    ranks: [i32; 2],
    place: u32,
}

impl Middle {
    #[inline]
    fn of((bounds, place): (&Bounds, u32)) -> Self {
        let bits = |axis: usize| (bounds.low[axis] + bounds.high[axis]).to_bits().cast_signed();
        Self { ranks: from_fn(|axis| Self::mirrored(bits(axis))), place }
    }

    /// The bits of negative floats run backward. This turns them round, or back again.
    #[inline]
    fn mirrored(bits: i32) -> i32 {
        bits ^ ((bits >> 31) & i32::MAX)
    }
}

/// Orders `boxes` so that those of each leaf are near each other.
fn bundle(boxes: &mut [Middle]) {
    if boxes.len() <= FAN_OUT {
        return;
    }
    let span = |axis: usize| {
        let probes = boxes.iter().step_by(1 + boxes.len() / 16).map(|it| it.ranks[axis]);
        let ends = probes.fold([i32::MAX, i32::MIN], |[low, high], it| [low.min(it), high.max(it)]);
        let [low, high] = ends.map(|rank| f32::from_bits(Middle::mirrored(rank).cast_unsigned()));
        high - low
    };
    let middle = boxes.len().div_ceil(FAN_OUT) / 2 * FAN_OUT;
    if span(1) > span(0) {
        boxes.select_nth_unstable_by_key(middle, |it| it.ranks[1]);
    } else {
        boxes.select_nth_unstable_by_key(middle, |it| it.ranks[0]);
    }
    let (lower, higher) = boxes.split_at_mut(middle);
    if middle > 2048 {
        rayon::join(|| bundle(lower), || bundle(higher));
    } else {
        bundle(lower);
        bundle(higher);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_find_what_a_scan_of_all_boxes_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [0, 1, 16, 17, 300, 6000] {
            let mut any_box = || {
                let low = [(); 2].map(|()| f64::from(random.i32(-500..500)));
                [low, low.map(|side| side + f64::from(random.i32(0..30)))]
            };
            let boxes: Vec<_> = (0..count).map(|_| any_box()).collect();
            let tree = BoxTree::new(boxes.iter().map(|it| Bounds::new(it[0], it[1])));
            let mut pairs = tree.collect_pairs(|one, other, pairs| pairs.push((one, other)));
            pairs.sort_unstable();
            let all = (0..count).flat_map(|one| (one + 1..count).map(move |other| (one, other)));
            let overlap = |&(a, b): &(usize, usize)| {
                (0..2).all(|i| boxes[a][0][i] <= boxes[b][1][i] && boxes[b][0][i] <= boxes[a][1][i])
            };
            assert!(pairs.into_iter().eq(all.filter(overlap)));
            for [low, high] in (0..50).map(|_| any_box()) {
                let meets = |&at: &usize| {
                    (0..2).all(|i| boxes[at][0][i] <= high[i] && low[i] <= boxes[at][1][i])
                };
                let mut found = Vec::new();
                tree.visit_overlapping(Bounds::new(low, high), |at| found.push(at));
                found.sort_unstable();
                assert_eq!(found, (0..count).filter(meets).collect::<Vec<_>>());

                let gap = |at: usize, i: usize| {
                    (boxes[at][0][i] - low[i]).max(low[i] - boxes[at][1][i]).max(0.0)
                };
                let squared = |at: usize| (0.5 * gap(at, 0)).powi(2) + gap(at, 1).powi(2);
                let mut least = f64::INFINITY;
                tree.search(low, [0.5, 1.0], least, |at, reach| {
                    least = least.min(squared(at));
                    *reach = least;
                });
                assert_eq!(least, (0..count).map(squared).fold(f64::INFINITY, f64::min));
            }
        }
    }
}
