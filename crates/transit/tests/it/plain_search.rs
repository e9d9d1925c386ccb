//! Seeded timetables, against a search that rides every vehicle from every minute.

use std::collections::BTreeMap;
use std::fmt::Write;

use catchment_transit::{Query, Router, Timetable, Timing, Walk};
use catchment_units::{Cost, Watch};
use fastrand::Rng;

use crate::support::{CALENDAR, stops, write_feed};

const STOPS: usize = 14;
/// Times here are in milliseconds.
const MINUTE: i64 = 60_000;
const EIGHT: i64 = 8 * 60 * MINUTE;
const NEVER: i64 = i64::MAX / 4;

struct Call {
    stop: usize,
    arrival: i64,
    departure: i64,
    picks_up: bool,
    drops_off: bool,
}

type Walks = Vec<(usize, i64)>;

struct Town {
    trips: Vec<Vec<Call>>,
    changes: Vec<Walks>,
    /// `NEVER` forbids a change.
    transfers: BTreeMap<(usize, usize), i64>,
}

/// Half of the times are whole minutes, so that many vehicles are only just caught.
fn some_time(random: &mut Rng, minutes: i64, grain: i64) -> i64 {
    let grain = if random.bool() { MINUTE } else { grain };
    random.i64(0..=minutes * MINUTE / grain) * grain
}

fn some_walks(random: &mut Rng, minutes: i64) -> Walks {
    let walks: BTreeMap<_, _> = (0..random.usize(..4))
        .map(|_| (random.usize(..STOPS), some_time(random, minutes, 60)))
        .collect();
    walks.into_iter().collect()
}

impl Town {
    fn new(random: &mut Rng) -> Self {
        let mut trips = Vec::new();
        for _ in 0..7 {
            let line: Vec<usize> = (0..random.usize(2..6)).map(|_| random.usize(..STOPS)).collect();
            for _ in 0..random.usize(1..12) {
                let mut time = EIGHT - 100 * MINUTE + some_time(random, 200, 1000);
                let call = |&stop: &usize| {
                    let arrival = time + some_time(random, 6, 1000);
                    time = arrival + some_time(random, 1, 1000);
                    let [picks_up, drops_off] = [(); 2].map(|()| random.u8(..10) > 0);
                    Call { stop, arrival, departure: time, picks_up, drops_off }
                };
                trips.push(line.iter().map(call).collect());
            }
        }
        let changes: Vec<Walks> = (0..STOPS).map(|_| some_walks(random, 10)).collect();
        let transfer = |_| {
            let from = random.usize(..STOPS);
            let to =
                random.choice(&changes[from]).filter(|_| random.bool()).map_or(from, |it| it.0);
            ((from, to), if random.bool() { NEVER } else { some_time(random, 12, 1000) })
        };
        Self { transfers: (0..8).map(transfer).collect(), trips, changes }
    }

    fn write(&self, folder: &std::path::Path) {
        let clock =
            |ms: i64| format!("{}:{:02}:{:02}", ms / MINUTE / 60, ms / MINUTE % 60, ms / 1000 % 60);
        let mut stops = "stop_id,stop_lat,stop_lon\n".to_owned();
        (0..STOPS).for_each(|stop| writeln!(stops, "{stop},0,0").unwrap());
        let mut trips = "trip_id,route_id,service_id\n".to_owned();
        let mut times =
            "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type\n"
                .to_owned();
        for (trip, calls) in self.trips.iter().enumerate() {
            writeln!(trips, "{trip},r,week").unwrap();
            for (place, call) in calls.iter().enumerate().rev() {
                let [on, off] =
                    [call.picks_up, call.drops_off].map(|it| if it { place % 2 * 3 } else { 1 });
                let [arrival, departure] = [call.arrival, call.departure].map(clock);
                writeln!(times, "{trip},{place},{},{arrival},{departure},{on},{off}", call.stop)
                    .unwrap();
            }
        }
        let mut transfers = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\n".to_owned();
        for (&(from, to), &time) in &self.transfers {
            let rule = if time == NEVER { "3,".to_owned() } else { format!("2,{}", time / 1000) };
            writeln!(transfers, "{from},{to},{rule}").unwrap();
        }
        let fixed = [("calendar", CALENDAR), ("routes", "route_id,route_type\nr,3\n")];
        write_feed(folder, &fixed);
        write_feed(
            folder,
            &[
                ("stops", &stops),
                ("trips", &trips),
                ("stop_times", &times),
                ("transfers", &transfers),
            ],
        );
    }

