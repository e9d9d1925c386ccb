//! Answers a question about sites, and works out what explains the answer.

use std::sync::atomic::{AtomicBool, Ordering};

use catchment_model::{
    Difference, Figures, Kind, Notice, Prospect, Run, RunnerUp, SiteChoice, SiteStep, excess,
    notice,
};
use catchment_sites::{
    Certificate, Choice, Control, OptionId, Role, SiteOption, Sites, SitingQuestion,
};
use catchment_units::{Amount, Cancelled, CenterId, Total, Watch};

use super::site_problem::{SiteProblem, terms_of};
use super::wording;
use crate::instance::Instance;
use crate::load::Inputs;
use crate::{BestSoFar, CostForm, Error, Progress};
use catchment_settings::Chosen;

const RUNNERS_UP: usize = 3;

/// An answer, before the plan for it is made.
pub struct SiteAnswer {
    pub chosen: Chosen,
    certificate: Certificate,
    choice: SiteChoice,
    best: Choice,
    /// Whether the sites were chosen for whole points.
    is_for_whole: bool,
}

impl SiteProblem {
    /// Looks for the best choice in which the `avoided` are not open. Its bounds hold for all choices.
    pub fn search(
        &self,
        avoided: &[OptionId],
        progress: &dyn Progress,
        watch: Watch,
    ) -> Result<SiteAnswer, Error> {
        let explain = |error| wording::refusal(error, self);
        let (sites, mut question) = (self.sites().map_err(explain)?, self.question());
        // What the first site gains is known only beside the choice of none.
        let from_none = [&mut question.open, &mut question.close]
            .into_iter()
            .flatten()
            .find(|counts| *counts.start() == 1 && *counts.end() > 1);
        let has_baseline = from_none
            .filter(|_| self.pool.existing > 0)
            .map(|counts| *counts = 0..=*counts.end())
            .is_some();

        let stop = AtomicBool::new(false);
        let report = |done: f64| -> Result<(), Cancelled> {
            stop.fetch_or(progress.is_content(), Ordering::Relaxed);
            watch.reached(0.9 * done)
        };
        let listener = |best: catchment_sites::SearchProgress| {
            progress.found(BestSoFar {
                served: best.served,
                objective: best.objective,
                gap: best.gap,
                is_estimate: best.is_estimate,
            });
        };
        let mut control = Control::NONE;
        control.watch = Watch::new(&report);
        control.listener = &listener;
        control.stop = Some(&stop);
        let mut answer = match self.is_restricted() {
            true if !avoided.is_empty() => Err(catchment_sites::Error::RuledOut),
            true => self.choose_restricted(&question, control),
            false => sites.choose(&question, control),
        }
        .map_err(explain)?;
        if !avoided.is_empty() {
            let others = self.sites_without(avoided).map_err(explain)?;
            let mut other = others.choose(&question, control).map_err(explain)?.choice;
            let Choice { open, served, longest_trip, .. } = &other;
            let checked = sites.check(&question, open, *served, *longest_trip, &answer.certificate);
            answer.certified = checked.map_err(explain)?.bounds;
            other.bounds = answer.certified;
            other.optimal = false;
            if let Some(last) = answer.curve.last_mut() {
                last.clone_from(&other);
            }
            answer.choice = other;
        }

        let split_choice = answer.choice.open.clone();
        control.watch = control.watch.part(1.0, 1.0);
        let whole_bound = match avoided.is_empty() {
            true => self.choose_whole(&question, &mut answer, control)?,
            false => None,
        };

        let best = answer.choice;
        let ids = |options: &[OptionId]| {
            options
                .iter()
                .filter_map(|option| Some(self.pool.rows().nth(option.index())?.id.clone()))
                .collect()
        };
        let chosen = Chosen {
            opened: ids(&best.opened),
            closed: ids(&best.closed),
            longest_trip: best.longest_trip,
        };
        let mut choice = SiteChoice::default();
        choice.question = wording::question(self);
        choice.sites = self.table(&self.pool.changes(&chosen)?);
        choice.fixed_costs = best.fixed_costs;
        choice.spent = best.spent;
        choice.bounds = Self::bounds(best.bounds);
        choice.bounds.objective = best.bounds.objective.max(whole_bound.unwrap_or_default());
        choice.certified = Self::bounds(answer.certified);
        choice.stopped = answer.stopped;
        choice.longest_trip = best.longest_trip;
        choice.curve = curve(&answer.curve);
        let is_asked = |step: &SiteStep| {
            let count = if self.asked.open.is_some_and(|it| it.least < it.most) {
                &step.opened
            } else {
                &step.closed
            };
            !(has_baseline && count.is_empty())
        };
        choice.curve.retain(is_asked);
        add_alternatives(&mut choice, &sites, &self.question(), &best, watch.part(0.9, 1.0))
            .map_err(explain)?;
        if self.is_restricted() || best.open != split_choice {
            choice.runners_up.clear();
        }
        for (row, site) in choice.sites.iter_mut().enumerate() {
            site.one_more
                .take_if(|_| best.open.iter().any(|&it| self.are_too_near(OptionId::new(row), it)));
        }
        if self.asked.fair {
            choice.curve.iter_mut().for_each(|step| step.mean_cost = None);
        }
        if self.asked.is_on_streets() {
            choice.prospects = choice
                .sites
                .iter()
                .filter_map(|site| Prospect::new(&site.center, site.one_more?))
                .collect();
        }
        Ok(SiteAnswer {
            chosen,
            certificate: answer.certificate,
            choice,
            best,
            is_for_whole: whole_bound.is_some(),
        })
    }
}

