//! Trips over open ground, on drawn maps.

use crate::sketch::{At, ROAD, Sketch, degrees, write_points, write_raster};
use crate::support::{Desk, rectangles};

const ZONES: &str = "zones map.pbf --centers centers.csv --demand homes.csv --penalty 0 --out run";
/// In minutes: the cells and the points on the ways are not everywhere.
const GRAIN: f64 = 0.25;
const LAND: [At; 2] = [[-5000, -5000], [12_000, 12_000]];

fn desk(map: &Sketch, centers: &[At], homes: &[At]) -> Desk {
    let desk = Desk::new();
    map.save(&desk);
    write_points(&desk, "centers.csv", "capacity", centers);
    write_points(&desk, "homes.csv", "population", homes);
    desk
}

/// The minutes of each home, which are endless if it is unserved.
fn minutes(desk: &Desk, flags: &str) -> Vec<f64> {
    minutes_by(desk, &format!("{ZONES} {flags}"))
}

fn minutes_by(desk: &Desk, command: &str) -> Vec<f64> {
    desk.run(command);
    let mut rows = desk.table("run/allotment.csv");
    rows.sort_by_key(|row| row["demand_id"][1..].parse::<usize>().unwrap());
    rows.dedup_by_key(|row| row["demand_id"].clone());
    rows.iter().map(|row| row["cost"].parse().unwrap_or(f64::INFINITY)).collect()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 0.06 * expected + 0.5, "{actual} is not near {expected}");
}

/// A road along the south and the west of a square of 6 km.
fn corner() -> Sketch {
    Sketch::default().way(ROAD, &[[6000, 0], [3000, 0], [0, 0], [0, 3000], [0, 6000]])
}

#[test]
fn neighbours_far_from_the_road_walk_straight_to_each_other() {
    let desk = desk(&corner(), &[[3000, 900]], &[[3100, 900]]);
    for flags in ["", "--cross-country", "--mode drive"] {
        assert_near(minutes(&desk, flags)[0], 2.0);
        desk.run("verify run");
    }
}

#[test]
fn a_firm_limit_is_not_kept_by_a_road_beyond_a_river() {
    let map = corner().way("waterway=river", &[[2000, 300], [4000, 300]]);
    let desk = desk(&map, &[[3000, 20]], &[[3000, 400], [3000, 200]]);
    assert!(minutes(&desk, "")[0].is_finite());
    assert!(minutes(&desk, "--max-snap 600m")[0].is_infinite());
    assert_eq!(desk.table("run/allotment.csv")[0]["reason"], "too far from any road");
}

#[test]
fn another_road_lengthens_no_trip_from_afar_and_a_car_never_does() {
    for seed in 0..6 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut point = || [(); 2].map(|()| random.i64(600..6000));
        let track = [point(), point(), [[0, 3000], [3000, 0], point()][seed as usize % 3]];
        let river = [point(), point()];
        let is_far = |home: &At| {
            let line = geo::LineString::from(track.map(|at| at.map(|it| it as f64)).to_vec());
            let home = geo::Point::from(home.map(|it| it as f64));
            geo::Distance::distance(&geo::Euclidean, &home, &line) > 300.0
        };
        let homes: Vec<At> = std::iter::repeat_with(point).filter(is_far).take(40).collect();
        let map = corner().way("waterway=river", &river);
        let desk = desk(&map, &[[5000, 20], [20, 4000]], &homes);
        let all = || ["", "--cross-country", "--mode drive"].map(|flags| minutes(&desk, flags));
        let before = all();
        map.way("highway=track", &track).save(&desk);
        let after = all();
        for home in 0..homes.len() {
            for (kind, (before, after)) in before.iter().zip(&after).enumerate() {
                assert!(before[home].is_finite(), "{seed} {kind} {home}");
                assert!(
                    after[home] <= before[home] + GRAIN,
                    "{seed} {kind} {:?}: {} {}",
                    homes[home],
                    before[home],
                    after[home]
                );
            }
            assert!(after[2][home] <= after[0][home] + GRAIN, "{seed} {:?}", homes[home]);
        }
    }
}

