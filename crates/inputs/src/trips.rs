//! The cells of a cost file, and what routers write where there is no route.

use catchment_model::{Kind, Setting, count, notice};
use catchment_units::{Cost, NumberError};
use rayon::prelude::*;

use crate::error::quote;
use crate::markers;
use crate::matrix::{BATCH, FORBIDDEN, PLAINLY_A_COST, thousandths};
use crate::number;
use crate::options::{Check, ReadOptions};
use crate::reader::{Numbers, Reader};

/// Gives each cost in thousandths, or [`FORBIDDEN`].
pub(crate) struct TripReader<'a> {
    /// The user's marker.
    stated: Option<&'a str>,
    stated_value: Option<f64>,
    /// What a matrix in memory makes of that value.
    pub stated_cell: Option<u32>,
    /// How many numbers were taken for markers, and the first.
    marked: Option<(usize, f64)>,
    /// How often -1 occurs, and the row and the header of the first. One is a slip, and several are a marker.
    minus_ones: Option<(usize, usize, String)>,
}

impl<'a> TripReader<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        let stated = options.no_route.as_deref().map(str::trim);
        let stated_value = stated.and_then(|text| text.parse().ok());
        let stated_cell =
            stated_value.filter(|value| (0.0..PLAINLY_A_COST).contains(value)).map(thousandths);
        Self { stated, stated_value, stated_cell, marked: None, minus_ones: None }
    }

    pub fn is_marker(&self, text: &str) -> bool {
        Some(text) == self.stated
            || (!text.starts_with(|it: char| it.is_ascii_digit()) && markers::says_no_route(text))
    }

    #[inline]
    pub fn read(&mut self, reader: &mut Reader, row: usize, numbers: Numbers) -> u32 {
        let text = reader.records.cell(row, numbers.column);
        if number::is_missing(text) || self.is_marker(text) {
            return FORBIDDEN;
        }
        let Some(value) = reader.number(row, numbers) else { return FORBIDDEN };
        let cost = self.milli(value, row, || reader.header(numbers.column).to_owned());
        cost.map_err(|cause| reader.cell_fault(row, numbers.column, cause)).unwrap_or(FORBIDDEN)
    }

    /// For a number in memory.
    pub fn of_value(&mut self, reader: &mut Reader, row: usize, header: &str, value: f64) -> u32 {
        let cost = self.milli(value, row, || header.to_owned());
        cost.map_err(|cause| reader.fault(row, || format!("{header} \"{value}\" {cause}")))
            .unwrap_or(FORBIDDEN)
    }

    #[inline]
    fn milli(
        &mut self,
        value: f64,
        row: usize,
        header: impl FnOnce() -> String,
    ) -> Result<u32, NumberError> {
        let is_stated_cell = |cell| f64::from(cell) / 1000.0 == value;
        if Some(value) == self.stated_value || self.stated_cell.is_some_and(is_stated_cell) {
            return Ok(FORBIDDEN);
        }
        if value == -1.0 {
            self.minus_ones.get_or_insert_with(|| (0, row, header())).0 += 1;
            return Ok(FORBIDDEN);
        }
        if !(0.0..PLAINLY_A_COST).contains(&value) && markers::is_no_route(value) {
            self.marked.get_or_insert((0, value)).0 += 1;
            return Ok(FORBIDDEN);
        }
        match value > Cost::MAX_TRIP.to_f64() {
            true => Err(NumberError::TooLarge { limit: Cost::MAX_TRIP.milli() / 1000 }),
            false => Cost::from_f64(value).map(|cost| cost.milli() as u32),
        }
    }

    /// Says what was taken for a marker, and which of `costs` may be one too.
    pub fn finish(self, reader: &mut Reader, costs: &[u32], longest: u32) {
        let mut markers = Vec::from_iter(self.marked);
        match self.minus_ones {
            Some((1, row, header)) => reader.fault(row, || {
                notice!(
                    Kind::BadInput,
                    "{header} \"-1\" is negative; if it means that there is no route, add {setting}",
                    header = quote(&header).trim_matches('"'),
                    setting = Setting::new("no_route").to("-1")
                )
            }),
            several => markers.extend(several.map(|(times, ..)| (times, -1.0))),
        }
        for (times, value) in markers {
            reader.records.warnings.push(notice!(
                Kind::Guess,
                "took {costs} such as {value} to mean that there is no route",
                costs = count(times, "cost"),
                value = format!("{value:?}").trim_end_matches(".0")
            ));
        }

        let is_runner_up = |&cost: &u32| cost > longest / 2 && cost < longest;
        let value = f64::from(longest) / 1000.0;
        let is_largest_of_a_type = [32_767.0, 65_535.0].contains(&value);
        let doubt = if longest == 0 && costs.iter().filter(|&&cost| cost == 0).nth(1).is_some() {
            notice!(
                Kind::Guess,
                "has no cost above 0, so every plan would be as good as any other; check its cost column"
            )
        } else if (markers::is_all_nines(value, 3) || is_largest_of_a_type)
            && !costs.par_iter().with_min_len(BATCH).any(is_runner_up)
        {
            notice!(
                Kind::Guess,
                "has the cost {value}, far above all others; if it means that there is no route, add {setting}",
                value = value.to_string(),
                setting = Setting::new("no_route").to(value.to_string())
            )
        } else {
            return;
        };
        reader.records.warnings.push(Check::Costs.doubt(doubt));
    }
}
