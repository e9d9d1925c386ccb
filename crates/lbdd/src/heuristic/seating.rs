//! A plan in which each point has one seat.

use super::territory::{Piece, Territory};
use crate::problem::meet_min_loads;
use crate::{
    Allotment, Amount, CenterId, Cost, DemandId, Error, Offer, Problem, Share, Shortlists, Total,
};

/// How good a plan is; less is better, and earlier fields come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    /// People beyond hard limits, or lacking from minimum loads.
    pub breach: Amount,
    pub unserved: Amount,
    pub cost: Total,
}

#[derive(Clone)]
pub(super) struct Seating<'a> {
    pub problem: &'a Problem,
    pub options: &'a Shortlists,
    pub seats: Vec<Option<Offer>>,
    pub score: Score,
    /// The zones, if they must stay in one piece.
    pub territory: Option<Territory<'a>>,
    loads: Vec<Amount>,
    /// What each center's load adds to the breach and to the cost.
    burdens: Vec<(Amount, Total)>,
}

impl<'a> Seating<'a> {
    /// Keeps the whole points of `plan`, and seats each split one where it does least harm.
    pub fn rounded(problem: &'a Problem, options: &'a Shortlists, plan: &Allotment) -> Self {
        let centers = problem.centers();
        let mut seating = Self {
            problem,
            options,
            seats: vec![None; problem.amounts().len()],
            score: Score {
                breach: centers.iter().map(|center| center.min_load).sum(),
                unserved: problem.total(),
                cost: Total::ZERO,
            },
            territory: None,
            loads: vec![Amount::ZERO; centers.len()],
            burdens: centers.iter().map(|center| (center.min_load, Total::ZERO)).collect(),
        };
        let (whole, split): (Vec<_>, Vec<_>) =
            plan.by_point().partition(|shares| shares.len() == 1);
        whole.iter().for_each(|shares| seating.seat(shares[0].demand.index(), shares[0].offer()));
        for point in split.iter().map(|shares| shares[0].demand.index()) {
            let amount = problem.amounts()[point];
            let choices = options
                .get(point)
                .iter()
                .copied()
                .filter(|offer| seating.has_room(offer.center(), amount));
            seating.seat_at_best(point, choices.collect::<Vec<_>>());
        }
        seating
    }

    pub fn amount(&self, point: usize) -> Amount {
        self.problem.amounts()[point]
    }

    pub fn loads(&self) -> &[Amount] {
        &self.loads
    }

    pub fn is_unserved(&self, site: usize) -> bool {
        self.seats.get(site) == Some(&None) && self.amount(site) > Amount::ZERO
    }

    fn has_room(&self, center: CenterId, amount: Amount) -> bool {
        self.problem.centers()[center.index()]
            .limit()
            .is_none_or(|limit| self.loads[center.index()] + amount <= limit)
    }

    /// Moves a point, leaving the territory to the caller.
    pub fn seat(&mut self, point: usize, seat: Option<Offer>) {
        let amount = self.amount(point);
        let before = std::mem::replace(&mut self.seats[point], seat);
        self.book(before, -amount);
        self.book(seat, amount);
    }

    /// Moves a point to whichever of `seats` gives the best score, or to none if there is none.
    pub fn seat_at_best(&mut self, point: usize, seats: impl IntoIterator<Item = Offer>) {
        let best = seats.into_iter().min_by_key(|&seat| {
            self.seat(point, Some(seat));
            self.score
        });
        self.seat(point, best);
    }

    fn book(&mut self, seat: Option<Offer>, amount: Amount) {
        let Some(offer) = seat else {
            self.score.unserved += amount;
            return;
        };
        let index = offer.center().index();
        self.loads[index] += amount;
        let (center, load) = (&self.problem.centers()[index], self.loads[index]);
        let within = center.limit().map_or(load, |limit| load.min(limit));
        let penalty = if load <= center.capacity { None } else { center.penalty_at(within) };
        let burden = (
            load - within + (center.min_load - load).max(Amount::ZERO),
            penalty.unwrap_or_default(),
        );
        let before = std::mem::replace(&mut self.burdens[index], burden);
        self.score.breach += burden.0 - before.0;
        self.score.cost += amount * offer.cost() + burden.1 - before.1;
    }

