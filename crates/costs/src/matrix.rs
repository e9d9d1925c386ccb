//! The cost of every pair: one Dijkstra per center, and one sweep for many centers at once.
//! Where the origins are far fewer than the centers, one Dijkstra per origin.

use catchment_lbdd::{CostMatrix, CostSource, DemandId, Error};
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;

use crate::link::NO_WAY;
use crate::stepwise::Stepwise;
use crate::{Link, OriginCosts};

/// Centers are taken in bands, so that the table of nodes by centers stays under 256 MB.
const MOST_TABLE_CELLS: usize = 64_000_000;
/// Each thread sweeps a table of its own, but rows under a cache line would gain nothing.
const NARROWEST_TABLE: usize = 16;

/// Up to here, filling a matrix is about as quick as searching the roads for each question, and
/// far quicker if the centers are crowded.
const FEW_CENTERS: usize = 300;
const FEW_CELLS: usize = 16_000_000;
/// The same, for the nodes that the searches from all origins visit.
const FEW_VISITS: usize = 50_000_000;

impl OriginCosts {
    /// Whether solving on [`matrix`](Self::matrix) is likely to be quicker than without it. Such a
    /// matrix takes at most 64 MB.
    pub fn suits_a_matrix(&self) -> bool {
        let (rows, centers) =
            (self.demand_count().max(self.roads.exits.len()), self.center_count());
        let origins = self.demand_count();
        let is_quick_by_origin =
            origins * centers <= FEW_CELLS && origins * self.roads.core_len() <= FEW_VISITS;
        (centers <= FEW_CENTERS && rows * centers <= FEW_CELLS)
            || (self.has_few_origins() && is_quick_by_origin)
    }

    fn has_few_origins(&self) -> bool {
        3 * self.demand_count() <= self.center_count()
    }

    /// The cost of every pair of an origin and a center.
    ///
    /// # Errors
    /// If there are more pairs than a [`CostMatrix`] holds.
    pub fn matrix(&self) -> Result<CostMatrix, Error> {
        if self.has_few_origins() {
            return self.matrix_by_origin();
        }
        self.matrix_in_bands((MOST_TABLE_CELLS / self.roads.exits.len().max(1)).max(1))
    }

    fn matrix_by_origin(&self) -> Result<CostMatrix, Error> {
        let (roads, mut matrix) =
            (&*self.roads, CostMatrix::zeros(self.demand_count(), self.center_count())?);
        // A graph in the direction of travel: the nodes, then the centers, then the origins.
        let first_center = roads.exits.len();
        let first_origin = first_center + self.center_count();
        let mut graph = DiGraph::<(), u32>::new();
        (0..first_origin + self.demand_count()).for_each(|_| _ = graph.add_node(()));
        let mut join = |from: usize, to: usize, cost| {
            _ = graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), cost)
        };
        for node in 0..first_center {
            roads.exits.get(node).iter().for_each(|exit| join(node, exit.index(), exit.cost));
        }
        for node in 0..roads.core_len() {
            roads.leading_to(node as u32).for_each(|way| join(way.index(), node, way.cost));
        }
        for center in 0..self.center_count() {
            let ways = roads.leading_to(roads.center_node(center));
            ways.for_each(|way| join(way.index(), first_center + center, way.cost));
        }
        for point in DemandId::all(self.demand_count()) {
            self.departures(point)
                .for_each(|way| join(first_origin + point.index(), way.index(), way.cost));
        }
        matrix.edit_rows(|point, row| {
            let start = NodeIndex::new(first_origin + point.index());
            let costs = dijkstra(&graph, start, None, |arc| u64::from(*arc.weight()));
            for (cell, center) in row.iter_mut().zip(first_center..) {
                *cell = costs
                    .get(&NodeIndex::new(center))
                    .and_then(|&cost| u32::try_from(cost).ok())
                    .unwrap_or(NO_WAY);
            }
        });
        Ok(matrix)
    }

    fn matrix_in_bands(&self, band: usize) -> Result<CostMatrix, Error> {
        let (points, centers) = (self.demand_count(), self.center_count());
        let (matrix, needed) = rayon::join(
            || CostMatrix::zeros(points, centers),
            || self.needed(DemandId::all(points)),
        );
        let (mut matrix, centers) = (matrix?, Vec::from_iter(0..centers));
        for band in centers.chunks(band) {
            let width = band.len().div_ceil(rayon::current_num_threads()).max(NARROWEST_TABLE);
            let tables: Vec<_> = band.par_chunks(width).map(|it| self.table(it, &needed)).collect();
            matrix.edit_rows(|point, row| {
                for (cells, table) in row[band[0]..][..band.len()].chunks_mut(width).zip(&tables) {
                    least_by_way_of(self.departures(point), table, cells);
                }
            });
        }
        Ok(matrix)
    }

    /// For each node, a row of its costs to `centers`, if it is `needed`.
    fn table(&self, centers: &[usize], needed: &[bool]) -> Vec<u32> {
        let (roads, width) = (&*self.roads, centers.len());
        let column = |&center: &usize| {
            let mut search = Stepwise::new(roads);
            search.start(center);
            search.advance(usize::MAX);
            search.costs
        };
        let columns: Vec<Vec<u32>> = centers.par_iter().map(column).collect();
        let mut table = vec![0; needed.len() * width];
        for node in (0..needed.len()).filter(|&node| needed[node]) {
            let (earlier, rest) = table.split_at_mut(node * width);
            if node < roads.core_len() {
                rest.iter_mut().zip(&columns).for_each(|(cell, column)| *cell = column[node]);
            } else {
                least_by_way_of(roads.exits.get(node).iter().copied(), earlier, &mut rest[..width]);
            }
        }
        table
    }
}

/// Fills `row` with the least cost to each center over `links`, whose nodes have rows in `table`.
#[inline]
fn least_by_way_of(mut links: impl Iterator<Item = Link>, table: &[u32], row: &mut [u32]) {
    let Some(first) = links.next() else { return row.fill(NO_WAY) };
    let onward = &table[first.index() * row.len()..][..row.len()];
    row.iter_mut().zip(onward).for_each(|(cell, onward)| *cell = onward.saturating_add(first.cost));
    for link in links {
        let onward = &table[link.index() * row.len()..][..row.len()];
        row.iter_mut()
            .zip(onward)
            .for_each(|(cell, onward)| *cell = onward.saturating_add(link.cost).min(*cell));
    }
}

#[cfg(test)]
mod tests {
    use catchment_lbdd::{CenterId, Cost};

    use super::*;
    use crate::Roads;

    #[test]
    fn bands_of_centers_fill_their_own_columns() {
        let arrivals: Vec<_> = (0..5).map(|node| vec![Link { node, cost: 0 }]).collect();
        let roads = Roads::new(5, (0..4).map(|node| (node, node + 1, 1000)), &arrivals);
        let matrix = roads.trips(1, |_| [Link { node: 1, cost: 0 }]).matrix_in_bands(2).unwrap();
        let row: Vec<_> =
            CenterId::all(5).map(|center| matrix.cost(DemandId::new(0), center)).collect();
        assert_eq!(
            row,
            [None, Some(0), Some(1), Some(2), Some(3)].map(|cost| cost.map(Cost::whole))
        );
    }
}
