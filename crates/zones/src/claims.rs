//! Gives empty ground back to the zone that already has it, so that borders move only for people.

use catchment_model::Zones;
use catchment_spatial::Regions;
use catchment_units::{CenterId, LonLat};
use geo::{BooleanOps, BoundingRect, Intersects, MultiPolygon, Polygon};
use rayon::prelude::*;

use crate::Mosaic;

/// Ground that should be in a center's zone unless somebody there goes elsewhere.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// In degrees.
    pub area: &'a Polygon,
    /// Whose it is.
    pub center: CenterId,
}

/// Whether granting a claim may cut a zone in two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pieces {
    /// It may.
    MayPart,
    /// Occupied ground that hangs together stays so.
    StayJoined,
}

/// A connected piece of one drawn zone that lies in one claim, or in none.
struct ClaimedFace {
    area: MultiPolygon,
    center: CenterId,
    claim: Option<usize>,
}

/// The `drawn` zones with each of `claims` granted, as far as that leaves every `occupied` position
/// in its zone. Of overlapping claims, the first counts.
pub fn with_claims(drawn: Zones, claims: &[Claim], occupied: &[LonLat], pieces: Pieces) -> Zones {
    if claims.is_empty() {
        return drawn;
    }
    let faces = faces(&drawn, claims);
    let regions = Regions::new(faces.iter().map(|face| &face.area));
    let mut is_occupied = vec![false; faces.len()];
    for face in occupied.par_iter().filter_map(|&at| regions.at(at)).collect::<Vec<_>>() {
        is_occupied[face] = true;
    }
    let mut labels: Vec<CenterId> = faces.iter().map(|face| face.center).collect();
    let mut is_contested = vec![false; claims.len()];
    let mut pending = Vec::new();
    for (place, face) in faces.iter().enumerate() {
        match face.claim.filter(|&claim| claims[claim].center != face.center) {
            Some(claim) if is_occupied[place] => is_contested[claim] = true,
            Some(claim) => pending.push((place, claim)),
            None => {}
        }
    }
    if pending.is_empty() {
        return drawn;
    }

    let unclaimed: Vec<usize> = (0..faces.len()).filter(|&it| faces[it].claim.is_none()).collect();
    let blocks = Mosaic::new(&faces.into_iter().map(|face| face.area).collect::<Vec<_>>());
    let mut beside = vec![Vec::new(); labels.len()];
    for (one, other) in blocks.neighbours() {
        beside[one as usize].push(other as usize);
        beside[other as usize].push(one as usize);
    }
    let touches = |labels: &[CenterId], face: usize, center| {
        beside[face].iter().any(|&other| labels[other] == center)
    };
    loop {
        let before = pending.len();
        pending.retain(|&(face, claim)| {
            let center = claims[claim].center;
            // Among people who have all moved, a leftover of the old zone would be a speck.
            let is_granted = (!is_contested[claim] || touches(&labels, face, center))
                && (pieces == Pieces::MayPart || !is_link(face, &labels, &beside, &is_occupied));
            if is_granted {
                labels[face] = center;
            }
            !is_granted
        });
        if pending.len() == before {
            break;
        }
    }
    // The strip between a claim and the coast goes with the ground behind it.
    for face in unclaimed.into_iter().filter(|&face| !is_occupied[face]) {
        if let Some(&other) = beside[face].first().filter(|_| !touches(&labels, face, labels[face]))
        {
            labels[face] = labels[other];
        }
    }
    let mut zones = blocks.zones(&labels.into_iter().map(Some).collect::<Vec<_>>());
    zones.facing = drawn.facing;
    zones
}

/// In the order in which they have the ground.
fn faces(drawn: &Zones, claims: &[Claim]) -> Vec<ClaimedFace> {
    let bounds: Vec<_> = claims.iter().map(|claim| claim.area.bounding_rect()).collect();
    let of_part = |&(center, part): &(CenterId, &Polygon)| {
        let own = part.bounding_rect();
        let is_near =
            |&claim: &usize| own.zip(bounds[claim]).is_some_and(|(a, b)| a.intersects(&b));
        let mut faces = Vec::new();
        let mut rest = MultiPolygon::from(part.clone());
        for claim in (0..claims.len()).filter(is_near) {
            let inside = rest.intersection(claims[claim].area);
            if !inside.0.is_empty() {
                rest = rest.difference(claims[claim].area);
            }
            let face =
                |area: Polygon| ClaimedFace { area: area.into(), center, claim: Some(claim) };
            faces.extend(inside.into_iter().map(face));
        }
        faces.extend(rest.into_iter().map(|area| ClaimedFace {
            area: area.into(),
            center,
            claim: None,
        }));
        faces
    };
    let parts = drawn.iter().flat_map(|zone| zone.area.iter().map(|part| (zone.center, part)));
    parts.collect::<Vec<_>>().par_iter().flat_map_iter(of_part).collect()
}

/// Whether occupied faces of its zone hang together only by `face`.
fn is_link(face: usize, labels: &[CenterId], beside: &[Vec<usize>], is_occupied: &[bool]) -> bool {
    let mut seen = rustc_hash::FxHashSet::from_iter([face]);
    let mut occupied_pieces = 0;
    for &start in &beside[face] {
        let mut has_someone = false;
        let mut stack = vec![start];
        while let Some(next) = stack.pop() {
            if labels[next] == labels[face] && seen.insert(next) {
                has_someone |= is_occupied[next];
                stack.extend(&beside[next]);
            }
        }
        occupied_pieces += usize::from(has_someone);
    }
    occupied_pieces > 1
}
