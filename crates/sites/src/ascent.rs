//! Raises a relaxation's bound by the volume algorithm of Barahona and Anbil: steps from the best
//! multipliers so far, along a running mean of subgradients. The same mean of the selected plans
//! approaches the optimum of the linear program.

use crate::bound::BoundKind;
use crate::pace::Allowance;
use crate::relaxation::{PER_UNSERVED, Relaxation};
use crate::select::Slate;

/// Rounding errors stay far under this share of the sum of all terms' sizes.
pub(crate) const ROUNDING: f64 = 1e-10;
const STEPS_PER_SCALING: usize = 10;
const STEPS_PER_CORE: usize = 15;
/// The most weight of one try in the running means. It halves whenever the ascent is slow.
const FIRST_WEIGHT: f64 = 0.2;
const LAST_WEIGHT: f64 = 0.01;
/// Steps are sized as if the goal were at least this share of itself away.
const LEAST_DISTANCE: f64 = 1e-4;
/// The stride grows after a good step, and shrinks after so many bad ones in a row.
const GROWTH: f64 = 1.3;
const SHRINKAGE: f64 = 0.66;
const FAILURES: usize = 10;

/// How long an ascent goes on.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// It ends once this many steps have closed less than `least_gain` of the gap to the goal.
    pub steps: usize,
    pub least_gain: f64,
}

#[derive(Clone)]
pub(crate) struct Ascent {
    /// The best multipliers found.
    pub multipliers: Vec<f64>,
    /// What they prove, less any error of rounding. It is infinite if there is no plan.
    pub bound: f64,
    /// By variant, how much it has been selected lately.
    pub shares: Vec<f64>,
}

/// An ascent under way.
pub(crate) struct Walk {
    best: Ascent,
    /// Most steps look only at these variants, and then their bound proves nothing.
    core: Option<Slate>,
    /// By row: the multipliers of the last try, what was left untaken there, and its running mean.
    tried: Vec<f64>,
    untaken: Vec<f64>,
    direction: Vec<f64>,
    /// The share of the way to the goal that a step aims for.
    stride: f64,
    /// The most weight of one try in the running means.
    most_weight: f64,
    failures: usize,
}

pub(crate) struct Climber<'a> {
    pub relaxation: Relaxation<'a>,
    /// With the aim of cost: how many people of the table may be unserved.
    spare: f64,
    /// By row, how far its multiplier moves in relation to the others.
    scales: Vec<f64>,
    boosts: Vec<f64>,
}

impl<'a> Climber<'a> {
    pub fn new(relaxation: Relaxation<'a>, spare: i64) -> Self {
        let ones = vec![1.0; relaxation.table.rows.len()];
        Self { spare: spare as f64, scales: ones.clone(), boosts: ones, relaxation }
    }

    /// Large multipliers move in large steps, and so do those of rows that no center ever takes.
    fn rescale(&mut self, multipliers: &[f64], direction: &[f64]) {
        let people = self.relaxation.table.people.iter().map(|&people| people as f64);
        let sum: f64 = multipliers.iter().zip(people.clone()).map(|(it, n)| it.abs() * n).sum();
        let mean = sum / people.sum::<f64>();
        let ceiling = self.ceiling(multipliers);
        for (row, &multiplier) in multipliers.iter().enumerate() {
            let is_left_out = direction[row] > 0.9 && multiplier < ceiling;
            self.boosts[row] = if is_left_out { (2.0 * self.boosts[row]).min(1e6) } else { 1.0 };
            let size = if mean > 0.0 { multiplier.abs() / mean } else { 1.0 };
            self.scales[row] = self.boosts[row] * (1.0 + size) / 2.0;
        }
    }

    /// The bound at `multipliers`.
    pub fn evaluate(&mut self, slate: &Slate, multipliers: &[f64]) -> f64 {
        let Some((value, size)) = self.relaxation.evaluate(slate, multipliers) else {
            return f64::INFINITY;
        };
        let refund = self.spare * multipliers.iter().copied().fold(0.0, f64::max);
        let unreachable = match self.relaxation.aim {
            BoundKind::Served => self.relaxation.table.unreachable as f64 * PER_UNSERVED,
            BoundKind::Cost => 0.0,
        };
        value + unreachable - refund - ROUNDING * (size + refund + unreachable)
    }

