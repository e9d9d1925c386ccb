//! Seeded random instances.

use catchment_lbdd::*;
use fastrand::Rng;

#[derive(Clone, Debug)]
pub struct Case {
    pub amounts: Vec<Amount>,
    pub centers: Vec<Center>,
    pub rows: Vec<Vec<Option<Cost>>>,
}

/// What to draw. Amounts and capacities are multiples of `unit`.
#[derive(Clone, Copy)]
pub struct Dice {
    pub unit: Amount,
    pub most_amount: i64,
    pub most_capacity: i64,
    pub most_cost: i64,
    pub forbidden: f64,
    pub min_loads: bool,
}

impl Dice {
    /// Whole people. Low cost ranges give many ties.
    pub fn whole(random: &mut Rng, most_amount: i64, most_capacity: i64) -> Self {
        Self {
            unit: Amount::ONE,
            most_amount,
            most_capacity,
            most_cost: [1, 4, 30, 1000][random.usize(..4)],
            forbidden: [0.0, 0.0, 0.3, 0.7][random.usize(..4)],
            min_loads: random.u8(..4) == 0,
        }
    }

    fn times(self, count: i64) -> Amount {
        Amount::from_milli(self.unit.milli() * count)
    }

    pub fn amount(self, random: &mut Rng) -> Amount {
        self.times(random.i64(0..=self.most_amount))
    }

    pub fn capacity(self, random: &mut Rng) -> Amount {
        self.times(if random.u8(..6) == 0 { 0 } else { random.i64(0..=self.most_capacity) })
    }

    pub fn cost(self, random: &mut Rng) -> Cost {
        Cost::whole(random.i64(0..=self.most_cost))
    }

    pub fn row(self, random: &mut Rng, length: usize) -> Vec<Option<Cost>> {
        (0..length).map(|_| (random.f64() >= self.forbidden).then(|| self.cost(random))).collect()
    }

    pub fn penalty(self, random: &mut Rng) -> Penalty {
        let (first, more) = (self.cost(random), self.cost(random));
        let (second, third) = (self.times(random.i64(1..3)), self.times(random.i64(3..6)));
        let tiers = [(Amount::ZERO, Some(first)), (second, Some(first + more)), (third, None)];
        match random.u8(..6) {
            0 | 1 => Penalty::hard(),
            2 => Penalty::constant(first),
            3 => Penalty::rising(first, more),
            4 => Penalty::tiers(tiers).unwrap(),
            _ => Penalty::tiers(tiers[..2].to_vec()).unwrap(),
        }
    }

    pub fn center(self, random: &mut Rng) -> Center {
        let min_load = if self.min_loads && random.bool() {
            self.times(random.i64(0..=self.most_capacity / 2))
        } else {
            Amount::ZERO
        };
        Center::new(self.capacity(random), self.penalty(random)).with_min_load(min_load)
    }

    pub fn case(self, random: &mut Rng, points: usize, centers: usize) -> Case {
        let all_hard = random.u8(..4) == 0;
        let mut centers: Vec<Center> = (0..centers).map(|_| self.center(random)).collect();
        centers.iter_mut().filter(|_| all_hard).for_each(|center| center.penalty = Penalty::hard());
        let rows = (0..points).map(|_| self.row(random, centers.len())).collect();
        Case { amounts: (0..points).map(|_| self.amount(random)).collect(), centers, rows }
    }
}

impl Case {
    /// Small enough for brute force.
    pub fn tiny(random: &mut Rng) -> Self {
        let (points, centers) = (random.usize(0..7), random.usize(0..5));
        Dice::whole(random, 3, 4).case(random, points, centers)
    }

    /// Fractions of people, and enough points and centers for samples and thin candidate lists.
    pub fn medium(random: &mut Rng) -> Self {
        let (points, centers) = (random.usize(50..250), random.usize(4..20));
        let mut dice = Dice::whole(random, 9, 9 * points as i64 / centers as i64);
        dice.unit = Amount::from_milli([137, 1000, 2500][random.usize(..3)]);
        let mut case = dice.case(random, points, centers);
        if random.bool() {
            // Everyone lives at one end of a line of centers, so most must go far down their list.
            for row in &mut case.rows {
                let home = random.i64(0..30);
                for (cost, place) in row.iter_mut().zip(0i64..) {
                    *cost = cost.map(|_| Cost::whole((home - 10 * place).abs() + random.i64(0..2)));
                }
            }
        }
        case
    }

    pub fn problem(&self) -> Problem {
        Problem::new(self.amounts.clone(), self.centers.clone()).unwrap()
    }

    pub fn matrix(&self) -> CostMatrix {
        CostMatrix::from_fn(self.rows.len(), self.centers.len(), |point, center| {
            self.rows[point.index()][center.index()]
        })
        .unwrap()
    }

    /// The unserved and the objective of a solver's answer, once its certificate has been checked.
    pub fn judge(&self, answer: &Result<Allotment, Error>) -> Option<(Amount, Total)> {
        match answer {
            Ok(plan) => {
                assert_eq!(
                    check(&self.problem(), &self.matrix(), plan),
                    Ok(()),
                    "{self:?}\n{plan:?}"
                );
                Some((plan.unserved(), plan.objective(&self.problem()).unwrap()))
            }
            Err(Error::Shortfall(short)) if !short.is_empty() => None,
            Err(other) => panic!("{other}"),
        }
    }
}

pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    (0..count).map(|seed| (seed, Rng::with_seed(seed)))
}

/// Half of the points live beyond a bridge, so that at the optimum's prices most centers tie for them.
pub fn behind_a_bridge(random: &mut Rng, centers: usize, points: usize) -> Case {
    let mut spot = || [random.i64(0..30_000), random.i64(0..30_000)];
    let sites: Vec<_> = (0..centers).map(|_| spot()).collect();
    let row = |point: usize| {
        let [x, y] = spot();
        let ([x, y], walk) = if point < points / 2 { ([x, y], 0) } else { ([0, 0], x) };
        let cost = |site: &[i64; 2]| walk + (x - site[0]).abs() + (y - site[1]).abs();
        sites.iter().map(|site| Some(Cost::from_milli(cost(site)))).collect()
    };
    let rows = (0..points).map(row).collect();
    let amounts: Vec<_> = (0..points).map(|_| Amount::from_milli(random.i64(100..400))).collect();
    let places = amounts.iter().map(|it| it.milli()).sum::<i64>() / centers as i64 + 1;
    let center = Center::new(Amount::from_milli(places), Penalty::constant(Cost::whole(90)));
    Case { amounts, centers: vec![center; centers], rows }
}

pub fn assert_few_splits(plan: &Allotment) {
    let served =
        |shares: &&[Share]| shares.iter().filter(|share| share.center.is_some()).count() > 1;
    assert!(plan.by_point().filter(served).count() < plan.prices().len().max(1));
}
