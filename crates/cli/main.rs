//! The `catchment` command in a terminal.

mod allocator;
mod progress;

use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use catchment_commands::{Call, Reply, threads};
use progress::ProgressDisplay;

fn main() -> ExitCode {
    allocator::set_up();
    let reply = Call::parse(std::env::args_os()).map_or_else(|reply| reply, |call| run(&call));
    // A reader that has closed its pipe wants no more, which is no fault of the run.
    _ = write!(stderr(), "{}", reply.complaints);
    _ = write!(stdout(), "{}", reply.text);
    reply.status.into()
}

fn run(call: &Call) -> Reply {
    match threads(call.thread_count().map(|count| count.to_string()).as_deref()) {
        Ok(pool) => pool.install(|| call.run(&ProgressDisplay::new())),
        Err(error) => error.into(),
    }
}
