//! A stored run as it was written, whatever this version would find.

use std::path::Path;
use std::sync::Arc;

use catchment_lbdd::Saving;
use catchment_model::{Center, Kind, Notice, TradeOff, Zone, Zones, center_index, match_by_id};
use catchment_units::{Amount, Cost, LonLat, Watch};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::sheet::total;
use super::{
    FirstPlan, StoredPlan, StoredTable, read_measure_prices, read_shares, read_summary, sites,
};
use crate::choose::SiteProblem;
use crate::instance::Instance;
use crate::load::{Inputs, Population, SITE_PROOF};
use crate::notes::Notes;
use crate::rules::{apply_terms, usual_capacity};
use crate::solve::Solution;
use crate::{Error, Outcome, Study};

/// A run folder, as far as it has been read.
pub struct Reopened<'a> {
    folder: &'a Path,
    study: &'a Study,
    plan: StoredPlan,
    summary: Value,
}

impl<'a> Reopened<'a> {
    pub fn read(folder: &'a Path, study: &'a Study, people: &Population) -> Result<Self, Error> {
        let mut plan = StoredPlan::read(folder)?;
        plan.read_zones(folder, study)?;
        plan.spread_areas_over(people);
        Ok(Self { folder, study, plan, summary: read_summary(folder)? })
    }

    /// `inputs` with the run's own centers and people, if this version finds others in its files.
    pub fn own_inputs(&self, inputs: &Inputs) -> Result<Option<Inputs>, Error> {
        let is_there = |now: &Center, then: &Center| {
            let apart = now.position.zip(then.position).map(|(now, then)| now.distance(then).0);
            now.id == then.id && apart.is_none_or(|meters| meters < 0.1)
        };
        let centers = &inputs.centers.list;
        let found = match_by_id(&self.plan.centers, centers).into_iter().zip(&self.plan.centers);
        let (kept, strangers): (Vec<_>, Vec<_>) = found
            .partition(|(now, then)| now.is_some_and(|now| is_there(&centers[now.index()], then)));
        let has_same_centers = strangers.is_empty() && kept.len() == centers.len();
        let has_same_people = self.has_the_people_of(&inputs.people);
        if has_same_centers && has_same_people {
            return Ok(None);
        }

        let mut own = inputs.clone();
        own.centers.keep(&kept.iter().filter_map(|it| Some(it.0?.index())).collect::<Vec<_>>());
        own.centers.add(strangers.into_iter().map(|it| it.1.clone()).collect());
        let gone =
            centers.iter().filter(|now| self.plan.centers.iter().all(|then| then.id != now.id));
        own.centers.closed.extend(gone.map(|center| center.id.clone()));
        if !has_same_people {
            own.people = Arc::new(self.own_people(inputs.people.is_personal())?);
        }
        Ok(Some(own))
    }

    fn has_the_people_of(&self, people: &Population) -> bool {
        let mut amounts = vec![None; people.len()];
        for (share, point) in self.plan.shares.iter().zip(self.plan.points_in(&people.points)) {
            let Some(point) = point else { return false };
            *amounts[point.index()].get_or_insert(Amount::ZERO) += share.amount;
        }
        amounts.into_iter().eq(people.points.amounts.iter().copied().map(Some))
    }

    fn own_people(&self, is_personal: bool) -> Result<Population, Error> {
        let sheet = StoredTable::open(self.folder.join("allotment.csv"))?;
        let mut people = Population::default();
        let mut rows = FxHashMap::default();
        for row in sheet.records() {
            let points = &mut people.points;
            let point = *rows.entry(row.text("demand_id")).or_insert_with(|| {
                points.ids.push(row.text("demand_id"));
                points.positions.extend::<Option<LonLat>>(row.position());
                points.amounts.push(Amount::ZERO);
                points.amounts.len() - 1
            });
            points.amounts[point] += row.amount("amount");
        }
        let points = people.points;
        let mut people = Population::plain(points.ids, points.positions, points.amounts);
        people.base_total = people.points.amounts.iter().copied().sum();
        people.is_from_personal_file = is_personal;
        Ok(people)
    }

