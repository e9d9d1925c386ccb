//! Schools, clinics and other centers.

use std::path::{Path, PathBuf};

use catchment_model::{Center, Column, Kind, MeasureKind, Origin, Setting, Terms, count, notice};
use catchment_units::{Amount, Cost, LonLat, Penalty};
use geo::Rect;

use crate::dataset::Dataset;
use crate::error::{Attempt, Error, quote};
use crate::extent::Axes;
use crate::fields::{self, CAPACITY, CENTER_ID, MIN_LOAD, NAME, PENALTY, PENALTY_STEP};
use crate::loaded::Loaded;
use crate::options::{Check, DecimalMark, Input};
use crate::reader::{Numbers, Reader};
use crate::siting::{self, Siting};
use crate::{extent, number};

/// What the caller can do without, and what more it wants. By default, nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CenterNeeds {
    /// The run needs no geography. Positions are still read if all of them are sound.
    pub positions_optional: bool,
    /// A capacity is given for all, so a blank capacity is no fault.
    pub has_default_capacity: bool,
    /// Also reads [`CenterTable::siting`].
    pub siting: bool,
    /// The ids of centers that a row may extend by its `site`. Such a row needs no position.
    pub extendable: Vec<String>,
    /// The years or grades, whose places are in the columns `capacity_NAME`. A year may lack its own.
    pub measures: Vec<String>,
    /// Which of the two those are.
    pub measure_kind: MeasureKind,
}

/// The centers of a file. There is at least one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CenterTable {
    /// In the file's order, with unique ids. Extensions aside, all have a position or none has.
    pub list: Vec<Center>,
    /// The other columns, with one value per center.
    pub carried: Vec<Column>,
    /// One per center, if that was asked for.
    pub siting: Vec<Siting>,
    /// Whether the ids are only the records' numbers from 1, for want of a column. Where
    /// [positions are optional](CenterNeeds::positions_optional), names serve as ids before that.
    pub is_numbered: bool,
    path: PathBuf,
    axes: Axes,
}

impl CenterTable {
    /// Checks the positions against the map's extent, which may run past longitude 180.
    ///
    /// # Errors
    /// If longitude and latitude are swapped, or a center lies at 0,0. Other positions beyond the
    /// extent are left to the caller.
    pub fn check_extent(&self, extent: Rect) -> Result<(), Error> {
        let positions =
            self.list.iter().filter_map(|it| Some((it.origin.as_ref()?.place, it.position?)));
        extent::check(&self.path, positions, extent, &self.axes)
    }
}

impl Dataset<'_> {
    /// Reads centers from a table or a GIS file.
    ///
    /// # Errors
    /// If it cannot be read, is ambiguous, or has faulty rows.
    pub fn centers(self, needs: &CenterNeeds) -> Result<Loaded<CenterTable>, Error> {
        self.read(Input::Centers, |reader| read(reader, self.path, needs))
    }

    /// Reads sites that could be built, which have the columns of centers.
    ///
    /// # Errors
    /// As [`centers`](Self::centers).
    pub fn candidates(self, needs: &CenterNeeds) -> Result<Loaded<CenterTable>, Error> {
        self.read(Input::Candidates, |reader| read(reader, self.path, needs))
    }
}

