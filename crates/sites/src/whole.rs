//! The choice for points that each go whole to one center.
//!
//! It branches as the usual search does, on a bound in which each site takes whole points. That bound
//! also ranks the choices that it comes to, so only the most promising need an allotment.

use std::collections::BTreeMap;

use catchment_lbdd::Total;
use catchment_units::Watch;

use crate::ascent::{Climber, Patience};
use crate::bound::BoundKind;
use crate::groups::Groups;
use crate::instance::{PlanScore, SiteInstance};
use crate::pace::{Allowance, Pace};
use crate::relaxation::Relaxation;
use crate::scope::Scope;
use crate::select::Slate;
use crate::table::GroupedCosts;
use crate::task::Plans;
use crate::tree::{BranchAndBound, Cutoff};
use crate::trial::Trial;
use crate::variants::SitePlan;
use crate::{Error, OptionId, SitingQuestion, WholeChoice, start};

/// With more points, each is too small to matter. With more pairs, the search would take minutes.
const MOST_POINTS: usize = 2000;
const MOST_PAIRS: usize = 4_000_000;
/// Each round branches for a while, and then allots the most promising choice.
const ROUNDS: usize = 8;
const WORK_PER_ROUND: f64 = 3e8;
const AT_THE_ROOT: Patience = Patience { steps: 150, least_gain: 0.02 };
const FOR_A_CHOICE: Patience = Patience { steps: 50, least_gain: 0.05 };
/// While no choice seats everyone, one is of interest up to this many times the cost of split points.
const DEAREST: i128 = 2;

/// The choices that branching has come to.
struct Ranked<'a> {
    climber: Climber<'a>,
    multipliers: Vec<f64>,
    allowance: Allowance<'a>,
    /// The bound of each, and whether it has been allotted.
    choices: BTreeMap<SitePlan, (f64, bool)>,
    best: PlanScore,
}

impl Plans for Ranked<'_> {
    fn best_score(&self) -> PlanScore {
        self.best
    }

    fn work(&self) -> u64 {
        self.climber.relaxation.work
    }

    fn suggest(&mut self, plan: &SitePlan, _: i128, _: Allowance) {
        self.rule_out(plan.clone(), BoundKind::Cost);
    }

    fn rule_out(&mut self, plan: SitePlan, _: BoundKind) {
        let Self { climber, multipliers, allowance, choices, best } = self;
        choices.entry(plan).or_insert_with_key(|plan| {
            let scope = &climber.relaxation.scope;
            let mut allowed = vec![false; scope.allowed.len()];
            plan.iter().for_each(|&variant| allowed[variant] = true);
            let (slate, goal) = (Slate::new(scope, &allowed), best.cost as f64);
            let mut walk = climber.begin(&slate, multipliers.clone(), 0.2);
            (climber.climb(&slate, &mut walk, (goal, goal), FOR_A_CHOICE, *allowance).bound, false)
        });
    }
}

impl Ranked<'_> {
    /// The one with the lowest bound that has not been allotted, if that could beat the best.
    fn take_most_promising(&mut self) -> Option<SitePlan> {
        let waiting =
            self.choices.iter_mut().filter(|(_, it)| !it.1 && it.0 < self.best.cost as f64);
        let (plan, state) = waiting.min_by(|one, other| one.1.0.total_cmp(&other.1.0))?;
        state.1 = true;
        Some(plan.clone())
    }
}

/// `first` is the best choice for split points. See [`Sites::choose_whole`](crate::Sites::choose_whole).
pub(crate) fn choose(
    instance: &SiteInstance,
    scope: &Scope,
    question: &SitingQuestion,
    first: SitePlan,
    pace: Pace,
) -> Result<Option<WholeChoice>, Error> {
    let points = instance.amounts.len();
    if points > MOST_POINTS
        || points * instance.columns.len() > MOST_PAIRS
        || instance.site_variants.open(&first).is_empty()
    {
        return Ok(None);
    }
    let groups = Groups::singles(instance);
    let horizons = vec![None; groups.len()];
    let table = GroupedCosts::new(instance, groups, &horizons, 1.0, Watch::NONE)?;
    let trial = Trial::new(&instance.site_variants, &table, &first, &[], u64::MAX);
    let trial = trial.expect("it may take any work");
    let split = trial.score();
    if split.unserved > table.unreachable {
        return Ok(None);
    }
    let allotted = |plan: &SitePlan| -> Result<Option<PlanScore>, Error> {
        let score = instance.solve_whole(plan, pace.watch().part(0.0, 0.0))?;
        Ok(score.filter(|score| score.unserved == split.unserved))
    };
    let score = allotted(&first)?;
    if score.is_some_and(|score| score.cost <= split.cost) {
        return Ok(None);
    }
    let best = score.unwrap_or(PlanScore { cost: DEAREST * split.cost, ..split });
    let mut chosen = score.map(|_| first.clone());

    let climber = || {
        let mut relaxation = Relaxation::new(&table, scope.clone(), BoundKind::Cost);
        relaxation.is_whole = true;
        Climber::new(relaxation, 0)
    };
    let work = (question.effort * WORK_PER_ROUND * (points as f64 / 100.0).min(1.0).powi(2)) as u64;
    let allowance = |round: usize| Allowance { pace, done: round as f64 / ROUNDS as f64, work };
    let (mut of_all, slate) = (climber(), Slate::new(scope, &scope.allowed));
    let mut walk = of_all.begin(&slate, start::from_payments(&trial, scope, BoundKind::Cost), 0.1);
    let goal = best.cost as f64;
    let root = of_all.climb(&slate, &mut walk, (goal, goal), AT_THE_ROOT, allowance(0));
    let bar = Cutoff { aim: BoundKind::Cost, grain: 1, most_unserved: instance.people };
    let mut tree =
        BranchAndBound::new(scope.clone(), bar, vec![(of_all, &root.multipliers)], root.bound);
    let mut ranked = Ranked {
        climber: climber(),
        multipliers: root.multipliers,
        allowance: allowance(0),
        choices: BTreeMap::new(),
        best,
    };
    ranked.rule_out(first.clone(), BoundKind::Cost);
    ranked.choices.entry(first).and_modify(|state| state.1 = true);

    let bound = |tree: &BranchAndBound, ranked: &Ranked| {
        ranked
            .choices
            .values()
            .map(|it| it.0)
            .fold(tree.bound().min(ranked.best.cost as f64), f64::min)
    };
    for round in 0..ROUNDS {
        if pace.is_over() || bound(&tree, &ranked) >= (1.0 - question.gap) * ranked.best.cost as f64
        {
            break;
        }
        ranked.allowance = allowance(round);
        tree.grow(&mut ranked, work, allowance(round));
        let plan = ranked.take_most_promising();
        if plan.is_none() && tree.bound() == f64::INFINITY {
            break;
        }
        let score = plan.as_ref().map(allotted).transpose()?.flatten();
        if let Some(score) = score.filter(|&score| score < ranked.best) {
            ranked.best = score;
            chosen = plan;
        }
    }
    pace.unless_cancelled()?;
    Ok(chosen.map(|plan| WholeChoice {
        open: instance.site_variants.open(&plan).into_iter().map(OptionId::new).collect(),
        lower_bound: Total::from_micro(bound(&tree, &ranked).max(0.0).ceil() as i128),
    }))
}
