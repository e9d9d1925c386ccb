//! The search's side of a [`Control`].

use std::sync::atomic::{AtomicBool, Ordering};

use catchment_units::{Cancelled, Watch};

use crate::{Control, SearchProgress};

/// What has ended a search early.
#[derive(Default)]
pub(crate) struct Interruption {
    is_cancelled: AtomicBool,
    is_stopped: AtomicBool,
}

impl Interruption {
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pace<'a> {
    control: Control<'a>,
    interruption: &'a Interruption,
}

impl<'a> Pace<'a> {
    pub fn new(control: Control<'a>, interruption: &'a Interruption) -> Self {
        Self { control, interruption }
    }

    pub fn part(mut self, start: f64, end: f64) -> Self {
        self.control.watch = self.control.watch.part(start, end);
        self
    }

    /// The same, with nobody to hear of plans.
    pub fn silent(mut self) -> Self {
        self.control.listener = Control::NONE.listener;
        self
    }

    pub fn watch(self) -> Watch<'a> {
        self.control.watch
    }

    /// Whether the search is to end now, with or without a result.
    pub fn is_over(self) -> bool {
        let is_asked = self.control.stop.is_some_and(|stop| stop.load(Ordering::Relaxed));
        if is_asked {
            self.interruption.is_stopped.store(true, Ordering::Relaxed);
        }
        is_asked || self.unless_cancelled().is_err()
    }

    pub fn reached(self, done: f64) {
        if self.control.watch.reached(done).is_err() {
            self.interruption.is_cancelled.store(true, Ordering::Relaxed);
        }
    }

    pub fn unless_cancelled(self) -> Result<(), Cancelled> {
        if self.interruption.is_cancelled.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    pub fn tell(self, progress: SearchProgress) {
        (self.control.listener)(progress);
    }
}

/// The work that a step may do, as a count of its simplest operations.
#[derive(Clone, Copy)]
pub(crate) struct Allowance<'a> {
    pub pace: Pace<'a>,
    /// The share of the whole search that was done at the step's start.
    pub done: f64,
    pub work: u64,
}

impl Allowance<'_> {
    /// Whether a step that has done `spent` must end. It also lets the watch cancel.
    pub fn is_spent(self, spent: u64) -> bool {
        self.pace.reached(self.done);
        spent >= self.work || self.pace.is_over()
    }

    pub fn at_most(self, work: u64) -> Self {
        Self { work: self.work.min(work), ..self }
    }

    pub fn less(self, spent: u64) -> Self {
        Self { work: self.work.saturating_sub(spent), ..self }
    }
}
