//! A plain table, with no fields of its own.

use std::path::Path;
use std::sync::OnceLock;

use catchment_model::{Notice, Place, count};

use crate::cells::about_cell;
use crate::error::{Attempt, Error};
use crate::loaded::Loaded;
use crate::number::{self, DecimalMarks};
use crate::options::{DecimalMark, ReadOptions, Request};
use crate::records::Records;
use crate::{fields, formats};

/// Headers and text cells. Only empty rows and a title are left out.
///
/// Methods panic if a row or a column is out of range.
#[derive(Debug)]
pub struct TextTable {
    records: Records,
    marks: DecimalMarks,
    column_marks: Vec<OnceLock<Option<DecimalMark>>>,
}

impl TextTable {
    /// The number of rows under the header.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Whether there is only a header.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The headers, from the left.
    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.records.headers()
    }

    /// The first column with exactly this header, or else with it in any case and punctuation.
    pub fn column(&self, header: &str) -> Option<usize> {
        let key = fields::key(header);
        let exact = self.headers().position(|own| own == header);
        exact.or_else(|| self.headers().position(|own| fields::key(own) == key))
    }

    /// A cell, without the spaces around it.
    pub fn text(&self, row: usize, column: usize) -> &str {
        self.records.cell(row, column)
    }

    /// A cell's number under the file's decimal mark, or `None` if it is blank or says `NA`.
    ///
    /// # Errors
    /// A fault for [`Error::from_notices`], if the cell is no number or is ambiguous.
    pub fn value(&self, row: usize, column: usize) -> Result<Option<f64>, Notice> {
        let text = self.text(row, column);
        if number::is_missing(text) {
            return Ok(None);
        }
        let mark = self.column_marks[column].get_or_init(|| self.marks.of(&self.records, column));
        number::in_cell(&self.records, row, column, *mark).map(Some).map_err(|misread| {
            let request = Request { input: None, options: &ReadOptions::default() };
            about_cell(&self.records.columns[column], row, misread.explain(request))
        })
    }

    /// A row's geometry, in the file's own coordinates.
    pub fn geometry(&self, row: usize) -> Option<&geo::Geometry> {
        self.records.geometries.get(row)?.as_ref()
    }

    /// Where a row stands in the file.
    pub fn place(&self, row: usize) -> Place {
        self.records.places.get(row)
    }
}

/// Reads a table, or the attributes of a GIS file.
///
/// # Errors
/// If the file cannot be read, or rows have more cells than the header.
pub fn read_table(path: &Path, options: &ReadOptions) -> Result<Loaded<TextTable>, Error> {
    read(path, options).map_err(|problem| problem.in_file(path))
}

fn read(path: &Path, options: &ReadOptions) -> Attempt<Loaded<TextTable>> {
    let mut records = formats::read(path, Request { input: None, options })?;
    records.faults.check()?;
    let mut remarks = vec![count(records.len(), "row").to_string()];
    remarks.append(&mut records.remarks);
    let warnings = std::mem::take(&mut records.warnings);
    let mut marks = DecimalMarks::new(options.decimal);
    // A run's table also has the user's own columns, as they were written and with any mark.
    let is_a_runs = records.headers().any(|header| header == "center_id");
    let is_text = |header: &str| match is_a_runs {
        true => !["lon", "lat", "amount", "cost", "load", "price", "utilization", "people"]
            .contains(&header),
        false => fields::key(header).ends_with("id"),
    };
    marks.text_columns = (0..records.columns.len())
        .filter(|&column| is_text(&records.columns[column].name))
        .collect();
    let column_marks = vec![OnceLock::new(); records.columns.len()];
    Ok(Loaded::new(TextTable { records, marks, column_marks }, path, &remarks, &warnings))
}
