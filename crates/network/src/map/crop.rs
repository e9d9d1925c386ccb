//! Reads the part of a large, sorted file that lies in a window, decoding most blocks once.
//!
//! Every way and relation whose box meets the window is kept whole. The few nodes and member ways
//! that those have far outside are fetched afterwards, from just the blocks that hold them.

use std::ops::Range;

use catchment_units::Watch;
use rustc_hash::FxHashSet;

use super::MapOptions;
use super::admin::{self, AdminArea};
use super::nodes::Hemispheres;
use super::scan::{MappedObjects, ScannedBlock};
use super::sieve::{BlockSieve, BlockSummary, NODES, Pass, RELATIONS, Sides, Sifted, WAYS};
use crate::Error;
use crate::file::Pbf;
use crate::geometry::{Frame, Rect};

/// In meters.
const HALO: f64 = 1500.0;

pub struct Cropper<'a> {
    pbf: &'a Pbf,
    /// The blocks of nodes, of ways and of relations. One block may end a sort and begin the next.
    layout: [Range<usize>; 3],
}

pub struct Cropped {
    pub blocks: Vec<ScannedBlock>,
    /// That of the whole file.
    pub frame: Frame,
    /// Around all the file's nodes, in the frame of Greenwich.
    pub bounds: Rect,
}

/// The administrative areas that a name may mean, and the blocks that hold their outlines.
pub struct Shortlist {
    pub areas: Vec<AdminArea>,
    pub blocks: Vec<ScannedBlock>,
}

impl<'a> Cropper<'a> {
    /// Finds where each sort of object begins, supposing that the file is sorted.
    pub fn new(pbf: &'a Pbf, options: &MapOptions) -> Result<Self, Error> {
        let count = pbf.block_count();
        let first_with = |sort: usize| {
            let mut range = 0..count;
            while !range.is_empty() {
                let middle = range.start.midpoint(range.end);
                let sieve = || BlockSieve::new(Pass::Survey, options);
                let block = pbf.read([middle], Watch::NONE, sieve, BlockSieve::finish)?;
                if block[0].summary.ids[sort..].iter().any(Option::is_some) {
                    range.end = middle;
                } else {
                    range.start = middle + 1;
                }
            }
            Ok::<_, Error>(range.start)
        };
        let ways = first_with(WAYS)?;
        let relations = first_with(RELATIONS)?.max(ways);
        let layout = [0..count.min(ways + 1), ways..count.min(relations + 1), relations..count];
        Ok(Self { pbf, layout })
    }

    /// `None` if the file turns out not to be sorted.
    pub fn crop(
        &self,
        window: Rect,
        options: &MapOptions,
        watch: Watch,
    ) -> Result<Option<Cropped>, Error> {
        let mut blocks = Vec::new();
        let mut run = |sort, pass, watch| {
            let Some(sifted) = self.pass(sort, pass, options, watch)? else { return Ok(None) };
            Ok::<_, Error>(Some(take_apart(sifted, &mut blocks)))
        };
        let pass = Pass::Nodes { window, halo: window.grown(HALO) };
        let Some((nodes, node_sides)) = run(NODES, pass, watch.part(0.0, 0.5))? else {
            return Ok(None);
        };
        let Some((ways, way_sides)) = run(WAYS, Pass::Ways(&node_sides), watch.part(0.5, 0.85))?
        else {
            return Ok(None);
        };
        if run(RELATIONS, Pass::Relations(&way_sides), watch.part(0.85, 0.9))?.is_none() {
            return Ok(None);
        }
        let members = blocks.iter().flat_map(|block| block.2.member_ways()).collect();
        self.fetch_ways(members, &ways, &mut blocks, options, watch.part(0.9, 0.93))?;
        self.fetch_nodes(Some(&nodes), &mut blocks, options, watch.part(0.93, 1.0))?;

        let (mut bounds, mut hemispheres) = (Rect::around([]), Hemispheres::default());
        for summary in nodes.iter().filter(|summary| summary.ids[NODES].is_some()) {
            bounds = bounds.with(summary.bounds.min).with(summary.bounds.max);
            hemispheres = hemispheres + summary.hemispheres;
        }
        Ok(Some(Cropped { blocks, frame: hemispheres.frame(), bounds }))
    }

