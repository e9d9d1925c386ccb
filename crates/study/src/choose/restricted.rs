//! Choices whose new sites keep their distance, or that keep the choice of the count before.
//!
//! The search knows neither rule. It is asked again with some options decided, and the bounds of its
//! free choice hold for every choice that keeps the rules.

use catchment_sites::{Answer, Choice, Control, Error, OptionId, SitingQuestion};

use super::site_problem::{Decision, SiteProblem};

/// The searches for one count, times its points and its options, and the range of those searches.
const WORK: usize = 100_000_000;
const SEARCHES: [usize; 2] = [4, 400];
/// The share of the effort for each search with something decided.
const EFFORT: f64 = 0.3;

fn rank(choice: &Choice) -> impl Ord + use<> {
    (-choice.served, choice.objective)
}

impl SiteProblem {
    /// Answers each count of `question` in turn.
    pub(super) fn choose_restricted(
        &self,
        question: &SitingQuestion,
        control: Control,
    ) -> Result<Answer, Error> {
        let is_of_closings = question.close.as_ref().is_some_and(|it| it.start() < it.end());
        let range = if is_of_closings { question.close.clone() } else { question.open.clone() };
        let counts: Vec<Option<usize>> =
            range.map_or(vec![None], |range| range.map(Some).collect());
        let mut curve = Vec::new();
        let mut kept = Vec::new();
        for (place, &count) in counts.iter().enumerate() {
            let mut one = question.clone();
            *(if is_of_closings { &mut one.close } else { &mut one.open }) =
                count.map(|it| it..=it);
            let mut control = control;
            control.watch = control
                .watch
                .part(place as f64 / counts.len() as f64, (place + 1) as f64 / counts.len() as f64);
            let mut answer = match self.choose_one(&one, &kept, control) {
                Err(Error::MinLoads { .. } | Error::RuledOut) if place + 1 < counts.len() => {
                    continue;
                }
                answer => answer?,
            };
            curve.push(answer.choice.clone());
            if place + 1 == counts.len() {
                answer.curve = if counts.len() > 1 { curve } else { Vec::new() };
                return Ok(answer);
            }
            if self.asked.phased {
                let changed =
                    if is_of_closings { &answer.choice.closed } else { &answer.choice.opened };
                kept = changed.iter().map(|&option| (option, !is_of_closings)).collect();
            }
        }
        unreachable!("the last count returns")
    }

    /// A new site of `choice` that is too near another center.
    fn crowded(&self, choice: &Choice) -> Option<OptionId> {
        choice
            .opened
            .iter()
            .copied()
            .find(|&new| choice.open.iter().any(|&other| self.are_too_near(new, other)))
    }

    /// The best choice of one count that is spaced, and has what is `kept`.
    fn choose_one(
        &self,
        question: &SitingQuestion,
        kept: &[Decision],
        control: Control,
    ) -> Result<Answer, Error> {
        let sites = self.sites()?;
        let mut first = control;
        first.watch = control.watch.part(0.0, 0.5);
        let mut answer = sites.choose(question, first)?;
        let free = &answer.choice;
        let is_kept = kept.iter().all(|&(option, is_open)| {
            free.closed.contains(&option) != is_open && (!is_open || free.open.contains(&option))
        });
        if is_kept && self.crowded(free).is_none() {
            return Ok(answer);
        }
        let mut rest = Control::NONE;
        rest.watch = control.watch.part(0.5, 0.5);
        let (mut best, is_proven) = self.branch(question, kept, rest)?;
        answer.certified =
            sites.check(question, &best.open, best.served, None, &answer.certificate)?.bounds;
        best.bounds = if best.served == free.served { free.bounds } else { answer.certified };
        if is_proven && kept.is_empty() {
            best.bounds.objective = best.objective;
            best.bounds.served = best.served;
        }
        best.optimal = (best.bounds.objective, best.bounds.served) == (best.objective, best.served);
        answer.choice = best;
        Ok(answer)
    }

    /// Branches on crowded sites: each is open with its neighbours shut, or else is shut itself. Also
    /// says whether no better choice was left untried.
    fn branch(
        &self,
        question: &SitingQuestion,
        kept: &[Decision],
        control: Control,
    ) -> Result<(Choice, bool), Error> {
        let options = || (0..self.pool.siting.len()).map(OptionId::new);
        let opening = |option: OptionId| {
            let near = options().filter(move |&other| self.are_too_near(option, other));
            near.map(|other| (other, false)).chain([(option, true)])
        };
        let mut question = question.clone();
        question.effort *= EFFORT;
        let size = self.instance.demand().amounts.len() * self.pool.siting.len();
        let searches = (WORK / size.max(1)).clamp(SEARCHES[0], SEARCHES[1]);
        let opened = kept.iter().filter(|it| it.1).flat_map(|it| opening(it.0));
        let mut waiting = vec![kept.iter().copied().chain(opened).collect::<Vec<Decision>>()];
        let mut best: Option<Choice> = None;
        let mut is_proven = true;
        for done in 0..2 * SEARCHES[1] {
            let Some(decisions) = waiting.pop_if(|_| done < searches || best.is_none()) else {
                break;
            };
            let found = match self.sites_with(&decisions)?.choose(&question, control) {
                Err(
                    Error::RuledOut | Error::TooFewCandidates { .. } | Error::OverBudget { .. },
                ) => continue,
                Err(Error::MinLoads { is_proven: is_sure, .. }) => {
                    is_proven &= is_sure;
                    continue;
                }
                answer => answer?.choice,
            };
            let is_beaten = best.as_ref().is_some_and(|best| rank(best) <= rank(&found));
            match self.crowded(&found).filter(|_| !is_beaten) {
                Some(option) => {
                    waiting.push([&decisions[..], &[(option, false)]].concat());
                    waiting.push(decisions.into_iter().chain(opening(option)).collect());
                }
                None => {
                    is_proven &= found.optimal;
                    best = if is_beaten { best } else { Some(found) };
                }
            }
        }
        Ok((best.ok_or(Error::RuledOut)?, is_proven && waiting.is_empty()))
    }
}
