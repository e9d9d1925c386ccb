//! Settles the ground on which no served people decide.

use std::collections::VecDeque;

use catchment_lbdd::{Amount, CenterId};

use crate::graph::AdjacencyGraph;
use crate::layout::pieces;
use crate::seating::Seating;
use crate::territory::Territory;

/// Gives each site without served people its `wanted` zone, or else the zone that most surrounds
/// it, as far as the zones stay in one piece. Where borders have costs, it takes the cheapest.
pub(crate) fn tidy(territory: &mut Territory, seating: &Seating, wanted: &[Option<CenterId>]) {
    let is_free = |site: usize| seating.offer(site).is_none();
    if !territory.graph.borders.are_free() {
        return settle(territory, |territory, site| {
            let around = territory.graph.neighbours(site).map(|next| territory.zone(next));
            let rises = around.map(|zone| (territory.border_rise(site, zone), zone));
            let (rise, cheapest) = rises.min_by(|one, other| one.0.total_cmp(&other.0))?;
            (is_free(site) && rise < -1e-6).then_some(cheapest)
        });
    }
    settle(territory, |territory, site| {
        wanted[site].filter(|&zone| is_free(site) && territory.contacts(site, zone) > 0)
    });
    settle(territory, |territory, site| {
        let around = territory.graph.neighbours(site).map(|next| territory.zone(next));
        let commonest = around.max_by_key(|&zone| territory.contacts(site, zone))?;
        // A site leaves the zone that it wants only if it sticks out of it.
        let margin = if wanted[site] == Some(territory.zone(site)) { 2 } else { 0 };
        let is_calmer = territory.contacts(site, commonest) > territory.kin(site) + margin;
        (is_free(site) && is_calmer).then_some(commonest)
    });
}

/// Grants each site its `wish` where it can, until no more can be granted.
fn settle(territory: &mut Territory, wish: impl Fn(&Territory, usize) -> Option<CenterId>) {
    let graph = territory.graph;
    let mut due: VecDeque<usize> =
        (0..graph.len()).filter(|&it| territory.is_on_a_border(it)).collect();
    while let Some(site) = due.pop_front() {
        let Some(zone) = wish(territory, site).filter(|&it| it != territory.zone(site)) else {
            continue;
        };
        if territory.may_move(site, zone) {
            territory.relabel(site, zone);
            due.extend(graph.neighbours(site));
        }
    }
}

/// Gives the pieces that serve nobody to the zones around them. A center that serves someone keeps
/// the piece that holds it.
pub(crate) fn absorb_empty_pieces(
    graph: &AdjacencyGraph,
    seating: &Seating,
    labels: &mut [Option<CenterId>],
) {
    let mut due = VecDeque::new();
    for ((center, _), pieces) in pieces(graph, labels, &|site| seating.served_at(site)) {
        let is_used = seating.loads()[center.index()] > Amount::ZERO;
        let counts = |&site: &usize| {
            seating.offer(site).is_some() || is_used && graph.center_in(site) == Some(center)
        };
        for sites in pieces {
            if sites.iter().any(counts) {
                due.extend(sites);
            } else {
                sites.into_iter().for_each(|site| labels[site] = None);
            }
        }
    }
    while let Some(site) = due.pop_front() {
        for next in graph.neighbours(site) {
            if labels[next].is_none() {
                labels[next] = labels[site];
                due.push_back(next);
            }
        }
    }
}
