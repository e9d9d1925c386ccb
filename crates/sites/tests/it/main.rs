//! Holds the choice of sites to brute force, on seeded towns.

mod brute;
mod control;
mod explanations;
mod large;
mod questions;
mod refusals;
mod town;
mod whole;
