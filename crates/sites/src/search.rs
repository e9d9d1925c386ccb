//! The search on one table: first for the most people served, then for the least cost.
//!
//! Each part raises a bound over all plans, and takes new starts for the local search from it. Then
//! branching and a roaming local search run side by side, in slices of fixed work, and share their
//! best plan after each. So the result does not depend on which of them is quicker.

use catchment_lbdd::{Amount, Total};

use crate::Progress;
use crate::ascent::{Ascent, Climber, Patience};
use crate::bound::Aim;
use crate::instance::Instance;
use crate::pace::{Allowance, Pace};
use crate::relaxation::{PER_UNSERVED, Relaxation};
use crate::scope::Scope;
use crate::scout::{Found, Scout};
use crate::select::Slate;
use crate::swaps::Swaps;
use crate::table::{Fidelity, Table};
use crate::terms::UNSERVED;
use crate::tree::{Bar, Tree, rounded, served_value};
use crate::trial::Trial;

const FIRST_SLICE: u64 = 2_000_000;
const LONGEST_SLICE: u64 = 200_000_000;
/// The ascents over all plans. The first only gives the local search a better start.
const ASCENTS: [Patience; 3] = [
    Patience { steps: 40, least_gain: 0.2, stride: 0.1 },
    Patience { steps: 80, least_gain: 0.05, stride: 0.2 },
    Patience { steps: 150, least_gain: 0.02, stride: 0.2 },
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The most people, at the least cost.
    Best,
    MostServed,
    /// Any plan that serves this many.
    Serve(i64),
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub instance: &'a Instance<'a>,
    pub scope: &'a Scope<'a>,
    pub goal: Goal,
    pub gap: f64,
    pub work: u64,
}

/// What is proven on a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    /// It is more than all the people if no plan meets the minimum loads.
    pub least_unserved: i64,
    /// Of the plans that serve as many as the best.
    pub least_cost: i128,
    /// By row, the best multipliers over all plans. Each list may be empty.
    pub for_served: Vec<f64>,
    pub for_cost: Vec<f64>,
}

pub(crate) struct Search<'a> {
    task: Task<'a>,
    table: &'a Table,
    pace: Pace<'a>,
    scout: Scout<'a>,
    pub proof: Proof,
    /// Work that the scout does not count.
    own_work: u64,
}

impl<'a> Search<'a> {
    /// `known` is the best plan so far, and `proof` what there is to start from.
    pub fn new(
        task: Task<'a>,
        trial: Trial<'a>,
        known: Option<Found>,
        proof: Proof,
        pace: Pace<'a>,
    ) -> Self {
        let table = trial.table;
        let enough = match task.goal {
            Goal::Best => None,
            Goal::MostServed => Some(proof.least_unserved),
            Goal::Serve(people) => Some(task.instance.people - people),
        };
        let swaps = Swaps::new(trial, task.scope.clone(), enough, 1);
        let scout = Scout::new(task.instance, swaps, known);
        Self { task, table, pace, scout, proof, own_work: 0 }
    }

    pub fn best(&self) -> &Found {
        &self.scout.best
    }

    /// The prices of the best plan, by column.
    pub fn prices(&mut self) -> Vec<i64> {
        self.scout.swaps.go_to(&self.scout.best.plan, i128::MAX);
        self.scout.swaps.trial.prices()
    }

    fn spent(&self) -> u64 {
        self.own_work + self.scout.work()
    }

