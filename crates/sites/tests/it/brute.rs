//! Every choice of a town, each solved on its own.

use std::collections::BTreeMap;

use catchment_lbdd::*;
use catchment_sites::{OptionId, Role, SitingQuestion};

use crate::town::Town;

#[derive(Clone, Debug)]
pub struct Pick {
    pub open: Vec<OptionId>,
    pub opened: Vec<OptionId>,
    pub closed: Vec<OptionId>,
    pub spent: Cost,
    pub fixed: Total,
}

/// The people served and the objective.
pub type Figures = (Amount, Total);

impl Town {
    fn exists(&self, option: OptionId) -> bool {
        matches!(self.options[option.index()].role, Role::Existing { .. })
    }

    pub fn pick(&self, mut open: Vec<OptionId>) -> Pick {
        open.sort();
        let option = |id: &OptionId| &self.options[id.index()];
        let existing = (0..self.options.len()).map(OptionId::new).filter(|&it| self.exists(it));
        let (kept, closed): (Vec<_>, Vec<_>) =
            existing.partition(|it| open.iter().any(|other| option(other).site == option(it).site));
        let opened: Vec<_> = open.iter().copied().filter(|&it| !self.exists(it)).collect();
        Pick {
            spent: opened.iter().map(|it| option(it).build_cost).sum(),
            fixed: kept.iter().chain(&opened).map(|it| option(it).fixed_cost).sum(),
            open,
            opened,
            closed,
        }
    }

    fn all_picks(&self) -> Vec<Pick> {
        let mut sites: BTreeMap<usize, Vec<Option<OptionId>>> = BTreeMap::new();
        for (index, option) in self.options.iter().enumerate() {
            sites.entry(option.site).or_insert(vec![None]).push(Some(OptionId::new(index)));
        }
        let mut sets = vec![Vec::new()];
        for site in sites.values() {
            let with = |set: &Vec<OptionId>| -> Vec<Vec<_>> {
                site.iter().map(|&it| set.iter().copied().chain(it).collect()).collect()
            };
            sets = sets.iter().flat_map(with).collect();
        }
        sets.into_iter().map(|open| self.pick(open)).collect()
    }

    /// The choices that the last count of `question` allows, whomever they serve.
    pub fn picks(&self, question: &SitingQuestion) -> Vec<Pick> {
        let [open, close] =
            [&question.open, &question.close].map(|it| it.as_ref().map(|it| *it.end()));
        let may_open = question.budget.is_some() || question.serve.is_some();
        let is_free = open.is_none() && close.is_none() && !may_open;
        let may_close = |id: &OptionId| {
            let option = &self.options[id.index()];
            option.role == Role::Existing { keep: false }
                && (!is_free || option.fixed_cost > Total::ZERO)
        };
        let mut picks = self.all_picks();
        picks.retain(|pick| {
            let opens_right = match open {
                Some(most) if question.serve.is_some() => pick.opened.len() <= most,
                Some(count) => pick.opened.len() == count,
                None => is_free || may_open || pick.opened.is_empty(),
            };
            opens_right
                && (is_free || pick.closed.len() == close.unwrap_or(0))
                && pick.closed.iter().all(may_close)
                && question.budget.is_none_or(|budget| pick.spent <= budget)
        });
        picks
    }

    /// `None` if a minimum load is not met. No trip may be longer than `limit`.
    pub fn figures(&self, pick: &Pick, limit: Option<Cost>) -> Option<Figures> {
        let mut centers =
            vec![Center::new(Amount::ZERO, Penalty::hard()); self.costs.center_count()];
        for option in pick.open.iter().map(|it| &self.options[it.index()]) {
            centers[option.column.index()] = option.terms.clone();
        }
        let mut rules = self.rules.clone();
        if let Some(limit) = limit {
            rules.limit_cost(limit.min(self.rules.max_cost().unwrap_or(limit)));
        }
        let problem = Problem::new(self.amounts.clone(), centers).unwrap();
        let plan = solve(&problem, &rules.apply(&self.costs).unwrap()).ok()?;
        Some((self.people() - plan.unserved(), plan.objective(&problem).unwrap() + pick.fixed))
    }

    /// Every cost in the town and zero, in order.
    pub fn trip_lengths(&self) -> Vec<Cost> {
        let offers =
            DemandId::all(self.amounts.len()).flat_map(|it| self.costs.look_up(it).unwrap());
        let mut lengths: Vec<Cost> = offers.map(Offer::cost).chain([Cost::ZERO]).collect();
        lengths.sort();
        lengths.dedup();
        lengths
    }
}

pub fn best(figures: impl IntoIterator<Item = Figures>) -> Option<Figures> {
    figures.into_iter().min_by_key(|&(served, objective)| (-served, objective))
}
