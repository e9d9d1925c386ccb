//! One table or layer of a run.

use std::path::PathBuf;

use catchment_inputs::{ReadOptions, TextTable, read_table};
use catchment_units::{Amount, Cost, LonLat, Total};

use crate::Error;

/// A table or layer of a run, whose faulty cells are listed together.
pub struct StoredTable {
    path: PathBuf,
    pub(super) table: TextTable,
}

impl StoredTable {
    /// Reads a CSV or GeoJSON file.
    pub fn open(path: PathBuf) -> Result<Self, Error> {
        Self::open_layer(path, None)
    }

    /// Reads a file, or one `layer` of a GeoPackage.
    pub fn open_layer(path: PathBuf, layer: Option<&str>) -> Result<Self, Error> {
        let mut options = ReadOptions::default();
        options.layer = layer.map(str::to_owned);
        Ok(Self { table: read_table(&path, &options)?.value, path })
    }

    /// How many there are.
    #[expect(clippy::len_without_is_empty, reason = "nothing asks")]
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// `None` for a blank, and for anything else that is no number.
    pub fn number(&self, row: usize, column: usize) -> Option<f64> {
        self.table.value(row, column).ok().flatten()
    }

    /// `None` in a table.
    pub fn geometry(&self, row: usize) -> Option<&geo::Geometry> {
        self.table.geometry(row)
    }

    /// The place of a column that must be there.
    pub fn column(&self, header: &str) -> Result<usize, Error> {
        self.table.column(header).ok_or_else(|| {
            Error::in_file(
                &self.path,
                format!("has no column {header}; put it back, or repeat the run"),
            )
        })
    }

    /// The text of a cell.
    pub fn text(&self, row: usize, column: usize) -> &str {
        self.table.text(row, column)
    }

    /// A cell in thousandths, with blank as zero.
    pub fn milli(&self, row: usize, column: usize) -> Result<i64, String> {
        match self.table.value(row, column).map_err(|fault| fault.to_string())?.unwrap_or(0.0) {
            value if value.abs() <= 4e15 => Ok((value * 1000.0).round() as i64),
            value => Err(format!("the number {value} is too large")),
        }
    }

    /// The cells of a row by their headers, for files that only a run writes.
    pub(super) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|row| Record { sheet: self, row })
    }

    /// A cell that counts people.
    pub fn people(&self, row: usize, column: usize) -> Result<Amount, String> {
        let people = Amount::from_milli(self.milli(row, column)?);
        if !(Amount::ZERO..=Amount::MAX).contains(&people) {
            return Err(format!("the amount {people:#} is negative or too large"));
        }
        Ok(people)
    }

    /// What `read` makes of each row.
    pub fn rows<T>(
        &self,
        mut read: impl FnMut(usize) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let mut faults = Vec::new();
        let rows = (0..self.table.len())
            .filter_map(|row| {
                read(row).map_err(|fault| faults.push((self.table.place(row), fault))).ok()
            })
            .collect();
        catchment_inputs::Error::from_faults(&self.path, faults)?;
        Ok(rows)
    }
}

/// A row. What it lacks is blank.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    sheet: &'a StoredTable,
    row: usize,
}

impl<'a> Record<'a> {
    pub fn text(self, header: &str) -> &'a str {
        self.sheet.table.column(header).map_or("", |column| self.sheet.text(self.row, column))
    }

    pub fn number(self, header: &str) -> Option<f64> {
        self.sheet.number(self.row, self.sheet.table.column(header)?)
    }

    pub fn is_yes(self, header: &str) -> bool {
        self.text(header) == "yes"
    }

    pub fn amount(self, header: &str) -> Amount {
        Amount::from_milli((self.number(header).unwrap_or_default() * 1e3).round() as i64)
    }

    pub fn cost(self, header: &str) -> Option<Cost> {
        self.number(header).map(cost)
    }

    pub fn total(self, header: &str) -> Total {
        total(self.number(header).unwrap_or_default())
    }

    pub fn position(self) -> Option<LonLat> {
        match self.sheet.geometry(self.row) {
            Some(geo::Geometry::Point(at)) => Some(LonLat { lon: at.x(), lat: at.y() }),
            _ => Some(LonLat { lon: self.number("lon")?, lat: self.number("lat")? }),
        }
    }
}

pub(super) fn cost(value: f64) -> Cost {
    Cost::from_milli((value * 1e3).round() as i64)
}

pub(super) fn total(value: f64) -> Total {
    Total::from_micro((value.clamp(-1e30, 1e30) * 1e6).round() as i128)
}
