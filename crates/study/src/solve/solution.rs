//! Solves an instance under all its rules.

use std::time::{Duration, Instant};

use catchment_lbdd::{self as lbdd, Saving, lower_bound, savings};
use catchment_model::{Earlier, Share, Today, TradeOff, TripsWithoutBalance, WholeArea};
use catchment_units::{Amount, Cost, Total, Watch};

use super::before::Before;
use super::measured::Measured;
use super::optimum::Start;
use super::search::Past;
use crate::Error;
use crate::adjacency::{Adjacency, Labels};
use crate::instance::{Instance, RuledProblem};
use crate::notes::Notes;
use crate::rules::AreaProblem;
use crate::stored::StoredPlan;

#[derive(Default)]
pub struct Solution {
    pub shares: Vec<Share>,
    pub whole_areas: Vec<WholeArea>,
    pub move_cost: Total,
    /// Those of the exact optimum, one per center.
    pub prices: Vec<Cost>,
    pub savings: Vec<Saving>,
    pub measure_prices: Vec<Vec<Cost>>,
    pub without_balance: Vec<TripsWithoutBalance>,
    pub kept_colors: Vec<Option<String>>,
    pub might_serve_more: Amount,
    pub optimal: bool,
    /// Only for a plan that need not be the optimum.
    pub lower_bound: Option<Total>,
    pub earlier: Option<Earlier>,
    pub today: Option<Today>,
    pub trade_off: Vec<TradeOff>,
    /// The zone of all the ground, if the search has decided that.
    pub labels: Option<Labels>,
    pub notes: Notes,
    /// How long the proven optimum took, and any further searches.
    pub solving: Duration,
    pub searching: Duration,
}

