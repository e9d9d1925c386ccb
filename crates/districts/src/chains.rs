//! Improves a plan by chains of whole points: each takes a place at the center that the next leaves.
//!
//! Chains are scored by the true penalties and limits. They are grown a step at a time from every
//! center at once, keeping the best chain that ends in each step, and visit no center twice.

use std::ops::Range;

use catchment_lbdd::{Amount, CenterId, Total};
use catchment_units::{Cancelled, Watch};

use crate::moves::{Freedom, Moves, PointMove};
use crate::seating::{Score, Seating};

const LONGEST: usize = 16;
/// How many chains of each length are followed further: in all, and at least from each place.
const FOLLOWED: usize = 1000;
const FOLLOWED_PER_PLACE: usize = 3;
const PATIENCE: usize = 4;

/// A chain: its last step, the chain before that, and what it does to the score while its last
/// point has not yet arrived.
#[derive(Clone, Copy)]
struct ChainLink {
    step: usize,
    before: Option<usize>,
    first: usize,
    change: Score,
}

pub(crate) struct Chains<'a, 'b, 'c> {
    pub seating: &'a mut Seating<'c>,
    pub freedom: Freedom<'a, 'b>,
    pub random: &'a mut fastrand::Rng,
}

impl Chains<'_, '_, '_> {
    /// Makes chains for `rounds`, or until a few in a row each close no more than `slight` of the gap.
    /// Then it enforces the hard limits, and seats whoever still fits.
    pub fn improve(&mut self, rounds: usize, slight: f64, watch: Watch) -> Result<(), Cancelled> {
        let mut moves = Moves::default();
        let mut idle = 0;
        for round in 0..rounds {
            watch.reached(round as f64 / rounds as f64)?;
            moves.update(self.seating, &self.freedom, round);
            let steps = moves.shortlist(self.seating, &mut self.freedom, self.random);
            // Chains from everywhere crowd each other out, so every other round starts from few places.
            let odds = if round % 2 == 0 { 1 } else { 4 };
            let starts: Vec<bool> =
                (0..=self.waiting_list()).map(|_| self.random.u8(..odds) == 0).collect();
            let chains = self.find(&steps, &starts);
            let before = self.seating.score();
            let gap = before.cost - self.seating.choices.least;
            let cost = before.cost - Total::from_micro((slight * gap.micro() as f64) as i128);
            // A chain may gain by shorter borders alone, which the score does not show.
            let gains = self.make_disjoint(chains)
                && (slight == 0.0 || self.seating.score() < Score { cost, ..before });
            idle = if gains { 0 } else { idle + 1 };
            if idle == PATIENCE {
                break;
            }
        }
        self.seating.evict_beyond_limits();
        self.seating.fill(|point, center| self.freedom.admit(point, center));
        Ok(())
    }

    fn waiting_list(&self) -> usize {
        self.seating.loads().len()
    }

    /// What `place` would add to the score if the point of one move came, and that of another left.
    #[inline]
    fn burden(&self, place: usize, comes: Option<&PointMove>, leaves: Option<&PointMove>) -> Score {
        if place < self.waiting_list() {
            let [comes, leaves] = [comes, leaves].map(|step| step.map(|step| step.point));
            return self.seating.burden(CenterId::new(place), comes, leaves);
        }
        let [comes, leaves] = [comes, leaves].map(|step| step.map_or(Amount::ZERO, |it| it.people));
        Score { unserved: comes - leaves, ..Score::default() }
    }

    /// Chains from the places marked in `starts` that improve the score, the best first.
    fn find(&self, steps: &[PointMove], starts: &[bool]) -> Vec<Vec<PointMove>> {
        let places = 0..=self.waiting_list();
        let standing: Vec<Score> = places.map(|place| self.burden(place, None, None)).collect();
        let change =
            |place: usize, comes, leaves| self.burden(place, comes, leaves) - standing[place];
        let travel = |step: &PointMove| Score { cost: step.people * step.rise, ..Score::default() };
        let offsets: Vec<usize> =
            (0..=standing.len()).map(|place| steps.partition_point(|it| it.from < place)).collect();

        let mut links: Vec<ChainLink> = Vec::new();
        let mut best: Vec<Option<usize>> = vec![None; steps.len()];
        for (index, step) in steps.iter().enumerate().filter(|(_, step)| starts[step.from]) {
            let change = change(step.from, None, Some(step)) + travel(step);
            best[index] = Some(links.len());
            links.push(ChainLink { step: index, before: None, first: index, change });
        }
        let mut found: Vec<(Score, ChainLink)> = Vec::new();
        let mut visited = Vec::new();
        let mut layer = 0..links.len();
        for _ in 0..LONGEST {
            for index in self.promising(layer.clone(), &links, steps) {
                let link = links[index];
                let (first, last) = (&steps[link.first], &steps[link.step]);
                let mut ending = (link.change + change(last.to, Some(last), None), link);
                visited.clear();
                visited.extend(trace(&links, link).map(|step| steps[step].to));
                let reopening = change(first.from, None, Some(first));
                for next in offsets[last.to]..offsets[last.to + 1] {
                    let step = &steps[next];
                    if visited.contains(&step.to) || step.point == last.point {
                        continue;
                    }
                    let change_so_far =
                        link.change + change(last.to, Some(last), Some(step)) + travel(step);
                    let longer = ChainLink {
                        step: next,
                        before: Some(index),
                        change: change_so_far,
                        ..link
                    };
                    if step.to == first.from {
                        let closed =
                            change_so_far - reopening + change(step.to, Some(step), Some(first));
                        ending = std::cmp::min_by_key(ending, (closed, longer), |it| it.0);
                        continue;
                    }
                    match best[next] {
                        Some(rival) if links[rival].change <= change_so_far => {}
                        Some(rival) if rival >= layer.end => links[rival] = longer,
                        _ => {
                            best[next] = Some(links.len());
                            links.push(longer);
                        }
                    }
                }
                found.extend(Some(ending).filter(|it| it.0 < Score::default()));
            }
            layer = layer.end..links.len();
        }
        found.sort_by_key(|it| it.0);
        let chain =
            |(_, link): (Score, ChainLink)| trace(&links, link).map(|it| steps[it]).collect();
        found.into_iter().take(16 * standing.len()).map(chain).collect()
    }

    /// The links of a `layer` that are followed: at each place, those that cost least at its price.
    fn promising(
        &self,
        layer: Range<usize>,
        links: &[ChainLink],
        steps: &[PointMove],
    ) -> Vec<usize> {
        let mut all: Vec<usize> = layer.collect();
        if matches!(self.freedom, Freedom::Within(_)) || all.len() <= FOLLOWED {
            return all;
        }
        let prices = self.seating.choices.optimum.prices();
        let step = |link: usize| &steps[links[link].step];
        all.sort_by_cached_key(|&link| {
            let PointMove { to, people, .. } = *step(link);
            let cost = people * prices.get(to).copied().unwrap_or_default();
            (to, links[link].change + Score { cost, ..Score::default() })
        });
        let width = (FOLLOWED / self.waiting_list()).max(FOLLOWED_PER_PLACE);
        let places = all.chunk_by(|&one, &next| step(one).to == step(next).to);
        places.flat_map(|links| links.iter().copied().take(width)).collect()
    }

    /// Makes those of `chains` that share no center with an earlier one. Says whether any was made.
    fn make_disjoint(&mut self, chains: Vec<Vec<PointMove>>) -> bool {
        let mut is_changed = vec![false; self.waiting_list()];
        for chain in chains {
            let places = || chain.iter().flat_map(|step| [step.from, step.to]);
            if places().all(|place| is_changed.get(place) != Some(&true)) && self.make(&chain) {
                let centers = places().filter(|&place| place < self.waiting_list());
                centers.for_each(|center| is_changed[center] = true);
            }
        }
        is_changed.contains(&true)
    }

    /// Makes all the steps, or none if they would break a zone or gain nothing.
    fn make(&mut self, chain: &[PointMove]) -> bool {
        let before = self.seating.score();
        let mut undo = Vec::new();
        let mut borders = 0.0;
        for step in chain {
            let zone = self.freedom.zone(step.point);
            borders += self.freedom.border_rise(step.point, step.seat);
            if !step.seat.is_none_or(|seat| self.freedom.admit(step.point, seat.center())) {
                break;
            }
            undo.push((step.point, self.seating.offer(step.point), zone));
            self.seating.seat(step.point, step.seat);
        }
        if undo.len() == chain.len() && self.seating.score() + Score::of_borders(borders) < before {
            return true;
        }
        for (point, seat, zone) in undo.into_iter().rev() {
            self.seating.seat(point, seat);
            if let (Freedom::Within(territory), Some(zone)) = (&mut self.freedom, zone) {
                territory.relabel(point, zone);
            }
        }
        false
    }
}

/// The steps of the chain that ends in `link`, from the last.
fn trace(links: &[ChainLink], link: ChainLink) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(link), |link| Some(links[link.before?])).map(|link| link.step)
}
