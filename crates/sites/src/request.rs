//! A question, checked against the options and put in terms of limits.

use std::ops::RangeInclusive;

use catchment_lbdd::Cost;

use crate::instance::common_divisor;
use crate::scope::{Limits, Scope};
use crate::select::plan_by;
use crate::variants::SiteVariants;
use crate::{Error, SitingQuestion};

/// What is made as small as possible before the usual order decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Least {
    /// The openings that serve this many people.
    Count(i64),
    /// The money that does.
    Money(i64),
    LongestTrip,
}

impl Least {
    /// Its values are multiples of this.
    pub fn grain(self, site_variants: &SiteVariants) -> i64 {
        match self {
            Self::Money(_) => {
                common_divisor(site_variants.variants.iter().map(|it| it.money.into())) as i64
            }
            Self::Count(_) | Self::LongestTrip => 1,
        }
    }

    /// `limits`, with no more openings or money than `most`.
    pub fn held_to(self, limits: &Limits, most: i64) -> Limits {
        match self {
            Self::Count(_) => {
                let most = usize::try_from(most).unwrap_or(0).min(*limits.opened.end());
                Limits { opened: 0..=most, ..*limits }
            }
            Self::Money(_) => {
                let budget = most.clamp(0, limits.budget.unwrap_or(i64::MAX));
                Limits { budget: Some(budget), ..limits.clone() }
            }
            Self::LongestTrip => limits.clone(),
        }
    }
}

pub(crate) struct CheckedQuestion {
    /// One for each count of a range, and at least one.
    pub steps: Vec<Limits>,
    pub least: Option<Least>,
}

impl CheckedQuestion {
    /// `people` is all the demand, in thousandths.
    pub fn new(
        question: &SitingQuestion,
        site_variants: &SiteVariants,
        people: i64,
    ) -> Result<Self, Error> {
        check_form(question)?;
        let SitingQuestion { open, close, budget, serve, .. } = question;
        let may_open = budget.is_some() || serve.is_some();
        let is_free = open.is_none() && close.is_none() && !may_open;
        let limits = |opened: Option<usize>, closed: usize| Limits {
            opened: match opened {
                Some(most) if serve.is_some() => 0..=most,
                Some(count) => count..=count,
                None if may_open || is_free => 0..=usize::MAX,
                None => 0..=0,
            },
            closed: (!is_free).then_some(closed),
            budget: budget.map(Cost::milli),
        };
        let closings = close.clone().unwrap_or(0..=0);
        let last_opened = open.as_ref().map(|counts| *counts.end());
        check_counts(site_variants, &limits(last_opened, *closings.end()))?;
        let steps = match open {
            Some(counts) if is_range(counts) => {
                counts.clone().map(|count| limits(Some(count), *closings.end())).collect()
            }
            _ => closings.map(|count| limits(last_opened, count)).collect(),
        };
        let costs_money = site_variants.variants.iter().any(|variant| variant.money > 0);
        let least = match serve.map(|share| share_of(people, share)) {
            Some(people) if costs_money => Some(Least::Money(people)),
            Some(people) => Some(Least::Count(people)),
            None => question.minimax.then_some(Least::LongestTrip),
        };
        Ok(Self { steps, least })
    }

    pub fn last(&self) -> &Limits {
        self.steps.last().expect("there is a step")
    }
}

/// The share is taken to nine decimals, so that 0.1 of ten people is one and no more.
fn share_of(people: i64, share: f64) -> i64 {
    const BILLION: i128 = 1_000_000_000;
    let billionths = ((share * 1e9 + 0.5) as i128).max(1);
    ((i128::from(people) * billionths + BILLION - 1) / BILLION) as i64
}

fn is_range(counts: &RangeInclusive<usize>) -> bool {
    counts.start() < counts.end()
}

fn check_form(question: &SitingQuestion) -> Result<(), Error> {
    let SitingQuestion { open, close, budget, serve, minimax, gap, effort } = question;
    let counts = || open.iter().chain(close);
    let fault = if counts().any(RangeInclusive::is_empty) {
        "a range must run from the smaller count to the larger"
    } else if counts().filter(|counts| is_range(counts)).count() > 1 {
        "only one of the numbers to open and to close may be a range"
    } else if budget.is_some_and(|budget| budget < Cost::ZERO) {
        "the budget must be 0 or more"
    } else if serve.is_some_and(|share| !(share > 0.0 && share <= 1.0)) {
        "the share to serve must be above 0% and at most 100%"
    } else if serve.is_some() && *minimax {
        "ask either for a share to serve or for the shortest longest trip"
    } else if serve.is_some() && open.as_ref().is_some_and(is_range) {
        "with a share to serve, the number to open is the most allowed and cannot be a range"
    } else if *minimax && counts().next().is_none() && budget.is_none() {
        "the shortest longest trip needs a number to open or to close, or a budget"
    } else if !(0.0..1.0).contains(gap) {
        "the gap must be from 0% to under 100%"
    } else if !(*effort > 0.0 && *effort <= 1e6) {
        "the effort must be above 0 and at most 1000000"
    } else {
        return Ok(());
    };
    Err(Error::BadQuestion(fault))
}

/// Refuses limits that allow no plan.
fn check_counts(site_variants: &SiteVariants, limits: &Limits) -> Result<(), Error> {
    let sites = || 0..site_variants.sites.len();
    let may_open = |site: &usize| {
        site_variants.sites[*site]
            .iter()
            .any(|&it| site_variants.is_opening(it) && !site_variants.is_ruled_out(it))
    };
    let closable = sites().filter(|&site| site_variants.may_close(site)).count();
    let closed = limits.closed.unwrap_or(0);
    if closed > closable {
        return Err(Error::TooFewClosable { asked: closed, most: closable });
    }
    let only_closable =
        sites().filter(|site| site_variants.may_close(*site) && !may_open(site)).count();
    let most = sites().filter(may_open).count() - closed.saturating_sub(only_closable);
    let asked = *limits.opened.start();
    if asked > most {
        return Err(Error::TooFewCandidates { asked, most });
    }
    let scope = Scope::new(site_variants, limits);
    let is_decided = site_variants.options.iter().any(|option| option.decision.is_some());
    if is_decided && plan_by(&scope, &scope.allowed, &vec![0.0; scope.allowed.len()]).is_none() {
        return Err(Error::RuledOut);
    }
    let Some(budget) = limits.budget else { return Ok(()) };
    let money: Vec<f64> =
        site_variants.variants.iter().map(|variant| variant.money as f64).collect();
    let needed = |count: usize| {
        // Options that must open may be more than the count.
        let opened = count..=*limits.opened.end();
        let scope = Scope::new(site_variants, &Limits { opened, budget: None, ..*limits });
        plan_by(&scope, &scope.allowed, &money).map_or(i64::MAX, |plan| site_variants.spent(&plan))
    };
    if needed(asked) <= budget {
        return Ok(());
    }
    let counts: Vec<usize> = (1..asked).collect();
    let most = counts.partition_point(|&count| needed(count) <= budget);
    Err(Error::OverBudget { asked, most, needed: Cost::from_milli(needed(asked)) })
}
