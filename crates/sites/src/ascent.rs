//! Raises a relaxation's bound by the volume algorithm of Barahona and Anbil: steps from the best
//! multipliers so far, along a running mean of subgradients. The same mean of the selected plans
//! approaches the optimum of the linear program.

use crate::bound::Aim;
use crate::pace::Allowance;
use crate::relaxation::{PER_UNSERVED, Relaxation};
use crate::select::Slate;

/// Rounding errors stay far under this share of the sum of all terms' sizes.
const ROUNDING: f64 = 1e-10;

/// How long an ascent goes on.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// It ends once this many steps have closed less than `least_gain` of the gap to the goal.
    pub steps: usize,
    pub least_gain: f64,
    /// The first step's share of the way to the goal.
    pub stride: f64,
}

pub(crate) struct Ascent {
    /// The best multipliers found.
    pub multipliers: Vec<f64>,
    /// What they prove, less any error of rounding. It is infinite if there is no plan.
    pub bound: f64,
    /// By variant, how much it has been selected lately.
    pub shares: Vec<f64>,
    /// The stride at the end.
    pub stride: f64,
}

pub(crate) struct Climber<'a> {
    pub relaxation: Relaxation<'a>,
    /// With the aim of cost: how many people of the table may be unserved.
    spare: f64,
    /// By row, how far its multiplier moves in relation to the others.
    scales: Vec<f64>,
}

impl<'a> Climber<'a> {
    pub fn new(relaxation: Relaxation<'a>, spare: i64, typical: &[f64]) -> Self {
        let people = &relaxation.table.people;
        let all: f64 = people.iter().map(|&it| it as f64).sum();
        let mean =
            typical.iter().zip(people).map(|(it, &n)| it.abs() * n as f64).sum::<f64>() / all;
        let k = 0.5;
        let scale = |it: &f64| match relaxation.aim {
            Aim::Cost if mean > 0.0 => 1.0 - k + k * it.abs() / mean,
            _ => 1.0,
        };
        let scales = typical.iter().map(scale).collect();
        Self { spare: spare as f64, scales, relaxation }
    }

    /// The bound at `multipliers`.
    pub fn evaluate(&mut self, slate: &Slate, multipliers: &[f64]) -> f64 {
        let Some((value, size)) = self.relaxation.evaluate(slate, multipliers) else {
            return f64::INFINITY;
        };
        let refund = self.spare * multipliers.iter().copied().fold(0.0, f64::max);
        let unreachable = match self.relaxation.aim {
            Aim::Served => self.relaxation.table.unreachable as f64 * PER_UNSERVED,
            Aim::Cost => 0.0,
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

    /// Climbs from `start` until the bound passes `cutoff`, or it stalls. The best plan known has
    /// the value `goal`.
    pub fn climb(
        &mut self,
        slate: &Slate,
        start: Vec<f64>,
        (cutoff, goal): (f64, f64),
        patience: Patience,
        allowance: Allowance,
    ) -> Ascent {
        let first_work = self.relaxation.work;
        let mut best = Ascent {
            bound: self.evaluate(slate, &start),
            multipliers: start,
            shares: vec![0.0; self.relaxation.scope.menu.variants.len()],
            stride: patience.stride,
        };
        let mut direction = vec![0.0; best.multipliers.len()];
        self.relaxation.write_untaken(&mut direction);
        self.relaxation.blend().for_each(|(variant, share)| best.shares[variant] += share);
        let mut untaken = direction.clone();
        let mut multipliers = direction.clone();
        let mut most_weight = 0.1;
        let (reds, shrink, grow) = (10, 0.66, 1.3);
        let (over, least_alpha) = (1e-4, 0.01);
        let mut failures = 0;
        let mut earlier_bound = best.bound;
        for step in 1.. {
            if best.bound > cutoff || allowance.is_spent(self.relaxation.work - first_work) {
                break;
            }
            let distance = (goal - best.bound).max(over * goal.abs()).max(1.0);
            if !self.step(&best, &direction, distance, &mut multipliers) {
                break;
            }
            let bound = self.evaluate(slate, &multipliers);
            self.relaxation.write_untaken(&mut untaken);
            let (weight, agrees) = self.weight_of(&multipliers, &untaken, &direction, most_weight);
            direction
                .iter_mut()
                .zip(&untaken)
                .for_each(|(mean, new)| *mean += weight * (new - *mean));
            slate.variants.iter().for_each(|&variant| best.shares[variant] *= 1.0 - weight);
            self.relaxation.blend().for_each(|(it, share)| best.shares[it] += weight * share);

            if bound > best.bound {
                best.bound = bound;
                std::mem::swap(&mut best.multipliers, &mut multipliers);
                failures = 0;
                if agrees {
                    best.stride = (best.stride * grow).min(2.0);
                }
            } else {
                failures += 1;
                if failures % reds == 0 {
                    best.stride *= shrink;
                }
            }
            if step % patience.steps == 0 {
                let gain = best.bound - std::mem::replace(&mut earlier_bound, best.bound);
                if gain < patience.least_gain * (cutoff - best.bound) {
                    break;
                }
                if gain < 0.2 * (cutoff - best.bound) {
                    most_weight = (most_weight / 2.0).max(least_alpha);
                }
            }
        }
        best
    }

    /// The multiplier above which it is cheaper to leave a person unserved.
    fn ceiling(&self, multipliers: &[f64]) -> f64 {
        match self.relaxation.aim {
            Aim::Served => PER_UNSERVED,
            Aim::Cost if self.spare > 0.0 => multipliers.iter().copied().fold(0.0, f64::max),
            Aim::Cost => f64::INFINITY,
        }
    }

    /// Writes the multipliers that would gain the stride's share of `distance` if the bound were
    /// linear. Says whether there is any way up.
    fn step(&self, from: &Ascent, direction: &[f64], distance: f64, to: &mut [f64]) -> bool {
        let people = &self.relaxation.table.people;
        let ceiling = self.ceiling(&from.multipliers);
        let floor = self.floor();
        let mut slope = 0.0;
        let mut at_ceiling = (0.0, 0.0);
        for row in 0..to.len() {
            let (people, scale, untaken) = (people[row] as f64, self.scales[row], direction[row]);
            if untaken > 0.0 && from.multipliers[row] >= ceiling {
                at_ceiling.0 += people * untaken;
                at_ceiling.1 += people / scale;
            } else if untaken > 0.0 || from.multipliers[row] > floor {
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
        let length = from.stride * distance / slope;
        for row in 0..to.len() {
            let moved = from.multipliers[row] + length * self.scales[row] * direction[row];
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
    fn weight_of(&self, at: &[f64], new: &[f64], mean: &[f64], most: f64) -> (f64, bool) {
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
        let best = if apart > 0.0 { (mean_mean - new_mean) / apart } else { most };
        (best.clamp(most / 10.0, most), new_mean >= 0.0)
    }
}
