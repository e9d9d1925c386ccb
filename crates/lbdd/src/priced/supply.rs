//! Where an assignment gets its candidates.

use std::borrow::Cow;

use super::sample::Sample;
use crate::{CostSource, Offer, Question, Shortlists};

#[derive(Clone, Copy)]
pub(super) enum Supply<'a> {
    /// A few at first, and more on demand.
    Asked(&'a dyn CostSource),
    /// The same, where everyone can be seated.
    Ample(&'a Shortlists),
    /// All at once. Everyone can be seated among them.
    Complete(&'a Shortlists),
}

impl<'a> Supply<'a> {
    /// Where further candidates come from.
    pub fn source(self) -> Option<&'a dyn CostSource> {
        match self {
            Self::Asked(costs) => Some(costs),
            Self::Ample(lists) => Some(lists),
            Self::Complete(_) => None,
        }
    }

    /// The first candidates of each point of `sample`.
    pub fn lists(self, question: &Question, sample: &Sample) -> Cow<'a, Shortlists> {
        match self {
            Self::Asked(costs) => Cow::Owned(costs.cheapest(question, &sample.points)),
            Self::Ample(lists) => Cow::Owned(lists.cheapest(question, &sample.points)),
            Self::Complete(lists) if lists.demand_count() == sample.len() => Cow::Borrowed(lists),
            Self::Complete(lists) => {
                let list = |point: usize| lists.get(sample.points[point].index()).iter().copied();
                Cow::Owned(Shortlists::from_fn(lists.center_count(), sample.len(), list))
            }
        }
    }
}

/// `hints` are further candidates, each with its point, in order of point.
pub(super) fn with_hints(lists: &Shortlists, hints: &[(usize, Offer)]) -> Shortlists {
    Shortlists::from_fn(lists.center_count(), lists.demand_count(), |point| {
        let own = hints[hints.partition_point(|hint| hint.0 < point)..].iter();
        let own = own.take_while(move |hint| hint.0 == point).map(|hint| hint.1);
        let list = lists.get(point);
        list.iter().copied().chain(own.filter(|offer| !list.contains(offer)))
    })
}
