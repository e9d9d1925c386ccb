//! Long random sequences of updates.

use catchment_lbdd::paper::{UnitInstance, UnitShift};
use catchment_lbdd::*;
use fastrand::Rng;

use crate::cases::{Case, Dice, seeds};
use crate::oracles::{brute_force, brute_force_by};

/// A live allotment, and the problem that it should be solving.
struct Mirror {
    live: Live,
    case: Case,
    points: Vec<DemandId>,
    centers: Vec<CenterId>,
}

impl Mirror {
    fn new(case: Case) -> Option<Self> {
        let live = Live::new(&case.problem(), &case.matrix()).ok()?;
        Some(Self {
            live,
            points: DemandId::all(case.amounts.len()).collect(),
            centers: CenterId::all(case.centers.len()).collect(),
            case,
        })
    }

    /// Makes a random update. Returns the problem that it asked for, and the answer.
    fn update(
        &mut self,
        dice: Dice,
        random: &mut Rng,
        (most_points, most_centers): (usize, usize),
    ) -> (Case, Result<Vec<Move>, Error>) {
        let mut next = self.case.clone();
        let (point, center) =
            (random.choice(&self.points).copied(), random.choice(&self.centers).copied());
        let (amount, row) = (dice.amount(random), dice.row(random, next.centers.len()));
        let answer = match (random.u8(..9), point, center) {
            (0, Some(point), _) => {
                next.amounts[point.index()] = Amount::ZERO;
                self.live.remove(point).inspect(|_| self.points.retain(|&other| other != point))
            }
            (1, Some(point), _) => {
                next.rows[point.index()].clone_from(&row);
                self.live.set_costs(point, &row)
            }
            (2, _, Some(center)) => {
                next.centers[center.index()].capacity = dice.capacity(random);
                self.live.set_capacity(center, next.centers[center.index()].capacity)
            }
            (3, _, Some(center)) => {
                next.centers[center.index()].penalty = dice.penalty(random);
                self.live.set_penalty(center, next.centers[center.index()].penalty.clone())
            }
            (4, _, Some(center)) if self.centers.len() >= most_centers => {
                next.centers[center.index()] = Center::new(Amount::ZERO, Penalty::hard());
                self.live.close(center).inspect(|_| self.centers.retain(|&other| other != center))
            }
            (5, _, _) if self.centers.len() < most_centers => {
                let (opened, column) = (dice.center(random), dice.row(random, next.rows.len()));
                next.centers.push(opened.clone());
                next.rows.iter_mut().zip(&column).for_each(|(row, &cost)| row.push(cost));
                self.live
                    .open(opened, &column)
                    .map(|(center, moves)| (self.centers.push(center), moves).1)
            }
            (kind, Some(point), _) if kind == 6 || self.points.len() >= most_points => {
                next.amounts[point.index()] = amount;
                self.live.set_amount(point, amount)
            }
            _ => {
                next.amounts.push(amount);
                next.rows.push(row.clone());
                self.live
                    .insert(amount, &row)
                    .map(|(point, moves)| (self.points.push(point), moves).1)
            }
        };
        (next, answer)
    }
}

/// The same problem without the pairs that a closed center only makes brute force wade through.
fn without_closed(case: &Case) -> Case {
    let mut case = case.clone();
    for (index, _) in
        case.centers.iter().enumerate().filter(|(_, center)| center.limit() == Some(Amount::ZERO))
    {
        case.rows.iter_mut().for_each(|row| row[index] = None);
    }
    case
}

#[test]
fn live_stays_optimal_and_moves_as_few_as_brute_force() {
    let mut refused = 0;
    for (seed, mut random) in seeds(150) {
        let dice = Dice::whole(&mut random, 2, 4);
        let Some(mut mirror) = Mirror::new(dice.case(&mut random, 4, 3)) else { continue };
        for step in 0..100 {
            let before = mirror.live.allotment();
            let (next, answer) = mirror.update(dice, &mut random, (5, 4));
            let mut homes = vec![Vec::new(); next.amounts.len()];
            for share in before.shares() {
                homes[share.demand.index()].extend(vec![
                    share.center.map(CenterId::index);
                    share.amount.milli() as usize / 1000
                ]);
            }
            // The one person who stays on at a split point may have come from either center.
            let shrunk_split = |point: usize| {
                homes[point].windows(2).any(|pair| pair[0] != pair[1])
                    && next.amounts[point] == Amount::ONE
            };
            let moved = |point: usize, person: i64, center| match homes[point].get(person as usize)
            {
                _ if shrunk_split(point) => 0,
                home => i64::from(home.is_some_and(|&home| home != center)),
            };
            let expected = brute_force_by(&without_closed(&next), moved);
            let after = mirror.live.allotment();
            let Ok(moves) = answer else {
                refused += 1;
                assert_eq!((expected, after), (None, before), "seed {seed}, step {step}");
                continue;
            };
            let counted = moves
                .iter()
                .filter(|step| !shrunk_split(step.demand.index()))
                .map(|step| step.amount.milli() / 1000)
                .sum();
            let (unserved, objective) = next.judge(&Ok(after)).unwrap();
            assert_eq!(Some((unserved, objective, counted)), expected, "seed {seed}, step {step}");
            assert_eq!(
                next.judge(&paper::solve(&next.problem(), &next.matrix())),
                Some((unserved, objective))
            );
            mirror.case = next;
        }
    }
    assert!(refused > 20, "some updates should be refused");
}

