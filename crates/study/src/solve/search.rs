//! The searches for whole demand and contiguous zones.

use catchment_districts::{EarlierPlan, Piece, Search};
use catchment_lbdd::{self as lbdd, Allotment, Share};
use catchment_model::{Demand, Kind, Notice, People, Setting, notice, some_of};
use catchment_spatial::Regions;
use catchment_units::{Amount, CenterId, Watch};

use super::measured::Measured;
use super::mending::Mending;
use crate::Error;
use crate::adjacency::{Adjacency, Labels};
use crate::instance::{Instance, RuledProblem};
use crate::notes::Notes;
use crate::rules::{CurrentZones, explain};

/// Where people were, which a search also starts from.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub seats: &'a [Share],
    pub zones: Option<&'a CurrentZones>,
    /// The plan that a what-if changes.
    pub earlier: Option<EarlierPlan<'a>>,
    /// If the what-if assigns by hand, the areas among what it assigns.
    pub assigned: Option<&'a [(usize, CenterId)]>,
    /// Whether the plan is only for comparison, so that its necks may stay.
    pub is_rough: bool,
}

pub struct SearchedPlan {
    /// With the optimum's prices.
    pub plan: Allotment,
    /// The zone of every site, if zones are contiguous.
    labels: Option<Labels>,
    pub detached: Vec<Piece>,
    /// The centers that serve someone and lie outside their zone.
    outside: Vec<CenterId>,
    has_blocks: bool,
}

impl Instance {
    /// The best plan found. It is contiguous on `adjacency`, if that is given.
    pub(super) fn search(
        &self,
        RuledProblem { problem, costs, demand }: RuledProblem,
        (optimum, measured): (&Allotment, Option<&Measured>),
        adjacency: Option<&dyn Adjacency>,
        past: Past,
        watch: Watch,
    ) -> Result<SearchedPlan, Error> {
        let straight_line = self.straight_line(demand);
        let search = Search::new(problem, costs, optimum).preferring(&straight_line);
        let search =
            measured.map_or(search, |it| search.measured(&it.measures, &it.prices, it.bound));
        let search = past.earlier.map_or(search.also_from(past.seats), |plan| search.after(plan));
        let Some(adjacency) = adjacency else {
            let plan = search.whole(watch).map_err(|error| self.explain_search(error, demand))?;
            return Ok(SearchedPlan {
                plan,
                labels: None,
                detached: Vec::new(),
                outside: Vec::new(),
                has_blocks: false,
            });
        };
        let mut layout = adjacency.layout(self, optimum, past.zones);
        for &(area, center) in past.assigned.unwrap_or_default() {
            layout.labels[area] = Some(center);
        }
        let search = if past.assigned.is_some() { search.keeping_labels() } else { search };
        let is_mended =
            self.study().charges_for_borders() && past.assigned.is_none() && !past.is_rough;
        let searching = watch.part(0.0, if is_mended { 0.6 } else { 1.0 });
        let mut zoning = search
            .contiguous(&layout, searching)
            .map_err(|error| self.explain_search(error, demand))?;
        if is_mended {
            let kept = past.zones.map(|_| layout.labels.clone());
            let least =
                measured.map_or(optimum.objective(problem).unwrap_or_default(), |it| it.bound);
            let mending = Mending { instance: self, adjacency, search, least, kept };
            zoning = mending
                .mended(zoning, layout, watch.part(0.6, 1.0))
                .map_err(|error| self.explain_search(error, demand))?;
        }
        Ok(SearchedPlan {
            outside: self.centers_outside(adjacency, &zoning.labels, &zoning.allotment),
            plan: zoning.allotment,
            labels: Some(zoning.labels),
            detached: zoning.detached,
            has_blocks: self.blocks().is_some(),
        })
    }

    /// `labels` are those of the search's sites.
    fn labels_to_draw(&self, labels: &[Option<CenterId>]) -> Labels {
        let areas = self.areas.as_ref().filter(|areas| !areas.are_blocks);
        areas.map_or_else(|| labels.to_vec(), |areas| areas.spread(labels))
    }

    /// Asks the zones as they are drawn, since a center may have no ground of its own.
    fn centers_outside(
        &self,
        adjacency: &dyn Adjacency,
        labels: &[Option<CenterId>],
        plan: &Allotment,
    ) -> Vec<CenterId> {
        let zones = adjacency.zones(&self.labels_to_draw(labels));
        let owners: Vec<CenterId> = zones.iter().map(|zone| zone.center).collect();
        let regions = Regions::new(zones.iter().map(|zone| &zone.area));
        let loads = plan.loads();
        let is_outside = |center: &CenterId| {
            let position = self.centers[center.index()].position;
            let zone = position.and_then(|position| regions.at(position)).map(|it| owners[it]);
            loads[center.index()] > Amount::ZERO && zone != Some(*center)
        };
        CenterId::all(loads.len()).filter(is_outside).collect()
    }

