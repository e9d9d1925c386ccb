//! Road graphs, homes and tagged places from an OpenStreetMap extract.
//!
//! 1. [`Map::read`] reads a PBF or XML file once, for one travel [`Profile`].
//! 2. [`Network::build`] turns its roads into a directed graph that expresses every rule, so that
//!    a plain Dijkstra search gives the right costs. The map can then be dropped.
//! 3. [`Network::connect`] adds the centers, and gives [`Connections`]: the graph, the [`Link`]s
//!    by which trips arrive at each center, and a [`Departure`] for any position.
//!
//! A trip costs the least `departure.cost + dist(departure.node → arrival.node) + arrival.cost`
//! over both ends' links. That never depends on which other centers are connected.
//!
//! ```no_run
//! use catchment_network::{Map, Mode, Network, NetworkOptions, Profile, MapOptions};
//!
//! let mut wanted = MapOptions::new(Profile::built_in(Mode::Walk));
//! wanted.homes = true;
//! wanted.places = Some("amenity=school".parse()?);
//! let map = Map::read("town.osm.pbf", &wanted)?;
//!
//! let network = Network::build(&map, &NetworkOptions::default())?;
//! let schools: Vec<_> = map.places().iter().map(|place| place.site.clone()).collect();
//! let connections = network.connect(&schools);
//! let first_home = connections.departure(map.homes()[0].position)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod file;
mod geometry;
mod map;
mod mode;
mod network;

mod osm_id;
mod rules;
mod trim;

pub use error::{Error, FileFault};
pub use map::{
    Address, District, Division, Home, LevelSign, Map, MapOptions, Margin, Omission, Omitted,
    Place, RoadExtent, SchoolLevel, Site, StreetPoint, Surroundings, TagFilter,
};
pub use mode::Mode;
pub use network::{
    Approaches, ArcRef, CellCosts, CellId, Connections, Departure, FirstSteps, Ground, Land, Link,
    Metric, Network, NetworkOptions, OpenGround, Paces, Relief, Spot, StreetNames, StreetSample,
    TooFar, Trips, Walker,
};

pub use osm_id::OsmId;
pub use rules::Profile;
