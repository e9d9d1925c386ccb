use catchment_units::{LonLat, Meters};
use catchment_zones::{Footprint, Mesh, Seed, SiteKind};
use geo::{Area as _, Contains, MultiPolygon, Polygon};

use crate::coverage::{area, assert_valid, at, label, parts, polygon, rectangle, zone_at};

const AROUND: Footprint<'_> = Footprint::Around(Meters(120.0));

fn home(lon: f64, lat: f64) -> Seed {
    Seed::new(at(lon, lat), SiteKind::Inhabited)
}

fn filler(lon: f64, lat: f64) -> Seed {
    Seed::new(at(lon, lat), SiteKind::Filler)
}

/// Sites on a coarse lattice coincide, line up, and lie on the boundary and on the 180th meridian.
#[test]
fn any_labelling_gives_a_valid_tiling_with_every_home_in_its_zone() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..150 {
        let (west, south) = [(0.0, 0.0), (-1.3, 50.7), (179.996, -17.0)][round % 3];
        let steps = [4, 8, 8000][round / 3 % 3];
        let mut step = || f64::from(random.u32(0..=steps)) * 0.008 / f64::from(steps);
        let sites: Vec<_> = (0..1 + round % 40)
            .map(|i| [home, home, filler][i % 3](west + step(), south + step()))
            .collect();
        let labels: Vec<_> = sites.iter().map(|_| label(random.usize(0..4))).collect();
        let boundary = rectangle(west, south, west + 0.008, south + 0.008);
        let fills = round % 2 == 0;
        let zones = Mesh::new(&sites, if fills { Footprint::Boundary(&boundary) } else { AROUND })
            .zones(&labels);

        assert_valid(&zones);
        assert!(!fills || (area(&zones) / 0.008f64.powi(2) - 1.0).abs() < 1e-6, "round {round}");
        let inside = |p: LonLat| {
            [p.lon_near(west) - west, p.lat - south]
                .iter()
                .all(|d| (1e-9..0.008 - 1e-9).contains(d))
        };
        for (site, &own) in
            sites.iter().zip(&labels).filter(|site| site.0.kind == SiteKind::Inhabited)
        {
            if sites.iter().filter(|other| *other == site).count() == 1 && inside(site.position) {
                assert_eq!(zone_at(&zones, site.position), own, "round {round}");
            }
        }
    }
}

#[test]
fn no_sites_or_no_labels_give_no_zones() {
    let boundary = rectangle(0.0, 0.0, 0.01, 0.01);
    for area in
        [AROUND, Footprint::Boundary(&boundary), Footprint::Boundary(&MultiPolygon::empty())]
    {
        assert_eq!(Mesh::new(&[], area).zones(&[]).iter().count(), 0);
        assert_eq!(Mesh::new(&[home(0.005, 0.005)], area).zones(&[None]).iter().count(), 0);
    }
}

#[test]
fn most_homes_decide_where_several_coincide() {
    let center = Seed::new(at(0.0, 0.0), SiteKind::Center);
    let sites = [center, filler(0.0, 0.0), home(0.0, 0.0), home(0.0, 0.0), home(0.0, 0.0)];
    let zones = Mesh::new(&sites, AROUND).zones(&[0, 0, 0, 1, 1].map(label));
    assert_eq!(zone_at(&zones, at(0.0, 0.0)), label(1));
}

