//! The parts of a network, and how places join it.

use std::sync::Arc;

use catchment_model::Notice;
use catchment_units::{LonLat, Meters, z_order};
use rayon::prelude::*;

use super::Metric;
use super::edges::{Edge, Edges};
use super::hills::{Hills, walking_effort};
use super::lanes::Lanes;
use super::obstacles::{Firmness, Obstacles};
use super::open_ground::{OpenGround, Paces};
use super::snap::{Hit, Snapper, Spot, TooFar};

use crate::Site;
use crate::geometry::{Area, Frame, Point, Rect};
use crate::map::Focus;

/// A center is reached by at most this many places on the roads.
const MAX_JOINS: usize = 16;
/// Ways in a center's grounds serve it if they come this close to being the nearest, in meters.
const AS_NEAR: f64 = 10.0;
/// Where the nearest road is hidden, a walk overland goes to one up to twice as far, and this many
/// meters more.
const OVERLAND_DETOUR: f64 = 2000.0;
/// In meters. Grids of heights say nothing useful about a shorter leg.
const SHORTEST_SLOPING_LEG: f64 = 100.0;

/// Homes in one square of so many bits, about 90 m, look for their roads together, unless they are
/// too few to gain by that.
const BLOCK_BITS: u32 = 13;
const FEWEST_NEIGHBOURS: usize = 3;

pub struct Shared {
    pub frame: Frame,
    pub focus: Option<Arc<Focus>>,
    pub metric: Metric,
    pub off_road_speed: f32,
    pub overland_speed: f32,
    pub max_snap: f64,
    pub max_overland: Option<f64>,
    pub open_ground: OpenGround,
    pub paces: Option<Paces>,
    pub has_sidewalks: bool,
    pub edges: Edges,
    pub lanes: Lanes,
    pub snapper: Snapper,
    pub obstacles: Obstacles,
    pub hills: Option<Hills>,
    pub notices: Vec<Notice>,
}

impl Shared {
    /// How many meters from a road people may live.
    pub fn farthest_home(&self) -> f64 {
        self.max_overland.unwrap_or(self.max_snap)
    }

    pub fn nearest(&self, point: Point, reach: f64) -> Option<Hit> {
        let hit = self.snapper.nearest(&self.edges, &self.obstacles, point, reach)?;
        Some(self.off_the_sidewalk(point, hit))
    }

    /// Someone beside a quiet street joins its middle, and so can leave it to either side.
    fn off_the_sidewalk(&self, point: Point, hit: Hit) -> Hit {
        if !self.has_sidewalks {
            return hit;
        }
        let path = &self.edges.list[hit.spot.edge as usize];
        let street = self.snapper.street_beside(&self.edges, &self.obstacles, path, hit.point);
        street.map_or(hit, |street| Hit {
            spot: Spot { leg: point.distance(street.point), ..street.spot },
            ..street
        })
    }

    fn overland(&self, point: Point) -> Option<Hit> {
        let (limit, view) = (self.max_overland?, self.obstacles.view_overland(point));
        let nearest = self.snapper.search(&self.edges, point, limit, Edge::is_open, |_| true)?;
        if view.is_clear(nearest.point) {
            return Some(nearest);
        }
        let reach = limit.min(2.0 * nearest.spot.leg + OVERLAND_DETOUR);
        self.snapper
            .search(&self.edges, point, reach, Edge::is_open, |target| view.is_clear(target))
    }

    fn with_rise(&self, point: Point, Hit { spot, point: on_road }: Hit) -> Spot {
        let hills = self.hills.as_ref().filter(|_| spot.leg >= SHORTEST_SLOPING_LEG);
        Spot { rise: hills.and_then(|hills| hills.rise(point, on_road)).unwrap_or(0.0), ..spot }
    }

    /// Where someone who lives at `position` joins the roads.
    pub fn snap(&self, position: LonLat) -> Result<Spot, TooFar> {
        self.snap_by(position, |point| {
            self.nearest(point, self.max_snap).or_else(|| self.overland(point))
        })
    }

    /// [`Self::snap`], without the work of saying how far the road is.
    pub fn spot(&self, position: LonLat) -> Option<Spot> {
        is_on_earth(position).then(|| self.spot_at(self.frame.point(position)))?
    }

    fn spot_at(&self, point: Point) -> Option<Spot> {
        let hit = self.nearest(point, self.max_snap).or_else(|| self.overland(point))?;
        Some(self.with_rise(point, hit))
    }

    /// [`Self::spot`] for each position.
    pub fn spots(&self, positions: &[LonLat]) -> Vec<Option<Spot>> {
        let home = |(place, &position): (usize, &LonLat)| {
            let point = is_on_earth(position).then(|| self.frame.point(position))?;
            Some((z_order([point.x >> BLOCK_BITS, point.y >> BLOCK_BITS]), point, place))
        };
        let mut homes: Vec<_> = positions.iter().enumerate().filter_map(home).collect();
        homes.par_sort_unstable_by_key(|home| home.0);
        let of_batch = |homes: &[(u64, Point, usize)]| {
            let mut spots = Vec::with_capacity(homes.len());
            for block in homes.chunk_by(|one, next| one.0 == next.0) {
                self.add_spots(block.iter().map(|home| &home.1), &mut spots);
            }
            spots
        };
        let found: Vec<_> = homes.par_chunks(512).map(of_batch).collect();
        let mut spots = vec![None; positions.len()];
        homes.iter().zip(found.into_iter().flatten()).for_each(|(home, spot)| spots[home.2] = spot);
        spots
    }

