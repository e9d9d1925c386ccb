use catchment_zones::Mosaic;
use geo::MultiPolygon;

use crate::coverage::{area, assert_valid, at, label, parts, polygon, rectangle, zone_at};

/// Random labels on a chessboard make parts and holes that touch at corners.
#[test]
fn zones_are_the_unions_of_their_blocks() {
    let mut random = fastrand::Rng::with_seed(6);
    for west in [0.0, 179.997, 179.9975] {
        let corner = |block: usize| (west + (block % 7) as f64 / 1e3, (block / 7) as f64 / 1e3);
        let blocks: Vec<_> =
            (0..49).map(corner).map(|(x, y)| rectangle(x, y, x + 1e-3, y + 1e-3)).collect();
        let board = Mosaic::new(&blocks);
        let beside = (0..49)
            .flat_map(|a| [(a, a + 1), (a, a + 7)])
            .filter(|&(a, b)| b < 49 && (b - a == 7 || b % 7 > 0));
        assert_eq!(board.neighbours(), beside.collect::<Vec<_>>());
        for _ in 0..40 {
            let labels: Vec<_> = (0..49)
                .map(|_| [label(0), label(0), label(0), label(1), None][random.usize(..5)])
                .collect();
            let zones = board.zones(&labels);
            assert_valid(&zones);
            assert!((area(&zones) * 1e6 - labels.iter().flatten().count() as f64).abs() < 1e-6);
            let middles = (0..49).map(corner).map(|(x, y)| zone_at(&zones, at(x + 4e-4, y + 4e-4)));
            assert_eq!(middles.collect::<Vec<_>>(), labels);
        }
    }
}

#[test]
fn overlaps_go_to_the_first_block_and_slivers_are_closed() {
    let dented = polygon([
        at(0.01, 0.0),
        at(0.02, 0.0),
        at(0.02, 0.01),
        at(0.01, 0.01),
        at(0.010_004, 0.005),
    ]);
    let blocks = [
        rectangle(0.0, 0.0, 0.01, 0.01),
        dented.into(),
        MultiPolygon::empty(),
        rectangle(0.015, 0.0, 0.03, 0.01),
    ];
    let blocks = Mosaic::new(&blocks);
    assert_eq!(blocks.neighbours(), [(0, 1), (1, 3)]);
    let zones = blocks.zones(&[0, 0, 2, 1].map(label));
    assert_valid(&zones);
    assert_eq!(parts(&zones), [1, 1]);
    assert!((area(&zones) - 3e-4).abs() < 1e-12);
    assert_eq!(zone_at(&zones, at(0.017, 0.005)), label(0));
}

#[test]
fn scribbled_blocks_still_give_valid_zones() {
    let mut random = fastrand::Rng::with_seed(7);
    for size in [2e-5, 1e-4, 1e-2].into_iter().cycle().take(60) {
        let mut scribble =
            || polygon((0..5).map(|_| at(random.f64() * size, random.f64() * size))).into();
        let blocks = [scribble(), scribble(), scribble()];
        assert_valid(&Mosaic::new(&blocks).zones(&[0, 1, 0].map(label)));
    }
}
