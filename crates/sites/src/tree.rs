//! Branch and bound. A node is a set of allowed variants. Its bound rules it out, or rules out the
//! variants whose surcharge is too high, and what is left is split on one variant.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::ascent::{Ascent, Climber, Patience};
use crate::bound::Aim;
use crate::instance::Score;
use crate::menu::Plan;
use crate::pace::Allowance;
use crate::relaxation::PER_UNSERVED;
use crate::scope::Scope;
use crate::scout::Scout;
use crate::select::{Slate, plan_by};

/// Once the open nodes hold this many multipliers, new ones share those of the root.
const MOST_STORED: usize = 100_000_000;

/// What a plan must achieve to be of interest.
#[derive(Clone, Copy)]
pub(crate) struct Bar {
    pub aim: Aim,
    /// The values of all plans are multiples of this, in millionths.
    pub grain: i128,
    /// No more people than this may be unserved.
    pub most_unserved: i64,
}

impl Bar {
    /// The value of `best` in a relaxation with `aim`.
    pub fn value(self, aim: Aim, best: Score) -> i128 {
        match aim {
            Aim::Cost => best.cost,
            Aim::Served if best.short > 0 => served_value(self.most_unserved) + self.grain,
            Aim::Served => served_value(best.unserved),
        }
    }

    /// The highest value that is still of interest.
    pub fn cutoff(self, aim: Aim, best: Score) -> i128 {
        match (self.aim, aim) {
            (Aim::Cost, Aim::Served) => self.value(aim, best),
            (_, Aim::Cost) => best.cost - self.grain,
            _ => (self.value(aim, best) - self.grain).min(served_value(self.most_unserved)),
        }
    }

    pub fn cutoff_and_goal(self, aim: Aim, best: Score) -> (f64, f64) {
        (self.cutoff(aim, best) as f64, self.value(aim, best) as f64)
    }
}

pub(crate) fn served_value(unserved: i64) -> i128 {
    i128::from(unserved) * PER_UNSERVED as i128
}

struct Node {
    bound: f64,
    allowed: Vec<bool>,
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

pub(crate) struct Tree<'a> {
    scope: Scope<'a>,
    bar: Bar,
    /// The last has the bar's aim. One before it only rules out plans that serve too few.
    climbers: Vec<Climber<'a>>,
    open: BinaryHeap<Node>,
    /// A child of the last node, which goes first so that the search comes to whole plans.
    next: Option<Node>,
    root_starts: Arc<Vec<Vec<f32>>>,
    own_work: u64,
    pub nodes: usize,
}

