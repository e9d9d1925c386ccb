//! The tags by which places are chosen.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use catchment_model::{Kind, Notice, notice};

use crate::Error;
use crate::rules::{Tags, speed_limit};

/// Conditions on tags, joined by `and` and `or`, where `and` binds first.
///
/// | Condition | Holds if the tag |
/// |---|---|
/// | `amenity=clinic,hospital` | has one of these values; `*` stands for any |
/// | `name~primary,infant` | contains one of these, in any case |
/// | `maxspeed>30 mph`, `lanes>2` | is a greater number |
/// | `isced:level!=3`, `name!~college` | does not, or is absent |
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TagFilter {
    conditions: Vec<Condition>,
    alternatives: Vec<Alternative>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Condition {
    key: String,
    values: Vec<String>,
    is_negated: bool,
    test: ValueTest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ValueTest {
    Equals,
    Contains,
    Exceeds,
}

const SIGNS: [(char, ValueTest); 3] =
    [('=', ValueTest::Equals), ('~', ValueTest::Contains), ('>', ValueTest::Exceeds)];

/// Conditions that must all hold.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Alternative {
    conditions: std::ops::Range<usize>,
    /// The one that says what sort of place is meant.
    sort: usize,
}

/// A bit for each condition whose tag, negation aside, an object or a site has.
pub type Matches = u64;

/// How often each value occurs, for the keys that say what sort of place is meant.
pub type Counts = BTreeMap<(usize, String), usize>;

impl Condition {
    fn parse(text: &str) -> Option<Self> {
        let (key, values) = text.split_once(SIGNS.map(|sign| sign.0))?;
        let &(_, test) = SIGNS.iter().find(|sign| text[key.len()..].starts_with(sign.0))?;
        let is_negated = key.ends_with('!');
        let key = key.strip_suffix('!').unwrap_or(key).trim();
        let value = |value: &str| {
            if test == ValueTest::Contains {
                value.trim().to_lowercase()
            } else {
                value.trim().into()
            }
        };
        let values: Vec<_> = values.split(',').map(value).collect();
        let is_sound =
            !key.is_empty() && values.iter().all(|value| !value.is_empty() && !value.contains('='));
        let has_bound =
            test != ValueTest::Exceeds || matches!(&values[..], [it] if speed_limit(it).is_some());
        (is_sound && has_bound).then(|| Self { key: key.into(), values, is_negated, test })
    }

    fn accepts(&self, value: &str) -> bool {
        if self.test == ValueTest::Exceeds {
            // A plain number reads as a speed does.
            return speed_limit(value) > speed_limit(&self.values[0]);
        }
        if self.test == ValueTest::Contains {
            let value = value.to_lowercase();
            return self.values.iter().any(|part| value.contains(part));
        }
        self.values.iter().any(|wanted| {
            wanted == "*" && value != "no"
                || value.split(';').any(|value| value.trim() == wanted)
                || matches!(self.key.as_str(), "isced:level" | "grades")
                    && is_among_levels(wanted, value)
        })
    }
}

/// For lists such as `0,1` and `1-3`.
pub(super) fn is_among_levels(wanted: &str, levels: &str) -> bool {
    let number = |text: &str| text.trim().parse::<u32>().ok();
    let holds = |range: &str| {
        let (low, high) = range.split_once('-').unwrap_or((range, range));
        Some((number(low)?..=number(high)?).contains(&number(wanted)?))
    };
    levels.split([';', ',']).any(|range| holds(range) == Some(true))
}

impl TagFilter {
    /// Whether an object is of a sort that is asked for. Its values are added to `counts`.
    pub(super) fn is_of_the_sort(&self, tags: Tags, counts: &mut Counts) -> bool {
        let mut is_of_the_sort = false;
        for &Alternative { sort, .. } in &self.alternatives {
            let Some(values) = tags.get(&self.conditions[sort].key) else { continue };
            for value in values.split(';') {
                *counts.entry((sort, value.trim().into())).or_default() += 1;
            }
            is_of_the_sort |= self.conditions[sort].accepts(values);
        }
        is_of_the_sort
    }

    pub(super) fn matches(&self, tags: Tags) -> Matches {
        let has = |it: &Condition| tags.get(&it.key).is_some_and(|value| it.accepts(value));
        self.conditions.iter().enumerate().map(|(bit, it)| Matches::from(has(it)) << bit).sum()
    }

    pub(super) fn accepts(&self, matches: Matches) -> bool {
        let holds = |bit: usize| (matches >> bit & 1 == 1) != self.conditions[bit].is_negated;
        self.alternatives.iter().any(|it| it.conditions.clone().all(holds))
    }

    pub(crate) fn holds_for(&self, tags: Tags) -> bool {
        self.accepts(self.matches(tags))
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.conditions.iter().map(|condition| condition.key.as_str())
    }

    /// Whether anything that was counted is of a sort that is asked for.
    pub(super) fn has_met_its_sort(&self, counts: &Counts) -> bool {
        counts.keys().any(|(sort, value)| self.conditions[*sort].accepts(value))
    }

    /// Lists the map's values for the first key: look-alikes first, then the commonest.
    pub(super) fn advice(&self, counts: &Counts) -> String {
        let sort = self.alternatives[0].sort;
        let Condition { key, values: wanted, .. } = &self.conditions[sort];
        let mut values: Vec<_> = counts
            .iter()
            .filter(|it| it.0.0 == sort)
            .map(|((_, value), count)| (value, count))
            .collect();
        if values.is_empty() {
            return format!(
                "it has no `{key}` tags at all. Usual tags are amenity=school and \
                 amenity=clinic,hospital,doctors"
            );
        }
        let resembles = |value: &str| {
            wanted.iter().any(|wanted| strsim::jaro_winkler(&wanted.to_lowercase(), value) > 0.85)
        };
        values.sort_by_cached_key(|&(value, count)| (!resembles(value), Reverse(count)));
        let listed: Vec<_> =
            values.iter().take(15).map(|(value, count)| format!("{value} ({count})")).collect();
        format!("its values for `{key}` include {}", listed.join(", "))
    }

    /// A warning for each sort of place that the map lacks.
    pub(super) fn unmatched(&self, counts: &Counts) -> Vec<Notice> {
        let mut notices = Vec::new();
        for &Alternative { sort, .. } in &self.alternatives {
            let Condition { key, values, test, .. } = &self.conditions[sort];
            for value in values.iter().filter(|value| *test == ValueTest::Equals && *value != "*") {
                if !counts.contains_key(&(sort, value.clone())) {
                    notices.push(notice!(
                        Kind::NoEffect,
                        "Nothing in the map is tagged {key}={value}.",
                        key,
                        value
                    ));
                }
            }
        }
        notices
    }
}

/// Splits at each `word` that a condition follows, so that `name=Bath and Wells` stays whole.
fn split_at<'a>(text: &'a str, word: &str) -> Vec<&'a str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (at, _) in text.to_ascii_lowercase().match_indices(word) {
        let key = text[at + word.len()..]
            .split_once(SIGNS.map(|sign| sign.0))
            .map(|(key, _)| key.trim_end_matches('!').trim());
        if key.is_some_and(|key| !key.contains(' ')) {
            parts.push(&text[start..at]);
            start = at + word.len();
        }
    }
    parts.push(&text[start..]);
    parts
}

