//! Searches from the centers that keep no list of the moves between cells, and so fit a country.

use std::collections::BTreeMap;

use catchment_units::LonLat;

use super::connect::Connections;
use super::ground::{Step, steps_in_batches};
use super::links::{Departure, Link, Trip};

/// A search takes the nodes whose costs are this near in any order, and corrects the few that came
/// too early. That is quicker than keeping all of them in order.
const BUCKET: u32 = 256;

/// A graph with its arcs turned round. No trip passes a walker, so their arcs are left out.
pub struct Approaches<'a> {
    connections: &'a Connections,
    incoming: Incoming,
}

/// For each node, the homes whose trips can start with a step to it.
pub struct FirstSteps {
    incoming: Incoming,
    home_count: usize,
}

/// Arcs, listed by their heads.
struct Incoming {
    /// By node, where its links start.
    starts: Vec<u32>,
    links: Vec<Link>,
}

/// The best trips that a search has found. It can be used again.
pub struct Trips {
    /// By node.
    best: Vec<Trip>,
    reached: Vec<u32>,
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

impl Incoming {
    fn new(nodes: usize, arcs: impl Iterator<Item = Step> + Clone) -> Self {
        let mut starts = vec![0u32; nodes + 2];
        arcs.clone().for_each(|(_, head, _)| starts[head as usize + 2] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut links = vec![Link { node: 0, cost: 0 }; starts[starts.len() - 1] as usize];
        arcs.for_each(|(node, head, cost)| {
            let next = &mut starts[head as usize + 1];
            links[*next as usize] = Link { node, cost };
            *next += 1;
        });
        starts.pop();
        Self { starts, links }
    }

    #[inline]
    fn to(&self, node: u32) -> &[Link] {
        &self.links[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

impl FirstSteps {
    /// `departures` are those of the homes.
    pub fn new(connections: &Connections, departures: &[Departure]) -> Self {
        let steps = steps_in_batches(departures, |home, departure, steps| {
            let mut add = |link: Link| steps.push((home, link.node, link.cost));
            for &link in departure.links() {
                add(link);
                if let Some(overland) = &connections.overland
                    && let Some(walker) = overland.walker_at(link.node)
                {
                    overland.visit_first_steps(walker, &mut add);
                }
            }
        });
        Self {
            incoming: Incoming::new(connections.node_count(), steps.iter().flatten().copied()),
            home_count: departures.len(),
        }
    }

    /// The homes from which one of the `trips` takes at most `longest`.
    pub fn homes_within(&self, trips: &Trips, longest: u32) -> Vec<u32> {
        let mut is_listed = vec![false; self.home_count];
        let mut homes = Vec::new();
        for &node in &trips.reached {
            for step in self.incoming.to(node) {
                if trips.best[node as usize].after(step.cost).cost() <= longest
                    && !std::mem::replace(&mut is_listed[step.node as usize], true)
                {
                    homes.push(step.node);
                }
            }
        }
        homes
    }
}

impl<'a> Approaches<'a> {
    /// Turns the arcs of `connections` round.
    pub fn new(connections: &'a Connections) -> Self {
        let steps = connections.overland.iter().flat_map(|overland| overland.steps());
        let arcs = connections.road_arcs().chain(steps);
        Self { connections, incoming: Incoming::new(connections.node_count(), arcs) }
    }

    /// Room for a [`search`](Self::search).
    pub fn trips(&self) -> Trips {
        Trips { best: vec![Trip::NONE; self.connections.node_count()], reached: Vec::new() }
    }

    /// Finds every trip of at most `longest` to the nearest of `centers`. Of two, the first counts.
    pub fn search(&self, centers: impl Iterator<Item = usize>, longest: u32, trips: &mut Trips) {
        let Trips { best, reached } = trips;
        reached.drain(..).for_each(|node| best[node as usize] = Trip::NONE);
        let mut due: BTreeMap<u32, Vec<(u32, Trip)>> = BTreeMap::new();
        let mut offer =
            |best: &mut [Trip], due: &mut BTreeMap<_, Vec<_>>, node: u32, trip: Trip| {
                let known = &mut best[node as usize];
                if trip < *known && trip.cost() <= longest {
                    reached.extend((std::mem::replace(known, trip) == Trip::NONE).then_some(node));
                    due.entry(trip.cost() / BUCKET).or_default().push((node, trip));
                }
            };
        for center in centers {
            for link in self.connections.arrivals()[center].iter().flatten() {
                offer(best, &mut due, link.node, Trip::new(link.cost, center));
            }
        }
        while let Some((_, bucket)) = due.pop_first() {
            for (node, trip) in bucket {
                if best[node as usize] != trip {
                    continue;
                }
                for link in self.incoming.to(node) {
                    offer(best, &mut due, link.node, trip.after(link.cost));
                }
                let Some(overland) = &self.connections.overland else { continue };
                let (grid, first) = (&overland.ground.grid, overland.first_node);
                let cell = node.wrapping_sub(first);
                if cell as usize >= grid.tiles.len() {
                    continue;
                }
                for step in grid.moves_to(cell) {
                    if best[(first + step.from) as usize] > trip {
                        offer(best, &mut due, first + step.from, trip.after(step.cost()));
                    }
                }
            }
        }
    }

    /// The center and the cost of the best of `trips` for a home with this `departure`.
    pub fn trip_from(&self, departure: Departure, trips: &Trips) -> Option<(usize, u32)> {
        let by_way_of = |link: &Link| trips.best[link.node as usize].after(link.cost);
        let mut best = Trip::NONE;
        for link in departure.links() {
            best = best.min(by_way_of(link));
            if let Some(overland) = &self.connections.overland
                && let Some(walker) = overland.walker_at(link.node)
            {
                let trip_from = |node: u32| trips.best[(overland.first_node + node) as usize];
                best = best.min(overland.ground.best_trip(walker.door, trip_from));
                best = walker.departure.links().iter().map(by_way_of).fold(best, Trip::min);
            }
        }
        (best != Trip::NONE).then(|| (best.center(), best.cost()))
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
            let known = &mut trips.best[node as usize];
            trips.reached.extend((*known == Trip::NONE).then_some(node));
            *known = Trip::new(cost, 0).min(*known);
        }
    }

    /// The costs of `trips` on the open ground. `None` if no cell has one.
    pub fn on_cells(&self, trips: &Trips) -> Option<CellCosts> {
        let overland = self.connections.overland.as_ref()?;
        let grid = &overland.ground.grid;
        let costs =
            trips.best[overland.first_node as usize..].iter().zip(0..grid.tiles.len() as u32);
        let cells = costs
            .filter(|it| *it.0 != Trip::NONE)
            .map(|(trip, cell)| (grid.tiles.cell(cell), trip.cost()));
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
