//! The cells, and the ways on foot as chains of *stations* that are joined to the cells beside them.
//!
//! The cells are numbered first, and then the stations.

use std::ops::Range;
use std::sync::Arc;

use catchment_units::LonLat;
use geo::Polygon;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cells::Lattice;
use super::grid::{Footing, Grid};
use super::region::{Land, Spans, discs};
use crate::Error;
use crate::geometry::{Point, Rect};
use crate::network::edges::Edge;
use crate::network::obstacles::Firmness;
use crate::network::open_ground::OpenGround;
use crate::network::shared::Shared;
use crate::network::snap::Spot;
use crate::rules::{FootRole, WayKind, WayLevel};

/// In meters: the finest cell, and the coarsest.
const SIDES: [f64; 4] = [100.0, 200.0, 400.0, 800.0];
/// Round homes, cells are made coarser until they are so few.
const FEW_CELLS: usize = 50_000;
const MOST_CELLS: usize = 200_000_000;
/// In meters: from how far off a way one gets into a car.
const TO_THE_CAR: f64 = 30.0;

/// A tail, a head and a weight.
pub type Step = (u32, u32, u32);

#[derive(Clone, Copy)]
pub(super) struct Station {
    pub(super) point: Point,
    /// On the ways on foot.
    spot: Spot,
    /// Otherwise it cannot be joined from the side.
    is_on_ground: bool,
}

/// Open ground, and the ways on foot through it.
pub struct Ground {
    pub(super) foot: Arc<Shared>,
    pub(in crate::network) grid: Grid,
    pub(super) stations: Vec<Station>,
    pub(super) footings: Vec<Footing>,
    /// For each edge that has stations: those at its ends, and those between.
    of_edges: FxHashMap<u32, ([u32; 2], Range<u32>)>,
    /// Each station on the ground, after its cell. Sorted.
    pub(super) by_cell: Vec<(u32, u32)>,
    pub(super) of_cells: FxHashMap<u32, Range<u32>>,
    /// Along the ways, and between them and the cells.
    pub(in crate::network) steps: Vec<Step>,
    /// The nodes at which one can take to the roads.
    pub(in crate::network) entries: Vec<(u32, Spot)>,
}

fn is_walked(edge: &Edge) -> bool {
    (edge.is_open() || edge.is_stranded) && edge.role != FootRole::Verge
}

/// The dry cells of `land`, and their lattice.
fn cells_of(roads: &Shared, land: Land, waters: &[&Polygon]) -> (Lattice, Spans) {
    let frame = roads.frame;
    let nearest_the_equator = |bounds: Rect| f64::from(0.clamp(bounds.min.y, bounds.max.y)) / 1e7;
    match land {
        Land::Within(bounds) => {
            let corners = [bounds.min(), bounds.max()];
            let corners = corners.map(|it| frame.point(LonLat { lon: it.x, lat: it.y }));
            let bounds = Rect::around(&corners);
            let lattice = Lattice::new(SIDES[0], nearest_the_equator(bounds));
            (lattice, Spans::of_box(bounds, lattice).without(waters, frame, lattice))
        }
        Land::Around(homes) => {
            let discs = discs(roads, homes.iter().map(|&home| frame.point(home)));
            let latitude = nearest_the_equator(Rect::around(discs.iter().map(|disc| &disc.0)));
            let mut tries = SIDES.into_iter().map(|side| {
                let lattice = Lattice::new(side, latitude);
                (lattice, Spans::of_discs(&discs, lattice).without(waters, frame, lattice))
            });
            let is_fit =
                |it: &(Lattice, Spans)| it.1.cell_count() <= FEW_CELLS || it.0.side == SIDES[3];
            tries.find(is_fit).expect("the last fits")
        }
    }
}

impl Ground {
    /// `foot` has the ways on foot, and `roads` those of the study's mode, which may be the same.
    pub(in crate::network) fn new(
        roads: &Arc<Shared>,
        foot: &Arc<Shared>,
        land: Land,
        waters: &[&Polygon],
    ) -> Result<Self, Error> {
        let (lattice, spans) = cells_of(roads, land, waters);
        if spans.cell_count() > MOST_CELLS {
            return Err(Error::TooMuchLand { cells: spans.cell_count(), most: MOST_CELLS });
        }
        let mut ground = Self {
            foot: Arc::clone(foot),
            grid: Grid::new(foot, lattice, &spans),
            stations: Vec::new(),
            footings: Vec::new(),
            of_edges: FxHashMap::default(),
            by_cell: Vec::new(),
            of_cells: FxHashMap::default(),
            steps: Vec::new(),
            entries: Vec::new(),
        };
        let is_on_foot = Arc::ptr_eq(roads, foot);
        let is_anywhere = roads.open_ground == OpenGround::Anywhere;
        // Otherwise the roads themselves lead on from where the cells end.
        ground.lay_ways(is_anywhere || !is_on_foot);
        ground.join_ways();
        ground.entries = match (is_on_foot, is_anywhere) {
            (true, true) => Vec::new(),
            (true, false) => {
                let stations = ground.stations.iter().zip(ground.station_nodes());
                let open = stations.filter(|it| foot.edges.list[it.0.spot.edge as usize].is_open());
                open.map(|(station, node)| (node, station.spot)).collect()
            }
            (false, _) => ground.ways_to(roads),
        };
        Ok(ground)
    }