    /// For each variant of `slate`, what `multipliers` prove about the plans that have it.
    pub fn bounds_with(&mut self, slate: &Slate, multipliers: &[f64]) -> Vec<(usize, f64)> {
        let bound = self.evaluate(slate, multipliers);
        let mut bounds = self.relaxation.surcharges(slate);
        bounds.iter_mut().for_each(|it| it.1 = bound + it.1 * (1.0 - ROUNDING));
        bounds
    }

    /// Walks on until the bound passes `cutoff`, or it stalls. The best plan known has the value
    /// `goal`.
    pub fn climb(
        &mut self,
        slate: &Slate,
        walk: &mut Walk,
        (cutoff, goal): (f64, f64),
        patience: Patience,
        allowance: Allowance,
    ) -> Ascent {
        let first_work = self.relaxation.work;
        if walk.best.bound > cutoff {
            return walk.best.clone();
        }
        let mut proven = (walk.best.bound, walk.best.multipliers.clone());
        let first_bound = proven.0;
        let mut earlier_bound = first_bound;
        let mut core = walk.core.take();
        for step in 1.. {
            if proven.0 > cutoff || allowance.is_spent(self.relaxation.work - first_work) {
                break;
            }
            if step % STEPS_PER_SCALING == 1 {
                self.rescale(&walk.best.multipliers, &walk.direction);
            }
            let is_stuck = !self.advance(core.as_ref().unwrap_or(slate), walk, goal);
            let is_due = step % patience.steps == 0;
            let must_look = is_stuck || is_due || walk.best.bound > cutoff;
            if must_look || step % STEPS_PER_CORE == 0 {
                if core.is_some() {
                    walk.best.bound = self.evaluate(slate, &walk.best.multipliers);
                    core = self.relaxation.core(slate, &walk.best.shares);
                }
                if walk.best.bound > proven.0 {
                    proven = (walk.best.bound, walk.best.multipliers.clone());
                }
            }
            if is_stuck {
                break;
            }
            if is_due {
                let gain = proven.0 - std::mem::replace(&mut earlier_bound, proven.0);
                let has_begun = proven.0 > first_bound || step >= 2 * patience.steps;
                if has_begun && gain <= patience.least_gain * (cutoff - proven.0) {
                    break;
                }
                if gain < 0.2 * (cutoff - proven.0) {
                    walk.most_weight = (walk.most_weight / 2.0).max(LAST_WEIGHT);
                }
            }
        }
        if core.is_some() || walk.best.bound < proven.0 {
            walk.best.bound = proven.0;
            walk.best.multipliers = proven.1;
        }
        walk.core = core;
        walk.best.clone()
    }

    /// `stride` is the first step's share of the way to the goal.
    pub fn begin(&mut self, slate: &Slate, start: Vec<f64>, stride: f64) -> Walk {
        let bound = self.evaluate(slate, &start);
        let mut shares = vec![0.0; self.relaxation.scope.site_variants.variants.len()];
        self.relaxation.blend().for_each(|(variant, share)| shares[variant] += share);
        let mut direction = vec![0.0; start.len()];
        self.relaxation.write_untaken(&mut direction);
        self.boosts.fill(1.0);
        Walk {
            core: self.relaxation.core(slate, &shares),
            untaken: direction.clone(),
            tried: start.clone(),
            best: Ascent { multipliers: start, bound, shares },
            direction,
            stride,
            most_weight: FIRST_WEIGHT,
            failures: 0,
        }
    }

    /// Tries one step, and says whether there was any way up.
    fn advance(&mut self, slate: &Slate, walk: &mut Walk, goal: f64) -> bool {
        let distance = (goal - walk.best.bound).max(LEAST_DISTANCE * goal.abs()).max(1.0);
        let gain = walk.stride * distance;
        if !self.step(&walk.best.multipliers, &walk.direction, gain, &mut walk.tried) {
            return false;
        }
        let bound = self.evaluate(slate, &walk.tried);
        self.relaxation.write_untaken(&mut walk.untaken);
        let (weight, agrees) = self.weight_of(walk);
        for (mean, new) in walk.direction.iter_mut().zip(&walk.untaken) {
            *mean += weight * (new - *mean);
        }
        slate.variants.iter().for_each(|&variant| walk.best.shares[variant] *= 1.0 - weight);
        self.relaxation.blend().for_each(|(it, share)| walk.best.shares[it] += weight * share);

        if bound > walk.best.bound {
            walk.best.bound = bound;
            std::mem::swap(&mut walk.best.multipliers, &mut walk.tried);
            walk.failures = 0;
            if agrees {
                walk.stride = (walk.stride * GROWTH).min(2.0);
            }
            return true;
        }
        walk.failures += 1;
        // A loss of several times the whole distance shows that the step was far too long.
        if walk.best.bound - bound > 3.0 * distance {
            walk.stride *= 0.8;
        } else if walk.failures.is_multiple_of(FAILURES) {
            walk.stride *= SHRINKAGE;
        }
        true
    }

