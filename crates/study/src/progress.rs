//! What a run is doing, and how long it took.

use std::time::{Duration, Instant};

use catchment_model::People;
use catchment_units::{Amount, Cancelled, Total, Watch};

use crate::Error;

/// The stages of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the map and the other inputs.
    Read,
    /// Building the road graph and the costs.
    Costs,
    /// Finding and proving the plan.
    Solve,
    /// Drawing zones and writing files.
    Export,
    /// Choosing sites, which comes between `Costs` and `Solve` if that is the question.
    Sites,
}

/// The best choice of sites that a search has so far.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestSoFar {
    /// The people that it serves.
    pub served: Amount,
    /// With its fixed costs.
    pub objective: Total,
    /// How far that may be from the best, as a share, once there is a bound.
    pub gap: Option<f64>,
    /// Whether the figures come from merged homes, and are only close to the true ones.
    pub is_estimate: bool,
}

impl std::fmt::Display for BestSoFar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let about = if self.is_estimate { "about " } else { "" };
        write!(f, "best so far {about}{:.0} for {}", self.objective.to_f64(), People(self.served))?;
        self.gap.map_or(Ok(()), |gap| write!(f, ", gap {about}{:.2}%", 100.0 * gap))
    }
}

/// Hears how far the work is, and can stop it. It is called from any thread.
pub trait Progress: Sync {
    /// `stage` begins now. It may begin more than once.
    fn begin(&self, stage: Stage);

    /// Roughly the share `done` of `stage` is finished, from 0 to 1. It is called often.
    fn advance(&self, stage: Stage, done: f64) {
        let _ = (stage, done);
    }

    /// Whether to stop with [`Error::Cancelled`]. It is asked with each report.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// A search for sites has a better choice or a better bound.
    fn found(&self, best: BestSoFar) {
        let _ = best;
    }

    /// Whether to end a search for sites now, and go on with the best choice so far.
    fn is_content(&self) -> bool {
        false
    }
}

/// Progress that nobody watches.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Progress for Silent {
    fn begin(&self, _: Stage) {}
}

/// Runs the stages of some work, reporting on them and timing them.
#[doc(hidden)]
pub struct Tracker<'a> {
    pub progress: &'a dyn Progress,
    pub clock: Clock,
}

impl<'a> Tracker<'a> {
    pub fn new(progress: &'a dyn Progress) -> Self {
        Self { progress, clock: Clock::default() }
    }

    pub fn stage<T>(
        &mut self,
        stage: Stage,
        work: impl FnOnce(Watch) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let line = match stage {
            Stage::Read => TimingLine::Read,
            Stage::Costs => TimingLine::Costs,
            Stage::Solve => TimingLine::Figures,
            Stage::Export => TimingLine::Export,
            Stage::Sites => TimingLine::Sites,
        };
        self.stage_on(line, stage, work)
    }

    /// A stage whose time goes on another `line` than its own.
    pub fn stage_on<T>(
        &mut self,
        line: TimingLine,
        stage: Stage,
        work: impl FnOnce(Watch) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (progress, start) = (self.progress, Instant::now());
        let report = |done: f64| {
            progress.advance(stage, done);
            if progress.is_cancelled() { Err(Cancelled) } else { Ok(()) }
        };
        progress.begin(stage);
        report(0.0)?;
        let result = work(Watch::new(&report));
        self.clock.spent[line as usize] += start.elapsed();
        result
    }
}

/// A line of `timings.json`.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum TimingLine {
    Read,
    Costs,
    Sites,
    /// From the costs to the proven optimum, with its ties broken.
    Solve,
    /// Whole points, contiguous zones and the trade-off curve.
    Search,
    /// The rest of [`Stage::Solve`].
    Figures,
    Zones,
    Export,
}

const LINES: [&str; 8] =
    ["read", "costs", "sites", "solve", "search", "figures", "zones", "export"];

/// The time spent on each line.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Clock {
    spent: [Duration; LINES.len()],
}

impl Clock {
    /// Moves `time` from the rest of the solving stage to a `line` of its own.
    pub fn set_apart(&mut self, line: TimingLine, time: Duration) {
        self.spent[TimingLine::Figures as usize] =
            self.spent[TimingLine::Figures as usize].saturating_sub(time);
        self.spent[line as usize] += time;
    }

    pub fn json(&self) -> String {
        let lines = LINES.into_iter().zip(self.spent).filter(|(_, time)| !time.is_zero());
        let lines = lines.chain([("total", self.spent.iter().sum())]);
        let lines: Vec<_> =
            lines.map(|(name, time)| format!("  \"{name}\": {:.4}", time.as_secs_f64())).collect();
        format!("{{\n{}\n}}\n", lines.join(",\n"))
    }
}
