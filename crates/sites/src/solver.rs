//! Finds a plan within given limits, and its bounds.
//!
//! Few points are searched as they are. Many are merged first, and the plan and the multipliers are
//! then carried over to the real points, where the search goes on if their pairs fit in memory.

use std::sync::Arc;

use catchment_lbdd::Cost;
use catchment_units::Watch;

use crate::bound::{self, Aim};
use crate::groups::Groups;
use crate::instance::{Instance, Solved};
use crate::menu::Plan;
use crate::pace::Pace;
use crate::relaxation::PER_UNSERVED;
use crate::scope::{Limits, Scope};
use crate::scout::Found;
use crate::search::{Goal, Proof, Search, Task};
use crate::select::plan_by;
use crate::table::{self, Fidelity, Table};
use crate::trial::Trial;
use crate::{Error, lift};

/// The work of a search at an effort of 1.
const WORK: f64 = 8e9;
/// On merged points, a search gets this share of that, or this much for each pair if that is more.
const MERGED_SHARE: f64 = 0.25;
const WORK_PER_MERGED_PAIR: f64 = 2000.0;
/// Merging blurs more than this gap.
const MERGED_GAP: f64 = 2e-4;
const MOST_SINGLES: usize = 6_000;
const GROUPS_PER_CENTER: usize = 100;
const LEAST_GROUPS: usize = 2_000;
const MOST_GROUPS: usize = 20_000;
/// A table takes 16 bytes a pair, and its searches up to as much again.
const MOST_PAIRS: usize = 40_000_000;
const MOST_REFINED_PAIRS: usize = 12_000_000;
/// A row that must be cut holds about this many open centers.
const CENTERS_PER_ROW: usize = 8;

/// A plan with what is proven about it.
#[derive(Clone, Debug)]
pub(crate) struct Settled {
    pub solved: Solved,
    /// Negative if no plan meets the minimum loads.
    pub most_served: i64,
    pub least_cost: i128,
    /// Multipliers in millionths, and the bound that they prove by themselves.
    pub for_served: (Vec<i64>, i64),
    pub for_cost: (Vec<i64>, i128),
}

#[derive(Clone, Copy)]
pub(crate) struct Brief {
    pub goal: Goal,
    pub gap: f64,
    pub effort: f64,
}

pub(crate) struct Solver<'a> {
    pub instance: &'a Instance<'a>,
    pub table: Arc<Table>,
}

impl<'a> Solver<'a> {
    /// `centers` is about how many will be open. If `must_serve_all`, merged points may go only
    /// where all of them may.
    pub fn new(
        instance: &'a Instance<'a>,
        centers: usize,
        must_serve_all: bool,
        watch: Watch,
    ) -> Result<Self, Error> {
        let wanted = (GROUPS_PER_CENTER * centers).clamp(LEAST_GROUPS, MOST_GROUPS);
        let mut groups = Groups::singles(instance);
        let mut complete_up_to = MOST_PAIRS;
        if groups.len() > MOST_SINGLES.max(2 * wanted) {
            groups = Groups::merged(instance, wanted);
            complete_up_to = MOST_REFINED_PAIRS;
        }
        let columns = instance.columns.len();
        let length = (CENTERS_PER_ROW * columns / centers.max(1)).max(400);
        let length = length.min(MOST_PAIRS / groups.len().max(1));
        let horizons = match groups.len() * columns <= complete_up_to || length >= columns {
            true => vec![None; groups.len()],
            false => table::horizons(instance, &groups, length),
        };
        let share = if must_serve_all { 1.0 } else { 0.5 };
        let table = Table::new(instance, groups, &horizons, share, watch)?;
        Ok(Self { instance, table: Arc::new(table) })
    }

