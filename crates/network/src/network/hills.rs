//! How slopes slow walkers and cyclists.
//!
//! Each edge is measured in equal pieces. A piece's *effort* is the time that it takes, as a
//! multiple of the time on the flat.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::sync::Arc;

use catchment_units::LonLat;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::EdgeRef;
use rayon::prelude::*;

use super::edges::{Edge, Edges};
use crate::geometry::{Frame, Plane, Point};
use crate::rules::{FootRole, WayKind, WayLevel};
use crate::{Mode, Profile};

/// The height of the ground.
#[derive(Clone)]
pub struct Relief(Arc<dyn Fn(LonLat) -> Option<f64> + Send + Sync>);

impl Relief {
    /// `meters_at` gives the height at a position, or `None` where that is unknown.
    pub fn new(meters_at: impl Fn(LonLat) -> Option<f64> + Send + Sync + 'static) -> Self {
        Self(Arc::new(meters_at))
    }
}

impl fmt::Debug for Relief {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Relief").finish_non_exhaustive()
    }
}

/// In meters: the longest piece, how far apart the heights behind one median are, and how far a
/// height is carried along the roads into a void.
const PIECE: f32 = 50.0;
const SPREAD: f64 = 60.0;
const INTO_A_VOID: f32 = 300.0;
/// Anything steeper is a fault in the heights, or a hillside beside the way.
const STEEPEST_STREET: f64 = 0.35;
const STEEPEST_PATH: f64 = 0.6;

/// Tobler's hiking function, as time against that on the flat.
pub fn walking_effort(slope: f64) -> f64 {
    (3.5 * ((slope.clamp(-STEEPEST_PATH, STEEPEST_PATH) + 0.05).abs() - 0.05)).exp()
}

/// Parkin and Rotheram (2010): from 21.6 km/h, each percent takes 1.44 uphill and adds 0.86
/// downhill. As speed against that on the flat.
fn cycling_speed(slope: f64) -> f64 {
    1.0 - slope * if slope > 0.0 { 144.0 } else { 86.0 } / 21.6
}

fn effort(profile: &Profile, edge: &Edge, direction: usize, slope: f64) -> f64 {
    let (settings, flat) = (&profile.settings, f64::from(edge.speed[direction]));
    let on_foot = f64::from(settings.off_road_speed.min(settings.top_speed));
    let pushing = if settings.push_speed > 0.0 { settings.push_speed.into() } else { on_foot };
    match profile.mode() {
        _ if slope == 0.0 || flat == 0.0 => 1.0,
        _ if edge.role == FootRole::Steps => (walking_effort(slope) * flat / on_foot).max(1.0),
        Mode::Bike if flat > pushing => {
            let riding = (flat * cycling_speed(slope)).min(settings.top_speed.into());
            flat / riding.max(pushing / walking_effort(slope))
        }
        _ => walking_effort(slope),
    }
}

pub struct Hills {
    relief: Relief,
    frame: Frame,
    /// For each edge that is not flat: the sum of the efforts from its start to the end of each
    /// piece, for both directions.
    sums: Vec<Box<[[f32; 2]]>>,
    /// For each edge, whether it is on the ground and has no height in its middle.
    pub is_unknown: Vec<bool>,
}

