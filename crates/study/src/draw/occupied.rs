//! Whether anyone lives near a position.

use catchment_units::{LonLat, Meters, floored};
use rustc_hash::FxHashSet;

/// The squares of a grid that hold a position.
pub(super) struct Occupied {
    squares: FxHashSet<(i32, i32)>,
    side: f64,
    first_row: i32,
    /// How much narrower than at the equator a degree is, in each row that may hold anything.
    narrowings: Vec<f64>,
}

impl Occupied {
    pub fn new(positions: impl Iterator<Item = LonLat> + Clone, side: Meters) -> Self {
        let side = side.0 / LonLat::DEGREE.0;
        let rows = positions.clone().map(|position| floored(position.lat / side));
        let (first_row, last_row) =
            rows.fold((i32::MAX, i32::MIN), |(low, high), row| (low.min(row), high.max(row)));
        let narrowings =
            (first_row..=last_row).map(|row| (f64::from(row) * side).to_radians().cos());
        let mut occupied = Self {
            squares: FxHashSet::default(),
            side,
            first_row,
            narrowings: narrowings.collect(),
        };
        for position in positions {
            occupied.square(position, 0).map(|square| occupied.squares.insert(square));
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
            [0, -1, 1].into_iter().any(|across| self.squares.contains(&(column + across, row)))
        })
    }
}
