//! Years, grades and bands: whether a plan keeps them, and what their prices prove. It needs no solver.

use std::sync::Mutex;

use catchment_model::{Center, Demand, Feeders, Group};
use catchment_study::Error;
use catchment_study::steps::{AreaProblem, Instance, RuledProblem};
use catchment_units::{Amount, CenterId, Cost, DemandId, Penalty, Total, Watch};
use serde_json::Value;

use crate::Verdict;
use crate::expected::{Expected, ExpectedCell};
use crate::figures::{PlanTally, sums, weight};
use crate::plans::Plans;
use crate::proof::Proven;
use crate::summary::objective;

/// A group with a band: its place among the groups, its share of all people, and the width.
pub(crate) type Band = (usize, f64, f64);

/// In people. So little beyond a band is the noise of floating point.
const NOISE: f64 = 1e-7;

pub(crate) fn bands(instance: &Instance, demand: &Demand) -> Vec<Band> {
    let sum = |amounts: &[Amount]| amounts.iter().copied().sum::<Amount>().to_f64();
    let band = |(place, group): (usize, &Group)| {
        let width = *instance.study().balance.get(&group.name)?;
        Some((place, sum(&group.amounts) / sum(&demand.amounts).max(0.001), width))
    };
    demand.groups.iter().enumerate().filter_map(band).collect()
}

/// The members above the upper end of a band, and those lacking from its lower end.
pub(crate) fn beyond((_, share, width): Band, members: Amount, people: Amount) -> [f64; 2] {
    let [members, people] = [members, people].map(Amount::to_f64);
    [members - (share + width) * people, (share - width) * people - members]
}

pub(crate) fn is_kept(band: Band, members: Amount, people: Amount) -> bool {
    beyond(band, members, people).iter().all(|&side| side <= NOISE)
}

/// The least of a center's penalty less `price` for each person, over the loads from `least` to `most`.
fn least_net_cost(
    capacity: Amount,
    penalty: &Penalty,
    price: Cost,
    [least, most]: [Amount; 2],
) -> f64 {
    let net = |load: i64| {
        let load = Amount::from_milli(load);
        Some(penalty.total(load - capacity)? - load * price)
    };
    // It is convex, so the first load from which it falls no further is the best.
    let (mut low, mut high) = (least.milli(), most.max(least).milli());
    while low < high {
        let middle = low.midpoint(high);
        if net(middle + 1).is_some_and(|next| Some(next) < net(middle)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    net(low).unwrap_or_default().to_f64()
}

/// Each point takes the center with the least travel plus priced counts, those who are cheapest for
/// their number are served, and each center is paid its prices for the loads that suit it best.
fn bound(
    plans: &Plans,
    ruled: RuledProblem,
    point_of: &dyn Fn(DemandId) -> Option<usize>,
    watch: Watch,
) -> Result<f64, Error> {
    let Plans { demand, instance, .. } = plans;
    let people = ruled.problem.amounts();
    let gather = |group: &Group| {
        let mut counts = vec![Amount::ZERO; people.len()];
        for (home, &count) in DemandId::all(group.amounts.len()).zip(&group.amounts) {
            point_of(home).into_iter().for_each(|point| counts[point] += count);
        }
        counts
    };
    let weight = weight(demand);
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for measure in &demand.measures {
        columns.push(gather(measure).iter().map(|count| weight * count.to_f64()).collect());
    }
    for band in bands(instance, demand) {
        let members = gather(&demand.groups[band.0]);
        let side = |side: usize| {
            members.iter().zip(people).map(|it| beyond(band, *it.0, *it.1)[side]).collect()
        };
        columns.extend([side(0), side(1)]);
    }

    let centers: Vec<CenterId> = CenterId::all(instance.centers.len()).collect();
    let cheapest = Mutex::new(vec![f64::INFINITY; people.len()]);
    ruled.costs.within(&centers, &vec![Cost::MAX; people.len()], &|center, trips| {
        let mut cheapest = cheapest.lock().expect("no holder panics");
        for &(point, cost) in trips {
            let point = point.index();
            let prices = columns.iter().zip(&plans.measure_prices[center]);
            let counted: f64 = prices.map(|(counts, price)| counts[point] * price.to_f64()).sum();
            let priced = (people[point] * (cost + plans.prices[center])).to_f64() + counted;
            cheapest[point] = cheapest[point].min(priced);
        }
        watch.reached(0.5)
    })?;
    let cheapest = cheapest.into_inner().expect("no holder panics").into_iter().zip(people);
    let mut points: Vec<(f64, Amount)> = cheapest
        .filter(|(priced, people)| priced.is_finite() && **people > Amount::ZERO)
        .map(|(priced, &people)| (priced / people.to_f64(), people))
        .collect();
    points.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut left: Amount = plans.chosen.trips.iter().map(|trips| trips.people).sum();
    let mut bound = 0.0;
    for (each, people) in points {
        bound += each * people.min(left).to_f64();
        left -= people.min(left);
    }
    let totals: Vec<Amount> =
        demand.measures.iter().map(|it| gather(it).into_iter().sum()).collect();
    for (place, Center { capacity, capacities, penalty, min_load, .. }) in
        instance.centers.iter().enumerate()
    {
        let own = if capacities.is_empty() { *capacity } else { Amount::MAX };
        bound +=
            least_net_cost(own, penalty, plans.prices[place], [*min_load, ruled.problem.total()]);
        for ((&capacity, &price), &total) in
            capacities.iter().zip(&plans.measure_prices[place]).zip(&totals)
        {
            bound += weight * least_net_cost(capacity, penalty, price, [Amount::ZERO, total]);
        }
    }
    Ok(bound.max(0.0))
}

/// The centers that are outside a band.
fn outside<'a>(plans: &'a Plans) -> Vec<&'a Center> {
    let PlanTally { centers, shares, trips, .. } = &plans.chosen;
    let mut outside = Vec::new();
    for band in bands(plans.instance, &plans.demand) {
        let members = sums(shares, &plans.demand.groups[band.0].amounts, centers.len());
        let broken = (0..centers.len()).filter(|&it| !is_kept(band, members[it], trips[it].people));
        outside.extend(broken.map(|center| &centers[center]));
    }
    outside
}

