//! Seeded instances: of any size on the bundled map, and of the made-up city.

use std::path::Path;

use catchment_costs::{Link, OriginCosts, Roads};
use catchment_lbdd::{Amount, Center, Cost, CostSource, Penalty, Problem};
use catchment_network::{
    Connections, Departure, Map, MapOptions, Mode, Network, NetworkOptions, Profile, Site,
};
use catchment_units::LonLat;
use fastrand::Rng;

use crate::measure::in_repository;
use crate::{Outcome, city};

pub const MAP: &str = "data/isle-of-wight.osm.pbf";

pub struct Island {
    map: Map,
    network: Network,
}

/// Homes and centers on a walking network. Every home can reach every center.
pub struct Town {
    pub connections: Connections,
    pub centers: Vec<LonLat>,
    pub arrivals: Vec<Vec<Link>>,
    pub departures: Vec<Departure>,
    pub positions: Vec<LonLat>,
    pub amounts: Vec<Amount>,
}

/// Where the centers are.
#[derive(Clone, Copy, PartialEq)]
pub enum Siting {
    /// At random homes, so that they follow the people.
    AmongHomes,
    /// On random streets, so that the towns have too few.
    Scattered,
}

fn link(link: &catchment_network::Link) -> Link {
    Link { node: link.node, cost: link.cost }
}

fn read(map: &Path) -> Outcome<(Map, Network)> {
    let mut wanted = MapOptions::new(Profile::built_in(Mode::Walk));
    wanted.homes = true;
    wanted.places = Some("amenity=school".parse()?);
    let map = Map::read(map, &wanted)?;
    let network = Network::build(&map, &NetworkOptions::default())?;
    Ok((map, network))
}

fn households(count: usize, random: &mut Rng) -> Vec<Amount> {
    (0..count).map(|_| Amount::whole(random.i64(1..=4))).collect()
}

impl Island {
    pub fn read() -> Outcome<Self> {
        let (map, network) = read(&in_repository(MAP))?;
        Ok(Self { map, network })
    }

    pub fn positions_of_homes(&self) -> Vec<LonLat> {
        self.connected(self.map.homes().iter().map(|home| home.position).collect())
    }

    /// Those of `positions` that are on the island's main network.
    fn connected(&self, positions: Vec<LonLat>) -> Vec<LonLat> {
        const NEWPORT: LonLat = LonLat { lon: -1.2937, lat: 50.7003 };
        let town = Town::on(&self.network, positions, &[NEWPORT]);
        let nearest = town.trips().nearest();
        let on_foot = |offers: &[catchment_lbdd::Offer]| {
            offers.first().is_some_and(|offer| offer.cost() < Cost::whole(400))
        };
        town.positions
            .iter()
            .zip(nearest.iter())
            .filter(|(_, offers)| on_foot(offers))
            .map(|(&position, _)| position)
            .collect()
    }

    /// `points` households of one to four people, each within 20 m of a real home and in the map's order.
    pub fn town(&self, points: usize, centers: usize, siting: Siting) -> Town {
        let mut random = Rng::with_seed(points as u64 + centers as u64);
        let homes = self.map.homes();
        let mut drawn: Vec<usize> =
            (0..points + points / 50 + 100).map(|_| random.usize(..homes.len())).collect();
        drawn.sort_unstable();
        let mut nudged = |degrees: f64| degrees + (random.f64() - 0.5) * 2.5e-4;
        let near = drawn
            .iter()
            .map(|&home| homes[home].position)
            .map(|home| LonLat { lon: nudged(home.lon), lat: nudged(home.lat) });
        let near = self.connected(near.collect());
        let positions: Vec<_> =
            (0..points).map(|point| near[point * near.len() / points]).collect();

        let places = match siting {
            Siting::AmongHomes => homes.iter().map(|home| home.position).collect(),
            Siting::Scattered => {
                self.map.street_points().iter().map(|point| point.position).collect()
            }
        };
        // The centers do not depend on the number of points, so that sizes can be compared.
        let (places, mut lot) = (self.connected(places), Rng::with_seed(centers as u64));
        let sites: Vec<_> = (0..centers).map(|_| places[lot.usize(..places.len())]).collect();
        Town {
            amounts: households(points, &mut random),
            ..Town::on(&self.network, positions, &sites)
        }
    }
}

impl Town {
    /// The schools of the made-up city, and a household in each of its homes.
    pub fn grid_city() -> Outcome<Self> {
        let (map, network) = read(&city::map()?)?;
        let homes: Vec<_> = map.homes().iter().map(|home| home.position).collect();
        let schools: Vec<_> = map.places().iter().map(|place| place.site.position).collect();
        let amounts = households(homes.len(), &mut Rng::with_seed(1));
        Ok(Self { amounts, ..Self::on(&network, homes, &schools) })
    }

    fn on(network: &Network, positions: Vec<LonLat>, centers: &[LonLat]) -> Self {
        let connections =
            network.connect(&centers.iter().copied().map(Site::new).collect::<Vec<_>>());
        let arrivals = connections
            .arrivals()
            .iter()
            .map(|links| links.iter().flatten().map(link).collect())
            .collect();
        let departures = connections
            .departures(&positions)
            .into_iter()
            .map(|found| found.unwrap_or(Departure::NONE))
            .collect();
        Self {
            connections,
            centers: centers.to_vec(),
            arrivals,
            departures,
            amounts: Vec::new(),
            positions,
        }
    }

    pub fn links(&self, point: usize) -> impl Iterator<Item = Link> {
        self.departures[point].links().iter().map(link)
    }

    pub fn trips(&self) -> OriginCosts {
        let roads =
            Roads::new(self.connections.node_count(), self.connections.arcs(), &self.arrivals);
        roads.trips(self.departures.len(), |point| self.links(point))
    }

    /// Equal capacities that come to `percent` of the demand.
    pub fn problem(&self, percent: i64, penalty: Penalty) -> Problem {
        let total: Amount = self.amounts.iter().copied().sum();
        let capacity = (total.milli() as u64 / 1000 * percent as u64)
            .div_ceil(100 * self.arrivals.len() as u64);
        let center = Center::new(Amount::whole(capacity as i64), penalty);
        Problem::new(self.amounts.clone(), vec![center; self.arrivals.len()])
            .expect("the numbers are small")
    }
}
