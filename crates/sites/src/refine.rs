//! Wins back what merging points has cost, on a finer table with rows that end soon after the
//! multipliers. On the real points the whole search goes on. Where they have too many pairs for
//! that, only the bound is raised.

use catchment_lbdd::Cost;

use crate::ascent::{Climber, Patience};
use crate::bound::BoundKind;
use crate::groups::Groups;
use crate::instance::ScoredPlan;
use crate::local_search::Incumbent;
use crate::pace::{Allowance, Pace};
use crate::regions::NeighbourhoodSearch;
use crate::relaxation::Relaxation;
use crate::search::SwapSearch;
use crate::select::Slate;
use crate::settled::Settled;
use crate::table::{GroupedCosts, MOST_PAIRS};
use crate::task::{Proof, Task};
use crate::trial::Trial;
use crate::{Error, lift};

/// At an effort of 1, the search goes on if the real points have no more pairs than this.
const PAIRS_TO_SEARCH: f64 = 2e6;
/// The same, if merging may have spoilt the choice; and for raising the bound.
const PAIRS_TO_HOLD: usize = 12_000_000;
const SEARCH_WORK: f64 = 6e8;
const ASCENT_WORK_PER_PAIR: f64 = 80.0;
/// A smaller rise of the gap is not worth a second table.
const BEARABLE_LOSS: f64 = 0.003;
/// Under a limit on trips, merged points can be so unlike the real ones that their multipliers
/// are of no use.
const RUINOUS_LOSS: f64 = 0.2;

pub(crate) struct Refiner<'a> {
    pub task: Task<'a>,
    pub effort: f64,
    /// The table of merged points, and its proof with multipliers by point.
    pub table: &'a GroupedCosts,
    pub proof: &'a Proof,
}