impl Hills {
    pub fn new(
        relief: &Relief,
        frame: Frame,
        edges: &Edges,
        vertex_count: usize,
        profile: &Profile,
    ) -> Self {
        let mut hills =
            Self { relief: relief.clone(), frame, sums: Vec::new(), is_unknown: Vec::new() };
        // A car keeps its speed, and only the walks to it feel the slope.
        let is_driven = profile.mode() == Mode::Drive;
        let at_vertices =
            if is_driven { Vec::new() } else { hills.vertex_heights(edges, vertex_count) };
        let of_edge = |edge: &Edge| {
            let ends = || edge.ends.map(|end| at_vertices[end as usize]);
            let slopes = if is_driven { Vec::new() } else { hills.slopes(edges, edge, ends()) };
            let slopes = if slopes.iter().all(|&slope| slope == 0.0) { &[][..] } else { &slopes };
            let mut sum = [0.0; 2];
            let add = |&slope: &f64| {
                sum[0] += effort(profile, edge, 0, slope);
                sum[1] += effort(profile, edge, 1, -slope);
                sum.map(|sum| sum as f32)
            };
            let middle = edges.line(edge).locate(edge.length / 2.0).1;
            let is_unknown = edge.can_be_joined() && hills.raw_height(middle).is_none();
            (slopes.iter().map(add).collect::<Box<[_]>>(), is_unknown)
        };
        let (sums, is_unknown) = edges.list.par_iter().map(of_edge).unzip();
        hills.sums = sums;
        hills.is_unknown = is_unknown;
        hills
    }

    /// The mean effort along an edge.
    pub fn effort(&self, edge: usize, direction: usize) -> f64 {
        let sums = &self.sums[edge];
        sums.last().map_or(1.0, |total| f64::from(total[direction]) / sums.len() as f64)
    }

    /// The share of an edge's time that is spent on the first `share` of its length.
    pub fn share(&self, edge: u32, direction: usize, share: f64) -> f64 {
        let sums = &self.sums[edge as usize];
        let Some(total) = sums.last().filter(|_| share < 1.0) else { return share };
        let place = share * sums.len() as f64;
        let piece = (place as usize).min(sums.len() - 1);
        let before = piece.checked_sub(1).map_or(0.0, |before| f64::from(sums[before][direction]));
        let within = (f64::from(sums[piece][direction]) - before) * (place - piece as f64);
        ((before + within) / f64::from(total[direction])).min(1.0)
    }

    pub fn rise(&self, from: Point, to: Point) -> Option<f32> {
        Some(level(self.height(to)? - self.height(from)?) as f32)
    }

    fn raw_height(&self, point: Point) -> Option<f64> {
        (self.relief.0)(self.frame.position(point)).filter(|meters| meters.is_finite())
    }

    /// The median of the heights at a point and to its four sides. That removes spikes and damps
    /// noise, and leaves an even slope as it is.
    pub fn height(&self, point: Point) -> Option<f64> {
        let (mut heights, mut count) = ([self.raw_height(point)?; 5], 1);
        let plane = Plane::at(point);
        for [east, north] in [[SPREAD, 0.0], [0.0, SPREAD]] {
            let pair =
                [[east, north], [-east, -north]].map(|step| self.raw_height(plane.point(step)));
            if let [Some(one), Some(other)] = pair {
                heights[count..count + 2].copy_from_slice(&[one, other]);
                count += 2;
            }
        }
        heights[..count].sort_by(f64::total_cmp);
        Some(heights[count / 2])
    }

