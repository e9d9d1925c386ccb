//! A finished run, as plain data.

use std::sync::Arc;

use catchment_units::{Amount, Cost, Total};
use geo::MultiPolygon;

use crate::{
    Balance, Blocks, BorderStep, BusRule, Center, Column, Demand, Earlier, Feeders, OutputError,
    Plan, Pricing, Scenario, Scenery, SiteChoice, StreetList, Streets, Today, TradeOff,
    TripsWithoutBalance, WholeArea,
};

/// Everything that the files of a run folder say. Start from `Run::default()` and fill it in.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// The heading of the report and the name of the QGIS project.
    pub title: String,
    /// A label such as "Capacities and pupil counts are illustrative", shown wherever they are.
    pub illustrative: Option<String>,
    /// What pages call centers and people.
    pub nouns: crate::Nouns,
    /// The name of the study area. It may be empty.
    pub place: String,
    /// How people travel, such as "on foot". It is empty if the costs are given.
    pub travel: String,
    /// The unit of every cost.
    pub unit: CostUnit,
    /// The centers, indexed by [`CenterId`](catchment_units::CenterId).
    pub centers: Vec<Center>,
    /// For each center, once the run is solved.
    pub pricing: Vec<Pricing>,
    /// For each center, its price in each year or grade, and then at the upper and the lower end of
    /// each band. Empty without any of those. With them, [`Pricing::saving`] is not known.
    pub measure_prices: Vec<Vec<Cost>>,
    /// The bands that the chosen plan is held to.
    pub balances: Vec<Balance>,
    /// For each group, if there are bands and a map.
    pub without_balance: Vec<TripsWithoutBalance>,
    /// Who rides a bus.
    pub bus: Option<BusRule>,
    /// Whether people travel by public transport.
    pub is_by_transit: bool,
    /// The zones of a lower level.
    pub feeders: Option<Feeders>,
    /// The color that each center has had so far, and keeps where it can. It may be empty.
    pub kept_colors: Vec<Option<String>>,
    /// Input columns carried through to the outputs, with a value per center.
    pub center_columns: Vec<Column>,
    /// The demand points, indexed by [`DemandId`](catchment_units::DemandId).
    pub demand: Demand,
    /// The result.
    pub chosen: Plan,
    /// Everyone at the nearest center that the limit on trips, pins and bars allow, whatever its
    /// capacity.
    pub nearest: Plan,
    /// Today's zones, or the run before a what-if.
    pub earlier: Option<Earlier>,
    /// Where people go today, if there is an earlier plan.
    pub today: Option<Today>,
    /// The areas of demand, if each goes to one center.
    pub whole_areas: Vec<WholeArea>,
    /// The blocks that the zones are made of, once they are drawn.
    pub blocks: Blocks,
    /// A walk round each zone, if borders were charged for. In order of center and of ring.
    pub borders: Vec<BorderStep>,
    /// Whether demand comes from a file of points, which may be single people. Files for sharing
    /// then show no home, and no count below [`LEAST_SHOWN`].
    pub is_personal: bool,
    /// What the chosen plan is charged for moving people. It is part of the objective.
    pub move_cost: Total,
    /// The least that a plan serving as many could cost. `None` stands for the chosen plan's objective.
    pub lower_bound: Option<Total>,
    /// How many more people the exact optimum serves than a search has.
    pub might_serve_more: Amount,
    /// Whether the chosen plan is proven optimal.
    pub optimal: bool,
    /// Sentences about faults of the inputs or of the result.
    pub warnings: Vec<String>,
    /// Sentences about what the run took for granted.
    pub assumptions: Vec<String>,
    /// Those warnings and assumptions which may name single homes.
    pub notes_on_homes: Vec<String>,
    /// The command that repeats the run.
    pub command: String,
    /// The streets, by zone.
    pub streets: Streets,
    /// The zones as a list of streets. It is empty without a map.
    pub street_list: StreetList,
    /// The water, main roads and place names around the zones.
    pub scenery: Arc<Scenery>,
    /// The ground where the people are unserved, if there is any.
    pub unserved_area: Option<MultiPolygon>,
    /// What the report marks on the map of the chosen plan.
    pub highlights: Highlights,
    /// Why the run is only a sketch, if its capacities are made up. The sentences name the remedy.
    pub sketch: Option<String>,
    /// Runs to show side by side, this one included if it is to appear.
    pub scenarios: Vec<Scenario>,
    /// Plans at rising move costs.
    pub trade_off: Vec<TradeOff>,
    /// How the centers were chosen, if that was the question.
    pub sites: Option<SiteChoice>,
}

/// The fewest people that a file for sharing counts or draws, where the demand is personal.
pub const LEAST_SHOWN: Amount = Amount::from_milli(5000);

/// Ground where something happens to the people. Each may be empty.
#[derive(Clone, Debug)]
pub struct Highlights {
    /// They change center since today.
    pub moved: MultiPolygon,
    /// They gain by a choice of sites.
    pub winners: MultiPolygon,
    /// They lose by it.
    pub losers: MultiPolygon,
    /// They have no center.
    pub unserved: MultiPolygon,
}

impl Default for Highlights {
    fn default() -> Self {
        let empty = MultiPolygon::empty;
        Self { moved: empty(), winners: empty(), losers: empty(), unserved: empty() }
    }
}

