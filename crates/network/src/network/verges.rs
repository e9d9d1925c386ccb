//! Roads for motor traffic only, beside which people walk if there is no other way.

use super::edges::{Edge, Edges};
use super::open_ground::OpenGround;
use super::snap::Snapper;
use crate::rules::{Access, FootRole, WayLevel};

/// In meters. With another way this near, no home joins such a road.
const OTHER_WAY: f64 = 250.0;
/// The longest stretch that is judged by one point.
const PROBE_SPACING: f64 = 500.0;

/// They are a last resort, which homes join only where there is no other way near. Across country, one
/// walks beside them on the cells.
pub fn settle(edges: &mut Edges, open_ground: OpenGround) {
    let is_a_verge = |edge: &Edge| edge.role == FootRole::Verge;
    if !edges.list.iter().any(is_a_verge) {
        return;
    }
    let others = Snapper::new(edges, |edge| !is_a_verge(edge));
    let has_no_other = edges.list.iter().all(|edge| is_a_verge(edge) || !edge.can_be_joined());
    let is_alone = |edge: &Edge| {
        let line = edges.line(edge);
        let mut probes = line.stations(PROBE_SPACING).map(|along| line.locate(along).1);
        probes
            .any(|point| others.search(edges, point, OTHER_WAY, Edge::is_open, |_| true).is_none())
    };
    let alone: Vec<bool> =
        edges.list.iter().map(|edge| is_a_verge(edge) && is_alone(edge)).collect();
    let is_needed =
        open_ground == OpenGround::AtTheEnds || open_ground == OpenGround::Anywhere && has_no_other;
    for (edge, is_alone) in edges.list.iter_mut().zip(alone).filter(|it| is_a_verge(it.0)) {
        if !is_needed {
            edge.access = [Access::Closed; 2];
        } else if edge.setting == WayLevel::Ground && !is_alone {
            edge.setting = WayLevel::Enclosed;
        }
    }
}