    pub(in crate::network) fn node_count(&self) -> usize {
        self.grid.tiles.len() + self.stations.len()
    }

    pub(super) fn station_nodes(&self) -> Range<u32> {
        self.grid.tiles.len() as u32..self.node_count() as u32
    }

    /// How many cells of dry land it has.
    pub fn cell_count(&self) -> usize {
        self.grid.footings.iter().filter(|footing| footing.pace > 0.0).count()
    }

    /// The longest side of a cell.
    pub fn cell_side(&self) -> catchment_units::Meters {
        catchment_units::Meters(self.grid.lattice.side)
    }

    pub(super) fn cell_at(&self, point: Point) -> Option<u32> {
        self.grid.tiles.number(self.grid.lattice.cell(point))
    }

    /// Gives stations to the ways among the cells, and with `is_all` to the ends of the others too.
    fn lay_ways(&mut self, is_all: bool) {
        let foot = Arc::clone(&self.foot);
        let spacing = self.grid.lattice.side / 2.0;
        let is_among_cells = |edge: &Edge| {
            let line = foot.edges.line(edge);
            let mut probes = line.stations(8.0 * spacing).map(|along| line.locate(along).1);
            edge.setting == WayLevel::Ground && probes.any(|point| self.cell_at(point).is_some())
        };
        let pieces = |(index, edge): (usize, &Edge)| {
            let count = match is_walked(edge).then(|| is_among_cells(edge))? {
                true => (f64::from(edge.length) / spacing).ceil().max(1.0) as u32,
                false => {
                    let is_near = |end| self.cell_at(foot.edges.end_point(edge, end)).is_some();
                    (is_all || (0..2).any(is_near)).then_some(1)?
                }
            };
            Some((index as u32, count))
        };
        let laid: Vec<(u32, u32)> =
            foot.edges.list.par_iter().enumerate().filter_map(pieces).collect();

        // By vertex, its station and how many edges meet there.
        let mut vertices: FxHashMap<u32, (u32, u32)> = FxHashMap::default();
        for &(index, pieces) in &laid {
            let edge = &foot.edges.list[index as usize];
            let station = |piece: u32| {
                let along = edge.length * (piece as f32 / pieces as f32);
                let point = foot.edges.line(edge).locate(along).1;
                Station {
                    point,
                    spot: Spot::on(index, along),
                    is_on_ground: edge.setting == WayLevel::Ground,
                }
            };
            let ends = [0, 1].map(|end| {
                let own = station(end as u32 * pieces);
                let vertex = vertices.entry(edge.ends[end]).or_insert_with(|| {
                    self.stations.push(own);
                    (self.stations.len() as u32 - 1, 0)
                });
                vertex.1 += 1;
                let known = &mut self.stations[vertex.0 as usize];
                known.is_on_ground |= own.is_on_ground;
                known.spot = if edge.is_open() { own.spot } else { known.spot };
                vertex.0
            });
            let first = self.stations.len() as u32;
            self.stations.extend((1..pieces).map(station));
            self.of_edges.insert(index, (ends, first..self.stations.len() as u32));
        }
        // A bridge that no path leads to is still joined at its ends.
        for &(station, _) in vertices.values().filter(|vertex| vertex.1 == 1) {
            let station = &mut self.stations[station as usize];
            station.is_on_ground |=
                foot.edges.list[station.spot.edge as usize].setting == WayLevel::Bridge;
        }
        self.footings = self.stations.par_iter().map(|it| Footing::at(&foot, it.point)).collect();
        self.steps = laid.par_iter().flat_map_iter(|&(edge, _)| self.steps_along(edge)).collect();
    }

    /// The stations of an edge in order, each with its spot on that edge.
    fn chain(&self, edge: u32) -> Vec<(u32, Spot)> {
        let Some((ends, between)) = self.of_edges.get(&edge) else { return Vec::new() };
        let length = self.foot.edges.list[edge as usize].length;
        let between = between.clone().map(|it| (it, self.stations[it as usize].spot));
        let [first, last] =
            [(ends[0], 0.0), (ends[1], length)].map(|it| (it.0, Spot::on(edge, it.1)));
        [first].into_iter().chain(between).chain([last]).collect()
    }

