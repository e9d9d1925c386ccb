//! Branch and bound. A node's bound rules it out, or rules out the variants whose surcharge is too
//! high, and what is left is split.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use fastrand::Rng;

use crate::ascent::{Ascent, Climber, Patience};
use crate::bound::BoundKind;
use crate::branch::{Branch, Brancher};
use crate::dive::{Dive, rounded};
use crate::instance::PlanScore;
use crate::pace::Allowance;
use crate::relaxation::PER_UNSERVED;
use crate::scope::Scope;
use crate::select::Slate;
use crate::task::Plans;
use crate::terms::UNSERVED;
use crate::variants::SitePlan;

/// Once the open nodes hold this many multipliers, new ones share those of the root.
const MOST_STORED: usize = 100_000_000;
const PATIENCE: Patience = Patience { steps: 20, least_gain: 0.15 };
const STRIDE: f64 = 0.2;
/// The share of the work that goes into dives.
const DIVE_SHARE: f64 = 0.25;
/// A dive's plan is improved further if it is worse than the best by less than this share of the gap.
const MARGIN: f64 = 0.5;

/// What a plan must achieve to be of interest.
#[derive(Clone, Copy)]
pub(crate) struct Cutoff {
    pub aim: BoundKind,
    /// The values of all plans are multiples of this, in millionths.
    pub grain: i128,
    /// No more people than this may be unserved.
    pub most_unserved: i64,
}

impl Cutoff {
    /// The value of `best` in a relaxation with `aim`.
    pub fn value(self, aim: BoundKind, best: PlanScore) -> i128 {
        match aim {
            BoundKind::Cost => best.cost,
            BoundKind::Served if best.short > 0 => served_value(self.most_unserved) + self.grain,
            BoundKind::Served => served_value(best.unserved),
        }
    }

    /// The highest value that is still of interest.
    pub fn cutoff(self, aim: BoundKind, best: PlanScore) -> i128 {
        match (self.aim, aim) {
            (BoundKind::Cost, BoundKind::Served) => self.value(aim, best),
            (_, BoundKind::Cost) => best.cost - self.grain,
            _ => (self.value(aim, best) - self.grain).min(served_value(self.most_unserved)),
        }
    }

    /// A difference of values, as one of the keys of plans.
    fn in_keys(self, difference: f64) -> i128 {
        let scale = if self.aim == BoundKind::Cost { 1.0 } else { UNSERVED as f64 / PER_UNSERVED };
        (difference * scale) as i128
    }

    pub fn cutoff_and_goal(self, aim: BoundKind, best: PlanScore) -> (f64, f64) {
        (self.cutoff(aim, best) as f64, self.value(aim, best) as f64)
    }
}

pub(crate) fn served_value(unserved: i64) -> i128 {
    i128::from(unserved) * PER_UNSERVED as i128
}

#[derive(Clone)]
struct Node {
    bound: f64,
    branch: Branch,
    /// For each climber, the multipliers to start from.
    starts: Arc<Vec<Vec<f32>>>,
}

/// The lowest bound is the greatest.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

pub(crate) struct BranchAndBound<'a> {
    scope: Scope<'a>,
    bar: Cutoff,
    /// The last has the bar's aim. One before it only rules out plans that serve too few.
    climbers: Vec<Climber<'a>>,
    brancher: Brancher<'a>,
    open: BinaryHeap<Node>,
    /// A child of the last node, which goes first so that the search comes to whole plans.
    next: Option<Node>,
    root_starts: Arc<Vec<Vec<f32>>>,
    own_work: u64,
    /// The work of diving, and of descending from what dives found.
    dive_work: u64,
    random: Rng,
    nodes: usize,
}

