//! The scan of a row for its few cheapest centers, with no branch that depends on the costs.
//!
//! A *key* holds how much dearer a center is than the row's cheapest, above its place in the order
//! in which ties fall. Keys are distinct, so each next center is one minimum away. The compiler does
//! not find these instructions for plain loops.

use std::arch::x86_64::*;

use super::portable::{BLOCK, LANES, Sieve};
use crate::source::rotation;
use crate::{CenterId, Cost, DemandId, Offer, Question};

/// Each center that is ranked takes a pass over the keys.
const MOST_RANKED: usize = 16;
const CELLS_PER_CACHE_LINE: usize = 16;

/// There is one only on a processor with AVX2.
pub(super) struct Ranker {
    /// As in [`Sieve`], and saturated in the lanes past the last center.
    surcharges: Vec<__m256i>,
    centers: usize,
    longest: u32,
    /// How many centers have a price, and the most of them that a list can have.
    open: usize,
    wanted: usize,
    ties_only: bool,
    place_bits: u32,
}

#[inline]
fn vector(lanes: [u32; LANES]) -> __m256i {
    // SAFETY: both are 32 bytes, and any bits are a value of either.
    unsafe { std::mem::transmute(lanes) }
}

#[inline]
fn all(value: u32) -> __m256i {
    vector([value; LANES])
}

/// The least lane, in every lane.
#[inline]
#[target_feature(enable = "avx2")]
fn least(lanes: __m256i) -> __m256i {
    let lanes = _mm256_min_epu32(lanes, _mm256_shuffle_epi32::<0b10_11_00_01>(lanes));
    let lanes = _mm256_min_epu32(lanes, _mm256_shuffle_epi32::<0b01_00_11_10>(lanes));
    _mm256_min_epu32(lanes, _mm256_permute2x128_si256::<1>(lanes, lanes))
}

impl Ranker {
    /// `None` on another processor, or if many centers are wanted.
    pub fn new(sieve: &Sieve, question: &Question) -> Option<Self> {
        let open = question.prices.iter().flatten().count();
        let wanted = question.width.min(open);
        let is_narrow = wanted <= MOST_RANKED || question.ties_only && wanted == open;
        let padded = |lanes: &[u32]| {
            vector(std::array::from_fn(|lane| lanes.get(lane).copied().unwrap_or(u32::MAX)))
        };
        (is_narrow && is_x86_feature_detected!("avx2")).then(|| Self {
            surcharges: sieve.surcharges.chunks(LANES).map(padded).collect(),
            centers: question.prices.len(),
            longest: sieve.longest,
            open,
            wanted,
            ties_only: question.ties_only,
            place_bits: question.prices.len().max(BLOCK).next_power_of_two().ilog2(),
        })
    }

    /// Scratch space for [`Self::rank`].
    pub fn keys(&self) -> Vec<__m256i> {
        self.surcharges.clone()
    }

    /// Appends the answer for `point`, or says that keys cannot tell it. The first of `rows` starts
    /// with that of `point`, and the second is fetched for a later call.
    #[inline]
    pub fn rank(
        &self,
        point: DemandId,
        rows: [&[u32]; 2],
        keys: &mut [__m256i],
        offers: &mut Vec<Offer>,
    ) -> bool {
        let start = offers.len();
        // SAFETY: `new` has found AVX2.
        let is_complete = unsafe { self.rank_with_avx2(point, rows, keys, offers) };
        if !is_complete {
            offers.truncate(start);
        }
        is_complete
    }

    #[target_feature(enable = "avx2")]
    fn rank_with_avx2(
        &self,
        point: DemandId,
        [row, later_row]: [&[u32]; 2],
        keys: &mut [__m256i],
        offers: &mut Vec<Offer>,
    ) -> bool {
        for line in later_row.chunks(CELLS_PER_CACHE_LINE) {
            _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast());
        }
        // The last lanes reach into the next row, which the last rows do not have.
        let Some(cells) = row.as_chunks().0.get(..keys.len()) else { return false };
        let cheapest = self.fill_with_priced(cells, keys);
        if self.ties_only && self.wanted == self.open {
            return Self::list_ties(row, keys, cheapest, offers);
        }
        let (bits, turn) = (self.place_bits, rotation(point, self.centers) as u32);
        let (blocks, in_block) = ((1 << bits) - BLOCK as u32, BLOCK as u32 - 1);
        let too_far = (u32::MAX >> bits).min(!_mm256_cvtsi256_si32(cheapest).cast_unsigned());

