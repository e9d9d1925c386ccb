//! Cuts the land into planning blocks.
//!
//! Streets, railways, rivers, shores and today's borders cut it into faces. A face that is too large
//! is cut along its paths, and then between the homes of different streets. Water and slivers are
//! shared out among the blocks beside them.

use std::collections::BTreeMap;

use catchment_model::{Landmark, LandmarkKind, Water};
use catchment_units::LonLat;
use geo::{MultiPolygon, Polygon};
use rustc_hash::FxHashMap;

use crate::backdrop::meet;
use crate::delaunay::{Triangulation, next};
use crate::faces::{Divider, Faces, Fate, Size};
use crate::frontage::{self, Strip};
use crate::grid::{Grid, METERS_PER_STEP, Point, bounds, shorten_sides};
use crate::index::NONE;
use crate::overlay::Overlay;
use crate::rings::assemble;
use crate::wedges::Wedges;
use crate::{Backdrop, Footprint, Seed, SiteKind, outline};

/// In a larger face, homes on one side are far from the roads on the other.
const MOST_SQUARE_METERS: f64 = 120_000.0;
/// A block can end at least this often along a line, in meters.
const LINE_STEP: f64 = 60.0;
/// A home fronts a path only if that is so many meters nearer than any street.
const PATH_HANDICAP: f64 = 60.0;
/// In meters: what it counts to share out water from beyond the middle line of a river.
const MIDSTREAM: f64 = 300.0;

/// Where the map has a home, and how large that is.
pub type Dwelling = (LonLat, f64);

/// All that blocks depend on.
#[derive(Clone, Copy)]
pub struct BlockPlan<'a> {
    /// The ground to cut.
    pub footprint: Footprint<'a>,
    /// Roads, paths, railways and rivers.
    pub lines: &'a [Landmark],
    /// The sea, lakes and wide rivers.
    pub waters: &'a [Water],
    /// No block reaches across the border of one of these.
    pub zones: &'a [&'a MultiPolygon],
    /// The map's own homes, and never those of single pupils.
    pub dwellings: &'a [Dwelling],
    /// The weight of dwellings above which a face is divided.
    pub most_weight: f64,
}

/// What the triangulation knows of each half-edge.
struct MarkedEdges {
    dividers: Vec<Divider>,
    /// The street or path that runs along it, or [`NONE`].
    roads: Vec<u32>,
    /// That of the dwellings at its start, on one half-edge of each.
    weights: Vec<f64>,
}

impl BlockPlan<'_> {
    /// The blocks, which fill the footprint. Near ones are near in the list.
    pub fn cut(&self) -> Vec<Polygon> {
        let (Overlay { net, cover, wet, line_edges, vertices }, lines) = self.overlay();
        let inside: Vec<bool> = cover.iter().map(|&shape| shape != NONE).collect();
        let mut edges = MarkedEdges {
            dividers: vec![Divider::Nothing; net.edge_count()],
            roads: vec![NONE; net.edge_count()],
            weights: vec![0.0; net.edge_count()],
        };
        for (edge, divider) in edges.dividers.iter_mut().enumerate() {
            let sides = [edge, net.twin(edge)].map(|half| half / 3);
            if inside[sides[0]] != inside[sides[1]] {
                *divider = Divider::Fixed;
            } else if wet[sides[0]] != wet[sides[1]] {
                *divider = Divider::Barrier;
            }
        }
        for (edge, line) in line_edges {
            let divider = match lines.get(line as usize).map(|line| line.kind) {
                None => Divider::Fixed,
                Some(LandmarkKind::Path) => Divider::Path,
                Some(LandmarkKind::Street | LandmarkKind::MainRoad) => Divider::Street,
                Some(_) => Divider::Barrier,
            };
            for half in [edge, net.twin(edge)] {
                edges.dividers[half] = divider.max(edges.dividers[half]);
                if divider == Divider::Street
                    || divider == Divider::Path && edges.roads[half] == NONE
                {
                    edges.roads[half] = line;
                }
            }
        }
        for (&vertex, dwelling) in vertices.iter().zip(self.dwellings) {
            net.fan(vertex as usize).take(1).for_each(|edge| edges.weights[edge] += dwelling.1);
        }

        let limit = Size { weight: self.most_weight, square_meters: MOST_SQUARE_METERS };
        let faces = Faces::new(&net, &inside, &wet, &edges.dividers, &edges.weights, limit);
        let wedges = Wedges::new(&net, &faces);
        let mut labels = blocks_on_land(&net, &faces, &wedges, &edges, &lines, limit);
        share_out_the_rest(&net, &faces, &wedges, &edges.dividers, &mut labels);

        let mut numbers = FxHashMap::default();
        for label in &mut labels {
            let count = numbers.len() as u32;
            *label = *numbers.entry(*label).or_insert(count);
        }
        let blocks = assemble(wedges.borders(&labels).into_iter(), Vec::new());
        blocks.iter().flat_map(|block| block.area.iter().cloned()).collect()
    }

    /// With the lines that it has. Any further ones are today's borders.
    fn overlay(&self) -> (Overlay, Vec<&Landmark>) {
        let starts =
            self.lines.iter().map(|it| it.line[0].map(|millionths| f64::from(millionths) / 1e6));
        let homes = self.dwellings.iter().map(|dwelling| dwelling.0);
        let grid = Grid::around(homes.clone().chain(starts.map(|[lon, lat]| LonLat { lon, lat })));
        let points: Vec<Point> = homes.map(|home| grid.point(home)).collect();
        let mut lines: Vec<_> =
            self.lines.iter().map(|it| (it, grid.line(&it.line, LINE_STEP))).collect();
        let mut areas = match self.footprint {
            Footprint::Boundary(polygons) => polygons.iter().map(|it| grid.shape(it)).collect(),
            Footprint::Around(margin) => {
                let is_street =
                    |kind| matches!(kind, LandmarkKind::Street | LandmarkKind::MainRoad);
                let streets = lines.iter().filter(|it| is_street(it.0.kind)).flat_map(|it| &it.1);
                let all: Vec<Point> = points.iter().chain(streets).copied().collect();
                let seeds: Vec<_> = all
                    .iter()
                    .map(|&at| Seed::new(grid.position(at), SiteKind::Inhabited))
                    .collect();
                vec![outline::around(grid, &seeds, &all, margin)]
            }
        };
        shorten_sides(grid, &mut areas);
        let window = bounds(areas.iter().flatten().flatten().copied()).unwrap_or_default();
        lines.retain(|it| bounds(it.1.iter().copied()).is_some_and(|own| meet(own, window)));
        let backdrop = Backdrop { waters: self.waters, ..Backdrop::default() };
        let mut outlines = backdrop.around(grid, areas, &[]);
        let (kept, steps) = lines.into_iter().unzip();
        outlines.lines = steps;
        outlines.lines.extend(self.zones.iter().copied().flatten().flat_map(|it| grid.shape(it)));
        (Overlay::new(grid, &outlines, points), kept)
    }
}

