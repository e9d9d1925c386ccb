//! Each origin's few cheapest priced centers, by one search that starts every center at its price.
//!
//! A node keeps only its best few labels. A center that enough others beat at a node is beaten by
//! them on every trip through that node, so nothing is lost. Under a limit on cost, a label beats
//! another only if it also has as much of the limit left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use catchment_lbdd::{CenterId, Cost, DemandId, Offer, Question, Shortlists};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::link::LONGEST;
use crate::lists::Lists;
use crate::{Link, OriginCosts, Roads};

/// Longer lists are merged, since inserting each label takes time in proportion to their length.
const MOST_INSERTED: usize = 16;

/// A trip from some node to a center.
#[derive(Clone, Copy, PartialEq, Eq)]
struct TripLabel {
    priced: i64,
    cost: u32,
    center: u32,
}

/// Cheapest first, one per center.
type TripLabels = SmallVec<[TripLabel; 4]>;

#[derive(Clone, Copy)]
struct Keeper {
    width: usize,
    ties_only: bool,
    longest: u32,
    limited: bool,
}

impl Keeper {
    #[inline]
    fn extend(self, label: TripLabel, link: Link) -> Option<TripLabel> {
        let cost = label.cost.saturating_add(link.cost);
        (cost <= self.longest).then_some(TripLabel {
            priced: label.priced + i64::from(link.cost),
            cost,
            ..label
        })
    }

    /// Whether `cheaper` labels, none of them dearer than `label`, make it useless.
    #[inline]
    fn beaten(self, cheaper: &[TripLabel], label: TripLabel) -> bool {
        let mut rivals = cheaper.iter().filter(|rival| !self.limited || rival.cost <= label.cost);
        match rivals.next() {
            Some(best) if self.ties_only && best.priced < label.priced => true,
            Some(_) => 1 + rivals.count() >= self.width,
            None => false,
        }
    }

    /// Adds `label` if it is of use, and says whether it was.
    #[inline]
    fn admit(self, labels: &mut TripLabels, label: TripLabel) -> bool {
        let mut place = 0;
        while let Some(rival) = labels.get(place).filter(|rival| rival.priced <= label.priced) {
            if rival.center == label.center {
                return false;
            }
            place += 1;
        }
        if self.beaten(&labels[..place], label) {
            return false;
        }
        // Dearer labels shift up, as far as the one that this replaces.
        let mut carried = label;
        for slot in &mut labels[place..] {
            carried = std::mem::replace(slot, carried);
            if carried.center == label.center {
                break;
            }
        }
        if (carried == label || carried.center != label.center)
            && (self.limited || labels.len() < self.width)
        {
            labels.push(carried);
        }
        if self.limited || self.ties_only {
            for later in (place + 1..labels.len()).rev() {
                if self.beaten(&labels[..later], labels[later]) {
                    labels.remove(later);
                }
            }
        }
        true
    }
}

pub(crate) fn cheapest(
    trips: &OriginCosts,
    question: &Question,
    points: &[DemandId],
) -> Shortlists {
    let roads = &*trips.roads;
    let longest =
        question.max_cost.map_or(LONGEST, |most| most.milli().clamp(0, LONGEST.into()) as u32);
    let keeper = Keeper {
        width: question.width,
        ties_only: question.ties_only,
        longest,
        limited: longest < LONGEST,
    };
    let (core, needed) = rayon::join(
        || search_core(roads, question, keeper),
        || trips.needed(points.iter().copied()),
    );
    let mut labels = Lists::default();
    core.iter().for_each(|kept| labels.push(kept.iter().copied()));
    let mut kept = TripLabels::new();
    for (node, &needed) in needed.iter().enumerate().skip(core.len()) {
        kept.clear();
        if needed {
            gather(keeper, roads.exits.get(node).iter().copied(), &labels, &mut kept);
        }
        labels.push(kept.iter().copied());
    }
    Shortlists::pick(question, points.len(), |list, picker| {
        let mut kept = TripLabels::new();
        gather(keeper, trips.departures(points[list]), &labels, &mut kept);
        for label in &kept {
            let center = CenterId::new(label.center as usize);
            picker.offer(Offer::new(center, Cost::from_milli(label.cost.into())));
        }
    })
}

/// The best trips that start with one of `links`.
#[inline]
fn gather(
    keeper: Keeper,
    mut links: impl Iterator<Item = Link>,
    labels: &Lists<TripLabel>,
    kept: &mut TripLabels,
) {
    let onward = |link: Link| {
        labels.get(link.index()).iter().filter_map(move |&label| keeper.extend(label, link))
    };
    if keeper.width > MOST_INSERTED && !keeper.limited && !keeper.ties_only {
        kept.extend(links.flat_map(onward));
        // This sort merges the links' lists, which are each in order.
        kept.sort_by_key(|label| label.priced);
        let mut seen = FxHashSet::with_capacity_and_hasher(kept.len(), FxBuildHasher);
        kept.retain(|label| seen.insert(label.center));
        return kept.truncate(keeper.width);
    }
    kept.extend(links.next().into_iter().flat_map(onward));
    for label in links.flat_map(onward) {
        keeper.admit(kept, label);
    }
}

fn search_core(roads: &Roads, question: &Question, keeper: Keeper) -> Vec<TripLabels> {
    let mut labels = vec![TripLabels::new(); roads.core_len()];
    let mut queue = BinaryHeap::new();
    let spread =
        |label: TripLabel, node: u32, labels: &mut [TripLabels], queue: &mut BinaryHeap<_>| {
            for link in roads.leading_to(node) {
                if let Some(label) = keeper
                    .extend(label, link)
                    .filter(|&label| keeper.admit(&mut labels[link.index()], label))
                {
                    queue.push(Reverse(
                        i128::from(label.priced) << 64
                            | i128::from(link.node) << 32
                            | i128::from(label.center),
                    ));
                }
            }
        };
    for (center, price) in question.prices.iter().enumerate() {
        if let Some(price) = price {
            spread(
                TripLabel { priced: price.milli(), cost: 0, center: center as u32 },
                roads.center_node(center),
                &mut labels,
                &mut queue,
            );
        }
    }
    while let Some(Reverse(entry)) = queue.pop() {
        let (priced, node, center) =
            ((entry >> 64) as i64, (entry >> 32) as u32 as usize, entry as u32);
        if let Some(&label) =
            labels[node].iter().find(|label| (label.priced, label.center) == (priced, center))
        {
            spread(label, node as u32, &mut labels, &mut queue);
        }
    }
    labels
}
