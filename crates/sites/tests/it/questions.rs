//! Every kind of question, against brute force.

use catchment_lbdd::{Amount, Cost};
use catchment_sites::{Choice, Control, Error, Role, SitingQuestion};
use fastrand::Rng;

use crate::brute::{Figures, Pick, best};
use crate::town::{Town, seeds};

/// The right answer: its count, money or limit if one is to be least, and its figures.
pub type Right = (i64, Figures);

fn share_of(town: &Town, share: f64) -> Amount {
    Amount::from_milli((town.people().milli() * (share * 100.0).round() as i64 + 99) / 100)
}

fn size_of(town: &Town, pick: &Pick) -> i64 {
    let mut candidates = town.options.iter().filter(|it| !matches!(it.role, Role::Existing { .. }));
    let costs_money = candidates.any(|option| option.build_cost > Cost::ZERO);
    if costs_money { pick.spent.milli() } else { pick.opened.len() as i64 }
}

pub fn right_answer(town: &Town, question: &SitingQuestion) -> Option<Right> {
    let picks = town.picks(question);
    let best_within = |limit| best(picks.iter().filter_map(|pick| town.figures(pick, limit)));
    if let Some(share) = question.serve {
        let solved = picks.iter().filter_map(|pick| Some((pick, town.figures(pick, None)?)));
        let enough = solved.filter(|it| it.1.0 >= share_of(town, share));
        let sized = enough.map(|(pick, figures)| (size_of(town, pick), figures));
        return sized.min_by_key(|&(size, (served, objective))| (size, -served, objective));
    }
    let unlimited = best_within(None)?;
    if !question.minimax {
        return Some((0, unlimited));
    }
    let lengths = town.trip_lengths();
    let is_short = |&limit: &Cost| best_within(Some(limit)).is_none_or(|it| it.0 < unlimited.0);
    let limit = lengths[lengths.partition_point(is_short)];
    Some((limit.milli(), best_within(Some(limit))?))
}

/// Checks the figures and bounds of a choice, and returns what it achieves.
pub fn check_choice(
    town: &Town,
    question: &SitingQuestion,
    choice: &Choice,
    right: Right,
) -> Right {
    let picks = town.picks(question);
    let pick = picks.iter().find(|pick| pick.open == choice.open).expect("the choice is allowed");
    assert_eq!((&choice.opened, &choice.closed), (&pick.opened, &pick.closed));
    assert_eq!((choice.spent, choice.fixed_costs), (pick.spent, pick.fixed));
    let figures = (choice.served, choice.objective);
    assert_eq!(town.figures(pick, choice.longest_trip), Some(figures));

    let bounds = choice.bounds;
    let size = question.serve.map(|_| size_of(town, pick));
    for rival in picks.iter().filter(|it| size.is_none_or(|size| size_of(town, it) <= size)) {
        assert!(town.figures(rival, None).is_none_or(|it| it.0 <= bounds.served));
        let within = town.figures(rival, choice.longest_trip);
        assert!(within.is_none_or(|it| it.0 < choice.served || it.1 >= bounds.objective));
    }
    let least = bounds.spent.or(bounds.longest_trip).map(Cost::milli);
    assert!(least.or(bounds.opened.map(|it| it as i64)).unwrap_or(0) <= right.0);
    let achieved = (size.or(choice.longest_trip.map(Cost::milli)).unwrap_or(0), figures);
    assert!(!choice.optimal || achieved == right, "false praise");
    achieved
}

fn check_nothing_is_needless(town: &Town, question: &SitingQuestion, choice: &Choice) {
    let is_one_fewer = |pick: &&Pick| {
        pick.closed == choice.closed
            && pick.opened.len() + 1 == choice.opened.len()
            && pick.opened.iter().all(|option| choice.opened.contains(option))
    };
    for pick in town.picks(question).iter().filter(is_one_fewer) {
        assert_ne!(
            town.figures(pick, choice.longest_trip),
            Some((choice.served, choice.objective))
        );
    }
}

fn check_refusal(town: &Town, question: &SitingQuestion, error: &Error) {
    let has_picks = |open: Option<usize>, close: Option<usize>, budget| {
        let mut other = question.clone();
        other.open = open.map(|count| count..=count).or(other.open);
        other.close = close.map(|count| count..=count).or(other.close);
        other.budget = budget;
        town.picks(&other)
    };
    let figures = |picks: Vec<Pick>| best(picks.iter().filter_map(|it| town.figures(it, None)));
    match *error {
        Error::TooFewClosable { most, .. } => {
            assert!(!has_picks(Some(0), Some(most), None).is_empty());
            assert!(has_picks(Some(0), Some(most + 1), None).is_empty());
        }
        Error::TooFewCandidates { most, .. } | Error::OverBudget { most, .. } => {
            let budget = question.budget.filter(|_| matches!(error, Error::OverBudget { .. }));
            assert!(!has_picks(Some(most), None, budget).is_empty());
            assert!(has_picks(Some(most + 1), None, budget).is_empty());
        }
        Error::ShareOutOfReach { asked, served, most, .. } => {
            let right = figures(town.picks(question)).unwrap().0;
            assert!(served == right && most == right && right < asked);
        }
        Error::MinLoads { ref short, is_proven, open, close } => {
            assert!(is_proven && !short.is_empty() && figures(town.picks(question)).is_none());
            let has_answer = figures(has_picks(open, close, question.budget)).is_some();
            assert_eq!(has_answer, open.or(close).is_some());
        }
        _ => panic!("{error}"),
    }
}

