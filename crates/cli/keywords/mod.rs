//! Calls by keyword, as Python and QGIS make them.
//!
//! A keyword is a flag's name with underscores. A call is spelled out as arguments and parsed like
//! any other, so each flag is a keyword too, with the same checks.

mod call;
mod catalog;
mod refusal;

use catchment_model::{Kind, Setting, notice};
use catchment_study::{Change, CostUnit, Error, Study};
use rayon::ThreadPool;

use call::Call;
pub use call::{Keywords, Value};
pub use catalog::{Keyword, of};

use crate::args::Command;
use crate::resolve;

/// The study that `command` makes of `keywords`.
///
/// # Errors
/// If a keyword is unknown, or the command would refuse the same flags.
pub fn study(command: &str, keywords: Keywords) -> Result<Study, Error> {
    let call = Call::parse(command, keywords)?;
    let mut study = resolve::study(&call.args.command)?;
    call.held.put_in(study.files_mut())?;
    Ok(study)
}

/// The change that `what-if` makes of `keywords`, for a study whose costs are in `unit`.
///
/// # Errors
/// As [`study`].
pub fn change(keywords: Keywords, unit: &CostUnit) -> Result<Change, Error> {
    let call = Call::parse("what-if", keywords)?;
    let Command::WhatIf(args) = &call.args.command else { unreachable!("it is named above") };
    let mut change = resolve::change(args, unit)?;
    call.held.put_in(change.files_mut())?;
    Ok(change)
}

/// The change that asks an open study what `sites` would. It takes the keywords of the question,
/// and those about reading files.
///
/// # Errors
/// As [`study`].
pub fn question(mut keywords: Keywords) -> Result<Change, Error> {
    let is_fixed = |flag: &Keyword| {
        !flag.heading.is_some_and(|it| it.starts_with("Choosing") || it.starts_with("Reading"))
    };
    let is_given = |flag: &Keyword| keywords.iter().any(|given| given.0 == flag.name);
    if let Some(flag) = of("sites").into_iter().filter(is_fixed).find(is_given) {
        let setting = Setting::new(flag.name);
        return Err(notice!(
            Kind::Options,
            "{setting} belongs to the study, and not to a question about sites",
            setting
        )
        .into());
    }
    // The command needs a map, which the open study has.
    keywords.push(("map".to_owned(), Value::Text(".".into())));
    let mut change = Change::default();
    change.sites = study("sites", keywords)?.sites;
    Ok(change)
}

/// Threads for one call, as many as the keyword `threads` says.
///
/// # Errors
/// If the command would refuse that number, or the threads cannot be started.
pub fn pool(threads: Option<Value>) -> Result<ThreadPool, Error> {
    // The work begins on one of these, so it needs the stack of a main thread.
    const STACK: usize = 8 << 20;
    let keywords = threads.map(|count| ("threads".to_owned(), count));
    let count = Call::parse("verify", keywords.into_iter().collect())?.args.threads;
    let builder = rayon::ThreadPoolBuilder::new().num_threads(count.map_or(0, usize::from));
    builder.stack_size(STACK).build().map_err(resolve::no_threads)
}
