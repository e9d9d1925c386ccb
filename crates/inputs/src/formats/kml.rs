//! KML, as Google Earth and Google My Maps write it.

use catchment_model::{Kind, Place, notice};
use geo::{Coord, Geometry, GeometryCollection, LineString, MultiPoint};

use super::attributes::Attributes;
use crate::choice::choose;
use crate::error::{Outcome, quote, quote_all};
use crate::fields::FEATURE_ID;
use crate::geometry::{Parts, polygon};
use crate::options::{Input, Request};
use crate::records::{Cell, Records};
use crate::xml::Element;

/// A folder, or the document itself, with the placemarks directly in it.
struct Layer<'a> {
    name: String,
    placemarks: Vec<&'a Element>,
}

pub(super) fn read(text: &str, request: Request) -> Outcome<Records> {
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
            "left out {folders}, for holding other kinds of shape; to read one folder, add {setting}",
            folders = quote_all(names(false)),
            setting = request.setting("layer", "NAME")
        ));
    }
    let mut attributes = Attributes::default();
    for (layer, _) in layers.iter().zip(&is_read).filter(|pair| *pair.1) {
        for placemark in &layer.placemarks {
            let cells =
                cells(placemark).into_iter().map(|(name, text)| (name.into(), Cell::text(text)));
            attributes.push_feature(&mut records, cells, geometry(placemark))?;
        }
    }
    Ok(records)
}

fn find_layers<'a>(parent: &'a Element, layers: &mut Vec<Layer<'a>>) {
    let placemarks: Vec<_> = parent.all("Placemark").collect();
    if !placemarks.is_empty() {
        let name = parent.child("name").map_or(parent.name.as_str(), Element::text).to_owned();
        layers.push(Layer { name, placemarks });
    }
    let containers =
        parent.children.iter().filter(|it| ["kml", "Document", "Folder"].contains(&&*it.name));
    containers.for_each(|child| find_layers(child, layers));
}

/// People sort one list into folders, so all are read that hold the right kind of shape.
fn chosen(layers: &[Layer], request: Request) -> Outcome<Vec<bool>> {
    if let Some(wanted) = &request.options.layer {
        let names: Vec<_> = layers.iter().map(|layer| layer.name.clone()).collect();
        let chosen = &names[choose("layer", &names, Some(wanted), request, |_| true)?];
        return Ok(names.iter().map(|name| name == chosen).collect());
    }
    let wants_points =
        matches!(request.input, Some(Input::Centers | Input::Candidates | Input::Demand));
    let suits = |placemark: &&Element| {
        let parts = geometry(placemark).ok().flatten().map(Parts::of).unwrap_or_default();
        wants_points == (parts.polygons.is_empty() && parts.lines.is_empty())
    };
    let suitable: Vec<_> = layers.iter().map(|layer| layer.placemarks.iter().any(suits)).collect();
    Ok(if suitable.contains(&true) { suitable } else { vec![true; layers.len()] })
}

fn cells(placemark: &Element) -> Vec<(&str, &str)> {
    let mut cells = Vec::new();
    for data in placemark.all("ExtendedData") {
        for item in data.all("Data") {
            cells.extend(item.attribute("name").zip(item.child("value").map(Element::text)));
        }
        for item in data.all("SchemaData").flat_map(|schema| schema.all("SimpleData")) {
            cells.extend(item.attribute("name").map(|name| (name, item.text())));
        }
    }
    let has =
        |name: &str| cells.iter().any(|cell: &(&str, &str)| cell.0.eq_ignore_ascii_case(name));
    let texts = ["name", "description"].into_iter().filter(|name| !has(name));
    let mut own: Vec<_> =
        texts.filter_map(|name| Some((name, placemark.child(name)?.text()))).collect();
    own.extend(placemark.attribute("id").filter(|_| !has("id")).map(|id| (FEATURE_ID, id)));
    [own, cells].concat()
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
