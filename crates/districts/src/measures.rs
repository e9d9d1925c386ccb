//! What a plan must fit besides its people: years, grades, and the bands of groups.
//!
//! Each point has a count for each *measure*, and each center a sum of those. A year or a grade has
//! a capacity. A band has two sides, and a center keeps it if neither sum is above zero.

use catchment_lbdd::{Amount, Center, CenterId, Problem, Total};

use crate::seating::Score;

/// The count of a side is in billionths of a person, and any other in thousandths.
const FINER: i64 = 1_000_000;
const BILLION: i128 = 1_000_000_000;

/// A year or a grade.
#[derive(Clone, Debug)]
pub struct Load {
    /// By point.
    pub counts: Vec<Amount>,
    /// By center.
    pub capacities: Vec<Amount>,
}

/// A limit on a group's share of the people at each center.
#[derive(Clone, Debug)]
pub struct Band {
    /// The group's members, by point.
    pub members: Vec<Amount>,
    /// The share to be near, as members and people.
    pub target: [Amount; 2],
    /// How far a center's share may be from it, as a fraction.
    pub width: f64,
}

/// The measures of a [`Problem`]. By default it has none.
#[derive(Clone, Debug, Default)]
pub struct Measures {
    /// How many measures there are. The loads come first, and then the upper and lower side of each band.
    len: usize,
    loads: usize,
    /// What the sum of a center's penalties is divided by.
    divisor: i64,
    /// By point, and then by measure.
    counts: Vec<i64>,
    totals: Vec<i64>,
    /// By center, and then by load.
    terms: Vec<Center>,
}

impl Band {
    /// Rounded down, so that a share at the very end of the band keeps it.
    fn sides(&self, point: usize, people: Amount) -> [i64; 2] {
        let [all_members, everyone] = self.target.map(|amount| i128::from(amount.milli()));
        let people = i128::from(people.milli());
        let members = i128::from(self.members[point].milli());
        let above = (members * everyone - people * all_members) * BILLION;
        let allowed = people * everyone * (self.width * 1e9).round() as i128;
        [above, -above].map(|side| (side - allowed).div_euclid(everyone.max(1) * 1000) as i64)
    }
}

impl Measures {
    /// What a person of each column adds to a priced cost at `center`, which has the `prices`.
    pub(crate) fn weighted(&self, prices: &[catchment_lbdd::Cost], center: CenterId) -> Vec<f64> {
        let mut prices: Vec<f64> = prices.iter().map(|it| it.to_f64()).collect();
        let loads = &mut prices[1..=self.terms(center).len()];
        loads.iter_mut().for_each(|price| *price /= self.divisor() as f64);
        prices
    }

    /// Each of the `loads` pays its center's penalty. With `is_mean`, as for years, the mean of those
    /// counts and not their sum. The capacities in `problem` still hold for its people.
    pub fn new(problem: &Problem, loads: &[Load], is_mean: bool, bands: &[Band]) -> Self {
        let mut counts = Vec::new();
        for (point, &people) in problem.amounts().iter().enumerate() {
            counts.extend(loads.iter().map(|load| load.counts[point].milli()));
            counts.extend(bands.iter().flat_map(|band| band.sides(point, people)));
        }
        let terms = problem.centers().iter().enumerate().flat_map(|(place, center)| {
            loads
                .iter()
                .map(move |load| Center::new(load.capacities[place], center.penalty.clone()))
        });
        let len = loads.len() + 2 * bands.len();
        Self {
            len,
            totals: (0..len)
                .map(|measure| counts.iter().skip(measure).step_by(len).sum())
                .collect(),
            loads: loads.len(),
            divisor: if is_mean { loads.len() as i64 } else { 1 },
            counts,
            terms: terms.collect(),
        }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(crate) fn load_count(&self) -> usize {
        self.loads
    }

    /// The counts of all points in one `measure`.
    pub(crate) fn total(&self, measure: usize) -> i64 {
        self.totals[measure]
    }

    pub(crate) fn divisor(&self) -> i64 {
        self.divisor.max(1)
    }

    /// The counts of a point. Empty for a site that is none.
    #[inline]
    pub(crate) fn counts(&self, site: usize) -> &[i64] {
        self.counts.get(site * self.len..(site + 1) * self.len).unwrap_or_default()
    }

    /// How many of a measure's counts make a thousandth of a person.
    #[inline]
    pub(crate) fn fineness(&self, measure: usize) -> i64 {
        if measure < self.loads { 1 } else { FINER }
    }

    /// The counts of a point, in people.
    pub(crate) fn in_people(&self, site: usize) -> impl Iterator<Item = f64> {
        let counts = self.counts(site).iter().enumerate();
        counts.map(|(measure, &count)| count as f64 / (1000 * self.fineness(measure)) as f64)
    }

    /// Those of each load at `center`.
    #[inline]
    pub(crate) fn terms(&self, center: CenterId) -> &[Center] {
        &self.terms[center.index() * self.loads..][..self.loads]
    }

    /// What a center adds to a score if it has the sum `sum(measure)` in each.
    #[inline]
    pub(crate) fn burden(&self, center: CenterId, sum: impl Fn(usize) -> i64) -> Score {
        let mut score = Score::default();
        for (load, terms) in self.terms(center).iter().enumerate() {
            let sum = Amount::from_milli(sum(load));
            if sum > terms.capacity {
                score = score + Score::of_load(terms, sum);
            }
        }
        if score.cost > Total::ZERO {
            score.cost = Total::from_micro(score.cost.micro() / i128::from(self.divisor));
        }
        score.imbalance = (self.loads..self.len).map(|side| sum(side).max(0)).sum();
        score
    }
}
