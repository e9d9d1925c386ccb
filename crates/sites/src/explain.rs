//! What other sites would cost or save, with the rest of a plan as it is.

use catchment_lbdd::{Amount, Total};
use catchment_units::Watch;

use crate::instance::{PlanScore, SiteInstance};
use crate::scope::{Limits, Scope};
use crate::table::{Fidelity, GroupedCosts};
use crate::terms::UNSERVED;
use crate::trial::Trial;
use crate::variants::SitePlan;
use crate::{Error, Exchange, OptionId, RunnersUp, SiteSaving};

/// The work of finding all runners-up, unless each site needs more for its first few; and that of
/// solving all savings.
const WORK: u64 = 200_000_000;
/// This many savings are solved to learn how much work they all would be.
const SAMPLED: usize = 8;
/// Figures from a table that is not exact are solved again on the real costs, as long as that comes
/// to no more points than this in all.
const POINTS_TO_SOLVE: usize = 1_000_000;
/// Merging blurs who is within a limit on trips, so then runners-up may take this many.
const POINTS_TO_SOLVE_WITH_LIMIT: usize = 4_000_000;
/// Whatever the size, this many runners-up that seem to beat the plan are solved.
const CHALLENGERS: usize = 4;

pub(crate) struct Explainer<'a> {
    pub instance: &'a SiteInstance<'a>,
    pub table: &'a GroupedCosts,
    pub plan: SitePlan,
}

/// How the score changes if a plan takes some other variants.
struct ScoreChange {
    variants: Vec<usize>,
    unserved: i64,
    cost: i128,
    is_exact: bool,
}

impl ScoreChange {
    fn new(
        variants: Vec<usize>,
        before: PlanScore,
        after: PlanScore,
        is_exact: bool,
    ) -> Option<Self> {
        let (unserved, cost) = (after.unserved - before.unserved, after.cost - before.cost);
        (after.short == 0).then_some(Self { variants, unserved, cost, is_exact })
    }
}

