//! Rules that show only on whole trips.

use std::collections::HashMap;

use catchment_network::{Mode, NetworkOptions, Profile, Site};
use catchment_units::LonLat;

use crate::support::{Drawing, STREET, costs_to};

#[test]
fn a_private_road_serves_its_own_homes_but_is_no_short_cut() {
    let picture = "
        0-a-1-2-b-3
        ..|.....|..
        ..c-----d..";
    let drawing = Drawing::new(100.0, picture)
        .ways("0acdb3", STREET)
        .ways("ab", "highway=service access=private");
    let trips = drawing.by_distance(Mode::Drive);
    assert_eq!(trips.meters('0', '3'), Some(1400));
    assert_eq!(
        [('1', '3'), ('0', '2'), ('1', '2'), ('2', '1')].map(|(a, b)| trips.meters(a, b).unwrap()),
        [600, 600, 200, 200]
    );
}

#[test]
fn public_streets_behind_a_private_gate_are_reachable() {
    let drawing = Drawing::new(100.0, "a----0----b-g-c-1-d")
        .ways("ab bgc cd", STREET)
        .tag('g', "barrier=gate access=private");
    let trips = drawing.by_time(Mode::Drive, "roads.residential = 36");
    assert_eq!([trips.seconds('0', '1'), trips.seconds('1', '0')], [Some(110 + 25); 2]);
}

#[test]
fn both_sides_of_a_bollard_are_reachable() {
    let picture = "
        a-1-x-2-b
        c-------d";
    let drawing = Drawing::new(100.0, picture).ways("axb acdb", STREET).tag('x', "barrier=bollard");
    assert_eq!(drawing.by_distance(Mode::Drive).meters('1', '2'), Some(1400));
    assert_eq!(drawing.by_distance(Mode::Bike).meters('1', '2'), Some(400));
}

#[test]
fn a_place_just_behind_on_a_one_way_street_is_once_round_the_block() {
    let drawing =
        Drawing::new(100.0, "a-1-2-b\nd-----c").ways("abcda", "highway=residential oneway=yes");
    let trips = drawing.by_distance(Mode::Drive);
    assert_eq!(
        [('1', '2'), ('2', '1'), ('1', '1')].map(|(a, b)| trips.meters(a, b).unwrap()),
        [200, 1200, 0]
    );
}

#[test]
fn a_ban_is_not_dodged_by_turning_at_the_next_signal_or_center() {
    let picture = "
        ..l........
        ..1........
        a0xs2----e.";
    let drawing =
        Drawing::new(100.0, picture).ways("ax xl xse", STREET).tag('s', "highway=traffic_signals");
    let drawing =
        drawing.relation("from:ax via:x to:xl", "type=restriction restriction=no_left_turn");
    let connections = drawing
        .by_distance(Mode::Drive)
        .network
        .connect(&['1', '2'].map(|name| Site::new(drawing.at(name))));
    let departure = connections.departure(drawing.at('0')).unwrap();
    assert_eq!(
        costs_to(&connections, 0, &[departure])[0].map(|cost| (cost + 500) / 1000),
        Some(1600)
    );
}

#[test]
fn side_roads_give_way() {
    let drawing = Drawing::new(100.0, "a0x1b\n..2..\n..c..")
        .ways("axb", "highway=primary")
        .ways("xc", STREET);
    let overrides =
        "roads = { primary = 36, residential = 36 }\ndelays = { give_way = 9, side_road = 1 }";
    let trips = drawing.by_time(Mode::Drive, overrides);
    assert_eq!([trips.seconds('0', '1'), trips.seconds('2', '1')], [Some(21), Some(29)]);
    let equals = Drawing::new(100.0, "a0x1b\n.....\n..c..").ways("axb xc", STREET);
    assert_eq!(equals.by_time(Mode::Drive, overrides).seconds('0', '1'), Some(22));
}

#[test]
fn a_ferry_waits_once_and_can_be_left_out() {
    let drawing = Drawing::new(500.0, "a0b~c~d~e1f").ways("ab ef", STREET);
    let drawing =
        drawing.ways("bcd", "route=ferry duration=00:20").ways("de", "route=ferry duration=5");
    let trips = drawing.by_time(Mode::Walk, "");
    assert_eq!(
        [trips.seconds('0', '1'), trips.seconds('1', '0')],
        [Some((6 + 10 + 25 + 6) * 60); 2]
    );
    let mut options = NetworkOptions::default();
    options.ferries = false;
    let trips = drawing.trips(Profile::built_in(Mode::Walk), &options);
    assert_eq!([trips.seconds('0', '1'), trips.seconds('f', '1')], [None, Some(360)]);
}

/// A street of the random grid, in one direction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Move {
    from: char,
    to: char,
    is_private: bool,
}

struct Grid {
    drawing: Drawing,
    moves: Vec<Move>,
    bans: Vec<[char; 3]>,
}

