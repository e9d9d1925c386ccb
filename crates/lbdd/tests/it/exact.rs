//! Fresh solves, and rules.

use catchment_lbdd::*;

use crate::cases::{Case, Dice, assert_few_splits, seeds};
use crate::oracles::{brute_force, min_cost_flow};

#[test]
fn both_algorithms_agree_with_brute_force() {
    let mut infeasible = 0;
    for (seed, mut random) in seeds(3000) {
        let case = Case::tiny(&mut random);
        let expected = brute_force(&case);
        infeasible += usize::from(expected.is_none());
        for answer in
            [solve(&case.problem(), &case.matrix()), paper::solve(&case.problem(), &case.matrix())]
        {
            assert_eq!(case.judge(&answer), expected, "seed {seed}");
            for plan in answer.iter() {
                assert!(plan.shares().iter().all(|share| share.amount.is_whole()));
                assert_eq!(plan.by_point().count(), case.amounts.len());
                assert_few_splits(plan);
            }
        }
    }
    assert!((50..1000).contains(&infeasible), "the cases should be of both kinds");
}

#[test]
fn priced_agrees_with_min_cost_flow() {
    for (seed, mut random) in seeds(120) {
        let case = Case::medium(&mut random);
        let answer = solve(&case.problem(), &case.matrix());
        assert_eq!(case.judge(&answer), min_cost_flow(&case), "seed {seed}");
        answer.iter().for_each(assert_few_splits);
    }
}

/// Where most points tie, the solver first tries the prices of a sample as they are.
#[test]
fn coarse_costs_give_the_optimum_and_the_least_prices() {
    for (seed, mut random) in seeds(80) {
        let (points, centers) = (random.usize(150..300), random.usize(4..9));
        let most_capacity = random.i64(2..12) * points as i64 / centers as i64;
        let dice =
            Dice { most_cost: 1, forbidden: 0.05, ..Dice::whole(&mut random, 5, most_capacity) };
        let case = dice.case(&mut random, points, centers);
        let answer = solve(&case.problem(), &case.matrix());
        assert_eq!(case.judge(&answer), min_cost_flow(&case), "seed {seed}");
        let Ok(plan) = answer else { continue };
        assert_few_splits(&plan);
        let (free, watch) = (vec![Cost::ZERO; centers], catchment_units::Watch::NONE);
        let searched = solve_from(Some(&free), &case.problem(), &case.matrix(), watch).unwrap();
        assert_eq!(plan.prices(), searched.prices(), "seed {seed}");
    }
}

#[test]
fn any_starting_prices_lead_to_the_optimum() {
    for (seed, mut random) in seeds(900) {
        let case = if seed < 60 { Case::medium(&mut random) } else { Case::tiny(&mut random) };
        let most = [3_000, 100_000, i64::MAX][random.usize(..3)];
        let prices: Vec<_> =
            case.centers.iter().map(|_| Cost::from_milli(random.i64(-1_000..most))).collect();
        let watch = catchment_units::Watch::NONE;
        let answer = solve_from(Some(&prices), &case.problem(), &case.matrix(), watch);
        assert_eq!(case.judge(&answer), min_cost_flow(&case), "seed {seed}");
    }
}

