//! Long work, done on other threads while Python's thread reports on it and hears Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use catchment_commands::{describe_stage, share_done, threads};
use catchment_study::{BestSoFar, Error, Progress, Stage};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::notice::failure;

const REPORT_EVERY: Duration = Duration::from_millis(50);

/// How one call is to be run.
#[derive(FromPyObject)]
pub struct Job<'py> {
    /// Takes what is being done and the share that is finished. If it raises, the work stops.
    report: Bound<'py, PyAny>,
    threads: Option<String>,
}

#[derive(Clone, Copy)]
struct Position {
    stage: Stage,
    done: f64,
    best: Option<BestSoFar>,
}

struct Watcher {
    position: Mutex<Position>,
    is_cancelled: AtomicBool,
    is_content: AtomicBool,
}

impl Watcher {
    fn new() -> Self {
        let position = Mutex::new(Position { stage: Stage::Read, done: 0.0, best: None });
        Self { position, is_cancelled: false.into(), is_content: false.into() }
    }

    fn position(&self) -> MutexGuard<'_, Position> {
        self.position.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The first Ctrl-C during a search for sites ends only that search. Anything else that Python
    /// raises stops the work, and is returned to be raised again.
    fn interrupt(&self, py: Python<'_>, raised: PyErr) -> Option<PyErr> {
        let is_choosing = self.position().stage == Stage::Sites;
        if is_choosing
            && raised.is_instance_of::<PyKeyboardInterrupt>(py)
            && !self.is_content.swap(true, Ordering::Relaxed)
        {
            return None;
        }
        self.is_cancelled.store(true, Ordering::Relaxed);
        Some(raised)
    }
}

impl Progress for Watcher {
    fn begin(&self, stage: Stage) {
        *self.position() = Position { stage, done: 0.0, best: None };
    }

    fn advance(&self, _: Stage, done: f64) {
        // Another report follows soon, so none is worth waiting for.
        if let Ok(mut position) = self.position.try_lock() {
            position.done = done;
        }
    }

    fn found(&self, best: BestSoFar) {
        self.position().best = Some(best);
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    fn is_content(&self) -> bool {
        self.is_content.load(Ordering::Relaxed)
    }
}

impl Job<'_> {
    pub fn with_threads(self, count: Option<u16>) -> Self {
        Self { threads: count.map(|count| count.to_string()), ..self }
    }

    /// Does `work` without the interpreter's lock.
    ///
    /// Each call has threads of its own, since those of a lasting pool would be missing after a fork.
    pub fn run<T: Send>(
        &self,
        work: impl FnOnce(&dyn Progress) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let pool = threads(self.threads.as_deref()).map_err(failure)?;
        let watcher = &Watcher::new();
        let py = self.report.py();
        let (sender, mut receiver) = mpsc::channel();
        let mut interruption = None;
        let result = pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(work(watcher)));
            loop {
                let receiver = &mut receiver;
                match py.detach(move || receiver.recv_timeout(REPORT_EVERY)) {
                    Ok(result) => return Some(result),
                    // The work has panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return None,
                    Err(RecvTimeoutError::Timeout) if interruption.is_none() => {
                        let raised = self.tell(watcher).err();
                        interruption = raised.and_then(|raised| watcher.interrupt(py, raised));
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                }
            }
        });
        match interruption {
            Some(interruption) => Err(interruption),
            None => result.expect("the work has ended without a panic").map_err(failure),
        }
    }

    fn tell(&self, watcher: &Watcher) -> PyResult<()> {
        self.report.py().check_signals()?;
        let Position { stage, done, best } = *watcher.position();
        let doing = describe_stage(stage);
        let doing = best.map_or(doing.to_owned(), |best| format!("{doing}: {best}"));
        self.report.call1((doing, share_done(stage, done))).map(drop)
    }
}
