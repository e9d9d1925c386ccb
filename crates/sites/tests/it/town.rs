//! Small seeded towns with every rule in combination.

use catchment_lbdd::*;
use catchment_sites::{Role, SiteOption, Sites};
use fastrand::Rng;

pub struct Town {
    pub amounts: Vec<Amount>,
    pub costs: CostMatrix,
    pub rules: Rules,
    pub options: Vec<SiteOption>,
}

impl Town {
    pub fn random(random: &mut Rng) -> Self {
        let points = random.usize(1..14);
        let sites = random.usize(1..7);
        let people_unit = [1000, 1000, 137, 40_000][random.usize(..4)];
        let cost_unit = [1000, 1000, 7, 3_000_000][random.usize(..4)];
        let amounts: Vec<_> =
            (0..points).map(|_| Amount::from_milli(people_unit * random.i64(0..9))).collect();
        let forbidden = [0, 0, 3, 6][random.usize(..4)];
        let cells: Vec<_> = (0..points * sites)
            .map(|_| (random.u8(..10) >= forbidden).then(|| cost_unit * random.i64(0..30)))
            .collect();
        let costs = CostMatrix::from_fn(points, sites, |point, site| {
            cells[point.index() * sites + site.index()].map(Cost::from_milli)
        });
        let mut town =
            Self { amounts, costs: costs.unwrap(), rules: Rules::default(), options: Vec::new() };
        town.add_options(random, people_unit, cost_unit);
        town.add_rules(random, cost_unit);
        town
    }

    /// Homes and sites on a plane, all of the sites new and alike.
    pub fn flat(random: &mut Rng, points: usize, sites: usize, terms: &Center) -> Self {
        let mut place = |_| [random.i64(0..100_000), random.i64(0..100_000)];
        let homes: Vec<_> = (0..points).map(&mut place).collect();
        let places: Vec<_> = (0..sites).map(place).collect();
        let costs = CostMatrix::from_fn(points, sites, |point, site| {
            let ([x, y], [u, v]) = (homes[point.index()], places[site.index()]);
            Some(Cost::from_milli(((x - u).pow(2) + (y - v).pow(2)).isqrt()))
        });
        let option = |column| SiteOption::new(column, terms.clone(), Role::New);
        Self {
            amounts: (0..points).map(|_| Amount::whole(random.i64(0..5))).collect(),
            costs: costs.unwrap(),
            rules: Rules::default(),
            options: CenterId::all(sites).map(option).collect(),
        }
    }

    fn add_options(&mut self, random: &mut Rng, people_unit: i64, cost_unit: i64) {
        let [has_min_loads, has_fixed_costs, has_build_costs, is_hard] =
            [3, 2, 2, 4].map(|odds| random.u8(..odds) == 0);
        let existing = [0, 3, 6, 10][random.usize(..4)];
        let places = 2 + 10 * self.amounts.len() as i64 / self.costs.center_count() as i64;
        for column in CenterId::all(self.costs.center_count()) {
            let exists = random.u8(..10) < existing;
            for size in 0..[1, 1, 1, 2, 3][random.usize(..5)] {
                let mut people = |most| Amount::from_milli(people_unit * random.i64(0..most));
                let (capacity, min_load, tier) = (people(places), people(places), people(5));
                let rate = Cost::from_milli(cost_unit * random.i64(0..20));
                let penalty = match random.u8(..5) {
                    kind if is_hard || kind == 0 => Penalty::hard(),
                    1 => Penalty::rising(rate, Cost::from_milli(random.i64(1..=cost_unit))),
                    2 => Penalty::tiers([(tier, Some(rate)), (tier + Amount::ONE, None)]).unwrap(),
                    _ => Penalty::constant(rate),
                };
                let mut terms = Center::new(capacity, penalty);
                if has_min_loads && random.bool() {
                    terms.min_load = min_load;
                }
                let role = match (exists, size) {
                    (true, 0) => Role::Existing { keep: random.u8(..4) == 0 },
                    (true, _) => Role::Extension,
                    (false, _) => Role::New,
                };
                let mut option = SiteOption::new(column, terms, role);
                if has_fixed_costs && random.u8(..5) > 0 {
                    let fixed = people_unit * cost_unit * random.i64(0..150);
                    option.fixed_cost = Total::from_micro(fixed.into());
                }
                if has_build_costs {
                    option.build_cost = Cost::whole(random.i64(0..10));
                }
                self.options.push(option);
            }
        }
        random.shuffle(&mut self.options);
    }

    fn add_rules(&mut self, random: &mut Rng, cost_unit: i64) {
        let (points, sites) = (self.amounts.len(), self.costs.center_count());
        if random.u8(..3) == 0 {
            self.rules.limit_cost(Cost::from_milli(cost_unit * random.i64(3..25)));
        }
        if random.u8(..3) == 0 {
            let mut today = || random.bool().then(|| CenterId::new(random.usize(..sites)));
            let current = (0..points).map(|_| today()).collect();
            self.rules.charge_moves(current, Cost::from_milli(cost_unit * random.i64(0..12)));
        }
        for _ in 0..random.usize(..6).saturating_sub(3) {
            let [pinned, barred] = [(); 2].map(|()| DemandId::new(random.usize(..points)));
            self.rules.pin(pinned, CenterId::new(random.usize(..sites)));
            self.rules.bar(barred, CenterId::new(random.usize(..sites)));
        }
    }

    pub fn sites(&self) -> Sites<'_> {
        Sites::new(&self.amounts, &self.costs, &self.rules, self.options.clone()).unwrap()
    }

    pub fn people(&self) -> Amount {
        self.amounts.iter().copied().sum()
    }
}

/// How many seeds a test tries: `usual`, times the variable `SEEDS` if that is set.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("SEEDS").map_or(1, |times| times.parse().unwrap())
}
