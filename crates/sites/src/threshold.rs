//! The least count, money or limit on trips with which enough people are served, by bisection.

use crate::Error;
use crate::answer::Refutation;
use crate::instance::Solved;
use crate::pace::Pace;
use crate::solver::Settled;

/// The share of the effort that one attempt may take.
const EFFORT_PER_ATTEMPT: f64 = 0.1;

pub(crate) struct Threshold {
    /// The least value found to be enough, and the plan that shows it.
    pub value: i64,
    pub solved: Solved,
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
    pub value_of: &'a dyn Fn(&Solved) -> i64,
}

impl Bisection<'_> {
    /// Starts from a plan that serves enough. `attempt` gets a value, a plan to start from and an
    /// effort.
    pub fn run(
        &self,
        solved: Solved,
        pace: Pace,
        attempt: impl Fn(i64, &Solved, f64, Pace) -> Result<Settled, Error>,
    ) -> Result<Threshold, Error> {
        let mut best =
            Threshold { value: (self.value_of)(&solved), solved, bound: 0, refutation: None };
        let mut lowest_untried = 0;
        let mut misses = 0;
        let mut left = 1.0;
        while lowest_untried < best.value && !pace.is_over() {
            if (best.value - lowest_untried) as f64 <= self.gap * best.value as f64 {
                break;
            }
            // Several misses in a row suggest that the best is the least, which one attempt can show.
            let value = match misses % 3 {
                2 => best.value - self.grain,
                _ => lowest_untried + (best.value - lowest_untried) / self.grain / 2 * self.grain,
            };
            let part = pace.part(1.0 - left, 1.0 - 0.85 * left);
            left *= 0.85;
            let settled = attempt(value, &best.solved, self.effort * EFFORT_PER_ATTEMPT, part)?;
            let score = settled.solved.score;
            if score.short == 0 && self.people - score.unserved >= self.target {
                best.value = (self.value_of)(&settled.solved);
                best.solved = settled.solved;
                misses = 0;
                continue;
            }
            misses += 1;
            lowest_untried = value + self.grain;
            if settled.most_served < self.target {
                best.bound = lowest_untried;
            }
            if settled.for_served.1 < self.target {
                best.refutation = Some(Refutation { at: value, served: settled.for_served.0 });
            }
        }
        Ok(best)
    }
}
