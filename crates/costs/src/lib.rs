//! Travel costs from homes to centers over a road graph.
