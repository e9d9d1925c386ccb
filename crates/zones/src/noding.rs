//! Snap rounding (Hobby, 1999): lines on the grid that meet only at their vertices.
//!
//! Every cell with a vertex or a crossing attracts all lines that pass through it. No line moves
//! by more than a cell, and no new crossing can arise.

use std::ops::Range;

use catchment_spatial::BoxTree;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::backdrop::meet;
use crate::grid::{Point, along, bounds, box_around, turn};

/// A straight side of a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub ends: [Point; 2],
    pub shape: u32,
}

/// Cuts and bends `sides` so that no two cross.
pub fn untangle(sides: &[Segment]) -> Vec<Segment> {
    let pairs = near_pairs(sides);
    let mut stops = Vec::new();
    let mut crossings = FxHashMap::<usize, Vec<Point>>::default();
    for &(one, other) in &pairs {
        for (passing, ending) in [(one, other), (other, one)] {
            let passed = sides[ending].ends.into_iter().filter(|&end| sides[passing].passes(end));
            passed.for_each(|end| stops.push((passing, end)));
        }
        if let Some(cell) = sides[one].crossing(sides[other].ends) {
            crossings.entry(one).or_default().push(cell);
            stops.extend(sides[one].passes(cell).then_some((one, cell)));
        }
    }
    // A side that passes a crossing has a box that overlaps those of the two that cross.
    for (crossed, passing) in pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
        let passed = crossings
            .get(&crossed)
            .into_iter()
            .flatten()
            .filter(|&&cell| sides[passing].passes(cell));
        stops.extend(passed.map(|&cell| (passing, cell)));
    }
    stops.sort_unstable_by_key(|&(index, cell)| {
        (index, along(sides[index].ends[0], sides[index].ends[1], cell), cell)
    });
    stops.dedup();

    let mut stops = stops.into_iter().peekable();
    let mut pieces = Vec::with_capacity(sides.len());
    for (index, &Segment { ends: [mut from, to], shape }) in sides.iter().enumerate() {
        while let Some((_, cell)) = stops.next_if(|stop| stop.0 == index) {
            pieces.push(Segment { ends: [std::mem::replace(&mut from, cell), cell], shape });
        }
        pieces.push(Segment { ends: [from, to], shape });
    }
    pieces
}

/// Each two of the `sides` whose boxes overlap, the earlier one first.
fn near_pairs(sides: &[Segment]) -> Vec<(usize, usize)> {
    /// So many sides in a row share a box in the tree, which is then small and quick to search.
    const RUN: usize = 8;
    let lines = sides.chunk_by(|one, next| one.ends[1] == next.ends[0]);
    let mut end = 0;
    let places = |run: &[Segment]| {
        end += run.len();
        end - run.len()..end
    };
    let runs: Vec<Range<usize>> = lines.flat_map(|line| line.chunks(RUN)).map(places).collect();
    let around = |run: Range<usize>| {
        bounds(sides[run].iter().flat_map(|side| side.ends)).expect("a run has a side")
    };
    let boxes: Vec<_> = runs.iter().cloned().map(around).collect();
    let mut near =
        BoxTree::overlapping_pairs(&Vec::from_iter(boxes.iter().map(|&it| box_around(it))));
    near.extend((0..runs.len()).map(|run| (run, run)));
    let of_runs = |mut pairs: Vec<_>, (earlier, later): (usize, usize)| {
        for one in runs[earlier].clone() {
            let own = around(one..one + 1);
            let others = (runs[later].start.max(one + 1)..runs[later].end)
                .filter(|_| meet(own, boxes[later]));
            pairs.extend(others.filter(|&it| meet(own, around(it..it + 1))).map(|it| (one, it)));
        }
        pairs
    };
    near.into_par_iter().fold(Vec::new, of_runs).flatten_iter().collect()
}

impl Segment {
    /// Whether the side passes through a cell between its ends. A cell has its south-west corner,
    /// and no other.
    fn passes(&self, cell: Point) -> bool {
        let [a, b] = self.ends;
        let boxed = || {
            (0..2).all(|axis| (a[axis].min(b[axis])..=a[axis].max(b[axis])).contains(&cell[axis]))
        };
        let (dx, dy) = (i64::from(b[0] - a[0]), i64::from(b[1] - a[1]));
        let away = 2 * turn(a, b, cell);
        cell != a && cell != b && (away.abs() < dx.abs() + dy.abs() || away == dx - dy) && boxed()
    }

    /// The cell in which the side crosses another.
    fn crossing(&self, [c, d]: [Point; 2]) -> Option<Point> {
        let [a, b] = self.ends;
        let (from, to) = (turn(c, d, a), turn(c, d, b));
        let crosses =
            from.signum() * to.signum() < 0 && turn(a, b, c).signum() * turn(a, b, d).signum() < 0;
        let (part, whole) = (i128::from(from.abs()), i128::from(from.abs()) + i128::from(to.abs()));
        let step =
            |axis: usize| (2 * part * i128::from(b[axis] - a[axis]) + whole).div_euclid(2 * whole);
        crosses.then(|| [0, 1].map(|axis| a[axis] + step(axis) as i32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_find_the_pairs_that_trying_all_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut sides, mut at) = (Vec::new(), [0, 0]);
        for _ in 0..1000 {
            let from = if random.u8(..20) == 0 { at.map(|_| random.i32(-99..99)) } else { at };
            at = from.map(|it| it + random.i32(-9..9));
            sides.push(Segment { ends: [from, at], shape: 0 });
        }
        let around = |side: usize| bounds(sides[side].ends).unwrap();
        let all = (0..1000).flat_map(|one| (one + 1..1000).map(move |other| (one, other)));
        let expected: Vec<_> = all.filter(|it| meet(around(it.0), around(it.1))).collect();
        let mut found = near_pairs(&sides);
        found.sort_unstable();
        assert_eq!(found, expected);
    }

    #[test]
    fn no_crossing_is_left() {
        let mut random = fastrand::Rng::with_seed(2);
        for size in (0..300).map(|round| 3 + round % 30) {
            let mut point = || [random.i32(-size..size), random.i32(-size..size)];
            let sides = (0..15).map(|shape| Segment { ends: [point(), point()], shape });
            let pieces = untangle(&sides.filter(|s| s.ends[0] != s.ends[1]).collect::<Vec<_>>());
            assert!(pieces.iter().all(|a| pieces.iter().all(|b| a.crossing(b.ends).is_none())));
        }
    }
}
