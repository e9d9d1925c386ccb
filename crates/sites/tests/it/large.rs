//! Towns that need branching, regions or merged points, with few enough choices to try them all.

use catchment_lbdd::*;
use catchment_sites::{Choice, Control, OptionId, Role, SitingQuestion};
use catchment_units::Watch;
use fastrand::Rng;

use crate::brute::best;
use crate::town::{Town, seeds};

/// Terms of each kind, for centers that share about `people` each.
fn terms(kind: u64, people: i64) -> Center {
    let share = |percent: i64| Amount::whole(people * percent / 100);
    match kind % 5 {
        0 => Center::new(share(105), Penalty::constant(Cost::whole(30))),
        1 => Center::new(share(90), Penalty::hard()),
        2 => Center::new(share(90), Penalty::rising(Cost::whole(2), Cost::from_milli(20))),
        3 => Center::new(share(115), Penalty::hard()),
        _ => Center::new(share(300), Penalty::hard()).with_min_load(share(75)),
    }
}

fn opening(count: usize) -> SitingQuestion {
    let mut question = SitingQuestion::default();
    question.open = Some(count..=count);
    question
}

/// Holds the answers at each effort to all choices, and returns the last with the right figures.
fn hold(town: &Town, mut question: SitingQuestion, efforts: &[f64]) -> (Choice, (Amount, Total)) {
    let picks = town.picks(&question);
    let all: Vec<_> = picks.iter().filter_map(|pick| town.figures(pick, None)).collect();
    let (sites, right) = (town.sites(), best(all.clone()).unwrap());
    let answers = efforts.iter().map(|&effort| {
        question.effort = effort;
        let answer = sites.choose(&question, Control::NONE).unwrap();
        let Choice { ref open, served, objective, bounds, optimal, .. } = answer.choice;
        assert_eq!(town.figures(&town.pick(open.clone()), None), Some((served, objective)));
        assert!(bounds.served >= right.0 && bounds.served <= answer.certified.served);
        assert!(all.iter().all(|other| other.0 < served || other.1 >= bounds.objective));
        assert!(!optimal || (served, objective) == right, "false praise");
        assert!(answer.certified.objective <= bounds.objective);
        let checked = sites.check(&question, open, served, None, &answer.certificate);
        assert_eq!(checked.unwrap().bounds, answer.certified);
        answer.choice
    });
    (answers.collect::<Vec<_>>().pop().unwrap(), right)
}

#[test]
fn branching_proves_the_best_of_many_choices() {
    for seed in seeds(15) {
        println!("seed {seed}");
        let mut town = Town::flat(&mut Rng::with_seed(seed), 50, 11, &terms(seed, 20));
        if seed % 3 == 0 {
            town.rules.limit_cost(Cost::whole(30));
            town.options.iter_mut().for_each(|option| option.terms.min_load = Amount::ZERO);
        }
        let (choice, _) = hold(&town, opening(5), &[1e-3, 1e-2, 1.0]);
        assert!(choice.optimal);
    }
}

#[test]
fn merged_points_give_true_bounds_and_nearly_the_best_choice() {
    for seed in seeds(6) {
        println!("seed {seed}");
        let mut random = Rng::with_seed(seed);
        let mut town = Town::flat(&mut random, 8_000, 8, &terms(seed, 5_300));
        town.options[0].role = Role::Existing { keep: false };
        if seed % 6 == 5 {
            town.rules.limit_cost(Cost::whole(35));
            town.rules.charge_moves(vec![Some(CenterId::new(0)); 8_000], Cost::whole(3));
            town.rules.pin(DemandId::new(7), CenterId::new(0));
        }
        // These efforts end on merged points, on rows that are cut short, and on whole rows.
        let (choice, right) = hold(&town, opening(2), &[0.001, 0.028, 0.1]);
        assert_eq!(choice.served, right.0);
        assert!(choice.objective.to_f64() <= 1.002 * right.1.to_f64());
    }
}

#[test]
fn branching_on_merged_points_gives_a_true_and_close_bound() {
    for seed in seeds(4) {
        println!("seed {seed}");
        let mut random = Rng::with_seed(seed);
        let mut town = Town::flat(&mut random, 30_000, 7, &terms(2 * seed, 17_000));
        town.options.iter_mut().for_each(|it| it.build_cost = Cost::whole(random.i64(50..150)));
        let mut question = SitingQuestion::default();
        question.budget = Some(Cost::whole(330));
        // At this effort, the search on real points leaves gaps of 3 to 12% in the first three towns.
        let (choice, _) = hold(&town, question, &[0.25]);
        assert!(choice.gap < 0.01 || seed >= 3, "{}", choice.gap);
    }
}

#[test]
fn estimates_from_merged_points_say_so_and_are_close() {
    let town = Town::flat(&mut Rng::with_seed(1), 8_000, 160, &terms(0, 5_300));
    let (sites, mut question) = (town.sites(), opening(3));
    question.effort = 0.1;
    let choice = sites.choose(&question, Control::NONE).unwrap().choice;
    assert!(choice.gap < 0.01, "{}", choice.gap);
    let objective_of = |open: Vec<OptionId>| town.figures(&town.pick(open), None).unwrap().1;

    let savings = sites.savings(&choice, Watch::NONE).unwrap();
    assert_eq!(savings.len(), 157);
    for saving in savings.iter().step_by(40) {
        let exact = choice.objective - objective_of([&choice.open[..], &[saving.option]].concat());
        let times = saving.saving.to_f64() / exact.to_f64();
        assert!(!saving.is_exact && (0.9..1.5).contains(&times), "{times}");
    }
    let lists = sites.runners_up(&question, &choice, 1, Watch::NONE).unwrap();
    let (of, other) = (lists[0].of, lists[0].others[0]);
    let open = choice.open.iter().map(|&it| if it == of { other.option } else { it }).collect();
    assert!(other.is_exact);
    assert_eq!(other.extra_cost, objective_of(open) - choice.objective);
}
