//! Spares a cost source the same search twice.
//!
//! Breaking ties asks for every point's cheapest centers at the final prices, and so does the proof.
//! The costs of pairs always come from the source, so the proof still holds one of its searches to
//! another.

use std::sync::{Mutex, MutexGuard, PoisonError};

use catchment_units::Cancelled;

use crate::{CenterId, Cost, CostSource, DemandId, Offer, Question, Shortlists, Visit};

/// A source that remembers its last answer about the ties of all its points.
pub struct Recall<'a> {
    source: &'a dyn CostSource,
    ties: Mutex<Option<RecalledLists>>,
}

struct RecalledLists {
    prices: Vec<Option<Cost>>,
    lists: Shortlists,
}

impl<'a> Recall<'a> {
    /// It knows nothing yet.
    pub fn new(source: &'a dyn CostSource) -> Self {
        Self { source, ties: Mutex::default() }
    }

    fn ties(&self) -> MutexGuard<'_, Option<RecalledLists>> {
        self.ties.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl CostSource for Recall<'_> {
    fn demand_count(&self) -> usize {
        self.source.demand_count()
    }

    fn center_count(&self) -> usize {
        self.source.center_count()
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        self.source.costs(pairs)
    }

    fn twins(&self) -> Vec<CenterId> {
        self.source.twins()
    }

    fn look_up(&self, point: DemandId) -> Option<Vec<Offer>> {
        self.source.look_up(point)
    }

    fn within(&self, centers: &[CenterId], reach: &[Cost], visit: Visit) -> Result<(), Cancelled> {
        self.source.within(centers, reach, visit)
    }

    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        let wants_all_ties = question.ties_only && question.width >= question.prices.len();
        let is_plain = (wants_all_ties || question.width == 1)
            && question.max_cost.is_none()
            && question.ceilings.is_none();
        if !is_plain || !points.iter().copied().eq(DemandId::all(self.demand_count())) {
            return self.source.cheapest(question, points);
        }
        let known = self
            .ties()
            .as_ref()
            .filter(|it| it.prices == question.prices)
            .map(|it| it.lists.clone());
        match known {
            Some(lists) if wants_all_ties => lists,
            Some(lists) => lists.firsts(),
            None => {
                let lists = self.source.cheapest(question, points);
                if wants_all_ties {
                    *self.ties() = Some(RecalledLists {
                        prices: question.prices.clone(),
                        lists: lists.clone(),
                    });
                }
                lists
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::CostMatrix;

    #[test]
    fn it_answers_as_its_source_does_whatever_was_asked_before() {
        let cost = |point: DemandId, center: CenterId| {
            let mixed = (point.index() * 7 + 3) * (center.index() + 2) % 5;
            (mixed < 4).then(|| Cost::whole(mixed as i64))
        };
        let matrix = CostMatrix::from_fn(12, 4, cost).unwrap();
        let (recall, mut random) = (Recall::new(&matrix), fastrand::Rng::with_seed(1));
        for _ in 0..500 {
            let prices = [0, 1, random.i64(0..2), 0].map(Cost::whole);
            let mut question =
                if random.bool() { Question::ties(&prices) } else { Question::new(&prices, 1) };
            let mut points: Vec<DemandId> = DemandId::all(12).collect();
            match random.u8(..8) {
                0 => question.width = 2,
                1 => question.max_cost = Some(Cost::whole(1)),
                2 => question.prices[0] = None,
                3 => points.reverse(),
                _ => {}
            }
            let priced = |source: &dyn CostSource| -> Vec<Vec<Cost>> {
                let lists = source.cheapest(&question, &points);
                lists
                    .iter()
                    .map(|list| list.iter().map(|it| it.priced(&prices)).collect())
                    .collect()
            };
            assert_eq!(priced(&recall), priced(&matrix));
        }
    }
}
