//! Where people live when only the map says so.

use std::fmt::Write;

use catchment_model::{Kind, Setting, Texts, count, notice};
use catchment_units::{Amount, LonLat};
use rayon::prelude::*;

use super::{Extract, Population};
use crate::notes::Notes;

struct Dwelling {
    /// Its place in the map's list.
    index: usize,
    position: LonLat,
    weight: f64,
}

/// `total` people in the map's homes, or along its residential streets if it has too few.
pub(super) fn residents(extract: &Extract, total: Option<Amount>, notes: &mut Notes) -> Population {
    let map = &extract.map;
    let on_streets = map.has_too_few_homes();
    let all = extract.residences();
    let dwellings: Vec<Dwelling> = (all.into_par_iter().enumerate())
        .map(|(index, (position, weight))| Dwelling { index, position, weight })
        .filter(|dwelling| extract.holds(dwelling.position))
        .collect();

    let (noun, rule) =
        if on_streets { ("street point", "length of street") } else { ("home", "floor area") };
    if on_streets {
        notes.warn(notice!(
            Kind::IncompleteMap,
            "The map has too few buildings, so people are spread along its residential streets. Give {demand} if you know better.";
            demand
        ));
    } else if map.home_coverage() < 0.85 {
        notes.warn(notice!(
            Kind::IncompleteMap,
            "Only {percent}% of the map's residential streets have homes mapped beside them, so some neighbourhoods count for too little. Census areas as {demand} correct that.",
            percent = (100.0 * map.home_coverage()).round() as usize;
            demand
        ));
    }
    let how_many = count(dwellings.len(), noun);
    notes.assume(format!("People live at the map's {how_many}, in proportion to {rule}."));
    if !on_streets {
        notes.warn(notice!(
Kind::Guess,
"How many people live in each building is a guess from its size. On the Isle of Wight, that misjudges the median school's load by 23% against the census. Census areas as {demand} are better.";
demand
));
    }
    if total.is_none() {
        notes.warn(notice!(
            Kind::Guess,
            "No population was given, so the figures count {noun}s, not people: an average one counts as 1, for a total of {total}. Use {population}.",
            noun,
            total = dwellings.len(),
            population = Setting::new("population").to("N")
        ));
    }

    let weights: Vec<f64> = dwellings.iter().map(|dwelling| dwelling.weight).collect();
    let total = total.unwrap_or(Amount::whole(dwellings.len() as i64));
    let amounts = total.apportion(&weights).unwrap_or_else(|| vec![Amount::ZERO; weights.len()]);
    let ids_of = |dwellings: &[Dwelling]| {
        let (mut ids, mut id) = (Texts::default(), String::new());
        for dwelling in dwellings {
            id.clear();
            let written = match on_streets {
                true => write!(id, "street/{}", dwelling.index + 1),
                false => write!(id, "{}", map.homes()[dwelling.index].id),
            };
            written.expect("memory takes any write");
            ids.push(&id);
        }
        ids
    };
    let batches: Vec<Texts> = dwellings.par_chunks(4096).map(ids_of).collect();
    let ids = batches.iter().flat_map(Texts::iter).collect();
    let positions = dwellings.iter().map(|dwelling| dwelling.position).collect();
    Population::plain(ids, positions, amounts)
}
