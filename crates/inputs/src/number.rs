//! Numbers as people write them.
//!
//! `1,5` and `1.234,5` show their decimal mark. `1,234` does not, so it takes the mark that the
//! rest of its column shows, or else the rest of the file. Where nothing shows it, the user must.

use crate::options::DecimalMark::{self, Comma, Point};
use crate::options::Request;
use crate::records::Records;
use catchment_model::Texts;
use catchment_model::{Kind, Notice, notice};

/// What a text can mean.
#[derive(Clone, Copy, Debug, PartialEq)]
enum NumberReading {
    /// The same under either mark.
    Plain(f64),
    Only(DecimalMark, f64),
    Either {
        point: f64,
        comma: f64,
    },
    NoNumber,
}

fn reading(text: &str) -> NumberReading {
    if let Some(reading) = quick_reading(text.as_bytes()) {
        return reading;
    }
    match (parse(text, Point), parse(text, Comma)) {
        (Some(point), Some(comma)) if point == comma => NumberReading::Plain(point),
        (Some(point), Some(comma)) => NumberReading::Either { point, comma },
        (Some(value), None) => NumberReading::Only(Point, value),
        (None, Some(value)) => NumberReading::Only(Comma, value),
        (None, None) => NumberReading::NoNumber,
    }
}

/// Reads the common case, up to 15 digits and one mark, in one pass. One division of two exact
/// numbers rounds correctly.
#[inline]
fn quick_reading(text: &[u8]) -> Option<NumberReading> {
    const POWERS: [f64; 16] =
        [1., 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (sign, text) = text.strip_prefix(b"-").map_or((1.0, text), |rest| (-1.0, rest));
    if text.len() > 15 || !text.last()?.is_ascii_digit() {
        return None;
    }
    let (mut digits, mut mark_at) = (0u64, None);
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
            b'.' | b',' if mark_at.is_none() => mark_at = Some(index),
            _ => return None,
        }
    }
    let whole = sign * digits as f64;
    let Some(at) = mark_at else { return Some(NumberReading::Plain(whole)) };
    let decimals = text.len() - at - 1;
    let value = whole / POWERS[decimals];
    Some(match (decimals == 3 && (1..=3).contains(&at) && text[0] != b'0', text[at]) {
        (true, b'.') => NumberReading::Either { point: value, comma: whole },
        (true, _) => NumberReading::Either { point: whole, comma: value },
        (false, b'.') => NumberReading::Only(Point, value),
        (false, _) => NumberReading::Only(Comma, value),
    })
}

