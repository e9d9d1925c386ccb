//! Tests of the public API, held to the geo crate.

mod backdrop;
mod blocks;
mod coverage;
mod mesh;
