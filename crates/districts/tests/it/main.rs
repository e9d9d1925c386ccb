//! Holds the searches to brute force.

// The solver's own cases and slow solvers, of which only some are needed here.
#[allow(dead_code)]
#[path = "../../../lbdd/tests/it/cases.rs"]
mod cases;
mod contiguous;
#[allow(dead_code)]
#[path = "../../../lbdd/tests/it/oracles.rs"]
mod oracles;
mod whole;
