//! What ties demand to centers: current centers, pins and bars, by column or by polygon.

use std::collections::BTreeSet;
use std::path::PathBuf;

use catchment_inputs::Shapes;
use catchment_lbdd::Rules;
use catchment_units::{CenterId, Cost, DemandId, LonLat};
use rayon::prelude::*;

use super::Notes;
use super::centers::Listed;
use super::people::People;
use crate::regions::Regions;
use crate::words::{count, people, some_of};
use crate::{CapacityRule, Error, Study};

/// The polygons of `--current-zones`, `--pin` and `--bar`, each with its file.
#[derive(Default)]
pub(super) struct RuleShapes {
    pub current: Option<(PathBuf, Shapes)>,
    pub pin: Option<(PathBuf, Shapes)>,
    pub bar: Option<(PathBuf, Shapes)>,
}

/// Today's zones, or those before a what-if.
pub(crate) struct CurrentZones {
    pub regions: Regions,
    pub centers: Vec<Option<CenterId>>,
}

impl CurrentZones {
    pub fn at(&self, position: LonLat) -> Option<CenterId> {
        self.centers[self.regions.at(position)?]
    }
}

#[derive(Default)]
pub(crate) struct Ties {
    /// Each point's center today. Empty if there is no current plan.
    pub current: Vec<Option<CenterId>>,
    pub current_zones: Option<CurrentZones>,
    pins: Vec<(DemandId, CenterId)>,
    bars: Vec<(DemandId, CenterId)>,
}

