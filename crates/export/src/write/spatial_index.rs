//! The R-tree of a GeoPackage layer, packed in one pass.
//!
//! SQLite can only insert into an R-tree row by row, which takes several times as long as writing
//! the layer. So the nodes go straight into the tree's own tables, in the stable format that
//! SQLite's `rtree.c` describes. The tests hold the result to SQLite's `rtreecheck`.

use std::ops::Range;

use catchment_units::z_order;
use rayon::prelude::*;
use rusqlite::{Connection, params_from_iter};

use super::table::{Extent, Layer, union};

const ROOT: u32 = 1;
/// SQLite's own limit. It takes the size of every node from the root's.
const FAN_OUT: usize = 51;
/// A header, and each child's id and box.
const NODE_BYTES: usize = 4 + 24 * FAN_OUT;

/// They share a statement, since a large layer has millions.
const LINKS_AT_ONCE: usize = 256;

/// A feature or a node, with a box around it.
#[derive(Clone, Copy)]
struct IndexEntry {
    id: u32,
    sides: [f32; 4],
}

impl IndexEntry {
    fn new(id: u32, [west, east, south, north]: Extent) -> Self {
        let down = |side: f64| {
            Some(side as f32).filter(|&s| f64::from(s) <= side).unwrap_or((side as f32).next_down())
        };
        Self { id, sides: [down(west), -down(-east), down(south), -down(-north)] }
    }

    fn extent(&self) -> Extent {
        self.sides.map(f64::from)
    }
}

/// A layer's tree, ready for its tables.
pub struct Packed {
    /// The features, and then the nodes below the root, level by level.
    cells: Vec<IndexEntry>,
    /// The id of each feature, and of each node below the root, in order and with that of its node.
    links: [Vec<(u32, u32)>; 2],
    /// The children of each node among the cells, in order of id from the root on.
    nodes: Vec<Range<usize>>,
    /// The levels between the root and the features.
    depth: u16,
    /// `None` without features.
    pub extent: Option<Extent>,
}

impl Packed {
    pub fn of(layer: &Layer<'_>) -> Self {
        let cell =
            |row: usize| Some(IndexEntry::new(row as u32 + 1, layer.geometries.extent(row)?));
        let features: Vec<_> = (0..layer.table.rows).into_par_iter().map(cell).collect();
        let key = |cell: &IndexEntry| {
            let corner = [cell.sides[0], cell.sides[2]].map(|side| (side * 1e6) as i32);
            u128::from(z_order(corner)) << 32 | u128::from(cell.id - 1)
        };
        let mut order: Vec<u128> = features.iter().flatten().map(key).collect();
        order.par_sort_unstable();
        let mut cells = Vec::with_capacity(order.len() + order.len() / (FAN_OUT - 1) + 8);
        cells.extend(order.into_iter().filter_map(|key| features[key as u32 as usize]));

        let around = |cells: &[IndexEntry]| cells.iter().map(IndexEntry::extent).reduce(union);
        let (feature_count, mut level) = (cells.len(), 0..cells.len());
        let (mut nodes, mut depth) = (Vec::new(), 0);
        while level.len() > FAN_OUT {
            for first in level.clone().step_by(FAN_OUT) {
                let children = first..level.end.min(first + FAN_OUT);
                let id = ROOT + 1 + nodes.len() as u32;
                cells.extend(around(&cells[children.clone()]).map(|all| IndexEntry::new(id, all)));
                nodes.push(children);
            }
            level = level.end..cells.len();
            depth += 1;
        }
        nodes.insert(0, level.clone());
        let mut links = [Vec::with_capacity(feature_count), Vec::new()];
        for (children, node) in nodes.iter().zip(ROOT..) {
            let own = cells[children.clone()].iter().map(|child| (child.id, node));
            links[usize::from(children.start >= feature_count)].extend(own);
        }
        links.iter_mut().for_each(|links| links.par_sort_unstable());
        Self { extent: around(&cells[level]), cells, links, nodes, depth }
    }

    /// Gives the table `layer` this tree, and the triggers that keep it true.
    pub fn write(self, db: &Connection, layer: &str) -> rusqlite::Result<()> {
        let tree = format!("rtree_{layer}_geom");
        // Both names are the program's own.
        let schema = include_str!("../../assets/spatial-index.sql");
        db.execute_batch(&schema.replace("{{layer}}", layer).replace("{{tree}}", &tree))?;
        let mut insert =
            db.prepare(&format!("INSERT OR REPLACE INTO {tree}_node VALUES (?, ?)"))?;
        for node in 0..self.nodes.len() {
            let mut content = Vec::with_capacity(NODE_BYTES);
            self.push_node(&mut content, node);
            insert.execute((ROOT + node as u32, content))?;
        }
        for (part, links) in ["rowid", "parent"].into_iter().zip(&self.links) {
            let mut last = 0;
            for batch in links.chunks(LINKS_AT_ONCE) {
                let rows = vec!["(?, ?)"; batch.len()].join(", ");
                let insert = format!("INSERT OR FAIL INTO {tree}_{part} VALUES {rows}");
                // A row without an id gets the next one, and is appended without a search.
                let values = batch.iter().flat_map(|&(child, node)| {
                    [
                        (std::mem::replace(&mut last, child) + 1 != child).then_some(child),
                        Some(node),
                    ]
                });
                db.prepare_cached(&insert)?.execute(params_from_iter(values))?;
            }
        }
        Ok(())
    }

    fn push_node(&self, to: &mut Vec<u8>, node: usize) {
        let (children, end) = (&self.cells[self.nodes[node].clone()], to.len() + NODE_BYTES);
        let header = [if node == 0 { self.depth } else { 0 }, children.len() as u16];
        to.extend(header.map(u16::to_be_bytes).as_flattened());
        for child in children {
            to.extend(i64::from(child.id).to_be_bytes());
            to.extend(child.sides.map(f32::to_be_bytes).as_flattened());
        }
        to.resize(end, 0);
    }
}
