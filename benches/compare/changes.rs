//! Changes to an open study on the island, each up to its new figures.

use std::time::{Duration, Instant};

use catchment_study::{
    Amount, Capacity, Change, Cost, InputFile, LonLat, Penalty, Run, Silent, Study, Values,
    Workbench,
};
use fastrand::Rng;

use crate::instances::MAP;
use crate::measure::{header, in_repository, percentile, ratio, row, shown};
use crate::{Outcome, jobs};

const ROUNDS: usize = 21;

/// What a change may be about.
struct Pick {
    center: String,
    /// The id and position of a home that goes to that center.
    home: String,
    at: LonLat,
    number: i64,
}

type Kind = (&'static str, fn(&mut Change, Pick));

const KINDS: [Kind; 10] = [
    ("Set a capacity", |change, pick| {
        _ = change.set_capacity.insert(pick.center, Amount::whole(150 + 2 * pick.number))
    }),
    ("Set a penalty", |change, pick| {
        _ = change.set_penalty.insert(pick.center, Penalty::constant(Cost::whole(pick.number)))
    }),
    ("Close a center", |change, pick| change.close.push(pick.center)),
    ("Open a center", |change, pick| change.open.push(point(&pick, "capacity"))),
    ("Move a center", |change, pick| _ = change.set_position.insert(pick.center, pick.at)),
    ("Add demand", |change, pick| change.add_demand.push(point(&pick, "population"))),
    ("Remove demand", |change, pick| change.remove_demand.push(pick.home)),
    ("Pin an area", |change, pick| change.pin.push(square(&pick))),
    ("Bar an area", |change, pick| change.bar.push(square(&pick))),
    ("Limit the trip", |change, pick| change.rules.set("max_cost", 40 + pick.number).unwrap()),
];

fn point(pick: &Pick, column: &str) -> InputFile {
    let values =
        Values::default().texts("id", ["new"]).numbers(column, [100.0 + pick.number as f64]);
    InputFile::from_values("point", values.geometries([geo::Point::new(pick.at.lon, pick.at.lat)]))
}

/// About 450 m across.
fn square(Pick { center, at, .. }: &Pick) -> InputFile {
    let square = geo::Rect::new((at.lon - 0.003, at.lat - 0.002), (at.lon + 0.003, at.lat + 0.002));
    let values = Values::default().texts("center_id", [center]).geometries([square.to_polygon()]);
    InputFile::from_values("square", values)
}

fn pick(run: &Run, random: &mut Rng) -> Pick {
    loop {
        let share = run.chosen.shares[random.usize(..run.chosen.shares.len())];
        let Ok(center) = share.center else { continue };
        return Pick {
            center: run.centers[center.index()].id.clone(),
            home: run.demand.ids[share.demand.index()].to_owned(),
            at: run.demand.positions[share.demand.index()],
            number: random.i64(0..100),
        };
    }
}

pub fn on_the_island() -> Outcome {
    let mut study = Study::default();
    study.map = Some(InputFile::new(in_repository(MAP)));
    study.boundary = Some(InputFile::new(in_repository("data/boundary.geojson")));
    study.centers_tag = Some("amenity=school".to_owned());
    study.population = Some(Amount::whole(15_000));
    study.capacity = Some(Capacity::Places(Amount::whole(270)));
    study.penalty = Some(Penalty::constant(Cost::whole(30)));
    let mut bench = Workbench::open(&study, &Silent)?;

    let mut random = Rng::with_seed(1);
    let (mut times, mut whole_jobs) = (vec![Vec::new(); KINDS.len()], Vec::new());
    for _ in 0..ROUNDS {
        whole_jobs.push(jobs::island_once()?);
        for ((_, make), times) in KINDS.iter().zip(&mut times) {
            let mut change = Change::default();
            make(&mut change, pick(bench.run(), &mut random));
            let start = Instant::now();
            bench.change(change, &Silent)?;
            times.push(start.elapsed());
            bench.undo();
        }
    }

    let job = percentile(&mut whole_jobs, 50);
    println!("The whole job takes {}.\n", shown(job));
    header(&["Change", "Median", "Slowest", "Whole job to median"]);
    let line = |name: &str, times: &mut [Duration]| {
        let median = percentile(times, 50);
        row(&[name.to_owned(), shown(median), shown(percentile(times, 100)), ratio(job, median)]);
    };
    line("All", &mut times.concat());
    KINDS.iter().zip(&mut times).for_each(|(kind, times)| line(kind.0, times));
    Ok(())
}
