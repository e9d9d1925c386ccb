//! Whether a plan keeps the rules, and what its prices prove.

use catchment_lbdd::{
    self as lbdd, Allotment, Offer, Ruled, Rules, Saving, check_feasible, improving_loop,
    lower_bound,
};
use catchment_model::Share;
use catchment_study::Error;
use catchment_study::steps::{AreaProblem, Instance, RuledProblem, Start};
use catchment_units::{Amount, Cost, Total, Watch};
use serde_json::Value;

use crate::plan::CheckedPlan;
use crate::{Verdict, savings, wording};

/// A price beyond this is no part of any proof, and could overflow a sum.
const WILD_PRICE: Cost = Cost::from_milli(1 << 55);

/// What a run may claim.
pub(crate) struct Proven {
    /// The least that a plan serving as many could cost. `None` if the proof fails.
    pub lower_bound: Option<Total>,
    pub optimal: bool,
    /// How many more the exact optimum serves.
    pub might_serve_more: Amount,
    /// `None` if the proof fails.
    pub savings: Option<Vec<Saving>>,
}

/// The plan with any charge for moves in its costs, if it accounts for everyone within every limit.
pub(crate) fn feasible(
    plan: &CheckedPlan,
    rules: &Rules,
    costs: &Ruled,
    instance: &Instance,
    verdict: &mut Verdict,
) -> Option<Allotment> {
    let charged = |share: &Share| {
        let offer = |center| Offer::new(center, share.cost + rules.charges(share.demand, center));
        lbdd::Share::new(share.demand, share.amount, share.center.ok().map(offer))
    };
    let prices = plan.prices.iter().map(|&price| price.clamp(-WILD_PRICE, WILD_PRICE));
    let allotment = Allotment::new(plan.shares.iter().map(charged).collect(), prices.collect());
    if let Err(flaw) = check_feasible(&instance.problem, costs, &allotment) {
        verdict
            .faults
            .push(format!("allotment.csv breaks a rule. {}", wording::flaw(&flaw, instance)));
        return None;
    }
    let id = |shares: &[lbdd::Share]| &instance.demand().ids[shares[0].demand.index()];
    let twice = plan.shares.windows(2).filter(|pair| {
        (pair[0].demand, pair[0].center.ok()) == (pair[1].demand, pair[1].center.ok())
    });
    let twice = twice.map(|pair| &instance.demand().ids[pair[0].demand.index()]);
    let missing = instance.demand().ids.len() - allotment.by_point().count();
    if missing > 0 {
        verdict
            .faults
            .push(format!("allotment.csv lacks {missing} of the demand points without people."));
    }
    (verdict.expect_none("allotment.csv has two rows for one center of", twice) && missing == 0)
        .then_some(())?;
    let must_be_whole = instance.is_searched();
    if let Some(areas) = instance.areas.as_ref().filter(|_| must_be_whole) {
        let mut centers = vec![None; areas.len()];
        let divided = plan.shares.iter().filter_map(|share| {
            let area = areas.of(share.demand).index();
            let center = share.center.ok()?;
            (*centers[area].get_or_insert(center) != center).then(|| &areas.demand.ids[area])
        });
        let divided: std::collections::BTreeSet<_> = divided.collect();
        verdict
            .expect_none("allotment.csv divides areas that must stay whole", divided)
            .then_some(())?;
    }
    let split = allotment.by_point().filter(|shares| must_be_whole && shares.len() > 1);
    if verdict.expect_none("allotment.csv splits demand that must stay whole", split.map(id)) {
        verdict
            .confirmed
            .push("Everyone is accounted for, within every limit and rule.".to_owned());
    }
    Some(allotment)
}