impl<'a> Tree<'a> {
    /// Each of `climbers` comes with its multipliers. `bound` is that of the last.
    pub fn new(
        scope: Scope<'a>,
        bar: Bar,
        climbers: Vec<(Climber<'a>, &[f64])>,
        bound: f64,
    ) -> Self {
        let starts = Arc::new(climbers.iter().map(|climber| stored(climber.1)).collect::<Vec<_>>());
        Self {
            next: Some(Node { bound, allowed: scope.allowed.clone(), starts: starts.clone() }),
            scope,
            bar,
            climbers: climbers.into_iter().map(|climber| climber.0).collect(),
            open: BinaryHeap::new(),
            root_starts: starts,
            own_work: 0,
            nodes: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.own_work + self.climbers.iter().map(|climber| climber.relaxation.work).sum::<u64>()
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
    pub fn grow(&mut self, scout: &mut Scout, slice: u64, allowance: Allowance) {
        let start = self.work() + scout.work();
        let unserved = scout.best.score.unserved;
        loop {
            let spent = self.work() + scout.work() - start;
            let is_outdated = self.bar.aim == Aim::Cost && scout.best.score.unserved != unserved;
            if is_outdated || allowance.at_most(slice).is_spent(spent) {
                return;
            }
            let Some(node) = self.next.take().or_else(|| self.open.pop()) else { return };
            if node.bound <= self.bar.cutoff(self.bar.aim, scout.best.score) as f64 {
                self.nodes += 1;
                self.visit(node, scout, allowance.less(spent));
            }
        }
    }

    fn visit(&mut self, mut node: Node, scout: &mut Scout, allowance: Allowance) {
        self.own_work += 20 * node.allowed.len() as u64;
        let mut starts = Vec::new();
        let mut shares = Vec::new();
        for index in 0..self.climbers.len() {
            if let Some(plan) = self.only_plan(&node.allowed) {
                return self.rule_out(plan, scout);
            }
            let Some(ascent) = self.tighten(index, &mut node, scout.best.score, allowance) else {
                return;
            };
            starts.push(stored(&ascent.multipliers));
            shares = ascent.shares;
        }
        if let Some(plan) = self.only_plan(&node.allowed) {
            return self.rule_out(plan, scout);
        }
        if let Some(plan) = rounded(&self.scope, &node.allowed, &shares) {
            let margin = match self.bar.aim {
                Aim::Cost => {
                    ((scout.best.score.cost as f64 - self.bound().min(node.bound)) * 0.5) as i128
                }
                Aim::Served => 0,
            };
            scout.suggest(&plan, margin, allowance);
        }
        let size: usize = starts.iter().map(Vec::len).sum();
        let has_room = self.open.len() * size < MOST_STORED;
        node.starts = if has_room { Arc::new(starts) } else { self.root_starts.clone() };
        self.split(node, &shares);
    }

    fn rule_out(&self, plan: Plan, scout: &mut Scout) {
        if self.scope.allows(&plan) {
            scout.rule_out(plan, self.bar.aim);
        }
    }

    /// Raises the node's bound and narrows its variants. `None` if it is ruled out.
    fn tighten(
        &mut self,
        index: usize,
        node: &mut Node,
        best: Score,
        allowance: Allowance,
    ) -> Option<Ascent> {
        let climber = &mut self.climbers[index];
        let aim = climber.relaxation.aim;
        let (cutoff, goal) = self.bar.cutoff_and_goal(aim, best);
        let slate = Slate::new(&self.scope, &node.allowed);
        let start = node.starts[index].iter().map(|&it| f64::from(it)).collect();
        let patience = Patience { steps: 30, least_gain: 0.1, stride: 0.5 };
        if self.nodes % 16 == 1 {
            climber.relaxation.trim();
        }
        let ascent = climber.climb(&slate, start, (cutoff, goal), patience, allowance);
        if ascent.bound > cutoff {
            return None;
        }
        for (variant, bound) in climber.bounds_with(&slate, &ascent.multipliers) {
            node.allowed[variant] = bound <= cutoff;
        }
        if aim == self.bar.aim {
            node.bound = node.bound.max(ascent.bound);
        }
        let is_possible = |variants: &[usize]| variants.iter().any(|&it| node.allowed[it]);
        slate.sites().all(is_possible).then_some(ascent)
    }

    fn only_plan(&self, allowed: &[bool]) -> Option<Plan> {
        let only = |variants: &Vec<usize>| {
            let mut allowed = variants.iter().copied().filter(|&variant| allowed[variant]);
            allowed.next().filter(|_| allowed.next().is_none())
        };
        self.scope.menu.sites.iter().map(only).collect()
    }

    /// Splits on the option whose share is the least decided.
    fn split(&mut self, node: Node, shares: &[f64]) {
        let menu = self.scope.menu;
        let is_free = |&option: &usize| {
            let mut others = menu.sites[menu.variants[option].site].iter();
            node.allowed[option] && others.any(|&it| it != option && node.allowed[it])
        };
        let middle = 0.5;
        let doubt =
            |option: usize| (shares[option] / middle).min((1.0 - shares[option]) / (1.0 - middle));
        let free = (0..menu.options.len()).filter(is_free);
        let option =
            free.max_by(|&a, &b| doubt(a).total_cmp(&doubt(b))).expect("a site is undecided");

        let mut without =
            Node { allowed: node.allowed.clone(), starts: node.starts.clone(), ..node };
        without.allowed[option] = false;
        let mut with = node;
        for &variant in &menu.sites[menu.variants[option].site] {
            with.allowed[variant] = variant == option;
        }
        self.open.push(without);
        self.next = Some(with);
    }
}

fn stored(multipliers: &[f64]) -> Vec<f32> {
    multipliers.iter().map(|&multiplier| multiplier as f32).collect()
}

/// An allowed plan whose variants have high `shares`.
pub(crate) fn rounded(scope: &Scope, allowed: &[bool], shares: &[f64]) -> Option<Plan> {
    plan_by(scope, allowed, &shares.iter().map(|share| -share).collect::<Vec<_>>())
}
