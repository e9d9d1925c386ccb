//! Rules that make the problem NP-hard: whole points, zones in one piece, and several [`Measures`].
//!
//! Both searches start from the exact optimum, whose objective is a lower bound for any plan that
//! serves as many. They are seeded, and do a fixed amount of work whatever the number of threads.
//! They respect hard limits, if need be by leaving people unserved. The plans keep the optimum's
//! prices, which prove the bound and not the plan.
//!
//! To start from another plan, pass that in place of the optimum, with the optimum's prices.

mod anneal;
mod ascent;
mod borders;
mod burdens;
mod chains;
mod choices;
mod contiguous;
mod cycle;
mod earlier;
mod exchange;
mod graph;
mod join;
mod layout;
mod level;
mod measure_prices;
mod measures;
mod moves;
mod seating;
mod splice;
mod subsets;
mod tariff;
mod territory;
mod tidy;
mod whole;

use catchment_lbdd::{
    Allotment, Amount, Center, CenterId, CostSource, Error, Preference, Problem, Share, Total,
};
use catchment_units::Watch;
use choices::{Choices, FEW_PAIRS, Measured, PAIRS, main_centers};
use earlier::ChangeRanking;
pub use earlier::EarlierPlan;
pub use layout::{Layout, Lobes, Piece};
pub use measure_prices::MeasurePrices;
pub use measures::{Band, Load, Measures};
use seating::Seating;

/// Sends each point to one center.
///
/// ```
/// use catchment_lbdd::*;
///
/// let costs = CostMatrix::from_fn(2, 2, |_, center| Some(Cost::whole(1 + center.index() as i64)))?;
/// let schools = vec![Center::new(Amount::whole(30), Penalty::hard()); 2];
/// let problem = Problem::new(vec![Amount::whole(20), Amount::whole(25)], schools)?;
/// let plan = catchment_districts::whole(&problem, &costs, &solve(&problem, &costs)?)?;
/// assert_eq!(plan.loads(), [Amount::whole(25), Amount::whole(20)]);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// [`Error::Shortfall`] if the search finds no plan that meets every minimum load.
pub fn whole(
    problem: &Problem,
    costs: &dyn CostSource,
    optimum: &Allotment,
) -> Result<Allotment, Error> {
    Search::new(problem, costs, optimum).whole(Watch::NONE)
}

/// Sends each point to one center, so that each zone is one piece that holds its center. On an
/// island that lacks the center, a zone may have one more piece.
///
/// # Errors
/// If `layout` does not fit the problem, or as [`whole`].
pub fn contiguous(
    problem: &Problem,
    costs: &dyn CostSource,
    optimum: &Allotment,
    layout: &Layout,
) -> Result<Zoning, Error> {
    Search::new(problem, costs, optimum).contiguous(layout, Watch::NONE)
}

/// The result of [`contiguous`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Zoning {
    /// The plan, in which each point goes to one center.
    pub allotment: Allotment,
    /// The zone of every site.
    pub labels: Vec<Option<CenterId>>,
    /// Inhabited pieces that could not be joined to their center, other than on islands without it.
    pub detached: Vec<Piece>,
    /// Its travel and all its penalties.
    pub cost: Total,
    /// The people beyond the bands.
    pub imbalance: f64,
}

/// [`whole`] and [`contiguous`], with more to go by, and a [`Watch`].
#[derive(Clone, Copy)]
pub struct Search<'a> {
    problem: &'a Problem,
    costs: &'a dyn CostSource,
    optimum: &'a Allotment,
    preference: Option<Preference<'a>>,
    seats: &'a [Share],
    earlier: Option<EarlierPlan<'a>>,
    keeps_labels: bool,
    measured: Option<Measured<'a>>,
    /// The seed of a search that only mends.
    mending: Option<u64>,
}

impl<'a> Search<'a> {
    /// A search that starts from `optimum`.
    pub fn new(problem: &'a Problem, costs: &'a dyn CostSource, optimum: &'a Allotment) -> Self {
        Self {
            problem,
            costs,
            optimum,
            preference: None,
            seats: &[],
            earlier: None,
            keeps_labels: false,
            measured: None,
            mending: None,
        }
    }

    /// Of points that could equally well change center to keep points whole, moves those that
    /// `preference` would. Pass the one that broke the optimum's ties, to keep its shape.
    #[must_use]
    pub fn preferring(self, preference: Preference<'a>) -> Self {
        Self { preference: Some(preference), ..self }
    }

    /// Also fits the `measures`. The optimum is then only a start, as it takes all loads as one, and
    /// `bound` is what the `prices` prove.
    #[must_use]
    pub fn measured(self, measures: &'a Measures, prices: &'a MeasurePrices, bound: Total) -> Self {
        Self {
            measured: (!measures.is_empty()).then_some(Measured {
                measures,
                prices: &prices.rows,
                bound,
            }),
            ..self
        }
    }

