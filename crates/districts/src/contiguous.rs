//! The search for zones in one piece.
//!
//! It joins the zones of a first plan, and improves them in rounds. In each, annealing redraws the
//! best plan so far, and chains fit the loads to the true penalties and limits.

use catchment_lbdd::{CenterId, Total};
use catchment_units::{Cancelled, Watch};
use rayon::prelude::*;

use crate::anneal::Annealer;
use crate::chains::Chains;
use crate::choices::Choices;
use crate::cycle::{cycle, has_large_points};
use crate::earlier::ChangeRanking;
use crate::graph::AdjacencyGraph;
use crate::join::join;
use crate::layout::Layout;
use crate::level::{Draft, Level};
use crate::moves::Freedom;
use crate::seating::{Score, Seating};
use crate::territory::Territory;
use crate::tidy::tidy;

/// The heats of the two annealings of a round, for the first rounds and then in turn again.
const HEATS: [[f64; 2]; 2] = [[0.3, 0.3], [0.7, 0.15]];
const HEATS_WITH_BORDER_COSTS: [[f64; 2]; 2] = [[0.6, 0.6], [1.4, 0.3]];
const HEATS_AFTER_A_CHANGE: [[f64; 2]; 2] = [[0.02, 0.2], [0.01, 0.06]];
const HEATS_TO_MEND: [[f64; 2]; 2] = [[0.3, 0.9], [0.15, 0.6]];
const EFFORT_TO_MEND: f64 = 0.3;
/// The sites that one line of annealings may visit: so many, and so many more per site.
const WORK: usize = 4_500_000;
const WORK_PER_SITE: usize = 200;
const MOST_ROUNDS: usize = 60;
const ROUNDS_OF_CHAINS: usize = 15;
/// With small points, a plan within this share of the optimum's objective ends the search.
const CLOSE_ENOUGH: f64 = 2e-3;

/// A plan, with zones in one piece.
#[derive(Clone)]
pub(crate) struct Zoned<'a> {
    seating: Seating<'a>,
    zones: Vec<CenterId>,
}

type SiteLabels = Vec<Option<CenterId>>;

impl Zoned<'_> {
    /// The center of every point, and the zone of every site.
    pub fn into_labels(self) -> (SiteLabels, SiteLabels) {
        (self.seating.centers(), self.zones.into_iter().map(Some).collect())
    }
}

/// What a search looks for.
struct Target<'a> {
    rank: &'a (dyn Fn(&Zoned) -> Score + Sync),
    good_enough: Score,
    heats: [[f64; 2]; 2],
    /// The share of the usual work that it may do.
    effort: f64,
    seed: u64,
}

pub(crate) struct ContiguousSearch<'a> {
    choices: &'a Choices<'a>,
    layout: &'a Layout,
    level: Level,
}

impl<'a> ContiguousSearch<'a> {
    pub fn new(choices: &'a Choices<'a>, layout: &'a Layout) -> Self {
        Self { choices, layout, level: Level::new(choices, layout.graph(choices)) }
    }

    pub fn into_graph(self) -> AdjacencyGraph {
        self.level.graph
    }