    /// The multiplier above which it is cheaper to leave a person unserved.
    fn ceiling(&self, multipliers: &[f64]) -> f64 {
        match self.relaxation.aim {
            BoundKind::Served => PER_UNSERVED,
            BoundKind::Cost if self.spare > 0.0 => multipliers.iter().copied().fold(0.0, f64::max),
            BoundKind::Cost => f64::INFINITY,
        }
    }

    /// Writes the multipliers that would raise a linear bound by `gain`. Says whether there is any
    /// way up.
    fn step(&self, from: &[f64], direction: &[f64], gain: f64, to: &mut [f64]) -> bool {
        let people = &self.relaxation.table.people;
        let ceiling = self.ceiling(from);
        let floor = self.floor();
        let mut slope = 0.0;
        let mut at_ceiling = (0.0, 0.0);
        for row in 0..to.len() {
            let (people, scale, untaken) = (people[row] as f64, self.scales[row], direction[row]);
            if untaken > 0.0 && from[row] >= ceiling {
                at_ceiling.0 += people * untaken;
                at_ceiling.1 += people / scale;
            } else if untaken > 0.0 || from[row] > floor {
                slope += people * scale * untaken * untaken;
            }
        }
        if self.spare > 0.0 {
            let excess = at_ceiling.0 - self.spare;
            slope += excess * excess / at_ceiling.1.max(self.spare);
        }
        if slope < 1e-9 {
            return false;
        }
        let length = gain / slope;
        for row in 0..to.len() {
            let moved = from[row] + length * self.scales[row] * direction[row];
            to[row] = moved.clamp(floor, 1e14);
        }
        let ceiling = if self.spare > 0.0 { self.level(to, length) } else { ceiling };
        to.iter_mut().for_each(|multiplier| *multiplier = multiplier.min(ceiling));
        true
    }

    /// Only a minimum load can make a negative multiplier of use.
    fn floor(&self) -> f64 {
        if self.relaxation.has_min_loads { -1e14 } else { 0.0 }
    }

    /// The ceiling that cuts as much off `multipliers` as the spare people pull down in a step of
    /// `length`.
    fn level(&self, multipliers: &[f64], length: f64) -> f64 {
        let mut level = 0.0;
        loop {
            let mut sum = -length * self.spare;
            let mut weight = 0.0;
            for (row, &multiplier) in multipliers.iter().enumerate().filter(|it| *it.1 > level) {
                let each = self.relaxation.table.people[row] as f64 / self.scales[row];
                sum += each * multiplier;
                weight += each;
            }
            if weight == 0.0 || sum / weight <= level {
                return level;
            }
            level = sum / weight;
        }
    }

    /// The weight that makes the mean direction shortest, and whether the two directions agree.
    fn weight_of(&self, walk: &Walk) -> (f64, bool) {
        let Walk { tried: at, untaken: new, direction: mean, most_weight: most, .. } = walk;
        let (ceiling, floor) = (self.ceiling(at), self.floor());
        let [mut new_new, mut new_mean, mut mean_mean] = [0.0; 3];
        for (row, &people) in self.relaxation.table.people.iter().enumerate() {
            if (at[row] < ceiling || mean[row] < 0.0) && (at[row] > floor || mean[row] > 0.0) {
                let weight = people as f64 * self.scales[row];
                new_new += weight * new[row] * new[row];
                new_mean += weight * new[row] * mean[row];
                mean_mean += weight * mean[row] * mean[row];
            }
        }
        let apart = new_new - 2.0 * new_mean + mean_mean;
        let best = if apart > 0.0 { (mean_mean - new_mean) / apart } else { *most };
        (best.clamp(most / 10.0, *most), new_mean >= 0.0)
    }
}