/// Reads a number whose decimal mark is known. Separators must stand between thousands, or
/// between lakhs and crores.
pub(crate) fn parse(text: &str, mark: DecimalMark) -> Option<f64> {
    if !text.is_ascii() && text.chars().any(|letter| in_ascii(letter) != letter) {
        return parse(&text.chars().map(in_ascii).collect::<String>(), mark);
    }
    let (decimal, thousands) = if mark == Point { ('.', ',') } else { (',', '.') };
    let (sign, text) = match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    if !text.starts_with(|letter: char| letter.is_ascii_digit() || letter == decimal) {
        return None;
    }
    if mark == Point
        && let Ok(value) = text.parse::<f64>()
    {
        return Some(sign * value);
    }
    let (whole, rest) = text.split_at(text.find([decimal, 'e', 'E']).unwrap_or(text.len()));
    let separators = [thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
    let mut plain = whole.to_owned();
    if let Some(separator) = whole.chars().find(|letter| separators.contains(letter)) {
        let sizes: Vec<_> = whole.split(separator).map(str::len).collect();
        let middle = &sizes[1..sizes.len() - 1];
        let grouped = |size| (1..=size).contains(&sizes[0]) && middle.iter().all(|&n| n == size);
        let regular = grouped(3) || (separator == ',' && grouped(2));
        if !regular || sizes.last() != Some(&3) || whole.starts_with('0') {
            return None;
        }
        plain = whole.replace(separator, "");
    }
    if rest.contains(thousands) {
        return None;
    }
    (plain + &rest.replace(decimal, ".")).parse().ok().map(|value: f64| sign * value)
}

/// The usual form of a full-width, Arabic, Persian, Devanagari, Bengali or Thai digit or sign.
fn in_ascii(letter: char) -> char {
    let zeros = ['０', '٠', '۰', '०', '০', '๐'];
    let digit = zeros
        .iter()
        .find_map(|&zero| char::from_digit(u32::from(letter).checked_sub(zero.into())?, 10));
    digit.unwrap_or(match letter {
        '．' | '٫' => '.',
        '，' | '٬' => ',',
        '－' => '-',
        other => other,
    })
}

/// Reads an angle such as `50,629`, `1.3°W` or `50° 37' 46.5" N`. It has no thousands.
pub(crate) fn parse_degrees(text: &str, [positive, negative]: [char; 2]) -> Option<f64> {
    let text = text.to_uppercase().replace(',', ".").replace('\u{2212}', "-");
    let without = |side| text.strip_suffix(side).or_else(|| text.strip_prefix(side));
    let (sign, text) = match (without(positive), without(negative)) {
        (Some(rest), _) => (1.0, rest),
        (_, Some(rest)) => (-1.0, rest),
        _ => text.strip_prefix('-').map_or((1.0, &text[..]), |rest| (-1.0, rest)),
    };
    let marks = ['°', 'º', '\'', '′', '’', '"', '″', '”'];
    let parts: Vec<_> = text.split(marks).map(str::trim).filter(|part| !part.is_empty()).collect();
    if !(1..=3).contains(&parts.len()) || (parts.len() > 1 && !text.contains(['°', 'º'])) {
        return None;
    }
    let mut degrees = 0.0;
    for (part, per_degree) in parts.iter().zip([1.0, 60.0, 3600.0]) {
        let limit = if per_degree == 1.0 { 360.0 } else { 60.0 };
        let value = part.parse().ok().filter(|value: &f64| (0.0..=limit).contains(value))?;
        degrees += value / per_degree;
    }
    Some(sign * degrees)
}

/// Whether a cell says that it has no value.
pub(crate) fn is_missing(text: &str) -> bool {
    let words = ["na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "\\n"];
    text.as_bytes().first().is_none_or(|first| {
        !first.is_ascii_digit() && words.iter().any(|word| text.eq_ignore_ascii_case(word))
    })
}

pub(crate) fn is_number(text: &str) -> bool {
    reading(text) != NumberReading::NoNumber
}

/// Why a cell gives no number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Misread {
    NoNumber,
    Ambiguous {
        point: f64,
        comma: f64,
    },
    /// It has the other mark than this one, which its column has.
    NotWith(DecimalMark),
}

impl Misread {
    /// Continues a sentence that starts with the cell.
    pub fn explain(self, request: Request) -> Notice {
        let setting = |mark: DecimalMark| request.setting("decimal", &mark.to_string());
        match self {
            Self::NoNumber => notice!(Kind::BadInput, "is not a number"),
            Self::Ambiguous { point, comma } => notice!(
                Kind::Ambiguous,
                "could be {point} or {comma}; for the first add {first}, for the second {second}",
                point = point.to_string(),
                comma = comma.to_string(),
                first = setting(Point),
                second = setting(Comma)
            ),
            Self::NotWith(mark) => notice!(
                Kind::Ambiguous,
                "is not a number with a decimal {mark}; write the whole column one way, or add {setting}",
                mark = mark.to_string(),
                setting = setting(if mark == Point { Comma } else { Point })
            ),
        }
    }
}

/// The number in a cell of a column whose mark is `mark`.
#[inline]
pub(crate) fn in_cell(
    records: &Records,
    row: usize,
    column: usize,
    mark: Option<DecimalMark>,
) -> Result<f64, Misread> {
    let mark = if records.is_stored_number(row, column) { Some(Point) } else { mark };
    match (reading(records.cell(row, column)), mark) {
        (NumberReading::Plain(value), _) | (NumberReading::Only(_, value), None) => Ok(value),
        (NumberReading::Only(own, value), Some(mark)) if own == mark => Ok(value),
        (NumberReading::Only(..), Some(mark)) => Err(Misread::NotWith(mark)),
        (NumberReading::Either { point, .. }, Some(Point)) => Ok(point),
        (NumberReading::Either { comma, .. }, Some(Comma)) => Ok(comma),
        (NumberReading::Either { point, comma }, None) => Err(Misread::Ambiguous { point, comma }),
        (NumberReading::NoNumber, _) => Err(Misread::NoNumber),
    }
}

/// What the text cells of a column show.
#[derive(Clone, Copy, Debug, Default)]
struct Evidence {
    points: usize,
    commas: usize,
    unclear_points: bool,
    unclear_commas: bool,
    words: usize,
}

impl Evidence {
    fn of(records: &Records, column: usize) -> Self {
        let mut seen = Self::default();
        for (row, text) in records.columns[column].values.iter().enumerate() {
            if records.is_stored_number(row, column) || is_missing(text) {
                continue;
            }
            match reading(text) {
                NumberReading::Plain(_) => {}
                NumberReading::Only(Point, _) => seen.points += 1,
                NumberReading::Only(Comma, _) => seen.commas += 1,
                NumberReading::Either { .. } if text.contains('.') => seen.unclear_points = true,
                NumberReading::Either { .. } => seen.unclear_commas = true,
                NumberReading::NoNumber => seen.words += 1,
            }
            // That many settle it, and the cells that disagree are reported as they are read.
            if seen.points + seen.commas >= 1000 {
                break;
            }
        }
        seen
    }

    fn mark(self) -> Option<DecimalMark> {
        let majority = if self.points >= self.commas { Point } else { Comma };
        (self.points + self.commas > 0).then_some(majority)
    }
}

/// Finds the decimal mark of each column, looking at each column once.
#[derive(Debug)]
pub(crate) struct DecimalMarks {
    stated: Option<DecimalMark>,
    /// Whether any column of numbers shows a point, and whether any shows a comma.
    in_file: std::sync::OnceLock<(bool, bool)>,
    /// Columns of ids and names, which say nothing about numbers.
    pub text_columns: Vec<usize>,
}

impl DecimalMarks {
    pub fn new(stated: Option<DecimalMark>) -> Self {
        Self { stated, in_file: std::sync::OnceLock::new(), text_columns: Vec::new() }
    }

    pub fn of(&self, records: &Records, column: usize) -> Option<DecimalMark> {
        if self.stated.is_some() {
            return self.stated;
        }
        let own = Evidence::of(records, column);
        if own.mark().is_some() || !(own.unclear_points || own.unclear_commas) {
            return own.mark();
        }
        let shown = self.in_file.get_or_init(|| {
            let marks: Vec<_> = (0..records.columns.len())
                .filter(|other| !self.text_columns.contains(other))
                // A house number such as 1,3 has no decimals.
                .filter(|&other| !records.columns[other].name.to_lowercase().ends_with("number"))
                .map(|other| Evidence::of(records, other))
                .filter_map(|seen| seen.mark().filter(|_| seen.words <= seen.points + seen.commas))
                .collect();
            (marks.contains(&Point), marks.contains(&Comma))
        });
        match shown {
            (true, false) => Some(Point),
            (false, true) => Some(Comma),
            (false, false) if records.point_is_usual && !own.unclear_commas => Some(Point),
            _ => None,
        }
    }
}

/// Whether counts such as 1.200 stand beside plain ones such as 950, and only other columns say that
/// `mark` starts their decimals.
pub(crate) fn may_be_thousands(records: &Records, column: usize, mark: DecimalMark) -> bool {
    let own = Evidence::of(records, column);
    if own.mark().is_some()
        || !(if mark == Point { own.unclear_points } else { own.unclear_commas })
    {
        return false;
    }
    let cells = || records.columns[column].values.iter().map(|text| (text, reading(text)));
    let has_hundreds = cells().any(|(_, it)| matches!(it, NumberReading::Plain(100.0..)));
    // A program that writes 950 without decimals would write 1.2, and not 1.200.
    let has_idle_zero =
        cells().any(|(text, it)| matches!(it, NumberReading::Either { .. }) && text.ends_with('0'));
    has_hundreds && (has_idle_zero || !records.point_is_usual)
}

/// Turns ids that a spreadsheet or pandas wrote as `1.0` back into `1`. Beside ids such as `1.1`
/// they are meant as they stand.
pub(crate) fn drop_zero_decimals(ids: &mut Texts) {
    fn halves(id: &str) -> Option<(&str, &str)> {
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        id.split_once(['.', ',']).filter(|(whole, rest)| is_digits(whole) && is_digits(rest))
    }
    let mut decimals = ids.iter().filter_map(halves).peekable();
    if decimals.peek().is_some() && decimals.all(|(_, rest)| ["0", "00"].contains(&rest)) {
        drop(decimals);
        *ids = ids.iter().map(|id| halves(id).map_or(id, |(whole, _)| whole)).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_must_stand_between_thousands() {
        for (text, expected) in [
            ("1,234.5", NumberReading::Only(Point, 1234.5)),
            ("1.234.567", NumberReading::Only(Comma, 1_234_567.0)),
            ("12,34,567", NumberReading::Only(Point, 1_234_567.0)),
            ("1\u{202f}234,5", NumberReading::Only(Comma, 1234.5)),
            ("1'234", NumberReading::Plain(1234.0)),
            ("0,125", NumberReading::Only(Comma, 0.125)),
            ("1,5E+3", NumberReading::Only(Comma, 1500.0)),
            ("−2", NumberReading::Plain(-2.0)),
            ("1,234", NumberReading::Either { point: 1234.0, comma: 1.234 }),
            ("－１．２５", NumberReading::Only(Point, -1.25)),
            ("٤٢", NumberReading::Plain(42.0)),
            ("1 23", NumberReading::NoNumber),
            ("1.2.2024", NumberReading::NoNumber),
            ("--1", NumberReading::NoNumber),
            ("inf", NumberReading::NoNumber),
            ("12%", NumberReading::NoNumber),
        ] {
            assert_eq!(reading(text), expected, "{text}");
        }
    }

    #[test]
    fn the_quick_path_agrees_with_the_general_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let letters = (0..random.usize(1..16)).map(|_| random.choice(b"00123456789.,"));
            let text: String = letters.flatten().map(|&byte| char::from(byte)).collect();
            // A plus sign leaves the quick path.
            if text.contains(|digit| ('1'..='9').contains(&digit)) {
                assert_eq!(reading(&text), reading(&format!("+{text}")), "{text}");
            }
        }
    }

    #[test]
    fn angles_take_minutes_and_sides() {
        assert_eq!(parse_degrees("1° 30' 36\" W", ['E', 'W']), Some(-1.51));
        assert_eq!(parse_degrees("N 50,5°", ['N', 'S']), Some(50.5));
        assert_eq!(parse_degrees("50.5 N", ['E', 'W']), None);
        assert_eq!(parse_degrees("-1.5 W", ['E', 'W']), None);
        assert_eq!(parse_degrees("1° 75'", ['E', 'W']), None);
    }
}
