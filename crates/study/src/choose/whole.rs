//! The choice of sites where each point or area goes whole to one center.

use catchment_lbdd::Rules;
use catchment_sites::{Answer, Control, OptionId, Sites, SitingQuestion};
use catchment_units::Total;

use super::site_problem::SiteProblem;
use super::wording;
use crate::Error;
use crate::rules::AreaProblem;

impl SiteProblem {
    /// Gives `answer` the sites that suit whole points best, and returns the bound for those. `None` if
    /// the choice stays one for split points.
    pub(super) fn choose_whole(
        &self,
        question: &SitingQuestion,
        answer: &mut Answer,
        control: Control,
    ) -> Result<Option<Total>, Error> {
        let study = self.instance.study();
        if !study.whole
            || study.contiguous
            || self.asked.fair
            || self.is_restricted()
            || answer.stopped
        {
            return Ok(None);
        }
        let costs = self.rules.apply(&*self.instance.travel.costs)?;
        let homes = self.instance.under(&costs);
        let areas = AreaProblem::new(&self.instance, homes, control.watch.part(0.0, 0.0))?;
        if areas.as_ref().is_some_and(|areas| !areas.keeps_everyone()) {
            return Ok(None);
        }
        let (ruled, no_rules) =
            (areas.as_ref().map_or(homes, AreaProblem::ruled), Rules::default());
        let mut search = || {
            let sites =
                Sites::new(ruled.problem.amounts(), ruled.costs, &no_rules, self.options.clone())?;
            let Some(whole) = sites.choose_whole(question, &answer.choice.open, control)? else {
                return Ok(None);
            };
            if whole.open != answer.choice.open {
                let options = (0..self.options.len()).map(OptionId::new);
                let decisions: Vec<_> = options.map(|it| (it, whole.open.contains(&it))).collect();
                let mut last = question.clone();
                for counts in [&mut last.open, &mut last.close].into_iter().flatten() {
                    *counts = *counts.end()..=*counts.end();
                }
                let mut choice = self.sites_with(&decisions)?.choose(&last, Control::NONE)?.choice;
                choice.bounds = answer.choice.bounds;
                choice.optimal = false;
                answer.curve.last_mut().into_iter().for_each(|last| last.clone_from(&choice));
                answer.choice = choice;
            }
            Ok(Some(whole.lower_bound))
        };
        search().map_err(|error| wording::refusal(error, self))
    }
}
