//! Makes Delaunay triangles by adding one point at a time (Bowyer and Watson, 1981).
//!
//! Every eighth point goes in first, as the head of its group. The triangles are then put in order
//! of group and cut into sheets, which take the other points side by side. A point that would touch
//! a triangle of another sheet waits until the end. The result does not depend on the threads.

use std::ops::Range;

use rayon::prelude::*;

use crate::grid::{Grid, Point, turn};
use crate::half_edge::{BACK_EDGES, Lifted, encircles, lifted, next, previous};

const GROUP: usize = 8;
/// In a smaller sheet, too many points are near the rim and have to wait.
const FEWEST_GROUPS: usize = 2048;
const MOST_SHEETS: usize = 8;

/// The origin and the twin of each half-edge. The last four `points` are the frame's corners.
pub fn triangulate(grid: Grid, points: &[Point]) -> (Vec<u32>, Vec<u32>) {
    let count = points.len() - 4;
    let (origins, twins) = of_heads(grid, points);
    if count == 0 {
        return (origins, twins);
    }
    let (mut origins, mut twins, groups) = with_room(origins, twins, count);

    let sheet_count = (groups.len() / FEWEST_GROUPS).clamp(1, MOST_SHEETS);
    let size = groups.len().div_ceil(1 << sheet_count.ilog2());
    let (mut rest, mut first, mut sheets) = ((&mut origins[..], &mut twins[..]), 0, Vec::new());
    for (start, own) in (0..).step_by(size * GROUP).zip(groups.chunks(size)) {
        let end = own[own.len() - 1].end;
        let (origins, twins) = (rest.0.split_at_mut(end - first), rest.1.split_at_mut(end - first));
        let vertices = start..count.min(start + size * GROUP);
        sheets.push((Sheet::new(grid, points, first, origins.0, twins.0), vertices));
        (rest, first) = ((origins.1, twins.1), end);
    }
    let fill = |(mut sheet, vertices): (Sheet, Range<usize>)| {
        sheet.take(vertices.filter(|vertex| vertex % GROUP != 0), &groups)
    };
    let waiting: Vec<usize> = sheets.into_par_iter().flat_map_iter(fill).collect();
    Sheet::new(grid, points, 0, &mut origins, &mut twins).take(waiting.into_iter(), &groups);
    (origins, twins)
}

/// The triangles of the frame and the heads.
fn of_heads(grid: Grid, points: &[Point]) -> (Vec<u32>, Vec<u32>) {
    let count = points.len() - 4;
    let mut origins = [0, 3, 1, 1, 3, 2, 0, 1, 2, 0, 2, 3].map(|it| count as u32 + it).to_vec();
    let mut twins = vec![11, 3, 6, 1, 10, 7, 2, 5, 9, 8, 4, 0];
    let (mut near, mut spare) = (BACK_EDGES, twins.len());
    for list in [&mut origins, &mut twins] {
        list.resize(spare + 6 * count.div_ceil(GROUP), 0);
    }
    let mut sheet = Sheet::new(grid, points, 0, &mut origins, &mut twins);
    // Coarse rounds come first, so that each point changes only a few triangles.
    let mut done = None;
    for stride in (1..=6).rev().map(|power| GROUP.pow(power)) {
        let is_new = |vertex: &usize| done.is_none_or(|coarser: usize| vertex & (coarser - 1) != 0);
        for vertex in (0..count).step_by(stride).filter(is_new) {
            sheet.insert(vertex, near, spare).expect("one sheet has all the triangles");
            (near, spare) = (spare, spare + 6);
        }
        done = Some(stride);
    }
    (origins, twins)
}

/// Some points that are near each other.
#[derive(Clone, Copy, Default)]
struct Group {
    /// Where its half-edges end. The last are kept for the points after its head.
    end: usize,
    /// A half-edge near its head.
    near: usize,
}

/// The triangles of the heads in order of group, with room for two for each of the other points.
fn with_room(origins: Vec<u32>, twins: Vec<u32>, count: usize) -> (Vec<u32>, Vec<u32>, Vec<Group>) {
    let mut groups = vec![Group::default(); count.div_ceil(GROUP)];
    let group_of = |corners: &[u32; 3]| {
        corners.iter().fold(count - 1, |least, &vertex| least.min(vertex as usize)) / GROUP
    };
    let triangles = origins[BACK_EDGES..].as_chunks().0;
    triangles.iter().for_each(|corners| groups[group_of(corners)].end += 3);
    let (mut end, mut free) = (BACK_EDGES, Vec::with_capacity(groups.len()));
    for (group, head) in groups.iter_mut().zip((0..count).step_by(GROUP)) {
        free.push(end);
        end += group.end + 6 * (GROUP.min(count - head) - 1);
        group.end = end;
    }
    let mut places = vec![0, 3];
    places.extend(triangles.iter().map(group_of).map(|group| {
        free[group] += 3;
        free[group] as u32 - 3
    }));
    let moved = |edge: usize| places[edge / 3] as usize + edge % 3;
    let (mut roomy_origins, mut roomy_twins) = (vec![0; end], vec![0; end]);
    for (edge, (origin, twin)) in origins.into_iter().zip(twins).enumerate() {
        let edge = moved(edge);
        (roomy_origins[edge], roomy_twins[edge]) = (origin, moved(twin as usize) as u32);
        if (origin as usize) < count {
            groups[origin as usize / GROUP].near = edge;
        }
    }
    (roomy_origins, roomy_twins, groups)
}

