//! The scan of a row that answers any question, on any processor.

use crate::source::rotation;
use crate::{CenterId, Cost, DemandId, Offer, Picker, Question};

/// A cell above this is forbidden.
pub(crate) const LONGEST: u32 = Cost::MAX_TRIP.milli() as u32;
pub(super) const LANES: usize = 8;
/// Ties fall block by block, and within each from a point's own turn. Stored runs have their
/// nearest centers by this order.
pub(super) const BLOCK: usize = 64;

/// Rules out most of a row in 32-bit vector arithmetic, and leaves the exact choice to the picker.
pub(super) struct Sieve {
    /// Each price above the lowest, saturated. A saturated sum is only known to be large.
    pub surcharges: Vec<u32>,
    pub longest: u32,
    wanted: usize,
}

impl Sieve {
    pub fn new(question: &Question) -> Self {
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

    pub fn sift(&self, point: DemandId, row: &[u32], picker: &mut Picker) {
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
