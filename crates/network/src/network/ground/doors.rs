//! Straight walks between any place and the nodes of the ground around it.

use catchment_units::{LonLat, floored};

use super::grid::Footing;
use super::surface::Ground;
use crate::geometry::{Plane, Point};
use crate::network::links::Trip;
use crate::network::obstacles::Firmness;

/// In meters: how far out in water one starts from the shore.
const OFFSHORE: f64 = 500.0;

/// A place from which one can step onto the cells and the stations around it.
#[derive(Clone, Copy)]
pub struct Door {
    pub point: Point,
    pub footing: Footing,
}

/// A straight walk between two doors.
#[derive(Clone, Copy)]
pub struct Walk {
    footings: [Footing; 2],
    meters: f32,
}

impl Walk {
    #[inline]
    pub fn there(self) -> u32 {
        self.footings[0].walk(self.footings[1], self.meters)
    }

    #[inline]
    pub fn back(self) -> u32 {
        self.footings[1].walk(self.footings[0], self.meters)
    }
}

impl Ground {
    #[inline]
    pub(super) fn door_of(&self, node: u32) -> Door {
        match node.checked_sub(self.station_nodes().start).map(|it| it as usize) {
            Some(station) => {
                Door { point: self.stations[station].point, footing: self.footings[station] }
            }
            None => {
                Door { point: self.grid.middle(node), footing: self.grid.footings[node as usize] }
            }
        }
    }

    pub(in crate::network) fn door_at(&self, position: LonLat) -> Door {
        let point = self.foot.frame.point(position);
        Door { point, footing: Footing::at(&self.foot, point) }
    }

    /// The four cells whose middles surround `point`.
    pub(super) fn square_around(&self, point: Point) -> [Option<u32>; 4] {
        let (tiles, [west, south]) =
            (&self.grid.tiles, self.grid.lattice.place(point).map(floored));
        let first = tiles.number([west, south]);
        [[0, 0], [1, 0], [0, 1], [1, 1]].map(|step| match first {
            Some(first) => tiles.beside(first, step),
            None => tiles.number([west + step[0], south + step[1]]),
        })
    }

    /// Where there is no cell, it may be.
    pub(in crate::network) fn is_near_a_barrier(&self, point: Point) -> bool {
        self.cell_at(point).is_none_or(|cell| self.grid.is_near_a_barrier[cell as usize])
    }

    /// The straight walk, unless a barrier is in the way.
    pub(in crate::network) fn walk_between(&self, from: Door, to: Door) -> Option<Walk> {
        let is_clear = self.foot.obstacles.view_from(from.point, Firmness::Land).is_clear(to.point);
        let meters = from.point.distance(to.point) as f32;
        is_clear.then_some(Walk { footings: [from.footing, to.footing], meters })
    }

    /// The straight walk from `door`, which has this `plane`, whatever is in the way.
    #[inline]
    fn walk_to(&self, node: u32, door: Door, plane: Plane) -> (Point, Walk) {
        let to = self.door_of(node);
        let [east, north] = plane.offset(to.point).map(|meters| meters as f32);
        let meters = (east * east + north * north).sqrt();
        (to.point, Walk { footings: [door.footing, to.footing], meters })
    }

    /// The straight walk from `door` to any node in the [square around](Self::square_around) it,
    /// unless a barrier is in the way.
    pub(super) fn walks_from(&self, door: Door) -> impl Fn(u32) -> Option<(u32, Walk)> {
        let (obstacles, plane) = (&self.foot.obstacles, Plane::at(door.point));
        let is_hemmed_in = self.is_near_a_barrier(door.point)
            && obstacles.may_reach_into(self.grid.lattice.box_around(door.point), Firmness::Land);
        let view = is_hemmed_in.then(|| obstacles.view_from(door.point, Firmness::Land));
        move |node| {
            let (to, walk) = self.walk_to(node, door, plane);
            view.as_ref().is_none_or(|view| view.is_clear(to)).then_some((node, walk))
        }
    }

    /// Gives `visit` the dry cells of the square around `point`, and the stations in that.
    #[inline]
    fn visit_square(&self, point: Point, mut visit: impl FnMut(u32)) {
        let first = self.station_nodes().start;
        for cell in self.square_around(point).into_iter().flatten() {
            if self.grid.is_dry(cell) {
                visit(cell);
            }
            let stations = self.of_cells.get(&cell).cloned().unwrap_or_default();
            stations.for_each(|it| visit(first + self.by_cell[it as usize].1));
        }
    }

    /// Gives `visit` each node that one can walk straight to from `door`.
    #[inline]
    pub(in crate::network) fn visit_near(&self, door: Door, mut visit: impl FnMut(u32, Walk)) {
        let walk_to = self.walks_from(door);
        let mut is_ashore = false;
        self.visit_square(door.point, |node| {
            if let Some((node, walk)) = walk_to(node) {
                is_ashore = true;
                visit(node, walk);
            }
        });
        if let Some((cell, walk)) = (!is_ashore).then(|| self.way_ashore(door)).flatten() {
            visit(cell, walk);
        }
    }

    /// The best trip by way of one of those nodes, each of which has its own `trip_from` there.
    #[inline]
    pub(in crate::network) fn best_trip(
        &self,
        door: Door,
        trip_from: impl Fn(u32) -> Trip,
    ) -> Trip {
        // Looking for barriers takes longest, and they seldom hide the best node.
        let plane = Plane::at(door.point);
        let (mut best, mut by_way_of) = (Trip::NONE, door.point);
        self.visit_square(door.point, |node| {
            let rest = trip_from(node);
            if rest < best {
                let (to, walk) = self.walk_to(node, door, plane);
                if rest.after(walk.there()) < best {
                    best = rest.after(walk.there());
                    by_way_of = to;
                }
            }
        });
        let view = || self.foot.obstacles.view_from(door.point, Firmness::Land);
        if best == Trip::NONE || self.is_near_a_barrier(door.point) && !view().is_clear(by_way_of) {
            best = Trip::NONE;
            self.visit_near(door, |node, walk| {
                best = best.min(trip_from(node).after(walk.there()))
            });
        }
        best
    }

    fn way_ashore(&self, door: Door) -> Option<(u32, Walk)> {
        let [column, row] = self.grid.lattice.cell(door.point);
        let far = (OFFSHORE / self.grid.lattice.side).ceil() as i32 + 1;
        let cells = (-far..=far)
            .flat_map(|north| (-far..=far).map(move |east| [column + east, row + north]));
        let dry = cells
            .filter_map(|cell| self.grid.tiles.number(cell))
            .filter(|&it| self.grid.is_dry(it));
        let mut ashore: Vec<_> =
            dry.map(|cell| (door.point.distance(self.grid.middle(cell)), cell)).collect();
        ashore.retain(|it| it.0 <= OFFSHORE + self.grid.lattice.side / 2.0);
        ashore.sort_by(|one, other| one.0.total_cmp(&other.0));
        let view = self.foot.obstacles.view_from(door.point, Firmness::Land);
        let (meters, cell) = ashore.into_iter().find(|it| view.is_clear(self.grid.middle(it.1)))?;
        // The way over the water is free.
        let meters = meters.min(self.grid.lattice.side / 2.0) as f32;
        Some((cell, Walk { footings: [self.grid.footings[cell as usize]; 2], meters }))
    }
}