/// The block of each wedge, but for those of faces that are dissolved.
fn blocks_on_land(
    net: &Triangulation,
    faces: &Faces,
    wedges: &Wedges,
    edges: &MarkedEdges,
    lines: &[&Landmark],
    limit: Size,
) -> Vec<u32> {
    let mut strips = Vec::new();
    let mut numbers = FxHashMap::default();
    let mut strip_of = |edge: usize, road: u32| {
        *numbers.entry((faces.of_triangles[edge / 3], road)).or_insert_with(|| {
            let street = lines.get(road as usize).map_or("", |line| &line.name);
            strips.push(Strip { size: Size::default(), street });
            strips.len() as u32 - 1
        })
    };
    let mut fronts = Vec::new();
    for (edge, &road) in edges.roads.iter().enumerate() {
        if road != NONE && faces.fate(edge / 3) == Some(Fate::Divided) {
            let is_path = lines[road as usize].kind == LandmarkKind::Path;
            let meters = if is_path { PATH_HANDICAP } else { 0.0 };
            fronts.extend(
                [edge, next(edge)].map(|end| (meters, wedges.of_edges[end], strip_of(edge, road))),
            );
        }
    }
    let mut labels = vec![NONE; wedges.edges.len()];
    wedges.flood(&mut labels, fronts.into_iter(), |_| None);
    for (label, &edge) in labels.iter_mut().zip(&wedges.edges) {
        if *label == NONE && faces.fate(edge / 3) != Some(Fate::Dissolved) {
            *label = strip_of(edge, NONE);
        }
    }

    let label =
        |edge: usize| labels.get(wedges.of_edges[edge] as usize).copied().filter(|&it| it != NONE);
    let mut shared = BTreeMap::new();
    for edge in 0..net.edge_count() {
        let (Some(own), Some(other)) = (label(edge), label(next(edge))) else { continue };
        let third = net.square_meters(edge / 3) / 3.0;
        strips[own as usize].size.add(Size { weight: edges.weights[edge], square_meters: third });
        if own != other {
            // From the middle of the edge to the middle of its triangle.
            let meters = 2.0 * third / (net.length(edge) * METERS_PER_STEP);
            *shared.entry((own.min(other), own.max(other))).or_default() += meters;
        }
    }
    let blocks = frontage::join(strips, shared, limit);
    labels.iter().map(|&strip| blocks.get(strip as usize).copied().unwrap_or(NONE)).collect()
}

/// Gives water and slivers to the nearest block. What none can reach is a block of its own.
fn share_out_the_rest(
    net: &Triangulation,
    faces: &Faces,
    wedges: &Wedges,
    dividers: &[Divider],
    labels: &mut [u32],
) {
    let is_open = |edge: usize| dividers[edge] != Divider::Fixed;
    let mut shores = Vec::new();
    for edge in (0..net.edge_count())
        .filter(|&it| faces.fate(it / 3) == Some(Fate::Dissolved) && is_open(it))
    {
        let twin = net.twin(edge);
        for (own, beyond) in [(edge, next(twin)), (next(edge), twin)] {
            let label = labels[wedges.of_edges[beyond] as usize];
            shores.extend((label != NONE).then_some((0.0, wedges.of_edges[own], label)));
        }
    }
    wedges.flood(labels, shores.into_iter(), |edge| is_open(edge).then_some(MIDSTREAM));
    let first_free = labels.iter().filter(|&&label| label != NONE).max().map_or(0, |last| last + 1);
    for (label, &edge) in labels.iter_mut().zip(&wedges.edges).filter(|it| *it.0 == NONE) {
        *label = first_free + faces.of_triangles[edge / 3];
    }
}
