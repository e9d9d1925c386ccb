//! The faces into which the lines of a map cut the land.

use crate::delaunay::{Triangulation, next};
use crate::grid::{METERS_PER_STEP, turn};
use crate::index::NONE;

/// What runs along an edge. A later one divides more firmly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Divider {
    Nothing,
    Path,
    /// A railway, a river or a shore, which no home faces.
    Barrier,
    Street,
    /// One of today's borders, or the outline. No block reaches across it.
    Fixed,
}

/// How large a face or a block is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    /// The weight of its dwellings.
    pub weight: f64,
    pub square_meters: f64,
}

impl Size {
    pub fn add(&mut self, other: Self) {
        self.weight += other.weight;
        self.square_meters += other.square_meters;
    }

    pub fn is_within(self, limit: Self) -> bool {
        self.weight <= limit.weight && self.square_meters <= limit.square_meters
    }
}

/// What becomes of a face.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// It is one block.
    Whole,
    /// It is divided by the streets that its homes face.
    Divided,
    /// It is shared out among its neighbours, since it is water or a sliver.
    Dissolved,
}

/// In meters: the mean width of the widest sliver, with dwellings and without.
const SLIVER: [f64; 2] = [14.0, 20.0];

pub struct Faces {
    /// For each triangle, the first of its face, or [`NONE`] outside the area.
    pub of_triangles: Vec<u32>,
    /// By that number.
    pub fates: Vec<Fate>,
}

impl Triangulation {
    pub fn square_meters(&self, triangle: usize) -> f64 {
        let [a, b, c] = self.corners(triangle).map(|vertex| self.points[vertex]);
        turn(a, b, c) as f64 / 2.0 * self.grid.aspect * METERS_PER_STEP.powi(2)
    }
}

impl Faces {
    /// Paths divide only what is larger than the `limit`. `dividers` are by half-edge, and `weights`
    /// by the half-edge that leaves each dwelling.
    pub fn new(
        net: &Triangulation,
        inside: &[bool],
        wet: &[bool],
        dividers: &[Divider],
        weights: &[f64],
        limit: Size,
    ) -> Self {
        let sizes = |faces: &[u32]| {
            let mut sizes = vec![Size::default(); faces.len()];
            for triangle in (0..faces.len()).filter(|&triangle| inside[triangle]) {
                let weight = weights[3 * triangle..][..3].iter().sum();
                sizes[faces[triangle] as usize]
                    .add(Size { weight, square_meters: net.square_meters(triangle) });
            }
            sizes
        };
        let (coarse, fine) = rayon::join(
            || net.joined_triangles(|edge| dividers[edge] <= Divider::Path),
            || net.joined_triangles(|edge| dividers[edge] == Divider::Nothing),
        );
        let coarse_sizes = sizes(&coarse);
        let face = |triangle: usize| match coarse_sizes[coarse[triangle] as usize].is_within(limit)
        {
            _ if !inside[triangle] => NONE,
            true => coarse[triangle],
            false => fine[triangle],
        };
        let of_triangles: Vec<u32> = (0..inside.len()).map(face).collect();

        let mut perimeters = vec![0.0; inside.len()];
        for edge in (0..net.edge_count()).filter(|&edge| inside[edge / 3]) {
            if of_triangles[edge / 3] != of_triangles[net.twin(edge) / 3] {
                let meters =
                    net.grid.distance(net.start(edge), net.start(next(edge))) * METERS_PER_STEP;
                perimeters[of_triangles[edge / 3] as usize] += meters;
            }
        }
        let fate = |((size, perimeter), &is_wet): ((Size, f64), &bool)| {
            if is_wet
                || 2.0 * size.square_meters < SLIVER[usize::from(size.weight == 0.0)] * perimeter
            {
                Fate::Dissolved
            } else if size.is_within(limit) {
                Fate::Whole
            } else {
                Fate::Divided
            }
        };
        let fates = sizes(&of_triangles).into_iter().zip(perimeters).zip(wet).map(fate).collect();
        Self { of_triangles, fates }
    }

    pub fn fate(&self, triangle: usize) -> Option<Fate> {
        self.fates.get(self.of_triangles[triangle] as usize).copied()
    }
}
