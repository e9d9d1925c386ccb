//! The search on one table: first for the most people served, then for the least cost.
//!
//! Each part raises a bound over all plans, and takes new starts for the local search from it. Then
//! branching and an [`Improver`] run side by side, in slices of fixed work, and share their
//! best plan after each. So the result does not depend on which of them is quicker.

use std::ops::Range;

use catchment_lbdd::{Amount, Total};

use crate::SearchProgress;
use crate::ascent::{Ascent, Climber, Patience};
use crate::bound::BoundKind;
use crate::centering::gathered;
use crate::dive::rounded;
use crate::local_search::{Incumbent, LocalSearch};
use crate::pace::{Allowance, Pace};
use crate::relaxation::Relaxation;
use crate::scope::Scope;
use crate::select::Slate;
use crate::start;
use crate::swaps::Swaps;
use crate::table::{Fidelity, GroupedCosts};
use crate::task::{Goal, Hints, Improver, Plans, Proof, Task};
use crate::tree::{BranchAndBound, Cutoff, served_value};
use crate::trial::Trial;

/// Serving the most people comes first, so it may take this many times the work.
const WORK_FOR_SERVING: u64 = 2;
const FIRST_SLICE: u64 = 2_000_000;
/// Slices double until the work is this many of them.
const SLICES: u64 = 25;
/// The ascents over all plans. The first only gives the local search a better start.
const ASCENTS: [Patience; 3] = [
    Patience { steps: 60, least_gain: 0.1 },
    Patience { steps: 80, least_gain: 0.05 },
    Patience { steps: 150, least_gain: 0.02 },
];

pub(crate) struct SwapSearch<'a> {
    task: Task<'a>,
    table: &'a GroupedCosts,
    pace: Pace<'a>,
    local_search: LocalSearch<'a>,
    improver: Option<Box<dyn Improver + 'a>>,
    pub proof: Proof,
    /// Work that the local search does not count.
    own_work: u64,
    /// The work at which the present part began and must end.
    part: Range<u64>,
}

impl<'a> SwapSearch<'a> {
    /// `known` is the best plan so far, and `proof` what there is to start from.
    pub fn new(
        task: Task<'a>,
        trial: Trial<'a>,
        known: Option<Incumbent>,
        proof: Proof,
        pace: Pace<'a>,
    ) -> Self {
        let table = trial.table;
        let enough = match task.goal {
            Goal::Best | Goal::Cheaper => None,
            Goal::MostServed => Some(proof.least_unserved),
            Goal::Serve(people) => Some(task.instance.people - people),
        };
        let swaps = Swaps::new(trial, task.scope.clone(), enough);
        let local_search = LocalSearch::new(task.instance, swaps, known);
        Self { task, table, pace, local_search, improver: None, proof, own_work: 0, part: 0..0 }
    }

    pub fn best(&self) -> &Incumbent {
        &self.local_search.best
    }

    /// The prices of the best plan, by column.
    pub fn prices(&mut self) -> Vec<i64> {
        self.local_search.swaps.go_to(&self.local_search.best.plan, i128::MAX);
        self.local_search.swaps.trial.prices()
    }

    pub fn spent(&self) -> u64 {
        self.own_work + self.local_search.work()
    }