#[test]
fn a_fragment_is_absorbed_unless_it_holds_a_home_or_center() {
    let boundary = rectangle(0.0, 0.0, 0.03, 0.03);
    for (kind, expected) in
        [(SiteKind::Filler, [1, 1]), (SiteKind::Center, [1, 2]), (SiteKind::Inhabited, [1, 2])]
    {
        let lattice = (0..29 * 29).map(|i| (1 + i % 29, 1 + i / 29));
        let (sites, labels): (Vec<_>, Vec<_>) = lattice
            .map(|(x, y)| {
                let in_patch = (3..16).contains(&x) && (8..22).contains(&y);
                let kind = match (x, y) {
                    (9, 15) => kind,
                    _ if in_patch => SiteKind::Filler,
                    _ => SiteKind::Inhabited,
                };
                (
                    Seed::new(at(f64::from(x) / 1e3, f64::from(y) / 1e3), kind),
                    label(usize::from(in_patch || x > 22)),
                )
            })
            .unzip();
        assert_eq!(
            parts(&Mesh::new(&sites, Footprint::Boundary(&boundary)).zones(&labels)),
            expected
        );
    }
}

/// Zone 1 has a hamlet on either coast, among streets of zone 0.
#[test]
fn parts_are_joined_over_empty_ground_unless_that_splits_another_zone() {
    let boundary = rectangle(0.0, 0.0, 0.04, 0.01);
    for (homes_of_zone_0, expected) in [(&[1][..], [1, 1]), (&[1, 39], [1, 2])] {
        let lattice = (1..40).flat_map(|x| (1..10).map(move |y| (x, y)));
        let (sites, labels): (Vec<_>, Vec<_>) = lattice
            .map(|(x, y)| {
                let hamlet = x == 20 && (y == 1 || y == 9);
                let site = if hamlet || homes_of_zone_0.contains(&x) { home } else { filler };
                (site(f64::from(x) / 1e3, f64::from(y) / 1e3), label(hamlet.into()))
            })
            .unzip();
        assert_eq!(
            parts(&Mesh::new(&sites, Footprint::Boundary(&boundary)).zones(&labels)),
            expected
        );
    }
}

#[test]
fn a_border_between_two_streets_is_straight() {
    let mut random = fastrand::Rng::with_seed(4);
    let sites: Vec<_> = (0..80)
        .map(|i| home(f64::from(i / 2) * 5e-4, f64::from(i % 2) * 1e-3 + random.f64() * 3e-4))
        .collect();
    let labels: Vec<_> = (0..80).map(|i| label(i % 2)).collect();
    let zones = Mesh::new(&sites, AROUND).zones(&labels);
    let ring = zones.iter().next().unwrap().area.0[0].exterior();
    let ring: Vec<_> = ring.coords().map(|corner| at(corner.x, corner.y)).collect();
    let between = |p: &LonLat| p.lat > 0.0 && (0.001..0.018).contains(&p.lon);
    let border = ring.windows(2).filter(|side| side.iter().all(between));
    let (length, reach) = border.fold((0.0, 0.0), |(length, reach), side| {
        let (dx, dy) = (side[0].lon - side[1].lon, side[0].lat - side[1].lat);
        (length + dx.hypot(dy), reach + dx)
    });
    assert!(reach > 0.015 && length < 1.005 * reach, "{length} for {reach}");
}

#[test]
fn a_faulty_boundary_and_its_empty_islet_are_filled() {
    let bow_tie =
        polygon([at(0.0, 0.0), at(0.02, 0.02), at(0.02, 0.0), at(0.0, 0.02), at(0.0, 0.02)]);
    let spike = polygon([at(0.03, 0.0), at(0.05, 0.0), at(0.03, 0.0)]);
    let overlapping = [rectangle(0.02, 0.0, 0.024, 0.02), rectangle(0.022, 0.0, 0.026, 0.02)];
    let islet = rectangle(0.03, 0.01, 0.032, 0.012);
    let boundary: MultiPolygon = [bow_tie, spike, polygon([])]
        .into_iter()
        .chain(islet)
        .chain(overlapping.into_iter().flatten())
        .collect();
    let sites = [home(0.002, 0.01), home(0.025, 0.01), home(0.018, 0.01), home(0.5, 0.5)];
    let zones = Mesh::new(&sites, Footprint::Boundary(&boundary)).zones(&[
        label(0),
        label(1),
        None,
        label(2),
    ]);
    assert_valid(&zones);
    assert!((area(&zones) / (2e-4 + 1.2e-4 + 4e-6) - 1.0).abs() < 1e-4);
    assert_eq!([at(0.031, 0.011), at(0.018, 0.01)].map(|p| zone_at(&zones, p)), [label(1); 2]);
}