    /// Appends the spot of each of the `homes` of one block.
    fn add_spots<'a>(
        &self,
        homes: impl ExactSizeIterator<Item = &'a Point> + Clone,

        spots: &mut Vec<Option<Spot>>,
    ) {
        let (snapper, edges, reach) = (&self.snapper, &self.edges, self.max_snap);
        if homes.len() < FEWEST_NEIGHBOURS {
            return spots.extend(homes.map(|&point| self.spot_at(point)));
        }
        let vicinity = snapper.vicinity(edges, Rect::around(homes.clone()));
        let has_obstacles = self.obstacles.may_reach_into(vicinity.bounds, Firmness::Fence);
        spots.extend(homes.map(|&point| {
            let mut hit = vicinity.search(edges, point, reach);
            if has_obstacles {
                hit = hit.and_then(|it| {
                    snapper.or_unhindered(it, (edges, &self.obstacles), point, reach)
                });
            }
            let spot = hit.map(|hit| self.with_rise(point, self.off_the_sidewalk(point, hit)));
            spot.or_else(|| self.spot_at(point))
        }));
    }

    fn snap_by(
        &self,
        position: LonLat,
        find: impl Fn(Point) -> Option<Hit>,
    ) -> Result<Spot, TooFar> {
        if !is_on_earth(position) {
            return Err(TooFar { distance: Meters(f64::INFINITY), is_cut_off: false });
        }
        let point = self.frame.point(position);
        find(point).map(|hit| self.with_rise(point, hit)).ok_or_else(|| {
            let nearest =
                self.snapper.search(&self.edges, point, f64::INFINITY, Edge::is_open, |_| true);
            let distance = nearest.map_or(Meters(f64::INFINITY), |it| {
                position.distance(self.frame.position(it.point))
            });
            TooFar { distance, is_cut_off: nearest.is_some_and(|it| it.spot.leg < self.max_snap) }
        })
    }

    /// The cost of a spot's leg, toward the road (`1.0`) or away from it (`-1.0`).
    pub fn leg_cost(&self, spot: Spot, toward_road: f64) -> u32 {
        let effort = match f64::from(spot.rise) {
            0.0 => 1.0,
            rise => walking_effort(toward_road * rise / spot.leg),
        };
        let usual =
            if self.max_overland.is_some() { spot.leg.min(self.max_snap) } else { spot.leg };
        let cost = |meters: f64, speed| self.metric.of_travel(meters * effort, speed);
        let sum = cost(usual, self.off_road_speed) + cost(spot.leg - usual, self.overland_speed);
        sum.min(Metric::MAX_WEIGHT as u32)
    }

    /// The spots from which a center is reached: on the ways inside its grounds and outside its
    /// entrances, or failing those, on the nearest road.
    pub fn joins(&self, site: &Site) -> Result<Vec<Spot>, TooFar> {
        let middle = self.frame.point(site.position);
        let mut hits = Vec::new();
        for entrance in site.entrances.iter().map(|&entrance| self.frame.point(entrance)) {
            // An entrance is a gap in the wall, even where it is drawn a little inside.
            let land = (&self.edges, &self.obstacles);
            let outside = self.snapper.nearest_in_view(
                land,
                entrance,
                self.max_snap,
                Firmness::Land,
                Edge::is_open,
            );
            if let Some(mut hit) = outside.map(|hit| self.off_the_sidewalk(entrance, hit)) {
                hit.spot.leg += entrance.distance(middle);
                hits.push(hit);
            }
        }
        let mut inner = Vec::new();
        if let Some(area) = site.grounds.as_ref().and_then(|it| Area::from_polygons(it, self.frame))
        {
            let view = self.obstacles.view_from(middle, Firmness::Land);
            inner = self.snapper.all_within(&self.edges, area.bounds(), middle, |point| {
                area.contains(point)
                    && area.distance_to_outline(point) > Site::FENCE_WIDTH
                    && view.is_clear(point)
            });
        }
        for list in [&mut hits, &mut inner] {
            list.sort_by(|Hit { spot: a, .. }, Hit { spot: b, .. }| {
                a.leg.total_cmp(&b.leg).then(a.edge.cmp(&b.edge)).then(a.along.total_cmp(&b.along))
            });
            list.truncate(MAX_JOINS / 2);
        }
        // Ways inside the grounds are followed to the center, not left at the first lawn.
        let nearest = inner.first().map_or(0.0, |hit| hit.spot.leg);
        hits.extend(inner.into_iter().filter(|hit| hit.spot.leg <= nearest + AS_NEAR));
        if hits.is_empty() {
            return Ok(vec![
                self.snap_by(site.position, |point| self.nearest(point, self.max_snap))?,
            ]);
        }
        Ok(hits.into_iter().map(|hit| self.with_rise(middle, hit)).collect())
    }
}

pub fn is_on_earth(position: LonLat) -> bool {
    position.lon.abs() <= 360.0 && position.lat.abs() <= 90.0
}
