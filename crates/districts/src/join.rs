//! A first plan with zones in one piece: each stray piece gets a corridor to its zone, or is given to
//! the zones around it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use catchment_lbdd::{Amount, CenterId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::choices::Choices;
use crate::layout::pieces;
use crate::level::Level;

/// A corridor may cut another zone, whose pieces the next pass joins.
const PASSES: usize = 6;
/// The most sites that the search for one corridor looks at.
const SIGHT: usize = 5000;

/// Zones in one piece that are close to `labels`. A corridor is built if it costs less than giving
/// up the piece. If the plan `is_loyal` to `labels`, that costs a typical move more per person, and
/// a corridor over empty ground next to nothing.
pub(crate) fn join(
    choices: &Choices,
    level: &Level,
    mut labels: Vec<Option<CenterId>>,
    is_loyal: bool,
) -> Vec<CenterId> {
    let graph = &level.graph;
    let mut is_used = vec![false; choices.problem.centers().len()];
    let inhabited = labels.iter().zip(&level.people).filter(|(_, people)| **people > 0.0);
    inhabited.filter_map(|(label, _)| *label).for_each(|center| is_used[center.index()] = true);
    let mut is_fixed = vec![false; labels.len()];
    for center in CenterId::all(is_used.len()) {
        if let Some(root) =
            graph.root(center).filter(|it| is_used[center.index()] || !it.is_dispensable)
        {
            labels[root.site] = Some(center);
            is_fixed[root.site] = true;
        }
    }
    let loyalty = if is_loyal { choices.typical } else { 0.0 };
    let step = if is_loyal { 1e-4 } else { 0.02 } * choices.typical * level.grain();
    let mut joiner =
        ZoneJoiner { choices, level, prices: choices.prices(), step, labels, is_fixed };
    for _ in 0..PASSES {
        if !joiner.build_corridors(loyalty) {
            break;
        }
    }
    joiner.dissolve()
}

struct ZoneJoiner<'a> {
    choices: &'a Choices<'a>,
    level: &'a Level,
    prices: Vec<f64>,
    /// What each site of a corridor costs, besides the regret of its people.
    step: f64,
    labels: Vec<Option<CenterId>>,
    /// Roots and corridors, which no other corridor may take.
    is_fixed: Vec<bool>,
}

/// Costs are never negative, so their bits sort as they do.
fn queued<T>(cost: f64, item: T) -> Reverse<(u64, T)> {
    Reverse((cost.to_bits(), item))
}

