//! GeoJSON: a collection, a bare feature or geometry, a list of those, or one on each line.
//!
//! Values stay slices of the text until they are needed, so a large file needs no tree, and an id
//! of twenty digits keeps them all.

use std::borrow::Cow;
use std::fmt;

use catchment_model::{Kind, Notice, Place, count, notice};
use geo::Geometry;
use rayon::prelude::*;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::attributes::Attributes;
use super::geojson_geometry;
use crate::error::{Attempt, Unplaced};
use crate::records::{Cell, Records};

pub(super) fn read(text: &str) -> Attempt<Records> {
    let mut records = Records::new(Place::Feature, text.len() as u64);
    let features = features(text, &mut records)?;
    let mut attributes = Attributes::default();
    for batch in features.chunks(16_384) {
        let parsed: Vec<_> = batch.par_iter().map(|raw| JsonFeature::parse(raw)).collect();
        for feature in parsed {
            let JsonFeature { properties, geometry } = feature.unwrap_or_else(|cause| {
                JsonFeature { properties: Vec::new(), geometry: Err(cause) }
            });
            attributes.push_feature(&mut records, properties, geometry)?;
        }
    }
    // Features that all lack a geometry are a table.
    if records.geometries.iter().all(Option::is_none) {
        records.faults.check()?;
        records.geometries.clear();
    }
    Ok(records)
}

/// Lists the features, and notes a legacy `crs` member.
fn features<'a>(text: &'a str, records: &mut Records) -> Attempt<Vec<&'a RawValue>> {
    let mut features = Vec::new();
    let mut last_page = None;
    for top in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        let top = top.map_err(|error| {
            let cause = error.to_string();
            let cause = cause.split(" at line ").next().unwrap_or_default();
            let message = format!(
                "is not valid JSON at column {} ({cause}); correct it, or export the file again",
                error.column()
            );
            Unplaced::at(Place::Line(error.line() as u32), message)
        })?;
        if let Some(list) = parse::<Vec<&RawValue>>(top) {
            features.extend(list);
            continue;
        }
        let object: JsonObject = parse(top).ok_or(NOT_GEOJSON)?;
        if let Some(crs) = object.get("crs") {
            records.crs = Some(crs_name(crs));
        }
        match (object.kind().as_str(), object.get("features")) {
            _ if object.get("spatialReference").is_some() => {
                return Err("is Esri JSON; download it as GeoJSON (f=geojson) instead".into());
            }
            ("topology", _) => return Err("is TopoJSON; export it from QGIS as GeoJSON".into()),
            (_, Some(list)) => features.extend(parse::<Vec<&RawValue>>(list).ok_or(NOT_GEOJSON)?),
            ("", None) => return Err(NOT_GEOJSON.into()),
            ("featurecollection", None) => {}
            _ => features.push(top),
        }
        last_page = object.get("features").map(|_| object);
    }
    records.warnings.extend(last_page.and_then(|page| partial_warning(&page, features.len())));
    Ok(features)
}

/// Servers send a long list in pages, and say so: ArcGIS by a flag, and WFS and OGC API by the full
/// number or a link.
fn partial_warning(collection: &JsonObject, features: usize) -> Option<Notice> {
    let is_cut =
        |object: &JsonObject| object.get("exceededTransferLimit").and_then(parse) == Some(true);
    let numbers = ["numberMatched", "totalFeatures"]
        .map(|name| collection.get(name).and_then(parse::<usize>));
    let all = numbers.into_iter().flatten().next();
    let links = collection.get("links").and_then(parse::<Vec<JsonObject>>).unwrap_or_default();
    let has_next =
        links.iter().any(|link| link.get("rel").is_some_and(|rel| cell(rel).text == "next"));
    let is_partial = all.map_or(has_next, |all| all > features)
        || is_cut(collection)
        || collection.get("properties").and_then(parse).is_some_and(|it| is_cut(&it));
    is_partial.then(|| {
        notice!(
            Kind::LeftOut,
            "is only one page of a download, with {features} of {all}; download the whole layer",
            features = count(features, "feature"),
            all =
                all.filter(|&all| all > features).map_or("more".to_owned(), |all| all.to_string())
        )
    })
}

