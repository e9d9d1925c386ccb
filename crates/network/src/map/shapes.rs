//! The lines and rings of ways and multipolygons.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::nodes::{MapNode, Nodes};
use crate::OsmId;
use crate::file::WireReader;
use crate::geometry::{Area, Point, distances_along};
use crate::trim::trimmed;

/// The node lists of a block's ways, still packed. Any of them may turn out to be part of a
/// relation, and keeping them costs less than reading the file twice.
#[derive(Default)]
pub struct WayBlock {
    ids: Vec<i64>,
    ends: Vec<u32>,
    bytes: Vec<u8>,
}

impl WayBlock {
    pub fn push(&mut self, id: i64, nodes: WireReader) {
        self.ids.push(id);
        self.bytes.extend_from_slice(nodes.0);
        self.ends.push(self.bytes.len() as u32);
    }

    pub fn trimmed(self) -> Self {
        Self { ids: trimmed(self.ids), ends: trimmed(self.ends), bytes: trimmed(self.bytes) }
    }

    pub fn ids(&self) -> &[i64] {
        &self.ids
    }

    /// Those of all its ways, with repeats.
    pub fn node_ids(&self) -> impl Iterator<Item = i64> {
        (0..self.ids.len()).flat_map(|place| self.nodes(place).sums())
    }

    fn nodes(&self, place: usize) -> WireReader<'_> {
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        WireReader(&self.bytes[start as usize..self.ends[place] as usize])
    }
}

/// A node, a way, or a relation with the ways that outline it.
#[derive(Clone)]
pub struct MappedOutline {
    pub id: OsmId,
    pub members: Vec<i64>,
}

impl MappedOutline {
    /// The ways that draw it.
    pub fn ways(&self) -> impl Iterator<Item = i64> {
        let own = if let OsmId::Way(way) = self.id { Some(way) } else { None };
        own.into_iter().chain(self.members.iter().copied())
    }
}

impl From<OsmId> for MappedOutline {
    fn from(id: OsmId) -> Self {
        Self { id, members: Vec::new() }
    }
}

/// The nodes of some ways. `None` stands for a node that is not in the file.
pub struct Lines {
    nodes: Vec<Option<MapNode>>,
    /// Line `i` is `nodes[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
}

impl Lines {
    pub fn iter(&self) -> impl Iterator<Item = &[Option<MapNode>]> {
        self.starts.windows(2).map(|ends| &self.nodes[ends[0]..ends[1]])
    }
}

/// `None` unless all the nodes are in the file.
fn whole(line: &[Option<MapNode>]) -> Option<Vec<Point>> {
    let mut points = Vec::with_capacity(line.len());
    points.extend(line.iter().map_while(|node| Some((*node)?.point)));
    (points.len() == line.len()).then_some(points)
}

pub struct MapGeometry {
    pub nodes: Nodes,
    /// In order of id, none empty.
    ways: Vec<WayBlock>,
    firsts: Vec<i64>,
}

impl MapGeometry {
    pub fn new(nodes: Nodes, mut ways: Vec<WayBlock>) -> Self {
        ways.retain(|block| !block.ids.is_empty());
        if !ways.iter().flat_map(|block| &block.ids).is_sorted_by(|a, b| a < b) {
            ways = sorted_afresh(&ways);
        }
        Self { nodes, firsts: ways.iter().map(|block| block.ids[0]).collect(), ways }
    }

    /// Empty for a way that is not in the file.
    pub fn node_ids(&self, way: i64) -> impl Iterator<Item = i64> {
        self.packed(way).unwrap_or_default().sums()
    }