    /// The limits must allow some plan. `like` is the answer to a similar question.
    pub fn solve(
        &self,
        limits: &Limits,
        brief: Brief,
        like: Option<&Solved>,
        pace: Pace,
    ) -> Result<Settled, Error> {
        let instance = self.instance;
        let scope = Scope::new(&instance.menu, limits);
        let is_merged = self.table.fidelity == Fidelity::Approximate;
        let is_exact = self.table.fidelity == Fidelity::Exact;
        let most_served = bound::most_served(instance, &scope, &[], pace.watch())?;
        let mut task = Task {
            instance,
            scope: &scope,
            goal: brief.goal,
            gap: brief.gap,
            work: (WORK * brief.effort) as u64,
        };
        let mut rough = task;
        if is_merged {
            let for_size = WORK_PER_MERGED_PAIR * self.table.pairs as f64;
            let for_size = if self.table.pairs > MOST_REFINED_PAIRS { for_size } else { 0.0 };
            rough.work = (brief.effort * for_size.max(WORK * MERGED_SHARE)) as u64;
            rough.gap = MERGED_GAP.max(brief.gap / 2.0);
            task.work = (WORK * MERGED_SHARE * brief.effort) as u64;
        }
        let start = self.first_plan(&scope, brief.goal, like);
        let trial = Trial::new(&instance.menu, &self.table, &start, &[], u64::MAX);
        let proof = Proof { least_unserved: instance.people - most_served, ..Proof::default() };
        let searching = pace.part(0.0, if is_merged { 0.6 } else { 0.95 });
        let mut search =
            Search::new(rough, trial.expect("it may take any work"), None, proof, searching);
        search.run();
        pace.unless_cancelled()?;

        let mut solved = instance.solve(&search.best().plan, like, pace.watch().part(0.6, 0.6))?;
        if let Some(like) = like.filter(|like| !is_exact && scope.allows(&like.plan)) {
            let again = instance.solve(&like.plan, Some(like), pace.watch().part(0.6, 0.6))?;
            solved = if again.score < solved.score { again } else { solved };
        }
        let mut settled = Settled {
            solved,
            most_served,
            least_cost: 0,
            for_served: (Vec::new(), most_served),
            for_cost: (Vec::new(), 0),
        };
        let proof = self.on_points(&self.table, &search.proof, &settled.solved);
        if !is_merged {
            settled.take(task, &proof, true, pace.part(0.95, 1.0))?;
            return Ok(settled);
        }
        let prices = search.prices();
        drop(search);
        settled.take(task, &proof, false, pace.part(0.6, 0.75))?;
        if !settled.is_enough(task) && !pace.is_over() {
            self.refine(task, &mut settled, &proof, &prices, pace.part(0.75, 1.0))?;
        }
        Ok(settled)
    }

    /// A plan like the given one, or else one that is spread as the people are.
    fn first_plan(&self, scope: &Scope, goal: Goal, like: Option<&Solved>) -> Plan {
        if let Some(like) = like.filter(|like| scope.allows(&like.plan)) {
            return like.plan.clone();
        }
        let menu = scope.menu;
        let is_change = |variant: usize| menu.is_opening(variant) || menu.is_closing(variant);
        let mut values: Vec<f64> =
            (0..menu.variants.len()).map(|it| f64::from(u8::from(is_change(it)))).collect();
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
                let sites = row.iter().filter_map(|it| *menu.site_of_column.get(it.at as usize)?);
                let mut options = sites.map(|site| menu.sites[site][0]);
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

    /// The same proof, with multipliers by point.
    fn on_points(&self, table: &Table, proof: &Proof, solved: &Solved) -> Proof {
        let groups = &table.groups;
        let for_cost = match table.fidelity {
            Fidelity::Approximate => lift::fitted(self.instance, groups, &proof.for_cost, solved),
            _ => lift::copied(groups, &proof.for_cost, lift::highest(&proof.for_cost)),
        };
        let for_served = lift::copied(groups, &proof.for_served, PER_UNSERVED);
        Proof { for_served, for_cost, ..*proof }
    }

    /// Searches on among the real points, if their table is small enough.
    fn refine(
        &self,
        task: Task,
        settled: &mut Settled,
        rough: &Proof,
        prices: &[i64],
        pace: Pace,
    ) -> Result<(), Error> {
        let instance = self.instance;
        let singles = Groups::singles(instance);
        let proof = Proof {
            least_unserved: instance.people - settled.most_served,
            least_cost: settled.least_cost,
            for_served: lift::by_row(&singles, &rough.for_served),
            for_cost: lift::by_row(&singles, &rough.for_cost),
        };
        let horizon =
            |multiplier: f64| (1.25 * multiplier + 1.0).min(Cost::MAX_TRIP.milli() as f64);
        let is_served = settled.served(instance) >= settled.most_served;
        let horizons = if self.refined_pairs(|_| f64::INFINITY) <= MOST_REFINED_PAIRS / 3
            || (!is_served && self.refined_pairs(|_| f64::INFINITY) <= MOST_REFINED_PAIRS)
        {
            vec![None; singles.len()]
        } else if is_served
            && !rough.for_cost.is_empty()
            && self.refined_pairs(|point| horizon(rough.for_cost[point])) <= MOST_REFINED_PAIRS
        {
            proof.for_cost.iter().map(|&it| Some(horizon(it) as u32)).collect()
        } else {
            return Ok(());
        };
        let table = Table::new(instance, singles, &horizons, 1.0, pace.watch().part(0.0, 0.1))?;
        let Solved { plan, score, .. } = settled.solved.clone();
        let Some(trial) = Trial::new(&instance.menu, &table, &plan, prices, task.work / 2) else {
            return Ok(());
        };
        let known = Some(Found { plan, score });
        let mut search = Search::new(task, trial, known, proof, pace.part(0.1, 0.9));
        search.run();
        pace.unless_cancelled()?;
        if search.best().score < score {
            let watch = pace.watch().part(0.9, 0.9);
            settled.solved = instance.solve(&search.best().plan, Some(&settled.solved), watch)?;
        }
        let proof = self.on_points(&table, &search.proof, &settled.solved);
        settled.take(task, &proof, true, pace.part(0.9, 1.0))
    }

    /// About how many pairs of real points cost less than their `horizon`.
    fn refined_pairs(&self, horizon: impl Fn(usize) -> f64) -> usize {
        let hub = self.table.hub().0 as u32;
        let points = self.table.groups.of_point.iter().enumerate();
        let lengths = points.filter_map(|(point, group)| {
            let row = &self.table.rows[(*group)? as usize];
            let length = row.partition_point(|pair| f64::from(pair.cost) < horizon(point));
            let is_cut = length == row.len() && row.last().is_some_and(|last| last.at == hub);
            Some(if is_cut { self.instance.columns.len() } else { length + 1 })
        });
        lengths.sum()
    }
}

impl Settled {
    /// Negative if the plan lacks a minimum load.
    pub fn served(&self, instance: &Instance) -> i64 {
        if self.solved.score.short > 0 { -1 } else { instance.people - self.solved.score.unserved }
    }

