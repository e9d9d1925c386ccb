//! Seeded studies held as plain rows, so that a change can also be made by rewriting the inputs.

use std::path::PathBuf;

use catchment_study::{Amount, Change, Cost, CostForm, InputFile, LonLat, Study, Values};
use fastrand::Rng;

use crate::support::Desk;
use crate::town::{self, SIDE};

/// The cost matrix also covers the ids that changes may add.
const MOST_IDS: usize = 60;

#[derive(Clone)]
struct School {
    id: String,
    position: LonLat,
    capacity: f64,
    penalty: &'static str,
    min_load: f64,
}

#[derive(Clone)]
struct Home {
    id: String,
    position: LonLat,
    people: f64,
    today: String,
    pin: String,
    bars: Vec<String>,
}

#[derive(Clone)]
pub struct MadeUp {
    schools: Vec<School>,
    homes: Vec<Home>,
    next_id: usize,
    map: Option<PathBuf>,
    costs: Vec<f64>,
    /// Its rules, without inputs.
    pub rules: Study,
}

fn position(random: &mut Rng) -> LonLat {
    LonLat { lon: random.f64() * SIDE, lat: random.f64() * SIDE }
}

fn penalty(random: &mut Rng) -> &'static str {
    ["hard", "4", "25", "0:2|3:9", "0:1|2.5:hard"][random.usize(..5)]
}

fn capacity(random: &mut Rng) -> f64 {
    f64::from(random.u8(..80)) / 4.0
}

impl School {
    fn new(number: usize, random: &mut Rng) -> Self {
        let (id, position, capacity) = (format!("c{number}"), position(random), capacity(random));
        let min_load = if random.u8(..3) == 0 { capacity.floor() } else { 0.0 };
        Self { id, position, capacity, penalty: penalty(random), min_load }
    }

    fn table(schools: &[Self]) -> InputFile {
        let values = Values::default()
            .texts("id", schools.iter().map(|school| &school.id))
            .numbers("lon", schools.iter().map(|school| school.position.lon))
            .numbers("lat", schools.iter().map(|school| school.position.lat))
            .numbers("capacity", schools.iter().map(|school| school.capacity))
            .texts("penalty", schools.iter().map(|school| school.penalty))
            .numbers("min_load", schools.iter().map(|school| school.min_load));
        InputFile::from_values("schools", values)
    }
}

impl Home {
    fn new(number: usize, today: &str, random: &mut Rng) -> Self {
        let (id, people) = (format!("h{number}"), f64::from(random.u8(1..40)) / 10.0);
        let (today, pin) = (today.to_owned(), String::new());
        Self { id, position: position(random), people, today, pin, bars: Vec::new() }
    }

    fn table(homes: &[Self]) -> InputFile {
        let values = Values::default()
            .texts("id", homes.iter().map(|home| &home.id))
            .geometries(
                homes.iter().map(|home| geo::Point::new(home.position.lon, home.position.lat)),
            )
            .numbers("population", homes.iter().map(|home| home.people))
            .numbers("young", homes.iter().map(|home| home.people.floor()))
            .texts("current_center", homes.iter().map(|home| &home.today))
            .texts("pinned_center", homes.iter().map(|home| &home.pin))
            .texts("barred_centers", homes.iter().map(|home| home.bars.join("|")));
        InputFile::from_values("homes", values)
    }
}

impl MadeUp {
    /// On a grid of streets that is written to `desk`, or else on a cost matrix.
    pub fn new(random: &mut Rng, desk: Option<&Desk>) -> Self {
        let schools: Vec<_> = (0..4).map(|number| School::new(number, random)).collect();
        let homes =
            (0..25).map(|number| Home::new(number, &schools[number % 4].id, random)).collect();
        let cost = |_| if random.u8(..6) == 0 { f64::NAN } else { f64::from(random.u8(..20)) };
        let costs = (0..MOST_IDS * MOST_IDS).map(cost).collect();
        let mut rules = Study::default();
        rules.groups = vec!["young".to_owned()];
        rules.cost_source = if random.bool() { CostForm::Matrix } else { CostForm::Network };
        Self { schools, homes, next_id: 25, map: desk.map(town::write), costs, rules }
    }

    pub fn study(&self) -> Study {
        let mut study = self.rules.clone();
        study.centers = Some(School::table(&self.schools));
        study.demand = Some(Home::table(&self.homes));
        study.map = self.map.as_ref().map(InputFile::new);
        if self.map.is_none() {
            let ids = |letter| (0..MOST_IDS).map(move |number| format!("{letter}{number}"));
            let matrix = Values::matrix(ids('h'), ids('c'), self.costs.clone());
            study.costs = Some(InputFile::from_values("costs", matrix));
        }
        study
    }

    /// Makes a random change to the rows, and returns the what-if that means the same.
    pub fn change(&mut self, random: &mut Rng) -> Change {
        let mut change = Change::default();
        let (school, home) =
            (random.usize(..self.schools.len()), random.usize(1..self.homes.len()));
        let (school_id, home_id) = (self.schools[school].id.clone(), self.homes[home].id.clone());
        self.next_id += 1;
        match random.u8(..11) {
            0 if school > 0 => {
                self.schools.remove(school);
                for home in &mut self.homes {
                    home.bars.retain(|barred| *barred != school_id);
                    home.pin = if home.pin == school_id { String::new() } else { home.pin.clone() };
                }
                change.close.push(school_id);
            }
            1 => {
                self.schools.push(School::new(self.next_id, random));
                change.open.push(School::table(&self.schools[self.schools.len() - 1..]));
            }
            2 => {
                self.schools[school].penalty = penalty(random);
                change.set_penalty.insert(school_id, self.schools[school].penalty.parse().unwrap());
            }
            3 if self.map.is_some() => {
                self.schools[school].position = position(random);
                change.set_position.insert(school_id, self.schools[school].position);
            }
            4 => {
                self.homes.push(Home::new(self.next_id, &school_id, random));
                change.add_demand.push(Home::table(&self.homes[self.homes.len() - 1..]));
            }
            5 => change.remove_demand.push(self.homes.remove(home).id),
            6 => {
                self.homes[home].pin.clone_from(&school_id);
                change.pin_demand.insert(home_id, school_id);
            }
            7 => {
                self.homes[home].bars.push(school_id.clone());
                change.bar_demand.insert(home_id, vec![school_id]);
            }
            8 => {
                self.rules.max_cost = random.bool().then(|| Cost::whole(random.i64(5..20)));
                let limit = self.rules.max_cost.map_or("none".to_owned(), |it| it.to_string());
                change.rules.set("max_cost", limit).unwrap();
            }
            9 => {
                let charge = random.i64(0..6);
                self.rules.move_cost = Some(Cost::whole(charge));
                change.rules.set("move_cost", charge).unwrap();
            }
            _ => {
                self.schools[school].capacity = capacity(random);
                change
                    .set_capacity
                    .insert(school_id, Amount::from_f64(self.schools[school].capacity).unwrap());
            }
        }
        change
    }
}
