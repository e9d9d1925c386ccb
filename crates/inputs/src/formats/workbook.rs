//! Workbooks of Excel and LibreOffice.

use std::collections::BTreeSet;
use std::io::Cursor;

use calamine::{
    Data, DataRef, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx,
};
use catchment_model::Place;

use super::number_formats::{self, ColumnFormats, NumberFormat};
use super::sheet::{self, HEAD_ROWS, SheetRow};
use crate::choice::choose;
use crate::error::{Attempt, Unplaced, contain, quote};
use crate::options::Request;
use crate::records::{Cell, Records};

/// Excel's own limit.
const MAX_COLUMNS: usize = 16_384;

/// How an .xls file starts, and an .xlsx file that has a password.
pub(super) const XLS_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";

#[derive(Clone, Copy)]
pub(super) enum WorkbookFormat {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
}

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

fn damaged(cause: impl std::fmt::Display) -> Unplaced {
    Unplaced::damaged("workbook", cause)
}

fn open(bytes: &[u8], form: WorkbookFormat) -> Attempt<Workbook<'_>> {
    let content = Cursor::new(bytes);
    let book = match form {
        WorkbookFormat::Xlsx => return Xlsx::new(content).map(Sheets::Xlsx).map_err(damaged),
        WorkbookFormat::Xlsb => Xlsb::new(content).map(Sheets::Xlsb).ok(),
        WorkbookFormat::Xls => Xls::new(content).map(Sheets::Xls).ok(),
        WorkbookFormat::Ods => Ods::new(content).map(Sheets::Ods).ok(),
    };
    let cause =
        "has a password, is damaged or is no workbook; save it as .xlsx or CSV, with no password";
    book.ok_or_else(|| cause.into())
}

pub(super) fn read(
    bytes: &[u8],
    form: WorkbookFormat,
    unpacked_bytes: u64,
    request: Request,
) -> Attempt<Records> {
    contain("workbook", || {
        let mut book = open(bytes, form)?;
        let name = choose_sheet(&mut book, request)?;
        let formats = match form {
            _ if request.options.as_format_3 => None,
            WorkbookFormat::Ods => number_formats::of_ods(bytes, &name),
            WorkbookFormat::Xls => {
                let place = book.sheet_names().iter().position(|sheet| *sheet == name);
                place.and_then(|place| number_formats::of_xls(bytes, place))
            }
            WorkbookFormat::Xlsx | WorkbookFormat::Xlsb => None,
        };
        let formats = formats.unwrap_or_default();
        let head = head(&mut book, &name)?;
        let mut records = Records::new(Place::Row, unpacked_bytes);
        records.point_is_usual = false;
        records.remarks.push(format!("sheet {}", quote(&name)));
        let mut to_skip = head.len() - sheet::start(&mut records, &head, request)?.len();
        let percent_columns = visit_rows(&mut book, &name, &formats, |(number, cells)| {
            if to_skip > 0 {
                to_skip -= 1;
                return Ok(true);
            }
            // Unlike in CSV, a cell beyond the header has shifted nothing.
            while records.columns.len() < cells.len() {
                records.add_column("")?;
            }
            records.push(number, &cells).map(|()| true)
        })?;
        records.percent_columns = percent_columns;
        Ok(records)
    })
}

/// The sheet that the user names, or else the only visible one that has data, or known headers.
fn choose_sheet(book: &mut Workbook, request: Request) -> Attempt<String> {
    let wanted = request.options.sheet.as_deref();
    let (mut names, mut known_headers) = (Vec::new(), Vec::new());
    for sheet in book.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        if wanted.is_none() {
            let head = head(book, &sheet.name)?;
            if head.is_empty() || sheet.visible != SheetVisible::Visible {
                continue;
            }
            known_headers.push(sheet::best_known(&head, request).1);
        }
        names.push(sheet.name);
    }
    let chosen = choose("sheet", &names, wanted, request, |index| known_headers[index] > 1)?;
    Ok(names.swap_remove(chosen))
}

fn head(book: &mut Workbook, sheet: &str) -> Attempt<Vec<SheetRow<'static>>> {
    let mut head = Vec::new();
    visit_rows(book, sheet, &ColumnFormats::new(), |row| {
        head.push(row);
        Ok(head.len() < HEAD_ROWS)
    })?;
    Ok(head)
}

