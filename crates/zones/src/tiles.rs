//! Has spade triangulate many points tile by tile, which takes all cores and little memory.
//!
//! A triangle whose circle lies within its tile is final, since no other point can change it. What
//! is left between the tiles is triangulated once more, with the final triangles fenced off.

use std::ops::Range;

use spade::handles::{FaceHandle, FixedVertexHandle, InnerTag};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation as _};

use catchment_units::z_order;

use crate::backdrop::meet;
use crate::grid::{Grid, Point, bounds};

/// Two vertices, by their places among the points.
pub type Line = [u32; 2];

/// What has to be triangulated.
#[derive(Clone, Copy)]
pub struct Tiling<'a> {
    pub grid: Grid,
    /// Distinct and in Z-order, but for the last four, which frame the others.
    pub points: &'a [Point],
    /// The most points of a tile.
    pub tile_size: usize,
}

/// The final triangles of a tile, and what it leaves open.
#[derive(Default)]
struct Tile {
    triangles: Vec<[u32; 3]>,
    /// The edges that have a final triangle on their left only.
    fences: Vec<Line>,
    open_vertices: Vec<u32>,
    open_lines: Vec<Line>,
}

/// A point, as spade holds it.
struct Vertex {
    at: Point2<f64>,
    /// Its place among the points.
    place: u32,
}

/// A triangulation of some of the points.
struct Subset {
    /// In rising order.
    places: Vec<u32>,
    /// Spade's name for each of those.
    handles: Vec<FixedVertexHandle>,
    made: ConstrainedDelaunayTriangulation<Vertex>,
}

impl Tiling<'_> {
    /// Appends the anticlockwise triangles of the constrained Delaunay triangulation to `all`.
    pub fn add_triangles(self, forced: Vec<Line>, all: &mut Vec<[u32; 3]>) {
        let frame = self.points.len() as u32 - 4;
        let mut tiles = match frame as usize > self.tile_size {
            true => self.tiles(0..frame, forced),
            false => {
                let open_vertices = (0..frame).collect();
                vec![Tile { open_vertices, open_lines: forced, ..Tile::default() }]
            }
        };
        all.reserve_exact(2 * self.points.len());
        let done: Vec<_> =
            tiles.iter_mut().map(|tile| std::mem::take(&mut tile.triangles)).collect();
        let (between, ()) = rayon::join(
            || self.between(&tiles, frame..frame + 4),
            || done.into_iter().for_each(|triangles| all.extend(triangles)),
        );
        all.extend(between);
    }

    /// Halves the points `own` along Z-order, in which each half fills a box of its own.
    fn tiles(self, own: Range<u32>, mut forced: Vec<Line>) -> Vec<Tile> {
        let points = &self.points[own.start as usize..own.end as usize];
        let frame = bounds(points.iter().copied()).expect("a tile has points");
        forced.retain(|line| {
            bounds(line.map(|end| self.points[end as usize])).is_some_and(|it| meet(it, frame))
        });
        if points.len() <= self.tile_size {
            return vec![self.tile(own, frame, &forced)];
        }
        let dividing_bit = (z_order(points[0]) ^ z_order(points[points.len() - 1])).ilog2();
        let lower = points.partition_point(|&point| z_order(point) >> dividing_bit & 1 == 0);
        let middle = own.start + lower as u32;
        let (mut tiles, more) = rayon::join(
            || self.tiles(own.start..middle, forced.clone()),
            || self.tiles(middle..own.end, forced.clone()),
        );
        tiles.extend(more);
        tiles
    }

    fn tile(self, own: Range<u32>, frame: [Point; 2], forced: &[Line]) -> Tile {
        let subset = self.subset(own.clone().collect(), forced);
        let [low, high] = frame.map(|corner| self.position(corner));
        let mut is_final = vec![false; subset.made.num_all_faces()];
        let mut tile = Tile::default();
        for face in subset.made.inner_faces() {
            let corners = corners(face);
            let (middle, squared) = face.circumcircle();
            let room = [middle.x - low.x, middle.y - low.y, high.x - middle.x, high.y - middle.y];
            if room.iter().all(|&room| room > 0.0 && room * room > squared)
                && corners.iter().all(|corner| own.contains(corner))
            {
                is_final[face.index()] = true;
                tile.triangles.push(corners);
            }
        }
        // In order of their lowest vertex, near triangles are near in memory too.
        tile.triangles.sort_unstable_by_key(|&[a, b, c]| a.min(b).min(c));

        // A lone point has no edge.
        tile.open_vertices.push(own.start);
        for edge in subset.made.directed_edges().filter(|edge| !is_final[edge.face().index()]) {
            let [from, to] = edge.vertices().map(|end| end.data().place);
            tile.open_vertices.push(from);
            if is_final[edge.rev().face().index()] {
                tile.fences.push([to, from]);
            } else if edge.is_constraint_edge() && from < to {
                tile.open_lines.push([from, to]);
            }
        }
        tile
    }

    /// The triangles that no tile has made final.
    fn between(self, tiles: &[Tile], frame: Range<u32>) -> Vec<[u32; 3]> {
        let fences = || tiles.iter().flat_map(|tile| &tile.fences);
        let lines: Vec<Line> =
            tiles.iter().flat_map(|tile| &tile.open_lines).chain(fences()).copied().collect();
        let open = tiles.iter().flat_map(|tile| &tile.open_vertices).copied();
        let subset = self.subset(open.chain(frame).collect(), &lines);

        let mut is_fence = vec![false; subset.made.num_undirected_edges()];
        let mut due = Vec::new();
        for fence in fences() {
            let [from, to] = fence.map(|end| subset.handle(end));
            let edge = subset.made.get_edge_from_neighbors(from, to).expect("a fence is an edge");
            is_fence[edge.as_undirected().index()] = true;
            due.push(edge);
        }
        let mut is_fenced_off = vec![false; subset.made.num_all_faces()];
        while let Some(edge) = due.pop() {
            if !std::mem::replace(&mut is_fenced_off[edge.face().index()], true) {
                let sides = [edge, edge.next(), edge.prev()].into_iter();
                due.extend(
                    sides.filter(|it| !is_fence[it.as_undirected().index()]).map(|it| it.rev()),
                );
            }
        }
        let faces = subset.made.inner_faces().filter(|face| !is_fenced_off[face.index()]);
        faces.map(corners).collect()
    }

    /// It also takes in the ends of the `forced` lines.
    fn subset(self, mut places: Vec<u32>, forced: &[Line]) -> Subset {
        /// Points go in by rounds, each along Z-order and finer than the last. On homes, which
        /// cluster, that takes fewer flips than spade's own bulk loading.
        const STRIDES: [usize; 4] = [512, 64, 8, 1];
        places.extend(forced.as_flattened());
        // Most are in order already, which this sort makes use of.
        places.sort();
        places.dedup();
        let count = places.len();
        let mut made = ConstrainedDelaunayTriangulation::with_capacity(count, 3 * count, 2 * count);
        let mut handles = vec![None; count];
        for stride in STRIDES {
            for (handle, &place) in handles.iter_mut().zip(&places).step_by(stride) {
                let vertex = Vertex { at: self.position(self.points[place as usize]), place };
                handle.get_or_insert_with(|| made.insert(vertex).expect("grid points are finite"));
            }
        }
        let mut subset = Subset { places, handles: handles.into_iter().flatten().collect(), made };
        for &[from, to] in forced {
            subset.made.add_constraint(subset.handle(from), subset.handle(to));
        }
        subset
    }

    /// These products are exact, so spade sees the same turns as the integers do.
    fn position(self, point: Point) -> Point2<f64> {
        self.grid.offset(self.points[0], point).into()
    }
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.at
    }
}