    /// What is left of the present part's work.
    fn allowance(&self) -> Allowance<'a> {
        let work = self.part.end.saturating_sub(self.spent());
        let done = 1.0 - work as f64 / (self.part.end - self.part.start).max(1) as f64;
        Allowance { pace: self.pace, done, work }
    }

    fn begin_part(&mut self, work: u64, pace: Pace<'a>) {
        self.part = self.spent()..self.spent().saturating_add(work);
        self.pace = pace;
    }

    pub fn run(&mut self, improver: Option<Box<dyn Improver + 'a>>) {
        let (pace, work) = (self.pace, self.task.work);
        self.improver = improver;
        self.begin_part(work / 5, pace.part(0.0, 0.1));
        if self.table.is_merged() && self.task.goal == Goal::Best {
            self.local_search.center(
                self.task.scope,
                self.best().plan.clone(),
                self.allowance().at_most(work / 10),
            );
        } else {
            self.local_search.descend(self.allowance());
        }
        self.tell();
        let mut done = 0.1;
        if self.task.goal != Goal::Cheaper && !self.is_done(self.bar(BoundKind::Served)) {
            done = if self.task.goal == Goal::Best { 0.7 } else { 1.0 };
            self.begin_part(work.saturating_mul(WORK_FOR_SERVING), pace.part(0.1, done));
            self.pursue(BoundKind::Served);
        }
        self.begin_part(work, pace.part(done, 1.0));
        while matches!(self.task.goal, Goal::Best | Goal::Cheaper) && self.best().score.short == 0 {
            let unserved = self.best().score.unserved;
            self.pursue(BoundKind::Cost);
            if self.best().score.unserved == unserved || self.allowance().is_spent(0) {
                break;
            }
        }
        if self.task.goal == Goal::Best {
            self.local_search.swaps.go_to(&self.local_search.best.plan, i128::MAX);
            self.local_search.drop_needless(self.task.scope);
        }
    }

    fn bar(&self, aim: BoundKind) -> Cutoff {
        let instance = self.task.instance;
        let people_grain = instance.people_grain();
        let most_unserved = match self.task.goal {
            Goal::Serve(people) => (instance.people - people) / people_grain * people_grain,
            _ => instance.people,
        };
        let grain = match aim {
            BoundKind::Served => served_value(people_grain),
            BoundKind::Cost => instance.cost_grain(),
        };
        Cutoff { aim, grain, most_unserved }
    }

    fn proven(&self, aim: BoundKind) -> i128 {
        match aim {
            BoundKind::Served => served_value(self.proof.least_unserved),
            BoundKind::Cost => self.proof.least_cost,
        }
    }

    /// Takes note that the plans not yet ruled out by `cutoff` have at least the value `bound`.
    fn prove(&mut self, bar: Cutoff, bound: f64, cutoff: i128) {
        let bound = (bound.max(0.0) as i128).min(cutoff + bar.grain);
        let bound = ((bound + bar.grain - 1) / bar.grain * bar.grain).max(self.proven(bar.aim));
        match bar.aim {
            BoundKind::Served => self.proof.least_unserved = (bound / served_value(1)) as i64,
            BoundKind::Cost => self.proof.least_cost = bound,
        }
        self.tell();
    }

    fn is_done(&self, bar: Cutoff) -> bool {
        let score = self.best().score;
        let open_gap = (bar.value(bar.aim, score) - self.proven(bar.aim)) as f64;
        let is_close = match (bar.aim, self.task.goal) {
            _ if score.short > 0 => false,
            (BoundKind::Cost, _) => open_gap <= self.task.gap * score.cost as f64,
            (BoundKind::Served, Goal::Serve(_)) => score.unserved <= bar.most_unserved,
            (BoundKind::Served, _) => {
                let served = self.task.instance.people - score.unserved;
                open_gap <= self.task.gap * served_value(served) as f64
            }
        };
        is_close || self.proven(bar.aim) > bar.cutoff(bar.aim, score)
    }

    /// Works on one aim until it is settled, or the work is spent.
    fn pursue(&mut self, aim: BoundKind) {
        let bar = self.bar(aim);
        if self.is_done(bar) {
            return;
        }
        // In a part of a table, the hub stands for centers whose places are not counted.
        let has_all_places =
            self.task.goal != Goal::Cheaper || self.table.columns[self.table.hub().0].is_empty();
        let scope = match aim == BoundKind::Cost && has_all_places {
            true => self.task.scope.serving(self.task.instance.people - self.best().score.unserved),
            false => self.task.scope.clone(),
        };
        self.local_search.swaps.go_to(&self.local_search.best.plan, i128::MAX);
        self.local_search.swaps.set_scope(scope.clone());
        let (mut climber, mut start) = self.climber(&scope, aim);
        if aim == BoundKind::Cost {
            start = start::with_coverage(&mut climber, start, &self.proof.for_served);
        }
        let Some(root) = self.climb_root(&mut climber, start, &scope, bar) else { return };
        let slate = Slate::new(&scope, &scope.allowed);
        let bounds = climber.bounds_with(&slate, &root.multipliers);

        let mut climbers = Vec::new();
        let screen_start;
        if aim == BoundKind::Cost && self.leaves_reachable_unserved() {
            let (screen, start) = self.climber(&scope, BoundKind::Served);
            screen_start = start;
            climbers.push((screen, screen_start.as_slice()));
        }
        climbers.push((climber, &root.multipliers));
        let tree = BranchAndBound::new(scope.clone(), bar, climbers, root.bound);
        self.branch_and_improve(tree, bar, (&root, &bounds));
    }

    fn leaves_reachable_unserved(&self) -> bool {
        self.best().score.unserved > self.table.unreachable
    }

    /// A climber for `aim`, and multipliers to start from.
    fn climber(&self, scope: &Scope<'a>, aim: BoundKind) -> (Climber<'a>, Vec<f64>) {
        let mut start = match aim {
            BoundKind::Served => self.proof.for_served.clone(),
            BoundKind::Cost => self.proof.for_cost.clone(),
        };
        if start.is_empty() {
            start = start::from_payments(&self.local_search.swaps.trial, scope, aim);
        }
        start.resize(self.table.rows.len(), 0.0);
        // Once the multipliers are right they ask for enough places, without a knapsack's work.
        let mut scope = scope.clone();
        if self.task.scope.knapsack.is_none() {
            scope.knapsack = None;
        }
        let spare = match aim {
            BoundKind::Served => 0,
            BoundKind::Cost => (self.best().score.unserved - self.table.unreachable).max(0),
        };
        (Climber::new(Relaxation::new(self.table, scope, aim), spare), start)
    }

    /// Searches from the plan that `shares` suggest.
    fn round(&mut self, scope: &Scope, shares: &[f64]) {
        let allowance = self.allowance();
        if !self.table.is_merged() {
            if let Some(plan) = rounded(scope, &scope.allowed, shares) {
                self.local_search.suggest(&plan, i128::MAX, allowance.at_most(allowance.work / 3));
            }
        } else if let Some(plan) =
            rounded(scope, &scope.allowed, &gathered(scope, self.table, shares))
        {
            self.local_search.center(scope, plan, allowance.at_most(allowance.work / 8));
        }
    }

    /// Raises the bound over all plans. `None` if there is then no more to do.
    fn climb_root(
        &mut self,
        climber: &mut Climber,
        start: Vec<f64>,
        scope: &Scope,
        bar: Cutoff,
    ) -> Option<Ascent> {
        let slate = Slate::new(scope, &scope.allowed);
        let unserved = self.best().score.unserved;
        let mut root = None;
        // Multipliers from merged points are nearly right.
        let is_close = bar.aim == BoundKind::Cost && self.proof.least_cost > 0;
        let mut walk = climber.begin(&slate, start, if is_close { 0.01 } else { 0.1 });
        for (round, patience) in ASCENTS.into_iter().enumerate() {
            let (cutoff, goal) = bar.cutoff_and_goal(bar.aim, self.best().score);
            let enough = match (bar.aim, self.table.fidelity) {
                (BoundKind::Cost, _) => cutoff.min(goal * (1.0 - self.task.gap)),
                // The bound falls on the way to the real points, so it needs a margin.
                (BoundKind::Served, Fidelity::Approximate) => goal - bar.grain as f64,
                (BoundKind::Served, _) => cutoff,
            };
            let allowance = self.allowance();
            let allowance = allowance.at_most(allowance.work / (5 - round as u64) * 2);
            let before = climber.relaxation.work;
            climber.relaxation.trim();
            let ascent = climber.climb(&slate, &mut walk, (enough, goal), patience, allowance);
            self.own_work += climber.relaxation.work - before;
            self.prove(bar, ascent.bound, bar.cutoff(bar.aim, self.best().score));
            match bar.aim {
                BoundKind::Served => self.proof.for_served = ascent.multipliers.clone(),
                BoundKind::Cost => self.proof.for_cost = ascent.multipliers.clone(),
            }
            if !self.is_done(bar) && !self.pace.is_over() {
                self.round(scope, &ascent.shares);
                self.tell();
            }
            let is_outdated = bar.aim == BoundKind::Cost && self.best().score.unserved != unserved;
            if is_outdated || self.is_done(bar) || self.allowance().is_spent(0) {
                return None;
            }
            root = Some(ascent);
        }
        root
    }

    /// `bounds` has, for each variant, the bound of `root` for the plans that have it.
    fn branch_and_improve(
        &mut self,
        mut tree: BranchAndBound<'a>,
        bar: Cutoff,
        (root, bounds): (&Ascent, &[(usize, f64)]),
    ) {
        let unserved = self.best().score.unserved;
        let mut improved: Option<Trial> = None;
        let longest_slice = self.task.work / SLICES + 1;
        let mut slice = FIRST_SLICE.min(longest_slice);
        while !self.is_done(bar) && !self.allowance().is_spent(0) {
            let best = self.best().clone();
            let cutoff = bar.cutoff(bar.aim, best.score) as f64;
            let mut may_pay = vec![false; self.task.scope.allowed.len()];
            bounds.iter().for_each(|&(variant, bound)| may_pay[variant] = bound <= cutoff);
            self.local_search.swaps.narrow(&may_pay);
            let hints =
                Hints { aim: bar.aim, scope: self.task.scope, may_pay, shares: &root.shares };
            if self.improver.is_some() && slice >= longest_slice.min(4 * FIRST_SLICE) {
                self.bring_to_best(&mut improved);
            }
            let allowance = self.allowance();
            let before = tree.work();
            let local_search = &mut self.local_search;
            let beside = self.improver.as_mut().zip(improved.as_mut());
            rayon::join(
                || tree.grow(local_search, slice, allowance),
                || {
                    beside.map(|(improver, it)| {
                        improver.improve(it, &hints, allowance.at_most(slice))
                    })
                },
            );
            self.own_work += 1 + tree.work() - before;
            let is_outdated = |local_search: &LocalSearch| {
                bar.aim == BoundKind::Cost && local_search.best.score.unserved != unserved
            };
            if !is_outdated(&self.local_search) {
                self.prove(bar, tree.bound(), bar.cutoff(bar.aim, self.best().score));
            }
            if let Some(trial) = improved.as_ref().filter(|trial| trial.plan != best.plan) {
                self.local_search.judge(trial.plan.clone(), Some(trial.score()));
            }
            if is_outdated(&self.local_search) {
                return;
            }
            slice = (2 * slice).min(longest_slice);
        }
    }

    /// Gives the improver a trial with the best plan, unless its own is as good.
    fn bring_to_best(&mut self, improved: &mut Option<Trial<'a>>) {
        if improved.as_ref().is_none_or(|trial| trial.key() > self.local_search.best_key()) {
            let prices = self.prices();
            let site_variants = self.task.scope.site_variants;
            *improved =
                Trial::new(site_variants, self.table, &self.best().plan, &prices, self.task.work);
        }
    }

    fn tell(&self) {
        let score = self.best().score;
        if score.short == 0 {
            let gap = || (1.0 - self.proof.least_cost as f64 / score.cost as f64).max(0.0);
            self.pace.tell(SearchProgress {
                served: Amount::from_milli(self.task.instance.people - score.unserved),
                objective: Total::from_micro(score.cost),
                gap: (self.proof.least_cost > 0).then(gap),
                is_estimate: self.table.fidelity == Fidelity::Approximate,
            });
        }
    }
}
