//! The prices and the bound of a plan that must fit years, grades or bands.

use catchment_districts::{MeasurePrices, Measures};
use catchment_lbdd::{self as lbdd, Allotment};
use catchment_model::{
    Balance, Demand, GroupFigures, Kind, Notice, Share, Totals, TripsWithoutBalance, notice,
};
use catchment_units::{Amount, CenterId, Cost, Total, Watch};

use crate::Error;
use crate::instance::{Instance, RuledProblem};
use crate::rules::{AreaProblem, balances, within_reach};

/// The measures of the points that a search moves, with their prices.
pub(super) struct Measured<'a> {
    instance: &'a Instance,
    homes: RuledProblem<'a>,
    areas: Option<&'a AreaProblem<'a>>,
    /// The optimum with all loads taken as one.
    start: &'a Allotment,
    /// By home.
    counts: Demand,
    balances: Vec<Balance>,
    pub measures: Measures,
    pub prices: MeasurePrices,
    /// For the points of the search, if it serves as many as `start`.
    pub bound: Total,
}

impl<'a> Measured<'a> {
    /// With or without the study's bands.
    pub fn new(
        instance: &'a Instance,
        (homes, areas): (RuledProblem<'a>, Option<&'a AreaProblem<'a>>),
        start: &'a Allotment,
        has_bands: bool,
        watch: Watch,
    ) -> Result<Self, Error> {
        let counts = instance.inputs.people.counts();
        let balances = if has_bands { balances(instance.study(), &counts) } else { Vec::new() };
        let reached: Vec<bool> = homes.costs.nearest().iter().map(|it| !it.is_empty()).collect();
        let gather = |counts: &[Amount]| {
            areas.map_or_else(|| counts.to_vec(), |it| it.gather(counts, &reached))
        };
        let RuledProblem { problem, costs, .. } = areas.map_or(homes, AreaProblem::ruled);
        let measures = instance.measures(problem, &counts, &balances, gather);
        let prices = MeasurePrices::find(problem, costs, &measures, start, watch)?;
        let served = problem.total() - start.unserved();
        let bound = prices.lower_bound(problem, costs, &measures, served, watch.part(1.0, 1.0))?;
        Ok(Self { instance, homes, areas, start, counts, balances, measures, prices, bound })
    }

    pub fn without_bands(&self, watch: Watch) -> Result<Self, Error> {
        Self::new(self.instance, (self.homes, self.areas), self.start, false, watch)
    }

    pub fn has_bands(&self) -> bool {
        !self.balances.is_empty()
    }

    /// What each center has of `counts` in a `plan` of the homes.
    fn sums(&self, plan: &Allotment, counts: &[Amount]) -> Vec<Amount> {
        let mut sums = vec![Amount::ZERO; self.instance.centers.len()];
        for &lbdd::Share { demand, center, .. } in plan.shares() {
            center.into_iter().for_each(|center| sums[center.index()] += counts[demand.index()]);
        }
        sums
    }

    pub fn keeps_bands(&self, plan: &Allotment) -> bool {
        self.balances.iter().all(|balance| {
            let members = self.sums(plan, &self.counts.groups[balance.group].amounts);
            members
                .into_iter()
                .zip(plan.loads())
                .all(|(members, load)| balance.is_kept(members, load))
        })
    }

    /// Refuses a `plan` that was made by hand and breaks a hard limit.
    pub fn refuse_overload(&self, plan: &Allotment) -> Result<(), Notice> {
        for (place, measure) in self.counts.measures.iter().enumerate() {
            for (center, load) in
                self.instance.centers.iter().zip(self.sums(plan, &measure.amounts))
            {
                if center.penalty.total(load - center.capacity_in(place)).is_none() {
                    return Err(notice!(
                        Kind::NoPlan,
                        "{assign} would leave {center} with {load} people in {measure}, above its hard limit; assign others too, or change that center first",
                        center = center.name_and_id(), load = format!("{load:#}"), measure = &measure.name; assign
                    ));
                }
            }
        }
        Ok(())
    }

    /// The prices for a `plan` of the homes, the least that a plan serving as many could cost, and
    /// how many more one might serve. Bands that the plan breaks have no price.
    pub fn proof(
        &self,
        plan: &Allotment,
        watch: Watch,
    ) -> Result<(MeasurePrices, Total, Amount), Error> {
        if !self.keeps_bands(plan) {
            let (mut prices, bound, more) = self.without_bands(watch)?.proof(plan, watch)?;
            prices.rows.iter_mut().for_each(|row| row.resize(1 + self.measures.len(), Cost::ZERO));
            return Ok((prices, bound, more));
        }
        let served = self.homes.problem.total() - plan.unserved();
        let of_homes;
        let (ruled, measures) = match self.areas {
            Some(areas) if self.instance.proves_areas(areas) => (areas.ruled(), &self.measures),
            Some(_) => {
                of_homes = self.instance.measures(
                    self.homes.problem,
                    &self.counts,
                    &self.balances,
                    <[_]>::to_vec,
                );
                (self.homes, &of_homes)
            }
            None => (self.homes, &self.measures),
        };
        let bound = self.prices.lower_bound(ruled.problem, ruled.costs, measures, served, watch)?;
        Ok((self.prices.clone(), bound, within_reach(self.homes) - served))
    }

    /// The mean trips of each group in the plan of `shares`.
    pub fn trips_of_groups(&self, shares: &[Share]) -> Vec<TripsWithoutBalance> {
        let mut totals = Totals::default();
        for share in shares.iter().filter(|share| share.center.is_ok()) {
            totals.served += share.amount;
            totals.travel_cost += share.amount * share.cost;
        }
        let of_group = |group: &catchment_model::Group| {
            let figures = GroupFigures::of(group, shares, self.instance.centers.len());
            TripsWithoutBalance {
                group: group.name.clone(),
                mean_cost: figures.trips.map(|trips| trips.mean.to_f64()),
                others_mean_cost: figures.mean_of_others(&totals).map(Cost::to_f64),
            }
        };
        self.counts.groups.iter().map(of_group).collect()
    }
}

impl Instance {
    /// Whether a bound with measures is that of these `areas`, and not that of their homes. Blocks are
    /// the program's own, so what they cost is part of the gap.
    pub fn proves_areas(&self, areas: &AreaProblem) -> bool {
        self.blocks().is_none() && areas.keeps_everyone()
    }
}

/// Where the plan of `run` breaks a band, or keeps one only by being empty.
pub fn band_warnings(
    run: &catchment_model::Run,
    figures: &catchment_model::Figures,
) -> Vec<Notice> {
    let name = |center: CenterId| run.centers[center.index()].name_and_id();
    let mut warnings = Vec::new();
    for balance in &run.balances {
        let outside: Vec<String> = figures.chosen.outside(balance).map(name).collect();
        let [least, most] = balance.band().map(|share| format!("{:.1}%", 100.0 * share));
        warnings.extend((!outside.is_empty()).then(|| {
            notice!(
                Kind::SearchFellShort,
                "No plan was found in which {group} is from {least} to {most} of the people at every center. This one has the fewest people beyond that band of all that were tried. Outside it are {centers}. Widen {balance}, or lift the limits, pins or bars that keep people from those centers.",
                group = &run.demand.groups[balance.group].name,
                least,
                most,
                centers = outside.join(", ");
                balance
            )
        }));
    }
    let is_empty = |center: &CenterId| figures.chosen.center(*center).load == Amount::ZERO;
    let empty =
        catchment_model::some_of(CenterId::all(run.centers.len()).filter(is_empty).map(name));
    warnings.extend((!run.balances.is_empty() && !empty.is_empty()).then(|| {
        notice!(
            Kind::SearchFellShort,
            "Nobody goes to {empty}. An empty center counts as keeping {balance}; give it a min_load to keep it in use.",
            empty;
            balance
        )
    }));
    warnings
}