    pub fn gap(&self) -> f64 {
        let cost = self.solved.score.cost;
        if cost > self.least_cost { (cost - self.least_cost) as f64 / cost as f64 } else { 0.0 }
    }

    fn is_enough(&self, task: Task) -> bool {
        let served = self.served(task.instance);
        let serves_enough = served as f64 * (1.0 + task.gap) >= self.most_served as f64;
        match task.goal {
            Goal::Best => serves_enough && self.gap() <= task.gap,
            Goal::MostServed => serves_enough,
            Goal::Serve(people) => served >= people || self.most_served < people,
        }
    }

    /// Recomputes the bounds from the multipliers of `proof`, which are by point, and keeps what is
    /// best. The proof's own bounds count only if it `is_real`.
    fn take(&mut self, task: Task, proof: &Proof, is_real: bool, pace: Pace) -> Result<(), Error> {
        let Task { instance, scope, .. } = task;
        let served = self.served(instance);
        let watch = |aim| {
            pace.watch().part(
                if aim == Aim::Cost { 0.2 } else { 0.0 },
                if aim == Aim::Cost { 1.0 } else { 0.2 },
            )
        };
        let is_reached = matches!(task.goal, Goal::Serve(people) if served >= people);
        if !proof.for_served.is_empty() && !is_reached {
            let multipliers = lift::in_millionths(&proof.for_served);
            let most = bound::most_served(instance, scope, &multipliers, watch(Aim::Served))?;
            if most < self.for_served.1 {
                self.for_served = (multipliers, most);
            }
        }
        if !proof.for_cost.is_empty() && served >= 0 {
            let multipliers = lift::in_millionths(&proof.for_cost);
            let least = bound::least_cost(instance, scope, served, &multipliers, watch(Aim::Cost))?;
            // An earlier bound may be for fewer people, and then a check would not come to it.
            self.for_cost = (multipliers, least);
        }
        self.most_served = self.most_served.min(self.for_served.1);
        self.least_cost = self.least_cost.max(self.for_cost.1);
        if is_real {
            self.most_served = self.most_served.min(instance.people - proof.least_unserved);
            self.least_cost = self.least_cost.max(proof.least_cost);
        }
        Ok(())
    }
}
