//! A district of a map, held to the whole map.

use catchment_network::{
    District, Map, MapOptions, Margin, Mode, Network, NetworkOptions, OsmId, Site,
};
use catchment_units::{LonLat, Meters};
use rayon::prelude::*;

use crate::support::encode::{Form, Osm};
use crate::support::{Drawing, STREET, costs_to, everything, read_bytes, tags};

const SMALL_BLOCKS: Option<usize> = Some(40);

fn at(east: f64, north: f64) -> LonLat {
    LonLat { lon: east / LonLat::DEGREE.0, lat: north / LonLat::DEGREE.0 }
}

fn square(mode: Mode, low: f64, high: f64, margin: Margin) -> MapOptions {
    let (low, high) = (at(low, low), at(high, high));
    let mut district = District::default();
    district.boundary =
        Some(geo::Rect::new((low.lon, low.lat), (high.lon, high.lat)).to_polygon().into());
    district.margin = margin;
    let mut options = everything(mode);
    options.district = Some(district);
    options
}

#[derive(Debug, PartialEq)]
struct Answer {
    costs: Vec<Vec<Option<u64>>>,
    samples: Vec<LonLat>,
}

/// Reads the map until the margin is proven. Also says how often, and whether a part was left out.
fn settle(
    bytes: &[u8],
    mut options: MapOptions,
    centers: &[LonLat],
    homes: &[LonLat],
) -> (Answer, usize, bool) {
    let sites: Vec<_> = centers.iter().map(|&at| Site::new(at)).collect();
    // These costs are those of the roads alone.
    let mut on_roads = NetworkOptions::default();
    on_roads.open_ground = catchment_network::OpenGround::Never;
    for reads in 1.. {
        let network = Network::build(&read_bytes(bytes, &options).unwrap(), &on_roads).unwrap();
        if let Some(wider) = network.wider_district(&sites, homes, &[]) {
            options.district = Some(wider);
            continue;
        }
        let connections = network.connect(&sites);
        let samples = connections.samples(Meters(400.0));
        let from_homes = homes.iter().filter_map(|&home| connections.departure(home).ok());
        let departures: Vec<_> = from_homes.chain(samples.iter().map(|it| it.departure)).collect();
        let costs =
            (0..sites.len()).map(|center| costs_to(&connections, center, &departures)).collect();
        let samples = samples.iter().map(|it| it.position).collect();
        return (Answer { costs, samples }, reads, network.is_cropped());
    }
    unreachable!()
}

/// A grid of 40 by 40 crossings 500 m apart, with gaps and every kind of complication.
fn country(random: &mut fastrand::Rng) -> Osm {
    const SIDE: i64 = 40;
    let mut osm = Osm::default();
    let ways = [
        "highway=primary",
        "highway=residential oneway=yes",
        "highway=residential oneway=-1",
        "highway=service access=private",
        "highway=motorway",
        "highway=footway",
        "waterway=river",
    ];
    for id in 0..SIDE * SIDE {
        let [east, north] =
            [id % SIDE, id / SIDE].map(|step| step * 45_000 + random.i64(..).rem_euclid(9000));
        osm.nodes.push((
            id,
            [east, north],
            tags(if random.u8(..40) == 0 { "barrier=bollard" } else { "" }),
        ));
        for step in [1, SIDE] {
            let length = random.i64(1..3);
            let room = SIDE - 1 - if step == 1 { id % SIDE } else { id / SIDE };
            if length <= room && random.u8(..10) < 6 {
                let kind = ways.get(random.usize(..20)).unwrap_or(&STREET);
                let nodes = (0..=length).map(|node| id + node * step).collect();
                osm.ways.push((osm.ways.len() as i64, nodes, tags(kind)));
            }
        }
    }
    osm.nodes[0].2 = tags("amenity=school");
    for _ in 0..3 {
        let ends = vec![random.i64(0..SIDE * SIDE), random.i64(0..SIDE * SIDE)];
        osm.ways.push((osm.ways.len() as i64, ends, tags("route=ferry duration=15")));
    }
    let next_ways = |way: usize| {
        let end = osm.ways[way].1.last();
        osm.ways.iter().filter(move |next| next.1.first() == end).map(|next| next.0 as usize)
    };
    for from in (0..osm.ways.len()).step_by(9) {
        let Some(next) = next_ways(from).next() else { continue };
        let way = |way: usize, role: &str| (OsmId::Way(way as i64), role.to_owned());
        let members = match next_ways(next).next_back().filter(|_| random.bool()) {
            Some(to) => vec![way(from, "from"), way(next, "via"), way(to, "to")],
            None => vec![
                way(from, "from"),
                (OsmId::Node(osm.ways[next].1[0]), "via".into()),
                way(next, "to"),
            ],
        };
        osm.relations.push((
            from as i64,
            members,
            tags("type=restriction restriction=no_left_turn"),
        ));
    }
    osm
}