pub(crate) fn prove(
    plans: &Plans,
    homes: RuledProblem,
    summary: &Value,
    verdict: &mut Verdict,
    watch: Watch,
) -> Result<Proven, Error> {
    let instance = plans.instance;
    let cost = objective(&plans.chosen, plans.move_cost);
    if cost.is_none() {
        verdict.faults.push(
            "allotment.csv puts a center over its hard limit in a year or a grade.".to_owned(),
        );
    }
    let outside = outside(plans);
    let warnings = summary["warnings"].to_string();
    let is_named = |center: &&&Center| {
        warnings.contains(Value::from(center.name_and_id()).to_string().trim_matches('"'))
    };
    let unnamed =
        outside.iter().filter(|center| !is_named(center)).map(|center| center.name_and_id());
    verdict.expect_none("allotment.csv breaks a band, and no warning says so, at", unnamed);
    let side_prices =
        || plans.measure_prices.iter().flat_map(|row| &row[plans.demand.measures.len()..]);
    if side_prices().any(|&price| price < Cost::ZERO || price > Cost::ZERO && !outside.is_empty()) {
        verdict.faults.push(
            "groups.csv has a price that is negative, or is for a band that the plan breaks."
                .to_owned(),
        );
    } else if outside.is_empty() && !instance.study().balance.is_empty() {
        verdict.confirmed.push("Every center keeps every band.".to_owned());
    }

    let nearest = homes.costs.nearest();
    let is_reached = |home: DemandId| !nearest.get(home.index()).is_empty();
    let areas = AreaProblem::new(instance, homes, watch.part(0.0, 0.0))?;
    let own = match areas
        .as_ref()
        .filter(|areas| instance.proves_areas(areas))
        .zip(instance.areas.as_ref())
    {
        Some((problem, areas)) => bound(
            plans,
            problem.ruled(),
            &|home| is_reached(home).then(|| areas.of(home).index()),
            watch,
        )?,
        None => bound(plans, homes, &|home| Some(home.index()), watch)?,
    };
    // The run adds up in whole numbers, and this check in floating point.
    let stated = summary["lower_bound"].as_f64().filter(|it| (it - own).abs() <= 1e-3 + 1e-7 * own);
    let bound = Total::from_micro((stated.unwrap_or(own) * 1e6).round() as i128);
    verdict.confirmed.push(format!(
        "The prices prove that no plan serving as many costs less than {bound}. This one costs {}.",
        cost.unwrap_or_default()
    ));
    if summary["without_balance"].is_array() {
        verdict.unchecked.push(
            "The trips without the balance are those of another search, which was not repeated."
                .to_owned(),
        );
    }
    let waiting =
        plans.chosen.shares.iter().filter(|it| it.center.is_err() && is_reached(it.demand));
    let might_serve_more: Amount = waiting.map(|share| share.amount).sum();
    let is_met = cost == Some(bound) && might_serve_more == Amount::ZERO && outside.is_empty();
    Ok(Proven {
        lower_bound: Some(bound),
        optimal: summary["optimal"] == true && is_met,
        might_serve_more,
        savings: None,
    })
}

impl Plans<'_> {
    pub fn loads(&self) -> Expected<'_> {
        let (plan, count) = (&self.chosen, self.demand.measures.len());
        let load = move |row: usize| plan.loads[row % count][row / count];
        let capacity = move |row: usize| plan.centers[row / count].capacities[row % count];
        Expected::new(plan.centers.len() * count, 2)
            .column("center_id", move |row| &plan.centers[row / count].id)
            .column("measure", move |row| &self.demand.measures[row % count].name)
            .column("name", move |row| &plan.centers[row / count].name)
            .column("load", load)
            .column("capacity", capacity)
            .column("overload", move |row| (load(row) - capacity(row)).max(Amount::ZERO))
    }

    pub fn feeds<'a>(&'a self, feeders: &'a Feeders) -> Expected<'a> {
        let mut sums = std::collections::BTreeMap::<_, Amount>::new();
        for share in self.chosen.shares.iter().filter(|share| share.amount > Amount::ZERO) {
            if let (Some(feeder), Ok(center)) =
                (feeders.of_points[share.demand.index()], share.center)
            {
                *sums.entry((feeder, center.index())).or_default() += share.amount;
            }
        }
        let (pairs, amounts): (Vec<_>, Vec<Amount>) = sums.into_iter().unzip();
        let (zones, centers): (Vec<usize>, Vec<usize>) = pairs.into_iter().unzip();
        Expected::new(amounts.len(), 2)
            .column("feeder_id", move |row| &feeders.ids[zones[row]])
            .column("center_id", move |row| &self.chosen.centers[centers[row]].id)
            .column("amount", move |row| ExpectedCell::from(amounts[row]))
    }
}
