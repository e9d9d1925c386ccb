//! The position of every node, in 12 bytes each, whatever the order of the file.

use rayon::prelude::*;

use crate::FileFault;
use crate::geometry::{Frame, HALF_TURN, Point};

const STRIDE: usize = 16;
/// How many nodes are looked up together.
const AT_ONCE: usize = 128;

const MAX_NODES: usize = 1_000_000_000;

/// Nodes whose ids rise from `first`.
struct IdRun {
    first: i64,
    offsets: Vec<u32>,
    points: Vec<Point>,
    /// Every so many offsets again. They stay in the cache, which the full list does not.
    signposts: Vec<u32>,
}

impl IdRun {
    fn id(&self, offset: u32) -> i64 {
        self.first + i64::from(offset)
    }

    /// Where the few nodes start among which `offset` would be.
    #[inline]
    fn stretch(&self, offset: u32) -> usize {
        (self.signposts.partition_point(|&post| post <= offset) - 1) * STRIDE
    }

    /// How many of the next few nodes from `start` on come before `offset`.
    #[inline(always)]
    fn count_below(&self, start: usize, offset: u32) -> usize {
        let rest = &self.offsets[start..];
        let count = |near: &[u32]| near.iter().map(|&it| u32::from(it < offset)).sum::<u32>();
        (match rest.first_chunk::<STRIDE>() {
            Some(near) => count(near),
            None => count(rest),
        }) as usize
    }

    #[inline]
    fn find_from(&self, start: usize, offset: u32) -> Option<usize> {
        let place = start + self.count_below(start, offset);
        (self.offsets.get(place) == Some(&offset)).then_some(place)
    }

    fn last(&self) -> i64 {
        self.id(self.offsets[self.offsets.len() - 1])
    }
}

/// The nodes of one block.
#[derive(Default)]
pub struct NodeBlock {
    runs: Vec<IdRun>,
    /// Nodes that came out of order.
    strays: Vec<(i64, Point)>,
    /// The id at the end of the last run.
    last: i64,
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
        if let Some(run) = self.runs.last_mut()
            && id > self.last
            && let Ok(offset) = u32::try_from(id.abs_diff(run.first))
        {
            run.offsets.push(offset);
            run.points.push(point);
            self.last = id;
        } else {
            self.push_outside_the_run(id, point);
        }
    }

    #[cold]
    fn push_outside_the_run(&mut self, id: i64, point: Point) {
        if !self.runs.is_empty() && id <= self.last {
            return self.strays.push((id, point));
        }
        let room = std::mem::take(&mut self.expected);
        let (offsets, points) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let mut run = IdRun { first: id, offsets, points, signposts: Vec::new() };
        run.offsets.push(0);
        run.points.push(point);
        self.runs.push(run);
        self.last = id;
    }
}

/// A node's rank among all nodes, by id.
pub type NodeIndex = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MapNode {
    pub index: NodeIndex,
    pub point: Point,
}

pub struct Nodes {
    /// In order of id, without overlap.
    runs: Vec<IdRun>,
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
    fn node(&self, run: usize, place: usize) -> MapNode {
        MapNode {
            index: self.starts[run] + place as NodeIndex,
            point: self.runs[run].points[place],
        }
    }

    /// The run that holds `id`, and its place there.
    fn place_of(&self, id: i64) -> Option<(usize, usize)> {
        let (run, offset) = self.run_of(id)?;
        Some((run, self.runs[run].find_from(self.runs[run].stretch(offset), offset)?))
    }

    pub fn find(&self, id: i64) -> Option<MapNode> {
        self.place_of(id).map(|(run, place)| self.node(run, place))
    }

