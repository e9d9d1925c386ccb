//! The certificate and the improving loop, on plans that are not optimal.

use catchment_lbdd::*;

use crate::cases::{Case, seeds};
use crate::oracles::brute_force;

/// One share per person, so that moves are easy to make.
fn people(plan: &Allotment) -> Vec<Share> {
    let person = |mut share: Share| {
        let count = share.amount.milli() as usize / 1000;
        share.amount = Amount::ONE;
        vec![share; count]
    };
    plan.shares().iter().copied().flat_map(person).collect()
}

fn reseat(case: &Case, share: &mut Share, center: Option<CenterId>) {
    let offer = center.and_then(|center| {
        Some(Offer::new(center, case.rows[share.demand.index()][center.index()]?))
    });
    *share = Share::new(share.demand, share.amount, offer);
}

#[test]
fn a_worse_plan_fails_the_check_and_has_a_loop_that_saves_what_it_says() {
    let (mut worse, mut as_good) = (0, 0);
    for (seed, mut random) in seeds(6000) {
        let case = Case::tiny(&mut random);
        let (problem, matrix) = (case.problem(), case.matrix());
        let Ok(optimum) = solve(&problem, &matrix) else { continue };
        let mut shares = people(&optimum);
        for share in shares.iter_mut().filter(|_| random.u8(..4) == 0).collect::<Vec<_>>() {
            reseat(
                &case,
                share,
                random.usize(..=case.centers.len()).checked_sub(1).map(CenterId::new),
            );
        }
        let prices = optimum.prices().iter().map(|&price| {
            price + Cost::whole(if random.u8(..4) == 0 { random.i64(-3..9) } else { 0 })
        });
        let plan = Allotment::new(shares.clone(), prices.collect());
        if check_feasible(&problem, &matrix, &plan).is_err() {
            continue;
        }
        let value = (plan.unserved(), plan.objective(&problem).unwrap());
        let improvement = improving_loop(&problem, &matrix, &plan);
        if Some(value) == brute_force(&case) {
            as_good += 1;
            assert_eq!(improvement, None, "seed {seed}");
            continue;
        }
        worse += 1;
        assert!(check(&problem, &matrix, &plan).is_err(), "seed {seed}");
        let improvement = improvement.unwrap_or_else(|| panic!("seed {seed}"));
        let places: Vec<_> = improvement
            .moves
            .iter()
            .map(|step| {
                shares
                    .iter()
                    .position(|share| (share.demand, share.center) == (step.demand, step.from))
            })
            .collect();
        for (step, place) in improvement.moves.iter().zip(places) {
            assert_eq!(step.amount, Amount::ONE);
            reseat(&case, &mut shares[place.unwrap()], step.to);
        }
        let better = Allotment::new(shares, plan.prices().to_vec());
        assert_eq!(check_feasible(&problem, &matrix, &better), Ok(()), "seed {seed}");
        let after = (better.unserved(), better.objective(&problem).unwrap());
        assert_eq!(
            after,
            (value.0 - improvement.served, value.1 - improvement.saving),
            "seed {seed}"
        );
        assert!(after < value, "seed {seed}");
    }
    assert!(worse > 500 && as_good > 500);
}

#[test]
fn each_kind_of_flaw_is_named() {
    let cost = |cost| Some(Cost::whole(cost));
    let case = Case {
        amounts: vec![Amount::ONE; 2],
        centers: vec![Center::new(Amount::ONE, Penalty::hard()); 2],
        rows: vec![vec![cost(1), cost(2)], vec![cost(1), None]],
    };
    let flaw = |seats: [Option<(usize, i64)>; 2], prices: [i64; 2]| {
        let offer = |(center, cost)| Offer::new(CenterId::new(center), Cost::whole(cost));
        let shares = DemandId::all(2)
            .zip(seats)
            .map(|(point, seat)| Share::new(point, Amount::ONE, seat.map(offer)));
        check(
            &case.problem(),
            &case.matrix(),
            &Allotment::new(shares.collect(), prices.map(Cost::whole).to_vec()),
        )
    };
    assert_eq!(flaw([Some((1, 2)), Some((0, 1))], [1, 0]), Ok(()));
    assert!(matches!(flaw([Some((1, 2)), Some((0, 1))], [0, 0]), Err(Flaw::NotCheapest { .. })));
    assert!(matches!(flaw([Some((1, 2)), Some((0, 1))], [1, -1]), Err(Flaw::WrongPrice { .. })));
    assert!(matches!(flaw([Some((1, 1)), Some((0, 1))], [1, 0]), Err(Flaw::WrongCost { .. })));
    assert!(matches!(flaw([Some((0, 1)), Some((1, 1))], [0, 0]), Err(Flaw::Forbidden { .. })));
    assert!(matches!(flaw([Some((0, 1)), Some((0, 1))], [0, 0]), Err(Flaw::OverLimit { .. })));
    assert!(matches!(flaw([Some((0, 1)), None], [0, 0]), Err(Flaw::RoomLeft { .. })));
}

#[test]
fn the_bound_is_tight_at_optimal_prices_and_holds_at_any() {
    for (seed, mut random) in seeds(2000) {
        let case = Case::tiny(&mut random);
        let (problem, matrix) = (case.problem(), case.matrix());
        let Ok(plan) = solve(&problem, &matrix) else { continue };
        let (unserved, least) = brute_force(&case).unwrap();
        let bound = |prices: &[Cost]| {
            lower_bound(&problem, &matrix, prices, problem.total() - unserved).unwrap()
        };
        assert_eq!(bound(plan.prices()), least, "seed {seed}");
        let any: Vec<_> = case.centers.iter().map(|_| Cost::whole(random.i64(-5..40))).collect();
        assert!(bound(&any) <= least, "seed {seed}");
    }
}
