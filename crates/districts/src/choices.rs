//! The centers that a search lets each point choose from, and the scale of their costs.

use catchment_lbdd::{
    Allotment, Amount, CenterId, Cost, CostSource, DemandId, Offer, Problem, Question, Share,
    Shortlists,
};

/// Each point has its cheapest priced centers: as many as make this many pairs, within the range.
const PAIRS: usize = 6_000_000;
const FEWEST: usize = 10;
const MOST: usize = 64;

pub(crate) struct Choices<'a> {
    pub problem: &'a Problem,
    pub optimum: &'a Allotment,
    /// The cheapest at the optimum's prices come first.
    pub lists: Shortlists,
    /// The center that takes most of each point in the optimum.
    pub favourites: Vec<Option<CenterId>>,
    /// What a person typically gains or loses by changing center.
    pub typical: f64,
    /// A cost per person that outweighs any trip and price. It stands for being unserved.
    pub wall: f64,
}

impl<'a> Choices<'a> {
    /// Every point may also keep its seats in `optimum`.
    pub fn new(problem: &'a Problem, costs: &dyn CostSource, optimum: &'a Allotment) -> Self {
        let prices = optimum.prices();
        let points = problem.points();
        let width = (PAIRS / points.len().max(1)).clamp(FEWEST, MOST);
        let cheapest = costs.cheapest(&Question::new(prices, width), &points);
        let mut lists = Shortlists::new(prices.len());
        let mut list = Vec::new();
        for (shares, cheapest) in optimum.by_point().zip(cheapest.iter()) {
            list.extend(shares.iter().filter_map(Share::offer));
            let used = list.len();
            for &offer in cheapest {
                if !list[..used].contains(&offer) {
                    list.push(offer);
                }
            }
            lists.push_offers(list.drain(..));
        }
        let favourites = main_centers(optimum.shares(), points.len());
        let typical = typical_difference(problem, &lists);
        let paid = optimum.shares().iter().filter_map(Share::offer).map(|it| it.priced(prices));
        let dearest = paid.chain(prices.iter().map(|&price| -price)).max().unwrap_or_default();
        let wall = 3.0 * dearest.to_f64().max(0.0) + 30.0 * typical;
        Self { problem, optimum, lists, favourites, typical, wall }
    }

    /// Adds to each point's choices its entry in `centers`, if that is allowed.
    pub fn widen(&mut self, costs: &dyn CostSource, centers: &[Option<CenterId>]) {
        let is_new = |&(point, center): &(DemandId, CenterId)| {
            center.index() < costs.center_count()
                && self.people(point.index()) > Amount::ZERO
                && self.offer(point.index(), center).is_none()
        };
        let pairs =
            DemandId::all(self.points()).zip(centers).filter_map(|(point, &it)| Some((point, it?)));
        let pairs: Vec<_> = pairs.filter(is_new).collect();
        if pairs.is_empty() {
            return;
        }
        let mut added = vec![None; self.points()];
        for (&(point, center), cost) in pairs.iter().zip(costs.costs(&pairs)) {
            added[point.index()] = cost.map(|cost| Offer::new(center, cost));
        }
        let mut lists = Shortlists::new(costs.center_count());
        for (offers, added) in self.lists.iter().zip(added) {
            lists.push_offers(offers.iter().copied().chain(added));
        }
        self.lists = lists;
    }

    /// The same choices, with `charge(point, center)` more per person.
    pub fn charged(&self, charge: impl Fn(usize, CenterId) -> Cost + Sync) -> Self {
        let most = Cost::MAX_TRIP + Cost::MAX_TRIP;
        let lists = self.lists.map(|point, offer| {
            Offer::new(offer.center(), most.min(offer.cost() + charge(point, offer.center())))
        });
        Self { lists, favourites: self.favourites.clone(), ..*self }
    }

    pub fn points(&self) -> usize {
        self.favourites.len()
    }

    /// The people at a site who have some center to go to.
    pub fn people(&self, site: usize) -> Amount {
        let amount = self.problem.amounts().get(site).filter(|_| !self.lists.get(site).is_empty());
        amount.copied().unwrap_or_default()
    }

    /// What `center` offers to the people at a site, if there are any.
    pub fn offer(&self, site: usize, center: CenterId) -> Option<Offer> {
        let offers = (self.people(site) > Amount::ZERO).then(|| self.lists.get(site))?;
        offers.iter().copied().find(|offer| offer.center() == center)
    }

    /// The optimum's prices, with those of scarce centers raised until the dearest person whom they
    /// serve pays as much as the wall.
    pub fn prices(&self) -> Vec<f64> {
        let optimum = self.optimum;
        let seats = optimum.shares().iter().filter(|share| share.amount > Amount::ZERO);
        let scarce = seats.filter_map(Share::offer).filter(|it| optimum.is_scarce(it.center()));
        let cutoff = scarce.map(|offer| offer.priced(optimum.prices())).max().unwrap_or_default();
        let price = |center| {
            let rise = if optimum.is_scarce(center) { self.wall - cutoff.to_f64() } else { 0.0 };
            optimum.price(center).to_f64() + rise
        };
        CenterId::all(optimum.prices().len()).map(price).collect()
    }
}

/// For each point, the center that takes most of its people, if any takes some.
pub(crate) fn main_centers(shares: &[Share], points: usize) -> Vec<Option<CenterId>> {
    let mut centers = vec![None; points];
    for shares in shares.chunk_by(|one, next| one.demand == next.demand) {
        let served = shares.iter().filter(|share| share.amount > Amount::ZERO);
        let largest = served.filter_map(|share| Some((share.amount, share.center?))).max();
        if let Some(center) = centers.get_mut(shares[0].demand.index()) {
            *center = largest.map(|(_, center)| center);
        }
    }
    centers
}

/// The mean difference between the costs of a person's first choice and of the next that differs.
fn typical_difference(problem: &Problem, lists: &Shortlists) -> f64 {
    let mut sum = 0.0;
    let mut people = 0.0;
    for (offers, amount) in lists.iter().zip(problem.amounts()) {
        if let Some(other) = offers.iter().find(|offer| offer.cost() != offers[0].cost()) {
            sum += amount.to_f64() * (other.cost() - offers[0].cost()).to_f64().abs();
            people += amount.to_f64();
        }
    }
    if sum > 0.0 { sum / people } else { 1.0 }
}
