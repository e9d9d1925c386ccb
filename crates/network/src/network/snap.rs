//! Finds where a point joins the roads.

use std::fmt;

use catchment_units::Meters;
use rayon::prelude::*;

use super::edges::{Edge, Edges};
use super::obstacles::{Firmness, Obstacles};

use crate::geometry::{BoxIndex, Plane, Point, Rect};
use crate::rules::{Access, FootRole, WayKind};

/// A position that has no usable road within the maximum distance, on its own side of the water.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TooFar {
    /// The distance to the nearest usable road, whatever lies between.
    pub distance: Meters,
    /// Whether that road is near enough, but beyond water, a railway, a motorway, a cliff or a
    /// shape to avoid.
    pub is_cut_off: bool,
}

impl fmt::Display for TooFar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.distance.0 {
            meters @ ..10_000.0 => write!(f, "the nearest usable road is {meters:.0} m away")?,
            meters => write!(f, "the nearest usable road is {:.0} km away", meters / 1000.0)?,
        }
        f.write_str(if self.is_cut_off { ", across water or another obstacle" } else { "" })
    }
}

impl std::error::Error for TooFar {}

/// Where a position joins the roads of one [`Network`](crate::Network), whatever the centers are.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub(super) edge: u32,
    /// In meters from the edge's start.
    pub(super) along: f32,
    /// In meters from the position.
    pub(super) leg: f64,
    /// The meters that the leg climbs from the position to the road.
    pub(super) rise: f32,
}

impl Spot {
    pub(super) fn on(edge: u32, along: f32) -> Self {
        Self { edge, along, leg: 0.0, rise: 0.0 }
    }

    /// How far the position is from the road.
    pub fn leg(&self) -> Meters {
        Meters(self.leg)
    }
}

/// A spot, and the point at which it lies.
#[derive(Clone, Copy)]
pub struct Hit {
    pub spot: Spot,
    pub point: Point,
}

/// Finds the nearest of some edges.
pub struct Snapper {
    /// An edge and the first point of a few of its segments.
    runs: Vec<(u32, u32)>,
    /// The boxes are those of a few runs in a row, which start at these places.
    starts: Vec<u32>,
    index: BoxIndex,
    /// Around the streets that take any path beside them for a sidewalk.
    between_paths: BoxIndex,
}

const RUN: usize = 10;
/// Runs that are close together share a box, which keeps the index small and quick to build.
const RUNS_PER_BOX: usize = 8;
/// In meters: how far such a box may reach beyond that of its first run.
const BOX_MARGIN: f64 = 150.0;
/// How many meters further people walk to a road on their own side of a wall, or of a fence. If
/// there is none so near, they have a gate that is not mapped.
const DETOURS: [(Firmness, f64); 2] = [(Firmness::Wall, 300.0), (Firmness::Fence, 60.0)];
/// The most meters between a sidewalk and the middle of its street.
const SIDEWALK_REACH: f64 = 20.0;

fn run_points(edges: &Edges, (edge, start): (u32, u32)) -> &[Point] {
    let points = edges.line(&edges.list[edge as usize]).points;
    &points[start as usize..points.len().min(start as usize + RUN + 1)]
}

/// Where each group of `boxes` starts and the last one ends, and the box of each group.
fn grouped(boxes: &[Rect]) -> (Vec<u32>, Vec<Rect>) {
    let (mut starts, mut groups, mut rest) = (vec![0], Vec::new(), boxes);
    while let [first, others @ ..] = rest {
        let room = first.grown(BOX_MARGIN);
        let fits = |it: &&Rect| room.contains(it.min) && room.contains(it.max);
        let group = &rest[..=others.iter().take(RUNS_PER_BOX - 1).take_while(fits).count()];
        rest = &rest[group.len()..];
        groups.push(Rect::around(group.iter().flat_map(|it| [&it.min, &it.max])));
        starts.push((boxes.len() - rest.len()) as u32);
    }
    (starts, groups)
}

/// A point on one segment of a run.
#[derive(Clone, Copy)]
struct Foot {
    run: (u32, u32),
    segment: usize,
    /// How far along the segment it is, from 0 to 1.
    part: f64,
    /// Its squared distance from the position.
    squared: f64,
}

impl Foot {
    /// The nearest point of `run` that `accept` allows, if its squared distance is below `reach`.
    #[inline]
    fn nearest(
        edges: &Edges,
        run: (u32, u32),
        plane: &Plane,
        reach: f64,
        accept: impl Fn(Point) -> bool,
    ) -> Option<Self> {
        let mut best = Self { run, segment: 0, part: 0.0, squared: reach };
        for (segment, pair) in run_points(edges, run).windows(2).enumerate() {
            let (squared, part) = plane.to_segment(pair[0], pair[1]);
            if squared < best.squared && accept(pair[0].toward(pair[1], part)) {
                best = Self { run, segment, part, squared };
            }
        }
        (best.squared < reach).then_some(best)
    }

