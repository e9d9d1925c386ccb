//! The R-tree of a GeoPackage layer, packed in one pass.
//!
//! SQLite can only insert into an R-tree row by row, which takes several times as long as writing
//! the layer. So the nodes go straight into the tree's own tables, in the stable format that
//! SQLite's `rtree.c` describes. The tests hold the result to SQLite's `rtreecheck`.

use rusqlite::Connection;

use super::bulk;
use super::table::{Extent, Layer, union};
use crate::template::fill;
use catchment_units::z_order;

const ROOT: u32 = 1;
/// SQLite's own limit. It takes the size of every node from the root's.
const FAN_OUT: usize = 51;
/// A header, and each child's id and box.
const NODE_BYTES: usize = 4 + 24 * FAN_OUT;

/// A feature or a node, with a box around it.
#[derive(Clone, Copy)]
struct Cell {
    id: u32,
    sides: [f32; 4],
}

impl Cell {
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
    nodes: Vec<(u32, Vec<u8>)>,
    /// The node of each feature, and then the parent of each node but the root.
    links: [Vec<(u32, u32)>; 2],
    /// `None` without features.
    pub extent: Option<Extent>,
}

impl Packed {
    pub fn of(layer: &Layer<'_>) -> Self {
        let cell = |row: usize| Some(Cell::new(row as u32 + 1, layer.geometries.extent(row)?));
        let mut cells: Vec<Cell> = (0..layer.table.rows).filter_map(cell).collect();
        cells.sort_by_cached_key(|cell| {
            z_order([cell.sides[0], cell.sides[2]].map(|side| (side * 1e6) as i32))
        });
        let extent = cells.iter().map(Cell::extent).reduce(union);
        let (mut packed, mut last_id) =
            (Self { nodes: Vec::new(), links: Default::default(), extent }, ROOT);
        for depth in 0u16.. {
            let (is_root, mut level) = (cells.len() <= FAN_OUT, Vec::new());
            for children in cells.chunks(FAN_OUT) {
                last_id = if is_root { ROOT } else { last_id + 1 };
                let mut data = Vec::with_capacity(NODE_BYTES);
                data.extend(
                    [if is_root { depth } else { 0 }, children.len() as u16]
                        .map(u16::to_be_bytes)
                        .as_flattened(),
                );
                for child in children {
                    data.extend(i64::from(child.id).to_be_bytes());
                    data.extend(child.sides.map(f32::to_be_bytes).as_flattened());
                    packed.links[usize::from(depth > 0)].push((child.id, last_id));
                }
                data.resize(NODE_BYTES, 0);
                packed.nodes.push((last_id, data));
                let around = children.iter().map(Cell::extent).reduce(union);
                level.extend(around.map(|all| Cell::new(last_id, all)));
            }
            if is_root {
                break;
            }
            cells = level;
        }
        packed.links.iter_mut().for_each(|links| links.sort_unstable());
        packed
    }

    pub fn add_to(self, db: &Connection, layer: &str) -> rusqlite::Result<()> {
        let tree = format!("rtree_{layer}_geom");
        db.execute_batch(&fill(
            include_str!("../../assets/spatial-index.sql"),
            &[("layer", layer), ("tree", &tree)],
        ))?;
        let mut add_node =
            db.prepare(&format!("INSERT OR REPLACE INTO {tree}_node VALUES (?, ?)"))?;
        self.nodes.into_iter().try_for_each(|node| add_node.execute(node).map(drop))?;
        for (table, links) in ["rowid", "parent"].into_iter().zip(self.links) {
            bulk::insert(
                db,
                &format!("{tree}_{table}"),
                (links.len(), 2),
                |insert, first, row| {
                    // A null stands for the next number, and spares SQLite a search for its place.
                    let is_next = row > 0 && links[row - 1].0 + 1 == links[row].0;
                    insert.raw_bind_parameter(first, Some(links[row].0).filter(|_| !is_next))?;
                    insert.raw_bind_parameter(first + 1, links[row].1)
                },
            )?;
        }
        Ok(())
    }
}
