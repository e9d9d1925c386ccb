//! Finds a plan within given limits, and its bounds.
//!
//! Few points are searched as they are. Many are merged first, and the plan and the multipliers are
//! then carried over to the real points.

use std::sync::Arc;

use catchment_units::Watch;

use crate::bound;
use crate::groups::Groups;
use crate::instance::{ScoredPlan, SiteInstance};
use crate::pace::Pace;
use crate::partition::Partition;
use crate::refine::Refiner;
use crate::regions::NeighbourhoodSearch;
use crate::scope::{Limits, Scope};
use crate::search::SwapSearch;
use crate::select::plan_by;
use crate::settled::Settled;
use crate::table::{self, Fidelity, GroupedCosts, MOST_PAIRS};
use crate::task::{Goal, Proof, Task};
use crate::trial::Trial;
use crate::variants::SitePlan;
use crate::{Error, lift};

/// Merging blurs more than this gap.
const MERGED_GAP: f64 = 2e-4;
const MOST_SINGLES: usize = 6_000;
const GROUPS_PER_CENTER: usize = 120;
const LEAST_GROUPS: usize = 2_000;
const MOST_GROUPS: usize = 20_000;
/// With more real pairs, the rows of merged points are cut, which saves reading the others.
const MOST_PAIRS_TO_MERGE: usize = 100_000_000;
/// A row that must be cut holds about this many open centers.
const CENTERS_PER_ROW: usize = 7;

#[derive(Clone, Copy)]
pub(crate) struct Brief {
    pub goal: Goal,
    pub gap: f64,
    pub effort: f64,
}

pub(crate) struct Solver<'a> {
    pub instance: &'a SiteInstance<'a>,
    pub table: Arc<GroupedCosts>,
}

impl<'a> Solver<'a> {
    /// `centers` is about how many will be open. If `must_serve_all`, merged points may go only
    /// where all of them may.
    pub fn new(
        instance: &'a SiteInstance<'a>,
        centers: usize,
        must_serve_all: bool,
        watch: Watch,
    ) -> Result<Self, Error> {
        let wanted = (GROUPS_PER_CENTER * centers).clamp(LEAST_GROUPS, MOST_GROUPS);
        let mut groups = Groups::singles(instance);
        let columns = instance.columns.len();
        let pairs = groups.len() * columns;
        let mut is_small = pairs <= MOST_PAIRS;
        if groups.len() > MOST_SINGLES.max(2 * wanted) {
            groups = Groups::merged(instance, wanted);
            is_small = pairs <= MOST_PAIRS_TO_MERGE && groups.len() * columns <= MOST_PAIRS / 3;
        }
        let length = (CENTERS_PER_ROW * columns / centers.max(1)).max(400);
        let length = length.min(MOST_PAIRS / groups.len().max(1));
        let horizons = match is_small || length >= columns {
            true => vec![None; groups.len()],
            false => table::horizons(instance, &groups, length),
        };
        let share = if must_serve_all { 1.0 } else { 0.5 };
        let table = GroupedCosts::new(instance, groups, &horizons, share, watch)?;
        Ok(Self { instance, table: Arc::new(table) })
    }

    /// The limits must allow some plan. `like` is the answer to a similar question.
    pub fn solve(
        &self,
        limits: &Limits,
        brief: Brief,
        like: Option<&ScoredPlan>,
        pace: Pace,
    ) -> Result<Settled, Error> {
        let instance = self.instance;
        let scope = Scope::new(&instance.site_variants, limits);
        let is_merged = self.table.fidelity == Fidelity::Approximate;
        let is_exact = self.table.fidelity == Fidelity::Exact;
        let most_served = bound::most_served(instance, &scope, &[], pace.watch())?;
        let task = Task {
            instance,
            scope: &scope,
            goal: brief.goal,
            gap: brief.gap,
            work: (brief.effort * work(&scope.serving_in_count(instance.people), &self.table))
                as u64,
        };
        if let Some(plan) = instance.site_variants.only_plan(&scope.allowed) {
            return self.prove_only_plan(&plan, task, most_served, pace);
        }
        let mut rough = task;
        if is_merged {
            rough.gap = MERGED_GAP.max(brief.gap / 2.0);
        }
        let start = self.first_plan(&scope, brief.goal, like);
        let trial = Trial::new(&instance.site_variants, &self.table, &start, &[], u64::MAX);
        let proof = Proof { least_unserved: instance.people - most_served, ..Proof::default() };
        let searched = if is_merged { 0.6 } else { 0.95 };
        let searching = pace.part(0.0, searched);
        let mut search =
            SwapSearch::new(rough, trial.expect("it may take any work"), None, proof, searching);
        search.run(Some(Box::new(NeighbourhoodSearch::new(instance))));
        pace.unless_cancelled()?;

        let watch = pace.watch().part(searched, searched);
        let mut solved = instance.solve(&search.best().plan, like, watch)?;
        if let Some(like) = like.filter(|like| !is_exact && scope.allows(&like.plan)) {
            let again = instance.solve(&like.plan, Some(like), watch)?;
            solved = if again.score < solved.score { again } else { solved };
        }
        let mut settled = Settled::new(solved, most_served);
        let proof = lift::on_points(instance, &self.table, &search.proof, &settled.solved);
        if !is_merged {
            settled.take(task, &proof, true, pace.part(0.95, 1.0))?;
            return Ok(settled);
        }
        let prices = search.prices();
        let (multipliers, best) = (search.proof.for_cost.clone(), search.best().score.cost as f64);
        let rough_gap = 1.0 - search.proof.least_cost as f64 / best;
        drop(search);
        settled.take(task, &proof, false, pace.part(0.6, 0.75))?;
        if !settled.is_enough(task) && !pace.is_over() {
            let refiner = Refiner { task, effort: brief.effort, table: &self.table, proof: &proof };
            refiner.refine(&mut settled, &prices, rough_gap, pace.part(0.75, 0.9))?;
        }
        if !settled.is_enough(task) && !pace.is_over() {
            let (table, multipliers) = (&self.table, &multipliers);
            let partition = Partition { task, effort: brief.effort, table, multipliers, best };
            partition.raise_bound(&mut settled, pace.part(0.9, 1.0))?;
        }
        Ok(settled)
    }