impl FromStr for TagFilter {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        let bad = || Error::BadTag(text.into());
        let (mut conditions, mut alternatives) = (Vec::new(), Vec::new());
        for alternative in split_at(text, " or ") {
            let start = conditions.len();
            for condition in split_at(alternative, " and ") {
                conditions.push(Condition::parse(condition).ok_or_else(bad)?);
            }
            let rank = |&index: &usize| {
                let Condition { key, test, .. } = &conditions[index];
                (
                    !matches!(key.as_str(), "amenity" | "healthcare" | "building" | "landuse"),
                    *test != ValueTest::Equals,
                )
            };
            let positive = (start..conditions.len()).filter(|&index| !conditions[index].is_negated);
            let sort = positive.min_by_key(rank).ok_or_else(bad)?;
            alternatives.push(Alternative { conditions: start..conditions.len(), sort });
        }
        if conditions.len() > Matches::BITS as usize {
            return Err(bad());
        }
        Ok(Self { conditions, alternatives })
    }
}

impl fmt::Display for TagFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let condition = |it: &Condition| {
            let not = if it.is_negated { "!" } else { "" };
            let sign = SIGNS.iter().find(|sign| sign.1 == it.test).map_or('=', |sign| sign.0);
            format!("{}{not}{sign}{}", it.key, it.values.join(","))
        };
        let alternative = |it: &Alternative| {
            self.conditions[it.conditions.clone()]
                .iter()
                .map(condition)
                .collect::<Vec<_>>()
                .join(" and ")
        };
        f.write_str(&self.alternatives.iter().map(alternative).collect::<Vec<_>>().join(" or "))
    }
}
