//! The questions that can be asked of a set of options.

use std::sync::{Arc, Mutex, PoisonError};

use catchment_lbdd::{Amount, Cost, CostSource, Problem, Rules, Total};
use catchment_units::Watch;

use crate::certificate::{ClaimedPlan, recompute};
use crate::explain::Explainer;
use crate::instance::SiteInstance;
use crate::pace::{Interruption, Pace};
use crate::request::{CheckedQuestion, Least};
use crate::scope::{Limits, Scope};
use crate::solver::Solver;
use crate::steps::{Asker, CountStep};
use crate::table::GroupedCosts;
use crate::variants::SiteVariants;
use crate::{
    Answer, Certificate, Checked, Choice, Control, Error, OptionId, RunnersUp, SiteOption,
    SiteSaving, SitingQuestion, WholeChoice, whole,
};

/// The other counts of a range share this many times the effort of its last.
const EFFORT_FOR_CURVE: f64 = 2.0;
/// A choice is held to this many runners-up for each of its changes.
const RUNNERS_UP: usize = 3;
/// That is repeated this often, divided by the number of points.
const POINTS_TO_POLISH: usize = 2_000_000;

/// Demand, costs, rules and options. It keeps what it has worked out, so ask one value for the
/// choice and for its explanation.
pub struct Sites<'a> {
    instance: SiteInstance<'a>,
    /// That of the last question.
    table: Mutex<Option<Arc<GroupedCosts>>>,
    runners_up: Mutex<Option<(Subject, Vec<RunnersUp>)>>,
}

/// What runners-up depend on: the open options, the question, the limit on trips, and their number.
type Subject = (Vec<OptionId>, SitingQuestion, Option<Cost>, usize);

impl<'a> Sites<'a> {
    /// `costs` are before the rules, with a column for every existing center and candidate.
    ///
    /// # Errors
    /// If a number is out of range, or the options do not fit the costs or each other.
    pub fn new(
        amounts: &'a [Amount],
        costs: &'a dyn CostSource,
        rules: &'a Rules,
        options: Vec<SiteOption>,
    ) -> Result<Self, Error> {
        let terms = options.iter().map(|option| option.terms.clone()).collect();
        let people = match Problem::new(amounts.to_vec(), terms) {
            Err(catchment_lbdd::Error::BadCenter(center)) => Err(Error::BadOption {
                option: OptionId::new(center.index()),
                fault: "has a negative or oversized capacity, minimum load or penalty",
            }),
            problem => Ok(problem?.total()),
        }?;
        if costs.demand_count() != amounts.len() {
            let (expected, found) = (amounts.len(), costs.demand_count());
            let what = "points in the costs";
            return Err(catchment_lbdd::Error::WrongLength { what, expected, found }.into());
        }
        let site_variants = Arc::new(SiteVariants::new(options, costs.center_count(), people)?);
        Ok(Self {
            instance: SiteInstance::new(amounts, costs, rules, site_variants)?,
            table: Mutex::new(None),
            runners_up: Mutex::new(None),
        })
    }

