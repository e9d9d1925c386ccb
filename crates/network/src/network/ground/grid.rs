//! The cells of dry land, and what a move from one to another costs.

use catchment_units::floored;
use rayon::prelude::*;

use super::cells::{Lattice, MOVES, Tiles};
use super::region::Spans;
use crate::geometry::{Plane, Point};
use crate::network::Metric;
use crate::network::hills::walking_effort;
use crate::network::shared::Shared;

/// In minutes per meter. No ground is slower, so that none strands a home.
const SLOWEST: f64 = 1.0;
/// In meters. Heights say nothing about the slope of a shorter step.
const SHORTEST_SLOPE: f32 = 30.0;

/// The sides of barriers that are laid on the cells together, which bounds the memory for that.
const SIDES_AT_ONCE: usize = 1 << 13;

/// What decides the cost of walking at a place.
#[derive(Clone, Copy, Default)]
pub struct Footing {
    /// The cost of a meter on the flat. It is 0 where there is no land.
    pub pace: f32,
    /// In meters, or `NaN`.
    pub height: f32,
}

impl Footing {
    pub fn at(foot: &Shared, point: Point) -> Self {
        let paces = foot.paces.as_ref();
        let stated = paces.and_then(|it| (it.minutes_per_meter)(foot.frame.position(point)));
        let usual = 60.0 / f64::from(foot.overland_speed);
        let pace = match foot.metric {
            Metric::Time => {
                stated.filter(|&it| it > 0.0).map_or(usual, |it| 1000.0 * it.min(SLOWEST))
            }
            Metric::Distance => 1000.0,
        };
        let hills = foot.hills.as_ref().filter(|_| paces.is_none_or(|it| !it.allows_for_slope));
        let height = hills.and_then(|hills| hills.height(point)).unwrap_or(f64::NAN);
        Self { pace: pace as f32, height: height as f32 }
    }

    /// The cost of walking so many `meters` to another place.
    #[inline]
    pub fn walk(self, to: Self, meters: f32) -> u32 {
        let slope = (to.height - self.height) / meters.max(SHORTEST_SLOPE);
        let effort = if slope.abs() > 0.0 { walking_effort(slope.into()) as f32 } else { 1.0 };
        (meters * self.pace.midpoint(to.pace) * effort + 0.5) as u32
    }
}

pub struct Grid {
    pub lattice: Lattice,
    pub tiles: Tiles,
    /// By cell, as are the next two.
    pub footings: Vec<Footing>,
    /// A bit for each of the [`MOVES`] that a barrier forbids.
    barred: Vec<u16>,
    pub is_near_a_barrier: Vec<bool>,
    /// The first row, and from there the length of each move.
    lengths: (i32, Vec<[f32; 8]>),
}

impl Grid {
    pub fn new(foot: &Shared, lattice: Lattice, land: &Spans) -> Self {
        let spans = || land.0.iter().flat_map(|(&row, own)| own.iter().map(move |&it| (row, it)));
        let tiles = Tiles::new(spans());
        let mut footings = vec![Footing::default(); tiles.len()];
        for (row, [west, end]) in spans() {
            for cell in (west..end).filter_map(|column| tiles.number([column, row])) {
                footings[cell as usize].pace = 1.0;
            }
        }
        let dry = footings.par_iter_mut().enumerate().filter(|it| it.1.pace > 0.0);
        dry.for_each(|(cell, footing)| {
            *footing = Footing::at(foot, lattice.middle(tiles.cell(cell as u32)));
        });
        let south = land.0.keys().copied().min().unwrap_or(0);
        let north = land.0.keys().copied().max().unwrap_or(0);
        let of_row = |row: i32| {
            let plane = Plane::at(lattice.middle([0, row]));
            std::array::from_fn(|it| {
                let [east, up] = plane.offset(lattice.middle([MOVES[it][0], row + MOVES[it][1]]));
                (east * east + up * up).sqrt() as f32
            })
        };
        let mut grid = Self {
            lattice,
            barred: vec![0; tiles.len()],
            is_near_a_barrier: vec![false; tiles.len()],
            lengths: (south, (south..=north).map(of_row).collect()),
            tiles,
            footings,
        };
        let of_side = |(side, is_a_shore): ([Point; 2], bool)| {
            let [from, to] = side.map(|end| lattice.place(end));
            let pieces = (to[0] - from[0]).abs().max((to[1] - from[1]).abs()).ceil().max(1.0);
            let at = move |piece: f64| match piece < pieces {
                true => [0, 1].map(|it| from[it] + (to[it] - from[it]) * piece / pieces),
                false => to,
            };
            (0..pieces as u32).map(f64::from).map(move |it| ([at(it), at(it + 1.0)], is_a_shore))
        };
        let sides: Vec<_> = foot.obstacles.barriers().collect();
        for sides in sides.chunks(SIDES_AT_ONCE) {
            let pieces = sides.par_iter().with_min_len(256).copied().flat_map_iter(of_side);
            let bars: Vec<_> = pieces.flat_map_iter(|it| grid.bars(it.0, it.1)).collect();
            for (cell, moves) in bars {
                grid.is_near_a_barrier[cell as usize] = true;
                grid.barred[cell as usize] |= moves;
            }
        }
        grid
    }

