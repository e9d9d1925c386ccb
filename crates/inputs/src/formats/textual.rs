//! Tells the formats that are text apart.

use quick_xml::Reader;
use quick_xml::events::Event;

use super::charset::Charset;
use super::text::Decoded;
use super::{delimited, geojson, kml, refusal, text};
use crate::error::Attempt;
use crate::options::Request;
use crate::records::{Records, check_size};

/// Comes before each feature of a GeoJSON text sequence.
const RECORD_SEPARATOR: char = '\u{1e}';

pub(super) fn read(bytes: Vec<u8>, request: Request) -> Attempt<Records> {
    if let Some(refusal) = refusal::by_bytes(&bytes) {
        return Err(refusal.into());
    }
    let Decoded { text, encoding, warning } =
        text::decode(&bytes, declared_encoding(&bytes), request)?;
    drop(bytes);
    check_size(text.len() as u64)?;
    let text = text.trim_start_matches('\u{feff}');
    if let Some(refusal) = refusal::by_first_words(text) {
        return Err(refusal.into());
    }
    let mut letters = text.chars().filter(|letter| !letter.is_whitespace());
    let mut records = match (letters.next(), letters.next(), root_element(text).as_deref()) {
        (.., Some("kml" | "Document" | "Folder")) => kml::read(text.trim_start(), request)?,
        (.., Some(root)) => return Err(refusal::by_root(root).into()),
        (Some(RECORD_SEPARATOR), ..) => geojson::read(&text.replace(RECORD_SEPARATOR, " "))?,
        (Some('{'), ..) | (Some('['), Some('{' | '[' | ']'), _) => geojson::read(text)?,
        _ if text[..text.floor_char_boundary(200)].contains("\"FeatureCollection\"") => {
            geojson::read(text)?
        }
        _ => delimited::read(text, request)?,
    };
    records.warnings.splice(..0, warning);
    records
        .remarks
        .extend((encoding != Charset::UTF_8).then(|| format!("text in {}", encoding.name())));
    Ok(records)
}

/// What an XML declaration states. One that can be read as ASCII is not in UTF-16, whatever it says.
fn declared_encoding(bytes: &[u8]) -> Option<Charset> {
    let start = String::from_utf8_lossy(
        bytes.strip_prefix(b"<?xml").map(|_| &bytes[..bytes.len().min(200)])?,
    );
    let Ok(Event::Decl(declaration)) = Reader::from_str(&start).read_event() else { return None };
    let label = declaration.encoding()?.ok()?;
    Charset::by_label(&label).filter(|_| !label.to_lowercase().starts_with("utf"))
}

/// The local name of the first element, if this is markup. A header such as `<5,5-9` is none.
fn root_element(text: &str) -> Option<String> {
    let text = Some(text.trim_start()).filter(|text| text.starts_with('<'))?;
    let has_prolog = text[1..].starts_with(['?', '!']);
    let mut reader = Reader::from_str(text);
    let tag = loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => break tag,
            Ok(Event::Eof) | Err(_) => return has_prolog.then(String::new),
            Ok(_) => {}
        }
    };
    let name = tag.local_name().as_ref().to_owned();
    let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(char::is_alphanumeric);
    (has_prolog || is_name).then_some(name)
}
