//! Where people go today, by today's zones or a column of the demand.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use catchment_lbdd::Rules;
use catchment_model::{Center, Kind, People, Terms, count, notice, some_of};
use catchment_spatial::Regions;
use catchment_units::{Amount, CenterId, Cost, DemandId, LonLat};
use geo::MultiPolygon;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::pairs::Finder;
use crate::Error;
use crate::load::Areas;
use crate::notes::Notes;

/// Today's zones, or those before a what-if.
pub struct CurrentZones {
    pub regions: Arc<Regions>,
    /// The center of each, if that is open.
    pub centers: Vec<Option<CenterId>>,
}

impl CurrentZones {
    pub fn new<'a>(
        areas: impl Iterator<Item = &'a MultiPolygon>,
        centers: Vec<Option<CenterId>>,
    ) -> Self {
        Self { regions: Arc::new(Regions::new(areas)), centers }
    }

    pub fn at(&self, position: LonLat) -> Option<CenterId> {
        self.centers[self.regions.at(position)?]
    }
}

/// A center of today that the study does not have.
pub struct ClosedCenter {
    pub center: Center,
    /// Leaving it is charged only if a choice of sites closed it, since that could have kept it.
    is_charged: bool,
}

/// Its center ids go on past the study's centers, into `closed`.
#[derive(Default)]
pub struct CurrentCenters {
    /// Empty if there is no plan of today.
    of_points: Vec<Option<CenterId>>,
    /// The further open centers of points where today's zones overlap.
    others: FxHashMap<DemandId, Vec<CenterId>>,
    open_count: usize,
    pub closed: Vec<ClosedCenter>,
    pub zones: Option<CurrentZones>,
}

impl CurrentCenters {
    pub(super) fn find(
        finder: &Finder,
        zones: Option<&Areas>,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let people = finder.people;
        let mut current = Self { open_count: finder.centers.list.len(), ..Self::default() };
        let mut known = FxHashMap::default();
        let mut source = None;
        if let Some(Areas { shapes, regions }) = zones {
            let labels = shapes.list.iter().map(|shape| shape.label.as_deref());
            let centers: Vec<_> =
                labels.map(|id| Some(current.number(id?, finder, &mut known))).collect();
            current.place_in_zones(&people.points.positions, regions, &centers);
            let centers =
                centers.into_iter().map(|it| it.filter(|&it| current.is_open(it))).collect();
            current.zones = Some(CurrentZones { regions: regions.clone(), centers });
            source = Some(shapes.path());
        }
        if let Some(file) = people.files.iter().find(|file| file.demand.current_center.is_some()) {
            current.of_points.resize(people.len(), None);
            source = source.or(Some(&file.path));
            for point in DemandId::all(people.len()) {
                let row = people.row(point.index());
                let id =
                    row.and_then(|(file, row)| Some(&file.demand.current_center.as_ref()?[row]));
                if let Some(id) = id.filter(|id| !id.is_empty()) {
                    current.of_points[point.index()] = Some(current.number(id, finder, &mut known));
                    current.others.remove(&point);
                }
            }
        }
        if let Some(source) = source {
            current.describe(source, finder, notes)?;
        }
        Ok(current)
    }