/// `access` looks for barriers only on the way to the best cell, and `zones` on the way to each.
#[test]
fn access_and_zones_agree_on_both_banks_of_a_river() {
    const ACCESS: &str = "access map.pbf --centers centers.csv --demand homes.csv --out run";
    let random = &mut fastrand::Rng::with_seed(1);
    let map = corner()
        .way("waterway=river", &[[1000, 1000], [2000, 1130], [3000, 950]])
        .way("highway=track", &[[3000, 0], [2100, 1040], [1500, 1020]])
        .way(ROAD, &[[0, 3000], [1200, 1250]]);
    let homes: Vec<At> = (0..300).map(|_| [random.i64(900..3100), random.i64(850..1250)]).collect();
    let desk = desk(&map, &[[5000, 20], [1200, 1200]], &homes);
    for flags in ["", "--cross-country", "--mode drive"] {
        let of_zones = minutes(&desk, flags);
        assert_eq!(minutes_by(&desk, &format!("{ACCESS} {flags}")), of_zones, "{flags}");
    }
}

#[test]
fn rivers_and_cliffs_are_walked_round_or_crossed_by_a_way() {
    for barrier in ["waterway=river", "natural=cliff", "railway=rail"] {
        let map = corner().way(barrier, &[[-3000, 1000], [4000, 1000]]);
        let desk = desk(
            &map.clone().way(ROAD, &[[6000, 0], [6000, 6000]]),
            &[[3000, 10]],
            &[[3000, 1500]],
        );
        for flags in ["", "--cross-country"] {
            // By the barrier's end: 1,118 m, and then 1,407 m.
            assert_near(minutes(&desk, flags)[0], 50.5);
        }
        map.way("highway=path bridge=yes", &[[3000, 900], [3000, 1100]]).save(&desk);
        for flags in ["", "--cross-country"] {
            assert_near(minutes(&desk, flags)[0], 28.2);
        }
    }
}

#[test]
fn a_path_to_nowhere_and_a_motorroad_strand_nobody() {
    let lost = corner().way("highway=path", &[[3000, 2500], [4000, 2500], [4000, 5000]]);
    assert_near(minutes(&desk(&lost, &[[3000, 10]], &[[3000, 2490]]), "")[0], 49.6);
    let fast = Sketch::default().way("highway=trunk motorroad=yes", &[[0, 0], [5000, 0]]);
    assert_near(minutes(&desk(&fast, &[[100, 20]], &[[4100, 20]]), "")[0], 48.5);
}

#[test]
fn a_footbridge_leads_to_the_car() {
    let map = corner()
        .way("waterway=river", &[[-9000, -400], [15_000, -400]])
        .way("highway=path", &[[3000, -800], [3000, -450]])
        .way("highway=path bridge=yes", &[[3000, -450], [3000, -350]])
        .way("highway=path", &[[3000, -350], [3000, 0]]);
    let desk = desk(&map, &[[0, 3000]], &[[3000, -800], [3000, 0]]);
    let trips = minutes(&desk, "--mode drive");
    assert_near(trips[0] - trips[1], 9.6);
}

#[test]
fn slope_counts_on_the_way_to_the_road_in_every_mode_and_unit() {
    let desk = desk(&corner(), &[[3000, 0]], &[[3000, 1500]]);
    let height = |at: At| 2000.0 - at[1] as f32 * 0.1;
    write_raster(&desk, "meters.tif", LAND, height);
    write_raster(&desk, "feet.tif", LAND, |at| height(at) / 0.3048);
    for mode in ["walk", "bike", "drive"] {
        let climb = minutes(&desk, &format!("--mode {mode} --elevation meters.tif"))[0];
        // Tobler's function, for a slope of a tenth.
        assert_near(climb, 30.0 * 0.35f64.exp());
        let flags = format!("--mode {mode} --elevation feet.tif --elevation-unit ft");
        assert!((minutes(&desk, &flags)[0] - climb).abs() < 0.05);
    }
}

#[test]
fn land_cover_and_friction_slow_the_ground_and_not_the_roads() {
    let desk = desk(&corner(), &[[3000, 0]], &[[3000, 1500], [5000, 0]]);
    write_raster(&desk, "trees.tif", LAND, |_| 10.0);
    write_raster(&desk, "friction.tif", LAND, |_| 0.05);
    desk.write("slow.toml", "[land_cover]\n10 = 1\n");
    let cases = [
        ("--land-cover trees.tif", 45.0),
        ("--land-cover trees.tif --profile slow.toml", 90.0),
        ("--friction friction.tif", 75.0),
    ];
    for (flags, expected) in cases {
        let trips = minutes(&desk, flags);
        assert_near(trips[0], expected);
        assert_near(trips[1], 24.0);
        desk.run("verify run");
    }
    desk.refuses(
        &format!("{ZONES} --land-cover trees.tif --friction friction.tif"),
        2,
        &["--friction"],
    );
}