    fn prove_only_plan(
        &self,
        plan: &SitePlan,
        task: Task,
        most_served: i64,
        pace: Pace,
    ) -> Result<Settled, Error> {
        let solved = self.instance.solve(plan, None, pace.watch().part(0.0, 0.5))?;
        let mut settled = Settled::new(solved, most_served);
        let proof = Proof {
            least_unserved: self.instance.people - settled.served(self.instance),
            least_cost: settled.solved.score.cost,
            for_served: Vec::new(),
            for_cost: lift::payments(self.instance, &settled.solved),
        };
        settled.take(task, &proof, true, pace.part(0.5, 1.0))?;
        Ok(settled)
    }

    /// A plan like the given one, or else one that is spread as the people are.
    fn first_plan(&self, scope: &Scope, goal: Goal, like: Option<&ScoredPlan>) -> SitePlan {
        if let Some(like) = like.filter(|like| scope.allows(&like.plan)) {
            return like.plan.clone();
        }
        let site_variants = scope.site_variants;
        let is_change =
            |variant: usize| site_variants.is_opening(variant) || site_variants.is_closing(variant);
        let mut values: Vec<f64> = (0..site_variants.variants.len())
            .map(|it| f64::from(u8::from(is_change(it))))
            .collect();
        let roomy = match goal {
            Goal::Serve(people) => scope.serving(people),
            _ => scope.serving(self.instance.people - self.table.unreachable),
        };
        let count = *roomy.counted.start().min(scope.counted.end());
        if let Some(like) = like {
            like.plan.iter().for_each(|&variant| values[variant] = -1.0);
        } else {
            let rows = self.table.rows.iter().zip(&self.table.groups.people);
            let spacing = (self.instance.people - self.table.unreachable) / count.max(1) as i64 + 1;
            let mut due = spacing / 2;
            for (row, &people) in rows {
                due -= people;
                let sites = row.iter().filter_map(|it| site_variants.site_at(it.at as usize));
                let mut options = sites.map(|site| site_variants.sites[site][0]);
                while due < 0
                    && let Some(option) = options.find(|&it| values[it] > 0.0)
                {
                    values[option] = -1.0;
                    due += spacing;
                }
            }
        }
        let plan = plan_by(&roomy, &scope.allowed, &values);
        plan.or_else(|| plan_by(scope, &scope.allowed, &values)).expect("the limits allow a plan")
    }
}

/// The work of a search at an effort of 1. It grows with the number of sites to choose and with the
/// table, so that a small question gets a quick answer.
fn work(scope: &Scope, table: &GroupedCosts) -> f64 {
    const PER_CHOICE_AND_ROOT_OF_PAIRS: f64 = 90_000.0;
    const LEAST: f64 = 2e8;
    const MOST: f64 = 2e9;
    const MOST_PER_MERGED_PAIR: f64 = 1000.0;
    let pairs = table.pairs as f64;
    let most = match table.fidelity {
        Fidelity::Approximate => MOST.max(MOST_PER_MERGED_PAIR * pairs),
        _ => MOST,
    };
    // The bound can spend the last of a budget on part of a site, which branching must undo.
    let hardness = if scope.knapsack.is_some() { 4 } else { 1 };
    let choices = (hardness * (scope.likely_count() + scope.closings)) as f64;
    (PER_CHOICE_AND_ROOT_OF_PAIRS * choices * pairs.sqrt()).clamp(LEAST, most)
}
