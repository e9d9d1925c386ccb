//! The few centers among which each point of an assignment may move.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::{CenterId, Cost, CostSource, Offer, Shortlists};

/// Which points may also go to the overflow center.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Overflow {
    Everyone,
    ThoseWithNoOffer,
}

pub(super) struct Candidates<'a> {
    /// Those with which the assignment started.
    pub first: Cow<'a, Shortlists>,
    /// Those found since. The flags spare most look-ups.
    later: FxHashMap<usize, Vec<Offer>>,
    has_later: Vec<bool>,
    overflow: Overflow,
}

impl<'a> Candidates<'a> {
    pub fn new(first: Cow<'a, Shortlists>, overflow: Overflow) -> Self {
        let has_later = vec![false; first.demand_count()];
        Self { first, later: FxHashMap::default(), has_later, overflow }
    }

    #[inline(always)]
    pub fn for_each(&self, point: usize, mut visit: impl FnMut(Offer)) {
        let first = self.first.get(point);
        for &offer in first {
            visit(offer);
        }
        if self.has_later[point] {
            self.later[&point].iter().for_each(|&offer| visit(offer));
        }
        if self.overflow == Overflow::Everyone || first.is_empty() {
            visit(Offer::new(CenterId::new(self.first.center_count()), Cost::ZERO));
        }
    }

    /// The first of the cheapest candidates at `prices`, and how many are as cheap.
    #[inline]
    pub fn cheapest(&self, point: usize, prices: &[Cost]) -> (Offer, usize) {
        let (mut least, mut ties) = (Cost::from_milli(i64::MAX), 0);
        let mut best = Offer::new(CenterId::new(0), Cost::ZERO);
        self.for_each(point, |offer| {
            let priced = offer.priced(prices);
            ties = if priced < least { 1 } else { ties + usize::from(priced == least) };
            best = std::hint::select_unpredictable(priced < least, offer, best);
            least = least.min(priced);
        });
        (best, ties)
    }

    #[inline]
    pub fn has(&self, point: usize, offer: Offer) -> bool {
        let mut is_known = false;
        self.for_each(point, |known| is_known |= known == offer);
        is_known
    }

    pub fn add(&mut self, point: usize, offer: Offer) {
        self.has_later[point] = true;
        self.later.entry(point).or_default().push(offer);
    }
}
