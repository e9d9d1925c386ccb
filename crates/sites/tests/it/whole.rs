//! The choice for whole points, against every allotment of every choice.

use catchment_lbdd::{Amount, CostSource, DemandId, Total};
use catchment_sites::{Control, SitingQuestion};
use fastrand::Rng;

use crate::brute::Pick;
use crate::town::{Town, seeds};

/// The least objective with which `pick` serves all the `points` whole.
fn least_cost(town: &Town, pick: &Pick, points: &[DemandId]) -> Option<Total> {
    let options: Vec<_> = pick.open.iter().map(|it| &town.options[it.index()]).collect();
    let ruled = town.rules.apply(&town.costs).unwrap();
    let row = |&point: &DemandId| {
        ruled.costs(&Vec::from_iter(options.iter().map(|it| (point, it.column))))
    };
    let rows: Vec<_> = points.iter().map(row).collect();
    let cost = |mut code: usize| {
        let (mut loads, mut cost) = (vec![Amount::ZERO; options.len()], pick.fixed);
        for (point, row) in points.iter().zip(&rows) {
            let (center, people) = (code % options.len(), town.amounts[point.index()]);
            code /= options.len();
            loads[center] += people;
            cost += people * row[center]?;
        }
        for (load, option) in loads.into_iter().zip(&options) {
            cost += option.terms.penalty_at(load).filter(|_| load >= option.terms.min_load)?;
        }
        Some(cost)
    };
    (0..options.len().pow(points.len() as u32)).filter_map(cost).min()
}

#[test]
fn the_choice_is_the_best_and_its_bound_is_true() {
    let (mut asked, mut changed) = (0, 0);
    for seed in seeds(4000) {
        let mut random = Rng::with_seed(seed);
        let town = Town::random(&mut random);
        let mut question = SitingQuestion::default();
        question.open = [None, Some(1..=1), Some(2..=2), Some(3..=3)][random.usize(..4)].clone();
        question.close = (random.u8(..4) == 0).then_some(1..=1);
        question.gap = 0.0;
        if town.amounts.len() > 7 {
            continue;
        }
        let sites = town.sites();
        let Ok(split) = sites.choose(&question, Control::NONE) else { continue };
        let whole = sites.choose_whole(&question, &split.choice.open, Control::NONE).unwrap();
        let Some(whole) = whole else { continue };

        let ruled = town.rules.apply(&town.costs).unwrap();
        let nearest = ruled.nearest();
        let is_served = |point: &DemandId| {
            town.amounts[point.index()] > Amount::ZERO && !nearest.get(point.index()).is_empty()
        };
        let points: Vec<_> = DemandId::all(town.amounts.len()).filter(is_served).collect();
        let picks = town.picks(&question);
        let best = picks.iter().filter_map(|pick| least_cost(&town, pick, &points)).min().unwrap();
        let chosen = picks.iter().find(|pick| pick.open == whole.open).expect("it is allowed");
        assert!(whole.lower_bound <= best, "seed {seed}");
        assert_eq!(least_cost(&town, chosen, &points), Some(best), "seed {seed}");
        asked += 1;
        changed += usize::from(whole.open != split.choice.open);
    }
    assert!(asked > 50 && changed > 5, "{asked} {changed}");
}
