//! Where points join the roads. Digits are homes and centers.

use catchment_network::{Mode, Network, Profile, Site};
use catchment_units::{LonLat, Meters};

use crate::support::{Drawing, STREET, costs_to, distance, everything};

#[test]
fn motorways_tunnels_bridges_and_ferries_are_not_joined_from_the_side() {
    let picture = "
        m==================n
        |.......1..........|
        |..................|
        |..................|
        a-----------2------b";
    for passing in [
        "highway=motorway",
        "highway=primary tunnel=yes",
        "highway=primary bridge=viaduct",
        "route=ferry",
    ] {
        let drawing = Drawing::new(10.0, picture).ways("mabn", STREET).ways("mn", passing);
        assert_eq!(drawing.by_distance(Mode::Drive).meters('1', '2'), Some(30 + 40), "{passing}");
    }
    let ordinary = Drawing::new(10.0, picture).ways("mabn mn", STREET);
    assert_eq!(ordinary.by_distance(Mode::Drive).meters('1', '2'), Some(10 + 110 + 40 + 70));
}

#[test]
fn a_stub_that_is_cut_off_in_this_mode_is_not_joined() {
    let picture = "
        ....c-1-d.......
        ....|...........
        a---x-------2--b";
    let base = Drawing::new(10.0, picture).ways("axb cd", STREET);
    for link in ["highway=footway", "highway=service oneway=yes", "highway=service oneway=-1"] {
        let drawing = base.clone().ways("xc", link);
        assert_eq!(drawing.by_distance(Mode::Drive).meters('1', '2'), Some(20 + 60), "{link}");
        assert_eq!(drawing.by_distance(Mode::Drive).meters('2', '1'), Some(20 + 60), "{link}");
        assert_eq!(drawing.by_distance(Mode::Walk).meters('1', '2'), Some(20 + 20 + 80), "{link}");
    }
}

#[test]
fn the_leg_to_the_road_is_walked_in_every_mode() {
    let drawing = Drawing::new(250.0, ".1..\na2-b").ways("ab", STREET);
    for mode in [Mode::Walk, Mode::Bike, Mode::Drive] {
        assert_eq!(drawing.by_distance(mode).meters('1', '2'), Some(250));
        assert_eq!(drawing.by_time(mode, "").seconds('1', '2'), Some(180));
        assert_eq!(drawing.by_time(mode, "").seconds('2', '1'), Some(180));
    }
}

#[test]
fn a_point_beyond_the_maximum_is_refused_with_its_distance() {
    let drawing = Drawing::new(400.0, "a2b\n...\n.0.\n.1.").ways("ab", STREET);
    let connections =
        drawing.by_distance(Mode::Walk).network.connect(&[Site::new(drawing.at('1'))]);
    let far = connections.departure(drawing.at('1')).unwrap_err();
    assert_eq!(far.to_string(), "the nearest usable road is 1200 m away");
    assert_eq!(connections.arrivals(), [Err(far)]);
    assert!(connections.departure(drawing.at('0')).is_ok());
    assert!(connections.departure(LonLat { lon: f64::NAN, lat: 0.0 }).is_err());

    let mut options = distance();
    options.max_snap = Meters(1500.0);
    assert_eq!(drawing.trips(Profile::built_in(Mode::Walk), &options).meters('1', '2'), Some(1200));
    options.max_snap = Meters(f64::NAN);
    let map =
        drawing.read(&catchment_network::MapOptions::new(Profile::built_in(Mode::Walk))).unwrap();
    assert!(Network::build(&map, &options).unwrap_err().to_string().contains("--max-snap"));
}

#[test]
fn nearness_is_in_meters_far_from_the_equator() {
    let mut drawing = Drawing::new(100.0, "a---b\n....|\n....|\n1...c").ways("abc", STREET);
    drawing.osm.nodes.iter_mut().for_each(|node| node.1[1] += 600_000_000);
    // At 60° north, 400 m of longitude shrink to 200 m, which beats the 300 m northward.
    assert_eq!(drawing.by_distance(Mode::Walk).meters('1', 'c'), Some(200));
}

