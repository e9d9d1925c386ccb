//! Holds each file of a run to what its plan gives.

use std::path::Path;
use std::rc::Rc;

use catchment_export::Folder;
use catchment_lbdd::Question;
use catchment_model::{Share, center_index};
use catchment_study::steps::{Instance, SiteProblem, StoredTable};
use catchment_units::{CenterId, Cost, DemandId, Watch};
use serde_json::Value;

use crate::expected::Expected;
use crate::plans::Plans;
use crate::proof::Proven;
use crate::tables::RowShape;
use crate::zones::{StoredZones, misplaced_by_hatching};
use crate::{Verdict, blocks, borders, sites, street_list, summary};
use catchment_study::{Error, LayerFormat};

struct RunFiles<'a> {
    folder: &'a Path,
    layers: LayerFormat,
    verdict: &'a mut Verdict,
    /// The names of those that agree with the plan.
    sound: Vec<String>,
}

pub(crate) fn check(
    folder: &Path,
    plans: &Plans,
    proven: &Proven,
    stated_summary: &Value,
    verdict: &mut Verdict,
    watch: Watch,
) -> Result<(), Error> {
    let study = plans.instance.study();
    let mut files = RunFiles { folder, layers: study.layers, verdict, sound: Vec::new() };
    files.judge("summary.json".to_owned(), summary::differences(stated_summary, plans, proven));
    files.check_tables(plans, proven, watch.part(0.0, 0.3))?;
    let field =
        SiteProblem::of(&plans.instance.inputs, Some(plans.instance), watch.part(0.3, 0.5))?;
    if let Some(field) = &field {
        let table = sites::check(folder, field, plans, proven, stated_summary, files.verdict)?;
        files.table("sites.csv", &sites::table(&table, plans, false));
        if study.map.is_some() {
            files.layer("sites", |sheet| sites::table(&table, plans, true).differences(sheet));
        }
    }
    if study.write_costs {
        files.check_costs(field.as_ref().map_or(plans.instance, |field| &field.instance));
    }
    if study.map.is_some() {
        files.check_layers(plans, proven, stated_summary, watch.part(0.5, 1.0))?;
        if plans.has_scenery {
            files.check_street_list(plans);
        }
        files.check_report(plans);
    }
    if !files.sound.is_empty() {
        files
            .verdict
            .confirmed
            .push(format!("These agree with the plan: {}.", files.sound.join(", ")));
    }
    Ok(())
}

