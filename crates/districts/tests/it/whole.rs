//! Whole points and contiguous zones.

use catchment_districts::{Layout, contiguous, whole};
use catchment_lbdd::*;

use crate::cases::{Case, Dice, seeds};
use crate::oracles::penalties;

/// The best of all plans that give each point one center or none.
fn best_whole(case: &Case) -> Option<(Amount, Total)> {
    let choices = case.centers.len() + 1;
    let value = |mut code: usize| {
        let (mut loads, mut travel) = (vec![Amount::ZERO; choices], Total::ZERO);
        for (&amount, row) in case.amounts.iter().zip(&case.rows) {
            loads[code % choices] += amount;
            travel += amount * row.get(code % choices).map_or(Some(Cost::ZERO), |&cost| cost)?;
            code /= choices;
        }
        Some((loads.pop()?, travel + penalties(case, loads.into_iter())?))
    };
    (0..choices.pow(case.amounts.len() as u32)).filter_map(value).min()
}

#[test]
fn whole_is_the_best_on_small_cases() {
    let mut tried = 0;
    for (seed, mut random) in seeds(150) {
        let case = Dice::whole(&mut random, 9, 14).case(&mut random, 6, 3);
        let (problem, matrix) = (case.problem(), case.matrix());
        let Ok(optimum) = solve(&problem, &matrix) else { continue };
        let found = whole(&problem, &matrix, &optimum).ok().map(|plan| {
            assert_eq!(check_feasible(&problem, &matrix, &plan), Ok(()), "seed {seed}");
            assert_eq!(plan.shares().len(), 6);
            (plan.unserved(), plan.objective(&problem).unwrap())
        });
        tried += 1;
        assert_eq!(found, best_whole(&case), "seed {seed}");
    }
    assert!(tried > 100, "{tried}");
}

#[test]
fn whole_serves_everyone_where_the_points_fit_exactly() {
    for (seed, mut random) in seeds(5) {
        let dice = Dice { most_cost: 30, forbidden: 0.0, ..Dice::whole(&mut random, 40, 0) };
        let mut case = dice.case(&mut random, 40, 5);
        let places = |center: usize| case.amounts.iter().skip(center).step_by(5).copied().sum();
        case.centers = (0..5).map(|center| Center::new(places(center), Penalty::hard())).collect();
        let (problem, matrix) = (case.problem(), case.matrix());
        let plan = whole(&problem, &matrix, &solve(&problem, &matrix).unwrap()).unwrap();
        assert_eq!(check_feasible(&problem, &matrix, &plan), Ok(()));
        assert_eq!(plan.unserved(), Amount::ZERO, "seed {seed}");
    }
}

const SIDE: usize = 14;

fn grid_neighbours() -> Vec<(usize, usize)> {
    let sites = 0..SIDE * SIDE;
    let across = sites.clone().filter(|site| site % SIDE > 0).map(|site| (site - 1, site));
    across.chain(sites.skip(SIDE).map(|site| (site - SIDE, site))).collect()
}

/// Whether every site can be reached from its zone's center without leaving the zone.
fn all_in_one_piece(labels: &[Option<CenterId>], layout: &Layout) -> bool {
    let mut reached = vec![false; labels.len()];
    for (center, site) in layout.center_sites.iter().flatten().enumerate() {
        reached[*site] = labels[*site] == Some(CenterId::new(center));
    }
    for _ in 0..labels.len() {
        for &(one, other) in
            layout.neighbours.iter().filter(|&&(one, other)| labels[one] == labels[other])
        {
            reached[one] |= reached[other];
            reached[other] = reached[one];
        }
    }
    reached.into_iter().all(|reached| reached)
}

#[test]
fn contiguous_joins_speckled_zones_within_hard_limits() {
    for (seed, mut random) in seeds(6) {
        let sites = [30, 39, 156, 165];
        let apart = |one: usize, other: usize| {
            (one % SIDE).abs_diff(other % SIDE) + (one / SIDE).abs_diff(other / SIDE)
        };
        let rows = (0..SIDE * SIDE).map(|home| {
            sites
                .iter()
                .map(|&site| Some(Cost::whole((apart(home, site) + random.usize(..6)) as i64)))
                .collect()
        });
        let penalty =
            if seed % 2 == 0 { Penalty::hard() } else { Penalty::constant(Cost::whole(20)) };
        let centers = [35, 70, 45, 55]
            .map(|places| Center::new(Amount::whole(places), penalty.clone()))
            .to_vec();
        let case = Case { amounts: vec![Amount::ONE; SIDE * SIDE], centers, rows: rows.collect() };
        let mut layout = Layout::default();
        layout.labels = vec![None; SIDE * SIDE];
        layout.neighbours = grid_neighbours();
        layout.center_sites = sites.map(Some).to_vec();
        let (problem, matrix) = (case.problem(), case.matrix());
        let optimum = solve(&problem, &matrix).unwrap();
        let labels =
            |plan: &Allotment| plan.by_point().map(|shares| shares[0].center).collect::<Vec<_>>();
        assert!(!all_in_one_piece(&labels(&optimum), &layout), "seed {seed} needs no mending");
        let zoning = contiguous(&problem, &matrix, &optimum, &layout).unwrap();
        assert_eq!(check_feasible(&problem, &matrix, &zoning.allotment), Ok(()));
        assert_eq!(
            (labels(&zoning.allotment), &zoning.detached),
            (zoning.labels.clone(), &Vec::new()),
            "seed {seed}"
        );
        assert!(all_in_one_piece(&zoning.labels, &layout), "seed {seed}");
        assert!(
            zoning.allotment.travel().to_f64() < 1.1 * optimum.travel().to_f64(),
            "seed {seed}"
        );
    }
}

#[test]
fn contiguous_names_a_piece_that_cannot_be_joined_but_spares_an_island() {
    // Sites 0 to 2 lie in a row, and site 3 is an island. Each may go to one center only.
    let only =
        |center: usize| (0..2).map(|other| (other == center).then_some(Cost::ZERO)).collect();
    let centers = vec![Center::new(Amount::whole(9), Penalty::hard()); 2];
    let case = Case {
        amounts: vec![Amount::ONE; 4],
        centers,
        rows: vec![only(0), only(1), only(0), only(0)],
    };
    let mut layout = Layout::default();
    layout.labels = vec![None; 4];
    layout.neighbours = vec![(0, 1), (1, 2)];
    layout.center_sites = vec![Some(0), Some(1)];
    let (problem, matrix) = (case.problem(), case.matrix());
    let zoning =
        contiguous(&problem, &matrix, &solve(&problem, &matrix).unwrap(), &layout).unwrap();
    let detached: Vec<_> =
        zoning.detached.iter().map(|piece| (piece.center, piece.points.clone())).collect();
    assert_eq!(detached, [(CenterId::new(0), vec![DemandId::new(2)])]);
}
