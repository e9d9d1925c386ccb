//! The water and the landmarks that zones are drawn against.

use catchment_model::{Landmark, Water};

use rayon::prelude::*;

use crate::grid::{Grid, METERS_PER_STEP, Point, Rings, bounds};
use crate::overlay::Outlines;
use crate::shores::Shores;

/// The radius of the ground that a home or a center in the water keeps.
const ISLET_METERS: f64 = 20.0;
/// A border can join or leave a landmark at least this often.
const LANDMARK_STEP_METERS: f64 = 150.0;

/// What zones are drawn against. By default, nothing.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Backdrop<'a> {
    /// A border prefers to lie in water.
    pub waters: &'a [Water],
    /// Where the ground is empty, a border that is near one of these follows it.
    pub landmarks: &'a [Landmark],
    /// Whether zones leave the waters out. Those on its two sides still count as neighbours.
    pub cuts_water: bool,
}

impl Backdrop<'_> {
    /// Adds what lies near `areas`. Each of `dry` that is in water gets an islet.
    pub(crate) fn around(self, grid: Grid, areas: Vec<Rings>, dry: &[Point]) -> Outlines {
        let Some(window) = bounds(areas.iter().flatten().flatten().copied()) else {
            return Outlines::default();
        };
        let is_near =
            |line: &[Point]| bounds(line.iter().copied()).is_some_and(|it| meet(it, window));
        let waters = self.waters.iter().map(|water| grid.shape(&water.area));
        let waters: Vec<Rings> = waters.filter(|shape| is_near(&shape[0])).collect();
        let lines = self.landmarks.iter().map(|it| grid.line(&it.line, LANDMARK_STEP_METERS));
        let lines = lines.filter(|line| is_near(line)).collect();
        let mut islets = Vec::new();
        if self.cuts_water && !waters.is_empty() {
            let shores = Shores::new(&waters);
            let afloat = dry.par_iter().filter(|&&point| shores.is_wet(point));
            islets = afloat.map(|&point| islet(grid, point)).collect();
        }
        Outlines { areas, waters, islets, lines }
    }
}

pub fn meet([low, high]: [Point; 2], [other_low, other_high]: [Point; 2]) -> bool {
    (0..2).all(|axis| low[axis] <= other_high[axis] && other_low[axis] <= high[axis])
}

fn islet(grid: Grid, [x, y]: Point) -> Rings {
    let radius = ISLET_METERS / METERS_PER_STEP;
    let octagon = [[1.0, 0.4], [0.4, 1.0], [-0.4, 1.0], [-1.0, 0.4]];
    let corners =
        [1.0, -1.0].into_iter().flat_map(|sign| octagon.map(|it| it.map(|c| c * sign * radius)));
    vec![corners.map(|[east, north]| [x + (east / grid.aspect) as i32, y + north as i32]).collect()]
}
