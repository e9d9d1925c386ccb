//! Searches from the centers that keep no list of the moves between cells, and so fit a country.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use catchment_units::LonLat;

use super::connect::{Connections, Departure, Link};
use super::ground::MOVES;

const NO_WAY: u32 = u32::MAX;

/// A graph with its arcs turned round. After its own nodes comes one for each home.
pub struct Approaches<'a> {
    connections: &'a Connections,
    /// By node, where its links start.
    starts: Vec<u32>,
    links: Vec<Link>,
}

/// The best trips that a search has found. It can be used again.
pub struct Trips {
    /// By node, a cost and a center.
    best: Vec<[u32; 2]>,
    reached: Vec<u32>,
    first_home: usize,
}

/// The nodes that a search has yet to go on from.
#[derive(Default)]
struct Due {
    /// A cost above a node.
    queue: BinaryHeap<Reverse<u64>>,
    /// Walkers and homes.
    sinks: Vec<u32>,
}

/// A cell of open ground.
#[derive(Clone, Copy, Debug)]
pub struct CellId(u32);

/// The cost from each cell of dry land, in a block of cells.
#[derive(Debug)]
#[non_exhaustive]
pub struct CellCosts {
    /// The north-western corner.
    pub corner: LonLat,
    /// The width and the height of a cell, in degrees.
    pub cell: [f64; 2],
    /// The columns and the rows.
    pub size: [usize; 2],
    /// For each row from the north, the column and the cost of each cell that has a trip, in order.
    pub rows: Vec<Vec<(u32, u32)>>,
}

impl Trips {
    /// The center and the cost of the trip from a home, if it has one.
    pub fn of_home(&self, home: usize) -> Option<(usize, u32)> {
        let [cost, center] = self.best[self.first_home + home];
        (cost != NO_WAY).then_some((center as usize, cost))
    }

    /// The homes that have one.
    pub fn homes(&self) -> impl Iterator<Item = usize> {
        self.reached.iter().filter_map(|&node| (node as usize).checked_sub(self.first_home))
    }
}

