//! The proof of optimality. It uses no code of the solvers.
//!
//! Take any other plan that serves as many people. Under the prices, each of its people pays at
//! least the cheapest *cost + price*, which is what they pay here, and here the cheapest people are
//! the ones served. Each center's penalty changes by at least its price times its change of load.
//! Adding the two, the prices cancel, and the other plan costs no less.

use crate::{
    Allotment, Amount, Center, CenterId, Cost, CostSource, DemandId, Error, Problem, Question,
    Share,
};

/// Why a plan is not proven optimal.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages explain the fields")]
pub enum Flaw {
    /// The plan, the problem and the costs are not about the same points and centers.
    #[error(transparent)]
    Mismatch(#[from] Error),
    #[error("point {} has {amount} people, but its shares come to {allotted}", demand.index())]
    WrongAmount { demand: DemandId, amount: Amount, allotted: Amount },
    #[error("point {} may not go to center {}", demand.index(), center.index())]
    Forbidden { demand: DemandId, center: CenterId },
    #[error("point {} costs {actual} at center {}, not {stated}", demand.index(), center.index())]
    WrongCost { demand: DemandId, center: CenterId, stated: Cost, actual: Cost },
    #[error("center {} has a load of {load}, over its hard limit of {limit}", center.index())]
    OverLimit { center: CenterId, load: Amount, limit: Amount },
    #[error("center {} has a load of {load}, under its minimum of {min_load}", center.index())]
    UnderMinimum { center: CenterId, load: Amount, min_load: Amount },
    #[error("the price {price} of center {} is beyond its marginal penalty of {marginal}", center.index())]
    WrongPrice { center: CenterId, price: Cost, marginal: Cost },
    #[error("point {} goes to center {}, but with prices center {} is {by} cheaper", demand.index(), center.index(), better.index())]
    NotCheapest { demand: DemandId, center: CenterId, better: CenterId, by: Cost },
    #[error("point {} is unserved, though with prices it is cheaper than point {}", unserved.index(), served.index())]
    WrongOnesServed { unserved: DemandId, served: DemandId },
    #[error("point {} is unserved, though room can be made for it", demand.index())]
    RoomLeft { demand: DemandId },
}

/// Checks that `plan` accounts for everyone, at the true costs, within every limit.
///
/// # Errors
/// The first flaw found.
pub fn check_feasible(
    problem: &Problem,
    costs: &dyn CostSource,
    plan: &Allotment,
) -> Result<(), Flaw> {
    problem.fits(costs)?;
    Error::unless_equal("prices", problem.centers().len(), plan.prices().len())?;
    let mut allotted = vec![Amount::ZERO; problem.amounts().len()];
    let mut pairs = Vec::with_capacity(plan.shares().len());
    for share in plan.shares() {
        let sum =
            allotted.get_mut(share.demand.index()).ok_or(Error::UnknownDemand(share.demand))?;
        if share.amount < Amount::ZERO || share.amount > Amount::MAX - *sum {
            return Err(Error::BadAmount(share.demand).into());
        }
        if let Some(center) = share.center.filter(|center| center.index() >= plan.prices().len()) {
            return Err(Error::UnknownCenter(center).into());
        }
        *sum += share.amount;
        if let Some(center) = share.center {
            pairs.push((share.demand, center));
        }
    }
    for ((demand, &amount), allotted) in
        DemandId::all(allotted.len()).zip(problem.amounts()).zip(allotted)
    {
        if amount != allotted {
            return Err(Flaw::WrongAmount { demand, amount, allotted });
        }
    }
    let mut actual = costs.costs(&pairs).into_iter();
    for &Share { demand, center, cost: stated, .. } in plan.shares() {
        let Some(center) = center else { continue };
        let actual = actual.next().flatten().ok_or(Flaw::Forbidden { demand, center })?;
        if actual != stated {
            return Err(Flaw::WrongCost { demand, center, stated, actual });
        }
    }
    for ((center, rules), load) in
        CenterId::all(plan.prices().len()).zip(problem.centers()).zip(plan.loads())
    {
        if let Some(limit) = rules.limit().filter(|&limit| load > limit) {
            return Err(Flaw::OverLimit { center, load, limit });
        }
        if load < rules.min_load {
            return Err(Flaw::UnderMinimum { center, load, min_load: rules.min_load });
        }
    }
    Ok(())
}

/// Checks that `plan` is feasible, that no plan serves more, and that its prices prove that none
/// serves as many for less.
///
/// # Errors
/// The first flaw found.
pub fn check(problem: &Problem, costs: &dyn CostSource, plan: &Allotment) -> Result<(), Flaw> {
    problem.fits(costs)?;
    Error::unless_equal("prices", problem.centers().len(), plan.prices().len())?;
    let (loads, cheapest) = rayon::join(
        || check_feasible(problem, costs, plan).map(|()| plan.loads()),
        || costs.cheapest(&Question::new(plan.prices(), 1), &problem.points()),
    );
    let loads = loads?;
    for ((center, rules), &load) in CenterId::all(loads.len()).zip(problem.centers()).zip(&loads) {
        let price = plan.price(center);
        let last = (load > rules.min_load)
            .then(|| marginal(rules, load - Amount::from_milli(1)))
            .flatten();
        let next = marginal(rules, load);
        if let Some(marginal) =
            last.filter(|&last| price < last).or(next.filter(|&next| price > next))
        {
            return Err(Flaw::WrongPrice { center, price, marginal });
        }
    }

    let mut dearest_served = None;
    let mut turned_away = Vec::new();
    for share in plan.shares().iter().filter(|share| share.amount > Amount::ZERO) {
        let demand = share.demand;
        let Some(&best) = cheapest.get(demand.index()).first() else { continue };
        let least = best.priced(plan.prices());
        let Some(center) = share.center else {
            turned_away.push((least, demand));
            continue;
        };
        let by = share.cost + plan.price(center) - least;
        if by > Cost::ZERO {
            return Err(Flaw::NotCheapest { demand, center, better: best.center(), by });
        }
        dearest_served = dearest_served.max(Some((least, demand)));
    }
    let Some(&(least, unserved)) = turned_away.iter().min() else { return Ok(()) };
    if let Some((_, served)) = dearest_served.filter(|&(most, _)| most > least) {
        return Err(Flaw::WrongOnesServed { unserved, served });
    }
    let full =
        problem.centers().iter().zip(loads).map(|(center, load)| center.limit() == Some(load));
    check_no_room(costs, plan, full.collect())
}

/// The penalty rate for the sliver of a person just above `load`.
fn marginal(center: &Center, load: Amount) -> Option<Cost> {
    if load < center.capacity {
        Some(Cost::ZERO)
    } else {
        center.penalty.stretch(load - center.capacity).rate
    }
}

/// No plan serves more if the unserved can reach only a set of full centers whose people can, in
/// turn, reach no center outside it. Shrinks `stuck` from all full centers to such a set.
fn check_no_room(
    costs: &dyn CostSource,
    plan: &Allotment,
    mut stuck: Vec<bool>,
) -> Result<(), Flaw> {
    while stuck.contains(&false) {
        let trapped = |share: &&Share| {
            share.amount > Amount::ZERO && share.center.is_none_or(|center| stuck[center.index()])
        };
        let trapped: Vec<&Share> = plan.shares().iter().filter(trapped).collect();
        let mut elsewhere = Question::new(&[], 1);
        elsewhere.prices = stuck.iter().map(|&stuck| (!stuck).then_some(Cost::ZERO)).collect();
        let exits = costs
            .cheapest(&elsewhere, &trapped.iter().map(|share| share.demand).collect::<Vec<_>>());
        let mut shrunk = false;
        for (share, _) in trapped.iter().zip(exits.iter()).filter(|(_, exits)| !exits.is_empty()) {
            stuck[share.center.ok_or(Flaw::RoomLeft { demand: share.demand })?.index()] = false;
            shrunk = true;
        }
        if !shrunk {
            break;
        }
    }
    Ok(())
}