fn read(mut reader: Reader, path: &Path, needs: &CenterNeeds) -> Attempt<Loaded<CenterTable>> {
    let is_candidates = reader.request.input == Some(Input::Candidates);
    let mut id_column = reader.find_text(CENTER_ID)?;
    let name_column = reader.find_text(NAME)?;
    if needs.positions_optional && id_column.is_none() {
        // A cost file refers to centers by id, and a name is the likelier match than a number.
        id_column = name_column.inspect(|&column| reader.bind(CENTER_ID, column));
        if id_column.is_none() && reader.peek(CAPACITY)?.is_none() {
            return Err(reader.lacks("id column", &[CENTER_ID]));
        }
    }
    let siting = if needs.siting { siting::read(&mut reader)? } else { Vec::new() };
    let extends: Vec<bool> = siting.iter().map(|it| needs.extendable.contains(&it.site)).collect();
    let all_extend = !extends.is_empty() && !extends.contains(&false);
    reader.excused.clone_from(&extends);
    let sites = reader.sites(!needs.positions_optional && !all_extend)?;
    reader.excused.clear();
    let mut sites = sites.unwrap_or_default();
    let ids = reader.ids(CENTER_ID, id_column);
    let of_measures = capacity_columns(&mut reader, needs)?;
    let has_all_measures = !of_measures.is_empty() && of_measures.iter().all(Option::is_some);
    let is_by_grade = has_all_measures && needs.measure_kind == MeasureKind::Grades;
    let capacities = if is_by_grade { None } else { reader.find_numbers(CAPACITY)? };
    let penalties = reader.find_numbers(PENALTY)?;
    let steps = reader.find_numbers(PENALTY_STEP)?;
    let min_loads = reader.find_numbers(MIN_LOAD)?;
    if capacities.is_none() && !has_all_measures {
        warn_of_unused_capacity(&mut reader, needs.has_default_capacity);
    }

    let mut list = Vec::with_capacity(reader.len());
    for (row, id) in ids.iter().enumerate() {
        let mut terms = Terms::default();
        let places = |it: &Option<Numbers>| reader.quantity(row, (*it)?, Amount::from_f64);
        terms.capacities = of_measures.iter().map(places).collect();
        let blank = of_measures
            .iter()
            .zip(&terms.capacities)
            .find_map(|it| it.0.filter(|_| it.1.is_none()));
        let is_complete = has_all_measures && blank.is_none();
        let needed = capacities.or(blank).filter(|_| !is_complete && !is_by_grade);
        if let Some(capacities) = needed.filter(|_| !needs.has_default_capacity) {
            let remedy = || {
                let setting =
                    Setting::new(if is_candidates { "candidate_capacity" } else { "capacity" })
                        .to("N");
                notice!(
                    Kind::BadInput,
                    "fill it in, or add {setting} for the centers that state none",
                    setting
                )
            };
            reader.require(row, capacities.column, remedy);
        }
        terms.capacity = capacities.and_then(|it| reader.quantity(row, it, Amount::from_f64));
        if is_by_grade {
            refuse_missing_grades(&mut reader, row, &of_measures, &terms);
        }
        if is_by_grade || is_complete {
            let places = terms.capacities.iter().map(|places| places.unwrap_or_default());
            terms.capacity = Some(needs.measure_kind.combine(places));
        }
        terms.penalty = penalties.and_then(|it| penalty(&mut reader, row, it));
        terms.penalty_step = steps.and_then(|it| reader.quantity(row, it, Cost::from_f64));
        terms.min_load = min_loads.and_then(|it| reader.quantity(row, it, Amount::from_f64));
        if let (Some(penalty), Some(step), Some(penalties)) =
            (&terms.penalty, terms.penalty_step, penalties)
            && let Err(cause) = penalty.clone().with_step(step)
        {
            reader.cell_fault(row, penalties.column, cause.to_string());
        }
        let mut center = Center::with_terms(id, terms);
        center.name = name_column.map_or("", |column| reader.records.cell(row, column)).to_owned();
        center.position = sites
            .positions
            .get(row)
            .copied()
            .filter(|&at| extends.get(row) != Some(&true) || at != LonLat::default());
        center.grounds = sites.areas.get_mut(row).and_then(Option::take);
        center.origin =
            Some(Origin { path: path.to_owned(), place: reader.records.places.get(row) });
        list.push(center);
    }
    let (count, carried) =
        (count(list.len(), if is_candidates { "candidate" } else { "center" }), reader.carried());
    let centers = CenterTable {
        list,
        carried,
        siting,
        is_numbered: id_column.is_none(),
        path: path.to_owned(),
        axes: sites.axes,
    };
    reader.finish(path, count, centers)
}