    fn choices(&self, homes: &[Option<CenterId>], pairs: usize) -> Choices<'a> {
        let mut choices = Choices::new(self.problem, self.costs, self.optimum, pairs);
        choices.widen(self.costs, homes);
        self.measured.into_iter().fold(choices, Choices::measured)
    }

    /// Also starts from where people are now. The `seats` are in order of point.
    #[must_use]
    pub fn also_from(self, seats: &'a [Share]) -> Self {
        Self { seats, ..self }
    }

    /// Adapts an `earlier` plan, and moves only those whom the change since makes worth moving. For
    /// contiguous zones, the layout's labels should be the earlier ones.
    #[must_use]
    pub fn after(self, earlier: EarlierPlan<'a>) -> Self {
        Self { seats: earlier.shares, earlier: Some(earlier), ..self }
    }

    /// Searches briefly round the plan that the layout's labels are, whose layout has changed a little.
    #[must_use]
    pub fn mending(self, seed: u64) -> Self {
        Self { mending: Some(seed), ..self }
    }

    /// Searches for nothing: everyone keeps their seat, and empty ground keeps its label in the layout.
    #[must_use]
    pub fn keeping_labels(self) -> Self {
        Self { keeps_labels: true, ..self }
    }

    /// As [`whole`].
    ///
    /// # Errors
    /// As [`whole`], or if `watch` stops it.
    pub fn whole(&self, watch: Watch) -> Result<Allotment, Error> {
        self.problem.fits(self.costs)?;
        let homes = main_centers(self.seats, self.problem.amounts().len());
        let is_soft = |it: &Center| it.limit().is_none() && it.min_load == Amount::ZERO;
        let is_free = self.measured.is_none() && self.problem.centers().iter().all(is_soft);
        let choices = self.choices(&homes, if is_free { FEW_PAIRS } else { PAIRS });
        if let Some(kept) = self.kept(&choices, &homes) {
            return kept.allotment();
        }
        let searching = watch.part(0.0, 0.9);
        let centers = match self.earlier {
            Some(earlier) => {
                let judge = ChangeRanking::new(earlier, &choices, &homes);
                whole::search_after(&choices, &judge, self.preference, searching)?
            }
            None => whole::search(&choices, &homes, self.preference, searching)?,
        };
        let found = Seating::new(&choices, |point| centers[point]);
        let homes = if self.seats.is_empty() { &choices.favourites } else { &homes };
        let best = subsets::best_plan(&choices, homes, found.score(), watch.part(0.9, 1.0))?;
        best.unwrap_or(found).allotment()
    }

    /// As [`contiguous`].
    ///
    /// # Errors
    /// As [`contiguous`], or if `watch` stops it.
    pub fn contiguous(&self, layout: &Layout, watch: Watch) -> Result<Zoning, Error> {
        self.problem.fits(self.costs)?;
        layout.fits(self.problem)?;
        if self.problem.centers().is_empty() {
            let labels = layout.labels.clone();
            let allotment = self.optimum.clone();
            return Ok(Zoning {
                allotment,
                labels,
                detached: Vec::new(),
                cost: Total::ZERO,
                imbalance: 0.0,
            });
        }
        let homes = main_centers(self.seats, self.problem.amounts().len());
        let mut choices = self.choices(&homes, PAIRS);
        let judge = self.earlier.map(|earlier| ChangeRanking::new(earlier, &choices, &homes));
        let charged = judge.as_ref().map(ChangeRanking::charged);
        let search =
            contiguous::ContiguousSearch::new(charged.as_ref().unwrap_or(&choices), layout);
        let (centers, mut labels) = match (self.kept(&choices, &homes), &judge) {
            _ if self.keeps_labels => (homes.clone(), search.labels(&homes)),
            (Some(_), _) => (homes.clone(), search.labels_that_keep(&homes)),
            (None, judge) if let Some(seed) = self.mending => {
                search.mend(judge.as_ref(), seed, watch)?.into_labels()
            }
            (None, Some(judge)) => search.run_after(judge, watch)?.into_labels(),
            (None, None) => search.run(&homes, watch)?.into_labels(),
        };
        let graph = search.into_graph();

        // A zone may have taken in people who did not have it among their choices.
        choices.widen(self.costs, &labels);
        let mut seating = Seating::new(&choices, |point| centers[point]);
        seating.fill(|point, center| labels[point] == Some(center) && !self.keeps_labels);
        // Those who may not go to the zone around them are served all the same, as a detached piece.
        seating.fill(|point, center| {
            let is_barred = labels[point].is_none_or(|zone| choices.offer(point, zone).is_none());
            let is_stranded =
                is_barred && !self.keeps_labels && choices.favourites[point].is_some();
            if is_stranded {
                labels[point] = Some(center);
            }
            is_stranded
        });
        if !self.keeps_labels {
            tidy::absorb_empty_pieces(&graph, &seating, &mut labels);
        }
        let detached = layout.detached(&graph, &labels, &|site| seating.served_at(site));
        let score = seating.score();
        let imbalance = score.imbalance as f64 / 1e9;
        Ok(Zoning {
            allotment: seating.allotment()?,
            labels,
            detached,
            cost: score.cost,
            imbalance,
        })
    }

    /// The earlier plan, if nothing has changed and it still holds.
    fn kept<'b>(&self, choices: &'b Choices, homes: &[Option<CenterId>]) -> Option<Seating<'b>> {
        self.earlier.filter(|earlier| earlier.is_unchanged)?;
        let seating = Seating::new(choices, |point| homes[point]);
        let holds = seating.score().breach == Amount::ZERO && seating.centers() == homes;
        holds.then_some(seating)
    }
}
