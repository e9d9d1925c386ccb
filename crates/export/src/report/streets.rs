//! The streets on the report's map, and the list that its search and its printed pages read.

use std::cmp::Reverse;

use catchment_model::{Homes, Side, StreetId, StreetList, StreetPart};
use catchment_units::rounded;
use maud::{Markup, html};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::svg::{MapProjection, Polyline, path, thin};
use super::view::Page;

/// Each takes about six bytes.
const VERTICES: usize = 260_000;
/// The longest lines are kept, unless they would be too few of all to look like a network.
const MOST_LINES: usize = 100_000;
const TOO_MANY_LINES: usize = 500_000;
/// The most rows of the street list that the report holds.
const MOST_PARTS: usize = 25_000;
/// Each takes about 15 bytes. Without them, a house number is looked up in the ranges of the list.
const MOST_DOORS: usize = 200_000;

pub fn are_thinned(page: &Page<'_>) -> bool {
    page.streets.len() > MOST_LINES || !is_listed(page)
}

fn is_listed(page: &Page<'_>) -> bool {
    page.kind == super::view::PageKind::Public || page.street_list.parts.len() <= MOST_PARTS
}

/// A path for each named street, and for the other roads one per few hundred, which lets the
/// browser skip those that are out of view.
pub fn paths(page: &Page<'_>, projection: &MapProjection) -> Markup {
    let streets = page.streets;
    if streets.len() > TOO_MANY_LINES {
        return html! {};
    }
    let named = |line: usize| streets.street(line).filter(|_| is_listed(page));
    let mut order: Vec<usize> = (0..streets.len()).collect();
    if order.len() > MOST_LINES {
        let span = |line: &[[i32; 2]]| {
            (0..2).map(|axis| line[0][axis].abs_diff(line[line.len() - 1][axis])).max()
        };
        order
            .sort_by_cached_key(|&line| Reverse((named(line).is_some(), span(streets.line(line)))));
        order.truncate(MOST_LINES);
    }
    order.sort_by_cached_key(|&line| {
        named(line).map_or(0, |StreetId(street)| u64::from(street) + 1) << 32 | line as u64
    });
    let members: Vec<&[usize]> = (order.chunk_by(|&one, &next| named(one) == named(next)))
        .flat_map(|lines| lines.chunks(if named(lines[0]).is_some() { usize::MAX } else { 300 }))
        .collect();
    let project =
        |lines: &&[usize]| lines.iter().map(|&line| projection.line(streets.line(line))).collect();
    let mut groups: Vec<Vec<Polyline>> = members.par_iter().map(project).collect();
    thin(&mut groups, 1.5, VERTICES);
    let element = |(lines, members): (&Vec<Polyline>, &&[usize])| {
        let data = path(lines.iter().map(Vec::as_slice), "");
        html! { path data-street=[named(members[0]).map(|street| street.0)] d=(data) {} }
    };
    let elements: Vec<_> = groups.par_iter().zip(&members).map(element).collect();
    html! { @for element in elements { (element) } }
}

/// A house number, and the step to it on the map from the one before.
type Door<'a> = (&'a str, i64, i64);

/// A street's name, its locality and its addresses.
pub type Listed<'a> = (&'a str, &'a str, Vec<Door<'a>>);

pub fn list<'a>(page: &Page<'a>, projection: &MapProjection) -> Vec<Listed<'a>> {
    let list = page.street_list;
    let names = list.names.iter().zip(list.localities.iter()).filter(|_| is_listed(page));
    let mut streets: Vec<Listed> =
        names.map(|(name, locality)| (name, locality, Vec::new())).collect();
    let mut pens = vec![[0; 2]; streets.len()];
    let addresses = &list.addresses;
    for (door, street) in addresses
        .streets
        .iter()
        .enumerate()
        .filter(|_| is_listed(page) && addresses.streets.len() <= MOST_DOORS)
    {
        let at = projection.place(addresses.positions[door]).map(rounded);
        let pen = std::mem::replace(&mut pens[street.0 as usize], at);
        streets[street.0 as usize].2.push((
            &addresses.numbers[door],
            at[0] - pen[0],
            at[1] - pen[1],
        ));
    }
    streets
}

/// For each street of the page, its one center in the plan of `own`, or its parts: which homes,
/// their center, and any range of numbers with its step.
pub fn parts(page: &Page<'_>, own: &StreetList) -> Vec<Value> {
    let list = page.street_list;
    let names = list.names.iter().zip(list.localities.iter()).filter(|_| is_listed(page));
    let places: FxHashMap<(&str, &str), usize> = names.zip(0..).collect();
    let mut streets = vec![Value::Null; if is_listed(page) { list.names.len() } else { 0 }];
    let part = |part: &StreetPart| {
        let (homes, center) = (part.homes.to_string(), part.center.map(|center| center.index()));
        match part.homes.numbers() {
            Some((numbers, side)) => json!([
                homes,
                center,
                numbers.start(),
                numbers.end(),
                2 - u8::from(side == Side::Both)
            ]),
            None => json!([homes, center]),
        }
    };
    for parts in own.parts.chunk_by(|one, next| one.street == next.street) {
        if let Some(&place) =
            places.get(&(own.name(parts[0].street), own.locality(parts[0].street)))
        {
            streets[place] = match parts {
                [StreetPart { homes: Homes::All, center: Some(center), .. }] => {
                    center.index().into()
                }
                _ => parts.iter().map(part).collect(),
            };
        }
    }
    streets
}