    /// Whether it is better than the `best` so far, which is no nearer.
    #[inline]
    fn beats(self, best: Option<Self>, edges: &Edges) -> bool {
        let rank = |foot: Self| {
            let Spot { edge, along, .. } = foot.hit(edges).spot;
            (edges.list[edge as usize].way, edge, along)
        };
        best.is_none_or(|other| self.squared < other.squared || rank(self) < rank(other))
    }

    #[inline]
    fn hit(self, edges: &Edges) -> Hit {
        let (line, first) =
            (edges.line(&edges.list[self.run.0 as usize]), self.run.1 as usize + self.segment);
        let (along, points) = (&line.along[first..], &line.points[first..]);
        let along = f64::from(along[0]) * (1.0 - self.part) + f64::from(along[1]) * self.part;
        let spot = Spot { leg: self.squared.sqrt(), ..Spot::on(self.run.0, along as f32) };
        Hit { spot, point: points[0].toward(points[1], self.part) }
    }
}

/// The roads that reach into a box.
pub struct Vicinity {
    pub bounds: Rect,
    /// Those in the middle come first, so that most of the others are ruled out by their boxes.
    runs: Vec<(Rect, (u32, u32))>,
}

impl Vicinity {
    /// In meters: how far it reaches beyond its homes.
    const MARGIN: f64 = 50.0;

    /// As a [`Snapper::search`] of the open roads for one of its homes, if it holds the answer.
    pub fn search(&self, edges: &Edges, point: Point, reach: f64) -> Option<Hit> {
        let plane = Plane::at(point);
        let mut reach = reach.min(0.98 * Self::MARGIN).powi(2);
        let mut best = None;
        for &(bounds, run) in &self.runs {
            if plane.to_box(bounds) <= reach
                && let Some(foot) = Foot::nearest(edges, run, &plane, reach, |_| true)
                && foot.beats(best, edges)
            {
                best = Some(foot);
                reach = foot.squared.next_up();
            }
        }
        best.map(|foot| foot.hit(edges))
    }
}

impl Snapper {
    /// Indexes those of the `wanted` edges that can be joined from the side.
    pub fn new(edges: &Edges, wanted: impl Fn(&Edge) -> bool) -> Self {
        let mut runs = Vec::new();
        let all = edges.list.iter().zip(0..);
        for (edge, index) in all.filter(|(edge, _)| edge.can_be_joined() && wanted(edge)) {
            runs.extend((0..edge.segment_count()).step_by(RUN).map(|start| (index, start)));
        }
        let boxes =
            runs.par_iter().with_min_len(4096).map(|&run| Rect::around(run_points(edges, run)));
        let (starts, boxes) = grouped(&boxes.collect::<Vec<_>>());
        let index = BoxIndex::new(boxes);
        let streets = edges.list.iter().filter(|edge| edge.role == FootRole::QuietBetweenPaths);
        let around = |edge| Rect::around(edges.line(edge).points).grown(2.0 * SIDEWALK_REACH);
        Self { runs, starts, index, between_paths: BoxIndex::new(streets.map(around)) }
    }

    fn runs_in_box(&self, place: usize) -> impl Iterator<Item = (u32, u32)> {
        self.runs[self.starts[place] as usize..self.starts[place + 1] as usize].iter().copied()
    }

    /// The runs of open edges whose own boxes overlap `bounds`, with those boxes.
    fn open_runs_in(
        &self,
        edges: &Edges,
        bounds: Rect,
    ) -> impl Iterator<Item = (Rect, (u32, u32))> {
        let runs = self.index.overlapping(bounds).flat_map(|place| self.runs_in_box(place));
        runs.filter(|run| edges.list[run.0 as usize].is_open())
            .map(|run| (Rect::around(run_points(edges, run)), run))
            .filter(move |run| run.0.meets(bounds))
    }

    /// The nearest point within `reach` meters that `accept` allows. Ties are settled by the edges
    /// themselves, so that the rest of the map has no say.
    pub fn search(
        &self,
        edges: &Edges,
        point: Point,
        reach: f64,
        usable: impl Fn(&Edge) -> bool,
        accept: impl Fn(Point) -> bool,
    ) -> Option<Hit> {
        let (plane, mut best) = (Plane::at(point), None);
        self.index.search(&plane, reach * reach, |place, reach| {
            for run in self.runs_in_box(place).filter(|run| usable(&edges.list[run.0 as usize])) {
                if let Some(foot) = Foot::nearest(edges, run, &plane, *reach, &accept)
                    && foot.beats(best, edges)
                {
                    best = Some(foot);
                    *reach = foot.squared.next_up();
                }
            }
        });
        best.map(|foot| foot.hit(edges))
    }

