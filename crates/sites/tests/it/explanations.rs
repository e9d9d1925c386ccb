//! Runners-up and savings, against solving every exchange.

use catchment_lbdd::{Amount, Center, Cost, Penalty};
use catchment_sites::{Control, OptionId, Role, SitingQuestion};
use catchment_units::Watch;
use fastrand::Rng;

use crate::town::{Town, seeds};

#[test]
fn no_runner_up_beats_a_choice_however_little_effort_it_had() {
    for seed in seeds(20) {
        let terms = Center::new(Amount::whole(25), Penalty::constant(Cost::whole(20)));
        let mut town = Town::flat(&mut Rng::with_seed(seed), 60, 20, &terms);
        if seed % 2 == 0 {
            town.rules.limit_cost(Cost::whole(25));
        }
        let (sites, mut question) = (town.sites(), SitingQuestion::default());
        question.open = Some(4..=4);
        question.effort = 1e-9;
        let answer = sites.choose(&question, Control::NONE).unwrap();
        let choice = &answer.choice;
        let figures = town.figures(&town.pick(choice.open.clone()), None);
        assert_eq!(figures, Some((choice.served, choice.objective)));
        let checked =
            sites.check(&question, &choice.open, choice.served, None, &answer.certificate);
        assert_eq!(checked.unwrap().bounds, answer.certified);
        for list in sites.runners_up(&question, choice, 3, Watch::NONE).unwrap() {
            let best = list.others[0];
            assert!((best.fewer_served, best.extra_cost) >= Default::default(), "seed {seed}");
        }
    }
}

#[test]
fn runners_up_are_the_best_exchanges_and_savings_are_exact() {
    let mut compared = [0; 2];
    for seed in seeds(400) {
        let mut random = Rng::with_seed(seed);
        let town = Town::random(&mut random);
        let mut question = SitingQuestion::default();
        let [open, close] = [random.usize(..3), random.usize(..2)];
        question.open = Some(open..=open);
        question.close = Some(close..=close);
        question.budget = random.bool().then(|| Cost::whole(random.i64(5..20)));
        question.minimax = seed % 7 == 0;
        let sites = town.sites();
        let Ok(choice) = sites.choose(&question, Control::NONE).map(|it| it.choice) else {
            continue;
        };
        let difference = |pick| {
            let (served, objective) = town.figures(&pick, choice.longest_trip)?;
            Some((choice.served - served, objective - choice.objective))
        };

        let lists = sites.runners_up(&question, &choice, 2, Watch::NONE).unwrap();
        let changes = [choice.opened.clone(), choice.closed.clone()].concat();
        assert_eq!(lists.iter().map(|list| list.of).collect::<Vec<_>>(), changes);
        for list in lists {
            let mut right = Vec::new();
            for pick in town.picks(&question) {
                let mut others = [pick.opened.clone(), pick.closed.clone()].concat();
                let has_it = others.contains(&list.of);
                others.retain(|it| !changes.contains(it));
                if let (false, &[other]) = (has_it, others.as_slice()) {
                    right.extend(difference(pick).map(|difference| (difference, other)));
                }
            }
            right.sort();
            assert_eq!(list.others.len(), right.len().min(2), "seed {seed}");
            for (found, best) in list.others.iter().zip(&right) {
                let figures = (found.fewer_served, found.extra_cost);
                assert!(found.is_exact && right.contains(&(figures, found.option)), "seed {seed}");
                assert_eq!(figures, best.0, "seed {seed}");
                compared[0] += 1;
            }
        }

        let with = |(index, option): (usize, &catchment_sites::SiteOption)| {
            let id = OptionId::new(index);
            let is_of_a_closed_center =
                choice.closed.iter().any(|it| town.options[it.index()].site == option.site);
            if matches!(option.role, Role::Existing { .. })
                || choice.open.contains(&id)
                || is_of_a_closed_center
            {
                return None;
            }
            let mut open = choice.open.clone();
            open.retain(|it| town.options[it.index()].site != option.site);
            open.push(id);
            difference(town.pick(open)).map(|(fewer, extra)| (id, -fewer, -extra, true))
        };
        let right: Vec<_> = town.options.iter().enumerate().filter_map(with).collect();
        let savings = sites.savings(&choice, Watch::NONE).unwrap();
        let found = savings.iter().map(|it| (it.option, it.more_served, it.saving, it.is_exact));
        assert_eq!(found.collect::<Vec<_>>(), right, "seed {seed}");
        compared[1] += right.len();
    }
    assert!(compared.iter().all(|&count| count > 100), "{compared:?}");
}
