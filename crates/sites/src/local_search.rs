//! Looks for plans on a table, and keeps the best by its true score.

use std::collections::HashSet;

use catchment_units::Watch;

use crate::bound::BoundKind;
use crate::centering::Centered;
use crate::instance::{PlanScore, ScoredPlan, SiteInstance};
use crate::pace::Allowance;
use crate::scope::Scope;
use crate::swaps::Swaps;
use crate::table::Fidelity;
use crate::task::Plans;
use crate::trial::Trial;
use crate::variants::SitePlan;

/// The work of solving an allotment on the real costs, per point.
const WORK_PER_POINT: u64 = 1500;

#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    pub plan: SitePlan,
    /// The real score, unless the table's points are merged.
    pub score: PlanScore,
}

pub(crate) struct LocalSearch<'a> {
    instance: &'a SiteInstance<'a>,
    pub swaps: Swaps<'a>,
    pub best: Incumbent,
    /// The open options of the plans that were suggested.
    suggested: HashSet<Vec<u32>>,
    last_solved: Option<ScoredPlan>,
    own_work: u64,
}

impl<'a> LocalSearch<'a> {
    pub fn new(instance: &'a SiteInstance<'a>, swaps: Swaps<'a>, known: Option<Incumbent>) -> Self {
        let nothing = PlanScore { short: i64::MAX >> 4, unserved: instance.people, cost: 0 };
        let best = known.unwrap_or(Incumbent { plan: swaps.trial.plan.clone(), score: nothing });
        Self { instance, swaps, best, suggested: HashSet::new(), last_solved: None, own_work: 0 }
    }

    pub fn best_key(&self) -> i128 {
        self.swaps.trial.key_of(self.best.score)
    }

    fn adopt(&mut self, found: &Incumbent) {
        if found.score < self.best.score {
            self.best = found.clone();
        }
    }

    /// Keeps `plan` if it is the best. `on_table` is its score there, if that is known.
    pub fn judge(&mut self, plan: SitePlan, on_table: Option<PlanScore>) {
        if on_table.is_none_or(|score| score < self.best.score)
            && let Some(score) = self.true_score(&plan, on_table)
        {
            self.adopt(&Incumbent { plan, score });
        }
    }

    fn true_score(&mut self, plan: &SitePlan, on_table: Option<PlanScore>) -> Option<PlanScore> {
        match (self.swaps.trial.table.fidelity, on_table) {
            (Fidelity::Approximate, _) | (Fidelity::Exact, Some(_)) => on_table,
            _ => {
                let solved = self.instance.solve(plan, self.last_solved.as_ref(), Watch::NONE);
                self.own_work += WORK_PER_POINT * self.instance.amounts.len() as u64;
                let solved = solved.expect("the options and costs were checked");
                Some(self.last_solved.insert(solved).score)
            }
        }
    }

    /// Takes out of the best plan the openings that gain nothing, as far as `scope` allows.
    pub fn drop_needless(&mut self, scope: &Scope) {
        let site_variants = scope.site_variants;
        for option in site_variants
            .open(&self.best.plan)
            .into_iter()
            .filter(|&it| site_variants.is_opening(it))
        {
            let mut plan = self.best.plan.clone();
            plan[site_variants.variants[option].site] = site_variants.today_at(option);
            if scope.allows(&plan)
                && self.swaps.go_to(&plan, self.best_key() + 1)
                && let Some(score) = self.true_score(&plan, Some(self.swaps.trial.score()))
                && score <= self.best.score
            {
                self.best = Incumbent { plan, score };
            }
        }
    }

    fn judge_present(&mut self) {
        let trial = &self.swaps.trial;
        if trial.plan != self.best.plan || self.best.score.short > 0 {
            self.judge(trial.plan.clone(), Some(trial.score()));
        }
    }

    pub fn descend(&mut self, allowance: Allowance) {
        if self.swaps.trial.table.fidelity == Fidelity::Exact {
            self.judge_present();
        }
        self.swaps.descend(allowance);
        self.judge_present();
    }

    /// Moves all the new centers of `plan` at once, and descends from there.
    pub fn center(&mut self, scope: &Scope, plan: SitePlan, allowance: Allowance) {
        let Trial { site_variants, table, .. } = self.swaps.trial;
        let Centered { plan, prices, work } = Centered::new(scope, table, plan, allowance);
        self.own_work += work;
        if let Some(trial) = Trial::new(site_variants, table, &plan, &prices, u64::MAX) {
            self.swaps.restart(trial);
            self.descend(allowance.less(work));
        }
    }
}

impl Plans for LocalSearch<'_> {
    fn best_score(&self) -> PlanScore {
        self.best.score
    }

    fn work(&self) -> u64 {
        self.own_work + self.swaps.work()
    }

    fn suggest(&mut self, plan: &SitePlan, margin: i128, allowance: Allowance) {
        let open = self.instance.site_variants.open(plan).into_iter().map(|option| option as u32);
        if self.suggested.insert(open.collect())
            && self.swaps.go_to(plan, self.best_key().saturating_add(margin))
        {
            self.descend(allowance);
        }
    }

    fn rule_out(&mut self, plan: SitePlan, aim: BoundKind) {
        let ceiling = if aim == BoundKind::Cost { self.best_key() } else { i128::MAX };
        let before = self.swaps.work();
        if self.swaps.go_to(&plan, ceiling) {
            self.judge_present();
        } else if self.swaps.work() - before > self.swaps.trial.most_work() {
            self.judge(plan, None);
        }
    }
}
