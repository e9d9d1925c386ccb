//! What the sums of a center cost in penalties and broken rules, in a form that is quick to try moves on.
//!
//! The centers' hinges are laid side by side in lanes, so that one vector operation takes several.

use catchment_lbdd::CenterId;

use crate::choices::Choices;
use crate::tariff::RateCurve;

/// The factors on the weight of a rule after a sweep in which it was broken, and kept.
const TIGHTENING: f64 = 1.04;
const EASING: f64 = 0.99;
/// In people. Less is the noise of floating point.
const NOISE: f64 = 1e-7;

/// The people beyond hard limits, unserved, and beyond bands, and then the cost.
pub(crate) type Rank = [f64; 4];
const BREACH: usize = 0;
const UNSERVED: usize = 1;
const IMBALANCE: usize = 2;
pub(crate) const COST: usize = 3;

const LANES: usize = 4;
type Lanes = [f32; LANES];

/// A penalty for the part of a center's sum in one column that lies beyond a threshold.
#[derive(Clone, Copy)]
struct Hinge {
    column: usize,
    /// 1 for a sum above the threshold, and −1 for one below it.
    sign: f64,
    threshold: f64,
    rate: f64,
    growth: f64,
    /// The place in a [`Rank`] of what breaks it. For a rule, `rate` is its weight.
    rank: usize,
    lane: usize,
}

impl Hinge {
    fn excess(&self, sums: &[f64]) -> f64 {
        self.sign * (sums[self.column] - self.threshold)
    }

    fn burden(&self, excess: f64) -> f64 {
        excess.max(0.0) * (self.rate + 0.5 * self.growth * excess)
    }
}

/// Some hinges of one place, as they stand.
#[derive(Clone, Copy, Default)]
struct PackedHinges {
    excess: Lanes,
    rate: Lanes,
    half_growth: Lanes,
}

/// Those of each place: the centers, and then the waiting list.
#[derive(Clone)]
pub(crate) struct Burdens {
    columns: usize,
    /// By point and column, with a last row of zeros for nobody.
    counts: Vec<f64>,
    /// By place and column.
    sums: Vec<f64>,
    hinges: Vec<Vec<Hinge>>,
    /// How many packs of lanes a point or a place has.
    packs: usize,
    packed_counts: Vec<Lanes>,
    packed_hinges: Vec<PackedHinges>,
    /// By place, the least that its burden less its priced sums can be.
    least_net: Vec<f64>,
    /// The least and the most weight of a rule.
    weights: [f64; 2],
}

impl Burdens {
    /// With nobody at any place. `prices` are those of each center's columns.
    pub fn new(choices: &Choices, prices: &[Vec<f64>]) -> Self {
        let weights = [0.1 * choices.typical, 100.0 * choices.wall];
        let of_center = |it: CenterId| hinges_of(choices, it, &prices[it.index()], weights[0]);
        let (mut hinges, mut least_net): (Vec<_>, Vec<_>) =
            choices.centers().map(of_center).unzip();
        hinges.push(vec![Hinge {
            column: 0,
            sign: 1.0,
            threshold: 0.0,
            rate: choices.wall,
            growth: 0.0,
            rank: UNSERVED,
            lane: 0,
        }]);
        least_net.push(0.0);

        let lanes = assign_lanes(&mut hinges);
        let packs = lanes.len().div_ceil(LANES);
        let columns = 1 + choices.measures.len();
        let counts: Vec<f64> = (0..=choices.points()).flat_map(|it| choices.columns(it)).collect();
        let mut packed_counts = vec![Lanes::default(); (choices.points() + 1) * packs];
        for (packed, counts) in packed_counts.chunks_mut(packs).zip(counts.chunks(columns)) {
            for (packed, &(column, sign)) in packed.as_flattened_mut().iter_mut().zip(&lanes) {
                *packed = (sign * counts[column]) as f32;
            }
        }
        let mut burdens = Self {
            columns,
            counts,
            sums: vec![0.0; hinges.len() * columns],
            packed_hinges: vec![PackedHinges::default(); hinges.len() * packs],
            hinges,
            packs,
            packed_counts,
            least_net,
            weights,
        };
        (0..burdens.places()).for_each(|place| burdens.pack(place));
        burdens
    }

    pub fn places(&self) -> usize {
        self.hinges.len()
    }

    pub fn least_net(&self, place: usize) -> f64 {
        self.least_net[place]
    }