impl RunFiles<'_> {
    fn judge(&mut self, name: String, differences: Vec<String>) {
        if self.verdict.expect_none(&format!("{name} does not agree with the plan"), differences) {
            self.sound.push(name);
        }
    }

    fn table(&mut self, name: &str, expected: &Expected) {
        let sheet = StoredTable::open(self.folder.join(name));
        let differences = sheet
            .map_or_else(|error| vec![error.to_string()], |sheet| expected.differences(&sheet));
        self.judge(name.to_owned(), differences);
    }

    /// What messages call a layer, and its content.
    fn open_layer(&self, layer: &str) -> (String, Result<StoredTable, Error>) {
        match self.layers {
            LayerFormat::GeoJson | LayerFormat::Auto => {
                let name = format!("{layer}.geojson");
                (name.clone(), StoredTable::open(self.folder.join(name)))
            }
            LayerFormat::Gpkg => (
                format!("catchment.gpkg ({layer})"),
                StoredTable::open_layer(self.folder.join("catchment.gpkg"), Some(layer)),
            ),
        }
    }

    fn layer(&mut self, layer: &str, differences: impl FnOnce(&StoredTable) -> Vec<String>) {
        let (name, sheet) = self.open_layer(layer);
        self.judge(
            name,
            sheet.map_or_else(|error| vec![error.to_string()], |sheet| differences(&sheet)),
        );
    }

    fn check_tables(&mut self, plans: &Plans, proven: &Proven, watch: Watch) -> Result<(), Error> {
        let instance = plans.instance;
        let centers: Vec<_> = CenterId::all(instance.centers.len()).collect();
        self.table(
            "centers.csv",
            &plans.centers(&centers, RowShape::Table, proven.savings.as_deref()),
        );
        let mut allotment = plans.shares(&plans.chosen.shares, RowShape::Table, false);
        if let Some(homes) = instance.frontages().filter(|_| plans.has_scenery) {
            let homes = Rc::new(homes);
            let point = |row: usize| plans.chosen.shares[row].demand.index();
            let streets = homes.clone();
            allotment = allotment
                .column("map_street", move |row| streets.street(point(row)))
                .column("map_number", move |row| homes.house_number(point(row)));
        }
        if let Some(blocks) = instance.blocks() {
            let block = |row: usize| blocks.of(plans.chosen.shares[row].demand).index();
            allotment = allotment.column("block_id", move |row| &blocks.demand.ids[block(row)]);
        }
        self.table("allotment.csv", &allotment);
        if let Some(earlier) = &plans.earlier {
            self.table("changes.csv", &plans.changes(earlier));
        }
        if let Some(today) = &plans.from_today {
            self.table("flows.csv", &Plans::flows(today));
        }
        if let Some(areas) = instance
            .areas
            .as_ref()
            .filter(|areas| instance.study().whole && !plans.is_before_0_4 && !areas.are_blocks)
        {
            self.table("areas.csv", &plans.areas(areas));
        }
        if !plans.demand.groups.is_empty() {
            self.table("groups.csv", &plans.groups());
        }
        if !plans.demand.measures.is_empty() {
            self.table("loads.csv", &plans.loads());
        }
        if let Some(feeders) = catchment_study::steps::feeders(&instance.inputs) {
            self.table("feeders.csv", &plans.feeds(&feeders));
        }
        let charges = instance.trade_off_charges();
        if plans.is_format_1 && !charges.is_empty() {
            let sentence = "Format 1 chose otherwise among equally good plans, so trade-off.csv was not checked.";
            self.verdict.unchecked.push(sentence.to_owned());
        } else if !charges.is_empty() {
            // The folder does not hold these plans. The solver finds them again, and each is proven.
            let optimum = |charge: Cost| Ok((charge, instance.optimum_at(charge, watch)?));
            let optima = charges.into_iter().map(optimum).collect::<Result<Vec<_>, Error>>()?;
            self.table("trade-off.csv", &plans.trade_off(&optima));
        }
        Ok(watch.reached(1.0)?)
    }

    fn check_costs(&mut self, instance: &Instance) {
        let (ids, centers) = (&instance.demand().ids, &instance.centers);
        let points: Vec<_> = DemandId::all(ids.len()).collect();
        let every_center = Question::new(&vec![Cost::ZERO; centers.len()], centers.len());
        let (rules, mut pairs) = (instance.rules(), Vec::new());
        for (&point, offers) in
            points.iter().zip(instance.travel.costs.cheapest(&every_center, &points).iter())
        {
            pairs.extend(offers.iter().map(|offer| (point, offer.center(), offer.cost())));
        }
        pairs.retain(|&(point, center, cost)| rules.allows(point, center, cost));
        pairs.sort_unstable();
        let expected = Expected::new(pairs.len(), 2)
            .column("demand_id", |row| &ids[pairs[row].0.index()])
            .column("center_id", |row| &centers[pairs[row].1.index()].id)
            .column("cost", |row| pairs[row].2);
        self.table("costs.csv", &expected);
    }

    fn check_layers(
        &mut self,
        plans: &Plans,
        proven: &Proven,
        summary: &Value,
        watch: Watch,
    ) -> Result<(), Error> {
        let (savings, shares) = (proven.savings.as_deref(), &plans.chosen.shares);
        let centers: Vec<_> = CenterId::all(plans.chosen.centers.len()).collect();
        self.layer("centers", |sheet| {
            plans.centers(&centers, RowShape::Points, savings).differences(sheet)
        });
        self.layer("demand", |sheet| {
            plans.shares(shares, RowShape::Points, false).differences(sheet)
        });
        let unserved: Vec<Share> =
            shares.iter().filter(|share| share.center.is_err()).copied().collect();
        if !unserved.is_empty() {
            self.layer("unserved", |sheet| {
                plans.shares(&unserved, RowShape::Points, true).differences(sheet)
            });
        }
        if self.open_layer("unserved_area").1.is_ok() {
            self.layer("unserved_area", |sheet| misplaced_by_hatching(sheet, plans));
        }
        if let Some(earlier) = &plans.earlier {
            self.layer("moved", |sheet| plans.moved(earlier).differences(sheet));
        }
        watch.reached(0.4)?;

        let index = center_index(&plans.chosen.centers);
        let (mut zoning, sound) = (None, self.sound.len());
        self.layer("zones", |sheet| match StoredZones::read(sheet, &index) {
            Ok(zones) => {
                let mut differences = zones.differences(plans, &summary["warnings"]);
                differences.extend(
                    plans.centers(&zones.centers, RowShape::Areas, savings).differences(sheet),
                );
                zoning = Some(zones);
                differences
            }
            Err(difference) => vec![difference],
        });
        if plans.instance.study().contiguous && self.sound.len() > sound {
            let sentence = "On each island, each zone is one piece that holds its center, apart from where water divides it, or the run warns that it is not.";
            self.verdict.confirmed.push(sentence.to_owned());
        }
        watch.reached(0.8)?;
        if let Some(zones) = zoning {
            self.layer("streets", |sheet| zones.stray_streets(sheet, plans, &index));
            if let Some(cut) = plans.instance.blocks() {
                self.layer("blocks", |sheet| {
                    blocks::differences(sheet, cut, &zones, plans)
                        .unwrap_or_else(|it| vec![it.to_string()])
                });
            }
            if let Some(map) = plans.instance.border_lines().filter(|_| !zones.parts.is_empty()) {
                let table = StoredTable::open(self.folder.join("borders.csv"));
                let found = table.and_then(|table| {
                    borders::differences(&table, &zones, &plans.chosen.centers, map.lines())
                });
                self.judge(
                    "borders.csv".to_owned(),
                    found.unwrap_or_else(|error| vec![error.to_string()]),
                );
            }
        }
        Ok(())
    }

    fn check_street_list(&mut self, plans: &Plans) {
        let differences = || {
            let open = |name: &str| StoredTable::open(self.folder.join(name));
            street_list::differences(
                &open("streets.csv")?,
                &open("allotment.csv")?,
                &plans.chosen.centers,
                !plans.is_before_0_4 && plans.instance.inputs.people.is_personal(),
            )
        };
        let differences = differences().unwrap_or_else(|error| vec![error.to_string()]);
        self.judge("streets.csv".to_owned(), differences);
    }

    /// A page of prose cannot be worked out again, but it can be told from any other.
    fn check_report(&mut self, plans: &Plans) {
        let name = "report.html";
        let objective = summary::objective(&plans.chosen, plans.move_cost).unwrap_or_default();
        let objective = format!("{:.3}", objective.to_f64());
        let sentence = format!("cost is {}", objective.trim_end_matches('0').trim_end_matches('.'));
        let page = std::fs::read_to_string(self.folder.join(name));
        let difference = match Folder::is_as_written(self.folder, name) {
            _ if page.is_err() => Some("it is missing, or cannot be read"),
            _ if page.is_ok_and(|page| !page.replace(',', "").contains(&sentence)) => {
                Some("it states another cost")
            }
            Some(false) => Some("it is not the page that the run wrote"),
            Some(true) => None,
            None => {
                let sentence = "Without the hidden file .catchment-files, report.html was checked only for the plan's cost.";
                return self.verdict.unchecked.push(sentence.to_owned());
            }
        };
        self.judge(name.to_owned(), difference.map(str::to_owned).into_iter().collect());
    }
}
