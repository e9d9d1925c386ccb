//! The choice among equally good plans.

use catchment_lbdd::*;

use crate::cases::{Case, assert_few_splits, behind_a_bridge, seeds};
use crate::oracles::brute_force_by;

/// The peer is one solve in which a cost outweighs all preferences, and which is proven.
#[test]
fn ties_among_most_centers_are_broken_exactly() {
    for (seed, mut random) in seeds(3) {
        let mut case = behind_a_bridge(&mut random, 60, 3000);
        let coarse = |cost: Cost| Cost::whole(cost.milli() / 1000);
        case.rows.iter_mut().flatten().flatten().for_each(|cost| *cost = coarse(*cost));
        let (problem, matrix) = (case.problem(), case.matrix());
        let dislike = |point: DemandId, center: CenterId| {
            Cost::from_milli(((point.index() / 8 * 7 + 3) * (center.index() + 5) % 11) as i64)
        };
        let preference = |point, center: Option<CenterId>| dislike(point, center.unwrap());
        let plan = break_ties(&problem, &matrix, solve(&problem, &matrix).unwrap(), &[&preference]);
        check(&problem, &matrix, &plan).unwrap();

        let both = |point, center| Some(matrix.cost(point, center)? + dislike(point, center));
        let both = CostMatrix::from_fn(3000, 60, both).unwrap();
        let best = solve(&problem, &both).unwrap();
        check(&problem, &both, &best).unwrap();
        let disliked = plan.shares().iter().map(|it| it.amount * preference(it.demand, it.center));
        let total = disliked.fold(plan.objective(&problem).unwrap(), |sum, it| sum + it);
        assert_eq!(Some(total), best.objective(&problem), "seed {seed}");
    }
}

#[test]
fn ties_go_to_the_first_preference_and_then_the_second() {
    for (seed, mut random) in seeds(2000) {
        let case = Case::tiny(&mut random);
        let (problem, matrix) = (case.problem(), case.matrix());
        let Ok(plan) = solve(&problem, &matrix) else { continue };
        let mut scores = |most| -> Vec<Vec<i64>> {
            (0..7).map(|_| (0..6).map(|_| random.i64(0..most)).collect()).collect()
        };
        let (first, second) = (scores(2), scores(9));
        let score = |table: &[Vec<i64>], point: usize, center: Option<usize>| {
            table[point][center.unwrap_or(5)]
        };
        let both =
            |point, center| 1000 * score(&first, point, center) + score(&second, point, center);
        let by_first = |point: DemandId, center: Option<CenterId>| {
            Cost::whole(score(&first, point.index(), center.map(CenterId::index)))
        };
        let by_second = |point: DemandId, center: Option<CenterId>| {
            Cost::whole(score(&second, point.index(), center.map(CenterId::index)))
        };

        let plan = break_ties(&problem, &matrix, plan, &[&by_first, &by_second]);
        assert_few_splits(&plan);
        let scored = plan
            .shares()
            .iter()
            .map(|share| {
                share.amount.milli() / 1000
                    * both(share.demand.index(), share.center.map(CenterId::index))
            })
            .sum();
        let (unserved, objective) = case.judge(&Ok(plan)).unwrap();
        assert_eq!(
            Some((unserved, objective, scored)),
            brute_force_by(&case, |point, _, center| both(point, center)),
            "seed {seed}"
        );
    }
}

#[test]
fn ties_keep_as_many_people_in_their_earlier_places_as_brute_force() {
    for (seed, mut random) in seeds(2000) {
        let case = Case::tiny(&mut random);
        let (problem, matrix) = (case.problem(), case.matrix());
        let centers = case.centers.len();
        let can_all_be_split =
            case.amounts.iter().filter(|&&amount| amount > Amount::ONE).count() < centers;
        let Some(plan) = solve(&problem, &matrix).ok().filter(|_| can_all_be_split) else {
            continue;
        };
        // Each point's people were in two places, one of which may be no center.
        let was = |point: usize, person: i64| {
            Some((point + person as usize % 2) % (centers + 1)).filter(|&center| center < centers)
        };
        let mut earlier = Vec::new();
        for (point, amount) in DemandId::all(case.amounts.len()).zip(&case.amounts) {
            for person in 0..amount.milli() / 1000 {
                let seat =
                    was(point.index(), person).map(|at| Offer::new(CenterId::new(at), Cost::ZERO));
                earlier.push(Share::new(point, Amount::ONE, seat));
            }
        }

        let plan = break_ties_after(&earlier, &problem, &matrix, plan, &[]);
        assert_few_splits(&plan);
        let arrivals = |share: &Share| {
            let there = earlier
                .iter()
                .filter(|old| (old.demand, old.center) == (share.demand, share.center));
            (share.amount.milli() / 1000 - there.count() as i64).max(0)
        };
        let moved: i64 = plan.shares().iter().map(arrivals).sum();
        let (unserved, objective) = case.judge(&Ok(plan)).unwrap();
        let best =
            brute_force_by(&case, |point, person, center| (was(point, person) != center).into());
        assert_eq!(Some((unserved, objective, moved)), best, "seed {seed}");
    }
}
