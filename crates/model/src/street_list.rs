//! Zones as a list of streets.

use std::ops::RangeInclusive;

use catchment_units::{Amount, CenterId, LonLat};

use crate::Texts;

/// A street of a [`StreetList`], by its place there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreetId(pub u32);

/// Which center each street, or each part of one, belongs to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StreetList {
    /// The name of each street, in alphabetical order. A locality's unnamed roads count as one.
    pub names: Texts,
    /// The locality of each street. It may be empty.
    pub localities: Texts,
    /// By street.
    pub parts: Vec<StreetPart>,
    /// The street of each demand point.
    pub streets_of_points: Vec<StreetId>,
    /// The house number of each of those points, as the map has it.
    pub house_numbers: Texts,
    /// The map's own, whoever lives there.
    pub addresses: Addresses,
}

/// Numbered houses, as columns of equal length.
#[derive(Clone, Debug, Default)]
pub struct Addresses {
    /// The street of each.
    pub streets: Vec<StreetId>,
    /// As the map has them.
    pub numbers: Texts,
    /// Where each is.
    pub positions: Vec<LonLat>,
}

impl StreetList {
    /// The name of `street`.
    pub fn name(&self, street: StreetId) -> &str {
        &self.names[street.0 as usize]
    }

    /// The locality of `street`.
    pub fn locality(&self, street: StreetId) -> &str {
        &self.localities[street.0 as usize]
    }
}

/// The homes on one street that go to one center.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreetPart {
    /// The street.
    pub street: StreetId,
    /// Which of its homes.
    pub homes: Homes,
    /// `None` for those who are unserved.
    pub center: Option<CenterId>,
    /// The people who live in them.
    pub people: Amount,
}

impl StreetPart {
    /// A part of `street`.
    pub fn new(street: StreetId, homes: Homes, center: Option<CenterId>, people: Amount) -> Self {
        Self { street, homes, center, people }
    }
}

/// Some of the homes on a street. It prints as words, such as "odd numbers 1 to 45".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Homes {
    /// All of them.
    All,
    /// Those with these house numbers.
    Numbered(RangeInclusive<u32>, Side),
    /// Part of a house that is split, by its number as the map has it, such as `6a`.
    Lettered(u32, String),
    /// Those that no range of numbers names, in words such as `north side from Mill Road to Elm Lane`.
    Described(String),
    /// Those for which the map has no number, and where they lie on the street, such as `north`.
    Unnumbered(Option<&'static str>),
}

impl Homes {
    /// Whether `number` is among those that these homes are said to have.
    pub fn has(&self, number: u32) -> bool {
        self.numbers().is_some_and(|(numbers, side)| {
            numbers.contains(&number) && [Side::Both, Side::of(number)].contains(&side)
        })
    }

    /// The numbers that these homes have, and which of them are meant.
    pub fn numbers(&self) -> Option<(RangeInclusive<u32>, Side)> {
        match self {
            Self::Numbered(numbers, side) => Some((numbers.clone(), *side)),
            Self::Lettered(number, _) => Some((*number..=*number, Side::of(*number))),
            Self::All | Self::Described(_) | Self::Unnumbered(_) => None,
        }
    }
}

/// Which numbers of a range are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Side {
    Odd,
    Even,
    Both,
}

impl Side {
    /// The side that has `number`.
    pub fn of(number: u32) -> Self {
        if number % 2 == 1 { Self::Odd } else { Self::Even }
    }

    /// The word in the `side` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Odd => "odd",
            Self::Even => "even",
            Self::Both => "both",
        }
    }
}

impl std::fmt::Display for Homes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::All => f.write_str("all"),
            Self::Lettered(_, house_numbers) => write!(f, "number {house_numbers}"),
            Self::Unnumbered(Some(direction)) => write!(f, "{direction} part"),
            Self::Described(words) => f.write_str(words),
            Self::Unnumbered(None) => f.write_str("some homes"),
            Self::Numbered(numbers, side) => match (numbers.start(), numbers.end(), side) {
                (first, last, _) if first == last => write!(f, "number {first}"),
                (first, last, Side::Both) => write!(f, "numbers {first} to {last}"),
                (first, last, side) => write!(f, "{} numbers {first} to {last}", side.as_str()),
            },
        }
    }
}

/// The number that a house number such as `12a` or `12-14` starts with.
pub fn leading_number(house_number: &str) -> Option<u32> {
    house_number.trim().split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}