    /// Rewords a search's failure to meet minimum loads, which the exact optimum does meet.
    fn explain_search(&self, error: lbdd::Error, demand: &Demand) -> Error {
        let lbdd::Error::Shortfall(short) = error else {
            return explain(error, &self.centers, demand);
        };
        let short = short.iter().map(|&(id, lack)| {
            format!("{} is {lack:#} short", self.centers[id.index()].name_and_id())
        });
        Error::Refused(notice!(
            Kind::Shortfall,
            "the search found no plan with {whole} or {contiguous} that meets every min_load, though one exists without them: {centers}. Lower min_load",
            centers = some_of(short);
            whole, contiguous
        ))
    }
}

impl SearchedPlan {
    pub fn labels_to_draw(&self, instance: &Instance) -> Option<Labels> {
        self.labels.as_ref().map(|labels| instance.labels_to_draw(labels))
    }

    /// Where the plan falls short of its rule, or of the optimum. `demand` has their points.
    pub fn notes(&self, optimum: &Allotment, demand: &Demand, instance: &Instance) -> Notes {
        let mut notes = Notes::default();
        for piece in &self.detached {
            notes.on_homes(|notes| notes.warn(detached_piece(piece, demand, instance)));
        }
        let mut warnings = Vec::new();
        warnings.extend(self.outside.iter().map(|center| {
            notice!(
                Kind::SearchFellShort,
                "The zone of {center} does not hold that center. This happens where a center shares its spot or block with another, lies outside the study area, or cannot take the people of its own block.",
                center = instance.centers[center.index()].name_and_id()
            )
        }));
        let is_exact = !instance.study().has_measures();
        if self.plan.unserved() > optimum.unserved() && instance.assigned().is_none() && is_exact {
            warnings.push(self.more_unserved(optimum, instance));
        }
        let loads = self.plan.loads().into_iter().zip(optimum.loads()).zip(&instance.centers);
        let emptied =
            loads.filter(|((found, best), _)| *found == Amount::ZERO && *best > Amount::ZERO);
        let centers = some_of(emptied.map(|(_, center)| center.name_and_id()));
        if !centers.is_empty() && instance.study().balance.is_empty() {
            warnings.push(notice!(
                Kind::SearchFellShort,
                "With {rule}, nobody goes to {centers}.",
                rule = self.rule(),
                centers
            ));
        }
        warnings.into_iter().for_each(|warning| notes.warn(warning));
        notes
    }

    fn rule(&self) -> Setting {
        Setting::new(match &self.labels {
            _ if self.has_blocks => "blocks",
            Some(_) => "contiguous",
            None => "whole",
        })
    }

    /// Says how many more are unserved than in `optimum`, and which zones are the cause.
    fn more_unserved(&self, optimum: &Allotment, instance: &Instance) -> Notice {
        let people = People(self.plan.unserved() - optimum.unserved());
        let Some(labels) = &self.labels else {
            return notice!(
                Kind::SearchFellShort,
                "The search leaves {people} more unserved than the optimum without {rule}, as they fit into no room that is left. A penalty in place of hard limits would serve them.",
                people,
                rule = self.rule()
            );
        };
        let mut turned_away = vec![Amount::ZERO; instance.centers.len()];
        for share in optimum.shares().iter().filter(|share| share.center.is_some()) {
            let point = share.demand.index();
            if let Some(zone) = labels[point].filter(|_| self.plan.shares()[point].center.is_none())
            {
                turned_away[zone.index()] += share.amount;
            }
        }
        let fewer =
            optimum.loads().into_iter().zip(self.plan.loads()).map(|(best, found)| best - found);
        let most_first = |amounts: Vec<Amount>| {
            let mut named: Vec<_> = amounts.into_iter().zip(&instance.centers).collect();
            named.retain(|it| it.0 > Amount::ZERO);
            named.sort_by_key(|it| -it.0);
            some_of(
                named
                    .iter()
                    .map(|(amount, center)| format!("{} ({amount:#})", center.name_and_id())),
            )
        };
        let crowded = most_first(turned_away);
        notice!(
            Kind::SearchFellShort,
            "The search leaves {people} more unserved than the optimum without {rule}. Those who lose their place live in {crowded}. These centers take fewer than in the optimum, as the search found no shape for their zones that takes in more: {hemmed_in}. A penalty in place of hard limits would serve them.",
            people,
            rule = self.rule(),
            crowded = if crowded.is_empty() {
                "no zone".to_owned()
            } else {
                format!("the zones of {crowded}")
            },
            hemmed_in = most_first(fewer.collect())
        )
    }
}

fn detached_piece(piece: &Piece, demand: &Demand, instance: &Instance) -> Notice {
    let position = demand.positions[piece.points[0].index()];
    notice!(
        Kind::SearchFellShort,
        "The zone of {center} has a piece that could not be joined to the center: {people} near {position} ({ids}).",
        center = instance.centers[piece.center.index()].name_and_id(),
        people = People(piece.amount.max(Amount::ZERO)),
        position = format!("{:.5}, {:.5}", position.lat, position.lon),
        ids = some_of(piece.points.iter().map(|point| &demand.ids[point.index()]))
    )
}
