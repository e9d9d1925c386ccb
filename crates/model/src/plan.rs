//! Who goes where.

use catchment_units::{Amount, CenterId, Cost, DemandId, Total};

use crate::{Center, Zones};

/// Why people have no center.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Unserved {
    /// The point is too far from any road.
    OffRoad,
    /// No route leads to a center.
    NoRoute,
    /// Every center that the people may go to is beyond the travel limit.
    TooFar,
    /// No center within reach has room under its hard limit, and under the rule of any search.
    AllFull,
    /// The point is barred from every center that it could reach.
    Barred,
    /// In today's plan only: the study does not have the center of today.
    CenterClosed,
}

impl Unserved {
    pub(crate) const ALL: [Self; 6] = [
        Self::OffRoad,
        Self::NoRoute,
        Self::TooFar,
        Self::AllFull,
        Self::Barred,
        Self::CenterClosed,
    ];

    /// The words in the `reason` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::OffRoad => "too far from any road",
            Self::NoRoute => "no route",
            Self::TooFar => "too far",
            Self::AllFull => "all full",
            Self::Barred => "barred from every center",
            Self::CenterClosed => "center closed",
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
    /// Whether their walk there is too long, in a run that has a limit on that.
    pub is_bused: bool,
    /// Whether public transport makes their trip shorter than the walk.
    pub rides: bool,
}

impl Share {
    /// People who go to `center`.
    pub fn served(demand: DemandId, center: CenterId, amount: Amount, cost: Cost) -> Self {
        Self { demand, center: Ok(center), amount, cost, is_bused: false, rides: false }
    }

    /// People with no center.
    pub fn unserved(demand: DemandId, reason: Unserved, amount: Amount) -> Self {
        Self {
            demand,
            center: Err(reason),
            amount,
            cost: Cost::ZERO,
            is_bused: false,
            rides: false,
        }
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
    /// Where the demand is [personal](crate::Run::is_personal), the zones without the pieces that
    /// would give single homes away.
    pub generalized_zones: Option<Zones>,
}

impl Plan {
    /// A plan with no zones yet.
    pub fn new(shares: Vec<Share>) -> Self {
        Self { shares, ..Self::default() }
    }

    /// The zones that a page for others may show.
    pub fn shared_zones(&self) -> &Zones {
        self.generalized_zones.as_ref().unwrap_or(&self.zones)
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
    /// For each year or grade, the count of each of those.
    pub departed_counts: Vec<Vec<Amount>>,
    /// The centers of people whom the plan has unserved, since their trip there is impossible or
    /// against the rules. By point.
    pub unserved_seats: Vec<Seat>,
}

impl Earlier {
    /// An earlier plan with no removed demand.
    pub fn new(kind: EarlierKind, centers: Vec<Center>, plan: Plan) -> Self {
        Self { kind, centers, plan, ..Self::default() }
    }

    /// Everyone who had a center, by point.
    pub fn seats(&self) -> Vec<Seat> {
        let served = self.plan.shares.iter().filter_map(Seat::of);
        let mut seats = Vec::with_capacity(self.plan.shares.len() + self.unserved_seats.len());
        seats.extend(served.chain(self.unserved_seats.iter().copied()));
        seats.sort_by_key(|seat| seat.demand);
        seats
    }
}

/// People of one demand point at the center that they once had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    /// Where they live.
    pub demand: DemandId,
    /// Among the centers of that time.
    pub center: CenterId,
    /// How many they are.
    pub amount: Amount,
    /// Their trip, if it is known.
    pub cost: Option<Cost>,
}

impl Seat {
    /// `None` if the share is unserved.
    pub fn of(share: &Share) -> Option<Self> {
        let Share { demand, amount, cost, .. } = *share;
        Some(Self { demand, center: share.center.ok()?, amount, cost: Some(cost) })
    }
}

/// Where people go today: by today's zones, or else in the first run of a chain of what-ifs.
#[derive(Clone, Debug, Default)]
pub struct Today {
    /// The centers that the seats index, matched to the run's by id.
    pub centers: Vec<Center>,
    /// By point.
    pub seats: Vec<Seat>,
    /// Whether it is a first run that lies further back than the run's earlier plan.
    pub is_further_back: bool,
}

impl From<&Earlier> for Today {
    fn from(earlier: &Earlier) -> Self {
        Self { centers: earlier.centers.clone(), seats: earlier.seats(), is_further_back: false }
    }
}

/// An area of demand that goes to one center.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WholeArea {
    /// The user's id.
    pub id: String,
    /// `None` if none of its homes is served.
    pub center: Option<CenterId>,
    /// Its people who go there.
    pub served: Amount,
    /// Its other people.
    pub unserved: Amount,
    /// The sum of their trips.
    pub travel: Total,
}
