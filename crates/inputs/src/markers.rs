//! What tables hold in place of a value.

use geo::Coord;

use crate::number;

/// Whether a cell hides a small count, as statistical offices do: `<5`, `*`, `c`, `[x]` and so on.
pub(crate) fn is_suppressed(text: &str) -> bool {
    let words =
        ["c", "s", "x", "k", "d", "..", "...", "…", ".", "~", "#", "low", "supp", "confidential"];
    let text = text.trim_matches(['[', ']', '(', ')', ' ']).to_lowercase();
    let bounds = ["<=", "<", "≤", "less than", "fewer than", "under"];
    let bound = bounds.iter().find_map(|start| text.strip_prefix(start));
    bound.is_some_and(|bound| number::is_number(bound.trim()))
        || (!text.is_empty() && text.bytes().all(|byte| byte == b'*'))
        || text.starts_with("suppr")
        || words.contains(&text.as_str())
}

/// Whether a whole number is written with nothing but nines, at least `digits` of them.
pub(crate) fn is_all_nines(value: f64, digits: i32) -> bool {
    (digits..=15).any(|digits| value.abs() == 10f64.powi(digits) - 1.0)
}

/// Whether a coordinate is one such as -999, -999, which stands for an address that was not found.
pub(crate) fn is_no_position(Coord { x, y }: Coord, in_degrees: bool) -> bool {
    let is_twice = x == y && (is_all_nines(x, 2) || (x == -1.0 && !in_degrees));
    is_twice
        || is_british_marker(Coord { x, y })
        || (in_degrees && (is_all_nines(x, 3) || is_all_nines(y, 3)))
}

/// How the postcode directory of the UK marks a postcode with no position, either way round.
pub(crate) fn is_british_marker(Coord { x, y }: Coord) -> bool {
    x.min(y) == 0.0 && (99.99..=100.0).contains(&x.max(y))
}

/// Whether a cell says in words that there is no route.
pub(crate) fn says_no_route(text: &str) -> bool {
    let words = [
        "inf",
        "+inf",
        "infinity",
        "∞",
        "unreachable",
        "no route",
        "noroute",
        "no_route",
        "zero_results",
    ];
    words.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether a cost is one that routers write where there is no route: the largest number of 32 bits,
/// as it is or turned into another unit, a huge round number, or a row of nines.
pub(crate) fn is_no_route(cost: f64) -> bool {
    let is_largest = |largest: f64| {
        [1.0, 10.0, 60.0, 100.0, 600.0, 1000.0].iter().any(|per| (cost - largest / per).abs() < 1.0)
    };
    is_largest(i32::MAX.into())
        || is_largest(u32::MAX.into())
        || [1e7, 1e8].contains(&cost)
        || cost >= 1e9
        || is_all_nines(cost, if cost < 0.0 { 2 } else { 7 })
}
