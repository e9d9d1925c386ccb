//! Branching for many points, which is too slow on the real ones and proves nothing on merged ones.
//!
//! So the plans are divided into parts on merged points, and each part's multipliers are then carried
//! over to the real points. The least of those bounds holds for all plans.

use catchment_lbdd::Cost;

use crate::ascent::{Ascent, Climber, Patience, ROUNDING};
use crate::bound::{BoundKind, least_cost_by, rough_selection};
use crate::branch::{Branch, Brancher};
use crate::pace::{Allowance, Pace};
use crate::relaxation::Relaxation;
use crate::scope::Scope;
use crate::select::Slate;
use crate::settled::Settled;
use crate::table::GroupedCosts;
use crate::task::Task;
use crate::{Error, lift};

const PATIENCE: Patience = Patience { steps: 20, least_gain: 0.25 };
const STRIDE: f64 = 0.05;
/// At an effort of 1, all parts together read this many real pairs.
const PAIRS_TO_READ: f64 = 1e9;
/// Fewer would prove next to nothing.
const FEWEST_PARTS: usize = 4;
/// A smaller share of the cost is not worth this work: as a rise of the bound, or as a gap.
const SLIGHT: f64 = 0.005;
/// A point's multiplier is fitted to the options with at least this share.
const LEAST_SHARE: f64 = 0.2;

/// Some of the plans, with their relaxation on the merged points.
struct RelaxedBranch {
    branch: Branch,
    ascent: Ascent,
    /// By column.
    prices: Vec<Option<Cost>>,
}

pub(crate) struct Partition<'a> {
    pub task: Task<'a>,
    pub effort: f64,
    /// The table of merged points, its best multipliers, and the cost of its best plan.
    pub table: &'a GroupedCosts,
    pub multipliers: &'a [f64],
    pub best: f64,
}

impl Partition<'_> {
    pub fn raise_bound(&self, settled: &mut Settled, pace: Pace) -> Result<(), Error> {
        let instance = self.task.instance;
        let (served, unserved) = (settled.served(instance), settled.solved.score.unserved);
        if served < 0 || settled.gap() < SLIGHT || self.multipliers.is_empty() {
            return Ok(());
        }
        let mut scope = self.task.scope.serving_in_count(served);
        let parts =
            self.parts(&scope, (unserved - self.table.unreachable).max(0), pace.part(0.0, 0.5));
        if parts.is_empty() {
            return Ok(());
        }
        let mut least = settled.solved.score.cost;
        for (done, RelaxedBranch { branch, ascent, prices }) in parts.iter().enumerate() {
            pace.reached(0.5 + 0.5 * done as f64 / parts.len() as f64);
            if pace.is_over() || least <= settled.least_cost {
                return Ok(pace.unless_cancelled()?);
            }
            let groups = &self.table.groups;
            let fitted = lift::fitted(instance, groups, &ascent.multipliers, prices, unserved);
            branch.confine(&mut scope);
            let (multipliers, watch) = (lift::in_millionths(&fitted), pace.watch().part(1.0, 1.0));
            let bound = least_cost_by(least_sum, instance, &scope, served, &multipliers, watch)?;
            // A part without a bound has no plan.
            least = bound.map_or(least, |bound| bound.min(least));
        }
        settled.least_cost = settled.least_cost.max(least);
        Ok(())
    }

    /// Parts that hold all plans of `scope`, lowest bound first. There are none if branching has not
    /// raised the bound on the merged points.
    fn parts(&self, scope: &Scope, spare: i64, pace: Pace) -> Vec<RelaxedBranch> {
        let instance = self.task.instance;
        let pairs = (instance.amounts.len() * instance.columns.len()) as f64;
        let most = (self.effort * PAIRS_TO_READ / pairs) as usize;
        if most < FEWEST_PARTS {
            return Vec::new();
        }
        let climber =
            || Climber::new(Relaxation::new(self.table, scope.clone(), BoundKind::Cost), spare);
        let (mut one, mut other) = (climber(), climber());
        let mut brancher = Brancher::new(scope.clone(), self.table);
        let allowance = Allowance { pace, done: 0.0, work: self.task.work };
        let mut parts = vec![self.part(&mut one, Branch::all(scope), self.multipliers, allowance)];
        let root = parts[0].ascent.bound;
        while parts.len() < most
            && parts[0].ascent.bound < self.best * (1.0 - SLIGHT.max(self.task.gap))
            && !allowance.is_spent(one.relaxation.work)
            && let Some([first, second]) = brancher.split(&parts[0].branch, &parts[0].ascent.shares)
        {
            let start = parts.remove(0).ascent.multipliers;
            let halves = rayon::join(
                || self.part(&mut one, first, &start, allowance),
                || self.part(&mut other, second, &start, allowance),
            );
            parts.extend([halves.0, halves.1]);
            parts.sort_by(|a, b| a.ascent.bound.total_cmp(&b.ascent.bound));
        }
        if parts[0].ascent.bound - root > SLIGHT * self.best { parts } else { Vec::new() }
    }

    fn part(
        &self,
        climber: &mut Climber,
        branch: Branch,
        start: &[f64],
        allowance: Allowance,
    ) -> RelaxedBranch {
        let site_variants = self.task.scope.site_variants;
        branch.confine(&mut climber.relaxation.scope);
        climber.relaxation.trim();
        let slate = Slate::new(self.task.scope, &branch.allowed);
        let mut walk = climber.begin(&slate, start.to_vec(), STRIDE);
        let ascent = climber.climb(&slate, &mut walk, (self.best, self.best), PATIENCE, allowance);
        // It makes every option's price exact.
        climber.bounds_with(&slate, &ascent.multipliers);
        let mut prices = vec![None; site_variants.site_of_column.len()];
        for (index, option) in site_variants.options.iter().enumerate() {
            if ascent.shares[index] >= LEAST_SHARE {
                prices[option.column.index()] = Some(climber.relaxation.price(index));
            }
        }
        RelaxedBranch { branch, ascent, prices }
    }
}

/// No plan of `scope` has a lower sum of `values`. It is in floats, which heed the quotas.
fn least_sum(scope: &Scope, values: &[Option<i128>]) -> Option<i128> {
    let size: f64 = values.iter().flatten().map(|&value| (value as f64).abs()).sum();
    let selection = rough_selection(scope, values)?;
    let room = scope.knapsack.as_ref().map_or(0.0, |knapsack| knapsack.room.abs() as f64);
    Some((selection.value - ROUNDING * (size + selection.weight_price * room)).floor() as i128)
}
