//! Local search: openings, closings and exchanges, screened by prices and then solved.

use std::collections::{BinaryHeap, VecDeque};

use fastrand::Rng;

use crate::instance::Score;
use crate::menu::Plan;
use crate::pace::Allowance;
use crate::scope::{Scope, Tally};
use crate::trial::{Mark, Trial};

/// How many exchanges are solved for one site: with sites near it, and with the best elsewhere.
const NEAR_TRIES: usize = 4;
const FAR_TRIES: usize = 2;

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
    pub enough: Option<i64>,
    random: Rng,
    own_work: u64,
}

impl<'a> Swaps<'a> {
    pub fn new(trial: Trial<'a>, scope: Scope<'a>, enough: Option<i64>, seed: u64) -> Self {
        Self {
            tally: scope.tally(&trial.plan),
            due: VecDeque::new(),
            is_due: vec![false; scope.menu.sites.len()],
            leaders: Vec::new(),
            is_seen: vec![false; scope.menu.sites.len()],
            trial,
            scope,
            enough,
            random: Rng::with_seed(seed),
            own_work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.own_work + self.trial.seating.work()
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
    pub fn go_to(&mut self, plan: &Plan, ceiling: i128) -> bool {
        let mark = self.trial.mark();
        self.own_work += 2 * plan.len() as u64;
        self.trial.set_all(plan);
        let is_kept = self.keep_if_under(ceiling, &mark);
        self.commit();
        is_kept
    }

    fn commit(&mut self) {
        self.trial.commit();
    }

    /// Settles what was changed since `mark`, or undoes it.
    fn keep_if_under(&mut self, ceiling: i128, mark: &Mark) -> bool {
        let is_kept = self.trial.settle_under(ceiling);
        if is_kept {
            self.note_changes(mark);
        } else {
            self.trial.undo(mark);
        }
        is_kept
    }

    fn note_changes(&mut self, mark: &Mark) {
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
        let Score { short, unserved, .. } = self.trial.score();
        short == 0 && self.enough.is_some_and(|enough| unserved <= enough)
    }

    /// Makes changes that pay until it finds no more.
    pub fn descend(&mut self, allowance: Allowance) {
        let start = self.work();
        loop {
            let key = self.trial.key();
            self.add_and_rank(allowance.less(self.work() - start));
            for (site, &variant) in self.trial.plan.iter().enumerate() {
                if self.scope.menu.is_option(variant)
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
                self.commit();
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
        for option in 0..self.scope.menu.options.len() {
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
                    self.commit();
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
        let menu = self.scope.menu;
        let present = self.trial.plan[site];
        if !menu.is_option(present) {
            return false;
        }
        for &variant in &menu.sites[site] {
            if self.is_change(variant) && self.fits(self.tally, variant) && self.try_change(variant)
            {
                return true;
            }
        }
        let key = self.trial.key();
        let is_less = |&&variant: &&usize| {
            let (new, old) = (&menu.variants[variant], &menu.variants[present]);
            !menu.is_opening(variant)
                || (menu.is_opening(present) && (new.money < old.money || new.fixed < old.fixed))
        };
        menu.sites[site]
            .iter()
            .filter(is_less)
            .any(|&variant| self.is_change(variant) && self.exchange(variant, key))
    }

    /// Changes to `first`, and to the first other variant found that brings the key under `ceiling`.
    fn exchange(&mut self, first: usize, ceiling: i128) -> bool {
        let old = self.trial.present(first);
        let tally = self.scope.changed(self.tally, old, first);
        let column = self.scope.menu.column(old).expect("the site is open");
        let rows: Vec<u32> = self.trial.seating.members(column).collect();
        let mark = self.trial.mark();
        self.trial.set(first);
        let seconds = self.seconds(first, &rows, tally, ceiling);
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

    /// The changes that promise most after `first`, which has moved the people of `rows`.
    fn seconds(&mut self, first: usize, rows: &[u32], tally: Tally, ceiling: i128) -> Vec<usize> {
        let menu = self.scope.menu;
        let mut sites = vec![menu.variants[first].site];
        self.is_seen[sites[0]] = true;
        for &row in rows.iter().step_by(1 + rows.len() / 24) {
            for column in self.trial.seating.tempting(row) {
                self.own_work += 1;
                if let Some(&Some(site)) = menu.site_of_column.get(column)
                    && !std::mem::replace(&mut self.is_seen[site], true)
                {
                    sites.push(site);
                }
            }
        }
        let is_possible = |&option: &usize| {
            menu.is_option(option) && self.is_change(option) && self.fits(tally, option)
        };
        let near = sites[1..].iter().flat_map(|&site| menu.sites[site].iter().copied());
        let near: Vec<usize> = near.filter(is_possible).collect();
        let far = self.leaders.iter().copied().filter(|&it| !self.is_seen[menu.variants[it].site]);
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

    /// Again and again makes a few random changes to variants of `pool`, repairs around them, and
    /// keeps the result unless it is over `tolerance` worse than the best. Returns the best plan, if
    /// its key is under `best_key`.
    pub fn roam(
        &mut self,
        pool: &[usize],
        mut best_key: i128,
        tolerance: i128,
        allowance: Allowance,
    ) -> Option<(Plan, Score)> {
        let start = self.work();
        let mut best = None;
        while self.next_due().is_some() {}
        while !pool.is_empty() && !self.has_enough() && !allowance.is_spent(self.work() - start) {
            let (key, tally, mark) = (self.trial.key(), self.tally, self.trial.mark());
            self.own_work += 50;
            if self.kick(pool) {
                while let Some(site) = self.next_due() {
                    if self.trial.key() != key && self.work() - start < 2 * allowance.work {
                        self.improve_at(site);
                    }
                }
            }
            if self.trial.key() < best_key {
                best_key = self.trial.key();
                best = Some((self.trial.plan.clone(), self.trial.score()));
            }
            let slack = (tolerance as f64 * self.random.f64()) as i128;
            if self.trial.key() > key.max(best_key + slack) {
                self.trial.undo(&mark);
                self.tally = tally;
            }
            self.commit();
        }
        best
    }

    /// Changes to one random variant of `pool`, and to others as the counts need.
    fn kick(&mut self, pool: &[usize]) -> bool {
        let mark = self.trial.mark();
        let mut tally = self.tally;
        let mut changes = 0;
        let wanted = 1 + self.random.u32(..2);
        for _ in 0..40 {
            let is_near = changes > 0 && self.random.u32(..4) > 0;
            let variant = match is_near {
                true => self.near_change(&mark),
                false => Some(pool[self.random.u32(..pool.len() as u32) as usize]),
            };
            let Some(variant) = variant.filter(|&it| self.is_change(it)) else { continue };
            let after = self.scope.changed(tally, self.trial.present(variant), variant);
            if !self.scope.fits(tally) && !self.scope.fits(after) {
                continue;
            }
            self.trial.set(variant);
            tally = after;
            changes += 1;
            if changes >= wanted && self.scope.fits(tally) {
                return self.keep_if_under(self.trial_ceiling(), &mark);
            }
        }
        self.trial.undo(&mark);
        false
    }

    fn trial_ceiling(&self) -> i128 {
        i128::MAX
    }

    /// A random variant at a site that people have left or entered since `mark`, or could.
    fn near_change(&mut self, mark: &Mark) -> Option<usize> {
        let menu = self.scope.menu;
        let mut pick = |items: &[usize]| {
            (!items.is_empty()).then(|| items[self.random.u32(..items.len() as u32) as usize])
        };
        let touched: Vec<usize> = self.trial.touched_since(mark).collect();
        self.own_work += touched.len() as u64;
        let site = pick(&touched)?;
        pick(&menu.sites[site])
    }
}
