//! A progress bar, which shows only on a terminal, and Ctrl-C during a search for sites.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use catchment_commands::{describe_stage, share_done};
use catchment_study::{BestSoFar, Progress, Stage};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const BAR_LENGTH: u64 = 400;
/// A shorter run has used too little memory to be worth handing any back.
const LONG_RUN: Duration = Duration::from_secs(2);
/// The exit status of a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

static IS_CHOOSING: AtomicBool = AtomicBool::new(false);
static IS_CONTENT: AtomicBool = AtomicBool::new(false);

/// The first Ctrl-C during a search ends only that. Any other ends the program.
fn listen_for_ctrl_c() {
    static LISTENING: Once = Once::new();
    let interrupt = || {
        if !IS_CHOOSING.load(Ordering::Relaxed) || IS_CONTENT.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
    };
    // Without a handler, Ctrl-C ends the program as usual.
    LISTENING.call_once(|| _ = ctrlc::set_handler(interrupt));
}

pub struct ProgressDisplay {
    shown: ProgressBar,
}

impl ProgressDisplay {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} [{bar:24}] {elapsed} {wide_msg}")
            .expect("the template is valid");
        let bar = ProgressBar::new(BAR_LENGTH)
            .with_style(style.progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self { shown: bar }
    }
}

impl Progress for ProgressDisplay {
    fn begin(&self, stage: Stage) {
        if self.shown.elapsed() > LONG_RUN {
            crate::allocator::hand_back();
        }
        self.shown.set_message(describe_stage(stage));
        IS_CHOOSING.store(stage == Stage::Sites, Ordering::Relaxed);
        if stage == Stage::Sites {
            listen_for_ctrl_c();
        }
    }

    fn found(&self, best: BestSoFar) {
        self.shown
            .set_message(format!("{}: {best}. Ctrl-C keeps it", describe_stage(Stage::Sites)));
    }

    fn is_content(&self) -> bool {
        IS_CONTENT.load(Ordering::Relaxed)
    }

    fn advance(&self, stage: Stage, done: f64) {
        self.shown.set_position((share_done(stage, done) * BAR_LENGTH as f64) as u64);
    }
}
