//! The planning blocks of a study, before any center, pin or estate divides them.

use std::sync::{Arc, OnceLock};

use catchment_model::{Kind, Landmark, LandmarkKind, Notice, Scenery, notice};
use catchment_units::Meters;
use catchment_zones::{BlockPlan, BorderLines, Dwelling, Footprint};
use geo::{MultiPolygon, Polygon};
use rustc_hash::FxHashSet;

use super::{Extract, Population};
use crate::Study;

/// A face is divided if it has more than an average zone's homes over this.
const BLOCKS_PER_ZONE: f64 = 24.0;
/// What a study with no centers yet is taken to get.
const USUAL_CENTERS: usize = 20;
/// How far blocks reach beyond homes and streets, without a boundary.
const MARGIN: Meters = Meters(200.0);

/// What blocks are cut along, and borders are described by.
pub struct BlockMap {
    pub borders: Arc<BorderLines>,
    lines: Vec<Landmark>,
    dwellings: Vec<Dwelling>,
    blocks: OnceLock<Vec<Polygon>>,
}

impl BlockMap {
    pub fn new(extract: &Extract, scenery: &Scenery) -> Self {
        let mut lines = extract.map.road_lines();
        // Of the main roads, those lack only the motorways.
        let starts: FxHashSet<[i32; 2]> = lines.iter().map(|it| it.line[0]).collect();
        let ends: FxHashSet<[i32; 2]> = lines.iter().map(|it| it.line[it.line.len() - 1]).collect();
        let is_listed = |it: &&Landmark| {
            it.kind == LandmarkKind::MainRoad
                && starts.contains(&it.line[0])
                && ends.contains(&it.line[it.line.len() - 1])
        };
        lines.extend(scenery.landmarks.iter().filter(|it| !is_listed(it)).cloned());
        let mut dwellings = extract.residences();
        dwellings.retain(|dwelling| extract.holds(dwelling.0));
        let borders = Arc::new(BorderLines::new(lines.clone(), &scenery.waters, &dwellings));
        Self { borders, lines, dwellings, blocks: OnceLock::new() }
    }

    /// They are cut once, so the arguments must be those of the study before any what-if.
    pub fn blocks(
        &self,
        boundary: Option<&MultiPolygon>,
        scenery: &Scenery,
        zones: &[&MultiPolygon],
        centers: usize,
    ) -> &[Polygon] {
        self.blocks.get_or_init(|| {
            let centers = if centers == 0 { USUAL_CENTERS } else { centers };
            let weight: f64 = self.dwellings.iter().map(|dwelling| dwelling.1).sum();
            let plan = BlockPlan {
                footprint: boundary.map_or(Footprint::Around(MARGIN), Footprint::Boundary),
                lines: &self.lines,
                waters: &scenery.waters,
                zones,
                dwellings: &self.dwellings,
                most_weight: weight / centers as f64 / BLOCKS_PER_ZONE,
            };
            plan.cut()
        })
    }
}

pub(super) fn refuse_unfit_demand(study: &Study, people: &Population) -> Result<(), Notice> {
    if study.blocks && study.costs.is_some() && people.has_polygons() {
        Err(notice!(
            Kind::Options,
            "{blocks} would divide the areas that {costs} has costs for; use {contiguous} with {border_cost}, which keeps them whole";
            blocks, costs, contiguous, border_cost
        ))
    } else if !study.blocks
        && study.border_cost.is_some()
        && study.feeders.is_none()
        && !people.is_drawn_as_areas()
    {
        Err(
            notice!(Kind::Options, "{border_cost} needs {blocks}, or polygons as {demand}"; border_cost, blocks, demand),
        )
    } else {
        Ok(())
    }
}
