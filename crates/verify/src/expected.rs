//! What a table or a layer should hold, and how the one in the folder differs.

use std::borrow::Cow;

use catchment_study::steps::StoredTable;
use catchment_units::{Amount, Cost, LonLat, Total};
use geo::Geometry;
use rustc_hash::FxHashMap;

/// Positions are written with seven decimals.
const DEGREES: f64 = 1.01e-7;

#[derive(Clone)]
pub(crate) enum ExpectedCell<'a> {
    Blank,
    Text(Cow<'a, str>),
    /// A value, and how far a stated one may be from it.
    Number(f64, f64),
    /// Whatever the file says.
    Unknown,
}

impl ExpectedCell<'_> {
    pub fn degrees(value: Option<f64>) -> Self {
        value.map_or(Self::Blank, |value| Self::Number(value, DEGREES))
    }

    pub fn ratio(value: Option<f64>) -> Self {
        value.map_or(Self::Blank, |value| Self::Number(value, 1e-6))
    }
}

impl<'a> From<&'a str> for ExpectedCell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.trim().into())
    }
}

impl<'a> From<&'a String> for ExpectedCell<'a> {
    fn from(text: &'a String) -> Self {
        text.as_str().into()
    }
}

macro_rules! thousandths {
    ($($name:ty),*) => {$(
        impl From<$name> for ExpectedCell<'_> {
            fn from(value: $name) -> Self {
                Self::Number(value.to_f64(), 5.01e-4 + 1e-14 * value.to_f64().abs())
            }
        }
    )*};
}
thousandths!(Amount, Cost, Total);

impl<'a, T: Into<ExpectedCell<'a>>> From<Option<T>> for ExpectedCell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}

type ColumnOf<'a, T> = Box<dyn Fn(usize) -> T + 'a>;

/// Rows that may come in any order. The first columns tell them apart.
pub(crate) struct Expected<'a> {
    pub rows: usize,
    keys: usize,
    columns: Vec<(String, ColumnOf<'a, ExpectedCell<'a>>)>,
    point: Option<ColumnOf<'a, Option<LonLat>>>,
}

impl<'a> Expected<'a> {
    /// The first `keys` columns hold text. With none, the rows come in order.
    pub fn new(rows: usize, keys: usize) -> Self {
        Self { rows, keys, columns: Vec::new(), point: None }
    }

    pub fn column<T: Into<ExpectedCell<'a>>>(
        mut self,
        header: &str,
        cell: impl Fn(usize) -> T + 'a,
    ) -> Self {
        self.columns.push((header.to_owned(), Box::new(move |row| cell(row).into())));
        self
    }

    /// As a layer's geometry, or else as the columns `lon` and `lat`.
    pub fn position(
        self,
        is_layer: bool,
        at: impl Fn(usize) -> Option<LonLat> + Copy + 'a,
    ) -> Self {
        if is_layer {
            return Self { point: Some(Box::new(at)), ..self };
        }
        self.column("lon", move |row| ExpectedCell::degrees(at(row).map(|at| at.lon)))
            .column("lat", move |row| ExpectedCell::degrees(at(row).map(|at| at.lat)))
    }

    fn key(&self, row: usize) -> Vec<Cow<'a, str>> {
        let text = |(_, cell): &(String, ColumnOf<'a, ExpectedCell<'a>>)| match cell(row) {
            ExpectedCell::Text(text) => text,
            _ => Cow::Borrowed(""),
        };
        self.columns[..self.keys].iter().map(text).collect()
    }

    fn name(&self, row: usize) -> String {
        match self.keys {
            0 => format!("row {}", row + 1),
            _ => self.key(row).join(" / ").trim_end_matches(" / ").to_owned(),
        }
    }

    /// Each way in which `sheet` differs.
    pub fn differences(&self, sheet: &StoredTable) -> Vec<String> {
        if self.rows != sheet.len() {
            return vec![format!("it has {} rows, and should have {}", sheet.len(), self.rows)];
        }
        let mut columns = Vec::new();
        for (header, _) in self.columns.iter().filter(|_| self.rows > 0) {
            let Ok(column) = sheet.column(header) else {
                return vec![format!("it has no column {header}")];
            };
            columns.push(column);
        }
        let own_key = |row: usize| -> Vec<Cow<str>> {
            columns[..self.keys].iter().map(|&column| sheet.text(row, column).into()).collect()
        };
        let mut moved_rows = FxHashMap::default();
        if (0..self.rows).any(|row| self.key(row) != own_key(row)) {
            moved_rows.extend((0..self.rows).map(|row| (own_key(row), row)));
        }

        let mut found = Vec::new();
        for row in 0..self.rows {
            let own =
                if moved_rows.is_empty() { Some(&row) } else { moved_rows.get(&self.key(row)) };
            let Some(&own) = own else {
                found.push(format!("it has no row for {}", self.name(row)));
                continue;
            };
            for ((header, cell), &column) in self.columns.iter().zip(&columns) {
                let stated = sheet.text(own, column);
                let truth = match cell(row) {
                    ExpectedCell::Blank if !stated.is_empty() => "empty".to_owned(),
                    ExpectedCell::Text(text) if text != stated => format!("\"{text}\""),
                    ExpectedCell::Number(value, within)
                        if sheet
                            .number(own, column)
                            .is_none_or(|it| (it - value).abs() > within) =>
                    {
                        value.to_string()
                    }
                    _ => continue,
                };
                let stated = if stated.is_empty() { "empty" } else { stated };
                found.push(format!("the {header} of {} is {truth}, not {stated}", self.name(row)));
            }
            if let Some(at) = self.point.as_ref().and_then(|point| point(row)) {
                let is_there = |point: &geo::Point| {
                    (point.x() - at.lon).abs().max((point.y() - at.lat).abs()) <= DEGREES
                };
                if !matches!(sheet.geometry(own), Some(Geometry::Point(point)) if is_there(point)) {
                    found.push(format!(
                        "{} is not at {:.7}, {:.7}",
                        self.name(row),
                        at.lon,
                        at.lat
                    ));
                }
            }
        }
        found
    }
}
