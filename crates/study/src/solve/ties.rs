//! What ties demand to centers: current centers, pins and bars.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use catchment_lbdd::Rules;
use catchment_model::{Kind, Notice, People, Regions, center_index, count, notice, some_of};
use catchment_units::{Amount, CenterId, Cost, DemandId, LonLat};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::load::{Areas, Bond, Centers, Inputs, Population, Who};
use crate::notes::Notes;
use crate::{CapacityRule, Error, Study};

type Pairs = Vec<(DemandId, CenterId)>;

/// Today's zones, or those before a what-if.
pub(crate) struct CurrentZones {
    pub regions: Arc<Regions>,
    pub centers: Vec<Option<CenterId>>,
}

impl CurrentZones {
    pub fn at(&self, position: LonLat) -> Option<CenterId> {
        self.centers[self.regions.at(position)?]
    }

    /// Tells of people who live in the zones of two centers, and have no center stated.
    fn overlap_warning(&self, &Finder { centers, people, .. }: &Finder) -> Option<Notice> {
        let rivals = |point: usize| {
            let position = people.points.positions[point];
            let mut here = self.regions.all_at(position).filter_map(|zone| self.centers[zone]);
            let one = here.next()?;
            let other = here.find(|&center| center != one)?;
            let stated = people
                .row(point)
                .and_then(|(file, row)| Some(&file.demand.current_center.as_ref()?[row]));
            let amount = people.points.amounts[point];
            (stated.is_none_or(str::is_empty) && amount > Amount::ZERO)
                .then_some(([one.min(other), one.max(other)], amount))
        };
        let torn: Vec<_> = (0..people.len()).into_par_iter().filter_map(rivals).collect();
        let pairs: BTreeSet<_> = torn.iter().map(|point| point.0).collect();
        let ids = |pair: &[CenterId; 2]| {
            pair.map(|center| &*centers.list[center.index()].id).join(" with ")
        };
        (!torn.is_empty()).then(|| {
            notice!(
                Kind::Ambiguous,
                "Today's zones overlap ({pairs}). The overlaps are home to {people}, counted in the zone that comes first in the file. A current_center column in the demand settles that.",
                pairs = some_of(pairs.iter().map(ids)),
                people = People(torn.iter().map(|point| point.1).sum())
            )
        })
    }
}

#[derive(Default)]
pub(crate) struct Ties {
    /// Each point's center today. Empty if there is no current plan.
    pub current: Vec<Option<CenterId>>,
    /// For each point, whether a choice of sites has closed that center. It may be empty.
    displaced: Vec<bool>,
    pub current_zones: Option<CurrentZones>,
    pins: Pairs,
    bars: Pairs,
    notes: Notes,
}

/// Finds the centers and the people that a rule names.
struct Finder<'a> {
    centers: &'a Centers,
    index: FxHashMap<&'a str, CenterId>,
    people: &'a Population,
}

impl Ties {
    pub fn new(inputs: &Inputs, people: &Population) -> Result<Self, Error> {
        let centers = &inputs.centers;
        let mut index: FxHashMap<&str, CenterId> =
            centers.not_chosen.iter().map(|id| (id.as_str(), Rules::CLOSED)).collect();
        index.extend(center_index(&centers.list));
        let finder = Finder { centers, index, people };
        let mut ties = Self::default();
        ties.find_current(&finder, inputs.ties.current.as_deref())?;
        if inputs.rules.capacity_rule == CapacityRule::Ignored {
            return Ok(ties);
        }
        let mut pins = finder.pairs_in_columns(Bond::Pin)?;
        ties.bars = finder.pairs_in_columns(Bond::Bar)?;
        for round in &inputs.ties.rounds {
            for (bond, who) in round {
                let pairs = match who {
                    Who::Within(areas) => finder.pairs_within(areas, &mut ties.notes)?,
                    Who::Listed(ids) => finder.pairs_listed(ids),
                };
                if *bond == Bond::Pin { &mut pins } else { &mut ties.bars }.extend(pairs);
            }
            finder.check_pins(&mut pins)?;
            let pinned_anew: FxHashSet<DemandId> = pins.iter().map(|pin| pin.0).collect();
            ties.pins.retain(|pin| !pinned_anew.contains(&pin.0));
            ties.pins.append(&mut pins);
        }
        ties.bars.retain(|bar| bar.1 != Rules::CLOSED);
        Ok(ties)
    }

