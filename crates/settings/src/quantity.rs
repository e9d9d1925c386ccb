//! Costs typed with a unit, such as `30min` or `2km`.

use std::fmt::Display;

use catchment_model::{CostUnit, Kind, Notice, Setting, notice};
use catchment_units::{Cost, NumberError, Penalty};

/// Each unit's names, what it measures, and its size in minutes or meters.
const UNITS: [(&[&str], CostUnit, f64); 6] = [
    (&["s", "sec", "seconds"], CostUnit::Minutes, 1.0 / 60.0),
    (&["min", "mins", "minutes"], CostUnit::Minutes, 1.0),
    (&["h", "hour", "hours"], CostUnit::Minutes, 60.0),
    (&["m", "meters", "metres"], CostUnit::Meters, 1.0),
    (&["km"], CostUnit::Meters, 1000.0),
    (&["mi", "mile", "miles"], CostUnit::Meters, 1609.344),
];

/// The error for the `value` of the setting `name`, which cannot be read.
pub fn wrong_value(name: &'static str, value: &str, cause: impl Display) -> Notice {
    let setting = Setting::new(name).to(value);
    notice!(Kind::Options, "{setting}: {cause}", setting, cause = cause.to_string())
}

fn read(text: &str, unit: &CostUnit) -> Result<Cost, NumberError> {
    let text = text.trim().to_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let suffix = &text[number.len()..];
    let named =
        UNITS.iter().find(|(names, measures, _)| names.contains(&suffix) && measures == unit);
    let size = if suffix.is_empty() { 1.0 } else { named.ok_or(NumberError::NotANumber)?.2 };
    Cost::from_f64(number.trim().parse::<f64>().map_err(|_| NumberError::NotANumber)? * size)
}

fn accepted(unit: &CostUnit) -> Notice {
    match unit {
        CostUnit::Minutes => notice!(
            Kind::Options,
            "costs here are times, in minutes or with s, min or h (for distances, use {other})",
            other = Setting::new("cost").to("distance")
        ),
        CostUnit::Meters => notice!(
            Kind::Options,
            "costs here are distances, in meters or with m, km or mi (for times, use {other})",
            other = Setting::new("cost").to("time")
        ),
        _ => notice!(Kind::Options, "costs here are plain numbers, in the unit of the cost file"),
    }
}

/// `text` is the value of the setting `name`, such as `max_cost`.
pub fn cost(name: &'static str, text: &str, unit: &CostUnit) -> Result<Cost, Notice> {
    read(text, unit).map_err(|cause| {
        let setting = Setting::new(name).to(text);
        match cause {
            NumberError::NotANumber => {
                let accepted = accepted(unit);
                notice!(Kind::Options, "{setting} cannot be read; {accepted}", setting, accepted)
            }
            _ => notice!(Kind::Options, "{setting} {cause}", setting, cause = cause.to_string()),
        }
    })
}

/// A share, as `95%` or `0.95`.
pub fn share(name: &'static str, text: &str) -> Result<f64, Notice> {
    // Moving the point in the text gives the same number as the user would have typed.
    let number = text
        .trim()
        .strip_suffix('%')
        .map_or(text.trim().to_owned(), |percent| format!("{}e-2", percent.trim()));
    number.parse().map_err(|_| wrong_value(name, text, "is no share; write it as 95% or 0.95"))
}

pub fn penalty(name: &'static str, text: &str, unit: &CostUnit) -> Result<Penalty, Notice> {
    Penalty::parse_with(text, |rate| read(rate, unit)).map_err(|cause| {
        notice!(
            Kind::Options,
            "{setting} {cause}; {accepted}",
            setting = Setting::new(name).to(text),
            cause = cause.to_string(),
            accepted = accepted(unit)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_convert_only_within_their_measure() {
        assert_eq!(read("1.5h", &CostUnit::Minutes), Ok(Cost::whole(90)));
        assert_eq!(read("2 KM", &CostUnit::Meters), Ok(Cost::whole(2000)));
        assert_eq!(read("1e3", &CostUnit::Meters), Ok(Cost::whole(1000)));
        assert_eq!(read("30m", &CostUnit::Minutes), Err(NumberError::NotANumber));
        assert_eq!(
            penalty("penalty", "0:1km|5:hard", &CostUnit::Meters).unwrap().to_string(),
            "0:1000|5:hard"
        );
    }
}
