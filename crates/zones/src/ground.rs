//! A triangulation of shapes and sites, in which each triangle is wholly in or out of each shape.

use std::collections::VecDeque;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use catchment_units::z_order;

use crate::delaunay::Triangulation;
use crate::grid::{ANTIMERIDIAN, Grid, METERS_PER_STEP, Point, Shape, bounds, sides, turn};
use crate::index::NONE;
use crate::noding::{Side, untangle};

/// A gap between shapes that is narrower than this is a flaw of the drawing, and is closed.
const SLIVER_METERS: f64 = 1.0;

/// Marks the sides of open lines, which bound no shape.
const LINE: u32 = NONE - 1;

/// What a triangulation has to respect.
#[derive(Default)]
pub struct Outlines {
    pub areas: Vec<Shape>,
    pub waters: Vec<Shape>,
    /// Dry ground within the waters.
    pub islets: Vec<Shape>,
    pub lines: Vec<Vec<Point>>,
}

pub struct Ground {
    pub net: Triangulation,
    /// The first area that covers each triangle.
    pub cover: Vec<u32>,
    /// Whether each triangle is in water.
    pub wet: Vec<bool>,
    /// The half-edges that run along a line, in its direction.
    pub line_edges: Vec<usize>,
    /// The vertex of each site. Sites in one grid cell share a vertex.
    pub vertices: Vec<u32>,
}

/// The shapes that each forced edge bounds, by its vertices, the smaller first.
struct Fences {
    shapes: FxHashMap<(u32, u32), Vec<u32>>,
    posts: Vec<bool>,
}

impl Fences {
    fn between(&self, a: usize, b: usize) -> Option<&[u32]> {
        let key = (self.posts[a] && self.posts[b]).then_some((a.min(b) as u32, a.max(b) as u32))?;
        self.shapes.get(&key).map(Vec::as_slice)
    }
}

impl Ground {
    pub fn new(grid: Grid, outlines: &Outlines, mut points: Vec<Point>) -> Self {
        let sides = untangle(&sides_of(outlines));
        let sites = points.len();
        points.extend(sides.iter().flat_map(|side| side.ends));
        let (points, mut vertices) = merge(points);
        let mut net = Triangulation::new(grid, points);

        let mut fences =
            Fences { shapes: FxHashMap::default(), posts: vec![false; net.points.len()] };
        let mut steps = Vec::new();
        for (side, ends) in sides.iter().zip(vertices[sites..].chunks(2)) {
            let (mut from, to) = (ends[0] as usize, ends[1] as usize);
            while from != to {
                let reached = net.force_edge(from, to);
                if side.shape == LINE {
                    steps.push((from, reached));
                } else {
                    let key = (from.min(reached) as u32, from.max(reached) as u32);
                    let bounded = fences.shapes.entry(key).or_default();
                    bounded.extend((side.shape != NONE).then_some(side.shape));
                    fences.posts[from] = true;
                    fences.posts[reached] = true;
                }
                from = reached;
            }
        }
        vertices.truncate(sites);
        let line_edges = steps.into_iter().map(|step| net.edge_between(step)).collect();
        let (cover, wet) = cover(&net, &fences, outlines);
        Self { net, cover, wet, line_edges, vertices }
    }
}

/// The sides of all shapes and lines, and the 180th meridian where they straddle it.
fn sides_of(Outlines { areas, waters, islets, lines }: &Outlines) -> Vec<Side> {
    let mut all = Vec::new();
    for (shape, rings) in (0..).zip(areas.iter().chain(waters).chain(islets)) {
        let real = rings.iter().flat_map(|ring| sides(ring)).filter(|(a, b)| a != b);
        all.extend(real.map(|(a, b)| Side { ends: [a, b], shape }));
    }
    let steps = lines.iter().flat_map(|line| line.windows(2)).filter(|step| step[0] != step[1]);
    all.extend(steps.map(|step| Side { ends: [step[0], step[1]], shape: LINE }));
    if let Some([low, high]) = bounds(all.iter().flat_map(|side| side.ends))
        && low[0] < ANTIMERIDIAN
        && high[0] > ANTIMERIDIAN
    {
        all.push(Side {
            ends: [[ANTIMERIDIAN, low[1] - 1], [ANTIMERIDIAN, high[1] + 1]],
            shape: NONE,
        });
    }
    all
}

/// The distinct points in an order that keeps neighbours close, and where each given one went.
fn merge(points: Vec<Point>) -> (Vec<Point>, Vec<u32>) {
    let mut order: Vec<(u64, u32)> = points.iter().map(|&point| z_order(point)).zip(0..).collect();
    order.par_sort_unstable_by_key(|entry| entry.0);
    let (mut distinct, mut places) = (Vec::with_capacity(points.len() + 4), vec![0; points.len()]);
    for same in order.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|entry| places[entry.1 as usize] = distinct.len() as u32);
        distinct.push(points[same[0].1 as usize]);
    }
    (distinct, places)
}

/// Floods inward from the frame, region by region. Crossing a shape's side enters or leaves it.
fn cover(net: &Triangulation, fences: &Fences, outlines: &Outlines) -> (Vec<u32>, Vec<bool>) {
    let first_water = outlines.areas.len() as u32;
    let first_islet = first_water + outlines.waters.len() as u32;
    let mut regions = vec![NONE; net.edge_count() / 3];
    let mut covers = Vec::new();
    let mut waiting = VecDeque::from([(0, Vec::<u32>::new(), NONE)]);
    let mut open = Vec::new();
    while let Some((seed, inside, entered_from)) = waiting.pop_front() {
        if regions[seed] != NONE {
            continue;
        }
        let (region, shape) =
            (covers.len() as u32, inside.iter().min().copied().filter(|&it| it < first_water));
        let is_wet =
            inside.iter().max().is_some_and(|last| (first_water..first_islet).contains(last));
        let mut is_among_areas = true;
        let (mut double_area, mut perimeter) = (0.0, 0.0);
        regions[seed] = region;
        open.push(seed as u32);
        while let Some(triangle) = open.pop().map(|triangle| triangle as usize) {
            if shape.is_none() {
                let [a, b, c] = net.corners(triangle).map(|vertex| net.points[vertex]);
                double_area += turn(a, b, c) as f64 * net.grid.aspect;
            }
            for edge in 3 * triangle..3 * triangle + 3 {
                let beyond = net.twin(edge) / 3;
                if let Some(bounded) = fences.between(net.origin(edge), net.target(edge)) {
                    perimeter += net.length(edge);
                    is_among_areas &= bounded.first().is_none_or(|&it| it < first_water);
                    if regions[beyond] == NONE {
                        waiting.push_back((
                            beyond,
                            toggled(&inside, bounded),
                            shape.unwrap_or(NONE),
                        ));
                    }
                } else if regions[beyond] == NONE {
                    regions[beyond] = region;
                    open.push(beyond as u32);
                }
            }
        }
        let sliver = is_among_areas && double_area * METERS_PER_STEP < SLIVER_METERS * perimeter;
        covers.push((shape.unwrap_or(if sliver { entered_from } else { NONE }), is_wet));
    }
    regions.into_iter().map(|region| covers[region as usize]).unzip()
}

fn toggled(inside: &[u32], crossed: &[u32]) -> Vec<u32> {
    let mut inside = inside.to_vec();
    for &shape in crossed {
        match inside.iter().position(|&other| other == shape) {
            Some(place) => _ = inside.swap_remove(place),
            None => inside.push(shape),
        }
    }
    inside
}