        let (mut centers, mut lane_least) = (vector([0, 1, 2, 3, 4, 5, 6, 7]), all(u32::MAX));
        for key in keys.iter_mut() {
            let block =
                _mm256_and_si256(_mm256_sub_epi32(centers, all(turn & blocks)), all(blocks));
            let place = _mm256_and_si256(_mm256_sub_epi32(centers, all(turn)), all(in_block));
            let gap = _mm256_min_epu32(_mm256_sub_epi32(*key, cheapest), all(too_far));
            *key =
                _mm256_or_si256(_mm256_sllv_epi32(gap, all(bits)), _mm256_or_si256(block, place));
            lane_least = _mm256_min_epu32(lane_least, *key);
            centers = _mm256_add_epi32(centers, all(LANES as u32));
        }

        let mut next = least(lane_least);
        for rank in 1..=self.wanted {
            let key = _mm256_cvtsi256_si32(next).cast_unsigned();
            if self.ties_only && key >> bits > 0 {
                break;
            }
            if key >> bits == too_far {
                return false;
            }
            let center =
                key.wrapping_add(turn & blocks) & blocks | key.wrapping_add(turn) & in_block;
            let cost = Cost::from_milli(row[center as usize].into());
            offers.push(Offer::new(CenterId::new(center as usize), cost));
            if rank < self.wanted {
                // The keys so far wrap round to the top.
                let (floor, mut above) = (_mm256_add_epi32(next, all(1)), all(u32::MAX));
                for &key in &*keys {
                    above = _mm256_min_epu32(above, _mm256_sub_epi32(key, floor));
                }
                next = _mm256_add_epi32(least(above), floor);
            }
        }
        true
    }

    /// Appends every center that is as cheap as the `cheapest`, unless that sum is saturated.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn list_ties(
        row: &[u32],
        priced: &[__m256i],
        cheapest: __m256i,
        offers: &mut Vec<Offer>,
    ) -> bool {
        if _mm256_cvtsi256_si32(cheapest).cast_unsigned() == u32::MAX {
            return false;
        }
        for (block, priced) in priced.chunks(BLOCK / LANES).enumerate() {
            let mut ties = 0;
            for &priced in priced.iter().rev() {
                let equal = _mm256_castsi256_ps(_mm256_cmpeq_epi32(priced, cheapest));
                ties = ties << LANES | u64::from(_mm256_movemask_ps(equal).cast_unsigned());
            }
            while ties != 0 {
                let center = block * BLOCK + ties.trailing_zeros() as usize;
                offers
                    .push(Offer::new(CenterId::new(center), Cost::from_milli(row[center].into())));
                ties &= ties - 1;
            }
        }
        true
    }

    /// Saturated sums of cost and surcharge. Returns the least.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn fill_with_priced(&self, cells: &[[u32; LANES]], priced: &mut [__m256i]) -> __m256i {
        let mut lane_least = all(u32::MAX);
        for ((priced, &cells), &surcharges) in priced.iter_mut().zip(cells).zip(&self.surcharges) {
            let (cells, room) = (vector(cells), _mm256_xor_si256(surcharges, all(u32::MAX)));
            let sums = _mm256_add_epi32(_mm256_min_epu32(cells, room), surcharges);
            let barred = _mm256_cmpeq_epi32(_mm256_max_epu32(cells, all(self.longest + 1)), cells);
            *priced = _mm256_or_si256(sums, barred);
            lane_least = _mm256_min_epu32(lane_least, *priced);
        }
        least(lane_least)
    }
}
