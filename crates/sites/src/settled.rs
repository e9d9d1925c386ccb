//! A plan on the real points, with the best bounds found for it.

use crate::instance::{ScoredPlan, SiteInstance};
use crate::pace::Pace;
use crate::task::{Goal, Proof, Task};
use crate::{Error, bound, lift};

#[derive(Clone, Debug)]
pub(crate) struct Settled {
    pub solved: ScoredPlan,
    /// Negative if no plan meets the minimum loads.
    pub most_served: i64,
    pub least_cost: i128,
    /// Multipliers in millionths, and the bound that they prove by themselves.
    pub for_served: (Vec<i64>, i64),
    pub for_cost: (Vec<i64>, i128),
}

impl Settled {
    pub fn new(solved: ScoredPlan, most_served: i64) -> Self {
        let for_served = (Vec::new(), most_served);
        Self { solved, most_served, least_cost: 0, for_served, for_cost: (Vec::new(), 0) }
    }

    /// Takes a better plan. The bounds stay true, but a check for more people would come to another.
    pub fn improve(&mut self, solved: ScoredPlan) {
        if solved.score.unserved != self.solved.score.unserved {
            self.for_cost = (Vec::new(), 0);
        }
        self.solved = solved;
    }

    /// Negative if the plan lacks a minimum load.
    pub fn served(&self, instance: &SiteInstance) -> i64 {
        if self.solved.score.short > 0 { -1 } else { instance.people - self.solved.score.unserved }
    }

    pub fn gap(&self) -> f64 {
        let cost = self.solved.score.cost;
        if cost > self.least_cost { (cost - self.least_cost) as f64 / cost as f64 } else { 0.0 }
    }

    pub fn is_enough(&self, task: Task) -> bool {
        let served = self.served(task.instance);
        let serves_enough = served as f64 * (1.0 + task.gap) >= self.most_served as f64;
        match task.goal {
            Goal::Best | Goal::Cheaper => serves_enough && self.gap() <= task.gap,
            Goal::MostServed => serves_enough,
            Goal::Serve(people) => served >= people || self.most_served < people,
        }
    }

    /// Recomputes the bounds from the multipliers of `proof`, which are by point, and keeps what is
    /// best. The proof's own bounds count only if it `is_real`.
    pub fn take(
        &mut self,
        task: Task,
        proof: &Proof,
        is_real: bool,
        pace: Pace,
    ) -> Result<(), Error> {
        let Task { instance, scope, .. } = task;
        let served = self.served(instance);
        let is_reached = matches!(task.goal, Goal::Serve(people) if served >= people);
        if !proof.for_served.is_empty() && !is_reached {
            let multipliers = lift::in_millionths(&proof.for_served);
            let most =
                bound::most_served(instance, scope, &multipliers, pace.watch().part(0.0, 0.2))?;
            if most < self.for_served.1 {
                self.for_served = (multipliers, most);
            }
        }
        if !proof.for_cost.is_empty() && served >= 0 {
            let multipliers = lift::in_millionths(&proof.for_cost);
            let least = bound::least_cost(
                instance,
                scope,
                served,
                &multipliers,
                pace.watch().part(0.2, 1.0),
            )?;
            if least > self.for_cost.1 {
                self.for_cost = (multipliers, least);
            }
        }
        self.most_served = self.most_served.min(self.for_served.1);
        self.least_cost = self.least_cost.max(self.for_cost.1);
        if is_real {
            self.most_served = self.most_served.min(instance.people - proof.least_unserved);
            self.least_cost = self.least_cost.max(proof.least_cost);
        }
        Ok(())
    }
}
