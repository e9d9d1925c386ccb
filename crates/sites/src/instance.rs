//! The real points and costs, and the exact figures of a plan.

use std::sync::{Arc, OnceLock};

use catchment_districts::Search;
use catchment_lbdd::{
    Amount, Center, CenterId, Cost, CostMatrix, CostSource, DemandId, Offer, Problem, Question,
    Ruled, Rules, Shortlists, solve_from,
};
use catchment_units::{Cancelled, Watch};

use crate::variants::{SitePlan, SiteVariants};
use crate::{Error, OptionId};

/// A reach that every trip is within.
pub(crate) const ANYWHERE: Cost = Cost::MAX;
/// Up to this many pairs, a plan is solved on a matrix of its own.
const FEW_PAIRS: usize = 600_000;
/// Up to this many pairs, all costs are read to find their common divisor.
const PAIRS_TO_DIVIDE: usize = 40_000_000;

/// How good a plan is. Less is better, field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PlanScore {
    /// The people that minimum loads lack, in thousandths. With any, the plan is no answer.
    pub short: i64,
    pub unserved: i64,
    /// The objective, in millionths.
    pub cost: i128,
}

/// A plan with the figures of its optimal allotment.
#[derive(Clone, Debug)]
pub(crate) struct ScoredPlan {
    pub travel: catchment_units::Total,
    pub overload: Amount,
    pub plan: SitePlan,
    pub score: PlanScore,
    pub longest_trip: Cost,
    /// By column, for the open ones.
    pub prices: Vec<Option<Cost>>,
    pub short: Vec<(OptionId, Amount)>,
}

pub(crate) struct SiteInstance<'a> {
    pub amounts: &'a [Amount],
    /// Their sum, in thousandths.
    pub people: i64,
    pub site_variants: Arc<SiteVariants>,
    pub travel: &'a dyn CostSource,
    pub rules: &'a Rules,
    pub costs: Ruled<'a>,
    /// The columns that options use.
    pub columns: Vec<CenterId>,
    is_reachable: OnceLock<Vec<bool>>,
    people_grain: OnceLock<i64>,
    cost_grain: OnceLock<i128>,
}

impl<'a> SiteInstance<'a> {
    pub fn new(
        amounts: &'a [Amount],
        travel: &'a dyn CostSource,
        rules: &'a Rules,
        site_variants: Arc<SiteVariants>,
    ) -> Result<Self, Error> {
        let is_used = |column: &CenterId| site_variants.site_of_column[column.index()].is_some();
        Ok(Self {
            amounts,
            people: amounts.iter().map(|amount| amount.milli()).sum(),
            travel,
            rules,
            costs: rules.apply(travel)?,
            columns: CenterId::all(travel.center_count()).filter(is_used).collect(),
            site_variants,
            is_reachable: OnceLock::new(),
            people_grain: OnceLock::new(),
            cost_grain: OnceLock::new(),
        })
    }

    /// Does `work` on the same instance with no trip longer than `limit`.
    pub fn limited_to<T>(
        &self,
        limit: Cost,
        work: impl FnOnce(&SiteInstance) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut rules = self.rules.clone();
        rules.limit_cost(self.rules.max_cost().map_or(limit, |most| most.min(limit)));
        work(&SiteInstance::new(self.amounts, self.travel, &rules, self.site_variants.clone())?)
    }

    pub fn points(&self) -> Vec<DemandId> {
        DemandId::all(self.amounts.len()).collect()
    }

    /// Asks for each point's `width` cheapest among `columns`.
    pub fn among(&self, columns: impl IntoIterator<Item = CenterId>, width: usize) -> Question {
        let mut question = Question::new(&[], width);
        question.prices = vec![None; self.travel.center_count()];
        columns.into_iter().for_each(|column| question.prices[column.index()] = Some(Cost::ZERO));
        question
    }

    /// For each point, whether it has people who may go to some option.
    pub fn is_reachable(&self) -> &[bool] {
        cached(&self.is_reachable, || {
            let question = self.among(self.columns.iter().copied(), 1);
            let nearest = self.costs.cheapest(&question, &self.points());
            let points = nearest.iter().zip(self.amounts);
            points.map(|(offers, &amount)| !offers.is_empty() && amount > Amount::ZERO).collect()
        })
        .as_slice()
    }

    pub fn reachable_people(&self) -> i64 {
        let points = self.amounts.iter().zip(self.is_reachable());
        points.filter(|point| *point.1).map(|point| point.0.milli()).sum()
    }

