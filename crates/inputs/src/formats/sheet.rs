//! Finds the header among the first rows of a CSV file or a worksheet.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use catchment_model::count;

use super::header::{Stacked, is_legend};
use crate::error::Attempt;
use crate::fields;
use crate::options::Request;
use crate::records::{Cell, Records};

/// How many rows that are not empty are searched for the header.
pub(super) const HEAD_ROWS: usize = 60;

/// A line or row number, and its cells.
pub(super) type SheetRow<'a> = (u32, Vec<Cell<'a>>);

/// The number of cells up to the last one that is filled.
#[inline]
pub(super) fn extent(cells: &[Cell]) -> usize {
    cells.iter().rposition(|cell| !cell.trimmed().is_empty()).map_or(0, |last| last + 1)
}

/// The most common value and how often it occurs. The larger one wins a tie.
pub(super) fn most_common(values: impl Iterator<Item = usize> + Clone) -> (usize, usize) {
    let tally = |value| (values.clone().filter(|&other| other == value).count(), value);
    values.clone().map(tally).max().map_or((0, 0), |(times, value)| (value, times))
}

/// The row with the most known headers, and their number.
pub(super) fn best_known(head: &[SheetRow], request: Request) -> (usize, usize) {
    // An x or a y may be a tick mark. As a header, it has numbers under it.
    let has_digit = |cell: &Cell| cell.text.bytes().any(|byte| byte.is_ascii_digit());
    let known = |row: usize| {
        let is_header = |&(column, cell): &(usize, &Cell)| {
            let mut under = head[row + 1..].iter().filter_map(|it| it.1.get(column));
            request.knows_header(cell.trimmed())
                && (cell.trimmed().len() > 1 || under.any(has_digit))
        };
        let headers = head[row].1.iter().enumerate().take(200).filter(is_header);
        headers.map(|(_, cell)| fields::key(cell.trimmed())).collect::<BTreeSet<_>>().len()
    };
    let best = (0..head.len()).map(known).enumerate().min_by_key(|&(_, known)| Reverse(known));
    best.unwrap_or_default()
}

/// Gives `records` its columns, and returns the rows of `head` under the header.
pub(super) fn start<'a, 'b>(
    records: &mut Records,
    head: &'a [SheetRow<'b>],
    request: Request,
) -> Attempt<&'a [SheetRow<'b>]> {
    let (usual_extent, _) = most_common(head.iter().map(|row| extent(&row.1)));
    let first_full = head.iter().position(|row| extent(&row.1) >= usual_extent);
    let first_full = first_full.ok_or("is empty")?;
    let header = match best_known(head, request) {
        (row, 2..) => row,
        (row, 1) if row < first_full && extent(&head[row].1) > 1 => row,
        (row, 1)
            if usual_extent == 1 && head[..row].iter().all(|it| it.1[0].text.contains(' ')) =>
        {
            row
        }
        _ => first_full,
    };
    records.is_sheet = true;
    let stacked = |upper: usize| {
        let [(number, upper), (next, lower), body @ ..] = &head[upper..] else { return None };
        let body = body.iter().map(|row| &row.1[..]).collect();
        // A cell of a CSV file may hold a line end.
        let lines = upper.iter().map(|cell| cell.text.matches('\n').count() as u32).sum::<u32>();
        (next.saturating_sub(*number) <= 1 + lines).then_some(Stacked { upper, lower, body })
    };
    let above = header.checked_sub(1).and_then(stacked).filter(|it| it.upper_belongs(request));
    let below = stacked(header).filter(Stacked::lower_belongs);
    let (rows, names) = match (above, below) {
        (_, Some(both)) => (header..header + 2, both.names(request)),
        (Some(both), _) => (header - 1..header + 1, both.names(request)),
        _ => {
            (header..header + 1, head[header].1.iter().map(|it| it.trimmed().to_owned()).collect())
        }
    };
    let place = records.place_numbered(head[rows.start].0);
    records.has_two_headers = rows.len() > 1;
    let what = if records.has_two_headers { "header of two rows" } else { "header" };
    if rows.start > 0 {
        records
            .remarks
            .push(format!("{what} on {place}, under {}", count(rows.start, "title row")));
    } else if records.has_two_headers {
        records.remarks.push(what.to_owned());
    }
    for name in names {
        records.add_column(&name)?;
    }
    match &head[rows.end..] {
        [(number, cells), body @ ..] if is_legend(cells) => {
            let place = records.place_numbered(*number);
            records.remarks.push(format!("{place} only describes the columns"));
            Ok(body)
        }
        body => Ok(body),
    }
}