/// The column of each year or grade, if it has one.
fn capacity_columns(reader: &mut Reader, needs: &CenterNeeds) -> Attempt<Vec<Option<Numbers>>> {
    let mut columns = Vec::new();
    for name in &needs.measures {
        let header = format!("capacity_{name}");
        let is_a_year = needs.measure_kind == MeasureKind::Years;
        let setting = Setting::new(if is_a_year { "year" } else { "grade" });
        // A Shapefile keeps ten bytes of a header, which are the same for all of them.
        let is_there = reader.records.headers().any(|own| fields::key(own) == fields::key(&header));
        let numbers = (is_there || !is_a_year).then(|| reader.counts_named(&header, setting));
        let numbers = numbers.transpose()?;
        if let Some(numbers) = numbers.filter(|it| reader.is_bound(it.column)) {
            return Err(notice!(
                Kind::Ambiguous,
                "{header} could be the capacity of several grades; save the file as CSV or GeoPackage, which keep long headers",
                header = quote(reader.header(numbers.column))
            )
            .into());
        }
        numbers.iter().for_each(|numbers| reader.bind(CAPACITY, numbers.column));
        columns.push(numbers);
    }
    Ok(columns)
}

fn refuse_missing_grades(
    reader: &mut Reader,
    row: usize,
    columns: &[Option<Numbers>],
    terms: &Terms,
) {
    let has_places = |places: &Option<Amount>| places.is_some_and(|places| places > Amount::ZERO);
    let lacking = terms.capacities.iter().position(|places| !has_places(places));
    if let Some(numbers) = lacking.and_then(|grade| columns[grade])
        && terms.capacities.iter().any(has_places)
    {
        let cause = notice!(
            Kind::BadInput,
            "gives it no places in this grade, though it has some in another. Plan each level in a run of its own, with {grade} for the grades of that level; centers that have none of them are then left out";
            grade
        );
        reader.cell_fault(row, numbers.column, cause);
    }
}

fn penalty(reader: &mut Reader, row: usize, numbers: Numbers) -> Option<Penalty> {
    let text = reader.records.cell(row, numbers.column);
    if number::is_missing(text) || number::is_number(text) {
        return reader.quantity(row, numbers, Cost::from_f64).map(Penalty::constant);
    }
    let mark = numbers.mark.unwrap_or(if text.contains(',') {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    });
    let is_unclear = |part: &str| {
        let read = |mark| number::parse(part.trim(), mark);
        let both = read(DecimalMark::Point).zip(read(DecimalMark::Comma));
        both.is_some_and(|(point, comma)| point != comma)
    };
    let is_plain = reader.records.point_is_usual && mark == DecimalMark::Point;
    if numbers.mark.is_none() && !is_plain && text.split([':', '|']).any(is_unclear) {
        let setting = reader.request.setting("decimal", "comma|point");
        let cause = notice!(
            Kind::Ambiguous,
            "may have decimals or thousands; say which with {setting}",
            setting
        );
        reader.cell_fault(row, numbers.column, cause);
        return None;
    }
    // The tiers' own parser knows only plain numbers.
    let plain = |part: &str| {
        number::parse(part.trim(), mark).map_or_else(|| part.to_owned(), |value| value.to_string())
    };
    let tier = |tier: &str| tier.split(':').map(plain).collect::<Vec<_>>().join(":");
    let parsed = text.split('|').map(tier).collect::<Vec<_>>().join("|").parse::<Penalty>();
    parsed.map_err(|cause| reader.cell_fault(row, numbers.column, cause.to_string())).ok()
}

fn warn_of_unused_capacity(reader: &mut Reader, has_default: bool) {
    let hints = ["capac", "kapaz", "places", "seats", "beds"];
    let is_likely = |header: &&str| hints.iter().any(|hint| fields::key(header).contains(hint));
    let counts = (0..reader.records.columns.len()).filter(|&column| !reader.holds_shares(column));
    let likely = counts.map(|column| reader.header(column)).find(is_likely).map(quote);
    if let Some(header) = likely {
        let setting = reader.request.column_setting("capacity", &header);
        let warning = notice!(
            Kind::MissingColumn,
            "has no capacity column; if {header} is it, add {setting}",
            header,
            setting
        );
        reader.records.warnings.push(if has_default {
            warning
        } else {
            Check::Columns.doubt(warning)
        });
    }
}