#[test]
fn rules_and_their_combinations_agree_with_brute_force() {
    for (seed, mut random) in seeds(2000) {
        let (points, centers) = (random.usize(1..6), random.usize(1..6));
        let dice = Dice::whole(&mut random, 2, 3);
        let case = dice.case(&mut random, points, centers);
        let (mut rules, mut edited) = (Rules::default(), case.clone());
        let mut edit = |change: &dyn Fn(usize, usize, Cost) -> Option<Cost>| {
            for (point, row) in edited.rows.iter_mut().enumerate() {
                row.iter_mut().enumerate().for_each(|(center, cost)| {
                    *cost = cost.and_then(|cost| change(point, center, cost))
                });
            }
        };
        if random.bool() {
            let most = dice.cost(&mut random);
            rules.limit_cost(most);
            edit(&|_, _, cost| (cost <= most).then_some(cost));
        }
        if random.bool() {
            let current: Vec<_> = (0..points)
                .map(|_| random.bool().then(|| CenterId::new(random.usize(..centers))))
                .collect();
            let charge = dice.cost(&mut random);
            edit(&|point, center, cost| {
                Some(if current[point].is_some_and(|own| own.index() != center) {
                    cost + charge
                } else {
                    cost
                })
            });
            rules.charge_moves(current, charge);
        }
        if random.bool() {
            let pin = (random.usize(..points), random.usize(..centers));
            rules.pin(DemandId::new(pin.0), CenterId::new(pin.1));
            edit(&|point, center, cost| (point != pin.0 || center == pin.1).then_some(cost));
        }
        for _ in 0..random.usize(..4) {
            let bar = (random.usize(..points), random.usize(..centers));
            rules.bar(DemandId::new(bar.0), CenterId::new(bar.1));
            edit(&|point, center, cost| ((point, center) != bar).then_some(cost));
        }
        let matrix = case.matrix();
        let ruled = rules.apply(&matrix).unwrap();
        for answer in [solve(&case.problem(), &ruled), paper::solve(&case.problem(), &ruled)] {
            assert_eq!(edited.judge(&answer), brute_force(&edited), "seed {seed}");
        }
    }
}

#[test]
fn many_centers_at_one_spot_agree_with_a_min_cost_flow() {
    for (seed, mut random) in seeds(300) {
        let mut dice = Dice::whole(&mut random, 30, 4);
        dice.unit = Amount::from_milli([1000, 137][seed as usize % 2]);
        let (points, centers) = (random.usize(1..8), random.usize(20..30));
        let mut case = dice.case(&mut random, points, centers);
        // Most are twins of one of the first two, and most of those have its penalty.
        for center in 2..centers {
            let twin = random.usize(..2);
            if random.u8(..10) > 0 {
                case.rows.iter_mut().for_each(|row| row[center] = row[twin]);
            }
            if random.u8(..10) > 0 {
                case.centers[center].penalty = case.centers[twin].penalty.clone();
            }
        }
        let (problem, matrix) = (case.problem(), case.matrix());
        let same = |one: usize, other: usize| case.rows.iter().all(|row| row[one] == row[other]);
        for (center, first) in matrix.twins().into_iter().enumerate() {
            assert_eq!(Some(first.index()), (0..centers).find(|&other| same(center, other)));
        }
        let mut rules = Rules::default();
        let barred = random.usize(..centers);
        rules.bar(DemandId::new(0), CenterId::new(barred));
        case.rows[0][barred] = None;
        let ruled = rules.apply(&matrix).unwrap();
        let by_number =
            |_, center: Option<CenterId>| Cost::whole(center.map_or(0, |it| it.index() as i64));
        let plan = solve(&problem, &ruled).inspect(assert_few_splits);
        let plan = plan.map(|plan| break_ties(&problem, &ruled, plan, &[&by_number]));
        assert_eq!(case.judge(&plan), min_cost_flow(&case), "seed {seed}");
    }
}