    /// The stored plan, over the people and centers of `instance`, which get their stored terms.
    /// `first` is the first plan of its chain, if that lies before the one that it changes.
    pub fn solution(
        &mut self,
        instance: &mut Instance,
        first: Option<FirstPlan>,
    ) -> Result<Solution, Error> {
        let mut solution = Solution::default();
        let table = StoredTable::open(self.folder.join("centers.csv"))?;
        let rows: Vec<_> = table.records().collect();
        let places = match_by_id(&instance.centers, &self.plan.centers).into_iter().flatten();
        for (center, row) in instance.centers.iter_mut().zip(places) {
            let stored = &self.plan.centers[row.index()];
            center.capacity = stored.capacity;
            center.penalty.clone_from(&stored.penalty);
            center.min_load = stored.min_load;
            solution.kept_colors.push(self.plan.colors[row.index()].clone());
            solution.prices.push(self.plan.prices[row.index()]);
            solution.savings.push(match rows[row.index()].is_yes("serves_more") {
                true => Saving::ServesMore,
                false => Saving::Of(rows[row.index()].cost("saving").unwrap_or_default()),
            });
        }

        if self.plan.points_in(instance.demand()).contains(&None) {
            // Its areas were spread over homes, but the instance has its own rows.
            let (ids, shares) = read_shares(self.folder.join("allotment.csv"), &self.plan.centers)?;
            self.plan.demand_ids = ids;
            self.plan.shares = shares;
        }
        let centers = match_by_id(&self.plan.centers, &instance.centers);
        for (mut share, point) in
            self.plan.shares.iter().copied().zip(self.plan.points_in(instance.demand()))
        {
            share.demand = point.expect("the instance has the run's people");
            share.center = share.center.map(|it| centers[it.index()].expect("and its centers"));
            solution.shares.push(share);
        }
        solution.shares.sort_by_key(|share| share.demand);
        if let Some(areas) = instance.areas.as_ref().filter(|_| instance.study().whole) {
            solution.whole_areas = instance.whole_areas(areas, &mut solution.shares);
        }
        solution.measure_prices = read_measure_prices(self.folder, instance)?;
        solution.without_balance =
            serde_json::from_value(self.summary["without_balance"].clone()).unwrap_or_default();
        solution.move_cost = self.plan.totals.move_cost;
        solution.optimal = self.summary["optimal"] == true;
        solution.might_serve_more = self.plan.excess.unserved;
        solution.lower_bound =
            self.summary["lower_bound"].as_f64().filter(|_| instance.has_gap()).map(total);
        solution.trade_off = self.trade_off()?;
        let before = self.plan_before(instance)?.map(|before| StoredPlan { first, ..before });
        instance.compare_with_stored_plan(&mut solution, before);
        Ok(solution)
    }

    fn trade_off(&self) -> Result<Vec<TradeOff>, Error> {
        let path = self.folder.join("trade-off.csv");
        let sheet = path.exists().then(|| StoredTable::open(path)).transpose()?;
        let points = sheet.iter().flat_map(StoredTable::records).map(|row| {
            let charge = row.cost("move_cost").unwrap_or_default();
            TradeOff::new(
                charge,
                row.amount("moved"),
                row.total("travel_cost"),
                row.amount("overload"),
            )
        });
        Ok(points.collect())
    }

    /// `None` if there was none, or its centers are no longer found.
    fn plan_before(&self, instance: &Instance) -> Result<Option<StoredPlan>, Error> {
        let Some(inputs) = &instance.inputs.before else { return Ok(None) };
        let inputs = Inputs { original: instance.inputs.original.clone(), ..Inputs::clone(inputs) };
        let usual = usual_capacity(&inputs, &instance.travel, Watch::NONE)?;
        let centers = apply_terms(&inputs, usual, &mut Notes::default());
        let rows = read_shares(self.folder.join("before.csv"), &centers).ok();
        Ok(rows.map(|(demand_ids, shares)| StoredPlan {
            prices: vec![Default::default(); centers.len()],
            colors: vec![None; centers.len()],
            centers,
            demand_ids,
            shares,
            ..StoredPlan::default()
        }))
    }

    /// Gives `outcome` the zones, the sites and the words that the run had.
    pub fn complete(
        self,
        outcome: &mut Outcome,
        instance: &Instance,
        watch: Watch,
    ) -> Result<(), Error> {
        let index = center_index(&instance.centers);
        let zone = |(id, area): (String, _)| Some(Zone::new(*index.get(id.as_str())?, area));
        let mut zones: Vec<Zone> = self.plan.zones.into_iter().filter_map(zone).collect();
        zones.sort_by_key(|zone| zone.center);
        let run = &mut outcome.run;
        run.chosen.zones = Zones::new(zones, Vec::new(), Vec::new());
        run.scenarios =
            serde_json::from_value(self.summary["scenarios"].clone()).unwrap_or_default();

        let list = |key: &str| {
            serde_json::from_value::<Vec<String>>(self.summary[key].clone()).unwrap_or_default()
        };
        let warnings = list("warnings");
        let assumptions = list("assumptions");
        let is_new =
            |note: &&String| !run.warnings.contains(note) && !run.assumptions.contains(note);
        let unknown: Vec<String> =
            warnings.iter().chain(&assumptions).filter(is_new).cloned().collect();
        let added = warnings.iter().filter(|warning| unknown.contains(warning));
        outcome.warnings.extend(added.map(|warning| Notice::plain(Kind::SearchFellShort, warning)));
        // Nothing says what an unknown note is about.
        run.notes_on_homes.extend(unknown);
        run.warnings = warnings;
        run.assumptions = assumptions;

        let served = run
            .chosen
            .shares
            .iter()
            .filter_map(|it| Some(((it.demand, it.center.ok()?), Some(it.cost))));
        let (pairs, costs): (Vec<_>, Vec<Option<Cost>>) = served.unzip();
        if instance.travel.costs.costs(&pairs) != costs {
            // The plan is still that version's, as `verify` needs to know.
            outcome.study.version.clone_from(&self.study.version);
        }
        if self.summary["sites"].is_object() {
            let choice = sites::read(self.folder, &self.summary["sites"], self.study.layers)?;
            let path = self.folder.join(SITE_PROOF);
            let proof =
                std::fs::read_to_string(&path).map_err(|cause| Error::unreadable(&path, &cause))?;
            let field = self
                .study
                .write_costs
                .then(|| SiteProblem::of(&instance.inputs, Some(instance), watch));
            outcome.set_sites(choice, proof, field.transpose()?.flatten().as_ref());
        }
        Ok(())
    }
}
