//! A dense table of costs.

use std::sync::Arc;

use catchment_units::Cancelled;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::source::rotation;
use crate::{
    CenterId, Cost, CostSource, DemandId, Error, Offer, Picker, Question, Shortlists, Visit,
};

/// 16 GB of cells.
const MAX_CELLS: u128 = 4_000_000_000;
const LONGEST: u32 = Cost::MAX_TRIP.milli() as u32;
const LANES: usize = 8;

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
        let sieve = Sieve::new(question);
        Shortlists::pick(question, points.len(), |list, picker| {
            sieve.sift(points[list], self.row(points[list]), picker)
        })
    }
}

/// Rules out most of a row in 32-bit vector arithmetic, and leaves the exact choice to the picker.
struct Sieve {
    /// Each price above the lowest, saturated. A saturated sum is only known to be large.
    surcharges: Vec<u32>,
    longest: u32,
    wanted: usize,
}

impl Sieve {
    fn new(question: &Question) -> Self {
        let lowest = question.prices.iter().flatten().min().copied().unwrap_or_default();
        let narrow = |cost: Cost| u32::try_from(cost.milli().max(0)).unwrap_or(u32::MAX);
        Self {
            surcharges: question
                .prices
                .iter()
                .map(|price| price.map_or(u32::MAX, |price| narrow(price - lowest)))
                .collect(),
            longest: question.max_cost.map_or(LONGEST, |most| narrow(most).min(LONGEST)),
            wanted: if question.ties_only { 1 } else { question.width },
        }
    }

    fn sift(&self, point: DemandId, row: &[u32], picker: &mut Picker) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[target_feature(enable = "avx2")]
            fn with_avx2(sieve: &Sieve, point: DemandId, row: &[u32], picker: &mut Picker) {
                sieve.sift_inline(point, row, picker);
            }
            // SAFETY: the processor has AVX2.
            return unsafe { with_avx2(self, point, row, picker) };
        }
        self.sift_inline(point, row, picker);
    }

    #[inline(always)]
    fn priced(&self, cell: u32, surcharge: u32) -> u32 {
        if cell <= self.longest { cell.saturating_add(surcharge) } else { u32::MAX }
    }

    /// A priced cost that at least `wanted` of the row's centers meet: each lane's least is a
    /// different center.
    #[inline(always)]
    fn bar(&self, row: &[u32]) -> u32 {
        let mut least = [u32::MAX; LANES];
        for (cells, surcharges) in
            row.as_chunks::<LANES>().0.iter().zip(self.surcharges.as_chunks::<LANES>().0)
        {
            least = std::array::from_fn(|lane| {
                least[lane].min(self.priced(cells[lane], surcharges[lane]))
            });
        }
        let met_by_enough = |bar: u32| {
            least.iter().map(|&other| u32::from(other <= bar)).sum::<u32>() as usize >= self.wanted
        };
        least
            .map(|bar| if met_by_enough(bar) { bar } else { u32::MAX })
            .into_iter()
            .fold(u32::MAX, u32::min)
    }

    #[inline(always)]
    fn sift_inline(&self, point: DemandId, row: &[u32], picker: &mut Picker) {
        const BLOCK: usize = 64;
        let bar = self.bar(row);
        let blocks = row.len().div_ceil(BLOCK);
        let turn = rotation(point, row.len());
        for block in (turn / BLOCK..blocks).chain(0..turn / BLOCK) {
            let span = block * BLOCK..row.len().min((block + 1) * BLOCK);
            let mut passes = [0u8; BLOCK];
            for ((pass, &cell), &surcharge) in
                passes.iter_mut().zip(&row[span.clone()]).zip(&self.surcharges[span.clone()])
            {
                *pass = u8::from((cell <= self.longest) & (cell.saturating_add(surcharge) <= bar));
            }
            // The multiplication gathers the low bits of eight bytes into the top byte.
            let gather = |bytes: &[u8; 8]| {
                u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56
            };
            let bits =
                passes.as_chunks().0.iter().rev().fold(0, |bits, bytes| bits << 8 | gather(bytes));
            let mut bits = bits.rotate_right((turn % BLOCK) as u32);
            while bits != 0 {
                let center = span.start + (bits.trailing_zeros() as usize + turn) % BLOCK;
                picker
                    .offer(Offer::new(CenterId::new(center), Cost::from_milli(row[center].into())));
                bits &= bits - 1;
            }
        }
    }
}
