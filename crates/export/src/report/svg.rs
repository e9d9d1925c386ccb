//! From degrees to SVG paths with few vertices.

use catchment_units::{LonLat, rounded};
use geo::{LineString, Polygon, Simplify};
use rayon::prelude::*;

use super::view::View;
use crate::write::table::{from_millionths, rings};

/// The longer side of the map, in its own whole units.
pub const SIDE: f64 = 30_000.0;

pub type Polyline = Vec<[f64; 2]>;

/// A flat map with north up, true to scale at its middle latitude.
pub struct MapProjection {
    meridian: f64,
    corner: [f64; 2],
    pub scale: [f64; 2],
    pub size: [f64; 2],
}

impl MapProjection {
    pub fn around(views: &[View<'_>]) -> Option<Self> {
        Self::of(views.iter().flat_map(|view| {
            let zones =
                view.zones.iter().flat_map(|zone| zone.area.iter().flat_map(rings).flatten());
            let unserved = view.highlights.unserved.iter().flat_map(rings).flatten();
            zones.chain(unserved).chain(view.centers.iter().filter_map(|center| center.position))
        }))
    }

    /// The smallest that holds all `positions`, if there are any.
    pub fn of(mut positions: impl Iterator<Item = LonLat>) -> Option<Self> {
        let LonLat { lon: meridian, lat } = positions.next()?;
        let [west, east, south, north] =
            positions.fold([meridian, meridian, lat, lat], |[w, e, s, n], p| {
                [
                    w.min(p.lon_near(meridian)),
                    e.max(p.lon_near(meridian)),
                    s.min(p.lat),
                    n.max(p.lat),
                ]
            });
        let narrowing = ((south + north) / 2.0).to_radians().cos();
        let (width, height) = ((east - west) * narrowing, north - south);
        let scale = SIDE / width.max(height).max(0.002);
        let size = [width, height].map(|side| (side * scale).max(1.0));
        Some(Self { meridian, corner: [west, north], scale: [scale * narrowing, -scale], size })
    }

    /// The rings of `polygons`, to half a unit.
    pub fn outlines<'a>(&self, polygons: impl IntoIterator<Item = &'a Polygon>) -> Vec<Polyline> {
        let outline = |ring: &mut dyn Iterator<Item = LonLat>| {
            spaced(&ring.map(|at| self.place(at)).collect::<Polyline>(), 0.5)
        };
        polygons.into_iter().flat_map(rings).map(|mut ring| outline(&mut ring)).collect()
    }

    /// A line in millionths of a degree, to a unit and a half.
    pub fn line(&self, points: &[[i32; 2]]) -> Polyline {
        let line: Polyline =
            points.iter().map(|point| self.place(from_millionths(point))).collect();
        if line.len() > 2 { simplified(&line, 1.5) } else { line }
    }

    /// Whether the box around `line` meets the map, with as much again on each side.
    pub fn is_near(&self, line: &[[f64; 2]]) -> bool {
        (0..2).all(|axis| {
            line.iter().any(|at| at[axis] > -SIDE)
                && line.iter().any(|at| at[axis] < self.size[axis] + SIDE)
        })
    }

    #[inline]
    pub fn place(&self, position: LonLat) -> [f64; 2] {
        let degrees = [position.lon_near(self.meridian), position.lat];
        [0, 1].map(|axis| (degrees[axis] - self.corner[axis]) * self.scale[axis])
    }
}

/// `line` without the points that are nearer than `least` to the last.
fn spaced(line: &[[f64; 2]], least: f64) -> Polyline {
    let mut spaced = line.to_vec();
    spaced.dedup_by(|next, last| (0..2).all(|it| (next[it] - last[it]).abs() < least));
    spaced.extend(line.last().filter(|&end| spaced.last() != Some(end)));
    spaced
}

fn simplified(line: &[[f64; 2]], tolerance: f64) -> Polyline {
    // Most points are too near the last to be seen, and dropping those first is far quicker.
    let spaced = spaced(line, 0.5 * tolerance);
    if spaced.len() <= 2 {
        return spaced;
    }
    LineString::from(spaced).simplify(tolerance).into_iter().map(Into::into).collect()
}

/// The transform that puts an element at `position`.
pub fn translation(projection: &MapProjection, position: LonLat) -> String {
    let [x, y] = projection.place(position);
    format!("translate({x:.0} {y:.0})")
}

/// Simplifies groups of lines ever more until they fit `budget`. Returns the tolerance reached.
pub fn thin(groups: &mut [Vec<Polyline>], mut tolerance: f64, budget: usize) -> f64 {
    while tolerance < SIDE && groups.iter().flatten().map(Vec::len).sum::<usize>() > budget {
        tolerance *= 2.0;
        groups.par_iter_mut().flatten_iter().for_each(|line| *line = simplified(line, tolerance));
    }
    tolerance
}

/// SVG path data in whole relative steps. `ending` follows each line.
pub fn path<'a>(lines: impl IntoIterator<Item = &'a [[f64; 2]]>, ending: &str) -> String {
    let mut data = String::new();
    let mut pen = [0; 2];
    for line in lines {
        data.push('m');
        for (place, point) in line.iter().enumerate() {
            let to = point.map(rounded);
            for axis in 0..2 {
                let step = to[axis] - pen[axis];
                // A minus sign parts two numbers just as a space does.
                if step >= 0 && place + axis > 0 {
                    data.push(' ');
                }
                data.push_str(itoa::Buffer::new().format(step));
            }
            pen = to;
        }
        data.push_str(ending);
    }
    data
}