/// The half-edges from `first` on, as far as its lists go.
struct Sheet<'a> {
    grid: Grid,
    points: &'a [Point],
    first: usize,
    origins: &'a mut [u32],
    twins: &'a mut [u32],
    /// The twin of each side that may yet be crossed, and where that side ends.
    unchecked: Vec<(usize, Lifted)>,
    /// The first half-edge of each triangle that a new point does away with.
    cavity: Vec<usize>,
    /// Anticlockwise around those, the vertex at which each side ends, and its twin.
    rim: Vec<(u32, usize)>,
}

impl<'a> Sheet<'a> {
    fn new(
        grid: Grid,
        points: &'a [Point],
        first: usize,
        origins: &'a mut [u32],
        twins: &'a mut [u32],
    ) -> Self {
        let (unchecked, cavity, rim) = Default::default();
        Self { grid, points, first, origins, twins, unchecked, cavity, rim }
    }

    /// Adds those of `vertices` that it can, and returns the others.
    fn take(&mut self, vertices: impl Iterator<Item = usize>, groups: &[Group]) -> Vec<usize> {
        let mut last = None;
        let has_to_wait = |&vertex: &usize| {
            let Group { end, near } = groups[vertex / GROUP];
            let spare = end - 6 * (vertex % GROUP);
            let is_close = |&(before, _): &(usize, usize)| vertex - before <= 2;
            let near = last.filter(is_close).map_or(near, |(_, edge)| edge);
            last = self.insert(vertex, near, spare).map(|()| (vertex, spare));
            last.is_none()
        };
        vertices.filter(has_to_wait).collect()
    }

    /// The place in its lists of a half-edge that it has.
    #[inline]
    fn place(&self, edge: usize) -> Option<usize> {
        Some(edge.wrapping_sub(self.first)).filter(|&place| place < self.twins.len())
    }

    #[inline]
    fn twin(&self, place: usize) -> Option<usize> {
        self.place(self.twins[place] as usize)
    }

    #[inline]
    fn start(&self, place: usize) -> Point {
        self.points[self.origins[place] as usize]
    }

    /// Adds a vertex, searching from the half-edge `near`. It fills the six from `spare` on.
    /// `None`, with nothing changed, if that needs another sheet.
    fn insert(&mut self, vertex: usize, near: usize, spare: usize) -> Option<()> {
        let point = self.points[vertex];
        let (side, underfoot) = self.locate(point, self.place(near)?)?;
        self.dig(point, side, underfoot.and_then(|side| self.twin(side)))?;
        self.cavity.extend([spare, spare + 3].map(|edge| edge - self.first));
        let edge = |place: usize| (self.first + place) as u32;
        let mut last = self.cavity[self.cavity.len() - 1];
        let mut from = self.rim[self.rim.len() - 1].0;
        for (&own, &(to, outer)) in self.cavity.iter().zip(&self.rim) {
            self.origins[own..own + 3].copy_from_slice(&[from, to, vertex as u32]);
            (self.twins[own], self.twins[outer]) = (edge(outer), edge(own));
            (self.twins[last + 1], self.twins[own + 2]) = (edge(own + 2), edge(last + 1));
            (last, from) = (own, to);
        }
        Some(())
    }

    /// Finds the cavity of `point` and its rim, from a side of the triangle that holds it. If the
    /// point lies on a side, `underfoot` is the twin of that.
    #[inline]
    fn dig(&mut self, point: Point, ab: usize, underfoot: Option<usize>) -> Option<()> {
        let (bc, ca) = (next(ab), previous(ab));
        let corner = |side: usize| lifted(self.grid, point, self.start(side));
        let (a, b, c) = (corner(ab), corner(bc), corner(ca));
        self.rim.clear();
        self.cavity.clear();
        self.cavity.push(ab - ab % 3);
        self.unchecked.clear();
        self.unchecked.extend([(self.twin(ca)?, a), (self.twin(bc)?, c)]);
        let (mut twin, mut from, mut to) = (self.twin(ab)?, a, b);
        loop {
            let far = lifted(self.grid, point, self.start(previous(twin)));
            let is_crowded = encircles([from, far, to]) && self.first + twin >= BACK_EDGES;
            if is_crowded || underfoot == Some(twin) {
                self.cavity.push(twin - twin % 3);
                self.unchecked.push((self.twin(previous(twin))?, to));
                (twin, to) = (self.twin(next(twin))?, far);
            } else {
                self.rim.push((self.origins[twin], twin));
                let Some(side) = self.unchecked.pop() else { return Some(()) };
                (from, (twin, to)) = (to, side);
            }
        }
    }

    /// Walks to a triangle that holds `point`. Returns one of its sides, and any that the point is on.
    #[inline]
    fn locate(&self, point: Point, mut side: usize) -> Option<(usize, Option<usize>)> {
        let (mut a, mut b) = (self.start(side), self.start(next(side)));
        let mut behind = turn(a, b, point);
        if behind < 0 {
            (side, a, b, behind) = (self.twin(side)?, b, a, -behind);
        }
        // An irregular choice between two exits keeps the walk from circling.
        let mut coin = 0x9e37_79b9_u32;
        loop {
            coin = coin.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let (left, right) = (previous(side), next(side));
            let c = self.start(left);
            let (at_left, at_right) = (turn(c, a, point), turn(b, c, point));
            if at_left < 0 && (at_right >= 0 || coin >> 31 == 0) {
                (side, b, behind) = (self.twin(left)?, c, -at_left);
            } else if at_right < 0 {
                (side, a, behind) = (self.twin(right)?, c, -at_right);
            } else {
                let sides = [(side, behind), (right, at_right), (left, at_left)];
                return Some((side, sides.into_iter().find(|it| it.1 == 0).map(|it| it.0)));
            }
        }
    }
}
