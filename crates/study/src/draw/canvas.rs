//! Gives every piece of ground to a center.

use std::sync::Arc;

use catchment_lbdd::heuristic::Layout;
use catchment_lbdd::{Allotment, CostSource, Question};
use catchment_model::{Regions, Zones};
use catchment_network::Sample;
use catchment_units::{Amount, CenterId, Cost, DemandId, LonLat, Meters};
use catchment_zones::{Area, Backdrop, Blocks, Mesh, Site, SiteKind};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::connect::Geography;
use crate::instance::Instance;
use crate::load::Land;
use crate::solve::CurrentZones;

const SAMPLE_SPACING: Meters = Meters(150.0);
/// How far the outline keeps from homes and streets.
const OUTLINE_MARGIN: Meters = Meters(200.0);
/// Street samples this near a home would only speckle the zones that the homes decide.
const AMONG_HOMES: Meters = Meters(30.0);
/// Without a boundary, streets count as inhabited about this far from a home.
const NEAR_HOMES: Meters = Meters(1500.0);

pub(super) type Labels = Vec<Option<CenterId>>;

enum Ground {
    Cells(Box<Mesh>),
    Blocks(Box<Blocks>),
}

/// The sites of a run's zones: its demand points, then its centers, then samples of its streets.
/// Blocks have only the first kind.
pub(crate) struct Canvas {
    pub(super) geography: Arc<Geography>,
    pub(super) land: Arc<Land>,
    ground: Ground,
    samples: Vec<Sample>,
    /// The sites that the mesh has. Demand far from any road would stretch it for nothing.
    drawn: Vec<usize>,
}

/// The squares of a grid that hold a position.
struct Occupied {
    squares: FxHashSet<(i32, i32)>,
    side: f64,
}

impl Occupied {
    fn new(positions: impl Iterator<Item = LonLat>, side: Meters) -> Self {
        let side = side.0 / LonLat::DEGREE.0;
        Self { squares: positions.map(|position| Self::square(position, side, 0)).collect(), side }
    }

    fn square(position: LonLat, side: f64, rows_up: i32) -> (i32, i32) {
        let row = (position.lat / side).floor() as i32 + rows_up;
        ((position.lon * (f64::from(row) * side).to_radians().cos() / side).floor() as i32, row)
    }

    /// Whether the square of `position`, or one beside it, holds anything.
    fn near(&self, position: LonLat) -> bool {
        [0, -1, 1].into_iter().map(|up| Self::square(position, self.side, up)).any(
            |(column, row)| {
                [0, -1, 1].into_iter().any(|across| self.squares.contains(&(column + across, row)))
            },
        )
    }
}

/// Positions at one spot cannot be in different zones.
fn spot(position: LonLat) -> [i64; 2] {
    [position.lon, position.lat].map(|degrees| (degrees * 1e6).round() as i64)
}

impl Canvas {
    /// `None` without a map.
    pub fn new(instance: &Instance) -> Option<Self> {
        let (travel, demand) = (&instance.travel, instance.demand());
        let geography = travel.geography.clone()?;
        let land = instance.inputs.land.clone()?;
        let (boundary, cuts_water) = (land.boundary.as_ref(), instance.cuts_water());
        if let Some(blocks) = &travel.blocks {
            let waters = if cuts_water { &land.scenery.waters[..] } else { &[] };
            let centers = instance.centers.iter().filter_map(|center| center.position);
            let dry: Vec<LonLat> = demand.positions.iter().copied().chain(centers).collect();
            let ground = Ground::Blocks(Box::new(Blocks::without(blocks, waters, &dry)));
            return Some(Self {
                geography,
                land,
                ground,
                samples: Vec::new(),
                drawn: (0..blocks.len()).collect(),
            });
        }
        let inhabited = |&point: &usize| {
            demand.amounts[point] > Amount::ZERO && !travel.is_off_road(DemandId::new(point))
        };
        let mut drawn: Vec<usize> = (0..demand.amounts.len()).filter(inhabited).collect();
        let homes = || drawn.iter().map(|&point| demand.positions[point]);
        let (samples, (among, near)) = rayon::join(
            || geography.connections.samples(SAMPLE_SPACING),
            || {
                (
                    Occupied::new(homes(), AMONG_HOMES),
                    boundary.is_none().then(|| Occupied::new(homes(), NEAR_HOMES)),
                )
            },
        );
        let useful = |sample: &Sample| {
            !among.near(sample.position)
                && near.as_ref().is_none_or(|near| near.near(sample.position))
        };
        let samples: Vec<Sample> = samples.into_par_iter().filter(useful).collect();

        let centers = instance
            .centers
            .iter()
            .map(|center| Site::new(center.position.unwrap_or_default(), SiteKind::Center));
        let fillers = samples.iter().map(|sample| Site::new(sample.position, SiteKind::Filler));
        let sites: Vec<Site> = homes()
            .map(|position| Site::new(position, SiteKind::Inhabited))
            .chain(centers)
            .chain(fillers)
            .collect();
        drawn.extend((demand.amounts.len()..).take(sites.len() - drawn.len()));
        let area = boundary.map_or(Area::Around(OUTLINE_MARGIN), Area::Boundary);
        let mut backdrop = Backdrop::default();
        backdrop.cuts_water = cuts_water;
        // Where there are zones today, borders keep to those and not to landmarks.
        if instance.ties.current_zones.is_none() {
            backdrop.landmarks = &land.scenery.landmarks;
        }
        if cuts_water || instance.ties.current_zones.is_none() {
            backdrop.waters = &land.scenery.waters;
        }
        let ground = Ground::Cells(Box::new(Mesh::against(&sites, area, backdrop)));
        Some(Self { geography, land, ground, samples, drawn })
    }

