//! Joins each stray piece to its zone by a corridor, or gives it to the zones around it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::seating::Seating;
use super::territory::Territory;
use crate::{Amount, CenterId, Cost, Offer, Shortlists, Total};

/// A longer corridor would make a mockery of a zone. One that leads to the center may be as long as
/// the zone is wide, and one for people who can go nowhere else has no limit.
const SHORT_CORRIDOR: usize = 3;
const PASSES: usize = 4;

/// What mending has settled so far.
#[derive(Default)]
pub(super) struct Decisions {
    /// Sites in corridors, which keep their zone.
    fixed: FxHashMap<usize, CenterId>,
    /// Points that were a stray piece of a zone.
    barred: FxHashSet<(usize, CenterId)>,
}

impl Decisions {
    /// The options that are left, among those that are `near`.
    pub fn restrict(
        &self,
        options: &Shortlists,
        near: impl Fn(usize, CenterId) -> bool,
    ) -> Shortlists {
        let mut allowed = Shortlists::new(crate::CostSource::center_count(options));
        for (point, offers) in options.iter().enumerate() {
            let keeps = |offer: &Offer| match self.fixed.get(&point) {
                Some(&center) => offer.center() == center,
                None => {
                    near(point, offer.center()) && !self.barred.contains(&(point, offer.center()))
                }
            };
            let any = offers.iter().any(keeps);
            allowed.push_offers(offers.iter().copied().filter(|offer| !any || keeps(offer)));
        }
        allowed
    }
}

struct Mender<'a, 'b> {
    seating: &'b mut Seating<'a>,
    territory: Territory<'a>,
    prices: &'b [Cost],
    decided: &'b mut Decisions,
}

/// Makes the zones of `seating` one piece each, as far as it can. Says whether anyone moved.
pub(super) fn mend(seating: &mut Seating, prices: &[Cost], decided: &mut Decisions) -> bool {
    let Some(territory) = seating.territory.take() else { return false };
    let before = seating.seats.clone();
    let mut mender = Mender { seating, territory, prices, decided };
    let graph = mender.territory.graph;
    for site in 0..mender.territory.labels.len() {
        let owner = graph.center_in(site).or(mender.decided.fixed.get(&site).copied());
        if let Some(center) = owner.filter(|&center| mender.regret(site, center).is_some()) {
            mender.fix(site, center);
        }
    }
    for _ in 0..PASSES {
        if !mender.pass() {
            break;
        }
    }
    for _ in 0..4 * PASSES {
        if !mender.dissolve() {
            break;
        }
    }
    let mut territory = mender.territory;
    territory.absorb_empty_pieces(&|site| seating.people_at(site));
    seating.territory = Some(territory);
    seating.seats != before
}

impl Mender<'_, '_> {
    /// Treats every stray piece once, and says whether any could be helped.
    fn pass(&mut self) -> bool {
        let mut helped = false;
        for group in self.territory.groups(&|site| self.seating.people_at(site)) {
            let main: FxHashSet<usize> = group.pieces[0].iter().copied().collect();
            for (place, piece) in group.pieces.iter().enumerate().skip(1) {
                if piece.iter().any(|&site| self.territory.labels[site] != Some(group.center)) {
                    continue;
                }
                let handover = (group.center_piece != Some(place))
                    .then(|| self.handover(piece, group.center))
                    .flatten();
                let longest = match handover {
                    Some(_) => SHORT_CORRIDOR,
                    None if group.center_piece == Some(place)
                        && self.handover(&group.pieces[0], group.center).is_some() =>
                    {
                        SHORT_CORRIDOR + main.len().isqrt()
                    }
                    None => usize::MAX,
                };
                let corridor = self.corridor(piece, &main, group.center, longest);
                match (corridor, handover) {
                    (Some((cost, sites)), handover)
                        if handover.as_ref().is_none_or(|other| cost <= other.0) =>
                    {
                        sites.into_iter().for_each(|site| self.fix(site, group.center));
                    }
                    (_, Some((_, labels))) => self.hand_over(labels, group.center),
                    _ => continue,
                }
                helped = true;
            }
        }
        helped
    }