    /// The number of people served is always a multiple of this.
    pub fn people_grain(&self) -> i64 {
        *cached(&self.people_grain, || {
            let of_terms = self.site_variants.options.iter().flat_map(|option| {
                [option.terms.min_load, option.terms.limit().unwrap_or_default()]
            });
            let amounts = self.amounts.iter().copied().chain(of_terms);
            common_divisor(amounts.map(|amount| amount.milli().into())).max(1) as i64
        })
    }

    /// Every plan's objective is a multiple of this.
    pub fn cost_grain(&self) -> i128 {
        *cached(&self.cost_grain, || {
            if self.amounts.len().saturating_mul(self.columns.len()) > PAIRS_TO_DIVIDE {
                return 1;
            }
            let mut people = i128::from(self.people_grain());
            let mut rate = self.trip_grain();
            for terms in self.site_variants.options.iter().map(|option| &option.terms) {
                people = gcd(people, terms.capacity.milli().into());
                rate = gcd(rate, terms.penalty.step().milli().into());
                let mut overload = Some(Amount::ZERO);
                while let Some(stretch) = overload.map(|it| terms.penalty.stretch(it)) {
                    rate = gcd(rate, stretch.rate.unwrap_or_default().milli().into());
                    people = gcd(people, stretch.until.unwrap_or_default().milli().into());
                    overload = stretch.until.filter(|_| terms.penalty.step() == Cost::ZERO);
                }
            }
            let fixed = self.site_variants.variants.iter().map(|variant| variant.fixed);
            common_divisor(fixed.chain([people * rate])).max(1)
        })
    }

    fn trip_grain(&self) -> i128 {
        let grains: Vec<_> = self.columns.iter().map(|_| OnceLock::new()).collect();
        let reach = vec![ANYWHERE; self.amounts.len()];
        let read = self.costs.within(&self.columns, &reach, &|place, points| {
            let grain = common_divisor(points.iter().map(|point| point.1.milli().into()));
            grains[place].get_or_init(|| grain);
            // No other column can make it smaller.
            if grain == 1 { Err(Cancelled) } else { Ok(()) }
        });
        read.map_or(1, |()| common_divisor(grains.into_iter().filter_map(OnceLock::into_inner)))
    }

    /// The score of the best allotment of whole points that a search finds for `plan`. `None` if that
    /// misses a minimum load.
    pub fn solve_whole(&self, plan: &SitePlan, watch: Watch) -> Result<Option<PlanScore>, Error> {
        let open =
            self.site_variants.open(plan).into_iter().map(|it| &self.site_variants.options[it]);
        let (columns, centers): (Vec<_>, _) = open.map(|it| (it.column, it.terms.clone())).unzip();
        let problem = Problem::new(self.amounts.to_vec(), centers)?;
        let costs = ColumnSubset::new(&self.costs, &columns);
        let found = solve_from(None, &problem, &costs, watch)
            .and_then(|optimum| Search::new(&problem, &costs, &optimum).whole(watch));
        let allotment = match found {
            Err(catchment_lbdd::Error::Shortfall(_)) => return Ok(None),
            found => found?,
        };
        Ok(allotment.objective(&problem).map(|objective| PlanScore {
            short: 0,
            unserved: allotment.unserved().milli(),
            cost: objective.micro() + self.site_variants.fixed_costs(plan),
        }))
    }