/// The unit of costs, penalties and prices.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CostUnit {
    /// Travel time.
    #[default]
    Minutes,
    /// Travel distance.
    Meters,
    /// The unit of a given cost matrix, by its name.
    Given(String),
}

impl CostUnit {
    /// `min`, `m`, or the given name.
    pub fn symbol(&self) -> &str {
        match self {
            Self::Minutes => "min",
            Self::Meters => "m",
            Self::Given(name) => name,
        }
    }
}

impl Run {
    /// The title of a run that was given none.
    pub const UNTITLED: &str = "Catchment zones";

    /// The title, or else the kind of center and the place. It says so if the run is a sketch.
    pub fn heading(&self) -> String {
        let mut title = self.title.clone();
        if title.is_empty() || title == Self::UNTITLED {
            title = match self.nouns.center[0].as_str() {
                "center" => Self::UNTITLED.to_owned(),
                _ => format!("Zones of the {}", self.nouns.center[1]),
            };
            title.extend((!self.place.is_empty()).then(|| format!(" in {}", self.place)));
        }
        if self.sketch.is_some() { format!("{title}: a sketch") } else { title }
    }

    /// Whether a file for sharing may state a count of so many people at one place or in one group.
    pub fn may_show(&self, people: Amount) -> bool {
        !self.is_personal || people >= LEAST_SHOWN
    }

    /// What the chosen plan is called beside others.
    pub fn plan_name(&self) -> &'static str {
        match (&self.sketch, self.optimal) {
            (Some(_), _) => "Sketch",
            _ if self.sites.is_some() => "Chosen sites",
            (None, true) => "Optimal",
            (None, false) => "Best found",
        }
    }

    /// Checks every length and index, so that nothing after it can be out of bounds.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), OutputError> {
        let require = |holds: bool, fault: &str| {
            if holds { Ok(()) } else { Err(OutputError::Inconsistent(fault.to_owned())) }
        };
        let Demand { ids, positions, amounts, columns, groups, measures, .. } = &self.demand;
        let (points, centers) = (amounts.len(), self.centers.len());
        require(
            ids.len() == points
                && (positions.is_empty() || positions.len() == points)
                && columns.iter().all(|column| column.values.len() == points)
                && groups.iter().chain(measures).all(|group| group.amounts.len() == points)
                && self.feeders.iter().all(|it| {
                    it.of_points.len() == points
                        && it
                            .of_points
                            .iter()
                            .flatten()
                            .all(|&zone| zone < it.ids.len().min(it.names.len()))
                })
                && self.balances.iter().all(|balance| balance.group < groups.len()),
            "the demand columns differ in length",
        )?;
        let prices = measures.len() + 2 * self.balances.len();
        require(
            self.pricing.len() == centers
                && self.measure_prices.len() == if prices > 0 { centers } else { 0 }
                && self.measure_prices.iter().all(|row| row.len() == prices),
            "not every center has a price",
        )?;
        require(
            self.center_columns.iter().all(|column| column.values.len() == centers),
            "a center column has not one value per center",
        )?;
        require(
            (self.earlier.iter().map(|it| (&it.unserved_seats, it.centers.len())))
                .chain(self.today.iter().map(|it| (&it.seats, it.centers.len())))
                .all(|(seats, centers)| seats.iter().all(|seat| seat.center.index() < centers)),
            "a plan names a center that is not listed",
        )?;
        let earlier = self.earlier.iter().map(|e| (&e.plan, &e.departed[..], e.centers.len()));
        let plans = [&self.chosen, &self.nearest].map(|plan| (plan, &[][..], centers));
        for (plan, departed, centers) in plans.into_iter().chain(earlier) {
            require(
                plan.shares.is_sorted_by_key(|share| share.demand)
                    && plan.shares.last().is_none_or(|share| share.demand.index() < points),
                "a plan's shares do not follow the demand points",
            )?;
            let used = plan.shares.iter().chain(departed).filter_map(|share| share.center.ok());
            require(
                used.chain(plan.zones.iter().map(|zone| zone.center)).all(|c| c.index() < centers),
                "a plan names a center that is not listed",
            )?;
        }
        let names_its_own_rows = |choice: &SiteChoice| {
            let steps = choice
                .curve
                .iter()
                .flat_map(|step| step.opened.iter().chain(&step.closed).copied());
            steps
                .chain(choice.runners_up.iter().flat_map(|it| [it.of, it.instead]))
                .all(|row| row < choice.sites.len())
        };
        require(
            self.sites.iter().all(names_its_own_rows),
            "the choice names a site that is not listed",
        )?;
        let list = &self.street_list;
        let named = (0..self.streets.len()).filter_map(|line| self.streets.street(line));
        let mut streets = (list.parts.iter().map(|part| part.street))
            .chain(list.streets_of_points.iter().copied())
            .chain(named);
        require(
            streets.all(|street| (street.0 as usize) < list.names.len().min(list.localities.len()))
                && list.parts.iter().filter_map(|part| part.center).all(|it| it.index() < centers)
                && [0, points].contains(&list.streets_of_points.len())
                && list.house_numbers.len() == list.streets_of_points.len(),
            "the street list is another run's",
        )?;
        require(
            (0..self.streets.len())
                .filter_map(|street| self.streets.center(street))
                .all(|center| center.index() < centers),
            "a street names a center that is not listed",
        )
    }
}
