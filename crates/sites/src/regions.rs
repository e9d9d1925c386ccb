//! Improves a plan one region at a time. A region is a few neighbouring centers with the sites and
//! people among them. It is small enough for the whole search to solve, and gains in different
//! regions add up, which branching over all sites at once would take very long to find.

use fastrand::Rng;

use crate::bound::BoundKind;
use crate::instance::SiteInstance;
use crate::pace::Allowance;
use crate::scope::Scope;
use crate::search::SwapSearch;
use crate::table::ColumnCost;
use crate::task::{Goal, Hints, Improver, Proof, Task};
use crate::trial::Trial;
use crate::variants::SitePlan;

/// A region has no more centers once they have this many rows.
const ENOUGH_ROWS: usize = 1000;
const MOST_CENTERS: u32 = 30;
/// Several parts let a center move from one place to a distant one.
const MOST_PARTS: u32 = 3;
/// The work on a region is this, and more with its size.
const WORK: u64 = 5_000_000;

pub(crate) struct NeighbourhoodSearch<'a> {
    instance: &'a SiteInstance<'a>,
    random: Rng,
}

/// Sites that may change.
struct Neighbourhood {
    sites: Vec<usize>,
    has_site: Vec<bool>,
}

impl Improver for NeighbourhoodSearch<'_> {
    fn improve(&mut self, trial: &mut Trial, hints: &Hints, allowance: Allowance) {
        let seeds = seeds(trial, hints);
        let open = trial.site_variants.open(&trial.plan).len() as u32;
        let mut spent = 0;
        while !seeds.is_empty() && open >= 4 && !allowance.is_spent(spent) {
            let mut region =
                Neighbourhood { sites: Vec::new(), has_site: vec![false; trial.plan.len()] };
            let parts = 1 + self.random.u32(..MOST_PARTS);
            let most = (open / 2).min(MOST_CENTERS);
            let centers = self.random.u32(most / 2..=most).div_ceil(parts);
            for _ in 0..parts {
                let seed = seeds[self.random.u32(..seeds.len() as u32) as usize];
                region.grow(trial, seed, centers, ENOUGH_ROWS / parts as usize);
            }
            let before = trial.seating.work();
            spent += self.solve(trial, &region, hints, allowance);
            spent += trial.seating.work() - before;
        }
    }
}

impl<'a> NeighbourhoodSearch<'a> {
    pub fn new(instance: &'a SiteInstance<'a>) -> Self {
        Self { instance, random: Rng::with_seed(1) }
    }

    /// Gives `trial` the region's best plan, unless that is worse. Returns the work on the region.
    fn solve(
        &self,
        trial: &mut Trial,
        region: &Neighbourhood,
        hints: &Hints,
        allowance: Allowance,
    ) -> u64 {
        let (scope, plan) = region.scope(trial, hints);
        let (people, rows) = region.rows(trial, &scope);
        let table = trial.table.part(people, rows, self.instance.people);
        let own_work = 50 * (table.pairs + scope.allowed.len()) as u64;
        let work = allowance.work.min(WORK + 10 * own_work);
        let Some(part) =
            Trial::new(trial.site_variants, &table, &plan, &trial.prices()[..table.hub().0], work)
        else {
            return own_work + work;
        };
        let goal = if hints.aim == BoundKind::Cost { Goal::Cheaper } else { Goal::MostServed };
        let task = Task { instance: self.instance, scope: &scope, goal, gap: 0.0, work };
        let proof = Proof { least_unserved: table.unreachable, ..Proof::default() };
        let mut search = SwapSearch::new(
            task,
            part,
            None,
            proof,
            allowance.pace.silent().part(allowance.done, allowance.done),
        );
        search.run(None);

        let (key, mark) = (trial.key(), trial.mark());
        let mut better = trial.plan.clone();
        region.sites.iter().for_each(|&site| better[site] = search.best().plan[site]);
        trial.set_all(&better);
        if !hints.scope.allows(&better) || !trial.settle_under(key + 1) {
            trial.undo(&mark);
        }
        trial.commit();
        own_work + search.spent()
    }
}