    /// The best plan found from the optimum, or from the `homes` if those start better.
    pub fn run(&self, homes: &[Option<CenterId>], watch: Watch) -> Result<Zoned<'a>, Cancelled> {
        let Choices { problem, optimum, favourites, .. } = self.choices;
        let random = &mut fastrand::Rng::with_seed(0);
        let mut start =
            self.fitted(self.joined(favourites, false), 2, random, watch.part(0.0, 0.05))?;
        if homes.iter().any(Option::is_some) {
            let kept = self.fitted(self.joined(homes, true), 2, random, watch.part(0.05, 0.1))?;
            start = std::cmp::min_by_key(kept, start, |plan| self.score(plan));
        }
        let least = self.choices.least;
        let is_puzzle = has_large_points(&self.level, problem.centers().len());
        let margin = if is_puzzle { 0.0 } else { CLOSE_ENOUGH * least.micro() as f64 };
        let cost = least + Total::from_micro(margin as i128);
        let good_enough = Score { unserved: optimum.unserved(), cost, ..Score::default() };
        let aim = Target {
            rank: &|plan| self.score(plan),
            good_enough,
            heats: if self.level.graph.borders.are_free() {
                HEATS
            } else {
                HEATS_WITH_BORDER_COSTS
            },
            effort: 1.0,
            seed: 0,
        };
        Ok(self.tidied(self.improved(start, aim, watch.part(0.1, 1.0))?))
    }

    /// The plan that `judge` ranks first.
    pub fn run_after(&self, judge: &ChangeRanking, watch: Watch) -> Result<Zoned<'a>, Cancelled> {
        let random = &mut fastrand::Rng::with_seed(0);
        let start = self.joined(judge.homes, true);
        let stay = self.fitted(start.clone(), 0, random, Watch::NONE)?;
        let good_enough = judge.best_possible();
        let at_first = self.borders(&stay);
        let rank =
            |plan: &Zoned| judge.rank_with(&plan.seating, self.borders(plan).cost - at_first.cost);
        if rank(&stay) <= good_enough {
            return Ok(stay);
        }
        let start = self.fitted(start, 4 * ROUNDS_OF_CHAINS, random, watch.part(0.0, 0.1))?;
        let aim =
            Target { rank: &rank, good_enough, heats: HEATS_AFTER_A_CHANGE, effort: 1.0, seed: 0 };
        let best = self.tidied(self.improved(start, aim, watch.part(0.1, 1.0))?);
        Ok(std::cmp::min_by_key(stay, best, rank))
    }

    /// The best plan found near that of the layout's labels.
    pub fn mend(
        &self,
        judge: Option<&ChangeRanking>,
        seed: u64,
        watch: Watch,
    ) -> Result<Zoned<'a>, Cancelled> {
        let random = &mut fastrand::Rng::with_seed(seed);
        let centers = &self.layout.labels[..self.choices.points()];
        let start = self.fitted(self.joined(centers, true), ROUNDS_OF_CHAINS, random, watch)?;
        let heats = if judge.is_some() { HEATS_AFTER_A_CHANGE } else { HEATS_TO_MEND };
        let at_first = self.borders(&start);
        let rank = |plan: &Zoned| match judge {
            Some(judge) => judge.rank_with(&plan.seating, self.borders(plan).cost - at_first.cost),
            None => self.score(plan),
        };
        let aim = Target {
            rank: &rank,
            good_enough: Score::default(),
            heats,
            effort: EFFORT_TO_MEND,
            seed: (seed + 1) * 2 * MOST_ROUNDS as u64,
        };
        Ok(self.tidied(self.improved(start, aim, watch)?))
    }

    fn borders(&self, plan: &Zoned) -> Score {
        Score::of_borders(self.level.graph.borders.total(&plan.zones))
    }

    fn score(&self, plan: &Zoned) -> Score {
        plan.seating.score() + self.borders(plan)
    }

    /// Zones in which nobody moves: in one piece if empty ground can join them, and else as they were.
    pub fn labels_that_keep(&self, homes: &[Option<CenterId>]) -> SiteLabels {
        let (centers, joined) = self.joined(homes, true).into_labels();
        if centers == homes { joined } else { self.labels(homes) }
    }

    /// The layout's labels, but each point's entry in `centers` where that is allowed.
    pub fn labels(&self, centers: &[Option<CenterId>]) -> SiteLabels {
        let mut labels = self.layout.labels.clone();
        for (point, center) in centers.iter().enumerate() {
            labels[point] =
                center.filter(|&it| self.choices.offer(point, it).is_some()).or(labels[point]);
        }
        labels
    }

    /// Zones in one piece that are close to these `centers` of the points.
    fn joined(&self, centers: &[Option<CenterId>], is_loyal: bool) -> Zoned<'a> {
        let zones = join(self.choices, &self.level, self.labels(centers), is_loyal);
        let seating = Seating::new(self.choices, |point| centers[point].map(|_| zones[point]));
        Zoned { seating, zones }
    }

    fn improved(
        &self,
        start: Zoned<'a>,
        aim: Target,
        watch: Watch,
    ) -> Result<Zoned<'a>, Cancelled> {
        let budget = ((WORK + WORK_PER_SITE * self.level.len()) as f64 * aim.effort) as usize;
        let mut rank = (aim.rank)(&start);
        let mut best = start;
        let mut annealer = Annealer::new(self.choices, 0);
        let mut spent = 0;
        // The work of a round is known only once there has been one.
        let mut last_round = budget / 2;
        for round in 0..MOST_ROUNDS {
            // Serving people and keeping the bands come first, so they are worth half as much work again.
            let falls_short = rank.unserved > aim.good_enough.unserved || rank.imbalance > 0;
            let allowed = budget + budget / 2 * usize::from(falls_short);
            if rank <= aim.good_enough || round > 0 && spent + last_round > allowed {
                break;
            }
            let watch = watch
                .part(spent as f64 / budget as f64, (spent + last_round) as f64 / budget as f64);
            let attempt = |(lane, heat): (usize, f64)| {
                let mut annealer = annealer.restarted(aim.seed + (2 * round + lane) as u64);
                let plan = self.annealed(&best, &mut annealer, heat, watch)?;
                Ok(((aim.rank)(&plan), plan, annealer))
            };
            let attempts =
                aim.heats[round % aim.heats.len()].into_par_iter().enumerate().map(attempt);
            let attempts: Vec<_> = attempts.collect::<Result<_, Cancelled>>()?;
            last_round = attempts.iter().map(|attempt| attempt.2.work()).max().unwrap_or_default();
            spent += last_round;
            if let Some(better) =
                attempts.into_iter().filter(|it| it.0 < rank).min_by_key(|it| it.0)
            {
                rank = better.0;
                best = better.1;
                annealer = better.2;
            }
        }
        Ok(best)
    }

    fn annealed(
        &self,
        start: &Zoned,
        annealer: &mut Annealer,
        heat: f64,
        watch: Watch,
    ) -> Result<Zoned<'a>, Cancelled> {
        let served =
            (0..self.level.len()).map(|site| start.seating.offer(site).is_some()).collect();
        let draft = Draft { zones: start.zones.clone(), served };
        let Draft { zones, served } =
            cycle(&self.level, draft, annealer, heat, watch.part(0.0, 0.9))?;
        let seating = Seating::new(self.choices, |point| served[point].then_some(zones[point]));
        self.fitted(
            Zoned { seating, zones },
            ROUNDS_OF_CHAINS,
            &mut annealer.random,
            watch.part(0.9, 1.0),
        )
    }

    /// `plan` within the hard limits, after so many `rounds` of chains.
    fn fitted(
        &self,
        plan: Zoned<'a>,
        rounds: usize,
        random: &mut fastrand::Rng,
        watch: Watch,
    ) -> Result<Zoned<'a>, Cancelled> {
        let Zoned { mut seating, zones } = plan;
        let mut territory = Territory::new(&self.level.graph, zones);
        let freedom = Freedom::Within(&mut territory);
        Chains { seating: &mut seating, freedom, random }.improve(rounds, 0.0, watch)?;
        Ok(Zoned { seating, zones: territory.into_zones() })
    }

    fn tidied(&self, plan: Zoned<'a>) -> Zoned<'a> {
        let mut territory = Territory::new(&self.level.graph, plan.zones);
        tidy(&mut territory, &plan.seating, &self.layout.labels);
        Zoned { zones: territory.into_zones(), ..plan }
    }
}