impl Subset {
    fn handle(&self, place: u32) -> FixedVertexHandle {
        self.handles[self.places.partition_point(|&other| other < place)]
    }
}

fn corners(face: FaceHandle<InnerTag, Vertex, (), CdtEdge<()>, ()>) -> [u32; 3] {
    face.vertices().map(|corner| corner.data().place)
}

#[cfg(test)]
mod tests {
    use catchment_units::LonLat;

    use super::*;
    use crate::grid::turn;
    use crate::noding::{Segment, untangle};

    /// Points with a frame, and forced lines that meet only at their ends.
    fn scattered(random: &mut fastrand::Rng, size: i32) -> (Vec<Point>, Vec<Line>) {
        let mut point = || [random.i32(-size..size), random.i32(-size..size)];
        let sides = (0..6).map(|shape| Segment { ends: [point(), point()], shape });
        let sides = untangle(&sides.filter(|it| it.ends[0] != it.ends[1]).collect::<Vec<_>>());
        let mut points: Vec<Point> = (0..400).map(|_| point()).collect();
        points.extend(sides.iter().flat_map(|side| side.ends));
        points.sort_unstable_by_key(|&point| z_order(point));
        points.dedup();
        let place = |end: Point| points.iter().position(|&it| it == end).unwrap() as u32;
        let forced = sides.iter().map(|side| side.ends.map(place)).collect();
        points.extend([[-3, -3], [3, -3], [3, 3], [-3, 3]].map(|it| it.map(|c| c * size)));
        (points, forced)
    }

    fn triangles(points: &[Point], forced: &[Line], tile_size: usize) -> Vec<[u32; 3]> {
        let grid = Grid::around([LonLat { lon: 0.0, lat: 50.0 }].into_iter());
        let mut all = Vec::new();
        Tiling { grid, points, tile_size }.add_triangles(forced.to_vec(), &mut all);
        all
    }

    #[test]
    fn tiles_give_the_triangles_of_one_piece() {
        let mut random = fastrand::Rng::with_seed(1);
        for tile_size in [1, 30, 150].repeat(20) {
            let (points, forced) = scattered(&mut random, 1_000_000);
            let [tiled, whole] = [tile_size, usize::MAX].map(|size| {
                let mut all = triangles(&points, &forced, size);
                all.iter_mut().for_each(|corners| corners.sort_unstable());
                all.sort_unstable();
                all
            });
            assert_eq!(tiled, whole);
        }
    }

    /// Small grids are full of points on one line and on one circle.
    #[test]
    fn tiles_cover_the_frame_once_where_triangles_tie() {
        let mut random = fastrand::Rng::with_seed(2);
        for size in (0..200).map(|round| 2 + round % 15) {
            let (points, forced) = scattered(&mut random, size);
            let all = triangles(&points, &forced, 60);
            let areas = all.iter().map(|corners| {
                let [a, b, c] = corners.map(|corner| points[corner as usize]);
                turn(a, b, c)
            });
            assert_eq!(all.len(), 2 * points.len() - 6);
            assert!(areas.clone().all(|area| area > 0));
            assert_eq!(areas.sum::<i64>(), 72 * i64::from(size * size));
        }
    }
}
