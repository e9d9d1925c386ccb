//! Lets through those objects of a block that one pass over a large file is looking for.

use rustc_hash::FxHashSet;

use super::MapOptions;
use super::nodes::Hemispheres;
use super::scan::{ScannedBlock, Scanner};
use crate::OsmId;
use crate::file::{Visitor, WireReader};
use crate::geometry::{Point, Rect};
use crate::rules::Tags;

#[derive(Clone, Copy)]
pub enum Pass<'a> {
    /// Only to learn what sorts of objects a block has.
    Survey,
    /// Nodes are kept a little beyond the window, since ways that cross its sides need them.
    Nodes {
        window: Rect,
        halo: Rect,
    },
    /// With the sides of the nodes.
    Ways(&'a Sides),
    /// With the sides of the ways.
    Relations(&'a Sides),
    AdminAreas,
    NodesById(&'a FxHashSet<i64>),
    WaysById(&'a FxHashSet<i64>),
}

pub const NODES: usize = 0;
pub const WAYS: usize = 1;
pub const RELATIONS: usize = 2;

/// A bit for each side of the window that an object lies wholly beyond. So a way or a relation has
/// the bits that all its parts share, and has none just if its box meets the window.
type Beyond = u8;
const ANYWHERE: Beyond = 0b1111;

/// Where [`Beyond`] changes, along rising ids.
#[derive(Default)]
pub struct Runs {
    starts: Vec<i64>,
    sides: Vec<Beyond>,
}

/// The [`Beyond`] of every node, or of every way. An id that the file lacks gets that of the one
/// before, which at worst keeps an object for nothing.
pub struct Sides {
    firsts: Vec<i64>,
    blocks: Vec<Runs>,
}

impl Sides {
    pub fn new(blocks: impl Iterator<Item = Runs>) -> Self {
        let blocks: Vec<_> = blocks.filter(|runs| !runs.starts.is_empty()).collect();
        Self { firsts: blocks.iter().map(|runs| runs.starts[0]).collect(), blocks }
    }

    /// The run of ids that holds `id`.
    fn run(&self, id: i64) -> (std::ops::Range<i64>, Beyond) {
        let Some(block) = self.firsts.partition_point(|&first| first <= id).checked_sub(1) else {
            return (id..id, ANYWHERE);
        };
        let Runs { starts, sides } = &self.blocks[block];
        let next = starts.partition_point(|&start| start <= id);
        let end = starts.get(next).or(self.firsts.get(block + 1)).copied();
        (starts[next - 1]..end.unwrap_or(i64::MAX), sides[next - 1])
    }
}

/// What a pass has learnt of one block.
pub struct Sifted {
    pub kept: ScannedBlock,
    pub summary: BlockSummary,
    pub runs: Runs,
}

#[derive(Clone, Copy)]
pub struct BlockSummary {
    /// The first and last id of its nodes, its ways and its relations.
    pub ids: [Option<(i64, i64)>; 3],
    pub is_sorted: bool,
    pub bounds: Rect,
    pub hemispheres: Hemispheres,
}

pub struct BlockSieve<'a> {
    pass: Pass<'a>,
    scanner: Scanner<'a>,
    summary: BlockSummary,
    runs: Runs,
    last_kept_node: Option<i64>,
    last_run: (std::ops::Range<i64>, Beyond),
}

impl<'a> BlockSieve<'a> {
    pub fn new(pass: Pass<'a>, options: &'a MapOptions) -> Self {
        let (bounds, hemispheres) = (Rect::around([]), Hemispheres::default());
        Self {
            pass,
            scanner: Scanner::new(options),
            summary: BlockSummary { ids: [None; 3], is_sorted: true, bounds, hemispheres },
            runs: Runs::default(),
            last_kept_node: None,
            last_run: (0..0, ANYWHERE),
        }
    }

    pub fn finish(mut self) -> Sifted {
        self.runs.starts.shrink_to_fit();
        self.runs.sides.shrink_to_fit();
        Sifted { kept: self.scanner.finish(), summary: self.summary, runs: self.runs }
    }

    #[inline]
    fn meet(&mut self, sort: usize, id: i64) {
        match &mut self.summary.ids[sort] {
            Some((_, last)) => self.summary.is_sorted &= std::mem::replace(last, id) < id,
            none => *none = Some((id, id)),
        }
    }

    #[inline]
    fn record(&mut self, id: i64, beyond: Beyond) {
        if self.runs.sides.last() != Some(&beyond) {
            self.runs.starts.push(id);
            self.runs.sides.push(beyond);
        }
    }

    fn shared_sides(&mut self, sides: &Sides, parts: impl Iterator<Item = i64>) -> Beyond {
        let mut shared = ANYWHERE;
        for id in parts {
            if !self.last_run.0.contains(&id) {
                self.last_run = sides.run(id);
            }
            shared &= self.last_run.1;
        }
        shared
    }
}

impl Visitor for BlockSieve<'_> {
    fn expect_locations(&mut self, _: usize) {}

    #[inline]
    fn location(&mut self, id: i64, point: Point) {
        self.meet(NODES, id);
        let is_kept = match self.pass {
            Pass::Nodes { window: Rect { min, max }, halo } => {
                let sides = [point.x < min.x, point.y < min.y, point.x > max.x, point.y > max.y];
                self.record(id, sides.into_iter().fold(0, |bits, side| bits << 1 | u8::from(side)));
                self.summary.bounds = self.summary.bounds.with(point);
                self.summary.hemispheres.count(point);
                halo.contains(point)
            }
            Pass::NodesById(wanted) => wanted.contains(&id),
            _ => false,
        };
        if is_kept {
            self.last_kept_node = Some(id);
            self.scanner.location(id, point);
        }
    }

    fn tagged_node(&mut self, id: i64, tags: Tags) {
        if self.last_kept_node == Some(id) {
            self.scanner.tagged_node(id, tags);
        } else if matches!(self.pass, Pass::Nodes { .. }) {
            self.scanner.count(tags);
        }
    }

    fn way(&mut self, id: i64, nodes: WireReader, tags: Tags) {
        self.meet(WAYS, id);
        match self.pass {
            Pass::Ways(sides) => {
                let beyond = self.shared_sides(sides, nodes.sums());
                self.record(id, beyond);
                if beyond == 0 {
                    self.scanner.way(id, nodes, tags)
                } else {
                    self.scanner.count(tags)
                }
            }
            Pass::WaysById(wanted) if wanted.contains(&id) => self.scanner.way(id, nodes, tags),
            Pass::AdminAreas if tags.is("boundary", "administrative") => {
                self.scanner.way(id, WireReader::default(), tags)
            }
            _ => {}
        }
    }

    fn relation(&mut self, id: i64, members: &[(OsmId, &str)], tags: Tags) {
        self.meet(RELATIONS, id);
        match self.pass {
            Pass::Relations(sides) => {
                let way = |member: &(OsmId, &str)| {
                    if let OsmId::Way(way) = member.0 { Some(way) } else { None }
                };
                if self.shared_sides(sides, members.iter().filter_map(way)) == 0 {
                    self.scanner.relation(id, members, tags);
                } else if matches!(tags.get("type"), Some("multipolygon" | "boundary" | "site")) {
                    self.scanner.count(tags);
                }
            }
            Pass::AdminAreas if tags.is("boundary", "administrative") => {
                self.scanner.relation(id, members, tags)
            }
            _ => {}
        }
    }
}