    fn find_current(&mut self, finder: &Finder, zones: Option<&Areas>) -> Result<(), Error> {
        let Finder { centers, people, .. } = *finder;
        let mut unknown = BTreeSet::new();
        let mut find = |id: &str| {
            finder.center(id).inspect_err(|_| _ = unknown.insert(id.to_owned())).ok().flatten()
        };
        let mut source = None;
        if let Some(Areas { shapes, regions }) = zones {
            let centers = shapes.list.iter().map(|shape| find(shape.label.as_deref()?)).collect();
            let mut zones = CurrentZones { regions: regions.clone(), centers };
            self.current = people.points.positions.par_iter().map(|&at| zones.at(at)).collect();
            zones
                .centers
                .iter_mut()
                .for_each(|center| _ = center.take_if(|it| *it == Rules::CLOSED));
            if let Some(warning) = zones.overlap_warning(finder) {
                self.notes.warn(warning);
            }
            self.current_zones = Some(zones);
            source = Some(shapes.path());
        }
        if let Some(file) = people.files.iter().find(|file| file.demand.current_center.is_some()) {
            self.current.resize(people.len(), None);
            source = source.or(Some(&file.path));
            for (point, current) in self.current.iter_mut().enumerate() {
                let id = people
                    .row(point)
                    .and_then(|(file, row)| Some(&file.demand.current_center.as_ref()?[row]));
                *current = id.filter(|id| !id.is_empty()).map_or(*current, &mut find);
            }
        }
        let Some(source) = source else { return Ok(()) };
        if self.current.iter().all(Option::is_none) && centers.closed.is_empty() {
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
            self.notes.warn(notice!(
                Kind::UnknownId,
                "Today's plan names {centers} that the study lacks: {ids}.",
                centers = count(unknown.len(), "center"),
                ids = some_of(&unknown)
            ));
        }
        let free = self
            .current
            .iter()
            .zip(&people.points.amounts)
            .filter(|(current, _)| current.is_none());
        let free: Amount = free.map(|(_, &amount)| amount).sum();
        if free > Amount::ZERO {
            let free = People(free);
            self.notes.assume(format!(
                "{free} without a current center that is open can go anywhere at no move cost."
            ));
        }
        if self.current.contains(&Some(Rules::CLOSED)) {
            self.displaced = self
                .current
                .iter_mut()
                .map(|center| center.take_if(|it| *it == Rules::CLOSED).is_some())
                .collect();
        }
        Ok(())
    }

    /// Whether those of `point` who go to `center` leave their center of today.
    pub fn is_a_move(&self, point: DemandId, center: CenterId) -> bool {
        self.current.get(point.index()).copied().flatten().is_some_and(|today| today != center)
            || self.displaced.get(point.index()) == Some(&true)
    }

    /// The rules of the model, at the given limit and charge.
    pub fn rules(&self, max_cost: Option<Cost>, move_cost: Option<Cost>) -> Rules {
        let mut rules = Rules::default();
        max_cost.into_iter().for_each(|most| rules.limit_cost(most));
        if let Some(charge) = move_cost {
            let mut current = self.current.clone();
            current
                .iter_mut()
                .zip(&self.displaced)
                .filter(|it| *it.1)
                .for_each(|it| *it.0 = Some(Rules::CLOSED));
            rules.charge_moves(current, charge);
        }
        for &(point, center) in &self.pins {
            // Those who are pinned to a site that was not chosen may go nowhere.
            let open = if center == Rules::CLOSED { CenterId::new(0) } else { center };
            rules.pin(point, open);
            if open != center {
                rules.bar(point, open);
            }
        }
        self.bars.iter().for_each(|&(point, center)| rules.bar(point, center));
        rules
    }

    /// Notes the rules of `study`, and refuses those that need a plan for today and have none.
    pub fn describe(&self, study: &Study, notes: &mut Notes) -> Result<(), Error> {
        if self.current.is_empty() && (study.move_cost.is_some() || study.trade_off.is_some()) {
            return Err(Error::Refused(notice!(
                Kind::Options,
                "{move_cost} and {trade_off} need today's plan; give {current_zones}, or a current_center column in the demand";
                move_cost, trade_off, current_zones
            )));
        }
        notes.add(&self.notes);
        let unit = study.unit();
        let unit = unit.symbol();
        let barred: BTreeSet<_> = self.bars.iter().map(|bar| bar.0).collect();
        let sentences = [
            study.max_cost.map(|most| format!("Nobody travels more than {most:#} {unit}.")),
            study.move_cost.map(|charge| {
                format!("Each person who changes center counts as {charge:#} {unit} of travel.")
            }),
            (!self.pins.is_empty()).then(|| {
                format!("Pinned to a center: {}.", count(self.pins.len(), "demand point"))
            }),
            (!barred.is_empty())
                .then(|| format!("Barred from a center: {}.", count(barred.len(), "demand point"))),
            (study.trade_off.is_some() && (study.whole || study.contiguous)).then(|| {
                "The trade-off curve shows exact optima, which need not be whole or contiguous.".to_owned()
            }),
            (study.trade_off.is_some() && !study.what_if.is_empty()).then(|| {
                "The trade-off curve counts moves from today's plan, not from the run before the what-if.".to_owned()
            }),
            ((study.whole || study.contiguous) && !study.what_if.is_empty() && study.last_question().is_none()).then(|| {
                "After a what-if, the search moves people only where that saves a twentieth of the mean trip each.".to_owned()
            }),
            study.whole.then(|| "Each demand feature goes to one center.".to_owned()),
            study.contiguous.then(|| {
                "Each zone is one piece that holds its center, apart from islands.".to_owned()
            }),
        ];
        sentences.into_iter().flatten().for_each(|sentence| notes.assume(sentence));
        Ok(())
    }
}

impl Finder<'_> {
    /// `None` for a center that a what-if has closed, since a rule about it lapses.
    fn center(&self, id: &str) -> Result<Option<CenterId>, Notice> {
        match self.index.get(id) {
            None if !self.centers.closed.contains(id) => Err(notice!(
                Kind::UnknownId,
                "no center has the id \"{id}\"; use an id from the centers",
                id
            )),
            found => Ok(found.copied()),
        }
    }

    fn pairs_in_columns(&self, bond: Bond) -> Result<Pairs, Error> {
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

    fn pairs_within(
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
    fn pairs_listed(&self, ids: &[(String, String)]) -> Pairs {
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

    fn check_pins(&self, pins: &mut Pairs) -> Result<(), Error> {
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
