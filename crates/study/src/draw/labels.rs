//! Which center each seed goes with, in each plan of a run. That is the last use of the roads.

use catchment_model::{Earlier, EarlierKind, Run, Share};
use catchment_units::{Amount, CenterId, Cost};
use catchment_zones::Pieces;
use geo::MultiPolygon;

use super::blocks::with_empty_islands;
use super::highlights::unserved_labels;
use super::seeds::Seeds;
use crate::adjacency::Labels;
use crate::instance::Instance;

/// What the zones of the chosen plan are drawn from.
pub(super) struct ChosenLabels {
    pub of_seeds: Labels,
    /// If a search has found the zone of each block.
    pub of_blocks: Option<Labels>,
    /// Empty ground stays with an added area, or with today's zone.
    pub claims: Vec<(MultiPolygon, CenterId)>,
    pub pieces: Pieces,
}

/// The same for the plans that it is compared with.
pub(super) struct OtherLabels {
    pub nearest: Labels,
    /// `None` if there is no earlier plan, or that has its zones.
    pub earlier: Option<Labels>,
    pub unserved: Labels,
}

impl ChosenLabels {
    /// `found` are the labels that a search has decided.
    pub fn new(
        instance: &Instance,
        seeds: &Seeds,
        run: &Run,
        found: Option<&[Option<CenterId>]>,
    ) -> Self {
        let today = instance.constraints.current.zones.as_ref();
        let of_seeds = found.map(<[_]>::to_vec).unwrap_or_else(|| {
            let prices: Vec<Cost> = run.pricing.iter().map(|it| it.price).collect();
            seeds.labels(instance, main_centers(&run.chosen.shares, run), &prices, today)
        });
        let of_blocks = found.and_then(|found| with_empty_islands(instance, found));
        let mut claims = Vec::new();
        if of_blocks.is_none() {
            claims = added_areas(instance, &of_seeds);
            let stated = instance.inputs.pins.current.iter().flat_map(|zones| &zones.shapes.list);
            let zones = stated.zip(today.iter().flat_map(|zones| &zones.centers));
            claims.extend(zones.filter_map(|(shape, &to)| Some((shape.polygons.clone(), to?))));
        }
        let pieces = if instance.study().contiguous { Pieces::StayJoined } else { Pieces::MayPart };
        Self { of_seeds, of_blocks, claims, pieces }
    }
}

impl OtherLabels {
    pub fn new(instance: &Instance, seeds: &Seeds, run: &Run) -> Self {
        let free = vec![Cost::ZERO; run.centers.len()];
        let of_earlier = |earlier: &Earlier| {
            let mut labels = main_centers(&earlier.plan.shares, run);
            for seat in &earlier.unserved_seats {
                labels[seat.demand.index()].get_or_insert(seat.center);
            }
            if earlier.kind != EarlierKind::Current {
                return labels;
            }
            seeds.labels(instance, labels, &free, instance.constraints.current.zones.as_ref())
        };
        Self {
            nearest: seeds.labels(instance, main_centers(&run.nearest.shares, run), &free, None),
            earlier: run
                .earlier
                .as_ref()
                .filter(|it| it.plan.zones.iter().len() == 0)
                .map(of_earlier),
            unserved: unserved_labels(instance, run),
        }
    }
}

/// The polygons that what-ifs have added, each with the center that takes most of its people.
fn added_areas(instance: &Instance, labels: &[Option<CenterId>]) -> Vec<(MultiPolygon, CenterId)> {
    let people = &instance.inputs.people;
    let own_files = u32::from(instance.study().demand.is_some());
    if people.files.len() == own_files as usize {
        return Vec::new();
    }
    let added =
        people.by_feature().filter(|homes| people.file_number(homes.start) >= Some(own_files));
    let with_center = |homes: std::ops::Range<usize>| {
        let mut loads = std::collections::BTreeMap::<_, Amount>::new();
        for home in homes.clone() {
            *loads.entry(labels[home]).or_default() += people.points.amounts[home];
        }
        let (center, _) =
            loads.into_iter().max_by_key(|&(center, load)| (center.is_some(), load))?;
        Some((people.polygons(homes.start), center?))
    };
    added.filter_map(with_center).collect()
}

/// For each point, the center that takes most of its people.
fn main_centers(shares: &[Share], run: &Run) -> Labels {
    let mut labels = vec![None; run.demand.amounts.len()];
    for shares in shares.chunk_by(|one, next| one.demand == next.demand) {
        let served = shares.iter().filter_map(|share| Some((share.amount, share.center.ok()?)));
        labels[shares[0].demand.index()] = served.max().map(|largest| largest.1);
    }
    labels
}
