//! KML, as Google Earth and Google My Maps write it.

use std::borrow::Cow;

use catchment_model::{Kind, Place, notice};
use geo::{Coord, Geometry, GeometryCollection, LineString, MultiPoint};
use quick_xml::events::Event;

use super::attributes::Attributes;
use crate::choice::choose;
use crate::error::{Attempt, quote, quote_all};
use crate::fields::{FEATURE_ID, POPULATION, key};
use crate::geometry::{GeometryParts, polygon};
use crate::options::{Input, Request};
use crate::records::{Cell, Records};
use crate::xml::Element;

/// A folder, or the document itself, with the placemarks directly in it.
struct KmlFolder<'a> {
    name: String,
    placemarks: Vec<&'a Element>,
}

pub(super) fn read(text: &str, request: Request) -> Attempt<Records> {
    let document = Element::parse(text)?;
    let mut layers = Vec::new();
    find_layers(&document, &mut layers);
    if layers.is_empty() && text.contains("<NetworkLink") {
        return Err("only links to a map online; export it again, with the data in the file".into());
    }
    let mut records = Records::new(Place::Feature, text.len() as u64);
    let is_read = chosen(&layers, request)?;
    let names =
        |wanted| layers.iter().zip(&is_read).filter(move |it| *it.1 == wanted).map(|it| &it.0.name);
    if layers.len() > 1 {
        records.remarks.push(format!("from {}", quote_all(names(true))));
    }
    if request.options.layer.is_none() && is_read.contains(&false) {
        records.warnings.push(notice!(
            Kind::LeftOut,
            "left out {folders}, for holding other kinds of feature; to read one folder, add {setting}",
            folders = quote_all(names(false)),
            setting = request.setting("layer", "NAME")
        ));
    }
    let mut attributes = Attributes::default();
    for (layer, _) in layers.iter().zip(&is_read).filter(|pair| *pair.1) {
        for placemark in &layer.placemarks {
            let cells =
                cells(placemark, request).into_iter().map(|(name, text)| (name, Cell::text(text)));
            attributes.push_feature(&mut records, cells, geometry(placemark))?;
        }
    }
    Ok(records)
}

fn find_layers<'a>(parent: &'a Element, layers: &mut Vec<KmlFolder<'a>>) {
    let placemarks: Vec<_> = parent.all("Placemark").collect();
    if !placemarks.is_empty() {
        let name = parent.child("name").map_or(parent.name.as_str(), Element::text).to_owned();
        layers.push(KmlFolder { name, placemarks });
    }
    let containers =
        parent.children.iter().filter(|it| ["kml", "Document", "Folder"].contains(&&*it.name));
    containers.for_each(|child| find_layers(child, layers));
}

/// People sort one list into folders, so all are read that hold the right kind of shape.
fn chosen(layers: &[KmlFolder], request: Request) -> Attempt<Vec<bool>> {
    if let Some(wanted) = &request.options.layer {
        let names: Vec<_> = layers.iter().map(|layer| layer.name.clone()).collect();
        let chosen = &names[choose("layer", &names, Some(wanted), request, |_| true)?];
        return Ok(names.iter().map(|name| name == chosen).collect());
    }
    let wants_points =
        matches!(request.input, Some(Input::Centers | Input::Candidates | Input::Demand));
    let suits = |placemark: &&Element| {
        let parts = geometry(placemark).ok().flatten().map(GeometryParts::of).unwrap_or_default();
        wants_points == (parts.polygons.is_empty() && parts.lines.is_empty())
    };
    let suitable: Vec<_> = layers.iter().map(|layer| layer.placemarks.iter().any(suits)).collect();
    let has_both_kinds = suitable.contains(&true) && suitable.contains(&false);
    if request.input == Some(Input::Demand) && has_both_kinds && !request.options.as_format_3 {
        // Demand may be points or polygons, so only its people tell it from a folder of schools.
        let named = request.options.columns.get(POPULATION.name).map(|name| key(name));
        let is_people =
            |name: &str| named.as_ref().map_or(POPULATION.rank(name).is_some(), |it| it == name);
        let has_people = |layer: &KmlFolder| {
            cells(layer.placemarks[0], request).iter().any(|it| is_people(&key(&it.0)))
        };
        let peopled: Vec<bool> = layers.iter().map(has_people).collect();
        if peopled.contains(&true) {
            return Ok(peopled);
        }
        return Err(notice!(
            Kind::Ambiguous,
            "has folders of points and of polygons ({folders}), and none with a population; choose one with {setting}",
            folders = quote_all(layers.iter().map(|layer| &layer.name)),
            setting = request.setting("layer", "NAME")
        )
        .into());
    }
    Ok(if suitable.contains(&true) { suitable } else { vec![true; layers.len()] })
}

