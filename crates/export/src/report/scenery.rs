//! The water, landmarks and place names on the report's map.

use std::collections::BTreeSet;

use catchment_model::{LandmarkKind, Scenery, TransitLine, TransitMap, VehicleKind, Water};
use catchment_units::LonLat;
use geo::{Area, InteriorPoint};
use maud::{Markup, html};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::svg::{MapProjection, Polyline, SIDE, path, thin};

const WATER_VERTICES: usize = 80_000;
const LANDMARK_VERTICES: usize = 60_000;
const MOST_LOCALITIES: usize = 3000;
const MOST_LAKE_NAMES: usize = 20;

pub fn water(scenery: &Scenery, projection: &MapProjection) -> Markup {
    let corners = scenery.frame.map(|frame| {
        [frame.min(), frame.max()].map(|at| projection.place(LonLat { lon: at.x, lat: at.y }))
    });
    // The sea goes on beyond its frame, since a window may have any shape.
    let extended = |at: [f64; 2]| {
        [0, 1].map(|axis| {
            match corners
                .map(|[one, other]| [one[axis].min(other[axis]), one[axis].max(other[axis])])
            {
                Some([low, _]) if (at[axis] - low).abs() < 2.0 => low - 2.0 * SIDE,
                Some([_, high]) if (at[axis] - high).abs() < 2.0 => high + 2.0 * SIDE,
                _ => at[axis],
            }
        })
    };
    let outlines = |water: &Water| {
        let mut rings = projection.outlines([&water.area]);
        rings.retain(|ring| ring.len() > 3 && projection.is_near(ring));
        for ring in &mut rings {
            let on_frame = |at: &[f64; 2]| extended(*at) != *at;
            let beside = |place: usize, step: usize| ring[(place + step) % ring.len()];
            let points = ring.iter().enumerate().flat_map(|(place, &at)| {
                match (on_frame(&beside(place, ring.len() - 1)), on_frame(&beside(place, 1))) {
                    (false, true) => [at, extended(at)],
                    (true, false) => [extended(at), at],
                    (true, true) => [extended(at); 2],
                    (false, false) => [at; 2],
                }
            });
            *ring = points.collect();
            ring.dedup();
        }
        rings
    };
    let mut waters: Vec<Vec<Polyline>> =
        scenery.waters.par_iter().map(outlines).filter(|rings| !rings.is_empty()).collect();
    thin(&mut waters, 0.5, WATER_VERTICES);
    html! { @for rings in &waters { path d=(path(rings.iter().map(Vec::as_slice), "")) {} } }
}

pub fn landmarks(scenery: &Scenery, projection: &MapProjection) -> Markup {
    let kinds = || {
        scenery
            .landmarks
            .chunk_by(|one, next| one.kind == next.kind)
            .flat_map(|same| same.chunks(200))
    };
    let lines = |same: &[catchment_model::Landmark]| {
        same.iter()
            .map(|it| projection.line(&it.line))
            .filter(|line| projection.is_near(line))
            .collect()
    };
    // Lines have two vertices at least, so that very many cannot be thinned to fit.
    let near =
        scenery.landmarks.iter().filter(|it| projection.is_near(&projection.line(&it.line[..1])));
    if near.count() > LANDMARK_VERTICES / 2 {
        return html! {};
    }
    let mut groups: Vec<Vec<Polyline>> = kinds().map(lines).collect();
    thin(&mut groups, 1.5, LANDMARK_VERTICES);
    let elements =
        kinds().zip(&groups).filter(|(_, lines)| !lines.is_empty()).map(|(same, lines)| {
            let class = match same[0].kind {
                LandmarkKind::River => "river",
                LandmarkKind::Railway => "railway",
                _ => "road",
            };
            html! { path class=(class) d=(path(lines.iter().map(Vec::as_slice), "")) {} }
        });
    html! { @for element in elements { (element) } }
}

/// The lines and stops of public transport.
pub fn transit(TransitMap { lines, stops }: &TransitMap, projection: &MapProjection) -> Markup {
    let kinds = || lines.chunk_by(|one, next| one.kind == next.kind);
    let of_kind = |same: &[TransitLine]| {
        // Many lines share a street, which is drawn once.
        let mut drawn = BTreeSet::new();
        let mut is_new =
            |one: &[i32; 2], next: &[i32; 2]| drawn.insert([*one.min(next), *one.max(next)]);
        let mut stretches = Vec::new();
        for TransitLine { line, .. } in same {
            stretches.extend(
                line.chunk_by(&mut is_new).filter(|it| it.len() > 1).map(|it| projection.line(it)),
            );
        }
        stretches.retain(|line| projection.is_near(line));
        path(stretches.iter().map(Vec::as_slice), "")
    };
    let dots = stops
        .iter()
        .map(|stop| projection.place(stop.position))
        .filter(|&at| projection.is_near(&[at]));
    let dots: String = dots.map(|[x, y]| format!("M{x:.0} {y:.0}h0")).collect();
    html! {
        @for same in kinds() { path class={ "line " (same[0].kind.as_str()) } d=(of_kind(same)) {} }
        @if !dots.is_empty() { path.stops d=(dots) {} }
    }
}

/// The entries of a map's key for those.
pub fn transit_key(TransitMap { lines, .. }: &TransitMap) -> Markup {
    html! {
        @for same in lines.chunk_by(|one, next| one.kind == next.kind) {
            span {
                i class={ "swatch line " (same[0].kind.as_str()) } {}
                @match same[0].kind {
                    VehicleKind::Bus => "Bus, with stops",
                    VehicleKind::Rail => "Train, metro or tram",
                    VehicleKind::Other => "Ferry or other",
                }
            }
        }
    }
}

/// Each locality and large lake as its name, its kind and its position, the most important first.
pub fn names(scenery: &Scenery, projection: &MapProjection) -> Vec<Value> {
    let localities = scenery.localities.iter().map(|it| (&it.name, it.kind.as_str(), it.position));
    let mut lakes: Vec<&Water> =
        scenery.waters.iter().filter(|water| !water.name.is_empty()).collect();
    lakes.sort_by_cached_key(|lake| std::cmp::Reverse(lake.area.unsigned_area().to_bits()));
    let lakes = lakes.into_iter().take(MOST_LAKE_NAMES).filter_map(|lake| {
        let middle = lake.area.interior_point()?;
        Some((&lake.name, "water", LonLat { lon: middle.x(), lat: middle.y() }))
    });
    let placed = |(name, kind, position): (&String, &str, LonLat)| {
        let at = projection.place(position);
        projection
            .is_near(&[at])
            .then(|| json!([name, kind, at[0].round() as i64, at[1].round() as i64]))
    };
    localities.filter_map(placed).take(MOST_LOCALITIES).chain(lakes.filter_map(placed)).collect()
}
