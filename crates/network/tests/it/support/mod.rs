//! Drawn maps, and trips on them by petgraph's Dijkstra.

pub mod encode;

use std::collections::HashMap;

use catchment_network::{
    Connections, Departure, Error, Map, MapOptions, Metric, Mode, Network, NetworkOptions, OsmId,
    Profile, Site,
};
use catchment_units::LonLat;
use encode::{Form, Osm, TagList};

pub const STREET: &str = "highway=residential";

/// `key=value key=value`, with `~` for a space in a value.
pub fn tags(text: &str) -> TagList {
    let pairs = text.split_whitespace().map(|tag| tag.split_once('=').unwrap());
    pairs.map(|(key, value)| (key.into(), value.replace('~', " "))).collect()
}

/// A map in which each letter or digit is a node. Other characters only help the reader.
#[derive(Clone)]
pub struct Drawing {
    pub osm: Osm,
    ways: HashMap<String, i64>,
}

impl Drawing {
    /// One character is `cell` meters wide and high. The top left is at 0°, 0°.
    pub fn new(cell: f64, picture: &str) -> Self {
        let mut drawing = Self { osm: Osm::default(), ways: HashMap::new() };
        for (row, line) in picture.lines().enumerate() {
            for (column, name) in
                line.chars().enumerate().filter(|(_, name)| name.is_alphanumeric())
            {
                drawing = drawing.node(name, column as f64 * cell, row as f64 * -cell);
            }
        }
        drawing
    }

    pub fn node(mut self, name: char, east: f64, north: f64) -> Self {
        let at = [east, north].map(|meters| (meters / LonLat::DEGREE.0 * 1e7).round() as i64);
        let place = self.osm.nodes.partition_point(|node| node.0 < name as i64);
        self.osm.nodes.insert(place, (name as i64, at, Vec::new()));
        self
    }

    pub fn tag(mut self, name: char, text: &str) -> Self {
        self.osm.nodes.iter_mut().find(|node| node.0 == name as i64).unwrap().2 = tags(text);
        self
    }

    /// Adds a way for each word of `ways`, which spells its nodes.
    pub fn ways(mut self, ways: &str, text: &str) -> Self {
        for nodes in ways.split_whitespace() {
            let id = self.osm.ways.len() as i64 + 1;
            self.ways.insert(nodes.into(), id);
            self.osm.ways.push((id, nodes.chars().map(|name| name as i64).collect(), tags(text)));
        }
        self
    }

    /// `members` reads `from:ab via:b to:bc`.
    pub fn relation(mut self, members: &str, text: &str) -> Self {
        let member = |(role, name): (&str, &str)| match name.parse::<char>() {
            Ok(node) => (OsmId::Node(node as i64), role.into()),
            Err(_) => (OsmId::Way(*self.ways.get(name).unwrap_or(&9999)), role.into()),
        };
        let members =
            members.split_whitespace().map(|word| member(word.split_once(':').unwrap())).collect();
        self.osm.relations.push((self.osm.relations.len() as i64 + 1, members, tags(text)));
        self
    }

    pub fn at(&self, name: char) -> LonLat {
        let [lon, lat] = self.osm.nodes.iter().find(|node| node.0 == name as i64).unwrap().1;
        LonLat { lon: lon as f64 / 1e7, lat: lat as f64 / 1e7 }
    }

    pub fn line(&self, nodes: &str) -> geo::LineString {
        nodes.chars().map(|name| (self.at(name).lon, self.at(name).lat)).collect()
    }

    pub fn read(&self, options: &MapOptions) -> Result<Map, Error> {
        read_bytes(&self.osm.encode(Form::default()), options)
    }

    pub fn trips(&self, profile: Profile, options: &NetworkOptions) -> Trips<'_> {
        let map = self.read(&MapOptions::new(profile)).unwrap();
        Trips { drawing: self, network: Network::build(&map, options).unwrap() }
    }

    pub fn by_distance(&self, mode: Mode) -> Trips<'_> {
        self.trips(Profile::built_in(mode), &distance())
    }

    pub fn by_time(&self, mode: Mode, overrides: &str) -> Trips<'_> {
        self.trips(
            Profile::built_in(mode).with_overrides(overrides).unwrap(),
            &NetworkOptions::default(),
        )
    }
}

pub fn distance() -> NetworkOptions {
    let mut options = NetworkOptions::default();
    options.metric = Metric::Distance;
    options
}

/// Asks for homes and schools.
pub fn everything(mode: Mode) -> MapOptions {
    let mut options = MapOptions::new(Profile::built_in(mode));
    options.homes = true;
    options.places = Some("amenity=school".parse().unwrap());
    options
}

pub fn read_bytes(bytes: &[u8], options: &MapOptions) -> Result<Map, Error> {
    let file = tempfile::Builder::new().suffix(".osm.pbf").tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Map::read(&file, options)
}

pub struct Trips<'a> {
    drawing: &'a Drawing,
    pub network: Network,
}

impl Trips<'_> {
    /// In meters or minutes.
    pub fn to_site(&self, from: char, site: Site) -> Option<f64> {
        let connections = self.network.connect(&[site]);
        let departure = connections.departure(self.drawing.at(from)).ok()?;
        costs_to(&connections, 0, &[departure])[0].map(|cost| cost as f64 / 1000.0)
    }

    pub fn cost(&self, from: char, to: char) -> Option<f64> {
        self.to_site(from, Site::new(self.drawing.at(to)))
    }

    pub fn meters(&self, from: char, to: char) -> Option<u32> {
        self.cost(from, to).map(|meters| meters.round() as u32)
    }

    pub fn seconds(&self, from: char, to: char) -> Option<u32> {
        self.cost(from, to).map(|minutes| (minutes * 60.0).round() as u32)
    }
}

/// In thousandths, from each departure to one center.
pub fn costs_to(
    connections: &Connections,
    center: usize,
    departures: &[Departure],
) -> Vec<Option<u64>> {
    let root = connections.node_count() as u32;
    let backwards = connections.arcs().map(|(tail, head, weight)| (head, tail, weight));
    let arrivals = connections.arrivals()[center].iter().flatten();
    let mut graph = petgraph::graph::DiGraph::<(), u32>::from_edges(
        backwards.chain(arrivals.map(|link| (root, link.node, link.cost))),
    );
    (graph.node_count()..=root as usize).for_each(|_| _ = graph.add_node(()));
    let costs = petgraph::algo::dijkstra(&graph, root.into(), None, |arc| u64::from(*arc.weight()));
    let least = |departure: &Departure| {
        departure
            .links()
            .iter()
            .filter_map(|link| {
                Some(
                    costs.get(&petgraph::graph::NodeIndex::from(link.node))? + u64::from(link.cost),
                )
            })
            .min()
    };
    departures.iter().map(least).collect()
}

/// Each piece of street, with its name.
pub fn streets(network: &Network) -> Vec<(Vec<LonLat>, Option<&str>)> {
    let corner =
        |at: &[i32; 2]| LonLat { lon: f64::from(at[0]) / 1e6, lat: f64::from(at[1]) / 1e6 };
    let mut pieces = Vec::new();
    for (lines, names) in network.street_batches() {
        pieces.extend(
            names
                .into_iter()
                .enumerate()
                .map(|(line, name)| (lines.line(line).iter().map(corner).collect(), name)),
        );
    }
    pieces
}
