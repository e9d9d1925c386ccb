//! Says which of the map's tagged objects are no centers, and why.

use catchment_model::{Kind, Setting, count, notice, some_of};
use catchment_network::{Omission, Omitted};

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
