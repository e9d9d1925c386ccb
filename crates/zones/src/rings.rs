//! Joins the borders of each zone into valid polygons.

use std::cmp::Reverse;

use catchment_model::{Zone, Zones};
use catchment_units::CenterId;
use geo::{LineString, MultiPolygon, Polygon};
use rayon::prelude::*;

use crate::delaunay::Triangulation;
use crate::grid::{ANTIMERIDIAN, FINE, FinePoint, sides};
use crate::index::{NONE, distinct_pairs};

/// A straight piece of border with the zone `left` on its left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Border {
    pub left: u32,
    pub from: FinePoint,
    pub to: FinePoint,
    pub right: u32,
}

impl Triangulation {
    /// The point that divides `edge` at `hundredths` of its length, with its true longitude as seen
    /// from the edge's own triangle.
    pub fn point_on(&self, edge: usize, hundredths: i64) -> FinePoint {
        let mut weights = [0; 3];
        weights[edge % 3] = FINE - hundredths;
        weights[(edge + 1) % 3] = hundredths;
        self.point_in(edge / 3, weights)
    }

    /// The mean of a triangle's corners under `weights`, which add up to [`FINE`].
    pub fn point_in(&self, triangle: usize, weights: [i64; 3]) -> FinePoint {
        let corners = self.corners(triangle).map(|vertex| self.points[vertex]);
        let [x, y] =
            [0, 1].map(|axis| (0..3).map(|i| weights[i] * i64::from(corners[i][axis])).sum());
        let past_seam = corners.iter().any(|corner| corner[0] > ANTIMERIDIAN);
        [if past_seam { x - 2 * FINE * i64::from(ANTIMERIDIAN) } else { x }, y]
    }

    /// Whether `edge` runs along the 180th meridian, where zones are cut.
    pub fn on_seam(&self, edge: usize) -> bool {
        self.start(edge)[0] == ANTIMERIDIAN && self.points[self.target(edge)][0] == ANTIMERIDIAN
    }
}

/// `borders` meet only at their ends, and close around each zone. `facing` zones almost meet.
pub fn assemble(borders: impl Iterator<Item = Border>, facing: Vec<(u32, u32)>) -> Zones {
    let mut by_zone: Vec<Vec<Border>> = Vec::new();
    for border in borders.filter(|border| border.left != NONE) {
        by_zone.resize_with(by_zone.len().max(border.left as usize + 1), Vec::new);
        by_zone[border.left as usize].push(border);
    }
    let center = |label: u32| CenterId::new(label as usize);
    let zone = |own: &mut Vec<Border>| {
        own.sort_unstable_by_key(|border| (border.from, border.to));
        Some(Zone::new(center(own.first()?.left), polygons(rings(own))))
    };
    let zones = by_zone.par_iter_mut().filter_map(zone).collect();
    let mut pairs: Vec<_> = by_zone.iter().flatten().map(|it| (it.left, it.right)).collect();
    pairs.dedup();
    let neighbours = distinct_pairs(pairs.into_iter());
    let [neighbours, facing] = [neighbours, facing]
        .map(|pairs| pairs.into_iter().map(|(a, b)| (center(a), center(b))).collect());
    Zones::new(zones, neighbours, facing)
}

fn cross(origin: FinePoint, a: FinePoint, b: FinePoint) -> i128 {
    let step = |to: FinePoint, axis: usize| i128::from(to[axis] - origin[axis]);
    step(a, 0) * step(b, 1) - step(a, 1) * step(b, 0)
}

/// Follows the sorted borders of one zone. At a fork it takes the sharpest left turn, which keeps
/// parts that touch apart. It closes a ring on coming back to a fork, which frees holes that touch.
fn rings(borders: &[Border]) -> Vec<Vec<FinePoint>> {
    let mut used = vec![false; borders.len()];
    let mut rings = Vec::new();
    for mut current in 0..borders.len() {
        let (mut path, mut forks) = (Vec::new(), Vec::<usize>::new());
        let mut at_fork = true;
        while !std::mem::replace(&mut used[current], true) {
            let Border { from, to, .. } = borders[current];
            forks.extend(at_fork.then_some(path.len()));
            path.push(from);
            let first = borders.partition_point(|border| border.from < to);
            let count = borders[first..].iter().take_while(|border| border.from == to).count();
            at_fork = count > 1;
            let candidates = if at_fork { &forks[..] } else { &forks[..1] };
            if let Some(fork) = candidates.iter().position(|&place| path[place] == to) {
                rings.push(path.split_off(forks[fork]));
                forks.truncate(fork);
            }
            let turns_left = |exit: usize| cross(from, to, borders[exit].to) > 0;
            let leftmost = (first..first + count).max_by(|&a, &b| {
                let bend = cross(to, borders[b].to, borders[a].to);
                turns_left(a).cmp(&turns_left(b)).then(bend.cmp(&0))
            });
            current = leftmost.unwrap_or(current);
        }
    }
    rings
}

fn polygons(rings: Vec<Vec<FinePoint>>) -> MultiPolygon {
    let area = |ring: &[FinePoint]| sides(ring).map(|(a, b)| cross(ring[0], a, b)).sum::<i128>();
    let mut rings: Vec<_> = rings.into_iter().map(|ring| (area(&ring), ring)).collect();
    rings.sort_by_key(|ring| Reverse(ring.0));
    let (shells, holes) = rings.split_at(rings.partition_point(|ring| ring.0 > 0));
    let mut polygons: Vec<Polygon> =
        shells.iter().map(|shell| Polygon::new(line(&shell.1), Vec::new())).collect();
    for (area, hole) in holes {
        // The middle of a side is on no other ring. The smallest shell around it has the hole.
        let doubled_middle = [0, 1].map(|axis| hole[0][axis] + hole[1][axis]);
        let larger = shells.partition_point(|shell| shell.0 > -area);
        let around = (1..larger).rfind(|&shell| encloses(&shells[shell].1, doubled_middle));
        polygons[around.unwrap_or(0)].interiors_push(line(hole));
    }
    MultiPolygon(polygons)
}

fn encloses(ring: &[FinePoint], doubled: FinePoint) -> bool {
    let passes_east = |&(a, b): &(FinePoint, FinePoint)| {
        let [a, b] = [a, b].map(|point| point.map(|coordinate| 2 * coordinate));
        (a[1] > doubled[1]) != (b[1] > doubled[1]) && (cross(a, b, doubled) > 0) == (b[1] > a[1])
    };
    sides(ring).filter(passes_east).count() % 2 == 1
}

fn line(ring: &[FinePoint]) -> LineString {
    let degrees = |coordinate: i64| coordinate as f64 / (FINE as f64 * 1e6);
    ring.iter().map(|point| point.map(degrees)).collect()
}