impl Ties {
    pub(super) fn new(
        study: &Study,
        centers: &Listed,
        demand: &People,
        shapes: &RuleShapes,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let mut ties = Self::default();
        ties.find_current(centers, demand, shapes, notes)?;
        if ties.current.is_empty() && (study.move_cost.is_some() || study.trade_off.is_some()) {
            let remedy = "give --current-zones FILE, or a current_center column in the demand";
            return Err(Error::Options(format!(
                "--move-cost and --trade-off need today's plan; {remedy}"
            )));
        }
        if study.capacity_rule == CapacityRule::Ignored {
            return Ok(ties);
        }

        let index = centers.index();
        // A rule about a center that a what-if has closed lapses.
        let find = |id: &str| match index.get(id) {
            None if !centers.closed.contains(id) => {
                Err(format!("no center has the id \"{id}\"; use an id from the centers"))
            }
            found => Ok(found.copied()),
        };
        for (number, file) in (0..).zip(&demand.files) {
            let mut faults = Vec::new();
            for (point, feature) in DemandId::all(demand.len()).zip(&demand.features) {
                let Some(row) = feature
                    .filter(|feature| feature.file == number)
                    .map(|feature| feature.row as usize)
                else {
                    continue;
                };
                let pinned = file
                    .demand
                    .pinned_center
                    .as_ref()
                    .map(|ids| &ids[row])
                    .filter(|id| !id.is_empty());
                for (id, is_pin) in pinned
                    .map(|id| (id, true))
                    .into_iter()
                    .chain(file.demand.barred_centers(row).map(|id| (id, false)))
                {
                    match find(id) {
                        Ok(center) => if is_pin { &mut ties.pins } else { &mut ties.bars }
                            .extend(center.map(|center| (point, center))),
                        Err(fault) => faults.push((file.demand.place(row), fault)),
                    }
                }
            }
            faults.dedup();
            catchment_inputs::Error::from_faults(&file.path, faults)?;
        }
        for (shapes, pairs) in [(&shapes.pin, &mut ties.pins), (&shapes.bar, &mut ties.bars)] {
            let Some((path, shapes)) = shapes else { continue };
            let unknown = shapes.list.iter().flat_map(|shape| {
                shape.labels().filter_map(|id| Some((shape.place, find(id).err()?)))
            });
            catchment_inputs::Error::from_faults(path, unknown)?;
            let regions = Regions::new(shapes.list.iter().map(|shape| &shape.polygons));
            let before = pairs.len();
            for (point, &position) in DemandId::all(demand.len()).zip(&demand.positions) {
                let ids = regions.all_at(position).flat_map(|shape| shapes.list[shape].labels());
                pairs.extend(ids.filter_map(|id| Some((point, *index.get(id)?))));
            }
            if pairs.len() == before {
                notes.warnings.push(format!(
                    "{}: these polygons hold no demand for an open center, so they change nothing.",
                    path.display()
                ));
            }
        }
        ties.pins.sort_unstable();
        ties.pins.dedup();
        if let Some(twice) = ties.pins.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let (point, [one, other]) = (
                &demand.ids[twice[0].0.index()],
                [0, 1].map(|pin| &centers.list[twice[pin].1.index()].id),
            );
            return Err(Error::NoPlan(format!(
                "the demand {point} is pinned to both {one} and {other}; pin it to one center"
            )));
        }
        Ok(ties)
    }

    fn find_current(
        &mut self,
        centers: &Listed,
        demand: &People,
        shapes: &RuleShapes,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let index = centers.index();
        let mut unknown = BTreeSet::new();
        let mut find = |id: &str| {
            let found = index.get(id).copied();
            unknown
                .extend((found.is_none() && !centers.closed.contains(id)).then(|| id.to_owned()));
            found
        };
        let mut source = None;
        if let Some((path, shapes)) = &shapes.current {
            let centers = shapes.list.iter().map(|shape| find(shape.label.as_deref()?)).collect();
            let zones = CurrentZones {
                regions: Regions::new(shapes.list.iter().map(|shape| &shape.polygons)),
                centers,
            };
            self.current =
                demand.positions.par_iter().map(|&position| zones.at(position)).collect();
            (self.current_zones, source) = (Some(zones), Some(path));
        }
        if let Some(file) = demand.files.iter().find(|file| file.demand.current_center.is_some()) {
            self.current.resize(demand.len(), None);
            source = source.or(Some(&file.path));
            for (point, current) in self.current.iter_mut().enumerate() {
                let id = demand
                    .row(point)
                    .and_then(|(file, row)| Some(&file.demand.current_center.as_ref()?[row]));
                *current = id.filter(|id| !id.is_empty()).map_or(*current, &mut find);
            }
        }
        let Some(source) = source else { return Ok(()) };
        if self.current.iter().all(Option::is_none) && centers.closed.is_empty() {
            let cause = if unknown.is_empty() {
                "covers no demand".to_owned()
            } else {
                let known = some_of(centers.list.iter().take(3).map(|center| &center.id));
                format!(
                    "has the center ids {}, but the centers have ids such as {known}",
                    some_of(&unknown)
                )
            };
            return Err(Error::in_file(
                source,
                format!(
                    "today's plan {cause}; correct it, or if it is the wrong column, name another with --current-column"
                ),
            ));
        }
        if !unknown.is_empty() {
            notes.warnings.push(format!(
                "Today's plan names {} that the study lacks: {}.",
                count(unknown.len(), "center"),
                some_of(&unknown)
            ));
        }
        let free = self
            .current
            .iter()
            .zip(&demand.amounts)
            .filter(|(current, _)| current.is_none())
            .map(|(_, &amount)| amount)
            .sum();
        if free > catchment_units::Amount::ZERO {
            notes.assumptions.push(format!(
                "{} without a current center that is open can go anywhere at no move cost.",
                people(free)
            ));
        }
        Ok(())
    }

    /// The rules of the model, at the given limit and charge.
    pub fn rules(&self, max_cost: Option<Cost>, move_cost: Option<Cost>) -> Rules {
        let mut rules = Rules::default();
        max_cost.into_iter().for_each(|most| rules.limit_cost(most));
        move_cost.into_iter().for_each(|charge| rules.charge_moves(self.current.clone(), charge));
        self.pins.iter().for_each(|&(point, center)| rules.pin(point, center));
        self.bars.iter().for_each(|&(point, center)| rules.bar(point, center));
        rules
    }

    pub(super) fn describe(&self, study: &Study, notes: &mut Notes) {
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
            ((study.whole || study.contiguous) && !study.what_if.is_empty()).then(|| {
                "After a what-if, the search moves people only where that saves a twentieth of the mean trip each.".to_owned()
            }),
            study.whole.then(|| "Each demand feature goes to one center.".to_owned()),
            study.contiguous.then(|| {
                "Each zone is one piece that holds its center, apart from islands.".to_owned()
            }),
        ];
        notes.assumptions.extend(sentences.into_iter().flatten());
    }
}
