//! The cells of sites within an area.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use catchment_units::Meters;
use geo::MultiPolygon;
use rayon::prelude::*;

use crate::delaunay::{Triangulation, next};
use crate::grid::{Grid, Point, shorten_sides};
use crate::ground::Ground;
use crate::index::{NONE, distinct_pairs};
use crate::sets::Sets;
use crate::{Backdrop, Site, SiteKind, outline};

/// A meter of water counts as this many of land, so that a bank goes with the homes behind it.
const WADING: f64 = 5.0;

/// The ground that zones divide.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Area<'a> {
    /// All of these polygons, which may overlap or be slightly invalid.
    Boundary(&'a MultiPolygon),
    /// An outline this far around the sites, with its narrow bays and small holes filled. Sites
    /// more than twice as far apart are on separate islands, so 120 m suits street samples up to
    /// 150 m apart. An island with no labelled demand or center is left out.
    Around(Meters),
}

/// An area cut into one cell per site, ready for any number of labellings.
///
/// ```
/// use catchment_zones::{Area, Mesh, Site, SiteKind};
/// use catchment_units::{CenterId, LonLat, Meters};
///
/// let homes = [0.0, 0.001].map(|lon| Site::new(LonLat { lon, lat: 0.0 }, SiteKind::Inhabited));
/// let mesh = Mesh::new(&homes, Area::Around(Meters(120.0)));
/// assert_eq!(mesh.neighbours(), [(0, 1)]);
/// let zones = mesh.zones(&[Some(CenterId::new(0)), Some(CenterId::new(1))]);
/// assert_eq!(zones.iter().count(), 2);
/// ```
pub struct Mesh {
    pub(crate) net: Triangulation,
    /// Whether each triangle is in the area.
    pub(crate) inside: Vec<bool>,
    /// Whether each triangle is in water.
    pub(crate) wet: Vec<bool>,
    /// Whether each triangle is part of a zone: those of the area, less any water that is cut out.
    pub(crate) drawn: Vec<bool>,
    /// Whether each half-edge runs along a landmark, and whether each vertex is on one.
    pub(crate) along_landmark: Vec<bool>,
    pub(crate) on_landmark: Vec<bool>,
    pub(crate) has_backdrop: bool,
    pub(crate) is_cut: bool,
    /// The site whose cell holds each vertex. An outline vertex has the nearest one over land.
    pub(crate) owners: Vec<u32>,
    /// The kind of the site at each vertex, or `None` for a mere vertex of the outline.
    pub(crate) kinds: Vec<Option<SiteKind>>,
    /// The sites that share a vertex with its owner, as (vertex, site, kind), sorted.
    pub(crate) lodgers: Vec<(u32, u32, SiteKind)>,
    /// Whether zones must also cover islands without demand.
    pub(crate) fills_area: bool,
    pub(crate) site_count: usize,
}

impl Mesh {
    /// Triangulates `sites` within `area`. A site outside it has no cell.
    pub fn new(sites: &[Site], area: Area<'_>) -> Self {
        Self::against(sites, area, Backdrop::default())
    }

    /// [`new`](Self::new), for zones that respect water and landmarks.
    pub fn against(sites: &[Site], area: Area<'_>, backdrop: Backdrop<'_>) -> Self {
        let grid = Grid::around(sites.iter().map(|site| site.position));
        let points: Vec<Point> = sites.par_iter().map(|site| grid.point(site.position)).collect();
        let mut shapes = match area {
            Area::Boundary(polygons) => {
                polygons.iter().map(|polygon| grid.shape(polygon)).collect()
            }
            Area::Around(margin) => vec![outline::around(grid, sites, &points, margin)],
        };
        shorten_sides(grid, &mut shapes);
        let anchors = sites.iter().zip(&points).filter(|(site, _)| site.kind != SiteKind::Filler);
        let outlines =
            backdrop.around(grid, shapes, &anchors.map(|(_, &point)| point).collect::<Vec<_>>());
        let Ground { net, cover, wet, line_edges, vertices } = Ground::new(grid, &outlines, points);
        let (mut along_landmark, mut on_landmark) =
            (vec![false; net.edge_count()], vec![false; net.points.len()]);
        for edge in line_edges.into_iter().flat_map(|edge| [edge, net.twin(edge)]) {
            along_landmark[edge] = true;
            on_landmark[net.origin(edge)] = true;
        }
        let inside: Vec<bool> = cover.iter().map(|&shape| shape != NONE).collect();
        drop(cover);

        let (mut owners, mut kinds) = (vec![NONE; net.points.len()], vec![None; net.points.len()]);
        let mut lodgers = Vec::new();
        for ((index, site), &vertex) in (0..).zip(sites).zip(&vertices) {
            let (owner, kind) = (&mut owners[vertex as usize], &mut kinds[vertex as usize]);
            if kind.is_some_and(|kind| kind <= site.kind) {
                lodgers.push((vertex, index, site.kind));
            } else {
                lodgers.extend(kind.map(|kind| (vertex, *owner, kind)));
                (*owner, *kind) = (index, Some(site.kind));
            }
        }
        lodgers.sort_unstable();
        let (fills_area, site_count) = (matches!(area, Area::Boundary(_)), sites.len());
        let mut mesh = Self {
            net,
            drawn: inside.clone(),
            inside,
            wet,
            along_landmark,
            on_landmark,
            has_backdrop: !outlines.waters.is_empty() || !outlines.lines.is_empty(),
            is_cut: backdrop.cuts_water && !outlines.waters.is_empty(),
            owners: Vec::new(),
            kinds,
            lodgers,
            fills_area,
            site_count,
        };
        if mesh.is_cut {
            mesh.cut_water();
        }
        mesh.spread_over_land(&mut owners);
        Self { owners, ..mesh }
    }