fn curve(steps: &[Choice]) -> Vec<SiteStep> {
    let rows = |options: &[OptionId]| options.iter().map(|option| option.index()).collect();
    let count = |choice: &Choice| choice.opened.len() + choice.closed.len();
    let step = |(place, choice): (usize, &Choice)| {
        let mut step = SiteStep::default();
        step.opened = rows(&choice.opened);
        step.closed = rows(&choice.closed);
        step.served = choice.served;
        step.objective = choice.objective;
        step.mean_cost =
            catchment_units::Cost::from_f64(choice.travel.to_f64() / choice.served.to_f64()).ok();
        step.overload = Some(choice.overload);
        step.lower_bound = choice.bounds.objective;
        step.optimal = choice.optimal;
        step.longest_trip = choice.longest_trip;
        let before = steps[..place].last().filter(|before| count(before) + 1 == count(choice));
        step.gain = before.map(|before| {
            Difference::new(
                choice.served - before.served,
                before.objective - choice.objective,
                true,
            )
        });
        step
    };
    steps.iter().enumerate().map(step).collect()
}

fn add_alternatives(
    choice: &mut SiteChoice,
    sites: &Sites,
    question: &SitingQuestion,
    best: &Choice,
    watch: Watch,
) -> Result<(), catchment_sites::Error> {
    for chosen in sites.runners_up(question, best, RUNNERS_UP, watch.part(0.0, 0.5))? {
        choice.runners_up.extend(chosen.others.iter().map(|other| {
            let difference =
                Difference::new(-other.fewer_served, -other.extra_cost, other.is_exact);
            RunnerUp::new(chosen.of.index(), other.option.index(), difference)
        }));
    }
    for saving in sites.savings(best, watch.part(0.5, 1.0))? {
        choice.sites[saving.option.index()].one_more =
            Some(Difference::new(saving.more_served, saving.saving, saving.is_exact));
    }
    Ok(())
}

impl SiteAnswer {
    /// The centers and sites that it has open, those with a minimum load first.
    pub fn open(&self) -> Vec<OptionId> {
        let mut open = self.best.open.clone();
        open.sort_by_key(|it| self.choice.sites[it.index()].center.min_load == Amount::ZERO);
        open
    }