    /// Finds the best choice that `question` allows, or the best within its effort.
    ///
    /// # Errors
    /// If the question has no answer, or the watch cancels.
    pub fn choose(&self, question: &SitingQuestion, control: Control) -> Result<Answer, Error> {
        let instance = &self.instance;
        let request = CheckedQuestion::new(question, &instance.site_variants, instance.people)?;
        let interruption = Interruption::default();
        let pace = Pace::new(control, &interruption);
        let centers = likely_centers(instance, request.last());
        let must_serve_all = matches!(request.least, Some(Least::Count(it) | Least::Money(it))
            if it >= instance.reachable_people());
        let solver = Solver::new(instance, centers, must_serve_all, pace.watch().part(0.0, 0.1))?;
        *self.table.lock().unwrap_or_else(PoisonError::into_inner) = Some(solver.table.clone());
        let SitingQuestion { gap, effort, .. } = *question;
        let mut asker = Asker { solver: &solver, least: request.least, centers, gap, effort };

        // The last count goes first, so that a search that is stopped has an answer.
        let count = request.steps.len();
        let share = if count == 1 { 1.0 } else { 0.4 };
        let last = match asker.answer(request.last(), None, pace.part(0.1, share)) {
            Err(Error::MinLoads { short, is_proven, .. }) => {
                let (open, close) = nearest_counts(&asker, request.last(), pace.part(1.0, 1.0))?;
                Err(Error::MinLoads { short, is_proven, open, close })
            }
            step => step,
        }?;
        let last =
            self.polish(&asker, (question, request.last()), last, pace.part(share, share))?;
        let mut curve = Vec::new();
        let mut like = last.solved;
        asker.effort *= (EFFORT_FOR_CURVE / (count - 1).max(1) as f64).min(1.0);
        let curve_pace = pace.part(share, 1.0);
        for (done, limits) in request.steps.iter().rev().skip(1).enumerate() {
            if pace.is_over() {
                break;
            }
            let [start, end] = [done, done + 1].map(|done| done as f64 / (count - 1) as f64);
            match asker.answer(limits, Some(&like), curve_pace.part(start, end)) {
                Ok(step) => {
                    curve.insert(0, step.choice);
                    like = step.solved;
                }
                Err(Error::MinLoads { .. } | Error::ShareOutOfReach { .. }) => {}
                Err(other) => return Err(other),
            }
        }
        pace.unless_cancelled()?;
        curve.extend((count > 1).then(|| last.choice.clone()));
        Ok(Answer {
            choice: last.choice,
            curve,
            certificate: last.certificate,
            certified: last.certified,
            stopped: interruption.is_stopped(),
        })
    }

    /// Looks for the best choice if each point goes whole to one center, starting from the options
    /// that [`choose`](Self::choose) has `open`.
    ///
    /// `None` if whole points cost those no more, or are thousands. Likewise if not everyone within
    /// reach is served, or the question is for a share or a longest trip.
    ///
    /// # Errors
    /// If `open` is not a choice of these options, or the watch cancels.
    pub fn choose_whole(
        &self,
        question: &SitingQuestion,
        open: &[OptionId],
        control: Control,
    ) -> Result<Option<WholeChoice>, Error> {
        let site_variants = &*self.instance.site_variants;
        let request = CheckedQuestion::new(question, site_variants, self.instance.people)?;
        if request.least.is_some() {
            return Ok(None);
        }
        let (scope, interruption) =
            (Scope::new(site_variants, request.last()), Interruption::default());
        whole::choose(
            &self.instance,
            &scope,
            question,
            site_variants.plan_of(open)?,
            Pace::new(control, &interruption),
        )
    }

    /// Checks that the options `open` are a choice that `question` allows, and recomputes in
    /// integers what `certificate` proves. It does not search.
    ///
    /// `served` and `longest_trip` are those of the plan, which may serve fewer than the
    /// [`Choice`] does. The caller checks them, and the objective, against the allotment.
    ///
    /// # Errors
    /// [`Error::WrongAnswer`] if the choice or the certificate does not fit the question.
    pub fn check(
        &self,
        question: &SitingQuestion,
        open: &[OptionId],
        served: Amount,
        longest_trip: Option<Cost>,
        certificate: &Certificate,
    ) -> Result<Checked, Error> {
        let site_variants = &*self.instance.site_variants;
        let request = CheckedQuestion::new(question, site_variants, self.instance.people)?;
        let plan = site_variants.plan_of(open)?;
        let claim = ClaimedPlan { plan: &plan, served: served.milli(), longest_trip };
        let asked = (request.last(), request.least);
        let is_short =
            matches!(request.least, Some(Least::Count(it) | Least::Money(it)) if claim.served < it);
        Ok(Checked {
            serves_the_share: !is_short,
            bounds: recompute(&self.instance, asked, &claim, certificate, Watch::NONE)?,
            fixed_costs: Total::from_micro(site_variants.fixed_costs(&plan)),
            spent: Cost::from_milli(site_variants.spent(&plan)),
        })
    }

