//! Every form of PBF, and the things that are mistaken for it.

use std::sync::Mutex;

use catchment_model::Kind;
use catchment_network::{Map, Mode, Network, NetworkOptions, OsmId, Site};
use catchment_units::{Cancelled, Meters, Watch};
use rayon::prelude::*;

use crate::support::encode::{Form, Osm, Packing};
use crate::support::{Drawing, STREET, distance, everything, read_bytes};

pub fn village() -> Drawing {
    let picture = "
        p---q..ab..v
        |.i.|..dc..~
        s-g-r......~
        x-y--z--k--w-l
        .....m--n..u..";
    Drawing::new(20.0, picture)
        .ways("xyz zkl zm mnk", "highway=residential name=Улица maxspeed=20~mph")
        .ways("ygi", "highway=service access=private")
        .ways("ln", "route=ferry duration=PT2M")
        .ways("abcda", "building=yes building:levels=3")
        .ways("vwu", "waterway=river")
        .ways("pqr psr", "")
        .tag('g', "barrier=gate entrance=main")
        .relation("outer:pqr outer:psr", "type=multipolygon amenity=school name=Школа~№5")
        .relation("from:xyz via:z to:zm", "type=restriction restriction=no_right_turn")
}

/// Everything that a study would take from the map, but for ids.
pub fn summary(map: &Map) -> String {
    let Ok(network) = Network::build(map, &NetworkOptions::default()) else { return String::new() };
    let sites: Vec<_> = map.places().iter().map(|place| place.site.clone()).collect();
    let connections = network.connect(&sites);
    let homes: Vec<_> = map
        .homes()
        .iter()
        .map(|home| (home.position, home.weight, connections.departure(home.position)))
        .collect();
    let arcs: Vec<_> = connections.arcs().collect();
    format!("{sites:?} {homes:?} {arcs:?} {:?} {:?}", connections.arrivals(), map.extent())
}

fn summary_of(osm: &Osm, form: Form) -> String {
    summary(&read_bytes(&osm.encode(form), &everything(Mode::Drive)).unwrap())
}

#[test]
fn every_encoding_gives_the_same_map() {
    let osm = village().osm;
    let expected = summary_of(&osm, Form::default());
    assert!(expected.contains("Departure"));
    for packing in [Packing::Raw, Packing::Zlib, Packing::Lz4] {
        for bits in 0..32 {
            let [plain_nodes, locations_on_ways, shuffled, rescaled, small] =
                [0, 1, 2, 3, 4].map(|bit| bits >> bit & 1 == 1);
            let block_size = small.then_some(3);
            let form = Form {
                packing,
                plain_nodes,
                locations_on_ways,
                shuffled,
                rescaled,
                block_size,
                required_feature: None,
            };
            assert_eq!(summary_of(&osm, form), expected, "{form:?}");
        }
    }
    let (bytes, unknown) =
        (osm.encode(Form::default()), Form::default().frame("Index", b"skipped"));
    let twice = read_bytes(&[&bytes[..], &unknown, &bytes].concat(), &everything(Mode::Drive));
    assert_eq!(summary(&twice.unwrap()), expected);
}

#[test]
fn ids_may_be_negative_or_huge() {
    let expected = summary_of(&village().osm, Form::default());
    let renumberings: [fn(i64) -> i64; 4] =
        [|id| id - 1000, |id| id - 110, |id| id << 40, |id| (id - 60) << 56];
    for renumber in renumberings {
        let mut osm = village().osm;
        osm.nodes.iter_mut().for_each(|node| node.0 = renumber(node.0));
        for way in &mut osm.ways {
            way.1.iter_mut().chain([&mut way.0]).for_each(|id| *id = renumber(*id));
        }
        for (OsmId::Node(id) | OsmId::Way(id) | OsmId::Relation(id), _) in
            osm.relations.iter_mut().flat_map(|it| &mut it.1)
        {
            *id = renumber(*id);
        }
        assert_eq!(summary_of(&osm, Form::default()), expected);
    }
}

#[test]
fn a_gap_left_by_the_extract_is_not_bridged() {
    let drawing = Drawing::new(100.0, "a1b...c2d\ne-------f")
        .ways("abZcd aefd", STREET)
        .tag('1', "amenity=school");
    for locations_on_ways in [false, true] {
        let bytes = drawing.osm.encode(Form { locations_on_ways, ..Form::default() });
        let map = read_bytes(&bytes, &everything(Mode::Walk)).unwrap();
        assert!(map.notices()[0].to_string().contains("lacks some nodes of 1 of its roads"));
    }
    assert_eq!(drawing.by_distance(Mode::Walk).meters('1', '2'), Some(1200));
}

#[test]
fn places_across_the_180th_meridian_are_neighbours() {
    let mut drawing = Drawing::new(100.0, "a1-m-2b\n..pq.r.\n..s..t.").node('n', 300.0, 0.0);
    let seam = drawing.osm.nodes.iter().find(|node| node.0 == 'm' as i64).unwrap().1[0];
    for (id, [lon, _], _) in &mut drawing.osm.nodes {
        *lon +=
            if *lon > seam || *id == 'n' as i64 { -1_800_000_000 } else { 1_800_000_000 } - seam;
    }
    let drawing = drawing.ways("am nb", STREET).ways("prtsp", "building=house amenity=school");
    assert_eq!(drawing.by_distance(Mode::Walk).meters('1', '2'), Some(400));
    let map = drawing.read(&everything(Mode::Walk)).unwrap();
    assert!(
        (map.homes()[0].weight - 60_000.0).abs() < 20.0 && map.homes()[0].position.lon < -179.99
    );
    assert!(map.extent().south_west.lon > 179.99 && map.extent().north_east.lon < -179.99);
    let site: Site = map.places()[0].site.clone();
    assert_eq!(drawing.by_distance(Mode::Walk).to_site('1', site).unwrap().round(), 250.0 + 150.0);
}

