//! A progress bar, which shows only on a terminal.

use std::time::Duration;

use catchment_study::{Progress, Stage};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} [{bar:24}] {msg} {elapsed}")
            .expect("the template is valid");
        let bar = ProgressBar::new(4)
            .with_style(style.progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self(bar)
    }
}

impl Progress for Bar {
    fn begin(&self, stage: Stage) {
        let (done, doing) = match stage {
            Stage::Read => (0, "Reading the inputs"),
            Stage::Costs => (1, "Measuring trips"),
            Stage::Solve => (2, "Finding and proving the plan"),
            _ => (3, "Drawing and writing"),
        };
        self.0.set_position(done);
        self.0.set_message(doing);
    }
}
