//! What any prices prove about the least cost.

use crate::curve::Curve;
use crate::{Amount, Center, Cost, CostSource, Problem, Question, Total};

/// A cost that no plan serving `served` people can undercut, whatever `prices` are, one per center.
/// With the prices of an optimum that serves as many, it is that optimum's objective.
///
/// It lets each person take their cheapest priced center, and each center be paid its price for
/// whichever load suits it best. Returns `None` if no plan can serve that many for want of routes.
pub fn lower_bound(
    problem: &Problem,
    costs: &dyn CostSource,
    prices: &[Cost],
    served: Amount,
) -> Option<Total> {
    let cheapest = costs.cheapest(&Question::new(prices, 1), &problem.points());
    let offers = cheapest.iter().zip(problem.amounts());
    let mut people: Vec<_> =
        offers.filter_map(|(best, &amount)| Some((best.first()?.priced(prices), amount))).collect();
    people.sort_unstable();
    let (mut bound, mut left) = (Total::ZERO, served);
    for (priced, amount) in people {
        bound += amount.min(left) * priced;
        left -= amount.min(left);
    }
    for (center, &price) in problem.centers().iter().zip(prices) {
        bound += center.least_net_cost(price, problem.total())?;
    }
    (left == Amount::ZERO).then_some(bound.max(Total::ZERO))
}

impl Center {
    /// Its penalty less `price` for each person, at whichever load up to `most` makes that least.
    /// `None` if no such load is allowed.
    pub fn least_net_cost(&self, price: Cost, most: Amount) -> Option<Total> {
        let (load, _) = Curve::new(self).loads_at(price, most);
        Some(self.penalty_at(load)? - load * price)
    }
}
