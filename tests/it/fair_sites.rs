//! `--fair`, `--spacing` and `--phased`, beside a trial of every choice.

use std::fmt::Write;

use crate::sketch::{At, write_points};
use crate::support::Desk;

const SITES: &str = "sites --costs costs.csv --centers centers.csv --candidates candidates.csv --demand homes.csv --capacity 1000 --out run";
const CANDIDATES: usize = 8;

/// The center is the last of the sites. A choice has a bit for each candidate.
struct Region {
    desk: Desk,
    sites: Vec<At>,
    homes: Vec<At>,
}

fn meters(one: At, other: At) -> f64 {
    ((one[0] - other[0]) as f64).hypot((one[1] - other[1]) as f64)
}

fn minutes(one: At, other: At) -> f64 {
    (meters(one, other) / 80.0).round()
}

impl Region {
    fn new(seed: u64) -> Self {
        let (desk, random) = (Desk::new(), &mut fastrand::Rng::with_seed(seed));
        let mut points = |count| -> Vec<At> {
            (0..count).map(|_| [(); 2].map(|()| random.i64(0..100).pow(2))).collect()
        };
        let (sites, homes) = (points(CANDIDATES + 1), points(25));
        write_points(&desk, "homes.csv", "population", &homes);
        write_points(&desk, "candidates.csv", "rooms", &sites[..CANDIDATES]);
        write_points(&desk, "centers.csv", "rooms", &sites[CANDIDATES..]);
        desk.replace("centers.csv", "p0", &format!("p{CANDIDATES}"));
        let mut costs = "demand_id,center_id,cost\n".to_owned();
        for (home, &from) in homes.iter().enumerate() {
            for (site, &to) in sites.iter().enumerate() {
                writeln!(costs, "p{home},p{site},{}", minutes(from, to)).unwrap();
            }
        }
        desk.write("costs.csv", &costs);
        Self { desk, sites, homes }
    }

    fn open(&self, choice: u32) -> Vec<At> {
        (0..=CANDIDATES)
            .filter(|&site| site == CANDIDATES || choice >> site & 1 == 1)
            .map(|site| self.sites[site])
            .collect()
    }

    fn trips(&self, choice: u32) -> Vec<f64> {
        let nearest = |&home: &At| {
            self.open(choice).into_iter().map(|site| minutes(home, site)).fold(f64::MAX, f64::min)
        };
        self.homes.iter().map(nearest).collect()
    }

    fn travel(&self, choice: u32) -> f64 {
        10.0 * self.trips(choice).iter().sum::<f64>()
    }

    /// What the program opens, and its lower bound.
    fn chosen(&self, flags: &str) -> (u32, f64) {
        self.desk.run(&format!("{SITES} {flags}"));
        self.desk.run("verify run");
        let sites = &self.desk.json("run/summary.json")["sites"];
        let bit = |id: &serde_json::Value| 1 << id.as_str().unwrap()[1..].parse::<u32>().unwrap();
        (
            sites["opened"].as_array().unwrap().iter().map(bit).sum(),
            sites["lower_bound"].as_f64().unwrap(),
        )
    }
}

fn choices(count: u32) -> impl Iterator<Item = u32> {
    (0..1u32 << CANDIDATES).filter(move |choice| choice.count_ones() == count)
}

fn least(costs: impl Iterator<Item = f64>) -> f64 {
    costs.fold(f64::INFINITY, f64::min)
}

#[test]
fn fair_sites_have_the_least_equivalent_trip() {
    let mut unlike_the_cheapest = 0;
    for region in (0..20).map(Region::new) {
        let today = region.trips(0);
        let scale = today.iter().map(|trip| trip * trip).sum::<f64>() / today.iter().sum::<f64>();
        let weight = |choice| {
            region
                .trips(choice)
                .iter()
                .map(|trip| 10.0 * scale * (trip / scale).exp_m1())
                .sum::<f64>()
        };
        let ((choice, bound), best) =
            (region.chosen("--open 2 --fair"), least(choices(2).map(weight)));
        assert!(weight(choice) < best + 0.5 && bound < best + 0.5, "{bound} {best}");
        unlike_the_cheapest +=
            u32::from(region.travel(choice) > least(choices(2).map(|it| region.travel(it))));
    }
    assert!(unlike_the_cheapest > 0);
}

#[test]
fn spaced_sites_are_the_best_that_are_far_enough_apart() {
    for region in (0..20).map(Region::new) {
        let is_spaced = |choice: &u32| {
            let open = region.open(*choice);
            (0..open.len())
                .all(|one| (0..one).all(|other| meters(open[one], open[other]) >= 3500.0))
        };
        let best = least(choices(3).filter(is_spaced).map(|choice| region.travel(choice)));
        if best.is_infinite() {
            let (status, said) = region.desk.call(&format!("{SITES} --open 3 --spacing 3.5km"));
            assert!(status != Some(0) && said.contains("--spacing"), "{said}");
            continue;
        }
        let (choice, bound) = region.chosen("--open 3 --spacing 3.5km");
        assert!(is_spaced(&choice) && bound <= best);
        assert_eq!(region.travel(choice), best);
    }
}

#[test]
fn each_phase_adds_the_best_site_to_those_before() {
    for region in (0..20).map(Region::new) {
        let mut kept = 0;
        for count in 1..=3 {
            let more = choices(count).filter(|choice| choice & kept == kept);
            let best = least(more.map(|choice| region.travel(choice)));
            let (choice, bound) = region.chosen(&format!("--open 0..{count} --phased"));
            assert!(choice & kept == kept && bound <= best);
            assert_eq!(region.travel(choice), best);
            kept = choice;
        }
    }
}
