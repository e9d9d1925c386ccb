//! XML as a tree, without regard to namespaces, which many files use but do not declare.

use catchment_model::Place;
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Attempt, Unplaced, quote};

const MAX_DEPTH: usize = 100;

#[derive(Debug, Default)]
pub(crate) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    text: String,
    pub children: Vec<Element>,
}

impl Element {
    /// A nameless element that holds the document.
    pub fn parse(text: &str) -> Attempt<Self> {
        let mut reader = quick_xml::Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self::read(&mut reader).map_err(|cause| {
            let read = text.bytes().take(reader.buffer_position() as usize);
            let line = Place::Line(1 + read.filter(|&byte| byte == b'\n').count() as u32);
            let cause = quote(&cause.to_string());
            Unplaced::at(line, format!("is not valid XML ({cause}); export the file again"))
        })
    }

    fn read(reader: &mut quick_xml::Reader<&[u8]>) -> Result<Self, Box<dyn std::error::Error>> {
        let mut parents = Vec::new();
        let mut current = Self::default();
        loop {
            match reader.read_event()? {
                Event::Start(_) if parents.len() == MAX_DEPTH => {
                    return Err(format!("it is nested more than {MAX_DEPTH} deep").into());
                }
                Event::Start(tag) => {
                    parents.push(std::mem::replace(&mut current, Self::new(&tag)?))
                }
                Event::End(_) => {
                    let parent = parents.pop().ok_or("a tag is closed twice")?;
                    let child = std::mem::replace(&mut current, parent);
                    current.children.push(child);
                }
                Event::Text(text) => current.text += &text.xml10_content(),
                Event::CData(text) => current.text += &text.xml10_content(),
                Event::GeneralRef(entity) => {
                    let name = entity.xml10_content();
                    match (entity.resolve_char_ref()?, resolve_predefined_entity(&name)) {
                        (Some(letter), _) => current.text.push(letter),
                        (_, Some(text)) => current.text += text,
                        _ => current.text += &format!("&{name};"),
                    }
                }
                Event::Eof if parents.is_empty() => return Ok(current),
                Event::Eof => return Err("it is cut short".into()),
                _ => {}
            }
        }
    }

    fn new(tag: &BytesStart) -> Result<Self, quick_xml::Error> {
        let mut element = Self { name: tag.local_name().as_ref().to_owned(), ..Self::default() };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?.into_owned();
            element.attributes.push((attribute.key.local_name().as_ref().to_owned(), value));
        }
        Ok(element)
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|pair| pair.0 == name).map(|pair| pair.1.as_str())
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }
}