    fn packed(&self, way: i64) -> Option<WireReader<'_>> {
        self.place_of(way).map(|(block, place)| block.nodes(place))
    }

    #[inline]
    fn place_of(&self, way: i64) -> Option<(&WayBlock, usize)> {
        let block =
            &self.ways[self.firsts.partition_point(|&first| first <= way).checked_sub(1)?];
        Some((block, block.ids.binary_search(&way).ok()?))
    }

    /// The nodes of each of `ways`. It is quicker for many ways at once, and in order of id.
    pub fn lines(&self, ways: impl IntoIterator<Item = i64>) -> Lines {
        let mut last: Option<(&WayBlock, usize)> = None;
        let packed = ways.into_iter().map(|way| {
            let soon_after = last.and_then(|(block, place)| {
                let steps = block.ids[place..].iter().take(16).position(|&id| id == way)?;
                Some((block, place + steps))
            });
            last = soon_after.or_else(|| self.place_of(way));
            last.map(|(block, place)| block.nodes(place)).unwrap_or_default()
        });
        let packed: Vec<WireReader> = packed.collect();
        let mut ids = Vec::with_capacity(packed.iter().map(|way| way.0.len()).sum());
        let mut starts = Vec::with_capacity(packed.len() + 1);
        starts.push(0);
        for way in packed {
            ids.extend(way.sums());
            starts.push(ids.len());
        }
        Lines { nodes: self.nodes.find_all(&ids), starts }
    }

    /// The parts of a way whose nodes are in the file.
    pub fn stretches(&self, way: i64) -> Vec<Vec<Point>> {
        let line = self.lines([way]).nodes;
        line.split(Option::is_none).filter(|part| part.len() >= 2).filter_map(whole).collect()
    }

    /// In meters. `None` unless the way is wholly in the file.
    pub fn length(&self, way: i64) -> Option<f64> {
        let line = whole(&self.lines([way]).nodes)?;
        distances_along(&line).last().filter(|_| !line.is_empty())
    }

    /// `None` unless the outline is closed and wholly in the file.
    pub fn area(&self, outline: &MappedOutline) -> Option<Area> {
        let mut ring = Vec::new();
        match outline.id {
            OsmId::Node(_) => None,
            OsmId::Way(way) => {
                fill_ring(&self.lines([way]).nodes, &mut ring).then(|| Area::new(vec![ring]))?
            }
            OsmId::Relation(_) => Area::new(self.rings(&outline.members)?),
        }
    }

    /// `None` unless the ways are wholly in the file, and join into closed rings.
    pub fn rings(&self, ways: &[i64]) -> Option<Vec<Vec<Point>>> {
        let lines = self.lines(ways.iter().copied()).iter().map(whole).collect::<Option<_>>()?;
        let mut rings = join_into_rings(lines)?;
        rings.retain(|ring| !ring.is_empty());
        Some(rings)
    }

    /// The middle one of whatever nodes of the object are in the file.
    pub fn any_point(&self, outline: &MappedOutline) -> Option<Point> {
        let nodes = match outline.id {
            OsmId::Node(id) => vec![self.nodes.find(id)],
            _ => self.lines(outline.ways()).nodes,
        };
        let nodes: Vec<MapNode> = nodes.into_iter().flatten().collect();
        nodes.get(nodes.len() / 2).map(|node| node.point)
    }
}

fn sorted_afresh(blocks: &[WayBlock]) -> Vec<WayBlock> {
    let mut all = Vec::new();
    for block in blocks {
        all.extend(block.ids.iter().enumerate().map(|(place, &id)| (id, block.nodes(place))));
    }
    all.par_sort_by_key(|way| way.0);
    all.dedup_by_key(|way| way.0);
    let pack = |ways: &[(i64, WireReader)]| {
        let mut block = WayBlock::default();
        ways.iter().for_each(|&(id, nodes)| block.push(id, nodes));
        block
    };
    all.par_chunks(128).map(pack).collect()
}

/// Joins lines end to end. `None` if any ring stays open.
fn join_into_rings(mut lines: Vec<Vec<Point>>) -> Option<Vec<Vec<Point>>> {
    let mut ending_at = FxHashMap::<Point, Vec<usize>>::default();
    for (index, line) in lines.iter().enumerate() {
        for end in [line.first()?, line.last()?] {
            ending_at.entry(*end).or_default().push(index);
        }
    }
    let mut rings = Vec::new();
    for start in 0..lines.len() {
        let mut ring = std::mem::take(&mut lines[start]);
        while ring.first() != ring.last() {
            let end = ring.pop()?;
            let next = ending_at[&end].iter().find(|&&next| !lines[next].is_empty())?;
            let mut line = std::mem::take(&mut lines[*next]);
            if line[0] != end {
                line.reverse();
            }
            ring.extend(line);
        }
        rings.push(ring);
    }
    Some(rings)
}

/// Puts the nodes of a closed, complete way into `ring`, or returns false.
pub fn fill_ring(line: &[Option<MapNode>], ring: &mut Vec<Point>) -> bool {
    ring.clear();
    ring.reserve(line.len());
    ring.extend(line.iter().map_while(|node| Some((*node)?.point)));
    ring.len() == line.len() && ring.len() >= 4 && ring.first() == ring.last()
}
