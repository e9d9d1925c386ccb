//! CSV that a spreadsheet opens as it was meant.

use std::io;

use catchment_model::Run;
use catchment_units::{CenterId, Cost, DemandId, needs_defusing};

use super::stream::Stream;
use super::table::{FieldValues, Table};
use super::text::push_decimal;

/// Without it, Excel reads the file in the system's old code page.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

fn push_text(to: &mut Vec<u8>, text: &str) {
    let apostrophe = needs_defusing(text).then_some(b'\'');
    let special = |byte| matches!(byte, b',' | b';' | b'"' | b'\t' | b'\r' | b'\n');
    if text.bytes().any(special) || text.starts_with(' ') || text.ends_with(' ') {
        to.push(b'"');
        to.extend(apostrophe);
        to.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        to.push(b'"');
    } else {
        to.extend(apostrophe);
        to.extend_from_slice(text.as_bytes());
    }
}

/// Turns the comma after the last cell into a line end.
fn end_row(to: &mut Vec<u8>) {
    to.pop();
    to.extend_from_slice(b"\r\n");
}

fn header<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<u8> {
    let mut header = BYTE_ORDER_MARK.to_vec();
    for name in names {
        push_text(&mut header, name);
        header.push(b',');
    }
    end_row(&mut header);
    header
}

pub fn write(table: &Table<'_>, stream: &mut Stream) -> io::Result<()> {
    stream.write(&header(table.fields.iter().map(|field| field.name.as_str())))?;
    stream.write_rows(table.rows, 1024, |rows, to| {
        for row in rows {
            for field in &table.fields {
                match &field.values {
                    FieldValues::Text(get) => {
                        get(row).into_iter().for_each(|text| push_text(to, &text))
                    }
                    FieldValues::Number(get) => {
                        get(row).into_iter().for_each(|number| number.push(to))
                    }
                }
                to.push(b',');
            }
            end_row(to);
        }
    })
}

pub fn write_costs(
    run: &Run,
    row: &(impl Fn(DemandId, &mut Vec<(CenterId, Cost)>) + Sync),
    stream: &mut Stream,
) -> io::Result<()> {
    let cell = |text: &str| {
        let mut cell = Vec::new();
        push_text(&mut cell, text);
        cell.push(b',');
        cell
    };
    let centers: Vec<_> = match &run.sites {
        Some(choice) => choice.sites.iter().map(|site| cell(&site.center.id)).collect(),
        None => run.centers.iter().map(|center| cell(&center.id)).collect(),
    };
    stream.write(&header(["demand_id", "center_id", "cost"]))?;
    stream.write_rows(run.demand.ids.len(), 1 + 16_384 / centers.len().max(1), |points, to| {
        let mut pairs = Vec::new();
        for point in points {
            let id = cell(&run.demand.ids[point]);
            row(DemandId::new(point), &mut pairs);
            for (center, cost) in pairs.drain(..) {
                to.extend_from_slice(&id);
                to.extend_from_slice(&centers[center.index()]);
                push_decimal::<3>(to, cost.milli());
                to.extend_from_slice(b"\r\n");
            }
        }
    })
}
