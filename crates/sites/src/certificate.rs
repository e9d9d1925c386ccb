//! Checks a choice against its question, and recomputes what its certificate proves.

use catchment_lbdd::{Amount, Cost, Total};
use catchment_units::Watch;

use crate::answer::Refutation;
use crate::bound::{least_cost, most_served};
use crate::instance::SiteInstance;
use crate::request::Least;
use crate::scope::{Limits, Scope};
use crate::variants::SitePlan;
use crate::{Bounds, Certificate, Error};

/// A plan, with the figures that its bounds refer to.
pub(crate) struct ClaimedPlan<'a> {
    pub plan: &'a SitePlan,
    pub served: i64,
    pub longest_trip: Option<Cost>,
}

pub(crate) fn recompute(
    instance: &SiteInstance,
    (limits, least): (&Limits, Option<Least>),
    claim: &ClaimedPlan,
    certificate: &Certificate,
    watch: Watch,
) -> Result<Bounds, Error> {
    let site_variants = &*instance.site_variants;
    check_claim(instance, limits, least, claim)?;
    let held = match least {
        Some(least @ Least::Count(_)) => {
            least.held_to(limits, site_variants.opening_count(claim.plan) as i64)
        }
        Some(least @ Least::Money(_)) => least.held_to(limits, site_variants.spent(claim.plan)),
        _ => limits.clone(),
    };
    let scope = Scope::new(site_variants, &held);
    let objective = |instance: &SiteInstance| {
        least_cost(instance, &scope, claim.served, &certificate.objective, watch.part(0.0, 0.6))
    };
    let objective = match claim.longest_trip {
        Some(limit) => instance.limited_to(limit, objective)?,
        None => objective(instance)?,
    };
    let served = most_served(instance, &scope, &certificate.served, watch.part(0.6, 0.8))?;
    let threshold = match (least, &certificate.refutation) {
        (Some(least), Some(refutation)) => {
            refuted_below(instance, (limits, least), claim, refutation, watch.part(0.8, 1.0))?
        }
        _ => 0,
    };
    Ok(bounds(objective, served, least, threshold))
}

/// `threshold` is the bound on whatever is to be least.
pub(crate) fn bounds(objective: i128, served: i64, least: Option<Least>, threshold: i64) -> Bounds {
    let in_units = Cost::from_milli(threshold);
    Bounds {
        objective: Total::from_micro(objective),
        served: Amount::from_milli(served),
        opened: matches!(least, Some(Least::Count(_))).then_some(threshold as usize),
        spent: matches!(least, Some(Least::Money(_))).then_some(in_units),
        longest_trip: (least == Some(Least::LongestTrip)).then_some(in_units),
    }
}

fn check_claim(
    instance: &SiteInstance,
    limits: &Limits,
    least: Option<Least>,
    claim: &ClaimedPlan,
) -> Result<(), Error> {
    let site_variants = &*instance.site_variants;
    let scope = Scope::new(site_variants, limits);
    let closed = || claim.plan.iter().filter(|&&variant| site_variants.is_closing(variant));
    let fault = if !limits.opened.contains(&site_variants.opening_count(claim.plan)) {
        "the choice does not open as many sites as the question asks"
    } else if limits.closed.is_some_and(|count| count != closed().count()) {
        "the choice does not close as many centers as the question asks"
    } else if closed().any(|&variant| !scope.allowed[variant]) {
        "the choice closes a center that may not close"
    } else if !scope.allows(claim.plan) {
        "the choice costs more than the budget"
    } else if !(0..=instance.people).contains(&claim.served) {
        "the number of people served is out of range"
    } else if claim.longest_trip.is_some() != (least == Some(Least::LongestTrip)) {
        "a choice has a longest trip if the question asks for the shortest, and only then"
    } else {
        return Ok(());
    };
    Err(Error::WrongAnswer(fault))
}

/// The value below which `refutation` shows that too few people are served.
fn refuted_below(
    instance: &SiteInstance,
    (limits, least): (&Limits, Least),
    claim: &ClaimedPlan,
    refutation: &Refutation,
    watch: Watch,
) -> Result<i64, Error> {
    let at = refutation.at.clamp(0, i64::MAX / 2);
    let scope = Scope::new(&instance.site_variants, &least.held_to(limits, at));
    let most = |instance: &SiteInstance| most_served(instance, &scope, &refutation.served, watch);
    let is_refuted = match least {
        Least::Count(people) | Least::Money(people) => most(instance)? < people,
        Least::LongestTrip => instance.limited_to(Cost::from_milli(at), most)? < claim.served,
    };
    let grain = least.grain(&instance.site_variants);
    Ok(if is_refuted { (at / grain + 1) * grain } else { 0 })
}
