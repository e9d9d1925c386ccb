//! A plan with its allotment on a table, in which changes can be tried and undone.

use crate::instance::PlanScore;
use crate::seating::{self, SiteSeating};
use crate::table::GroupedCosts;
use crate::terms::{SHORT, UNSERVED};
use crate::variants::{SitePlan, SiteVariants};

/// No one change may take more work than this, plus so much for each pair of the table.
const MOST_WORK: (u64, u64) = (100_000_000, 40);
/// Sets every plan that lacks a minimum load above every other.
const NO_ANSWER: i128 = 1 << 124;

pub(crate) struct TrialMark {
    seating: seating::Mark,
    changes: usize,
}

pub(crate) struct Trial<'a> {
    pub site_variants: &'a SiteVariants,
    pub table: &'a GroupedCosts,
    pub seating: SiteSeating<'a>,
    pub plan: SitePlan,
    fixed: i128,
    /// The changes of variant, from and to.
    replaced: Vec<(usize, usize)>,
}

impl<'a> Trial<'a> {
    /// `prices`, by column, may be empty. `None` if the allotment takes more than `work`.
    pub fn new(
        site_variants: &'a SiteVariants,
        table: &'a GroupedCosts,
        plan: &SitePlan,
        prices: &[i64],
        work: u64,
    ) -> Option<Self> {
        let open = plan.iter().filter_map(|&variant| {
            let column = site_variants.column(variant)?;
            let terms = &table.terms[variant];
            let least = if terms.min_load > 0 { -SHORT } else { 0 };
            Some((column, terms, prices.get(column).map_or(0, |&price| price.max(least))))
        });
        let mut trial = Self {
            site_variants,
            table,
            seating: SiteSeating::new(table, open),
            plan: plan.clone(),
            fixed: site_variants.fixed_costs(plan),
            replaced: Vec::new(),
        };
        let is_settled = trial.seating.settle(i128::MAX, work);
        is_settled.then(|| {
            trial.commit();
            trial
        })
    }

    pub fn most_work(&self) -> u64 {
        MOST_WORK.0 + MOST_WORK.1 * self.table.pairs as u64
    }

    /// Once settled, a lower key is a better plan. Before, it is a lower bound.
    pub fn bound(&self) -> i128 {
        self.seating.value() + self.fixed
    }

    pub fn key(&self) -> i128 {
        self.bound() + if self.seating.shortfall() > 0 { NO_ANSWER } else { 0 }
    }

    /// The key of a plan with `score`.
    pub fn key_of(&self, score: PlanScore) -> i128 {
        let unserved = i128::from(score.unserved - self.table.unreachable) * i128::from(UNSERVED);
        let short = i128::from(score.short) * i128::from(SHORT);
        score.cost + unserved + short + if score.short > 0 { NO_ANSWER } else { 0 }
    }

    pub fn score(&self) -> PlanScore {
        PlanScore {
            short: self.seating.shortfall(),
            unserved: self.seating.unserved() + self.table.unreachable,
            cost: self.seating.cost() + self.fixed,
        }
    }

    pub fn prices(&self) -> Vec<i64> {
        (0..self.table.columns.len()).map(|column| self.seating.price(column)).collect()
    }

    /// The present variant at the site of `variant`.
    pub fn present(&self, variant: usize) -> usize {
        self.plan[self.site_variants.variants[variant].site]
    }

    /// Gives a site another variant, and leaves the allotment unsettled.
    pub fn set(&mut self, variant: usize) {
        let old = self.put(variant);
        self.replaced.push((old, variant));
        if let Some(column) = self.site_variants.column(old) {
            self.seating.close(column);
        }
        if let Some(column) = self.site_variants.column(variant) {
            self.seating.open(column, &self.table.terms[variant]);
        }
    }

    fn put(&mut self, variant: usize) -> usize {
        let old =
            std::mem::replace(&mut self.plan[self.site_variants.variants[variant].site], variant);
        self.fixed +=
            self.site_variants.variants[variant].fixed - self.site_variants.variants[old].fixed;
        old
    }

    /// Changes to `plan`, and leaves the allotment unsettled.
    pub fn set_all(&mut self, plan: &SitePlan) {
        // Opening first keeps people from having to look far.
        for opens in [true, false] {
            for &variant in plan {
                if self.present(variant) != variant
                    && self.site_variants.is_option(variant) == opens
                {
                    self.set(variant);
                }
            }
        }
    }

    /// Whether the plan's key is under `ceiling`. If so, the allotment is now optimal.
    pub fn settle_under(&mut self, ceiling: i128) -> bool {
        let bound = if ceiling >= NO_ANSWER / 2 { i128::MAX } else { ceiling - self.fixed };
        self.seating.settle(bound, self.most_work()) && self.key() < ceiling
    }

    /// Changing to `variant` raises [`bound`](Self::bound) by at least this.
    pub fn least_rise(&mut self, variant: usize) -> i128 {
        self.net_cost(variant) - self.net_cost(self.present(variant))
    }

    fn net_cost(&mut self, variant: usize) -> i128 {
        let earnings = |column| self.seating.earnings(column, &self.table.terms[variant]);
        self.site_variants.variants[variant].fixed
            - self.site_variants.column(variant).map_or(0, earnings)
    }

    pub fn mark(&self) -> TrialMark {
        TrialMark { seating: self.seating.mark(), changes: self.replaced.len() }
    }

    pub fn undo(&mut self, mark: &TrialMark) {
        self.seating.undo(&mark.seating);
        while self.replaced.len() > mark.changes {
            let (old, _) = self.replaced.pop().expect("it is not empty");
            self.put(old);
        }
    }

    /// The changes of variant since `mark`, from and to.
    pub fn replaced_since(&self, mark: &TrialMark) -> &[(usize, usize)] {
        &self.replaced[mark.changes..]
    }

    /// The sites that people have left or entered since `mark`, with repeats.
    pub fn touched_since(&self, mark: &TrialMark) -> impl Iterator<Item = usize> {
        let columns = self.seating.touched_since(&mark.seating);
        columns.filter_map(|column| self.site_variants.site_at(column))
    }

    /// Keeps the present plan, after which no mark is valid.
    pub fn commit(&mut self) {
        self.replaced.clear();
        self.seating.commit();
    }
}