    /// Hands over every piece that is still detached. Unlike a corridor, that never cuts a zone.
    /// Says whether any could be helped.
    fn dissolve(&mut self) -> bool {
        let mut helped = false;
        for group in self.territory.groups(&|site| self.seating.people_at(site)) {
            let center = group.center;
            for piece in group.beside_the_main_piece() {
                let inside: FxHashSet<usize> = piece.iter().copied().collect();
                let mut around =
                    piece.iter().flat_map(|&site| self.territory.graph.neighbours(site));
                let has_grown = around.any(|next| {
                    self.territory.labels[next] == Some(center) && !inside.contains(&next)
                });
                if let Some((_, labels)) = self.handover(&piece, center).filter(|_| !has_grown) {
                    self.hand_over(labels, center);
                    helped = true;
                }
            }
        }
        helped
    }

    fn hand_over(&mut self, labels: Vec<(usize, CenterId)>, from: CenterId) {
        for (site, center) in labels {
            self.decided.fixed.remove(&site);
            self.decided.barred.insert((site, from));
            self.relabel(site, center);
        }
    }

    fn offer(&self, site: usize, center: CenterId) -> Option<Offer> {
        self.seating.options.get(site).iter().copied().find(|offer| offer.center() == center)
    }

    /// What the people at `site` would lose, at the prices, by going to `center`, if they may.
    fn regret(&self, site: usize, center: CenterId) -> Option<Total> {
        let people = self.seating.people_at(site);
        if people == Amount::ZERO {
            return Some(Total::ZERO);
        }
        let loss = self.offer(site, center)?.priced(self.prices)
            - self.seating.seats[site]?.priced(self.prices);
        Some(people * loss.max(Cost::ZERO))
    }

    fn relabel(&mut self, site: usize, center: CenterId) {
        self.territory.labels[site] = Some(center);
        if self.seating.people_at(site) > Amount::ZERO {
            self.seating.seat(site, self.offer(site, center));
        }
    }

    fn fix(&mut self, site: usize, center: CenterId) {
        self.decided.fixed.insert(site, center);
        self.relabel(site, center);
    }

    /// Lets the zones around `piece` grow into it. Returns the regret and the new labels, unless
    /// some of its people can go to none of them.
    fn handover(&self, piece: &[usize], from: CenterId) -> Option<(Total, Vec<(usize, CenterId)>)> {
        let graph = self.territory.graph;
        let mut left: FxHashSet<usize> = piece.iter().copied().collect();
        let outside = |site: usize| {
            graph
                .neighbours(site)
                .filter_map(move |next| Some((site, self.territory.labels[next]?)))
        };
        let mut claims: Vec<_> =
            piece.iter().flat_map(|&site| outside(site)).filter(|claim| claim.1 != from).collect();
        claims.sort_by_key(|&(site, center)| self.regret(site, center));
        let (mut claims, mut cost, mut labels) = (VecDeque::from(claims), Total::ZERO, Vec::new());
        while let Some((site, center)) = claims.pop_front() {
            if let Some(regret) = self.regret(site, center).filter(|_| left.remove(&site)) {
                cost += regret;
                labels.push((site, center));
                claims.extend(
                    graph
                        .neighbours(site)
                        .filter(|next| left.contains(next))
                        .map(|next| (next, center)),
                );
            }
        }
        left.iter()
            .all(|&site| self.seating.people_at(site) == Amount::ZERO)
            .then_some((cost, labels))
    }

    /// The chain of other zones' sites from `piece` to `main` that takes fewest sites, then least regret.
    fn corridor(
        &self,
        piece: &[usize],
        main: &FxHashSet<usize>,
        center: CenterId,
        longest: usize,
    ) -> Option<(Total, Vec<usize>)> {
        let mut parents: FxHashMap<usize, Option<usize>> = FxHashMap::default();
        let mut queue: BinaryHeap<_> =
            piece.iter().map(|&site| Reverse((0, Total::ZERO, site, None))).collect();
        while let Some(Reverse((length, cost, site, parent))) = queue.pop() {
            if parents.contains_key(&site) {
                continue;
            }
            parents.insert(site, parent);
            if main.contains(&site) && self.territory.labels[site] == Some(center) {
                return Some((
                    cost,
                    std::iter::successors(Some(site), |site| parents[site]).collect(),
                ));
            }
            for next in
                self.territory.graph.neighbours(site).filter(|next| !parents.contains_key(next))
            {
                let foreign = usize::from(self.territory.labels[next] != Some(center));
                let free = self.decided.fixed.get(&next).is_none_or(|&owner| owner == center)
                    && length + foreign <= longest;
                if let Some(regret) = self.regret(next, center).filter(|_| free) {
                    queue.push(Reverse((length + foreign, cost + regret, next, Some(site))));
                }
            }
        }
        None
    }
}
