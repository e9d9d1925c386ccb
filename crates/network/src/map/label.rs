//! What tags say about a place.

use catchment_units::Amount;

use super::LevelSign;
use super::tag_filter::Matches;
use crate::rules::Tags;

#[derive(Clone)]
pub struct PlaceLabel {
    pub name: Option<String>,
    pub kind: Option<String>,
    pub capacity: Option<Amount>,
    pub level: Option<LevelSign>,
    /// Its numbers in official registers, by key.
    pub references: Vec<(String, String)>,
    pub is_building: bool,
    pub matches: Matches,
    is_closed: bool,
    is_unbuilt: bool,
    opens: Option<Day>,
    closes: Option<Day>,
}

/// A day, counted from 1970. It is taken from a date to within a few days.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Day(pub f64);

impl Day {
    /// The start of `2031`, `2031-09` or `2031-09-01`.
    fn parse(date: &str) -> Option<Self> {
        let mut parts = date.trim().split('-').map(|part| part.parse::<u16>().ok().map(f64::from));
        let year = parts.next()??;
        let (month, day) = (parts.next().unwrap_or(Some(1.0))?, parts.next().unwrap_or(Some(1.0))?);
        (year >= 1000.0 && month <= 12.0)
            .then_some(Self((year - 1970.0 + (month - 1.0) / 12.0) * 365.2425 + day - 1.0))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OpeningState {
    Open,
    Closed,
    NotYetOpen,
}

impl PlaceLabel {
    pub fn state(&self, today: Day) -> OpeningState {
        if self.is_closed || self.closes.is_some_and(|day| day < today) {
            OpeningState::Closed
        } else if self.is_unbuilt || self.opens.is_some_and(|day| day > today) {
            OpeningState::NotYetOpen
        } else {
            OpeningState::Open
        }
    }

    pub fn new(tags: Tags, matches: Matches) -> Self {
        let name = tags.text(&["name", "name:en", "official_name"]);
        let capacity = ["capacity", "capacity:pupils", "capacity:students", "capacity:persons"]
            .into_iter()
            .find_map(|key| tags.get(key)?.trim().parse::<u32>().ok().filter(|&places| places > 0));
        Self {
            name: name.map(str::trim).filter(|name| !name.is_empty()).map(String::from),
            kind: ["amenity", "healthcare", "leisure", "shop", "office", "emergency"]
                .into_iter()
                .find_map(|key| tags.get(key).filter(|&value| value != "yes"))
                .map(String::from),
            capacity: capacity.map(|places| Amount::whole(places.into())),
            references: (tags.0.iter().filter(|tag| tag.0 == "ref" || tag.0.starts_with("ref:")))
                .map(|&(key, value)| (key.into(), value.into()))
                .collect(),
            level: LevelSign::of(tags),
            is_building: tags.has("building"),
            matches,
            is_closed: tags.0.iter().any(|&tag| says_closed(tag, tags)),
            is_unbuilt: tags.0.iter().any(|&tag| says_unbuilt(tag, tags)),
            opens: ["opening_date", "start_date"]
                .into_iter()
                .find_map(|key| Day::parse(tags.get(key)?)),
            closes: tags.get("end_date").and_then(Day::parse),
        }
    }
}

fn says_closed((key, value): (&str, &str), tags: Tags) -> bool {
    match key {
        "disused" | "abandoned" | "ruins" | "demolished" | "razed" | "closed" => {
            value == "yes" || tags.is("amenity", value)
        }
        "building" => matches!(value, "ruins" | "collapsed"),
        "opening_hours" => matches!(value, "closed" | "off"),
        "operational_status" => {
            matches!(
                value,
                "closed" | "non_operational" | "not_operational" | "non-operational" | "abandoned"
            )
        }
        "name" => ["(closed", "(disused", "(former"]
            .iter()
            .any(|sign| value.to_lowercase().contains(sign)),
        _ => repeats_with_prefix(
            &["disused", "abandoned", "demolished", "razed"],
            (key, value),
            tags,
        ),
    }
}

fn says_unbuilt((key, value): (&str, &str), tags: Tags) -> bool {
    match key {
        "construction" | "proposed" | "planned" => !matches!(value, "no" | "minor"),
        "building" | "landuse" | "operational_status" => {
            matches!(value, "construction" | "under_construction" | "proposed" | "planned")
        }
        _ => repeats_with_prefix(&["construction", "proposed", "planned"], (key, value), tags),
    }
}

/// `disused:amenity=school` closes a school, but not the clinic that has moved in.
fn repeats_with_prefix(prefixes: &[&str], (key, value): (&str, &str), tags: Tags) -> bool {
    key.split_once(':').is_some_and(|(prefix, key)| {
        prefixes.contains(&prefix) && matches!(key, "amenity" | "healthcare") && tags.is(key, value)
    })
}

/// The words of a name, without case or punctuation.
pub fn words(name: &str) -> Vec<String> {
    let name = name.to_lowercase().replace(['\'', '’', '.'], "");
    name.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}