impl Grid {
    fn random(random: &mut fastrand::Rng) -> Self {
        let mut grid = Self {
            drawing: Drawing::new(100.0, "abcd\nefgh\nijkl\nmnop"),
            moves: vec![],
            bans: vec![],
        };
        let name = |index: u8| char::from(b'a' + index);
        let across = (0..16).filter(|index| index % 4 < 3).map(|index| (index, index + 1));
        for (from, to) in across.chain((0..12).map(|index| (index, index + 4))) {
            let (from, to) =
                if random.bool() { (name(from), name(to)) } else { (name(to), name(from)) };
            let (is_private, one_way) = (random.u8(..7) == 0, random.u8(..7) == 0);
            let access = if is_private { "private" } else { "yes" };
            grid.drawing = grid.drawing.ways(
                &format!("{from}{to}"),
                &format!("{STREET} access={access} oneway={one_way}"),
            );
            grid.moves.push(Move { from, to, is_private });
            grid.moves.extend((!one_way).then_some(Move { from: to, to: from, is_private }));
        }
        let way = |moves: &[Move], step: Move| {
            let first = moves
                .iter()
                .find(|it| [step.from, step.to].iter().all(|&end| end == it.from || end == it.to));
            first.map(|it| format!("{}{}", it.from, it.to)).unwrap()
        };
        for _ in 0..60 {
            let [a, b] = [(); 2].map(|()| grid.moves[random.usize(..grid.moves.len())]);
            if a.to == b.from && !a.is_private && !b.is_private {
                let members =
                    format!("from:{} via:{} to:{}", way(&grid.moves, a), a.to, way(&grid.moves, b));
                grid.drawing =
                    grid.drawing.relation(&members, "type=restriction restriction=no_left_turn");
                grid.bans.push([a.from, a.to, b.to]);
            }
        }
        grid
    }

    fn may_follow(&self, a: Move, b: Move) -> bool {
        let public_exits = self.moves.iter().filter(|it| it.from == a.to && !it.is_private).count();
        let turns_in_a_bend = a.from == b.to && "admp".contains(a.to) && public_exits > 1;
        a.to == b.from && !self.bans.contains(&[a.from, a.to, b.to]) && !turns_in_a_bend
    }

    /// Breadth-first over whole moves and the stage of the trip: leaving, public or arriving.
    fn steps_from(&self, starts: &[Move], last_stage: u8) -> HashMap<Move, u64> {
        let mut queue: Vec<_> =
            starts.iter().map(|&start| (start, u8::from(!start.is_private), 0)).collect();
        let mut next = 0;
        while let Some(&(a, stage, steps)) = queue.get(next) {
            next += 1;
            for &b in self.moves.iter().filter(|&&b| self.may_follow(a, b)) {
                let stage = match (stage, b.is_private) {
                    (0, true) => 0,
                    (_, true) => 2,
                    (2, false) => continue,
                    (_, false) => 1,
                };
                if stage <= last_stage && !queue.iter().any(|seen| (seen.0, seen.1) == (b, stage)) {
                    queue.push((b, stage, steps + 1));
                }
            }
        }
        queue.into_iter().rev().map(|(step, _, steps)| (step, steps)).collect()
    }

    fn middle(&self, step: Move) -> LonLat {
        let (a, b) = (self.drawing.at(step.from), self.drawing.at(step.to));
        LonLat { lon: a.lon.midpoint(b.lon), lat: a.lat.midpoint(b.lat) }
    }
}

#[test]
fn random_grids_agree_with_a_search_over_moves() {
    let (mut random, mut checked) = (fastrand::Rng::with_seed(5), 0);
    while checked < 25 {
        let grid = Grid::random(&mut random);
        // Pockets and dead ends follow rules of their own, which have their own tests.
        let public: Vec<_> = grid.moves.iter().filter(|it| !it.is_private).collect();
        let reaches_all = |&step: &Move| {
            grid.steps_from(&[step], 2).len() >= public.len()
                && (step.is_private
                    || grid.steps_from(&[step], 1).len() == public.len()
                        && grid.steps_from(&[step], 2).len() == grid.moves.len())
        };
        if !grid.moves.iter().all(reaches_all) {
            continue;
        }
        checked += 1;
        let sites: Vec<_> = grid.moves.iter().map(|&step| Site::new(grid.middle(step))).collect();
        let connections = grid.drawing.by_distance(Mode::Drive).network.connect(&sites);
        let departures: Vec<_> =
            sites.iter().map(|site| connections.departure(site.position).unwrap()).collect();
        let on_street = |step: Move| {
            grid.moves
                .iter()
                .copied()
                .filter(|&it| grid.middle(it) == grid.middle(step))
                .collect::<Vec<_>>()
        };
        let expected: Vec<_> =
            grid.moves.iter().map(|&from| grid.steps_from(&on_street(from), 2)).collect();
        for (center, &to) in grid.moves.iter().enumerate() {
            for (cost, steps) in
                costs_to(&connections, center, &departures).into_iter().zip(&expected)
            {
                let steps = on_street(to).iter().filter_map(|step| steps.get(step).copied()).min();
                assert_eq!(
                    cost.map(|cost| (cost + 500) / 1000),
                    steps.map(|steps| 100 * steps),
                    "grid {checked}"
                );
            }
        }
    }
}
