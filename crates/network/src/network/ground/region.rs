//! Which land has cells.

use geo::Polygon;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cells::Lattice;
use crate::geometry::{Frame, Plane, Point, Rect};
use crate::network::shared::Shared;
use crate::network::snap::Spot;

/// The land to lay cells on.
#[derive(Clone, Copy, Debug)]
pub enum Land<'a> {
    /// What people at these positions may cross on their way to the roads.
    Around(&'a [catchment_units::LonLat]),
    /// All within this box. Its eastern side may lie past 180°.
    Within(geo::Rect),
}

/// In meters. Someone who is further from a road lives away from the roads.
const AWAY: f64 = 250.0;
/// They may walk this much further than to the nearest, and on until so many roads are within reach.
const BEYOND_THE_NEAREST: f64 = 1000.0;
const ENOUGH_ROADS: usize = 100;
/// Homes in one square of this side share a disc.
const SQUARE: f64 = 400.0;

/// A middle, and a radius in meters.
pub type Disc = (Point, f64);

/// Whether someone who joins the roads at `spot`, or nowhere, lives away from them.
pub fn is_away(spot: Option<Spot>) -> bool {
    spot.is_none_or(|spot| spot.leg > AWAY)
}

/// How far people near `point` may walk over open ground.
fn reach(roads: &Shared, point: Point) -> f64 {
    let most = roads.farthest_home() + BEYOND_THE_NEAREST;
    let mut near = roads.snapper.distances(&roads.edges, point, most, ENOUGH_ROADS);
    near.sort_by(f64::total_cmp);
    let enough = near.get(ENOUGH_ROADS - 1).map(|&it| it.max(near[0] + BEYOND_THE_NEAREST));
    SQUARE + enough.map_or(most, |meters| meters.min(most))
}

/// The land that people at `points` may cross.
pub fn discs(roads: &Shared, points: impl Iterator<Item = Point>) -> Vec<Disc> {
    let mut squares: Vec<_> = points.map(|point| (point.square(SQUARE), point)).collect();
    squares.sort_unstable();
    squares.dedup_by_key(|square| square.0);
    squares.into_par_iter().map(|(_, point)| (point, reach(roads, point))).collect()
}

/// For each row, stretches of columns. The last column of each is left out.
#[derive(Default)]
pub struct Spans(pub FxHashMap<i32, Vec<[i32; 2]>>);

impl Spans {
    pub fn of_discs(discs: &[Disc], lattice: Lattice) -> Self {
        let mut spans = Self::default();
        for &(middle, radius) in discs {
            let plane = Plane::at(middle);
            let [south, north] =
                [-radius, radius].map(|it| lattice.cell(plane.point([0.0, it]))[1]);
            for row in south..=north {
                let up = plane.offset(lattice.middle([0, row]))[1];
                let half = (radius * radius - up * up).max(0.0).sqrt();
                let [west, east] = [-half, half].map(|it| lattice.cell(plane.point([it, 0.0]))[0]);
                spans.0.entry(row).or_default().push([west, east + 1]);
            }
        }
        spans.merged()
    }

    pub fn of_box(bounds: Rect, lattice: Lattice) -> Self {
        let [[west, south], [east, north]] = [bounds.min, bounds.max].map(|it| lattice.cell(it));
        Self((south..=north).map(|row| (row, vec![[west, east + 1]])).collect())
    }

    fn merged(mut self) -> Self {
        for row in self.0.values_mut() {
            row.sort_unstable();
            row.dedup_by(|next, last| {
                let joins = next[0] <= last[1];
                last[1] = if joins { last[1].max(next[1]) } else { last[1] };
                joins
            });
        }
        self
    }

    /// Without the cells whose middles are in `waters`.
    pub fn without(mut self, waters: &[&Polygon], frame: Frame, lattice: Lattice) -> Self {
        let mut wet = Self::default();
        for water in waters {
            let mut crossings = Vec::new();
            for ring in [water.exterior()].into_iter().chain(water.interiors()) {
                let corners: Vec<_> =
                    frame.line(ring).into_iter().map(|it| lattice.place(it)).collect();
                for side in corners.windows(2) {
                    let [[ax, ay], [bx, by]] = [side[0], side[1]];
                    let rows = (ay.min(by).ceil() as i32..ay.max(by).ceil() as i32)
                        .filter(|row| self.0.contains_key(row));
                    let column = |row: i32| ax + (bx - ax) * (f64::from(row) - ay) / (by - ay);
                    crossings.extend(rows.map(|row| (row, column(row).ceil() as i32)));
                }
            }
            crossings.sort_unstable();
            for pair in crossings.chunks_exact(2) {
                wet.0.entry(pair[0].0).or_default().push([pair[0].1, pair[1].1]);
            }
        }
        for (row, wet) in wet.merged().0 {
            let spans = self.0.entry(row).or_default();
            for [start, end] in std::mem::take(spans) {
                let mut from = start;
                for &[west, east] in wet.iter().filter(|it| it[0] < end && start < it[1]) {
                    spans.extend((from < west).then_some([from, west]));
                    from = east;
                }
                spans.extend((from < end).then_some([from, end]));
            }
        }
        self
    }

    pub fn cell_count(&self) -> usize {
        self.0.values().flatten().map(|span| (span[1] - span[0]) as usize).sum()
    }
}
