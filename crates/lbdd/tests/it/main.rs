//! Holds the solvers to brute force and to a plain min-cost flow.

mod cases;
mod exact;
mod moves;
mod oracles;
mod proof;
mod savings;
mod ties;
mod updates;