#[test]
fn a_proven_margin_gives_every_cost_of_the_whole_map() {
    let try_seed = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        let bytes =
            country(&mut random).encode(Form { block_size: SMALL_BLOCKS, ..Form::default() });
        let mode = [Mode::Walk, Mode::Bike, Mode::Drive][seed as usize % 3];
        let mut points = |count| -> Vec<_> {
            (0..count)
                .map(|_| at(7000.0 + 2000.0 * random.f64(), 7000.0 + 2000.0 * random.f64()))
                .collect()
        };
        let (centers, homes) = (points(4), points(30));
        let with = |margin| settle(&bytes, square(mode, 7000.0, 9000.0, margin), &centers, &homes);
        let (answer, reads, is_cropped) = with(Margin::Of(Meters(600.0 + 100.0 * seed as f64)));
        assert_eq!(answer, with(Margin::WholeMap).0, "seed {seed}");
        (reads, is_cropped)
    };
    let outcomes: Vec<_> = (0..45).into_par_iter().map(try_seed).collect();
    assert!(outcomes.iter().filter(|it| it.1).count() >= 20, "{outcomes:?}");
    assert!(outcomes.iter().any(|&(reads, is_cropped)| reads > 1 && is_cropped), "{outcomes:?}");
}

#[test]
fn a_fast_ferry_beyond_the_first_margin_is_found() {
    // Over 100 km of streets make a network that nothing beyond the margin can call into doubt.
    let mut drawing = Drawing::new(100.0, "").node('1', 0.0, 0.0).node('2', 3000.0, 3000.0);
    let corners = [
        ('a', 0.0, -3000.0),
        ('b', 3000.0, 6000.0),
        ('c', -9000.0, -9000.0),
        ('d', -9000.0, 9000.0),
        ('z', 90_000.0, 90_000.0),
    ];
    drawing =
        corners.into_iter().fold(drawing, |it, (name, east, north)| it.node(name, east, north));
    drawing = drawing.node('p', 0.0, 3000.0).node('q', 3000.0, 0.0).tag('z', "amenity=school");
    drawing = drawing.ways(&"1p 2q ".repeat(20), STREET).ways("p2", "highway=steps");
    drawing =
        drawing.ways("1a 2b", "route=ferry duration=2").ways("ac cd db", "route=ferry duration=10");
    let bytes = drawing.osm.encode(Form { block_size: Some(3), ..Form::default() });
    let options = square(Mode::Walk, -10.0, 3010.0, Margin::Of(Meters(1000.0)));
    let (answer, reads, is_cropped) =
        settle(&bytes, options, &[drawing.at('2')], &[drawing.at('1')]);
    let minutes = answer.costs[0][0].unwrap() as f64 / 1000.0;
    assert!((minutes - (2.0 + 30.0 + 2.0 + 10.0)).abs() < 0.01, "{minutes}");
    assert!(reads > 1 && is_cropped);
}

fn town_in_wide_grounds() -> Drawing {
    let drawing = Drawing::new(20.0, "a---------b\n.ef.gh.1...\n.ji.lk.....").ways("ab", STREET);
    let far =
        [('P', -1.0, -1.0), ('Q', 1.0, -1.0), ('R', 1.0, 1.0), ('S', -1.0, 1.0), ('T', 2.0, 2.0)];
    let drawing = far
        .into_iter()
        .fold(drawing, |it, (name, east, north)| it.node(name, east * 2e4, north * 2e4));
    drawing
        .ways("efije", "building=yes")
        .ways("ghklg", "building=house")
        .ways("PQ QR RS SP efhe", "")
        .ways("RT", STREET)
        .tag('1', "amenity=school")
        .tag('T', "amenity=school")
        .relation("outer:PQ outer:QR outer:RS outer:SP", "type=multipolygon landuse=military")
        .relation("outer:efhe", "type=boundary boundary=administrative name=Flat")
        .ways("abia", "boundary=administrative name=Town")
}

#[test]
fn land_that_surrounds_the_margin_still_counts_and_any_form_of_file_works() {
    let describe = |map: &Map| format!("{:?} {:?}", map.homes(), map.area());
    let osm = town_in_wide_grounds().osm;
    let sorted = Form { block_size: Some(3), ..Form::default() };
    for (form, is_cropped) in [
        (sorted, true),
        (Form::default(), true),
        (Form { plain_nodes: true, ..sorted }, true),
        (Form { shuffled: true, ..sorted }, false),
        (Form { locations_on_ways: true, ..sorted }, false),
    ] {
        let read = |margin, name: &str| {
            let mut options = square(Mode::Walk, 0.0, 1.0, margin);
            options.district.as_mut().unwrap().boundary = None;
            options.area = Some(name.into());
            read_bytes(&osm.encode(form), &options)
        };
        let (part, whole) = (
            read(Margin::Of(Meters(500.0)), "town").unwrap(),
            read(Margin::WholeMap, "town").unwrap(),
        );
        assert_eq!(describe(&part), describe(&whole), "{form:?}");
        assert_eq!(part.homes().len(), 1, "the plain building is on military land");
        assert_eq!(part.places().len(), if is_cropped { 1 } else { 2 }, "{form:?}");
        let error = read(Margin::Of(Meters(500.0)), "Twon").unwrap_err().to_string();
        assert!(error.contains("the closest names are Town"), "{error}");
    }
}
