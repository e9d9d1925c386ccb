//! Reads OSM XML, as openstreetmap.org, Overpass, JOSM and osmium write it.

use std::borrow::Cow;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use catchment_units::Watch;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::block::locate;
use super::visitor::Visitor;
use super::wire::{WireReader, push_differences};
use crate::rules::Tags;
use crate::{Error, FileFault, OsmId};

/// As many as a block of a PBF file has.
const OBJECTS_PER_BLOCK: usize = 8000;

/// A node, way or relation whose end has not been read yet.
struct OpenElement {
    id: OsmId,
    is_deleted: bool,
    tags: Vec<(String, String)>,
    nodes: Vec<i64>,
    members: Vec<(OsmId, String)>,
}

#[derive(Default)]
struct XmlParser {
    open: Option<OpenElement>,
    /// The last object and its version.
    last: Option<(OsmId, Option<String>)>,
    is_history: bool,
    is_complete: bool,
    in_remark: bool,
    objects: usize,
}

pub fn read<V: Visitor, T>(
    path: &Path,
    file: &File,
    watch: Watch,
    new_visitor: impl Fn() -> V,
    finish: impl Fn(V) -> T,
) -> Result<Vec<T>, Error> {
    let in_file = |fault| Error::File { path: path.into(), fault };
    let length = file.metadata().map_err(|cause| in_file(cause.into()))?.len();
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(file));
    reader.config_mut().expand_empty_elements = true;
    let (mut parser, mut visitor) = (XmlParser::default(), new_visitor());
    let (mut buffer, mut blocks) = (Vec::new(), Vec::new());
    loop {
        buffer.clear();
        let taken = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) if parser.is_complete => break,
            Ok(event) => parser.take(&event, &mut visitor),
            Err(cause) => Err(cause.to_string().chars().take(200).collect()),
        };
        let byte = reader.buffer_position();
        taken.map_err(|cause| in_file(FileFault::Xml { byte, cause }))?;
        if parser.is_history {
            return Err(in_file(FileFault::History));
        }
        if parser.objects == OBJECTS_PER_BLOCK {
            parser.objects = 0;
            blocks.push(finish(std::mem::replace(&mut visitor, new_visitor())));
            watch.reached(byte as f64 / length as f64)?;
        }
    }
    blocks.push(finish(visitor));
    Ok(blocks)
}

impl XmlParser {
    fn take(&mut self, event: &Event, visitor: &mut impl Visitor) -> Result<(), String> {
        match event {
            Event::Start(element) => return self.start(element, visitor),
            Event::End(element) => match element.name().as_ref() {
                "node" | "way" | "relation" => self.end_object(visitor),
                "osm" => self.is_complete = true,
                _ => self.in_remark = false,
            },
            // Overpass ends a download that it gave up on as if it were whole.
            Event::Text(text) if self.in_remark && text.contains("error") => {
                let words: String = text.trim().chars().take(200).collect();
                return Err(format!("the server stopped with {words:?}"));
            }
            Event::Eof => return Err("it is cut short".into()),
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: &BytesStart, visitor: &mut impl Visitor) -> Result<(), String> {
        let fields = Fields::of(element)?;
        match (element.name().as_ref(), &mut self.open) {
            (kind @ ("node" | "way" | "relation"), None) => {
                let id = osm_id(kind, fields.id("id")?)?;
                let version = fields.get("version").map(String::from);
                self.is_history = self.last.as_ref().is_some_and(|(last_id, last_version)| {
                    *last_id == id
                        && last_version.is_some()
                        && version.is_some()
                        && *last_version != version
                });
                self.last = Some((id, version));
                let is_deleted = fields.get("action") == Some("delete")
                    || fields.get("visible") == Some("false");
                if let (OsmId::Node(id), false) = (id, is_deleted) {
                    fields.locate(id, visitor)?;
                }
                let (tags, nodes, members) = Default::default();
                self.open = Some(OpenElement { id, is_deleted, tags, nodes, members });
            }
            ("node" | "way" | "relation", Some(open)) => {
                return Err(format!("{} is never closed", open.id));
            }
            ("tag", Some(open)) => {
                open.tags.push((fields.need("k")?.into(), fields.need("v")?.into()))
            }
            ("nd", Some(OpenElement { id: OsmId::Way(_), nodes, .. })) => {
                let id = fields.id("ref")?;
                nodes.push(id);
                fields.locate(id, visitor)?;
            }
            ("member", Some(open)) => {
                let id = osm_id(fields.need("type")?, fields.id("ref")?)?;
                open.members.push((id, fields.get("role").unwrap_or_default().into()));
            }
            ("remark", _) => self.in_remark = true,
            ("error", _) => return Err("the server stopped with an error".into()),
            ("osm", _) => self.is_complete = false,
            _ => {}
        }
        Ok(())
    }

    fn end_object(&mut self, visitor: &mut impl Visitor) {
        let Some(object) = self.open.take().filter(|object| !object.is_deleted) else { return };
        self.objects += 1;
        let tags: Vec<_> = object.tags.iter().map(|(key, value)| (&**key, &**value)).collect();
        match object.id {
            OsmId::Node(_) if tags.is_empty() => {}
            OsmId::Node(id) => visitor.tagged_node(id, Tags(&tags)),
            OsmId::Way(id) => {
                let mut nodes = Vec::new();
                push_differences(&mut nodes, object.nodes);
                visitor.way(id, WireReader(&nodes), Tags(&tags));
            }
            OsmId::Relation(id) => {
                let members: Vec<_> =
                    object.members.iter().map(|(id, role)| (*id, &**role)).collect();
                visitor.relation(id, &members, Tags(&tags));
            }
        }
    }
}

fn osm_id(kind: &str, id: i64) -> Result<OsmId, String> {
    match kind {
        "node" => Ok(OsmId::Node(id)),
        "way" => Ok(OsmId::Way(id)),
        "relation" => Ok(OsmId::Relation(id)),
        _ => Err("a member is no node, way or relation".into()),
    }
}

/// The attributes of one element.
struct Fields<'a>(Vec<(&'a str, Cow<'a, str>)>);

impl<'a> Fields<'a> {
    fn of(element: &'a BytesStart) -> Result<Self, String> {
        let mut fields = Vec::new();
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.map_err(|cause| cause.to_string())?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            fields.push((attribute.key.0, value.map_err(|cause| cause.to_string())?));
        }
        Ok(Self(fields))
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|field| field.0 == name).map(|field| &*field.1)
    }

    fn need(&self, name: &str) -> Result<&str, String> {
        self.get(name).ok_or_else(|| format!("`{name}` is missing"))
    }

    fn id(&self, name: &str) -> Result<i64, String> {
        self.need(name)?.parse().map_err(|_| format!("`{name}` is not a whole number"))
    }

    /// Passes on the element's position, if it has one.
    fn locate(&self, id: i64, visitor: &mut impl Visitor) -> Result<(), String> {
        let nanodegrees = |name| {
            let degrees =
                self.need(name)?.trim().parse::<f64>().ok().filter(|it| it.abs() <= 360.0);
            let degrees = degrees.ok_or_else(|| format!("`{name}` is not in degrees"))?;
            Ok::<_, String>((degrees * 1e7).round() as i64 * 100)
        };
        if self.get("lat").is_some() {
            locate(id, nanodegrees("lat")?, nanodegrees("lon")?, visitor);
        }
        Ok(())
    }
}