    /// Each sample's cheapest center at `prices`, among those that `has_zone`. Where several tie,
    /// the sample has none, and the homes around it decide.
    fn cheapest(&self, prices: &[Cost], has_zone: &[bool]) -> Labels {
        if self.geography.connections.arrivals().is_empty() {
            // Given costs say nothing about a street.
            return vec![None; self.samples.len()];
        }
        let mut question = Question::ties(prices);
        question.width = 2;
        question
            .prices
            .iter_mut()
            .zip(has_zone)
            .for_each(|(price, &has_zone)| *price = price.filter(|_| has_zone));
        let trips =
            self.geography.trips(self.samples.len(), |sample| self.samples[sample].departure);
        let best =
            trips.cheapest(&question, &DemandId::all(self.samples.len()).collect::<Vec<_>>());
        best.iter().map(|best| (best.len() == 1).then(|| best[0].center())).collect()
    }

    /// Extends the labels of the demand points to all sites. Samples go by the `kept` zones where
    /// those say, and else by `prices`.
    pub fn labels(
        &self,
        instance: &Instance,
        mut labels: Labels,
        prices: &[Cost],
        kept: Option<&CurrentZones>,
    ) -> Labels {
        if matches!(self.ground, Ground::Blocks(_)) {
            return labels;
        }
        let mut has_zone = vec![false; prices.len()];
        let inhabited = labels
            .iter()
            .zip(&instance.demand().amounts)
            .filter(|(_, amount)| **amount > Amount::ZERO);
        inhabited
            .filter_map(|(label, _)| *label)
            .for_each(|center| has_zone[center.index()] = true);
        labels.extend(
            CenterId::all(prices.len()).map(|center| has_zone[center.index()].then_some(center)),
        );
        let samples = self.cheapest(prices, &has_zone).into_par_iter().zip(&self.samples).map(
            |(cheapest, sample)| {
                kept.and_then(|kept| kept.at(sample.position))
                    .filter(|center| has_zone[center.index()])
                    .or(cheapest)
            },
        );
        labels.par_extend(samples);
        labels
    }

    /// The zones in which sites have `labels`. Sites beyond the end of the list have none.
    pub fn zones(&self, labels: &[Option<CenterId>]) -> Zones {
        let labels: Labels =
            self.drawn.iter().map(|&site| labels.get(site).copied().flatten()).collect();
        match &self.ground {
            Ground::Cells(mesh) => mesh.zones(&labels),
            Ground::Blocks(blocks) => blocks.zones(&labels),
        }
    }

    /// Which sites touch, for making the zones of `optimum` contiguous.
    pub fn layout(
        &self,
        instance: &Instance,
        optimum: &Allotment,
        kept: Option<&CurrentZones>,
    ) -> Layout {
        let (points, centers) = (instance.demand().amounts.len(), &instance.centers);
        let mut layout = Layout::default();
        let mut labels: Labels = optimum.by_point().map(|shares| shares[0].center).collect();
        if let Some(kept) = kept {
            // Unserved homes too may be what holds a zone together.
            let homes = labels.par_iter_mut().zip(&instance.demand().positions);
            homes.for_each(|(label, &position)| *label = kept.at(position).or(*label));
        }
        layout.labels = self.labels(instance, labels, optimum.prices(), kept);
        let neighbours = match (&self.ground, &instance.travel.blocks) {
            (Ground::Blocks(blocks), Some(polygons)) => {
                let regions = Regions::new(polygons);
                layout.center_sites =
                    centers.iter().map(|center| regions.at(center.position?)).collect();
                blocks.neighbours()
            }
            (Ground::Blocks(_), None) => Vec::new(),
            (Ground::Cells(mesh), _) => {
                // Of several centers at one spot, only the first that is used can lie in its zone.
                let loads = optimum.loads();
                let mut order: Vec<usize> = (0..centers.len()).collect();
                order.sort_by_key(|&center| loads[center] == Amount::ZERO);
                let mut taken = FxHashSet::default();
                layout.center_sites = vec![None; centers.len()];
                for center in order {
                    if centers[center].position.is_some_and(|at| taken.insert(spot(at))) {
                        layout.center_sites[center] = Some(points + center);
                    }
                }
                mesh.neighbours()
            }
        };
        layout.neighbours = neighbours
            .into_iter()
            .map(|(one, other)| (self.drawn[one as usize], self.drawn[other as usize]))
            .collect();
        layout
    }
}
