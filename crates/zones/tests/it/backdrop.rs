use catchment_model::{Landmark, LandmarkKind, Water};
use catchment_units::{LonLat, Meters};
use catchment_zones::{Backdrop, Footprint, Mesh, Mosaic, Seed, SiteKind, sea};
use geo::{Area as _, Contains, Point, Rect, Validation};

use crate::coverage::{area, assert_valid, at, label, parts, polygon, rectangle, zone_at};

fn home(lon: f64, lat: f64) -> Seed {
    Seed::new(at(lon, lat), SiteKind::Inhabited)
}

fn road(line: impl IntoIterator<Item = LonLat>) -> Landmark {
    let millionths = |at: LonLat| [at.lon, at.lat].map(|degrees| (degrees * 1e6).round() as i32);
    Landmark::new(LandmarkKind::MainRoad, "", line.into_iter().map(millionths).collect())
}

fn backdrop<'a>(waters: &'a [Water], landmarks: &'a [Landmark], cuts_water: bool) -> Backdrop<'a> {
    let mut backdrop = Backdrop::default();
    backdrop.waters = waters;
    backdrop.landmarks = landmarks;
    backdrop.cuts_water = cuts_water;
    backdrop
}

/// On a coarse lattice, shores, roads and sites coincide and cross in every way.
#[test]
fn among_any_waters_and_roads_zones_are_valid_and_hold_their_homes() {
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..180 {
        let (west, south) = [(0.0, 0.0), (-1.3, 50.7), (179.996, -17.0)][round % 3];
        let steps = [8, 8000][round / 3 % 2];
        let mut labels = random.fork();
        let mut spot = || {
            let [east, north] =
                [(); 2].map(|()| f64::from(random.u32(1..steps)) * 0.008 / f64::from(steps));
            at(west + east, south + north)
        };
        let waters = [(); 2].map(|()| Water::new("", polygon([spot(), spot(), spot()])));
        let roads = [(); 3].map(|()| road([spot(), spot(), spot()]));
        let kinds = [SiteKind::Inhabited, SiteKind::Filler, SiteKind::Filler];
        let sites: Vec<_> =
            (0..2 + round % 60).map(|place| Seed::new(spot(), kinds[place % 3])).collect();
        let labels: Vec<_> = sites.iter().map(|_| label(labels.usize(0..3))).collect();
        let boundary = rectangle(west, south, west + 0.008, south + 0.008);
        let (ground, cuts) = match round / 6 % 3 {
            0 => (Footprint::Around(Meters(120.0)), true),
            other => (Footprint::Boundary(&boundary), other == 1),
        };
        let zones = Mesh::against(&sites, ground, backdrop(&waters, &roads, cuts)).zones(&labels);

        assert_valid(&zones);
        assert!(cuts || (area(&zones) / 0.008f64.powi(2) - 1.0).abs() < 1e-6, "round {round}");
        for (site, &own) in sites.iter().zip(&labels).step_by(3) {
            if sites.iter().filter(|other| *other == site).count() == 1 {
                assert_eq!(zone_at(&zones, site.position), own, "round {round}");
            }
        }
    }
}

#[test]
fn a_river_is_cut_out_and_parts_no_neighbours() {
    let boundary = rectangle(0.0, 0.0, 0.01, 0.01);
    let river = [Water::new("", rectangle(0.004, -0.01, 0.006, 0.02).0.remove(0))];
    let sites = [home(0.002, 0.005), home(0.008, 0.005), home(0.005, 0.009)];
    let mesh = Mesh::against(&sites, Footprint::Boundary(&boundary), backdrop(&river, &[], true));
    assert!(mesh.neighbours().contains(&(0, 1)));
    let zones = mesh.zones(&[label(0); 3]);
    // The two banks, and the ground of the houseboat.
    assert_eq!(parts(&zones), [3]);
    assert!((area(&zones) / 0.8e-4 - 1.0).abs() < 0.002);

    let zones = Mosaic::without(&[boundary], &river, &[sites[2].position]).zones(&[label(0)]);
    assert_eq!((parts(&zones), zone_at(&zones, at(0.005, 0.005))), (vec![3], None));
}

/// The road bends 170 m east of the line halfway between two rows of homes.
#[test]
fn a_border_in_empty_ground_follows_a_road_nearby() {
    let boundary = rectangle(0.0, 0.0, 0.01, 0.02);
    let rows = (1..20).flat_map(|row| [0.001, 0.009].map(|lon| home(lon, f64::from(row) / 1e3)));
    let sites: Vec<_> = rows.collect();
    let labels: Vec<_> = (0..sites.len()).map(|place| label(place % 2)).collect();
    let roads = [road([at(0.005, -0.001), at(0.0065, 0.01), at(0.005, 0.021)])];
    let zones = Mesh::against(&sites, Footprint::Boundary(&boundary), backdrop(&[], &roads, false))
        .zones(&labels);
    for lat in [0.003, 0.007, 0.01, 0.016] {
        let lon = 0.0065 - 0.0015 * f64::abs(lat - 0.01) / 0.011;
        // Within 11 m.
        assert_eq!(
            [-1e-4, 1e-4].map(|aside| zone_at(&zones, at(lon + aside, lat))),
            [label(0), label(1)],
            "{lat}"
        );
    }
}

#[test]
fn the_sea_is_found_however_the_coast_is_cut() {
    let frame = Rect::new((0.0, 0.0), (0.1, 0.1));
    let streets = [at(0.02, 0.08), at(0.08, 0.08)];
    let eastward = |from: u32, to: u32| {
        (from..=to).map(|step| at(f64::from(step) / 100.0, 0.05)).collect::<Vec<_>>()
    };
    for coast in [vec![eastward(0, 11)], vec![eastward(1, 9)], vec![eastward(1, 4), eastward(5, 9)]]
    {
        let sea = sea(&coast, &streets, frame);
        assert!(sea.is_valid());
        for lon in [0.015, 0.035, 0.055, 0.085] {
            assert_eq!(
                [0.01, 0.049, 0.051, 0.09].map(|lat| sea.contains(&Point::new(lon, lat))),
                [true, true, false, false]
            );
        }
    }
    let island = [(0.04, 0.04), (0.06, 0.04), (0.06, 0.06), (0.04, 0.06), (0.04, 0.04)]
        .map(|(lon, lat)| at(lon, lat));
    let stray = vec![at(0.01, 0.09), at(0.03, 0.09)];
    let sea = sea(&[island.to_vec(), stray], &[at(0.05, 0.05)], frame);
    assert!((sea.unsigned_area() - (0.01 - 0.0004)).abs() < 1e-9);
}
