//! A triangulation of shapes and sites, in which each triangle is wholly in or out of each shape.

use std::collections::VecDeque;

use rayon::iter::Either;
use rayon::prelude::*;

use catchment_units::z_order;

use crate::delaunay::Triangulation;
use crate::delaunay::next;
use crate::grid::{ANTIMERIDIAN, Grid, METERS_PER_STEP, Point, Rings, bounds, sides, turn};
use crate::index::NONE;
use crate::noding::{Segment, untangle};

/// A gap between shapes that is narrower than this is a flaw of the drawing, and is closed.
const SLIVER_METERS: f64 = 1.0;

/// Open lines, which bound no shape, are numbered from here on.
const FIRST_LINE: u32 = 1 << 31;

/// What a triangulation has to respect.
#[derive(Default)]
pub struct Outlines {
    pub areas: Vec<Rings>,
    pub waters: Vec<Rings>,
    /// Dry ground within the waters.
    pub islets: Vec<Rings>,
    pub lines: Vec<Vec<Point>>,
}

pub struct Overlay {
    pub net: Triangulation,
    /// The first area that covers each triangle.
    pub cover: Vec<u32>,
    /// Whether each triangle is in water.
    pub wet: Vec<bool>,
    /// The half-edges that run along a line, in its direction, each with the number of that line.
    pub line_edges: Vec<(usize, u32)>,
    /// The vertex of each site. Sites in one grid cell share a vertex.
    pub vertices: Vec<u32>,
}

/// A half-edge, the earlier of the two, and a shape that it bounds or [`NONE`].
type Fence = (usize, u32);

impl Overlay {
    pub fn new(grid: Grid, outlines: &Outlines, mut points: Vec<Point>) -> Self {
        let sides = untangle(&sides_of(outlines));
        let sites = points.len();
        points.extend(sides.iter().flat_map(|side| side.ends));
        let (points, mut vertices) = merge(points);
        let ends = vertices.split_off(sites).as_chunks().0.to_vec();
        vertices.shrink_to_fit();
        let net = Triangulation::new(grid, points, ends.clone());

        let along = |(side, [from, to]): (Segment, [u32; 2])| {
            net.edges_along(from as usize, to as usize).map(move |edge| (edge, side.shape))
        };
        let edges = sides.into_par_iter().zip(ends).with_min_len(1024).flat_map_iter(along);
        let (line_edges, mut fences): (_, Vec<Fence>) =
            edges.partition_map(|(edge, shape)| match shape {
                line @ FIRST_LINE.. if line != NONE => Either::Left((edge, line - FIRST_LINE)),
                shape => Either::Right((edge.min(net.twin(edge)), shape)),
            });
        fences.par_sort_unstable();
        let (cover, wet) = cover(&net, &fences, outlines);
        Self { net, cover, wet, line_edges, vertices }
    }
}

/// The sides of all shapes and lines, and the 180th meridian where they straddle it.
fn sides_of(Outlines { areas, waters, islets, lines }: &Outlines) -> Vec<Segment> {
    let mut all = Vec::new();
    for (shape, rings) in (0..).zip(areas.iter().chain(waters).chain(islets)) {
        let real = rings.iter().flat_map(|ring| sides(ring)).filter(|(a, b)| a != b);
        all.extend(real.map(|(a, b)| Segment { ends: [a, b], shape }));
    }
    for (shape, line) in (FIRST_LINE..).zip(lines) {
        let steps = line.windows(2).filter(|step| step[0] != step[1]);
        all.extend(steps.map(|step| Segment { ends: [step[0], step[1]], shape }));
    }
    if let Some([low, high]) = bounds(all.iter().flat_map(|side| side.ends))
        && low[0] < ANTIMERIDIAN
        && high[0] > ANTIMERIDIAN
    {
        all.push(Segment {
            ends: [[ANTIMERIDIAN, low[1] - 1], [ANTIMERIDIAN, high[1] + 1]],
            shape: NONE,
        });
    }
    all
}

/// The distinct points in an order that keeps neighbours close, and where each given one went.
fn merge(points: Vec<Point>) -> (Vec<Point>, Vec<u32>) {
    let key = |(place, &point): (usize, &Point)| (z_order(point), place as u32);
    let mut order: Vec<(u64, u32)> = points.par_iter().enumerate().map(key).collect();
    order.par_sort_unstable_by_key(|entry| entry.0);
    let (mut distinct, mut places) = (Vec::with_capacity(points.len() + 4), vec![0; points.len()]);
    for same in order.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|entry| places[entry.1 as usize] = distinct.len() as u32);
        distinct.push(points[same[0].1 as usize]);
    }
    (distinct, places)
}