    /// The cells near a piece of a barrier that is at most a cell long, each with its moves across
    /// that. A shore stops only those who come from its left, so that one can leave an area to avoid.
    fn bars(&self, [a, b]: [[f64; 2]; 2], is_a_shore: bool) -> Vec<(u32, u16)> {
        let corner = [0, 1].map(|axis| floored(a[axis].min(b[axis])));
        let side = |at: [f64; 2], from: [f64; 2], to: [f64; 2]| {
            (to[0] - from[0]) * (at[1] - from[1]) - (to[1] - from[1]) * (at[0] - from[0]) > 0.0
        };
        let ends = [[-2, -2], [3, -2], [-2, 3], [3, 3]];
        let held = |step: [i32; 2]| {
            Some((self.tiles.number([corner[0] + step[0], corner[1] + step[1]])?, step))
        };
        let Some((known, from_corner)) = ends.into_iter().find_map(held) else { return Vec::new() };
        let of_cell = |[east, north]: [i32; 2]| {
            let cell = self.tiles.beside(known, [east - from_corner[0], north - from_corner[1]])?;
            let from = [corner[0] + east, corner[1] + north].map(f64::from);
            let is_left = side(from, a, b);
            if !self.is_dry(cell) || is_a_shore && !is_left {
                return Some((cell, 0));
            }
            let bit = |(bit, step): (usize, &[i32; 2])| {
                let to = [from[0] + f64::from(step[0]), from[1] + f64::from(step[1])];
                let crosses =
                    (side(to, a, b) != is_left) & (side(a, from, to) != side(b, from, to));
                u16::from(crosses) << bit
            };
            Some((cell, MOVES.iter().enumerate().map(bit).sum()))
        };
        let mut bars = Vec::with_capacity(36);
        bars.extend((0..36).map(|place| [place % 6 - 2, place / 6 - 2]).filter_map(of_cell));
        bars
    }

    #[inline]
    pub fn is_dry(&self, cell: u32) -> bool {
        self.footings[cell as usize].pace > 0.0
    }

    pub fn middle(&self, cell: u32) -> Point {
        self.lattice.middle(self.tiles.cell(cell))
    }

    /// The moves that are allowed to `cell`.
    #[inline]
    pub fn moves_to(&self, cell: u32) -> impl Iterator<Item = Move<'_>> + Clone {
        let lengths = &self.lengths.1[(self.tiles.cell(cell)[1] - self.lengths.0) as usize];
        let neighbours = self.tiles.neighbours(cell).into_iter().enumerate();
        neighbours.filter_map(move |(step, from)| {
            let is_allowed = self.footings.get(from as usize)?.pace > 0.0
                && self.barred[from as usize] >> ((step + 8) % 16) & 1 == 0;
            is_allowed.then(|| Move { grid: self, from, to: cell, meters: lengths[step % 8] })
        })
    }

    /// Every move, as `(tail, head, weight)`.
    pub fn arcs(&self) -> impl Iterator<Item = (u32, u32, u32)> + Clone {
        let dry = (0..self.footings.len() as u32).filter(|&cell| self.is_dry(cell));
        dry.flat_map(|cell| self.moves_to(cell).map(|it| (it.from, it.to, it.cost())))
    }
}

/// From a cell to one of its neighbours.
#[derive(Clone, Copy)]
pub struct Move<'a> {
    grid: &'a Grid,
    pub from: u32,
    to: u32,
    meters: f32,
}

impl Move<'_> {
    #[inline]
    pub fn cost(self) -> u32 {
        let [from, to] = [self.from, self.to].map(|cell| self.grid.footings[cell as usize]);
        from.walk(to, self.meters)
    }
}
