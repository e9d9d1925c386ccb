//! Travel costs from homes to centers over a road graph.
//!
//! [`Roads`] shrinks the graph to a small core by eliminating junctions with few neighbours.
//! Dijkstra runs on the core, from the centers and against the direction of travel, and one sweep
//! carries its result to every other node. [`OriginCosts`] then gives the costs in either of two forms,
//! which agree exactly: a [matrix](OriginCosts::matrix), or a [`CostSource`](catchment_lbdd::CostSource)
//! that searches the roads for each question, in memory that does not grow with the centers.
//!
//! ```
//! use catchment_costs::{Link, Roads};
//! use catchment_lbdd::{CenterId, Cost, DemandId};
//!
//! // A one-way street 0 → 1 → 2, with a school at its end and a home near its start.
//! let roads = Roads::new(3, [(0, 1, 4_000), (1, 2, 3_000)], &[vec![Link { node: 2, cost: 0 }]]);
//! let trips = roads.trips(1, |_| [Link { node: 0, cost: 500 }]);
//! assert_eq!(trips.matrix()?.cost(DemandId::new(0), CenterId::new(0)), Some(Cost::from_milli(7_500)));
//! # Ok::<(), catchment_lbdd::Error>(())
//! ```

mod blocks;
mod eliminate;
mod keys;
mod labels;
mod link;
mod lists;
mod matrix;
mod pairs;
mod ranking;
mod roads;
mod source;
mod stepwise;
mod trips;
mod within;

pub use link::Link;
pub use roads::Roads;
pub use trips::OriginCosts;