    /// The center with `id`, which joins the closed ones if the study lacks it.
    fn number<'a>(
        &mut self,
        id: &'a str,
        finder: &Finder,
        known: &mut FxHashMap<&'a str, CenterId>,
    ) -> CenterId {
        *known.entry(id).or_insert_with(|| {
            let found = finder.center(id).ok().flatten();
            found.filter(|&center| center != Rules::CLOSED).unwrap_or_else(|| {
                let center = Center::with_terms(id, Terms::default());
                self.closed.push(ClosedCenter { center, is_charged: found.is_some() });
                CenterId::new(self.open_count + self.closed.len() - 1)
            })
        })
    }

    /// `centers` are those of the `zones`. Where several hold a point, an open one comes first.
    fn place_in_zones(
        &mut self,
        positions: &[LonLat],
        zones: &Regions,
        centers: &[Option<CenterId>],
    ) {
        let centers_at = |&position: &LonLat| {
            let mut here: Vec<_> =
                zones.all_at(position).filter_map(|zone| Some((zone, centers[zone]?))).collect();
            here.sort_unstable_by_key(|&(zone, center)| (!self.is_open(center), zone));
            let first = here.first().map(|it| it.1);
            let others =
                here.iter().map(|it| it.1).filter(|&it| Some(it) != first && self.is_open(it));
            (first, Vec::from_iter(others.collect::<BTreeSet<_>>()))
        };
        let (firsts, others): (_, Vec<_>) = positions.par_iter().map(centers_at).unzip();
        self.of_points = firsts;
        self.others =
            DemandId::all(others.len()).zip(others).filter(|it| !it.1.is_empty()).collect();
    }

    fn describe(&self, source: &Path, finder: &Finder, notes: &mut Notes) -> Result<(), Error> {
        let centers = finder.centers;
        let ids = self.closed.iter().map(|closed| &closed.center.id);
        let unknown: BTreeSet<_> = ids.filter(|id| finder.center(id).is_err()).collect();
        let is_named = |&center: &CenterId| self.is_open(center) || self.closed(center).is_charged;
        if !self.of_points.iter().flatten().any(is_named) && centers.closed.is_empty() {
            let cause = match unknown.is_empty() {
                true => notice!(Kind::BadInput, "covers no demand"),
                false => notice!(
                    Kind::UnknownId,
                    "has the center ids {ids}, but the centers have ids such as {known}",
                    ids = some_of(&unknown),
                    known = some_of(centers.list.iter().take(3).map(|center| &center.id))
                ),
            };
            let refusal = notice!(
                cause.kind(),
                "today's plan {cause}; correct it, or if it is the wrong column, name another with {current_column}",
                cause;
                current_column
            );
            return Err(Error::about(source, refusal));
        }
        if !unknown.is_empty() {
            notes.warn(notice!(
                Kind::UnknownId,
                "Today's plan names {centers} that the study lacks: {ids}. They count as closed, and their people as moved.",
                centers = count(unknown.len(), "center"),
                ids = some_of(&unknown)
            ));
        }
        let amounts = &finder.people.points.amounts;
        let shared: Amount = self.others.keys().map(|point| amounts[point.index()]).sum();
        if shared > Amount::ZERO {
            notes.assume(format!(
                "Today's zones overlap at the homes of {}. Going to any of those centers is no move.",
                People(shared)
            ));
        }
        let points = self.of_points.iter().zip(amounts);
        let free = points.filter(|(center, _)| !center.as_ref().is_some_and(is_named));
        let free: Amount = free.map(|(_, &amount)| amount).sum();
        if free > Amount::ZERO {
            let free = People(free);
            notes.assume(format!(
                "{free} without a current center that is open can go anywhere at no move cost."
            ));
        }
        Ok(())
    }

    /// Whether the study has a plan of today.
    pub fn is_known(&self) -> bool {
        !self.of_points.is_empty()
    }

    pub fn is_open(&self, center: CenterId) -> bool {
        center.index() < self.open_count
    }

    fn closed(&self, center: CenterId) -> &ClosedCenter {
        &self.closed[center.index() - self.open_count]
    }

    /// The center of today of those at `point` who `now` have that center, or none.
    pub fn of(&self, point: DemandId, now: Option<CenterId>) -> Option<CenterId> {
        let is_other = |now: &CenterId| self.others.get(&point).is_some_and(|it| it.contains(now));
        now.filter(is_other).or(self.of_points.get(point.index()).copied().flatten())
    }

    /// Whether those of `point` who go to `center` pay the charge for a move.
    pub fn is_charged(&self, point: DemandId, center: CenterId) -> bool {
        let is_charged = |today| self.is_open(today) || self.closed(today).is_charged;
        self.of(point, Some(center)).is_some_and(|today| today != center && is_charged(today))
    }

    pub(super) fn charge_moves(&self, charge: Cost, rules: &mut Rules) {
        let charged = |center: CenterId| match self.is_open(center) {
            true => Some(center),
            false => self.closed(center).is_charged.then_some(Rules::CLOSED),
        };
        rules.charge_moves(self.of_points.iter().map(|it| it.and_then(charged)).collect(), charge);
        for (&point, others) in &self.others {
            others.iter().for_each(|&center| rules.also_current(point, center));
        }
    }
}
