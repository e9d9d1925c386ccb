//! Whether a point is in water.

use catchment_spatial::BoxTree;
use rayon::prelude::*;

use crate::grid::{Point, Rings, bounds, box_around, sides, turn};

/// The rings of some waters.
pub struct Shores {
    rings: Vec<Ring>,
    index: BoxTree,
}

/// The sides of a ring by bands of latitude, each with the water on its left.
struct Ring {
    bounds: [Point; 2],
    band_height: i32,
    bands: Vec<Vec<[Point; 2]>>,
}

impl Shores {
    pub fn new(waters: &[Rings]) -> Self {
        let rings = waters.par_iter().flat_map(|shape| shape.par_iter().enumerate());
        let rings: Vec<_> = rings.map(|(place, ring)| Ring::new(ring, place == 0)).collect();
        Self { index: BoxTree::new(rings.iter().map(|ring| box_around(ring.bounds))), rings }
    }

    /// Whether `point` is in water or on its shore, by its winding number.
    pub fn is_wet(&self, point: Point) -> bool {
        let mut winding = 0;
        let around = box_around([point; 2]);
        self.index.visit_overlapping(around, |ring| winding += self.rings[ring].winding(point));
        winding > 0
    }
}

impl Ring {
    fn new(corners: &[Point], has_water_inside: bool) -> Self {
        let bounds @ [low, high] = bounds(corners.iter().copied()).unwrap_or_default();
        let mut bands = vec![Vec::new(); corners.len() / 8 + 1];
        let band_height = (high[1] - low[1]) / bands.len() as i32 + 1;
        let band = |y: i32| ((y - low[1]) / band_height) as usize;
        let area: i128 = sides(corners).map(|(a, b)| i128::from(turn(corners[0], a, b))).sum();
        for (a, b) in sides(corners) {
            let side = if (area > 0) == has_water_inside { [a, b] } else { [b, a] };
            let crossed = &mut bands[band(a[1].min(b[1]))..=band(a[1].max(b[1]))];
            crossed.iter_mut().for_each(|band| band.push(side));
        }
        Self { bounds, band_height, bands }
    }

    fn winding(&self, point: Point) -> i32 {
        let [low, high] = self.bounds;
        let band = self.bands.get((point[1] - low[1]).div_euclid(self.band_height) as usize);
        let crossing = |&[a, b]: &[Point; 2]| {
            let (starts_below, ends_below) = (a[1] <= point[1], b[1] <= point[1]);
            let is_on_its_left = turn(a, b, point) >= 0;
            i32::from(starts_below & !ends_below & is_on_its_left)
                - i32::from(!starts_below & ends_below & !is_on_its_left)
        };
        let band = band.filter(|_| (low[0]..=high[0]).contains(&point[0]));
        band.into_iter().flatten().map(crossing).sum()
    }
}