    /// The penalties and weighted breaches of `place` if one point came and another left.
    #[inline]
    pub fn with(&self, place: usize, comes: Option<usize>, leaves: Option<usize>) -> f32 {
        let nobody = self.packed_counts.len() - self.packs;
        let counts = |point: Option<usize>| {
            &self.packed_counts[point.map_or(nobody, |it| it * self.packs)..][..self.packs]
        };
        let hinges = &self.packed_hinges[place * self.packs..][..self.packs];
        let mut sum = Lanes::default();
        for ((hinges, comes), leaves) in hinges.iter().zip(counts(comes)).zip(counts(leaves)) {
            for lane in 0..LANES {
                let excess = hinges.excess[lane] + comes[lane] - leaves[lane];
                // Not `max`, which would also look for NaN.
                let beyond = if excess > 0.0 { excess } else { 0.0 };
                sum[lane] += beyond * (hinges.rate[lane] + hinges.half_growth[lane] * beyond);
            }
        }
        (sum[0] + sum[2]) + (sum[1] + sum[3])
    }

    /// Adds `sign` times the counts of `point` to `place`.
    pub fn book(&mut self, place: usize, point: usize, sign: f64) {
        let counts = &self.counts[point * self.columns..][..self.columns];
        let sums = self.sums[place * self.columns..].iter_mut();
        sums.zip(counts).for_each(|(sum, count)| *sum += sign * count);
        self.pack(place);
    }

    fn pack(&mut self, place: usize) {
        for hinge in &self.hinges[place] {
            let packed = &mut self.packed_hinges[place * self.packs + hinge.lane / LANES];
            let lane = hinge.lane % LANES;
            packed.excess[lane] = hinge.excess(&self.sums[place * self.columns..]) as f32;
            packed.rate[lane] = hinge.rate as f32;
            packed.half_growth[lane] = 0.5 * hinge.growth as f32;
        }
    }

    /// What `place` adds to the rank of a plan, besides travel.
    pub fn rank(&self, place: usize) -> Rank {
        let mut rank = Rank::default();
        for hinge in &self.hinges[place] {
            let excess = hinge.excess(&self.sums[place * self.columns..]);
            if excess > NOISE {
                rank[hinge.rank] += if hinge.rank == COST { hinge.burden(excess) } else { excess };
            }
        }
        rank
    }

    /// Gives more weight to the rules that `place` breaks, and less to its others. Says whether any
    /// has changed.
    pub fn reweigh(&mut self, place: usize) -> bool {
        let mut has_changed = false;
        let hinges = self.hinges[place].iter_mut();
        for rule in hinges.filter(|it| matches!(it.rank, BREACH | IMBALANCE)) {
            let is_broken = rule.excess(&self.sums[place * self.columns..]) > NOISE;
            let weight = rule.rate * if is_broken { TIGHTENING } else { EASING };
            let weight = weight.clamp(self.weights[0], self.weights[1]);
            has_changed |= std::mem::replace(&mut rule.rate, weight) != weight;
        }
        if has_changed {
            self.pack(place);
        }
        has_changed
    }
}

/// The hinges of `center`, and its least net burden at the `prices`. No rule weighs under `least`.
fn hinges_of(choices: &Choices, center: CenterId, prices: &[f64], least: f64) -> (Vec<Hinge>, f64) {
    let mut hinges = Vec::new();
    let curves = RateCurve::of_columns(choices, choices.measures, center);
    let most = choices.problem.total().to_f64() * 1e3;
    for (column, curve) in curves.iter().enumerate() {
        let mut rate_before = 0.0;
        for stretch in curve.stretches.iter().filter(|it| it.start < most) {
            let mut hinge = Hinge {
                column,
                sign: 1.0,
                threshold: stretch.start,
                rate: stretch.rate - rate_before,
                growth: stretch.growth,
                rank: COST,
                lane: 0,
            };
            if stretch.is_barred {
                hinge.rank =
                    if column > choices.measures.load_count() { IMBALANCE } else { BREACH };
                hinge.rate = least.max(2.0 * prices[column].abs());
            }
            if stretch.rate < 0.0 {
                hinge.sign = -1.0;
                hinge.threshold = stretch.end;
            }
            rate_before = stretch.rate.max(0.0);
            hinges.extend((hinge.rate > 0.0 || hinge.growth > 0.0).then_some(hinge));
        }
    }
    let sums: Vec<f64> = curves.iter().zip(prices).map(|(it, &at)| it.justified(at, 0.0)).collect();
    let burden: f64 = hinges.iter().map(|hinge| hinge.burden(hinge.excess(&sums))).sum();
    (hinges, burden - sums.iter().zip(prices).map(|(sum, price)| sum * price).sum::<f64>())
}

/// Gives each hinge a lane that no other of its place has. Returns the column and sign of each lane.
fn assign_lanes(hinges: &mut [Vec<Hinge>]) -> Vec<(usize, f64)> {
    let mut lanes = Vec::new();
    for of_place in hinges {
        let mut taken = Vec::new();
        for hinge in of_place {
            let kind = (hinge.column, hinge.sign);
            let free = (0..lanes.len()).find(|lane| lanes[*lane] == kind && !taken.contains(lane));
            hinge.lane = free.unwrap_or(lanes.len());
            lanes.extend(free.is_none().then_some(kind));
            taken.push(hinge.lane);
        }
    }
    lanes
}
