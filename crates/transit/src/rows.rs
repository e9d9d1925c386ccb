//! The rows of a table, as the raw records of gtfs-structures.
//!
//! That crate's own reader holds every row of every day at once, and gives up a table for a fault in
//! any column, such as a color. So its records are read here one by one, from the columns that matter.

use std::borrow::Cow;

use catchment_model::{Kind, Notice, notice};
use csv::{ByteRecord, ErrorKind, ReaderBuilder, StringRecord};
use serde::de::DeserializeOwned;

use crate::files::{FeedFiles, unreadable};

/// A table, and the columns that are read of it.
pub(crate) struct Columns {
    pub table: &'static str,
    pub required: &'static [&'static str],
    pub optional: &'static [&'static str],
}

pub(crate) struct Row {
    table: &'static str,
    /// Each column that is read, with its place in the file if it has one.
    columns: Vec<(&'static str, Option<usize>)>,
    names: StringRecord,
    record: ByteRecord,
    fields: StringRecord,
}

fn field(record: &ByteRecord, place: Option<usize>) -> Cow<'_, str> {
    String::from_utf8_lossy(place.and_then(|it| record.get(it)).unwrap_or_default().trim_ascii())
}

impl Row {
    /// It is empty if the file lacks that column.
    pub fn text(&self, column: &str) -> Cow<'_, str> {
        field(&self.record, self.columns.iter().find(|it| it.0 == column).and_then(|it| it.1))
    }

    pub fn parse<T: DeserializeOwned>(&mut self) -> Result<T, Notice> {
        self.fields.clear();
        self.columns.iter().for_each(|it| self.fields.push_field(&field(&self.record, it.1)));
        self.fields.deserialize(Some(&self.names)).map_err(|cause| match cause.kind() {
            ErrorKind::Deserialize { err, .. } => match err.field() {
                Some(place) => {
                    self.fault(format!("{}: {}", self.columns[place as usize].0, err.kind()))
                }
                None => self.fault(err.kind().to_string()),
            },
            _ => self.fault(cause.to_string()),
        })
    }

    pub fn fault(&self, cause: impl Into<String>) -> Notice {
        notice!(
            Kind::FaultyRecords,
            "has a fault in line {line} of {table} ({cause}); correct it, or ask the operator for a new feed",
            line = self.record.position().map_or(0, |it| it.line()).to_string(),
            table = self.table,
            cause = cause.into().trim_end_matches('.')
        )
    }
}

impl FeedFiles {
    /// A table that is missing or empty has no rows.
    pub fn each_row(
        &mut self,
        Columns { table, required, optional }: Columns,
        mut take: impl FnMut(&mut Row) -> Result<(), Notice>,
    ) -> Result<(), Notice> {
        let Some(bytes) = self.reader(table)? else { return Ok(()) };
        let mut reader = ReaderBuilder::new().flexible(true).from_reader(bytes);
        let header = reader.byte_headers().map_err(unreadable)?.clone();
        let place = |name: &str| {
            let is_it =
                |&it: &usize| field(&header, Some(it)).trim_matches('"').eq_ignore_ascii_case(name);
            (0..header.len()).find(is_it)
        };
        if let Some(&column) = required.iter().find(|it| !header.is_empty() && place(it).is_none())
        {
            return Err(notice!(
                Kind::MissingColumn,
                "has no column {column} in {table}; a feed's tables are UTF-8, with commas between the columns",
                column,
                table
            ));
        }
        let names = || required.iter().chain(optional).copied();
        let mut row = Row {
            table,
            columns: names().map(|name| (name, place(name))).collect(),
            names: names().collect(),
            record: ByteRecord::new(),
            fields: StringRecord::new(),
        };
        while reader.read_byte_record(&mut row.record).map_err(unreadable)? {
            if !row.record.as_slice().trim_ascii().is_empty() {
                take(&mut row)?;
            }
        }
        Ok(())
    }
}
