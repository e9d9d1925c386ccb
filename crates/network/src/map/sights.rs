//! Which objects a reader finds their way by, going by their tags.

use std::sync::Arc;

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
    /// The houses that get their street from a relation, as is usual in France and Ukraine.
    pub streets_of_houses: Vec<(OsmId, HouseStreet)>,
}

#[derive(Clone)]
pub enum HouseStreet {
    Named(Arc<str>),
    /// The relation has no name, and this road is its street.
    Road(i64),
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

    pub fn note_relation(&mut self, members: &[(OsmId, &str)], tags: Tags) {
        if !matches!(tags.get("type"), Some("associatedStreet" | "street")) {
            return;
        }
        let road = members.iter().find_map(|member| match *member {
            (OsmId::Way(way), "street") => Some(HouseStreet::Road(way)),
            _ => None,
        });
        let named = tags.text(&["name", "addr:street"]).map(|name| HouseStreet::Named(name.into()));
        let Some(street) = named.or(road) else { return };
        let houses = members
            .iter()
            .filter(|member| ["house", "address", "addr:houselink"].contains(&member.1));
        self.streets_of_houses.extend(houses.map(|house| (house.0, street.clone())));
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
