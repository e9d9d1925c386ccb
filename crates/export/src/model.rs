//! A finished run, as plain data.

use catchment_units::{Amount, CenterId, Cost, DemandId, LonLat, Penalty, Total};

use crate::{Error, Scenario, Streets, Texts, TradeOff, Zones};

/// Everything that the files of a run folder say. Start from `Run::default()` and fill it in.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// The heading of the report and the name of the QGIS project.
    pub title: String,
    /// A label such as "Capacities and pupil counts are illustrative", shown wherever they are.
    pub illustrative: Option<String>,
    /// The unit of every cost.
    pub unit: CostUnit,
    /// The centers, indexed by [`CenterId`].
    pub centers: Vec<Center>,
    /// Input columns carried through to the outputs, with a value per center.
    pub center_columns: Vec<Column>,
    /// The demand points, indexed by [`DemandId`].
    pub demand: Demand,
    /// The result.
    pub chosen: Plan,
    /// Everyone at the nearest center, whatever its capacity.
    pub nearest: Plan,
    /// Today's zones, or the run before a what-if.
    pub earlier: Option<Earlier>,
    /// What the chosen plan is charged for moving people. It is part of the objective.
    pub move_cost: Total,
    /// The least that any plan could cost. `None` stands for the chosen plan's objective.
    pub lower_bound: Option<Total>,
    /// Whether the chosen plan is proven optimal.
    pub optimal: bool,
    /// Sentences about faults of the inputs or of the result.
    pub warnings: Vec<String>,
    /// Sentences about what the run took for granted.
    pub assumptions: Vec<String>,
    /// The command that repeats the run.
    pub command: String,
    /// The streets, by zone.
    pub streets: Streets,
    /// Runs to show side by side, this one included if it is to appear.
    pub scenarios: Vec<Scenario>,
    /// Plans at rising move costs.
    pub trade_off: Vec<TradeOff>,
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

/// A school, clinic or other service center.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Center {
    /// The user's id.
    pub id: String,
    /// The name. Maps and the report show the id where it is empty.
    pub name: String,
    /// Where it is, if the run has a map.
    pub position: Option<LonLat>,
    /// The number of places.
    pub capacity: Amount,
    /// The charge per person over capacity, as applied.
    pub penalty: Penalty,
    /// The least load allowed.
    pub min_load: Amount,
    /// The price in the proof of optimality. It is negative where `min_load` binds.
    pub price: Cost,
    /// What one more place would take off the objective.
    pub saving: Cost,
    /// For a center of an earlier run, its color there. The same center keeps it where it can.
    pub color: Option<String>,
}

impl Center {
    /// A center with no name, position, least load or price.
    pub fn new(id: impl Into<String>, capacity: Amount, penalty: Penalty) -> Self {
        Self {
            id: id.into(),
            name: String::new(),
            position: None,
            capacity,
            penalty,
            min_load: Amount::ZERO,
            price: Cost::ZERO,
            saving: Cost::ZERO,
            color: None,
        }
    }

    /// The name, or else the id.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { &self.id } else { &self.name }
    }
}

/// The demand points, as columns of equal length.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Demand {
    /// The user's ids.
    pub ids: Texts,
    /// The positions, or none at all if the run has no map.
    pub positions: Vec<LonLat>,
    /// The people at each point.
    pub amounts: Vec<Amount>,
    /// Input columns carried through to the outputs.
    pub columns: Vec<Column>,
    /// Groups of people to sum per zone.
    pub groups: Vec<Group>,
}

/// A named column of text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Column {
    /// The header. One that an output uses itself is written with `input_` before it.
    pub name: String,
    /// A value per row.
    pub values: Texts,
}

impl Column {
    /// A column of these values.
    pub fn new(name: impl Into<String>, values: Texts) -> Self {
        Self { name: name.into(), values }
    }
}

/// A count of people, such as an age band, at each demand point.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Group {
    /// The group's name.
    pub name: String,
    /// Its members per demand point. They are split as the point is.
    pub amounts: Vec<Amount>,
}

