//! The position of every node, in 12 bytes each, whatever the order of the file.

use std::hint::black_box;

use rayon::prelude::*;

use crate::FileFault;
use crate::geometry::{Frame, HALF_TURN, Point};

const STRIDE: usize = 16;
/// An id so far from the last one is seldom among the next few nodes.
const FAR_STEP: i64 = 1000;
const MAX_NODES: usize = 1_000_000_000;

/// Nodes whose ids rise from `first`.
struct Run {
    first: i64,
    offsets: Vec<u32>,
    points: Vec<Point>,
    /// Every so many offsets again. They stay in the cache, which the full list does not.
    signposts: Vec<u32>,
}

impl Run {
    fn id(&self, offset: u32) -> i64 {
        self.first + i64::from(offset)
    }

    fn find(&self, offset: u32) -> Option<usize> {
        let start = self.signposts.partition_point(|&post| post <= offset).checked_sub(1)? * STRIDE;
        // The positions are then on their way from memory while the offsets are compared.
        black_box([STRIDE / 4, STRIDE * 3 / 4].map(|step| self.points.get(start + step).copied()));
        self.find_from(start, offset)
    }

    #[inline]
    fn find_around(&self, place: usize, offset: u32) -> Option<usize> {
        self.find_from(
            if offset < self.offsets[place] { place.saturating_sub(STRIDE) } else { place },
            offset,
        )
    }

    /// Looks at the next few nodes from `start` on, all at once.
    #[inline]
    fn find_from(&self, start: usize, offset: u32) -> Option<usize> {
        let rest = &self.offsets[start..];
        let count_below =
            |near: &[u32]| near.iter().map(|&other| u32::from(other < offset)).sum::<u32>();
        let below = match rest.first_chunk::<STRIDE>() {
            Some(near) => count_below(near),
            None => count_below(rest),
        } as usize;
        (rest.get(below) == Some(&offset)).then_some(start + below)
    }

    fn last(&self) -> i64 {
        self.id(self.offsets[self.offsets.len() - 1])
    }
}

/// The nodes of one block.
#[derive(Default)]
pub struct NodeBlock {
    runs: Vec<Run>,
    /// Nodes that came out of order.
    strays: Vec<(i64, Point)>,
    last: Option<i64>,
    expected: usize,
}

impl NodeBlock {
    pub fn expect(&mut self, count: usize) {
        self.expected = count;
    }

    pub fn ids(&self) -> impl Iterator<Item = i64> {
        let in_runs =
            self.runs.iter().flat_map(|run| run.offsets.iter().map(|&offset| run.id(offset)));
        in_runs.chain(self.strays.iter().map(|stray| stray.0))
    }

    #[inline]
    pub fn push(&mut self, id: i64, point: Point) {
        if self.last.is_some_and(|last| id <= last) {
            return self.strays.push((id, point));
        }
        self.last = Some(id);
        if let Some(run) = self.runs.last_mut()
            && let Ok(offset) = u32::try_from(id.abs_diff(run.first))
        {
            run.offsets.push(offset);
            run.points.push(point);
        } else {
            let room = std::mem::take(&mut self.expected);
            let (offsets, points) = (Vec::with_capacity(room), Vec::with_capacity(room));
            let mut run = Run { first: id, offsets, points, signposts: Vec::new() };
            run.offsets.push(0);
            run.points.push(point);
            self.runs.push(run);
        }
    }
}

/// A node's rank among all nodes, by id.
pub type NodeIndex = u32;

pub struct Nodes {
    /// In order of id, without overlap.
    runs: Vec<Run>,
    /// Each run's first id, and the index of that node.
    firsts: Vec<i64>,
    starts: Vec<NodeIndex>,
    pub count: usize,
    pub frame: Frame,
}