const SCHOOL: &str = "
        a-1-----------b
        ..p-------q...|
        ..|.......|...|
        ..|...........|
        ..|.......|...|
        ..|...i...|...|
        ..s---g---r...|
        ..............|
        ..............|
        d-----f-------c";

fn trip_to_school(drawing: &Drawing, mode: Mode) -> u32 {
    let drawing = drawing.clone().ways("pqrgsp", "amenity=school");
    let map = drawing.read(&everything(mode)).unwrap();
    let site = map.places()[0].site.clone();
    assert_eq!(map.site_at(site.position), site);
    drawing.by_distance(mode).to_site('1', site).unwrap().round() as u32
}

#[test]
fn grounds_are_entered_by_their_entrances_and_paths() {
    let base = Drawing::new(10.0, SCHOOL).ways("abcfd", STREET);
    let (over_the_fence, by_the_front) = (40 + 35, 120 + 90 + 80 + 30 + 25);
    for (case, drawing, meters) in [
        ("nothing mapped", base.clone(), over_the_fence),
        ("an entrance", base.clone().tag('g', "entrance=main"), by_the_front),
        ("a gate", base.clone().tag('g', "barrier=gate"), by_the_front),
        ("a drive", base.clone().ways("fi", "highway=service access=private"), by_the_front),
        ("a path inside", base.clone().ways("fgi", "highway=footway"), by_the_front),
        ("a path to the fence", base.clone().ways("fg", "highway=footway"), by_the_front),
        (
            "a fire exit at the back",
            base.clone().tag('g', "entrance=yes").tag('p', "entrance=emergency"),
            by_the_front,
        ),
        (
            "a plain gate at the back",
            base.clone().tag('g', "entrance=yes").tag('p', "barrier=gate"),
            by_the_front,
        ),
        (
            "a second entrance",
            base.clone().tag('g', "entrance=main").tag('p', "entrance=yes"),
            10 + 47,
        ),
        (
            "a path along the back",
            base.clone().tag('g', "barrier=gate").ways("pq", "highway=path"),
            by_the_front,
        ),
    ] {
        for mode in [Mode::Walk, Mode::Drive] {
            assert_eq!(trip_to_school(&drawing, mode), meters, "{case} by {mode}");
        }
    }
}

#[test]
fn grounds_from_the_users_file_are_entered_by_their_paths() {
    let drawing = Drawing::new(10.0, SCHOOL).ways("abcfd", STREET).ways("fi", "highway=service");
    let mut site = Site::new(drawing.at('p'));
    site.grounds = Some(geo::Polygon::new(drawing.line("pqrs"), vec![]).into());
    assert_eq!(
        drawing.by_distance(Mode::Walk).to_site('1', site).unwrap().round(),
        120.0 + 90.0 + 80.0 + 40.0 + 57.0
    );
}

#[test]
fn an_island_keeps_its_network() {
    let picture = "
        ..........p.t...w
        a---1---b.|.|c2d|
        ..........q.u-3-v";
    let land = Drawing::new(50.0, picture).ways("ab cd", STREET);
    let drawing = land.clone().ways("qp tuvwt", "natural=coastline");
    let trips = drawing.by_distance(Mode::Walk);
    assert_eq!(
        [('c', 'd'), ('2', '1'), ('3', '2')].map(|(a, b)| trips.meters(a, b)),
        [Some(100), None, Some(50)]
    );
    // Without the sea, the same street is a fragment. Far away, it needs no sea to be kept.
    assert_eq!(land.by_distance(Mode::Walk).meters('2', '1'), Some(300 + 200));
    let remote = Drawing::new(500.0, picture).ways("ab cd", STREET);
    assert_eq!(remote.by_distance(Mode::Walk).meters('c', 'd'), Some(1000));
}

#[test]
fn a_home_on_stilts_comes_ashore() {
    let drawing = Drawing::new(20.0, "a.p..\n2.|.1\nb.q..")
        .ways("ab", STREET)
        .ways("qp", "natural=coastline");
    assert_eq!(drawing.by_distance(Mode::Walk).meters('1', '2'), Some(80));
}

