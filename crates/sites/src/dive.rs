//! From a relaxation to a whole plan: opens the options with the highest shares, a batch at a time,
//! and lets the shares of the others adjust in between.

use fastrand::Rng;

use crate::ascent::{Climber, Patience};
use crate::pace::Allowance;
use crate::scope::Scope;
use crate::select::{Slate, plan_by};
use crate::variants::SitePlan;

const PATIENCE: Patience = Patience { steps: 20, least_gain: 0.3 };
const STRIDE: f64 = 0.3;
/// An option with a higher share is opened at once.
const SURE: f64 = 0.9;
/// This share of the other openings is decided at a time.
const BATCH: f64 = 0.2;
/// Shares are raised by up to this share at random, so that dives differ.
const NOISE: f64 = 0.2;

/// An allowed plan whose variants have high `shares`.
pub(crate) fn rounded(scope: &Scope, allowed: &[bool], shares: &[f64]) -> Option<SitePlan> {
    plan_by(scope, allowed, &shares.iter().map(|share| -share).collect::<Vec<_>>())
}

/// A set of plans, with the multipliers and shares that its relaxation came to.
#[derive(Clone)]
pub(crate) struct Dive {
    pub allowed: Vec<bool>,
    pub multipliers: Vec<f64>,
    pub shares: Vec<f64>,
}

impl Dive {
    /// `goal` is the value of the best plan known. The dive ends early once it cannot beat that.
    pub fn run(
        mut self,
        scope: &Scope,
        climber: &mut Climber,
        goal: f64,
        random: &mut Rng,
        allowance: Allowance,
    ) -> Option<SitePlan> {
        let start = climber.relaxation.work;
        let mut plan = rounded(scope, &self.allowed, &self.shares)?;
        while self.open_batch(scope, climber, random) {
            let slate = Slate::new(scope, &self.allowed);
            let allowance = allowance.less(climber.relaxation.work - start);
            let mut walk = climber.begin(&slate, self.multipliers, STRIDE);
            let ascent = climber.climb(&slate, &mut walk, (goal, goal), PATIENCE, allowance);
            climber.relaxation.work += 20 * self.allowed.len() as u64;
            self.multipliers = ascent.multipliers;
            self.shares = ascent.shares;
            if ascent.bound > goal || allowance.is_spent(0) {
                break;
            }
            let Some(next) = rounded(scope, &self.allowed, &self.shares) else { break };
            plan = next;
        }
        Some(plan)
    }

    /// Opens a part of what is undecided, but no two options in doubt that want the same people.
    /// Says whether any was in doubt.
    fn open_batch(&mut self, scope: &Scope, climber: &Climber, random: &mut Rng) -> bool {
        let site_variants = scope.site_variants;
        let free = site_variants.undecided(&self.allowed).filter(|&it| self.shares[it] > 0.02);
        let (sure, doubtful): (Vec<_>, Vec<_>) = free.partition(|&it| self.shares[it] > SURE);
        let in_doubt: f64 = doubtful.iter().map(|&option| self.shares[option]).sum();
        let ranked = |option: usize| (self.shares[option] * (1.0 + NOISE * random.f64()), option);
        let mut doubtful: Vec<_> = doubtful.into_iter().map(ranked).collect();
        doubtful.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut is_wanted = vec![false; self.multipliers.len()];
        let apart = doubtful.into_iter().map(|it| it.1).filter(|&option| {
            let rows = || climber.relaxation.tempted(option, &self.multipliers);
            let is_apart = rows().all(|row| !is_wanted[row]);
            rows().for_each(|row| is_wanted[row] |= is_apart);
            is_apart
        });
        let batch = 1 + (in_doubt * BATCH) as usize;
        for option in sure.into_iter().chain(apart.take(batch)) {
            site_variants.decide(option, &mut self.allowed);
        }
        in_doubt > 0.3
    }
}
