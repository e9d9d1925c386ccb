//! Finds an administrative area by name or id.

use geo::MultiPolygon;

use super::label::words;
use super::shapes::{MapGeometry, MappedOutline};
use crate::OsmId;
use crate::error::GIVE_A_BOUNDARY_FILE;
use crate::rules::Tags;

pub struct AdminArea {
    pub outline: MappedOutline,
    /// The main one first.
    names: Vec<String>,
    level: Option<String>,
}

impl AdminArea {
    /// `None` for a way without a name, which is only a piece of some border.
    pub fn new(outline: &MappedOutline, tags: Tags) -> Option<Self> {
        let is_name = |key: &str| {
            key.starts_with("name:")
                || matches!(key, "official_name" | "alt_name" | "short_name" | "int_name")
        };
        let others = tags.0.iter().filter(|tag| is_name(tag.0)).map(|tag| tag.1);
        let names: Vec<_> = tags.get("name").into_iter().chain(others).map(String::from).collect();
        let level = tags.get("admin_level").map(String::from);
        (!names.is_empty() || matches!(outline.id, OsmId::Relation(_))).then(|| Self {
            outline: outline.clone(),
            names,
            level,
        })
    }

    fn has_id(&self, text: &str) -> bool {
        let id = self.outline.id.to_string();
        let (kind, number) = id.split_once('/').unwrap_or_default();
        text == id || text == number || text.strip_prefix(&kind[..1]) == Some(number)
    }

    fn describe(&self) -> String {
        let name = self.names.first().map_or("no name", String::as_str);
        let level = self.level.as_ref().map(|level| format!(", level {level}")).unwrap_or_default();
        format!("{name} ({}{level})", self.outline.id)
    }
}

/// An administrative area of one level.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Division {
    /// Its object in the map.
    pub id: OsmId,
    /// It may be empty.
    pub name: String,
    /// In degrees.
    pub area: MultiPolygon,
}

/// Those of `level` that the map has whole, or else the levels that it does have.
pub fn divisions(
    level: u8,
    all: &[AdminArea],
    shapes: &MapGeometry,
) -> Result<Vec<Division>, Vec<u8>> {
    let level_of = |it: &AdminArea| it.level.as_ref()?.parse::<u8>().ok();
    let division = |it: &AdminArea| {
        let area = shapes.area(&it.outline)?.to_polygons(shapes.nodes.frame);
        Some(Division {
            id: it.outline.id,
            name: it.names.first().cloned().unwrap_or_default(),
            area,
        })
    };
    let found: Vec<_> =
        all.iter().filter(|it| level_of(it) == Some(level)).filter_map(division).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let whole = all.iter().filter(|it| shapes.area(&it.outline).is_some());
    Err(whole.filter_map(level_of).collect::<std::collections::BTreeSet<_>>().into_iter().collect())
}

/// The error continues a sentence that starts with the area.
pub fn find(
    wanted: &str,
    districts: &[AdminArea],
    shapes: &MapGeometry,
) -> Result<MultiPolygon, String> {
    let matches = matching(wanted, districts);
    if matches.is_empty() {
        return Err(suggest(wanted, districts, shapes));
    }
    let (whole, areas): (Vec<&AdminArea>, Vec<_>) =
        matches.iter().filter_map(|&it| Some((it, shapes.area(&it.outline)?))).unzip();
    // A city that is also a county is mapped twice with one outline.
    match areas.first() {
        Some(area) if areas.iter().all(|other| other.rings() == area.rings()) => {
            Ok(area.to_polygons(shapes.nodes.frame))
        }
        Some(_) => {
            Err(format!("could be {}; give the id of the one you mean", list(whole, " or ")))
        }
        None => Err(format!(
            "is only partly in the map, as {}; use a larger extract, or {GIVE_A_BOUNDARY_FILE}",
            list(matches, " and ")
        )),
    }
}

/// As many of `districts` as [`find`] needs the outlines of.
pub fn shortlist(wanted: &str, mut districts: Vec<AdminArea>) -> Vec<AdminArea> {
    let mut listed = matching(wanted, &districts);
    if listed.is_empty() {
        listed = likest_first(wanted, &districts).into_iter().take(32).collect();
    }
    let ids: Vec<_> = listed.iter().map(|district| district.outline.id).collect();
    districts.retain(|district| ids.contains(&district.outline.id));
    districts
}

fn matching<'a>(wanted: &str, districts: &'a [AdminArea]) -> Vec<&'a AdminArea> {
    let (text, wanted) = (wanted.trim().to_lowercase(), words(wanted));
    let is_wanted = |name: &String| !wanted.is_empty() && words(name) == wanted;
    let tests: [&dyn Fn(&AdminArea) -> bool; 3] = [
        &|district| district.has_id(&text),
        &|district| district.names.first().is_some_and(is_wanted),
        &|district| district.names.iter().any(is_wanted),
    ];
    let mut matching =
        tests.iter().map(|test| districts.iter().filter(|it| test(it)).collect::<Vec<_>>());
    matching.find(|matches| !matches.is_empty()).unwrap_or_default()
}

fn likest_first<'a>(wanted: &str, districts: &'a [AdminArea]) -> Vec<&'a AdminArea> {
    let text = &wanted.trim().to_lowercase();
    let unlikeness = |district: &&AdminArea| {
        let names = district.names.iter().map(|name| name.to_lowercase());
        let likeness =
            names.map(|name| strsim::jaro_winkler(text, &name) + f64::from(name.contains(text)));
        (likeness.fold(0.0, f64::max) * -1e6) as i64
    };
    let mut nearest: Vec<_> = districts.iter().collect();
    nearest.sort_by_cached_key(unlikeness);
    nearest
}

fn suggest(wanted: &str, districts: &[AdminArea], shapes: &MapGeometry) -> String {
    let whole = likest_first(wanted, districts)
        .into_iter()
        .filter(|district| shapes.area(&district.outline).is_some());
    match list(whole, ", ") {
        names if names.is_empty() => {
            format!("is not in the map, which has no complete ones; {GIVE_A_BOUNDARY_FILE}")
        }
        names => format!("is not in the map; the closest names are {names}"),
    }
}

fn list<'a>(districts: impl IntoIterator<Item = &'a AdminArea>, separator: &str) -> String {
    districts.into_iter().take(8).map(AdminArea::describe).collect::<Vec<_>>().join(separator)
}
