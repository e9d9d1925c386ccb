//! The search of [`labels`](crate::labels) for its usual case: a few centers, and no limit on cost.
//!
//! Each node then has a fixed number of labels, each in one word, and two lists merge without a
//! branch. An origin that this cannot answer for is left to the general search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use catchment_lbdd::{CenterId, Cost, DemandId, Offer, Question, Shortlists};
use rayon::prelude::*;

use crate::labels::Labelled;
use crate::link::LONGEST;
use crate::{Link, Roads, Trips};

/// A priced cost above a center's index.
type Key = u64;

const CENTER_BITS: u32 = 20;
const CENTER: Key = (1 << CENTER_BITS) - 1;
/// It names no center, and has room to grow by any link.
const NO_KEY: Key = 1 << 63 | CENTER;
const MOST_SURCHARGE: u64 = 1 << 42;
/// Blocks correct each other, which doubles the work, so a core is cut only where it leaves the cache.
const MOST_BLOCK_NODES: usize = 16_000;

/// The least keys of different centers, in order.
#[derive(Clone, Copy)]
struct Ranking<const WIDTH: usize>([Key; WIDTH]);

impl<const WIDTH: usize> Ranking<WIDTH> {
    const EMPTY: Self = Self([NO_KEY; WIDTH]);

    #[inline]
    fn insert(&mut self, mut key: Key) {
        for slot in &mut self.0 {
            let is_same_center = (*slot ^ key) & CENTER == 0;
            (*slot, key) = std::hint::select_unpredictable(
                is_same_center,
                (NO_KEY, key.min(*slot)),
                (*slot, key),
            );
        }
        for slot in &mut self.0 {
            (*slot, key) = (key.min(*slot), key.max(*slot));
        }
    }

    #[inline]
    fn gains_by(&self, key: Key) -> bool {
        let is_known = |known, &slot: &Key| known | (((slot ^ key) & CENTER == 0) & (slot <= key));
        !self.0.iter().fold(key >= self.0[WIDTH - 1], is_known)
    }

    /// The best trips that start with one of `links`.
    #[inline]
    fn by_way_of(mut links: impl Iterator<Item = Link>, rankings: &[Self]) -> Self {
        let onward = |link: Link| rankings[link.index()].0.map(|key| extended(key, link));
        let Some(first) = links.next() else { return Self::EMPTY };
        let mut ranking = Self(onward(first).map(|key| key.min(NO_KEY)));
        for link in links {
            let keys = onward(link);
            let differences =
                keys.iter().zip(ranking.0).fold(0, |bits, (key, own)| bits | (key ^ own));
            // Near nodes mostly rank the same centers alike.
            if differences & CENTER == 0 {
                ranking = Self(std::array::from_fn(|rank| ranking.0[rank].min(keys[rank])));
            } else {
                keys.into_iter().for_each(|key| ranking.insert(key));
            }
        }
        ranking
    }
}

#[inline]
fn extended(key: Key, link: Link) -> Key {
    key + (Key::from(link.cost) << CENTER_BITS)
}

/// `None` unless the question is of the usual kind.
pub(crate) fn cheapest(
    trips: &Trips,
    question: &Question,
    points: &[DemandId],
) -> Option<Shortlists> {
    let is_limited = question.max_cost.is_some_and(|most| most.milli() < LONGEST.into());
    let surcharges = surcharges(&question.prices).filter(|_| !is_limited)?;
    let search = match question.width {
        1 => search::<1>,
        2 => search::<2>,
        3 => search::<3>,
        4 => search::<4>,
        _ if question.ties_only => search::<4>,
        5..=8 => search::<8>,
        _ => return None,
    };
    Some(search(trips, question, &surcharges, points))
}

/// The prices from zero up, with any gap that no trip can bridge made just that wide.
fn surcharges(prices: &[Option<Cost>]) -> Option<Vec<Option<u64>>> {
    let open = prices.iter().enumerate().filter_map(|(center, price)| Some(((*price)?, center)));
    let mut open: Vec<(Cost, usize)> = open.collect();
    open.sort_unstable();
    let (mut surcharges, mut last, mut sum) = (vec![None; prices.len()], open.first()?.0, 0);
    for (price, center) in open {
        sum += price.milli().abs_diff(last.milli()).min(u64::from(LONGEST) + 1);
        (surcharges[center], last) = (Some(sum), price);
    }
    (sum < MOST_SURCHARGE && prices.len() < CENTER as usize).then_some(surcharges)
}

