//! Which buildings and which land people live in, by their tags.

use crate::rules::{Tags, leading_number};

/// A building that is, or may be, a home.
#[derive(Clone, Copy)]
pub struct Building {
    /// Its tags do not say what it is for, so the land must.
    pub is_plain: bool,
    pub has_known_levels: bool,
    pub levels: f32,
}

const METERS_PER_LEVEL: f32 = 3.0;

impl Building {
    pub fn new(tags: Tags) -> Option<Self> {
        let (is_plain, usual_levels) = match tags.get("building")? {
            "apartments" | "flats" | "dormitory" => (false, 4.0),
            "house" | "residential" | "detached" | "semidetached_house" | "semi" | "terrace"
            | "semi-detached" | "terraced" | "duplex" | "farm" | "villa" | "cottage" => {
                (false, 2.0)
            }
            "bungalow" | "static_caravan" | "houseboat" | "ger" | "stilt_house" | "trullo" => {
                (false, 1.0)
            }
            "hut" | "cabin" => (true, 1.0),
            "yes" => (!tags.is("building:use", "residential"), 2.0),
            _ => return None,
        };
        let number = |key| leading_number(tags.get(key)?).filter(|(number, _)| *number > 0.0);
        let from_height = || {
            let (height, _) = number("height").filter(|(_, unit)| matches!(*unit, "" | "m"))?;
            Some((height / METERS_PER_LEVEL).floor())
        };
        let known = number("building:levels").map(|(levels, _)| levels).or_else(from_height);
        let known = known.filter(|&levels| levels <= 170.0);
        let mut levels = known.unwrap_or(usual_levels).max(1.0);
        let mut has_shop = false;
        for &(key, _) in tags.0.iter().filter(|tag| tag.1 != "no") {
            match key {
                "abandoned" | "ruins" => return None,
                "amenity" | "tourism" | "leisure" | "man_made" | "power" | "healthcare"
                | "military" | "aeroway" | "railway" | "public_transport" | "emergency"
                | "building:use"
                    if is_plain =>
                {
                    return None;
                }
                "shop" | "office" | "craft" => has_shop = true,
                _ => {}
            }
        }
        if has_shop && is_plain {
            // People may live above a shop, if it is known to have floors above.
            levels = known.filter(|&levels| levels >= 2.0)? - 1.0;
        }
        Some(Self { is_plain, has_known_levels: known.is_some(), levels })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LandUse {
    Residential,
    /// Set aside for something other than living.
    Other,
}

impl LandUse {
    pub fn new(tags: Tags) -> Option<Self> {
        let of_tag = |tag: &(&str, &str)| match *tag {
            ("landuse", "residential") => Some(Self::Residential),
            (
                "landuse",
                "industrial"
                | "commercial"
                | "retail"
                | "military"
                | "cemetery"
                | "farmyard"
                | "garages"
                | "quarry"
                | "railway"
                | "port"
                | "landfill"
                | "allotments"
                | "religious"
                | "education"
                | "depot"
                | "greenhouse_horticulture"
                | "recreation_ground",
            )
            | ("amenity", "place_of_worship" | "prison" | "marketplace" | "fuel" | "grave_yard")
            | (
                "tourism",
                "camp_site" | "caravan_site" | "hotel" | "resort" | "theme_park" | "zoo",
            )
            | (
                "leisure",
                "park" | "golf_course" | "sports_centre" | "stadium" | "marina" | "resort",
            )
            | ("man_made", "works" | "wastewater_plant" | "water_works")
            | ("power", "plant" | "substation")
            | ("aeroway", "aerodrome") => Some(Self::Other),
            _ => None,
        };
        if is_campus(tags) { Some(Self::Other) } else { tags.0.iter().find_map(of_tag) }
    }
}

/// Whether an area is the grounds of something that could be a center.
pub fn is_campus(tags: Tags) -> bool {
    matches!(
        tags.get("amenity"),
        Some("school" | "kindergarten" | "college" | "university" | "hospital" | "clinic")
    )
}
