//! What a run is doing, and how long it took.

use std::time::{Duration, Instant};

/// The stages of a run, in order.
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
}

/// Hears when a stage begins.
pub trait Progress: Sync {
    /// `stage` begins now. It may begin more than once.
    fn begin(&self, stage: Stage);
}

/// Progress that nobody watches.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Progress for Silent {
    fn begin(&self, _: Stage) {}
}

/// Adds up the time of each stage.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clock {
    spent: [Duration; 4],
    running: Option<(Stage, Instant)>,
}

impl Clock {
    pub fn begin(&mut self, stage: Stage, progress: &dyn Progress) {
        self.stop();
        progress.begin(stage);
        self.running = Some((stage, Instant::now()));
    }

    pub fn stop(&mut self) {
        if let Some((stage, since)) = self.running.take() {
            self.spent[stage as usize] += since.elapsed();
        }
    }

    fn total(&self) -> Duration {
        self.spent.iter().sum()
    }

    pub fn json(&self) -> String {
        let stages = ["read", "costs", "solve", "export"]
            .into_iter()
            .zip(self.spent)
            .chain([("total", self.total())]);
        let lines: Vec<_> =
            stages.map(|(name, time)| format!("  \"{name}\": {:.4}", time.as_secs_f64())).collect();
        format!("{{\n{}\n}}\n", lines.join(",\n"))
    }
}