impl Instance {
    /// `before` is the plan that a what-if changes. Zones are contiguous on `adjacency`, if that is given.
    pub fn solve(
        &self,
        before: Option<StoredPlan>,
        adjacency: Option<&dyn Adjacency>,
        watch: Watch,
    ) -> Result<Solution, Error> {
        let before = before.map(|stored| Before::new(stored, self));
        // The shares of the progress: one for each optimum, and several for a search.
        let for_search = if self.is_searched() { 4.0 } else { 0.0 };
        let parts = 1.0 + for_search + self.trade_off_charges().len() as f64;
        let solved = 1.0 / parts;
        let searched = (1.0 + for_search) / parts;

        let begun = Instant::now();
        let rules = self.rules();
        let costs = rules.apply(&*self.travel.costs)?;
        let homes = self.under(&costs);
        let mut seats = before.as_ref().map_or_else(|| self.seats_today(), |it| it.seats.clone());
        let assigned = self.find_assigned(&costs)?;
        if let Some(assigned) = &assigned {
            seats = self.plan_by_hand(&seats, assigned, &costs)?;
        }
        let areas = AreaProblem::new(self, homes, watch.part(0.0, 0.0))?;
        let ruled = areas.as_ref().map_or(homes, AreaProblem::ruled);
        let seats_of_areas = areas.as_ref().map(|areas| areas.seats(&seats));
        let prices = before.as_ref().and_then(|it| it.prices.as_deref());
        let start = Start { seats: seats_of_areas.as_ref().unwrap_or(&seats), prices };
        let has_measures = self.study().has_measures();
        let with_one_load = has_measures.then(|| self.with_one_load(ruled.problem)).transpose()?;
        let relaxed =
            RuledProblem { problem: with_one_load.as_ref().unwrap_or(ruled.problem), ..ruled };
        let optimum = self.optimum(relaxed, start, watch.part(0.0, solved))?;
        let waiting = watch.part(solved, solved);
        let measured = has_measures
            .then(|| Measured::new(self, (homes, areas.as_ref()), &optimum, true, waiting));
        let measured = measured.transpose()?;
        // Blocks are the program's own, so what they cost is part of the gap.
        let start_of_homes = Start { seats: &seats, prices: Some(optimum.prices()) };
        let of_homes = self
            .blocks()
            .filter(|_| !has_measures)
            .map(|_| self.optimum(homes, start_of_homes, waiting));
        let of_homes = of_homes.transpose()?;
        let (proof, proven) = of_homes.as_ref().map_or((&optimum, ruled), |exact| (exact, homes));
        let mut solution =
            Solution { solving: begun.elapsed(), optimal: true, ..Solution::default() };
        solution.prices = proof.prices().to_vec();
        solution.savings = match has_measures {
            true => vec![Saving::Of(Cost::ZERO); self.centers.len()],
            false => {
                rayon::join(
                    || savings(proven.problem, proven.costs, proof),
                    || self.travel.nearest(),
                )
                .0
            }
        };

        let begun = Instant::now();
        let mut other_plan = assigned.as_ref().map(|_| proof.with_shares(seats.clone()));
        let mut is_in_one_piece = true;
        if self.is_searched() {
            let inviting = before.as_ref().map(|before| before.inviting(self, proof.prices()));
            let inviting = inviting.unwrap_or_default();
            let solves_again = self.inputs.record.what_if.last().is_some_and(|it| it.solve_again);
            let is_adapted = self.inputs.pool.is_none() && !solves_again;
            let past = Past {
                seats: start.seats,
                zones: before.as_ref().and_then(|it| it.zones.as_ref()).or(self.kept_zones()),
                earlier: (before.as_ref().filter(|_| is_adapted))
                    .map(|before| before.for_a_search(start.seats, &inviting)),
                assigned: assigned.as_ref().map(|assigned| &assigned.areas[..]),
                is_rough: false,
            };
            let of_homes = |plan: &lbdd::Allotment| {
                areas.as_ref().map_or_else(|| plan.clone(), |it| it.plan_of_homes(plan))
            };
            let found = self.search(
                ruled,
                (&optimum, measured.as_ref()),
                adjacency,
                past,
                watch.part(solved, searched),
            )?;
            let waiting = watch.part(searched, searched);
            // Only the report tells of it, and it doubles the work.
            let is_reported = self.study().map.is_some() && assigned.is_none();
            let banded = measured.as_ref().filter(|it| it.has_bands() && is_reported);
            if let Some(free) = banded.map(|it| it.without_bands(waiting)).transpose()? {
                let found = self.search(
                    ruled,
                    (&optimum, Some(&free)),
                    adjacency,
                    Past { earlier: None, is_rough: true, ..past },
                    waiting,
                )?;
                solution.without_balance =
                    free.trips_of_groups(&self.shares(of_homes(&found.plan).shares(), &rules)?.0);
            }
            solution.notes = found.notes(&optimum, ruled.demand, self);
            solution.labels = found.labels_to_draw(self);
            is_in_one_piece = found.detached.is_empty();
            other_plan.get_or_insert_with(|| of_homes(&found.plan));
        }
        if let Some((plan, measured)) = other_plan.as_ref().zip(measured) {
            measured.refuse_overload(plan)?;
            let (prices, bound, more) = measured.proof(plan, watch.part(searched, searched))?;
            solution.prices = prices.rows.iter().map(|row| row[0]).collect();
            solution.measure_prices = prices.rows.iter().map(|row| row[1..].to_vec()).collect();
            solution.lower_bound = Some(bound);
            solution.might_serve_more = more;
            // The figures settle whether its cost meets the bound.
            solution.optimal =
                is_in_one_piece && more == Amount::ZERO && measured.keeps_bands(plan);
        } else if let Some(plan) = &other_plan {
            let served = self.problem.total() - plan.unserved();
            let least;
            if let Some(areas) = areas.as_ref().filter(|_| of_homes.is_none()) {
                solution.might_serve_more = areas.most_served(proof)? - served;
                solution.lower_bound = areas.lower_bound(proof.prices(), served);
                least = solution.lower_bound;
            } else {
                solution.might_serve_more = plan.unserved() - proof.unserved();
                solution.lower_bound = lower_bound(&self.problem, &costs, proof.prices(), served);
                least = proof.objective(&self.problem);
            }
            solution.optimal = is_in_one_piece
                && solution.might_serve_more == Amount::ZERO
                && plan.objective(&self.problem) == least;
        }
        let plan = other_plan.unwrap_or(optimum);
        solution.trade_off = self.trade_off(watch.part(searched, 1.0))?;
        if self.is_searched() || !solution.trade_off.is_empty() {
            solution.searching = begun.elapsed();
        }

        let (shares, move_cost) = self.shares(plan.shares(), &rules)?;
        solution.shares = shares;
        solution.move_cost = move_cost;
        solution.kept_colors = before.as_ref().map(|it| it.colors.clone()).unwrap_or_default();
        if let Some(areas) = self.areas.as_ref().filter(|_| self.study().whole) {
            solution.whole_areas = self.whole_areas(areas, &mut solution.shares);
        }
        self.compare_with_earlier_plans(&mut solution, before);
        Ok(solution)
    }

    /// Gives `solution` the plan that its people are moved from, and that of today.
    pub fn compare_with_stored_plan(&self, solution: &mut Solution, before: Option<StoredPlan>) {
        self.compare_with_earlier_plans(solution, before.map(|stored| Before::new(stored, self)));
    }

    fn compare_with_earlier_plans(&self, solution: &mut Solution, before: Option<Before>) {
        let current = self.plan_of_today(&solution.shares);
        let (before, first) = before.map(|before| (before.earlier, before.first)).unzip();
        solution.today = current.as_ref().map(Today::from).or(first);
        solution.earlier = before.or(current);
    }
}
