//! What every format is read into.

use std::collections::BTreeSet;

use catchment_model::{Column, Kind, Notice, Place, Texts};
use geo::Geometry;

use crate::error::{Attempt, Faults, Unplaced, quote};

/// The most bytes of a file, and of the text in it.
pub(crate) const MAX_BYTES: u64 = 4_000_000_000;
pub(crate) const MAX_COLUMNS: usize = 100_000;

pub(crate) fn check_size(bytes: u64) -> Attempt<()> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(Unplaced::too_large(
        "holds more than 4 GB, which is the limit; keep only the study area and the columns needed",
    ))
}

/// A cell's value. A number that the format stores as one has a decimal point, whatever the
/// language of the file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cell<'a> {
    pub text: std::borrow::Cow<'a, str>,
    pub is_number: bool,
}

impl<'a> Cell<'a> {
    pub fn text(text: impl Into<std::borrow::Cow<'a, str>>) -> Self {
        Self { text: text.into(), is_number: false }
    }

    pub fn number(value: impl ToString) -> Self {
        Self { text: value.to_string().into(), is_number: true }
    }

    /// A stored number, without the zeros that would turn the id 7 into "7.000".
    pub fn digits(text: &'a str) -> Self {
        let padded = text.contains('.') && !text.contains(['e', 'E']);
        let text = if padded { text.trim_end_matches('0').trim_end_matches('.') } else { text };
        Self { text: if padded && text.is_empty() { "0" } else { text }.into(), is_number: true }
    }

    #[inline]
    pub fn trimmed(&self) -> &str {
        match self.text.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] | [] => &self.text,
            _ => self.text.trim_matches(|letter: char| {
                letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}')
            }),
        }
    }
}

/// The place of each record.
#[derive(Clone, Debug)]
pub(crate) struct Places {
    kind: fn(u32) -> Place,
    numbers: Vec<u32>,
}

impl Places {
    pub fn get(&self, row: usize) -> Place {
        (self.kind)(self.numbers[row])
    }

    pub fn follows_a_gap(&self, row: usize) -> bool {
        row > 0 && self.numbers[row] > self.numbers[row - 1] + 1
    }
}

/// A file's records, column by column.
#[derive(Clone, Debug)]
pub(crate) struct Records {
    pub columns: Vec<Column>,
    /// Per column, which cells are stored numbers. It ends at the last one that is.
    stored_numbers: Vec<Vec<bool>>,
    /// The columns that a workbook shows as percentages.
    pub percent_columns: BTreeSet<usize>,
    pub places: Places,
    /// Which of the file's records each is, from 1. Empty while none has been left out.
    ordinals: Vec<usize>,
    /// One per record in a GIS file, in the file's coordinates. Empty in a table.
    pub geometries: Vec<Option<Geometry>>,
    /// The coordinate system that the file states.
    pub crs: Option<String>,
    /// Whether `1.234` plainly has a decimal point in this kind of file.
    pub point_is_usual: bool,
    /// Whether an apostrophe before a formula's first character is a guard, and not text.
    pub guards_formulas: bool,
    /// Whether people lay this kind of file out by hand, with titles and totals.
    pub is_sheet: bool,
    /// Whether a header may be the names of two rows, joined.
    pub has_two_headers: bool,
    /// Which part of the file was read, and how.
    pub remarks: Vec<String>,
    pub warnings: Vec<Notice>,
    pub faults: Faults,
    text_bytes: u64,
    /// Blank cells cost memory but may cost no bytes in the file, so their number has a bound.
    cell_limit: u64,
}

impl Records {
    pub fn new(kind: fn(u32) -> Place, file_bytes: u64) -> Self {
        Self {
            columns: Vec::new(),
            stored_numbers: Vec::new(),
            places: Places { kind, numbers: Vec::new() },
            percent_columns: BTreeSet::new(),
            ordinals: Vec::new(),
            geometries: Vec::new(),
            crs: None,
            point_is_usual: true,
            guards_formulas: false,
            is_sheet: false,
            has_two_headers: false,
            remarks: Vec::new(),
            warnings: Vec::new(),
            faults: Faults::default(),
            text_bytes: 0,
            cell_limit: 16_000_000 + 4 * file_bytes,
        }
    }

    pub fn len(&self) -> usize {
        self.places.numbers.len()
    }

