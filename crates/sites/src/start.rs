//! The multipliers from which an ascent starts.

use crate::ascent::Climber;
use crate::bound::BoundKind;
use crate::relaxation::PER_UNSERVED;
use crate::scope::Scope;
use crate::select::Slate;
use crate::terms::UNSERVED;
use crate::trial::Trial;

/// At a center that may be given up, a row starts this far toward what it would pay elsewhere.
const TOWARD_NEXT_BEST: f64 = 0.4;

fn is_scarce(price: i64) -> bool {
    price > UNSERVED / 2
}

/// About what each row pays in `trial`, with the price of being unserved cut to size.
pub(crate) fn from_payments(trial: &Trial, scope: &Scope, aim: BoundKind) -> Vec<f64> {
    let Trial { seating, site_variants, plan, table, .. } = trial;
    let payments = (0..table.rows.len()).map(|row| seating.payment(row));
    if aim == BoundKind::Served {
        return payments.map(|it| if is_scarce(it.1) { PER_UNSERVED / 2.0 } else { 0.0 }).collect();
    }
    let plain = |(cost, price): (i64, i64)| if is_scarce(price) { cost } else { cost + price };
    let dearest = payments.clone().map(plain).fold(1, i64::max);
    let multiplier = |(cost, price): (i64, i64)| match is_scarce(price) {
        true => (cost + price - UNSERVED + dearest).max(cost) as f64,
        false => (cost + price).max(0) as f64,
    };
    let mut multipliers: Vec<f64> = payments.map(multiplier).collect();
    let optional = site_variants
        .undecided(&scope.allowed)
        .filter(|&it| plan[site_variants.variants[it].site] == it);
    for column in optional.filter_map(|option| site_variants.column(option)) {
        for row in seating.members(column) {
            if let Some(next) = seating.next_best(row, column).filter(|&next| !is_scarce(next)) {
                let multiplier = &mut multipliers[row as usize];
                *multiplier += TOWARD_NEXT_BEST * (next as f64 - *multiplier).max(0.0);
            }
        }
    }
    multipliers
}

/// Where serving the most people restricts the choice, the multipliers `for_served` belong in those
/// for the cost, and often many times over. This adds the multiple that proves most.
pub(crate) fn with_coverage(
    climber: &mut Climber,
    for_cost: Vec<f64>,
    for_served: &[f64],
) -> Vec<f64> {
    if for_served.len() != for_cost.len() {
        return for_cost;
    }
    let scope = &climber.relaxation.scope;
    let slate = Slate::new(scope, &scope.allowed);
    let mut weight = for_cost.iter().copied().fold(1.0, f64::max) / PER_UNSERVED;
    let mut best = (climber.evaluate(&slate, &for_cost), for_cost.clone());
    for _ in 0..8 {
        let sums = for_cost.iter().zip(for_served).map(|(cost, served)| cost + weight * served);
        let sums: Vec<f64> = sums.collect();
        let bound = climber.evaluate(&slate, &sums);
        if bound <= best.0 {
            break;
        }
        best = (bound, sums);
        weight *= 3.0;
    }
    best.1
}
