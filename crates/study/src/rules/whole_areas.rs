//! The problem in which each area of demand is one point, and the way back to its homes.

use std::sync::Mutex;

use catchment_lbdd::{
    Allotment, CostMatrix, CostSource, Offer, Problem, Question, Share, lower_bound,
};
use catchment_model::{Demand, Kind, Setting, notice};
use catchment_units::{Amount, CenterId, Cost, DemandId, Total, Watch};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::instance::{Instance, RuledProblem};
use crate::load::DemandAreas;

/// Serving people comes first, so an area may go only to the centers that most of its people may go
/// to. It has those people, at their mean cost rounded down.
pub struct AreaProblem<'a> {
    areas: &'a DemandAreas,
    homes: RuledProblem<'a>,
    demand: Demand,
    problem: Problem,
    costs: CostMatrix,
    /// Whether some center that an area may not go to could serve a part of it.
    has_partial_pairs: bool,
}

/// What the centers that serve most of an area offer it.
#[derive(Clone, Default)]
struct Offers {
    /// In thousandths of a person.
    weight: i64,
    has_lesser: bool,
    means: Vec<(CenterId, u32)>,
}

impl Offers {
    fn add(&mut self, center: CenterId, weight: i64, sum: i128) {
        self.has_lesser |= self.weight > 0 && weight != self.weight;
        if weight > self.weight {
            self.weight = weight;
            self.means.clear();
        }
        if weight == self.weight {
            self.means.push((
                center,
                (sum / i128::from(weight)).min(Cost::MAX_TRIP.milli().into()) as u32,
            ));
        }
    }
}

impl<'a> AreaProblem<'a> {
    /// `None` unless the search keeps areas whole. `homes` is the problem of `instance`.
    pub fn new(
        instance: &'a Instance,
        homes: RuledProblem<'a>,
        watch: Watch,
    ) -> Result<Option<Self>, Error> {
        let Some(areas) = instance.areas.as_deref().filter(|_| instance.is_searched()) else {
            return Ok(None);
        };
        refuse_rival_pins(instance, areas)?;
        let amounts = homes.problem.amounts();
        let is_empty = |area: DemandId| areas.demand.amounts[area.index()] == Amount::ZERO;
        // An area without people still needs a center for its ground.
        let weight =
            |home: DemandId| amounts[home.index()].milli() + i64::from(is_empty(areas.of(home)));
        let offers = Mutex::new(vec![Offers::default(); areas.len()]);
        let centers: Vec<_> = CenterId::all(homes.problem.centers().len()).collect();
        homes.costs.within(&centers, &vec![Cost::MAX; amounts.len()], &|place, trips| {
            let mut sums = vec![(0, 0); areas.len()];
            for &(home, cost) in trips {
                let sum = &mut sums[areas.of(home).index()];
                sum.0 += weight(home);
                sum.1 += i128::from(weight(home)) * i128::from(cost.milli());
            }
            let mut offers = offers.lock().expect("no holder panics");
            for (offers, (weight, sum)) in offers.iter_mut().zip(sums).filter(|it| it.1.0 > 0) {
                offers.add(centers[place], weight, sum);
            }
            watch.reached(0.0)
        })?;
        let offers = offers.into_inner().expect("no holder panics");

        let mut costs = CostMatrix::zeros(areas.len(), centers.len())?;
        costs.edit_rows(|area, row| {
            row.fill(u32::MAX);
            offers[area.index()]
                .means
                .iter()
                .for_each(|&(center, mean)| row[center.index()] = mean);
        });
        let mut demand = areas.demand.clone();
        let mut has_partial_pairs = false;
        for (people, offers) in
            demand.amounts.iter_mut().zip(&offers).filter(|it| *it.0 > Amount::ZERO)
        {
            *people = Amount::from_milli(offers.weight);
            has_partial_pairs |= offers.has_lesser;
        }
        let problem = Problem::new(demand.amounts.clone(), homes.problem.centers().to_vec())?;
        Ok(Some(Self { areas, homes, demand, problem, costs, has_partial_pairs }))
    }

