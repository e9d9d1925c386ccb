//! Wrong options, questions and answers.

use catchment_lbdd::*;
use catchment_sites::{
    Certificate, Control, Error, OptionId, Role, SiteOption, Sites, SitingQuestion,
};
use fastrand::Rng;

use crate::town::Town;

fn town() -> Town {
    let terms = Center::new(Amount::whole(30), Penalty::constant(Cost::whole(9)));
    let mut town = Town::flat(&mut Rng::with_seed(0), 30, 6, &terms);
    town.options[0].role = Role::Existing { keep: true };
    town.options[1].role = Role::Existing { keep: false };
    town.options.iter_mut().for_each(|option| option.build_cost = Cost::whole(5));
    town.options[5].build_cost = Cost::whole(50);
    town
}

#[test]
fn a_bad_option_is_named() {
    let faults: [fn(&mut SiteOption); 8] = [
        |it| it.column = CenterId::new(6),
        |it| it.column = CenterId::new(2),
        |it| it.site = 0,
        |it| it.role = Role::Extension,
        |it| it.fixed_cost = Total::from_micro(10i128.pow(18) + 1),
        |it| it.build_cost = Cost::whole(-1),
        |it| it.terms.capacity = Amount::whole(-1),
        |it| {
            *it = SiteOption::new(CenterId::new(0), it.terms.clone(), Role::Existing { keep: true })
        },
    ];
    for fault in faults {
        let Town { amounts, costs, rules, mut options } = town();
        fault(&mut options[4]);
        let error = Sites::new(&amounts, &costs, &rules, options).err();
        assert!(matches!(error, Some(Error::BadOption { option, .. }) if option.index() == 4));
    }
}

#[test]
fn a_question_that_makes_no_sense_is_refused() {
    let faults: [fn(&mut SitingQuestion); 8] = [
        |it| it.open = Some(std::ops::RangeInclusive::new(2, 1)),
        |it| it.close = Some(0..=1),
        |it| it.budget = Some(Cost::whole(-1)),
        |it| it.serve = Some(0.5),
        |it| it.serve = Some(f64::NAN),
        |it| it.gap = 1.0,
        |it| it.effort = 0.0,
        |it| {
            it.open = None;
            it.minimax = true;
        },
    ];
    for fault in faults {
        let mut question = SitingQuestion::default();
        question.open = Some(1..=2);
        fault(&mut question);
        let answer = town().sites().choose(&question, Control::NONE);
        assert!(matches!(answer, Err(Error::BadQuestion(_))), "{question:?}");
    }
}

#[test]
fn a_check_refuses_a_choice_that_the_question_does_not_allow() {
    let (town, mut question) = (town(), SitingQuestion::default());
    question.open = Some(1..=1);
    question.close = Some(1..=1);
    question.budget = Some(Cost::whole(10));
    let check = |open: &[usize]| {
        let open: Vec<_> = open.iter().copied().map(OptionId::new).collect();
        town.sites().check(&question, &open, town.people(), None, &Certificate::default())
    };
    assert_eq!(check(&[0, 2]).unwrap().spent, Cost::whole(5));
    for open in [&[0][..], &[0, 2, 3], &[0, 1, 2], &[1, 2], &[0, 5], &[0, 2, 2], &[0, 9]] {
        assert!(matches!(check(open), Err(Error::WrongAnswer(_))), "{open:?}");
    }
}

#[test]
fn no_certificate_proves_too_much() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let (town, mut question) = (Town::random(&mut random), SitingQuestion::default());
        question.budget = Some(Cost::whole(random.i64(0..20)));
        let sites = town.sites();
        let Ok(answer) = sites.choose(&question, Control::NONE) else { continue };
        let most = [1_000_000, 30_000_000, i64::MAX][random.usize(..3)];
        let mut made_up =
            || town.amounts.iter().map(|_| random.i64(-most / 4..=most)).collect::<Vec<_>>();
        let certificate = serde_json::json!({ "served": made_up(), "objective": made_up() });
        let certificate = serde_json::from_value(certificate).unwrap();
        let best = answer.choice;
        let bounds =
            sites.check(&question, &best.open, best.served, None, &certificate).unwrap().bounds;
        assert!(bounds.objective <= best.objective && bounds.served >= best.served, "seed {seed}");
    }
}

#[test]
fn nothing_to_choose_from_and_nobody_to_serve_are_answered() {
    let (mut no_options, mut no_people) = (town(), town());
    no_options.options.clear();
    no_people.amounts.fill(Amount::ZERO);
    for town in [no_options, no_people] {
        let choice = town.sites().choose(&SitingQuestion::default(), Control::NONE).unwrap().choice;
        assert!(choice.optimal && choice.opened.is_empty());
        assert_eq!((choice.served, choice.objective), (Amount::ZERO, Total::ZERO));
    }
}
