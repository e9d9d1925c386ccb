//! Whether anyone lives near a position.

use catchment_units::{LonLat, Meters, floored};
use rustc_hash::FxHashMap;

/// The squares of a grid that hold a position.
pub struct Occupied {
    /// By a row and a stretch of it: a bit for each square that holds a position or is beside one.
    squares: FxHashMap<(i32, i32), u64>,
    side: f64,
    first_row: i32,
    /// How much narrower than at the equator a degree is, in each row that may hold anything.
    narrowings: Vec<f64>,
}

impl Occupied {
    /// The grid has squares of about this `side`.
    pub fn new(positions: impl Iterator<Item = LonLat> + Clone, side: Meters) -> Self {
        let side = side.0 / LonLat::DEGREE.0;
        let rows = positions.clone().map(|position| floored(position.lat / side));
        let (first_row, last_row) =
            rows.fold((i32::MAX, i32::MIN), |(low, high), row| (low.min(row), high.max(row)));
        let narrowings =
            (first_row..=last_row).map(|row| (f64::from(row) * side).to_radians().cos());
        let mut occupied = Self {
            squares: FxHashMap::default(),
            side,
            first_row,
            narrowings: narrowings.collect(),
        };
        for position in positions {
            let Some((column, row)) = occupied.square(position, 0) else { continue };
            let bits = 0b111u128 << ((column - 1) & 63);
            for (stretch, bits) in
                [((column - 1) >> 6, bits as u64), ((column + 1) >> 6, (bits >> 64) as u64)]
            {
                if bits != 0 {
                    *occupied.squares.entry((stretch, row)).or_default() |= bits;
                }
            }
        }
        occupied
    }

    fn square(&self, position: LonLat, rows_up: i32) -> Option<(i32, i32)> {
        let row = floored(position.lat / self.side) + rows_up;
        let narrowing =
            self.narrowings.get(usize::try_from(row.checked_sub(self.first_row)?).ok()?)?;
        Some((floored(position.lon * narrowing / self.side), row))
    }

    /// Whether the square of `position`, or one beside it, holds anything.
    pub fn near(&self, position: LonLat) -> bool {
        [0, -1, 1].into_iter().filter_map(|up| self.square(position, up)).any(|(column, row)| {
            self.squares.get(&(column >> 6, row)).is_some_and(|bits| bits >> (column & 63) & 1 == 1)
        })
    }
}