impl<'a> BranchAndBound<'a> {
    /// Each of `climbers` comes with its multipliers. `bound` is that of the last.
    pub fn new(
        scope: Scope<'a>,
        bar: Cutoff,
        climbers: Vec<(Climber<'a>, &[f64])>,
        bound: f64,
    ) -> Self {
        let starts = Arc::new(climbers.iter().map(|climber| stored(climber.1)).collect::<Vec<_>>());
        Self {
            next: Some(Node { bound, branch: Branch::all(&scope), starts: starts.clone() }),
            brancher: Brancher::new(scope.clone(), climbers[0].0.relaxation.table),
            scope,
            bar,
            climbers: climbers.into_iter().map(|climber| climber.0).collect(),
            open: BinaryHeap::new(),
            root_starts: starts,
            own_work: 0,
            dive_work: 0,
            random: Rng::with_seed(1),
            nodes: 0,
        }
    }

    pub fn work(&self) -> u64 {
        let climbing: u64 = self.climbers.iter().map(|climber| climber.relaxation.work).sum();
        self.own_work + self.brancher.work + climbing
    }

    /// No plan that is yet to be ruled out has a lower value.
    pub fn bound(&self) -> f64 {
        self.open
            .peek()
            .into_iter()
            .chain(&self.next)
            .map(|it| it.bound)
            .fold(f64::INFINITY, f64::min)
    }

    /// Takes nodes until `slice` of work is done. A node may go on until `allowance` is spent.
    pub fn grow(&mut self, plans: &mut impl Plans, slice: u64, allowance: Allowance) {
        let start = self.work() + plans.work();
        let unserved = plans.best_score().unserved;
        loop {
            let spent = self.work() + plans.work() - start;
            let is_outdated =
                self.bar.aim == BoundKind::Cost && plans.best_score().unserved != unserved;
            if is_outdated || allowance.at_most(slice).is_spent(spent) {
                return;
            }
            let Some(node) = self.next.take().or_else(|| self.open.pop()) else { return };
            if node.bound <= self.bar.cutoff(self.bar.aim, plans.best_score()) as f64 {
                self.nodes += 1;
                self.visit(node, plans, allowance.less(spent));
            }
        }
    }

    fn visit(&mut self, mut node: Node, plans: &mut impl Plans, allowance: Allowance) {
        self.own_work += 20 * node.branch.allowed.len() as u64;
        let mut starts = Vec::new();
        let mut last = None;
        for index in 0..self.climbers.len() {
            if let Some(plan) = self.scope.site_variants.only_plan(&node.branch.allowed) {
                return self.rule_out(plan, plans);
            }
            let Some(ascent) = self.tighten(index, &mut node, plans.best_score(), allowance) else {
                return;
            };
            starts.push(stored(&ascent.multipliers));
            last = Some(ascent);
        }
        if let Some(plan) = self.scope.site_variants.only_plan(&node.branch.allowed) {
            return self.rule_out(plan, plans);
        }
        let ascent = last.expect("there is a climber");
        self.look_for_plan(&node, &ascent, plans, allowance);
        let size: usize = starts.iter().map(Vec::len).sum();
        let has_room = self.open.len() * size < MOST_STORED;
        node.starts = if has_room { Arc::new(starts) } else { self.root_starts.clone() };
        let halves = self.brancher.split(&node.branch, &ascent.shares);
        let [first, second] = halves.expect("a site is undecided");
        self.open.push(Node { branch: second, starts: node.starts.clone(), ..node });
        self.next = Some(Node { branch: first, ..node });
    }

    /// Dives from `node` if dives have had less than their share of the work, or else rounds.
    fn look_for_plan(
        &mut self,
        node: &Node,
        ascent: &Ascent,
        plans: &mut impl Plans,
        allowance: Allowance,
    ) {
        let goal = self.bar.value(self.bar.aim, plans.best_score()) as f64;
        let margin = (goal - self.bound().min(node.bound)) * MARGIN;
        let margin = self.bar.in_keys(margin);
        let before = self.work() + plans.work();
        if self.dive_work as f64 > DIVE_SHARE * self.work() as f64 {
            if let Some(plan) = rounded(&self.scope, &node.branch.allowed, &ascent.shares) {
                plans.suggest(&plan, 0, allowance);
            }
            return;
        }
        let dive = Dive {
            allowed: node.branch.allowed.clone(),
            multipliers: ascent.multipliers.clone(),
            shares: ascent.shares.clone(),
        };
        let climber = self.climbers.last_mut().expect("there is a climber");
        if let Some(plan) = dive.run(&self.scope, climber, goal, &mut self.random, allowance) {
            plans.suggest(&plan, margin, allowance);
        }
        self.dive_work += self.work() + plans.work() - before;
    }

    fn rule_out(&self, plan: SitePlan, plans: &mut impl Plans) {
        if self.scope.allows(&plan) {
            plans.rule_out(plan, self.bar.aim);
        }
    }

    /// Raises the node's bound and narrows its variants. `None` if it is ruled out.
    fn tighten(
        &mut self,
        index: usize,
        node: &mut Node,
        best: PlanScore,
        allowance: Allowance,
    ) -> Option<Ascent> {
        let climber = &mut self.climbers[index];
        node.branch.confine(&mut climber.relaxation.scope);
        let aim = climber.relaxation.aim;
        let (cutoff, goal) = self.bar.cutoff_and_goal(aim, best);
        let slate = Slate::new(&self.scope, &node.branch.allowed);
        let start = node.starts[index].iter().map(|&it| f64::from(it)).collect();
        if self.nodes % 16 == 1 {
            climber.relaxation.trim();
        }
        let mut walk = climber.begin(&slate, start, STRIDE);
        let ascent = climber.climb(&slate, &mut walk, (cutoff, goal), PATIENCE, allowance);
        if ascent.bound > cutoff {
            return None;
        }
        for (variant, bound) in climber.bounds_with(&slate, &ascent.multipliers) {
            node.branch.allowed[variant] = bound <= cutoff;
        }
        if aim == self.bar.aim {
            node.bound = node.bound.max(ascent.bound);
        }
        let is_possible = |variants: &[usize]| variants.iter().any(|&it| node.branch.allowed[it]);
        slate.sites().all(is_possible).then_some(ascent)
    }
}

fn stored(multipliers: &[f64]) -> Vec<f32> {
    multipliers.iter().map(|&multiplier| multiplier as f32).collect()
}