    /// The points that would give up least by changing center, where a search can gain most.
    pub fn nearest_to_a_tie(&self, prices: &[Cost]) -> Vec<usize> {
        let regret = |point: usize| {
            let mut priced = self.options.get(point).iter().map(|offer| offer.priced(prices));
            let (first, second) = (priced.next()?, priced.next());
            // A point with one center can still choose to be unserved, which matters under a hard limit.
            let gap = second.map_or(Cost::MAX_TRIP, |second| second - first);
            (self.amount(point) > Amount::ZERO)
                .then(|| (self.seats[point].is_some(), self.amount(point) * gap, point))
        };
        let mut regrets: Vec<_> = (0..self.seats.len()).filter_map(regret).collect();
        let wanted = (40 * self.loads.len()).max(2000);
        regrets.sort_unstable();
        // Half may be unserved points, so that those do not crowd out the rest.
        let unserved = regrets.partition_point(|regret| !regret.0);
        regrets.drain(unserved.min(wanted / 2)..unserved);
        regrets.iter().take(wanted).map(|regret| regret.2).collect()
    }

    /// Starts to keep zones, labelling each served point's site with its center.
    pub fn draw_on(&mut self, mut territory: Territory<'a>) {
        for (point, seat) in
            self.seats.iter().enumerate().filter(|&(point, _)| self.amount(point) > Amount::ZERO)
        {
            territory.labels[point] = seat.map(Offer::center).or(territory.labels[point]);
        }
        self.territory = Some(territory);
    }

    /// The people who are served at a site.
    pub fn people_at(&self, site: usize) -> Amount {
        self.seats.get(site).copied().flatten().map_or(Amount::ZERO, |_| self.amount(site))
    }

    /// Detached people first, then the score.
    pub fn rank(&self) -> (Amount, Score) {
        (self.zones().1.iter().map(|piece| piece.amount).sum(), self.score)
    }

    /// Points near a border: the few thousand that would give up least by changing center.
    pub fn near_a_border(&self, prices: &[Cost]) -> Vec<usize> {
        let Some(territory) = &self.territory else { return Vec::new() };
        let mut points =
            territory.near_a_border(if self.seats.len() < 200 * self.loads.len() { 8 } else { 1 });
        points.retain(|&site| {
            site < self.seats.len()
                && self.amount(site) > Amount::ZERO
                && !self.options.get(site).is_empty()
        });
        points.sort_by_cached_key(|&point| {
            let others =
                self.options.get(point).iter().filter(|&&offer| Some(offer) != self.seats[point]);
            let next = others.map(|offer| offer.priced(prices)).min();
            self.seats[point]
                .map(|seat| next.map_or(Cost::MAX_TRIP, |next| next - seat.priced(prices)))
        });
        points.truncate(8000);
        points
    }

    pub fn zones(&self) -> (Vec<Option<CenterId>>, Vec<Piece>) {
        let Some(territory) = &self.territory else { return Default::default() };
        let piece = |sites: Vec<usize>| {
            let points: Vec<_> = sites
                .iter()
                .filter(|&&site| self.people_at(site) > Amount::ZERO)
                .map(|&site| DemandId::new(site))
                .collect();
            let amount = points.iter().map(|point| self.amount(point.index())).sum();
            Some(Piece { center: territory.labels[points.first()?.index()]?, points, amount })
        };
        let pieces = territory
            .groups(&|site| self.people_at(site))
            .into_iter()
            .flat_map(|group| group.detached());
        (territory.labels.clone(), pieces.filter_map(piece).collect())
    }

    /// The last resort for a hard limit: the dearest points become unserved, inside their zones.
    pub fn evict_beyond_limits(&mut self) {
        let over = |seating: &Self, point: usize| {
            seating.seats[point].is_some_and(|seat| !seating.has_room(seat.center(), Amount::ZERO))
        };
        let mut crowded: Vec<usize> = (0..self.seats.len())
            .filter(|&point| self.amount(point) > Amount::ZERO && over(self, point))
            .collect();
        crowded.sort_by_key(|&point| std::cmp::Reverse(self.seats[point].map(Offer::cost)));
        for point in crowded {
            if over(self, point) {
                self.seat(point, None);
            }
        }
    }

    pub fn allotment(&self, optimum: &Allotment) -> Result<Allotment, Error> {
        meet_min_loads(self.problem.centers(), self.loads.iter().copied())?;
        let mut shares: Vec<_> = DemandId::all(self.seats.len())
            .map(|point| Share::new(point, self.amount(point.index()), self.seats[point.index()]))
            .collect();
        for empty in optimum.shares().iter().filter(|share| share.amount == Amount::ZERO) {
            shares[empty.demand.index()] = *empty;
        }
        Ok(Allotment { shares, prices: optimum.prices.clone(), scarce: optimum.scarce.clone() })
    }
}
