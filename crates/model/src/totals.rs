//! The headline figures of a plan, as `summary.json` holds them.

use catchment_units::{Amount, Cost, Total};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A plan's headline figures. The text of a run's `summary.json` deserializes as this.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Totals {
    /// Travel, penalties, and the charges for moves and buses. `None` if the plan breaks a hard limit or a least load.
    #[serde(with = "number")]
    pub objective: Option<Total>,
    /// The sum of all trips.
    #[serde(with = "number")]
    pub travel_cost: Total,
    /// The sum of all penalties. `None` if the plan breaks a hard limit.
    #[serde(with = "number")]
    pub penalty_cost: Option<Total>,
    /// The charge for moving people.
    #[serde(with = "number")]
    pub move_cost: Total,
    /// The charge for those who ride a bus, where the run says who does.
    #[serde(with = "number", default, skip_serializing_if = "Option::is_none")]
    pub bus_cost: Option<Total>,
    /// The people who do.
    #[serde(with = "number", default, skip_serializing_if = "Option::is_none")]
    pub bused: Option<Amount>,
    /// The people who ride, where people travel by public transport. The others who are served walk.
    #[serde(with = "number", default, skip_serializing_if = "Option::is_none")]
    pub riders: Option<Amount>,
    /// Everyone, served or not.
    #[serde(with = "number")]
    pub demand_total: Amount,
    /// The people with a center.
    #[serde(with = "number")]
    pub served: Amount,
    /// The people without one.
    #[serde(with = "number")]
    pub unserved: Amount,
    /// The places at all centers.
    #[serde(with = "number")]
    pub capacity: Amount,
    /// The people over capacity.
    #[serde(with = "number")]
    pub overload: Amount,
    /// The number of centers that are over capacity by half a person or more.
    pub centers_over: usize,
    /// The people who change center, where there is an earlier plan.
    #[serde(with = "number", default, skip_serializing_if = "Option::is_none")]
    pub moved: Option<Amount>,
    /// The people who change center since today, or since the first run of a chain of what-ifs.
    #[serde(with = "number", default, skip_serializing_if = "Option::is_none")]
    pub moved_from_today: Option<Amount>,
    /// The mean trip of those served.
    #[serde(with = "number")]
    pub mean_cost: Cost,
    /// The trip that nine in ten of them do not exceed.
    #[serde(with = "number")]
    pub p90_cost: Cost,
    /// The longest trip.
    #[serde(with = "number")]
    pub max_cost: Cost,
    /// The name of the center with the highest utilization.
    pub fullest_center: Option<String>,
    /// Its load divided by its capacity.
    pub max_utilization: Option<f64>,
}

impl Totals {
    /// The fraction of those served who ride, where people travel by public transport.
    pub fn share_riding(&self) -> Option<f64> {
        Some(self.riders?.to_f64() / self.served.to_f64()).filter(|share| share.is_finite())
    }

    /// How far this objective is above that of `best`, as a fraction of it. `None` unless both
    /// plans have an objective and serve as many people.
    pub fn excess_over(&self, best: &Self) -> Option<f64> {
        (self.served == best.served).then_some(())?;
        excess(self.objective?, best.objective?)
    }
}

/// By what fraction `total` is above `least`. `None` if only `least` is zero.
pub fn excess(total: Total, least: Total) -> Option<f64> {
    let fraction = (total - least).to_f64() / least.to_f64();
    if total == least { Some(0.0) } else { fraction.is_finite().then_some(fraction) }
}

/// One column of a side-by-side comparison.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scenario {
    /// The heading.
    pub name: String,
    /// The figures.
    #[serde(flatten)]
    pub totals: Totals,
}

impl Scenario {
    /// A named set of figures.
    pub fn new(name: impl Into<String>, totals: Totals) -> Self {
        Self { name: name.into(), totals }
    }
}

/// The best plan at one move cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TradeOff {
    /// The charge per person moved.
    pub move_cost: Cost,
    /// The people moved.
    pub moved: Amount,
    /// The sum of all trips.
    pub travel_cost: Total,
    /// The people over capacity.
    pub overload: Amount,
}

impl TradeOff {
    /// A point of the curve.
    pub fn new(move_cost: Cost, moved: Amount, travel_cost: Total, overload: Amount) -> Self {
        Self { move_cost, moved, travel_cost, overload }
    }
}

/// Fixed-point values as JSON numbers.
mod number {
    use super::*;

    pub trait Number: Sized {
        fn to_json(&self) -> Option<f64>;
        fn from_json(value: Option<f64>) -> Option<Self>;
    }

    macro_rules! number {
        ($name:ident, $from:ident, $scale:expr) => {
            impl Number for $name {
                fn to_json(&self) -> Option<f64> {
                    Some(self.to_f64())
                }
                fn from_json(value: Option<f64>) -> Option<Self> {
                    Some(Self::$from((value? * $scale).round() as _))
                }
            }
        };
    }
    number!(Amount, from_milli, 1e3);
    number!(Cost, from_milli, 1e3);
    number!(Total, from_micro, 1e6);

    impl<T: Number> Number for Option<T> {
        fn to_json(&self) -> Option<f64> {
            self.as_ref()?.to_json()
        }
        fn from_json(value: Option<f64>) -> Option<Self> {
            Some(T::from_json(value))
        }
    }

    pub fn serialize<S: Serializer>(value: &impl Number, to: S) -> Result<S::Ok, S::Error> {
        value.to_json().serialize(to)
    }

    pub fn deserialize<'de, T: Number, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
        T::from_json(Option::deserialize(from)?)
            .ok_or_else(|| serde::de::Error::custom("expected a number, found null"))
    }
}