impl<'a> Approaches<'a> {
    /// `departures` are those of the homes.
    pub fn new(connections: &'a Connections, departures: &[Departure]) -> Self {
        let first_home = connections.node_count();
        let from_homes =
            departures.iter().zip(first_home as u32..).flat_map(|(departure, home)| {
                departure.links().iter().map(move |link| (home, link.node, link.cost))
            });
        let steps = connections.overland.iter().flat_map(|overland| overland.steps());
        let arcs = connections.road_arcs().chain(steps).chain(from_homes);
        let mut starts = vec![0u32; first_home + departures.len() + 2];
        arcs.clone().for_each(|(_, head, _)| starts[head as usize + 2] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut links = vec![Link { node: 0, cost: 0 }; starts[starts.len() - 1] as usize];
        arcs.for_each(|(node, head, cost)| {
            let next = &mut starts[head as usize + 1];
            links[*next as usize] = Link { node, cost };
            *next += 1;
        });
        starts.pop();
        Self { connections, starts, links }
    }

    /// Room for a [`search`](Self::search).
    pub fn trips(&self) -> Trips {
        let best = vec![[NO_WAY; 2]; self.starts.len() - 1];
        Trips { best, reached: Vec::new(), first_home: self.connections.node_count() }
    }

    /// Finds every trip of at most `longest` to the nearest of `centers`. Of two, the first counts.
    pub fn search(&self, centers: impl Iterator<Item = usize>, longest: u32, trips: &mut Trips) {
        let Trips { best, reached, .. } = trips;
        reached.drain(..).for_each(|node| best[node as usize] = [NO_WAY; 2]);
        let mut due = Due::default();
        let overland = self.connections.overland.as_ref();
        let first_sink =
            overland.map_or(self.connections.node_count() as u32, |it| it.first_walker());
        // No trip passes a walker, so those need not wait in the queue.
        let mut offer = |best: &mut [[u32; 2]], due: &mut Due, node: u32, trip: [u32; 2]| {
            let known = &mut best[node as usize];
            if trip < *known && trip[0] <= longest.min(NO_WAY - 1) {
                let is_new = std::mem::replace(known, trip)[0] == NO_WAY;
                reached.extend(is_new.then_some(node));
                match node < first_sink {
                    true => due.queue.push(Reverse(u64::from(trip[0]) << 32 | u64::from(node))),
                    false => due.sinks.extend(is_new.then_some(node)),
                }
            }
        };
        for center in centers {
            for link in self.connections.arrivals()[center].iter().flatten() {
                offer(best, &mut due, link.node, [link.cost, center as u32]);
            }
        }
        while let Some(Reverse(key)) = due.queue.pop() {
            let node = key as u32;
            let [cost, center] = best[node as usize];
            if cost != (key >> 32) as u32 {
                continue;
            }
            for link in self.links_to(node) {
                offer(best, &mut due, link.node, [cost.saturating_add(link.cost), center]);
            }
            let Some(overland) = overland else { continue };
            let grid = &overland.ground.grid;
            let cell = node.wrapping_sub(overland.first_node);
            for step in (0..MOVES.len()).filter(|_| (cell as usize) < grid.tiles.len()) {
                let before = grid.before(cell, step);
                if let Some(from) =
                    before.filter(|it| best[(overland.first_node + it) as usize][0] > cost)
                {
                    let trip = [cost.saturating_add(grid.cost(from, cell, step)), center];
                    offer(best, &mut due, overland.first_node + from, trip);
                }
            }
        }
        while let Some(node) = due.sinks.pop() {
            let [cost, center] = best[node as usize];
            for link in self.links_to(node) {
                offer(best, &mut due, link.node, [cost.saturating_add(link.cost), center]);
            }
        }
    }

    #[inline]
    fn links_to(&self, node: u32) -> &[Link] {
        &self.links[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// Each cell of open ground that has one of the `trips`, with its middle.
    pub fn cells(&self, trips: &Trips) -> Vec<(CellId, LonLat)> {
        let Some(overland) = &self.connections.overland else { return Vec::new() };
        let (grid, frame) = (&overland.ground.grid, self.connections.network.frame);
        let cells = trips.reached.iter().filter_map(|node| node.checked_sub(overland.first_node));
        let cells = cells.filter(|&cell| (cell as usize) < grid.tiles.len());
        let middle = |cell| frame.position(grid.lattice.middle(grid.tiles.cell(cell)));
        cells.map(|cell| (CellId(cell), middle(cell))).collect()
    }

    /// Gives a `cell` of the same ground this `cost`, if its own trip is longer.
    pub fn shorten(&self, trips: &mut Trips, cell: CellId, cost: u32) {
        if let Some(overland) = &self.connections.overland {
            let node = overland.first_node + cell.0;
            let [known, _] = &mut trips.best[node as usize];
            trips.reached.extend((*known == NO_WAY).then_some(node));
            *known = cost.min(*known);
        }
    }

    /// The costs of `trips` on the open ground. `None` if no cell has one.
    pub fn on_cells(&self, trips: &Trips) -> Option<CellCosts> {
        let overland = self.connections.overland.as_ref()?;
        let grid = &overland.ground.grid;
        let costs =
            trips.best[overland.first_node as usize..].iter().zip(0..grid.tiles.len() as u32);
        let cells = costs
            .filter(|it| it.0[0] != NO_WAY)
            .map(|(trip, cell)| (grid.tiles.cell(cell), trip[0]));
        let [west, east, south, north] =
            cells.clone().fold([i32::MAX, i32::MIN, i32::MAX, i32::MIN], |it, ([x, y], _)| {
                [it[0].min(x), it[1].max(x), it[2].min(y), it[3].max(y)]
            });
        (west <= east).then_some(())?;
        let mut rows = vec![Vec::new(); (north - south + 1) as usize];
        cells.for_each(|([x, y], cost)| rows[(north - y) as usize].push(((x - west) as u32, cost)));
        let cell = grid.lattice.steps.map(|step| step / 1e7);
        let middle = self.connections.network.frame.position(grid.lattice.middle([west, north]));
        Some(CellCosts {
            corner: LonLat { lon: middle.lon - cell[0] / 2.0, lat: middle.lat + cell[1] / 2.0 },
            cell,
            size: [(east - west + 1) as usize, rows.len()],
            rows,
        })
    }
}
