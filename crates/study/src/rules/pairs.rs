//! Finds the people and the centers that a rule names.

use std::path::Path;

use catchment_lbdd::Rules;
use catchment_model::{Kind, Notice, center_index, notice};
use catchment_units::{CenterId, DemandId};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::load::{Areas, Bond, Centers, DemandAreas, Population};
use crate::notes::Notes;

pub(super) type Pairs = Vec<(DemandId, CenterId)>;

pub(super) struct Finder<'a> {
    pub centers: &'a Centers,
    pub people: &'a Population,
    /// A site that was not chosen is [`Rules::CLOSED`].
    index: FxHashMap<&'a str, CenterId>,
}

impl<'a> Finder<'a> {
    pub fn new(centers: &'a Centers, people: &'a Population) -> Self {
        let mut index: FxHashMap<&str, CenterId> =
            centers.not_chosen.iter().map(|id| (id.as_str(), Rules::CLOSED)).collect();
        index.extend(center_index(&centers.list));
        Self { centers, people, index }
    }

    /// `None` for a center that a what-if has closed, since a rule about it lapses.
    pub fn center(&self, id: &str) -> Result<Option<CenterId>, Notice> {
        match self.index.get(id) {
            None if !self.centers.closed.contains(id) => Err(notice!(
                Kind::UnknownId,
                "no center has the id \"{id}\"; use an id from the centers",
                id
            )),
            found => Ok(found.copied()),
        }
    }

    pub fn pairs_in_columns(&self, bond: Bond) -> Result<Pairs, Error> {
        let (mut pairs, mut faults) = (Vec::new(), Vec::new());
        for point in DemandId::all(self.people.len()) {
            let Some((file, row)) = self.people.row(point.index()) else { continue };
            let pinned =
                file.demand.pinned_center.iter().map(|ids| &ids[row]).filter(|id| !id.is_empty());
            let ids: Vec<&str> = match bond {
                Bond::Pin => pinned.collect(),
                Bond::Bar => file.demand.barred_centers(row).collect(),
            };
            for id in ids {
                match self.center(id) {
                    Ok(center) => pairs.extend(center.map(|center| (point, center))),
                    Err(fault) => faults.push((&file.path, file.demand.place(row), fault)),
                }
            }
        }
        faults.dedup();
        for faults in faults.chunk_by(|one, next| one.0 == next.0) {
            let listed = faults.iter().map(|(_, place, fault)| (*place, fault.clone()));
            catchment_inputs::Error::from_notices(faults[0].0, listed)?;
        }
        Ok(pairs)
    }

    pub fn pairs_within(
        &self,
        Areas { shapes, regions }: &Areas,
        notes: &mut Notes,
    ) -> Result<Pairs, Error> {
        let unknown = shapes.list.iter().flat_map(|shape| {
            shape.labels().filter_map(|id| Some((shape.place, self.center(id).err()?)))
        });
        catchment_inputs::Error::from_notices(shapes.path(), unknown)?;
        let mut pairs = Vec::new();
        for (point, &position) in
            DemandId::all(self.people.len()).zip(&self.people.points.positions)
        {
            let ids = regions.all_at(position).flat_map(|shape| shapes.list[shape].labels());
            pairs.extend(ids.filter_map(|id| Some((point, *self.index.get(id)?))));
        }
        if pairs.is_empty() {
            notes.warn(notice!(
                Kind::NoEffect,
                "{path}: these polygons hold no demand for an open center, so they change nothing.",
                path = Path::new(shapes.path().file_name().unwrap_or_default())
            ));
        }
        Ok(pairs)
    }

    /// Ids that a later what-if has taken away find nothing.
    pub fn pairs_listed(&self, ids: &[(String, String)]) -> Pairs {
        let points = self.people.points_of(ids.iter().map(|pair| &pair.0));
        let mut pairs = Vec::new();
        for (demand, center) in ids {
            let Some(&center) = self.index.get(center.as_str()) else { continue };
            pairs.extend(
                points[demand.as_str()].iter().map(|&point| (DemandId::new(point), center)),
            );
        }
        pairs
    }

    /// As [`Self::pairs_listed`], where an id may also be that of one of the `areas`.
    pub fn pairs_assigned(&self, ids: &[(String, String)], areas: Option<&DemandAreas>) -> Pairs {
        let mut pairs = Vec::new();
        for pair in ids {
            let homes = areas.and_then(|areas| areas.homes_of(&pair.0));
            match homes.zip(self.index.get(pair.1.as_str())) {
                Some((homes, &center)) => {
                    pairs.extend(homes.into_iter().map(|home| (home, center)))
                }
                None => pairs.extend(self.pairs_listed(std::slice::from_ref(pair))),
            }
        }
        pairs
    }

    pub fn check_pins(&self, pins: &mut Pairs) -> Result<(), Error> {
        pins.sort_unstable();
        pins.dedup();
        let Some(twice) = pins.windows(2).find(|pair| pair[0].0 == pair[1].0) else {
            return Ok(());
        };
        let id = |center: CenterId| {
            self.centers.list.get(center.index()).map_or("a site that was not chosen", |it| &it.id)
        };
        Err(Error::Refused(notice!(
            Kind::NoPlan,
            "the demand {id} is pinned to both {one} and {other}; pin it to one center",
            id = &self.people.points.ids[twice[0].0.index()],
            one = id(twice[0].1),
            other = id(twice[1].1)
        )))
    }
}
