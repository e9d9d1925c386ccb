//! A pool of centers and candidates with their costs, in the terms of the search.

use std::sync::Arc;

use catchment_lbdd::{self as lbdd, Rules};
use catchment_model::{Center, Site, SiteBounds, SiteStatus};
use catchment_sites::{Bounds, OptionId, Role, SiteOption, Sites, SitingQuestion};
use catchment_units::{Amount, CenterId, Penalty, Watch};
use rustc_hash::FxHashMap;

use crate::instance::Instance;
use crate::load::{Inputs, Pool};
use crate::rules::{apply_to, usual_capacity};
use crate::{Error, SiteCount, SiteQuestion};

/// Its options are the rows of the pool.
pub struct SiteProblem {
    /// Today's centers, and then the candidates.
    pub pool: Arc<Pool>,
    /// With every center and candidate open.
    pub instance: Instance,
    /// The limit on trips, pins, bars and charges for moves.
    pub rules: Rules,
    /// The question as the planner put it.
    pub asked: SiteQuestion,
    options: Vec<SiteOption>,
}

pub(super) fn terms_of(center: &Center) -> lbdd::Center {
    lbdd::Center::new(center.capacity, center.penalty.clone()).with_min_load(center.min_load)
}

impl SiteProblem {
    /// `None` unless the last step of `inputs` is a question about sites. `last` only saves work.
    pub fn of(
        inputs: &Inputs,
        last: Option<&Instance>,
        watch: Watch,
    ) -> Result<Option<Self>, Error> {
        let Some((pool, asked)) = inputs.pool.clone().zip(inputs.record.last_question().cloned())
        else {
            return Ok(None);
        };
        let instance = Instance::new(inputs.with_all_of(&pool), last, watch)?;
        let (mut options, mut sites) =
            (Vec::with_capacity(pool.siting.len()), FxHashMap::default());
        for (center, column) in instance.centers.iter().zip(CenterId::all(instance.centers.len())) {
            let siting = &pool.siting[column.index()];
            let role = if column.index() < pool.existing {
                Role::Existing { keep: siting.keep }
            } else {
                Role::New
            };
            let mut option = SiteOption::new(column, terms_of(center), role);
            if role == Role::New && !siting.site.is_empty() {
                option.site = *sites.entry(&siting.site).or_insert(option.site);
            }
            options.push(option);
        }
        let usual = usual_capacity(&instance.inputs, &instance.travel, Watch::NONE)?;
        for (extension, row) in &pool.extensions {
            let mut center = instance.centers[*row].clone();
            center.stated = center.stated.extended_by(&extension.stated);
            apply_to(&mut center, usual, instance.study());
            options.push(SiteOption::new(CenterId::new(*row), terms_of(&center), Role::Extension));
        }
        for (option, siting) in options.iter_mut().zip(&pool.siting) {
            option.fixed_cost = siting.fixed_cost.unwrap_or_default();
            option.build_cost = siting.build_cost.unwrap_or_default();
        }
        Ok(Some(Self { rules: instance.rules(), pool, instance, asked, options }))
    }

    /// The problem as the search takes it.
    pub fn sites(&self) -> Result<Sites<'_>, catchment_sites::Error> {
        self.sites_without(&[])
    }

    /// The same, where the `avoided` need more people than there are, and so cannot be open.
    pub(super) fn sites_without(
        &self,
        avoided: &[OptionId],
    ) -> Result<Sites<'_>, catchment_sites::Error> {
        let (problem, mut options) = (&self.instance.problem, self.options.clone());
        let too_many = problem.total() + Amount::whole(1);
        for option in avoided {
            options[option.index()].terms =
                lbdd::Center::new(too_many, Penalty::hard()).with_min_load(too_many);
        }
        Sites::new(problem.amounts(), &*self.instance.travel.costs, &self.rules, options)
    }

    /// The question as the search takes it.
    pub fn question(&self) -> SitingQuestion {
        let (asked, mut question) = (&self.asked, SitingQuestion::default());
        let counts = |count: SiteCount| count.least..=count.most;
        question.open = asked.open.map(counts);
        question.close = asked.close.map(counts);
        question.budget = asked.budget;
        question.serve = asked.serve;
        question.minimax = asked.minimax;
        question.gap = asked.gap.unwrap_or(question.gap);
        question.effort = asked.effort.unwrap_or(question.effort);
        question
    }

    /// A site for each row. `changes` says whether it opens or closes.
    pub fn table(&self, changes: &[bool]) -> Vec<Site> {
        let pool = &self.pool;
        let extensions =
            pool.extensions.iter().zip(&self.options[self.instance.centers.len()..]).map(
                |((center, _), option)| {
                    let mut center = center.clone();
                    center.capacity = center.stated.capacity.unwrap_or_default();
                    center.penalty = option.terms.penalty.clone();
                    center.min_load = option.terms.min_load;
                    center
                },
            );
        let rows =
            self.instance.centers.iter().cloned().chain(extensions).zip(&self.options).enumerate();
        let site = |(row, (center, option)): (usize, (Center, &SiteOption))| {
            let status = match (row < pool.existing, changes[row]) {
                (true, false) => SiteStatus::Kept,
                (true, true) => SiteStatus::Closed,
                (false, true) => SiteStatus::Opened,
                (false, false) => SiteStatus::Unused,
            };
            let mut site = Site::new(center, status);
            site.is_extension = option.role == Role::Extension;
            site.fixed_cost = option.fixed_cost;
            if row >= pool.existing {
                site.site.clone_from(&pool.siting[row].site);
                site.build_cost = option.build_cost;
            }
            site
        };
        rows.map(site).collect()
    }

    /// The options that are open after `changes`. An extension stands in place of its center.
    pub fn open_options(&self, changes: &[bool]) -> Vec<OptionId> {
        let built = self.pool.extensions.iter().zip(&changes[self.instance.centers.len()..]);
        let extended: Vec<usize> = built.filter(|it| *it.1).map(|it| it.0.1).collect();
        let is_open =
            |row: &usize| changes[*row] != (*row < self.pool.existing) && !extended.contains(row);
        (0..changes.len()).filter(is_open).map(OptionId::new).collect()
    }

    /// Those bounds as a run states them.
    pub fn bounds(found: Bounds) -> SiteBounds {
        let mut bounds = SiteBounds::default();
        bounds.objective = found.objective;
        bounds.served = found.served;
        bounds.opened = found.opened;
        bounds.spent = found.spent;
        bounds.longest_trip = found.longest_trip;
        bounds
    }
}
