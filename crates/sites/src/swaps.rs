//! Local search: openings, closings and exchanges, screened by prices and then solved.

use std::collections::{BinaryHeap, VecDeque};

use crate::instance::PlanScore;
use crate::pace::Allowance;
use crate::scope::{Scope, Tally};
use crate::trial::{Trial, TrialMark};
use crate::variants::SitePlan;

/// How many exchanges are solved for one site: with sites near it, and with the best elsewhere.
const NEAR_TRIES: usize = 4;
const FAR_TRIES: usize = 2;
/// The sites near a center are those that tempt this many of its rows.
const SAMPLED_ROWS: usize = 24;
/// This many of them are priced, and twice as many of the others.
const NEAREST: usize = 30;

pub(crate) struct Swaps<'a> {
    pub trial: Trial<'a>,
    scope: Scope<'a>,
    tally: Tally,
    /// Sites whose surroundings have changed.
    due: VecDeque<usize>,
    is_due: Vec<bool>,
    /// The changes that promised most when last looked at, the best first.
    leaders: Vec<usize>,
    is_seen: Vec<bool>,
    /// The search may end once no more people than this are unserved.
    enough: Option<i64>,
    own_work: u64,
}

impl<'a> Swaps<'a> {
    pub fn new(trial: Trial<'a>, scope: Scope<'a>, enough: Option<i64>) -> Self {
        Self {
            tally: scope.tally(&trial.plan),
            due: VecDeque::new(),
            is_due: vec![false; scope.site_variants.sites.len()],
            leaders: Vec::new(),
            is_seen: vec![false; scope.site_variants.sites.len()],
            trial,
            scope,
            enough,
            own_work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.own_work + self.trial.seating.work()
    }

    /// Goes on from another trial.
    pub fn restart(&mut self, trial: Trial<'a>) {
        self.own_work += self.trial.seating.work();
        self.tally = self.scope.tally(&trial.plan);
        self.trial = trial;
    }

    pub fn set_scope(&mut self, scope: Scope<'a>) {
        self.tally = scope.tally(&self.trial.plan);
        self.scope = scope;
    }

    /// Tries no more changes to the variants that are not `allowed`.
    pub fn narrow(&mut self, allowed: &[bool]) {
        self.scope.allowed.copy_from_slice(allowed);
    }

    /// Changes to `plan` if its key is under `ceiling`, and says whether it was.
    pub fn go_to(&mut self, plan: &SitePlan, ceiling: i128) -> bool {
        let mark = self.trial.mark();
        self.own_work += 2 * plan.len() as u64;
        self.trial.set_all(plan);
        let is_kept = self.keep_if_under(ceiling, &mark);
        self.trial.commit();
        is_kept
    }

    /// Settles what was changed since `mark`, or undoes it.
    fn keep_if_under(&mut self, ceiling: i128, mark: &TrialMark) -> bool {
        let is_kept = self.trial.settle_under(ceiling);
        if is_kept {
            self.note_changes(mark);
        } else {
            self.trial.undo(mark);
        }
        is_kept
    }

    fn note_changes(&mut self, mark: &TrialMark) {
        for variant in self.trial.replaced_since(mark) {
            self.tally = self.scope.changed(self.tally, variant.0, variant.1);
        }
        for site in self.trial.touched_since(mark) {
            if !std::mem::replace(&mut self.is_due[site], true) {
                self.due.push_back(site);
            }
        }
    }

    fn has_enough(&self) -> bool {
        let PlanScore { short, unserved, .. } = self.trial.score();
        short == 0 && self.enough.is_some_and(|enough| unserved <= enough)
    }

    /// Makes changes that pay until it finds no more.
    pub fn descend(&mut self, allowance: Allowance) {
        let start = self.work();
        loop {
            let key = self.trial.key();
            self.add_and_rank(allowance.less(self.work() - start));
            for (site, &variant) in self.trial.plan.iter().enumerate() {
                if self.scope.site_variants.is_option(variant)
                    && !std::mem::replace(&mut self.is_due[site], true)
                {
                    self.due.push_back(site);
                }
            }
            while let Some(site) = self.next_due() {
                if self.has_enough() || allowance.is_spent(self.work() - start) {
                    return;
                }
                self.improve_at(site);
                self.trial.commit();
            }
            if self.trial.key() == key {
                return;
            }
        }
    }

    fn next_due(&mut self) -> Option<usize> {
        let site = self.due.pop_front()?;
        self.is_due[site] = false;
        Some(site)
    }

    fn is_change(&self, variant: usize) -> bool {
        self.scope.allowed[variant] && self.trial.present(variant) != variant
    }

    fn fits(&self, tally: Tally, variant: usize) -> bool {
        self.scope.fits(self.scope.changed(tally, self.trial.present(variant), variant))
    }

    /// Makes the single changes to options that pay, the most promising first, and ranks the rest.
    fn add_and_rank(&mut self, allowance: Allowance) {
        let start = self.work();
        let mut gains = BinaryHeap::new();
        for option in 0..self.scope.site_variants.options.len() {
            if self.is_change(option) {
                gains.push((-self.trial.least_rise(option), option));
            }
        }
        self.leaders.clear();
        while let Some((old_gain, option)) = gains.pop() {
            let may_pay = old_gain > 0 && self.is_change(option) && self.fits(self.tally, option);
            if may_pay && !self.has_enough() && !allowance.is_spent(self.work() - start) {
                let gain = -self.trial.least_rise(option);
                if gains.peek().is_some_and(|next| gain < next.0) {
                    gains.push((gain, option));
                    continue;
                }
                if gain > 0 && self.try_change(option) {
                    self.trial.commit();
                    continue;
                }
            }
            self.leaders.push(option);
        }
    }

    fn try_change(&mut self, variant: usize) -> bool {
        let (key, mark) = (self.trial.key(), self.trial.mark());
        self.trial.set(variant);
        self.keep_if_under(key, &mark)
    }

    /// Tries to change `site`, alone or along with one other.
    fn improve_at(&mut self, site: usize) -> bool {
        let site_variants = self.scope.site_variants;
        let present = self.trial.plan[site];
        if !site_variants.is_option(present) {
            return false;
        }
        for &variant in &site_variants.sites[site] {
            if self.is_change(variant) && self.fits(self.tally, variant) && self.try_change(variant)
            {
                return true;
            }
        }
        let key = self.trial.key();
        let is_less = |&&variant: &&usize| {
            let (new, old) = (&site_variants.variants[variant], &site_variants.variants[present]);
            !site_variants.is_opening(variant)
                || (site_variants.is_opening(present)
                    && (new.money < old.money || new.fixed < old.fixed))
        };
        site_variants.sites[site]
            .iter()
            .filter(is_less)
            .any(|&variant| self.is_change(variant) && self.exchange(variant, key))
    }

    /// Changes to `first`, and to the first other variant found that brings the key under `ceiling`.
    fn exchange(&mut self, first: usize, ceiling: i128) -> bool {
        let old = self.trial.present(first);
        let tally = self.scope.changed(self.tally, old, first);
        let column = self.scope.site_variants.column(old).expect("the site is open");
        let rows: Vec<u32> = self.trial.seating.members(column).collect();
        let mark = self.trial.mark();
        self.trial.set(first);
        let seconds = self.seconds(first, (column, &rows), tally, ceiling);
        let after_first = self.trial.mark();
        for second in seconds {
            self.trial.set(second);
            if self.trial.settle_under(ceiling) {
                self.note_changes(&mark);
                return true;
            }
            self.trial.undo(&after_first);
        }
        self.trial.undo(&mark);
        false
    }

    /// The changes that promise most after `first`, which has moved the `rows` of `column`.
    fn seconds(
        &mut self,
        first: usize,
        (column, rows): (usize, &[u32]),
        tally: Tally,
        ceiling: i128,
    ) -> Vec<usize> {
        let site_variants = self.scope.site_variants;
        let mut sites = vec![site_variants.variants[first].site];
        self.is_seen[sites[0]] = true;
        let home = self.trial.table.home(column);
        for &row in home.iter().chain(rows.iter().step_by(1 + rows.len() / SAMPLED_ROWS)) {
            for column in self.trial.seating.tempting(row) {
                self.own_work += 1;
                if let Some(site) = site_variants.site_at(column)
                    && !std::mem::replace(&mut self.is_seen[site], true)
                {
                    sites.push(site);
                }
            }
        }
        let is_possible = |&option: &usize| {
            site_variants.is_option(option) && self.is_change(option) && self.fits(tally, option)
        };
        let near = sites[1..].iter().flat_map(|&site| site_variants.sites[site].iter().copied());
        let mut near: Vec<usize> = near.filter(is_possible).collect();
        let further = near.split_off(NEAREST.min(near.len()));
        near.extend(further.iter().step_by(1 + further.len() / (2 * NEAREST)));
        let far = self
            .leaders
            .iter()
            .copied()
            .filter(|&it| !self.is_seen[site_variants.variants[it].site]);
        let far: Vec<usize> = far.take(200).filter(is_possible).take(4 * FAR_TRIES).collect();
        sites.iter().for_each(|&site| self.is_seen[site] = false);
        self.own_work += 8 * sites.len() as u64 + 100;

        let room = ceiling.saturating_sub(self.trial.bound());
        let mut seconds = Vec::new();
        for (options, tries) in [(near, NEAR_TRIES), (far, FAR_TRIES)] {
            let rises = options.into_iter().map(|option| (self.trial.least_rise(option), option));
            let mut rises: Vec<_> = rises.filter(|rise| rise.0 < room).collect();
            rises.sort_unstable();
            seconds.extend(rises.iter().take(tries).map(|rise| rise.1));
        }
        seconds
    }
}