fn search<const WIDTH: usize>(
    trips: &Trips,
    question: &Question,
    surcharges: &[Option<u64>],
    points: &[DemandId],
) -> Shortlists {
    let roads = &*trips.roads;
    let (mut rankings, needed) = rayon::join(
        || search_core::<WIDTH>(roads, surcharges, MOST_BLOCK_NODES),
        || trips.needed(points.iter().copied()),
    );
    for (node, &needed) in needed.iter().enumerate().skip(roads.core_len()) {
        let exits = if needed { roads.exits.get(node) } else { &[] };
        rankings.push(Ranking::by_way_of(exits.iter().copied(), &rankings));
    }
    let general = OnceLock::new();
    let surcharge =
        |key: Key| surcharges.get((key & CENTER) as usize).copied().flatten().unwrap_or(0);
    Shortlists::pick(question, points.len(), |list, picker| {
        let Ranking(keys) = Ranking::by_way_of(trips.departures(points[list]), &rankings);
        let ties = |key: Key| key >> CENTER_BITS == keys[0] >> CENTER_BITS;
        let is_wanted = |&&key: &&Key| key < NO_KEY && (!question.ties_only || ties(key));
        let found = keys.iter().take_while(is_wanted).count();
        let costs = keys.map(|key| (key >> CENTER_BITS) - surcharge(key));
        // There may be more ties, or a trip that is too long may hide one that is not.
        let may_lack_some = found == WIDTH && WIDTH < question.width;
        if may_lack_some || costs[..found].iter().any(|&cost| cost > LONGEST.into()) {
            let general = general.get_or_init(|| Labelled::new(roads, question, &needed));
            return general.offer(trips.departures(points[list]), picker);
        }
        for (key, cost) in keys.into_iter().zip(costs).take(found.min(question.width)) {
            let center = CenterId::new((key & CENTER) as usize);
            picker.keep(Offer::new(center, Cost::from_milli(cost as i64)));
        }
    })
}

/// Dijkstra over the keys, in blocks of near nodes. Each block is searched on its own, and goes on
/// whenever another improves its rim. The result does not depend on the blocks.
fn search_core<const WIDTH: usize>(
    roads: &Roads,
    surcharges: &[Option<u64>],
    most_block_nodes: usize,
) -> Vec<Ranking<WIDTH>> {
    let mut rankings = Vec::with_capacity(roads.exits.len());
    rankings.resize(roads.core_len(), Ranking::EMPTY);
    let nodes = roads.core_len().max(1);
    let size = nodes.div_ceil(nodes.div_ceil(most_block_nodes));
    let mut blocks: Vec<_> = (rankings.chunks_mut(size).zip((0..).step_by(size)))
        .map(|(rankings, first)| Block {
            first,
            due: vec![NO_KEY; rankings.len()],
            rankings,
            queue: BinaryHeap::new(),
            outbox: Vec::new(),
        })
        .collect();
    let open = surcharges.iter().enumerate().filter_map(|(center, it)| Some((center, (*it)?)));
    let mut arrivals: Vec<(Key, usize)> = Vec::new();
    for (center, surcharge) in open {
        let (key, links) =
            (surcharge << CENTER_BITS | center as Key, roads.leading_to(roads.center_node(center)));
        arrivals.extend(links.map(|link| (extended(key, link), link.index())));
    }
    while !arrivals.is_empty() {
        arrivals.drain(..).for_each(|(key, node)| blocks[node / size].arrive(key, node));
        blocks.par_iter_mut().with_max_len(1).for_each(|block| block.settle(roads));
        blocks.iter_mut().for_each(|block| arrivals.append(&mut block.outbox));
    }
    rankings
}

struct Block<'a, const WIDTH: usize> {
    /// The node at which its lists start.
    first: usize,
    rankings: &'a mut [Ranking<WIDTH>],
    /// A node is queued only by its least key that has not been passed on.
    due: Vec<Key>,
    /// A key above a place in the lists.
    queue: BinaryHeap<Reverse<u128>>,
    /// Keys for the nodes of other blocks.
    outbox: Vec<(Key, usize)>,
}

impl<const WIDTH: usize> Block<'_, WIDTH> {
    #[inline]
    fn make_due(&mut self, key: Key, place: usize) {
        self.due[place] = key;
        if key < NO_KEY {
            self.queue.push(Reverse(u128::from(key) << 64 | place as u128));
        }
    }

    #[inline]
    fn arrive(&mut self, key: Key, node: usize) {
        let place = node.wrapping_sub(self.first);
        let Some(ranking) = self.rankings.get_mut(place) else {
            return self.outbox.push((key, node));
        };
        if ranking.gains_by(key) {
            ranking.insert(key);
            if key < self.due[place] {
                self.make_due(key, place);
            }
        }
    }

    fn settle(&mut self, roads: &Roads) {
        while let Some(Reverse(entry)) = self.queue.pop() {
            let (key, place) = ((entry >> 64) as Key, entry as usize);
            if self.due[place] == key {
                let later = self.rankings[place].0.into_iter().filter(|&other| other > key);
                self.make_due(later.fold(NO_KEY, Key::min), place);
                for link in roads.leading_to((self.first + place) as u32) {
                    self.arrive(extended(key, link), link.index());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_blocks_find_what_one_block_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let arcs = (0..1200).map(|_| (random.u32(..100), random.u32(..100), random.u32(..20)));
        let arrivals: Vec<_> = (0..12).map(|node| vec![Link { node, cost: 0 }]).collect();
        let roads = Roads::new(100, arcs, &arrivals);
        assert!(roads.core_len() > 50);
        let surcharges: Vec<_> = (0..12).map(|center| Some(center % 5)).collect();
        let keys = |most_block_nodes| -> Vec<[Key; 3]> {
            search_core(&roads, &surcharges, most_block_nodes).iter().map(|it| it.0).collect()
        };
        assert_eq!(keys(7), keys(100));
    }
}
