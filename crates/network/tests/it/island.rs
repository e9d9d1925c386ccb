//! The bundled Isle of Wight, held to osmpbf's decoder and geo's geometry.

use std::collections::HashMap;
use std::sync::LazyLock;

use catchment_network::{Map, Mode, Network, NetworkOptions, OsmId, Site};
use catchment_units::{LonLat, Meters};
use geo::{ChamberlainDuquetteArea, Contains, LineString, Point, Polygon};
use osmpbf::{Element, ElementReader, RelMemberType};

use crate::files::summary;
use crate::support::encode::{Form, Osm, TagList};
use crate::support::{costs_to, everything, read_bytes};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/isle-of-wight.osm.pbf");

static MAP: LazyLock<Map> = LazyLock::new(|| Map::read(PATH, &everything(Mode::Drive)).unwrap());
static BY_OSMPBF: LazyLock<Osm> = LazyLock::new(|| {
    fn owned<'a>(tags: impl Iterator<Item = (&'a str, &'a str)>) -> TagList {
        tags.map(|(key, value)| (key.into(), value.into())).collect()
    }
    let mut osm = Osm::default();
    let add = |element: Element| match element {
        Element::DenseNode(node) => {
            osm.nodes.push((
                node.id(),
                [node.decimicro_lon().into(), node.decimicro_lat().into()],
                owned(node.tags()),
            ));
        }
        Element::Node(_) => unreachable!("the file has dense nodes"),
        Element::Way(way) => osm.ways.push((way.id(), way.refs().collect(), owned(way.tags()))),
        Element::Relation(relation) => {
            let members = relation.members().map(|member| {
                let kind = match member.member_type {
                    RelMemberType::Node => OsmId::Node,
                    RelMemberType::Way => OsmId::Way,
                    RelMemberType::Relation => OsmId::Relation,
                };
                (kind(member.member_id), member.role().unwrap().into())
            });
            osm.relations.push((relation.id(), members.collect(), owned(relation.tags())));
        }
    };
    ElementReader::from_path(PATH).unwrap().for_each(add).unwrap();
    osm
});

#[test]
fn houses_match_osmpbf_and_geo() {
    let at: HashMap<_, _> = BY_OSMPBF
        .nodes
        .iter()
        .map(|node| (node.0, node.1.map(|units| units as f64 / 1e7)))
        .collect();
    let homes: HashMap<_, _> = MAP.homes().iter().map(|home| (home.id, home)).collect();
    let only_a_house = |tags: &TagList| {
        tags.iter().any(|tag| tag.0 == "building")
            && tags.iter().all(|(key, value)| {
                key.starts_with("addr:") || key == "building" && value == "house"
            })
    };
    let houses: Vec<_> = BY_OSMPBF.ways.iter().filter(|way| only_a_house(&way.2)).collect();
    assert!(houses.len() > 500, "{}", houses.len());
    for (id, nodes, _) in houses {
        let walls = Polygon::new(nodes.iter().map(|node| at[node]).collect::<LineString>(), vec![]);
        let home = homes[&OsmId::Way(*id)];
        assert!(walls.contains(&Point::new(home.position.lon, home.position.lat)), "{home:?}");
        assert!(
            (home.weight / walls.chamberlain_duquette_unsigned_area() - 2.0).abs() < 0.01,
            "{home:?}"
        );
    }
}

#[test]
fn another_encoding_on_one_thread_gives_the_same_map() {
    let bytes = BY_OSMPBF.encode(Form { shuffled: true, plain_nodes: true, ..Form::default() });
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let again = pool.install(|| summary(&read_bytes(&bytes, &everything(Mode::Drive)).unwrap()));
    assert!(again == summary(&MAP));
}

#[test]
fn a_cost_does_not_depend_on_the_other_centers() {
    let network = Network::build(&MAP, &NetworkOptions::default()).unwrap();
    let homes: Vec<LonLat> = MAP.homes().iter().step_by(7).map(|home| home.position).collect();
    let mut sites: Vec<_> = MAP.places().iter().map(|place| place.site.clone()).collect();
    sites.extend(MAP.homes().iter().step_by(5).map(|home| Site::new(home.position)));
    let costs = |sites: &[Site], center| {
        let connections = network.connect(sites);
        let departures: Vec<_> = connections.departures(&homes).into_iter().flatten().collect();
        costs_to(&connections, center, &departures)
    };
    for center in [0, 30, 500, 5000] {
        let alone = costs(&sites[center..=center], 0);
        assert!(alone == costs(&sites, center), "center {center}");
        assert!(
            alone.iter().flatten().count() * 1000 >= homes.len() * 999,
            "nearly all can drive to {center}"
        );
    }
}

#[test]
fn the_leg_is_the_distance_to_the_nearest_of_all_streets() {
    let mut options = crate::support::distance();
    options.max_snap.0 = 1.0;
    let network = Network::build(&MAP, &options).unwrap();
    let connections = network.connect(&[]);
    // Tunnels and bridges are among the streets, but are not joined.
    let streets = crate::support::streets(&network);
    let mut agreeing = 0;
    for home in MAP.homes().iter().step_by(400).take(100).map(|home| home.position) {
        let flat = |at: &LonLat| geo::coord! { x: (at.lon - home.lon) * home.lat.to_radians().cos(), y: at.lat - home.lat };
        let segments = streets.iter().flat_map(|street| street.0.windows(2));
        let gaps = segments.map(|pair| {
            geo::Distance::distance(
                &geo::Euclidean,
                geo::Coord::zero(),
                &geo::Line::new(flat(&pair[0]), flat(&pair[1])),
            )
        });
        let nearest = gaps.fold(f64::INFINITY, f64::min) * LonLat::DEGREE.0;
        let found =
            connections.departure(home).err().map_or(nearest.min(1.0), |far| far.distance.0);
        assert!(found > nearest - 0.05, "{home:?}");
        agreeing += usize::from(found < nearest + 0.05);
    }
    assert!(agreeing >= 98, "{agreeing}");
}

#[test]
fn homes_that_join_the_roads_together_join_where_each_would_alone() {
    let map = Map::read(PATH, &everything(Mode::Walk)).unwrap();
    let mut positions: Vec<LonLat> = map.homes().iter().map(|home| home.position).collect();
    // Points on the streets themselves are as near to one street as to the next.
    positions.extend(map.street_points().iter().map(|point| point.position));
    positions.push(LonLat { lon: 0.0, lat: 91.0 });
    for max_snap in [15.0, 1000.0] {
        let mut options = NetworkOptions::default();
        options.max_snap.0 = max_snap;
        let network = Network::build(&map, &options).unwrap();
        for (&position, spot) in positions.iter().zip(network.spots(&positions)) {
            assert_eq!(format!("{spot:?}"), format!("{:?}", network.spot(position)));
        }
    }
}

#[test]
fn thinned_samples_leave_one_near_each_that_is_left_out() {
    let connections = Network::build(&MAP, &NetworkOptions::default()).unwrap().connect(&[]);
    let in_ryde = |at: LonLat| (-1.18..-1.15).contains(&at.lon) && (50.71..50.74).contains(&at.lat);
    let [all, thinned] = [None, Some(Meters(60.0))]
        .map(|square| connections.samples_where(Meters(150.0), square, in_ryde));
    assert!(thinned.len() < all.len() * 9 / 10 && thinned.iter().all(|it| all.contains(it)));
    let diagonal = 60.0 * 2f64.sqrt();
    for sample in all {
        assert!(thinned.iter().any(|it| it.position.distance(sample.position).0 <= diagonal));
    }
}