    fn earliest_arrival(&self, start: i64, home: &Walks, center: &Walks, rides: usize) -> i64 {
        let (mut ready, mut alighted) = ([NEVER; STOPS], [NEVER; STOPS]);
        home.iter().for_each(|&(stop, walk)| ready[stop] = start + walk + MINUTE);
        for _ in 0..rides {
            for calls in &self.trips {
                let boarding =
                    calls.iter().position(|it| it.picks_up && ready[it.stop] <= it.departure);
                for call in calls
                    .iter()
                    .skip(boarding.map_or(calls.len(), |it| it + 1))
                    .filter(|it| it.drops_off)
                {
                    alighted[call.stop] = call.arrival.min(alighted[call.stop]);
                }
            }
            for (from, walks) in self.changes.iter().enumerate() {
                for &(to, walk) in walks.iter().chain(&[(from, 0)]) {
                    let least = self.transfers.get(&(from, to)).copied().unwrap_or(0);
                    ready[to] = ready[to].min(alighted[from] + least.max(walk + MINUTE));
                }
            }
        }
        center.iter().map(|&(stop, walk)| alighted[stop] + walk).fold(NEVER, i64::min)
    }

    fn cost(&self, query: &Query, home: &Walks, center: &Walks) -> Option<i64> {
        let arrival = |start| self.earliest_arrival(start, home, center, query.max_rides);
        let trip = |minute: i64| match query.timing {
            Timing::Depart(_) => arrival(EIGHT + minute * MINUTE) - EIGHT - minute * MINUTE,
            Timing::Arrive(_) => {
                let deadline = EIGHT - minute * MINUTE;
                let (mut short, mut enough) = (-1, EIGHT);
                while enough - short > 1 {
                    let middle = (short + enough) / 2;
                    *if arrival(deadline - middle) <= deadline {
                        &mut enough
                    } else {
                        &mut short
                    } = middle;
                }
                enough
            }
        };
        let mut trips: Vec<i64> = (0..query.window as i64).map(trip).collect();
        trips.sort_unstable();
        let number = (1..).find(|number| 100 * number >= query.percentile * query.window)?;
        Some(trips[number - 1]).filter(|&trip| trip < EIGHT)
    }
}

#[test]
fn every_cost_is_that_of_the_plain_search() {
    let mut ridden = 0;
    for seed in 0..80 {
        let random = &mut Rng::with_seed(seed);
        let (town, folder) = (Town::new(random), tempfile::tempdir().unwrap());
        town.write(folder.path());
        let moment = "2027-03-02 08:00".parse().unwrap();
        let query = Query {
            timing: if seed % 2 == 0 { Timing::Depart(moment) } else { Timing::Arrive(moment) },
            window: random.usize(1..20),
            percentile: random.usize(1..=100),
            max_rides: random.usize(1..=4),
        };
        let timetable = Timetable::read(&[folder.path()], query).unwrap();
        let stop = |number: usize| stops(&timetable, &number.to_string())[0];
        let walks = |walks: &Walks| -> Vec<Walk> {
            walks
                .iter()
                .map(|&(to, time)| Walk::new(stop(to), Cost::from_milli(time / 60)))
                .collect()
        };
        let router =
            Router::new(&timetable, (0..STOPS).map(stop).zip(town.changes.iter().map(walks)));
        let centers: Vec<Walks> =
            (0..random.usize(1..12)).map(|_| some_walks(random, 20)).collect();
        let journeys =
            router.search(&Vec::from_iter(centers.iter().map(walks)), Watch::NONE).unwrap();
        for home in (0..5).map(|_| some_walks(random, 20)) {
            let costs: Vec<_> =
                journeys.costs(&walks(&home)).map(|it| it.map(Cost::milli)).collect();
            let rounded_up = |center| town.cost(&query, &home, center).map(|ms| (ms + 59) / 60);
            assert_eq!(costs, Vec::from_iter(centers.iter().map(rounded_up)), "seed {seed}");
            ridden += costs.iter().flatten().count();
        }
    }
    assert!(ridden > 600, "only {ridden} pairs have a trip");
}
