//! Which objects a reader finds their way by, going by their tags.

use catchment_model::{LandmarkKind, LocalityKind};

use crate::OsmId;
use crate::rules::Tags;

/// The landmarks, localities and addresses of some blocks, without their geometry.
#[derive(Default)]
pub struct Sights {
    pub landmarks: Vec<(i64, LandmarkKind, String)>,
    pub localities: Vec<(i64, LocalityKind, String)>,
    /// With the street and the house number, of which one may be empty.
    pub addresses: Vec<(OsmId, String, String)>,
}

pub fn name(tags: Tags<'_>) -> &str {
    tags.text(&["name"]).unwrap_or_default()
}

impl Sights {
    pub fn note_node(&mut self, id: i64, tags: Tags) {
        self.note_address(OsmId::Node(id), tags);
        let kind = match tags.get("place") {
            Some("city") => LocalityKind::City,
            Some("town") => LocalityKind::Town,
            Some("village") => LocalityKind::Village,
            Some("suburb" | "borough" | "quarter") => LocalityKind::Suburb,
            Some("hamlet") => LocalityKind::Hamlet,
            Some("neighbourhood") => LocalityKind::Neighbourhood,
            _ => return,
        };
        if !name(tags).is_empty() {
            self.localities.push((id, kind, name(tags).to_owned()));
        }
    }

    pub fn note_way(&mut self, id: i64, tags: Tags) {
        let kind = |tag: &(&str, &str)| match *tag {
            ("waterway", "river" | "canal") => Some(LandmarkKind::River),
            ("railway", "rail" | "light_rail" | "subway" | "narrow_gauge" | "preserved") => {
                (!tags.has("service")).then_some(LandmarkKind::Railway)
            }
            ("highway", "motorway" | "trunk" | "primary" | "secondary") => {
                Some(LandmarkKind::MainRoad)
            }
            _ => None,
        };
        if let Some(kind) = tags.0.iter().find_map(kind).filter(|_| !tags.has("tunnel")) {
            let name = tags.text(&["name", "ref"]).unwrap_or_default();
            self.landmarks.push((id, kind, name.to_owned()));
        }
    }

    pub fn note_address(&mut self, id: OsmId, tags: Tags) {
        let street = tags.text(&["addr:street", "addr:place"]);
        let number = tags.text(&["addr:housenumber"]);
        if street.or(number).is_some() {
            let text = |value: Option<&str>| value.unwrap_or_default().to_owned();
            self.addresses.push((id, text(street), text(number)));
        }
    }
}
