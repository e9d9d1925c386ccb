//! The least count, money or limit on trips with which enough people are served, by bisection.

use crate::Error;
use crate::answer::Refutation;
use crate::instance::ScoredPlan;
use crate::pace::Pace;
use crate::settled::Settled;

/// The share of the effort that one attempt may take.
const EFFORT_PER_ATTEMPT: f64 = 0.2;
/// After an attempt that neither found nor proved anything, this many more may raise the bound.
const ATTEMPTS_FOR_BOUND: usize = 4;
const GAP_IN_DOUBT: f64 = 0.002;

pub(crate) struct Threshold {
    /// The least value found to be enough, and the plan that shows it.
    pub value: i64,
    pub solved: ScoredPlan,
    /// It is proven that no lower value is enough.
    pub bound: i64,
    /// The highest value that multipliers alone show not to be enough.
    pub refutation: Option<Refutation>,
}

pub(crate) struct Bisection<'a> {
    /// Of `people` in all, this many must be served.
    pub target: i64,
    pub people: i64,
    /// Values are multiples of this.
    pub grain: i64,
    pub gap: f64,
    pub effort: f64,
    /// The value that a plan needs.
    pub value_of: &'a dyn Fn(&ScoredPlan) -> i64,
}

impl Bisection<'_> {
    /// Starts from a plan that serves enough. `attempt` gets a value, a plan to start from and an
    /// effort.
    pub fn run(
        &self,
        solved: ScoredPlan,
        pace: Pace,
        attempt: impl Fn(i64, &ScoredPlan, f64, Pace) -> Result<Settled, Error>,
    ) -> Result<Threshold, Error> {
        let value = (self.value_of)(&solved);
        let mut best = Threshold { value, solved, bound: 0, refutation: None };
        let mut left = 1.0;
        let mut try_at = |best: &mut Threshold, value: i64| {
            let part = pace.part(1.0 - left, 1.0 - 0.85 * left);
            left *= 0.85;
            let settled = attempt(value, &best.solved, self.effort * EFFORT_PER_ATTEMPT, part)?;
            Ok::<_, Error>(self.note(best, value, settled))
        };
        // The values at which nothing was found, and nothing proven.
        let mut doubtful = Vec::new();
        let mut lowest_untried = 0;
        let mut misses = 0;
        while !self.is_close(lowest_untried, best.value, !doubtful.is_empty()) && !pace.is_over() {
            // Several misses in a row suggest that the best is the least, which one attempt can show.
            let value = match misses % 3 {
                2 => best.value - self.grain,
                _ => self.middle(lowest_untried, best.value),
            };
            if try_at(&mut best, value)? {
                misses = 0;
            } else {
                misses += 1;
                lowest_untried = value + self.grain;
                doubtful.extend((best.bound <= value).then_some(value));
            }
        }
        let doubtful = doubtful.into_iter().filter(|&value| value >= best.bound);
        let mut highest = doubtful.fold(best.value, i64::min);
        for _ in 0..ATTEMPTS_FOR_BOUND {
            if self.is_close(best.bound, highest.min(best.value), true) || pace.is_over() {
                break;
            }
            let value = self.middle(best.bound, highest.min(best.value));
            try_at(&mut best, value)?;
            highest = if best.bound > value { highest } else { value };
        }
        Ok(best)
    }

    fn middle(&self, low: i64, high: i64) -> i64 {
        low + (high - low) / self.grain / 2 * self.grain
    }

    /// Once an attempt has been left `in_doubt`, the last digits are not worth more of them.
    fn is_close(&self, low: i64, high: i64, in_doubt: bool) -> bool {
        let gap = if in_doubt { self.gap.max(GAP_IN_DOUBT) } else { self.gap };
        (high - low) as f64 <= gap * high as f64
    }

    /// Takes in an attempt at `value`, and says whether it served enough.
    fn note(&self, best: &mut Threshold, value: i64, settled: Settled) -> bool {
        let score = settled.solved.score;
        if score.short == 0 && self.people - score.unserved >= self.target {
            best.value = (self.value_of)(&settled.solved);
            best.solved = settled.solved;
            return true;
        }
        if settled.most_served < self.target {
            best.bound = value + self.grain;
        }
        if settled.for_served.1 < self.target {
            best.refutation = Some(Refutation { at: value, served: settled.for_served.0 });
        }
        false
    }
}
