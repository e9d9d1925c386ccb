//! Contiguous zones against brute force, along chains of full centers, and after a change.

use catchment_districts::{EarlierPlan, Layout, Search, Zoning, contiguous};
use catchment_lbdd::*;
use catchment_units::{Cancelled, Watch};

use crate::cases::{Case, Dice, seeds};
use crate::oracles::penalties;

/// Sites in rows of `width`, each touching those beside, above and below it.
fn grid(width: usize, sites: usize, center_sites: &[usize]) -> Layout {
    let mut layout = Layout::default();
    layout.labels = vec![None; sites];
    layout.center_sites = center_sites.iter().copied().map(Some).collect();
    for site in 0..sites {
        layout.neighbours.extend((site % width > 0).then(|| (site - 1, site)));
        layout.neighbours.extend((site >= width).then(|| (site - width, site)));
    }
    layout
}

/// Whether every site can be reached from its zone's center within the zone.
fn is_contiguous(labels: &[Option<CenterId>], layout: &Layout) -> bool {
    let mut reached = vec![false; labels.len()];
    for (center, &site) in layout.center_sites.iter().flatten().enumerate() {
        reached[site] = labels[site] == Some(CenterId::new(center));
    }
    loop {
        let open = |&&(one, other): &&(usize, usize)| {
            labels[one] == labels[other] && reached[one] != reached[other]
        };
        let pairs: Vec<_> = layout.neighbours.iter().filter(open).collect();
        if pairs.is_empty() {
            return !reached.contains(&false);
        }
        for &(one, other) in pairs {
            reached[one] = true;
            reached[other] = true;
        }
    }
}

fn assert_sound(case: &Case, layout: &Layout, zoning: &Zoning) {
    assert_eq!(check_feasible(&case.problem(), &case.matrix(), &zoning.allotment), Ok(()));
    assert_eq!(zoning.detached, []);
    assert!(is_contiguous(&zoning.labels, layout));
    for (share, &label) in zoning.allotment.shares().iter().zip(&zoning.labels) {
        assert!(share.center.is_none() || share.center == label, "{share:?} in {label:?}");
    }
}

#[test]
fn tiny_towns_are_zoned_as_well_as_by_brute_force() {
    const SITES: usize = 9;
    for (seed, mut random) in seeds(12) {
        let dice = Dice { most_cost: 30, forbidden: 0.0, ..Dice::whole(&mut random, 9, 0) };
        let mut case = dice.case(&mut random, SITES, 3);
        case.amounts.iter_mut().for_each(|amount| *amount += Amount::ONE);
        case.centers =
            vec![
                Center::new(Amount::whole(16), Penalty::rising(Cost::whole(40), Cost::whole(1)));
                3
            ];
        let layout = grid(3, SITES, &[0, 4, 5]);
        let value = |code: usize| {
            let zone = |site: usize| code / 3usize.pow(site as u32) % 3;
            let labels: Vec<_> = (0..SITES).map(|site| Some(CenterId::new(zone(site)))).collect();
            ([0, 4, 5].map(zone) == [0, 1, 2] && is_contiguous(&labels, &layout)).then_some(())?;
            let load = |center| {
                (0..SITES).filter(|&it| zone(it) == center).map(|it| case.amounts[it]).sum()
            };
            let travel = (0..SITES).map(|it| case.amounts[it] * case.rows[it][zone(it)].unwrap());
            Some(travel.sum::<Total>() + penalties(&case, (0..3).map(load))?)
        };
        let best = (0..3usize.pow(SITES as u32)).filter_map(value).min();

        let (problem, matrix) = (case.problem(), case.matrix());
        let zoning =
            contiguous(&problem, &matrix, &solve(&problem, &matrix).unwrap(), &layout).unwrap();
        assert_sound(&case, &layout, &zoning);
        assert_eq!(zoning.allotment.objective(&problem), best, "seed {seed}");
    }
}

