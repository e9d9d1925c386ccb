//! Pieces of sentences.

use std::fmt::Display;

use catchment_export::Center;
use catchment_units::Amount;

/// "a, b, c and 4 more".
pub(crate) fn some_of<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// "1 center", "2 centers".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn people(amount: Amount) -> String {
    format!("{amount:#} {}", if amount == Amount::ONE { "person" } else { "people" })
}

/// "Hill School (12)", or the id alone.
pub(crate) fn named(id: &str, name: &str) -> String {
    if name.is_empty() || name == id { id.to_owned() } else { format!("{name} ({id})") }
}

pub(crate) fn center(center: &Center) -> String {
    named(&center.id, &center.name)
}
