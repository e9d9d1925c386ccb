//! Finds the totals and footnotes under a table.

use crate::error::quote;
use crate::fields::{self, GEOMETRY, LAT, LON, TO, X, Y};
use crate::number::{self, DecimalMarks};
use crate::options::{DecimalMark, Input, Request};
use crate::records::Records;
use catchment_model::{Kind, notice};

const TOTAL_WORDS: &str = "total totals totale totaal totalt totaux grand sum summe summa suma \
                           soma somme gesamt insgesamt razem celkem итого всего 合計 合计 总计";
const NOTE_STARTS: &[&str] = &["source", "note", "quelle", "fuente", "fonte", "©", "*", "#"];
const MAX_FOOTER_ROWS: usize = 20;

/// Drops the last rows while they are totals or footnotes, with a warning for each.
pub(crate) fn drop_footer(records: &mut Records, request: Request) {
    let named = |field: &str| request.options.columns.get(field).map(|name| fields::key(name));
    let named = [named("lon"), named("lat"), named("geometry")];
    let is_position = |header: &str| {
        let key = fields::key(header);
        request.input != Some(Input::Costs)
            && ([LON, LAT, X, Y, GEOMETRY].iter().any(|field| field.rank(&key).is_some())
                || named.contains(&Some(key)))
    };
    let positions: Vec<_> = records.headers().map(is_position).collect();
    let to = records.headers().position(|header| TO.rank(&fields::key(header)) == Some(0));
    let to = to.filter(|_| request.input == Some(Input::Costs));
    let mut skipped = Vec::new();
    while records.len() > 1 && skipped.len() < MAX_FOOTER_ROWS {
        let row = records.len() - 1;
        // A row that names a center is a pair, whatever its demand id is.
        if to.is_some_and(|to| !matches!(&*fields::key(records.cell(row, to)), "" | "total")) {
            break;
        }
        let kind = if is_total(records, row, &positions) {
            "a totals row"
        } else if is_footnote(records, row, &positions) {
            "a footnote"
        } else {
            break;
        };
        let text = filled(records, row).next().map_or("", |column| records.cell(row, column));
        let place = records.places.get(row);
        skipped.push(notice!(
            Kind::LeftOut,
            "skipped {place} ({text}), {kind}",
            place,
            text = quote(text),
            kind
        ));
        records.truncate(row);
    }
    records.warnings.extend(skipped.into_iter().rev());
}

fn filled(records: &Records, row: usize) -> impl Iterator<Item = usize> {
    (0..records.columns.len()).filter(move |&column| !records.cell(row, column).is_empty())
}

/// A label alone is not enough, for a clinic may be called Total Care, and a sum alone may be
/// chance. A totals row shows two of three signs: the label, a sum, and no position.
fn is_total(records: &Records, row: usize, positions: &[bool]) -> bool {
    let is_total_word = |word: &str| TOTAL_WORDS.split(' ').any(|total| total == fields::key(word));
    let words: Vec<_> = filled(records, row)
        .map(|column| records.cell(row, column))
        .filter(|text| !number::is_number(text))
        .collect();
    let has_no_position =
        positions.contains(&true) && filled(records, row).all(|column| !positions[column]);
    let has_sum = || filled(records, row).take(50).any(|column| is_sum(records, row, column));
    let Some(label) = words.first() else {
        let has_no_id = records.cell(row, 0).is_empty();
        return has_no_id && (has_no_position || !positions.contains(&true)) && has_sum();
    };
    if is_total_word(label) || fields::key(label) == "grandtotal" {
        return has_no_position || has_sum();
    }
    let says_total = |word: &str| is_total_word(word) && fields::key(word) != "grand";
    label.split(' ').any(says_total) && has_no_position && has_sum()
}

fn is_sum(records: &Records, last: usize, column: usize) -> bool {
    if !number::is_number(records.cell(last, column)) {
        return false;
    }
    let shown = DecimalMarks::new(None).of(records, column);
    [DecimalMark::Point, DecimalMark::Comma].into_iter().any(|mark| {
        let value = |row| number::in_cell(records, row, column, shown.or(Some(mark)));
        let sum: f64 = (0..last).flat_map(value).sum();
        // A sheet shows rounded cells, but sums the exact ones.
        value(last).is_ok_and(|total| sum != 0.0 && (total - sum).abs() <= sum.abs() * 1e-3)
    })
}

fn is_footnote(records: &Records, row: usize, positions: &[bool]) -> bool {
    if positions.len() < 2 || positions[0] || !filled(records, row).eq([0]) {
        return false;
    }
    let text = records.cell(row, 0).to_lowercase();
    let is_marked = NOTE_STARTS.iter().any(|start| text.starts_with(start)) && text.contains(' ');
    let is_set_apart = records.places.follows_a_gap(row) && text.split(' ').count() >= 3;
    is_marked || (is_set_apart && positions.contains(&true))
}
