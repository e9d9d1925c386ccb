//! What one more place saves.

use catchment_lbdd::*;

use crate::cases::{Case, Dice, behind_a_bridge, seeds};
use crate::oracles::brute_force;

fn by_solving_again(case: &Case, plan: &Allotment, center: usize) -> Saving {
    let mut roomier = case.clone();
    roomier.centers[center].capacity += Amount::ONE;
    let (unserved, objective) =
        roomier.judge(&solve(&roomier.problem(), &roomier.matrix())).unwrap();
    let saved = (plan.objective(&case.problem()).unwrap() - objective).micro();
    match unserved < plan.unserved() {
        true => Saving::ServesMore,
        false => Saving::Of(Cost::from_milli(((saved + 500) / 1000) as i64)),
    }
}

/// Holds the saving of every center at such a `step` to a fresh solve.
fn hold(case: &Case, step: usize, seed: u64) {
    let Ok(plan) = solve(&case.problem(), &case.matrix()) else { return };
    let all = savings(&case.problem(), &case.matrix(), &plan).into_iter().enumerate();
    for (center, saving) in all.step_by(step) {
        assert_eq!(saving, by_solving_again(case, &plan, center), "seed {seed}, center {center}");
    }
}

#[test]
fn a_price_is_what_one_more_place_saves() {
    for (seed, mut random) in seeds(600) {
        let mut case = Case::tiny(&mut random);
        case.centers.iter_mut().for_each(|center| center.min_load = Amount::ZERO);
        for plan in [
            solve(&case.problem(), &case.matrix()).unwrap(),
            paper::solve(&case.problem(), &case.matrix()).unwrap(),
        ] {
            for center in CenterId::all(case.centers.len()) {
                let mut roomier = case.clone();
                roomier.centers[center.index()].capacity += Amount::ONE;
                let (unserved, objective) = brute_force(&roomier).unwrap();
                assert_eq!(plan.is_scarce(center), unserved < plan.unserved(), "seed {seed}");
                if !plan.is_scarce(center) {
                    assert_eq!(
                        plan.objective(&case.problem()).unwrap() - objective,
                        Amount::ONE * plan.price(center),
                        "seed {seed}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_saving_is_what_one_more_place_takes_off_the_objective() {
    let mut below_the_price = 0;
    for (seed, mut random) in seeds(900) {
        let mut case = if seed < 15 { Case::medium(&mut random) } else { Case::tiny(&mut random) };
        if seed % 4 > 0 {
            let fraction = |amount: Amount, random: &mut fastrand::Rng| {
                Amount::from_milli(amount.milli() / 1000 * random.i64(50..600))
            };
            case.amounts.iter_mut().for_each(|amount| *amount = fraction(*amount, &mut random));
            for center in &mut case.centers {
                center.capacity = fraction(center.capacity, &mut random);
                center.min_load = fraction(center.min_load, &mut random);
            }
        }
        let Ok(plan) = solve(&case.problem(), &case.matrix()) else { continue };
        for (center, saving) in
            savings(&case.problem(), &case.matrix(), &plan).into_iter().enumerate()
        {
            assert_eq!(
                saving,
                by_solving_again(&case, &plan, center),
                "seed {seed}, center {center}"
            );
            below_the_price +=
                usize::from(matches!(saving, Saving::Of(it) if it < plan.prices()[center]));
        }
    }
    assert!(below_the_price > 100, "only {below_the_price} savings differ from their price");
}

/// One place then takes dozens of points, by chains that cross and undo each other.
#[test]
fn a_saving_is_exact_when_a_place_holds_many_points() {
    for (seed, mut random) in seeds(60) {
        let mut spot = || (random.f64() * 30.0, random.f64() * 30.0);
        let sites: Vec<_> = (0..8).map(|_| spot()).collect();
        let row = |(x, y): (f64, f64)| {
            let cost = |site: &(f64, f64)| {
                Some(Cost::from_milli(((x - site.0).hypot(y - site.1) * 1e3) as i64))
            };
            sites.iter().map(cost).collect()
        };
        let rows: Vec<Vec<_>> = (0..200).map(|_| row(spot())).collect();
        let amounts = (0..200).map(|_| Amount::from_milli(random.i64(10..150))).collect();
        let center = Center::new(Amount::whole(2), Penalty::constant(Cost::whole(40)));
        let case = Case { amounts, centers: vec![center; sites.len()], rows };
        hold(&case, 1, seed);
    }
}

#[test]
fn a_saving_is_exact_among_many_full_centers() {
    for (seed, mut random) in seeds(2) {
        hold(&behind_a_bridge(&mut random, 160, 1600), 13, seed);
    }
}

/// On roads without a loop, many homes tie between the same centers, so places are handed on.
#[test]
fn a_saving_is_exact_on_branching_roads() {
    for (seed, mut random) in seeds(150) {
        let mut apart = vec![vec![0]];
        for junction in 1..25 {
            let (parent, length) = (random.usize(..junction), random.i64(1..4000));
            let row: Vec<i64> = apart[parent].iter().map(|cost| cost + length).chain([0]).collect();
            apart.iter_mut().zip(&row).for_each(|(earlier, &cost)| earlier.push(cost));
            apart.push(row);
        }
        let sites: Vec<usize> = (0..12).map(|_| random.usize(..25)).collect();
        let mut row = |_| {
            let from = &apart[random.usize(..25)];
            sites.iter().map(|&site| Some(Cost::from_milli(from[site]))).collect()
        };
        let rows = (0..120).map(&mut row).collect();
        let amounts = (0..120).map(|_| Amount::from_milli(random.i64(50..600))).collect();
        let unit = Amount::from_milli(700);
        let dice = Dice { unit, most_cost: 30, ..Dice::whole(&mut random, 1, 10) };
        let centers = sites.iter().map(|_| dice.center(&mut random)).collect();
        hold(&Case { amounts, centers, rows }, 1, seed);
    }
}
