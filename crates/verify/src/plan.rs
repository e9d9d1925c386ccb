//! Whether a stored plan is about the centers, the people and the costs of its inputs.

use catchment_model::{Center, Share, count, match_by_id};
use catchment_study::steps::{Instance, StoredPlan};
use catchment_units::{CenterId, Cost};

use crate::Verdict;

/// A stored plan under the ids of its instance.
pub(crate) struct CheckedPlan {
    /// With true costs, by point and then by center.
    pub shares: Vec<Share>,
    /// As `centers.csv` states them, in the order of the instance.
    pub prices: Vec<Cost>,
    pub colors: Vec<Option<String>>,
}

/// `None` if the plan is about other things, or has a trip without a route.
pub(crate) fn read(
    stored: &StoredPlan,
    instance: &Instance,
    verdict: &mut Verdict,
) -> Option<CheckedPlan> {
    let centers = match_by_id(&stored.centers, &instance.centers);
    let strangers = stored.centers.iter().zip(&centers).filter(|(_, id)| id.is_none());
    let opening = "centers.csv has ids that the inputs lack, perhaps as a spreadsheet dropped their leading zeros";
    verdict.expect_none(opening, strangers.map(|(center, _)| &center.id)).then_some(())?;
    let mut listed = centers.clone();
    listed.sort_unstable();
    if !listed.into_iter().eq(CenterId::all(instance.centers.len()).map(Some)) {
        verdict.faults.push("centers.csv does not list each center of the inputs once.".to_owned());
        return None;
    }
    let points = stored.points_in(instance.demand());
    let strangers = stored.shares.iter().zip(&points).filter(|(_, point)| point.is_none());
    let strangers = strangers.map(|(share, _)| &stored.demand_ids[share.demand.index()]);
    verdict
        .expect_none("allotment.csv lists demand that the inputs lack", strangers)
        .then_some(())?;

    let mut shares = stored.shares.clone();
    for (share, point) in shares.iter_mut().zip(points) {
        share.demand = point?;
        if let Ok(center) = &mut share.center {
            *center = centers[center.index()]?;
        }
    }
    shares.sort_by_key(|share| (share.demand, share.center));
    let rows: Vec<_> =
        match_by_id(&instance.centers, &stored.centers).into_iter().flatten().collect();
    let centers: Vec<Center> = rows.iter().map(|row| stored.centers[row.index()].clone()).collect();
    let prices = rows.iter().map(|row| stored.prices[row.index()]).collect();
    let colors = rows.iter().map(|row| stored.colors[row.index()].clone()).collect();
    compare_terms(&centers, &instance.centers, verdict);
    correct_costs(&mut shares, instance, verdict).then_some(CheckedPlan { shares, prices, colors })
}

fn compare_terms(stated: &[Center], given: &[Center], verdict: &mut Verdict) {
    let terms = |Center { capacity, penalty, min_load, .. }: &Center| {
        format!(
            "capacity {capacity:#}, penalty {penalty:#}, step {:#}, min_load {min_load:#}",
            penalty.step()
        )
    };
    let wrong = stated.iter().zip(given).filter(|(stated, given)| terms(stated) != terms(given));
    let wrong = wrong.map(|(stated, given)| {
        format!(
            "{} has {}, but the inputs give {}",
            stated.name_and_id(),
            terms(stated),
            terms(given)
        )
    });
    verdict.expect_none("centers.csv changes the terms of centers", wrong);
}

/// Puts the true costs in place of the stated ones. Says whether every share has a route.
fn correct_costs(shares: &mut [Share], instance: &Instance, verdict: &mut Verdict) -> bool {
    let pairs: Vec<_> =
        shares.iter().filter_map(|share| Some((share.demand, share.center.ok()?))).collect();
    let (mut wrong, mut routeless) = (Vec::new(), Vec::new());
    let served = shares.iter_mut().filter(|share| share.center.is_ok());
    for ((share, &(point, center)), cost) in
        served.zip(&pairs).zip(instance.travel.costs.costs(&pairs))
    {
        let trip = || {
            format!(
                "{} to {}",
                &instance.demand().ids[point.index()],
                instance.centers[center.index()].name_and_id()
            )
        };
        match cost {
            None => routeless.push(trip()),
            Some(cost) if cost != share.cost => {
                wrong.push(format!("{} costs {cost}, not {}", trip(), share.cost))
            }
            Some(_) => {}
        }
        share.cost = cost.unwrap_or(Cost::ZERO);
    }
    if wrong.is_empty() && routeless.is_empty() {
        verdict.confirmed.push(format!(
            "All {} have the cost that the inputs give.",
            count(pairs.len(), "trip")
        ));
    }
    verdict.expect_none("allotment.csv has other costs than the inputs give", wrong);
    verdict.expect_none("allotment.csv has trips without a route", routeless)
}
