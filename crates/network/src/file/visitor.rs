//! What the readers of map files hand their objects to.

use super::wire::WireReader;
use crate::OsmId;
use crate::geometry::Point;
use crate::rules::Tags;

/// Receives the objects of a block.
pub trait Visitor {
    /// Announces so many calls of [`Self::location`].
    fn expect_locations(&mut self, count: usize);
    /// A node's position, from the node itself or from a way that carries it.
    fn location(&mut self, id: i64, point: Point);
    fn tagged_node(&mut self, id: i64, tags: Tags);
    /// `nodes` is a packed list of differences between node ids.
    fn way(&mut self, id: i64, nodes: WireReader, tags: Tags);
    fn relation(&mut self, id: i64, members: &[(OsmId, &str)], tags: Tags);
}
