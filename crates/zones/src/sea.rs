//! The sea, from a coastline that an extract may have cut anywhere.
//!
//! Each triangle of the ground is wet or dry as the nearest side of the coast says, going round
//! the coast's ends but never across it. So an unbroken coast decides exactly, and a gap is closed
//! about where its two sides are equally near.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use catchment_units::{LonLat, z_order};
use geo::{MultiPolygon, Rect};

use crate::backdrop::meet;
use crate::banks::with_rivers_closed;
use crate::delaunay::Triangulation;
use crate::grid::{FINE, Grid, METERS_PER_STEP, Point, bounds, shorten_sides};
use crate::index::NONE;
use crate::overlay::{Outlines, Overlay};
use crate::rings::{Border, assemble};

/// A street nearer to the coast than this may be on a pier, and says nothing about land.
const INLAND_METERS: f64 = 1500.0;
/// Of the dry points, one is kept in each square of a grid with this many across.
const SQUARES_ACROSS: i32 = 100;

/// The sea within `frame`. `coast` has the land on its left, and `dry` points are on land.
pub fn sea(coast: &[Vec<LonLat>], dry: &[LonLat], frame: Rect) -> MultiPolygon {
    let corners = [frame.min(), frame.max()].map(|at| LonLat { lon: at.x, lat: at.y });
    let grid = Grid::around(corners.into_iter());
    let window = corners.map(|corner| grid.point(corner));
    let mut outlines =
        Outlines { areas: vec![grid.shape(&frame.to_polygon())], ..Outlines::default() };
    shorten_sides(grid, &mut outlines.areas);
    for line in &with_rivers_closed(coast) {
        let points: Vec<Point> = line.iter().map(|&position| grid.point(position)).collect();
        let is_near = |a: &Point, b: &Point| bounds([*a, *b]).is_some_and(|it| meet(it, window));
        outlines
            .lines
            .extend(points.chunk_by(is_near).filter(|it| it.len() > 1).map(<[_]>::to_vec));
    }
    if outlines.lines.is_empty() {
        return MultiPolygon::empty();
    }
    let side = (window[1][1] - window[0][1]) / SQUARES_ACROSS + 1;
    let square = |point: &Point| z_order(point.map(|coordinate| coordinate.div_euclid(side)));
    let mut dry: Vec<Point> = dry.iter().map(|&position| grid.point(position)).collect();
    dry.retain(|&point| meet([point; 2], window));
    dry.sort_by_cached_key(square);
    dry.dedup_by_key(|point| square(point));

    let ground = Overlay::new(grid, &outlines, dry);
    let (net, wet) = (&ground.net, flood(&ground));
    let shore = (0..net.edge_count())
        .filter(|&edge| wet[edge / 3] && (!wet[net.twin(edge) / 3] || net.on_seam(edge)));
    let border = |edge| Border {
        left: 0,
        from: net.point_on(edge, 0),
        to: net.point_on(edge, FINE),
        right: NONE,
    };
    let sea = assemble(shore.map(border), Vec::new());
    sea.iter().next().map_or(MultiPolygon::empty(), |sea| sea.area.clone())
}

/// Whether each triangle is sea.
fn flood(ground: &Overlay) -> Vec<bool> {
    let Overlay { net, cover, line_edges, vertices, .. } = ground;
    let (mut is_coast, mut to_coast) =
        (vec![false; net.edge_count()], vec![f64::INFINITY; net.points.len()]);
    let mut wet = vec![None; cover.len()];
    // Land comes last, and so has a triangle that is on both sides of the coast.
    let wet_sides = line_edges.iter().map(|&(edge, _)| (net.twin(edge), true));
    for (side, is_wet) in wet_sides.chain(line_edges.iter().map(|&(edge, _)| (edge, false))) {
        is_coast[side] = true;
        to_coast[net.origin(side)] = 0.0;
        wet[side / 3] = Some(is_wet).filter(|_| cover[side / 3] != NONE);
    }
    let dry = || vertices.iter().map(|&vertex| vertex as usize);
    // One street on a pier may hide the coast from the next.
    for _ in 0..3 {
        for vertex in dry() {
            let by_way_of =
                |edge: usize| to_coast[net.target(edge)] + net.length(edge) * METERS_PER_STEP;
            to_coast[vertex] = net.fan(vertex).map(by_way_of).fold(to_coast[vertex], f64::min);
        }
    }
    let inland = dry().filter(|&vertex| to_coast[vertex] >= INLAND_METERS);
    for edge in inland.flat_map(|vertex| net.fan(vertex)).filter(|edge| cover[edge / 3] != NONE) {
        wet[edge / 3].get_or_insert(false);
    }

    let mut open = BinaryHeap::new();
    let pass_on =
        |triangle: usize, distance: u64, wet: &[Option<bool>], open: &mut BinaryHeap<_>| {
            for edge in (3 * triangle..3 * triangle + 3).filter(|&edge| !is_coast[edge]) {
                let beyond = net.twin(edge) / 3;
                if wet[beyond].is_none() && cover[beyond] != NONE {
                    let step = net.grid.distance(middle(net, triangle), middle(net, beyond));
                    open.push(Reverse((distance + 2 + step as u64, wet[triangle], beyond as u32)));
                }
            }
        };
    (0..wet.len()).filter(|&it| wet[it].is_some()).for_each(|it| pass_on(it, 0, &wet, &mut open));
    while let Some(Reverse((distance, is_wet, triangle))) = open.pop() {
        if wet[triangle as usize].is_none() {
            wet[triangle as usize] = is_wet;
            pass_on(triangle as usize, distance, &wet, &mut open);
        }
    }
    let mut wet: Vec<bool> = wet.into_iter().map(|is_wet| is_wet == Some(true)).collect();
    drown_stray_coasts(ground, &is_coast, &mut wet);
    wet
}

/// An extract often has a few pieces of some other coast. The land behind them has no street, and
/// no true outline.
fn drown_stray_coasts(
    Overlay { net, cover, vertices, .. }: &Overlay,
    is_coast: &[bool],
    wet: &mut [bool],
) {
    let is_land = |edge: usize| cover[edge / 3] != NONE && !wet[edge / 3];
    let lands = net.joined_triangles(|edge| is_land(edge) && is_land(net.twin(edge)));
    let mut is_stray = vec![false; wet.len()];
    for edge in (0..net.edge_count())
        .filter(|&edge| is_land(edge) && !is_coast[edge] && wet[net.twin(edge) / 3])
    {
        is_stray[lands[edge / 3] as usize] = true;
    }
    for edge in vertices.iter().flat_map(|&vertex| net.fan(vertex as usize)) {
        is_stray[lands[edge / 3] as usize] = false;
    }
    (0..wet.len()).for_each(|triangle| wet[triangle] |= is_stray[lands[triangle] as usize]);
}

fn middle(net: &Triangulation, triangle: usize) -> Point {
    let [a, b, c] = net.corners(triangle);
    let mean =
        |axis: usize| net.points[a][axis] / 3 + net.points[b][axis] / 3 + net.points[c][axis] / 3;
    [mean(0), mean(1)]
}
