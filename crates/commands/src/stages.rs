//! The stages of a run, as a progress bar names them.

use catchment_study::Stage;

/// How many stages come before `stage`, and what it does.
fn describe(stage: Stage) -> (u8, &'static str) {
    match stage {
        Stage::Read => (0, "Reading the inputs"),
        Stage::Costs => (1, "Measuring trips"),
        Stage::Sites => (2, "Choosing sites"),
        Stage::Solve => (2, "Finding and proving the plan"),
        _ => (3, "Drawing and writing"),
    }
}

/// What `stage` does, in a few words.
pub fn describe_stage(stage: Stage) -> &'static str {
    describe(stage).1
}

/// The share of a whole run that is finished when the share `done` of `stage` is.
pub fn share_done(stage: Stage, done: f64) -> f64 {
    (f64::from(describe(stage).0) + done) / 4.0
}