    /// The meters to the `count` nearest open stretches of road within `reach`, in no order.
    pub fn distances(&self, edges: &Edges, point: Point, reach: f64, count: usize) -> Vec<f64> {
        let plane = Plane::at(point);
        // The bits of positive numbers sort as the numbers do.
        let mut nearest = std::collections::BinaryHeap::new();
        self.index.search(&plane, reach * reach, |place, reach| {
            for run in self.runs_in_box(place).filter(|run| edges.list[run.0 as usize].is_open()) {
                let foot = Foot::nearest(edges, run, &plane, *reach, |_| true);
                nearest.extend(foot.map(|it| it.squared.to_bits()));
                if nearest.len() > count {
                    *reach = nearest.pop().map_or(*reach, f64::from_bits);
                }
            }
        });
        nearest.into_iter().map(|squared| f64::from_bits(squared).sqrt()).collect()
    }

    /// The open roads around some homes that are near each other, which then share one query.
    pub fn vicinity(&self, edges: &Edges, homes: Rect) -> Vicinity {
        let bounds = homes.grown(Vicinity::MARGIN);
        let mut runs: Vec<_> = self.open_runs_in(edges, bounds).collect();
        let middle = Plane::at(homes.min.toward(homes.max, 0.5));
        runs.sort_by_cached_key(|run| middle.to_box(run.0).to_bits());
        Vicinity { bounds, runs }
    }

    /// For each few segments of the open edges in `bounds`, the point nearest to `point` that
    /// `accept` allows.
    pub fn all_within(
        &self,
        edges: &Edges,
        bounds: Rect,
        point: Point,
        accept: impl Fn(Point) -> bool,
    ) -> Vec<Hit> {
        self.open_runs_in(edges, bounds)
            .filter_map(|(_, run)| {
                Foot::nearest(edges, run, &Plane::at(point), f64::INFINITY, &accept)
            })
            .map(|foot| foot.hit(edges))
            .collect()
    }

    /// The nearest spot within `reach` meters with nothing on the way that is as firm as `minds`.
    pub fn nearest_in_view(
        &self,
        (edges, obstacles): (&Edges, &Obstacles),
        point: Point,
        reach: f64,
        minds: Firmness,
        usable: impl Fn(&Edge) -> bool,
    ) -> Option<Hit> {
        // Obstacles are rare, so they are only looked for once the nearest spot is known.
        let nearest = self.search(edges, point, reach, &usable, |_| true)?;
        self.or_in_view(nearest, (edges, obstacles), point, reach, minds, usable)
    }

    /// [`Self::nearest_in_view`], given the `nearest` spot that minds less.
    pub fn or_in_view(
        &self,
        nearest: Hit,
        (edges, obstacles): (&Edges, &Obstacles),
        point: Point,
        reach: f64,
        minds: Firmness,
        usable: impl Fn(&Edge) -> bool,
    ) -> Option<Hit> {
        let view = obstacles.view_from(point, minds);
        if view.is_clear(nearest.point) {
            return Some(nearest);
        }
        self.search(edges, point, reach, usable, |target| view.is_clear(target))
    }

    /// Where someone at `point` joins the open roads within `reach` meters.
    pub fn nearest(
        &self,
        edges: &Edges,
        obstacles: &Obstacles,
        point: Point,
        reach: f64,
    ) -> Option<Hit> {
        let nearest = self.search(edges, point, reach, Edge::is_open, |_| true)?;
        self.or_unhindered(nearest, (edges, obstacles), point, reach)
    }

    /// [`Self::nearest`], given the `nearest` spot whatever lies between.
    pub fn or_unhindered(
        &self,
        nearest: Hit,
        (edges, obstacles): (&Edges, &Obstacles),
        point: Point,
        reach: f64,
    ) -> Option<Hit> {
        if obstacles.view_from(point, Firmness::Fence).is_clear(nearest.point) {
            return Some(nearest);
        }
        let within = |reach, minds| {
            self.or_in_view(nearest, (edges, obstacles), point, reach, minds, Edge::is_open)
        };
        let mut best = within(reach, Firmness::Land)?;
        for (minds, detour) in DETOURS {
            match within(reach.min(best.spot.leg + detour), minds) {
                Some(better) => best = better,
                None => break,
            }
        }
        Some(best)
    }

    /// The street to step onto from `point` on `path`, if that is the sidewalk of a quiet one.
    pub fn street_beside(
        &self,
        edges: &Edges,
        obstacles: &Obstacles,
        path: &Edge,
        point: Point,
    ) -> Option<Hit> {
        if path.kind != WayKind::Path || path.access != [Access::Open; 2] || !path.can_be_joined() {
            return None;
        }
        if path.role != FootRole::Sidewalk
            && !self.between_paths.any_overlapping(Rect::around([&point]), |_| true)
        {
            return None;
        }
        let is_street = |edge: &Edge| edge.kind >= WayKind::Residential && edge.is_open();
        let hit = self.search(edges, point, SIDEWALK_REACH, is_street, |_| true)?;
        let street = &edges.list[hit.spot.edge as usize];
        let belong_together = street.role == FootRole::QuietBetweenPaths
            || street.role == FootRole::Quiet && path.role == FootRole::Sidewalk;
        let can_step = street.access == [Access::Open; 2]
            && obstacles.view_from(point, Firmness::Fence).is_clear(hit.point);
        (belong_together && can_step).then_some(hit)
    }
}