    /// Tries one more site at each of the pool's places on the streets. `inputs` have the choice.
    pub fn probe(
        &mut self,
        inputs: &Inputs,
        site_problem: &SiteProblem,
        watch: Watch,
    ) -> Result<(), Error> {
        let asked = &site_problem.asked;
        if site_problem.pool.probes.is_empty() || asked.fair || asked.spacing.is_some() {
            return Ok(());
        }
        let (mut probed, open) = (inputs.clone(), inputs.centers.list.len());
        probed.centers.add(site_problem.pool.probes.clone());
        probed.rules.write_costs = false;
        probed.rules.cost_source = CostForm::Auto;
        let instance = Instance::new(probed, Some(&site_problem.instance), watch.part(0.0, 0.3))?;
        let option = |(center, column): (_, CenterId)| {
            let role =
                if column.index() < open { Role::Existing { keep: true } } else { Role::New };
            SiteOption::new(column, terms_of(center), role)
        };
        let options = instance
            .centers
            .iter()
            .zip(CenterId::all(instance.centers.len()))
            .map(option)
            .collect();
        let (rules, mut nothing) = (instance.rules(), SitingQuestion::default());
        nothing.open = Some(0..=0);
        let savings = || {
            let sites =
                Sites::new(instance.problem.amounts(), &*instance.travel.costs, &rules, options)?;
            sites.savings(&sites.choose(&nothing, Control::NONE)?.choice, watch.part(0.3, 1.0))
        };
        for saving in savings().map_err(|error| wording::refusal(error, site_problem))? {
            let difference = Difference::new(saving.more_served, saving.saving, saving.is_exact);
            self.choice
                .prospects
                .extend(Prospect::new(&instance.centers[saving.option.index()], difference));
        }
        Ok(())
    }

    /// The multipliers of its bounds, as JSON.
    pub fn proof(&self) -> String {
        serde_json::to_string(&self.certificate).expect("a certificate is JSON") + "\n"
    }

    /// The choice with the figures of its `run`, and a warning if that misses the share to serve.
    pub fn into_choice(
        self,
        run: &Run,
        figures: &Figures,
        site_problem: &SiteProblem,
    ) -> Result<(SiteChoice, Option<Notice>), Error> {
        let Self { mut choice, best, certificate, is_for_whole, .. } = self;
        let totals = &figures.chosen.totals;
        choice.objective = totals.objective.unwrap_or(Total::ZERO)
            + choice.fixed_costs
            + site_problem.weight_of_long_trips(&run.chosen.shares);
        let is_as_found = (totals.served, choice.objective) == (best.served, best.objective);
        if run.lower_bound.is_none() && !is_as_found && !site_problem.asked.fair {
            return Err(notice!(
                Kind::Internal,
                "the plan for the chosen sites costs {planned}, but the search found {found}, so nothing was written; please report this fault",
                planned = choice.objective.to_string(),
                found = best.objective.to_string()
            )
            .into());
        }
        let mut shortfall = None;
        if totals.served != best.served {
            // The bounds of the search hold only for plans that serve as many as it did.
            let check = |sites: Sites| {
                sites.check(
                    &site_problem.question(),
                    &best.open,
                    totals.served,
                    best.longest_trip,
                    &certificate,
                )
            };
            let checked = site_problem
                .sites()
                .and_then(check)
                .map_err(|error| wording::refusal(error, site_problem))?;
            choice.certified = SiteProblem::bounds(checked.bounds);
            choice.bounds.objective = choice.certified.objective;
            choice.bounds.longest_trip = choice.certified.longest_trip;
            shortfall =
                (!checked.serves_the_share).then(|| wording::share_missed(totals, site_problem));
        }
        let is_met =
            (choice.bounds.served, choice.bounds.objective) == (totals.served, choice.objective);
        choice.optimal =
            run.optimal && if is_for_whole { is_met } else { best.optimal && is_as_found };
        choice.gap = excess(choice.objective, choice.bounds.objective)
            .filter(|_| run.might_serve_more == Amount::ZERO);
        choice.proof = match is_as_found && run.optimal && !is_for_whole {
            true => wording::proof(&choice, &best, run, site_problem),
            false => wording::proof_under_rule(&choice, totals.served, is_for_whole, site_problem),
        };
        choice.proof.extend(wording::rules(run, site_problem));
        choice.proof.extend(shortfall.iter().map(ToString::to_string));
        Ok((choice, shortfall))
    }
}
