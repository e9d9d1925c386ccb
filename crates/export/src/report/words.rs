//! Numbers and names as a reader wants them.
//!
//! A page's own sentences have ⟨center⟩, ⟨people⟩ and the like where [`with_nouns`] puts the run's.

use catchment_model::{CostUnit, Nouns};
use catchment_units::{Amount, Cost, Total};
use maud::{Markup, Render, html};
use thousands::Separable;

/// What stands for a figure that does not exist.
pub const NO_FIGURE: &str = "–";

/// In place of a count that is too small to share.
pub const FEW: &str = "fewer than 5";

/// `page` with the `nouns` in place. Those are only letters, spaces and hyphens, so they need no escaping.
pub fn with_nouns(page: &str, nouns: &Nouns) -> String {
    let mut pieces = page.split('⟨');
    let mut text = String::with_capacity(page.len());
    text += pieces.next().unwrap_or_default();
    for piece in pieces {
        let (word, rest) = piece.split_once('⟩').unwrap_or_default();
        let noun = match word.to_lowercase().as_str() {
            "center" => &nouns.center[0],
            "centers" => &nouns.center[1],
            "person" => &nouns.person[0],
            "people" => &nouns.person[1],
            _ => {
                text.extend(["⟨", piece]);
                continue;
            }
        };
        let is_safe = |letter: &char| letter.is_alphabetic() || [' ', '-'].contains(letter);
        let mut letters = noun.chars().filter(is_safe);
        if noun.starts_with(['a', 'e', 'i', 'o']) && (text.ends_with(" a ") || text.ends_with("A "))
        {
            text.insert(text.len() - 1, 'n');
        }
        if word.starts_with(char::is_uppercase) {
            text.extend(letters.next().into_iter().flat_map(char::to_uppercase));
        }
        text.extend(letters);
        text += rest;
    }
    text
}

/// "A", "A and B", "A, B and C".
pub fn and(items: Vec<Markup>) -> Markup {
    let last = items.len().saturating_sub(1);
    html! { @for (place, item) in items.iter().enumerate() { @if place == last && place > 0 { " and " } @else if place > 0 { ", " } (item) } }
}

/// A name inside a sentence. One in Arabic or Hebrew would otherwise pull in the figures after it.
pub fn named(name: &str) -> Markup {
    let is_right_to_left =
        |letter| matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fefc}');
    html! { @if name.contains(is_right_to_left) { bdi dir="ltr" { (name) } } @else { (name) } }
}

pub fn joined(items: impl IntoIterator<Item = impl Render>, between: &str) -> Markup {
    html! { @for (place, item) in items.into_iter().enumerate() { @if place > 0 { (between) } (item) } }
}

pub fn is_empty(markup: &Markup) -> bool {
    markup.0.is_empty()
}

/// Nothing, if there are no `items`.
pub fn list(items: impl IntoIterator<Item = impl Render>) -> Markup {
    let items = html! { @for item in items { li { (item) } } };
    html! { @if !is_empty(&items) { ul { (items) } } }
}

/// With commas between thousands, and no zeros at the end of the decimals.
pub fn number(value: f64, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

fn fixed(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs()).separate_with_commas();
    if value < 0.0 && text.bytes().any(|digit| (b'1'..=b'9').contains(&digit)) {
        text.insert(0, '−');
    }
    text
}

/// Whole people, but never none where there are some.
pub fn count(amount: Amount) -> String {
    match (amount.milli() + 500) / 1000 {
        0 if amount > Amount::ZERO => "under\u{a0}1".to_owned(),
        whole @ 0..1000 => whole.to_string(),
        whole => number(whole as f64, 0),
    }
}

pub fn people(amount: Amount) -> String {
    match count(amount).as_str() {
        one @ ("1" | "under\u{a0}1") => format!("{one}\u{a0}⟨person⟩"),
        count => format!("{count}\u{a0}⟨people⟩"),
    }
}

/// "nobody is", "1 person is", "5 people are", with the people in bold.
pub fn people_are(amount: Amount) -> Markup {
    match count(amount).as_str() {
        "0" => html! { b { "nobody" } " is" },
        "1" | "under\u{a0}1" => html! { b { (people(amount)) } " is" },
        _ => html! { b { (people(amount)) } " are" },
    }
}

pub fn percent(fraction: f64) -> String {
    let decimals = match fraction.abs() {
        ..0.001 => 3,
        ..0.1 => 1,
        _ => 0,
    };
    number(100.0 * fraction, decimals) + "%"
}

/// A part of a whole, to one decimal.
pub fn share(part: Amount, whole: Amount) -> String {
    match whole {
        Amount::ZERO => NO_FIGURE.to_owned(),
        _ => fixed(100.0 * part.to_f64() / whole.to_f64(), 1) + "%",
    }
}

/// Costs with their unit.
pub trait InUnit {
    fn trip(&self, cost: Cost) -> String;
    /// A round cost, such as a threshold.
    fn round(&self, value: f64) -> String;
    /// A sum over people, in hours or kilometers where it is large.
    fn total(&self, total: Total) -> String;
    fn exact(&self, total: Total) -> String;
}

impl InUnit for CostUnit {
    fn trip(&self, cost: Cost) -> String {
        let value = cost.to_f64();
        with_symbol(
            self,
            match self {
                Self::Minutes if value == 0.0 || value.abs() >= 0.1 => fixed(value, 1),
                Self::Meters if value.abs() >= 1.0 => fixed(value, 0),
                _ => number(value, 3),
            },
        )
    }

    fn round(&self, value: f64) -> String {
        match self {
            Self::Meters if value >= 1000.0 => number(value / 1000.0, 3) + "\u{a0}km",
            _ => with_symbol(self, number(value, 3)),
        }
    }

    fn total(&self, total: Total) -> String {
        match (self, total.to_f64()) {
            (Self::Minutes, value @ 6000.0..) => number(value / 60.0, 0) + "\u{a0}h",
            (Self::Meters, value @ 100_000.0..) => number(value / 1000.0, 0) + "\u{a0}km",
            (_, value) => with_symbol(self, number(value, if value < 1000.0 { 1 } else { 0 })),
        }
    }

    fn exact(&self, total: Total) -> String {
        with_symbol(self, number(total.to_f64(), 3))
    }
}

fn with_symbol(unit: &CostUnit, number: String) -> String {
    format!("{number}\u{a0}{}", unit.symbol()).trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(
            [number(1_234_567.5, 2), number(-100.0, 1), number(-0.01, 0)],
            ["1,234,567.5", "−100", "0"]
        );
        assert_eq!(
            [4, 1_040, 999_600].map(|milli| count(Amount::from_milli(milli))),
            ["under\u{a0}1", "1", "1,000"]
        );
        assert_eq!([0.0, 0.000_04, 0.031_4, 1.2].map(percent), ["0%", "0.004%", "3.1%", "120%"]);
    }
}
