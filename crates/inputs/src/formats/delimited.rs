//! CSV and its relatives.
//!
//! The splitter is our own because it must count lines under any line end, allow spaces around
//! quotes, and notice a quote that is never closed, which would swallow the rows after it.

use std::borrow::Cow;

use catchment_model::{Kind, Place, count, notice};

use super::sheet::{self, HEAD_ROWS, SheetRow};
use super::text::line_ends;
use crate::error::{Attempt, Unplaced};
use crate::options::{Check, Request};
use crate::records::{Cell, MAX_COLUMNS, Records, too_many_columns};

pub(super) fn read(text: &str, request: Request) -> Attempt<Records> {
    let mut splitter = Splitter::new(text, request);
    let mut records = Records::new(Place::Line, text.len() as u64);
    records.point_is_usual = splitter.separator == b',';
    records.guards_formulas = true;
    let (head, failure) = splitter.head();
    failure?;
    let body = sheet::start(&mut records, &head, request)?;

    let width = records.columns.len();
    let usual_width = sheet::most_common(body.iter().map(|row| row.1.len())).0.max(width);
    let (mut short_lines, mut long_lines) = (Vec::new(), Vec::new());
    let named_width =
        records.headers().enumerate().filter(|it| !it.1.is_empty()).last().map_or(0, |it| it.0 + 1);
    let mut add = |line: u32, cells: &[Cell]| {
        if cells.len() > width && sheet::extent(cells) > width {
            let cause = format!("has {} cells but the header has {width}", sheet::extent(cells));
            let remedy = "put quotes around any text or number that holds the separator";
            records.faults.add(Place::Line(line), || format!("{cause}; {remedy}"));
            return Ok(());
        }
        if cells.len() < named_width && cells.len() > 1 {
            short_lines.push(line);
        } else if cells.len() > usual_width && sheet::extent(cells) == width {
            long_lines.push(line);
        }
        records.push(line, cells)
    };
    body.iter().try_for_each(|(line, cells)| add(*line, cells))?;
    let mut cells = Vec::new();
    while let Some(line) = splitter.next_row(&mut cells)? {
        add(line, &cells)?;
    }
    for (lines, oddity, advice) in [
        (short_lines, "fewer", "the last cells count as blank"),
        (long_lines, "more", "check that no separator in a text or number has shifted them"),
    ] {
        if let Some(first) = lines.first() {
            let rows = count(lines.len(), "row");
            let warning = notice!(
                Kind::Guess,
                "{rows} with {oddity} cells than the header, from {first}; {advice}",
                rows,
                oddity,
                first = Place::Line(*first),
                advice
            );
            records.warnings.push(if oddity == "more" {
                Check::Rows.doubt(warning)
            } else {
                warning
            });
        }
    }
    Ok(records)
}

#[derive(Clone)]
struct Splitter<'a> {
    rest: &'a str,
    line: u32,
    separator: u8,
}

impl<'a> Splitter<'a> {
    /// Takes the separator from a `sep=` line, or else finds the one that gives the best table.
    fn new(text: &'a str, request: Request) -> Self {
        // DOS ends a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
        let (first, rest) = text.split_at(text.find(['\r', '\n']).unwrap_or(text.len()));
        if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, padding @ ..] =
            first.trim_start_matches('"').as_bytes()
            && separator.is_ascii()
            && padding.iter().all(|byte| b"\",;\t ".contains(byte))
        {
            return Self { rest, line: 1, separator: *separator };
        }
        let candidates = b"|\t;,".map(|separator| Self { rest: text, line: 1, separator });
        let [.., comma] = candidates.clone();
        candidates.into_iter().max_by_key(|it| it.score(request)).unwrap_or(comma)
    }

    fn score(&self, request: Request) -> (usize, bool, usize) {
        let (head, _) = self.clone().head();
        let (width, rows) = sheet::most_common(head.iter().map(|row| row.1.len()));
        let known = sheet::best_known(&head, request).1;
        // Decimal commas split the rows evenly too, but not the header.
        (
            if known > 1 { known } else { 0 },
            width > 1,
            if width > 1 { 2 * rows + usize::from(self.separator != b',') } else { 0 },
        )
    }

    /// The first rows, and the fault that cut them short.
    fn head(&mut self) -> (Vec<SheetRow<'a>>, Attempt<()>) {
        let mut head = Vec::new();
        while head.len() < HEAD_ROWS {
            let mut cells = Vec::new();
            match self.next_row(&mut cells) {
                Ok(Some(line)) => head.push((line, cells)),
                end => return (head, end.map(drop)),
            }
        }
        (head, Ok(()))
    }

    /// Reads the next row that is not empty, and returns the line on which it starts.
    #[inline]
    fn next_row(&mut self, cells: &mut Vec<Cell<'a>>) -> Attempt<Option<u32>> {
        while !self.rest.is_empty() {
            let line = self.line;
            cells.clear();
            loop {
                if cells.len() == MAX_COLUMNS {
                    return Err(Unplaced::at(Place::Line(line), too_many_columns()));
                }
                cells.push(Cell::text(self.cell()?));
                let (length, is_last) = match self.rest.as_bytes() {
                    [] => (0, true),
                    [b'\r', b'\n', ..] => (2, true),
                    [byte, ..] => (1, *byte != self.separator),
                };
                self.rest = &self.rest[length..];
                if is_last {
                    break;
                }
            }
            self.line += 1;
            if sheet::extent(cells) > 0 {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// The length of the start of `text` that holds no separator and no line end.
    #[inline]
    fn plain_length(&self, text: &str) -> usize {
        let is_end = |byte: u8| byte == self.separator || byte == b'\n' || byte == b'\r';
        text.bytes().position(is_end).unwrap_or(text.len())
    }

    /// Reads a cell, and stops before the separator or the line end.
    #[inline]
    fn cell(&mut self) -> Attempt<Cow<'a, str>> {
        let (plain, rest) = self.rest.split_at(self.plain_length(self.rest));
        let cell = match plain.trim_ascii_start() {
            start if start.starts_with('"') => self.quoted(plain.len() - start.len() + 1)?,
            _ => {
                self.rest = rest;
                plain.into()
            }
        };
        // Excel users write ="007" to keep the zeros.
        match cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')) {
            Some(inner) if !inner.contains('"') => Ok(inner.to_owned().into()),
            _ => Ok(cell),
        }
    }

    fn quoted(&mut self, start: usize) -> Attempt<Cow<'a, str>> {
        let unclosed = || {
            let cause = "a quote opens here and is not closed; close it, or write it twice (\"\")";
            Unplaced::at(Place::Line(self.line), cause)
        };
        let body = &self.rest[start..];
        let mut end = 0;
        loop {
            end += memchr::memchr(b'"', &body.as_bytes()[end..]).ok_or_else(unclosed)?;
            if body.as_bytes().get(end + 1) != Some(&b'"') {
                break;
            }
            end += 2;
        }
        let (inner, after) = (&body[..end], &body[end + 1..]);
        let (tail, rest) = after.split_at(self.plain_length(after));
        let lines = line_ends(inner);
        let cell = match (tail.trim().is_empty(), lines) {
            (true, _) if inner.contains('"') => inner.replace("\"\"", "\"").into(),
            (true, _) => inner.into(),
            // The quotes are part of the text, as in: "Old" School.
            (false, 0) => self.rest[..self.rest.len() - rest.len()].into(),
            (false, _) => return Err(unclosed()),
        };
        self.rest = rest;
        self.line += lines;
        Ok(cell)
    }
}