    pub fn place_numbered(&self, number: u32) -> Place {
        (self.places.kind)(number)
    }

    pub fn add_column(&mut self, name: &str) -> Attempt<usize> {
        if self.columns.len() == MAX_COLUMNS {
            return Err(Unplaced::too_large(too_many_columns()));
        }
        let mut values = Texts::default();
        values.resize(self.len());
        self.columns.push(Column::new(Cell::text(name).trimmed(), values));
        self.stored_numbers.push(Vec::new());
        self.check_cells()?;
        Ok(self.columns.len() - 1)
    }

    /// Adds a record. Missing cells are blank.
    #[inline]
    pub fn push(&mut self, number: u32, cells: &[Cell]) -> Attempt<()> {
        let row = self.len();
        for (index, column) in self.columns.iter_mut().enumerate() {
            let cell = cells.get(index);
            let text = cell.map_or("", Cell::trimmed);
            let text =
                if self.guards_formulas { catchment_units::restore_text(text) } else { text };
            self.text_bytes += text.len() as u64;
            check_size(self.text_bytes)?;
            column.values.push(text);
            if cell.is_some_and(|cell| cell.is_number) {
                self.stored_numbers[index].resize(row, false);
                self.stored_numbers[index].push(true);
            }
        }
        self.places.numbers.push(number);
        self.check_cells()
    }

    /// Adds the next feature of a GIS file. A geometry that could not be read becomes its fault.
    pub fn push_feature(
        &mut self,
        number: u32,
        cells: &[Cell],
        geometry: Result<Option<Geometry>, String>,
    ) -> Attempt<()> {
        self.geometries.push(geometry.unwrap_or_else(|cause| {
            self.faults.add((self.places.kind)(number), || cause);
            None
        }));
        self.push(number, cells)
    }

    fn check_cells(&self) -> Attempt<()> {
        if self.len() as u64 * self.columns.len() as u64 <= self.cell_limit {
            return Ok(());
        }
        let count = self.columns.len();
        Err(format!("has {count} columns that are nearly all blank; delete those not needed")
            .into())
    }

    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        &self.columns[column].values[row]
    }

    #[inline]
    pub fn is_stored_number(&self, row: usize, column: usize) -> bool {
        self.stored_numbers[column].get(row) == Some(&true)
    }

    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    pub fn ordinal(&self, row: usize) -> usize {
        self.ordinals.get(row).copied().unwrap_or(row + 1)
    }

    /// Stores the numbers that `new` gives for some rows of a column.
    pub fn set_numbers(&mut self, column: usize, new: impl Fn(usize) -> Option<f64>) {
        let mut values = Texts::default();
        self.stored_numbers[column].resize(self.places.numbers.len(), false);
        for (row, old) in self.columns[column].values.iter().enumerate() {
            let number = new(row).map(|number| number.to_string());
            self.stored_numbers[column][row] |= number.is_some();
            values.push(number.as_deref().unwrap_or(old));
        }
        self.columns[column].values = values;
    }

    pub fn retain(&mut self, is_kept: &[bool]) {
        fn thin<T>(list: &mut Vec<T>, is_kept: &[bool]) {
            let mut is_kept = is_kept.iter();
            list.retain(|_| is_kept.next() == Some(&true));
        }
        self.ordinals = (0..self.len()).map(|row| self.ordinal(row)).collect();
        thin(&mut self.ordinals, is_kept);
        thin(&mut self.places.numbers, is_kept);
        thin(&mut self.geometries, is_kept);
        self.stored_numbers.iter_mut().for_each(|column| thin(column, is_kept));
        for Column { values, .. } in &mut self.columns {
            *values =
                values.iter().zip(is_kept).filter(|pair| *pair.1).map(|pair| pair.0).collect();
        }
    }

    pub fn truncate(&mut self, len: usize) {
        self.places.numbers.truncate(len);
        self.columns.iter_mut().for_each(|column| column.values.resize(len));
    }
}

pub(crate) fn too_many_columns() -> String {
    format!("has more than {MAX_COLUMNS} columns, which is the limit; use one row per record")
}

pub(crate) fn repeated_header(header: &str) -> Unplaced {
    let cause = format!("has more than one column called {}; rename all but one", quote(header));
    Notice::plain(Kind::Ambiguous, cause).with_fact("header", header).into()
}