/// Options around which to search, each the more often the more the plan and its share differ.
fn seeds(trial: &Trial, hints: &Hints) -> Vec<usize> {
    let mut seeds = Vec::new();
    for option in 0..trial.site_variants.options.len() {
        let is_open = trial.present(option) == option;
        let difference = (f64::from(u8::from(is_open)) - hints.shares[option]).abs();
        let times = usize::from(is_open && trial.site_variants.is_opening(option))
            + (10.0 * difference) as usize;
        seeds.extend(std::iter::repeat_n(option, times));
    }
    seeds
}

impl Neighbourhood {
    /// Adds the sites nearest to `seed`, until they have so many centers or rows.
    fn grow(&mut self, trial: &Trial, seed: usize, most_centers: u32, most_rows: usize) {
        let site_variants = trial.site_variants;
        let home = site_variants.column(seed).and_then(|column| trial.table.home(column));
        let row = home.map_or(&[][..], |row| &trial.table.rows[row as usize]);
        let sites = row.iter().filter_map(|pair| site_variants.site_at(pair.at as usize));
        let mut centers = 0;
        let mut rows = 0;
        for site in [site_variants.variants[seed].site].into_iter().chain(sites) {
            if std::mem::replace(&mut self.has_site[site], true) {
                continue;
            }
            if let Some(column) = site_variants.column(trial.plan[site]) {
                if centers == most_centers || (centers >= 2 && rows >= most_rows) {
                    self.has_site[site] = false;
                    return;
                }
                centers += 1;
                rows += trial.seating.members(column).len();
            }
            self.sites.push(site);
        }
    }

    /// What the region may become while the rest stays as it is, and what it is now. In both, the
    /// other sites are empty.
    fn scope<'a>(&self, trial: &Trial, hints: &Hints<'a>) -> (Scope<'a>, SitePlan) {
        let mut scope = hints.scope.within(&trial.plan, &self.has_site);
        let mut plan: SitePlan =
            (0..trial.plan.len()).map(|site| trial.site_variants.empty(site)).collect();
        for &site in &self.sites {
            plan[site] = trial.plan[site];
            for &variant in &trial.site_variants.sites[site] {
                scope.allowed[variant] = hints.may_pay[variant] || variant == plan[site];
            }
        }
        (scope, plan)
    }

    /// The people who go to the region or could be tempted to, with their pairs. The hub stands for
    /// the nearest center outside that has no price.
    fn rows(&self, trial: &Trial, scope: &Scope) -> (Vec<i64>, Vec<Vec<ColumnCost>>) {
        let (site_variants, table, seating) = (trial.site_variants, trial.table, &trial.seating);
        let mut is_inside = vec![false; table.columns.len() + 1];
        let mut candidates = Vec::new();
        let variants = self.sites.iter().flat_map(|&site| &site_variants.sites[site]);
        for column in
            variants.filter(|&&it| scope.allowed[it]).filter_map(|&it| site_variants.column(it))
        {
            is_inside[column] = true;
            candidates.extend(seating.members(column).chain(seating.tempted(column)));
        }
        candidates.sort_unstable();
        candidates.dedup();
        let is_free = |column: usize| !is_inside[column] && seating.is_free(column);
        let takes_part =
            |column: usize| is_inside[column] || is_free(column) || column == table.columns.len();
        let mut people = Vec::new();
        let mut rows = Vec::new();
        for row in candidates.into_iter().filter(|&row| Some(row) != table.stand_ins) {
            let parcels = seating.parcels(row).filter(|parcel| takes_part(parcel.0));
            let taking_part: i64 = parcels.map(|parcel| parcel.1).sum();
            if taking_part == 0 {
                continue;
            }
            let mut pairs = Vec::new();
            for &pair in &table.rows[row as usize] {
                if is_inside[pair.at as usize] {
                    pairs.push(pair);
                } else if is_free(pair.at as usize) {
                    pairs.push(ColumnCost { at: table.hub().0 as u32, ..pair });
                    break;
                }
            }
            people.push(taking_part);
            rows.push(pairs);
        }
        (people, rows)
    }
}