type KmlField<'a> = (Cow<'a, str>, Cow<'a, str>);

fn cells<'a>(placemark: &'a Element, request: Request) -> Vec<KmlField<'a>> {
    let mut stated = Vec::new();
    for data in placemark.all("ExtendedData") {
        for item in data.all("Data") {
            stated.extend(item.attribute("name").zip(item.child("value").map(Element::text)));
        }
        for item in data.all("SchemaData").flat_map(|schema| schema.all("SimpleData")) {
            stated.extend(item.attribute("name").map(|name| (name, item.text())));
        }
    }
    let mut cells: Vec<KmlField> =
        stated.into_iter().map(|(name, text)| (name.into(), text.into())).collect();
    let mut description = placemark.child("description").map(Element::text);
    if cells.is_empty() && !request.options.as_format_3 {
        cells = description.map(fields_in_table).unwrap_or_default();
        description = description.filter(|_| cells.is_empty());
    }
    let has = |name: &str| cells.iter().any(|cell| cell.0.eq_ignore_ascii_case(name));
    let id = placemark.attribute("id").filter(|_| !has("id"));
    let own = [
        ("name", placemark.child("name").map(Element::text)),
        ("description", description),
        (FEATURE_ID, id),
    ];
    let own = own.into_iter().filter(|(name, _)| !has(name));
    let own: Vec<KmlField> =
        own.filter_map(|(name, text)| Some((name.into(), text?.into()))).collect();
    [own, cells].concat()
}

/// ArcGIS puts a feature's fields into its description, as the rows of an HTML table with two cells.
fn fields_in_table(html: &str) -> Vec<KmlField<'static>> {
    let mut reader = quick_xml::Reader::from_str(html);
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut fields = Vec::new();
    let mut row: Vec<String> = Vec::new();
    loop {
        let text = match reader.read_event() {
            Ok(Event::Eof) | Err(_) => return fields,
            Ok(Event::Start(tag)) => {
                match tag.local_name().as_ref().to_lowercase().as_str() {
                    "tr" => row.clear(),
                    "td" | "th" => row.push(String::new()),
                    _ => {}
                }
                continue;
            }
            Ok(Event::End(tag)) if tag.local_name().as_ref().eq_ignore_ascii_case("tr") => {
                if let [name, value] = &std::mem::take(&mut row)[..] {
                    let value =
                        Some(value.trim()).filter(|&value| value != "<Null>").unwrap_or_default();
                    fields.push((name.trim().to_owned().into(), value.to_owned().into()));
                }
                continue;
            }
            Ok(Event::Text(text)) => text.xml10_content().into_owned(),
            Ok(Event::GeneralRef(entity)) => {
                let written = format!("&{};", entity.xml10_content()).replace("&nbsp;", " ");
                quick_xml::escape::unescape(&written).map_or(written.clone(), Cow::into_owned)
            }
            Ok(_) => continue,
        };
        row.last_mut().into_iter().for_each(|cell| cell.push_str(&text));
    }
}

/// All the shapes directly in an element.
fn geometry(parent: &Element) -> Result<Option<Geometry>, String> {
    let mut shapes = Vec::new();
    for child in &parent.children {
        match child.name.as_str() {
            "Point" => shapes.push(MultiPoint(line(child)?.into_points()).into()),
            "LineString" | "LinearRing" => shapes.push(line(child)?.into()),
            "Polygon" => {
                let sides = child.all("outerBoundaryIs").chain(child.all("innerBoundaryIs"));
                let rings = sides.flat_map(|side| side.all("LinearRing")).map(line);
                shapes.push(polygon(rings.collect::<Result<_, _>>()?).into());
            }
            "MultiGeometry" => shapes.extend(geometry(child)?),
            _ => {}
        }
    }
    Ok((!shapes.is_empty()).then_some(Geometry::GeometryCollection(GeometryCollection(shapes))))
}

/// Positions are `lon,lat` or `lon,lat,height`, apart by spaces. Some writers put spaces in them too.
fn line(shape: &Element) -> Result<LineString, String> {
    let text = shape.child("coordinates").map_or("", Element::text);
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let coord = |position: &str| {
        let mut numbers = position.split(',').map(|number| number.parse().ok());
        let coord = Coord { x: numbers.next()??, y: numbers.next()?? };
        (numbers.count() <= 1).then_some(coord)
    };
    let coords = tight.split_whitespace().map(coord).collect::<Option<_>>();
    coords
        .ok_or_else(|| format!("the coordinates {} are not longitudes and latitudes", quote(text)))
}
