//! A cost matrix that a program holds in memory.

use std::fmt::Write;
use std::sync::Arc;

use catchment_model::Texts;
use catchment_units::needs_defusing;
use rayon::prelude::*;

/// Stands for a forbidden pair. [`Cost::MAX_TRIP`](catchment_units::Cost::MAX_TRIP) is below it.
pub(crate) const FORBIDDEN: u32 = u32::MAX;
/// No marker that is known by its value lies from 0 up to this.
pub(crate) const PLAINLY_A_COST: f64 = 2e6;
/// How many cells a thread takes at a time.
pub(crate) const BATCH: usize = 1 << 14;

/// The costs, row by row, already in the form that the solver reads.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    pub center_ids: Texts,
    /// In thousandths, or [`FORBIDDEN`].
    pub cells: Arc<Vec<u32>>,
    /// The cells that may be faults or markers, which `cells` forbids until a reader has judged them.
    pub doubtful: Arc<Vec<(usize, f64)>>,
}

impl Matrix {
    pub fn new<T: Copy + Into<f64> + Sync>(center_ids: Texts, costs: &[T]) -> Self {
        let mut cells = vec![0; costs.len()];
        let batches = cells.par_chunks_mut(BATCH).zip(costs.par_chunks(BATCH)).enumerate();
        let doubtful = batches.flat_map_iter(|(batch, (cells, costs))| {
            let mut has_doubts = false;
            for (cell, &cost) in cells.iter_mut().zip(costs) {
                let cost = cost.into();
                *cell = if is_plain(cost) { thousandths(cost) } else { FORBIDDEN };
                has_doubts |= is_doubtful(cost);
            }
            let suspects = if has_doubts { costs } else { &[] };
            let numbered = (batch * BATCH..).zip(suspects.iter().map(|&cost| cost.into()));
            numbered.filter(|&(_, cost)| is_doubtful(cost))
        });
        let doubtful = Arc::new(doubtful.collect());
        Self { center_ids, cells: Arc::new(cells), doubtful }
    }

    /// A row per pair, since a center's id as a header could be taken for the name of a field.
    pub fn to_pairs<'a>(&self, demand_ids: impl Iterator<Item = &'a str>) -> String {
        let quoted = |id: &str| {
            let guard = if needs_defusing(id) { "'" } else { "" };
            format!("\"{guard}{}\"", id.replace('"', "\"\""))
        };
        let centers: Vec<String> = self.center_ids.iter().map(quoted).collect();
        let mut text = String::from("demand_id,center_id,cost\n");
        let mut cells = self.cells.iter().enumerate();
        let mut doubtful = self.doubtful.iter().peekable();
        for demand in demand_ids.map(quoted) {
            for (center, (index, &cell)) in centers.iter().zip(&mut cells) {
                let cost = match doubtful.next_if(|doubt| doubt.0 == index) {
                    Some(&(_, cost)) => cost,
                    None if cell == FORBIDDEN => f64::INFINITY,
                    None => f64::from(cell) / 1000.0,
                };
                _ = writeln!(text, "{demand},{center},{cost}");
            }
        }
        text
    }
}

// These three have no branch and no call, so that the loop above runs on vectors.

#[inline]
fn is_plain(cost: f64) -> bool {
    (0.0..PLAINLY_A_COST).contains(&cost)
}

#[inline]
fn is_doubtful(cost: f64) -> bool {
    !is_plain(cost) & (cost < f64::INFINITY)
}

/// Rounds a plain cost as `Cost::from_f64` does.
#[inline]
pub(crate) fn thousandths(cost: f64) -> u32 {
    // A sum of this size has no fraction, and its low bits are the nearest whole number.
    const SHIFT: f64 = (1u64 << 52) as f64;
    let exact = cost * 1000.0;
    let shifted = exact + SHIFT;
    // The addition takes a half to the even number, which may be the lower one.
    let is_half_short = exact - (shifted - SHIFT) == 0.5;
    (shifted.to_bits() as u32).wrapping_add(is_half_short.into())
}
