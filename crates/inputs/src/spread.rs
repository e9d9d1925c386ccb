//! Spreads the people of each area over the places where they live.

use catchment_spatial::Regions;
use catchment_units::{Amount, LonLat};
use rayon::prelude::*;

use crate::demand::{DemandFile, DemandRows};

/// What a [`SpreadShare`] stands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpreadOn {
    /// The home with this index.
    Home(u32),
    /// The street point with this index.
    Street(u32),
    /// The row's own point, or a point inside its area.
    Inside,
}

/// Some of the people of one row of demand.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpreadShare {
    /// The row of the [`DemandFile`].
    pub row: usize,
    /// What the position is.
    pub source: SpreadOn,
    /// Where these people are.
    pub position: LonLat,
    /// How many they are.
    pub amount: Amount,
}

/// Spreads each polygon's or cell's people over the weighted `homes` inside it, else over the
/// weighted `streets` points inside it, else puts them at a point inside it.
///
/// The shares come in the order of the rows. Each row has at least one, and they add up to its
/// population exactly. A row that is a point, or has nobody, has one [`SpreadOn::Inside`] share; no
/// other share is zero. A home in two overlapping areas gets a share of each. Weights that are not
/// above zero count as absent. Demand without positions gives no shares.
pub fn spread(
    demand: &DemandFile,
    homes: &[(LonLat, f64)],
    streets: &[(LonLat, f64)],
) -> Vec<SpreadShare> {
    let Some(positions) = demand.positions() else { return Vec::new() };
    let index = Index::new(demand);
    let mut is_settled: Vec<_> = demand.population.iter().map(|&it| it == Amount::ZERO).collect();
    let at_homes = index.pairs(homes, &is_settled);
    at_homes.iter().for_each(|pair| is_settled[pair.0 as usize] = true);
    let on_streets = match is_settled.contains(&false) {
        true => index.pairs(streets, &is_settled),
        false => Vec::new(),
    };

    let mut shares = Vec::with_capacity(at_homes.len() + on_streets.len() + positions.len());
    let mut layers = [
        (&at_homes[..], homes, SpreadOn::Home as fn(u32) -> SpreadOn),
        (&on_streets[..], streets, SpreadOn::Street),
    ];
    let mut weights = Vec::new();
    for (row, (&people, &position)) in demand.population.iter().zip(positions).enumerate() {
        let before = shares.len();
        for (pairs, points, source) in &mut layers {
            let (own, later) =
                pairs.split_at(pairs.iter().take_while(|it| it.0 as usize == row).count());
            *pairs = later;
            weights.clear();
            weights.extend(own.iter().map(|pair| points[pair.1 as usize].1));
            let amounts = people.apportion(&weights).unwrap_or_default();
            let given = own.iter().zip(amounts).filter(|(_, amount)| *amount != Amount::ZERO);
            shares.extend(given.map(|(&(_, point), amount)| SpreadShare {
                row,
                source: source(point),
                position: points[point as usize].0,
                amount,
            }));
        }
        if shares.len() == before {
            shares.push(SpreadShare { row, source: SpreadOn::Inside, position, amount: people });
        }
    }
    shares
}

/// Finds the areas at a position.
enum Index<'a> {
    Cells(&'a crate::raster::RasterGrid),
    Polygons(Regions),
}

impl<'a> Index<'a> {
    fn new(demand: &'a DemandFile) -> Self {
        if let DemandRows::Cells(grid) = &demand.rows {
            return Self::Cells(grid);
        }
        let areas = demand.sites.areas.iter().enumerate();
        let parts =
            areas.flat_map(|(row, area)| area.iter().flatten().map(move |part| (row, part)));
        Self::Polygons(Regions::of_parts(parts))
    }

    /// The sorted pairs of a row that is not settled and a point inside it.
    fn pairs(&self, points: &[(LonLat, f64)], is_settled: &[bool]) -> Vec<(u32, u32)> {
        const BATCH: usize = 4096;
        let batches = points.par_chunks(BATCH).enumerate().flat_map_iter(|(batch, points)| {
            let mut pairs = Vec::new();
            for (&(position, weight), point) in points.iter().zip((batch * BATCH) as u32..) {
                if weight > 0.0 && weight.is_finite() {
                    self.visit(position, is_settled, |row| pairs.push((row, point)));
                }
            }
            pairs
        });
        let mut pairs: Vec<_> = batches.collect();
        pairs.par_sort_unstable();
        pairs.dedup();
        pairs
    }

    fn visit(&self, position: LonLat, is_settled: &[bool], mut found: impl FnMut(u32)) {
        let unsettled = |row: usize| {
            if !is_settled[row] {
                found(row as u32);
            }
        };
        match self {
            Self::Polygons(regions) => regions.all_at(position).for_each(unsettled),
            Self::Cells(grid) => grid.cell_at(position).into_iter().for_each(unsettled),
        }
    }
}
