//! The plans that counts and a budget allow.

use std::ops::RangeInclusive;

use crate::quotas::Quotas;
use crate::variants::{SitePlan, SiteVariants};

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub opened: RangeInclusive<usize>,
    /// `None` lets any center with a fixed cost close, and any number of candidates open.
    pub closed: Option<usize>,
    pub budget: Option<i64>,
}

/// Which count a variant adds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Neither,
    /// An opening; or any open center, where closing is free.
    Counted,
    Closing,
}

/// The weights of a plan's variants must fit in the room.
#[derive(Clone, Debug)]
pub(crate) struct Knapsack {
    pub weights: Vec<i64>,
    pub room: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct Scope<'a> {
    pub site_variants: &'a SiteVariants,
    /// By variant, as is `allowed`.
    pub classes: Vec<Class>,
    pub allowed: Vec<bool>,
    pub counted: RangeInclusive<usize>,
    pub closings: usize,
    pub knapsack: Option<Knapsack>,
    /// Only a branch has any, and only its relaxation heeds them. They need `closings` to be zero.
    pub quotas: Quotas,
}

/// What the variants of a plan add up to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    counted: isize,
    closings: isize,
    weight: i128,
}

impl<'a> Scope<'a> {
    pub fn new(site_variants: &'a SiteVariants, limits: &Limits) -> Self {
        let class = |variant| match limits.closed {
            None if site_variants.is_option(variant) => Class::Counted,
            Some(_) if site_variants.is_opening(variant) => Class::Counted,
            Some(_) if site_variants.is_closing(variant) => Class::Closing,
            _ => Class::Neither,
        };
        let is_allowed = |variant| {
            if site_variants.is_ruled_out(variant) {
                false
            } else if site_variants.is_closing(variant) {
                let saves = site_variants.variants[site_variants.today_at(variant)].fixed > 0;
                site_variants.may_close(site_variants.variants[variant].site)
                    && limits.closed.map_or(saves, |count| count > 0)
            } else {
                !site_variants.is_opening(variant)
                    || (*limits.opened.end() > 0
                        && limits
                            .budget
                            .is_none_or(|it| site_variants.variants[variant].money <= it))
            }
        };
        let mut most = site_variants.sites.len().min(*limits.opened.end());
        if let Some(budget) = limits.budget {
            most = most.min(affordable_count(site_variants, budget));
        }
        let money = || site_variants.variants.iter().map(|variant| variant.money).collect();
        Self {
            site_variants,
            classes: (0..site_variants.variants.len()).map(class).collect(),
            allowed: (0..site_variants.variants.len()).map(is_allowed).collect(),
            counted: *limits.opened.start()..=most,
            closings: limits.closed.unwrap_or(0),
            knapsack: limits.budget.map(|room| Knapsack { weights: money(), room }),
            quotas: Quotas::default(),
        }
    }

    /// Without the plans that open too few sites to have places for `people`.
    pub fn serving_in_count(&self, people: i64) -> Self {
        let mut lacking = i128::from(people);
        let mut gains = Vec::new();
        for variants in &self.site_variants.sites {
            let most_places = |is_counted| {
                let kind = |variant: &&usize| {
                    self.allowed[**variant]
                        && (self.classes[**variant] == Class::Counted) == is_counted
                };
                variants.iter().filter(kind).map(|&it| self.site_variants.variants[it].places).max()
            };
            let uncounted = most_places(false).unwrap_or(0);
            lacking -= i128::from(uncounted);
            gains.extend(most_places(true).map(|places| (places - uncounted).max(0)));
        }
        gains.sort_unstable_by(|one, other| other.cmp(one));
        let needed = gains.iter().take_while(|&&gain| {
            let was_lacking = lacking > 0;
            lacking -= i128::from(gain);
            was_lacking
        });
        let least = needed.count().max(*self.counted.start());

        Self { counted: least..=*self.counted.end(), ..self.clone() }
    }

    /// The same, and unless a budget needs the knapsack, without any plan that has too few places.
    pub fn serving(&self, people: i64) -> Self {
        let mut scope = self.serving_in_count(people);
        let is_small = |variant: usize| self.site_variants.variants[variant].places < people;
        if scope.knapsack.is_none() && (0..self.site_variants.options.len()).any(is_small) {
            let weights =
                self.site_variants.variants.iter().map(|it| -it.places.min(people)).collect();
            scope.knapsack = Some(Knapsack { weights, room: -people });
        }
        scope
    }

    /// What is left for the sites that are `inside` if the others stay as in `plan`. Those are then
    /// taken to be empty.
    pub fn within(&self, plan: &SitePlan, inside: &[bool]) -> Self {
        let mut scope = self.clone();
        let mut outside = Tally::default();
        for site in (0..plan.len()).filter(|&site| !inside[site]) {
            outside = self.add(outside, plan[site], 1);
            let empty = self.site_variants.empty(site);
            self.site_variants.sites[site].iter().for_each(|&it| scope.allowed[it] = it == empty);
            scope.classes[empty] = Class::Neither;
        }
        let counted = outside.counted as usize;
        scope.counted = self.counted.start().saturating_sub(counted)..=self.counted.end() - counted;
        scope.closings -= outside.closings as usize;
        if let Some(knapsack) = &mut scope.knapsack {
            knapsack.room -= outside.weight as i64;
        }
        scope
    }

    /// A guess at how many variants of a good plan are counted.
    pub fn likely_count(&self) -> usize {
        const IF_FREE: usize = 30;
        IF_FREE.max(*self.counted.start()).min(*self.counted.end())
    }

    pub fn weight(&self, variant: usize) -> i64 {
        self.knapsack.as_ref().map_or(0, |knapsack| knapsack.weights[variant])
    }

    pub fn tally(&self, plan: &SitePlan) -> Tally {
        plan.iter().fold(Tally::default(), |tally, &variant| self.add(tally, variant, 1))
    }

    /// The tally after a site has changed from one variant to another.
    pub fn changed(&self, tally: Tally, from: usize, to: usize) -> Tally {
        self.add(self.add(tally, from, -1), to, 1)
    }

    fn add(&self, mut tally: Tally, variant: usize, times: isize) -> Tally {
        match self.classes[variant] {
            Class::Neither => {}
            Class::Counted => tally.counted += times,
            Class::Closing => tally.closings += times,
        }
        tally.weight += i128::from(self.weight(variant)) * times as i128;
        tally
    }

    pub fn fits(&self, tally: Tally) -> bool {
        self.counted.contains(&(tally.counted as usize))
            && tally.closings as usize == self.closings
            && self.knapsack.as_ref().is_none_or(|it| tally.weight <= it.room.into())
    }

    pub fn allows(&self, plan: &SitePlan) -> bool {
        plan.iter().all(|&variant| self.allowed[variant]) && self.fits(self.tally(plan))
    }
}

/// How many sites the budget buys, if each takes its cheapest candidate.
fn affordable_count(site_variants: &SiteVariants, budget: i64) -> usize {
    let cheapest = |variants: &Vec<usize>| {
        let candidates = variants.iter().filter(|&&variant| site_variants.is_opening(variant));
        candidates.map(|&variant| site_variants.variants[variant].money).min()
    };
    let mut prices: Vec<i64> = site_variants.sites.iter().filter_map(cheapest).collect();
    prices.sort_unstable();
    let mut left = budget;
    let bought = prices.iter().take_while(|&&price| {
        left -= price;
        left >= 0
    });
    bought.count()
}