    /// What is left until `share` of the task's work is spent.
    fn allowance(&self, share: f64) -> Allowance<'a> {
        let work = ((self.task.work as f64 * share) as u64).saturating_sub(self.spent());
        Allowance { pace: self.pace, done: self.spent() as f64 / self.task.work as f64, work }
    }

    pub fn run(&mut self) {
        self.scout.descend(self.allowance(0.2));
        self.tell();
        let share = if self.task.goal == Goal::Best { 0.6 } else { 1.0 };
        self.pursue(Aim::Served, share);
        while self.task.goal == Goal::Best && self.best().score.short == 0 {
            let unserved = self.best().score.unserved;
            self.pursue(Aim::Cost, 1.0);
            if self.best().score.unserved == unserved || self.allowance(1.0).is_spent(0) {
                break;
            }
        }
    }

    fn bar(&self, aim: Aim) -> Bar {
        let instance = self.task.instance;
        let people_grain = instance.people_grain();
        let most_unserved = match self.task.goal {
            Goal::Serve(people) => (instance.people - people) / people_grain * people_grain,
            _ => instance.people,
        };
        let grain = match aim {
            Aim::Served => served_value(people_grain),
            Aim::Cost if self.table.fidelity == Fidelity::Approximate => 1,
            Aim::Cost => instance.cost_grain(),
        };
        Bar { aim, grain, most_unserved }
    }

    fn proven(&self, aim: Aim) -> i128 {
        match aim {
            Aim::Served => served_value(self.proof.least_unserved),
            Aim::Cost => self.proof.least_cost,
        }
    }

    /// Takes note that the plans not yet ruled out by `cutoff` have at least the value `bound`.
    fn prove(&mut self, bar: Bar, bound: f64, cutoff: i128) {
        let bound = (bound.max(0.0) as i128).min(cutoff + bar.grain);
        let bound = ((bound + bar.grain - 1) / bar.grain * bar.grain).max(self.proven(bar.aim));
        match bar.aim {
            Aim::Served => self.proof.least_unserved = (bound / served_value(1)) as i64,
            Aim::Cost => self.proof.least_cost = bound,
        }
        self.tell();
    }

    fn is_done(&self, bar: Bar) -> bool {
        let score = self.best().score;
        let open_gap = (bar.value(bar.aim, score) - self.proven(bar.aim)) as f64;
        let is_close = match (bar.aim, self.task.goal) {
            _ if score.short > 0 => false,
            (Aim::Cost, _) => open_gap <= self.task.gap * score.cost as f64,
            (Aim::Served, Goal::Serve(_)) => score.unserved <= bar.most_unserved,
            (Aim::Served, _) => {
                let served = self.task.instance.people - score.unserved;
                open_gap <= self.task.gap * served_value(served) as f64
            }
        };
        is_close || self.proven(bar.aim) > bar.cutoff(bar.aim, score)
    }

    /// Works on one aim until it is settled, or `share` of the task's work is spent.
    fn pursue(&mut self, aim: Aim, share: f64) {
        let bar = self.bar(aim);
        if self.is_done(bar) {
            return;
        }
        let first = self.best().score;
        let scope = match aim {
            Aim::Served => self.task.scope.clone(),
            Aim::Cost => self.task.scope.serving(self.task.instance.people - first.unserved),
        };
        self.scout.swaps.go_to(&self.scout.best.plan, i128::MAX);
        self.scout.swaps.set_scope(scope.clone());
        let (mut climber, start) = self.climber(&scope, aim);
        let Some(root) = self.climb_root(&mut climber, start, &scope, bar, share) else { return };
        let slate = Slate::new(&scope, &scope.allowed);
        let bounds = climber.bounds_with(&slate, &root.multipliers);

        let mut climbers = Vec::new();
        let screen_start;
        if aim == Aim::Cost && self.leaves_reachable_unserved() {
            let (screen, start) = self.climber(&scope, Aim::Served);
            screen_start = start;
            climbers.push((screen, screen_start.as_slice()));
        }
        climbers.push((climber, &root.multipliers));
        let tree = Tree::new(scope.clone(), bar, climbers, root.bound);
        self.branch_and_roam(tree, &scope, bar, &bounds, share);
    }

    fn leaves_reachable_unserved(&self) -> bool {
        self.best().score.unserved > self.table.unreachable
    }

    /// A climber for `aim`, and multipliers to start from.
    fn climber(&self, scope: &Scope<'a>, aim: Aim) -> (Climber<'a>, Vec<f64>) {
        let mut start = match aim {
            Aim::Served => self.proof.for_served.clone(),
            Aim::Cost => self.proof.for_cost.clone(),
        };
        if start.is_empty() {
            start = self.payments(aim);
        }
        start.resize(self.table.rows.len(), 0.0);
        let mut scope = scope.clone();
        if self.task.scope.knapsack.is_none() {
            scope.knapsack = None;
        }
        let spare = match aim {
            Aim::Served => 0,
            Aim::Cost => (self.best().score.unserved - self.table.unreachable).max(0),
        };
        (Climber::new(Relaxation::new(self.table, scope, aim), spare, &start), start)
    }

    /// What each row pays in the present plan, with the price of being unserved cut to size.
    fn payments(&self, aim: Aim) -> Vec<f64> {
        let seating = &self.scout.swaps.trial.seating;
        let payments = (0..self.table.rows.len()).map(|row| seating.payment(row));
        let is_scarce = |price: i64| price > UNSERVED / 2;
        let plain = |(cost, price): (i64, i64)| if is_scarce(price) { cost } else { cost + price };
        let dearest = payments.clone().map(plain).fold(1, i64::max);
        let multiplier = |(cost, price): (i64, i64)| match aim {
            Aim::Served => f64::from(u8::from(is_scarce(price))) * PER_UNSERVED / 2.0,
            Aim::Cost if is_scarce(price) => (cost + price - UNSERVED + dearest).max(cost) as f64,
            Aim::Cost => (cost + price).max(0) as f64,
        };
        payments.map(multiplier).collect()
    }

    /// Raises the bound over all plans. `None` if there is then no more to do.
    fn climb_root(
        &mut self,
        climber: &mut Climber,
        mut start: Vec<f64>,
        scope: &Scope,
        bar: Bar,
        share: f64,
    ) -> Option<Ascent> {
        let slate = Slate::new(scope, &scope.allowed);
        let unserved = self.best().score.unserved;
        let mut root = None;
        for (round, patience) in ASCENTS.into_iter().enumerate() {
            let (cutoff, goal) = bar.cutoff_and_goal(bar.aim, self.best().score);
            let enough = if bar.aim == Aim::Cost { goal * (1.0 - self.task.gap) } else { cutoff };
            let allowance = self.allowance(share);
            let allowance = allowance.at_most(allowance.work / (5 - round as u64) * 2);
            let before = climber.relaxation.work;
            climber.relaxation.trim();
            let ascent =
                climber.climb(&slate, start, (cutoff.min(enough), goal), patience, allowance);
            self.own_work += climber.relaxation.work - before;
            self.prove(bar, ascent.bound, bar.cutoff(bar.aim, self.best().score));
            start = ascent.multipliers.clone();
            match bar.aim {
                Aim::Served => self.proof.for_served = start.clone(),
                Aim::Cost => self.proof.for_cost = start.clone(),
            }
            if !self.is_done(bar)
                && !self.pace.is_over()
                && let Some(plan) = rounded(scope, &scope.allowed, &ascent.shares)
            {
                let allowance = self.allowance(share);
                self.scout.suggest(&plan, i128::MAX, allowance.at_most(allowance.work / 3));
                self.tell();
            }
            let is_outdated = bar.aim == Aim::Cost && self.best().score.unserved != unserved;
            if is_outdated || self.is_done(bar) || self.allowance(share).is_spent(0) {
                return None;
            }
            root = Some(ascent);
        }
        root
    }

    /// `bounds` has, for each variant, the root's bound for the plans that have it.
    fn branch_and_roam(
        &mut self,
        mut tree: Tree<'a>,
        scope: &Scope<'a>,
        bar: Bar,
        bounds: &[(usize, f64)],
        share: f64,
    ) {
        let unserved = self.best().score.unserved;
        let root_bound = tree.bound();
        let mut rover: Option<Scout> = None;
        let mut slice = FIRST_SLICE;
        while !self.is_done(bar) && !self.allowance(share).is_spent(0) {
            let best = self.best().clone();
            let cutoff = bar.cutoff(bar.aim, best.score);
            let mut allowed = vec![false; scope.allowed.len()];
            bounds.iter().for_each(|&(variant, bound)| allowed[variant] = bound <= cutoff as f64);
            let open_gap = cutoff as f64 - root_bound;
            let is_likely = |it: &&(usize, f64)| it.1 <= root_bound + open_gap * 0.3;
            let pool: Vec<usize> = bounds.iter().filter(is_likely).map(|it| it.0).collect();
            let tolerance = match bar.aim {
                Aim::Served => open_gap / PER_UNSERVED * UNSERVED as f64,
                Aim::Cost => open_gap,
            } * 0.2;
            if rover.is_none() && slice > 4 * FIRST_SLICE {
                rover = self.rover(scope);
            }
            self.scout.swaps.narrow(&allowed);
            let allowance = self.allowance(share);
            let before = tree.work();
            let scout = &mut self.scout;
            rayon::join(
                || tree.grow(scout, slice, allowance),
                || {
                    if let Some(rover) = &mut rover {
                        rover.adopt(&best);
                        rover.swaps.narrow(&allowed);
                        rover.roam(&pool, tolerance as i128, allowance.at_most(slice));
                    }
                },
            );
            self.own_work += 1 + tree.work() - before;
            let is_outdated =
                |scout: &Scout| bar.aim == Aim::Cost && scout.best.score.unserved != unserved;
            if !is_outdated(&self.scout) {
                self.prove(bar, tree.bound(), bar.cutoff(bar.aim, self.best().score));
            }
            if let Some(rover) = &rover {
                self.scout.adopt(&rover.best);
            }
            if is_outdated(&self.scout) {
                return;
            }
            slice = (2 * slice).min(LONGEST_SLICE);
        }
    }

    /// A second scout, at the best plan.
    fn rover(&mut self, scope: &Scope<'a>) -> Option<Scout<'a>> {
        let prices = self.prices();
        let best = self.best().clone();
        let trial = Trial::new(scope.menu, self.table, &best.plan, &prices, self.task.work)?;
        let swaps = Swaps::new(trial, scope.clone(), self.scout.swaps.enough, 2);
        Some(Scout::new(self.task.instance, swaps, Some(best)))
    }

    fn tell(&self) {
        let score = self.best().score;
        if score.short == 0 {
            let gap = || (1.0 - self.proof.least_cost as f64 / score.cost as f64).max(0.0);
            self.pace.tell(Progress {
                served: Amount::from_milli(self.task.instance.people - score.unserved),
                objective: Total::from_micro(score.cost),
                gap: (self.proof.least_cost > 0).then(gap),
                is_estimate: self.table.fidelity == Fidelity::Approximate,
            });
        }
    }
}
