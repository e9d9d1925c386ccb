//! The capacity of centers that state none.

use catchment_units::{Amount, Watch};

use crate::load::Inputs;
use crate::travel::TripCosts;
use crate::{Capacity, Error};

/// The study's usual capacity, or else an equal share of the people who could reach a center before
/// any what-if.
pub fn usual_capacity(inputs: &Inputs, travel: &TripCosts, watch: Watch) -> Result<Amount, Error> {
    if let Some(Capacity::Places(places)) = inputs.rules.capacity {
        return Ok(places);
    }
    let is_unused = inputs.centers.list.iter().all(|center| center.stated.capacity.is_some());
    if is_unused || inputs.rules.equal_shares_count_unserved {
        return Ok(inputs.centers.equal_share(inputs.people.base_total));
    }
    let people = match (inputs.within_reach.get(), &inputs.original) {
        (Some(&known), _) => known,
        (None, None) => within_reach(inputs, travel),
        (None, Some(original)) => within_reach(original, &*TripCosts::of(original, watch)?),
    };
    Ok(inputs.centers.equal_share(*inputs.within_reach.get_or_init(|| people)))
}

/// If nobody can reach a center, everybody counts.
fn within_reach(inputs: &Inputs, travel: &TripCosts) -> Amount {
    let points = travel.nearest().iter().zip(&inputs.people.points.amounts);
    let served = points.filter(|(nearest, _)| {
        nearest
            .first()
            .is_some_and(|trip| inputs.rules.max_cost.is_none_or(|most| trip.cost() <= most))
    });
    let people: Amount = served.map(|(_, &amount)| amount).sum();
    if people == Amount::ZERO { inputs.people.base_total } else { people }
}