    /// `None` if the file turns out not to be sorted.
    pub fn admin_areas(
        &self,
        name: &str,
        options: &MapOptions,
        watch: Watch,
    ) -> Result<Option<Shortlist>, Error> {
        let ways = self.pass(WAYS, Pass::AdminAreas, options, watch.part(0.0, 0.4))?;
        let relations = self.pass(RELATIONS, Pass::AdminAreas, options, watch.part(0.4, 0.45))?;
        let Some((ways, relations)) = ways.zip(relations) else { return Ok(None) };
        let mut all = Vec::new();
        let (ways, _) = take_apart(ways, &mut all);
        take_apart(relations, &mut all);
        let found = MappedObjects::gather(all.into_iter().map(|(.., found)| found).collect());
        let areas = admin::shortlist(name, found.admin_areas);

        let mut blocks = Vec::new();
        let members = areas.iter().flat_map(|area| area.outline.ways()).collect();
        self.fetch_ways(members, &ways, &mut blocks, options, watch.part(0.45, 0.5))?;
        let is_sorted = self.fetch_nodes(None, &mut blocks, options, watch.part(0.5, 1.0))?;
        Ok(is_sorted.then_some(Shortlist { areas, blocks }))
    }

    /// Sifts the blocks of one sort. `None` if they are out of order.
    fn pass(
        &self,
        sort: usize,
        pass: Pass,
        options: &MapOptions,
        watch: Watch,
    ) -> Result<Option<Vec<Sifted>>, Error> {
        let range = self.layout[sort].clone();
        let sifted = self.pbf.read(
            range.clone(),
            watch,
            || BlockSieve::new(pass, options),
            BlockSieve::finish,
        )?;
        let is_in_place = |(index, block): (usize, &Sifted)| {
            let belongs = |sort: usize| {
                block.summary.ids[sort].is_none() || self.layout[sort].contains(&index)
            };
            block.summary.is_sorted && [NODES, WAYS, RELATIONS].into_iter().all(belongs)
        };
        let spans: Vec<_> = sifted.iter().filter_map(|block| block.summary.ids[sort]).collect();
        let is_sorted = range.zip(&sifted).all(is_in_place)
            && spans.windows(2).all(|pair| pair[0].1 < pair[1].0);
        Ok(is_sorted.then_some(sifted))
    }

    fn fetch_ways(
        &self,
        mut wanted: FxHashSet<i64>,
        summaries: &[BlockSummary],
        blocks: &mut Vec<ScannedBlock>,
        options: &MapOptions,
        watch: Watch,
    ) -> Result<(), Error> {
        for way in blocks.iter().flat_map(|block| block.1.ids()) {
            wanted.remove(way);
        }
        let holding = self.holding(WAYS, summaries, &wanted);
        blocks.extend(self.pbf.read(
            holding,
            watch,
            || BlockSieve::new(Pass::WaysById(&wanted), options),
            uncounted,
        )?);
        Ok(())
    }

    /// Adds the nodes that the ways in `blocks` lack. Without `summaries` it has to look in every
    /// block, and says whether they were sorted.
    fn fetch_nodes(
        &self,
        summaries: Option<&[BlockSummary]>,
        blocks: &mut Vec<ScannedBlock>,
        options: &MapOptions,
        watch: Watch,
    ) -> Result<bool, Error> {
        let mut at_hand: Vec<i64> = blocks.iter().flat_map(|block| block.0.ids()).collect();
        at_hand.sort_unstable();
        let needed = blocks.iter().flat_map(|block| block.1.node_ids());
        let wanted: FxHashSet<i64> =
            needed.filter(|id| at_hand.binary_search(id).is_err()).collect();
        let pass = Pass::NodesById(&wanted);
        if let Some(summaries) = summaries {
            let holding = self.holding(NODES, summaries, &wanted);
            blocks.extend(self.pbf.read(
                holding,
                watch,
                || BlockSieve::new(pass, options),
                uncounted,
            )?);
            return Ok(true);
        }
        Ok(self
            .pass(NODES, pass, options, watch)?
            .map(|sifted| take_apart(sifted, blocks))
            .is_some())
    }

    /// The blocks whose ids span any of `wanted`.
    fn holding(
        &self,
        sort: usize,
        summaries: &[BlockSummary],
        wanted: &FxHashSet<i64>,
    ) -> Vec<usize> {
        let mut wanted: Vec<_> = wanted.iter().copied().collect();
        wanted.sort_unstable();
        let spans_one = |(first, last)| {
            wanted.get(wanted.partition_point(|&id| id < first)).is_some_and(|&id| id <= last)
        };
        let blocks = self.layout[sort].clone().zip(summaries);
        blocks
            .filter(|(_, summary)| summary.ids[sort].is_some_and(spans_one))
            .map(|(index, _)| index)
            .collect()
    }
}

/// For objects whose tags an earlier pass has counted.
fn uncounted(sieve: BlockSieve) -> ScannedBlock {
    let mut block = sieve.finish().kept;
    block.2.values.clear();
    block
}

fn take_apart(sifted: Vec<Sifted>, blocks: &mut Vec<ScannedBlock>) -> (Vec<BlockSummary>, Sides) {
    let mut summaries = Vec::with_capacity(sifted.len());
    let sides = Sides::new(sifted.into_iter().map(|block| {
        blocks.push(block.kept);
        summaries.push(block.summary);
        block.runs
    }));
    (summaries, sides)
}
