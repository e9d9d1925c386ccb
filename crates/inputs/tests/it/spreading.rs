//! People by area.

use catchment_inputs::SpreadOn::{Home, Inside, Street};
use catchment_inputs::*;
use catchment_units::{Amount, LonLat};

use crate::{at, csv};

#[test]
fn homes_come_first_then_streets_then_an_inside_point() {
    let table = csv(
        "pop;wkt\n10;POLYGON((0 0,3 0,3 3,0 3),(1 1,2 1,2 2,1 2))\n5;POLYGON((4 0,5 0,5 1,4 1))\n\
         2;POLYGON((6 0,7 0,7 1,6 1))\n1;POINT(0.5 0.5)\n0;POLYGON((0 0,3 0,3 3,0 3))\n\
         4;POLYGON((179 0,-179 0,-179 1,179 1))",
    );
    let homes = [
        (0.5, 0.5, 1.0),
        (1.5, 1.5, 9.0),
        (2.5, 2.5, 3.0),
        (4.5, 0.5, 0.0),
        (-179.5, 0.5, 1.0),
        (179.5, 0.5, 1.0),
    ];
    let homes = homes.map(|(lon, lat, weight)| (at(lon, lat), weight));
    let streets = [(at(0.2, 0.2), 1.0), (at(4.2, 0.2), 1.0)];
    let shares = spread(&table.demand().unwrap().value, &homes, &streets);
    let found: Vec<_> = shares.iter().map(|it| (it.row, it.source, it.amount.to_f64())).collect();
    let expected = [
        (0, Home(0), 2.5),
        (0, Home(2), 7.5),
        (1, Street(1), 5.0),
        (2, Inside, 2.0),
        (3, Inside, 1.0),
        (4, Inside, 0.0),
        (5, Home(4), 2.0),
        (5, Home(5), 2.0),
    ];
    assert_eq!(found, expected);
    assert_eq!((shares[2].position, shares[3].position), (at(4.2, 0.2), at(6.5, 0.5)));
}

fn crosses_an_odd_number_of_edges(ring: &[LonLat], point: LonLat) -> bool {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let crossed = edges.filter(|(a, b)| {
        (a.lat > point.lat) != (b.lat > point.lat)
            && point.lon < a.lon + (point.lat - a.lat) / (b.lat - a.lat) * (b.lon - a.lon)
    });
    crossed.count() % 2 == 1
}

#[test]
fn random_areas_agree_with_a_plain_scan() {
    let mut random = fastrand::Rng::with_seed(4);
    let (mut text, mut rings) = ("pop;wkt\n".to_owned(), Vec::new());
    for _ in 0..60 {
        let (x, y, corners) = (random.f64() * 9.0, random.f64() * 9.0, random.usize(3..130));
        let corner = |index| {
            let (angle, radius) =
                (index as f64 / corners as f64 * std::f64::consts::TAU, 0.1 + random.f64());
            at(x + radius * angle.cos(), y + radius * angle.sin())
        };
        let ring: Vec<_> = (0..corners).map(corner).collect();
        let list: Vec<_> = ring.iter().map(|it| format!("{} {}", it.lon, it.lat)).collect();
        text += &format!("{}.07;POLYGON(({}))\n", random.u32(100..900), list.join(","));
        rings.push(ring);
    }
    let home = |_| (at(random.f64() * 11.0 - 1.0, random.f64() * 11.0 - 1.0), 1.0 + random.f64());
    let homes: Vec<_> = (0..10_000).map(home).collect();
    let demand = csv(text).demand().unwrap().value;
    let shares = spread(&demand, &homes, &[]);
    let by_row: Vec<_> = shares.chunk_by(|a, b| a.row == b.row).collect();
    assert_eq!(by_row.len(), rings.len());
    for ((own, ring), &people) in by_row.into_iter().zip(&rings).zip(&demand.population) {
        let is_inside = |&home: &usize| crosses_an_odd_number_of_edges(ring, homes[home].0);
        let inside: Vec<_> = (0..homes.len()).filter(is_inside).collect();
        let weight: f64 = inside.iter().map(|&home| homes[home].1).sum();
        assert_eq!(
            (own.len(), own.iter().map(|it| it.amount).sum::<Amount>()),
            (inside.len(), people)
        );
        for (share, home) in own.iter().zip(inside) {
            assert_eq!(share.source, Home(home as u32));
            assert!(
                (share.amount.to_f64() - people.to_f64() * homes[home].1 / weight).abs() < 0.00101
            );
        }
    }
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert_eq!(one_thread.install(|| spread(&demand, &homes, &[])), shares);
}
