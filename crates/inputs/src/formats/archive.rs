//! Zip archives: a workbook, or a download that holds a Shapefile, CSV, GeoJSON or KML.

use std::io::Cursor;
use std::path::Path;

use super::refusal::{self, KINDS};
use super::workbook::WorkbookFormat;
use super::{shapefile, textual, workbook};
use crate::choice::choose;
use crate::disk::extension;
use crate::error::{Attempt, quote, quote_all};
use crate::options::Request;
use crate::records::Records;
use crate::zipped::{Archive, LAYERS};

pub(super) fn read(bytes: &[u8], request: Request) -> Attempt<Records> {
    let mut archive = Archive::new(Cursor::new(bytes), bytes.len() as u64)?;
    let forms = [
        ("xl/workbook.xml", WorkbookFormat::Xlsx),
        ("xl/workbook.bin", WorkbookFormat::Xlsb),
        ("content.xml", WorkbookFormat::Ods),
    ];
    let form = forms.into_iter().find(|form| archive.find(form.0).is_some()).map(|form| form.1);
    let mut members = archive.with_extension(LAYERS);
    if members.is_empty() {
        members = kml_members(&mut archive)?;
    }
    if members.is_empty() && archive.with_extension(&["tif", "tiff"]).is_empty() {
        members = archive.with_extension(&["json"]);
    }
    // Beside a layer that cannot be read, a table only describes it.
    let is_table = |&member: &usize| extension(Path::new(&archive.names[member])) == "csv";
    let is_geodatabase =
        archive.names.iter().any(|name| name.to_lowercase().ends_with(".gdbtable"));
    let has_only_notes =
        is_geodatabase && members.iter().all(is_table) && request.options.layer.is_none();
    if form.is_none()
        && (members.is_empty() || has_only_notes && !request.options.as_format_3)
        && let Some(refusal) = archive.names.iter().find_map(|name| refusal::by_name(name))
    {
        return Err(refusal.into());
    }
    if let Some(form) = form.or(archive.find("[Content_Types].xml").map(|_| WorkbookFormat::Xlsx)) {
        // The workbook's parser trusts the archive, so its sizes are proven first.
        return workbook::read(bytes, form, archive.proven_size()?, request);
    }
    if members.is_empty() && !archive.with_extension(&["tif", "tiff"]).is_empty() {
        return Err(refusal::raster().into());
    }
    if members.is_empty() {
        let names = quote_all(&archive.names);
        return Err(format!(
            "holds no Shapefile, CSV, GeoJSON or KML, only {names}; unpack it, and {KINDS}"
        )
        .into());
    }
    let paths: Vec<_> = members.iter().map(|&index| archive.names[index].clone()).collect();
    let wanted = request.options.layer.as_deref().map(|wanted| archive.path_of(&members, wanted));
    let is_shapefile = |index: usize| extension(Path::new(&paths[index])) == "shp";
    let chosen = choose("layer", &paths, wanted, request, is_shapefile)?;
    let mut records = if is_shapefile(chosen) {
        let stem = paths[chosen].rsplit_once('.').map_or("", |(stem, _)| stem);
        let part = |part: &str| {
            archive.find(&format!("{stem}.{part}")).map(|it| archive.bytes(it)).transpose()
        };
        shapefile::read(part, request)?
    } else {
        textual::read(archive.bytes(members[chosen])?, request)?
    };
    records.remarks.insert(0, format!("layer {}", quote(&paths[chosen])));
    Ok(records)
}

/// A KMZ's main file may do nothing but link to the others.
fn kml_members(archive: &mut Archive<Cursor<&[u8]>>) -> Attempt<Vec<usize>> {
    let mut members = archive.with_extension(&["kml"]);
    if let Some(main) = archive.find("doc.kml").filter(|_| members.len() > 1)
        && memchr::memmem::find(&archive.bytes(main)?, b"Placemark").is_none()
    {
        members.retain(|&member| member != main);
    }
    Ok(members)
}
