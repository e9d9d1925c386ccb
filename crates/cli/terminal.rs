//! One call from a terminal: arguments in, messages and an exit status out.

use std::ffi::OsString;
use std::io::{Write, stderr, stdout};

use catchment_study::{Error, Kind};
use clap::Parser;

use crate::args::Args;
use crate::progress::Bar;
use crate::{commands, resolve, summary};

const SUCCESS: u8 = 0;
const BAD_DATA: u8 = 1;
const WRONG_CALL: u8 = 2;

/// Runs the command that `arguments` name after the program, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    main_with(arguments, || ())
}

/// As [`main`]. A long run calls `free_memory` between its stages.
pub fn main_with(arguments: impl IntoIterator<Item = OsString>, free_memory: fn()) -> u8 {
    let args = Args::parse_from(arguments);
    let outcome = rayon::ThreadPoolBuilder::new()
        .num_threads(args.threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global()
        .map_err(resolve::no_threads)
        .and_then(|()| commands::run(args.command, Bar::new(free_memory)));

    // A reader that has closed its pipe wants no more, which is no fault of the run.
    match outcome {
        Ok(reply) => {
            for warning in &reply.warnings {
                let _ = writeln!(stderr(), "warning: {}", summary::printable(warning));
            }
            let _ = write!(stdout(), "{}", summary::printable(&reply.text));
            if reply.failed { BAD_DATA } else { SUCCESS }
        }
        Err(error) => report(&error),
    }
}

fn report(error: &Error) -> u8 {
    let _ = writeln!(stderr(), "error: {}", summary::printable(&error.to_string()));
    if error.notice().kind() == Kind::Options { WRONG_CALL } else { BAD_DATA }
}
