//! Reads the values in a reader's columns, and collects their faults.

use catchment_model::{Column, Kind, Notice, Setting, Texts, count, notice};
use catchment_units::{Amount, NumberError};
use rustc_hash::FxHashMap;

use crate::error::{Attempt, Cause, Unplaced, quote};
use crate::fields::WantedField;
use crate::reader::{Numbers, Reader};
use crate::records::Records;
use crate::{markers, number};

impl Reader<'_> {
    pub fn fault<C: Into<Cause>>(&mut self, row: usize, cause: impl FnOnce() -> C) {
        if self.excused.get(row) != Some(&true) {
            self.records.faults.add(self.records.places.get(row), cause);
        }
    }

    /// Adds a fault whose sentence starts with the cell's header and text.
    #[cold]
    pub fn cell_fault(&mut self, row: usize, column: usize, rest: impl Into<Cause>) {
        if self.excused.get(row) == Some(&true) {
            return;
        }
        let Records { faults, places, columns, .. } = &mut self.records;
        faults.add(places.get(row), || about_cell(&columns[column], row, rest.into().0));
    }

    pub fn is_missing(&self, row: usize, column: usize) -> bool {
        number::is_missing(self.records.cell(row, column))
    }

    /// The cell's number, or `None` after adding a fault.
    #[inline]
    pub fn number(&mut self, row: usize, numbers: Numbers) -> Option<f64> {
        let misread = match number::in_cell(&self.records, row, numbers.column, numbers.mark) {
            Ok(value) => return Some(value),
            Err(misread) => misread,
        };
        let cause = misread.explain(self.request);
        self.cell_fault(row, numbers.column, cause);
        None
    }

    /// The cell's amount or cost, or `None` if it is missing or has a fault.
    #[inline]
    pub fn quantity<T>(
        &mut self,
        row: usize,
        numbers: Numbers,
        convert: impl Fn(f64) -> Result<T, NumberError>,
    ) -> Option<T> {
        if self.is_missing(row, numbers.column) {
            return None;
        }
        let value = self.number(row, numbers)?;
        convert(value).map_err(|cause| self.cell_fault(row, numbers.column, cause)).ok()
    }

    /// Adds a fault if the cell is missing.
    pub fn require(&mut self, row: usize, column: usize, remedy: impl FnOnce() -> Notice) {
        if self.is_missing(row, column) {
            let state = match self.records.cell(row, column) {
                "" => "is blank",
                _ => "is not a number",
            };
            self.cell_fault(
                row,
                column,
                notice!(Kind::BadInput, "{state}; {remedy}", state, remedy = remedy()),
            );
        }
    }

    /// A column of people, in which every row needs a number.
    pub fn amounts(
        &mut self,
        rows: impl Iterator<Item = usize>,
        numbers: Numbers,
    ) -> Attempt<Vec<Amount>> {
        let mut total = 0i128;
        let mut suppressed = 0;
        let amounts = rows.map(|row| {
            let text = self.records.cell(row, numbers.column);
            if !text.starts_with(|letter: char| letter.is_ascii_digit())
                && markers::is_suppressed(text)
            {
                suppressed += 1;
                let amount = self.suppressed_count(row, numbers.column);
                total += i128::from(amount.milli());
                return amount;
            }
            self.require(row, numbers.column, || {
                notice!(Kind::BadInput, "write 0 where there is nobody")
            });
            let amount = self.quantity(row, numbers, Amount::from_f64).unwrap_or_default();
            total += i128::from(amount.milli());
            amount
        });
        let amounts = amounts.collect();
        if total > Amount::MAX.milli().into() {
            let (header, limit) = (quote(self.header(numbers.column)), Amount::MAX);
            return Err(Unplaced::too_large(format!(
                "{header} adds up to more than {limit:#}, the limit"
            )));
        }
        if let Some(each) = self.request.options.suppressed.filter(|_| suppressed > 0) {
            self.records.warnings.push(notice!(
                Kind::Guess,
                "took {counts} in {header} as {each} each",
                counts = count(suppressed, "suppressed count"),
                header = quote(self.header(numbers.column)),
                each
            ));
        }
        Ok(amounts)
    }

    fn suppressed_count(&mut self, row: usize, column: usize) -> Amount {
        self.request.options.suppressed.unwrap_or_else(|| {
            let setting = Setting::new("suppressed").to("N");
            let cause = notice!(
                Kind::BadInput,
                "is a suppressed count; to take each such as N people, add {setting}",
                setting
            );
            self.cell_fault(row, column, cause);
            Amount::ZERO
        })
    }

    /// The ids in `column`, which must all differ, or else the records' numbers from 1.
    pub fn ids(&mut self, field: WantedField, column: Option<usize>) -> Texts {
        let Some(column) = column else {
            self.records.remarks.push("no id column, so numbered from 1".to_owned());
            return Texts::from_iter(
                (0..self.len()).map(|row| self.records.ordinal(row).to_string()),
            );
        };
        let ids = self.records.columns[column].values.clone();
        let mut first_rows = FxHashMap::with_capacity_and_hasher(ids.len(), Default::default());
        for (row, id) in ids.iter().enumerate() {
            let first = *first_rows.entry(id).or_insert(row);
            if id.is_empty() {
                self.cell_fault(row, column, "is blank; give every row an id");
            } else if is_rounded_by_excel(id) {
                let cause = "was rounded by a spreadsheet; format the ids as text and save again";
                self.cell_fault(row, column, cause);
            } else if first != row {
                let cause = notice!(
                    Kind::TakenId,
                    "is also on {first}; make the ids differ, or pick another column with {setting}",
                    first = self.records.places.get(first),
                    setting = self.request.column_setting(field.name, "NAME")
                );
                self.cell_fault(row, column, cause);
            }
        }
        drop(first_rows);
        ids
    }
}

/// Whether an id looks like `6.08E+10`, which is what Excel saves of a long number.
fn is_rounded_by_excel(id: &str) -> bool {
    matches!(id.as_bytes(), [b'1'..=b'9', b'.' | b',', .., b'E', b'+', b'1' | b'2', b'0'..=b'9'])
}

/// A sentence that starts with a cell's header and text.
pub(crate) fn about_cell(column: &Column, row: usize, rest: Notice) -> Notice {
    let value = &column.values[row];
    let mut cell = quote(&column.name).trim_matches('"').to_owned();
    if !value.is_empty() {
        cell = format!("{cell} {}", quote(value));
    }
    let sentence = notice!(rest.kind(), "{cell} {rest}", cell, rest);
    sentence.with_fact("header", &column.name).with_fact("value", value)
}
