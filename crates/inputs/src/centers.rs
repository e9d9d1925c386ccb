//! Schools, clinics and other centers.

use std::path::{Path, PathBuf};

use catchment_units::{Amount, Cost, LonLat, Penalty};
use geo::{MultiPolygon, Rect};

use crate::error::{Error, Outcome, Place, quote};
use crate::fields::{self, CAPACITY, CENTER_ID, MIN_LOAD, NAME, PENALTY, PENALTY_STEP};
use crate::options::{DecimalMark, Input, ReadOptions};
use crate::reader::{Loaded, Numbers, Reader, count};
use crate::texts::Column;
use crate::{extent, number};

/// What the caller can do without. By default, nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CenterNeeds {
    /// The run needs no geography. Positions are still read if all of them are sound.
    pub positions_optional: bool,
    /// `--capacity` is given, so a blank capacity is no fault.
    pub has_default_capacity: bool,
}

/// One center, as its file states it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Center {
    /// Unique and not blank. Without an id column it is the record's number from 1, or the name
    /// where [positions are optional](CenterNeeds::positions_optional).
    pub id: String,
    /// Blank if there is none.
    pub name: String,
    /// The point, or a point inside the grounds. Either all centers have one or none has.
    pub position: Option<LonLat>,
    /// The area, if the center is a polygon.
    pub grounds: Option<MultiPolygon>,
    /// How many people it takes without a penalty.
    pub capacity: Option<Amount>,
    /// The penalty, without its step.
    pub penalty: Option<Penalty>,
    /// The step, which is known to suit `penalty` if that is stated.
    pub penalty_step: Option<Cost>,
    /// The fewest people it must get.
    pub min_load: Option<Amount>,
    /// Where it stands in the file.
    pub place: Place,
}

/// The centers of a file. There is at least one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Centers {
    /// In the file's order.
    pub list: Vec<Center>,
    /// The other columns, with one value per center.
    pub carried: Vec<Column>,
    path: PathBuf,
    swap_remedy: String,
}

impl Centers {
    /// Checks the positions against the map's extent, which may run past longitude 180.
    ///
    /// # Errors
    /// If longitude and latitude are swapped, or a center lies at 0,0. Other positions beyond the
    /// extent are left to the caller.
    pub fn check_extent(&self, extent: Rect) -> Result<(), Error> {
        let positions = self.list.iter().filter_map(|it| Some((it.place, it.position?)));
        extent::check(&self.path, positions, extent, &self.swap_remedy)
    }
}

/// Reads centers from a table or a GIS file.
///
/// # Errors
/// If the file cannot be read, is ambiguous, or has faulty rows.
pub fn read_centers(
    path: &Path,
    options: &ReadOptions,
    needs: &CenterNeeds,
) -> Result<Loaded<Centers>, Error> {
    read(path, options, needs).map_err(|problem| problem.in_file(path))
}

fn read(path: &Path, options: &ReadOptions, needs: &CenterNeeds) -> Outcome<Loaded<Centers>> {
    let mut reader = Reader::open(path, Input::Centers, options)?;
    let mut id_column = reader.find_text(CENTER_ID)?;
    let name_column = reader.find_text(NAME)?;
    if needs.positions_optional && id_column.is_none() {
        // A cost file refers to centers by id, and a name is the likelier match than a number.
        id_column = name_column.inspect(|&column| reader.bind(CENTER_ID, column));
        if id_column.is_none() && reader.peek(CAPACITY)?.is_none() {
            return Err(reader.lacks("id column", &[CENTER_ID]));
        }
    }
    let sites = reader.sites(!needs.positions_optional)?;
    let mut sites = sites.unwrap_or_default();
    let ids = reader.ids(CENTER_ID, id_column);
    let capacities = reader.find_numbers(CAPACITY)?;
    let penalties = reader.find_numbers(PENALTY)?;
    let steps = reader.find_numbers(PENALTY_STEP)?;
    let min_loads = reader.find_numbers(MIN_LOAD)?;
    if capacities.is_none() {
        warn_of_unused_capacity(&mut reader);
    }

    let mut list = Vec::with_capacity(reader.len());
    for (row, id) in ids.iter().enumerate() {
        if let Some(capacities) = capacities.filter(|_| !needs.has_default_capacity) {
            let remedy = "fill it in, or add --capacity N for the centers that state none";
            reader.require(row, capacities.column, remedy);
        }
        let center = Center {
            id: id.to_owned(),
            name: name_column.map_or("", |column| reader.records.cell(row, column)).to_owned(),
            position: sites.positions.get(row).copied(),
            grounds: sites.areas.get_mut(row).and_then(Option::take),
            capacity: capacities.and_then(|it| reader.quantity(row, it, Amount::from_f64)),
            penalty: penalties.and_then(|it| penalty(&mut reader, row, it)),
            penalty_step: steps.and_then(|it| reader.quantity(row, it, Cost::from_f64)),
            min_load: min_loads.and_then(|it| reader.quantity(row, it, Amount::from_f64)),
            place: reader.records.places.get(row),
        };
        if let (Some(penalty), Some(step), Some(penalties)) =
            (&center.penalty, center.penalty_step, penalties)
            && let Err(cause) = penalty.clone().with_step(step)
        {
            reader.cell_fault(row, penalties.column, cause);
        }
        list.push(center);
    }
    let (count, carried) = (count(list.len(), "center"), reader.carried());
    let centers = Centers { list, carried, path: path.to_owned(), swap_remedy: sites.swap_remedy };
    reader.finish(path, count, centers)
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
        let flag = reader.request.flag("decimal", "comma|point");
        let cause = format!("may have decimals or thousands; say which with {flag}");
        reader.cell_fault(row, numbers.column, cause);
        return None;
    }
    // The tiers' own parser knows only plain numbers.
    let plain = |part: &str| {
        number::parse(part.trim(), mark).map_or_else(|| part.to_owned(), |value| value.to_string())
    };
    let tier = |tier: &str| tier.split(':').map(plain).collect::<Vec<_>>().join(":");
    let parsed = text.split('|').map(tier).collect::<Vec<_>>().join("|").parse::<Penalty>();
    parsed.map_err(|cause| reader.cell_fault(row, numbers.column, cause)).ok()
}

fn warn_of_unused_capacity(reader: &mut Reader) {
    let hints = ["capac", "kapaz", "places", "seats", "beds"];
    let is_likely = |header: &&str| hints.iter().any(|hint| fields::key(header).contains(hint));
    let likely = reader.records.headers().find(is_likely).map(quote);
    if let Some(header) = likely {
        let flag = reader.request.column_flag("capacity", &header);
        let warning = format!("has no capacity column; if {header} is it, add {flag}");
        reader.records.warnings.push(warning);
    }
}
