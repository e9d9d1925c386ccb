//! Dijkstra over the keys of the core, in blocks of near nodes.
//!
//! Each block is searched on its own, and goes on whenever another improves its rim. A search starts
//! from the trips that an earlier one found, since prices mostly change little. The result depends
//! neither on the blocks nor on that start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::Roads;
use crate::keys::{CENTER, CENTER_BITS, Key, NO_KEY, Ranking, extended, surcharge_on, unpriced};

/// Blocks correct each other, which doubles the work, so a core is cut only where it leaves the cache.
const MOST_BLOCK_NODES: usize = 16_000;
const NODES_PER_JOB: usize = 256;

/// The ranking of each node of the core. A center without a surcharge is left out.
pub(crate) fn search_core<const WIDTH: usize>(
    roads: &Roads,
    surcharges: &[Option<u64>],
) -> Vec<Ranking<WIDTH>> {
    let known = roads.last_trips();
    let mut rankings = repriced(roads, &known, surcharges);
    let gains = gains(&rankings, roads, surcharges);
    let has_served_well = gains.iter().map(Vec::len).sum::<usize>() < rankings.len() / 2;
    pass_on(gains, &mut rankings, roads, MOST_BLOCK_NODES);
    // Longer lists are a better start for as long as the prices stay near theirs.
    if !has_served_well || known.len() <= WIDTH * rankings.len() {
        let trips = |ranking: &Ranking<WIDTH>| ranking.0.map(|key| unpriced(key, surcharges));
        roads.keep_trips(rankings.iter().flat_map(trips).collect());
    }
    rankings
}

/// Rankings of those `trips` that lead to an open center. Each node has as many of them, maybe none.
fn repriced<const WIDTH: usize>(
    roads: &Roads,
    trips: &[Key],
    surcharges: &[Option<u64>],
) -> Vec<Ranking<WIDTH>> {
    let per_node = trips.len() / roads.core_len().max(1);
    let ranking = |node: usize| {
        let mut ranking = Ranking::EMPTY;
        for &trip in &trips[node * per_node..][..per_node] {
            ranking.insert_new(surcharge_on(trip, surcharges).map_or(NO_KEY, |extra| trip + extra));
        }
        ranking
    };
    // The room to spare is for the nodes after the core.
    let mut rankings = Vec::with_capacity(roads.exits.len());
    rankings.par_extend((0..roads.core_len()).into_par_iter().with_min_len(4096).map(ranking));
    rankings
}

/// The keys that a node would gain from a center or a neighbour, each with that node.
fn gains<const WIDTH: usize>(
    rankings: &[Ranking<WIDTH>],
    roads: &Roads,
    surcharges: &[Option<u64>],
) -> Vec<Vec<(Key, usize)>> {
    let add_from = |gains: &mut Vec<(Key, usize)>, keys: &[Key], node: u32| {
        for link in roads.leading_to(node) {
            let ranking = &rankings[link.index()];
            let keys = keys.iter().map(|&key| extended(key, link));
            for key in keys.take_while(|&key| key < ranking.0[WIDTH - 1]) {
                if ranking.gains_by(key) {
                    gains.push((key, link.index()));
                }
            }
        }
    };
    let from_neighbours = |(job, rankings): (usize, &[Ranking<WIDTH>])| {
        let mut gains = Vec::new();
        for (ranking, node) in rankings.iter().zip((job * NODES_PER_JOB) as u32..) {
            add_from(&mut gains, &ranking.0, node);
        }
        gains
    };
    let mut from_centers = Vec::new();
    for (center, surcharge) in surcharges.iter().enumerate() {
        let key = surcharge.map(|surcharge| surcharge << CENTER_BITS | center as Key);
        add_from(&mut from_centers, key.as_slice(), roads.center_node(center));
    }
    let jobs = rankings.par_chunks(NODES_PER_JOB).enumerate();
    jobs.map(from_neighbours).chain([from_centers]).collect()
}

/// Takes in `arrivals`, and all that follows from them.
fn pass_on<const WIDTH: usize>(
    mut arrivals: Vec<Vec<(Key, usize)>>,
    rankings: &mut [Ranking<WIDTH>],
    roads: &Roads,
    most_block_nodes: usize,
) {
    let nodes = rankings.len().max(1);
    let size = nodes.div_ceil(nodes.div_ceil(most_block_nodes));
    let mut blocks: Vec<_> = (rankings.chunks_mut(size).zip((0..).step_by(size)))
        .map(|(rankings, first)| NodeRange {
            first,
            due: vec![NO_KEY; rankings.len()],
            rankings,
            queue: BinaryHeap::new(),
            outbox: Vec::new(),
        })
        .collect();
    while arrivals.iter().any(|some| !some.is_empty()) {
        arrivals.drain(..).flatten().for_each(|(key, node)| blocks[node / size].arrive(key, node));
        blocks.par_iter_mut().with_max_len(1).for_each(|block| block.settle(roads));
        arrivals.extend(blocks.iter_mut().map(|block| std::mem::take(&mut block.outbox)));
    }
}

struct NodeRange<'a, const WIDTH: usize> {
    /// The node at which its lists start.
    first: usize,
    rankings: &'a mut [Ranking<WIDTH>],
    /// A node is queued only by its least key that has not been passed on.
    due: Vec<Key>,
    /// A key with a place in the lists instead of its center.
    queue: BinaryHeap<Reverse<Key>>,
    /// Keys for the nodes of other blocks.
    outbox: Vec<(Key, usize)>,
}

impl<const WIDTH: usize> NodeRange<'_, WIDTH> {
    #[inline]
    fn make_due(&mut self, key: Key, place: usize) {
        self.due[place] = key;
        if key < NO_KEY {
            self.queue.push(Reverse(key & !CENTER | place as Key));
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
            let place = (entry & CENTER) as usize;
            let key = self.due[place];
            if (key ^ entry) & !CENTER == 0 {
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
    use crate::Link;

    #[test]
    fn neither_the_blocks_nor_the_last_search_change_the_result() {
        let mut random = fastrand::Rng::with_seed(1);
        let arcs = (0..1200).map(|_| (random.u32(..100), random.u32(..100), random.u32(..20)));
        let arrivals: Vec<_> = (0..12).map(|node| vec![Link { node, cost: 0 }]).collect();
        let roads = Roads::new(100, arcs, &arrivals);
        assert!(roads.core_len() > 50);
        let mut any_surcharges = || -> Vec<_> {
            let open = random.usize(1..12);
            (0..12).map(|_| (random.usize(..12) <= open).then(|| random.u64(..30))).collect()
        };
        let keys = |rankings: Vec<Ranking<3>>| Vec::from_iter(rankings.iter().map(|it| it.0));
        for round in 0..60 {
            match round % 3 {
                0 => drop(search_core::<1>(&roads, &any_surcharges())),
                1 => drop(search_core::<8>(&roads, &any_surcharges())),
                _ => {}
            }
            let surcharges = any_surcharges();
            let mut afresh = vec![Ranking::EMPTY; roads.core_len()];
            pass_on(gains(&afresh, &roads, &surcharges), &mut afresh, &roads, 7);
            assert_eq!(keys(search_core(&roads, &surcharges)), keys(afresh));
        }
    }
}