impl Explainer<'_> {
    fn trial(&self) -> Trial<'_> {
        let trial = Trial::new(&self.instance.site_variants, self.table, &self.plan, &[], u64::MAX);
        trial.expect("it may take any work")
    }

    /// `changes` are the plan's openings and closings, which stay within `limits`.
    pub fn runners_up(
        &self,
        changes: &[usize],
        limits: &Limits,
        count: usize,
        watch: Watch,
    ) -> Result<Vec<RunnersUp>, Error> {
        let site_variants = &*self.instance.site_variants;
        let mut trial = self.trial();
        let allowed = Scope::new(site_variants, limits).allowed;
        let mut lists = Vec::new();
        for (place, &change) in changes.iter().enumerate() {
            watch.reached(0.5 * place as f64 / changes.len() as f64)?;
            let left = limits.budget.map(|it| {
                it - site_variants.spent(&self.plan) + site_variants.variants[change].money
            });
            let may_take = |it: usize| {
                allowed[it] && left.is_none_or(|left| site_variants.variants[it].money <= left)
            };
            lists.push(self.exchanges(
                &mut trial,
                change,
                may_take,
                count,
                WORK / changes.len() as u64,
            ));
        }
        let mut figures: Vec<_> = lists.iter().flatten().map(|it| (it.unserved, it.cost)).collect();
        let has_limit = self.instance.rules.max_cost().is_some();
        let points = if has_limit { POINTS_TO_SOLVE_WITH_LIMIT } else { POINTS_TO_SOLVE };
        if figures.len() * self.instance.amounts.len() > points {
            figures.retain(|&figures| figures < (0, 0));
            figures.sort_unstable();
            figures.truncate(CHALLENGERS);
        }
        let is_due = |it: &ScoreChange| figures.contains(&(it.unserved, it.cost));
        self.solve_again(&mut lists, is_due, watch.part(0.5, 1.0))?;
        let named = |variant: usize| {
            OptionId::new(if site_variants.is_closing(variant) {
                site_variants.today_at(variant)
            } else {
                variant
            })
        };
        let runner_up = |difference: &ScoreChange| Exchange {
            option: named(difference.variants[1]),
            fewer_served: Amount::from_milli(difference.unserved),
            extra_cost: Total::from_micro(difference.cost),
            is_exact: difference.is_exact,
        };
        let of_change = |(&change, mut list): (&usize, Vec<ScoreChange>)| {
            list.sort_by_key(|difference| (difference.unserved, difference.cost));
            RunnersUp { of: named(change), others: list.iter().map(runner_up).collect() }
        };
        Ok(changes.iter().zip(lists).map(of_change).collect())
    }

    /// The best few changes of the same kind to make in place of `change`.
    fn exchanges(
        &self,
        trial: &mut Trial,
        change: usize,
        may_take: impl Fn(usize) -> bool,
        count: usize,
        work: u64,
    ) -> Vec<ScoreChange> {
        let site_variants = &*self.instance.site_variants;
        let (before, start, first_work) = (trial.score(), trial.mark(), trial.seating.work());
        let is_exact = self.table.fidelity == Fidelity::Exact;
        let today = site_variants.today_at(change);
        trial.set(today);
        let is_alike = |&variant: &usize| {
            let Some(site) = site_variants.variants.get(variant).map(|it| it.site) else {
                return false;
            };
            let is_kind = match site_variants.is_opening(change) {
                true => site_variants.is_opening(variant),
                false => site_variants.is_closing(variant),
            };
            is_kind
                && variant != change
                && trial.plan[site] == site_variants.today[site]
                && may_take(variant)
        };
        let others: Vec<usize> = (0..site_variants.variants.len()).filter(is_alike).collect();
        let mut others: Vec<_> = others.into_iter().map(|it| (trial.least_rise(it), it)).collect();
        others.sort_unstable();

        let (bound, undone) = (trial.bound(), trial.mark());
        let mut best: Vec<(i128, ScoreChange)> = Vec::new();
        for (tried, (rise, other)) in others.into_iter().enumerate() {
            let ceiling =
                if best.len() < count { i128::MAX } else { best.last().map_or(0, |it| it.0) };
            let is_spent = tried >= 2 * count && trial.seating.work() - first_work > work;
            if is_spent || count == 0 || bound + rise >= ceiling {
                break;
            }
            trial.set(other);
            if trial.settle_under(ceiling)
                && let Some(difference) =
                    ScoreChange::new(vec![today, other], before, trial.score(), is_exact)
            {
                let place = best.partition_point(|known| known.0 <= trial.key());
                best.insert(place, (trial.key(), difference));
                best.truncate(count);
            }
            trial.undo(&undone);
        }
        trial.undo(&start);
        trial.commit();
        best.into_iter().map(|best| best.1).collect()
    }

    pub fn savings(&self, watch: Watch) -> Result<Vec<SiteSaving>, Error> {
        let site_variants = &*self.instance.site_variants;
        let is_unused = |&option: &usize| {
            // An extension of a center that closes would bring that center back too.
            let present = self.plan[site_variants.variants[option].site];
            site_variants.is_opening(option)
                && present != option
                && !site_variants.is_closing(present)
        };
        let unused: Vec<usize> = (0..site_variants.options.len()).filter(is_unused).collect();
        let mut trial = self.trial();
        let first_work = trial.seating.work();
        let sample = unused.iter().step_by(unused.len().div_ceil(SAMPLED).max(1));
        let sampled = sample.map(|&option| solved_with(&mut trial, option)).count();
        let work =
            (trial.seating.work() - first_work) / sampled.max(1) as u64 * unused.len() as u64;
        let mut differences = Vec::new();
        for (place, &option) in unused.iter().enumerate() {
            watch.reached(0.5 * place as f64 / unused.len() as f64)?;
            differences.extend(match work <= WORK {
                true => solved_with(&mut trial, option),
                false => priced_with(&mut trial, option),
            });
        }
        let mut lists = [differences];
        let is_cheap = unused.len() * self.instance.amounts.len() <= POINTS_TO_SOLVE;
        self.solve_again(&mut lists, |_| is_cheap, watch.part(0.5, 1.0))?;
        let saving = |difference: &ScoreChange| SiteSaving {
            option: OptionId::new(difference.variants[0]),
            more_served: Amount::from_milli(-difference.unserved),
            saving: Total::from_micro(-difference.cost),
            is_exact: difference.is_exact,
        };
        Ok(lists.iter().flatten().map(saving).collect())
    }

    /// Solves on the real costs the estimates that are due.
    fn solve_again(
        &self,
        lists: &mut [Vec<ScoreChange>],
        is_due: impl Fn(&ScoreChange) -> bool,
        watch: Watch,
    ) -> Result<(), Error> {
        let instance = self.instance;
        let is_due = |difference: &ScoreChange| !difference.is_exact && is_due(difference);
        let count = lists.iter().flatten().filter(|it| is_due(it)).count();
        if count == 0 {
            return Ok(());
        }
        let base = instance.solve(&self.plan, None, watch.part(0.0, 0.0))?;
        let mut done = 0.0;
        for list in lists {
            for difference in std::mem::take(list) {
                if !is_due(&difference) {
                    list.push(difference);
                    continue;
                }
                let mut plan = self.plan.clone();
                difference
                    .variants
                    .iter()
                    .for_each(|&it| plan[instance.site_variants.variants[it].site] = it);
                let solved = instance.solve(&plan, Some(&base), watch.part(done, done))?;
                list.extend(ScoreChange::new(difference.variants, base.score, solved.score, true));
                done += 1.0 / count as f64;
            }
        }
        Ok(())
    }
}

fn solved_with(trial: &mut Trial, option: usize) -> Option<ScoreChange> {
    let (before, mark) = (trial.score(), trial.mark());
    trial.set(option);
    trial.seating.settle(i128::MAX, u64::MAX);
    let difference = ScoreChange::new(
        vec![option],
        before,
        trial.score(),
        trial.table.fidelity == Fidelity::Exact,
    );
    trial.undo(&mark);
    trial.commit();
    difference
}

/// The difference that `option` would make if the other centers kept their prices. That is quick to
/// find, and errs on the side of saving too much.
fn priced_with(trial: &mut Trial, option: usize) -> Option<ScoreChange> {
    let terms = &trial.table.terms[option];
    let rows = &trial.table.columns[trial.site_variants.column(option)?];
    let in_reach: i64 = rows.iter().map(|pair| trial.table.people[pair.at as usize]).sum();
    let rise = trial.least_rise(option);
    let each = i128::from(UNSERVED);
    let unserved = (rise + each / 2).div_euclid(each).max((-trial.seating.unserved()).into());
    // Only a smaller size in place of a larger can serve fewer.
    let unserved = if trial.site_variants.is_option(trial.present(option)) {
        unserved
    } else {
        unserved.min(0)
    };
    let cost = rise - unserved * each;
    let is_possible = terms.min_load <= in_reach.min(terms.limit);
    is_possible.then(|| ScoreChange {
        variants: vec![option],
        unserved: unserved as i64,
        cost,
        is_exact: false,
    })
}
