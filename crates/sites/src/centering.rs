//! Moves all new centers at once. Where each has many rows, solving one exchange is slow, and this
//! does most of what exchanges would.

use crate::pace::Allowance;
use crate::scope::Scope;
use crate::seating::SiteSeating;
use crate::table::GroupedCosts;
use crate::variants::SitePlan;

const ROUNDS: usize = 15;
/// A center looks at this many of the sites nearest to it.
const NEAREST: usize = 80;

/// The sites in order of their cost from the row nearest to `column`.
fn sites_near(scope: &Scope, table: &GroupedCosts, column: usize) -> impl Iterator<Item = usize> {
    let row = table.home(column).map_or(&[][..], |row| &table.rows[row as usize]);
    row.iter().filter_map(|pair| scope.site_variants.site_at(pair.at as usize))
}

/// The same shares, with those of neighbouring new sites gathered into whole ones. Rounding them as
/// they are would crowd the places where the relaxation happens to be least spread out.
pub(crate) fn gathered(scope: &Scope, table: &GroupedCosts, shares: &[f64]) -> Vec<f64> {
    let site_variants = scope.site_variants;
    let is_new = |&option: &usize| {
        site_variants.is_option(option) && !site_variants.is_option(site_variants.today_at(option))
    };
    let mut options: Vec<usize> = (0..site_variants.options.len()).filter(is_new).collect();
    options.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
    let mut left = shares.to_vec();
    let mut gathered = shares.to_vec();
    for option in options {
        let mut sum = 0.0;
        if left[option] > 0.01 {
            let sites = sites_near(scope, table, site_variants.options[option].column.index());
            let near =
                sites.flat_map(|site| site_variants.sites[site].iter().copied()).filter(is_new);
            for other in [option].into_iter().chain(near) {
                let taken = left[other].min(1.0 - sum);
                left[other] -= taken;
                sum += taken;
            }
            // What is gathered late comes from afar, so it is the first to be left out.
            sum *= 1.0 + shares[option];
        }
        gathered[option] = sum;
        gathered[site_variants.empty(site_variants.variants[option].site)] = 0.5;
    }
    gathered
}

pub(crate) struct Centered {
    pub plan: SitePlan,
    /// By column. They are only close to those of the optimal allotment.
    pub prices: Vec<i64>,
    pub work: u64,
}

impl Centered {
    /// Again and again, seats the people roughly and moves each new center to the like site that is
    /// best for those it has.
    pub fn new(scope: &Scope, table: &GroupedCosts, plan: SitePlan, allowance: Allowance) -> Self {
        let mut centered = Self { plan, prices: vec![0; table.columns.len()], work: 0 };
        for _ in 0..ROUNDS {
            if allowance.is_spent(centered.work) || !centered.move_all(scope, table) {
                break;
            }
        }
        centered
    }

    /// Says whether any center moved.
    fn move_all(&mut self, scope: &Scope, table: &GroupedCosts) -> bool {
        let site_variants = scope.site_variants;
        let open = site_variants.open(&self.plan);
        let column_of = |option: usize| site_variants.options[option].column.index();
        let stand = |&it: &usize| (column_of(it), &table.terms[it], self.prices[column_of(it)]);
        let mut seating = SiteSeating::new(table, open.iter().map(stand));
        seating.settle_roughly(i128::MAX);
        self.work += seating.work();
        let mut people = vec![0.0; table.rows.len()];
        let mut has_moved = false;
        for option in open {
            let (column, mut best) = (column_of(option), option);
            if !site_variants.is_option(site_variants.today_at(option)) {
                let rows = || seating.members(column).filter(|&row| Some(row) != table.stand_ins);
                rows().for_each(|row| people[row as usize] = table.people[row as usize] as f64);
                best = self.best_for(scope, table, option, &people);
                rows().for_each(|row| people[row as usize] = 0.0);
            }
            let site = site_variants.variants[option].site;
            self.plan[site] = site_variants.empty(site);
            self.plan[site_variants.variants[best].site] = best;
            self.prices[column_of(best)] = seating.price(column);
            has_moved |= best != option;
        }
        has_moved
    }

    /// Of `option` and the like options near it, the one that costs `people`, by row, the least.
    fn best_for(
        &mut self,
        scope: &Scope,
        table: &GroupedCosts,
        option: usize,
        people: &[f64],
    ) -> usize {
        let site_variants = scope.site_variants;
        let column_of = |option: usize| site_variants.options[option].column.index();
        let is_like = |&other: &usize| {
            site_variants.is_opening(other)
                && scope.allowed[other]
                && !site_variants.is_option(site_variants.today_at(other))
                && site_variants.options[other].terms == site_variants.options[option].terms
                && site_variants.variants[other].money <= site_variants.variants[option].money
        };
        let sites = sites_near(scope, table, column_of(option)).take(NEAREST);
        let empty = sites.filter(|&site| !site_variants.is_option(self.plan[site]));
        let others =
            empty.flat_map(|site| site_variants.sites[site].iter().copied()).filter(is_like);
        let mut best = (0, f64::INFINITY, option);
        for other in [option].into_iter().chain(others) {
            let pairs = &table.columns[column_of(other)];
            let mut reached = 0;
            let mut cost = site_variants.variants[other].fixed as f64;
            for pair in pairs {
                reached += usize::from(people[pair.at as usize] > 0.0);
                cost += people[pair.at as usize] * f64::from(pair.cost);
            }
            self.work += pairs.len() as u64;
            if reached >= best.0 && cost < best.1 {
                best = (reached, cost, other);
            }
        }
        best.2
    }
}