pub(crate) fn check(
    plan: &Allotment,
    costs: &Ruled,
    summary: &Value,
    instance: &Instance,
    verdict: &mut Verdict,
    watch: Watch,
) -> Result<Proven, Error> {
    // The prices of a plan of blocks are those of the homes.
    if instance.blocks().is_none()
        && let Some(areas) =
            AreaProblem::new(instance, instance.under(costs), watch.part(0.0, 0.0))?
    {
        return check_areas(plan, &areas, summary, instance, verdict, watch);
    }
    let problem = &instance.problem;
    let objective = plan.objective(problem).unwrap_or_default();
    let is_searched = instance.has_gap();
    let mut proven =
        Proven { lower_bound: None, optimal: true, might_serve_more: Amount::ZERO, savings: None };
    if is_searched && summary["optimal"] != true {
        let bound = lower_bound(problem, costs, plan.prices(), problem.total() - plan.unserved());
        let bound = bound.unwrap_or_default();
        verdict.confirmed.push(format!("The prices prove that no plan serving as many costs less than {bound}. This one costs {objective}."));
        proven.lower_bound = Some(bound);
        proven.optimal = false;
    } else if let Err(flaw) = lbdd::check(problem, costs, plan) {
        verdict.faults.push(match improving_loop(problem, costs, plan) {
            Some(_) if is_searched => {
                "summary.json calls the plan optimal, which the prices in centers.csv do not prove."
                    .to_owned()
            }
            Some(improvement) => wording::improvement(&improvement, instance),
            None => format!(
                "No better plan exists, but the prices in centers.csv do not prove it. {}",
                wording::flaw(&flaw, instance)
            ),
        });
        return Ok(proven);
    } else {
        verdict.confirmed.push(format!("The prices prove that no plan serves more people, or as many for less than {objective}."));
        proven.lower_bound = Some(objective);
    }

    // The folder does not hold the optimum behind a search, nor say which full centers turn people
    // away. The solver finds that again, and its answer is proven like any other.
    let solved = (!proven.optimal || plan.unserved() > Amount::ZERO)
        .then(|| instance.optimum(instance.under(costs), Start::default(), watch));
    let solved = solved.transpose()?;
    let optimum = solved.as_ref().unwrap_or(plan);
    if !proven.optimal {
        check_prices(plan.prices(), optimum, instance.under(costs), verdict);
    }
    proven.might_serve_more = plan.unserved() - optimum.unserved();
    proven.savings = Some(savings::by_trial(optimum, instance.under(costs), verdict, watch)?);
    Ok(proven)
}

/// The prices of a plan of whole areas are those of the optimum in which each area is one point.
fn check_areas(
    plan: &Allotment,
    areas: &AreaProblem,
    summary: &Value,
    instance: &Instance,
    verdict: &mut Verdict,
    watch: Watch,
) -> Result<Proven, Error> {
    let objective = plan.objective(&instance.problem).unwrap_or_default();
    let served = instance.problem.total() - plan.unserved();
    let bound = areas.lower_bound(plan.prices(), served).unwrap_or_default();
    verdict.confirmed.push(format!("The prices prove that no plan of whole areas serving as many costs less than {bound}. This one costs {objective}."));
    let optimum = instance.optimum(areas.ruled(), Start::default(), watch)?;
    check_prices(plan.prices(), &optimum, areas.ruled(), verdict);
    let might_serve_more = areas.most_served(&optimum)? - served;
    Ok(Proven {
        lower_bound: Some(bound),
        optimal: summary["optimal"] == true
            && bound == objective
            && might_serve_more == Amount::ZERO,
        might_serve_more,
        savings: Some(savings::by_trial(&optimum, areas.ruled(), verdict, watch)?),
    })
}

fn check_prices(prices: &[Cost], optimum: &Allotment, ruled: RuledProblem, verdict: &mut Verdict) {
    let priced = Allotment::new(optimum.shares().to_vec(), prices.to_vec());
    if lbdd::check(ruled.problem, ruled.costs, &priced).is_err() {
        let fault = "The prices in centers.csv are not those of the exact optimum.";
        verdict.faults.push(fault.to_owned());
    }
}
