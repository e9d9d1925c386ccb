//! The centers and sites that open, close or come next.

use catchment_model::{Center, Run, SiteChoice, SiteStatus, match_by_id};

/// What happens at a place on the map. Its words are the kinds of label in the script too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Opens,
    Closes,
    /// It is chosen only where fewer sites are.
    WithFewer,
    RunnerUp,
}

/// The sites of a `choice` that open, close, belong to a smaller count, or are runners-up.
pub fn of_choice(choice: &SiteChoice) -> Vec<(Event, Center)> {
    let mut rows: Vec<(Event, usize)> = Vec::new();
    rows.extend(choice.with_status(SiteStatus::Opened).map(|it| (Event::Opens, it.0)));
    rows.extend(choice.with_status(SiteStatus::Closed).map(|it| (Event::Closes, it.0)));
    let steps = choice.curve.iter().flat_map(|step| step.opened.iter().chain(&step.closed));
    rows.extend(steps.map(|&row| (Event::WithFewer, row)));
    rows.extend(choice.runners_up.iter().map(|it| (Event::RunnerUp, it.instead)));
    let mut seen = rustc_hash::FxHashSet::default();
    rows.retain(|row| seen.insert(row.1));
    rows.into_iter().map(|(event, row)| (event, choice.sites[row].center.clone())).collect()
}

/// The centers that the run has and its earlier plan lacks, and the other way round.
pub fn events(run: &Run) -> Vec<(Event, Center)> {
    let Some(earlier) = &run.earlier else { return Vec::new() };
    let only_in = |own: &[Center], others: &[Center], event: Event| -> Vec<_> {
        let centers = own.iter().zip(match_by_id(own, others));
        centers.filter(|it| it.1.is_none()).map(|it| (event, it.0.clone())).collect()
    };
    let closed = only_in(&earlier.centers, &run.centers, Event::Closes);
    [closed, only_in(&run.centers, &earlier.centers, Event::Opens)].concat()
}