    /// The problem with an area for each point.
    pub fn ruled(&self) -> RuledProblem<'_> {
        RuledProblem { problem: &self.problem, costs: &self.costs, demand: &self.demand }
    }

    /// Sums `counts` by area, over the homes that are among the `reached`.
    pub(crate) fn gather(&self, counts: &[Amount], reached: &[bool]) -> Vec<Amount> {
        let mut sums = vec![Amount::ZERO; self.areas.len()];
        for home in DemandId::all(counts.len()).filter(|home| reached[home.index()]) {
            sums[self.areas.of(home).index()] += counts[home.index()];
        }
        sums
    }

    /// Whether each home that can go anywhere can go wherever its area can.
    pub fn keeps_everyone(&self) -> bool {
        !self.has_partial_pairs && self.problem.total() == super::within_reach(self.homes)
    }

    /// One seat for each area, at the center that had most of the people in `of_homes`.
    pub fn seats(&self, of_homes: &[Share]) -> Vec<Share> {
        let mut seated = vec![FxHashMap::<_, Amount>::default(); self.areas.len()];
        for seat in of_homes {
            *seated[self.areas.of(seat.demand).index()].entry(seat.center).or_default() +=
                seat.amount;
        }
        let seat = |(area, seated): (DemandId, FxHashMap<Option<CenterId>, Amount>)| {
            let (&center, _) =
                seated.iter().max_by_key(|&(center, people)| (center.is_some(), people, center))?;
            let people =
                seated.into_values().sum::<Amount>().min(self.demand.amounts[area.index()]);
            Some(Share::new(area, people, center.map(|center| Offer::new(center, Cost::ZERO))))
        };
        DemandId::all(seated.len()).zip(seated).filter_map(seat).collect()
    }

    /// Each home at the center of its area in `plan`, if it may go there.
    pub fn plan_of_homes(&self, plan: &Allotment) -> Allotment {
        let centers: Vec<_> = plan.by_point().map(|shares| shares[0].center).collect();
        let amounts = self.homes.problem.amounts();
        let center = |home| centers[self.areas.of(home).index()];
        let homes = || DemandId::all(amounts.len());
        let pairs: Vec<_> = homes().filter_map(|home| Some((home, center(home)?))).collect();
        let mut costs = self.homes.costs.costs(&pairs).into_iter();
        let share = |home: DemandId| {
            let offer = center(home).and_then(|center| Some(Offer::new(center, costs.next()??)));
            Share::new(home, amounts[home.index()], offer)
        };
        Allotment::new(homes().map(share).collect(), plan.prices().to_vec())
    }

    /// No plan of whole areas serves more people. `optimum` is that of the areas.
    pub fn most_served(&self, optimum: &Allotment) -> Result<Amount, Error> {
        let everyone = self.problem.total();
        if !self.has_partial_pairs || optimum.unserved() == Amount::ZERO {
            return Ok(everyone - optimum.unserved());
        }
        let of_homes = catchment_lbdd::solve(self.homes.problem, self.homes.costs)?;
        Ok(everyone.min(self.homes.problem.total() - of_homes.unserved()))
    }

    /// A cost that no plan of whole areas which has `served` people can undercut.
    pub fn lower_bound(&self, prices: &[Cost], served: Amount) -> Option<Total> {
        let of_areas = || lower_bound(&self.problem, &self.costs, prices, served);
        if served == self.problem.total() {
            Some(of_areas()? + self.rounded_off(prices))
        } else if self.has_partial_pairs {
            lower_bound(self.homes.problem, self.homes.costs, prices, served)
        } else {
            of_areas()
        }
    }

    /// The least that rounding the means has taken off the areas' cheapest choices at `prices`.
    fn rounded_off(&self, prices: &[Cost]) -> Total {
        let areas: Vec<_> = DemandId::all(self.areas.len()).collect();
        let cheapest = self.costs.cheapest(&Question::ties(prices), &areas);
        let amounts = self.homes.problem.amounts();
        let offers = |home| cheapest.get(self.areas.of(home).index()).iter();
        let pairs: Vec<_> = DemandId::all(amounts.len())
            .flat_map(|home| offers(home).map(move |offer| (home, offer.center())))
            .collect();
        let mut exact = FxHashMap::<_, Total>::default();
        for (&(home, center), cost) in pairs.iter().zip(self.homes.costs.costs(&pairs)) {
            *exact.entry((self.areas.of(home), center)).or_default() +=
                amounts[home.index()] * cost.unwrap_or_default();
        }
        let least = |&area: &DemandId| {
            let people = self.demand.amounts[area.index()];
            let lost = |offer: &Offer| {
                let lost = exact[&(area, offer.center())] - people * offer.cost();
                // A choice that is not among the cheapest costs a thousandth more for each.
                lost.min(people * Cost::from_milli(1))
            };
            cheapest.get(area.index()).iter().map(lost).min()
        };
        areas.iter().filter_map(least).sum()
    }
}

fn refuse_rival_pins(instance: &Instance, areas: &DemandAreas) -> Result<(), Error> {
    let mut pinned = FxHashMap::default();
    for &(home, center) in instance.constraints.pins() {
        let Some(named) = instance.centers.get(center.index()) else { continue };
        if instance.demand().amounts[home.index()] == Amount::ZERO {
            continue;
        }
        let first = *pinned.entry(areas.of(home)).or_insert(named);
        if first.id != named.id {
            return Err(Error::Refused(notice!(
                Kind::NoPlan,
                "the area {id} has homes pinned to both {one} and {other}, but {rule} sends it to one center; redraw the pins along the areas, or leave out {rule}",
                id = &areas.demand.ids[areas.of(home).index()],
                one = &first.id,
                other = &named.id,
                rule = Setting::new(if areas.are_blocks { "blocks" } else { "whole" })
            )));
        }
    }
    Ok(())
}