/// Shows `visit` the rows that are not empty, while it returns true. Gives the columns whose first
/// number is shown as a percentage. An .xlsx sheet has its own `formats`.
fn visit_rows(
    book: &mut Workbook,
    sheet: &str,
    formats: &ColumnFormats,
    visit: impl FnMut(SheetRow<'static>) -> Attempt<bool>,
) -> Attempt<BTreeSet<usize>> {
    let mut rows = RowBuilder { number: 0, cells: Vec::new(), visit };
    let mut percent_columns = BTreeSet::new();
    let Sheets::Xlsx(book) = book else {
        let range = book.worksheet_range(sheet).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        percent_columns.extend(formats.iter().filter(|it| it.1.is_percent).map(|it| *it.0));
        for (row, column, value) in range.used_cells() {
            let padding = formats.get(&(left as usize + column)).map_or(0, |format| format.padding);
            if !rows.add((top + row as u32, left + column as u32), owned_cell(value, padding))? {
                return Ok(percent_columns);
            }
        }
        return rows.finish().map(|()| percent_columns);
    };
    // Reading the sheet as one range would take memory for every cell up to a stray one in its far corner.
    let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let format = |style: &calamine::Style| {
        NumberFormat::of_code(style.number_format.as_ref().map_or("", |format| &format.format_code))
    };
    let formats: Vec<_> = reader.styles().iter().map(format).collect();
    let mut has_number = vec![false; MAX_COLUMNS];
    while let Some((stored, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let NumberFormat { padding, is_percent } = formats.get(style).copied().unwrap_or_default();
        let cell = cell(stored.get_value(), padding);
        let column = stored.get_position().1 as usize;
        if let Some(seen) = has_number.get_mut(column).filter(|seen| cell.is_number && !**seen) {
            *seen = true;
            percent_columns.extend(is_percent.then_some(column));
        }
        if !rows.add(stored.get_position(), cell)? {
            return Ok(percent_columns);
        }
    }
    rows.finish().map(|()| percent_columns)
}

/// Gathers cells into rows.
struct RowBuilder<V> {
    number: u32,
    cells: Vec<Cell<'static>>,
    visit: V,
}

impl<V: FnMut(SheetRow<'static>) -> Attempt<bool>> RowBuilder<V> {
    /// Takes the next cell, whose row and column count from 0. Says whether more are wanted.
    fn add(&mut self, (row, column): (u32, u32), cell: Cell<'static>) -> Attempt<bool> {
        if cell.trimmed().is_empty() {
            return Ok(true);
        }
        let (row, column) = (row.saturating_add(1), column as usize);
        if row < self.number || column >= MAX_COLUMNS {
            return Err(damaged("a cell is out of place"));
        }
        if row > self.number
            && !self.cells.is_empty()
            && !(self.visit)((self.number, std::mem::take(&mut self.cells)))?
        {
            return Ok(false);
        }
        self.number = row;
        self.cells.resize(self.cells.len().max(column + 1), Cell::default());
        self.cells[column] = cell;
        Ok(true)
    }

    fn finish(mut self) -> Attempt<()> {
        if self.cells.is_empty() {
            Ok(())
        } else {
            (self.visit)((self.number, self.cells)).map(drop)
        }
    }
}

fn owned_cell(value: &Data, padding: usize) -> Cell<'static> {
    match value {
        Data::Int(number) => cell(&DataRef::Int(*number), padding),
        Data::Float(number) => cell(&DataRef::Float(*number), padding),
        Data::Bool(value) => cell(&DataRef::Bool(*value), 0),
        Data::DateTime(moment) => Cell::text(date_text(moment)),
        text => Cell::text(text.to_string()),
    }
}

fn cell(value: &DataRef, padding: usize) -> Cell<'static> {
    match value {
        DataRef::Empty => Cell::default(),
        DataRef::Int(number) => Cell::number(format_args!("{number:0padding$}")),
        DataRef::Float(number) => Cell::number(format_args!("{number:0padding$}")),
        DataRef::SharedString(text) => Cell::text((*text).to_owned()),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::text(text.clone())
        }
        DataRef::Bool(value) => Cell::text(if *value { "TRUE" } else { "FALSE" }),
        DataRef::DateTime(moment) => Cell::text(date_text(moment)),
        DataRef::Error(error) => Cell::text(error.to_string()),
    }
}

/// A date stays text, so that a number that Excel took for one is reported and not misread.
fn date_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if moment.is_duration() || !(1.0..3e6).contains(&days) {
        let seconds = (days * 86_400.0).round() as i64;
        return format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