    fn cut_water(&mut self) {
        let net = &self.net;
        self.drawn.iter_mut().zip(&self.wet).for_each(|(drawn, wet)| *drawn &= !wet);
        // Rounding may have put a home on the very shore into the water.
        for vertex in 0..net.points.len() {
            if self.kinds[vertex].is_some_and(|kind| kind != SiteKind::Filler)
                && !net.fan(vertex).any(|edge| self.drawn[edge / 3])
            {
                net.fan(vertex).for_each(|edge| self.drawn[edge / 3] = self.inside[edge / 3]);
            }
        }
        if !self.fills_area {
            self.leave_out_far_shores();
        }
    }

    /// The outline's margin may reach across water, to land that has no site.
    fn leave_out_far_shores(&mut self) {
        let (net, triangles) = (&self.net, self.drawn.len());
        let mut islands = Sets::new(triangles);
        for edge in (0..net.edge_count()).filter(|&edge| edge < net.twin(edge)) {
            if self.drawn[edge / 3] && self.drawn[net.twin(edge) / 3] {
                islands.join(edge / 3, net.twin(edge) / 3);
            }
        }
        let (mut has_site, mut meets_outline) = (vec![false; triangles], vec![false; triangles]);
        for edge in (0..net.edge_count()).filter(|edge| self.drawn[edge / 3]) {
            let island = islands.find(edge / 3);
            has_site[island] |= self.kinds[net.origin(edge)].is_some();
            meets_outline[island] |= !self.inside[net.twin(edge) / 3];
        }
        for (triangle, drawn) in self.drawn.iter_mut().enumerate() {
            let island = islands.find(triangle);
            *drawn &= has_site[island] || !meets_outline[island];
        }
    }

    /// The pairs of sites whose cells share a border inside the area, by index, sorted, the smaller
    /// first. Sites with one label that these pairs connect are drawn as one polygon.
    ///
    /// Of several sites at one position, one has the cell and the others are paired with it alone.
    pub fn neighbours(&self) -> Vec<(u32, u32)> {
        let edges = (0..self.net.edge_count()).filter(|&e| e < self.net.twin(e) && self.on_land(e));
        let cells =
            edges.map(|e| (self.owners[self.net.origin(e)], self.owners[self.net.target(e)]));
        let shared =
            self.lodgers.iter().map(|&(vertex, site, _)| (self.owners[vertex as usize], site));
        distinct_pairs(cells.chain(shared))
    }

    /// The triangles `among` some that a border crosses.
    pub(crate) fn mixed_triangles(&self, labels: &[u32], among: &[bool]) -> Vec<usize> {
        let mixed = |&triangle: &usize| {
            let [a, b, c] = self.net.corners(triangle).map(|vertex| labels[vertex]);
            among[triangle] && (a != b || b != c)
        };
        (0..among.len()).filter(mixed).collect()
    }

    /// Whether the zone of `vertex` stays in one piece without it.
    pub(crate) fn can_leave_its_zone(&self, vertex: usize, labels: &[u32]) -> bool {
        let is_own = |other: usize| labels[other] == labels[vertex];
        let (mut neighbours, mut rims) = (0, 0);
        for edge in
            self.net.fan(vertex).filter(|&edge| self.on_land(edge) && is_own(self.net.target(edge)))
        {
            neighbours += 1;
            rims += i32::from(self.inside[edge / 3] && is_own(self.net.target(next(edge))));
        }
        // Its own neighbours form one unbroken arc if they have one rim fewer than their number.
        neighbours - rims <= 1
    }

    /// Whether `edge` is inside the area or on its outline.
    #[inline]
    pub(crate) fn on_land(&self, edge: usize) -> bool {
        self.inside[edge / 3] || self.inside[self.net.twin(edge) / 3]
    }

    pub(crate) fn spread_over_land(&self, values: &mut [u32]) {
        let is_afloat = |edge: usize| self.wet[edge / 3] && self.wet[self.net.twin(edge) / 3];
        self.spread(values, |edge| {
            self.on_land(edge)
                .then(|| self.net.length(edge) * if is_afloat(edge) { WADING } else { 1.0 })
        });
    }

    /// Gives each vertex that has no value the nearest one, along the edges that have a `length`.
    pub(crate) fn spread(&self, values: &mut [u32], length: impl Fn(usize) -> Option<f64>) {
        // Distances are never negative, so their bits sort as they do.
        let offer = |distance: f64, vertex: usize, value| {
            Reverse((distance.to_bits(), vertex as u32, value))
        };
        let mut offers = BinaryHeap::new();
        for vertex in (0..values.len()).filter(|&vertex| values[vertex] == NONE) {
            let beside = self.net.fan(vertex).map(|edge| (edge, values[self.net.target(edge)]));
            let known = beside.filter(|&(_, value)| value != NONE);
            offers.extend(
                known.filter_map(|(edge, value)| Some(offer(length(edge)?, vertex, value))).max(),
            );
        }
        while let Some(Reverse((distance, vertex, value))) = offers.pop() {
            if values[vertex as usize] != NONE {
                continue;
            }
            values[vertex as usize] = value;
            for edge in self.net.fan(vertex as usize) {
                let target = self.net.target(edge);
                if values[target] == NONE
                    && let Some(length) = length(edge)
                {
                    offers.push(offer(f64::from_bits(distance) + length, target, value));
                }
            }
        }
    }
}
