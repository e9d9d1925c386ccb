//! The cells of sites within an area.

use catchment_units::Meters;
use geo::MultiPolygon;
use rayon::prelude::*;

use crate::delaunay::Triangulation;
use crate::delaunay::next;
use crate::grid::{ANTIMERIDIAN, Grid, Point, shorten_sides};
use crate::index::{NONE, distinct_pairs};
use crate::overlay::Overlay;

use crate::{Backdrop, Seed, SiteKind, outline};

/// The ground that zones divide.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Footprint<'a> {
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
/// use catchment_zones::{Footprint, Mesh, Seed, SiteKind};
/// use catchment_units::{CenterId, LonLat, Meters};
///
/// let homes = [0.0, 0.001].map(|lon| Seed::new(LonLat { lon, lat: 0.0 }, SiteKind::Inhabited));
/// let mesh = Mesh::new(&homes, Footprint::Around(Meters(120.0)));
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
    /// For the sides of each triangle, and for each vertex. Both are empty without a backdrop.
    pub(crate) tolls: Vec<[u16; 3]>,
    pub(crate) dry_areas: Vec<f32>,
    pub(crate) is_cut: bool,
    /// The site whose cell holds each vertex. An outline vertex has the nearest one over land.
    pub(crate) owners: Vec<u32>,
    /// The nearest vertex over land that has a home or a center.
    pub(crate) nearest_held: Vec<u32>,
    /// The half-edges that have drawn ground on their left, and none of it or the seam on their right.
    pub(crate) rim: Vec<u32>,
    /// The ends of each edge that has no drawn ground on either side, the frame's aside.
    pub(crate) gaps: Vec<[u32; 2]>,
    /// The kind of the site at each vertex, or `None` for a mere vertex of the outline.
    pub(crate) kinds: Vec<Option<SiteKind>>,
    /// The sites that share a vertex with its owner, as (vertex, site, kind), sorted.
    pub(crate) coincident: Vec<(u32, u32, SiteKind)>,
    /// Whether zones must also cover islands without demand.
    pub(crate) fills_area: bool,
    pub(crate) site_count: usize,
}

impl Mesh {
    /// Triangulates `sites` within `area`. A site outside it has no cell.
    pub fn new(sites: &[Seed], area: Footprint<'_>) -> Self {
        Self::against(sites, area, Backdrop::default())
    }

    /// [`new`](Self::new), for zones that respect water and landmarks.
    pub fn against(sites: &[Seed], area: Footprint<'_>, backdrop: Backdrop<'_>) -> Self {
        let grid = Grid::around(sites.iter().map(|site| site.position));
        let points: Vec<Point> = sites.par_iter().map(|site| grid.point(site.position)).collect();
        let mut shapes = match area {
            Footprint::Boundary(polygons) => {
                polygons.iter().map(|polygon| grid.shape(polygon)).collect()
            }
            Footprint::Around(margin) => vec![outline::around(grid, sites, &points, margin)],
        };
        shorten_sides(grid, &mut shapes);
        let anchors = sites.iter().zip(&points).filter(|(site, _)| site.kind != SiteKind::Filler);
        let outlines =
            backdrop.around(grid, shapes, &anchors.map(|(_, &point)| point).collect::<Vec<_>>());
        let has_backdrop = !outlines.waters.is_empty() || !outlines.lines.is_empty();
        let is_cut = backdrop.cuts_water && !outlines.waters.is_empty();
        let overlay = Overlay::new(grid, &outlines, points);
        drop(outlines);
        Self::on(overlay, sites, has_backdrop, is_cut, matches!(area, Footprint::Boundary(_)))
    }

    fn on(
        overlay: Overlay,
        sites: &[Seed],
        has_backdrop: bool,
        is_cut: bool,
        fills_area: bool,
    ) -> Self {
        let Overlay { net, cover, wet, line_edges, vertices } = overlay;
        let (mut along_landmark, mut on_landmark) =
            (vec![false; net.edge_count()], vec![false; net.points.len()]);
        for edge in line_edges.into_iter().flat_map(|(edge, _)| [edge, net.twin(edge)]) {
            along_landmark[edge] = true;
            on_landmark[net.origin(edge)] = true;
        }
        let inside: Vec<bool> = cover.iter().map(|&shape| shape != NONE).collect();
        drop(cover);

        let (mut owners, mut kinds) = (vec![NONE; net.points.len()], vec![None; net.points.len()]);
        let mut coincident = Vec::new();
        for ((index, site), &vertex) in (0..).zip(sites).zip(&vertices) {
            let (owner, kind) = (&mut owners[vertex as usize], &mut kinds[vertex as usize]);
            if kind.is_some_and(|kind| kind <= site.kind) {
                coincident.push((vertex, index, site.kind));
            } else {
                coincident.extend(kind.map(|kind| (vertex, *owner, kind)));
                *owner = index;
                *kind = Some(site.kind);
            }
        }
        coincident.sort_unstable();
        let mesh = Self {
            net,
            drawn: Vec::new(),
            inside,
            wet,
            along_landmark,
            on_landmark,
            tolls: Vec::new(),
            dry_areas: Vec::new(),
            is_cut,
            owners: Vec::new(),
            nearest_held: Vec::new(),
            rim: Vec::new(),
            gaps: Vec::new(),
            kinds,
            coincident,
            fills_area,
            site_count: sites.len(),
        };
        drop(vertices);
        let held = |vertex: usize| if mesh.holds_someone(vertex) { vertex as u32 } else { NONE };
        let mut nearest_held: Vec<u32> = (0..owners.len()).map(held).collect();
        let ((tolls, dry_areas), (drawn, rim, gaps)) = rayon::join(
            || {
                mesh.spread_over_land(&mut nearest_held);
                let weigh = || rayon::join(|| mesh.all_tolls(), || mesh.all_dry_areas());
                has_backdrop.then(weigh).unwrap_or_default()
            },
            || {
                mesh.spread_over_land(&mut owners);
                let drawn = if mesh.is_cut { mesh.dry_land() } else { mesh.inside.clone() };
                let (rim, gaps) = mesh.rim_and_gaps(&drawn);
                (drawn, rim, gaps)
            },
        );
        Self { owners, nearest_held, tolls, dry_areas, drawn, rim, gaps, ..mesh }
    }