const NOT_GEOJSON: &str = "is JSON but not GeoJSON: it has no features and no geometry";

fn parse<'a, T: Deserialize<'a>>(raw: &'a RawValue) -> Option<T> {
    serde_json::from_str(raw.get()).ok()
}

fn crs_name(crs: &RawValue) -> String {
    let properties =
        parse::<JsonObject>(crs).and_then(|crs| parse::<JsonObject>(crs.get("properties")?));
    let name =
        properties.and_then(|it| ["name", "code", "href"].iter().find_map(|key| it.get(key)));
    cell(name.unwrap_or(crs)).text.into_owned()
}

fn cell(raw: &RawValue) -> Cell<'_> {
    match raw.get().as_bytes().first() {
        Some(b'"') => {
            parse::<Text>(raw).map_or_else(|| Cell::text(raw.get()), |it| Cell::text(it.0))
        }
        Some(b'n') => Cell::default(),
        Some(b'-' | b'0'..=b'9') => Cell::digits(raw.get()),
        _ => Cell::text(raw.get()),
    }
}

struct JsonFeature<'a> {
    properties: Vec<(Cow<'a, str>, Cell<'a>)>,
    geometry: Result<Option<Geometry>, String>,
}

impl<'a> JsonFeature<'a> {
    fn parse(raw: &'a RawValue) -> Result<Self, String> {
        let object: JsonObject = parse(raw).ok_or("is not a GeoJSON feature")?;
        let members = match object.get("properties").filter(|raw| raw.get() != "[]") {
            Some(raw) => parse::<JsonObject>(raw).ok_or("has properties that are not an object")?.0,
            None => Vec::new(),
        };
        let property = |(name, raw): (Text<'a>, &'a RawValue)| {
            // A list of barred centers may be a real list.
            let is_ids = raw.get().starts_with('[') && name.0.to_lowercase().starts_with("barred");
            let ids = is_ids.then(|| parse::<Vec<&RawValue>>(raw)).flatten();
            let join =
                |ids: Vec<_>| ids.into_iter().map(|id| cell(id).text).collect::<Vec<_>>().join("|");
            (name.0, ids.map_or_else(|| cell(raw), |ids| Cell::text(join(ids))))
        };
        let mut properties: Vec<_> = members.into_iter().map(property).collect();
        if let Some(id) = object.get("id")
            && !properties.iter().any(|(name, _)| name.trim().eq_ignore_ascii_case("id"))
        {
            properties.push((crate::fields::FEATURE_ID.into(), cell(id)));
        }
        let is_bare = object.get("coordinates").or(object.get("geometries")).is_some();
        let shape = if is_bare { Some(raw) } else { object.get("geometry") };
        Ok(Self {
            properties,
            geometry: shape.map(|raw| geojson_geometry::parse(raw.get())).transpose(),
        })
    }
}

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's members, in order and unparsed.
struct JsonObject<'a>(Vec<(Text<'a>, &'a RawValue)>);

impl<'a> JsonObject<'a> {
    /// A member that is not null.
    fn get(&self, name: &str) -> Option<&'a RawValue> {
        let member = self.0.iter().find(|member| member.0.0.eq_ignore_ascii_case(name));
        member.map(|member| member.1).filter(|raw| raw.get() != "null")
    }

    fn kind(&self) -> String {
        self.get("type").map(|raw| cell(raw).trimmed().to_lowercase()).unwrap_or_default()
    }
}

impl<'de> Deserialize<'de> for JsonObject<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Members;
        impl<'de> Visitor<'de> for Members {
            type Value = JsonObject<'de>;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }
            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose())
                    .collect::<Result<_, _>>()
                    .map(JsonObject)
            }
        }
        deserializer.deserialize_map(Members)
    }
}