#[test]
fn a_wet_season_is_one_what_if_that_equals_a_fresh_run() {
    let map = corner().way(ROAD, &[[6000, 0], [6000, 6000], [0, 6000]]);
    let desk = desk(&map, &[[0, 0]], &[[3000, 10], [10, 3000], [3000, 700]]);
    let ([west, south], [east, north]) = (degrees([1400, -100]), degrees([1500, 100]));
    desk.write("flood.geojson", &rectangles([(serde_json::json!({}), [west, south, east, north])]));
    desk.write("mud.toml", "top_speed = 4\noverland_speed = 2\n");
    let wet = "--avoid flood.geojson --profile mud.toml";
    let dry = minutes(&desk, "");
    desk.run(&format!("what-if run {wet} --scale-demand 1.5 --out wet"));
    desk.run("verify wet");
    desk.run("compare run wet --out both");
    let fresh = minutes(&desk, wet);
    assert!(
        fresh[0] > 2.0 * dry[0] && (fresh[1] / dry[1] - 1.25).abs() < 0.01,
        "{dry:?} {fresh:?}"
    );
    assert_eq!(desk.figure("wet", "served"), 45.0);
    assert!((desk.figure("wet", "objective") - 15.0 * fresh.iter().sum::<f64>()).abs() < 0.1);
}

#[test]
fn rasters_of_people_are_tiles_or_are_added_up() {
    let desk = desk(&corner(), &[[3000, 0]], &[]);
    let people = |at: At| (at[0] / 100 % 3) as f32;
    write_raster(&desk, "all.tif", [[1000, 0], [3000, 500]], people);
    write_raster(&desk, "west.tif", [[1000, 0], [2000, 500]], people);
    write_raster(&desk, "east.tif", [[2000, 0], [3000, 500]], people);
    write_raster(&desk, "young.tif", [[1000, 0], [3000, 500]], |at| 0.25 * people(at));
    write_raster(&desk, "old.tif", [[1000, 0], [3000, 500]], |at| 0.75 * people(at));
    let figures = |files: &str| {
        desk.run(&ZONES.replace("homes.csv", files));
        desk.run("verify run");
        ["served", "objective"].map(|key| desk.figure("run", key).round())
    };
    let whole = figures("all.tif");
    assert_eq!(whole[0], 105.0);
    assert_eq!(figures("west.tif --demand east.tif"), whole);
    assert_eq!(figures("young.tif --demand old.tif"), whole);
}

#[test]
fn a_margin_gives_those_far_from_roads_the_trips_of_the_whole_map() {
    let lines = (0..12).flat_map(|line| [[0, 1], [1, 0]].map(|[x, y]| (line, x, y)));
    let map = lines.fold(Sketch::default(), |map, (line, x, y)| {
        let at = |along: i64| [x * along + y * line, y * along + x * line].map(|it| 3000 * it);
        map.way(ROAD, &(0..12).map(at).collect::<Vec<_>>())
    });
    let random = &mut fastrand::Rng::with_seed(1);
    let homes: Vec<At> = (0..30).map(|_| [(); 2].map(|()| random.i64(14_000..17_000))).collect();
    let desk = desk(&map, &[[15_000, 14_000]], &homes);
    let ([west, south], [east, north]) = (degrees([13_900; 2]), degrees([17_100; 2]));
    desk.write("area.geojson", &rectangles([(serde_json::json!({}), [west, south, east, north])]));
    for mode in ["walk", "drive"] {
        let with = |flag| minutes(&desk, &format!("--mode {mode} --boundary area.geojson {flag}"));
        assert_eq!(with("--map-margin 200m"), with("--whole-map"));
    }
}

#[test]
fn a_strip_that_is_narrower_than_a_cell_can_be_left() {
    let track = |map: Sketch, x| map.way("railway=rail", &[[x, 50], [x, 2000]]);
    let desk = desk(&[3010, 3030].into_iter().fold(corner(), track), &[[3020, 0]], &[[3020, 600]]);
    assert!((12.0..15.0).contains(&minutes(&desk, "")[0]));
}