#[test]
fn the_outline_hugs_streets_and_leaves_out_unserved_islands() {
    // Three ring roads of 1 km across, with 400 m of sea between them.
    let road = |island: usize, step: usize| {
        let (sin, cos) = (step as f64 * std::f64::consts::TAU / 40.0).sin_cos();
        [home, filler, filler, filler][step % 4](
            island as f64 * 0.0126 + 0.0045 * cos,
            0.0045 * sin,
        )
    };
    let sites: Vec<_> = (0..120).map(|i| road(i / 40, i % 40)).collect();
    let labels: Vec<_> = (0..120).map(|i| label(0).filter(|_| i < 80)).collect();
    let zones = Mesh::new(&sites, AROUND).zones(&labels);
    assert_valid(&zones);
    assert_eq!(parts(&zones), [2]);
    let disc = std::f64::consts::PI * (0.0045 + 120.0 / LonLat::DEGREE.0).powi(2);
    assert!((area(&zones) / (2.0 * disc) - 1.0).abs() < 0.05);
    assert_eq!(zone_at(&zones, sites[100].position), None);
}

#[test]
fn sites_are_no_neighbours_across_an_estuary() {
    let corners = [(0, 0), (21, 0), (21, 50), (11, 50), (11, 10), (10, 10), (10, 50), (0, 50)];
    let boundary = polygon(corners.map(|(x, y)| at(f64::from(x) / 1e3, f64::from(y) / 1e3))).into();
    let sites = [home(0.0095, 0.04), home(0.0115, 0.04), home(0.0105, 0.005)];
    assert_eq!(Mesh::new(&sites, Footprint::Boundary(&boundary)).neighbours(), [(0, 2), (1, 2)]);
}

fn island() -> MultiPolygon {
    let text = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../data/boundary.geojson"
    ))
    .unwrap();
    let shape = MultiPolygon::<f64>::try_from(text.parse::<geojson::Feature>().unwrap()).unwrap();
    shape.iter().map(|part| Polygon::new(part.exterior().clone(), Vec::new())).collect()
}

/// Labels that grow at random along the pairs of neighbours wind about as far as they may.
#[test]
fn connected_sites_are_one_polygon_on_the_isle_of_wight() {
    let boundary = island();
    let (land, mut random) = (&boundary.0[0], fastrand::Rng::with_seed(5));
    let sites: Vec<_> = (0..3000)
        .map(|i| [home, filler][i % 2](-1.6 + 0.55 * random.f64(), 50.57 + 0.2 * random.f64()))
        .filter(|site| land.contains(&geo::Point::new(site.position.lon, site.position.lat)))
        .collect();
    let mesh = Mesh::new(&sites, Footprint::Boundary(&boundary));
    let pairs = mesh.neighbours();
    let mut labels = vec![None; sites.len()];
    let homes = (0..sites.len()).filter(|&site| sites[site].kind == SiteKind::Inhabited);
    homes.take(40).enumerate().for_each(|(center, site)| labels[site] = label(center));
    for _ in 0..200 * pairs.len() {
        let (a, b) = pairs[random.usize(..pairs.len())];
        let known = labels[a as usize].or(labels[b as usize]);
        [a, b].into_iter().for_each(|site| labels[site as usize] = labels[site as usize].or(known));
    }
    assert!(!labels.contains(&None));

    let zones = mesh.zones(&labels);
    assert_eq!(parts(&zones).len(), 40);
    assert_eq!(parts(&zones).iter().sum::<usize>(), 40 + boundary.0.len() - 1);
    assert!((area(&zones) / boundary.unsigned_area() - 1.0).abs() < 1e-5);
}
