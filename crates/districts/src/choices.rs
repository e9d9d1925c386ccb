//! The centers that a search lets each point choose from, and the scale of their costs.

use catchment_lbdd::{
    Allotment, Amount, CenterId, Cost, CostSource, DemandId, Offer, Problem, Question, Share,
    Shortlists, Total,
};

use crate::measures::Measures;

/// Each point has its cheapest priced centers: as many as make this many pairs, within the range.
pub(crate) const PAIRS: usize = 6_000_000;
/// The same, if no rule can send a point far down its list.
pub(crate) const FEW_PAIRS: usize = 500_000;
const FEWEST: usize = 10;
const MOST: usize = 64;

static NO_MEASURES: std::sync::LazyLock<Measures> = std::sync::LazyLock::new(Measures::default);

/// Measures with their prices, and the lower bound that those give.
#[derive(Clone, Copy)]
pub(crate) struct Measured<'a> {
    pub measures: &'a Measures,
    /// By center.
    pub prices: &'a [Vec<Cost>],
    pub bound: Total,
}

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
    pub measures: &'a Measures,
    measure_prices: Option<&'a [Vec<Cost>]>,
    /// No plan that serves as many as the optimum costs less.
    pub least: Total,
}

impl<'a> Choices<'a> {
    /// Every point may also keep its seats in `optimum`.
    pub fn new(
        problem: &'a Problem,
        costs: &dyn CostSource,
        optimum: &'a Allotment,
        pairs: usize,
    ) -> Self {
        let prices = optimum.prices();
        let points = problem.points();
        let width = (pairs / points.len().max(1)).clamp(FEWEST, MOST);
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
        let least = optimum.objective(problem).unwrap_or_default();
        let measures = &*NO_MEASURES;
        Self {
            problem,
            optimum,
            lists,
            favourites,
            typical,
            wall,
            measures,
            measure_prices: None,
            least,
        }
    }

    /// The same with measures, whose prices then decide each point's favourite.
    pub fn measured(self, Measured { measures, prices, bound }: Measured<'a>) -> Self {
        let mut choices = Self { measures, measure_prices: Some(prices), least: bound, ..self };
        let prices = choices.column_prices();
        for point in 0..choices.points() {
            let priced = |offer: &&Offer| choices.priced(point, **offer, &prices);
            let offers = choices.lists.get(point).iter();
            let best = offers.min_by(|one, other| priced(one).total_cmp(&priced(other)));
            let best = best.map(|offer| offer.center());
            choices.favourites[point] = choices.favourites[point].and(best);
        }
        choices
    }

    pub fn centers(&self) -> impl Iterator<Item = CenterId> + use<> {
        CenterId::all(self.problem.centers().len())
    }

    pub fn has_limit(&self, center: CenterId) -> bool {
        self.problem.centers()[center.index()].limit().is_some()
    }

    /// The people of a site, and then its count in each measure.
    pub fn columns(&self, site: usize) -> impl Iterator<Item = f64> {
        let people = self.people(site).to_f64();
        let counts = self.measures.in_people(site).filter(move |_| people > 0.0);
        let all = [people].into_iter().chain(counts).chain(std::iter::repeat(0.0));
        all.take(1 + self.measures.len())
    }

    /// For each center, the price of each of those columns.
    pub fn column_prices(&self) -> Vec<Vec<f64>> {
        match self.measure_prices {
            Some(prices) => {
                self.centers().map(|it| self.measures.weighted(&prices[it.index()], it)).collect()
            }
            None => self.prices().into_iter().map(|price| vec![price]).collect(),
        }
    }

    /// What all the people of `point` pay for `offer` at the [`Self::column_prices`].
    pub fn priced(&self, point: usize, offer: Offer, prices: &[Vec<f64>]) -> f64 {
        let columns = self.columns(point).zip(&prices[offer.center().index()]);
        let travel = (self.people(point) * offer.cost()).to_f64();
        travel + columns.map(|(count, price)| count * price).sum::<f64>()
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
