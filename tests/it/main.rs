//! The command line as a planner uses it, on the bundled map and on small cost files.

mod failures;
mod manual;
mod rules;
mod solve;
mod stored;
mod support;
mod verify;
mod what_if;
mod zones;
