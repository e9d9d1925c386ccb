//! How the columns of an .xls or .ods sheet show their numbers, which calamine tells only for .xlsx.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use crate::xml::Element;
use crate::zipped::Archive;

/// What a number's format adds to its value.
#[derive(Clone, Copy, Default)]
pub(super) struct NumberFormat {
    /// The width of a format such as `00000`, which shows the id 7 as 00007.
    pub padding: usize,
    pub is_percent: bool,
}

impl NumberFormat {
    pub fn of_code(code: &str) -> Self {
        let padding = if code.bytes().all(|byte| byte == b'0') { code.len().min(64) } else { 0 };
        Self { padding, is_percent: code.contains('%') }
    }
}

/// By column, from 0.
pub(super) type ColumnFormats = BTreeMap<usize, NumberFormat>;

/// A column has the widest padding of its `numbers`, and holds percentages if most of them are.
fn by_column(numbers: Vec<(usize, NumberFormat)>) -> ColumnFormats {
    let mut columns = BTreeMap::<usize, (usize, i64)>::new();
    for (column, format) in numbers {
        let (padding, votes) = columns.entry(column).or_default();
        *padding = format.padding.max(*padding);
        *votes += if format.is_percent { 1 } else { -1 };
    }
    let format = |(padding, votes)| NumberFormat { padding, is_percent: votes > 0 };
    columns.into_iter().map(|(column, counted)| (column, format(counted))).collect()
}

/// Each cell of an OpenDocument sheet has its text as it is shown.
pub(super) fn of_ods(bytes: &[u8], sheet: &str) -> Option<ColumnFormats> {
    fn gather(parent: &Element, numbers: &mut Vec<(usize, NumberFormat)>) {
        let mut column = 0usize;
        for child in &parent.children {
            if !child.name.ends_with("table-cell") {
                gather(child, numbers);
                continue;
            }
            let repeats = child.attribute("number-columns-repeated").and_then(|it| it.parse().ok());
            let next = column.saturating_add(repeats.unwrap_or(1));
            if let Some(kind @ ("float" | "percentage")) = child.attribute("value-type") {
                let shown = child.child("p").map_or("", Element::text);
                let is_padded =
                    shown.starts_with('0') && shown.bytes().all(|byte| byte.is_ascii_digit());
                let padding = if is_padded { shown.len().min(64) } else { 0 };
                let format = NumberFormat { padding, is_percent: kind == "percentage" };
                numbers.extend((column..next).take(64).map(|column| (column, format)));
            }
            column = next;
        }
    }
    let mut archive = Archive::new(Cursor::new(bytes), bytes.len() as u64).ok()?;
    let content = archive.bytes(archive.find("content.xml")?).ok()?;
    let document = Element::parse(str::from_utf8(&content).ok()?).ok()?;
    let sheets = document.child("document-content")?.child("body")?.child("spreadsheet")?;
    let mut numbers = Vec::new();
    gather(sheets.all("table").find(|table| table.attribute("name") == Some(sheet))?, &mut numbers);
    Some(by_column(numbers))
}

/// The kinds of record in an .xls file, as Microsoft's [MS-XLS] numbers them.
mod record {
    pub const FORMULA: usize = 0x06;
    pub const END: usize = 0x0a;
    pub const SHEET: usize = 0x85;
    pub const SHORT_NUMBERS: usize = 0xbd;
    pub const STYLE: usize = 0xe0;
    pub const NUMBER: usize = 0x203;
    pub const SHORT_NUMBER: usize = 0x27e;
    pub const FORMAT: usize = 0x41e;
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

/// The kind and content of each record, up to the end of a sheet or of the workbook's own part.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let kind = word(rest, 0).filter(|&kind| kind != record::END)?;
        let (content, after) = rest.get(4..)?.split_at_checked(word(rest, 2)?)?;
        rest = after;
        Some((kind, content))
    })
}

/// `sheet` counts from 0.
pub(super) fn of_xls(bytes: &[u8], sheet: usize) -> Option<ColumnFormats> {
    let mut stream = Vec::new();
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    file.open_stream("Workbook").ok()?.read_to_end(&mut stream).ok()?;

    let percent = NumberFormat::of_code("0%");
    let mut formats = BTreeMap::from([(9, percent), (10, percent)]);
    let mut styles = Vec::new();
    let mut sheets = Vec::new();
    for (kind, content) in records(&stream) {
        match kind {
            record::FORMAT => {
                // The code has one byte per letter or two, and only its ASCII matters.
                let code = content.get(5..)?.iter().step_by(1 + usize::from(content[4] & 1));
                let code: String = code.map(|&byte| char::from(byte)).collect();
                formats.insert(word(content, 0)?, NumberFormat::of_code(&code));
            }
            record::STYLE => styles.push(word(content, 2)?),
            record::SHEET => sheets.push(word(content, 0)? | word(content, 2)? << 16),
            _ => {}
        }
    }
    let mut numbers = Vec::new();
    for (kind, content) in records(stream.get(*sheets.get(sheet)?..)?) {
        let count = match kind {
            record::NUMBER | record::SHORT_NUMBER | record::FORMULA => 1,
            record::SHORT_NUMBERS => content.len().saturating_sub(6) / 6,
            _ => 0,
        };
        for place in 0..count {
            let format = styles.get(word(content, 4 + 6 * place)?).and_then(|it| formats.get(it));
            numbers.push((word(content, 2)? + place, format.copied().unwrap_or_default()));
        }
    }
    Some(by_column(numbers))
}
