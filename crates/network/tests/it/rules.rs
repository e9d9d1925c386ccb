//! One row per combination of tags.

use catchment_network::Mode;

use crate::support::{Drawing, STREET};

const MODES: [Mode; 3] = [Mode::Walk, Mode::Bike, Mode::Drive];

/// Tags, then walk, bike and drive: the speed in km/h, `-` for closed or `ends` for the ends of a
/// trip only. A slash parts the way's own direction from the opposite one.
const WAYS: &str = "
highway=motorway                                       | -    | -      | 100/-
highway=motorway oneway=no                             | -    | -      | 100
highway=motorway_link                                  | -    | -      | 50
highway=motorway foot=yes bicycle=yes oneway=no        | 5    | 14     | 100
highway=trunk                                          | 5    | 15     | 80
highway=trunk motorroad=yes                            | -    | -      | 80
highway=trunk motorroad=yes bicycle=yes                | -    | 15     | 80
highway=primary                                        | 5    | 15     | 65
highway=primary_link                                   | 5    | 15     | 35
highway=secondary                                      | 5    | 15     | 55
highway=tertiary                                       | 5    | 15     | 45
highway=unclassified                                   | 5    | 15     | 32
highway=residential                                    | 5    | 15     | 28
highway=living_street                                  | 5    | 13     | 12
highway=road                                           | 5    | 15     | 25
highway=service                                        | 5    | 13     | 16
highway=service service=driveway                       | 5    | 13     | 10
highway=service service=emergency_access               | 5    | 13     | -
highway=track                                          | 5    | 12     | 10
highway=track tracktype=grade5                         | 5    | 7      | 6
highway=busway                                         | -    | -      | -
highway=path                                           | 5    | 12     | -
highway=footway                                        | 5    | 5      | -
highway=footway bicycle=yes                            | 5    | 14     | -
highway=footway bicycle=no                             | 5    | -      | -
highway=footway access=yes                             | 5    | 5      | -
highway=pedestrian motor_vehicle=yes                   | 5    | 5      | 10
highway=pedestrian motor_vehicle=destination           | 5    | 5      | ends
highway=pedestrian area=yes                            | 5    | 5      | -
highway=service area=yes                               | 5    | 13     | -
highway=steps                                          | 3    | 1.5    | -
highway=steps foot=yes bicycle=yes motorcar=yes        | 3    | 1.5    | -
highway=cycleway                                       | 5    | 15     | -
highway=cycleway foot=no                               | -    | 15     | -
highway=bridleway                                      | 5    | 8      | -
man_made=pier                                          | 5    | 5      | -
railway=platform                                       | 5    | 4      | -
railway=rail                                           | -    | -      | -
highway=raceway                                        | -    | -      | -
highway=construction construction=primary foot=yes     | -    | -      | -
highway=proposed                                       | -    | -      | -
highway=road proposed=primary                          | 5    | 15     | 25
highway=road construction=minor                        | 5    | 15     | 25
highway=road impassable=yes                            | -    | -      | -
highway=road smoothness=impassable                     | 5    | -      | -
highway=road sidewalk=separate                         | 5    | 15     | 25
highway=road access=no                                 | -    | -      | -
highway=road access=no foot=yes                        | 5    | -      | -
highway=road access=no vehicle=permissive              | -    | 15     | 25
highway=road access=no motor_vehicle=designated        | -    | -      | 25
highway=road vehicle=no                                | 5    | -      | -
highway=road vehicle=no bicycle=yes                    | 5    | 15     | -
highway=road motor_vehicle=no                          | 5    | 15     | -
highway=road motor_vehicle=no motorcar=yes             | 5    | 15     | 25
highway=road motor_vehicle=yes motorcar=no             | 5    | 15     | -
highway=road motor_vehicle=agricultural                | 5    | 15     | -
highway=road access=forestry                           | ends | ends   | -
highway=road motor_vehicle=agricultural;yes            | 5    | 15     | 25
highway=road motor_vehicle=no;~destination             | 5    | 15     | ends
highway=road access=no motorcar=unknown                | -    | -      | -
highway=road access=private                            | ends | ends   | ends
highway=road access=destination                        | ends | ends   | ends
highway=road access=customers                          | ends | ends   | ends
highway=road access=private foot=designated            | 5    | ends   | ends
highway=road motor_vehicle:backward=no                 | 5    | 15     | 25/-
highway=road vehicle=no vehicle:backward=yes           | 5    | -/15   | -/25
highway=road bicycle=dismount                          | 5    | 4.5    | 25
highway=road bicycle=use_sidepath foot=use_sidepath    | 5    | ends   | 25
highway=road access:conditional=no~@~(Mo-Fr)           | 5    | 15     | 25
highway=road oneway=yes                                | 5    | 15/4.5 | 25/-
highway=road oneway=true                               | 5    | 15/4.5 | 25/-
highway=road oneway=1                                  | 5    | 15/4.5 | 25/-
highway=road oneway=-1                                 | 5    | 4.5/15 | -/25
highway=road oneway=no                                 | 5    | 15     | 25
highway=road oneway=alternating                        | 5    | 15     | 25
highway=road oneway=reversible                         | 5    | 4.5    | -
highway=road oneway=yes foot=no                        | -    | 15/-   | 25/-
highway=road junction=roundabout                       | 5    | 15/4.5 | 25/-
highway=road junction=circular                         | 5    | 15/4.5 | 25/-
highway=road junction=roundabout oneway=no             | 5    | 15     | 25
highway=road oneway=yes oneway:bicycle=no              | 5    | 15     | 25/-
highway=road oneway=yes cycleway=opposite              | 5    | 15     | 25/-
highway=road oneway=yes cycleway:left=opposite_lane    | 5    | 15     | 25/-
highway=road oneway=-1 cycleway:right=opposite_track   | 5    | 15     | -/25
highway=road oneway=yes cycleway:left:oneway=-1        | 5    | 15     | 25/-
highway=road oneway=yes cycleway=lane                  | 5    | 15/4.5 | 25/-
highway=road oneway:bicycle=yes                        | 5    | 15/4.5 | 25
highway=road oneway:motor_vehicle=yes                  | 5    | 15     | 25/-
highway=road oneway:foot=yes                           | 5/-  | 15     | 25
highway=trunk maxspeed=40                              | 5    | 15     | 34
highway=trunk maxspeed=40~km/h                         | 5    | 15     | 34
highway=trunk maxspeed=40kph                           | 5    | 15     | 34
highway=trunk maxspeed=30~mph                          | 5    | 15     | 41
highway=trunk maxspeed=30mph                           | 5    | 15     | 41
highway=trunk maxspeed=10~knots                        | 5    | 15     | 15.7
highway=trunk maxspeed=walk                            | 5    | 15     | 5.95
highway=trunk maxspeed=none                            | 5    | 15     | 119
highway=trunk maxspeed=DE:urban                        | 5    | 15     | 42.5
highway=trunk maxspeed=RU:urban                        | 5    | 15     | 51
highway=trunk maxspeed=DE:zone:30                      | 5    | 15     | 25.5
highway=trunk maxspeed=GB:nsl_single                   | 5    | 15     | 82
highway=trunk maxspeed=60;40                           | 5    | 15     | 34
highway=trunk maxspeed=signals                         | 5    | 15     | 80
highway=trunk maxspeed=0                               | 5    | 15     | 80
highway=trunk maxspeed=-5                              | 5    | 15     | 80
highway=trunk maxspeed=999                             | 5    | 15     | 120
highway=trunk maxspeed=40 maxspeed:backward=20         | 5    | 15     | 34/17
highway=road maxspeed=60~mph                           | 5    | 15     | 40
highway=primary surface=asphalt                        | 5    | 15     | 65
highway=primary surface=gravel                         | 5    | 10     | 30
highway=primary surface=sand maxspeed=80               | 4    | 4      | 15
route=ferry                                            | 15   | 15     | 15
route=ferry foot=yes                                   | 15   | 15     | -
route=ferry foot=yes motorcar=yes bicycle=no           | 15   | -      | 15
route=ferry motor_vehicle=no                           | 15   | 15     | -
route=ferry access=no                                  | -    | -      | -
route=ferry oneway=yes                                 | 15   | 15/-   | 15/-
route=ferry duration=10                                | 6    | 6      | 6
route=ferry duration=00:10                             | 6    | 6      | 6
route=ferry duration=0:07:30                           | 8    | 8      | 8
route=ferry duration=PT1H                              | 1    | 1      | 1
route=ferry duration=PT7M30S                           | 8    | 8      | 8
route=ferry duration=soon                              | 15   | 15     | 15
route=ferry duration=0                                 | 15   | 15     | 15
";

