//! Where the cells lie, and how they are numbered. Only tiles that have land take memory.

use catchment_units::{LonLat, floored};
use rustc_hash::FxHashMap;

use crate::geometry::{Point, Rect};

/// The steps to the 16 neighbours. The opposite of each is eight places on.
#[rustfmt::skip]
pub const MOVES: [[i32; 2]; 16] = [
    [1, 0], [2, 1], [1, 1], [1, 2], [0, 1], [-1, 2], [-1, 1], [-2, 1],
    [-1, 0], [-2, -1], [-1, -1], [-1, -2], [0, -1], [1, -2], [1, -1], [2, -1],
];
const TILE_BITS: i32 = 4;
const IN_TILE: i32 = (1 << TILE_BITS) - 1;
const PER_TILE: u32 = 1 << (2 * TILE_BITS);
const NO_TILE: u32 = u32::MAX;

/// A column and a row.
pub type Cell = [i32; 2];

/// Cells of equal size in degrees, counted from the origin of the map's frame.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    /// In the units of a [`Point`].
    pub steps: [f64; 2],
    /// The most meters along a side.
    pub side: f64,
}

impl Lattice {
    /// For land that is nowhere nearer to the equator than `latitude`.
    pub fn new(side: f64, latitude: f64) -> Self {
        let north = (side / LonLat::DEGREE.0 * 1e7).floor();
        let narrowing = latitude.abs().floor().min(85.0).to_radians().cos();
        Self { steps: [(north / narrowing).floor(), north], side }
    }

    /// In cells, with their middles at whole numbers.
    #[inline]
    pub fn place(self, point: Point) -> [f64; 2] {
        [f64::from(point.x) / self.steps[0] - 0.5, f64::from(point.y) / self.steps[1] - 0.5]
    }

    #[inline]
    pub fn cell(self, point: Point) -> Cell {
        self.place(point).map(|place| floored(place + 0.5))
    }

    #[inline]
    pub fn middle(self, cell: Cell) -> Point {
        let [x, y] = [0, 1].map(|axis| ((f64::from(cell[axis]) + 0.5) * self.steps[axis]) as i32);
        Point { x, y }
    }

    /// The box of the four cells whose middles surround `point`.
    pub fn box_around(self, point: Point) -> Rect {
        let first = self.place(point).map(floored);
        let corner = |cells: i32| {
            let [x, y] =
                [0, 1].map(|axis| (f64::from(first[axis] + cells) * self.steps[axis]) as i32);
            Point { x, y }
        };
        Rect { min: corner(0), max: corner(2) }
    }
}

/// Gives each cell of some tiles a number.
pub struct Tiles {
    numbers: FxHashMap<Cell, u32>,
    /// By tile, its column and row among the tiles.
    places: Vec<Cell>,
    /// By tile, the nine around it, from the south-west.
    around: Vec<[u32; 9]>,
}

impl Tiles {
    /// Those that hold the `spans`, each of which is a row and its columns.
    pub fn new(spans: impl Iterator<Item = (i32, [i32; 2])>) -> Self {
        let tiles = |(row, [west, end]): (i32, [i32; 2])| {
            (west >> TILE_BITS..=(end - 1) >> TILE_BITS).map(move |it| [it, row >> TILE_BITS])
        };
        let mut places: Vec<Cell> = spans.flat_map(tiles).collect();
        places.sort_unstable_by_key(|&[column, row]| (row, column));
        places.dedup();
        let numbers: FxHashMap<Cell, u32> = places.iter().copied().zip(0..).collect();
        let around = |&[column, row]: &Cell| {
            std::array::from_fn(|it| {
                let place = [column + it as i32 % 3 - 1, row + it as i32 / 3 - 1];
                numbers.get(&place).copied().unwrap_or(NO_TILE)
            })
        };
        Self { around: places.iter().map(around).collect(), numbers, places }
    }

    /// How many numbers there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.places.len() * PER_TILE as usize
    }

    #[inline]
    pub fn number(&self, cell: Cell) -> Option<u32> {
        let tile = *self.numbers.get(&cell.map(|it| it >> TILE_BITS))?;
        Some(within(tile, cell))
    }

    #[inline]
    pub fn cell(&self, number: u32) -> Cell {
        let tile = self.places[(number / PER_TILE) as usize];
        let [column, row] = offset(number);
        [(tile[0] << TILE_BITS) + column, (tile[1] << TILE_BITS) + row]
    }

    /// The cell at each of the [`MOVES`] from one, or a number that no cell has.
    #[inline]
    pub fn neighbours(&self, number: u32) -> [u32; 16] {
        match offset(number).iter().all(|it| (2..IN_TILE - 1).contains(it)) {
            true => {
                MOVES.map(|[east, north]| number.wrapping_add_signed((north << TILE_BITS) + east))
            }
            false => MOVES.map(|step| self.beside(number, step).unwrap_or(u32::MAX)),
        }
    }

    /// The cell that is a `step` of less than a tile away.
    #[inline]
    pub fn beside(&self, number: u32, step: [i32; 2]) -> Option<u32> {
        let [column, row] = offset(number);
        let to = [column + step[0], row + step[1]];
        let side = 3 * (to[1] >> TILE_BITS) + (to[0] >> TILE_BITS) + 4;
        let tile = self.around[(number / PER_TILE) as usize][side as usize];
        (tile != NO_TILE).then(|| within(tile, to))
    }
}

#[inline]
fn offset(number: u32) -> Cell {
    [number as i32 & IN_TILE, (number >> TILE_BITS) as i32 & IN_TILE]
}

#[inline]
fn within(tile: u32, [column, row]: Cell) -> u32 {
    tile * PER_TILE + (((row & IN_TILE) << TILE_BITS) + (column & IN_TILE)) as u32
}
