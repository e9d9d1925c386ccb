//! A dense table of costs.

use std::sync::Arc;

use catchment_units::Cancelled;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::sieve::{self, LONGEST};
use crate::{CenterId, Cost, CostSource, DemandId, Error, Offer, Question, Shortlists, Visit};

/// 16 GB of cells.
const MAX_CELLS: u128 = 4_000_000_000;

/// The cost of every pair of a demand point and a center, in four bytes each.
#[derive(Clone, Debug)]
pub struct CostMatrix {
    /// A row per point, in thousandths. Anything above [`LONGEST`] is forbidden.
    cells: Arc<Vec<u32>>,
    points: usize,
    centers: usize,
}

impl CostMatrix {
    /// Fills a matrix in parallel. `cost` returns `None` for a forbidden pair.
    ///
    /// # Errors
    /// If a cost is negative or above [`Cost::MAX_TRIP`], or there are over four billion pairs.
    pub fn from_fn(
        points: usize,
        centers: usize,
        cost: impl Fn(DemandId, CenterId) -> Option<Cost> + Sync,
    ) -> Result<Self, Error> {
        let mut matrix = Self::zeros(points, centers)?;
        let fault = Arc::make_mut(&mut matrix.cells)
            .par_chunks_mut(centers.max(1))
            .enumerate()
            .find_map_first(|(point, row)| {
                let mut cells = row.iter_mut().zip(CenterId::all(centers));
                cells
                    .try_for_each(|(cell, center)| {
                        pack(cost(DemandId::new(point), center)).map(|packed| *cell = packed)
                    })
                    .err()
            });
        fault.map_or(Ok(matrix), Err)
    }

    /// A matrix in which every pair costs nothing.
    ///
    /// # Errors
    /// If there are over four billion pairs.
    pub fn zeros(points: usize, centers: usize) -> Result<Self, Error> {
        Error::unless_within(
            "pairs in a cost matrix",
            points as u128 * centers as u128,
            MAX_CELLS,
        )?;
        Ok(Self { cells: Arc::new(vec![0; points * centers]), points, centers })
    }

    /// A matrix that shares `cells`, which are rows as [`edit_rows`](Self::edit_rows) has them.
    /// `None` unless there is a cell for each pair, and at most four billion.
    pub fn sharing(cells: &Arc<Vec<u32>>, points: usize, centers: usize) -> Option<Self> {
        let pairs = points as u128 * centers as u128;
        (pairs == cells.len() as u128 && pairs <= MAX_CELLS).then(|| Self {
            cells: Arc::clone(cells),
            points,
            centers,
        })
    }

    /// Rewrites the rows in parallel. A row holds a point's cost at each center in thousandths;
    /// anything above [`Cost::MAX_TRIP`] forbids the pair.
    pub fn edit_rows(&mut self, edit: impl Fn(DemandId, &mut [u32]) + Sync) {
        let rows = Arc::make_mut(&mut self.cells).par_chunks_mut(self.centers.max(1)).enumerate();
        rows.with_min_len(1 + 16_384 / self.centers.max(1))
            .for_each(|(point, row)| edit(DemandId::new(point), row));
    }

    /// The cost of a pair, or `None` if it is forbidden.
    #[inline]
    pub fn cost(&self, point: DemandId, center: CenterId) -> Option<Cost> {
        unpack(self.row(point)[center.index()])
    }

    #[inline]
    pub(crate) fn row(&self, point: DemandId) -> &[u32] {
        &self.cells[point.index() * self.centers..][..self.centers]
    }
}

pub(crate) fn pack(cost: Option<Cost>) -> Result<u32, Error> {
    cost.map_or(Ok(u32::MAX), |cost| Error::unless_trip(cost).map(|()| cost.milli() as u32))
}

#[inline]
pub(crate) fn unpack(cell: u32) -> Option<Cost> {
    (cell <= LONGEST).then(|| Cost::from_milli(cell.into()))
}

impl CostSource for CostMatrix {
    fn demand_count(&self) -> usize {
        self.points
    }

    fn center_count(&self) -> usize {
        self.centers
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        pairs
            .par_iter()
            .with_min_len(4096)
            .map(|&(point, center)| self.cost(point, center))
            .collect()
    }

    fn look_up(&self, point: DemandId) -> Option<Vec<Offer>> {
        let cells = CenterId::all(self.centers).zip(self.row(point));
        Some(cells.filter_map(|(center, &cell)| Some(Offer::new(center, unpack(cell)?))).collect())
    }

    fn within(&self, centers: &[CenterId], reach: &[Cost], visit: Visit) -> Result<(), Cancelled> {
        // Sixteen neighbouring cells share a cache line.
        const BAND: usize = 16;
        centers.par_chunks(BAND).enumerate().try_for_each(|(band, centers)| {
            let mut columns = vec![Vec::new(); centers.len()];
            for (point, &reach) in DemandId::all(self.points).zip(reach) {
                let row = self.row(point);
                for (column, center) in columns.iter_mut().zip(centers) {
                    if let Some(cost) = unpack(row[center.index()]).filter(|&cost| cost < reach) {
                        column.push((point, cost));
                    }
                }
            }
            columns.iter().zip(band * BAND..).try_for_each(|(column, place)| visit(place, column))
        })
    }

    fn twins(&self) -> Vec<CenterId> {
        // Each row parts the centers further, and soon every center stands alone.
        let mut firsts = vec![CenterId::new(0); self.centers];
        let mut paired: Vec<CenterId> = CenterId::all(self.centers).collect();
        let mut parted = FxHashMap::default();
        for row in self.cells.chunks(self.centers.max(1)) {
            if paired.is_empty() {
                break;
            }
            for &center in &paired {
                let (first, cell) = (firsts[center.index()], row[center.index()]);
                if cell != row[first.index()] {
                    firsts[center.index()] = *parted.entry((first, cell)).or_insert(center);
                }
            }
            if !parted.is_empty() {
                parted.clear();
                paired.retain(|&center| firsts[center.index()] != center);
            }
        }
        firsts
    }

    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        sieve::cheapest(&self.cells, question, points)
    }
}