#[test]
fn far_more_centers_than_points_agree_with_the_solver_that_cannot_look_up() {
    /// Hides that the costs are at hand, which makes the solver go the usual way.
    struct Asked(CostMatrix);
    impl CostSource for Asked {
        fn demand_count(&self) -> usize {
            self.0.demand_count()
        }
        fn center_count(&self) -> usize {
            self.0.center_count()
        }
        fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
            self.0.costs(pairs)
        }
    }
    for (seed, mut random) in seeds(120) {
        let most_amount = [20, 100, 300][random.usize(..3)];
        let mut dice = Dice::whole(&mut random, most_amount, 3);
        dice.unit = Amount::from_milli([1000, 137][seed as usize % 2]);
        dice.forbidden = dice.forbidden.min(0.3);
        let points = random.usize(6..14);
        let case = dice.case(&mut random, points, 210);
        let (problem, matrix) = (case.problem(), case.matrix());
        let (plan, usual) = (solve(&problem, &matrix), solve(&problem, &Asked(case.matrix())));
        // Each plan's certificate is checked too.
        assert_eq!(case.judge(&plan), case.judge(&usual), "seed {seed}");
        let (Ok(plan), Ok(usual)) = (plan, usual) else { continue };
        assert_few_splits(&plan);
        assert_eq!(
            savings(&problem, &matrix, &plan),
            savings(&problem, &matrix, &usual),
            "seed {seed}"
        );
        let by_number =
            |_, center: Option<CenterId>| Cost::whole(center.map_or(0, |it| it.index() as i64));
        let tied = break_ties(&problem, &matrix, plan, &[&by_number]);
        assert_eq!(case.judge(&Ok(tied)), case.judge(&Ok(usual)), "seed {seed}");
    }
}

#[test]
fn a_matrix_answers_like_a_sorted_row() {
    for (seed, mut random) in seeds(300) {
        let centers = random.usize(1..150);
        let dice = Dice::whole(&mut random, 1, 1);
        let case = dice.case(&mut random, 20, centers);
        let mut question = Question::new(&[], random.usize(1..12));
        let huge = [0, 0, 0, 1 << 33, -(1 << 56)].map(Cost::from_milli);
        let spread = random.usize(1..=huge.len());
        question.prices = (0..centers)
            .map(|_| {
                (random.u8(..8) > 0).then(|| dice.cost(&mut random) + huge[random.usize(..spread)])
            })
            .collect();
        question.ties_only = random.bool();
        question.max_cost = random.bool().then(|| dice.cost(&mut random));

        let lists = case.matrix().cheapest(&question, &DemandId::all(20).collect::<Vec<_>>());
        for (row, list) in case.rows.iter().zip(lists.iter()) {
            let priced = |center: usize| {
                Some(
                    row[center]
                        .filter(|&cost| question.max_cost.is_none_or(|most| cost <= most))?
                        + question.prices[center]?,
                )
            };
            let mut expected: Vec<Cost> = (0..centers).filter_map(priced).collect();
            expected.sort();
            let least = expected.first().copied();
            expected.retain(|&cost| !question.ties_only || Some(cost) == least);
            expected.truncate(question.width);
            assert_eq!(
                list.iter()
                    .map(|offer| priced(offer.center().index()).unwrap())
                    .collect::<Vec<_>>(),
                expected,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn oversized_and_fractional_problems_are_refused() {
    let one = |amount, center: Center| {
        (
            Problem::new(vec![amount], vec![center]),
            CostMatrix::from_fn(1, 1, |_, _| Some(Cost::ZERO)).unwrap(),
        )
    };
    let by_paper = |(problem, costs): (Result<Problem, Error>, CostMatrix)| {
        paper::solve(&problem.unwrap(), &costs).unwrap_err()
    };
    let hard = |capacity| Center::new(capacity, Penalty::hard());
    let half = Amount::from_milli(500);
    assert_eq!(by_paper(one(half, hard(Amount::ONE))), Error::FractionalDemand(DemandId::new(0)));
    assert_eq!(by_paper(one(Amount::ONE, hard(half))), Error::FractionalCenter(CenterId::new(0)));
    assert!(matches!(
        by_paper(one(Amount::whole(1_000_000_000), hard(Amount::ONE))),
        Error::TooLarge { .. }
    ));
    assert_eq!(one(-half, hard(half)).0.unwrap_err(), Error::BadAmount(DemandId::new(0)));
    let steep = Center::new(Amount::ZERO, Penalty::rising(Cost::ZERO, Cost::MAX));
    assert_eq!(one(Amount::whole(9), steep).0.unwrap_err(), Error::BadCenter(CenterId::new(0)));
    assert!(matches!(CostMatrix::from_fn(1, 1, |_, _| Some(Cost::MAX)), Err(Error::BadCost(_))));
}
