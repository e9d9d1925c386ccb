//! The streets on the report's map, and the list that its search and its printed pages read.

use std::cmp::Reverse;

use catchment_model::StreetId;
use maud::{Markup, html};
use rayon::prelude::*;

use super::svg::{MapProjection, Polyline, path, thin};
use super::view::Page;

/// Each takes about six bytes.
const VERTICES: usize = 260_000;
/// The longest lines are kept, unless they would be too few of all to look like a network.
const MOST_LINES: usize = 100_000;
const TOO_MANY_LINES: usize = 500_000;
/// The most rows of the street list that the report holds.
const MOST_PARTS: usize = 25_000;

pub fn are_thinned(page: &Page<'_>) -> bool {
    page.streets.len() > MOST_LINES || !is_listed(page)
}

fn is_listed(page: &Page<'_>) -> bool {
    page.street_list.parts.len() <= MOST_PARTS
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

/// A street's name and locality, and its parts: which homes, and their center.
pub type Listed<'a> = (&'a str, &'a str, Vec<(String, Option<usize>)>);

/// Each street, with the centers of the last view.
pub fn list<'a>(page: &Page<'a>) -> Vec<Listed<'a>> {
    let (list, mut streets) = (page.street_list, Vec::new());
    for parts in
        list.parts.chunk_by(|one, next| one.street == next.street).filter(|_| is_listed(page))
    {
        let street = parts[0].street;
        let parts =
            parts.iter().map(|it| (it.homes.to_string(), it.center.map(|center| center.index())));
        streets.resize(street.0 as usize, Listed::default());
        streets.push((list.name(street), list.locality(street), parts.collect()));
    }
    streets
}
