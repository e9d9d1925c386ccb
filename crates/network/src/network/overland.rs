//! Open ground as a part of the graph that has the centers in it.

use std::sync::Arc;

use catchment_units::LonLat;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Metric;
use super::connect::Connections;
use super::ground::{Ground, Overland, WalkerStart, is_away};
use super::links::{Departure, Link};
use super::open_ground::OpenGround;
use super::snap::Spot;
use crate::Site;

/// A straight walk counts this much more, so that the cells decide wherever they have a way.
const DETOUR: f64 = 1.2;

/// Someone who starts on open ground.
#[derive(Clone, Copy, Debug)]
pub struct Walker {
    /// Where they live.
    pub position: LonLat,
    /// Where a straight walk would join the roads.
    pub spot: Option<Spot>,
}

impl Connections {
    /// `self` has the `centers`, and is split wherever its roads can be left for the `ground`.
    pub(super) fn add_ground(
        &mut self,
        ground: &Arc<Ground>,
        centers: &[Site],
        walkers: &[Walker],
    ) {
        let is_anywhere = self.network.open_ground == OpenGround::Anywhere;
        let first_node = self.junction_count() as u32;
        let first_walker = first_node + ground.node_count() as u32;
        let mut joins = Vec::new();
        for &(node, spot) in &ground.entries {
            let departure = self.departure_from(spot);
            joins.extend(departure.links().iter().map(|it| (first_node + node, it.node, it.cost)));
            if is_anywhere {
                joins.extend(
                    self.links_to(&[spot]).iter().map(|it| (it.node, first_node + node, it.cost)),
                );
            }
        }
        let walkers: Vec<_> = walkers.par_iter().map(|it| self.start_of(it, ground)).collect();

        // A short walk would be much longer by way of the cells' middles.
        let square = 2.0 * ground.cell_side().0;
        let key = |point| ground.grid.lattice.cell(point).map(|it| it >> 1);
        let mut neighbours: FxHashMap<[i32; 2], Vec<u32>> = FxHashMap::default();
        let center_doors: Vec<_> =
            centers.iter().map(|site| ground.door_at(site.position)).collect();
        let around = |[x, y]: [i32; 2]| {
            (-1..=1).flat_map(move |up| (-1..=1).map(move |it| [x + it, y + up]))
        };
        neighbours.extend(
            center_doors.iter().flat_map(|it| around(key(it.point))).map(|it| (it, Vec::new())),
        );
        for (WalkerStart { door, .. }, walker) in walkers.iter().zip(0..) {
            neighbours.get_mut(&key(door.point)).into_iter().for_each(|own| own.push(walker));
        }
        let links_to = |(site, &door): (&Site, _)| {
            let link = |node: u32, cost: u32| Link { node: first_node + node, cost };
            let mut links = Vec::new();
            ground.visit_near(door, |node, walk| links.push(link(node, walk.back())));
            if !is_anywhere {
                links.extend(ground.stations_before(site).into_iter().map(|it| link(it.0, it.1)));
            }
            for &walker in around(key(door.point)).flat_map(|it| &neighbours[&it]) {
                let home = walkers[walker as usize].door;
                let is_near = home.point.distance(door.point) <= square;
                let walk = is_near.then(|| ground.walk_between(home, door)).flatten();
                links.extend(
                    walk.map(|walk| Link { node: first_walker + walker, cost: walk.there() }),
                );
            }
            links
        };
        let more: Vec<Vec<Link>> = centers.par_iter().zip(&center_doors).map(links_to).collect();
        for (arrivals, more) in self.arrivals.iter_mut().zip(more) {
            match arrivals {
                Ok(links) => links.extend(more),
                Err(_) if is_anywhere && !more.is_empty() => *arrivals = Ok(more),
                Err(_) => {}
            }
        }
        self.overland = Some(Overland { ground: Arc::clone(ground), first_node, joins, walkers });
    }

    fn start_of(&self, walker: &Walker, ground: &Ground) -> WalkerStart {
        let door = ground.door_at(walker.position);
        let departure = match walker.spot {
            Some(spot) if !is_away(Some(spot)) => self.departure_from(spot),
            // The cells miss a narrow way out, such as one between two railway tracks.
            Some(spot) if ground.is_near_a_barrier(door.point) => {
                let (walked, speeds) = (self.network.leg_cost(spot, 1.0), &self.network);
                let slower = f64::from(speeds.off_road_speed / speeds.overland_speed).max(1.0);
                let slower = if speeds.metric == Metric::Time { slower } else { 1.0 };
                self.departure_from(spot).plus((f64::from(walked) * (slower * DETOUR - 1.0)) as u32)
            }
            _ => Departure::NONE,
        };
        WalkerStart { door, departure }
    }

    /// The departure of one of the walkers that it was made with.
    ///
    /// # Panics
    /// If it has no open ground.
    pub fn departure_of_walker(&self, walker: usize) -> Departure {
        let overland = self.overland.as_ref().expect("walkers come with ground");
        Departure::at(overland.first_walker() + walker as u32)
    }
}