    #[inline]
    pub(crate) fn holds_someone(&self, vertex: usize) -> bool {
        self.kinds[vertex].is_some_and(|kind| kind != SiteKind::Filler)
    }

    fn rim_and_gaps(&self, drawn: &[bool]) -> (Vec<u32>, Vec<[u32; 2]>) {
        let (net, mut rim, mut gaps) = (&self.net, Vec::new(), Vec::new());
        let [west, east] = [4, 2].map(|from_last| net.points[net.points.len() - from_last][0]);
        let has_seam = (west..east).contains(&ANTIMERIDIAN);
        for (triangle, &is_drawn) in drawn.iter().enumerate() {
            for edge in [3 * triangle, 3 * triangle + 1, 3 * triangle + 2] {
                let is_drawn_beyond = drawn[net.twin(edge) / 3];
                if is_drawn {
                    if !is_drawn_beyond || has_seam && net.on_seam(edge) {
                        rim.push(edge as u32);
                    }
                } else if !is_drawn_beyond {
                    let (from, to) = (net.origin(edge), net.target(edge));
                    if from < to && !net.is_frame(to) {
                        gaps.push([from as u32, to as u32]);
                    }
                }
            }
        }
        (rim, gaps)
    }

    /// Whether each triangle is in the area, and not cut out as water.
    fn dry_land(&self) -> Vec<bool> {
        let net = &self.net;
        let mut dry: Vec<bool> =
            self.inside.iter().zip(&self.wet).map(|(inside, wet)| inside & !wet).collect();
        // Rounding may have put a home on the very shore into the water.
        for vertex in (0..net.points.len()).filter(|&vertex| self.holds_someone(vertex)) {
            if !net.fan(vertex).any(|edge| dry[edge / 3]) {
                net.fan(vertex).for_each(|edge| dry[edge / 3] = self.inside[edge / 3]);
            }
        }
        if !self.fills_area {
            self.leave_out_far_shores(&mut dry);
        }
        dry
    }

    /// The outline's margin may reach across water, to land that has no site.
    fn leave_out_far_shores(&self, dry: &mut [bool]) {
        let net = &self.net;
        let islands = net.joined_triangles(|edge| dry[edge / 3] & dry[net.twin(edge) / 3]);
        let (mut has_site, mut meets_outline) = (vec![false; dry.len()], vec![false; dry.len()]);
        for (triangle, &island) in islands.iter().enumerate().filter(|it| dry[it.0]) {
            if !has_site[island as usize] {
                for edge in 3 * triangle..3 * triangle + 3 {
                    has_site[island as usize] |= self.kinds[net.origin(edge)].is_some();
                    meets_outline[island as usize] |= !self.inside[net.twin(edge) / 3];
                }
            }
        }
        for (dry, island) in dry.iter_mut().zip(islands) {
            *dry &= has_site[island as usize] || !meets_outline[island as usize];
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
            self.coincident.iter().map(|&(vertex, site, _)| (self.owners[vertex as usize], site));
        distinct_pairs(cells.chain(shared))
    }

    /// The triangles `among` some that a border crosses.
    pub(crate) fn mixed_triangles(&self, labels: &[u32], among: &[bool]) -> Vec<usize> {
        const BATCH: usize = 1 << 15;
        let of_batch = |(batch, triangles): (usize, &[[u32; 3]])| {
            let mut mixed = Vec::new();
            for (triangle, &[a, b, c]) in triangles.iter().enumerate() {
                let [a, b, c] = [labels[a as usize], labels[b as usize], labels[c as usize]];
                if (a ^ b) | (b ^ c) != 0 && among[batch * BATCH + triangle] {
                    mixed.push(batch * BATCH + triangle);
                }
            }
            mixed
        };
        self.net.triangles().par_chunks(BATCH).enumerate().flat_map_iter(of_batch).collect()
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

    /// The neighbours of `vertex` inside the area or along its outline.
    #[inline]
    pub(crate) fn beside_on_land(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.net.neighbours(vertex).filter(|way| way.is_beside(&self.inside)).map(|way| way.vertex)
    }

    /// Whether `edge` is inside the area or on its outline.
    #[inline]
    pub(crate) fn on_land(&self, edge: usize) -> bool {
        self.inside[edge / 3] || self.inside[self.net.twin(edge) / 3]
    }
}
