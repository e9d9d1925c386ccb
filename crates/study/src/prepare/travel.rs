//! Joins people and centers to the roads, and chooses the form of their costs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use catchment_costs::{Link, Roads, Trips};
use catchment_export::Polygon;
use catchment_lbdd::{CostMatrix, CostSource};
use catchment_network::{Connections, Departure, Network, Site};
use catchment_units::{CenterId, DemandId, Meters};

use super::centers::Listed;
use super::people::People;
use crate::regions::to_rings;
use crate::words::named;
use crate::{Algorithm, CostForm, Error, Study};

/// The most pairs of homes and centers held at once while averaging over blocks.
const BLOCK_BATCH: usize = 100_000_000;

/// What drawing zones needs of the map.
pub(crate) struct Geography {
    pub connections: Connections,
    roads: Arc<Roads>,
    pub max_snap: Meters,
    /// For each demand point, whether it is too far from any road.
    pub off_road: Vec<bool>,
    pub boundary: Option<Vec<Polygon>>,
    /// Each demand point's polygons, if zones are unions of those.
    pub blocks: Option<Vec<Vec<Polygon>>>,
}

impl Geography {
    pub fn trips(&self, count: usize, departure: impl Fn(usize) -> Departure + Sync) -> Trips {
        self.roads.trips(count, |index| {
            let departure = departure(index);
            (0..departure.links().len()).map(move |place| link(departure.links()[place]))
        })
    }
}

fn link(link: catchment_network::Link) -> Link {
    Link { node: link.node, cost: link.cost }
}

pub(super) fn sites(centers: &Listed) -> Vec<Site> {
    centers.list.iter().filter_map(|center| center.site.clone()).collect()
}

type Connected = (Geography, Arc<dyn CostSource + Send>, Option<Arc<CostMatrix>>);

/// With `--whole`, this also makes one point of each polygon.
pub(super) fn connect(
    study: &Study,
    network: &Network,
    centers: &Listed,
    people: &mut People,
    max_snap: Meters,
) -> Result<Connected, Error> {
    let connections = network.connect(&sites(centers));
    let arrivals = arrivals(&connections, centers, max_snap)?;
    let (roads, departures) = rayon::join(
        || Roads::new(connections.node_count(), connections.arcs(), &arrivals),
        || connections.departures(&people.positions),
    );
    let off_road = departures.iter().map(Result::is_err).collect();
    let mut geography =
        Geography { connections, roads, max_snap, off_road, boundary: None, blocks: None };
    let departure = |point: usize| departures[point].unwrap_or(Departure::NONE);

    if study.whole
        && people.files.iter().any(|file| file.demand.has_areas() && !file.demand.is_grid())
    {
        let blocks: Vec<_> = people.by_feature().collect();
        let matrix =
            Arc::new(block_costs(&geography, people, &blocks, &departure, arrivals.len())?);
        geography.off_road = blocks
            .into_iter()
            .map(|homes| geography.off_road[homes].iter().all(|&off| off))
            .collect();
        people.merge_features();
        let area = |point| {
            people
                .row(point)
                .and_then(|(file, row)| file.demand.area(row))
                .map(|area| to_rings(&area))
        };
        geography.blocks =
            Some((0..people.len()).map(|point| area(point).unwrap_or_default()).collect());
        return Ok((geography, matrix.clone(), Some(matrix)));
    }

    let trips = geography.trips(people.len(), departure);
    let as_matrix = match study.cost_source {
        CostForm::Auto => {
            study.write_costs || study.algorithm == Algorithm::Paper || trips.suits_a_matrix()
        }
        form => form == CostForm::Matrix,
    };
    let too_large =
        |cause| Error::NoPlan(format!("{cause}; leave out --write-costs and --cost-source matrix"));
    let matrix = (as_matrix || study.write_costs)
        .then(|| trips.matrix().map(Arc::new))
        .transpose()
        .map_err(too_large)?;
    Ok(match matrix.clone().filter(|_| as_matrix) {
        Some(travel) => (geography, travel, matrix),
        None => (geography, Arc::new(trips), matrix),
    })
}

fn arrivals(
    connections: &Connections,
    centers: &Listed,
    max_snap: Meters,
) -> Result<Vec<Vec<Link>>, Error> {
    let mut faults: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (center, _) in
        centers.list.iter().zip(connections.arrivals()).filter(|(_, links)| links.is_err())
    {
        let (who, most) = (named(&center.id, &center.name), max_snap.0);
        let fault = format!(
            "{who} is beyond the map, or over {most} m from any usable road; correct its position, or raise --max-snap"
        );
        let (path, place) = center.origin.clone().ok_or_else(|| Error::NoPlan(fault.clone()))?;
        faults.entry(path).or_default().push((place, fault));
    }
    faults
        .into_iter()
        .try_for_each(|(path, faults)| catchment_inputs::Error::from_faults(&path, faults))?;
    Ok(connections
        .arrivals()
        .iter()
        .flatten()
        .map(|links| links.iter().copied().map(link).collect())
        .collect())
}

/// A block's cost is the mean over those of its people who have a route. Unless they are at least
/// half of its people near a road, the pair is forbidden.
fn block_costs(
    geography: &Geography,
    people: &People,
    blocks: &[Range<usize>],
    departure: &(dyn Fn(usize) -> Departure + Sync),
    centers: usize,
) -> Result<CostMatrix, Error> {
    let mut means = CostMatrix::zeros(blocks.len(), centers)?;
    let mut first = 0;
    while let Some(start) = blocks.get(first).map(|homes| homes.start) {
        let batch = first
            ..first
                + blocks[first..]
                    .partition_point(|homes| (homes.end - start) * centers <= BLOCK_BATCH)
                    .max(1);
        let costs = geography
            .trips(blocks[batch.end - 1].end - start, |home| departure(start + home))
            .matrix()?;
        means.edit_rows(|block, row| {
            if !batch.contains(&block.index()) {
                return;
            }
            let homes = blocks[block.index()].clone().filter(|&home| !geography.off_road[home]);
            let weight = |home: usize| i128::from(people.amounts[home].milli().max(1));
            let everyone: i128 = homes.clone().map(weight).sum();
            for (cell, center) in row.iter_mut().zip(CenterId::all(centers)) {
                let trips = homes.clone().filter_map(|home| {
                    Some((weight(home), costs.cost(DemandId::new(home - start), center)?))
                });
                let (routed, sum) = trips.fold((0, 0), |(routed, sum), (weight, cost)| {
                    (routed + weight, sum + weight * i128::from(cost.milli()))
                });
                *cell = if routed > 0 && 2 * routed >= everyone {
                    ((sum + routed / 2) / routed) as u32
                } else {
                    u32::MAX
                };
            }
        });
        first = batch.end;
    }
    Ok(means)
}
