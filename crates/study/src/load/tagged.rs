//! Says which of the map's tagged objects are no centers and why, and where schools are of several levels.

use std::collections::{BTreeMap, BTreeSet};

use catchment_model::{Kind, Setting, count, notice, some_of};
use catchment_network::{LevelSign, Omission, Omitted, SchoolLevel};

use super::Extract;
use crate::notes::Notes;

/// A longer list would swamp the report.
const MOST_LISTED: usize = 60;

/// Returns the sites in the study area that were left out.
pub(super) fn describe_omitted(extract: &Extract, notes: &mut Notes) -> Vec<String> {
    let ours = extract.map.omitted_places().iter().filter(|it| extract.holds(it.position));
    let (mut merged, mut filtered, mut shut) = (Vec::new(), Vec::new(), Vec::new());
    for object in ours {
        let name = name_and_id(object);
        match object.reason {
            Omission::PartOf(site) => merged.push(format!("{name} into {site}")),
            Omission::Closed => shut.push(format!("{name} is closed")),
            Omission::NotYetOpen => shut.push(format!("{name} is not yet open")),
            _ => filtered.push(name),
        }
    }
    if !merged.is_empty() {
        let objects = count(merged.len(), "object");
        notes.assume(format!(
            "Merged {objects} into the site that each belongs to: {}.",
            list(&merged)
        ));
    }
    if !filtered.is_empty() {
        let sites = count(filtered.len(), "site");
        notes.assume(format!(
            "The further conditions on tags leave out {sites}: {}.",
            list(&filtered)
        ));
    }
    if !shut.is_empty() {
        notes.warn(notice!(
            Kind::LeftOut,
            "Left out {sites}, going by the map's tags: {centers}. To count such a site, list the centers with {file}.",
            sites = count(shut.len(), "site"),
            centers = some_of(&shut),
            file = Setting::new("centers")
        ));
    }
    if some_of(&shut).more > 0 {
        notes.assume(format!("The map's tags say: {}.", list(&shut)));
    }
    [shut, filtered].concat()
}

/// One plan would send a child to any of them. The advice takes the level that has most schools.
pub(super) fn warn_of_mixed_levels(tag: &str, extract: &Extract, notes: &mut Notes) {
    let ours = extract.map.places().iter().filter(|it| extract.holds(it.site.position));
    let mut levels = BTreeMap::<SchoolLevel, Vec<&LevelSign>>::new();
    for sign in ours.filter_map(|place| place.level.as_ref()) {
        levels.entry(sign.level).or_default().push(sign);
    }
    let commonest = levels.iter().max_by_key(|it| it.1.len()).filter(|_| levels.len() > 1);
    let Some((level, signs)) = commonest else { return };
    let mut conditions = BTreeMap::<&str, BTreeSet<&str>>::new();
    signs.iter().for_each(|sign| _ = conditions.entry(sign.test).or_default().insert(&sign.value));
    let sort = if tag.contains(" or ") { "amenity=school" } else { tag };
    let alternatives = conditions
        .into_iter()
        .map(|(test, values)| format!("{sort} and {test}{}", Vec::from_iter(values).join(",")));
    notes.warn(notice!(
        Kind::Guess,
        "The tagged schools are of several levels ({levels}), and this plan sends anyone to any of them. To take those that the map shows to be {level}, use {narrower}, or list the schools with {centers}.",
        levels = Vec::from_iter(levels.iter().map(|(level, signs)| format!("{} {level}", signs.len()))).join(", "),
        level = level.to_string(),
        narrower = Setting::new("centers_tag").to(format!("\"{}\"", Vec::from_iter(alternatives).join(" or ")));
        centers
    ));
}

fn name_and_id(object: &Omitted) -> String {
    object
        .name
        .as_ref()
        .map_or_else(|| object.id.to_string(), |name| format!("{name} ({})", object.id))
}

fn list(items: &[String]) -> String {
    match items.split_at_checked(MOST_LISTED) {
        Some((first, more @ [_, ..])) => format!("{}, and {} more", first.join(", "), more.len()),
        _ => items.join(", "),
    }
}