impl Nodes {
    /// Without a `frame`, it takes the one that suits these nodes.
    pub fn new(blocks: Vec<NodeBlock>, frame: Option<Frame>) -> Result<Self, FileFault> {
        let (mut runs, mut strays) = (Vec::new(), Vec::new());
        for block in blocks {
            runs.extend(block.runs);
            strays.extend(block.strays);
        }
        runs.sort_by_key(|run| run.first);
        if !strays.is_empty() || runs.windows(2).any(|pair| pair[0].last() >= pair[1].first) {
            runs = sorted_afresh(runs, strays);
        }
        let (mut starts, mut count) = (Vec::new(), 0);
        for run in &mut runs {
            run.signposts = run.offsets.iter().step_by(STRIDE).copied().collect();
            starts.push(count as NodeIndex);
            count += run.points.len();
        }
        if count > MAX_NODES {
            return Err(FileFault::TooLarge);
        }
        let frame = frame.unwrap_or_else(|| choose_frame(&runs));
        if frame != Frame::Greenwich {
            runs.par_iter_mut()
                .flat_map_iter(|run| &mut run.points)
                .for_each(|point| *point = frame.shift(*point));
        }
        Ok(Self { firsts: runs.iter().map(|run| run.first).collect(), runs, starts, count, frame })
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { nodes: self, run: 0, place: 0 }
    }
}

fn sorted_afresh(runs: Vec<Run>, mut all: Vec<(i64, Point)>) -> Vec<Run> {
    for run in runs {
        all.extend(
            run.offsets.iter().zip(&run.points).map(|(&offset, &point)| (run.id(offset), point)),
        );
    }
    all.par_sort_unstable();
    all.dedup_by_key(|node| node.0);
    let pack = |nodes: &[(i64, Point)]| {
        let mut block = NodeBlock { expected: nodes.len(), ..NodeBlock::default() };
        nodes.iter().for_each(|&(id, point)| block.push(id, point));
        block.runs
    };
    all.par_chunks(8192).flat_map_iter(pack).collect()
}

fn choose_frame(runs: &[Run]) -> Frame {
    let of_run = |run: &Run| {
        let mut counts = Hemispheres::default();
        run.points.iter().for_each(|&point| counts.count(point));
        counts
    };
    runs.par_iter().map(of_run).reduce(Hemispheres::default, |a, b| a + b).frame()
}

/// How many nodes there are, and how many lie over 90° east or west.
#[derive(Clone, Copy, Default)]
pub struct Hemispheres {
    all: usize,
    far_east: usize,
    far_west: usize,
}

impl Hemispheres {
    #[inline]
    pub fn count(&mut self, point: Point) {
        self.all += 1;
        self.far_east += usize::from(point.x > HALF_TURN / 2);
        self.far_west += usize::from(point.x < -HALF_TURN / 2);
    }

    /// Counts from the 180th meridian if the map lies mostly in that half of the world, on both sides.
    pub fn frame(self) -> Frame {
        let Self { all, far_east, far_west } = self;
        let spans_it = far_east > 0 && far_west > 0 && far_east + far_west > all / 2;
        if spans_it { Frame::Pacific } else { Frame::Greenwich }
    }
}

impl std::ops::Add for Hemispheres {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            all: self.all + other.all,
            far_east: self.far_east + other.far_east,
            far_west: self.far_west + other.far_west,
        }
    }
}

/// Looks nodes up, quickest when each id is close to the one before.
pub struct Cursor<'a> {
    nodes: &'a Nodes,
    run: usize,
    place: usize,
}

impl Cursor<'_> {
    #[inline]
    pub fn find(&mut self, id: i64) -> Option<(NodeIndex, Point)> {
        let Nodes { runs, firsts, starts, .. } = self.nodes;
        if id < *firsts.get(self.run)? || firsts.get(self.run + 1).is_some_and(|&next| id >= next) {
            self.run = firsts.partition_point(|&first| first <= id).checked_sub(1)?;
            self.place = 0;
        }
        let run = &runs[self.run];
        let offset = u32::try_from(id.abs_diff(run.first)).ok()?;
        // The nodes of a way often have consecutive ids, and then no search is needed.
        let step = i64::from(offset) - i64::from(run.offsets[self.place]);
        let guess = self.place.wrapping_add_signed(step as isize);
        self.place = match run.offsets.get(guess) {
            Some(&there) if there == offset => guess,
            _ if step.abs() > FAR_STEP => run.find(offset)?,
            _ => run.find_around(self.place, offset).or_else(|| run.find(offset))?,
        };
        Some((starts[self.run] + self.place as NodeIndex, run.points[self.place]))
    }
}
