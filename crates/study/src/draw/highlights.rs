//! The ground where people move, gain, lose or are unserved.

use catchment_model::{Figures, Gains, Highlights, LEAST_SHOWN, Run, Share};
use catchment_spatial::Regions;
use catchment_units::{Amount, CenterId, DemandId};
use geo::{MultiPolygon, Polygon};

use super::Tessellation;
use crate::adjacency::Labels;
use crate::instance::Instance;

const PLAIN: Option<CenterId> = Some(CenterId::new(0));
const MARKED: Option<CenterId> = Some(CenterId::new(1));

/// Marks the points where nobody is served.
pub(super) fn unserved_labels(instance: &Instance, run: &Run) -> Labels {
    let label = |shares: &[Share]| {
        let is_empty = shares.iter().all(|share| share.amount == Amount::ZERO);
        let is_served = shares.iter().any(|share| share.center.is_ok());
        let is_shown = !is_empty && !instance.travel.is_off_road(shares[0].demand);
        if is_served { PLAIN } else { MARKED.filter(|_| is_shown) }
    };
    let points = run.chosen.shares.chunk_by(|one, next| one.demand == next.demand);
    points.map(label).chain(run.centers.iter().map(|_| PLAIN)).collect()
}

impl Tessellation {
    pub(super) fn highlights(
        &self,
        run: &Run,
        figures: &Figures,
        unserved: Option<&MultiPolygon>,
    ) -> Highlights {
        let shown = |area: Option<MultiPolygon>| {
            let area = area.unwrap_or_else(MultiPolygon::empty);
            if run.is_personal { without_single_homes(area, run) } else { area }
        };
        let ground_of = |points: &[DemandId]| {
            if points.is_empty() {
                return MultiPolygon::empty();
            }
            let inhabited = |&people: &Amount| PLAIN.filter(|_| people > Amount::ZERO);
            let mut labels: Labels = run.demand.amounts.iter().map(inhabited).collect();
            points.iter().for_each(|point| labels[point.index()] = MARKED);
            shown(self.marked_ground(&labels))
        };
        let gains = Gains::by_point(run);
        let side = |wins: bool| -> Vec<DemandId> {
            let own = gains.iter().filter(|(_, gains)| (gains.winners() > gains.losers()) == wins);
            own.map(|point| point.0).collect()
        };
        Highlights {
            moved: ground_of(if run.sites.is_none() { &figures.moved_points } else { &[] }),
            winners: ground_of(&side(true)),
            losers: ground_of(&side(false)),
            unserved: shown(unserved.cloned()),
        }
    }

    /// The ground of the marked points, if there are any.
    pub(super) fn marked_ground(&self, labels: &[Option<CenterId>]) -> Option<MultiPolygon> {
        let zones = labels.contains(&MARKED).then(|| self.plain_zones(labels))?;
        zones.iter().find(|zone| Some(zone.center) == MARKED).map(|zone| zone.area.clone())
    }
}

/// `area` without the parts and the holes in which only a few people live.
fn without_single_homes(area: MultiPolygon, run: &Run) -> MultiPolygon {
    let has_enough = |polygons: &[Polygon]| -> Vec<bool> {
        let regions = Regions::of_parts(polygons.iter().enumerate());
        let mut people = vec![Amount::ZERO; polygons.len()];
        for (&position, &amount) in run.demand.positions.iter().zip(&run.demand.amounts) {
            regions.all_at(position).for_each(|polygon| people[polygon] += amount);
        }
        people.into_iter().map(|people| people >= LEAST_SHOWN).collect()
    };
    let mut is_kept = has_enough(&area.0).into_iter();
    let parts: Vec<Polygon> = area.into_iter().filter(|_| is_kept.next() == Some(true)).collect();
    let holes = parts.iter().flat_map(Polygon::interiors);
    let holes: Vec<_> = holes.map(|ring| Polygon::new(ring.clone(), Vec::new())).collect();
    let mut is_kept = has_enough(&holes).into_iter();
    let filled = |part: Polygon| {
        let (outline, mut holes) = part.into_inner();
        holes.retain(|_| is_kept.next() == Some(true));
        Polygon::new(outline, holes)
    };
    parts.into_iter().map(filled).collect()
}