impl Group {
    /// A group with these members.
    pub fn new(name: impl Into<String>, amounts: Vec<Amount>) -> Self {
        Self { name: name.into(), amounts }
    }
}

/// Why people have no center.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Unserved {
    /// The point is too far from any road.
    OffRoad,
    /// No route leads to a center.
    NoRoute,
    /// Every center is beyond the travel limit.
    TooFar,
    /// Every center within reach is at its hard limit.
    AllFull,
    /// The point is barred from every center that it could reach.
    Barred,
}

impl Unserved {
    pub(crate) const ALL: [Self; 5] =
        [Self::OffRoad, Self::NoRoute, Self::TooFar, Self::AllFull, Self::Barred];

    /// The words in the `reason` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::OffRoad => "too far from any road",
            Self::NoRoute => "no route",
            Self::TooFar => "too far",
            Self::AllFull => "all full",
            Self::Barred => "barred from every center",
        }
    }

    /// The reason that [`as_str`](Self::as_str) writes as `text`.
    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|reason| reason.as_str() == text)
    }
}

/// The people of one demand point who go to one center, or to none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// Where they live.
    pub demand: DemandId,
    /// Where they go, or why they cannot.
    pub center: Result<CenterId, Unserved>,
    /// How many they are.
    pub amount: Amount,
    /// The trip of each, without any penalty or move cost. Zero if they are unserved.
    pub cost: Cost,
}

impl Share {
    /// People who go to `center`.
    pub fn served(demand: DemandId, center: CenterId, amount: Amount, cost: Cost) -> Self {
        Self { demand, center: Ok(center), amount, cost }
    }

    /// People with no center.
    pub fn unserved(demand: DemandId, reason: Unserved, amount: Amount) -> Self {
        Self { demand, center: Err(reason), amount, cost: Cost::ZERO }
    }
}

/// Who goes where.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plan {
    /// The shares, in the order of their demand points.
    pub shares: Vec<Share>,
    /// The plan's zones. Empty if the run has no map.
    pub zones: Zones,
}

impl Plan {
    /// A plan with no zones yet.
    pub fn new(shares: Vec<Share>) -> Self {
        Self { shares, zones: Zones::default() }
    }
}

/// What an earlier plan is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EarlierKind {
    /// Today's zones.
    #[default]
    Current,
    /// The run that a what-if changes.
    BeforeChange,
}

/// The plan that people are moved from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Earlier {
    /// What it is.
    pub kind: EarlierKind,
    /// The centers as they were, closed ones included. The plan's shares and zones index this
    /// list, which is matched to the run's centers by id.
    pub centers: Vec<Center>,
    /// The plan, over the run's demand points. Points that are new have no share.
    pub plan: Plan,
    /// Shares of demand points that have since been removed. Their `demand` is not read.
    pub departed: Vec<Share>,
}

impl Earlier {
    /// An earlier plan with no removed demand.
    pub fn new(kind: EarlierKind, centers: Vec<Center>, plan: Plan) -> Self {
        Self { kind, centers, plan, departed: Vec::new() }
    }
}

impl Run {
    /// Checks every length and index, so that nothing after it can be out of bounds.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let require = |holds: bool, fault: &str| {
            if holds { Ok(()) } else { Err(Error::Inconsistent(fault.to_owned())) }
        };
        let Demand { ids, positions, amounts, columns, groups } = &self.demand;
        let (points, centers) = (amounts.len(), self.centers.len());
        require(
            ids.len() == points
                && (positions.is_empty() || positions.len() == points)
                && columns.iter().all(|column| column.values.len() == points)
                && groups.iter().all(|group| group.amounts.len() == points),
            "the demand columns differ in length",
        )?;
        require(
            self.center_columns.iter().all(|column| column.values.len() == centers),
            "a center column has not one value per center",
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
        require(
            (0..self.streets.len())
                .filter_map(|street| self.streets.center(street))
                .all(|center| center.index() < centers),
            "a street names a center that is not listed",
        )
    }
}