/// Asks each town a question from `make`, with full effort and with next to none.
fn hold_to_brute_force(count: u64, make: impl Fn(&mut Rng, &mut SitingQuestion)) {
    let mut answered = 0;
    let mut unproven = 0;
    for seed in seeds(count) {
        println!("seed {seed}");
        let mut random = Rng::with_seed(seed);
        let town = Town::random(&mut random);
        let mut question = SitingQuestion::default();
        make(&mut random, &mut question);
        let (sites, right) = (town.sites(), right_answer(&town, &question));
        let answer = match sites.choose(&question, Control::NONE) {
            Ok(answer) => answer,
            Err(error) => {
                assert_eq!(right, None, "{error}");
                check_refusal(&town, &question, &error);
                continue;
            }
        };
        let right = right.expect("there is an answer");
        check_choice(&town, &question, &answer.choice, right);
        assert!(answer.choice.optimal && answer.choice.gap == 0.0, "{:?}", answer.choice);
        check_nothing_is_needless(&town, &question, &answer.choice);
        answered += 1;

        question.effort = [1e-9, 1e-5, 1e-4][random.usize(..3)];
        for answer in [answer].into_iter().chain(sites.choose(&question, Control::NONE).ok()) {
            let Choice { ref open, served, longest_trip, .. } = answer.choice;
            let checked = sites.check(&question, open, served, longest_trip, &answer.certificate);
            assert_eq!(checked.unwrap().bounds, answer.certified);
            check_choice(&town, &question, &answer.choice, right);
            let mut certified = answer.choice.clone();
            certified.bounds = answer.certified;
            check_choice(&town, &question, &certified, right);
            unproven += u64::from(!answer.choice.optimal);
        }
    }
    assert!(answered > count / 4 && unproven > 0, "{answered} {unproven}");
}

fn counts(random: &mut Rng, question: &mut SitingQuestion) {
    let kind = random.u8(..4);
    let [open, close] = [random.usize(..4), random.usize(..3)];
    question.open = (kind < 3).then_some(open..=open);
    question.close = (kind > 1).then_some(close..=close);
}

fn budget(random: &mut Rng, question: &mut SitingQuestion) {
    if random.bool() {
        counts(random, question);
    }
    question.budget = Some(Cost::whole(random.i64(0..20)));
}

#[test]
fn opening_and_closing() {
    hold_to_brute_force(500, counts);
}

#[test]
fn spending_a_budget() {
    hold_to_brute_force(300, budget);
}

#[test]
fn as_many_as_are_worth_their_fixed_cost() {
    hold_to_brute_force(200, |_, _| ());
}

#[test]
fn serving_a_share() {
    hold_to_brute_force(200, |random, question| {
        [counts, budget, |_: &mut _, _: &mut _| (), |_: &mut _, _: &mut _| ()][random.usize(..4)](
            random, question,
        );
        question.serve = Some([0.1, 0.5, 0.75, 0.95, 1.0][random.usize(..5)]);
    });
}

#[test]
fn the_shortest_longest_trip() {
    hold_to_brute_force(800, |random, question| {
        [counts, counts, budget][random.usize(..3)](random, question);
        question.minimax = true;
    });
}

#[test]
fn a_range_answers_each_count() {
    let mut steps = 0;
    for seed in seeds(150) {
        let mut random = Rng::with_seed(seed);
        let town = Town::random(&mut random);
        let (first, is_open) = (random.usize(..2), random.bool());
        let asking = |counts| {
            let mut question = SitingQuestion::default();
            *(if is_open { &mut question.open } else { &mut question.close }) = Some(counts);
            question.minimax = seed % 5 == 0;
            question
        };
        let Ok(answer) = town.sites().choose(&asking(first..=first + 2), Control::NONE) else {
            assert_eq!(right_answer(&town, &asking(first..=first + 2)), None, "seed {seed}");
            continue;
        };
        assert_eq!(answer.curve.last(), Some(&answer.choice));
        let mut curve = answer.curve.iter();
        for question in (first..=first + 2).map(|count| asking(count..=count)) {
            if let Some(right) = right_answer(&town, &question) {
                assert_eq!(check_choice(&town, &question, curve.next().unwrap(), right), right);
                steps += 1;
            }
        }
        assert_eq!(curve.next(), None);
    }
    assert!(steps > 100);
}
