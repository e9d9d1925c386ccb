//! A pool of centers and candidates with their costs, in the terms of the search.

use std::sync::Arc;

use catchment_lbdd::{self as lbdd, Rules};
use catchment_model::{Center, Kind, Share, Site, SiteBounds, SiteStatus, notice};
use catchment_sites::{Bounds, OptionId, Role, SiteOption, Sites, SitingQuestion};
use catchment_units::{Amount, CenterId, Cost, DemandId, Penalty, Total, Watch};
use rustc_hash::FxHashMap;

use super::fairness::{Aversion, FairCosts};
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
    pub(super) options: Vec<SiteOption>,
    /// If the question is for a fair choice: the costs, and the rules in terms of those.
    fair: Option<(FairCosts, Rules)>,
}

/// An option, and whether it must be open or must not be.
pub(super) type Decision = (OptionId, bool);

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
        let mut problem =
            Self { rules: instance.rules(), pool, instance, asked, options, fair: None };
        problem.fair = problem.asked.fair.then(|| problem.fair_costs());
        if problem.asked.spacing.is_some() {
            problem.keep_away_from_centers()?;
        }
        Ok(Some(problem))
    }

    /// The scale is that of today's trips, or without centers that of some candidates from all over the list.
    fn fair_costs(&self) -> (FairCosts, Rules) {
        let trips = &self.instance.travel.costs;
        let count = self.instance.centers.len();
        let step = count.div_ceil(self.asked.open.map_or(1, |open| open.most.max(1))).max(1);
        let is_taken = |center: usize| {
            if self.pool.existing > 0 {
                center < self.pool.existing
            } else {
                center.is_multiple_of(step)
            }
        };
        let mut question = lbdd::Question::new(&[], 1);
        question.prices = (0..count).map(|center| is_taken(center).then_some(Cost::ZERO)).collect();
        let people = &self.instance.demand().amounts;
        let nearest = trips.cheapest(&question, &DemandId::all(people.len()).collect::<Vec<_>>());
        let today = people
            .iter()
            .zip(nearest.iter())
            .filter_map(|(&people, offers)| Some((people, offers.first()?.cost())));
        let aversion = Aversion::for_trips(today);
        let mut rules = self.rules.clone();
        if let Some(limit) = self.rules.max_cost() {
            rules.limit_cost(aversion.weighted(limit));
        }
        (FairCosts { trips: Arc::clone(trips), aversion }, rules)
    }

    pub(super) fn aversion(&self) -> Option<Aversion> {
        self.fair.as_ref().map(|fair| fair.0.aversion)
    }

    /// How much more than their trips the `shares` of a plan count as in this choice.
    pub fn weight_of_long_trips(&self, shares: &[Share]) -> Total {
        let extra = |aversion: Aversion| {
            let served = shares.iter().filter(|share| share.center.is_ok());
            served.map(|share| share.amount * (aversion.weighted(share.cost) - share.cost)).sum()
        };
        self.aversion().map_or(Total::ZERO, extra)
    }

    /// Rules out the new sites that are too near a center which cannot close.
    fn keep_away_from_centers(&mut self) -> Result<(), Error> {
        if self.pool.centers.list.iter().any(|center| center.position.is_none()) {
            return Err(notice!(Kind::MissingColumn, "{spacing} needs the position of every center and candidate"; spacing).into());
        }
        let may_close = |option: &SiteOption| {
            option.role == Role::Existing { keep: false }
                && self
                    .asked
                    .close
                    .map_or(self.asked.is_free() && option.fixed_cost > Total::ZERO, |it| {
                        it.most > 0
                    })
        };
        let staying: Vec<_> = (0..self.pool.existing)
            .filter(|&it| !may_close(&self.options[it]))
            .map(OptionId::new)
            .collect();
        for new in self.pool.existing..self.options.len() {
            if staying.iter().any(|&center| self.are_too_near(OptionId::new(new), center)) {
                self.options[new].decision = Some(false);
            }
        }
        Ok(())
    }

    /// Whether the spacing keeps a `new` site and the option of another site from both being open.
    pub fn are_too_near(&self, new: OptionId, other: OptionId) -> bool {
        let [new, other] = [new, other].map(|option| &self.options[option.index()]);
        let position = |option: &SiteOption| self.instance.centers[option.column.index()].position;
        let apart = || Some(position(new)?.distance(position(other)?));
        new.role == Role::New
            && new.site != other.site
            && self
                .asked
                .spacing
                .is_some_and(|least| apart().is_some_and(|apart| apart.0 < least.0))
    }

    /// Whether the choice has a rule that the search does not know.
    pub(super) fn is_restricted(&self) -> bool {
        self.asked.spacing.is_some() || self.asked.phased
    }

    pub(super) fn sites_with(
        &self,
        decisions: &[Decision],
    ) -> Result<Sites<'_>, catchment_sites::Error> {
        let mut options = self.options.clone();
        decisions
            .iter()
            .for_each(|&(option, is_open)| options[option.index()].decision = Some(is_open));
        self.sites_of(options)
    }

    fn sites_of(&self, options: Vec<SiteOption>) -> Result<Sites<'_>, catchment_sites::Error> {
        let people = self.instance.problem.amounts();
        match &self.fair {
            Some((costs, rules)) => Sites::new(people, costs, rules, options),
            None => Sites::new(people, &*self.instance.travel.costs, &self.rules, options),
        }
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
        self.sites_of(options)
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
