//! Finds fields among a file's records.

use std::path::Path;

use catchment_model::{Column, Kind, Setting, notice};
use rustc_hash::FxHashMap;

use crate::error::{Attempt, Unplaced, quote, quote_all};
use crate::fields::{self, NAME, WantedField};
use crate::loaded::Loaded;
use crate::number::{self, DecimalMarks};
use crate::options::{Check, DecimalMark, Input, ReadOptions, Request};
use crate::own_tables;
use crate::records::{Records, repeated_header};

/// A column of numbers.
#[derive(Clone, Copy)]
pub(crate) struct Numbers {
    pub column: usize,
    pub mark: Option<DecimalMark>,
}

pub(crate) struct Reader<'a> {
    /// The rows whose faults do not count for now. It may be empty.
    pub excused: Vec<bool>,
    pub records: Records,
    pub request: Request<'a>,
    marks: DecimalMarks,
    keys: Vec<String>,
    own_headers: &'static [(&'static str, &'static str)],
    /// The fields found so far, with their columns.
    bound: Vec<(&'static str, usize)>,
}

impl<'a> Reader<'a> {
    pub fn new(records: Records, input: Input, options: &'a ReadOptions) -> Self {
        Self {
            keys: records.headers().map(fields::key).collect(),
            own_headers: own_tables::headers(&records, input),
            records,
            request: Request { input: Some(input), options },
            marks: DecimalMarks::new(options.decimal),
            bound: Vec::new(),
            excused: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn header(&self, column: usize) -> &str {
        &self.records.columns[column].name
    }

    pub fn is_named(&self, field: WantedField) -> bool {
        self.request.options.columns.contains_key(field.name)
    }

    /// The column that the user calls `name`.
    pub fn column_named(&self, name: &str, setting: Setting) -> Attempt<usize> {
        let (name, key) = (name.trim(), fields::key(name));
        let lower = name.to_lowercase();
        let tests: [&dyn Fn(usize) -> bool; 5] = [
            &|column| self.header(column) == name,
            &|column| self.header(column).to_lowercase() == lower,
            &|column| !key.is_empty() && self.keys[column] == key && !name.ends_with([')', ']']),
            // The lower cell of a header of two rows.
            &|column| {
                self.records.has_two_headers && self.header(column).ends_with(&format!(" {name}"))
            },
            // A Shapefile keeps ten bytes of a name.
            &|column| {
                let header = self.header(column).to_lowercase();
                !self.records.is_sheet && header.len() == 10 && lower.starts_with(&header)
            },
        ];
        for test in tests {
            match (0..self.keys.len()).filter(|&column| test(column)).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(only),
                _ => return Err(repeated_header(name)),
            }
        }
        let cause = notice!(
            Kind::MissingColumn,
            "has no column {quoted}, which {setting} asks for; its columns are {headers}",
            quoted = quote(name),
            setting,
            headers = quote_all(self.records.headers())
        );
        Err(cause.with_fact("header", name).into())
    }

    /// The column of a field: the one that the user names, or else the one with its most usual
    /// header among those that are free.
    pub fn peek(&self, field: WantedField) -> Attempt<Option<usize>> {
        let named = &self.request.options.columns;
        if let Some(name) = named.get(field.name) {
            return self
                .column_named(name, self.request.column_setting(field.name, name))
                .map(Some);
        }
        if let Some((_, header)) = self.own_headers.iter().find(|own| own.0 == field.name) {
            return Ok(self.records.headers().position(|own| own == *header));
        }
        let mut ranked = self.fitting(field);
        ranked.retain(|&(_, column)| !(field.is_count() && self.holds_shares(column)));
        let Some(&(best, first)) = ranked.iter().min() else { return Ok(None) };
        // "Capacity (used)" is no likelier than "Places".
        let is_qualified =
            field.is_count() && !fields::split_remark(self.header(first)).1.is_empty();
        let rivals: Vec<_> =
            ranked.iter().filter(|(rank, _)| *rank == best || is_qualified).collect();
        let values = |column: usize| &self.records.columns[column].values;
        if rivals.iter().all(|rival| rival.1 == first || values(rival.1) == values(first)) {
            return Ok(Some(first));
        }
        if rivals.iter().all(|rival| self.header(rival.1) == self.header(first)) {
            return Err(repeated_header(self.header(first)));
        }
        Err(notice!(
            Kind::Ambiguous,
            "the columns {headers} could each be the {field}; choose with {setting}",
            headers = quote_all(rivals.iter().map(|rival| self.header(rival.1))),
            field = field.name,
            setting = self.request.column_setting(field.name, "NAME")
        )
        .into())
    }

    /// The rank and the index of each free column with one of a field's usual headers.
    fn fitting(&self, field: WantedField) -> Vec<(usize, usize)> {
        let named: Vec<_> =
            self.request.options.columns.values().map(|name| fields::key(name)).collect();
        let is_free = |column: usize| !self.is_bound(column) && !named.contains(&self.keys[column]);
        // An id may double as the name.
        (0..self.keys.len())
            .filter_map(|column| Some((field.rank(&self.keys[column])?, column)))
            .filter(|&(_, column)| is_free(column) || field.name == "name")
            .collect()
    }

    pub fn holds_shares(&self, column: usize) -> bool {
        let first = self.records.columns[column].values.iter().find(|text| !text.is_empty());
        fields::is_share(self.header(column))
            || self.records.percent_columns.contains(&column)
            || first.is_some_and(|text| text.ends_with('%'))
    }

    /// Says what else a count might have been, and what its header says of its unit.
    fn warn_of_choice(&mut self, field: WantedField, chosen: Option<usize>) {
        let setting = self.request.column_setting(field.name, "NAME");
        let is_open = !self.is_named(field) && self.own_headers.is_empty();
        let (shares, mut others): (Vec<_>, Vec<_>) = (self.fitting(field).into_iter())
            .filter_map(|(_, column)| is_open.then_some(column))
            .partition(|&column| self.holds_shares(column));
        let headers = |columns: &[usize]| quote_all(columns.iter().map(|&it| self.header(it)));
        let mut warnings = Vec::new();
        if let Some(chosen) = chosen {
            let values = |column: usize| &self.records.columns[column].values;
            others.retain(|&column| values(column) != values(chosen));
            warnings.extend((!others.is_empty()).then(|| {
                Check::Columns.doubt(notice!(
                    Kind::Ambiguous,
                    "{header} looks like the {field}, but so does {others}; choose with {setting}",
                    header = headers(&[chosen]),
                    field = field.name,
                    others = headers(&others),
                    setting
                ))
            }));
            let header = self.header(chosen);
            let doubt = if fields::is_in_thousands(header) {
                Some("seems to be in thousands or millions; multiply it out")
            } else if fields::is_per_area(header) {
                Some("seems to hold densities; multiply it by the area, or give a column of counts")
            } else {
                None
            };
            warnings.extend(doubt.map(|doubt| {
                Check::Counts.doubt(notice!(
                    Kind::Guess,
                    "{header} {doubt}",
                    header = quote(header),
                    doubt
                ))
            }));
        } else if !shares.is_empty() {
            warnings.push(notice!(
                Kind::MissingColumn,
                "did not take {shares} for the {field}, since it holds percentages or rates; name a column of counts with {setting}",
                shares = headers(&shares),
                field = field.name,
                setting
            ));
        }
        self.records.warnings.append(&mut warnings);
    }

    pub fn bind(&mut self, field: WantedField, column: usize) {
        self.bound.push((field.name, column));
    }

    pub fn bind_text(&mut self, field: WantedField, column: usize) {
        self.bind(field, column);
        self.marks.text_columns.push(column);
        if field.name != NAME.name && !self.request.options.as_format_3 {
            number::drop_zero_decimals(&mut self.records.columns[column].values);
        }
    }

    pub fn is_bound(&self, column: usize) -> bool {
        self.bound.iter().any(|bound| bound.1 == column)
    }

    pub fn find(&mut self, field: WantedField) -> Attempt<Option<usize>> {
        Ok(self.peek(field)?.inspect(|&column| self.bind(field, column)))
    }

    pub fn find_text(&mut self, field: WantedField) -> Attempt<Option<usize>> {
        Ok(self.peek(field)?.inspect(|&column| self.bind_text(field, column)))
    }

    pub fn find_numbers(&mut self, field: WantedField) -> Attempt<Option<Numbers>> {
        let column = self.find(field)?;
        if field.is_count() {
            self.warn_of_choice(field, column);
        }
        Ok(column.map(|it| if field.is_count() { self.counts(it) } else { self.numbers(it) }))
    }

    /// The column of people or places that `setting` names.
    pub fn counts_named(&self, name: &str, setting: Setting) -> Attempt<Numbers> {
        Ok(self.counts(self.column_named(name, setting)?))
    }

    /// In a count, a mark before three digits may be one of thousands.
    pub fn counts(&self, column: usize) -> Numbers {
        let mut numbers = self.numbers(column);
        let options = self.request.options;
        if options.decimal.is_none() && !options.as_format_3 && self.own_headers.is_empty() {
            numbers.mark.take_if(|mark| number::may_be_thousands(&self.records, column, *mark));
        }
        numbers
    }

    pub fn numbers(&self, column: usize) -> Numbers {
        Numbers { column, mark: self.marks.of(&self.records, column) }
    }

    /// The error for a file that lacks `what`, which the columns of `fields` would give.
    pub fn lacks(&self, what: &str, fields: &[WantedField]) -> Unplaced {
        let kind = Kind::MissingColumn;
        let settings = fields.iter().map(|field| self.request.column_setting(field.name, "NAME"));
        let remedy = match self.records.headers().filter(|name| number::is_number(name)).count() {
            2.. => notice!(kind, "add a header row above the data"),
            _ => settings.fold(notice!(kind, "say which with"), |start, setting| {
                notice!(kind, "{start} {setting}", start, setting)
            }),
        };
        let headers = quote_all(self.records.headers());
        let cause = notice!(
            kind,
            "has no {what}; its columns are {headers}; {remedy}",
            what,
            headers,
            remedy
        );
        fields.iter().fold(cause, |cause, field| cause.with_fact("field", field.name)).into()
    }

    /// Takes the columns that hold no field.
    pub fn carried(&mut self) -> Vec<Column> {
        let mut carried = Vec::new();
        let mut uses = FxHashMap::default();
        for index in 0..self.keys.len() {
            let column = &self.records.columns[index];
            if self.is_bound(index) || (column.name.is_empty() && column.values.is_all_blank()) {
                continue;
            }
            let mut column = std::mem::take(&mut self.records.columns[index]);
            if column.name.is_empty() {
                column.name = format!("column_{}", index + 1);
            }
            while *uses.entry(column.name.clone()).and_modify(|n| *n += 1).or_insert(1) > 1 {
                column.name = format!("{}_{}", column.name, uses[&column.name]);
            }
            carried.push(column);
        }
        carried
    }

    /// Ends the reading. `count` says what was read, as in "40 centers".
    pub fn finish<T>(mut self, path: &Path, count: impl ToString, value: T) -> Attempt<Loaded<T>> {
        self.records.faults.check()?;
        self.request.options.settle(&self.records.warnings)?;
        let describe = |&(field, column): &(&str, usize)| match self.header(column) {
            header if header == field => field.to_owned(),
            header => format!("{field} from {}", quote(header)),
        };
        let mut remarks = vec![count.to_string()];
        if !self.bound.is_empty() {
            let columns: Vec<_> = self.bound.iter().map(describe).collect();
            remarks.push(format!("columns {}", columns.join(", ")));
        }
        remarks.append(&mut self.records.remarks);
        Ok(Loaded::new(value, path, &remarks, &self.records.warnings))
    }
}