    /// [`Self::find`] for each id. The nodes of a way often have nearly the same ids. Only the first
    /// of those, the leader, is searched for, and the others lie beside it.
    pub fn find_all(&self, ids: &[i64]) -> Vec<Option<MapNode>> {
        let mut found = Vec::with_capacity(ids.len());
        let (mut leaders, mut led_by) = ([0; AT_ONCE], [0u8; AT_ONCE]);
        let mut places = [NodePlace::default(); AT_ONCE];
        for ids in ids.chunks(AT_ONCE).filter(|_| !self.runs.is_empty()) {
            let (mut last, mut leader) = (0, ids[0]);
            for (led_by, &id) in led_by.iter_mut().zip(ids) {
                let is_far =
                    id.wrapping_sub(leader).wrapping_add(STRIDE as i64) as u64 > 2 * STRIDE as u64;
                leader = std::hint::select_unpredictable(is_far, id, leader);
                last += usize::from(is_far);
                leaders[last % AT_ONCE] = leader;
                *led_by = last as u8;
            }
            self.search(&leaders[..=last], &mut places[..=last]);
            found.extend(ids.iter().zip(&led_by).map(|(&id, &leader)| {
                let NodePlace { run, place } = places[usize::from(leader) % AT_ONCE];
                let step = id.wrapping_sub(leaders[usize::from(leader) % AT_ONCE]);
                let guess = place.wrapping_add(step as usize);
                match self.runs[run].offsets.get(guess) {
                    Some(&offset) if self.runs[run].id(offset) == id => Some(self.node(run, guess)),
                    _ => self.find_near(id, run, place.min(guess)),
                }
            }));
        }
        found.resize(ids.len(), None);
        found
    }

    /// [`Self::find`], which first tries the few nodes of a `run` from `start` on.
    #[inline(never)]
    fn find_near(&self, id: i64, run: usize, start: usize) -> Option<MapNode> {
        let offset = id.checked_sub(self.runs[run].first).and_then(|it| u32::try_from(it).ok());
        match offset.and_then(|offset| self.runs[run].find_from(start, offset)) {
            Some(place) => Some(self.node(run, place)),
            None => self.find(id),
        }
    }

    /// Gives each of `ids` its place, or some other if it has none. Each step is taken for all ids
    /// in a row, so that their waits for memory overlap.
    #[inline]
    fn search(&self, ids: &[i64], places: &mut [NodePlace]) {
        let offset = |id: i64, run: usize| id.wrapping_sub(self.firsts[run]) as u32;
        for (NodePlace { run, place }, &id) in places.iter_mut().zip(ids) {
            *run = self.firsts.partition_point(|&first| first <= id).saturating_sub(1);
            *place = self.runs[*run].stretch(offset(id, *run));
        }
        for (NodePlace { run, place }, &id) in places.iter_mut().zip(ids) {
            *place += self.runs[*run].count_below(*place, offset(id, *run));
        }
        // Only to bring the points into the cache.
        for &NodePlace { run, place } in &*places {
            std::hint::black_box(self.runs[run].points.get(place).copied());
        }
    }
}

/// Where a node is.
#[derive(Clone, Copy, Default)]
struct NodePlace {
    run: usize,
    place: usize,
}

fn sorted_afresh(runs: Vec<IdRun>, mut all: Vec<(i64, Point)>) -> Vec<IdRun> {
    for run in runs {
        all.extend(
            run.offsets.iter().zip(&run.points).map(|(&offset, &point)| (run.id(offset), point)),
        );
    }
    all.par_sort_unstable_by_key(|node| node.0);
    // Of a node that is there twice, the same position counts whatever the order of the file.
    all.dedup_by(|later, kept| {
        let is_repeated = later.0 == kept.0;
        if is_repeated {
            kept.1 = kept.1.min(later.1);
        }
        is_repeated
    });
    let pack = |nodes: &[(i64, Point)]| {
        let mut block = NodeBlock { expected: nodes.len(), ..NodeBlock::default() };
        nodes.iter().for_each(|&(id, point)| block.push(id, point));
        block.runs
    };
    all.par_chunks(8192).flat_map_iter(pack).collect()
}

fn choose_frame(runs: &[IdRun]) -> Frame {
    let of_run = |run: &IdRun| {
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
