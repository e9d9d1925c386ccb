use catchment_export::Error;
use catchment_model::*;
use catchment_units::{Amount, CenterId, Cost, DemandId, Penalty, Total};

fn share(point: usize, center: usize, people: i64, cost: i64) -> Share {
    Share::served(
        DemandId::new(point),
        CenterId::new(center),
        Amount::whole(people),
        Cost::whole(cost),
    )
}

fn run(points: usize, centers: &[&str], shares: Vec<Share>) -> Run {
    let mut run = Run::default();
    run.centers = centers
        .iter()
        .map(|&id| Center::new(id, Amount::whole(10), Penalty::constant(Cost::whole(7))))
        .collect();
    run.pricing = vec![Default::default(); centers.len()];
    run.demand.ids = (0..points).map(|point| point.to_string()).collect();
    run.demand.amounts = vec![Amount::ZERO; points];
    shares.iter().for_each(|share| run.demand.amounts[share.demand.index()] += share.amount);
    run.chosen = Plan::new(shares);
    run.nearest = run.chosen.clone();
    run
}

#[test]
fn trips_agree_with_a_list_of_every_person() {
    let mut random = fastrand::Rng::with_seed(8);
    for points in 1..80 {
        let shares = (0..points)
            .map(|point| share(point, random.usize(..3), random.i64(0..5), random.i64(0..20)));
        let run = run(points, &["a", "b", "c"], shares.collect());
        let figures = Figures::of(&run).unwrap().chosen;
        let persons = |center: Option<CenterId>| {
            let own = run
                .chosen
                .shares
                .iter()
                .filter(|share| center.is_none_or(|center| share.center == Ok(center)));
            let mut costs: Vec<_> =
                own.flat_map(|s| vec![s.cost.to_f64(); s.amount.to_f64() as usize]).collect();
            costs.sort_by(f64::total_cmp);
            costs
        };
        let expected = |costs: &[f64]| {
            let mean = (costs.iter().sum::<f64>() * 1000.0 / costs.len() as f64).round() / 1000.0;
            costs.last().map(|&max| [mean, costs[(9 * costs.len()).div_ceil(10) - 1], max])
        };
        let (all, totals) = (persons(None), &figures.totals);
        assert_eq!(
            [totals.mean_cost, totals.p90_cost, totals.max_cost].map(Cost::to_f64),
            expected(&all).unwrap_or_default()
        );
        assert_eq!(
            figures.within[1].to_f64(),
            all.iter().filter(|&&cost| cost <= 10.0).count() as f64
        );
        let mut objective: f64 = all.iter().sum();
        for center in CenterId::all(3) {
            let (own, trips) = (persons(Some(center)), figures.center(center).trips);
            assert_eq!(trips.map(|t| [t.mean, t.p90, t.max].map(Cost::to_f64)), expected(&own));
            objective += 7.0 * own.len().saturating_sub(10) as f64;
        }
        assert_eq!(totals.objective.unwrap().to_f64(), objective);
    }
}

#[test]
fn a_plan_that_breaks_a_limit_has_no_objective() {
    let mut run = run(2, &["a", "b"], vec![share(0, 0, 10, 1), share(1, 1, 2, 3)]);
    run.nearest.shares[1] = share(1, 0, 2, 1);
    run.move_cost = Total::from_micro(4_000_000);
    run.lower_bound = Some(Total::from_micro(16_000_000));
    let figures = Figures::of(&run).unwrap();
    assert_eq!(
        (figures.chosen.totals.objective.unwrap().to_f64(), figures.gap),
        (20.0, Some(0.25))
    );
    assert_eq!(figures.nearest.totals.objective.unwrap().to_f64(), 26.0);
    assert_eq!(figures.nearest.totals.max_utilization, Some(1.2));

    let (mut hard, mut least) = (run.clone(), run);
    hard.centers[0].penalty = Penalty::hard();
    least.centers[1].min_load = Amount::ONE;
    assert_eq!(
        [hard, least].map(|run| Figures::of(&run).unwrap().nearest.totals.objective),
        [None; 2]
    );
}

#[test]
fn only_people_who_change_center_are_moved() {
    let now = vec![
        share(0, 0, 3, 1),
        share(0, 1, 7, 2),
        share(1, 1, 4, 5),
        share(2, 0, 9, 1),
        share(3, 0, 2, 1),
    ];
    let mut run = run(4, &["a", "b"], now);
    let centers =
        ["closed", "b", "a"].map(|id| Center::new(id, Amount::whole(10), Penalty::hard()));
    let left_out = Share::unserved(DemandId::new(3), Unserved::AllFull, Amount::whole(2));
    let before = Plan::new(vec![share(0, 1, 2, 2), share(0, 2, 8, 1), share(1, 0, 4, 3), left_out]);
    let mut earlier = Earlier::new(EarlierKind::BeforeChange, centers.to_vec(), before);
    earlier.departed.push(share(99, 0, 1, 1));
    run.earlier = Some(earlier);

    let figures = Figures::of(&run).unwrap();
    let moves = figures
        .moves
        .iter()
        .map(|m| (m.demand.index(), m.from.index(), m.to.index(), m.amount.to_f64()));
    assert_eq!(moves.collect::<Vec<_>>(), [(0, 2, 1, 5.0), (1, 0, 1, 4.0)]);
    assert_eq!(figures.chosen.totals.moved, Some(Amount::whole(9)));
    assert_eq!(figures.earlier.unwrap().centers[0].load, Amount::whole(5));
}

#[test]
fn a_group_is_split_as_its_point_is() {
    let left_out = Share::unserved(DemandId::new(0), Unserved::AllFull, Amount::whole(2));
    let mut run = run(2, &["a", "b"], vec![share(0, 0, 6, 10), left_out, share(1, 1, 5, 2)]);
    run.demand.groups.push(Group::new("young", [4, 1].map(Amount::whole).to_vec()));
    let group = Figures::of(&run).unwrap().chosen.groups.remove(0);
    assert_eq!((group.unserved, group.centers[0].unwrap().people), (Amount::ONE, Amount::whole(3)));
    assert_eq!(group.trips.unwrap().mean, Cost::whole(8));
}

#[test]
fn a_run_that_does_not_fit_together_is_refused() {
    let faults: [fn(&mut Run); 4] = [
        |run| run.chosen.shares.reverse(),
        |run| run.nearest.shares.push(share(1, 5, 1, 1)),
        |run| run.nearest.shares.push(share(2, 0, 1, 1)),
        |run| run.demand.ids.push("extra"),
    ];
    for fault in faults {
        let mut run = run(2, &["a"], vec![share(0, 0, 1, 1), share(1, 0, 1, 1)]);
        fault(&mut run);
        assert!(matches!(Figures::of(&run), Err(Error::Inconsistent(_))));
    }
}