impl Refiner<'_> {
    /// `prices` and `rough_gap` are those of the search on merged points.
    pub fn refine(
        &self,
        settled: &mut Settled,
        prices: &[i64],
        rough_gap: f64,
        pace: Pace,
    ) -> Result<(), Error> {
        let instance = self.task.instance;
        let may_serve_more = settled.served(instance) < settled.most_served;
        let few = ((PAIRS_TO_SEARCH * self.effort) as usize).min(MOST_PAIRS);
        let loss = settled.gap() - rough_gap;
        let most = if may_serve_more || loss > RUINOUS_LOSS { few.max(PAIRS_TO_HOLD) } else { few };
        if self.pairs(|_| f64::INFINITY) <= most {
            return self.search_on(settled, false, prices, pace);
        }
        if self.proof.for_cost.is_empty() {
            return Ok(());
        }
        let pairs = self.pairs(|point| self.horizon(point));
        if pairs <= few && !may_serve_more {
            return self.search_on(settled, true, prices, pace);
        }
        let points = instance.amounts.len();
        let room = PAIRS_TO_HOLD.max(2 * self.table.pairs).min(MOST_PAIRS);
        let rows = (points as f64 * room as f64 / pairs as f64) as usize;
        if loss < BEARABLE_LOSS || rows < 2 * self.table.rows.len() {
            return Ok(());
        }
        let groups =
            if rows >= points { Groups::singles(instance) } else { Groups::merged(instance, rows) };
        self.raise_bound(settled, groups, pace)
    }

    fn horizon(&self, point: usize) -> f64 {
        (1.2 * self.proof.for_cost[point] + 1.0).min(Cost::MAX_TRIP.milli() as f64)
    }

    /// About how many pairs of real points cost less than their `horizon`.
    fn pairs(&self, horizon: impl Fn(usize) -> f64) -> usize {
        let hub = self.table.hub().0 as u32;
        let points = self.table.groups.of_point.iter().enumerate();
        let lengths = points.filter_map(|(point, group)| {
            let row = &self.table.rows[(*group)? as usize];
            let horizon = horizon(point);
            let length = row.partition_point(|pair| f64::from(pair.cost) < horizon);
            let is_cut = length == row.len() && row.last().is_some_and(|last| last.at == hub);
            Some(if is_cut { self.task.instance.columns.len() } else { length + 1 })
        });
        lengths.sum()
    }

    fn finer_table(&self, groups: Groups, is_cut: bool, pace: Pace) -> Result<GroupedCosts, Error> {
        let instance = self.task.instance;
        let horizons = groups.means(instance, |point| is_cut.then(|| self.horizon(point)));
        let horizons: Vec<_> = horizons.iter().map(|mean| mean.map(|mean| mean as u32)).collect();
        let table = GroupedCosts::new(instance, groups, &horizons, 0.5, pace.watch())?;
        Ok(table)
    }

    fn search_on(
        &self,
        settled: &mut Settled,
        is_cut: bool,
        prices: &[i64],
        pace: Pace,
    ) -> Result<(), Error> {
        let instance = self.task.instance;
        let most = (self.effort * SEARCH_WORK) as u64;
        let is_spoilt =
            settled.served(instance) < settled.most_served || settled.gap() > RUINOUS_LOSS;
        let work = if is_spoilt { most } else { most.min(self.task.work) };
        let task = Task { work, ..self.task };
        let table = self.finer_table(Groups::singles(instance), is_cut, pace.part(0.0, 0.1))?;
        let is_useful = is_cut || settled.gap() < RUINOUS_LOSS;
        let for_cost = if is_useful { self.proof.for_cost.as_slice() } else { &[] };
        let proof = Proof {
            least_unserved: instance.people - settled.most_served,
            least_cost: settled.least_cost,
            for_served: lift::by_row(instance, &table.groups, &self.proof.for_served),
            for_cost: lift::by_row(instance, &table.groups, for_cost),
        };
        let ScoredPlan { plan, score, .. } = settled.solved.clone();
        let Some(trial) =
            Trial::new(&instance.site_variants, &table, &plan, prices, SEARCH_WORK as u64)
        else {
            return Ok(());
        };
        let mut search = SwapSearch::new(
            task,
            trial,
            Some(Incumbent { plan, score }),
            proof,
            pace.part(0.1, 0.9),
        );
        search.run(Some(Box::new(NeighbourhoodSearch::new(instance))));
        pace.unless_cancelled()?;
        if search.best().score < score {
            let watch = pace.watch().part(0.9, 0.9);
            settled.improve(instance.solve(&search.best().plan, Some(&settled.solved), watch)?);
        }
        let proof = lift::on_points(instance, &table, &search.proof, &settled.solved);
        settled.take(task, &proof, true, pace.part(0.9, 1.0))
    }

    fn raise_bound(&self, settled: &mut Settled, groups: Groups, pace: Pace) -> Result<(), Error> {
        let instance = self.task.instance;
        let table = self.finer_table(groups, true, pace.part(0.0, 0.4))?.without_stand_ins();
        let scope = self.task.scope.serving_in_count(settled.served(instance));
        let slate = Slate::new(&scope, &scope.allowed);
        let spare = settled.solved.score.unserved - table.unreachable;
        let mut climber = Climber::new(Relaxation::new(&table, scope, BoundKind::Cost), spare);
        let start = lift::by_row(instance, &table.groups, &self.proof.for_cost);
        let mut walk = climber.begin(&slate, start, 0.03);
        let goal = settled.solved.score.cost as f64;
        let work = (self.effort * ASCENT_WORK_PER_PAIR * table.pairs as f64) as u64;
        let allowance = Allowance { pace, done: 0.5, work };
        let patience = Patience { steps: 60, least_gain: 0.01 };
        let ascent = climber.climb(
            &slate,
            &mut walk,
            (goal * (1.0 - self.task.gap / 2.0), goal),
            patience,
            allowance,
        );
        pace.unless_cancelled()?;
        let proof = Proof { for_cost: ascent.multipliers, ..Proof::default() };
        let proof = lift::on_points(instance, &table, &proof, &settled.solved);
        settled.take(self.task, &proof, false, pace.part(0.7, 1.0))
    }
}
