//! Progress, stopping, and the same answer on any number of threads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use catchment_lbdd::{Amount, Center, Cost, Penalty};
use catchment_sites::{Control, Error, SearchProgress, SitingQuestion};
use catchment_units::{Cancelled, Watch};
use fastrand::Rng;

use crate::town::Town;

/// A question that a little effort does not settle.
fn hard_question() -> (Town, SitingQuestion) {
    let terms = Center::new(Amount::whole(52), Penalty::constant(Cost::whole(40)));
    let mut question = SitingQuestion::default();
    question.open = Some(12..=12);
    question.effort = 0.1;
    (Town::flat(&mut Rng::with_seed(3), 300, 150, &terms), question)
}

#[test]
fn threads_do_not_change_the_answer() {
    let (town, question) = hard_question();
    let [alone, several] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| town.sites().choose(&question, Control::NONE).unwrap())
    });
    assert!(!alone.choice.optimal && !alone.stopped);
    assert_eq!(alone, several);
}

#[test]
fn a_stopped_search_keeps_the_best_that_it_told_of() {
    let (town, mut question) = hard_question();
    question.open = Some(10..=12);
    let (stop, heard) = (AtomicBool::new(false), Mutex::new(Vec::new()));
    let listener = |progress: SearchProgress| {
        stop.store(progress.gap.is_some(), Ordering::Relaxed);
        heard.lock().unwrap().push(progress);
    };
    let mut control = Control::NONE;
    control.listener = &listener;
    control.stop = Some(&stop);
    let answer = town.sites().choose(&question, control).unwrap();

    let last = *heard.lock().unwrap().last().unwrap();
    assert!(answer.stopped && !last.is_estimate);
    assert_eq!((answer.choice.opened.len(), answer.curve.len()), (12, 1));
    assert_eq!((answer.choice.served, answer.choice.objective), (last.served, last.objective));
    assert!((answer.choice.gap - last.gap.unwrap()).abs() < 1e-6);
}

#[test]
fn a_watch_can_cancel() {
    let (town, question) = hard_question();
    let until_half = |done: f64| if done < 0.5 { Ok(()) } else { Err(Cancelled) };
    let mut control = Control::NONE;
    control.watch = Watch::new(&until_half);
    assert_eq!(town.sites().choose(&question, control), Err(Error::from(Cancelled)));
}

#[test]
fn the_search_ends_at_the_gap_that_is_asked() {
    let (town, mut question) = hard_question();
    let gap_of = |question: &SitingQuestion| {
        town.sites().choose(question, Control::NONE).unwrap().choice.gap
    };
    let full = gap_of(&question);
    question.gap = 0.2;
    let early = gap_of(&question);
    assert!(full < early && early <= 0.2, "{full} {early}");
}