    /// The cost from one spot to another of the same edge, which lies in that `direction`.
    fn cost_along(&self, [from, to]: [Spot; 2], direction: usize) -> Option<u32> {
        let lane = self.foot.lanes.of(from.edge, direction).next()?;
        let [start, end] = [from, to].map(|spot| self.foot.offset(spot, direction, lane));
        Some(end.saturating_sub(start))
    }

    fn steps_along(&self, index: u32) -> Vec<Step> {
        let edge = &self.foot.edges.list[index as usize];
        let first = self.station_nodes().start;
        let mut chain = self.chain(index);
        let mut steps = Vec::new();
        for direction in 0..2 {
            for (place, pair) in chain.windows(2).enumerate() {
                let [from, to] = [pair[0], pair[1]];
                let stranded = || {
                    let speed =
                        Some(edge.speed[direction]).filter(|&it| edge.is_stranded && it > 0.0)?;
                    let pace = self.foot.metric.of_travel(1000.0, speed) as f32 / 1000.0;
                    let [here, there] =
                        [from.0, to.0].map(|it| Footing { pace, ..self.footings[it as usize] });
                    Some(here.walk(there, (to.1.along - from.1.along).abs()))
                };
                let last = self
                    .foot
                    .lanes
                    .of(index, direction)
                    .next()
                    .filter(|_| place + 2 == chain.len());
                let delay = last.map_or(0, |lane| self.foot.lanes.get(lane).delay);
                let cost = self.cost_along([from.1, to.1], direction).or_else(stranded);
                steps.extend(cost.map(|cost| (first + from.0, first + to.0, cost + delay)));
            }
            chain.reverse();
        }
        steps
    }

    /// Joins each station on the ground to the cells around it.
    fn join_ways(&mut self) {
        let on_ground = self.stations.par_iter().enumerate().filter(|it| it.1.is_on_ground);
        let in_cell =
            |(place, it): (usize, &Station)| Some((self.cell_at(it.point)?, place as u32));
        let mut by_cell: Vec<(u32, u32)> = on_ground.filter_map(in_cell).collect();
        by_cell.par_sort_unstable();
        let first = self.station_nodes().start;
        let ground = &*self;
        let joins = |&(_, station): &(u32, u32)| {
            let door = ground.door_of(first + station);
            let cells = ground.square_around(door.point).into_iter().flatten();
            let walk_to = ground.walks_from(door);
            let walks = cells.filter(|&cell| ground.grid.is_dry(cell)).filter_map(walk_to);
            walks.flat_map(move |(cell, walk)| {
                [(first + station, cell, walk.there()), (cell, first + station, walk.back())]
            })
        };
        let joins: Vec<Step> = by_cell.par_iter().flat_map_iter(joins).collect();
        self.steps.extend(joins);
        let mut start = 0;
        for own in by_cell.chunk_by(|one, next| one.0 == next.0) {
            self.of_cells.insert(own[0].0, start..start + own.len() as u32);
            start += own.len() as u32;
        }
        self.by_cell = by_cell;
    }

    /// Where one can change from walking to the `roads` of another mode.
    fn ways_to(&self, roads: &Shared) -> Vec<(u32, Spot)> {
        let entry = |node: u32| {
            let point = self.door_of(node).point;
            let reach = match node.checked_sub(self.station_nodes().start) {
                // A road that nobody may walk on is a barrier, and has no stations.
                None if self.grid.is_dry(node) && self.grid.is_near_a_barrier[node as usize] => {
                    self.grid.lattice.side
                }
                None => return None,
                Some(station) => {
                    let station = &self.stations[station as usize];
                    let ends_a_path =
                        self.foot.edges.list[station.spot.edge as usize].kind == WayKind::Path;
                    (station.is_on_ground && (ends_a_path || self.cell_at(point).is_some()))
                        .then_some(TO_THE_CAR)?
                }
            };
            let land = (&roads.edges, &roads.obstacles);
            let hit =
                roads.snapper.nearest_in_view(land, point, reach, Firmness::Land, Edge::is_open)?;
            Some((node, hit.spot))
        };
        (0..self.node_count() as u32).into_par_iter().filter_map(entry).collect()
    }

    /// The stations from which a walker reaches `site` as one does on the ways alone, with the costs.
    pub(in crate::network) fn stations_before(&self, site: &crate::Site) -> Vec<(u32, u32)> {
        let first = self.station_nodes().start;
        let of_spot = |spot: Spot| {
            self.chain(spot.edge).into_iter().filter_map(move |(station, from)| {
                let along = self.cost_along([from, spot], usize::from(from.along > spot.along))?;
                Some((first + station, along + self.foot.leg_cost(spot, -1.0)))
            })
        };
        self.foot.joins(site).into_iter().flatten().flat_map(of_spot).collect()
    }
}

impl std::fmt::Debug for Ground {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Ground").field("nodes", &self.node_count()).finish_non_exhaustive()
    }
}