/// A long town with its four full centers in a row at one end. Everyone beyond them ties between
/// all four, and the first can reach them only by passing the others.
fn long_town() -> (Case, Layout) {
    const WIDTH: usize = 12;
    const SITES: usize = 70 * WIDTH;
    let center_sites = [2, 5, 8, 11].map(|row| row * WIDTH + WIDTH / 2);
    let apart = |one: usize, other: usize| {
        (one % WIDTH).abs_diff(other % WIDTH) + (one / WIDTH).abs_diff(other / WIDTH)
    };
    let row = |home| center_sites.map(|site| Some(Cost::whole(apart(home, site) as i64))).to_vec();
    let case = Case {
        amounts: (0..SITES as i64).map(|home| Amount::from_milli(800 + home * 37 % 400)).collect(),
        centers: vec![Center::new(Amount::whole(212), Penalty::hard()); 4],
        rows: (0..SITES).map(row).collect(),
    };
    (case, grid(WIDTH, SITES, &center_sites))
}

#[test]
fn full_centers_pass_people_along_whatever_the_threads() {
    let (case, layout) = long_town();
    let (problem, matrix) = (case.problem(), case.matrix());
    let optimum = solve(&problem, &matrix).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| contiguous(&problem, &matrix, &optimum, &layout).unwrap())
    });
    assert_sound(&case, &layout, &one);
    assert_eq!(one.allotment.unserved(), Amount::ZERO);
    assert!(one.allotment.travel().to_f64() < 1.01 * optimum.travel().to_f64());
    assert_eq!((one.allotment, one.labels), (three.allotment, three.labels));
}

#[test]
fn a_change_moves_only_those_whom_it_makes_worth_moving() {
    let (mut case, mut layout) = long_town();
    let matrix = case.matrix();
    // Bands across the town: a poor plan, which any search would better.
    let band =
        |home: usize| CenterId::new([36, 72, 108].iter().filter(|&&end| home >= end).count());
    case.centers[3].capacity = Amount::whole(740);
    case.centers[..3].iter_mut().for_each(|center| center.capacity = Amount::whole(60));
    let seat = |home: usize| Some(Offer::new(band(home), case.rows[home][band(home).index()]?));
    let shares: Vec<_> = (case.amounts.iter().enumerate())
        .map(|(home, &amount)| Share::new(DemandId::new(home), amount, seat(home)))
        .collect();
    layout.labels = shares.iter().map(|share| share.center).collect();
    let travel = Allotment::new(shares.clone(), Vec::new()).travel();
    let excess = travel - solve(&case.problem(), &matrix).unwrap().travel();
    assert!(excess > Total::ZERO);

    let moved_after = |center: usize, places: i64| {
        let mut changed = case.clone();
        changed.centers[center].capacity = Amount::whole(places);
        let problem = changed.problem();
        let optimum = solve(&problem, &matrix).unwrap();
        let search = Search::new(&problem, &matrix, &optimum).after(EarlierPlan::new(
            &shares,
            excess,
            Amount::ZERO,
        ));
        let zoning = search.contiguous(&layout, Watch::NONE).unwrap();
        assert_sound(&changed, &layout, &zoning);
        [zoning.allotment, search.whole(Watch::NONE).unwrap()].map(|plan| {
            assert_eq!(plan.unserved(), Amount::ZERO);
            let moved =
                plan.shares().iter().zip(&shares).filter(|(now, then)| now.center != then.center);
            moved.map(|(now, _)| now.amount.to_f64()).sum::<f64>()
        })
    };
    assert_eq!(moved_after(3, 740), [0.0; 2]);
    assert_eq!(moved_after(0, 90), [0.0; 2]);
    // The last center must shed about 20, to a neighbour that has room for them.
    for moved in moved_after(3, 712) {
        assert!((19.0..25.0).contains(&moved), "{moved}");
    }
}

#[test]
fn a_search_can_be_stopped() {
    let (case, layout) = long_town();
    let (problem, matrix) = (case.problem(), case.matrix());
    let optimum = solve(&problem, &matrix).unwrap();
    let search = Search::new(&problem, &matrix, &optimum);
    let watch = Watch::new(&|_| Err(Cancelled));
    assert_eq!(search.whole(watch).err(), Some(Error::Cancelled(Cancelled)));
    assert_eq!(search.contiguous(&layout, watch).err(), Some(Error::Cancelled(Cancelled)));
}
