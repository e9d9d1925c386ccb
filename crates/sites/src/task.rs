//! What a search on one table is given, and what it proves.

use crate::bound::BoundKind;
use crate::instance::{PlanScore, SiteInstance};
use crate::pace::Allowance;
use crate::scope::Scope;
use crate::trial::Trial;
use crate::variants::SitePlan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The most people, at the least cost.
    Best,
    MostServed,
    /// The least cost, with no effort to serve more than the first plan.
    Cheaper,
    /// Any plan that serves this many.
    Serve(i64),
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub instance: &'a SiteInstance<'a>,
    pub scope: &'a Scope<'a>,
    pub goal: Goal,
    pub gap: f64,
    pub work: u64,
}

/// What the bound over all plans suggests, by variant.
pub(crate) struct Hints<'a> {
    pub aim: BoundKind,
    pub scope: &'a Scope<'a>,
    /// Whether a plan that has it can be better than the best.
    pub may_pay: Vec<bool>,
    /// Its share in the optimum of the relaxation.
    pub shares: &'a [f64],
}

/// Looks for better plans while the search branches.
pub(crate) trait Improver: Send {
    /// Leaves `trial` at a plan that is no worse.
    fn improve(&mut self, trial: &mut Trial, hints: &Hints, allowance: Allowance);
}

/// Judges the plans that branching comes to, and keeps the best.
pub(crate) trait Plans {
    fn best_score(&self) -> PlanScore;

    fn work(&self) -> u64;

    /// Takes `plan` as a start, unless it was suggested before or is over `margin` worse than the best.
    fn suggest(&mut self, plan: &SitePlan, margin: i128, allowance: Allowance);

    /// Makes sure that `plan` does not beat the best in `aim`, or keeps it.
    fn rule_out(&mut self, plan: SitePlan, aim: BoundKind);
}

/// What is proven on a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    /// It is more than all the people if no plan meets the minimum loads.
    pub least_unserved: i64,
    /// Of the plans that serve as many as the best.
    pub least_cost: i128,
    /// By row, the best multipliers over all plans. Each list may be empty.
    pub for_served: Vec<f64>,
    pub for_cost: Vec<f64>,
}