const RIVER: &str = "
        a--2----------------b.
        r~~~~~~~~~~~~~~~~~~~|s
        ...1................|.
        ....................|.
        ....................|.
        d-------------------c.";

#[test]
fn nobody_crosses_a_river_to_reach_a_road() {
    let base = Drawing::new(20.0, RIVER)
        .ways("ab cd", STREET)
        .ways("bc", "highway=residential bridge=yes");
    for (water, meters) in [
        ("waterway=river", 60 + 340 + 100 + 340),
        ("waterway=canal", 60 + 340 + 100 + 340),
        ("waterway=stream", 40),
        ("waterway=river tunnel=culvert", 40),
    ] {
        let drawing = base.clone().ways("rs", water);
        assert_eq!(drawing.by_distance(Mode::Walk).meters('1', '2'), Some(meters), "{water}");
    }
    let roadless = Drawing::new(20.0, RIVER).ways("ab", STREET).ways("rs", "waterway=river");
    let far = roadless
        .by_distance(Mode::Walk)
        .network
        .connect(&[])
        .departure(roadless.at('1'))
        .unwrap_err();
    assert!(far.is_cut_off && far.distance.0.round() == 40.0, "{far}");
}

#[test]
fn the_far_bank_has_sites_that_cost_the_way_round() {
    let drawing = Drawing::new(20.0, RIVER)
        .ways("ab cd", STREET)
        .ways("bc", "highway=residential bridge=yes")
        .ways("rs", "waterway=river");
    let connections =
        drawing.by_distance(Mode::Walk).network.connect(&[Site::new(drawing.at('a'))]);
    let river = drawing.at('r');
    let mut banks = connections.samples(Meters(42.0));
    banks.retain(|sample| {
        (sample.position.lat - river.lat).abs() * LonLat::DEGREE.0 < 5.0
            && sample.position.lon < drawing.at('b').lon - 1e-6
    });
    assert_eq!(banks.len(), 20);
    let departures: Vec<_> = banks.iter().map(|sample| sample.departure).collect();
    for (sample, cost) in banks.iter().zip(costs_to(&connections, 0, &departures)) {
        let east = (sample.position.lon - river.lon) * LonLat::DEGREE.0;
        let expected = if sample.position.lat > river.lat {
            16.0 + east
        } else {
            76.0 + (400.0 - east) + 100.0 + 400.0
        };
        assert!(
            (cost.unwrap() as f64 / 1000.0 - expected).abs() < 0.1,
            "{sample:?} costs {cost:?}"
        );
    }
}

#[test]
fn streets_are_cut_into_pieces_and_listed_once() {
    let drawing =
        Drawing::new(100.0, "a-x-----b-c--d~~~e-f").ways("axb", "highway=primary name=High~Street");
    let drawing =
        drawing.ways("bc", "highway=path access=private").ways("cd", "highway=service tunnel=yes");
    let drawing = drawing.ways("de", "route=ferry").ways("ef", STREET);
    let network = drawing.by_distance(Mode::Walk).network;
    let connections = network.connect(&[Site::new(drawing.at('a'))]);
    let mut streets = crate::support::streets(&network);
    streets.sort_by(|a, b| a.0[0].lon.total_cmp(&b.0[0].lon));
    let found: Vec<_> = streets.iter().map(|(line, name)| (*name, line.len())).collect();
    let high = Some("High Street");
    assert_eq!(found[..4], [(high, 3), (high, 2), (high, 2), (None, 2)]);

    let at_sea_or_underground = drawing.at('c').lon..drawing.at('e').lon;
    assert!(streets.iter().all(|street| street.0[0].distance(drawing.at('d')).0 > 1.0));
    let samples = connections.samples(Meters(100.0));
    assert_eq!(samples.len(), 8 + 2 + 2);
    assert!(samples.iter().all(|sample| !at_sea_or_underground.contains(&sample.position.lon)));
}
