//! Numbers and lists that print as parts of a sentence.

use std::fmt::{self, Display};

use catchment_units::Amount;

/// A number of things. It prints as "1 center" or "2 centers".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// How many.
    pub number: usize,
    noun: String,
}

/// So many of `noun`, which takes an "s" in the plural.
pub fn count(number: usize, noun: &str) -> Count {
    Count { number, noun: noun.to_owned() }
}

impl From<usize> for Count {
    fn from(number: usize) -> Self {
        count(number, "")
    }
}

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.number, self.noun.as_str()) {
            (number, "") => write!(f, "{number}"),
            (1, noun) => write!(f, "1 {noun}"),
            (number, noun) => write!(f, "{number} {noun}s"),
        }
    }
}

/// A number of people. It prints in whole people, as "1 person" or "3 people", and with `{:#}`
/// exactly, as "2.5 people".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct People(pub Amount);

impl People {
    /// The number alone, in whole people: "3", or "less than 1".
    pub fn figure(self) -> String {
        match (self.0.milli() + 500) / 1000 {
            0 if self.0 > Amount::ZERO => "less than 1".to_owned(),
            whole => whole.to_string(),
        }
    }
}

impl Display for People {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let figure = if f.alternate() { format!("{:#}", self.0) } else { self.figure() };
        let is_one = figure == "1" || figure == "less than 1";
        write!(f, "{figure} {}", if is_one { "person" } else { "people" })
    }
}

/// The first items of a list. It prints as "a, b, c and 4 more".
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// At most eight.
    pub first: Vec<String>,
    /// How many follow them.
    pub more: usize,
}

/// The first few of `items`.
pub fn some_of<T: Display>(items: impl IntoIterator<Item = T>) -> Listing {
    let mut items = items.into_iter();
    let first = items.by_ref().take(8).map(|item| item.to_string()).collect();
    Listing { first, more: items.count() }
}

impl Listing {
    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.first.is_empty()
    }
}

impl Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.first.join(", "))?;
        if self.more > 0 { write!(f, " and {} more", self.more) } else { Ok(()) }
    }
}
