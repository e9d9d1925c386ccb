//! The TOML form of values that know nothing of serde: a number where it is one, else a word.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use catchment_inputs::{AreaUnit, Check};
use catchment_network::{Metric, Mode};
use catchment_transit::Moment;
use catchment_units::{Amount, Cost, LonLat, Meters, Penalty};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::Value;

use super::{Capacity, SiteCount};

pub(crate) trait Stored: Sized {
    fn store(&self) -> Option<Value>;
    fn restore(value: &Value) -> Result<Self, String>;
}

pub(crate) fn serialize<S: Serializer>(value: &impl Stored, to: S) -> Result<S::Ok, S::Error> {
    value.store().serialize(to)
}

pub(crate) fn deserialize<'de, T: Stored, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    T::restore(&Value::deserialize(from)?).map_err(serde::de::Error::custom)
}

fn number_or_word(text: String) -> Value {
    let number = text.parse().map(Value::Integer).or_else(|_| text.parse().map(Value::Float));
    number.unwrap_or(Value::String(text))
}

fn parse<T: FromStr<Err: Display>>(value: &Value) -> Result<T, String> {
    let text = match value {
        Value::String(text) => text.clone(),
        Value::Datetime(moment) => moment.to_string(),
        other => other.to_string(),
    };
    text.parse().map_err(|cause| format!("{value} {cause}"))
}

macro_rules! stored_as_text {
    ($($name:ty),*) => {$(
        impl Stored for $name {
            fn store(&self) -> Option<Value> {
                Some(number_or_word(format!("{self:#}")))
            }
            fn restore(value: &Value) -> Result<Self, String> {
                parse(value)
            }
        }
    )*};
}
stored_as_text!(Amount, Cost, Penalty, Capacity, SiteCount, AreaUnit, Check, Moment, f64, usize);

macro_rules! stored_as_word {
    ($name:ty: $($word:literal => $choice:ident),*) => {
        impl Stored for $name {
            fn store(&self) -> Option<Value> {
                [$(($word, Self::$choice)),*].into_iter().find(|choice| choice.1 == *self).map(|choice| choice.0.into())
            }
            fn restore(value: &Value) -> Result<Self, String> {
                match value.as_str() {
                    $(Some($word) => Ok(Self::$choice),)*
                    _ => Err(format!("{value} is none of {}", [$($word),*].join(", "))),
                }
            }
        }
    };
}
stored_as_word!(Mode: "walk" => Walk, "bike" => Bike, "drive" => Drive, "transit" => Transit);
stored_as_word!(Metric: "time" => Time, "distance" => Distance);

impl Stored for Meters {
    fn store(&self) -> Option<Value> {
        Some(number_or_word(self.0.to_string()))
    }
    fn restore(value: &Value) -> Result<Self, String> {
        Cost::restore(value).map(|length| Self(length.to_f64()))
    }
}

impl Stored for LonLat {
    fn store(&self) -> Option<Value> {
        Some(vec![self.lon, self.lat].into())
    }
    fn restore(value: &Value) -> Result<Self, String> {
        let [lon, lat] = value
            .clone()
            .try_into()
            .map_err(|_| format!("{value} is not [longitude, latitude]"))?;
        Ok(Self { lon, lat })
    }
}

impl<T: Stored> Stored for Option<T> {
    fn store(&self) -> Option<Value> {
        self.as_ref()?.store()
    }
    fn restore(value: &Value) -> Result<Self, String> {
        if value.as_str() == Some("none") { Ok(None) } else { T::restore(value).map(Some) }
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn store(&self) -> Option<Value> {
        self.iter().map(T::store).collect::<Option<_>>().map(Value::Array)
    }
    fn restore(value: &Value) -> Result<Self, String> {
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        items.iter().map(T::restore).collect()
    }
}

impl Stored for String {
    fn store(&self) -> Option<Value> {
        Some(self.as_str().into())
    }
    fn restore(value: &Value) -> Result<Self, String> {
        parse(value)
    }
}

impl<T: Stored> Stored for BTreeMap<String, T> {
    fn store(&self) -> Option<Value> {
        self.iter()
            .map(|(key, value)| Some((key.clone(), value.store()?)))
            .collect::<Option<_>>()
            .map(Value::Table)
    }
    fn restore(value: &Value) -> Result<Self, String> {
        let table = value
            .as_table()
            .ok_or_else(|| format!("{value} is not a table such as {{ id = 1 }}"))?;
        table.iter().map(|(key, value)| Ok((key.clone(), T::restore(value)?))).collect()
    }
}

/// For clap, which needs a way to read each type of setting.
pub(crate) fn meters(text: &str) -> Result<Meters, String> {
    Meters::restore(&text.into())
}
