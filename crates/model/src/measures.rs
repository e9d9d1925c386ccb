//! What a plan may have to fit besides one load: years or grades, bands, feeder zones and buses.

use catchment_units::{Amount, CenterId, Cost, Meters};
use serde::{Deserialize, Serialize};

use crate::Demand;

/// A limit on how far a group's share at a center may be from its share of all demand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Balance {
    /// Its place among the [groups](Demand::groups).
    pub group: usize,
    /// The group's members, and the people, in all demand.
    pub target: [Amount; 2],
    /// The limit, as a fraction.
    pub width: f64,
}

impl Balance {
    /// A band of that `width` for one `group` of `demand`.
    pub fn new(demand: &Demand, group: usize, width: f64) -> Self {
        let target = [&demand.groups[group].amounts, &demand.amounts];
        Self { group, target: target.map(|amounts| amounts.iter().copied().sum()), width }
    }

    /// The group's share of all demand.
    pub fn overall(&self) -> f64 {
        self.target[0].to_f64() / self.target[1].to_f64().max(0.001)
    }

    /// The least and the greatest share allowed.
    pub fn band(&self) -> [f64; 2] {
        [-self.width, self.width].map(|off| (self.overall() + off).clamp(0.0, 1.0))
    }

    /// Whether so many `members` among so many `people` are within the band, ends included.
    pub fn is_kept(&self, members: Amount, people: Amount) -> bool {
        let [all_members, everyone] = self.target.map(|amount| i128::from(amount.milli()));
        let [members, people] = [members, people].map(|amount| i128::from(amount.milli()));
        let off = (members * everyone - people * all_members).abs() * 1_000_000_000;
        off <= people * everyone * (self.width * 1e9).round() as i128
    }
}

/// The mean trips in the best plan found without any band.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TripsWithoutBalance {
    /// The name of a group.
    pub group: String,
    /// That of its members, if any is served.
    pub mean_cost: Option<f64>,
    /// That of everyone else.
    pub others_mean_cost: Option<f64>,
}

/// Who rides a bus, and what each is charged for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BusRule {
    /// Those whose walk is longer than this.
    pub beyond: Meters,
    /// In the unit of travel.
    pub cost: Cost,
}

/// The zones of a lower level of school.
#[derive(Clone, Debug, Default)]
pub struct Feeders {
    /// The id of each zone's center.
    pub ids: Vec<String>,
    /// Its name, or else its id.
    pub names: Vec<String>,
    /// For each demand point, the zone that it lies in.
    pub of_points: Vec<Option<usize>>,
}

/// The people of one feeder zone who go to one center.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feed {
    /// Its place in the [`Feeders`].
    pub feeder: usize,
    /// Where they go.
    pub center: CenterId,
    /// How many they are.
    pub amount: Amount,
}