impl ZoneJoiner<'_> {
    /// What the people at `site` would lose, at the prices, in the zone of `center`.
    fn regret(&self, site: usize, center: CenterId) -> f64 {
        let people = f64::from(self.level.people[site]);
        let unserved = people * self.choices.wall;
        let priced = |center: CenterId| {
            let fare = f64::from(self.level.fare(site, center));
            (fare + people * self.prices[center.index()]).min(unserved)
        };
        if self.level.fare(site, center).is_infinite() && !self.level.is_optional[site] {
            return 100.0 * unserved;
        }
        let now = self.labels[site].or(self.level.fares(site).first().map(|fare| fare.0));
        now.map_or(0.0, |now| (priced(center) - priced(now)).abs())
    }

    /// Says whether any was built.
    fn build_corridors(&mut self, loyalty: f64) -> bool {
        let people_at = |site| self.choices.people(site);
        let mut strays = Vec::new();
        let mut trunks = vec![None; self.labels.len()];
        for ((center, _), pieces) in pieces(&self.level.graph, &self.labels, &people_at) {
            pieces[0].iter().for_each(|&site| trunks[site] = Some(center));
            for sites in pieces.into_iter().skip(1) {
                let people: Amount = sites.iter().map(|&site| people_at(site)).sum();
                strays.extend((people > Amount::ZERO).then_some((people, center, sites)));
            }
        }
        strays.sort_by_key(|stray| Reverse(stray.0));
        let mut any_built = false;
        for (people, center, mut sites) in strays {
            sites.retain(|&site| self.labels[site] == Some(center));
            let worth = self.cost_of_giving_up(&sites, center) + loyalty * people.to_f64();
            let is_trunk = |site: usize| trunks[site] == Some(center);
            let Some(corridor) = self.corridor(&sites, center, &is_trunk, worth) else { continue };
            for &site in &corridor {
                self.labels[site] = Some(center);
                self.is_fixed[site] = true;
            }
            corridor.iter().chain(&sites).for_each(|&site| trunks[site] = Some(center));
            any_built = true;
        }
        any_built
    }

    /// The regret if each of `sites` went to the best of the zones around them all.
    fn cost_of_giving_up(&self, sites: &[usize], center: CenterId) -> f64 {
        let around = sites.iter().flat_map(|&site| self.level.graph.neighbours(site));
        let mut zones: Vec<CenterId> = around.filter_map(|next| self.labels[next]).collect();
        zones.retain(|&zone| zone != center);
        zones.sort_unstable();
        zones.dedup();
        let least = |site| zones.iter().map(|&zone| self.regret(site, zone)).reduce(f64::min);
        sites.iter().map(|&site| least(site).unwrap_or(f64::INFINITY)).sum()
    }

    /// The cheapest chain of sites from `piece` to the trunk of its zone, if one costs at most `worth`.
    /// It keeps to borders where it can, since there it cuts no zone.
    fn corridor(
        &self,
        piece: &[usize],
        center: CenterId,
        is_trunk: &dyn Fn(usize) -> bool,
        worth: f64,
    ) -> Option<Vec<usize>> {
        let graph = &self.level.graph;
        let mut parents: FxHashMap<usize, usize> = FxHashMap::default();
        let mut seen: FxHashSet<usize> = piece.iter().copied().collect();
        let mut queue: BinaryHeap<_> = piece.iter().map(|&site| queued(0.0, site)).collect();
        while let Some(Reverse((cost, site))) = queue.pop().filter(|_| parents.len() < SIGHT) {
            if is_trunk(site) && self.labels[site] == Some(center) {
                return Some(
                    std::iter::successors(Some(site), |it| parents.get(it).copied()).collect(),
                );
            }
            for next in graph.neighbours(site).filter(|&next| seen.insert(next)) {
                let label = self.labels[next];
                let mut cost = f64::from_bits(cost);
                if label != Some(center) {
                    let is_inland = graph.neighbours(next).all(|far| self.labels[far] == label);
                    cost +=
                        self.regret(next, center) + self.step * if is_inland { 3.0 } else { 1.0 };
                }
                if cost <= worth && (label == Some(center) || !self.is_fixed[next]) {
                    parents.insert(next, site);
                    queue.push(queued(cost, next));
                }
            }
        }
        None
    }

    /// Keeps one piece per zone and island, and lets those grow over the rest, least regret first.
    fn dissolve(self) -> Vec<CenterId> {
        let graph = &self.level.graph;
        let mut zones = vec![None; self.labels.len()];
        for ((center, _), pieces) in pieces(graph, &self.labels, &|site| self.choices.people(site))
        {
            let trunk = &pieces[0];
            let has_root = trunk.iter().any(|&site| graph.center_in(site) == Some(center));
            let is_inhabited = trunk.iter().any(|&site| self.level.people[site] > 0.0);
            if has_root || is_inhabited && !graph.is_home(trunk[0], center) {
                trunk.iter().for_each(|&site| zones[site] = Some(center));
            }
        }
        let mut queue = BinaryHeap::new();
        let mut claims = 0usize;
        let mut claim_around =
            |site: usize, zones: &[Option<CenterId>], queue: &mut BinaryHeap<_>| {
                let Some(zone) = zones[site] else { return };
                for next in graph.neighbours(site).filter(|&next| zones[next].is_none()) {
                    claims += 1;
                    queue.push(queued(self.regret(next, zone), (claims, next, zone)));
                }
            };
        (0..zones.len()).for_each(|site| claim_around(site, &zones, &mut queue));
        while let Some(Reverse((_, (_, site, zone)))) = queue.pop() {
            if zones[site].is_none() {
                zones[site] = Some(zone);
                claim_around(site, &zones, &mut queue);
            }
        }
        // An island that no zone has reached goes to one zone whole.
        zones.into_iter().map(Option::unwrap_or_default).collect()
    }
}