/// Ground that no fence divides.
#[derive(Clone, Default)]
struct FencedRegion<'a> {
    /// The region beyond each of its edges that is a fence, and the shapes that it bounds.
    borders: Vec<(u32, &'a [Fence])>,
    perimeter: f64,
    /// In cells of the grid. The frame's region has less than none.
    double_area: i128,
}

/// The region of each triangle, and the regions. The frame is in the first.
fn regions<'a>(net: &Triangulation, fences: &'a [Fence]) -> (Vec<u32>, Vec<FencedRegion<'a>>) {
    let fences: Vec<_> =
        fences.chunk_by(|one, next| one.0 == next.0).map(|same| (same[0].0, same)).collect();
    let mut is_fence = vec![false; net.edge_count()];
    fences.iter().for_each(|&(edge, _)| is_fence[edge.max(net.twin(edge))] = true);
    let mut names = net.joined_triangles(|edge| !is_fence[edge]);

    let mut regions = Vec::new();
    for triangle in 0..names.len() {
        let first = names[triangle] as usize;
        if first == triangle {
            regions.push(FencedRegion::default());
        }
        names[triangle] = if first == triangle { regions.len() as u32 - 1 } else { names[first] };
    }
    for (edge, shapes) in fences {
        let [one, other] = [names[edge / 3], names[net.twin(edge) / 3]];
        let swept = i128::from(turn(net.points[0], net.start(edge), net.start(next(edge))));
        let length = net.length(edge);
        for (own, beyond, swept) in [(one, other, swept), (other, one, -swept)] {
            let region = &mut regions[own as usize];
            region.perimeter += length;
            region.double_area += swept;
            let is_repeated = region.borders.last().is_some_and(|last| {
                last.0 == beyond && last.1.iter().map(|it| it.1).eq(shapes.iter().map(|it| it.1))
            });
            region.borders.extend((!is_repeated).then_some((beyond, shapes)));
        }
    }
    (names, regions)
}

/// Floods inward from the frame, region by region. Crossing a shape's side enters or leaves it.
fn cover(net: &Triangulation, fences: &[Fence], outlines: &Outlines) -> (Vec<u32>, Vec<bool>) {
    let first_water = outlines.areas.len() as u32;
    let first_islet = first_water + outlines.waters.len() as u32;
    let (names, regions) = regions(net, fences);
    let (mut covers, mut is_reached) =
        (vec![(NONE, false); regions.len()], vec![false; regions.len()]);
    let mut waiting = VecDeque::from([(0, Vec::<u32>::new(), NONE)]);
    is_reached[0] = true;
    while let Some((region, inside, entered_from)) = waiting.pop_front() {
        let FencedRegion { borders, perimeter, double_area } = &regions[region];
        let shape = inside.iter().min().copied().filter(|&it| it < first_water);
        let is_wet =
            inside.iter().max().is_some_and(|last| (first_water..first_islet).contains(last));
        for &(beyond, fences) in borders {
            if !std::mem::replace(&mut is_reached[beyond as usize], true) {
                waiting.push_back((
                    beyond as usize,
                    toggled(&inside, fences),
                    shape.unwrap_or(NONE),
                ));
            }
        }
        let mut first_shapes = borders.iter().map(|border| border.1[0].1);
        let is_among_areas = first_shapes.all(|shape| shape < first_water || shape == NONE);
        let width = *double_area as f64 * net.grid.aspect * METERS_PER_STEP / perimeter;
        let sliver = is_among_areas && width < SLIVER_METERS;
        covers[region] = (shape.unwrap_or(if sliver { entered_from } else { NONE }), is_wet);
    }
    names.into_iter().map(|region| covers[region as usize]).unzip()
}

fn toggled(inside: &[u32], crossed: &[Fence]) -> Vec<u32> {
    let mut inside = inside.to_vec();
    for shape in crossed.iter().map(|fence| fence.1).filter(|&shape| shape != NONE) {
        match inside.iter().position(|&other| other == shape) {
            Some(place) => _ = inside.swap_remove(place),
            None => inside.push(shape),
        }
    }
    inside
}