    /// A vertex on a bridge, in a tunnel or in a void gets its height from the two nearest that
    /// have one, by their distance along the roads. So a tunnel runs evenly from mouth to mouth.
    fn vertex_heights(&self, edges: &Edges, vertex_count: usize) -> Vec<Option<f64>> {
        let mut on_ground = vec![None; vertex_count];
        for edge in edges.list.iter().filter(|edge| follows_the_ground(edge)) {
            (0..2).for_each(|end| {
                on_ground[edge.ends[end] as usize] = Some(edges.end_point(edge, end))
            });
        }
        let mut heights: Vec<_> =
            on_ground.par_iter().map(|point| self.height((*point)?)).collect();

        let mut gaps = UnGraph::<(), &Edge>::default();
        (0..vertex_count).for_each(|_| _ = gaps.add_node(()));
        // The sources are the vertices, and after them the points at which a road leaves a void.
        let (mut of_sources, mut queue) = (heights.clone(), BinaryHeap::new());
        for edge in edges.list.iter().filter(|edge| edge.setting != WayLevel::Ferry) {
            let is_known = edge.ends.map(|end| heights[end as usize].is_some());
            let mut is_gap = is_known != [true; 2];
            for end in (0..2).filter(|&end| !is_known[end] && follows_the_ground(edge)) {
                if let Some((meters, height)) = self.first_height(edges, edge, end) {
                    queue.push(Reverse((
                        (meters * 1000.0) as u64,
                        edge.ends[end],
                        of_sources.len() as u32,
                    )));
                    of_sources.push(Some(height));
                    is_gap = false;
                }
            }
            if is_gap {
                gaps.add_edge(edge.ends[0].into(), edge.ends[1].into(), edge);
                let known = (0..2).filter(|&end| is_known[end]).map(|end| edge.ends[end]);
                queue.extend(known.map(|vertex| Reverse((0, vertex, vertex))));
            }
        }
        // Each vertex's sources, with their distance in millimeters.
        let mut sources = vec![Vec::<(u32, u64)>::new(); vertex_count];
        while let Some(Reverse((distance, vertex, source))) = queue.pop() {
            let found = &mut sources[vertex as usize];
            if found.len() == 2 || found.iter().any(|it| it.0 == source) {
                continue;
            }
            found.push((source, distance));
            for arc in gaps.edges(NodeIndex::from(vertex)) {
                let (edge, next) = (arc.weight(), arc.target().index());
                let distance = distance + (edge.length * 1000.0) as u64;
                let is_in_reach =
                    !follows_the_ground(edge) || distance as f32 <= INTO_A_VOID * 1000.0;
                if heights[next].is_none() && is_in_reach {
                    queue.push(Reverse((distance, next as u32, source)));
                }
            }
        }
        for (vertex, sources) in sources.iter().enumerate() {
            let height = |source: u32| of_sources[source as usize].unwrap_or_default();
            heights[vertex] = match sources[..] {
                [(near, a), (far, b)] => Some(
                    height(near) + (height(far) - height(near)) * a as f64 / (a + b).max(1) as f64,
                ),
                [(only, _)] => Some(height(only)),
                _ => heights[vertex],
            };
        }
        heights
    }

    /// The first height near one end of an edge, and the meters to it.
    fn first_height(&self, edges: &Edges, edge: &Edge, end: usize) -> Option<(f32, f64)> {
        let steps = (1..).map(|step| step as f32 * PIECE);
        steps.take_while(|&meters| meters < edge.length.min(INTO_A_VOID)).find_map(|meters| {
            let along = if end == 0 { meters } else { edge.length - meters };
            Some((meters, self.height(edges.line(edge).locate(along).1)?))
        })
    }

    /// The slope of each piece. It is even across a void, and flat where nothing is known beyond.
    fn slopes(&self, edges: &Edges, edge: &Edge, ends: [Option<f64>; 2]) -> Vec<f64> {
        if edge.setting == WayLevel::Ferry || !edge.is_open() || edge.length == 0.0 {
            return Vec::new();
        }
        let count =
            if follows_the_ground(edge) { (edge.length / PIECE).ceil() as usize } else { 1 };
        let (line, piece) = (edges.line(edge), edge.length / count as f32);
        let height = |station| match station {
            0 => ends[0],
            _ if station == count => ends[1],
            _ => self.height(line.locate(piece * station as f32).1),
        };
        let known: Vec<_> =
            (0..=count).filter_map(|station| Some((station, height(station)?))).collect();
        let steepest = if edge.kind == WayKind::Path { STEEPEST_PATH } else { STEEPEST_STREET };
        let mut slopes = vec![0.0; count];
        for pair in known.windows(2) {
            let ((start, low), (end, high)) = (pair[0], pair[1]);
            let slope = level(high - low) / (f64::from(piece) * (end - start) as f64);
            slopes[start..end].fill(slope.clamp(-steepest, steepest));
        }
        slopes
    }
}

fn follows_the_ground(edge: &Edge) -> bool {
    edge.setting == WayLevel::Ground
}

/// Interpolating between equal heights may leave a trace of a rise.
fn level(rise: f64) -> f64 {
    if rise.abs() < 1e-6 { 0.0 } else { rise }
}