    /// For each opening and then each closing of `choice`, up to `count` runners-up.
    ///
    /// # Errors
    /// If `choice` is not one of these options, or `watch` cancels.
    pub fn runners_up(
        &self,
        question: &SitingQuestion,
        choice: &Choice,
        count: usize,
        watch: Watch,
    ) -> Result<Vec<RunnersUp>, Error> {
        let site_variants = &*self.instance.site_variants;
        let request = CheckedQuestion::new(question, site_variants, self.instance.people)?;
        let subject = (choice.open.clone(), question.clone(), choice.longest_trip, count);
        let known = || self.runners_up.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, lists)) = known().as_ref().filter(|known| known.0 == subject) {
            return Ok(lists.clone());
        }
        let lists = self.explain(choice, watch, |explainer, watch| {
            let mut changes = explainer.plan.clone();
            changes.retain(|&variant| variant != site_variants.today_at(variant));
            let place = |&it: &usize| {
                if site_variants.is_opening(it) {
                    it
                } else {
                    site_variants.empty(site_variants.today_at(it))
                }
            };
            changes.sort_by_key(place);
            explainer.runners_up(&changes, request.last(), count, watch)
        })?;
        *known() = Some((subject, lists.clone()));
        Ok(lists)
    }

    /// What each unused candidate would save as one more site, whatever the counts and the budget.
    /// At a site that has an open option, it takes that option's place. Candidates with which a
    /// minimum load could not be met are left out.
    ///
    /// # Errors
    /// If `choice` is not one of these options, or `watch` cancels.
    pub fn savings(&self, choice: &Choice, watch: Watch) -> Result<Vec<SiteSaving>, Error> {
        self.explain(choice, watch, |explainer, watch| explainer.savings(watch))
    }

    /// Takes runners-up of `step` for as long as one beats it.
    fn polish(
        &self,
        asker: &Asker,
        (question, limits): (&SitingQuestion, &Limits),
        mut step: CountStep,
        pace: Pace,
    ) -> Result<CountStep, Error> {
        let rounds = (POINTS_TO_POLISH / self.instance.amounts.len().max(1)).clamp(2, 20);
        for _ in 0..rounds {
            let is_decided =
                self.instance.site_variants.options.iter().any(|it| it.decision.is_some());
            if step.choice.optimal || pace.is_over() || is_decided {
                break;
            }
            let lists = self.runners_up(question, &step.choice, RUNNERS_UP, pace.watch())?;
            let Some(better) = asker.exchanged(limits, &step, &lists, pace.watch())? else { break };
            step = better;
        }
        Ok(step)
    }

    /// Does `work` on the table of the last question if that fits `choice`, or else on a new one.
    fn explain<T>(
        &self,
        choice: &Choice,
        watch: Watch,
        work: impl FnOnce(&Explainer, Watch) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let plan = self.instance.site_variants.plan_of(&choice.open)?;
        let on = |instance: &SiteInstance, table: Option<Arc<GroupedCosts>>| {
            let table = match table {
                Some(table) => table,
                None => {
                    Solver::new(instance, choice.open.len(), false, watch.part(0.0, 0.3))?.table
                }
            };
            work(&Explainer { instance, table: &table, plan }, watch.part(0.3, 1.0))
        };
        let last = self.table.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match choice.longest_trip {
            Some(limit) => self.instance.limited_to(limit, |limited| on(limited, None)),
            None => on(&self.instance, last),
        }
    }
}

/// About how many centers a plan within `limits` has. It only decides how points are merged.
fn likely_centers(instance: &SiteInstance, limits: &Limits) -> usize {
    let scope = Scope::new(&instance.site_variants, limits).serving(instance.people);
    instance.site_variants.existing_count() - limits.closed.unwrap_or(0) + scope.likely_count()
}

/// A smaller number to open, or else a larger number to close, that meets the minimum loads.
fn nearest_counts(
    asker: &Asker,
    limits: &Limits,
    pace: Pace,
) -> Result<(Option<usize>, Option<usize>), Error> {
    let fewer: Vec<usize> = (0..*limits.opened.start()).rev().collect();
    let open = asker.nearest_count(&fewer, |it| Limits { opened: it..=it, ..*limits }, pace)?;
    let Some(closed) = limits.closed.filter(|_| open.is_none()) else { return Ok((open, None)) };
    let more: Vec<usize> =
        (closed + 1..=asker.solver.instance.site_variants.existing_count()).collect();
    let closing = |count| Limits { closed: Some(count), ..limits.clone() };
    Ok((None, asker.nearest_count(&more, closing, pace)?))
}