    /// Solves the allotment of `plan`, from the prices of a similar one if there is one.
    pub fn solve(
        &self,
        plan: &SitePlan,
        like: Option<&ScoredPlan>,
        watch: Watch,
    ) -> Result<ScoredPlan, Error> {
        let open = self.site_variants.open(plan);
        let options = || open.iter().map(|&option| &self.site_variants.options[option]);
        let columns: Vec<CenterId> = options().map(|option| option.column).collect();
        let centers: Vec<Center> = options().map(|option| option.terms.clone()).collect();
        let mut solved = ScoredPlan {
            plan: plan.clone(),
            score: PlanScore {
                short: 0,
                unserved: self.people,
                cost: self.site_variants.fixed_costs(plan),
            },
            longest_trip: Cost::ZERO,
            travel: catchment_units::Total::ZERO,
            overload: Amount::ZERO,
            prices: vec![None; self.travel.center_count()],
            short: Vec::new(),
        };
        if open.is_empty() {
            return Ok(solved);
        }
        let problem = Problem::new(self.amounts.to_vec(), centers)?;
        let start: Option<Vec<Cost>> = like.map(|like| {
            columns.iter().map(|column| like.prices[column.index()].unwrap_or_default()).collect()
        });
        let subset = ColumnSubset::new(&self.costs, &columns);
        let is_small = self.amounts.len() * columns.len() <= FEW_PAIRS;
        let matrix = if is_small { subset.matrix()? } else { None };
        let costs = matrix.as_ref().map_or(&subset as &dyn CostSource, |matrix| matrix);
        match solve_from(start.as_deref(), &problem, costs, watch) {
            Ok(allotment) => {
                let objective = allotment.objective(&problem).expect("an optimum keeps to limits");
                solved.score.cost += objective.micro();
                solved.score.unserved = allotment.unserved().milli();
                let trips = allotment.shares().iter().filter(|share| share.amount > Amount::ZERO);
                let travel = trips.filter_map(|share| {
                    let column = columns[share.center?.index()];
                    Some((share.cost - self.rules.move_charge(share.demand, column), share.amount))
                });
                for (trip, people) in travel {
                    solved.longest_trip = solved.longest_trip.max(trip);
                    solved.travel += people * trip;
                }
                let loads = allotment.loads().into_iter().zip(problem.centers());
                solved.overload =
                    loads.map(|(load, it)| (load - it.capacity).max(Amount::ZERO)).sum();
                for (column, &price) in columns.iter().zip(allotment.prices()) {
                    solved.prices[column.index()] = Some(price);
                }
            }
            Err(catchment_lbdd::Error::Shortfall(short)) => {
                for (center, lack) in short {
                    solved.score.short = solved.score.short.saturating_add(lack.milli());
                    solved.short.push((OptionId::new(open[center.index()]), lack));
                }
            }
            Err(other) => return Err(other.into()),
        }
        Ok(solved)
    }
}

/// Unlike `get_or_init`, it holds no lock while `make` runs on the thread pool.
fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

fn gcd(one: i128, other: i128) -> i128 {
    if other == 0 { one } else { gcd(other, one % other) }
}

/// Zero if there are only zeros.
pub(crate) fn common_divisor(numbers: impl IntoIterator<Item = i128>) -> i128 {
    let mut divisor = 0;
    for number in numbers {
        divisor = gcd(number, divisor);
        if divisor == 1 {
            break;
        }
    }
    divisor
}

/// Some columns of a source, numbered anew.
struct ColumnSubset<'a> {
    source: &'a dyn CostSource,
    columns: &'a [CenterId],
    /// For each of the source's columns in the subset, its new number.
    numbers: Vec<CenterId>,
}

impl<'a> ColumnSubset<'a> {
    fn new(source: &'a dyn CostSource, columns: &'a [CenterId]) -> Self {
        let mut numbers = vec![CenterId::default(); source.center_count()];
        for (number, column) in CenterId::all(columns.len()).zip(columns) {
            numbers[column.index()] = number;
        }
        Self { source, columns, numbers }
    }

    /// `None` if a move charge takes a cost beyond what a matrix holds.
    fn matrix(&self) -> Result<Option<CostMatrix>, Cancelled> {
        let points = self.demand_count();
        let columns: Vec<_> = self.columns.iter().map(|_| OnceLock::new()).collect();
        self.source.within(self.columns, &vec![ANYWHERE; points], &|place, near| {
            let mut costs = vec![None; points];
            near.iter().for_each(|&(point, cost)| costs[point.index()] = Some(cost));
            columns[place].get_or_init(|| costs);
            Ok(())
        })?;
        let cost =
            |point: DemandId, center: CenterId| columns[center.index()].get()?[point.index()];
        Ok(CostMatrix::from_fn(points, columns.len(), cost).ok())
    }
}

impl CostSource for ColumnSubset<'_> {
    fn demand_count(&self) -> usize {
        self.source.demand_count()
    }

    fn center_count(&self) -> usize {
        self.columns.len()
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        let pairs = pairs.iter().map(|&(point, center)| (point, self.columns[center.index()]));
        self.source.costs(&pairs.collect::<Vec<_>>())
    }

    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        let mut wide = question.clone();
        wide.prices = vec![None; self.numbers.len()];
        for (column, &price) in self.columns.iter().zip(&question.prices) {
            wide.prices[column.index()] = price;
        }
        let lists = self.source.cheapest(&wide, points);
        Shortlists::pick(question, points.len(), |list, picker| {
            for offer in lists.get(list) {
                picker.offer(Offer::new(self.numbers[offer.center().index()], offer.cost()));
            }
        })
    }
}