/// A node's tags, then walk, bike and drive: the seconds that it takes to pass, or as above.
const NODES: &str = "
barrier=gate                                             | 0    | 8    | 25
barrier=lift_gate                                        | 0    | 8    | 25
barrier=gate access=no                                   | -    | -    | -
barrier=gate access=no foot=yes                          | 0    | -    | -
barrier=gate motor_vehicle=no                            | 0    | 8    | -
barrier=gate access=private                              | ends | ends | ends
barrier=gate locked=yes                                  | ends | ends | ends
barrier=gate locked=yes foot=yes                         | 0    | ends | ends
barrier=bollard                                          | 0    | 0    | -
barrier=bollard motorcar=yes                             | 0    | 0    | 0
barrier=bollard bollard=rising                           | 0    | 0    | 0
barrier=bollard bicycle=no                               | 0    | -    | -
barrier=cycle_barrier                                    | 0    | 0    | -
barrier=stile                                            | 0    | -    | -
barrier=stile access=private                             | ends | -    | -
barrier=kissing_gate                                     | 0    | -    | -
barrier=fence                                            | -    | -    | -
barrier=wall foot=yes                                    | 0    | -    | -
barrier=cattle_grid                                      | 0    | 0    | 0
barrier=something_new                                    | 0    | 0    | 0
barrier=no                                               | 0    | 0    | 0
highway=traffic_signals                                  | 10   | 10   | 7
highway=traffic_signals traffic_signals:direction=forward | 10/0 | 10/0 | 7/0
highway=crossing crossing=traffic_signals                | 10   | 3    | 1
highway=crossing                                         | 0    | 0    | 0
highway=stop direction=backward                          | 0    | 0/4  | 0/3
";