#[test]
fn live_agrees_with_a_fresh_solve_and_reports_every_move() {
    for (seed, mut random) in seeds(20) {
        let mut dice = Dice::whole(&mut random, 20, 150);
        dice.unit = Amount::from_milli(311);
        let Some(mut mirror) = Mirror::new(dice.case(&mut random, 100, 8)) else { continue };
        for step in 0..150 {
            let before = mirror.live.allotment();
            let (next, answer) = mirror.update(dice, &mut random, (120, 10));
            let fresh = next.judge(&solve(&next.problem(), &next.matrix()));
            let after = mirror.live.allotment();
            assert_eq!(
                answer.is_ok().then(|| next.judge(&Ok(after.clone())).unwrap()),
                fresh,
                "seed {seed}, step {step}"
            );
            let Ok(moves) = answer else { continue };
            let mut ledger = std::collections::BTreeMap::<_, Amount>::new();
            before.shares().iter().for_each(|share| {
                *ledger.entry((share.demand, share.center)).or_default() += share.amount
            });
            after.shares().iter().for_each(|share| {
                *ledger.entry((share.demand, share.center)).or_default() -= share.amount
            });
            for step in moves {
                *ledger.entry((step.demand, step.from)).or_default() -= step.amount;
                *ledger.entry((step.demand, step.to)).or_default() += step.amount;
            }
            let same_amount = |point: DemandId| {
                mirror.case.amounts.get(point.index()) == next.amounts.get(point.index())
            };
            assert!(
                ledger
                    .iter()
                    .all(|(&(point, _), &left)| left == Amount::ZERO || !same_amount(point)),
                "seed {seed}, step {step}"
            );
            mirror.case = next;
        }
    }
}

#[test]
fn a_bad_update_changes_nothing() {
    let mut random = Rng::with_seed(1);
    let dice = Dice { min_loads: false, ..Dice::whole(&mut random, 3, 4) };
    let mut live = Mirror::new(dice.case(&mut random, 4, 2)).unwrap().live;
    let (point, center) = (DemandId::new(0), CenterId::new(0));
    live.remove(point).unwrap();
    live.close(center).unwrap();
    let before = live.allotment();
    assert_eq!(live.remove(point), Err(Error::UnknownDemand(point)));
    assert_eq!(live.set_capacity(center, Amount::ONE), Err(Error::UnknownCenter(center)));
    assert_eq!(
        live.set_capacity(CenterId::new(1), -Amount::ONE),
        Err(Error::BadCenter(CenterId::new(1)))
    );
    assert_eq!(
        live.insert(Amount::MAX + Amount::ONE, &[None, None]),
        Err(Error::BadAmount(DemandId::new(4)))
    );
    assert_eq!(live.insert(Amount::ONE, &[None, Some(Cost::MAX)]), Err(Error::BadCost(Cost::MAX)));
    assert!(matches!(live.open(dice.center(&mut random), &[None]), Err(Error::WrongLength { .. })));
    assert_eq!(live.allotment(), before);
}

#[test]
fn the_papers_updates_agree_with_live_and_brute_force() {
    for (seed, mut random) in seeds(150) {
        let dice = Dice { min_loads: false, ..Dice::whole(&mut random, 1, 3) };
        let Mirror { mut live, mut case, mut points, centers } =
            Mirror::new(dice.case(&mut random, 0, 4)).unwrap();
        let mut instance = UnitInstance::new(&case.centers).unwrap();
        for step in 0..120 {
            let (row, center) = (dice.row(&mut random, 4), centers[random.usize(..4)]);
            match (random.u8(..7), random.choice(&points).copied()) {
                (0, Some(unit)) => {
                    instance.change_costs(unit, &row).unwrap();
                    live.set_costs(unit, &row).unwrap();
                    case.rows[unit.index()] = row;
                }
                (kind @ (1 | 2), _) => {
                    let capacity = &mut case.centers[center.index()].capacity;
                    let (shift, change) = if *capacity > Amount::ZERO && random.bool() {
                        (UnitShift::Left, -Amount::ONE)
                    } else {
                        (UnitShift::Right, Amount::ONE)
                    };
                    if kind == 1 {
                        instance.change_capacity(center, shift)
                    } else {
                        instance.shift_penalty(center, shift)
                    }
                    .unwrap();
                    *capacity += change;
                    live.set_capacity(center, *capacity).unwrap();
                }
                (kind, Some(unit)) if kind == 3 || points.len() >= 9 => {
                    instance.remove_demand_node(unit).unwrap();
                    live.remove(unit).unwrap();
                    case.amounts[unit.index()] = Amount::ZERO;
                    points.retain(|&other| other != unit);
                }
                _ => {
                    points.push(instance.add_demand_node(&row).unwrap());
                    live.insert(Amount::ONE, &row).unwrap();
                    case.amounts.push(Amount::ONE);
                    case.rows.push(row);
                }
            }
            let expected = brute_force(&case);
            assert_eq!(case.judge(&instance.allotment()), expected, "seed {seed}, step {step}");
            assert_eq!(case.judge(&Ok(live.allotment())), expected, "seed {seed}, step {step}");
        }
    }
}

#[test]
fn a_penalty_shifts_left_beyond_the_last_place() {
    let rising =
        |first| Center::new(Amount::ZERO, Penalty::rising(Cost::whole(first), Cost::whole(10)));
    let row = vec![Some(Cost::ZERO); 2];
    let mut instance = UnitInstance::new(&[rising(1), rising(5)]).unwrap();
    instance.add_demand_node(&row).unwrap();
    assert_eq!(
        instance.change_capacity(CenterId::new(0), UnitShift::Left),
        Err(Error::BadCenter(CenterId::new(0)))
    );
    instance.shift_penalty(CenterId::new(0), UnitShift::Left).unwrap();
    let shifted =
        Case { amounts: vec![Amount::ONE], centers: vec![rising(11), rising(5)], rows: vec![row] };
    assert_eq!(
        shifted.judge(&instance.allotment()),
        Some((Amount::ZERO, Amount::ONE * Cost::whole(5)))
    );
}
