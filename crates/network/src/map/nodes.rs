//! The position of every node, in 12 bytes each, whatever the order of the file.

use catchment_model::sort_in_parallel;
use rayon::prelude::*;

use crate::FileFault;
use crate::geometry::{Frame, HALF_TURN, Point};

const STRIDE: usize = 16;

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

    /// Where the few nodes start among which `offset` would be.
    #[inline]
    fn stretch(&self, offset: u32) -> usize {
        (self.signposts.partition_point(|&post| post <= offset) - 1) * STRIDE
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node {
    pub index: NodeIndex,
    pub point: Point,
}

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

    /// The run that would hold `id`, and its offset there.
    #[inline]
    fn run_of(&self, id: i64) -> Option<(usize, u32)> {
        let run = self.firsts.partition_point(|&first| first <= id).checked_sub(1)?;
        Some((run, u32::try_from(id.abs_diff(self.firsts[run])).ok()?))
    }

    #[inline]
    fn node(&self, run: usize, place: usize) -> Node {
        Node { index: self.starts[run] + place as NodeIndex, point: self.runs[run].points[place] }
    }

    /// The run that holds `id`, and its place there.
    fn place_of(&self, id: i64) -> Option<(usize, usize)> {
        let (run, offset) = self.run_of(id)?;
        Some((run, self.runs[run].find_from(self.runs[run].stretch(offset), offset)?))
    }

    pub fn find(&self, id: i64) -> Option<Node> {
        self.place_of(id).map(|(run, place)| self.node(run, place))
    }

    /// [`Self::find`] for each id. Each step is taken for many ids in a row, so that their waits
    /// for memory overlap. The nodes of a way often have nearly the same ids. Only the first of
    /// those, the leader, is searched for, and the others lie beside it.
    pub fn find_all(&self, ids: &[i64]) -> Vec<Option<Node>> {
        const AT_ONCE: usize = 128;
        let mut found = Vec::with_capacity(ids.len());
        let (mut leaders, mut led_by) = ([0; AT_ONCE], [0u8; AT_ONCE]);
        let (mut of_leaders, mut places) = ([None; AT_ONCE], [None; AT_ONCE]);
        for ids in ids.chunks(AT_ONCE) {
            let (mut last, mut leader) = (0, ids[0]);
            for (led_by, &id) in led_by.iter_mut().zip(ids) {
                let is_far = id.abs_diff(leader) >= STRIDE as u64;
                leader = std::hint::select_unpredictable(is_far, id, leader);
                last += usize::from(is_far);
                (leaders[last], *led_by) = (leader, last as u8);
            }
            self.search(&leaders[..=last], &mut of_leaders[..=last]);
            let beside = |id: i64, leader: usize| {
                let (run, offset, place) = of_leaders[leader]?;
                let step = id - leaders[leader];
                let start = place.saturating_sub((-step).max(0) as usize);
                let offset = offset.checked_add_signed(step as i32)?;
                Some((run, self.runs[run].find_from(start, offset)?))
            };
            let places = &mut places[..ids.len()];
            for ((place, &id), &leader) in places.iter_mut().zip(ids).zip(&led_by) {
                *place = beside(id, leader.into()).or_else(|| self.place_of(id));
            }
            found.extend(places.iter().map(|it| it.map(|(run, place)| self.node(run, place))));
        }
        found
    }

    /// Fills `places` with the run of each id, and its offset and place there.
    #[inline]
    fn search(&self, ids: &[i64], places: &mut [Option<(usize, u32, usize)>]) {
        for (place, &id) in places.iter_mut().zip(ids) {
            *place = self.run_of(id).map(|(run, offset)| (run, offset, 0));
        }
        for (run, offset, start) in places.iter_mut().flatten() {
            *start = self.runs[*run].stretch(*offset);
        }
        for place in places {
            *place = place.and_then(|(run, offset, start)| {
                Some((run, offset, self.runs[run].find_from(start, offset)?))
            });
        }
    }
}

fn sorted_afresh(runs: Vec<Run>, mut all: Vec<(i64, Point)>) -> Vec<Run> {
    for run in runs {
        all.extend(
            run.offsets.iter().zip(&run.points).map(|(&offset, &point)| (run.id(offset), point)),
        );
    }
    sort_in_parallel(&mut all, |&node| node);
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn look_ups_find_what_a_sorted_map_holds() {
        let mut random = fastrand::Rng::with_seed(1);
        let ids = (-500..1500).filter(|_| random.u8(..4) > 0).chain([i64::MAX - 1, i64::MAX]);
        let ranks: BTreeMap<i64, NodeIndex> = ids.zip(0..).collect();
        let block = |ids: &[&i64]| {
            let mut block = NodeBlock::default();
            ids.iter().for_each(|&&id| block.push(id, Point { x: id as i32, y: 0 }));
            block
        };
        let blocks = Vec::from_iter(ranks.keys()).chunks(70).map(block).collect();
        let nodes = Nodes::new(blocks, Some(Frame::Greenwich)).unwrap();

        let mut wanted = vec![i64::MIN, i64::MAX, i64::MAX - 2, i64::MAX - 1];
        for _ in 0..2000 {
            let first = random.i64(-550..1550);
            wanted.extend((0..random.u8(..6)).map(|_| first + random.i64(-12..12)));
        }
        let found = nodes.find_all(&wanted).into_iter().map(|it| it.map(|n| (n.index, n.point.x)));
        let expected = wanted.iter().map(|id| Some((*ranks.get(id)?, *id as i32)));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
    }
}