/// `b` to `c` is the kilometer under test. The other way round is 2,000 km.
fn bench() -> Drawing {
    Drawing::new(100.0, "a-b----m----c-d").node('x', 0.0, 1e6).node('y', 1400.0, 1e6)
}

/// Runs `measure` on each cell and direction, and lists all that differ.
fn check(table: &str, measure: impl Fn(&str, Mode) -> [Result<f64, &'static str>; 2]) {
    let mut faults = Vec::new();
    for row in table.trim().lines() {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        for (mode, cell) in MODES.into_iter().zip(&cells[1..]) {
            let (found, expected) =
                (measure(cells[0], mode), cell.split_once('/').unwrap_or((cell, cell)));
            let fits =
                |found: Result<f64, &str>, expected: &str| match (found, expected.parse::<f64>()) {
                    (Ok(found), Ok(expected)) => (found - expected).abs() < 0.15,
                    (found, _) => found == Err(expected),
                };
            if !fits(found[0], expected.0) || !fits(found[1], expected.1) {
                faults.push(format!("{} by {mode}: {found:?}, not {cell}", cells[0]));
            }
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn ways() {
    check(WAYS, |tags, mode| {
        let drawing = bench().ways("baxydc", STREET).ways("bmc", tags);
        let trips = drawing.by_time(mode, "off_road_speed = 0.5\nferry.wait = 0");
        let lead_in = trips.cost('a', 'b').unwrap() * 2.0;
        [('a', 'd'), ('d', 'a')].map(|(from, to)| match trips.cost(from, to).unwrap() - lead_in {
            minutes @ ..500.0 => Ok(60.0 / minutes),
            // Off the road, the 500 m to the middle take an hour.
            _ if trips.cost(from, 'm').unwrap() < 30.0 && trips.cost('m', to).unwrap() < 30.0 => {
                Err("ends")
            }
            _ => Err("-"),
        })
    });
}

#[test]
fn nodes() {
    check(NODES, |tags, mode| {
        let plain = bench().ways("abmcd axyd", STREET);
        let drawing = plain.clone().tag('m', tags);
        let (plain, trips) = (plain.by_time(mode, ""), drawing.by_time(mode, ""));
        // With no way round, a private gate is the only way in, and lets trips through.
        let dead_end = bench().ways("abmcd ax", STREET).tag('m', tags);
        let dead_end = dead_end.by_time(mode, "off_road_speed = 0.5");
        [('b', 'c'), ('c', 'b')].map(|(from, to)| {
            match trips.cost(from, to).unwrap() - plain.cost(from, to).unwrap() {
                minutes @ ..500.0 => Ok(minutes * 60.0),
                _ if dead_end.cost(from, to).is_some_and(|minutes| minutes < 30.0) => Err("ends"),
                _ => Err("-"),
            }
        })
    });
}

/// A relation's members and tags, then whether a car from `a` may go left, straight on and right.
const TURNS: &str = "
from:ax via:x to:xl | type=restriction restriction=no_left_turn                       | no yes yes
from:ax via:x to:xs | type=restriction restriction=no_straight_on                     | yes no yes
from:ax via:x to:xr | type=restriction restriction=only_right_turn                    | no no yes
from:ax via:x to:xs | type=restriction restriction=only_straight_on                   | no yes no
from:xs via:x to:xl | type=restriction restriction=no_right_turn                      | yes yes yes
from:ax via:x to:xr | type=restriction restriction=no_right_turn_on_red               | yes yes yes
from:ax via:x to:xl | type=restriction restriction=no_left_turn except=bicycle        | no yes yes
from:ax via:x to:xl | type=restriction restriction=no_left_turn except=psv;motorcar   | yes yes yes
from:ax via:x to:xl | type=restriction restriction:motorcar=no_left_turn              | no yes yes
from:ax via:x to:xl | type=restriction restriction:hgv=no_left_turn                   | yes yes yes
from:ax via:x to:xl | type=restriction:hgv restriction=no_left_turn                   | yes yes yes
from:ax via:x to:xl | type=restriction restriction:conditional=no_left_turn~@~(7-9)   | yes yes yes
from:ax via:x to:xl to:xr | type=restriction restriction=no_exit                      | no yes no
from:ax via:x to:gone | type=restriction restriction=only_left_turn                   | yes yes yes
from:ax via:xs to:xl | type=restriction restriction=no_u_turn                         | yes yes yes
";

#[test]
fn turns() {
    let crossroads =
        Drawing::new(100.0, "..l..\n..1..\na0x2s\n..3..\n..r..").ways("ax xl xs xr", STREET);
    for row in TURNS.trim().lines() {
        let cells: Vec<_> = row.split('|').collect();
        let drawing = crossroads.clone().relation(cells[0], cells[1]);
        for mode in MODES {
            let trips = drawing.by_distance(mode);
            for (to, allowed) in "123".chars().zip(cells[2].split_whitespace()) {
                // Otherwise the car turns round at the end of another arm.
                let meters = if allowed == "yes" || mode != Mode::Drive { 200 } else { 600 };
                assert_eq!(trips.meters('0', to), Some(meters), "{row} by {mode} to {to}");
            }
        }
    }
}