#[test]
fn what_cannot_be_read_gets_its_cause_and_remedy() {
    let encode = |packing, required_feature| {
        village().osm.encode(Form { packing, required_feature, ..Form::default() })
    };
    let good = encode(Packing::Zlib, None);
    let mut flipped = good.clone();
    flipped[good.len() - 20] ^= 1;
    for (bytes, message) in [
        (&b""[..], "is empty"),
        (b"<!DOCTYPE html><title>404</title>", "is a web page"),
        (b"\x1f\x8b\x08", "osmium cat -F osm.gz"),
        (b"BZh91AY", "osmium cat -F osm.bz2"),
        (b"PK\x03\x04", "unzip it"),
        (b"id,lon,lat\n", "is not an OpenStreetMap PBF file"),
        (&encode(Packing::Zlib, Some("HistoricalInformation")), "osmium time-filter"),
        (&encode(Packing::Zlib, Some("Teleports")), "needs the feature \"Teleports\""),
        (&encode(Packing::Zstd, None), "uses zstd compression"),
        (&encode(Packing::Lzma, None), "uses lzma compression"),
        (&good[..good.len() - 9], "is cut short"),
        (&[&good[..], &[0, 0]].concat(), "is cut short"),
        (&flipped, "is damaged"),
        (&Form::default().header(), "has no roads"),
    ] {
        let error = read_bytes(bytes, &everything(Mode::Walk)).unwrap_err().to_string();
        assert!(error.contains(message) && error.contains(".osm.pbf: "), "{error}");
    }
    let folder = tempfile::tempdir().unwrap();
    for (path, message) in [
        (folder.path().join("absent"), "cannot be read"),
        (folder.path().into(), "not an ordinary file"),
    ] {
        assert!(
            Map::read(path, &everything(Mode::Walk)).unwrap_err().to_string().contains(message)
        );
    }
}

#[test]
fn a_download_cut_anywhere_inside_a_block_is_refused() {
    let form = Form { packing: Packing::Zlib, ..Form::default() };
    let blocks = [vec![form.header()], village().osm.blocks(form)].concat();
    for (index, block) in blocks.iter().enumerate() {
        for kept in 1..block.len() {
            let bytes = [&blocks[..index].concat(), &block[..kept]].concat();
            let error = read_bytes(&bytes, &everything(Mode::Walk)).unwrap_err().to_string();
            assert!(error.contains("is cut short"), "{kept} bytes of block {index}: {error}");
        }
    }
}

#[test]
fn mutated_files_cause_no_panic() {
    let mutate = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        // Without compression there is no checksum, so the damage gets through to the decoder.
        let form = Form {
            plain_nodes: random.bool(),
            locations_on_ways: random.bool(),
            rescaled: random.bool(),
            ..Form::default()
        };
        let mut bytes = village().osm.encode(form);
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            match random.u8(..8) {
                0 => bytes.insert(at, random.u8(..)),
                1 => bytes[at] = random.u8(..),
                _ => bytes[at] ^= 1 << random.u8(..7),
            }
        }
        let mode = [Mode::Walk, Mode::Bike, Mode::Drive][random.usize(..3)];
        let map = read_bytes(&bytes, &everything(mode)).ok()?;
        summary(&map);
        let network = Network::build(&map, &distance()).ok()?;
        Some(
            crate::support::streets(&network).len()
                + network.connect(&[]).samples(Meters(500.0)).len()
                + map.street_points().len(),
        )
    };
    let survivors = (0..4000).into_par_iter().filter_map(mutate).count();
    assert!((400..3600).contains(&survivors), "{survivors} of 4000 were read");
}

#[test]
fn reading_reports_each_block_and_can_be_stopped() {
    let form = Form { block_size: Some(3), ..Form::default() };
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, village().osm.encode(form)).unwrap();
    let heard = Mutex::new(Vec::new());
    let listen = |done| {
        heard.lock().unwrap().push(done);
        Ok(())
    };
    Map::read_watched(&file, &everything(Mode::Walk), Watch::new(&listen)).unwrap();
    let heard = heard.into_inner().unwrap();
    assert!(heard.len() > village().osm.blocks(form).len() && heard.last() == Some(&1.0));

    let stop = |done| if done < 0.3 { Ok(()) } else { Err(Cancelled) };
    let stopped = Map::read_watched(&file, &everything(Mode::Walk), Watch::new(&stop));
    assert_eq!(stopped.unwrap_err().notice().kind(), Kind::Cancelled);
}

#[test]
fn remedies_name_settings_that_each_face_can_word() {
    let mut by_name = everything(Mode::Walk);
    by_name.area = Some("Atlantis".into());
    let map = village().read(&everything(Mode::Walk)).unwrap();
    let (mut in_meters, mut no_reach) = (distance(), distance());
    in_meters.avoid.push(geo::Line::new((5e5, 5e6), (6e5, 5e6)).into());
    no_reach.max_snap = Meters(0.0);
    for (error, setting) in [
        (village().read(&by_name).unwrap_err(), "<boundary>"),
        (read_bytes(&Form::default().header(), &everything(Mode::Walk)).unwrap_err(), "<avoid>"),
        (Network::build(&map, &in_meters).unwrap_err(), "<crs>"),
        (Network::build(&map, &no_reach).unwrap_err(), "<max_snap>"),
    ] {
        let words = error.notice().worded(&|setting| format!("<{}>", setting.name));
        assert!(words.contains(setting) && !words.contains("--"), "{words}");
    }
}
